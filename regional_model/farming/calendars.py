"""Histories and diaries as the kernels read them: dated operations."""

import datetime
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache, partial
from itertools import chain, cycle, pairwise

import numpy as np

from regional_model.config.measures import NitrogenCap, Reform
from regional_model.farming.census.doses import Doses
from regional_model.farming.handbook import Handbook
from regional_model.farming.histories import History
from regional_model.farming.operations import BLANK, make_operations
from regional_model.farming.practices import Step
from regional_model.farming.reforms import CropYear, InForce, turn_of
from regional_model.farming.succession import Day, Spell, bare_from, crop_of, day_of, standing_before
from regional_model.kernels.records import OPERATION, Action

EPOCH = datetime.date(1970, 1, 1)
NEVER = 10**9  # the day of the operation that ends each calendar
LONG_AGO = (-3, 1, 1)  # before any step of a crop year
KEPT_YEARS = 8192  # crop years in each cache, of some 2 kB each
RAW = np.dtype((np.void, OPERATION.itemsize))  # NumPy copies these many times faster than records

Work = bytes  # a crop year's OPERATION records; calendars share them, and as bytes they can be keys of a cache
Practices = tuple[str, ...]
Forces = tuple[InForce, ...]
Holding = tuple[History, int, Sequence[int]]  # with its census zone, and the year in which it takes up each reform

END: Work = np.array([tuple((BLANK | {"day": NEVER}).values())], OPERATION).tobytes()


