"""The run's clock, which is fine in storms and coarse between them, and each station's weather on it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from regional_model.config.ditches import DitchFile, DitchRun, Station
from regional_model.config.series import Series
from regional_model.events.ditches.crusting import rain_energy
from regional_model.events.pet import over_daylight, read_days
from regional_model.inputs.durations import SECONDS_PER_DAY, SECONDS_PER_HOUR
from regional_model.inputs.series import read_series
from regional_model.inputs.sources import Sources
from regional_model.kernels.ditches import variables
from regional_model.kernels.ditches.variables import Season
from regional_model.kernels.variables.declaration import Variable

RAIN = Variable("precipitation", "mm", "rain of the row", high=500)
PET = Variable("pet", "mm", "potential evapotranspiration of the row", high=25)
ENERGY_STEP = 300  # s: the regression of crusts was fitted to such intensities
OPENING_RAIN, OPENING_HOURS = 30.0, 36  # mm within so many hours that wake autumn's seeds (section 4.3)
HEAT = 25.0  # degC, above which two days end spring
MOST_DAYS = 36_525


@dataclass(frozen=True)
class Clock:
    days: np.ndarray
    edges: np.ndarray  # of the steps, in s since the first midnight
    storm_starts: np.ndarray  # the first step, and each on which a storm begins

    @property
    def times(self) -> np.ndarray:
        return self.days[0] + self.edges.astype("timedelta64[s]")

    @property
    def day_starts(self) -> np.ndarray:
        return np.searchsorted(self.edges, SECONDS_PER_DAY * np.arange(len(self.days)))


@dataclass(frozen=True)
class Weather:
    steps: np.ndarray  # STEP records
    days: np.ndarray  # variables.DAY records


@dataclass(frozen=True)
class Amounts:
    """Each falls evenly in the `duration` after its start. Rows may overlap, as the tips of a bucket do."""

    starts: np.ndarray  # s since the first midnight
    duration: float
    amounts: np.ndarray

    def until(self, times: np.ndarray) -> np.ndarray:
        ended, begun = (np.searchsorted(self.starts, moments, "right") for moments in (times - self.duration, times))
        total, timed = (np.append(0.0, np.cumsum(values)) for values in (self.amounts, self.amounts * self.starts))
        falling = (times * (total[begun] - total[ended]) - (timed[begun] - timed[ended])) / self.duration
        falling = np.where(times > np.append(self.starts, np.inf)[ended], falling, 0.0)  # not even by rounding
        return np.maximum.accumulate(total[ended] + falling)

    def between(self, edges: np.ndarray) -> np.ndarray:
        return np.diff(self.until(edges))


def read_weather(settings: DitchFile, with_weeds: bool, sources: Sources) -> tuple[Clock, dict[str | None, Weather]]:
    """By the station's name, with None for [weather]."""
    days = np.arange(np.datetime64(settings.run.start), np.datetime64(settings.run.end) + 1)
    if len(days) > MOST_DAYS:
        raise sources.error("run", f"lasts {len(days):,} days; expected at most {MOST_DAYS:,}")
    stations: dict[str | None, tuple[str, Station]] = {None: ("weather", settings.weather)}
    stations |= {name: (f"stations.{name}", one) for name, one in settings.stations.items()}
    rains = {
        name: _read_amounts(one.rain, f"{key}.rain", RAIN, days, one.rain.duration, sources)
        for name, (key, one) in stations.items()
    }
    if (minutes := max(settings.run.storm_step, *(rain.duration / 60 for rain in rains.values()))) > 10:
        sources.assume(f"Rain falls evenly through each {minutes:g} min, which understates runoff.")
    if with_weeds and settings.run.start.month in (11, 12, 1, 6):
        sources.assume("A run that begins in November to January, or in June, begins in a season of germination.")
    clock = make_clock(days, settings.run, list(rains.values()))
    return clock, {name: _on_clock(*stations[name], rain, clock, with_weeds, sources) for name, rain in rains.items()}


