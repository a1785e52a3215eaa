"""Weather from station tables. A cell takes each variable from the nearest station that measures it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyproj
import xarray as xr
from scipy.spatial import KDTree

from regional_model.config.weather import Weather
from regional_model.errors import InputError, spell_some
from regional_model.inputs.crs import WGS84, parse_crs, reproject_points
from regional_model.inputs.sources import Sources
from regional_model.inputs.tables import read_table
from regional_model.inputs.weather.network import on_days
from regional_model.inputs.weather.station_files import Record, read_records

FARTHEST = 300_000.0  # m: beyond this a station says nothing of a day's weather, and its coordinates are suspect
FAR = 50_000.0  # m: beyond this the user is told


@dataclass(frozen=True)
class Stations:
    """The list of stations."""

    path: Path
    names: list[str]
    xy: np.ndarray  # in the region's CRS
    latitude: np.ndarray
    elevation: np.ndarray

    def nearest(self, candidates: Sequence[int], cells: xr.Dataset, what: str, sources: Sources) -> np.ndarray:
        """For each cell, the nearest of the candidates."""
        distance, index = KDTree(self.xy[list(candidates)]).query(np.column_stack([cells.x, cells.y]))
        nearest, worst = np.array(candidates)[index], distance.argmax()
        if distance[worst] > FARTHEST:
            raise InputError(
                f"{self.path}: the nearest station with {what}, {self.names[nearest[worst]]!r}, is "
                f"{distance[worst] / 1000:.0f} km from the cell at x = {cells.x.values[worst]:.0f}, "
                f"y = {cells.y.values[worst]:.0f}, expected at most {FARTHEST / 1000:.0f} km; "
                "check x, y and weather.crs"
            )
        if distance[worst] > FAR:
            sources.assume(f"Cells take {what} from stations up to {distance[worst] / 1000:.0f} km away.")
        return nearest


def read_stations(config: Weather, sources: Sources, crs: pyproj.CRS) -> Stations:
    path = sources.find(str(config.stations), "weather.stations")
    needs_elevation = bool(config.temperature_gradient or config.precipitation_gradient)
    required = ["station", "x", "y", *(["elevation"] if needs_elevation else [])]
    table = read_table(path, required, rename={str(ours): theirs for ours, theirs in config.station_columns.items()})
    table.require_rows("station")
    names = table.text("station")
    table.require_distinct("station", map(str.casefold, names))
    own_crs = parse_crs(config.crs, "weather.crs", sources) if config.crs else crs
    x, y = table.numbers("x"), table.numbers("y")
    xy, degrees = reproject_points(x, y, own_crs, crs), reproject_points(x, y, own_crs, WGS84)
    if not (finite := np.isfinite(xy + degrees).all(axis=1)).all():
        row = int(finite.argmin())
        raise table.error(row, "x", f"with y = {y[row]:.10g} is no place in {own_crs.name}; check weather.crs")
    return Stations(
        path, names, xy, degrees[:, 1], table.numbers("elevation", -500, 9000, missing=not needs_elevation, unit="m")
    )


class StationNetwork:
    """The stations that measure all of `names`."""

    def __init__(
        self,
        names: Sequence[str],
        stations: Stations,
        records: dict[str, dict[int, Record]],
        cells: xr.Dataset,
        sources: Sources,
    ) -> None:
        self.names = names
        self._stations = stations
        self._records = records
        what = " and ".join(names)
        self._points = [point for point in range(len(stations.names)) if all(point in records[name] for name in names)]
        if not self._points:
            raise sources.error(f"weather.{names[0]}", f"no station of {stations.path} has both {what}")
        if lacking := [name for point, name in enumerate(stations.names) if point not in self._points]:
            sources.assume(
                f"No record of {what} was found for {spell_some(lacking)}: the nearest other station serves."
            )
        dates = [records[name][point].dates for name in names for point in self._points]
        self.span = (min(days.min() for days in dates), max(days.max() for days in dates))
        self.of_cell = stations.nearest(self._points, cells, what, sources)

    def read(self, points: Sequence[int], days: np.ndarray) -> np.ndarray:
        records = [[self._records[name][point] for name in self.names] for point in points]
        return np.array([[on_days(record.dates, record.values, days) for record in row] for row in records])

    def neighbours(self, point: int) -> list[int]:
        distance = np.hypot(*(self._stations.xy - self._stations.xy[point]).T)
        others = (other for other in self._points if other != point and distance[other] <= FARTHEST)
        return sorted(others, key=lambda other: distance[other])

    def place(self, name: str, point: int, day: np.datetime64) -> str:
        return f"{self._records[name][point].path}, station {self._stations.names[point]!r}"

    def latitude(self, point: int) -> float:
        return float(self._stations.latitude[point])

    def elevation(self, point: int) -> float:
        return float(self._stations.elevation[point])


def station_networks(
    groups: Sequence[Sequence[str]], stations: Stations, config: Weather, sources: Sources, cells: xr.Dataset
) -> list[StationNetwork]:
    records = read_records(config, sources, stations.names)
    return [StationNetwork(names, stations, records, cells, sources) for names in groups]


def read_half_hour_rain(name: str, stations: Stations, sources: Sources) -> dict[int, np.ndarray]:
    """The 12 monthly values (mm) of the stations that have them."""
    months = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
    table = read_table(sources.find(name, "weather.half_hour_rain"), ["station", *months])
    values = np.column_stack([table.numbers(month, 0, 200, unit="mm") for month in months])
    table.require_rows("station")
    names = table.choices("station", stations.names)
    table.require_distinct("station", names)
    return dict(zip(map(stations.names.index, names), values, strict=True))
