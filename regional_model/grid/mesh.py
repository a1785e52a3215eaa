"""The square mesh over a region, and exact areas of shapes within its cells."""

from dataclasses import dataclass

import numpy as np
import pyproj
import shapely
import xarray as xr

from regional_model.config.maps import Mesh
from regional_model.errors import InputError
from regional_model.inputs import limits
from regional_model.inputs.crs import areal_scale, parse_crs
from regional_model.inputs.maps import Map
from regional_model.inputs.pixels import Pixels
from regional_model.inputs.rasters import Raster
from regional_model.inputs.shapes import clip, polygonal
from regional_model.inputs.sources import Sources

SLIVER = 1e-9  # of a cell's area: less is the rounding of two edges that should coincide
AREA_DISTORTION = 0.05


@dataclass(frozen=True)
class MeshedRegion:
    outline: shapely.Geometry
    squares: Pixels
    cells: np.ndarray  # ids of the squares that touch the outline, ascending
    area: np.ndarray  # m2 of each inside the outline

    def overlap(self, shape: shapely.Geometry) -> tuple[np.ndarray, np.ndarray]:
        """The ids of the cells in which a shape lies within the outline, and its m2 in each."""
        cells, area = cell_areas(clip(shape, self.outline), self.squares)
        known = np.isin(cells, self.cells)
        return cells[known], area[known]


def lay_mesh(section: Mesh, outline_map: Map, dem: Raster | None, sources: Sources) -> MeshedRegion:
    if (size := section.cell_size) < limits.SMALLEST_CELL:
        raise sources.error(
            "mesh.cell_size",
            f"is {size:g} m; expected at least {limits.SMALLEST_CELL:g}: "
            f"the size is in metres, so {size:g} km is {1000 * size:g}",
        )
    crs = outline_map.crs if section.crs is None else parse_crs(section.crs, "mesh.crs", sources)
    crs = crs.to_2d()
    if not crs.is_projected or crs.axis_info[0].unit_conversion_factor != 1:
        whose = "" if section.crs else f", the CRS of {outline_map.path},"
        raise sources.error("mesh.crs", f'{crs.name}{whose} is not projected in metres; give one, such as "EPSG:3035"')
    outline = outline_map.footprint(crs)
    _check_distortion(crs, outline, sources)
    # On the DEM's corner, cells hold whole pixels of it and of the maps made to match it.
    ground = dem or outline_map
    pixels = ground.pixels(crs) if isinstance(ground, Raster) else None
    origin = section.origin or ((pixels.west, pixels.bounds[1]) if pixels else (0.0, 0.0))
    squares = Pixels.covering(outline.bounds, crs, section.cell_size, origin)
    _check_size(squares, outline, sources)
    cells, area = cell_areas(outline, squares)
    if not len(cells):
        raise sources.error("mesh", f"the region of {outline_map.path} covers only {outline.area:g} m2; check its CRS")
    return MeshedRegion(outline, squares, cells, area)


def _check_size(squares: Pixels, outline: shapely.Geometry, sources: Sources) -> None:
    size, inside = squares.size, outline.area / squares.size**2
    if squares.rows * squares.columns > limits.MOST_CELLS:
        raise sources.error(
            "mesh.cell_size",
            f"{size:g} m gives {squares.rows:,} rows of {squares.columns:,} cells; "
            f"expected at most {limits.MOST_CELLS:,} cells (the size is in metres)",
        )
    what = f"{sources.config_file}: mesh.cell_size: {size:g} m gives {inside:,.0f} cells"
    if size < limits.FINE_CELL and inside > limits.MOST_FINE_CELLS:
        raise InputError(
            f"{what}; expected at most {limits.MOST_FINE_CELLS:,} of under {limits.FINE_CELL:g} m "
            "(the size is in metres)"
        )
    limits.require_memory(limits.CELL_MEMORY * inside, what, "take larger cells")


def _check_distortion(crs: pyproj.CRS, outline: shapely.Geometry, sources: Sources) -> None:
    centre = outline.centroid
    scale = areal_scale(crs, centre.x, centre.y)
    if not abs(scale - 1) <= AREA_DISTORTION:
        raise sources.error(
            "mesh.crs",
            f"{crs.name} shows areas at x = {centre.x:.0f}, y = {centre.y:.0f} at {scale:.2f} times their size; "
            f"expected a CRS true to {AREA_DISTORTION:.0%} there",
        )


def misses_region(source: Map, region: MeshedRegion) -> InputError:
    west, south, east, north = region.outline.bounds
    return InputError(
        f"{source.path}: has no data in the region (x {west:.0f} to {east:.0f}, y {south:.0f} to {north:.0f} in "
        f"{region.squares.crs.name}); it is read as {source.crs.name}: check {source.key}.crs"
    )


def cell_areas(shape: shapely.Geometry, squares: Pixels) -> tuple[np.ndarray, np.ndarray]:
    """The ids of the squares that `shape` overlaps, ascending, and the area of each overlap.

    The shape is quartered again and again, so only its edge is cut, and never against all its vertices.
    """
    side = 1 << (max(squares.shape) - 1).bit_length()
    rows, columns, pieces = np.array([0]), np.array([0]), np.array([shape], dtype=object)
    ids, areas = [], []
    while True:
        west, east = squares.west + squares.size * np.array([columns, columns + side])
        south, north = squares.north - squares.size * np.array([rows + side, rows])
        boxes = shapely.box(west, south, east, north)
        pieces = polygonal(shapely.intersection(pieces, boxes))
        area = shapely.area(pieces)
        touched = area > SLIVER * squares.size**2
        if side == 1:
            ids.append((rows * squares.columns + columns)[touched])
            areas.append(area[touched])
            break
        full = shapely.area(boxes) - area <= 0
        block = (np.arange(side)[:, None] * squares.columns + np.arange(side)).ravel() if full.any() else rows[:0]
        ids.append(((rows * squares.columns + columns)[full, None] + block).ravel())
        areas.append(np.full(ids[-1].size, squares.size**2))
        side //= 2
        cut = touched & ~full
        rows = (rows[cut, None] + [0, 0, side, side]).ravel()
        columns = (columns[cut, None] + [0, side, 0, side]).ravel()
        on_mesh = (rows < squares.rows) & (columns < squares.columns)
        rows, columns, pieces = rows[on_mesh], columns[on_mesh], np.repeat(pieces[cut], 4)[on_mesh]
    order = np.argsort(np.concatenate(ids))
    return np.concatenate(ids).astype(np.int64)[order], np.concatenate(areas)[order]


def mesh_coordinates(squares: Pixels) -> xr.Dataset:
    """The cell centres and the CRS, as CF and GDAL expect them."""
    mapping = squares.crs.to_cf() | {"GeoTransform": " ".join(repr(float(n)) for n in squares.transform.to_gdal())}
    axes = {
        name: (
            name,
            centres,
            {
                "standard_name": f"projection_{name}_coordinate",
                "long_name": f"{name} of the cell's centre",
                "units": "m",
                "axis": name.upper(),
            },
        )
        for name, centres in (("y", squares.y), ("x", squares.x))
    }
    return xr.Dataset(coords={**axes, "spatial_ref": ((), 0, mapping)})
