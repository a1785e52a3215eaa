"""The Moselle's water yield and daily flow."""

import tempfile
from pathlib import Path

import pandas as pd
import xarray as xr

import regional_model
from benchmarks.files import GRIDS
from benchmarks.validation.case import Case, Check, near, panels
from benchmarks.validation.gauges import draw, run_fitted, score_table, scores_of
from benchmarks.validation.regions import run_region

PATHS = ["surface_runoff", "fast_interflow", "drain_flow", "slow_interflow", "recharge"]
OTHERS = {"n_leached": "kg/ha", "n_to_surface_water": "kg/ha", "p_to_surface_water": "kg/ha"}
OTHERS |= {"soil_loss": "t/ha", "sediment_yield": "t/ha"}

METHOD = """
[The whole basin](../grids/moselle/README.md) for 1990-93, against the flow at Perl (GRDC). All parameters are the
defaults. With its own, mHM has a KGE of 0.81 and an NSE of 0.89.
"""
FITTED = """
Nothing was optimised, but this is no blind test. Evaporation from wet canopies and drying soil, and soils deeper than 1
m, were chosen with the measured yield and the field cases above in view; without them the basin yields about 450 mm.
The round values for snow melt, valley floors, brooks and aquifers were chosen with this hydrograph, the Selke's and the
Tarland Burn's in view.
"""
METHOD_OF_FIT = """
The same basin at 1 km with `pipelines/moselle_fitted.toml`, scored on 1992-93. There, mHM has a KGE of 0.79 and an NSE
of 0.90.
"""
FIT = """
The parameters that `pipelines/moselle_calibration.toml` lists, to the flow of 1990-91 on cells of 8 km. The optimiser
never saw 1992-93, but the defaults that it starts from were chosen with all four years in view.
"""


def run_moselle(data: Path, store: Path) -> xr.DataTree:
    return run_region(GRIDS / "moselle", data / "moselle", store)


def score(data: Path, run: xr.DataTree) -> Case:
    basin = run["zones/region"].to_dataset().isel(zone=0, drop=True).load()
    discharge = pd.read_csv(data / "moselle/gauge/00398.txt", sep=r"\s+", skiprows=5, header=None)[5].to_numpy()
    days = basin[["precipitation", "evapotranspiration", *PATHS, *OTHERS]].to_dataframe()
    days["water yield"] = days[PATHS].sum(axis=1) - basin["groundwater_inflow"].to_series()
    days["measured"] = discharge * 86400 / basin["area"].item() * 1000
    years = days.groupby(days.index.year).sum()
    years.loc["Mean"] = years.mean()
    ours, theirs = years.loc["Mean", ["water yield", "measured"]]
    checks = [near(f"Water yield, mm a year (measured {theirs:.0f})", ours, theirs, 0.1, 0)]
    daily = regional_model.score(run).isel(series=0)
    checks.append(
        Check(
            f"Daily KGE (NSE {daily['nse']:.2f}, log-NSE {daily['log_nse']:.2f})", float(daily["kge"]), 0.75, decimals=2
        )
    )
    water = years.drop(columns=[*OTHERS, "drain_flow"]).round().astype(int).T.rename_axis("mm")
    others = (
        years[list(OTHERS)].rename(columns=lambda name: f"{name}, {OTHERS[name]}").round(1).T.rename_axis("Untested")
    )
    figure, axes = panels(1, 1)
    axes[0, 0].plot(days.index, discharge, "k", linewidth=0.8, label="measured")
    axes[0, 0].plot(run["gauges"]["discharge"].isel(gauge=0).to_series(), linewidth=0.8, label="simulated")
    axes[0, 0].set_title("Discharge at Perl, m³/s")
    axes[0, 0].legend()
    return Case("Moselle", METHOD, FITTED, checks, [water, others], figure)


def moselle(data: Path) -> Case:
    with tempfile.TemporaryDirectory() as scratch:
        return score(data, run_moselle(data, Path(scratch) / "moselle.zarr"))


def moselle_fitted(data: Path) -> Case:
    with tempfile.TemporaryDirectory() as scratch:
        run = run_fitted("moselle", data / "moselle", Path(scratch))
        periods = {"1990-91, fitted": ("1990-01-01", "1991-12-31"), "1992-93": ("1992-01-01", "1993-12-31")}
        scores = {name: scores_of(run, *period) for name, period in periods.items()}
        figure = draw(run, *periods["1992-93"], columns=1)
    scored = scores["1992-93"].iloc[0]
    checks = [Check("Daily KGE", scored["kge"], 0.88, decimals=3), Check("Daily NSE", scored["nse"], 0.9, decimals=3)]
    return Case("Moselle fitted", METHOD_OF_FIT, FIT, checks, [score_table(scores)], figure)
