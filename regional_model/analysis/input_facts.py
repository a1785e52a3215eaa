"""The figures by which to judge whether a region's inputs were read as they were meant."""

import numpy as np
import pandas as pd
import xarray as xr

from regional_model.grid.build import Inputs
from regional_model.grid.cells import cell_places
from regional_model.grid.pieces import majority, weighted_mean
from regional_model.grid.steps import MISSING, or_else
from regional_model.inputs.durations import DAYS_PER_YEAR, SECONDS_PER_DAY
from regional_model.inputs.observations import as_rows


def describe_cells(inputs: Inputs) -> xr.Dataset:
    """With only those variables that could be read."""
    landscape = inputs.landscape
    if landscape.region is MISSING:
        return xr.Dataset()
    cells = cell_places(landscape.region) if landscape.cells is MISSING else landscape.cells.copy()

    def add(name: str, values: pd.Series | np.ndarray, unit: str, description: str) -> None:
        cells[name] = ("cell", np.asarray(values), {"units": unit, "long_name": description})

    if landscape.patches is not MISSING:
        patches = landscape.patches.to_dataframe()
        add("land_use", majority(patches, ["cell"], "land_use").to_numpy(str), "1", "main land use")
        depth = weighted_mean(patches, ["cell"], "water_table_depth")
        add("water_table_depth", depth, "m", "mean depth of the water table")
        if (soils := landscape.soils) is not MISSING:
            thickness = np.diff(soils["bottom"].to_numpy(), axis=1, prepend=0.0)
            water = ((soils["field_capacity"] - soils["wilting_point"]).to_numpy() * thickness).sum(axis=1)
            patches["water"] = water[patches["soil"]]
            add("available_water", weighted_mean(patches, ["cell"], "water"), "mm", "available water of the soil")
    if inputs.exposure is not MISSING:
        weather, exposure = inputs.weather.mean("time"), inputs.exposure
        site = exposure["site"].to_numpy()
        rain = DAYS_PER_YEAR * weather["precipitation"].to_numpy()[site] * exposure["precipitation_factor"].to_numpy()
        warmth = (weather["tmin"] + weather["tmax"]).to_numpy()[site] / 2 + exposure["temperature_offset"].to_numpy()
        add("precipitation", rain, "mm/yr", "mean precipitation")
        add("temperature", warmth, "degC", "mean temperature")
    return cells


def land_use_shares(inputs: Inputs) -> pd.Series:
    """In per cent, the largest first."""
    areas = inputs.landscape.patches.to_dataframe().groupby("land_use")["area"].sum()
    return (100 * areas / areas.sum()).sort_values(ascending=False)


def regional_weather(inputs: Inputs) -> pd.DataFrame:
    """Daily means over the region of precipitation, tmin, tmax and any given pet."""
    weather, exposure, area = inputs.weather, inputs.exposure, inputs.landscape.region.area

    def mean(name: str, factor: float | np.ndarray = 1.0) -> np.ndarray:
        weights = np.bincount(exposure["site"], factor * area / area.sum(), weather.sizes["site"])
        return weather[name].to_numpy() @ weights.astype(np.float32)

    offset = np.average(exposure["temperature_offset"], weights=area)
    series = {name: mean(name) + offset for name in ("tmin", "tmax")}
    series["precipitation"] = mean("precipitation", exposure["precipitation_factor"].to_numpy())
    if "pet" in weather:
        series["pet"] = mean("pet")
    return pd.DataFrame(series, weather.indexes["time"])


def measured_runoff(inputs: Inputs) -> dict[str, pd.Series]:
    """By gauge, in mm/day over the land that it drains in the region."""
    if inputs.network is MISSING or not or_else(inputs.observations, xr.Dataset()):
        return {}
    network, rows = inputs.network, as_rows(inputs.observations)
    found = {}
    for name, own in rows[rows["variable"] == "discharge"].groupby("place"):
        area = network["drained_area"].to_numpy()[int(network["gauge_reach"].sel(gauge=name))]
        found[str(name)] = own.groupby("date")["value"].mean() * (1000 * SECONDS_PER_DAY) / area
    return found


def facts(inputs: Inputs, cells: xr.Dataset) -> list[str]:
    landscape, lines = inputs.landscape, []

    def spread(name: str, form: str, unit: str, scale: float = 1.0) -> str:
        values = scale * cells[name].to_numpy()
        mean = np.average(values, weights=cells["area"])
        return f"{mean:{form}} {unit} ({values.min():{form}} to {values.max():{form}})"

    if landscape.region is not MISSING:
        units = "" if inputs.grid is MISSING else f", {inputs.grid.units.sizes['unit']:,} units"
        lines.append(
            f"Mesh: {landscape.region.area.sum() / 1e6:,.1f} km2 in {cells.sizes['cell']:,} cells of "
            f"{landscape.cell_size:g} m{units}; {landscape.crs.name}"
        )
    if "elevation" in cells:
        lines.append(f"Terrain: elevation {spread('elevation', '.0f', 'm')}, slope {spread('slope', '.1f', '%', 100)}")
    if "land_use" in cells:
        lines.append("Land: " + ", ".join(f"{use} {share:.1f} %" for use, share in land_use_shares(inputs).items()))
    if "available_water" in cells:
        lines.append(f"Soils: {landscape.soils.sizes['soil']:,}, that hold {spread('available_water', '.0f', 'mm')}")
    if "precipitation" in cells:
        first, last = inputs.weather.indexes["time"][[0, -1]]
        lines.append(
            f"Weather: {first:%Y-%m-%d} to {last:%Y-%m-%d}, precipitation {spread('precipitation', '.0f', 'mm/yr')}, "
            f"temperature {spread('temperature', '.1f', 'degC')}"
        )
    layers = {name: layer for name, layer in or_else(landscape.zones, {}).items() if layer is not MISSING}
    if layers:
        lines.append("Zones: " + ", ".join(f"{name} {layer.sizes['zone']:,}" for name, layer in layers.items()))
    if or_else(inputs.network, xr.Dataset()):
        kinds = [kind for kind in ("reach", "aquifer", "gauge", "lake", "inflow") if kind in inputs.network.dims]
        counts = (f"{kind}{'es' if kind == 'reach' else 's'} {inputs.network.sizes[kind]:,}" for kind in kinds)
        lines.append(f"Rivers: {', '.join(counts)}")
    for name, runoff in measured_runoff(inputs).items():
        first, last = runoff.index[[0, -1]]
        lines.append(
            f"Discharge at {name}: {DAYS_PER_YEAR * runoff.mean():,.0f} mm/yr on {len(runoff):,} days from "
            f"{first:%Y-%m-%d} to {last:%Y-%m-%d}"
        )
        if "precipitation" in cells and DAYS_PER_YEAR * runoff.mean() > cells["precipitation"].max():
            lines[-1] += "; MORE THAN FALLS ANYWHERE: check its unit, its place, and any river from outside"
    return lines
