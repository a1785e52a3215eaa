"""Daily PET, given or estimated, spread over the hours of daylight."""

import numpy as np
import xarray as xr

from regional_model.config.series import DailyPet, Series
from regional_model.inputs.durations import SECONDS_PER_DAY, SECONDS_PER_HOUR
from regional_model.inputs.series import read_series
from regional_model.inputs.sources import Sources
from regional_model.inputs.weather.physics import (
    clear_sky_radiation,
    extraterrestrial_radiation,
    mean_saturation_pressure,
)
from regional_model.kernels.variables.declaration import Variable
from regional_model.kernels.water.potential import hargreaves, net_longwave, penman_monteith
from regional_model.kernels.weather import air_pressure

DAYTIME = (7, 19)  # h (Branger et al. 2009, section 3.3)
# The reference grass of FAO-56.
ALBEDO, AIR_RESISTANCE, CANOPY_RESISTANCE = 0.23, 208.0, 70.0  # s/m at a wind of 1 m/s, and s/m

PET_COLUMNS = (
    Variable("pet", "mm", "potential evapotranspiration of the day", high=25),
    Variable("tmin", "degC", "lowest temperature, to estimate it from", low=-70, high=50),
    Variable("tmax", "degC", "highest temperature", low=-70, high=60),
    Variable("radiation", "MJ/m^2", "global radiation", high=50),
    Variable("vapour_pressure", "kPa", "of the air", high=8),
    Variable("wind_speed", "m/s", "at 2 m", high=50),
)
FOR_PENMAN = ("radiation", "vapour_pressure", "wind_speed")


def spread_pet(section: DailyPet, times: np.ndarray, step: int, sources: Sources) -> np.ndarray:
    """mm in the `step` seconds after each of `times`."""
    edges = np.append(times, times[-1] + np.timedelta64(step, "s")).astype("datetime64[s]")
    days = np.arange(edges[0].astype("datetime64[D]"), (edges[-1] - 1).astype("datetime64[D]") + 1)
    return over_daylight(read_days(section, "pet", days, sources)["pet"].to_numpy(), days, edges)


def over_daylight(pet: np.ndarray, days: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """mm between the `edges`, which are in seconds, from those of the `days`."""
    knots = (SECONDS_PER_DAY * np.arange(len(days))[:, None] + SECONDS_PER_HOUR * np.array(DAYTIME)).ravel()
    so_far = np.repeat(np.append(0.0, pet.cumsum()), 2)[1:-1]
    return np.diff(np.interp((edges - days[0]).astype(float), knots, so_far))


def read_days(section: DailyPet, key: str, days: np.ndarray, sources: Sources, with_pet: bool = True) -> xr.Dataset:
    """The table's rows for these days, with an estimate of PET where it is wanted and lacking."""
    columns = {"time": "date"} | {"time" if ours == "date" else ours: name for ours, name in section.columns.items()}
    daily = read_series(Series(file=section.file, columns=columns, units=section.units), key, sources, [], PET_COLUMNS)
    if daily.attrs["step"] != SECONDS_PER_DAY:
        raise sources.error(
            f"{key}.file", f"its rows are {daily.attrs['step'] / SECONDS_PER_HOUR:g} h apart; expected one a day"
        )
    dates = daily["time"].to_numpy().astype("datetime64[D]")
    if days[0] < dates[0] or days[-1] > dates[-1]:
        raise sources.error(f"{key}.file", f"covers {dates[0]} to {dates[-1]}; expected {days[0]} to {days[-1]}")
    daily = daily.isel(time=(days - dates[0]).astype(int))
    if with_pet and "pet" not in daily:
        daily["pet"] = "time", _estimate(daily, section, key, sources)
    return daily


def _estimate(daily: xr.Dataset, section: DailyPet, key: str, sources: Sources) -> np.ndarray:
    if "tmin" not in daily or "tmax" not in daily:
        raise sources.error(f"{key}.file", f"{section.file!r} has no column pet, nor tmin and tmax to estimate it from")
    if section.latitude is None:
        raise sources.error(f"{key}.latitude", f"is needed to estimate PET, since {section.file!r} has no column pet")
    dates, tmin, tmax = (daily[name].to_numpy() for name in ("time", "tmin", "tmax"))
    for day in np.flatnonzero(tmin > tmax)[:1]:
        date = dates[day].astype("datetime64[D]")
        raise sources.error(f"{key}.file", f"on {date}, tmin = {tmin[day]:g} is above tmax = {tmax[day]:g}")
    top = extraterrestrial_radiation(dates, section.latitude)
    if lacking := [name for name in FOR_PENMAN if name not in daily]:
        sources.assume(f"PET follows Hargreaves, since the daily table lacks {', '.join(lacking)}.")
        return np.vectorize(hargreaves)(top, tmin, tmax)

    if section.elevation is None:
        sources.assume("The field lies at sea level.")
    elevation = section.elevation or 0.0
    radiation, vapour, wind = (daily[name].to_numpy() for name in FOR_PENMAN)
    outgoing = np.vectorize(net_longwave)(tmin, tmax, vapour, radiation, clear_sky_radiation(top, elevation))
    energy, deficit = (1 - ALBEDO) * radiation - outgoing, np.maximum(mean_saturation_pressure(tmin, tmax) - vapour, 0)
    sources.assume("PET is that of reference grass, by Penman-Monteith.")
    return np.vectorize(penman_monteith)(
        energy, (tmin + tmax) / 2, deficit, air_pressure(elevation), wind / AIR_RESISTANCE, 1 / CANOPY_RESISTANCE
    )
