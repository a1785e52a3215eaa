"""The days of a run: spin-up, periods between checkpoints, output steps, and the weather of each day."""

import datetime
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np
import pandas as pd

from regional_model.config.climate import Climate
from regional_model.config.measures import first_whole_year
from regional_model.config.scenario import Frequency, Run
from regional_model.errors import InputError
from regional_model.inputs.durations import DAYS_PER_YEAR
from regional_model.kernels.records import DAY
from regional_model.store.work import Span

YEARS_PER_PERIOD = {"year": 10, "month": 10, "day": 1}  # daily maps of ten years would fill a worker's memory
RECYCLED_YEARS = 10  # most years of weather that spin-up repeats
LAST_DAY = datetime.date(2250, 12, 31)  # of a scenario
ONE_DAY = datetime.timedelta(days=1)


@dataclass(frozen=True)
class Period:
    """What one task simulates. `end` is the day after its last."""

    start: datetime.date
    end: datetime.date
    frequency: Frequency
    reported: bool

    @property
    def span(self) -> Span:
        return self.start, self.end

    def edges(self) -> list[datetime.date]:
        """The first day of each output step, and `end`."""
        return step_edges(self.start, self.end, self.frequency)


@dataclass(frozen=True)
class Timeline:
    first_day: datetime.date  # of the spin-up
    start: datetime.date
    end: datetime.date  # the day after the last
    frequency: Frequency
    weather_start: datetime.date
    recycled_years: int
    weather_end: datetime.date = datetime.date.max  # the day after its last
    reused: tuple[int, ...] = ()  # the year that stands for each from then on
    cuts: frozenset[datetime.date] = frozenset()  # first days of years on which a period must begin
    farmed_from: datetime.date | None = None  # before `first_day`, if the state on that day is given

    def periods(self) -> tuple[Period, ...]:
        return _periods(self)

    @property
    def last_restart(self) -> datetime.date:
        """The day from which a run with a later end would go on: no output step of it is cut short."""
        return max(self.end.replace(month=1, day=1), self.start)

    def cut_at(self, *days: datetime.date | None) -> "Timeline":
        return replace(self, cuts=self.cuts | {day for day in days if day is not None})

    @property
    def simulated_years(self) -> float:
        return (self.end - self.first_day).days / DAYS_PER_YEAR

    def days(self, start: datetime.date, end: datetime.date) -> np.ndarray:
        """DAY records. A day before or after the weather takes the same date of one of its years."""
        dates = pd.date_range(start, end, inclusive="left", unit="s")
        source, weather_start = dates, pd.Timestamp(self.weather_start)
        while (early := source < weather_start).any():
            source = source.where(~early, source + pd.DateOffset(years=max(self.recycled_years, 1)))
        for year in range(max(start, self.weather_end).year, end.year + 1) if self.reused else ():
            late = (dates.year == year) & (dates >= pd.Timestamp(self.weather_end))
            if late.any():
                shift = pd.DateOffset(years=self.reused[year - self.weather_end.year] - year)
                source = source.where(~late, dates + shift)
        days = np.zeros(len(dates), DAY)
        days["number"] = dates.to_numpy().astype("datetime64[D]").astype(int)
        days["day_of_year"], days["month"] = dates.dayofyear, dates.month - 1
        days["weather_row"] = (source - weather_start).days
        return days


@lru_cache(maxsize=16)
def _periods(timeline: Timeline) -> tuple[Period, ...]:
    found = []
    spin_up, run = (timeline.first_day, timeline.start), (timeline.start, timeline.end)
    parts: list[tuple[Span, Frequency, bool]] = [(spin_up, "year", False), (run, timeline.frequency, True)]
    for (first, last), frequency, reported in parts:
        years = step_edges(first, last, "year")
        edges = sorted({*years[:: YEARS_PER_PERIOD[frequency]], *timeline.cuts.intersection(years), last})
        found += [Period(start, end, frequency, reported) for start, end in pairwise(edges)]
    return tuple(found)


def step_edges(start: datetime.date, end: datetime.date, frequency: Frequency) -> list[datetime.date]:
    inner = pd.date_range(start, end, freq={"year": "YS", "month": "MS", "day": "D"}[frequency], unit="s")
    return sorted({start, *inner.date, end})


def make_timeline(
    run: Run, frequency: Frequency, weather_dates: np.ndarray, climate: Climate | None = None
) -> Timeline:
    first, last = (pd.Timestamp(date).date() for date in weather_dates[[0, -1]])
    start, end = run.start or first, run.end or last
    for name, date in (("start", start), ("end", end)):
        if not first <= date <= (LAST_DAY if climate and (climate.reuse or climate.weather) else last):
            hint = ", or climate.reuse for the years after" * (climate is not None and last < date <= LAST_DAY)
            raise InputError(
                f"run.{name} (or --{name}) is {date}; expected a day of the weather, from {first} to {last}{hint}"
            )
    if end < start:
        raise InputError(f"run.end (or --end) is {end}; expected no earlier than the start, {start}")
    first_day = (pd.Timestamp(start) - pd.DateOffset(years=run.spin_up_years)).date()
    after = last + ONE_DAY
    whole_years = after.year - first.year - ((after.month, after.day) < (first.month, first.day))
    if first_day < first and whole_years < 1:
        raise InputError(
            f"run.spin_up_years is {run.spin_up_years}, but the weather from {first} to {last} has no whole year to "
            "repeat; set it to 0"
        )
    reused = _reused_years(climate, first, after, end.year) if climate else ()
    return Timeline(first_day, start, end + ONE_DAY, frequency, first, min(whole_years, RECYCLED_YEARS), after, reused)


def _reused_years(climate: Climate, first: datetime.date, after: datetime.date, last_year: int) -> tuple[int, ...]:
    if climate.reuse is None:
        return ()
    (low, high), count = climate.reuse, max(last_year - after.year + 1, 0)
    if low < first_whole_year(first) or high >= after.year:
        raise InputError(
            f"climate.reuse is {list(climate.reuse)}; expected whole years of the weather, from "
            f"{first_whole_year(first)} to {after.year - 1}"
        )
    if climate.seed is None:
        return tuple(low + number % (high - low + 1) for number in range(count))
    return tuple(np.random.RandomState(climate.seed).randint(low, high + 1, count).tolist())
