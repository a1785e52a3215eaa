"""Drain files and their tables, for the cases and the fit."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

import regional_model
from benchmarks.files import model_file

RORRENDE_FITTED = Path(__file__).with_name("pestdrain_fitted.toml")

# What is known of Rørrende without its drain record. The run starts at the end of a winter, with a wet soil.
RORRENDE = """
name = "Rørrende"
weather.file = "rain.csv"
run = { start = 1998-04-01, end = 2000-03-31 }
applications = [
    { time = 1998-11-24T12:00:00, substance = "bromide", dose = 34000, drift = 0, interception = 0 },
    { time = 1999-11-16T12:00:00, substance = "pendimethalin", dose = 2000, drift = 0, interception = 0 },
]
[pet]
file = "weather.csv"
latitude = 55.67
elevation = 30
[pet.columns]
tmin = "tmin_c"
tmax = "tmax_c"
radiation = "radiation_mj_m2"
vapour_pressure = "vapour_pressure_kpa"
wind_speed = "wind_m_s"
[field]
drain_depth = 1.1
drain_spacing = 16
organic_carbon = 1.74
bulk_density = 1.49
porosity = 0.395
"""


def rorrende_rain(folder: Path) -> pd.DataFrame:
    """From the hourly file in Daisy's format, whose table follows a line of dashes."""
    path = folder / "original/Rorrende.dwf"
    dashes = next(n for n, line in enumerate(path.read_text("latin-1").splitlines()) if line.startswith("---"))
    rows = pd.read_csv(path, sep=r"\s+", skiprows=[*range(dashes + 1), dashes + 2], encoding="latin-1")
    rows = rows[rows["Year"].between(1998, 2000)]
    return pd.DataFrame(
        {"time": pd.to_datetime(rows[["Year", "Month", "Day", "Hour"]]), "precipitation": rows["Precip"]}
    )


def rorrende_record(folder: Path, first: str, last: str) -> pd.DataFrame:
    """By measured day: mm of drain flow, and each substance's µg/l as the mean of the interpolated samples."""
    record = pd.read_csv(folder / "observed_drainflow.csv", index_col=0, parse_dates=True)[first:last]
    record.columns = pd.Index(["drain_flow"])
    samples = pd.read_csv(folder / "observed_concentration.csv", index_col="time", parse_dates=True).sort_index()
    for name, own in samples.loc[first:last].groupby("substance"):
        record[str(name)] = own["conc_ug_l"].resample("h").mean().interpolate().resample("D").mean()
    return record


def run_drain(keys: Mapping[str, Any], data: Path | None = None, **tables: pd.DataFrame) -> xr.Dataset:
    with model_file("drain", keys, tables) as file:
        return regional_model.drain(file, data=data).to_dataset()
