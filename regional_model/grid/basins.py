"""Sub-basins from flow directions: of a target area, or above given outlets."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pyflwdir
import pyproj
import shapely
from affine import Affine

from regional_model.config.maps import FlowDirections, ZoneLayer
from regional_model.errors import InputError
from regional_model.grid.flow import D8
from regional_model.grid.mesh import MeshedRegion
from regional_model.grid.terrain import Relief
from regional_model.inputs import limits
from regional_model.inputs.maps import open_raster
from regional_model.inputs.rasters import trace
from regional_model.inputs.sources import Sources
from regional_model.inputs.tables import Table, read_table

NO_DIRECTION = 247  # pyflwdir's
TO_D8 = {
    "d8": {code: code for code in D8.values()} | {0: 0, 255: 0},
    "ldd": {5 - 3 * down + right: code for (down, right), code in D8.items()} | {5: 0},
}


@dataclass(frozen=True)
class Drainage:
    flow: pyflwdir.FlwdirRaster
    crs: pyproj.CRS
    path: Path

    @property
    def metres(self) -> float:
        """In a unit of the lengths that `flow` gives."""
        return 1.0 if self.flow.latlon else self.crs.axis_info[0].unit_conversion_factor

    @cached_property
    def upstream(self) -> np.ndarray:
        """km2 that drain through each pixel."""
        if self.flow.latlon:
            return self.flow.upstream_area("km2")
        return self.flow.upstream_area("cell") * abs(self.flow.transform.determinant) * self.metres**2 / 1e6


def open_drainage(section: FlowDirections | None, key: str, relief: Relief, sources: Sources) -> Drainage:
    if section is None:
        if relief.dem is None:
            raise sources.error(key, "is missing, and there is no DEM (terrain.file) to derive them from")
        return Drainage(relief.flow, relief.pixels.crs, relief.dem.path)
    return _read_directions(section, key, sources)


def require_few_basins(area: float | None, key: str, region: MeshedRegion, sources: Sources) -> None:
    whole = region.outline.area / 1e6
    if area and whole / area > (most := limits.most_zones(whole)):
        raise sources.error(
            f"{key}.sub_basin_area",
            f"{area:g} km2 gives some {whole / area:,.0f} sub-basins; expected at most {most:,}",
        )


def trace_basins(drainage: Drainage, numbers: np.ndarray, crs: pyproj.CRS) -> dict[float, shapely.Geometry]:
    """The outline of each number above 0."""
    whole = [(0, 0, np.where(numbers > 0, numbers.astype(np.float32), np.float32(np.nan)))]  # exact to 16 million
    return trace(whole, drainage.flow.transform, drainage.crs, crs, drainage.path)


def sub_basins(
    section: ZoneLayer, key: str, relief: Relief, region: MeshedRegion, sources: Sources
) -> dict[str, shapely.Geometry]:
    """The outline of each sub-basin in the mesh's CRS, by name."""
    require_few_basins(section.sub_basin_area, key, region, sources)
    crs, outline = region.squares.crs, region.outline
    drainage = open_drainage(section.flow_directions, f"{key}.flow_directions", relief, sources)
    if section.outlets is None:
        numbers, names = _by_area(drainage, drainage.upstream, section.sub_basin_area or 0.0), None
    else:
        names, outlets = _outlets(sources.find(section.outlets, f"{key}.outlets"), section.snap_distance, drainage, crs)
        numbers = drainage.flow.basins(idxs=outlets)
    traced = trace_basins(drainage, numbers, crs)
    if names is not None:
        return {name: traced[number] for number, name in enumerate(names, 1)}
    inside = [shape for _, shape in sorted(traced.items()) if shapely.intersection(shape, outline).area > 1]
    return {str(number): shape for number, shape in enumerate(inside, 1)}


def _by_area(drainage: Drainage, upstream: np.ndarray, area: float) -> np.ndarray:
    """Sub-basin numbers, from 1 for the one whose outlet drains most.

    The many small catchments that leave the map along its edge share the last number.
    """
    numbers, outlets = drainage.flow.subbasins_area(area, uparea=upstream)
    drained = upstream.ravel()[outlets]
    rank = np.empty(len(outlets), int)
    rank[np.argsort(-drained, kind="stable")] = np.arange(1, len(outlets) + 1)
    small = drained < area / 4
    rank[small] = np.count_nonzero(~small) + 1
    return np.append(0, rank).astype(np.int32)[numbers]


