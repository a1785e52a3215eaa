"""What the grid holds by cell, patch and unit: each variable's unit and description."""

import pandas as pd
import xarray as xr

from regional_model.store.grid import IDS_PER_CELL

DESCRIPTIONS = {
    "cell": ("1", "id of the cell: row * columns + column"),
    "x": ("m", "x of the cell's centre"),
    "y": ("m", "y of the cell's centre"),
    "area": ("m2", "area inside the region"),
    "latitude": ("degrees_north", "latitude of the cell's centre"),
    "longitude": ("degrees_east", "longitude of the cell's centre"),
    "elevation": ("m", "mean elevation"),
    "slope": ("m/m", "mean slope"),
    "slope_length": ("m", "mean slope length"),
    "ls_factor": ("1", "USLE topographic factor"),
    "land_use": ("1", "land use on the map"),
    "rotation": ("1", "rotation that a map gives; empty for the land use's own"),
    "soil": ("1", "index of the soil"),
    "geology": ("1", "index of the subsoil"),
    "slope_class": ("1", "slope class under option 4, else 0"),
    "water_table_depth": ("m", "depth of the water table below the surface"),
    "unit": ("1", f"id of the unit: its cell's id times {IDS_PER_CELL}, plus its place in the cell"),
    "history": ("1", "the unit's rows in the group histories"),
    "census_zone": ("1", "index of its zone in the group census; -1 for none"),
    "erodibility": ("1", "USLE K at the start, in US units"),
    "strip_width": ("m", "width of a buffer strip; 0 for other units"),
    "above_strip": ("1", "share of the unit that drains to the strips of its cell"),
    "inhabitants": ("ha-1", "mapped people whose waste water the unit takes"),
    "sanitation": ("1", "index of their sanitation"),
}
NAMES = ("land_use", "rotation")  # the others are numbers


def described(frame: pd.DataFrame, dimension: str) -> xr.Dataset:
    variables = {}
    for name in frame:
        unit, description = DESCRIPTIONS[name]
        values = frame[name].to_numpy(str if name in NAMES else None)
        variables[name] = dimension, values, {"units": unit, "long_name": description}
    return xr.Dataset(variables)
