"""Depth profiles, from the surface to the water table."""

import datetime
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

from regional_model.analysis.results import cell_size, opened
from regional_model.analysis.style import COLOURS
from regional_model.analysis.views.choices import one_scenario
from regional_model.analysis.views.plots import name_plot
from regional_model.config.options import parse_date
from regional_model.errors import InputError, suggest
from regional_model.inputs.units import NITROGEN_IN_NITRATE

AXES = {"nitrate": ("nitrate in the pore water", "mg NO₃/l"), "water": ("water content", "m³/m³")}
Profiles = dict[str, tuple[np.ndarray, np.ndarray]]  # the layers' edges in m, and their values


def plot_profile(
    run: xr.DataTree | str | Path,
    variable: str = "nitrate",
    *,
    cell: int | tuple[float, float] | None = None,
    date: str | datetime.date | None = None,
    scenario: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a line for each land use of a cell on a run's last day, or for each treatment of a field on any day.

    Args:
        run: the store of a run, a sweep or a field, or its path.
        variable: "nitrate" or "water".
        cell: in a region, its id, or the x and y of a point in it.
        date: of a field; by default the last.
        scenario: one of a sweep; by default its baseline.
        ax: to draw on; by default a new figure's.
    """
    tree = opened(run)
    if variable not in AXES:
        raise InputError(f"there is no profile of {variable!r}; {suggest(variable, AXES)}")
    if tree.attrs.get("kind") == "field" and cell is None and scenario is None:
        profiles, where = _of_field(tree.to_dataset(), variable, parse_date(date, "date"))
    elif "state" in tree.children and cell is not None and date is None:
        profiles, where = _of_cell(one_scenario(tree["state"].to_dataset(), scenario), variable, _cell_id(tree, cell))
    else:
        raise InputError("expected a region's store with cell=..., which has its last day only, or a field's without")
    ax = ax or plt.subplots(figsize=(5, 5.5), layout="constrained")[1]
    for number, (name, (edges, values)) in enumerate(profiles.items()):
        ax.plot(np.repeat(values, 2), np.repeat(edges, 2)[1:-1], color=COLOURS[number % len(COLOURS)], label=name)
    ax.set(xlabel=AXES[variable][1], ylabel="depth, m", xlim=(0, None), ylim=(ax.dataLim.y1, 0))
    ax.legend(frameon=False, fontsize=9)
    name_plot(ax, tree, xr.DataArray(name=AXES[variable][0]), *filter(None, [scenario]), where)
    return ax


def _cell_id(run: xr.DataTree, cell: int | tuple[float, float]) -> int:
    if not isinstance(cell, tuple | list):
        return int(cell)
    cells = run["cells"].to_dataset()
    try:
        return int(cells["cell_id"].sel(x=cell[0], y=cell[1], method="nearest", tolerance=cell_size(cells) / 2))
    except KeyError:
        x, y = (f"{float(cells[axis].min()):.0f} to {float(cells[axis].max()):.0f}" for axis in "xy")
        raise InputError(f"cell is {cell}; expected x from {x} and y from {y}") from None


def _of_cell(state: xr.Dataset, variable: str, cell: int) -> tuple[Profiles, str]:
    """Means by area over each land use's units, whose layers may differ. Sealed land and water have no profile."""
    own = np.flatnonzero((state["cell"].to_numpy() == cell) & (state["area"].to_numpy() > 0))
    if not len(own):
        raise InputError(f"cell {cell} was not simulated; the ids are in cells/cell_id, where the area is above 0")
    units = state.isel(unit=slice(own[0], own[-1] + 1))
    edges = np.column_stack([np.zeros(len(own)), units["bottom"], units["subsoil_bottom"]])
    water = np.column_stack([units["water"], units["subsoil_mobile_water"] + units["subsoil_retained_water"]])
    nitrate = np.column_stack([units["nitrate"], units["subsoil_nitrate"]])
    amounts = np.stack([np.diff(edges), water, nitrate], axis=1) * units["area"].to_numpy()[:, None, None]
    above, profiles = np.pad(amounts.cumsum(axis=2), ((0, 0), (0, 0), (1, 0))), {}
    for use, members in pd.Series(own).groupby(np.array(units["land_use"].to_numpy().tolist())).indices.items():
        common = np.unique(edges[members].round(9))
        sums = np.sum([[np.interp(common, edges[unit], row) for row in above[unit]] for unit in members], axis=0)
        thickness, held, dissolved = np.diff(sums)
        if units["subsoil_nitrate"][members].any():
            strength = 100 * dissolved / np.where(held > 0, held, np.nan) / NITROGEN_IN_NITRATE
            profiles[str(use)] = common, strength if variable == "nitrate" else held / thickness / 1000
    if not profiles:
        raise InputError(f"cell {cell} has only sealed land and water")
    return profiles, f"cell {cell}, {state.attrs['date']}"


def _of_field(results: xr.Dataset, variable: str, date: datetime.date | None) -> tuple[Profiles, str]:
    days = results.indexes["time"]
    if (day := pd.Timestamp(date or days[-1])) not in days:
        raise InputError(f"date is {date}; expected {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}")
    name, factor = ("nitrate_n", 1 / NITROGEN_IN_NITRATE) if variable == "nitrate" else ("water_content", 1.0)
    parts, profiles = [prefix for prefix in ("", "subsoil_") if prefix + name in results], {}
    for treatment in results["treatment"].to_numpy().tolist():
        own = results.sel(time=day, treatment=treatment)
        edges = np.concatenate([[0], *(own[f"{prefix}thickness"] for prefix in parts)]).cumsum()
        profiles[treatment] = edges, factor * np.concatenate([own[prefix + name] for prefix in parts])
    return profiles, f"{day:%Y-%m-%d}"
