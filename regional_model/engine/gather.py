"""From the tasks' outputs to `cells`, `zones` and `state`.

Each job writes whole chunks that no other touches, and can be repeated. Jobs follow the chunks of the results,
never the blocks, so the order of every sum is the same for any block size.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np
import xarray as xr

from regional_model.clusters.jobs import Job
from regional_model.config.scenario import Frequency
from regional_model.engine.grids import grid_on, worker_grid
from regional_model.engine.layout import step_count
from regional_model.engine.loading import units_in
from regional_model.engine.parts import Part, windows
from regional_model.engine.plan import Block, Plan
from regional_model.engine.state import describe_layers, describe_units, state_arrays, state_attributes
from regional_model.engine.task import RESIDUALS, opening_state, task_outputs
from regional_model.engine.timeline import ONE_DAY, step_edges
from regional_model.kernels.accounts import FIXED_POINT
from regional_model.store.grid import Grid
from regional_model.store.run import OPENING, substance_coordinate
from regional_model.waters.zones import overlap

Parts = Mapping[str, Sequence[Part]]
ARRAYS_PER_JOB = 12  # that are summed from the maps


def block_jobs(plan: Plan, grid: Grid, blocks: Sequence[Block], parts: Parts) -> Iterator[Job]:
    """The jobs that read the tasks' work."""
    for steps in _new_windows(plan, "cells", plan.timeline.frequency):
        for part in parts["cells"]:
            yield Job(f"cells-{steps.start}-{part.places.start}", partial(gather_cells, plan, part, steps))
    for layer in plan.daily_layers:
        for days in _new_windows(plan, f"zones/{layer}", "day"):
            for part in parts[f"zones/{layer}"]:
                call = partial(gather_daily_zones, plan, layer, part, days)
                yield Job(f"zones-{layer}-{days.start}-{part.places.start}", call)
    counts = grid.cells["unit_count"].to_numpy()
    edges = np.cumsum([0, *(counts[block.cells].sum() for block in blocks)]).tolist()
    for units in windows(edges[-1], plan.chunks["state"]["unit"]):
        first, end = np.searchsorted(edges, units.start, "right") - 1, np.searchsorted(edges, units.stop)
        part = Part(units, list(blocks[first:end]))
        yield Job(f"state-{units.start}", partial(gather_state, plan, part, edges[first], edges[-1]))


def map_jobs(plan: Plan, grid: Grid, parts: Parts) -> Iterator[Job]:
    """The jobs that read `cells`, once that is written."""
    bands, names = [part.places for part in parts["cells"]], [result.name for result, _ in plan.arrays]
    yield Job("sums-opening", partial(sum_maps, plan, [OPENING[b][0] for b in plan.budgets], list(grid.zones), bands))
    if layers := [layer for layer in grid.zones if layer not in plan.daily_layers]:
        for steps in _new_windows(plan, "cells", plan.timeline.frequency):
            for some in windows(len(names), ARRAYS_PER_JOB):
                yield Job(
                    f"sums-{steps.start}-{some.start}", partial(sum_maps, plan, names[some], layers, bands, steps)
                )


def gather_cells(plan: Plan, part: Part, steps: slice) -> None:
    grid, rows = worker_grid(plan.grid, plan.grid_digest), part.places
    columns, width = len(plan.wanted), grid.mesh.sizes["x"]
    places = (rows.stop - rows.start) * width
    maps, opening = np.full((columns, steps.stop - steps.start, places), np.nan), np.full((columns, places), np.nan)
    periods = list(_periods_in(plan, steps, plan.timeline.frequency))
    for block in part.blocks:
        place = grid.cells["cell"].to_numpy()[block.cells] - rows.start * width
        inside = np.flatnonzero((place >= 0) & (place < places))
        for number, source, target in periods:
            packed = task_outputs(plan, block, number, ["cells"])["cells"][:, inside]
            maps[:, target, place[inside]] = np.moveaxis(packed[1:][source], 2, 0)
            if steps.start == target.start == 0:
                opening[:, place[inside]] = packed[0].T
    by_step = maps.reshape(columns, steps.stop - steps.start, -1, width).swapaxes(0, 1)
    _put_results(plan, "cells", ("y", "x"), by_step, steps, rows, periods[0][2].start)
    for budget in plan.budgets if steps.start == periods[0][2].start == 0 else ():
        terms = [opening[column] for r, column in plan.arrays if (r.budget, r.role) == (budget, "storage")]
        total = sum(terms[1:], terms[0]).reshape(*terms[0].shape[:-1], -1, width)
        array = xr.Variable(("substance", "y", "x")[-total.ndim :], total)
        plan.store.put("cells", {OPENING[budget][0]: array}, plan.chunks["cells"], {"y": rows.start})


def gather_daily_zones(plan: Plan, layer: str, part: Part, days: slice) -> None:
    area, periods = plan.store.zone_area(layer)[part.places], list(_periods_in(plan, days, "day"))
    sums = np.zeros((len(area), days.stop - days.start, len(plan.wanted)), np.int64)
    for number, source, target in periods:
        for zone, values in daily_sums(plan, layer, part, number):
            sums[zone - part.places.start, target] += values[source]
    values = sums / FIXED_POINT
    values[area == 0] = np.nan
    _put_results(plan, f"zones/{layer}", ("zone",), np.moveaxis(values, 0, 2), days, part.places, periods[0][2].start)


