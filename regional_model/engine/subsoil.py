"""Cutting each unit's subsoil into the layers of the vadose kernel."""

import numpy as np
import xarray as xr

from regional_model.inputs.units import NITROGEN_IN_NITRATE
from regional_model.kernels.variables.site import SUBSOIL
from regional_model.store.grid import Grid

THINNEST_COLUMN = 0.1  # m, under a soil that reaches the water table


def subsoil_under(grid: Grid, units: xr.Dataset, layers: int) -> dict[str, np.ndarray]:
    depth = units["water_table_depth"].to_numpy() - grid.soils["bottom"].to_numpy()[units["soil"].to_numpy(), -1] / 1000
    return layer_subsoil(grid.subsoils, units["geology"].to_numpy(), depth, layers)


def layer_subsoil(subsoils: xr.Dataset, geology: np.ndarray, depth: np.ndarray, layers: int) -> dict[str, np.ndarray]:
    """The kernel's fields, shaped (unit, layer), for columns `depth` m deep.

    Each stratum above the water table gets one layer, and a share of the others in line with its thickness.
    """
    depth = np.maximum(depth, THINNEST_COLUMN)[:, None]
    bases = np.minimum(np.cumsum(np.nan_to_num(subsoils["thickness"].to_numpy(), posinf=1e6)[geology], axis=1), depth)
    thickness = np.diff(bases, axis=1, prepend=0.0)
    present = np.cumsum(thickness > 0, axis=1)
    ends = np.rint(bases / depth * (layers - present[:, -1:])).astype(int) + present
    stratum = (np.arange(layers)[None, :, None] >= ends[:, None, :]).sum(axis=2)
    counts = np.diff(ends, axis=1, prepend=0)
    column = {v.name: subsoils[v.name].to_numpy()[geology[:, None], stratum] for v in SUBSOIL}
    column["thickness"] = np.take_along_axis(thickness, stratum, 1) / np.take_along_axis(counts, stratum, 1)
    concentration = subsoils["nitrate"].to_numpy()[geology[:, None], stratum] * NITROGEN_IN_NITRATE  # mg N/l
    column["nitrate"] = 0.01 * concentration * 1000.0 * column["thickness"] * column["retained_water"]
    return column
