"""The weather of a landscape, as steps of its build."""

from collections.abc import Sequence

import numpy as np
import pyproj
import xarray as xr

from regional_model.config.maps import Terrain
from regional_model.config.weather import Weather
from regional_model.grid.cells import cell_places
from regional_model.grid.landscape import Landscape
from regional_model.grid.steps import MISSING, Steps, or_else, require
from regional_model.inputs.sources import Sources
from regional_model.inputs.weather.gaps import read_checked
from regional_model.inputs.weather.grids import GridNetwork
from regional_model.inputs.weather.load import common_days, load_weather, variable_groups
from regional_model.inputs.weather.network import Network
from regional_model.inputs.weather.stations import read_stations, station_networks


def landscape_weather(
    config: Weather, terrain: Terrain, landscape: Landscape, sources: Sources, steps: Steps
) -> tuple[xr.Dataset, xr.Dataset]:
    """As `load_weather` gives it."""
    require(config, landscape.region)
    if terrain is not MISSING and terrain.file is None and terrain.elevation is None:
        for key in ("temperature_gradient", "precipitation_gradient"):
            if getattr(config, key):
                message = "needs the height of the land; give a DEM or terrain.elevation"
                steps.fail(sources.error(f"weather.{key}", message))
    if (cells := landscape.cells) is MISSING:  # the files can be checked for land at any height
        cells = cell_places(landscape.region).assign(elevation=("cell", np.zeros(len(landscape.region.cells))))
    weather, exposure = or_else(
        steps.do("the weather", load_weather, config, sources, cells, landscape.crs), (MISSING, MISSING)
    )
    if weather is MISSING:
        _read_each_variable(config, cells, landscape.crs, sources, steps)
    return weather, MISSING if landscape.cells is MISSING else exposure


def _read_each_variable(config: Weather, cells: xr.Dataset, crs: pyproj.CRS, sources: Sources, steps: Steps) -> None:
    """So that a check also reports the faults of the variables after the first that failed."""

    def network(names: Sequence[str]) -> Network:
        if not config.stations:
            return GridNetwork(names, config, sources, cells, crs)
        return station_networks([list(names)], read_stations(config, sources, crs), config, sources, cells)[0]

    opened = (steps.do("the weather", network, names) for names in variable_groups(config))
    if networks := [one for one in opened if one is not MISSING]:
        days = steps.do("the weather", common_days, networks, config, sources)
        for one in networks:
            steps.do("the weather", read_checked, one, days, config, sources)
