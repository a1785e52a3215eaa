"""Coordinate systems, and the moving of points and shapes between them."""

from contextlib import suppress

import numpy as np
import pyproj
import shapely

from regional_model.errors import InputError
from regional_model.inputs.pixels import Bounds
from regional_model.inputs.shapes import polygonal
from regional_model.inputs.sources import Sources

WGS84 = pyproj.CRS("EPSG:4326")


def parse_crs(text: str, key: str, sources: Sources) -> pyproj.CRS:
    with suppress(pyproj.exceptions.CRSError):
        if _is_on_earth(crs := pyproj.CRS.from_user_input(text)):
            return crs
    raise sources.error(key, f'{text!r} is no known CRS of a map; expected a code such as "EPSG:3035", or WKT')


def _is_on_earth(crs: pyproj.CRS) -> bool:
    """False for the local and the vertical systems, from which no conversion exists."""
    return crs.is_projected or crs.is_geographic


def map_crs(given: pyproj.CRS | None, in_file: object, file: object, key: str) -> pyproj.CRS:
    """The CRS of a map: the one in the region file, else its own."""
    crs = given or (pyproj.CRS.from_user_input(in_file) if in_file else None)
    if crs is None or not _is_on_earth(crs):
        raise InputError(f'{file}: names no CRS; give it in the region file, as in {key}.crs = "EPSG:3035"')
    return crs


def same_crs(one: pyproj.CRS, other: pyproj.CRS) -> bool:
    return one.equals(other, ignore_axis_order=True)


def areal_scale(crs: pyproj.CRS, x: float, y: float) -> float:
    """The size at which a projection shows areas at a point, over their true size."""
    projection = pyproj.Proj(crs)
    return projection.get_factors(*projection(x, y, inverse=True)).areal_scale


def reproject_points(x: np.ndarray, y: np.ndarray, source: pyproj.CRS, target: pyproj.CRS) -> np.ndarray:
    """Rows of (x, y) in `target`; infinite where it has no such place."""
    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    return np.column_stack(transformer.transform(x.tolist(), y.tolist()))


def reproject(shapes: np.ndarray, source: pyproj.CRS, target: pyproj.CRS, file: object) -> np.ndarray:
    """Valid polygons in the target CRS."""
    if same_crs(source, target):
        return shapes
    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    moved = shapely.transform(shapes, lambda points: np.column_stack(transformer.transform(*points.T)))
    if not np.isfinite(shapely.get_coordinates(moved)).all():
        raise InputError(
            f"{file}: its coordinates cannot be converted from {source.name} to {target.name}; "
            "if the file's CRS is wrong, give the right one as crs"
        )
    return polygonal(moved)


def reproject_bounds(bounds: Bounds, source: pyproj.CRS, target: pyproj.CRS) -> Bounds:
    if same_crs(source, target):
        return bounds
    return pyproj.Transformer.from_crs(source, target, always_xy=True).transform_bounds(*bounds, densify_pts=101)
