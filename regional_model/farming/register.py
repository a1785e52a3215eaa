"""A parcel register: what its codes mean, and the history of a field from its crop in each year."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from regional_model.errors import suggest
from regional_model.farming.conversions import PLACED_ELSEWHERE
from regional_model.farming.handbook import Handbook, sequence_faults
from regional_model.farming.histories import History
from regional_model.farming.practices import cycle_of
from regional_model.farming.succession import RECORDED, Spell, steps_of
from regional_model.inputs.codes import code
from regional_model.inputs.tables import Table, read_table

NO_FIELD = -1


class Entry(NamedTuple):
    """What a code means."""

    land_use: str
    practices: tuple[str, ...]  # none for those of the land use


class Register:
    """A record is a field's index into `entries` for each of the `years`."""

    def __init__(self, path: Path, years: Sequence[int], handbook: Handbook) -> None:
        self.path, self.years, self._handbook = path, list(years), handbook
        table = read_table(path, ("code", "land_use", "crop"), ("note",))
        table.require_rows("code of the parcels")
        self.codes = [code(text) for text in table.text("code")]
        table.require_distinct("code", self.codes)
        rows = enumerate(zip(table.text("land_use", missing=True), table.text("crop", missing=True), strict=True))
        meanings = [self._entry(table, row, use, crop) if use or crop else None for row, (use, crop) in rows]
        self.entries = sorted({entry for entry in meanings if entry is not None})
        self.entry_of_code = np.array([NO_FIELD if one is None else self.entries.index(one) for one in meanings])

    def _entry(self, table: Table, row: int, land_use: str, crop: str) -> Entry:
        handbook = self._handbook
        if land_use not in (allowed := handbook.land_uses.keys() - set(PLACED_ELSEWHERE)):
            raise table.error(row, "land_use", f"is no land use of a field; {suggest(land_use, allowed)}")
        use, practices = handbook.land_uses[land_use], tuple(cycle_of([crop])[0] if crop else ())
        for name in practices:
            if name not in handbook.practices:
                raise table.error(row, "crop", f"{name!r} is no practice; {suggest(name, handbook.practices)}")
        if practices and use.impervious:
            raise table.error(row, "crop", f"cannot grow on {land_use}, which is impervious; leave it blank")
        steps = steps_of(handbook, practices)
        for index, fault in sequence_faults(handbook, steps, use.plant):
            when = "on day {day} of month {month}".format(**steps[index])
            raise table.error(
                row,
                "crop",
                f"on {land_use}, {fault.format(when=when)}; expected a land use with the plant that it needs, "
                "as cropland for sown crops and grassland for meadow",
            )
        return Entry(land_use, practices)

    def complete(self, records: np.ndarray) -> np.ndarray:
        """With the gaps of each record filled from the year before, or else after. Sealed land cannot be reopened."""
        is_sealed = np.array([self._handbook.land_uses[entry.land_use].impervious for entry in self.entries] + [False])
        is_open = (records != NO_FIELD) & ~is_sealed[records]
        opens_later = np.logical_or.accumulate(is_open[:, ::-1], axis=1)[:, ::-1]
        known = pd.DataFrame(records).where(is_open | (is_sealed[records] & ~opens_later))
        return known.ffill(axis=1).bfill(axis=1).fillna(NO_FIELD).to_numpy(int)

    def is_plain(self, record: Sequence[int]) -> bool:
        """Whether it only gives a land use, as the land cover would."""
        return len(set(record)) == 1 and not self.entries[record[0]].practices

    def history(self, record: Sequence[int]) -> History:
        """A spell for each run of years with one land use, whose crops become a rotation of the handbook."""
        firsts: list[int] = []
        spells = []
        dated = zip(self.years, (self.entries[index] for index in record), strict=True)
        for land_use, run in groupby(dated, lambda pair: pair[1].land_use):
            years, entries = zip(*run, strict=True)
            usual = self._usual(land_use)
            if any(entry.practices for entry in entries):
                cycle = [
                    list(entry.practices or usual.practices(self._handbook, year))
                    for year, entry in zip(years, entries, strict=True)
                ]
                name = RECORDED + " - ".join(" + ".join(year) or "nothing" for year in cycle)
                self._handbook.rotations[name] = cycle
                spells.append(Spell(land_use, name, -years[0] % len(cycle)))
            else:
                spells.append(usual)
            firsts.append(years[0] if firsts else 0)
        return History(1.0, tuple(firsts), tuple(spells))

    def _usual(self, land_use: str) -> Spell:
        shares = self._handbook.land_uses[land_use].rotations
        return Spell(land_use, max(sorted(shares), key=shares.__getitem__, default=""), 0)
