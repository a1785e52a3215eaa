"""Regular grids of squares."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import pyproj
from affine import Affine

Bounds = tuple[float, float, float, float]  # west, south, east, north
ROUNDING = 1e-9  # of a square's side: an edge this close to a grid line lies on it


@dataclass(frozen=True)
class Pixels:
    """A north-up grid of squares: the mesh, a window of samples, or a raster."""

    crs: pyproj.CRS
    west: float
    north: float
    size: float
    rows: int
    columns: int

    @classmethod
    def covering(cls, bounds: Bounds, crs: pyproj.CRS, size: float, origin: tuple[float, float]) -> Self:
        """The smallest grid over `bounds` whose lines pass through `origin`."""
        west, south = (math.floor((bounds[i] - origin[i]) / size + ROUNDING) for i in (0, 1))
        east, north = (math.ceil((bounds[i + 2] - origin[i]) / size - ROUNDING) for i in (0, 1))
        return cls(crs, origin[0] + west * size, origin[1] + north * size, size, north - south, east - west)

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def transform(self) -> Affine:
        return Affine(self.size, 0, self.west, 0, -self.size, self.north)

    @property
    def bounds(self) -> Bounds:
        return self.west, self.north - self.rows * self.size, self.west + self.columns * self.size, self.north

    @property
    def x(self) -> np.ndarray:
        return self.west + (np.arange(self.columns) + 0.5) * self.size

    @property
    def y(self) -> np.ndarray:
        return self.north - (np.arange(self.rows) + 0.5) * self.size

    def centres(self, index: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """x and y of the squares numbered `row * columns + column`."""
        return self.x[index % self.columns], self.y[index // self.columns]

    def window(self, row: int, column: int, rows: int, columns: int) -> "Pixels":
        return Pixels(self.crs, self.west + column * self.size, self.north - row * self.size, self.size, rows, columns)

    def around(self, bounds: Bounds, margin: int) -> "Pixels":
        """The squares of this grid, continued beyond its edges, that cover `bounds` and `margin` more all round."""
        inner = Pixels.covering(bounds, self.crs, self.size, (self.west, self.north))
        return inner.window(-margin, -margin, inner.rows + 2 * margin, inner.columns + 2 * margin)

    def split(self, parts: int) -> "Pixels":
        return Pixels(self.crs, self.west, self.north, self.size / parts, self.rows * parts, self.columns * parts)

    def pick(self, values: np.ndarray, samples: "Pixels") -> np.ndarray:
        """The `values` of this grid under the centres of `samples`, which it must cover."""
        rows = ((self.north - samples.y) // self.size).astype(int)
        columns = ((samples.x - self.west) // self.size).astype(int)
        return values[np.ix_(rows, columns)]


def windows(rows: int, columns: int, side: int) -> Iterator[tuple[int, int, int, int]]:
    """First row, first column, rows and columns of each window of a grid."""
    for row in range(0, rows, side):
        for column in range(0, columns, side):
            yield row, column, min(side, rows - row), min(side, columns - column)
