"""Measured profiles that a field starts from: soil samples and boreholes."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from regional_model.errors import InputError, suggest
from regional_model.inputs.scales import scale_factor
from regional_model.inputs.sources import Sources
from regional_model.inputs.tables import Table, read_table
from regional_model.inputs.treatments import rows_of
from regional_model.inputs.units import NITROGEN_IN_NITRATE

PER_AREA = ("kg/ha", "kg ha-1", "kg N/ha")  # mineral nitrogen may be given for the whole sample instead
SAMPLED = {"water": ("m3/m3", 0.001, 0.98), "nitrate_n": ("g/t", 0, 1000), "ammonium_n": ("g/t", 0, 1000)}
DEEPEST_IN_CM = 250  # a table that ends above this many mm was most likely written in cm


@dataclass(frozen=True)
class Samples:
    """Slices of soil from the surface down. NaN stands where nothing was measured."""

    table: Table
    rows: np.ndarray
    bottom: np.ndarray  # mm
    values: dict[str, np.ndarray]
    per_area: set[str]  # the columns in kg/ha


def read_samples(
    path: Path, units: Mapping[str, str], treatment: str, treatments: Collection[str], sources: Sources
) -> Samples:
    for name in sorted(units.keys() - {"bottom", *SAMPLED}):
        raise sources.error(f"initial.units.{name}", f"unknown column; {suggest(name, ['bottom', *SAMPLED])}")
    table = read_table(path, ["bottom"], [*SAMPLED, "treatment", "note"])
    if not any(map(table.has, SAMPLED)):
        raise InputError(f"{path}: expected at least one of the columns {', '.join(SAMPLED)}")
    per_area = {name for name in ("nitrate_n", "ammonium_n") if units.get(name) in PER_AREA}

    def column(name: str, unit: str, low: float, high: float) -> np.ndarray:
        given = unit if name in per_area else units.get(name, unit)
        scale = scale_factor(given, unit, f"initial.units.{name}", sources)
        return table.numbers(name, low, high, missing=name != "bottom", scale=scale, unit=units.get(name, unit))

    bottom = column("bottom", "mm", 1, 5000)
    if len(table) and "bottom" not in units and bottom.max() <= DEEPEST_IN_CM:
        hint = 'state the unit, as in initial.units.bottom = "cm"'
        raise table.error(int(bottom.argmax()), "bottom", f"the largest of its column, and small for mm; {hint}")
    rows = rows_of(table, treatment, treatments)
    rows = rows[np.argsort(bottom[rows], kind="stable")]
    for row in rows[1:][np.diff(bottom[rows]) == 0]:
        raise table.error(row, "bottom", "occurs twice; expected one row for each depth")
    values = {name: column(name, *limits)[rows] for name, limits in SAMPLED.items()}
    return Samples(table, rows, bottom[rows], values, per_area)


def read_borehole(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Ascending depths in m below the surface, and mg/l of nitrate nitrogen in the pore water there."""
    table = read_table(path, ["depth"], ["nitrate", "nitrate_n", "note"])
    if table.has("nitrate") == table.has("nitrate_n") or not len(table):
        raise InputError(f"{path}: expected rows with either nitrate (mg NO3/l) or nitrate_n (mg N/l)")
    depth = table.numbers("depth", 0, 105, unit="m")
    order = np.argsort(depth, kind="stable")
    for row in order[1:][np.diff(depth[order]) == 0]:
        raise table.error(row, "depth", "occurs twice; expected one row for each depth")
    column, scale = ("nitrate", NITROGEN_IN_NITRATE) if table.has("nitrate") else ("nitrate_n", 1.0)
    return depth[order], table.numbers(column, 0, 1000, scale=scale, unit="mg/l")[order]
