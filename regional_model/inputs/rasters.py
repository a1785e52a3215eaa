"""Rasters of any format, CRS and resolution, read a window at a time."""

import math
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyproj
import rasterio
import rasterio.features
import shapely
from affine import Affine
from rasterio.enums import Resampling
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.vrt import WarpedVRT
from rasterio.windows import Window

from regional_model.config.maps import MapFile
from regional_model.errors import InputError
from regional_model.inputs import limits
from regional_model.inputs.codes import code
from regional_model.inputs.crs import map_crs, reproject, reproject_bounds, same_crs
from regional_model.inputs.pixels import Bounds, Pixels, windows

WINDOW_SIDE = 1024  # pixels
FLOAT_FILL = 1e30  # no map holds values beyond this: they are the -3.4e38 of an undeclared hole


class Raster:
    """The only band of a raster file. Holes, and whatever lies beyond its edges, read as NaN."""

    def __init__(self, path: Path, section: MapFile, crs: pyproj.CRS | None, key: str, content: str = "") -> None:
        """`content` is where GDAL finds the pixels, if not at `path`."""
        self.path, self.key = path, key
        with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
            self._file = file = rasterio.open(content or path)
        try:
            self._describe(section, crs)
        except InputError:
            file.close()
            raise

    def _describe(self, section: MapFile, crs: pyproj.CRS | None) -> None:
        file, path, key = self._file, self.path, self.key
        if file.count != 1:
            raise InputError(f"{path}: has {file.count} bands; expected one")
        if max(file.shape) > limits.LONGEST_RASTER_SIDE:
            raise InputError(
                f"{path}: has {file.height:,} by {file.width:,} pixels; "
                f"expected at most {limits.LONGEST_RASTER_SIDE:,} along a side"
            )
        if (block := math.prod(file.block_shapes[0])) > limits.MOST_BLOCK_PIXELS:
            raise InputError(
                f"{path}: is stored in blocks of {block:,} pixels; expected at most {limits.MOST_BLOCK_PIXELS:,}: "
                "save it in tiles"
            )
        if section.grid is None and file.transform.is_identity:
            raise InputError(f"{path}: is not georeferenced; give {key}.grid with west, south and cell_size")
        self.crs = map_crs(crs, file.crs, path, key)
        self.shape: tuple[int, int] = file.shape
        self.transform: Affine = file.transform
        if grid := section.grid:
            north = grid.south + file.height * grid.cell_size
            self.transform = Affine(grid.cell_size, 0, grid.west, 0, -grid.cell_size, north)
        if self.crs.is_geographic and self.transform.c >= 180:  # longitudes from 0 to 360
            self.transform = Affine.translation(-360, 0) @ self.transform
        self._nodata = section.nodata

    def close(self) -> None:
        self._file.close()

    def label(self, value: float) -> str:
        return code(value)

    def pixels(self, crs: pyproj.CRS) -> Pixels | None:
        """The raster's own grid, if that is one of north-up squares in `crs`."""
        t = self.transform
        if same_crs(self.crs, crs) and t.b == t.d == 0 and t.a > 0 and math.isclose(t.a, abs(t.e)):
            return Pixels(crs, t.c, max(t.f, t.f + t.e * self.shape[0]), t.a, *self.shape)
        return None

    def pixel_sides(self, crs: pyproj.CRS, x: float, y: float) -> tuple[float, float]:
        """The shorter and the longer side of the pixel at a point of `crs`, in its units."""
        if own := self.pixels(crs):
            return own.size, own.size
        there = pyproj.Transformer.from_crs(crs, self.crs, always_xy=True)
        t, (east, north) = self.transform, there.transform(x, y)
        xs, ys = there.transform([east, east + t.a, east + t.b], [north, north + t.d, north + t.e], direction="INVERSE")
        sides = [math.hypot(xs[i] - xs[0], ys[i] - ys[0]) for i in (1, 2)]
        if not all(0 < side < math.inf for side in sides):
            raise InputError(f"{self.path}: the region cannot be located in {self.crs.name}; check {self.key}.crs")
        return min(sides), max(sides)

    def window_over(self, bounds: Bounds, crs: pyproj.CRS) -> tuple[int, int, int, int]:
        """Top, bottom, left and right of its own pixels that cover `bounds`. Bottom and right lie just beyond them."""
        west, south, east, north = reproject_bounds(bounds, crs, self.crs)
        columns, rows = ~self.transform @ (np.array([west, west, east, east]), np.array([south, north] * 2))
        top, bottom = np.clip([np.floor(rows.min()), np.ceil(rows.max())], 0, self.shape[0]).astype(int)
        left, right = np.clip([np.floor(columns.min()), np.ceil(columns.max())], 0, self.shape[1]).astype(int)
        return top, bottom, left, right

    def require_samplable(self, mesh: Pixels, pixel_size: float) -> None:
        under = min(mesh.rows * mesh.columns * (mesh.size / pixel_size) ** 2, math.prod(self.shape))
        if under > limits.MOST_SAMPLED_PIXELS:
            raise InputError(
                f"{self.path}: has {under:,.0f} pixels of {pixel_size:.3g} m under the mesh; "
                f"expected at most {limits.MOST_SAMPLED_PIXELS:,}: make it coarser"
            )

    def _require_scannable(self, remedy: str) -> None:
        if math.prod(self.shape) > limits.MOST_SCANNED_PIXELS:
            raise InputError(
                f"{self.path}: has {self.shape[0]:,} by {self.shape[1]:,} pixels, which would all be read; "
                f"expected at most {limits.MOST_SCANNED_PIXELS:,}: {remedy}"
            )

    def sample(self, pixels: Pixels, resampling: Resampling = Resampling.nearest) -> np.ndarray:
        """The map on another grid."""
        values = self._warp(self.transform, pixels, resampling)
        if self.crs.is_geographic and (self.transform @ self.shape[::-1])[0] > 180 and np.isnan(values).any():
            western = self._warp(Affine.translation(-360, 0) @ self.transform, pixels, resampling)
            return np.where(np.isnan(values), western, values)
        return values

    def _warp(self, transform: Affine, pixels: Pixels, resampling: Resampling) -> np.ndarray:
        nodata = {} if self._nodata is None or resampling == Resampling.nearest else {"src_nodata": self._nodata}
        crs = pixels.crs.to_wkt()
        with (
            self._reading(),
            WarpedVRT(
                self._file,
                src_crs=crs if same_crs(self.crs, pixels.crs) else self.crs.to_wkt(),
                src_transform=transform,
                crs=crs,
                transform=pixels.transform,
                width=pixels.columns,
                height=pixels.rows,
                resampling=resampling,
                tolerance=0.001,
                nodata=np.nan,
                dtype="float64",
                **nodata,
            ) as warped,
        ):
            return self._decode(warped.read(1))

    def read(self, row: int, column: int, rows: int, columns: int) -> np.ndarray:
        """A window of the raster's own pixels."""
        with self._reading():
            values = self._file.read(1, window=Window(column, row, columns, rows), masked=True)
        return self._decode(values.astype(float).filled(np.nan))

    def _decode(self, values: np.ndarray) -> np.ndarray:
        if self._nodata is not None:
            values[np.isclose(values, self._nodata, rtol=1e-7, atol=0)] = np.nan  # the file may be float32
        values[np.abs(values) > FLOAT_FILL] = np.nan
        return values * self._file.scales[0] + self._file.offsets[0]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except RasterioError as error:
            raise InputError(f"{self.path}: cannot be read ({error.__cause__ or error})") from None

    def footprint(self, crs: pyproj.CRS) -> shapely.Geometry:
        """The area of the valid pixels."""
        self._require_scannable("clip it, or give the region as polygons in mesh.outline")
        traced = self._trace(lambda values: np.where(np.isnan(values), np.nan, 1), crs)
        if not traced:
            raise InputError(f"{self.path}: holds nothing but holes")
        return traced[1]

    def shapes(
        self, crs: pyproj.CRS, near: Bounds | None, most: int = limits.MOST_ZONES
    ) -> dict[str, shapely.Geometry]:
        """The whole area of each class that occurs within the bounds `near`, or anywhere."""
        self._require_scannable("clip it to the zones that touch the region")
        top, bottom, left, right = self.window_over(near, crs) if near else (0, self.shape[0], 0, self.shape[1])
        found: set[float] = set()
        for row, column, height, width in windows(bottom - top, right - left, WINDOW_SIDE):
            values = self.read(top + row, left + column, height, width)
            found.update(np.unique(values[~np.isnan(values)]).tolist())
            if len(found) > most:
                break
        if fractions := [value for value in found if not value.is_integer()]:
            raise InputError(f"{self.path}: holds the value {min(fractions):g}; expected whole numbers, one per zone")
        if len(found) > most:
            raise InputError(f"{self.path}: holds {len(found):,} or more values; expected at most {most:,} zones")
        wanted = sorted(found)
        traced = self._trace(lambda values: np.where(np.isin(values, wanted), values, np.nan), crs)
        return {code(value): traced[value] for value in wanted}

    def _trace(self, classify: Callable[[np.ndarray], np.ndarray], crs: pyproj.CRS) -> dict[float, shapely.Geometry]:
        parts = (
            (row, column, classify(self.read(row, column, rows, columns)))
            for row, column, rows, columns in windows(*self.shape, WINDOW_SIDE)
        )
        return trace(parts, self.transform, self.crs, crs, self.path)


