"""A crop year's place among the others: its crop, its first and last day, and what stands when it begins."""

import datetime
from collections.abc import Sequence
from typing import NamedTuple

from regional_model.farming.handbook import Handbook, stands_after
from regional_model.farming.practices import Step

NEW_YEAR = datetime.date(2002, 1, 1)  # neither this year nor the one before has a leap day
RECORDED = "recorded: "  # begins the name of a rotation from a register, whose years need not fit together

Day = tuple[int, int, int]  # years from that of the harvest, month, day


class Spell(NamedTuple):
    """How a unit is farmed for some years."""

    land_use: str
    rotation: str  # empty where nothing is done
    phase: int

    @property
    def is_recorded(self) -> bool:
        return self.rotation.startswith(RECORDED)

    def practices(self, handbook: Handbook, year: int) -> list[str]:
        cycle = handbook.rotations[self.rotation] if self.rotation else [[]]
        return cycle[(year + self.phase) % len(cycle)]


def crop_of(practices: Sequence[str]) -> str:
    """Cover crops are named first."""
    return practices[-1] if practices else ""


def day_of(step: Step) -> Day:
    return step["year"], step["month"], step["day"]


def day_offset(step: Step) -> int:
    """Days from 1 January of the year of harvest."""
    return (datetime.date(NEW_YEAR.year + step["year"], step["month"], step["day"]) - NEW_YEAR).days


def step_on(offset: int) -> Step:
    date = NEW_YEAR + datetime.timedelta(days=offset)
    return {"year": date.year - NEW_YEAR.year, "month": date.month, "day": date.day}


def steps_of(handbook: Handbook, practices: Sequence[str]) -> list[Step]:
    return sorted((step for practice in practices for step in handbook.practices[practice]), key=day_offset)


def standing_before(handbook: Handbook, spell: Spell, year: int) -> str | None:
    """The plant that a crop year finds on land that has long been farmed this way."""
    standing = handbook.land_uses[spell.land_use].plant
    # Each recorded year begins with the land use's own plant, so only the last one counts.
    for earlier in range(year - (1 if spell.is_recorded else len(handbook.rotations.get(spell.rotation, ()))), year):
        for step in steps_of(handbook, spell.practices(handbook, earlier)):
            standing = stands_after(handbook, step, standing)
    return standing


def follows_in_time(handbook: Handbook, before: Sequence[str], after: Sequence[str]) -> bool:
    """Whether one crop year's work is over when the next one's begins."""
    earlier, later = steps_of(handbook, before), steps_of(handbook, after)
    return not (earlier and later) or day_offset(earlier[-1]) - 365 <= day_offset(later[0])


def bare_from(handbook: Handbook, spell: Spell, year: int) -> int | None:
    """The day, from 1 January of `year`, on which the crop year before leaves the field; None if a plant stays."""
    if standing_before(handbook, spell, year):
        return None
    steps = [
        step for step in steps_of(handbook, spell.practices(handbook, year - 1)) if step["operation"] != "fertilise"
    ]
    return day_offset(steps[-1]) - 365 if steps else -365


def has_room(handbook: Handbook, cover: str, bare: int | None, practices: Sequence[str]) -> bool:
    """Whether a cover crop can be sown and killed between two crops."""
    first, *_, last = map(day_offset, steps_of(handbook, [cover]))
    work = [step for step in steps_of(handbook, practices) if step["operation"] in ("sow", "till")]
    is_sown = any(step["operation"] == "sow" for step in work)
    return bare is not None and is_sown and bare <= first and last <= day_offset(work[0])
