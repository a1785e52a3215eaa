"""The fields of a file, each with all its keys."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from regional_model.config.base import validate
from regional_model.config.drain import DrainedField, DrainFile, Steps
from regional_model.errors import InputError, suggest
from regional_model.inputs.sources import Sources
from regional_model.inputs.tables import is_note, read_table
from regional_model.kernels.drain.sidra import settle_water_table
from regional_model.kernels.drain.variables import FIELD, FIELD_PARAMETERS, STEP_RULES, TRANSPORT_PARAMETERS

ONLY_FIELD = "field"  # its name in a file that lists none
BY_SUBSTANCE = {"retardation": "koc", "half_life": "soil_half_life"}  # and the substance's key that each replaces
NUMBERS = [key for key in DrainedField.model_fields if key not in BY_SUBSTANCE]
# The defaults that were fitted at La Jaillière, and so hold nowhere else.
FITTED_FOR_WATER = ("surface_capacity", "infiltration_per_depth", "least_infiltration", "soil_capacity", "runoff_rate")
FITTED_FOR_SOLUTES = ("mixing_water", "slow_water", "fast_water")


@dataclass(frozen=True)
class Plot:
    """One field or parameter set."""

    name: str
    keys: DrainedField
    place: str

    def error(self, key: str, message: str) -> InputError:
        value = getattr(self.keys, key, None)
        return InputError(f"{self.place}: {key}{f' = {value:g}' if isinstance(value, float) else ''} {message}")


def read_plots(settings: DrainFile, sources: Sources) -> list[Plot]:
    file, common = sources.config_file, settings.field.model_dump(exclude_unset=True)
    if settings.field_table is not None:
        return _from_table(settings.field_table, common, sources)
    return [
        _plot(name, common, own.model_dump(exclude_unset=True), f"{file}, [fields.{name}]")
        for name, own in settings.fields.items()
    ] or [Plot(ONLY_FIELD, settings.field, f"{file}, [field]")]


def _plot(name: str, common: dict[str, Any], own: dict[str, Any], place: str) -> Plot:
    merged = {key: common.get(key, {}) | own.get(key, {}) for key in BY_SUBSTANCE}
    return Plot(name, validate(DrainedField, common | own | merged, place), place)


def _from_table(name: str, common: dict[str, Any], sources: Sources) -> list[Plot]:
    """A column such as retardation.isoproturon holds one substance's value."""
    table = read_table(sources.find(name, "field_table"), ["name"])
    table.require_rows("field")
    columns = [column for column in table.columns if column != "name" and not is_note(column)]
    for column in columns:
        key, _, substance = column.partition(".")
        if key not in (BY_SUBSTANCE if substance else NUMBERS):
            valid = [*NUMBERS, *(f"{key}.{substance or 'SUBSTANCE'}" for key in BY_SUBSTANCE)]
            raise InputError(f"{table.path}: unknown column {column!r}; {suggest(column, valid)}")
    numbers = {column: table.numbers(column, missing=True).tolist() for column in columns}
    names, plots = table.text("name"), []
    table.require_distinct("name", names)
    for row, field in enumerate(names):
        own: dict[str, Any] = {key: {} for key in BY_SUBSTANCE}
        for column, cells in numbers.items():
            key, _, substance = column.partition(".")
            if not math.isnan(cells[row]):
                (own[key] if substance else own)[substance or key] = cells[row]
        plots.append(_plot(field, common, own, f"{table.place(row)} ({field})"))
    return plots


def field_records(plots: list[Plot], steps: Steps, with_water: bool) -> np.ndarray:
    """FIELD records in their opening state."""
    fields = np.zeros(len(plots), FIELD).view(np.recarray)
    for key in (*FIELD_PARAMETERS, *TRANSPORT_PARAMETERS):
        fields[key] = [getattr(plot.keys, key) for plot in plots]
    fields["slow_share"] = np.where(np.isnan(fields["slow_share"]), fields["flow_shape"], fields["slow_share"])
    for key in STEP_RULES:
        fields[key] = getattr(steps, key)
    if with_water:
        for plot, field in zip(plots, fields, strict=True):
            _check_water(plot)
            field.soil_water = plot.keys.soil_capacity - plot.keys.initial_soil_deficit
            settle_water_table(field, plot.keys.seepage_depth + plot.keys.initial_water_table)
    return fields.view(FIELD, np.ndarray)


def _check_water(plot: Plot) -> None:
    keys = plot.keys
    for key in FIELD_PARAMETERS:
        if getattr(keys, key) is None:
            raise plot.error(key, "is missing; it is needed unless the weather gives drain_flow and surface_runoff")
    assert keys.drain_depth is not None and keys.drainable_porosity is not None
    if keys.porosity is not None and keys.drainable_porosity > keys.porosity:
        raise plot.error("drainable_porosity", f"is above the porosity, {keys.porosity:g}")
    if keys.initial_soil_deficit > keys.soil_capacity:
        raise plot.error("initial_soil_deficit", f"is above the soil_capacity, {keys.soil_capacity:g} mm")
    if not -keys.seepage_depth <= keys.initial_water_table <= keys.drain_depth:
        span = f"{0 - keys.seepage_depth:g} m (seepage_depth) to {keys.drain_depth:g} m (the surface)"
        raise plot.error("initial_water_table", f"is out of range; expected {span}")


def note_defaults(plots: list[Plot], with_water: bool, with_solutes: bool, sources: Sources) -> None:
    def lacking(*keys: str) -> list[str]:
        return [key for key in keys if any(key not in plot.keys.model_fields_set for plot in plots)]

    where = " where not given" * (len(plots) > 1)
    if borrowed := lacking(*FITTED_FOR_WATER * with_water, *FITTED_FOR_SOLUTES * with_solutes):
        sources.assume(f"The values fitted at La Jaillière stand in{where} for {', '.join(borrowed)}.")
    if with_water and lacking("initial_water_table"):
        sources.assume(f"The water table starts at the drains{where}.")
    if with_water and lacking("initial_soil_deficit"):
        sources.assume(f"The soil starts with no deficit{where}, so that the first rain drains.")