class Calendars:
    """The operations from `first_day` on. The year alone sets the crop, so that the start date does not."""

    def __init__(
        self,
        handbook: Handbook,
        first_day: datetime.date,
        last_day: datetime.date,
        doses: Doses | None = None,
        reforms: Sequence[Reform] = (),
    ) -> None:
        self._handbook, self._doses, self._first_day = handbook, doses, first_day
        self._reforms, self._in_turn = reforms, sorted(enumerate(reforms), key=lambda pair: turn_of(pair[1]))
        # Later years are listed too: heat units depend on the harvest date, and a stage may bring work forward.
        self._years = range(first_day.year - 1, last_day.year + 4)
        kept = lru_cache(KEPT_YEARS)
        self._work, self._undated = kept(self._make_work), kept(self._make_undated)
        self._taken_over, self._mean_manure = kept(partial(_take_over, handbook)), kept(self._rotation_manure)
        self._bare_from = kept(partial(bare_from, handbook))
        self._standing_before = kept(partial(standing_before, handbook))
        self._left_standing: dict[tuple[str, ...], str | None] = {}

    def of(self, history: History, census_zone: int = -1, since: Sequence[int] = ()) -> np.ndarray:
        return self.end_to_end([(history, census_zone, since)])[0]

    def end_to_end(self, holdings: Sequence[Holding]) -> tuple[np.ndarray, np.ndarray]:
        """Their calendars, and where each begins. Only indices are sorted and sifted, so records are copied once."""
        by_zone = sorted(range(len(holdings)), key=lambda n: holdings[n][1])  # so that the caches need hold only one
        crop_years = {n: [*self._crop_years(*holdings[n]), END] for n in by_zone}
        table, rows = _tabulate(list(chain.from_iterable(crop_years[n] for n in range(len(holdings)))))
        days, actions = table["day"].copy(), table["action"].copy()
        is_end = days[rows] == NEVER  # the ends before a row count the calendars before its own
        rows = rows[np.argsort(2 * NEVER * (np.cumsum(is_end) - is_end) + days[rows], kind="stable")]
        rows = rows[_is_in_run(days[rows], actions[rows], _day_number(self._first_day))]
        operations = table.view(RAW).take(rows).view(OPERATION)
        _set_seasons(operations, days[rows], actions[rows])
        return operations, np.append(0, np.flatnonzero(days[rows] == NEVER)[:-1] + 1)

    def _crop_years(self, history: History, census_zone: int, since: Sequence[int]) -> Iterator[Work]:
        first_year, first_reform = self._first_day.year, min(since, default=NEVER)
        before, earlier = history.spell_in(first_year), b""
        changes = [year for year in history.years if first_year < year < self._years.stop]
        for first, end in pairwise([self._years.start, *changes, self._years.stop]):
            spell, years = history.spell_in(max(first, first_year)), range(first, end)
            zone = census_zone if self._doses and spell.land_use in self._doses.land_uses else -1
            is_recorded, length = spell.is_recorded, len(self._handbook.rotations.get(spell.rotation, [[]]))
            turn = [tuple(spell.practices(self._handbook, year)) for year in years[:length]]
            for year, practices in zip(years, cycle(turn)):
                work = usual = self._work(practices, year, zone)
                if year >= first_reform and (forces := self._in_force(spell, year, zone, since)):
                    work = self._work(practices, year, zone, forces, self._bare_from(before, year))
                if is_recorded or spell != before:
                    plants = self._standing(before, year), self._expected(spell, year)
                    work, usual = (self._taken_over(earlier, one, *plants, year) for one in (work, usual))
                yield work
                before, earlier = spell, usual  # a dose that a reform puts off must not hold up the new crop

    def _in_force(self, spell: Spell, year: int, zone: int, since: Sequence[int]) -> Forces:
        forces: Forces = ()
        for number, reform in self._in_turn:
            first = since[number]
            if (
                first <= year
                and not reform.has_ended(year)
                and spell.land_use in (reform.land_uses or ())
                and spell.rotation
            ):
                force = InForce(number, max((first - year, reform.start.month, reform.start.day), LONG_AGO))
                if isinstance(reform, NitrogenCap) and (cap := reform.mean_organic) is not None:
                    mean = self._mean_manure(spell.rotation, self._census_year(year, zone), zone, forces)
                    force = force._replace(kept_manure=cap / mean) if mean > cap else force
                forces += (force,)
        return forces

    def _census_year(self, year: int, zone: int) -> int:
        """The same for all years that have the same doses."""
        return self._doses.nearest(year) if self._doses and zone >= 0 else 0

    def _make_work(
        self, practices: Practices, year: int, zone: int, forces: Forces = (), bare: int | None = None
    ) -> Work:
        undated, days = self._undated(practices, self._census_year(year, zone), zone, forces, bare)
        operations = _records(undated)
        operations["day"] = [_day_in(year, day) for day in days]
        return operations.tobytes()

    def _make_undated(
        self, practices: Practices, census_year: int, zone: int, forces: Forces, bare: int | None
    ) -> tuple[Work, list[Day]]:
        steps = self._crop_year(practices, census_year, zone, forces, bare).steps
        return make_operations(self._handbook, steps).tobytes(), list(map(day_of, steps))

    def _crop_year(
        self, practices: Sequence[str], census_year: int, zone: int, forces: Forces, bare: int | None
    ) -> CropYear:
        steps = [step for name in practices for step in self._steps(name, census_year, zone)]
        crop_year = CropYear(self._handbook, practices, steps, bare)
        for force in forces:
            if (reform := self._reforms[force.number]).crops is None or crop_of(practices) in reform.crops:
                crop_year.reform(reform, force)
        return crop_year

    def _steps(self, name: str, census_year: int, zone: int) -> list[Step]:
        dosed = zone >= 0 and name in self._handbook.dosed
        return self._doses.steps(name, census_year, zone) if self._doses and dosed else self._handbook.practices[name]

    def _rotation_manure(self, rotation: str, census_year: int, zone: int, forces: Forces) -> float:
        """kg/ha of N a year, in manure and excreta."""
        years = [self._crop_year(year, census_year, zone, forces, None) for year in self._handbook.rotations[rotation]]
        return sum(year.nitrogen("manure excreta") for year in years) / len(years)

    def _expected(self, spell: Spell, year: int) -> str | None:
        """The plant that a crop year needs to find."""
        return self._handbook.land_uses[spell.land_use].plant if spell.is_recorded else self._standing(spell, year)

    def _standing(self, spell: Spell, year: int) -> str | None:
        """Recorded fields ask every year, and those with the same crop before have the same answer."""
        if not spell.is_recorded:
            return self._standing_before(spell, year)
        if (key := (spell.land_use, *spell.practices(self._handbook, year - 1))) not in self._left_standing:
            self._left_standing[key] = standing_before(self._handbook, spell, year)
        return self._left_standing[key]