def make_clock(days: np.ndarray, run: DitchRun, rains: list[Amounts]) -> Clock:
    """Section 7.2."""
    coarse, parts = (
        60.0 * run.dry_step * np.arange(len(days) * 1440 // run.dry_step + 1),
        run.dry_step // run.storm_step,
    )
    is_wet = np.any([rain.between(coarse) > 0 for rain in rains], axis=0)
    is_storm = np.convolve(is_wet, np.ones(1 + int(np.ceil(60 * run.recession / run.dry_step))))[: len(is_wet)] > 0
    lengths = np.repeat(np.where(is_storm, run.storm_step, run.dry_step), np.where(is_storm, parts, 1))
    edges = 60.0 * np.append(0, np.cumsum(lengths))
    begins = coarse[:-1][is_storm & ~np.append(False, is_storm[:-1])]
    return Clock(days, edges, np.union1d([0], np.searchsorted(edges, begins)))


def _read_amounts(
    section: Series, key: str, variable: Variable, days: np.ndarray, minutes: float | None, sources: Sources
) -> Amounts:
    table = read_series(section, key, sources, [variable], row_seconds=minutes and round(60 * minutes))  # type: ignore[arg-type]
    starts, step = (table["time"].to_numpy() - days[0]) / np.timedelta64(1, "s"), table.attrs["step"]
    if minutes is None and (starts[0] > 0 or starts[-1] + step < SECONDS_PER_DAY * len(days)):
        first, last = table["time"].to_numpy()[[0, -1]].astype("datetime64[m]")
        raise sources.error(f"{key}.file", f"covers {first} to {last}; expected all of {days[0]} to {days[-1]}")
    values = table[variable.name].to_numpy()
    kept = (values > 0) & (starts + step > 0) & (starts < SECONDS_PER_DAY * len(days))
    if variable is RAIN and not kept.any():
        sources.assume(f"No rain falls during the run ({section.file}).")
    return Amounts(starts[kept], step, values[kept])


def _on_clock(key: str, station: Station, rain: Amounts, clock: Clock, with_weeds: bool, sources: Sources) -> Weather:
    daily = read_days(station.daily, f"{key}.daily", clock.days, sources, with_pet=station.pet is None)
    steps, blocks = np.zeros(len(clock.edges) - 1, variables.STEP), np.arange(0.0, clock.edges[-1] + 1, ENERGY_STEP)
    steps["hours"], steps["day"] = np.diff(clock.edges) / SECONDS_PER_HOUR, clock.edges[:-1] // SECONDS_PER_DAY
    steps["rain"] = rain.between(clock.edges)
    energy = rain_energy(rain.between(blocks), ENERGY_STEP / SECONDS_PER_HOUR)
    steps["energy"] = np.diff(np.interp(clock.edges, blocks, np.append(0.0, energy.cumsum())))
    if station.pet is None:
        steps["pet"] = over_daylight(daily["pet"].to_numpy(), clock.days, clock.times)
    else:
        steps["pet"] = _read_amounts(station.pet, f"{key}.pet", PET, clock.days, None, sources).between(clock.edges)
    days = np.zeros(len(clock.days), variables.DAY)
    if with_weeds:
        _add_growing_days(days, daily, rain, key, sources)
    return Weather(steps, days)


def _add_growing_days(days: np.ndarray, daily: xr.Dataset, rain: Amounts, key: str, sources: Sources) -> None:
    if lacking := [name for name in ("tmin", "tmax", "radiation") if name not in daily]:
        raise sources.error(f"{key}.daily.file", f"has no column {', '.join(lacking)}, which weeds need")
    days["temperature"], days["radiation"] = (daily["tmin"] + daily["tmax"]) / 2, daily["radiation"]
    hours = SECONDS_PER_HOUR * np.arange(1.0, 24 * len(days) + 1)
    wettest = (rain.until(hours) - rain.until(hours - OPENING_HOURS * SECONDS_PER_HOUR)).reshape(-1, 24).max(axis=1)
    days["season"] = germination_seasons(daily.indexes["time"], days["temperature"], wettest)


def germination_seasons(dates: pd.DatetimeIndex, temperature: np.ndarray, wettest: np.ndarray) -> list[Season]:
    """Section 4.3. `wettest` is the most rain in the 36 h up to any hour of the day."""
    season = {1: Season.AUTUMN, 6: Season.SPRING, 11: Season.AUTUMN, 12: Season.AUTUMN}.get(dates[0].month, Season.NONE)
    seasons, was_hot = [], False
    for month, is_hot, rain in zip(dates.month, temperature > HEAT, wettest, strict=True):
        if 2 <= month <= 5:
            season = Season.SPRING
        elif season == Season.SPRING and (month >= 9 or (is_hot and was_hot)):
            season = Season.NONE
        if season == Season.NONE and (month >= 9 or month == 1) and rain > OPENING_RAIN:
            season = Season.AUTUMN
        seasons.append(season)
        was_hot = is_hot
    return seasons
