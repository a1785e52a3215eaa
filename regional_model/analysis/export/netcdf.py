"""NetCDF that follows the CF conventions."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from regional_model.inputs.durations import SECONDS_PER_DAY, SECONDS_PER_HOUR

AXES = ("time", "day", "y", "x")  # which CF wants last


def write_netcdf(results: xr.Dataset, path: Path) -> None:
    results = results.drop_encoding().transpose(..., *AXES, missing_dims="ignore").copy()
    encoding: dict[Any, dict[str, Any]] = {}
    for name in list(results.dims):
        if name in results.coords and results[name].dtype.kind in "UOT":  # CF's coordinates are numbers
            labels = results[name].to_numpy().astype(object)
            results = results.drop_vars([name]).assign_coords({f"{name}_name": (name, labels)})
    results = results.assign({name: v.astype(object) for name, v in results.items() if v.dtype.kind in "UT"})
    for name, values in results.variables.items():
        if "flag_values" in values.attrs:
            values.attrs["flag_values"] = np.array(values.attrs["flag_values"], values.dtype)
        values.attrs.setdefault("long_name", str(name).replace("_", " "))
        if values.dtype.kind in "UOT":
            values.attrs.pop("units", None)
        elif values.dtype.kind == "M":
            values.attrs |= {"standard_name": "time", "axis": "T", "units_metadata": "leap_seconds: none"}
            first = values.to_numpy()[0].astype("datetime64[D]")
            encoding[name] = {"units": f"days since {first}", "dtype": "f8", "_FillValue": None, "calendar": "standard"}
        elif name in results.dims:
            encoding[name] = {"_FillValue": None}
        elif values.ndim:
            encoding[name] = {"zlib": True, "complevel": 3}
    if "spatial_ref" in results.coords:
        results = results.reset_coords("spatial_ref")
    for axis in {"time", "day"} & set(results.dims):
        if (lengths := _lengths(results, axis)) is not None:
            starts, results[axis].attrs["bounds"] = results[axis].to_numpy(), f"{axis}_bounds"
            results[f"{axis}_bounds"] = (axis, "bound"), np.column_stack([starts, starts + lengths])
            encoding[f"{axis}_bounds"] = encoding[axis]
    results.attrs |= {"Conventions": "CF-1.11", "history": f"exported by {results.attrs['source']}"}
    results.to_netcdf(path, engine="netcdf4", encoding=encoding)


def _lengths(results: xr.Dataset, axis: str) -> np.ndarray | None:
    """Of the periods, which begin at their time stamps."""
    for name, seconds in (("days", SECONDS_PER_DAY), ("hours", SECONDS_PER_HOUR)):
        if name in results and results[name].dims == (axis,):
            return np.round(seconds * results[name].to_numpy()).astype("timedelta64[s]")
    steps = np.unique(np.diff(results[axis].to_numpy()))
    return np.repeat(steps, results.sizes[axis]) if len(steps) == 1 else None
