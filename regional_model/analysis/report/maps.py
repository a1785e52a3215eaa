"""A report's maps, as a byte for each cell, year and scenario."""

import math
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from regional_model.analysis.answers.quantities import Quantity
from regional_model.analysis.answers.series import CYCLE
from regional_model.analysis.report.contents import Contents, describe, numbers, spell_years
from regional_model.analysis.results import cell_size
from regional_model.engine.parts import windows
from regional_model.store.run import SHARES
from regional_model.waters.indicators import LEAST_FLOW

MOST_VALUES = 9_000_000  # which take about 8 MB of the page
MOST_PIXELS = 250_000  # that a browser draws at once without delay
NO_VALUE = 255
STRETCH = 300.0  # of the levels: their steps are 2 % of the value, down to a hundredth of the largest
UNMAPPED = ("crop_yield", "recharge_above_limit")


def make_maps(contents: Contents, zones: list[str]) -> tuple[dict[str, Any], bytes]:
    """Their description, and their levels by quantity, scenario, period and pixel. `zones` can be clicked."""
    cells = contents.results("cells", contents.scenarios[0])
    quantities = {name: one for name, one in contents.quantities(on_land=True).items() if one.variable not in UNMAPPED}
    area = cells["area"].to_numpy() * cells["initial_water"].notnull().to_numpy()
    periods, side = _fit(contents, area, len(quantities) * len(contents.scenarios))
    pixel_area = _coarsen(area, side)
    inside, described, levels = np.flatnonzero(pixel_area), [], []
    for name, quantity in quantities.items():
        maps = [_means(contents.results("cells", one), quantity, periods, area, side) for one in contents.scenarios]
        values = np.stack(maps).reshape(len(maps), len(periods), -1)[..., inside]
        known = values[np.isfinite(values)]
        high, top = np.quantile(known, [0.98, 1.0]) if known.size else (0.0, 0.0)
        steps = (top or 1.0) * np.expm1(np.linspace(0, np.log1p(STRETCH), NO_VALUE)) / STRETCH
        level = np.searchsorted((steps[1:] + steps[:-1]) / 2, values)
        levels.append(np.where(np.isfinite(values), level, NO_VALUE).astype(np.uint8).tobytes())
        described.append(describe(name, quantity) | {"levels": numbers(steps), "high": float(high or steps[-1])})
    size = cell_size(cells)
    return {
        "quantities": described,
        "periods": [spell_years(years) for years in periods],
        "rows": pixel_area.shape[0],
        "columns": pixel_area.shape[1],
        "size": side * size / 1000,  # km, like the corner
        "west": float(cells["x"][0] - size / 2) / 1000,
        "north": float(cells["y"][0] + size / 2) / 1000,
        "gaps": np.diff(inside, prepend=0).tolist(),  # between the places of the pixels, which compresses well
        "zone": _main_zones(contents, zones, area.shape[1], side).reindex(inside, fill_value=-1).tolist(),
    }, b"".join(levels)


def _fit(contents: Contents, area: np.ndarray, count: int) -> tuple[list[range], int]:
    """The periods, of which the first is the recent one, and the cells along a pixel's side, for `count` maps each."""
    years = contents.answers.years
    periods = list(dict.fromkeys([contents.recent, *(range(year, year + 1) for year in years)]))
    side = math.ceil(math.sqrt(area.size / MOST_PIXELS))

    def is_too_large() -> bool:
        return count * len(periods) * int(np.count_nonzero(_coarsen(area, side))) > MOST_VALUES

    if is_too_large():
        ends = range(years[-1] + 1, years[0], -CYCLE)
        periods = [range(max(end - CYCLE, years[0]), end) for end in (ends[0], *ends[:0:-1])]
        contents.notes.append(f"To keep this file small, the maps show periods of {CYCLE} years, not single years.")
    while is_too_large():
        side += 1
    if side > 1:
        contents.notes.append(f"To keep this file small, each square of the maps is {side} by {side} cells.")
    return periods, side


def _means(cells: xr.Dataset, quantity: Quantity, periods: list[range], area: np.ndarray, side: int) -> np.ndarray:
    """By period, row and column of the pixels. A concentration is weighted by its flow."""
    cells = cells.sel(substance=quantity.substance) if quantity.substance else cells
    year = cells["time"].dt.year.to_numpy()
    share = np.array([np.isin(year, years) / len(years) for years in periods])

    def yearly(name: str) -> np.ndarray:
        chunks, bands = cells[name].encoding.get("preferred_chunks", cells.sizes), []
        for rows in windows(len(area), side * math.ceil(chunks["y"] / side)):
            total = np.zeros((len(periods), *area[rows].shape))
            for steps in windows(len(year), chunks["time"]):
                total += np.einsum("pt,tyx->pyx", share[:, steps], np.nan_to_num(cells[name].variable[steps, rows]))
            bands.append(_coarsen(total * area[rows], side))
        pixel_area = _coarsen(area, side)
        return np.concatenate(bands, axis=1) / np.where(pixel_area > 0, pixel_area, np.nan)

    amount = quantity.factor * yearly(quantity.variable)
    if quantity.weight is None:
        return amount
    flow = yearly(quantity.weight)
    return amount / np.where(flow > LEAST_FLOW, flow, np.nan)


def _coarsen(values: np.ndarray, side: int) -> np.ndarray:
    """Sums over squares of the last two axes."""
    for axis in (-2, -1) if side > 1 else ():
        values = np.add.reduceat(values, np.arange(0, values.shape[axis], side), axis)
    return values


def _main_zones(contents: Contents, zones: list[str], columns: int, side: int) -> pd.Series:
    """By pixel, the place among `zones` of the one that has most of it, or -1."""
    layer = contents.answers.tree[f"{SHARES}/{contents.answers.layer}"]
    row, column = np.divmod(layer["share_cell"].to_numpy(), columns)
    pixel = row // side * math.ceil(columns / side) + column // side
    zone = pd.Index(zones).get_indexer(layer["zone"].to_numpy().tolist())[layer["share_zone"].to_numpy()]
    areas = pd.Series(layer["share_area"].to_numpy()).groupby([pixel, zone]).sum().sort_values(kind="stable")
    return areas.index.to_frame().groupby(level=0)[1].last()
