"""Rain, PET and any given flows, row by row."""

import numpy as np
import xarray as xr

from regional_model.config.drain import DrainFile, DrainRun
from regional_model.events.pet import spread_pet
from regional_model.inputs.durations import SECONDS_PER_DAY, SECONDS_PER_HOUR
from regional_model.inputs.series import read_series
from regional_model.inputs.sources import Sources
from regional_model.kernels.variables.declaration import Variable

RAIN = Variable("precipitation", "mm", "rain in the step", high=500)
PET = Variable("pet", "mm", "potential evapotranspiration in the step", high=25)
FLOWS = (
    Variable("surface_runoff", "mm", "runoff in the step, which then carries the solutes", high=500),
    Variable("drain_flow", "mm", "drain flow in the step, likewise", high=500),
    Variable("seepage", "mm", "seepage in the step, likewise", high=500),
)
WEATHER_COLUMNS = (RAIN, PET, *FLOWS)
MOST_PET = 3.0  # mm/h, well above what the sun can evaporate


def simulates_water(weather: xr.Dataset) -> bool:
    return not ("surface_runoff" in weather and "drain_flow" in weather)


def read_weather(settings: DrainFile, sources: Sources) -> xr.Dataset:
    """mm in each row of the run, by `time`, with the attribute `step` in seconds."""
    weather = read_series(settings.weather, "weather", sources, [RAIN], [PET, *FLOWS])
    hours = weather.attrs["step"] / SECONDS_PER_HOUR
    if hours > 24:
        raise sources.error("weather.file", f"its rows are {hours:g} h apart; expected an hour or less, and 24 at most")
    if hours > 1:
        sources.assume(f"Rain falls evenly through each {hours:g} h, which understates runoff and all peaks.")
    weather = _within(weather, settings.run, sources)
    if not simulates_water(weather):
        sources.assume("Runoff and drain flow are the weather table's: no water is simulated, and no PET is used.")
        if "seepage" not in weather:
            sources.assume("There is no seepage, since the weather table has no such column.")
    elif ("pet" in weather) == (settings.pet is not None):
        fault = "is given beside the weather's column pet; keep one" if settings.pet else "is missing"
        ways = "a column pet in the weather, a daily table as [pet], or columns drain_flow and surface_runoff"
        raise sources.error("pet", fault if settings.pet else f"{fault}; expected {ways}")
    elif settings.pet is not None:
        weather["pet"] = "time", spread_pet(settings.pet, weather["time"].to_numpy(), weather.attrs["step"], sources)
    elif (highest := weather["pet"][weather["pet"].argmax("time")]) > MOST_PET * hours:
        raise sources.error(
            "weather.file",
            f"pet is {float(highest):g} mm in the {hours:g} h from {highest['time'].to_numpy()}; expected at most "
            f"{MOST_PET * hours:g}. Daily amounts go into a table of their own, [pet]",
        )
    return weather


def _within(weather: xr.Dataset, run: DrainRun, sources: Sources) -> xr.Dataset:
    times = weather["time"].to_numpy()
    first, last = times[0], times[-1] + np.timedelta64(weather.attrs["step"], "s")
    start = first if run.start is None else np.datetime64(run.start, "s")
    end = last if run.end is None else np.datetime64(run.end, "s") + np.timedelta64(SECONDS_PER_DAY, "s")
    for key, inside in (("start", first <= start < last), ("end", first < end <= last)):
        if not inside:
            raise sources.error(f"run.{key}", f"{getattr(run, key)} is not within the weather, {first} to {last}")
    if not (chosen := (times >= start) & (times < end)).any():
        raise sources.error("run", f"has no row of the weather from {start} to {end}; expected a later end")
    return weather.isel(time=chosen)
