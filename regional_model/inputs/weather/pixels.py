"""Where the pixels of a weather grid lie, and which of them holds each cell."""

import itertools
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pyproj
import xarray as xr
from scipy.spatial import KDTree

from regional_model.config.weather import Weather
from regional_model.errors import InputError
from regional_model.inputs.crs import WGS84, parse_crs, reproject_points
from regional_model.inputs.sources import Sources

OR_DEGREES = ', or set weather.place_by = "latitude_longitude"'
AXIS_NAMES = {
    "X": {"x", "xc", "lon", "longitude", "rlon", "easting", "grid_longitude", "projection_x_coordinate"},
    "Y": {"y", "yc", "lat", "latitude", "rlat", "northing", "grid_latitude", "projection_y_coordinate"},
}


@dataclass(frozen=True)
class WeatherPixels:
    """Pixels are numbered row by row, in the file's order."""

    dims: tuple[str, str]  # of rows and of columns
    crs: pyproj.CRS
    x: np.ndarray  # centres by (row, column)
    y: np.ndarray
    of_cell: np.ndarray
    has_axes: bool = True  # else x and y are two-dimensional longitudes and latitudes

    def around(self, pixel: int, reach: int) -> list[int]:
        """The other pixels within `reach`, nearest first. Ties go north, then east, whatever the file's order."""
        (height, width), (rows, columns) = self.x.shape, self._order
        row, column = np.flatnonzero(rows == pixel // width)[0], np.flatnonzero(columns == pixel % width)[0]
        ranked = []
        for up, right in itertools.product(range(-reach, reach + 1), repeat=2):
            within = 0 <= row + up < height and (self._circles_the_globe or 0 <= column + right < width)
            if within and 0 < (distance := up**2 + right**2) <= reach**2:
                r, c = rows[row + up], columns[(column + right) % width]
                ties = (-up, -right) if self.has_axes else (-self.y[r, c], -self.x[r, c])
                ranked.append((distance, *ties, int(r * width + c)))
        return [other for *_, other in sorted(ranked)]

    @cached_property
    def _order(self) -> tuple[np.ndarray, np.ndarray]:
        """Rows and columns as they lie side by side: a file may run 0, 1, 358, 359."""
        if self.has_axes:
            return np.argsort(self.y[:, 0]), np.argsort(self.x[0])
        return np.arange(self.x.shape[0]), np.arange(self.x.shape[1])

    @cached_property
    def _circles_the_globe(self) -> bool:
        width = self.x.shape[1]
        is_in_degrees = self.has_axes and self.crs.is_geographic and width > 1
        return is_in_degrees and bool(np.isclose(np.ptp(self.x[0]) * width / (width - 1), 360))

    def latitude(self, pixel: int) -> float:
        return self._to_degrees.transform(float(self.x.flat[pixel]), float(self.y.flat[pixel]))[1]

    @cached_property
    def _to_degrees(self) -> pyproj.Transformer:
        return pyproj.Transformer.from_crs(self.crs, WGS84, always_xy=True)


def locate_pixels(
    path: Path,
    dataset: xr.Dataset,
    name: str,
    other_dims: Collection[str],
    config: Weather,
    sources: Sources,
    cells: xr.Dataset,
    crs: pyproj.CRS,
) -> WeatherPixels:
    """The pixels of the variable `name`, for `cells` in `crs`."""
    variable = dataset[name]
    dims = [str(dim) for dim in variable.dims if dim not in other_dims]
    if len(dims) > 2:  # such as a height of 2 m
        dims = [dim for dim in dims if variable.sizes[dim] > 1 or _is_axis(dataset, dim, "XY")]
    if len(dims) != 2:
        raise InputError(f"{path}: {name!r} has the dimensions {dict(variable.sizes)}; expected time, y and x")
    rows, columns = dims
    if _is_axis(dataset, rows, "X") or _is_axis(dataset, columns, "Y"):
        rows, columns = columns, rows
    shape = (dataset.sizes[rows], dataset.sizes[columns])
    if config.place_by == "latitude_longitude":
        if pixels := _curvilinear(path, dataset, (rows, columns), cells):
            return pixels
        raise InputError(f"{path}: has no two-dimensional latitudes and longitudes, as weather.place_by expects")
    own_crs = (
        parse_crs(config.crs, "weather.crs", sources) if config.crs else _declared_crs(path, dataset, variable, columns)
    )
    has_axes = rows in dataset.coords and columns in dataset.coords

    if config.grid and own_crs:
        size = config.grid.cell_size
        x = config.grid.west + size * (np.arange(shape[1]) + 0.5)
        y = config.grid.south + size * (np.arange(shape[0]) + 0.5)
        y = y[::-1] if config.grid.first_row == "north" else y
    elif own_crs and has_axes:
        x, y = (_axis(path, dataset[dim], own_crs) for dim in (columns, rows))
        size = max(np.abs(np.diff(axis)).max(initial=0) for axis in (x, y)) or np.inf
    elif not config.grid and (pixels := _curvilinear(path, dataset, (rows, columns), cells)):
        return pixels
    else:
        needed = "weather.crs" if has_axes or config.grid else "weather.crs and weather.grid"
        raise InputError(f"{path}: does not say where {name!r} lies; give {needed}")

    at_x, at_y = reproject_points(cells.x.values, cells.y.values, crs, own_crs).T
    if own_crs.is_geographic:
        middle = (x.min() + x.max()) / 2
        at_x = at_x - 360 * np.round(np.nan_to_num(at_x - middle) / 360)
    column, row = _index(x, at_x, size), _index(y, at_y, size)
    outside = (column < 0) | (row < 0)
    if not (config.crs or config.grid or config.place_by) and (degrees := _degrees(dataset, (rows, columns))):
        used = (np.where(outside, shape[0] // 2, row), np.where(outside, shape[1] // 2, column))
        _refuse_disagreement(path, degrees[0][used], degrees[1][used], x[used[1]], y[used[0]], size, own_crs)
    _refuse_outside(path, cells, outside, _extent(x, y, own_crs))
    return WeatherPixels(
        (rows, columns), own_crs, np.broadcast_to(x, shape), np.broadcast_to(y[:, None], shape), row * shape[1] + column
    )


def grid_description(dataset: xr.Dataset, name: str, other_dims: Collection[str]) -> xr.Dataset:
    """All that `locate_pixels` reads from a file, to tell whether its answer for another file still holds."""
    variable = dataset[name]
    sizes = {dim: size for dim, size in variable.sizes.items() if dim not in other_dims}
    timeless = {key: values for key, values in dataset.variables.items() if set(values.dims) <= set(sizes)}
    attrs = {"sizes": str(sizes), "grid_mapping": variable.attrs.get("grid_mapping")}
    return xr.Dataset(timeless, attrs=attrs).compute()


def _is_axis(dataset: xr.Dataset, dim: str, axes: str) -> bool:
    attrs = dataset[dim].attrs
    return any(
        attrs.get("axis") == axis or {dim.lower(), attrs.get("standard_name")} & AXIS_NAMES[axis] for axis in axes
    )


def _is_degrees(coordinate: xr.DataArray, name: str, direction: str) -> bool:
    names = (str(coordinate.name).lower(), coordinate.attrs.get("standard_name"))
    unit = str(coordinate.attrs.get("units", "")).lower()
    return name in names or name[:3] in names or (unit.startswith("degree") and unit.endswith(direction))


def _declared_crs(path: Path, dataset: xr.Dataset, variable: xr.DataArray, columns: str) -> pyproj.CRS | None:
    mapping = variable.attrs.get("grid_mapping", "spatial_ref")
    if mapping in dataset.variables:
        attrs = dict(dataset[mapping].attrs)
        if _is_in_km(dataset[columns]):  # CF gives the false origin in the unit of the axes, and pyproj reads metres
            attrs |= {key: 1000 * float(attrs[key]) for key in ("false_easting", "false_northing") if key in attrs}
        try:
            return pyproj.CRS.from_cf(attrs)
        except (pyproj.exceptions.CRSError, KeyError):
            raise InputError(
                f"{path}: the grid mapping {mapping!r} is no known CRS; give weather.crs{OR_DEGREES}"
            ) from None
    is_rotated = columns == "rlon" or dataset[columns].attrs.get("standard_name") == "grid_longitude"
    return WGS84 if _is_degrees(dataset[columns], "longitude", "east") and not is_rotated else None


def _is_in_km(coordinate: xr.DataArray) -> bool:
    return str(coordinate.attrs.get("units")).startswith(("km", "kilomet"))


def _refuse_disagreement(
    path: Path, longitude: np.ndarray, latitude: np.ndarray, x: np.ndarray, y: np.ndarray, size: float, crs: pyproj.CRS
) -> None:
    """Some climate models publish a wrong projection beside right latitudes and longitudes."""
    east, north = (reproject_points(longitude, latitude, WGS84, crs) - np.column_stack([x, y])).T
    apart = np.hypot((east + 180) % 360 - 180 if crs.is_geographic else east, north) / size
    if (wrong := apart > 0.5).any():
        at = wrong.argmax()
        raise InputError(
            f"{path}: the pixel at x = {x[at]:.8g}, y = {y[at]:.8g} lies {apart[at]:.1f} pixels from its own "
            f"longitude {longitude[at]:.3f} and latitude {latitude[at]:.3f}, expected at most 0.5; "
            'set weather.place_by to "latitude_longitude" or "axes", whichever is right'
        )


def _axis(path: Path, coordinate: xr.DataArray, crs: pyproj.CRS) -> np.ndarray:
    centres = coordinate.values.astype(float)
    if crs.is_geographic:
        centres = np.unwrap(centres, period=360)  # a window across Greenwich may run 359, 0, 1
    elif _is_in_km(coordinate):
        centres = centres * 1000 / crs.axis_info[0].unit_conversion_factor
    if not np.isfinite(centres).all() or len(np.unique(centres)) < len(centres):
        raise InputError(
            f"{path}: coordinate {coordinate.name!r} has missing or repeated values; give weather.grid{OR_DEGREES}"
        )
    return centres


def _index(centres: np.ndarray, positions: np.ndarray, lone_size: float) -> np.ndarray:
    """The pixel along one axis that holds each position, or -1. An edge belongs to the pixel east or north of it."""
    order = np.argsort(centres)
    ascending = centres[order]
    first, last = np.diff(ascending)[[0, -1]] if len(centres) > 1 else (lone_size, lone_size)
    index = order[np.searchsorted((ascending[1:] + ascending[:-1]) / 2, positions, side="right")]
    return np.where((positions >= ascending[0] - first / 2) & (positions <= ascending[-1] + last / 2), index, -1)


def _degrees(dataset: xr.Dataset, dims: tuple[str, str]) -> tuple[np.ndarray, np.ndarray] | None:
    """Two-dimensional longitudes and latitudes, if the file has them."""
    maps = [
        dataset[name].transpose(*dims) for name, values in dataset.variables.items() if set(values.dims) == set(dims)
    ]
    longitude = next((values.values for values in maps if _is_degrees(values, "longitude", "east")), None)
    latitude = next((values.values for values in maps if _is_degrees(values, "latitude", "north")), None)
    if longitude is None or latitude is None or min(latitude.shape) < 2 or not np.isfinite(longitude + latitude).all():
        return None
    return longitude, latitude


def _curvilinear(path: Path, dataset: xr.Dataset, dims: tuple[str, str], cells: xr.Dataset) -> WeatherPixels | None:
    if not (degrees := _degrees(dataset, dims)):
        return None
    longitude, latitude = degrees
    y = dataset[dims[0]].values
    if dims[0] in dataset.coords and _is_axis(dataset, dims[0], "Y") and y.dtype.kind == "f":
        northwards = (latitude[-1] - latitude[0]) * (y[-1] - y[0])
        if (northwards < 0).all():
            raise InputError(
                f"{path}: its latitudes and its coordinate {dims[0]!r} run in opposite directions; "
                "give weather.crs and weather.grid"
            )
    centres = _on_sphere(longitude, latitude)
    distance, pixel = KDTree(centres.reshape(-1, 3)).query(_on_sphere(cells.longitude.values, cells.latitude.values))
    diagonal = np.linalg.norm(centres[1:, 1:] - centres[:-1, :-1], axis=-1).max()
    extent = _extent(longitude, latitude, WGS84)
    _refuse_outside(path, cells, distance > 0.55 * diagonal, extent)
    return WeatherPixels(dims, WGS84, longitude, latitude, pixel, has_axes=False)


def _on_sphere(longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
    east, north = np.radians(longitude, dtype=float), np.radians(latitude, dtype=float)
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=-1)


def _extent(x: np.ndarray, y: np.ndarray, crs: pyproj.CRS) -> str:
    return f"x {x.min():.8g} to {x.max():.8g} and y {y.min():.8g} to {y.max():.8g} in {crs.name}"


def _refuse_outside(path: Path, cells: xr.Dataset, outside: np.ndarray, extent: str) -> None:
    if outside.any():
        cell = cells.isel(cell=outside.argmax())
        raise InputError(
            f"{path}: {outside.sum()} cells lie outside the grid, the first at x = {cell.x.item():.0f}, "
            f"y = {cell.y.item():.0f} (longitude {cell.longitude.item():.3f}, latitude {cell.latitude.item():.3f}); "
            f"its pixel centres span {extent}; check weather.crs and weather.grid"
        )
