"""A table of points on a square lattice, read as the raster that has them for pixel centres."""

from pathlib import Path

import numpy as np
from affine import Affine
from rasterio.io import MemoryFile

from regional_model.errors import InputError
from regional_model.inputs.limits import MOST_POINT_PIXELS
from regional_model.inputs.tables import read_table

OFF_LATTICE = 0.01  # of the spacing, which allows for rounded coordinates


def rasterise_points(path: Path, attribute: str | None, memory: MemoryFile) -> None:
    """Write the column `attribute`, or ones, to `memory`. Blank cells and missing points are holes."""
    table = read_table(path, ["x", "y", *filter(None, [attribute])])
    x, y = table.numbers("x"), table.numbers("y")
    steps = np.concatenate([np.diff(np.unique(along)) for along in (x, y)])
    if not len(steps):
        raise InputError(f"{path}: has fewer than two points; expected one for the centre of each pixel")
    size = float(f"{np.median(steps):.9g}")
    offsets = {"x": (x - x.min()) / size, "y": (y.max() - y) / size}
    for name, offset in offsets.items():
        # Measured from the middle value, so that the stray point is named and not the others.
        stray = offset - np.sort(offset)[len(offset) // 2]
        is_off = np.abs(stray - stray.round()) > OFF_LATTICE
        table.refuse(is_off, name, f"is off the lattice of the other points, which lie {size:g} apart")
    columns, rows = (offset.round().astype(int) for offset in offsets.values())
    height, width = int(rows.max()) + 1, int(columns.max()) + 1
    if height * width > MOST_POINT_PIXELS:
        raise InputError(
            f"{path}: spans {height:,} by {width:,} pixels of {size:g}; expected at most {MOST_POINT_PIXELS:,}"
        )
    table.require_distinct("x", (rows * width + columns).tolist(), "repeats an earlier point")
    values = np.full((height, width), np.nan)
    values[rows, columns] = table.numbers(attribute, missing=True) if attribute else 1.0
    transform = Affine(size, 0, x.min() - size / 2, 0, -size, y.max() + size / 2)
    profile = {"width": width, "height": height, "count": 1, "dtype": "float64", "nodata": np.nan}
    with memory.open(driver="GTiff", transform=transform, **profile) as raster:
        raster.write(values, 1)
