"""Nitrate in the drains of a maize field in Minnesota."""

from pathlib import Path

import pandas as pd

from benchmarks.validation.case import Case, between, near, panels, run_field

FIELD = """
name = "Hicks farm, field BE"
site = { latitude = 44.35, elevation = 370 }
surface = { slope = 0.005, curve_number = 78 }
soil = { table = "soil.csv", extend_to = 1500 }
subsoil = { table = "subsoil.csv", water_table_depth = 3 }
land_use.drains.depth = 1.2
management.operations = "operations.csv"
run = { start = 2006-01-01, end = 2015-12-31 }
[weather]
file = "weather.csv"
precipitation.name = "rain_daymet_mm"
tmin.name = "tmin_c"
tmax.name = "tmax_c"
radiation.name = "radiation_mj_m2"
"""
FIRST_RECORDED = 2011
DRAIN_DEPTH = 1.2  # m

METHOD = """
Continuous maize on a clay with drains at 1.2 m, at Tracy, Minnesota, 2011-15 (Sustainable Corn CAP and Transforming
Drainage field teams; compiled by Martinez-Feria and Chighladze). Weather is Daymet's, 22 km away. Assumed: the soil
below 0.6 m continues the last horizon and lies on clay, and 2006-10 were farmed as 2012 was. The simulated value of a
sampled day is the nitrate in the drains' layer, which is what they carry if they run.
"""
FITTED = """
Two values were chosen with this case in view, though not optimised: the curve number, 78 as for a drained soil of group
B, and the default `denitrification_rate`. With a rate of 0.3 the mean is about 24 mg/l. With a shallow water table in
place of the assumed clay it is about 8.
"""
REMARKS = """
**The drain flow is not reproduced.** It is summed over the days with a record, two to four months a year, and on those
the simulated drains are dry. The real ones carried 180 to 620 mm in four of the years 2006-10, of 630 to 970 mm of
precipitation, so they very likely take groundwater from beyond the field. The model has no such inflow, which may also
be why its maize suffers more in the dry years.
"""


def _soil(folder: Path) -> pd.DataFrame:
    given = pd.read_csv(folder / "hicks_soil.csv")
    names = {"bulk_density_g_cm3": "bulk_density", "theta_sat": "porosity", "theta_033bar": "field_capacity"}
    names |= {"theta_15bar": "wilting_point", "sand_pct": "sand", "clay_pct": "clay", "ph": "ph"}
    bottom = 10 * given["depth_cm"].str.split().str[-1].astype(float)
    carbon, nitrogen = given["organic_c_g_kg"] / 10, 1000 * given["total_n_g_kg"]
    return given[list(names)].rename(columns=names).assign(bottom=bottom, organic_carbon=carbon, organic_n=nitrogen)


def _operations(folder: Path) -> pd.DataFrame:
    steps = []
    for _, row in pd.read_csv(folder / "hicks_management.csv", parse_dates=["date"]).iterrows():
        depth, done = 10 * row["depth"], []
        if row["operation"] in ("tillage_cultivate", "tillage_rip"):
            done = [{"operation": "till", "with": "chisel" if depth > 150 else "cultivator", "depth": depth}]
        elif row["operation"] == "fertilizer_synthetic":
            form = "urea" if "Urea" in row["fertilizerformulation"] else "ammonium_n"
            doses = {form: row["nitrogenelem"] / (0.46 if form == "urea" else 1), "mineral_p": row["phosphoruselem"]}
            done = [
                {"operation": "fertilise", "with": kind, "amount": dose, "depth": depth} for kind, dose in doses.items()
            ]
        elif row["operation"] == "plant_corn":
            done = [{"operation": "sow", "with": "grain_maize"}]
        elif row["operation"] == "harvest_corn":
            done = [{"operation": "harvest", "efficiency": 1}]
        steps += [{"date": row["date"], "crop_year": row["cropyear"]} | step for step in done]
    recorded = pd.DataFrame(steps).drop_duplicates()  # a sowing has a row for each hybrid
    usual = recorded[recorded["crop_year"] == 2012]
    earlier = [
        usual.assign(date=usual["date"] - pd.DateOffset(years=2012 - year)) for year in range(2006, FIRST_RECORDED)
    ]
    return pd.concat([*earlier, recorded]).query("date >= '2006-01-01'").drop(columns="crop_year")


def hicks(data: Path) -> Case:
    folder = data / "drain_nitrate_us_cornbelt"
    weather = pd.read_csv(folder / "hicks_weather.csv").fillna({"rain_daymet_mm": 0})  # Daymet has no day 366
    tables = {
        "weather": weather,
        "soil": _soil(folder),
        "operations": _operations(folder),
        "subsoil": "material\nclay\n",
    }
    run = run_field(FIELD, folder, tables).isel(treatment=0).sel(time=slice(str(FIRST_RECORDED), None))
    drained = (
        run["nitrate_n"].isel(layer=int(between(run, DRAIN_DEPTH - 1e-3, DRAIN_DEPTH).to_numpy().argmax())).to_series()
    )
    samples = pd.read_csv(folder / "hicks_observed_nitrate.csv", parse_dates=["time"]).query("plotid == 'BE'")
    measured = samples.groupby(samples["time"].dt.normalize())["no3_n_mg_l"].mean().dropna()
    days = pd.DataFrame({"Nitrate, mg N/l": drained, "measured": measured}).dropna()
    flow = pd.read_csv(folder / "hicks_observed_drainflow.csv", parse_dates=["date"], index_col="date")
    flows = pd.DataFrame(
        {"Drain flow, mm": run["drain_flow"].to_series(), "measured": flow.query("plotid == 'BE'")["drain_mm"]}
    ).dropna()
    crop = pd.read_csv(folder / "hicks_observed_crop.csv").query("plotid.str.startswith('BE')")
    grain = pd.DataFrame(
        {
            "Grain, t/ha": run["crop_yield"].groupby("time.year").sum().to_series(),
            "measured": crop.groupby("year")["grain_dm_kg_ha"].mean() / 1000,
        }
    )
    sampled = days.groupby(days.index.year)
    table = pd.concat(
        [sampled.size().rename("Days sampled"), sampled.mean(), flows.groupby(flows.index.year).sum(), grain], axis=1
    )

    figure, axes = panels(1, 1, 3)
    axes[0, 0].plot(drained, linewidth=1, label="simulated")
    axes[0, 0].plot(measured, ".", label="measured")
    axes[0, 0].set(title="Nitrate in drain water, mg N/l", ylim=(0, None))
    axes[0, 0].legend()
    ours, theirs = days.mean()
    checks = [near(f"Mean nitrate on the {len(days)} sampled days, mg N/l (measured {theirs:.1f})", ours, theirs, 0.3)]
    return Case("Hicks drained field", METHOD, FITTED, checks, [table.round(1).rename_axis("Year")], figure, REMARKS)
