"""Nitrate and water through loess, limestone and the Famennian sandstones."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.validation.belgium import run_loam, yearly_mean
from benchmarks.validation.case import Case, Check, near, panels

CROPPED = """
soil.name = "arable"
management.rotation = "beet_wheat_barley"
run.spin_up_years = 5
outputs.variables = ["subsoil_water_content"]
"""
PULSE = """
subsoil = { table = "loess.csv", water_table_depth = 16 }
initial = { table = "pulse.csv", units.nitrate_n = "kg/ha" }
treatments = { plain = {}, pulse = {} }
"""
PULSE_SAMPLES = "treatment,bottom,nitrate_n\n,1200,\nplain,1500,0\npulse,1500,300\n"
LAYERS = 20  # the default
COLUMNS = """
subsoil.table = "rock.csv"
treatments.limestone.subsoil.name = "limestone"
treatments.famennian.surface.slope = 0.07
treatments.famennian.subsoil.name = "famennian"
"""
ROCK = """\
geology,material,thickness,water_table_depth
limestone,limestone,,30
famennian,weathering_clay,2,20
famennian,weathered_rock,5,
famennian,sandstone,,
"""

LOESS_METHOD = f"""
Beet, wheat and barley over loess, with the water table at 16 m. On 1 January 1976, 300 kg N/ha of nitrate are put at
the base of the soil; the pulse is the difference from a plot without them. It runs with the default {LAYERS} layers and
with layers half as thick. Its peak is that of its concentration in the recharge.
"""
LOESS_FITTED = """
The water that loess retains was chosen so that nitrate sinks the thesis's metre a year, so the first check shows only
that the code does what was meant. The others do not depend on it.
"""
ROCK_METHOD = """
Beet, wheat and barley over 28 m of limestone, and on a slope of 7 % over the Famennian column of Table 4-1 of Sohier
(2011): 2 m of weathering clay and 5 m of weathered rock on sandstone.
"""
ROCK_FITTED = """
Conductivities and porosities lie within the thesis's ranges. It gives no lateral conductivity: that of the clay and its
debris is an estimate, chosen with the thesis's slow interflow in view (about 130 mm a year in the Condroz).
"""


def _breakthrough(run: xr.Dataset) -> tuple[dict[str, float], pd.Series]:
    extra = run.sel(treatment="pulse", drop=True) - run.sel(treatment="plain", drop=True)
    arriving, years = extra["n_to_groundwater"].to_numpy(), np.arange(run.sizes["time"]) / 365.25
    concentration = pd.Series(extra["subsoil_nitrate_n"][:, -1], years)
    measures = {
        "Arrived, % of what left the soil": 100 * arriving.sum() / extra["n_leached"].sum().item(),
        "First arrival (5 %), years": years[np.argmax(arriving.cumsum() > 0.05 * arriving.sum())],
        "Mean travel time, years": np.average(years, weights=arriving) - np.average(years, weights=extra["n_leached"]),
        "Time of the peak, years": concentration.idxmax(),
        "Height of the peak, mg N/l": concentration.max(),
    }
    return measures, concentration


def loess(data: Path) -> Case:
    tables = {"loess": "material,nitrate\nloess,50\n", "pulse": PULSE_SAMPLES}
    runs = {
        n: run_loam(data, f"{CROPPED}{PULSE}processes.subsoil_layers = {n}", **tables) for n in (LAYERS, 2 * LAYERS)
    }
    found = {f"{layers} layers": _breakthrough(run) for layers, run in runs.items()}
    table = pd.DataFrame({name: measures for name, (measures, _) in found.items()}).rename_axis("The pulse")
    plain, travel = runs[LAYERS].sel(treatment="plain"), table.loc["Mean travel time, years"].iloc[0]
    passage = plain.isel(time=slice(round(365.25 * travel)))
    storage = passage["vadose_water"].mean().item() / yearly_mean(passage["recharge"]).item()
    checks = [
        near("Descent, m a year", plain["subsoil_thickness"].sum().item() / travel, 1, 0.25, 2),
        near(f"Mean travel time, years (storage over recharge is {storage:.1f})", travel, storage, 0.1),
    ]
    for name in ("First arrival (5 %), years", "Time of the peak, years", "Height of the peak, mg N/l"):
        change = 100 * abs(table.loc[name].iloc[1] / table.loc[name].iloc[0] - 1)
        checks.append(Check(f"{name.rpartition(',')[0]}: change with the layers, %", change, high=10))

    figure, axes = panels(1, 2, 3.2)
    extra = runs[LAYERS]["subsoil_nitrate_n"].sel(treatment="pulse", drop=True) - plain["subsoil_nitrate_n"]
    for year in (1977, 1980, 1983, 1986):
        axes[0, 0].plot(extra.sel(time=f"{year}-07-01"), plain["subsoil_depth"], label=str(year))
    axes[0, 0].set(title="The pulse, mg N/l", ylabel="Depth, m", ylim=(16, 0))
    for name, (_, concentration) in found.items():
        axes[0, 1].plot(concentration, label=name)
    axes[0, 1].set(title="At the water table, mg N/l", xlabel="Years")
    for panel in axes.flat:
        panel.legend()
    return Case("Deep loess", LOESS_METHOD, LOESS_FITTED, checks, [table.round(1)], figure)


def bedrock(data: Path) -> Case:
    run = run_loam(data, CROPPED + COLUMNS, rock=ROCK)
    limestone, famennian = (run.sel(treatment=name) for name in ("limestone", "famennian"))
    recharge, percolation = limestone["recharge"].to_series(), limestone["percolation"].to_series()
    lag = np.argmax([recharge.shift(-days).corr(percolation) for days in range(200)])
    winter = recharge[(recharge.index.month >= 11) | (recharge.index.month <= 4)].sum() / recharge.sum()
    perched = famennian["perched_water"].groupby("time.month").mean()
    checks = [
        Check("Limestone: days by which recharge follows percolation", lag, high=31, decimals=0),
        Check("Limestone: recharge from November to April, %", 100 * winter, 70, decimals=0),
        Check("Famennian: perched water in the wettest month, mm", perched.max().item(), 10, decimals=0),
        Check(
            "Famennian: the same in the driest, % of that",
            100 * (perched.min() / perched.max()).item(),
            high=50,
            decimals=0,
        ),
        Check("Famennian: slow interflow, mm a year", yearly_mean(famennian["slow_interflow"]).item(), 20, 215, 0),
    ]
    paths = ["surface_runoff", "fast_interflow", "slow_interflow", "recharge"]
    table = pd.DataFrame({path.replace("_", " ").capitalize(): yearly_mean(run[path]).to_series() for path in paths})
    figure, axes = panels(1, 2, 2.8)
    for panel, (name, plot) in zip(axes.flat, (("Limestone", limestone), ("Famennian", famennian)), strict=True):
        monthly = plot[["percolation", "recharge", "slow_interflow"]].groupby("time.month").mean() * 30.4
        monthly.reset_coords(drop=True).to_dataframe().plot(ax=panel, title=f"{name}, mm a month")
    tables = [table.round().astype(int).rename_axis("mm a year")]
    return Case("Limestone and Famennian", ROCK_METHOD, ROCK_FITTED, checks, tables, figure)
