"""Soil water under wheat in Denmark."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.validation.case import Case, Check, panels, run_field

FIELD = """
name = "Rørrende"
site = { latitude = 55.67, elevation = 30 }
surface.slope = 0.02
soil.table = "profile.csv"
subsoil = { table = "subsoil.csv", water_table_depth = 5 }
land_use.drains.depth = 1.1
management.operations = "operations.csv"
run.end = 2001-04-30
[weather]
file = "weather.csv"
precipitation.name = "rain_mm"
tmin.name = "tmin_c"
tmax.name = "tmax_c"
radiation.name = "radiation_mj_m2"
vapour_pressure.name = "vapour_pressure_kpa"
wind_speed = { name = "wind_m_s", height = 2 }
"""
STEPS = {
    "sow": {"operation": "sow", "with": "winter_wheat"},
    "fertilise": {"operation": "fertilise", "with": "mineral_n"},
    "harvest": {"operation": "harvest"},
    "plough": {"operation": "till", "with": "plough"},
}
SUCTIONS = {"field_capacity": 100.0, "wilting_point": 15_849.0}  # cm: pF 2, as is usual in Denmark, and pF 4.2
FITTING_WINTER = ("1998-11-01", "1999-03-31")
CUTS = (60, 140, 220, 480)  # mm
FIRST_SCORED = "1999-05-01"

METHOD = """
Winter wheat on a drained sandy loam at Taastrup, with TDR probes at eight depths in 1998-2000 (Petersen and colleagues,
University of Copenhagen). The water limits start from the retention curves of Mollerup and Abrahamsen's Daisy set-up,
at pF 2 and 4.2. The subsoil is assumed to be till. Simulated water is interpolated between the layers' centres. All
readings from May 1999 on are scored, those of frozen soil too, in which the probes miss the ice.
"""
FITTED = """
The field capacity down to 1.2 m follows each probe's median in the winter of 1998-99, which is not scored. The target
follows the thesis's errors of 1.5 to 4.3 %, which are calibrated too. The table also gives the errors with nothing
fitted.
"""
REMARKS = """
Above its drains this soil stays wetter all winter than pF 2, while a layer of the model drains to its field capacity
within a day or two.
"""


def _profile(folder: Path) -> pd.DataFrame:
    given = pd.read_csv(folder / "soil.csv")
    alpha, shape, pores = given["vg_alpha_per_cm"], given["vg_n"], given["theta_sat"]
    soil = {name: pores * (1 + (alpha * suction) ** shape) ** (1 / shape - 1) for name, suction in SUCTIONS.items()}
    soil |= {"bottom": 10 * given["bottom_cm"], "porosity": pores, "conductivity": 10 * given["ksat_cm_h"]}
    soil |= {"sand": given["sand_pct"], "clay": given["clay_pct"], "organic_carbon": 0.58 * given["humus_pct"]}
    return pd.DataFrame(soil | {"bulk_density": given["bulk_density_g_cm3"]})


def _with_winter_capacity(profile: pd.DataFrame, probes: pd.DataFrame) -> pd.DataFrame:
    """The profile cut between the probes, with the field capacity of those nearest."""
    capacity = probes[probes["date"].between(*FITTING_WINTER)].groupby("depth_cm")["water_m3_m3"].median()
    bottom = np.union1d(profile["bottom"], CUTS)
    slices = profile.iloc[profile["bottom"].searchsorted(bottom)].reset_index(drop=True).assign(bottom=bottom)
    middle = (bottom - np.diff(bottom, prepend=0) / 2) / 10
    return slices.assign(
        field_capacity=slices["field_capacity"].where(middle > 100, np.interp(middle, capacity.index, capacity))
    )


def _simulate(folder: Path, profile: pd.DataFrame, depths: np.ndarray) -> xr.DataArray:
    """% of water by day and depth in cm."""
    done = pd.read_csv(folder / "management.csv").query("operation != 'spray'")
    steps = [{"date": row.date, "amount": row.amount} | STEPS[row.operation] for row in done.itertuples()]
    operations = pd.DataFrame([*steps, {"date": "2001-08-20"} | STEPS["harvest"]])
    run = run_field(FIELD, folder, {"profile": profile, "operations": operations, "subsoil": "material\ntill\n"})
    water = 100 * run["water_content"].isel(treatment=0).swap_dims(layer="depth")
    return water.interp(depth=depths / 100).assign_coords(depth=depths)


def rorrende(data: Path) -> Case:
    folder = data / "drain_pesticide_rorrende"
    probes, given = pd.read_csv(folder / "observed_soil_water.csv", parse_dates=["date"]), _profile(folder)
    profiles = {"Fitted": _with_winter_capacity(given, probes), "Not fitted": given}
    water = {name: _simulate(folder, profile, np.unique(probes["depth_cm"])) for name, profile in profiles.items()}
    scored = probes[probes["date"] >= FIRST_SCORED]
    errors = {}
    for name, simulated in water.items():
        at_probes = simulated.sel(time=scored["date"].to_xarray(), depth=scored["depth_cm"].to_xarray()).to_series()
        squares = (at_probes - 100 * scored["water_m3_m3"]) ** 2
        errors[name] = np.sqrt(
            pd.concat([squares.groupby(scored["depth_cm"]).mean(), pd.Series({"All": squares.mean()})])
        )

    figure, axes = panels(2, 2, 2.3)
    for panel, depth in zip(axes.flat, (8, 20, 36, 60), strict=True):
        here = probes[probes["depth_cm"] == depth]
        panel.plot(
            water["Fitted"].sel(depth=depth, time=slice(*probes["date"].agg(["min", "max"]))).to_series(), linewidth=1
        )
        panel.plot(here["date"], 100 * here["water_m3_m3"], ".", markersize=2)
        panel.axvline(pd.Timestamp(FIRST_SCORED), color="grey", linewidth=0.8)
        panel.set(title=f"Water at {depth} cm, % by volume")
    figure.autofmt_xdate()
    checks = [Check(f"RMSE of {len(scored):,} readings, % by volume", errors["Fitted"]["All"], high=4.5)]
    table = pd.DataFrame(errors).T.round(1).rename_axis("RMSE at depth, cm")
    return Case("Rørrende soil water", METHOD, FITTED, checks, [table], figure, REMARKS)
