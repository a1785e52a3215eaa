"""Dividing land into parts that each have one history, so that together they follow changing shares.

A field that changes its rotation or its use stays the same unit, and so keeps all that its soil holds.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import xarray as xr

from regional_model.farming.handbook import Handbook
from regional_model.farming.succession import Spell, follows_in_time

LEAST_CHANGE = 0.002  # share of the land by which a phase may lag its target; less would only multiply histories
EXACT = 1e-9
LATE_SOWING = 0.05  # how much a change that delays the next crop is worth, beside one that does not
SPELLS = {
    "history": "index of the history",
    "year": "first year of harvest of the spell; 0 for that which has always been",
    "land_use": "land use",
    "rotation": "rotation; empty where nothing is done",
    "phase": "the unit grows year (calendar year + phase) modulo length of its rotation, counted from 0",
}


@dataclass(frozen=True)
class History:
    share: float
    years: tuple[int, ...]  # in which each spell begins; the first has always been
    spells: tuple[Spell, ...]

    def spell_in(self, year: int) -> Spell:
        return self.spells[bisect_right(self.years, year, lo=1) - 1]

    def changed(self, share: float, year: int, spell: Spell) -> "History":
        kept = len(self.years) - (self.years[-1] == year)
        if self.spells[kept - 1] == spell:
            return History(share, self.years[:kept], self.spells[:kept])
        return History(share, (*self.years[:kept], year), (*self.spells[:kept], spell))


def read_histories(histories: xr.Dataset) -> list[History]:
    rows = zip(*(histories[name].to_numpy().tolist() for name in ("history", "year", *Spell._fields)), strict=True)
    found: list[History] = []
    for number, year, *spell in rows:
        if number == len(found):
            found.append(History(1.0, (0,), (Spell(*spell),)))
        else:
            found[number] = found[number].changed(1.0, year, Spell(*spell))
    return found


def spell_table(histories: Sequence[History]) -> xr.Dataset:
    """As a grid stores them."""
    rows = [
        (n, year, *spell) for n, one in enumerate(histories) for year, spell in zip(one.years, one.spells, strict=True)
    ]
    columns = zip(SPELLS.items(), zip(*rows, strict=True), strict=True)
    return xr.Dataset(
        {n: ("spell", np.array(values), {"units": "1", "long_name": text}) for (n, text), values in columns}
    )


def trace_histories(
    handbook: Handbook, spells: Sequence[Spell], years: np.ndarray, shares: np.ndarray
) -> list[History]:
    """For `shares` by year and spell. Land uses have theirs exactly, and phases to within LEAST_CHANGE."""
    use = np.unique([spell.land_use for spell in spells], return_inverse=True)[1]
    held = shares[0].copy()
    parts = [[History(share, (0,), (spell,))] if share > 0 else [] for spell, share in zip(spells, held, strict=True)]

    @cache
    def ease(before: tuple[str, ...], usual: tuple[str, ...], after: tuple[str, ...]) -> float:
        return 1.0 if before == usual else 0.5 if follows_in_time(handbook, before, after) else LATE_SOWING

    for year, target in zip(years[1:].tolist(), shares[1:], strict=True):
        while move := _next_move(target - held, use):
            taker, donors, most = move
            gap = target - held
            before = [tuple(spell.practices(handbook, year - 1)) for spell in spells]
            after = tuple(spells[taker].practices(handbook, year))
            score = -gap * [ease(crops, before[taker], after) for crops in before]
            donor = int(np.argmax(np.where(donors & (held > 0), score, -np.inf)))
            amount = min(most, held[donor], max(min(gap[taker], -gap[donor]), LEAST_CHANGE))
            parts[taker] += [part.changed(part.share, year, spells[taker]) for part in _take(parts[donor], amount)]
            for index in (taker, donor):
                held[index] = sum(part.share for part in parts[index])
    return [part for of_spell in parts for part in of_spell]


def _next_move(gap: np.ndarray, use: np.ndarray) -> tuple[int, np.ndarray, float] | None:
    """The spell that gains land, those that may give it, and the most that may move."""
    by_use = np.bincount(use, gap)
    if min(by_use.max(), -by_use.min()) > EXACT:
        taker = np.argmax(np.where(use == by_use.argmax(), gap, -np.inf))
        return int(taker), use == by_use.argmin(), min(by_use.max(), -by_use.min())
    if gap.max() > LEAST_CHANGE:
        return int(gap.argmax()), use == use[gap.argmax()], np.inf
    if -gap.min() > LEAST_CHANGE:
        taker = np.argmax(np.where(use == use[gap.argmin()], gap, -np.inf))
        return int(taker), np.arange(len(gap)) == gap.argmin(), np.inf
    return None


def _take(parts: list[History], amount: float) -> list[History]:
    """Remove land from `parts`: that which changed longest ago, in whole parts as far as possible."""
    parts.sort(key=lambda part: (part.years[-1], part.share), reverse=True)
    taken = []
    while parts and amount > 0.1 * EXACT:
        part = parts.pop()
        if part.share > amount + 0.1 * EXACT:
            parts.append(History(part.share - amount, part.years, part.spells))
            part = History(amount, part.years, part.spells)
        taken.append(part)
        amount -= part.share
    return taken
