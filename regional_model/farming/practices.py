"""Practices: the operations of one crop year, by date."""

import calendar
import math
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, get_args

from regional_model.config.farming import IrrigationMethod
from regional_model.errors import suggest
from regional_model.inputs.tables import Table, name_key, read_table, respell

Step = dict[str, Any]  # year, month, day, operation, and the columns given for it

RANGES = {
    "amount": (0, 500_000),
    "depth": (0, 1000),
    "stage": (0.001, 1.5),
    "heat_units": (100, 10_000),
    "vigour": (0.1, 1.5),
    "straw_removed": (0, 1),
    "efficiency": (0, 1),
}
UNITS = {"depth": "mm"}  # that of an amount goes with the operation
# For each operation, the columns that it needs and those that it may have besides `stage`.
COLUMNS = {
    "sow": ({"with"}, {"heat_units", "vigour"}),
    "till": ({"with"}, {"depth"}),
    "fertilise": ({"with", "amount"}, {"depth"}),
    "lime": ({"amount"}, set()),
    "irrigate": ({"with", "amount"}, set()),
    "harvest": (set(), {"straw_removed", "efficiency"}),
    "mow": ({"amount"}, {"efficiency"}),
    "graze": ({"amount"}, set()),
    "kill": (set(), set()),
}
LARGEST_AMOUNTS = {"irrigate": (300, "mm"), "graze": (1000, "kg/ha of dry matter a day"), "lime": (30_000, "kg/ha")}
MOST_NUTRIENT = 2000  # kg/ha of N and P in one dose


def cycle_of(years: Iterable[str]) -> list[list[str]]:
    """Each year's practices, which files join by +."""
    return [[name.strip() for name in year.split("+")] for year in years]


def read_practices(
    path: Path, crops: Collection[str], implements: Collection[str], fertilisers: Mapping[str, Mapping[str, float]]
) -> dict[str, list[Step]]:
    table = read_table(path, ["practice", "month", "day", "operation"], ["year", "with", *RANGES])
    practices: dict[str, list[Step]] = {}
    steps = read_steps(table, crops, implements, fertilisers)
    names = table.text("practice", like=crops)
    names = respell(names, {name_key(name): name for name in reversed(names)}.values())  # as each is first spelled
    for practice, date, step in zip(names, read_dates(table), steps, strict=True):
        practices.setdefault(practice, []).append(date | step)
    return practices


def read_dates(table: Table) -> list[Step]:
    """Each row's `month`, `day` and `year`, which is 0 for that of the harvest and -1 for the one before."""
    dates = {
        "year": table.numbers("year", -1, 0, missing=True),
        "month": table.numbers("month", 1, 12),
        "day": table.numbers("day", 1, 31),
    }
    return [_date(table, row, {name: float(cells[row]) for name, cells in dates.items()}) for row in range(len(table))]


def read_steps(
    table: Table, crops: Collection[str], implements: Collection[str], fertilisers: Mapping[str, Mapping[str, float]]
) -> list[Step]:
    """What each row does, without its date."""
    known = {"sow": crops, "till": implements, "fertilise": fertilisers, "irrigate": get_args(IrrigationMethod)}
    numbers = {
        column: table.numbers(column, *limits, missing=True, unit=UNITS.get(column))
        for column, limits in RANGES.items()
    }
    steps = []
    for row, (operation, tool) in enumerate(
        zip(table.text("operation"), table.text("with", missing=True), strict=True)
    ):
        if (operation := operation.lower()) not in COLUMNS:
            raise table.error(row, "operation", f"is unknown; {suggest(operation, COLUMNS)}")
        step: Step = {column: float(cells[row]) for column, cells in numbers.items() if not math.isnan(cells[row])}
        (tool,) = respell([tool], known.get(operation, ()))
        step |= {"with": tool} if tool else {}
        needed, allowed = COLUMNS[operation]
        for column in sorted(needed - step.keys()):
            raise table.error(row, "operation", f"needs a value in the column {column!r}")
        for column in sorted(step.keys() - needed - allowed - {"stage"}):
            raise table.error(row, column, f"means nothing to the operation {operation!r}; leave it blank")
        if tool and tool not in known[operation]:
            raise table.error(row, "with", f"is unknown; {suggest(tool, known[operation])}")
        _check_amount(table, row, operation, step, fertilisers)
        steps.append({"operation": operation} | step)
    return steps


def _date(table: Table, row: int, cells: dict[str, float]) -> dict[str, int]:
    for column, value in cells.items():
        if value % 1 > 0:
            raise table.error(row, column, "is not a whole number")
    date = {column: 0 if math.isnan(value) else int(value) for column, value in cells.items()}
    if date["day"] > calendar.monthrange(2001, date["month"])[1]:
        raise table.error(row, "day", f"does not come every year in month {date['month']}")
    return date


def _check_amount(
    table: Table, row: int, operation: str, step: Step, fertilisers: Mapping[str, Mapping[str, float]]
) -> None:
    if operation == "till" and step.get("depth", math.inf) < 5:
        raise table.error(row, "depth", "is too shallow for tillage; expected at least 5 mm")
    if operation in LARGEST_AMOUNTS and step["amount"] > (largest := LARGEST_AMOUNTS[operation])[0]:
        raise table.error(row, "amount", f"is too much; expected at most {largest[0]} {largest[1]}")
    if operation == "fertilise":
        content = sum(share for form, share in fertilisers[step["with"]].items() if form.endswith(("_n", "_p")))
        if (nutrients := content * step["amount"]) > MOST_NUTRIENT:
            raise table.error(row, "amount", f"brings {nutrients:g} kg/ha of N and P; expected at most {MOST_NUTRIENT}")
