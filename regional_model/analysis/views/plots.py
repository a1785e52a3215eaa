"""Maps and time series."""

from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from regional_model.analysis.answers.series import PLACES, Answers, Horizon
from regional_model.analysis.balances import during
from regional_model.analysis.results import cell_size, opened
from regional_model.analysis.style import COLOURS, spell_unit
from regional_model.analysis.views.choices import choose, one_scenario
from regional_model.errors import InputError, suggest
from regional_model.store.display import title_of
from regional_model.waters.indicators import compute_indicators

DASHES = ("-", "--", ":")


def plot_map(
    run: xr.DataTree | str | Path,
    variable: str,
    *,
    years: Horizon | None = None,
    scenario: str | None = None,
    ax: Axes | None = None,
    **labels: str,
) -> Axes:
    """Draw a result as its mean for a year, or an indicator.

    Args:
        run: the store of a run or a sweep, or its path.
        variable: one of the groups `cells` or `indicators/cells`.
        years: a year, or a first and a last; by default all whole years.
        scenario: one of a sweep; by default its baseline.
        ax: to draw on; by default a new figure's.
        labels: a label for any other dimension, such as source="cropland" or substance="atrazine".
    """
    answers = Answers(run, None, any_run=True)
    cells, known = (one_scenario(answers.tree[g].to_dataset(), scenario) for g in ("cells", "indicators/cells"))
    ((period, span),) = answers.horizons([years or (answers.years[0], answers.years[-1])]).items()
    mapped = [str(name) for name, one in cells.items() if {"time", "x"} <= set(one.dims)]
    if variable in mapped:
        values = _over_time(during(cells[[variable, "days"]], span), variable, labels, len(span))
    elif variable in known:
        is_stored = len(span) == len(np.unique(cells["time"].dt.year)) or variable.startswith("travel_time")
        values = choose((known if is_stored else compute_indicators(during(cells, span)))[variable], labels)
    else:
        raise InputError(f"there is no map of {variable!r}; {suggest(variable, [*mapped, *map(str, known)])}")
    for dimension in set(values.dims) - {"y", "x"}:
        raise InputError(f"{variable} needs {dimension}=...; {suggest('', values[dimension].to_numpy().tolist())}")

    ax = ax or plt.subplots(layout="constrained")[1]
    half, shown = cell_size(cells) / 2, values.transpose("y", "x").to_numpy()
    x, y = cells["x"].to_numpy(), cells["y"].to_numpy()
    edges = (x[0] - half) / 1000, (x[-1] + half) / 1000, (y[-1] - half) / 1000, (y[0] + half) / 1000
    if classes := values.attrs.get("flag_meanings", "").split():
        image = ax.imshow(
            shown, plt.get_cmap("viridis_r", len(classes)), extent=edges, vmin=0.5, vmax=len(classes) + 0.5
        )
        ax.figure.colorbar(image, ax=ax, shrink=0.8).set_ticks(values.attrs["flag_values"], labels=classes)
    else:
        # A few extreme cells would take all the colours.
        high = float(np.nanquantile(shown, 0.99)) if np.isfinite(shown).any() else None
        image = ax.imshow(shown, "viridis_r", extent=edges, vmax=high, interpolation="nearest")
        ax.figure.colorbar(image, ax=ax, label=spell_unit(values.attrs["units"]), extend="max", shrink=0.8)
    ax.set(xlabel="x, km", ylabel="y, km")
    name_plot(ax, answers.tree, values, period)
    return ax