def daily_sums(plan: Plan, layer: str, part: Part, number: int) -> Iterator[tuple[int, np.ndarray]]:
    """Each block's share in each of the part's zones, in fixed point by day and column, for one period."""
    grid = worker_grid(plan.grid, plan.grid_digest)
    for block in part.blocks:
        touched = np.unique(overlap(grid.zones[layer], grid.cells["cell"].to_numpy()[block.cells]).zone).tolist()
        zones = [zone for zone in touched if part.places.start <= zone < part.places.stop]
        outputs = task_outputs(plan, block, number, [f"{layer}/{zone}" for zone in zones])
        yield from zip(zones, outputs.values(), strict=True)


def _put_results(
    plan: Plan, group: str, space: tuple[str, ...], values: np.ndarray, steps: slice, places: slice, past: int
) -> None:
    """`values` are by step, column and `space`. The first steps of the chunk may be a `past` that the store holds."""
    arrays = {}
    for result, column in plan.arrays:
        own, dimensions = values[:, column], ("time", *filter(None, [result.dimension]), *space)
        if past:
            key = slice(steps.start, steps.start + past), ..., places, *[slice(None)] * (len(space) - 1)
            own[:past] = plan.store.read(f"{group}/{result.name}", key)
        arrays[result.name] = xr.Variable(dimensions, own)
    plan.store.put(group, arrays, plan.chunks[group], {"time": steps.start, space[0]: places.start})


def gather_state(plan: Plan, part: Part, first_unit: int, unit_count: int) -> list[float]:
    """`first_unit` is the place of the first block's among all. Returns the blocks' worst residuals."""
    last_day = plan.timeline.end - ONE_DAY
    grid, farms = grid_on(plan, last_day)
    states = [opening_state(plan, block, len(plan.timeline.periods())) or {} for block in part.blocks]
    units = units_in(grid, np.concatenate([block.cells for block in part.blocks]))
    arrays = describe_units(plan, grid, farms, units, last_day.year) | describe_layers(plan, grid, units)
    for name, variable, sizes in state_arrays(plan.scenario):
        values, described = (
            [state.pop(name) for state in states],
            {"units": variable.unit, "long_name": variable.description},
        )
        arrays[name] = xr.Variable(("unit", *sizes), np.concatenate(values), described)
    own = {name: one[part.places.start - first_unit : part.places.stop - first_unit] for name, one in arrays.items()}
    chunks = plan.chunks["state"]
    frame = xr.Dataset(coords=substance_coordinate(plan.scenario.substances), attrs=state_attributes(plan, grid))
    # Every job first writes the attributes, which tell those who read the old state that it is gone.
    plan.store.declare("state", frame, {} if part.places.start else own, chunks, {"unit": unit_count})
    plan.store.put("state", own, chunks, {"unit": part.places.start})
    return np.max([state[RESIDUALS] for state in states], axis=0).tolist()


def sum_maps(
    plan: Plan, names: Sequence[str], layers: Sequence[str], bands: Sequence[slice], steps: slice | None = None
) -> None:
    """Area means by zone of some arrays of `cells`; `steps` is None for those that have no time."""
    store, grid = plan.store, worker_grid(plan.grid, plan.grid_digest)
    areas, when = {layer: store.zone_area(layer) for layer in layers}, () if steps is None else (steps,)
    for name in names:
        sums: dict[str, np.ndarray] = {}
        for rows in bands:
            maps = store.read(f"cells/{name}", (*when, ..., rows, slice(None)))
            values = maps.reshape(*maps.shape[:-2], -1).T
            simulated = np.flatnonzero(~np.isnan(values.reshape(len(values), -1)[:, 0]))
            for layer, area in areas.items():
                pieces = overlap(grid.zones[layer], simulated + rows.start * maps.shape[-1])
                pieces.add_to(sums.setdefault(layer, np.zeros((len(area), *values.shape[1:]))), values[simulated])
        for layer, area in areas.items():
            means = sums[layer].T / np.where(area > 0, area, np.nan)
            leading = ("time", "part") if steps else ("part",)  # a part is a source or a substance
            array, group = xr.Variable((*leading[: means.ndim - 1], "zone"), means), f"zones/{layer}"
            store.put(group, {name: array}, plan.chunks[group], {"time": steps.start if steps else 0})


def _new_windows(plan: Plan, group: str, frequency: Frequency) -> list[slice]:
    """The chunks along a group's time that the store does not hold in full already."""
    chunks = windows(step_count(plan, frequency), plan.chunks[group]["time"])
    past = len(step_edges(plan.timeline.start, plan.extends, frequency)) - 1 if plan.extends else 0
    return [window for window in chunks if window.stop > past]


def _periods_in(plan: Plan, window: slice, frequency: Frequency) -> Iterator[tuple[int, slice, slice]]:
    """The new reported periods that meet a window of a time axis, and the common part as each of the two sees it."""
    start = 0
    for number, period in enumerate(plan.timeline.periods()):
        if period.reported:
            end = start + ((period.end - period.start).days if frequency == "day" else len(period.edges()) - 1)
            low, high = max(start, window.start), min(end, window.stop)
            if low < high and plan.is_new(period):
                yield number, slice(low - start, high - start), slice(low - window.start, high - window.start)
            start = end
