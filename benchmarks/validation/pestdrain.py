"""PESTDRAIN against exact solutions, against its paper, and against a drained field in Denmark."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.files import PIPELINES, pipeline_keys
from benchmarks.validation.case import Case, Check, panels
from benchmarks.validation.drain_files import RORRENDE, RORRENDE_FITTED, rorrende_rain, rorrende_record, run_drain
from regional_model.analysis.skill import nash_sutcliffe

# Table 2 of Branger et al. 2009, in its own units of m and s.
K, MU, A1, A2, L = 5.8e-6, 0.01, 0.86, 0.9, 5.0
W_C, PATHS = 0.15, ((0.86, 0.2), (0.14, 1e-4))
RETARDATION, DECAY = 4.6, 3.6e-7  # of isoproturon
HOUR = 3600.0
START = pd.Timestamp("2003-12-01 10:00")  # when the example is sprayed
STEADY_RAIN = 0.25  # mm/h

EXACT = """
The parameters of La Jaillière (Branger et al. 2009, table 2), with no PET. Steady rain of 0.25 mm/h must raise the
water table to L √(rain / K). Without rain, a water table at 0.8 m must fall as H₀ / (1 + K H₀ t / (μ A₂ L²)). Under the
steady rain, a dose of isoproturon must reach the drains as the convolution of its exponential wash-off with the two
transfer functions. Each error is the largest of any hour in 60 days.
"""
PAPER = """
`pipelines/la_jailliere.toml`: the paper's parameters and doses under a **synthetic** season of rain, since the measured
one is not published. The same run is repeated with both step rules ten times as tight. The paper gives its contrast
between the herbicides in words: isoproturon peaks in the first storms after spraying and soon declines, mostly by the
fast path, while diflufenican is low and depends little on the flow. The targets are our reading of that.
"""
FIELD = """
[The same field](#rørrende-soil-water) as for soil water, with hourly rain and Penman-Monteith PET. One run covers April
1998 to March 2000. Bromide was sprayed in November 1998 and pendimethalin in November 1999. Flows are compared by day.
The season of 1999-2000 is scored.
"""
FIELD_FITTED = """
Seven parameters of the water, to the daily drain flow of 1998-99, and then three of the solutes, to its bromide loads
(`pestdrain_fit.py`, differential evolution). The conductivity, the leakance and the fast path's water end near their
bounds, so one season does not identify them. Pendimethalin has the built-in properties.
"""
FIELD_REMARKS = """
**Both targets are missed.** The scored season turns on the day when the drains start. The fitted model must first
refill the soil and 1.5 m of water table below the drains, a deficit that the wet autumn of 1998 cannot pin down, and it
has no flow past a dry soil. It therefore misses the storm of mid-December 1999, the season's largest. Its bromide
declines steadily, where the measured one rises and falls with the flow. The scores are blind. The field model's
evapotranspiration in place of PET does not help: the NSE is then -0.07, and the load is only 16 % too high because too
little flow carries too high a concentration. Pendimethalin is about a thousandth of the measured load: it travels on
particles there, which PESTDRAIN does not know.
"""
SEASONS = {"1998-99, fitted": "98-99", "1999-2000, scored": "99-00"}


def _steady(rain: float, **field: float) -> xr.Dataset:
    keys = {key: value for key, value in pipeline_keys("la_jailliere").items() if key != "pet"} | {
        "weather": {"file": "rain.csv"}
    }
    keys["field"] |= {"initial_soil_deficit": 0} | field
    times = pd.date_range(START - pd.Timedelta(days=20 if rain else 0), START + pd.Timedelta(days=60), freq="h")
    run = run_drain(keys, rain=pd.DataFrame({"time": times, "precipitation": rain, "pet": 0}))
    return run.sel(time=slice(START, None), substance="isoproturon").isel(field=0)


def _breakthrough(seconds: np.ndarray, flow: float) -> np.ndarray:
    """The share of a dose that a steady `flow` in m/s has brought to the drains (eq. 6-13)."""
    wash = flow / (RETARDATION * W_C)
    arrived = np.zeros(len(seconds))
    for share, water in PATHS:
        flush = flow / (RETARDATION * water)
        first, second = (-np.expm1(-(rate + DECAY) * seconds) / (rate + DECAY) for rate in (wash, flush))
        arrived += share * wash * flush / (flush - wash) * (first - second)
    return arrived


def _worst(simulated: xr.DataArray, exact: np.ndarray | float) -> float:
    return 100 * float(abs(simulated / exact - 1).max())


def pestdrain_exact(data: Path) -> Case:
    wet, dry, flow = _steady(STEADY_RAIN), _steady(0.0, initial_water_table=0.8), STEADY_RAIN / 1000 / HOUR
    edges = HOUR * np.arange(wet.sizes["time"] + 1)
    falling = 0.8 / (1 + K * 0.8 * edges / (MU * A2 * L**2))
    drained = -1000 * A1 * A2 * MU * np.diff(falling)
    concentration = 100 * 1000 * np.diff(_breakthrough(edges, flow)) / STEADY_RAIN
    errors = {
        "Steady water table": _worst(wet["water_table_height"], L * np.sqrt(flow / K)),
        "Water table in recession": _worst(dry["water_table_height"], falling[1:]),
        "Drain flow in recession": _worst(dry["drain_flow"], drained),
        "Concentration of a pulse": _worst(wet["drain_concentration"], concentration),
    }
    figure, axes = panels(1, 2)
    days = edges[1:] / HOUR / 24
    curves = {"Recession, m": (dry["water_table_height"], falling[1:])}
    curves["Isoproturon in drain flow, µg/l"] = wet["drain_concentration"], concentration
    for panel, (title, (simulated, exact)) in zip(axes.flat, curves.items(), strict=True):
        panel.plot(days, exact, linewidth=4, color="lightgrey", label="exact")
        panel.plot(days, simulated, linewidth=1, label="simulated")
        panel.set(title=title, xlabel="Days", xscale="log")
    axes[0, 0].legend()
    checks = [Check(f"{name}: error, %", error, high=0.1, decimals=4) for name, error in errors.items()]
    return Case("PESTDRAIN against exact solutions", EXACT, "Nothing.", checks, figure=figure)


def _step_changes(usual: xr.Dataset, tight: xr.Dataset) -> dict[str, float]:
    """The largest change of any flow, load or concentration, in %."""
    amounts = ["drain_flow", "surface_runoff", "pesticide_in_drain_flow", "pesticide_in_runoff"]
    series = [*amounts, "water_table_height", "drain_concentration", "runoff_concentration"]
    changes = {
        "a total": abs(usual[amounts].sum("time") / tight[amounts].sum("time") - 1),
        "a peak": abs(usual[series].max("time") / tight[series].max("time") - 1),
        "any hour's flow or load, over its peak": abs(usual - tight)[amounts].max("time") / tight[amounts].max("time"),
    }
    return {name: 100 * float(change.to_dataarray().max()) for name, change in changes.items()}


def la_jailliere_drains(data: Path) -> Case:
    keys = pipeline_keys("la_jailliere")
    run = run_drain(keys, PIPELINES).isel(field=0)
    tight = run_drain(keys | {"steps": {"level_change": 0.005, "wash_off": 0.02}}, PIPELINES).isel(field=0)
    numbers = [name for name, values in run.items() if "time" in values.dims]
    changes = _step_changes(run[numbers], tight[numbers])
    checks = [Check(f"Tighter steps: change of {name}, %", v, high=1, decimals=3) for name, v in changes.items()]

    sprayed = run.sel(time=slice(START, None))
    load, so_far = sprayed["pesticide_in_drain_flow"], sprayed["drain_flow"].cumsum("time")
    first, last = (
        100 * load.where(part).sum("time") / sprayed["drain_flow"].where(part).sum()
        for part in (so_far <= so_far[-1] / 4, so_far > 3 * so_far[-1] / 4)
    )
    rows = {
        "Lost to the drains, % of the dose": 100 * load.sum("time") / run["pesticide_applied"].sum("time"),
        "Of that by the fast path, %": 100 * run["pesticide_by_fast_path"].sum("time") / load.sum("time"),
        "In the first quarter of the drain flow, µg/l": first,
        "In the last quarter, µg/l": last,
        "First over last": first / last,
    }
    table = pd.DataFrame({name: values.to_series() for name, values in rows.items()}).T.rename_axis("After spraying")
    lost, fast, early, _, decline = (row for _, row in table.iterrows())
    checks += [
        Check("Share of the dose lost: isoproturon over diflufenican", lost.isoproturon / lost.diflufenican, low=3),
        Check("Early concentration: isoproturon over diflufenican", early.isoproturon / early.diflufenican, low=24),
        Check("Isoproturon: first quarter over last", decline.isoproturon, low=3),
        Check("Diflufenican: first quarter over last", decline.diflufenican, 0.5, 2),
        Check("Isoproturon by the fast path, %", fast.isoproturon, low=50, decimals=0),
    ]
    figure, axes = panels(1, 3)
    axes[0, 0].plot(run["drain_flow"].to_series(), linewidth=0.8)
    axes[0, 0].set(title="Drain flow, mm/h (synthetic rain)")
    for panel, name in zip(axes[0, 1:], ("isoproturon", "diflufenican"), strict=True):
        panel.plot(so_far, sprayed["drain_concentration"].sel(substance=name), linewidth=0.8)
        panel.set(title=f"{name.capitalize()}, µg/l", xlabel="Drain flow since spraying, mm")
    axes[0, 0].tick_params(axis="x", rotation=30)
    water = run[["precipitation", "drain_flow", "surface_runoff"]].sum()
    remarks = (
        f"Of {water.precipitation:.0f} mm of rain, {water.drain_flow:.0f} mm reach the drains and "
        f"{water.surface_runoff:.0f} mm run off. For the real season of 1999-2000 the paper simulates 241 and 31 mm."
    )
    fitted = "Nothing by us; the paper fitted nine of its parameters."
    return Case("PESTDRAIN at La Jaillière", PAPER, fitted, checks, [table.map("{:.3g}".format)], figure, remarks)


def rorrende_drains(data: Path) -> Case:
    folder, keys = data / "drain_pesticide_rorrende", tomllib.loads(RORRENDE)
    keys["field"] |= tomllib.loads(RORRENDE_FITTED.read_text(encoding="utf-8"))["field"]
    run = run_drain(keys | {"outputs": {"interval": 24}}, folder, rain=rorrende_rain(folder)).isel(field=0)
    totals = pd.read_csv(folder / "observed_season_totals.csv", index_col="season")
    figure, axes = panels(2, 2)
    rows = {}
    for (label, season), (flows, bromide) in zip(SEASONS.items(), axes.T, strict=True):
        measured = totals.loc[season]
        record = rorrende_record(folder, measured["first"], measured["last"])
        days = run.sel(time=record.index.to_numpy())
        flow, loads = days["drain_flow"].to_series(), days["pesticide_in_drain_flow"].sum("time").to_series()
        rows[label] = {
            "Drain flow: NSE": nash_sutcliffe(flow, record["drain_flow"]),
            "Drain flow, mm": flow.sum(),
            "Drain flow measured, mm": measured["drain_mm"],
            "Bromide, kg/ha": loads["bromide"] / 1000,
            "Bromide measured, kg/ha": measured["bromide_kg_ha"],
            "Pendimethalin, g/ha": loads["pendimethalin"] if "pendimethalin" in record else np.nan,
            "Pendimethalin measured, g/ha": measured["pendimethalin_g_ha"],
        }
        flows.plot(record["drain_flow"], ".", markersize=3, color="black", label="measured")
        flows.plot(run["drain_flow"].sel(time=slice(f"{measured['first'][:4]}-10", measured["last"])).to_series())
        flows.set(title=f"Drain flow, mm/d: {label}")
        bromide.plot(record["bromide"] / 1000, ".", markersize=3, color="black")
        bromide.plot(days["drain_concentration"].sel(substance="bromide").to_series() / 1000)
        bromide.set(title="Bromide, mg/l", xlim=flows.get_xlim())
    axes[0, 0].legend()
    figure.autofmt_xdate()
    table = pd.DataFrame(rows).rename_axis("On the measured days")
    scored = table.iloc[:, 1]
    error = 100 * (scored["Bromide, kg/ha"] / scored["Bromide measured, kg/ha"] - 1)
    checks = [
        Check("Drain flow in 1999-2000: NSE", scored["Drain flow: NSE"], low=0.57, decimals=2),
        Check("Bromide load in 1999-2000: error, %", error, -35, 35, decimals=0),
    ]
    shown = table.map(lambda value: "" if np.isnan(value) else f"{value:.3g}")
    return Case("Rørrende drains", FIELD, FIELD_FITTED, checks, [shown], figure, FIELD_REMARKS)
