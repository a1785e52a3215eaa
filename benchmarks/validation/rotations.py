"""Walloon rotations on loam."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.validation.belgium import run_loam, yearly_mean
from benchmarks.validation.case import Case, Check, between, near, panels

CROPS = {"B": "sugar_beet", "F": "winter_wheat", "E": "winter_barley", "PT": "potato", "M": "silage_maize"}
ROTATIONS = ("B-F-E", "B-F-PT", "M-F-B", "B-F-F", "M-M-F", "M-F-E", "M-M-M")
SWARDS = ("meadow", "pasture")
SPIN_UP = 20  # years
MEASURED_NITRATE = {
    "winter_wheat": 71,
    "winter_barley": 66,
    "potato": 82,
    "silage_maize": 70,
    "sugar_beet": 34,
    "grass": 41,
}
BELGIAN_YIELDS = {  # t/ha as sold, and its dry matter
    "winter_wheat": (8.35, 0.85),
    "winter_barley": (7.27, 0.85),
    "potato": (44.4, 0.21),
}
LATER_BEET_YIELD = 84.3 * 0.23  # in 2018

METHOD = f"""
Seven rotations of Table 3-5 of Sohier (2011) in all their phases, a meadow and a pasture, with the built-in practices
and no cover crops, on a loess loam under Brussels weather (AquaCrop-OSPy's record), for 1976-2005 after {SPIN_UP} years
of spin-up. Autumn nitrate is the mean in the top 0.9 m from 15 October to 15 December. The measured values are those of
§4.3.1.3 for wheat, and otherwise the means of Table 4-3 (2004). Yields are FAO's for Belgium in 2000-05, and for beet
Statbel's of 2018, taken as 85 % dry matter in grain, 21 % in potato and 23 % in beet.
"""
FITTED = """
Nothing was optimised, but this case was in view when `humus_rate`, `humus_nitrogen`, the traits of beet and grass, and
the doses on maize and potato were chosen. The `vigour` of 0.8 in the built-in cereals and potato was chosen to bring
their yields near the national ones, so those checks are not independent.
"""
REMARKS = """
Beet's target reaches down to two thirds of 2018's yield, for lack of one from 2000-05, when yields were lower. Soil
under grass gains organic nitrogen throughout, faster than old grassland should, and holds too little nitrate in autumn.
The ranges for gases are explained under [grassland and forests](#grassland-and-forests).
"""


def _settings() -> str:
    lines = ['soil.name = "arable"', f"run.spin_up_years = {SPIN_UP}"]
    for rotation in ROTATIONS:
        lines.append(f"farming.rotations.{rotation} = {json.dumps([CROPS[crop] for crop in rotation.split('-')])}")
        for phase in range(3):
            lines.append(f'treatments.{rotation}_{phase}.management = {{ rotation = "{rotation}", phase = {phase} }}')
    for sward in SWARDS:
        keys = f'soil.name = "grass", land_use.like = "grassland", management.rotation = "{sward}"'
        lines.append(f"treatments.{sward} = {{ {keys} }}")
    return "\n".join(lines)


def _seasons(run: xr.Dataset) -> pd.DataFrame:
    """A row for each treatment and year."""
    day = 100 * run["time.month"] + run["time.day"]
    autumn = (run["layer_nitrate_n"] * between(run, 0, 0.9)).sum("layer").sel(time=(day >= 1015) & (day <= 1215))
    yearly = {"nitrate": autumn.groupby("time.year").mean(), "yield": run["crop_yield"].groupby("time.year").sum()}
    yearly["plant"] = run["plant"].sel(time=day == 615).groupby("time.year").first()
    seasons = xr.Dataset(yearly).to_dataframe().reset_index()
    seasons["crop"] = np.array(run.attrs["plants"])[seasons["plant"].astype(int)]
    return seasons.assign(rotation=seasons["treatment"].str.partition("_")[0])


def rotations(data: Path) -> Case:
    run = run_loam(data, _settings())
    seasons = _seasons(run)
    crops = seasons.groupby("crop")[["nitrate", "yield"]].mean().loc[list(MEASURED_NITRATE)]
    nitrate, usual = crops["nitrate"], seasons.query("rotation == 'B-F-E' and crop == 'winter_wheat'")["nitrate"].mean()
    checks = [
        Check("Autumn nitrate after wheat, all rotations, kg N/ha", nitrate["winter_wheat"], 51, 91, 0),
        Check("The same in beet-wheat-barley", usual, 51, 91, 0),
        Check("After potato and maize, the lower", nitrate[["potato", "silage_maize"]].min(), 55, decimals=0),
        Check("After beet and grass, the higher", nitrate[["sugar_beet", "grass"]].max(), high=55, decimals=0),
    ]
    recent = seasons.query("year >= 2000").groupby("crop")["yield"].mean()
    for crop, (fresh, dry) in BELGIAN_YIELDS.items():
        checks.append(
            near(f"Yield of {crop.replace('_', ' ')} in 2000-05, t/ha of dry matter", recent[crop], fresh * dry, 0.2)
        )

    limits = 2 / 3 * LATER_BEET_YIELD, LATER_BEET_YIELD
    checks.append(Check("Yield of sugar beet, against two thirds to all of 2018's", recent["sugar_beet"], *limits))

    rotation = run["treatment"].to_series().str.partition("_")[0].to_xarray().rename("Rotation")
    fluxes = {"Leached": "n_leached", "Denitrified": "n_denitrified", "Volatilised": "n_volatilised"}
    fluxes |= {"Harvested": "n_harvested", "Fertiliser": "n_fertiliser", "Manure": "n_manure"}
    table = pd.DataFrame(
        {label: yearly_mean(run[name]).groupby(rotation).mean().to_series() for label, name in fluxes.items()}
    )
    organic = run["soil_organic_n"].groupby(rotation).mean()
    first = run_loam(data, _settings().replace(f"spin_up_years = {SPIN_UP}", "end = 1976-01-01"))["soil_organic_n"]
    change = 100 * (organic.isel(time=-1) / first.groupby(rotation).mean().isel(time=0) - 1)
    table["Organic N in 50 years, %"] = change.to_series()
    arable = table.drop(list(SWARDS))
    checks.append(Check("Largest change of arable organic N in 50 years, %", arable.iloc[:, -1].abs().max(), high=20))
    checks.append(Check("Arable denitrification, kg N/ha a year", arable["Denitrified"].mean(), 2, 30))
    applied = arable[["Fertiliser", "Manure"]].sum().sum()
    checks.append(
        Check("Arable volatilisation, % of the N applied", 100 * arable["Volatilised"].sum() / applied, 2, 20)
    )

    figure, axes = panels(1, 2, 3.2)
    labels = [crop.replace("_", "\n") for crop in crops.index]
    axes[0, 0].boxplot(
        [seasons["nitrate"][seasons["crop"] == crop] for crop in crops.index], tick_labels=labels, showfliers=False
    )
    axes[0, 0].plot(range(1, len(crops) + 1), MEASURED_NITRATE.values(), "D", label="measured")
    axes[0, 0].set(title="Autumn nitrate, kg N/ha", ylim=(0, None))
    axes[0, 0].legend()
    organic.groupby("time.year").mean().transpose("year", ...).to_pandas().div(1000).plot(
        ax=axes[0, 1], title="Soil organic N, t/ha", xlabel=""
    )
    axes[0, 1].legend(fontsize=8, loc="center left", bbox_to_anchor=(1, 0.5))
    crops = crops.set_axis(["Autumn nitrate, kg N/ha", "Yield, t/ha"], axis=1).rename_axis("Crop")
    crops.insert(1, "measured", MEASURED_NITRATE)
    tables = [crops.round(1), table.round().astype(int).rename_axis("kg N/ha a year")]
    return Case("Rotations on loam", METHOD, FITTED, checks, tables, figure, REMARKS)
