"""Tables whose rows follow each other in equal steps of hours or less."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from regional_model.config.series import Series
from regional_model.errors import InputError, suggest
from regional_model.inputs.durations import SECONDS_PER_DAY
from regional_model.inputs.scales import scale_factor
from regional_model.inputs.sources import Sources
from regional_model.inputs.tables import Table, read_table
from regional_model.kernels.variables.declaration import Variable


def read_series(
    section: Series,
    key: str,
    sources: Sources,
    required: Sequence[Variable],
    optional: Sequence[Variable] = (),
    row_seconds: int | None = None,
) -> xr.Dataset:
    """The columns that the table has, by `time`, with the attribute `step` in seconds. `key` names the section.

    With `row_seconds`, each row lasts that long, and the rows need only be in order.
    """
    known = {variable.name: variable for variable in (*required, *optional)}
    for part, given, valid in (
        ("columns", section.columns, ["time", "date", *known]),
        ("units", section.units, list(known)),
    ):
        for name in sorted(given.keys() - set(valid)):
            raise sources.error(f"{key}.{part}.{name}", f"unknown column; {suggest(name, valid)}")
    others = None if section.columns else [*(variable.name for variable in optional), "date"]
    needed = ["time", *(variable.name for variable in required)]
    table = read_table(sources.find(section.file, f"{key}.file"), needed, others, section.columns)
    if len(table) < 2 and not row_seconds:
        raise InputError(f"{table.path}: has {len(table)} rows; expected one for each step, and at least two")
    times = table.times("time", sources.date_order)
    steps = np.diff(times).astype(int)
    for row in np.flatnonzero(steps < 0 if row_seconds else steps <= 0)[:1].tolist():
        raise table.error(row + 1, "time", "is not later than the row before; use one clock, without summer time")
    found = xr.Dataset(coords={"time": times}, attrs={"step": row_seconds or _equal_step(table, steps)})
    for name, variable in known.items():
        if table.has(name):
            unit = section.units.get(name, variable.unit)
            scale = scale_factor(unit, variable.unit, f"{key}.units.{name}", sources)
            values = table.numbers(
                name, variable.low, variable.high, scale=scale, unit=unit, daily=found.attrs["step"] == SECONDS_PER_DAY
            )
            found[name] = "time", values, {"units": variable.unit, "long_name": variable.description}
    return found


def _equal_step(table: Table, steps: np.ndarray) -> int:
    lengths, counts = np.unique(steps, return_counts=True)
    step = int(lengths[counts.argmax()])
    for row in np.flatnonzero(steps != step)[:1].tolist():
        raise table.error(
            row + 1, "time", f"is {steps[row] / 60:g} min after the row before; expected equal steps of {step / 60:g}"
        )
    return step
