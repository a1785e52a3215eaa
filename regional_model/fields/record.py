"""Running a field's tiles day by day into a dataset."""

from collections.abc import Sequence
from itertools import count, pairwise
from typing import Any

import numpy as np
import xarray as xr

from regional_model.engine.tiles import Tiles, budget_total, by_substance
from regional_model.engine.timeline import Timeline, step_edges
from regional_model.fields.variables import Output
from regional_model.kernels.variables.pesticides import PESTICIDE_RESULTS, budgets_with
from regional_model.kernels.variables.results import RESULTS
from regional_model.standalone import time_coordinate
from regional_model.store.run import OPENING, opening_attributes, result_attributes, substance_coordinate

BY_DAY = ("time", "treatment")


def spin_up(tiles: Tiles, timeline: Timeline) -> None:
    for start, end in pairwise(step_edges(timeline.first_day, timeline.start, "year")):
        tiles.simulate(timeline.days(start, end))


def record(tiles: Tiles, timeline: Timeline, treatments: Sequence[str], outputs: Sequence[Output]) -> xr.Dataset:
    """The reported days. Budgets are checked at the end of each year."""
    dates = np.arange(np.datetime64(timeline.start), np.datetime64(timeline.end)).astype("datetime64[ns]")
    fields = {name: _field(tiles, name) for output in outputs for name in output.needs}
    recorded = {name: np.empty((len(dates), *tiles.get(field).shape)) for name, field in fields.items()}
    reported, day_numbers = np.empty((len(dates), tiles.count, len(tiles.declared))), count()

    def note() -> None:
        reported[day := next(day_numbers)] = tiles.results("today")
        for name, field in fields.items():
            recorded[name][day] = tiles.get(field)

    opening = tiles.storages()
    for start, end in pairwise(step_edges(timeline.start, timeline.end, "year")):
        tiles.simulate(timeline.days(start, end), each_evening=note)

    variables: dict[str, Any] = {
        r.name: (BY_DAY, reported[..., i], result_attributes(r)) for i, r in enumerate(RESULTS)
    }
    substances = tiles.pesticides.names
    for index, result in enumerate(PESTICIDE_RESULTS if substances else ()):
        variables[result.name] = (*BY_DAY, "substance"), by_substance(reported)[..., index], result_attributes(result)
    for variable, needs, formula in outputs:
        dimensions = (*BY_DAY, variable.dimension) if variable.dimension else BY_DAY
        values = formula(*(recorded[name] for name in needs))
        variables[variable.name] = (dimensions, values, result_attributes(variable))
    results = xr.Dataset(variables, coords=_depths(tiles) | substance_coordinate(substances))
    for budget in budgets_with(substances):
        stored = budget_total(opening, budget, "storage")
        results[OPENING[budget][0]] = ("treatment", "substance")[: stored.ndim], stored, opening_attributes(budget)
    time = time_coordinate(dates)
    return results.assign_coords(time=time, treatment=np.array(treatments, object))


def _field(tiles: Tiles, name: str) -> np.ndarray:
    return tiles.columns[name.removeprefix("subsoil_")] if name.startswith("subsoil_") else tiles.records[name]


def _depths(tiles: Tiles) -> dict[str, tuple]:
    top, bottom = (tiles.get(tiles.records[name]) / 1000 for name in ("top", "bottom"))
    thickness = tiles.get(tiles.columns["thickness"])
    base = bottom[:, -1:] + thickness.cumsum(axis=1)
    coordinates = {}
    for prefix, centre, size in (("", (top + bottom) / 2, bottom - top), ("subsoil_", base - thickness / 2, thickness)):
        for name, values, words in (("depth", centre, "depth of the layer's centre"), ("thickness", size, "thickness")):
            coordinates[prefix + name] = (("treatment", f"{prefix}layer"), values, {"units": "m", "long_name": words})
    return coordinates
