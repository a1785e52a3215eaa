"""The uses of pesticides, with what measures do to them, as dated sprays."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from regional_model.config.measures import PesticideChange
from regional_model.config.pesticides import Application, Use
from regional_model.farming.calendars import EPOCH
from regional_model.farming.handbook import Handbook
from regional_model.farming.histories import History
from regional_model.farming.succession import Day, crop_of, day_of, steps_of

OPERATIONS = {"sowing": "sow", "harvest": "harvest"}
REACH = 3  # years: a crop year's sprays, however moved or held up, lie this near to its harvest


class Spray(NamedTuple):
    day: int  # since 1970
    substance: str
    dose: float
    drift: float
    interception: float  # negative to go by the leaf area
    extinction: float
    waits: bool  # for the weather and for other work

    @classmethod
    def of(cls, application: Application, date: datetime.date, share: float = 1.0) -> "Spray":
        interception = -1.0 if application.interception is None else application.interception
        amounts = application.dose * share, application.drift, interception, application.extinction
        return cls((date - EPOCH).days, application.substance, *amounts, waits=isinstance(application, Use))


def event_day(handbook: Handbook, crop: str, event: str) -> Day | None:
    """Of a practice's last sowing or harvest."""
    steps = steps_of(handbook, [crop] if crop else [])
    return next((day_of(step) for step in reversed(steps) if step["operation"] == OPERATIONS[event]), None)


def planned_date(handbook: Handbook, use: Use, crop: str, year: int) -> datetime.date:
    """The first of its window, for the crop that is harvested in a year."""
    offset, *when = event_day(handbook, crop if use.crops else "", use.after or "harvest") or (0, 12, 31)
    event = datetime.date(year + offset, *when)
    if use.date is None:
        return event + datetime.timedelta(days=use.days)
    date = datetime.date.fromisoformat(f"{event.year}-{use.date}")
    return date.replace(year=date.year - (date > event))


class Spraying:
    def __init__(
        self, handbook: Handbook, uses: Mapping[str, Use], changes: Sequence[PesticideChange], first_day: datetime.date
    ) -> None:
        self._handbook, self._uses, self._changes, self._first_day = handbook, uses, changes, first_day
        self._of_year = cache(lambda *key: list(self._crop_year(*key)))

    def of(self, history: History, since: Sequence[int], years: range) -> list[Spray]:
        """By day. `since` is the year in which this land takes up each change."""
        found = []
        for year in range(years.start - REACH, years.stop + REACH):
            spell = history.spell_in(max(year, self._first_day.year))
            found += self._of_year(spell.land_use, crop_of(spell.practices(self._handbook, year)), year, tuple(since))
        return sorted(found)

    def _crop_year(self, land_use: str, crop: str, year: int, since: Sequence[int]) -> Iterator[Spray]:
        in_force = [
            (change, (change.start.replace(year=first, day=1) - EPOCH).days + change.start.day - 1)
            for change, first in zip(self._changes, since, strict=True)
            if first <= year + REACH and not change.has_ended(year)
            if land_use in (change.land_uses or ()) and crop in (change.crops or [crop])
        ]
        in_force.sort(key=lambda pair: pair[1])  # a later measure meets the sprays as the earlier ones leave them
        for name, use in self._uses.items():
            if use.covers(land_use, crop, year):
                first = Spray.of(use, planned_date(self._handbook, use, crop, year), use.share / use.window)
                for day in range(first.day, first.day + use.window):
                    spray = first._replace(day=day)
                    for change, begins in in_force:
                        if spray.day >= begins and change.concerns(name, spray.substance):
                            spray = _changed(spray, change, begins)
                    if spray.dose > 0 and spray.day >= (self._first_day - EPOCH).days:
                        yield spray


def _changed(spray: Spray, change: PesticideChange, begins: int) -> Spray:
    """Nothing moves to before the day on which the measure `begins`."""
    return spray._replace(
        day=spray.day + change.delay * (spray.day + change.delay >= begins),
        substance=change.substitute or spray.substance,
        dose=spray.dose * change.factor,
        drift=spray.drift * change.drift_factor,
    )
