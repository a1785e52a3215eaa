"""A field's diary: operations with their full dates."""

import datetime
from collections.abc import Collection
from pathlib import Path

from regional_model.config.base import DateOrder
from regional_model.farming.handbook import ANNUALS, Handbook, sequence_faults
from regional_model.farming.practices import RANGES, Step, read_steps
from regional_model.inputs.tables import read_table
from regional_model.inputs.treatments import rows_of


def read_diary(
    path: Path,
    handbook: Handbook,
    treatment: str,
    treatments: Collection[str],
    standing: str | None,
    first_day: datetime.date,
    date_order: DateOrder | None,
) -> list[tuple[datetime.date, Step]]:
    """A treatment's operations by date, and within a day in the table's order. `standing` grows at the start."""
    table = read_table(path, ["date", "operation"], ["treatment", "with", *RANGES, "note"])
    table.require_rows("operation")
    dates = table.dates("date", date_order).tolist()
    steps = read_steps(table, handbook.crops.keys() - {"bare_soil"}, handbook.implements, handbook.fertilisers)
    rows = sorted(rows_of(table, treatment, treatments), key=lambda row: dates[row])
    if rows and dates[rows[0]] < first_day:
        raise table.error(rows[0], "date", f"is before the run, which begins on {first_day}")
    ordered = [steps[row] for row in rows]
    for index, fault in sequence_faults(handbook, ordered, standing):
        raise table.error(rows[index], "operation", fault.format(when=f"on {dates[rows[index]]}"))
    for index, step in enumerate(ordered):
        annual = step["operation"] == "sow" and handbook.crops[step["with"]]["life_form"] in ANNUALS
        if (
            annual
            and "heat_units" not in step
            and not any(s["operation"] in ("harvest", "kill") for s in ordered[index:])
        ):
            raise table.error(rows[index], "operation", "needs heat_units, or a later harvest to work them out from")
    return [(dates[row], steps[row]) for row in rows]
