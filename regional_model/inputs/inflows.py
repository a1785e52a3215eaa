"""Water that enters the rivers from point sources, or from upstream of the region."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from regional_model.config.base import DateOrder
from regional_model.errors import suggest
from regional_model.inputs.tables import Table, read_table

KINDS = ("point_source", "upstream")
VALUES = {
    "discharge": ("m3 s-1", 1e5),
    "nitrate_n": ("mg l-1", 1000.0),
    "dissolved_p": ("mg l-1", 200.0),
    "particulate_p": ("mg l-1", 200.0),
    "suspended_sediment": ("mg l-1", 1e5),
}


def read_inflows(
    table: Table, series: Path | None, dates: pd.DatetimeIndex, date_order: DateOrder | None = None
) -> tuple[xr.Dataset, list[str]]:
    """By `time` and `inflow`, and what was assumed. Dated values are linear in time, and constant beyond."""
    names, kinds = table.text("name"), table.choices("kind", KINDS)
    values = {
        name: np.tile(table.numbers(name, 0, high, missing=True, unit=unit), (len(dates), 1))
        for name, (unit, high) in VALUES.items()
    }
    notes = []
    if series is not None:
        dated = read_table(series, ["name", "date"], [*VALUES, "note"])
        if _add_series(values, dated, names, dates, date_order):
            notes.append(f"The values of {series.name} are linear between their dates, and constant beyond them.")
    table.refuse(np.isnan(values["discharge"][0]), "discharge", "a value is needed, here or in inflow_series")
    for name, days in values.items():
        if blank := np.isnan(days[0]).sum():
            notes.append(f"{blank} of the {len(names)} inflows are given no {name}, and carry none.")
    variables = {
        f"inflow_{name}": (("time", "inflow"), np.nan_to_num(v), {"units": VALUES[name][0]})
        for name, v in values.items()
    }
    return xr.Dataset(variables | {"inflow_kind": ("inflow", np.array(kinds, str))}), notes


def _add_series(
    values: dict[str, np.ndarray], table: Table, names: list[str], dates: pd.DatetimeIndex, order: DateOrder | None
) -> bool:
    """Put dated values into `values`, and tell whether any day lies between or beyond their dates."""
    table.require_rows("inflow and date")
    rows = pd.DataFrame({"name": table.text("name", like=names), "day": table.dates("date", order).astype(int)})
    for row in rows.index[~rows["name"].isin(names)]:
        raise table.error(row, "name", f"is no inflow; {suggest(rows['name'][row], names)}")
    table.refuse(rows.duplicated(), "date", "occurs twice for this inflow")
    days, is_filled = dates.to_numpy().astype("datetime64[D]").astype(int), False
    for column, (unit, high) in VALUES.items():
        known = rows.assign(value=table.numbers(column, 0, high, missing=True, unit=unit)).dropna().sort_values("day")
        for name, own in known.groupby("name"):
            values[column][:, names.index(name)] = np.interp(days, own["day"], own["value"])
            is_filled |= not np.isin(days, own["day"]).all()
    return is_filled
