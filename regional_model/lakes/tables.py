"""The table of lakes, and their daily table."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from regional_model.config.lake import Daily, Lake, LakeFile
from regional_model.errors import InputError, suggest
from regional_model.inputs.lakes import Described, describe_lakes
from regional_model.inputs.scales import scale_factor
from regional_model.inputs.sources import Sources
from regional_model.inputs.tables import Table, read_table


class Column(NamedTuple):
    unit: str
    low: float
    high: float
    may_be_blank: bool
    description: str


DAILY_COLUMNS = {
    "inflow": Column("m3/s", 0, 1e5, False, "flow of the tributaries"),
    "inflow_p": Column("mg/l", 0, 10, True, "their total phosphorus"),
    "inflow_temperature": Column("degC", -1, 40, False, "their temperature"),
    "air_temperature": Column("degC", -70, 50, False, "daily mean"),
    "precipitation": Column("mm", 0, 1000, False, "rain and snow"),
    "evaporation": Column("mm", 0, 25, False, "from open water"),
    "surface_temperature": Column("degC", 0, 40, True, "of the epilimnion"),
    "deep_temperature": Column("degC", 0, 40, True, "of the hypolimnion"),
    "level": Column("m", -2000, 6000, True, "water level, on the gauge of full_level"),
    "secchi_depth": Column("m", 0.01, 50, True, "transparency"),
}
OF_ONE_LAKE = ("inflow", "level")


def read_lakes(file: LakeFile, sources: Sources) -> list[Described]:
    if file.lakes is None:
        return [Described(file.name, file.lake, f"{sources.config_file}, [lake]")]
    keys = [key for key in Lake.model_fields if key != "monthly_inflow"]
    table = read_table(sources.find(file.lakes, "lakes"), ["name"], [*keys, "note"])
    table.require_rows("lake")
    return describe_lakes(table, keys, file.lake)


@dataclass(frozen=True)
class Days:
    """One lake's rows of the daily table, in our units. A column that is blank for it is left out."""

    values: pd.DataFrame  # by date
    table: Table
    rows: np.ndarray

    def error(self, day: int | np.integer, column: str, message: str) -> InputError:
        return self.table.error(int(self.rows[day]), column, message)


def read_daily(section: Daily, names: Collection[str], sources: Sources) -> dict[str, Days]:
    """Without a column `lake`, all lakes share the rows."""
    known = ["date", "lake", *DAILY_COLUMNS]
    for part, given, valid in (("columns", section.columns, known), ("units", section.units, list(DAILY_COLUMNS))):
        for name in given.keys() - set(valid):
            raise sources.error(f"daily.{part}.{name}", f"unknown column; {suggest(name, valid)}")
    optional = None if section.columns else [*known[1:], "note"]
    table = read_table(sources.find(section.file, "daily.file"), ["date"], optional, section.columns)
    table.require_rows("day")
    values = pd.DataFrame(index=pd.DatetimeIndex(table.dates("date", sources.date_order)))
    for name, (unit, low, high, _, _) in DAILY_COLUMNS.items():
        if table.has(name):
            scale = scale_factor(stated := section.units.get(name, unit), unit, f"daily.units.{name}", sources)
            values[name] = table.numbers(name, low, high, missing=True, scale=scale, unit=stated, daily=True)
    if not table.has("lake"):
        if len(names) > 1 and (own := [name for name in OF_ONE_LAKE if name in values]):
            raise InputError(f"{table.path}: has {own[0]} but no column lake, to say which of {len(names)} it is for")
        return dict.fromkeys(names, _days(values, table, np.arange(len(table))))
    rows = pd.Series(range(len(table))).groupby(table.choices("lake", names)).indices
    for name in sorted(set(names) - rows.keys()):
        raise InputError(f"{table.path}: has no rows for the lake {name!r}")
    return {name: _days(values, table, rows[name]) for name in names}


def _days(values: pd.DataFrame, table: Table, rows: np.ndarray) -> Days:
    rows = rows[np.argsort(values.index[rows], kind="stable")]
    days = Days(values.iloc[rows].dropna(axis=1, how="all"), table, rows)
    steps = np.diff(days.values.index) // np.timedelta64(1, "D")
    for day in np.flatnonzero(steps != 1):
        fault = f"follows a gap of {steps[day] - 1} days" if steps[day] else "occurs twice"
        raise days.error(day + 1, "date", f"{fault}; expected one row for each day")
    for name, column in days.values.items():
        if not DAILY_COLUMNS[str(name)].may_be_blank and column.isna().any():
            raise days.error(column.isna().argmax(), str(name), "a value is needed on every day")
    return days
