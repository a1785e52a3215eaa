"""From a file's crop, soil and weather to the simulated steps of the energy balance."""

import numpy as np
import xarray as xr

from regional_model.config.canopy import CanopyFile
from regional_model.events.canopy.weather import first_time, note_steps
from regional_model.inputs.sources import Sources
from regional_model.kernels.canopy.microclimate import AGREED, run_microclimate
from regional_model.kernels.canopy.soil import HEAT_LAYERS
from regional_model.kernels.canopy.variables import CANOPY_RESULTS, CANOPY_STEP, HEAT_LAYER, Stand
from regional_model.kernels.weather import air_pressure
from regional_model.standalone import opening_term, time_coordinate
from regional_model.store.run import result_attributes

DISPLACEMENT, ROUGHNESS = 2 / 3, 0.123  # shares of a crop's height (FAO-56, box 4)
AS_READ = ("air_temperature", "vapour_pressure", "wind_speed", "global_radiation", "precipitation", "radiation")
COLDEST = 25.0  # K below the air, which no leaf reaches


def describe_stand(settings: CanopyFile, weather: xr.Dataset) -> Stand:
    keys = dict(settings.site) | dict(settings.crop) | dict(settings.soil) | dict(settings.processes)
    keys |= {
        "step": float(weather.step),
        "pressure": air_pressure(settings.site.elevation),
        "measured_radiation": "net_radiation" in weather,
        "soil_roughness": settings.soil.roughness,
        "heat_capacity": 1e6 * settings.soil.heat_capacity,
    }
    return Stand(*(keys[name] for name in Stand._fields))


def prepare_steps(settings: CanopyFile, weather: xr.Dataset, sources: Sources) -> np.ndarray:
    """The opening state, and then each step's drivers."""
    steps, soil = np.zeros(weather.sizes["time"] + 1, CANOPY_STEP), settings.soil
    for name, values in (dict(weather[list(AS_READ)]) | _surface(settings, weather, sources)).items():
        steps[str(name)][1:] = values
    dry, moisture = soil.initial_dry_layer, soil.opening_moisture
    steps["dry_layer"][0], steps["soil_moisture"][0] = dry, moisture
    steps["soil_water"][0] = soil.bulk_density * (dry * soil.dry_moisture + (soil.depth - dry) * moisture)
    if soil.initial_moisture is None:
        sources.assume("The soil starts at field capacity.")
    return steps


def simulate_microclimate(steps: np.ndarray, stand: Stand, times: np.ndarray, sources: Sources) -> xr.Dataset:
    """Fill `steps`, and return them as results."""
    run_microclimate(steps, stand, np.zeros(HEAT_LAYERS, HEAT_LAYER))
    time = time_coordinate(times.astype("datetime64[ns]"))
    variables = {one.name: ("time", steps[one.name][1:].copy(), result_attributes(one)) for one in CANOPY_RESULTS}
    results = xr.Dataset(variables, {"time": time})
    opening = opening_term("water", "mm", "all water stored before the first step")
    results["initial_water"] = (), steps["soil_water"][0], opening

    if (dried := (results["dry_layer"] >= stand.depth) | (results["soil_moisture"] <= stand.dry_moisture)).any():
        raise sources.error("soil", f"dries out at {first_time(dried)}; check its depth and moistures, and the rain")
    if stand.measured_radiation and (cold := results["leaf_temperature"] < results["air_temperature"] - COLDEST).any():
        step = results.sel(time=first_time(cold))
        raise sources.error(
            "weather.file",
            f"net_radiation = {float(step['net_radiation']):g} W/m2 at {first_time(cold)} would cool the leaves by "
            f"over {COLDEST:g} K in {float(step['wind_speed']):g} m/s of wind; "
            "check both, or raise processes.least_wind",
        )
    sentence = f"The stability is held at {stand.most_stable:g} (processes.most_stable)"
    note_steps(results["stability"] > stand.most_stable - AGREED, sentence, sources)
    note_steps(results["leaf_temperature"] < 0, "Nothing freezes, though the leaves are below 0 degC", sources)
    return results


def _surface(settings: CanopyFile, weather: xr.Dataset, sources: Sources) -> dict[str, xr.DataArray]:
    """What may be a key or a column, and the heights of the wind's profile."""
    crop, soil, air = settings.crop, settings.soil, weather["air_temperature"]

    def either(key: str, value: float | None, column: str) -> xr.DataArray:
        if value is not None and column in weather:
            raise sources.error(key, f"is {value:g}, but the weather has a column {column} too; keep one")
        if value is None and column not in weather:
            raise sources.error(key, f"is missing; give it, or a column {column} in the weather")
        return weather[column] if value is None else xr.full_like(air, value)

    deep = soil.deep_temperature
    if deep is None and "deep_temperature" not in weather:
        deep = float(air.mean())
        sources.assume(f"The deep soil has the mean temperature of the air, {deep:.1f} degC.")
    height = either("crop.height", crop.height, "crop_height")
    displacement = DISPLACEMENT * height if crop.displacement is None else xr.full_like(air, crop.displacement)
    roughness = ROUGHNESS * height if crop.roughness is None else xr.full_like(air, crop.roughness)
    source = "the crop's displacement plus roughness", displacement + roughness
    top = "the crop's height", height
    ground = "soil.roughness", xr.full_like(air, soil.roughness)
    mast = "site.reference_height", xr.full_like(air, settings.site.reference_height)
    for (lower, low), (upper, high) in ((ground, source), (source, top), (top, mast)):
        if (wrong := low >= high).any():
            time = first_time(wrong)
            when = f" at {time}" * ("crop_height" in weather)
            values = f"{float(low.loc[time]):.4g} m{when}; expected less than {upper}, {float(high.loc[time]):.4g} m"
            raise sources.error("crop", f"{lower} is {values}")
    return {
        "height": height,
        "displacement": displacement,
        "roughness": roughness,
        "leaf_area_index": either("crop.leaf_area_index", crop.leaf_area_index, "leaf_area_index"),
        "deep_temperature": either("soil.deep_temperature", deep, "deep_temperature"),
    }