def _read_directions(section: FlowDirections, key: str, sources: Sources) -> Drainage:
    with open_raster(section, key, sources) as raster:
        limits.require_held(*raster.shape, f"{raster.path}: has", "clip it to the basins of the region")
        values, transform = raster.read(0, 0, *raster.shape), raster.transform
    if transform.e > 0:  # south first: the codes still mean compass directions
        values, transform = values[::-1], transform @ Affine(1, 0, 0, 0, -1, len(values))
    codes = TO_D8[section.convention]
    directions = np.full(values.shape, NO_DIRECTION, np.uint8)
    for theirs, ours in codes.items():
        directions[values == theirs] = ours

    def refuse(wrong: np.ndarray, message: str) -> None:
        if wrong.any():
            row, column = np.unravel_index(wrong.argmax(), wrong.shape)
            x, y = transform @ (column + 0.5, row + 0.5)
            raise InputError(
                f"{raster.path}: the direction {values[row, column]:g} at x = {x:.8g}, y = {y:.8g} {message}"
            )

    refuse(
        (directions == NO_DIRECTION) & ~np.isnan(values),
        f"is none of {sorted(codes)}; check {key}.convention and {key}.nodata",
    )
    try:
        flow = pyflwdir.from_array(directions, "d8", transform=transform, latlon=raster.crs.is_geographic)
    except ValueError:
        raise InputError(f"{raster.path}: its flow directions lead to no outlet") from None
    refuse(flow.rank == -1, "leads into a loop")
    return Drainage(flow, raster.crs, raster.path)


def _outlets(path: Path, snap_distance: float, drainage: Drainage, crs: pyproj.CRS) -> tuple[list[str], np.ndarray]:
    """The outlets' names and pixels."""
    table = read_table(path, ("name", "x", "y"))
    table.require_rows("outlet")
    names, pixels = table.text("name"), snap(table, snap_distance, drainage, crs).tolist()
    table.require_distinct("name", names)
    for index, pixel in enumerate(pixels):
        if pixel in pixels[:index]:
            raise table.error(index, "name", f"is on the same pixel as {names[pixels.index(pixel)]!r}")
    return names, np.array(pixels)


def snap(table: Table, snap_distance: float, drainage: Drainage, crs: pyproj.CRS, by_area: bool = False) -> np.ndarray:
    """The pixel near each row's `x` and `y` that drains most; `by_area`, nearest to any `area` (km2)."""
    transform, upstream = drainage.flow.transform, drainage.upstream
    stated = table.numbers("area", 0, missing=True) if by_area else np.full(len(table), np.nan)
    to_raster = pyproj.Transformer.from_crs(crs, drainage.crs, always_xy=True)
    height, width = upstream.shape
    pixels: list[int] = []
    for index, (x, y) in enumerate(zip(table.numbers("x"), table.numbers("y"), strict=True)):
        column, row = ~transform @ to_raster.transform(x, y)
        if not (0 <= row < height and 0 <= column < width):
            raise table.error(index, "name", f"x = {x:.8g}, y = {y:.8g} ({crs.name}) is outside {drainage.path}")
        corners = np.array([[x], [y]]) + snap_distance * np.array([[-1, -1, 1, 1], [-1, 1, -1, 1]])
        across, down = ~transform @ to_raster.transform(*corners)
        rows, columns = np.mgrid[
            max(int(down.min()), 0) : min(int(down.max()) + 1, height),
            max(int(across.min()), 0) : min(int(across.max()) + 1, width),
        ].reshape(2, -1)
        east, north = transform @ (columns + 0.5, rows + 0.5)
        east, north = to_raster.transform(east, north, direction="INVERSE")
        near = (np.hypot(east - x, north - y) <= snap_distance) | ((rows == int(row)) & (columns == int(column)))
        candidates = (rows * width + columns)[near]
        drained = upstream.ravel()[candidates]
        pixel = int(
            candidates[drained.argmax() if np.isnan(stated[index]) else np.abs(drained - stated[index]).argmin()]
        )
        if upstream.ravel()[pixel] <= 0:
            raise table.error(index, "name", f"x = {x:.8g}, y = {y:.8g} is in a hole of {drainage.path}")
        pixels.append(pixel)
    return np.array(pixels, int)
