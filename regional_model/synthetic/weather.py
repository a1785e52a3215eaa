"""Seeded daily weather for the demo region, written as ordinary station tables.

One standard normal "storminess" a day, persistent and mostly shared between stations, decides whether it rains, how
much, and how cloudy it is. Radiation, temperature range and humidity follow from the cloud.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
from scipy import signal, special

from regional_model.inputs.durations import DAYS_PER_YEAR
from regional_model.inputs.weather.physics import (
    extraterrestrial_radiation,
    mean_saturation_pressure,
    saturation_pressure,
)

LATITUDE = 50.4  # degrees north
TEMPERATURE_GRADIENT = -6.0  # K/km
RAIN_SHAPE = 0.7  # of the gamma distribution of wet-day amounts
LABEL = "# Synthetic data from a seeded generator: not measurements.\n"


@dataclass(frozen=True)
class Station:
    name: str
    x: float  # m, in the region's CRS
    y: float
    elevation: float  # m
    climate: Literal["geer", "ardenne"]


@dataclass(frozen=True)
class Climate:
    precipitation: float  # mm a year
    temperature: float  # degC
    wet_day_share: float
    winter_rain: float  # relative excess of precipitation at midwinter
    clearness: float  # mean share of extraterrestrial radiation that reaches the ground
    wind_speed: float  # m/s at 2 m


# Precipitation and temperature are those of Sohier (2011), Table 5-1. The rest is chosen to give a grass reference
# evapotranspiration of about 620 and 560 mm a year.
CLIMATES = {
    "geer": Climate(810, 9.8, wet_day_share=0.52, winter_rain=0.0, clearness=0.405, wind_speed=2.7),
    "ardenne": Climate(1120, 7.7, wet_day_share=0.57, winter_rain=0.18, clearness=0.38, wind_speed=2.6),
}

SECTION = f"""\
# Daily weather, here from synthetic stations. NetCDF and Zarr grids work too: see docs/weather.md.
[weather]
stations = "weather/stations.csv"  # station, x, y (in the region's CRS unless `crs` is given), elevation
file = "weather/{{station}}.csv"     # a date column, and a column for each variable below
fill_gaps = false                  # true takes a missing value from the nearest station that has it
temperature_gradient = {TEMPERATURE_GRADIENT}        # K per km of height, from the station to the cell
# precipitation_gradient = 0.5     # likewise: 0.5 is 5 % more for each 100 m
# Mean of each month's largest rain in half an hour, mm, from January. Estimated if left out.
half_hour_rain = [2.8, 2.7, 3.3, 4.2, 7.0, 8.6, 9.3, 8.8, 6.2, 4.6, 3.5, 3.1]

# Precipitation and temperature (tmin and tmax, or tmean alone) are needed. What you leave out is estimated.
precipitation = {{ name = "precipitation_mm", unit = "mm" }}
tmin = {{ name = "tmin_c", unit = "degC" }}
tmax = {{ name = "tmax_c", unit = "degC" }}
radiation = {{ name = "radiation_mj_m2", unit = "MJ m-2" }}
relative_humidity = {{ name = "humidity_percent", unit = "%" }}
wind_speed = {{ name = "wind_m_s", unit = "m s-1", height = 2 }}
"""


def write_weather(folder: Path, stations: Sequence[Station], first_year: int, years: int, seed: int) -> str:
    """Write the tables under `folder`/weather, and return the [weather] section for a region.toml in `folder`."""
    days = np.arange(f"{first_year}-01-01", f"{first_year + years}-01-01", dtype="datetime64[D]")
    (folder / "weather").mkdir(parents=True, exist_ok=True)
    places = [(station.name, station.x, station.y, station.elevation) for station in stations]
    _write(folder / "weather/stations.csv", pd.DataFrame(places, columns=["station", "x", "y", "elevation"]))

    shared = _anomalies(np.random.default_rng([seed, 0]), len(days))
    for number, station in enumerate(stations, 1):
        own = _anomalies(np.random.default_rng([seed, number]), len(days))
        # A climate's temperature holds at the mean height of its stations.
        height = station.elevation - np.mean([s.elevation for s in stations if s.climate == station.climate])
        anomalies = np.sqrt(0.9) * shared + np.sqrt(0.1) * own
        table = _generate(days, CLIMATES[station.climate], TEMPERATURE_GRADIENT * float(height) / 1000, anomalies)
        _write(folder / f"weather/{station.name}.csv", table)
    return SECTION


def _write(path: Path, table: pd.DataFrame) -> None:
    path.write_text(LABEL + table.to_csv(index=False, lineterminator="\n"), encoding="utf-8")


def _anomalies(random: np.random.Generator, length: int) -> np.ndarray:
    """Standard normal series of storminess, cloud, warmth and wind, each with its own day-to-day persistence."""
    noise = random.standard_normal((length, 4)).T
    return np.array(
        [
            signal.lfilter([np.sqrt(1 - persistence**2)], [1, -persistence], series)
            for persistence, series in zip((0.55, 0.3, 0.8, 0.5), noise, strict=True)
        ]
    )


def _generate(days: np.ndarray, climate: Climate, warming: float, anomalies: np.ndarray) -> pd.DataFrame:
    storminess, cloud, warmth, gustiness = anomalies
    year_angle = 2 * np.pi * (days - days.astype("datetime64[Y]")).astype(int) / DAYS_PER_YEAR
    summer = -np.cos(year_angle - 0.35)  # -1 on 21 January, 1 half a year later
    high_sun = -np.cos(year_angle + 0.17)  # the same between the solstices

    wet_share = climate.wet_day_share - 0.06 * summer
    wet_day_rain = climate.precipitation / DAYS_PER_YEAR * (1 - climate.winter_rain * summer) / wet_share
    rank = np.maximum(1 - special.ndtr(-storminess) / wet_share, 0)  # among wet days; 0 on a dry one
    rain = special.gammaincinv(RAIN_SHAPE, rank) * wet_day_rain / RAIN_SHAPE

    sunniness = -0.65 * storminess - 0.76 * cloud
    clearness = 0.05 + 0.72 * special.expit(
        sunniness + 1.2 * special.logit((climate.clearness + 0.07 * high_sun - 0.05) / 0.72)
    )
    radiation = clearness * extraterrestrial_radiation(days, LATITUDE)

    # Clear skies bring heat in summer and frost in winter.
    tmean = climate.temperature + warming + 7.6 * summer + (2.9 - 0.4 * summer) * warmth + 1.3 * summer * sunniness
    temperature_range = 2.6 + 3.5 * clearness + 0.36 * radiation
    tmin, tmax = tmean - temperature_range / 2, tmean + temperature_range / 2
    dew_point = tmin + 0.9 + 0.6 * summer - 0.6 * sunniness
    humidity = np.minimum(saturation_pressure(dew_point) / mean_saturation_pressure(tmin, tmax), 0.99)
    wind = climate.wind_speed * (1 - 0.18 * summer) * np.exp(0.2 * storminess + 0.35 * gustiness - 0.08)
    return pd.DataFrame(
        {
            "date": days.astype(str),
            "precipitation_mm": rain.round(1),
            "tmin_c": tmin.round(1),
            "tmax_c": tmax.round(1),
            "radiation_mj_m2": radiation.round(2),
            "humidity_percent": (100 * humidity).round().astype(int),
            "wind_m_s": wind.round(1),
        }
    )
