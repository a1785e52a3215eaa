"""The fine grid of samples on which maps are overlaid, a window of whole cells at a time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely
from exactextract import exact_extract
from exactextract.feature import JSONFeatureSource
from exactextract.raster import NumPyRasterSource

from regional_model.grid.mesh import MeshedRegion
from regional_model.inputs.pixels import Pixels, windows
from regional_model.inputs.shapes import clip

FINEST_SAMPLE = 10.0  # m, as in Sohier 2011, section 3.5.2.5
UNALIGNED_SAMPLES = 40  # along a cell's side, for polygons and for rasters that lie askew
WINDOW_SAMPLES = 512  # along a window's side


@dataclass(frozen=True)
class Window:
    """The samples of some cells. The flat arrays hold only those that touch the region."""

    pixels: Pixels
    inside: np.ndarray  # row * columns + column of each
    cell: np.ndarray
    area: np.ndarray  # m2 within the region
    outline: shapely.Geometry = field(repr=False)

    def take(self, values: np.ndarray) -> np.ndarray:
        return values.ravel()[self.inside]

    def place(self, sample: int | np.integer) -> str:
        x, y = self.pixels.centres(self.inside[sample])
        return f"x = {x:.0f}, y = {y:.0f} (cell {self.cell[sample]})"

    def is_fringe(self, samples: np.ndarray, pixel_size: float) -> np.ndarray:
        """Whether a map of such pixels, clipped to the region, could miss these samples for that reason alone."""
        reach = (pixel_size + self.pixels.size) / math.sqrt(2)
        nearby = shapely.box(*self.pixels.bounds).buffer(2 * reach, join_style="mitre")
        core = shapely.intersection(self.outline, nearby).buffer(-reach, quad_segs=2)
        return ~shapely.contains_xy(core, *self.pixels.centres(self.inside[samples]))


def samples_per_side(mesh: Pixels, grids: Sequence[Pixels | None], finest_pixel: float) -> int:
    """The fewest samples along a cell's side that resolve the maps; `grids` has None for a map that is no such grid.

    If each sample can lie within one pixel of every map, the overlay is exact.
    """
    most = int(np.clip(mesh.size // FINEST_SAMPLE, 10, 1000))
    regular = [grid for grid in grids if grid is not None]
    enough = min(max(UNALIGNED_SAMPLES, math.ceil(mesh.size / finest_pixel)), most)
    lengths = np.array([(grid.size, grid.west - mesh.west, grid.north - mesh.north) for grid in regular])
    for count in range(1 if len(regular) == len(grids) else enough, min(3 * enough, most) + 1):
        steps = lengths * count / mesh.size
        if np.allclose(steps, steps.round(), rtol=0, atol=1e-6):
            return count
    return enough


def sample_windows(region: MeshedRegion, per_side: int) -> Iterator[Window]:
    mesh = region.squares
    for row, column, rows, columns in windows(*mesh.shape, max(WINDOW_SAMPLES // per_side, 1)):
        ids = ((row + np.arange(rows))[:, None] * mesh.columns + column + np.arange(columns)).ravel()
        position = np.minimum(np.searchsorted(region.cells, ids), len(region.cells) - 1)
        cell_area = np.where(region.cells[position] == ids, region.area[position], 0.0)
        if not cell_area.any():
            continue
        pixels = mesh.window(row, column, rows, columns).split(per_side)
        owner = np.arange(len(ids)).reshape(rows, columns).repeat(per_side, 0).repeat(per_side, 1).ravel()
        whole = np.all(cell_area >= mesh.size**2)
        cover = np.ones(owner.size) if whole else _cover(region.outline, pixels)
        inside = np.flatnonzero((cover > 0) & (cell_area[owner] > 0))
        owner, cover = owner[inside], cover[inside]
        # The covered fractions are single precision; the cells' areas are not.
        area = cover * cell_area[owner] / np.bincount(owner, cover)[owner]
        yield Window(pixels, inside, ids[owner], area, region.outline)


def _cover(outline: shapely.Geometry, pixels: Pixels) -> np.ndarray:
    """The fraction of each pixel within the outline, flat."""
    part = clip(outline, shapely.box(*pixels.bounds))
    raster = NumPyRasterSource(np.zeros(pixels.shape, np.float32), *pixels.bounds)
    feature = JSONFeatureSource([{"type": "Feature", "properties": {}, "geometry": shapely.geometry.mapping(part)}])
    found = exact_extract(raster, feature, ["cell_id", "coverage"])[0]["properties"]
    cover = np.zeros(pixels.rows * pixels.columns)
    cover[found["cell_id"]] = found["coverage"]
    return cover
