"""The canopy model's table of weather, checked and completed."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import xarray as xr

from regional_model.config.canopy import CanopyFile
from regional_model.inputs.durations import SECONDS_PER_DAY, SECONDS_PER_HOUR
from regional_model.inputs.series import read_series
from regional_model.inputs.sources import Sources
from regional_model.inputs.weather.physics import clear_sky_radiation, extraterrestrial_radiation, saturation_pressure
from regional_model.kernels.variables.declaration import Variable
from regional_model.kernels.water.potential import net_longwave

LONGEST_STEP = 3600  # s
WATTS = 1e6 / SECONDS_PER_DAY  # W/m2 in 1 MJ/m2/d
MOISTEST = 1.05  # relative humidity that a wet sensor may show
DIMMEST = 0.01  # share of the sunlight above the air that even the darkest days exceed
NEEDED_COLUMNS = (
    Variable("air_temperature", "degC", "at the reference height", low=-40, high=55),
    Variable("wind_speed", "m/s", "at the reference height", high=50),
    Variable("global_radiation", "W/m**2", "sunlight; a sensor's offset below 0 counts as 0", low=-20, high=1500),
    Variable("precipitation", "mm", "rain in the step", high=200),
)
OTHER_COLUMNS = (
    Variable("relative_humidity", "1", "this or the next is needed", high=MOISTEST),
    Variable("vapour_pressure", "kPa", "of water, at the reference height", high=8),
    Variable("net_radiation", "W/m**2", "over the crop; by default estimated", low=-200, high=1200),
    Variable("deep_temperature", "degC", "in place of soil.deep_temperature", low=-30, high=45),
    Variable("crop_height", "m", "in place of crop.height", low=0.03, high=50),
    Variable("leaf_area_index", "1", "in place of crop.leaf_area_index", low=0.05, high=10),
)


def air_column(substance: str) -> Variable:
    return Variable(f"{substance}_in_air", "ug/m3", "its vapour at the reference height; by default none", high=1e4)


def read_weather(settings: CanopyFile, substances: Iterable[str], sources: Sources) -> xr.Dataset:
    """With `vapour_pressure`, and as `radiation` the net radiation, measured or of a surface as warm as the air."""
    for name in ("air_temperature", "deep_temperature"):
        if (unit := settings.weather.units.get(name, "degC")) != "degC":  # a factor cannot move a scale's zero
            raise sources.error(f"weather.units.{name}", f"is {unit!r}; expected temperatures in degC")
    optional = [*OTHER_COLUMNS, *map(air_column, substances)]
    weather = read_series(settings.weather, "weather", sources, NEEDED_COLUMNS, optional)
    if weather.step > LONGEST_STEP:
        raise sources.error("weather.file", f"has steps of {weather.step / 60:g} min; expected an hour or less")
    weather["vapour_pressure"] = _vapour_pressure(weather, sources)
    calm = settings.processes.least_wind
    for name, least, sentence in (
        ("wind_speed", calm, f"The wind is raised to {calm:g} m/s (processes.least_wind)"),
        ("global_radiation", 0.0, "Negative global radiation is taken as 0"),
    ):
        note_steps(weather[name] < least, sentence, sources)
        weather[name] = weather[name].clip(least)
    measured = "net_radiation" in weather
    return weather.assign(radiation=weather["net_radiation"] if measured else _estimate(weather, settings, sources))


def note_steps(chosen: xr.DataArray, sentence: str, sources: Sources) -> None:
    if chosen.any():
        sources.assume(f"{sentence} in {int(chosen.sum()):,} of {chosen.size:,} steps.")


def first_time(chosen: xr.DataArray) -> pd.Timestamp:
    return pd.Timestamp(chosen["time"].to_numpy()[chosen.to_numpy().argmax()])


def _vapour_pressure(weather: xr.Dataset, sources: Sources) -> xr.DataArray:
    if ("relative_humidity" in weather) == ("vapour_pressure" in weather):
        raise sources.error("weather.file", "expected one column of humidity: relative_humidity or vapour_pressure")
    saturated = weather["air_temperature"].copy(data=saturation_pressure(weather["air_temperature"].to_numpy()))
    humidity = (
        weather["relative_humidity"] if "relative_humidity" in weather else weather["vapour_pressure"] / saturated
    )
    if (wrong := humidity > MOISTEST).any():
        time = first_time(wrong)
        raise sources.error(
            "weather.file",
            f"vapour_pressure = {float(weather['vapour_pressure'].loc[time]):g} kPa at {time}; "
            f"expected at most the {float(saturated.loc[time]):.2f} of saturated air",
        )
    note_steps(humidity > 1, "Air that is moister than saturated is taken as saturated", sources)
    return saturated * humidity.clip(max=1)


def _estimate(weather: xr.Dataset, settings: CanopyFile, sources: Sources) -> xr.DataArray:
    """FAO-56, eq. 37 to 40. The clouds follow from the sunlight of the 24 hours around a step, so no clock matters."""
    site, count, sunlight = settings.site, round(SECONDS_PER_DAY / weather.step), weather["global_radiation"]
    if site.latitude is None:
        raise sources.error("site.latitude", "is needed to estimate net radiation, since the weather has none")
    if sunlight.size < count:
        hours = sunlight.size * weather.step / SECONDS_PER_HOUR
        raise sources.error("weather.file", f"covers {hours:g} h; expected 24 or more, or a column net_radiation")
    daily = sunlight.copy(data=sunlight.to_series().rolling(count, center=True).mean().bfill().ffill())
    top = daily.copy(data=WATTS * extraterrestrial_radiation(weather["time"].to_numpy(), site.latitude))
    # The margins are for twilight, around the polar night.
    if (wrong := (daily > top + 10) | (daily.max() < DIMMEST * (top.max() - 50))).any():
        time = first_time(wrong)
        raise sources.error(
            "weather.file",
            f"global_radiation averages {float(daily.loc[time]):.3g} W/m2 in the day around {time}, of "
            f"{float(top.loc[time]):.0f} above the atmosphere; check its unit and site.latitude",
        )
    air, vapour = weather["air_temperature"].to_numpy(), weather["vapour_pressure"].to_numpy()
    clear = clear_sky_radiation(top.to_numpy(), site.elevation)
    lost = WATTS * np.vectorize(net_longwave)(air, air, vapour, daily.to_numpy(), clear)
    sources.assume("Net radiation is estimated from global radiation, humidity and the simulated temperatures.")
    return (1 - settings.crop.albedo) * sunlight - lost
