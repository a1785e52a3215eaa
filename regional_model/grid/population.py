"""The number of people in each cell."""

import math

import numpy as np
import pyproj
import shapely

from regional_model.config.maps import MapFile
from regional_model.errors import InputError
from regional_model.grid.mesh import MeshedRegion, misses_region
from regional_model.inputs.maps import open_map
from regional_model.inputs.pixels import windows
from regional_model.inputs.polygons import Polygons
from regional_model.inputs.rasters import Raster
from regional_model.inputs.sources import Sources

POINTS_PER_SIDE = 10  # of a cell, by which a coarse pixel's people are spread
WINDOW_POINTS = 1024  # along a window's side


def count_people(section: MapFile, region: MeshedRegion, town_share: np.ndarray, sources: Sources) -> np.ndarray:
    """By cell of the region. Those who live outside its outline are left out."""
    with open_map(section, "households.population", sources) as source:
        if isinstance(source, Polygons):
            people = _from_polygons(source, region, town_share, sources)
        else:
            people = _from_raster(source, region)
        if not people.any():
            raise misses_region(source, region)
    return people


def _from_polygons(source: Polygons, region: MeshedRegion, town_share: np.ndarray, sources: Sources) -> np.ndarray:
    people, outside, total = np.zeros(len(region.cells)), 0.0, 0.0
    for shape, count in zip(*source.counts(region.squares.crs, region.outline.bounds), strict=True):
        cells, area = region.overlap(shape)
        if not len(cells):
            continue
        index = np.searchsorted(region.cells, cells)
        weight = area * town_share[index] if town_share[index].any() else area
        within = count * min(area.sum() / shape.area, 1.0)
        people[index] += within * weight / weight.sum()
        outside, total = outside + count - within, total + count
    sources.assume("The people of each polygon live in its towns, or evenly where the land cover shows none.")
    if outside >= 0.5:
        sources.assume(f"Of {total:,.0f} people in polygons that touch the region, {outside:,.0f} live outside it.")
    return people


def _from_raster(source: Raster, region: MeshedRegion) -> np.ndarray:
    """Each pixel's people are shared among points within it, and each point counts to the cell that it lies in."""
    mesh, centre = region.squares, region.outline.centroid
    split = math.ceil(POINTS_PER_SIDE * source.pixel_sides(mesh.crs, centre.x, centre.y)[1] / mesh.size - 1e-9)
    split = min(split, WINDOW_POINTS)
    offsets = (np.indices((split, split)).reshape(2, 1, -1) + 0.5) / split
    top, bottom, left, right = source.window_over(mesh.bounds, mesh.crs)
    to_mesh, people = pyproj.Transformer.from_crs(source.crs, mesh.crs, always_xy=True), np.zeros(len(region.cells))
    shapely.prepare(region.outline)
    for row, column, height, width in windows(bottom - top, right - left, WINDOW_POINTS // split):
        values = source.read(top + row, left + column, height, width)
        if (values < 0).any():
            raise InputError(
                f"{source.path}: holds {np.nanmin(values):g}; expected people, or that as {source.key}.nodata"
            )
        rows, columns = np.nonzero(values > 0)
        places = (left + column + columns[:, None] + offsets[1]), (top + row + rows[:, None] + offsets[0])
        x, y = map(np.asarray, to_mesh.transform(*(source.transform @ tuple(along.ravel() for along in places))))
        inside = shapely.contains_xy(region.outline, x, y)
        ids = (mesh.north - y[inside]) // mesh.size * mesh.columns + (x[inside] - mesh.west) // mesh.size
        index = np.minimum(np.searchsorted(region.cells, ids), len(people) - 1)
        people += np.bincount(index, np.repeat(values[rows, columns] / split**2, split**2)[inside], len(people))
    return people
