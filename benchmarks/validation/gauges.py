"""What the comparisons at gauges share."""

import tempfile
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

import regional_model
from benchmarks.files import GRIDS, PIPELINES
from benchmarks.validation.case import panels
from benchmarks.validation.regions import run_region
from regional_model.analysis.scores import paired_series

TITLES = {"kge": "KGE", "nse": "NSE", "log_nse": "log-NSE", "bias": "Bias", "correlation": "r"}


def run_fitted(name: str, data: Path, scratch: Path) -> xr.DataTree:
    return run_region(GRIDS / name, data, scratch / "fitted.zarr", "--scenario", PIPELINES / f"{name}_fitted.toml")


def scores_of(run: xr.DataTree, start: str, end: str) -> pd.DataFrame:
    return regional_model.score(run, start=start, end=end).to_dataframe().set_index(["variable", "place"]).sort_index()


def fit_and_defaults(name: str, data: Path, start: str, end: str) -> tuple[dict[str, pd.DataFrame], Figure]:
    """A region's scores with its fitted parameters and without, and the fit's series."""
    with tempfile.TemporaryDirectory() as scratch:
        fitted = run_fitted(name, data, Path(scratch))
        plain = run_region(GRIDS / name, data, Path(scratch) / "defaults.zarr")
        return {"fit": scores_of(fitted, start, end), "defaults": scores_of(plain, start, end)}, draw(
            fitted, start, end
        )


def score_table(scores: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    table = pd.concat(scores).reorder_levels([1, 2, 0]).sort_index(level=[0, 1], sort_remaining=False)
    table.index = pd.Index([f"{variable} at {place}: {case}" for variable, place, case in table.index], name="Series")
    return table[list(TITLES)].rename(columns=TITLES).map("{:.2f}".format)


def draw(run: xr.DataTree, start: str, end: str, columns: int = 2) -> Figure:
    pairs = paired_series(run, None, start, end)
    figure, axes = panels(len(pairs) // columns, columns, 2.4)
    for axis, key in zip(axes.flat, sorted(pairs), strict=True):
        axis.plot(pairs[key][1], "k.", markersize=2, label="measured")
        axis.plot(pairs[key][0], linewidth=0.8, label="simulated")
        axis.set_title(f"{key[1]}: {key[2]}, {'m³/s' if key[2] == 'discharge' else 'mg/l'}", fontsize=10)
        axis.tick_params(labelsize=8)
    axes[0, 0].legend(fontsize=8)
    return figure