def trace(
    parts: Iterable[tuple[int, int, np.ndarray]], transform: Affine, source: pyproj.CRS, crs: pyproj.CRS, file: Path
) -> dict[float, shapely.Geometry]:
    """The outline in `crs` of each value of a raster that comes as windows: first row, first column, values."""
    pieces = defaultdict(list)
    for row, column, values in parts:
        valid = ~np.isnan(values)
        if not valid.any():
            continue
        classes = np.unique(values[valid])
        index = np.empty(values.shape, np.int32)
        for places, of_row in zip(index, values, strict=True):  # at once it would take three times the memory
            places[:] = np.searchsorted(classes, of_row)
        # Pixel corners are whole numbers here, so the pieces of neighbouring windows join exactly.
        for piece, which in rasterio.features.shapes(index, valid, transform=Affine.translation(column, row)):
            pieces[float(classes[int(which)])].append(shapely.make_valid(shapely.geometry.shape(piece)))
    shapes = np.array([shapely.union_all(group) for group in pieces.values()], dtype=object)
    if not same_crs(source, crs):
        shapes = shapely.segmentize(shapes, 1 + 1e-9)  # a vertex at each corner: neighbours bend together
    shapes = shapely.transform(shapes, lambda points: np.column_stack(transform @ tuple(points.T)))
    return dict(zip(pieces, reproject(shapes, source, crs, file), strict=True))
