"""The root group of a sweep store: a row for each scenario."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from regional_model.sweeps.branches import Record
from regional_model.sweeps.variants import COLUMNS, LABELS


def scenario_table(records: Sequence[Record]) -> xr.Dataset:
    def row(record: Record) -> tuple[Any, ...]:
        trunk = "" if record.trunk is None else records[record.trunk].name
        branch, residual = str(record.branch or ""), np.nan if record.worst_residual is None else record.worst_residual
        return record.status, record.error, record.unit_years, trunk, branch, json.dumps(record.configuration), residual

    columns = zip(COLUMNS.items(), zip(*map(row, records), strict=True), strict=True)
    table = xr.Dataset({name: ("scenario", _column(values), {"long_name": text}) for (name, text), values in columns})
    for name in dict.fromkeys(name for record in records for name in record.labels):
        values = _column([record.labels.get(name) for record in records])
        table.coords[name] = ("scenario", values, {"long_name": LABELS.get(name, "a factor, or a sampled value")})
    return table


def _column(values: Sequence[Any]) -> np.ndarray:
    """Numbers with NaN, or else text with blanks, where a scenario has no such label."""
    if all(type(value) in (int, float) for value in values if value is not None):
        return np.array([np.nan if value is None else value for value in values])
    return np.array(["" if value is None else str(value) for value in values], object)