def rotation_calendar(
    handbook: Handbook, rotation: str, phase: int, first_day: datetime.date, last_day: datetime.date
) -> np.ndarray:
    return Calendars(handbook, first_day, last_day).of(History(1.0, (0,), (Spell("", rotation, phase),)))


def dated_calendar(handbook: Handbook, steps: Sequence[tuple[datetime.date, Step]]) -> np.ndarray:
    calendar = _records(make_operations(handbook, [step for _, step in steps]).tobytes() + END)
    calendar["day"][:-1] = [_day_number(date) for date, _ in steps]
    _set_seasons(calendar, calendar["day"], calendar["action"])
    return calendar


def _take_over(
    handbook: Handbook, earlier: Work, work: Work, found: str | None, expected: str | None, year: int
) -> Work:
    """A recorded year, or a spell's first, waits for the last one's work, and begins with the plant it expects."""
    if found != expected:
        steps = [{"operation": "kill"}] * bool(found) + [{"operation": "sow", "with": expected}] * bool(expected)
        change = make_operations(handbook, steps)
        change["day"] = _records(work)["day"].min(initial=_day_in(year, (0, 1, 1)))
        work = change.tobytes() + work
    operations = _records(work)
    operations = operations.view(RAW)[np.argsort(operations["day"], kind="stable")].view(OPERATION)
    operations["day"] = np.maximum(operations["day"], _records(earlier)["day"].max(initial=-NEVER))
    return operations.tobytes()


def _tabulate(crop_years: Sequence[Work]) -> tuple[np.ndarray, np.ndarray]:
    """The records of the distinct ones, and the rows in that table of all of them, end to end."""
    numbers: dict[Work, int] = {}
    chosen = np.array([numbers.setdefault(work, len(numbers)) for work in crop_years])
    sizes = np.array([len(work) // OPERATION.itemsize for work in numbers])
    shifts = np.repeat(np.cumsum(sizes)[chosen] - np.cumsum(sizes[chosen]), sizes[chosen])
    return np.frombuffer(b"".join(numbers), OPERATION), shifts + np.arange(len(shifts))


def _is_in_run(days: np.ndarray, actions: np.ndarray, first_day: int) -> np.ndarray:
    """A crop sown before the run began is not there, so its fertiliser is left out too: it would all leach."""
    is_early, is_sown = days < first_day, actions == Action.SOW
    last_turn = np.maximum.accumulate(np.arange(len(days)) * (is_sown | _ends_season(days, actions)))
    return ~is_early & ~((is_sown & is_early)[last_turn] & (actions == Action.FERTILISE))


def _set_seasons(calendars: np.ndarray, days: np.ndarray, actions: np.ndarray) -> None:
    """Give each sowing the days until its crop's end, up to two years."""
    sown, ends = np.flatnonzero((actions == Action.SOW) & (days < NEVER)), np.flatnonzero(_ends_season(days, actions))
    calendars["season_days"][sown] = np.minimum(days[ends[np.searchsorted(ends, sown)]] - days[sown], 730)


def _ends_season(days: np.ndarray, actions: np.ndarray) -> np.ndarray:
    return (actions == Action.HARVEST) | (actions == Action.KILL) | (days == NEVER)


def _records(work: Work) -> np.ndarray:
    return np.frombuffer(bytearray(work), OPERATION)


def _day_number(date: datetime.date) -> int:
    return (date - EPOCH).days


@cache
def _day_in(year: int, day: Day) -> int:
    return _day_number(datetime.date(year + day[0], day[1], day[2]))
