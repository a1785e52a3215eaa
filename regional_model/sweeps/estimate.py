"""The disk and the time that a sweep will take."""

import datetime
import math
import time
from collections.abc import Sequence

import numpy as np

from regional_model.config.climate import Climate
from regional_model.engine.farms import Farms
from regional_model.engine.layout import layer_frequency
from regional_model.engine.loading import load_cells
from regional_model.engine.plan import Plan
from regional_model.engine.progress import announce_compilation
from regional_model.engine.state import state_arrays
from regional_model.engine.tiles import compile_kernels
from regional_model.engine.timeline import step_edges
from regional_model.inputs.durations import DAYS_PER_YEAR
from regional_model.store.grid import Grid
from regional_model.sweeps.branches import Record

TIMED_UNITS, TIMED_DAYS = 1500, 730
# Both as `make bench` finds them.
OVERHEAD = 1.7  # a long run's processor time over that of its bare kernels
SCENARIO_COST = 9000  # unit-years that take as long as planning and gathering a small region's scenario
RIVER_SERIES = 8  # daily, for each reach: its own and its aquifer's


def stored_bytes(plan: Plan, grid: Grid, records: Sequence[Record]) -> int:
    """Of these scenarios' results, states and kept histories, before compression."""
    timeline, columns, cells = plan.timeline, len(plan.wanted), grid.cells.sizes["cell"]
    steps = {step: len(step_edges(timeline.start, timeline.end, step)) - 1 for step in (timeline.frequency, "day")}
    zones = sum(steps[layer_frequency(plan, name)] * layer.sizes["zone"] for name, layer in grid.zones.items())
    results = columns * (steps[timeline.frequency] * cells + zones)
    results += RIVER_SERIES * steps["day"] * grid.network.sizes.get("reach", 0)
    state = sum(math.prod(sizes.values()) for _, _, sizes in state_arrays(plan.scenario))
    return 8 * sum(results * (1 + bool(one.kept)) + state * one.units * (1 + len(one.kept)) for one in records)


def processor_seconds(plan: Plan, grid: Grid, unit_years: float, scenarios: int) -> float:
    return (unit_years + SCENARIO_COST * scenarios) * OVERHEAD / _unit_years_per_second(plan, grid)


def _unit_years_per_second(plan: Plan, grid: Grid) -> float:
    """Of the kernels on one core of this machine, from a trial with cells from all over the region."""
    announce_compilation()
    compile_kernels()
    cells, timeline = grid.cells.sizes["cell"], plan.timeline
    chosen = np.unique(np.linspace(0, cells - 1, max(cells * TIMED_UNITS // grid.units.sizes["unit"], 1)).astype(int))
    end = min(timeline.first_day + datetime.timedelta(days=TIMED_DAYS), timeline.end, timeline.weather_end)
    scenario = plan.scenario.model_copy(update={"climate": Climate()})
    loaded = load_cells(grid, farms := Farms(grid, timeline), chosen, scenario, timeline, timeline.first_day, end)
    loaded.treat(farms, scenario, range(timeline.first_day.year, end.year + 1))
    start = time.process_time()
    loaded.tiles.simulate(loaded.days)
    return loaded.tiles.count * len(loaded.days) / DAYS_PER_YEAR / (time.process_time() - start)
