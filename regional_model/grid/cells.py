"""The cells of a region: where they lie, and their mean terrain."""

import pandas as pd
import xarray as xr

from regional_model.grid.mesh import MeshedRegion
from regional_model.grid.overlay import TERRAIN
from regional_model.grid.pieces import weighted_mean
from regional_model.grid.steps import require_columns
from regional_model.grid.terrain import ls_factor
from regional_model.grid.variables import described
from regional_model.inputs.crs import WGS84, reproject_points


def cell_places(region: MeshedRegion) -> xr.Dataset:
    x, y = region.squares.centres(region.cells)
    longitude, latitude = reproject_points(x, y, region.squares.crs, WGS84).T
    columns = {"cell": region.cells, "x": x, "y": y, "area": region.area, "latitude": latitude, "longitude": longitude}
    return described(pd.DataFrame(columns), "cell")


def describe_cells(region: MeshedRegion, pieces: pd.DataFrame) -> xr.Dataset:
    require_columns(pieces, TERRAIN)
    means = pd.DataFrame({name: weighted_mean(pieces, ["cell"], name).loc[region.cells].to_numpy() for name in TERRAIN})
    means["ls_factor"] = ls_factor(means["slope"], means["slope_length"])
    return cell_places(region).assign(described(means, "cell"))
