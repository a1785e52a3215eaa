"""Polygons that stay valid through repairs and cuts."""

import numpy as np
import shapely

POLYGON_TYPES = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)


def polygonal(shapes: np.ndarray, are_valid: bool = False) -> np.ndarray:
    """The shapes made valid, without the points and lines that repairs and intersections leave behind."""
    shapes = np.array(shapes, dtype=object)
    if not are_valid:
        invalid = ~shapely.is_valid(shapes)
        shapes[invalid] = shapely.make_valid(shapes[invalid])
    for index in np.flatnonzero(~np.isin(shapely.get_type_id(shapes), POLYGON_TYPES)):
        parts = shapely.get_parts(shapely.get_parts(shapes[index]))
        shapes[index] = shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))
    return shapes


def clip(shape: shapely.Geometry, outline: shapely.Geometry) -> shapely.Geometry:
    return polygonal(np.array([shapely.intersection(shape, outline)]))[0]
