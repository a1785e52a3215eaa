"""The weather of a region's cells."""

from collections.abc import Sequence

import numpy as np
import pyproj
import xarray as xr

from regional_model.config.weather import Weather
from regional_model.inputs.sources import Sources
from regional_model.inputs.weather.complete import Site, complete_weather
from regional_model.inputs.weather.gaps import precipitation_factor, read_checked, temperature_offset
from regional_model.inputs.weather.grids import GridNetwork
from regional_model.inputs.weather.network import Network
from regional_model.inputs.weather.physics import wind_at_two_metres
from regional_model.inputs.weather.stations import read_half_hour_rain, read_stations, station_networks


def load_weather(
    config: Weather, sources: Sources, cells: xr.Dataset, crs: pyproj.CRS
) -> tuple[xr.Dataset, xr.Dataset]:
    """The series and normals by site, and by cell its `site`, `temperature_offset` (K) and `precipitation_factor`.

    `cells` holds x and y in `crs`, latitude, longitude and elevation. A site is a combination of stations or pixels
    that serves at least one cell.
    """
    groups = variable_groups(config)
    storms: dict[int, np.ndarray] = {}  # half-hour rain by station
    storm_of_cell = np.zeros(cells.sizes["cell"], int)
    if isinstance(config.half_hour_rain, tuple):
        storms = {0: np.array(config.half_hour_rain)}
    networks: Sequence[Network]
    if config.stations:
        stations = read_stations(config, sources, crs)
        networks = station_networks(groups, stations, config, sources, cells)
        if isinstance(config.half_hour_rain, str):
            storms = read_half_hour_rain(config.half_hour_rain, stations, sources)
            storm_of_cell = stations.nearest(sorted(storms), cells, "half-hour rain", sources)
    else:
        networks = [GridNetwork(names, config, sources, cells, crs) for names in groups]
    rain, temperature = networks[:2]

    days = common_days(networks, config, sources)
    series = [read_checked(network, days, config, sources) for network in networks]
    points_of_cell = np.column_stack([*(network.of_cell for network in networks), storm_of_cell])
    combinations, site_of_cell = np.unique(points_of_cell, axis=0, return_inverse=True)
    sites = []
    for *points, storm in combinations.tolist():
        measured: dict[str, np.ndarray] = {}
        for names, by_point, point in zip(groups, series, points, strict=True):
            measured.update(zip(names, by_point[point], strict=True))
        if config.wind_speed:
            measured["wind_speed"] = wind_at_two_metres(measured["wind_speed"], config.wind_speed.height)
        # A site stands where its temperature is measured: a mean over its cells would depend on the region.
        # Sea level stands in for an unknown height, which moves estimated radiation by a few per cent per km.
        elevation = float(np.nan_to_num(temperature.elevation(points[1])))
        sites.append(Site(measured, temperature.latitude(points[1]), elevation, storms.get(storm)))

    weather = complete_weather(days, sites, sources.assume, config.pet_formula)
    by_cell = {
        "site": ("cell", site_of_cell.ravel()),
        "temperature_offset": ("cell", temperature_offset(config, _rise(temperature, cells)), {"units": "K"}),
        "precipitation_factor": ("cell", precipitation_factor(config, _rise(rain, cells)), {"units": "1"}),
    }
    return weather, xr.Dataset(by_cell)


def variable_groups(config: Weather) -> list[list[str]]:
    """The variables that come from one point: precipitation, the temperatures, and each of the others."""
    temperatures = ["tmean"] if config.tmean else ["tmin", "tmax"]
    others = [[name] for name in config.variables if name not in ("precipitation", *temperatures)]
    return [["precipitation"], temperatures, *others]


def common_days(networks: Sequence[Network], config: Weather, sources: Sources) -> np.ndarray:
    """The days from `start` to `end`: by default, those that all variables cover."""
    firsts, lasts = zip(*(network.span for network in networks), strict=True)
    first = np.datetime64(config.start) if config.start else max(firsts)
    last = np.datetime64(config.end) if config.end else min(lasts)
    spans = ", ".join(f"{network.names[0]} {network.span[0]} to {network.span[1]}" for network in networks)
    if first > last:
        raise sources.error("weather", f"no day is left from {first} to {last}; the files cover: {spans}")
    if (not config.start and first > min(firsts)) or (not config.end and last < max(lasts)):
        sources.assume(f"The weather is cut to {first} to {last}, as its files cover different periods ({spans}).")
    return np.arange(first, last + 1)


def _rise(network: Network, cells: xr.Dataset) -> np.ndarray:
    """The height of each cell above its station, m."""
    points, index = np.unique(network.of_cell, return_inverse=True)
    return cells.elevation.values - np.array([network.elevation(point) for point in points])[index]
