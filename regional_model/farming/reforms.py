"""What each measure does to the steps of one crop year."""

import datetime
from collections.abc import Callable, Sequence
from typing import NamedTuple

from regional_model.config import measures as kinds
from regional_model.farming.handbook import Handbook
from regional_model.farming.operations import FORMS, content
from regional_model.farming.practices import Step
from regional_model.farming.succession import Day, day_of, day_offset, has_room, step_on, steps_of
from regional_model.farming.tables import Row


class InForce(NamedTuple):
    """A measure as one crop year meets it."""

    number: int
    since: Day
    kept_manure: float = 1.0  # the share that the cap on a rotation's mean leaves


def turn_of(reform: kinds.Reform) -> int:
    """Doses are set before they are held to any rule, so that no order of the files can break a limit."""
    return {kinds.CoverCrops: 1, kinds.ClosedPeriod: 2, kinds.NitrogenCap: 3}.get(type(reform), 0)


class CropYear:
    """Only steps on or after a measure's first day change."""

    def __init__(self, handbook: Handbook, practices: Sequence[str], steps: Sequence[Step], bare: int | None) -> None:
        self._handbook, self._practices, self._bare = handbook, practices, bare
        self.steps, self._since = list(steps), (0, 0, 0)

    def reform(self, measure: kinds.Reform, force: InForce) -> None:
        self._since = force.since
        match measure:
            case kinds.CoverCrops():
                self._sow_cover(measure)
            case kinds.NitrogenCap():
                self._cap(measure, force.kept_manure)
            case kinds.ClosedPeriod():
                self._change(measure.of, lambda step: self._moved(step, _days_closed(step, measure)))
            case kinds.Fertiliser():
                self._change(measure.of, lambda step: self._scaled(step, measure.n_factor, measure.p_factor))
                self._change(measure.of, lambda step: self._moved(step, measure.delay))
            case kinds.Livestock():
                self._change("manure excreta graze", lambda step: step | {"amount": step["amount"] * measure.factor})
            case kinds.ReducedTillage():
                self._change("till", lambda step: _with_implement(step, measure.replace.get(step["with"])))
                self.steps = [step for step in self.steps if step.get("with") != kinds.NO_TILLAGE]
            case _:
                raise NotImplementedError(f"the effect of {measure.kind} on a crop year")

    def nitrogen(self, of: str, since: Day = (-9, 0, 0)) -> float:
        """kg/ha in the doses of these kinds."""
        doses = (step for step in self.steps if self._kind(step) in of.split() and day_of(step) >= since)
        return sum(step["amount"] * content(self._fertiliser(step), "n") for step in doses)

    def _sow_cover(self, measure: kinds.CoverCrops) -> None:
        cover = steps_of(self._handbook, [measure.practice])
        if has_room(self._handbook, measure.practice, self._bare, self._practices) and day_of(cover[0]) >= self._since:
            self._cut("mineral", measure.credit)
            self.steps, self._bare = cover + self.steps, None

    def _cap(self, cap: kinds.NitrogenCap, kept_manure: float) -> None:
        """Spread manure goes before what grazing animals leave, and of the total the mineral N goes first."""
        organic = self.nitrogen("manure excreta")
        limit = min(limit for limit in (organic * kept_manure, cap.organic, cap.total) if limit is not None)
        self._cut("excreta", self._cut("manure", organic - limit))
        if cap.total is not None:
            self._cut("mineral", self.nitrogen("mineral manure excreta") - cap.total)

    def _cut(self, of: str, excess: float) -> float:
        """Take up to this much N from the doses, each in proportion, and return what is left of it."""
        if excess <= 0 or not (there := self.nitrogen(of, self._since)):
            return excess
        kept = max(1 - excess / there, 0.0)
        self._change(of, lambda step: self._scaled(step, kept, 1.0) if of == "mineral" else self._displaced(step, kept))
        return excess - there

    def _change(self, of: str, change: Callable[[Step], Step]) -> None:
        chosen = ("mineral manure" if of == "all" else of).split()
        self.steps = [change(s) if self._kind(s) in chosen and day_of(s) >= self._since else s for s in self.steps]

    def _kind(self, step: Step) -> str:
        if step["operation"] != "fertilise":
            return step["operation"]
        if step.get("dose") == "grazing":
            return "excreta"
        return "manure" if self._fertiliser(step)["organic_matter"] > 0 else "mineral"

    def _fertiliser(self, step: Step) -> Row:
        return step.get("mixture") or self._handbook.fertilisers[step["with"]]

    def _scaled(self, step: Step, nitrogen: float, phosphorus: float) -> Step:
        row, factors = self._fertiliser(step), {"n": nitrogen, "p": phosphorus}
        return step | {"mixture": row | {form: row[form] * by for of, by in factors.items() for form in FORMS[of]}}

    def _displaced(self, step: Step, kept: float) -> Step:
        row, gone = self._fertiliser(step), step["amount"] * (1 - kept)
        told = {f"displaced_{of}": step.get(f"displaced_{of}", 0.0) + gone * content(row, of) for of in FORMS}
        return step | told | {"amount": step["amount"] * kept}

    def _moved(self, step: Step, days: int) -> Step:
        moved = step | step_on(day_offset(step) + days) | {"stage": 0.0}
        return moved if days and day_of(moved) >= self._since else step


def _days_closed(step: Step, period: kinds.ClosedPeriod) -> int:
    """Until the first day on which a dose may be spread."""
    first, last = (datetime.date.fromisoformat(f"2001-{day}") for day in (period.first_day, period.last_day))
    left = (last - datetime.date(2001, step["month"], step["day"])).days % 365
    return left + 1 if left <= (last - first).days % 365 else 0


def _with_implement(step: Step, implement: str | None) -> Step:
    """A depth that was given is that of the old one."""
    return step if implement is None else {key: step[key] for key in step if key != "depth"} | {"with": implement}