def plot_series(
    run: xr.DataTree | str | Path, variable: str, *, layer: str | None = None, ax: Axes | None = None, **labels: Any
) -> Axes:
    """Draw a line for each water body, scenario or other label that is left.

    Args:
        run: a store, or its path.
        variable: by year, a result of the zones or a quantity of `compare`, such as "nitrate_in_river". Or any array
            at its own step, such as "gauges/discharge".
        layer: the zones; by default the region's first layer.
        ax: to draw on; by default a new figure's.
        labels: one label or a list for any dimension, such as zone="upland" or scenario=["baseline", "wet"].
    """
    tree = opened(run)
    group, _, name = variable.rpartition("/")
    if group or "zones" not in tree.children:
        series = {n.path.strip("/"): n for n in tree.subtree if any("time" in one.dims for one in n.data_vars.values())}
        if group not in series:
            raise InputError(f"there is no group {group!r} with series; {suggest(group, series)}")
        timed = [str(key) for key, one in series[group].data_vars.items() if "time" in one.dims]
        if name not in timed:
            raise InputError(f"there is no series {variable!r}; {suggest(name, timed)}")
        values, axis = choose(series[group].dataset[name], labels), "time"
    else:
        values, axis = _by_year(Answers(tree, layer, any_run=True), variable, labels), "year"
    others = [dimension for dimension in values.dims if dimension != axis]
    if (count := values.size // values.sizes[axis]) > (most := len(COLOURS) * len(DASHES)):
        raise InputError(
            f"that makes {count} lines; expected at most {most}: choose by {' or '.join(map(str, others))}"
        )

    ax = ax or plt.subplots(figsize=(9, 4), layout="constrained")[1]
    values = values.transpose(*others, axis).compute()
    for number, place in enumerate(np.ndindex(values.shape[:-1])):
        name = ", ".join(str(values[place][dimension].item()) for dimension in others)
        style: Any = {"color": COLOURS[number % len(COLOURS)], "linestyle": DASHES[number // len(COLOURS)]}
        ax.plot(values[axis], values[place], label=name, linewidth=1.5 if axis == "year" else 0.7, **style)
    if axis == "year":
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    if others:
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
    ax.set_ylabel(spell_unit(values.attrs.get("units", "")))
    name_plot(ax, tree, values)
    return ax


def name_plot(ax: Axes, run: xr.DataTree, values: xr.DataArray, *words: str) -> None:
    dimensions = ("scenario", "water_body", *PLACES, "source", "substance", "pathway")
    chosen = [str(values[name].item()) for name in dimensions if name in values.coords and not values[name].ndim]
    what = values.attrs.get("long_name", str(values.name))
    ax.set_title(
        f"{title_of(run.attrs)}\n{', '.join([what, *chosen, *words])}", fontsize=10, parse_math=False, wrap=True
    )


def _by_year(answers: Answers, variable: str, labels: dict[str, Any]) -> xr.DataArray:
    zones = answers.tree[f"zones/{answers.layer}"].to_dataset()
    timed = [str(name) for name, one in zones.items() if {"time", "zone"} <= set(one.dims)]
    if variable in timed:
        zones = choose(zones[[variable, "days"]], labels).load()
        parts = [_over_time(during(zones, range(year, year + 1)), variable, {}, 1) for year in answers.years]
        return xr.concat(parts, xr.Variable("year", answers.years))
    if variable not in answers.quantities:
        raise InputError(f"there is no series {variable!r}; {suggest(variable, {*timed, *answers.quantities})}")
    values = answers.yearly(variable)
    places = dict.fromkeys(PLACES, "water_body")
    values = values if answers.is_sweep else values.isel(scenario=0, drop=True)
    return choose(values, {places.get(dimension, dimension): label for dimension, label in labels.items()})


def _over_time(results: xr.Dataset, name: str, labels: dict[str, str], years: int) -> xr.DataArray:
    """A flux for a year, a storage at the end, and else the mean."""
    values = choose(results[name], labels)
    if values.attrs["cell_methods"].startswith("time: point"):
        return values.isel(time=-1, drop=True)
    if values.attrs["cell_methods"].startswith("time: sum"):
        total = values.sum("time", skipna=False) / years
        return total.assign_attrs(values.attrs, units=f"{values.attrs['units']} yr-1")
    return values.weighted(results["days"].load()).mean("time").assign_attrs(values.attrs)
