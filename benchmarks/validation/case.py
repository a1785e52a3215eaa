"""What every comparison with outside data has in common."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

import regional_model
from benchmarks.files import model_file


@dataclass(frozen=True)
class Check:
    name: str
    value: float
    low: float = -math.inf
    high: float = math.inf
    decimals: int = 1

    @property
    def met(self) -> bool:
        return bool(self.low <= self.value <= self.high)

    @property
    def target(self) -> str:
        low, high = (f"{round(limit, max(self.decimals, 1)):g}" for limit in (self.low, self.high))
        return f"at most {high}" if low == "-inf" else f"at least {low}" if high == "inf" else f"{low} to {high}"


@dataclass(frozen=True)
class Case:
    title: str
    method: str  # what was run, against what
    fitted: str  # what was adjusted with these data in view
    checks: list[Check]
    tables: list[pd.DataFrame] = field(default_factory=list)
    figure: Figure | None = None
    remarks: str = ""


def near(name: str, value: float, expected: float, tolerance: float, decimals: int = 1) -> Check:
    """`tolerance` is a share of what is expected."""
    return Check(name, float(value), expected * (1 - tolerance), expected * (1 + tolerance), decimals)


def run_field(text: str, data: Path, tables: Mapping[str, pd.DataFrame | str]) -> xr.Dataset:
    """Run a field file as a user would, beside `tables` as CSV files and with --data."""
    with model_file("field", text, tables) as file:
        return regional_model.field(file, data=data).to_dataset()


def between(run: xr.Dataset, top: float, bottom: float) -> xr.DataArray:
    """The share of each soil layer that lies between two depths in m."""
    upper, lower = run["depth"] - run["thickness"] / 2, run["depth"] + run["thickness"] / 2
    return (lower.clip(top, bottom) - upper.clip(top, bottom)) / run["thickness"]


def panels(rows: int, columns: int, height: float = 2.6) -> tuple[Figure, np.ndarray]:
    figure = Figure(figsize=(10, height * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False)
