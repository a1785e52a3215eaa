"""Rotations whose weights give a zone's crop areas (Sohier 2011, §3.5.4.4)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from regional_model.errors import suggest
from regional_model.farming.census.tables import ADDS_UP, CensusFiles
from regional_model.farming.handbook import Handbook, rotation_fault
from regional_model.farming.practices import cycle_of
from regional_model.farming.succession import crop_of
from regional_model.farming.tables import DEFAULTS
from regional_model.inputs.tables import Table, read_table, respell

Cycle = tuple[str, ...]  # for each year its practices, joined by +
OTHER_CEREAL, OTHER_CROP = "other_cereal", "other_crop"
CEREALS = ("spring_wheat", "spring_barley", "oats", "spelt")
# What the fit pays for leaving the usual weights, and for using other rotations; a misfit costs 1.
LEAVING_USUAL, USING_OTHERS = 0.02, 0.1
WORTH_ANOTHER = 0.002  # misfit below which no other rotation is brought in
LONGEST_CYCLE, MOST_BLANKS = 20, 3


def read_usual(files: CensusFiles, handbook: Handbook) -> dict[str, dict[Cycle, float]]:
    """By zone, the % of the arable land under each rotation."""
    if (table := files.open("rotations", ["rotation", "share"], ["zone"])) is None:
        return {}
    usual: dict[str, dict[Cycle, float]] = defaultdict(dict)
    rows = zip(files.zones(table), _cycles(table, handbook), table.numbers("share", 0, 100, unit="%"), strict=True)
    for row, (zone, cycle, share) in enumerate(rows):
        if cycle in usual[zone]:
            raise table.error(row, "rotation", "is listed twice for this zone")
        if not {OTHER_CEREAL, OTHER_CROP} & set(cycle) and (fault := rotation_fault(handbook, cycle_of(cycle), None)):
            raise table.error(row, "rotation", fault)
        usual[zone][cycle] = float(share)
        if (total := sum(usual[zone].values())) > 100 * (1 + ADDS_UP):
            raise table.error(row, "share", f"brings the zone's rotations to {total:g} %; expected at most 100")
    return dict(usual)


def _cycles(table: Table, handbook: Handbook) -> Iterator[Cycle]:
    crops = [*handbook.practices, OTHER_CEREAL, OTHER_CROP]
    for row, text in enumerate(table.text("rotation", like=handbook.rotations)):
        years = handbook.rotations.get(text) or [respell(year, crops) for year in cycle_of(text.split("-"))]
        blanks = [year for year in years if year in ([OTHER_CEREAL], [OTHER_CROP])]
        for name in (name for year in years if year not in blanks for name in year if name not in handbook.practices):
            raise table.error(row, "rotation", f"has the unknown crop {name!r}; {suggest(name, handbook.practices)}")
        if len(years) > LONGEST_CYCLE or len(blanks) > MOST_BLANKS:
            raise table.error(row, "rotation", f"expected at most {LONGEST_CYCLE} years, {MOST_BLANKS} of them other_")
        yield tuple("+".join(year) for year in years)


def _canonical(cycle: Cycle) -> Cycle:
    """One spelling for a rotation, wherever it is begun and however often it is repeated."""
    turns = [cycle[first:] + cycle[:first] for first in range(len(cycle))]
    return min(turns)[: len(cycle) // turns.count(cycle)]


class RotationFitter:
    """Adds the rotations that it chooses to the handbook."""

    def __init__(self, handbook: Handbook) -> None:
        self._handbook = handbook
        self._possible: dict[Cycle, bool] = {}
        table = read_table(DEFAULTS / "wallonia/rotations.csv", ["rotation"])
        self._common = dict.fromkeys(_cycles(table, handbook), 1.0)

    def fit(self, shares: pd.DataFrame, usual: Mapping[Cycle, float]) -> pd.DataFrame:
        """Weights by year and rotation, for crop shares by year and crop."""
        rows = {year: self._fit_year(crops[crops > 0], usual) for year, crops in shares.iterrows()}
        return pd.DataFrame.from_dict(rows, orient="index").fillna(0.0).sort_index(axis=0).sort_index(axis=1)

    def _fit_year(self, shares: pd.Series, usual: Mapping[Cycle, float]) -> dict[str, float]:
        known = self._spell_out(usual or self._common, shares)
        others = [cycle for cycle in self._spell_out(self._common, shares) if cycle not in known]
        others += self._complete([*known, *others], shares)
        cycles, prior = [*known, *others], np.array(list(known.values())) / sum(known.values())
        grown = [[crop_of(year) for year in cycle_of(cycle)] for cycle in cycles]
        content = np.array([[crops.count(crop) / len(crops) for crops in grown] for crop in shares.index])
        # Departures from the usual weights count as in a chi-square. One row for all others keeps them few.
        stiffness = LEAVING_USUAL / np.sqrt(prior)
        staying = np.eye(len(known), len(cycles)) * stiffness[:, None]
        extra = USING_OTHERS * (np.arange(len(cycles)) >= len(known))
        matrix = np.vstack([content, np.full(len(cycles), 100.0), staying, extra])
        wanted = np.concatenate([shares, [100.0], stiffness * prior, [-WORTH_ANOTHER / USING_OTHERS]])
        weights, _ = nnls(matrix, wanted, maxiter=100 * len(cycles))
        weights[weights < 1e-6] = 0.0
        chosen = {cycle: weight / weights.sum() for cycle, weight in zip(cycles, weights, strict=True) if weight}
        self._handbook.rotations.update({"-".join(cycle): cycle_of(cycle) for cycle in chosen})
        return {"-".join(cycle): weight for cycle, weight in chosen.items()}

    def _spell_out(self, usual: Mapping[Cycle, float], shares: pd.Series) -> dict[Cycle, float]:
        """The rotations whose crops are all grown, with each `other_` as every crop that it may stand for."""
        named = {crop_of(year) for cycle in usual for year in cycle_of(cycle)}
        unnamed = shares[[crop not in named and self._sows(crop) for crop in shares.index]]
        is_cereal = unnamed.index.isin(CEREALS)
        choices = {OTHER_CEREAL: unnamed[is_cereal], OTHER_CROP: unnamed[~is_cereal]}
        spelled: dict[Cycle, float] = defaultdict(float)
        for cycle, share in usual.items():
            options = [dict(choices[y] / choices[y].sum()) if y in choices else {y: 1.0} for y in cycle]
            for years in product(*options):
                if share and all(crop_of(year) in shares for year in cycle_of(years)) and self._is_possible(years):
                    spelled[_canonical(years)] += share * np.prod([o[y] for o, y in zip(options, years, strict=True)])
        return spelled

    def _complete(self, cycles: Sequence[Cycle], shares: pd.Series) -> list[Cycle]:
        """Each crop in turn with the main one, as the thesis adds them. One that fits nowhere is grown alone."""
        main, sown = str(shares.idxmax()), [crop for crop in shares.index if self._sows(crop)]
        pairs = [cycle for crop in sown if crop != main for cycle in ((crop, main), (crop, main, main))]
        added = [_canonical(cycle) for cycle in pairs if main in sown and self._is_possible(cycle)]
        present = {crop_of(year) for cycle in (*cycles, *added) for year in cycle_of(cycle)}
        return [cycle for cycle in added if cycle not in cycles] + [(c,) for c in shares.index if c not in present]

    def _sows(self, crop: str) -> bool:
        return any(step["operation"] == "sow" for step in self._handbook.practices[crop])

    def _is_possible(self, cycle: Cycle) -> bool:
        if cycle not in self._possible:
            self._possible[cycle] = rotation_fault(self._handbook, cycle_of(cycle), None) is None
        return self._possible[cycle]


def crop_shares(weights: pd.DataFrame, handbook: Handbook) -> pd.DataFrame:
    """By year and crop, from the weights of rotations."""
    grown = {name: pd.Series(map(crop_of, handbook.rotations[name])).value_counts(normalize=True) for name in weights}
    return weights @ pd.DataFrame(grown).fillna(0.0).T
