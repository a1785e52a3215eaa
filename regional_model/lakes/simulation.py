"""Running the lakes one by one, and naming their results."""

from collections import defaultdict

import numpy as np
import pandas as pd
import xarray as xr

from regional_model.config.lake import LakeFile
from regional_model.engine.timeline import Timeline
from regional_model.errors import InputError, spell_some
from regional_model.inputs.lakes import Described, shape_of
from regional_model.inputs.sources import Sources
from regional_model.kernels.lake.variables import LAKE_RESULTS
from regional_model.kernels.variables.declaration import Budget
from regional_model.lakes.drivers import Forcing
from regional_model.lakes.tables import Days
from regional_model.standalone import opening_term, time_coordinate
from regional_model.store.run import OPENING, result_attributes
from regional_model.waters.lakes.simulation import DryLake, budget_sum, simulate_lake, worst_residual

BUDGET_UNITS: dict[Budget, str] = {"water": "m3", "phosphorus": "kg"}
DEPTHS = ("mean_depth", "max_depth")


def simulate_lakes(
    lakes: list[Described],
    daily: dict[str, Days],
    dates: pd.DatetimeIndex,
    timeline: Timeline,
    settings: LakeFile,
    sources: Sources,
) -> xr.Dataset:
    clock = timeline.days(timeline.first_day, timeline.end)
    simulated, spun = clock["number"].astype("datetime64[D]"), (timeline.start - timeline.first_day).days
    results = _empty_results(simulated[spun:], [one.name for one in lakes])
    notes: dict[str, list[str]] = defaultdict(list)
    worst = dict.fromkeys(BUDGET_UNITS, 0.0)
    for number, one in enumerate(lakes):
        shape = shape_of(one, sources)
        own = [
            f"The {key.replace('_', ' ')} of {{}} is estimated from the report's mean lake." for key in shape.estimated
        ]
        drivers = Forcing(one, shape, dates, daily.get(one.name), settings.processes, own.append).drivers()
        try:
            days = simulate_lake(one.lake, shape, _with_spin_up(drivers, clock["weather_row"]), len(clock))
        except DryLake as dry:
            raise InputError(
                f"{one.place}: the lake falls dry on {simulated[dry.day]}; check its inflow or level"
            ) from None
        for budget in BUDGET_UNITS:
            worst[budget] = max(worst[budget], worst_residual(days, budget, one.name, simulated))
            results[OPENING[budget][0]].data[number] = budget_sum(days[spun], budget, "storage")
        for variable in LAKE_RESULTS:
            results[variable.name].data[:, number] = days[variable.name][spun + 1 :]
        for key in DEPTHS:
            results[f"{key}_is_estimated"].data[number] = key in shape.estimated
        if days["ungauged_inflow"][spun + 1 :].sum() > 1e-6 * shape.volumes[-1]:
            own.append("The level of {} at times needs more than the inflow brings; ungauged_inflow makes that up.")
        for sentence in own:
            notes[sentence].append(one.name)
    for sentence, names in notes.items():
        listed = "the lake" if len(lakes) == 1 else "each lake" if len(names) == len(lakes) else spell_some(names)
        sources.assume(sentence.format(listed))
    return results.assign_attrs(worst_residuals=worst)


def _with_spin_up(drivers: dict[str, np.ndarray], rows: np.ndarray) -> dict[str, np.ndarray]:
    """Where spin-up returns to an earlier year, the level takes the year before to get there."""
    repeated = {name: values[rows] for name, values in drivers.items()}
    if (depth := repeated.get("max_depth")) is not None:
        for end in (np.flatnonzero(np.diff(rows) < -1) + 1)[::-1]:
            year = depth[max(end - 365, 0) : end]
            year += (depth[end] - year) * np.linspace(0, 1, len(year)) ** 2
    return repeated


def _empty_results(dates: np.ndarray, names: list[str]) -> xr.Dataset:
    time = time_coordinate(dates.astype("datetime64[s]"))
    results = xr.Dataset(coords={"time": time, "lake": np.array(names, str)})
    for variable in LAKE_RESULTS:
        attributes = result_attributes(variable)
        attributes["cell_methods"] = attributes["cell_methods"].removesuffix(" area: mean")
        results[variable.name] = (("time", "lake"), np.empty((len(dates), len(names))), attributes)
    for budget, unit in BUDGET_UNITS.items():
        described = opening_term(budget, unit, f"{budget} in the lake at the start")
        results[OPENING[budget][0]] = ("lake", np.empty(len(names)), described)
    for key in DEPTHS:
        described = {"units": "1", "long_name": f"whether the {key.replace('_', ' ')} was missing"}
        results[f"{key}_is_estimated"] = ("lake", np.zeros(len(names), bool), described)
    return results
