"""LakeMab on a Norwegian lake."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import regional_model
from benchmarks.files import model_file
from benchmarks.validation.case import Case, Check, panels

LAKE = """
name = "Vansjø"
lake.latitude = 59.4
lake.altitude = 25
lake.bathymetry = "bathymetry.csv"
daily.file = "forcing.csv"
daily.units = { inflow = "m3/d", inflow_p = "mg/m3" }
[daily.columns]
inflow = "inflow_m3_d"
inflow_p = "inflow_tp_mg_m3"
inflow_temperature = "inflow_temp_c"
air_temperature = "tmean_c"
precipitation = "rain_mm"
"""
METHOD = """
The Storefjorden basin for 1984-2000, with the bathymetry, weather and monthly inflow of Saloranta and Andersen (NIVA),
after ten years of spin-up. The surface layer is compared with the monthly means of the samples, and the two
temperatures with the profiles at 1 m and below 20 m. On 208 French lakes, LakeMab is off by a factor of 2.9.
"""
REMARKS = """
The seasons have the right shape, at too high a level. LakeMab takes a high sedimentation to mean an anoxic bed, and has
this one release {released:.1f} times the load from outside, most of which settles again. Without that release the mean
is {no_release:.1f} µg/l. Without spin-up, while the sediment is still filling, it is {no_spin_up:.1f}. The authors of
the report also found the model too high on 36 lakes with measured inflow.
"""


def simulate(folder: Path, settings: str = "") -> tuple[xr.Dataset, pd.DataFrame]:
    """The run, and the `measured` and `simulated` µg/l of each sampled month."""
    with model_file("lake", settings + LAKE, {}) as file:
        run = regional_model.lake(file, data=folder).to_dataset().isel(lake=0)
    surface = 1000 * run["surface_total_p"].to_series()
    sampled = pd.read_csv(folder / "observed_chemistry.csv", index_col="date", parse_dates=True)["tp_mg_m3"]
    pairs = pd.DataFrame(
        {"measured": sampled, "simulated": surface.groupby(surface.index.to_period("M")).transform("mean")}
    ).dropna()
    return run, pairs


def vansjo(data: Path) -> Case:
    folder = data / "lake_vansjo"
    run, pairs = simulate(folder)
    remarks = REMARKS.format(
        released=float(run["p_released"].sum() / run["p_inflow"].sum()),
        no_release=simulate(folder, "lake.release_factor = 0")[1]["simulated"].mean(),
        no_spin_up=simulate(folder, "run.spin_up_years = 0")[1]["simulated"].mean(),
    )
    check = Check(f"Mean total P, µg/l (measured {pairs['measured'].mean():.1f})", pairs["simulated"].mean(), 10, 40)
    months = pairs.groupby(pairs.index.month).mean()

    profiles = pd.read_csv(folder / "observed_temperature.csv", index_col="date", parse_dates=True)
    scores = {"Correlation of the monthly total P": pairs["measured"].corr(pairs["simulated"])}
    figure, axes = panels(2, 2)
    for axis, (layer, depths) in zip(axes[1], (("surface", "depth_m <= 1.5"), ("deep", "depth_m >= 20")), strict=True):
        simulated = run[f"{layer}_temperature"].to_series()["1995":]
        measured = profiles.query(depths)["temp_c"].groupby("date").mean()[: simulated.index[-1]]
        scores[f"RMSE of the {layer} temperature, K"] = np.sqrt(((simulated - measured) ** 2).mean())
        axis.plot(simulated, linewidth=1)
        axis.plot(measured, "k.")
        axis.set_title(f"{layer.capitalize()} temperature, °C")
    axes[0, 0].plot(1000 * run["surface_total_p"].to_series(), linewidth=1, label="simulated")
    axes[0, 0].plot(pairs["measured"], "k.", label="measured")
    axes[0, 0].set_title("Total P, µg/l")
    months.plot(ax=axes[0, 1], title="By month, µg/l", xlabel="", marker="o", color=["k", "C0"], ylim=0)
    tables = [
        months.round().astype(int).T.rename_axis("µg/l in month"),
        pd.Series(scores).round(2).to_frame("").rename_axis("Score"),
    ]
    return Case("Lake Vansjø", METHOD, "Nothing.", [check], tables, figure, remarks)
