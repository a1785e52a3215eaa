"""Regional pesticides: the daily forms beside the detailed models, and leaching beside the GUS index."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomli_w
import xarray as xr

import regional_model
from benchmarks.files import PIPELINES, pipeline_keys
from benchmarks.validation import surfatm
from benchmarks.validation.belgium import FIELD, run_loam
from benchmarks.validation.case import Case, Check, panels, run_field
from benchmarks.validation.drain_files import run_drain

WINTERS = range(1990, 2000)
DRAINED = {"isoproturon": 1000, "diflufenican": 125}  # g/ha
VOLATILE = ("chlorothalonil", "metolachlor")
LAWN_WIND = 2.18  # 2 m over a lawn, over that 1 m above the ground in Grignon's wheat, if they meet at 100 m
METHOD = """
These compare models, not measurements. **Drains:** grass on La Jaillière's soil and a tight base, under ten
winters of Brussels weather, is sprayed each 1 December.
Its daily drain flow and runoff then drive PESTDRAIN's solute module with the
paper's table 2. Both decay at a rate that depends on neither warmth nor moisture. **Leaves:** grass under the synthetic
weather of Grignon, beside SURFATM by the half hour. **Leaching:** 1 kg/ha of each built-in pesticide on a loess loam
with maize, each 1 May of 1986-2005, beside the GUS index, which comes from finds in wells.
"""
FITTED = """
No parameter, but the daily form of the fast path was chosen with this comparison in view, and `pesticide_contact` with
the usual losses of 0.1 to 2 %. The ranges are ours.
"""
REMARKS = """
The daily form brings little more than half of PESTDRAIN's load to the drains. PESTDRAIN fills its fast store with every
rain and keeps it until the drains run, and the daily form fills it only on days of drain flow. So it lacks the first
flush of autumn, which matters most for a lasting substance such as diflufenican.
"""


def as_toml(**tables: Any) -> str:
    """As dotted keys, so that it can follow other settings."""
    return "".join(f"{key} = {_inline(value)}\n" for key, value in tables.items())


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_inline(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return tomli_w.dumps({"": value}).partition(" = ")[2].strip()


def spray(substance: str, dose: float, day: str, **keys: float) -> dict[str, Any]:
    return {"substance": substance, "dose": dose, "time": pd.Timestamp(day).to_pydatetime(), "drift": 0} | keys


def drain_loads(data: Path) -> dict[str, pd.DataFrame]:
    """g/ha by day and substance, in each model."""
    paper = pipeline_keys("la_jailliere")
    field = paper["field"]
    per_koc = field["bulk_density"] * field["organic_carbon"] / 100 / field["porosity"]
    substances = {
        name: paper["substances"][name] | {"koc": (field["retardation"][name] - 1) / per_koc, "uptake": 0}
        for name in DRAINED
    }
    sprays = [spray(name, dose, f"{year}-12-01", interception=0) for name, dose in DRAINED.items() for year in WINTERS]
    soil = "bottom,sand,clay,bulk_density,organic_carbon,porosity\n900,35,22,1.35,1.16,0.38\n"
    settings = as_toml(
        run={
            "start": pd.Timestamp(f"{WINTERS[0]}-01-01").date(),
            "end": pd.Timestamp(f"{WINTERS[-1] + 1}-09-30").date(),
        },
        subsoil={"table": "base.csv", "water_table_depth": 3},
        land_use={"like": "natural", "drains": {"depth": 0.9}},
        parameters={"pesticide_q10": 1, "walker_exponent": 0},
        substances=substances,
        applications=sprays,
    )
    daily = run_field(FIELD + settings, data, {"loam": soil, "base": "material\nclay\n"}).isel(treatment=0)
    flows = daily[["precipitation", "drain_flow", "surface_runoff"]].reset_coords(drop=True).to_dataframe()
    keys = {"name": "", "weather": {"file": "flows.csv"}, "field": field, "applications": sprays}
    hourly = (flows.resample("h").ffill() / 24).reset_index()
    detailed = run_drain(keys | {"substances": paper["substances"]}, flows=hourly).isel(field=0)
    runs = {"Daily form": daily, "PESTDRAIN": detailed}
    return {name: _by_substance(run["pesticide_in_drain_flow"]).resample("D").sum() for name, run in runs.items()}


def leaf_losses(data: Path) -> dict[str, pd.DataFrame]:
    """g/ha to the air by day and substance, in each model."""
    sprays = [spray(name, 1000, "2006-05-04", interception=1) for name in VOLATILE]
    substances = {name: {"solubility": 1e7} for name in VOLATILE}  # so that the soil gives none
    detailed = surfatm.simulate(substances=substances, applications=sprays)
    steps = pd.read_csv(PIPELINES / "grignon/weather.csv", comment="#", index_col=0, parse_dates=True)
    days = steps.resample("D").agg(
        tmin=("air_temperature", "min"),
        tmax=("air_temperature", "max"),
        precipitation=("precipitation", "sum"),
        wind_speed=("wind_speed", lambda wind: LAWN_WIND * wind.mean()),
    )
    dates = pd.date_range("2005-01-01", days.index[-1], name="date")
    weather = days.iloc[np.arange(-len(dates), 0) % len(days)].set_axis(dates).reset_index()
    settings = as_toml(
        name="",
        site={"latitude": 48.85},
        soil={"table": "soil.csv"},
        weather={"file": "days.csv", "precipitation": {}, "tmin": {}, "tmax": {}, "wind_speed": {"height": 2}},
        land_use={"like": "natural"},
        substances=substances,
        applications=sprays,
    )
    daily = run_field(settings, data, {"days": weather, "soil": "bottom,sand,clay,organic_carbon\n1000,10,20,1\n"})
    runs = {"Daily form": daily.isel(treatment=0).sel(time=slice("2006-05-04", None)), "SURFATM": detailed}
    return {name: _by_substance(run["pesticide_volatilised"]).resample("D").sum() for name, run in runs.items()}


def _by_substance(values: xr.DataArray) -> pd.DataFrame:
    return values.transpose("time", "substance").to_pandas()


def screening(data: Path) -> pd.DataFrame:
    """% of the dose that each built-in substance loses, with its GUS index."""
    table = regional_model.substances()["gus"].to_series().dropna().drop("deethylatrazine")
    settings = as_toml(
        run={"start": pd.Timestamp("1986-01-01").date()},
        management={"rotation": "maize"},
        farming={"rotations": {"maize": ["silage_maize"]}},
        applications=[spray(name, 1000, f"{year}-05-01") for name in table.index for year in range(1986, 2006)],
    )
    sums = (
        run_loam(data, 'soil.name = "arable"\n' + settings)
        .isel(treatment=0)
        .sum("time")
        .sel(substance=table.index.values)
    )
    ways = {"Leached": "leached", "In runoff": "in_runoff", "On sediment": "in_sediment", "To the air": "volatilised"}
    shares = {
        name: (100 * sums[f"pesticide_{way}"] / sums["pesticide_applied"]).to_series() for name, way in ways.items()
    }
    return pd.DataFrame({"GUS": table} | shares).sort_values("GUS", ascending=False).rename_axis("% of the dose")


def regional_pesticides(data: Path) -> Case:
    drains, leaves, losses = drain_loads(data), leaf_losses(data), screening(data)
    checks = []
    for name in DRAINED:
        ours, theirs = (loads[name] for loads in drains.values())
        checks.append(Check(f"Load of {name} in the drains, over PESTDRAIN's", ours.sum() / theirs.sum(), 0.5, 2, 2))
        checks.append(Check(f"Correlation of the daily loads of {name}", ours.corr(theirs), 0.8, decimals=2))
    for name in VOLATILE:
        ours, theirs = (lost[name].sum() for lost in leaves.values())
        checks.append(Check(f"Loss of {name} to the air, over SURFATM's", ours / theirs, 0.75, 1.25, 2))
    ranked = losses["GUS"].corr(losses["Leached"], method="spearman")
    checks.append(Check(f"Rank correlation of leaching with GUS, of {len(losses)} substances", ranked, 0.9, decimals=2))
    checks.append(Check("Atrazine in runoff, % of the dose", losses.loc["atrazine", "In runoff"], 0.1, 2, 2))

    figure, axes = panels(2, 2, 2.6)
    for panel, name in zip(axes[0], DRAINED, strict=True):
        pd.DataFrame({model: loads[name].cumsum() for model, loads in drains.items()}).plot(ax=panel, xlabel="")
        panel.set_title(f"{name.capitalize()} in the drains so far, g/ha", fontsize=10)
    for panel, name in zip(axes[1], VOLATILE, strict=True):
        pd.DataFrame({model: lost[name] for model, lost in leaves.items()}).plot(ax=panel, xlabel="", marker="o")
        panel.set_title(f"{name.capitalize()} to the air, g/ha a day", fontsize=10)
    shown = losses.map(lambda value: "0" if math.isclose(value, 0, abs_tol=5e-4) else f"{value:.3f}")
    return Case(
        "Regional pesticides", METHOD, FITTED, checks, [shown.assign(GUS=losses["GUS"].round(1))], figure, REMARKS
    )
