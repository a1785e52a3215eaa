"""Which parts of the land take up a measure, and when."""

import datetime
from collections.abc import Callable
from functools import cache
from itertools import count

import numpy as np
import pandas as pd

from regional_model.config import measures as kinds
from regional_model.config.farming import WIDEST_STRIP
from regional_model.farming.handbook import Handbook
from regional_model.farming.histories import History
from regional_model.farming.succession import Spell, bare_from, crop_of, day_of, has_room, steps_of
from regional_model.measures.land import NEVER, Land, metallic_mean

Test = Callable[[Spell, Spell, int], bool]


def suits(measure: kinds.Measure, handbook: Handbook) -> Test:
    """Whether a measure has anything to change in a year."""

    def test(before: Spell, spell: Spell, year: int) -> bool:
        if spell.land_use not in (measure.land_uses or ()):
            return False
        if not isinstance(measure, kinds.Reform):
            return True
        practices = spell.practices(handbook, year)
        if (
            not (practices or isinstance(measure, kinds.PesticideChange))
            or measure.has_ended(year)
            or (measure.crops is not None and crop_of(practices) not in measure.crops)
        ):
            return False
        if isinstance(measure, kinds.CoverCrops):
            return has_room(handbook, measure.practice, bare_from(handbook, before, year), practices)
        if isinstance(measure, kinds.ReducedTillage):
            return any(step.get("with") in measure.replace for step in steps_of(handbook, practices))
        return True

    return test


def adopt(land: Land, number: int, measure: kinds.Measure, reach: np.ndarray) -> None:
    """A reform or a change of the site, on `reach` of each part."""
    step = land.split(reach, np.full(measure.phase_in, 1 / measure.phase_in))
    land.parts[f"since_{number}"] = np.where(step >= 0, measure.start.year + step, NEVER)


def change_land(
    land: Land, number: int, name: str, measure: kinds.Rotation | kinds.Conversion, reach: np.ndarray
) -> None:
    """Every phase of the new rotations gets its share of each year's land."""
    handbook = land.handbook
    weights = {name: 1.0} if isinstance(measure, kinds.Rotation) else handbook.land_uses[measure.to].rotations
    lengths = {rotation: len(handbook.rotations[rotation]) for rotation in weights}
    phases = [(rotation, phase) for rotation, length in lengths.items() for phase in range(length)] or [("", 0)]
    shares = np.array([weights[rotation] / lengths[rotation] if rotation else 1.0 for rotation, _ in phases])
    found = land.split(reach, np.tile(shares / shares.sum() / measure.phase_in, measure.phase_in), draw=number + 1)

    @cache
    def rewrite(history: int, chosen: int) -> tuple[int, int]:
        step, phase = divmod(chosen, len(phases))

        def renew(spell: Spell) -> Spell:
            use = measure.to if isinstance(measure, kinds.Conversion) else spell.land_use
            return Spell(use, *phases[phase]) if spell.land_use in (measure.land_uses or ()) else spell

        return _rewrite(land, history, renew, measure.start, step)

    changed = found >= 0
    pairs = zip(land.parts["history"][changed].tolist(), found[changed].tolist(), strict=True)
    land.parts.loc[changed, ["history", f"since_{number}"]] = np.array([rewrite(*pair) for pair in pairs], int).reshape(
        -1, 2
    )


def lay_strips(
    land: Land, number: int, measure: kinds.BufferStrips, reach: np.ndarray, slope_length: np.ndarray
) -> None:
    """A cell's strip is cut from one or two of its fields, whose crop varies from cell to cell as their areas do."""
    parts, cell = land.parts, land.parts["cell"].to_numpy()
    width = np.minimum(measure.width, WIDEST_STRIP * slope_length)[cell]
    fields = parts["area"] * (reach > 0)

    def of_cell(values: pd.Series) -> np.ndarray:
        return values.groupby(cell).transform("sum").to_numpy()

    needed = of_cell(parts["area"] * reach * (1 - parts["above_strip"])) * width / slope_length[cell]
    # The fields lie end to end, and the strips take a stretch of that line.
    ends = fields.groupby(cell).cumsum().to_numpy()
    first = (cell * metallic_mean(0) % 1) * (of_cell(fields) - needed)
    edges = first[:, None] + needed[:, None] * np.linspace(0, 1, measure.phase_in + 1)
    taken = np.diff(np.clip(edges, (ends - fields.to_numpy())[:, None], ends[:, None]))
    donor, step = np.nonzero(taken := np.where(taken > 1e-9 * needed[:, None], taken, 0.0))
    strip = Spell(kinds.STRIP, next(iter(land.handbook.land_uses[kinds.STRIP].rotations), ""), 0)

    @cache
    def rewrite(history: int, step: int) -> tuple[int, int]:
        return _rewrite(land, history, lambda _: strip, measure.start, step)

    strips = parts.iloc[donor].assign(area=taken[donor, step], strip_width=width[donor], strip_measure=number)
    pairs = zip(strips["history"].tolist(), step.tolist(), strict=True)
    strips[["history", f"since_{number}"]] = np.array([rewrite(*pair) for pair in pairs], int).reshape(-1, 2)
    left = parts["area"] - taken.sum(axis=1)
    land.parts = pd.concat([parts.assign(area=left)[left > 1e-9 * parts["area"]], strips], ignore_index=True)


def _rewrite(
    land: Land, number: int, renew: Callable[[Spell], Spell], start: datetime.date, step: int
) -> tuple[int, int]:
    """The new history, and its first year: the first of which neither the old work nor the new begins too early."""
    old, handbook, earliest = land.histories[number], land.handbook, (start.year + step, start.month, start.day)

    def in_time(year: int) -> bool:
        spells = old.spell_in(year), renew(old.spell_in(year))
        days = (day_of(one) for spell in spells for one in steps_of(handbook, spell.practices(handbook, year)))
        return all((year + offset, month, day) >= earliest for offset, month, day in days)

    first = next(filter(in_time, count(kinds.first_whole_year(start) + step)))
    kept = sum(year < first for year in old.years)
    new = History(1.0, old.years[:kept], old.spells[:kept])
    for year in (first, *old.years[kept:]):
        new = new.changed(1.0, year, renew(old.spell_in(year)))
    return land.number_of(new), first
