"""Opening a finished run."""

from pathlib import Path

import xarray as xr

from regional_model.store.common import open_tree, require_store
from regional_model.store.location import Location


def open_run(path: str | Path) -> xr.DataTree:
    """A finished run store, read lazily: `cells`, `zones/<layer>` and `state`. Or that of another command."""
    require_store(store := Location.of(path), "run", "sweep", "field", "lake", "drain", "canopy", "ditches")
    return open_tree(store)


def opened(run: xr.DataTree | str | Path) -> xr.DataTree:
    return run if isinstance(run, xr.DataTree) else open_run(run)


def geotransform(cells: xr.Dataset) -> list[float]:
    """GDAL's six numbers: west, cell size, 0, north, 0 and the negative size, in m."""
    return [float(number) for number in cells["spatial_ref"].attrs["GeoTransform"].split()]


def cell_size(cells: xr.Dataset) -> float:
    """In m."""
    return geotransform(cells)[1]
