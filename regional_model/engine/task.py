"""One task: a block of cells over one period, from its checkpoint to the next.

Whoever finds a checkpoint or a task's outputs damaged simulates them again, there and then.
"""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from regional_model.clusters.jobs import note
from regional_model.engine.farms import Farms
from regional_model.engine.grids import grid_on, worker_grid
from regional_model.engine.loading import LoadedCells, State, load_cells
from regional_model.engine.plan import Block, Plan
from regional_model.engine.state import seed_state
from regional_model.engine.tiles import ZoneSums
from regional_model.engine.timeline import ONE_DAY, Period
from regional_model.errors import BudgetError, DamagedError, InputError, RunError, TaskError, blame, spell_ids
from regional_model.kernels.records import ALL_SOURCES
from regional_model.store.grid import Grid

KEPT_CHECKPOINTS = 2
RESIDUALS = "worst_residuals"  # in a checkpoint: of each budget, so far

Outputs = dict[str, np.ndarray]  # `cells`, and `<layer>/<zone>` for each daily zone


def simulate_block(plan: Plan, block: Block, number: int) -> None:
    """Writes only this task's files, its outputs last, so it may run twice or be cut short."""
    if not plan.store.work.task(plan.timeline.periods()[number].span, block.number).file.exists():
        _advance(plan, block, number, opening_state(plan, block, number))


def task_outputs(plan: Plan, block: Block, number: int, names: Iterable[str]) -> Outputs:
    period, names = plan.timeline.periods()[number], list(names)
    try:
        return plan.store.work.task(period.span, block.number).read(names)
    except DamagedError as error:
        note(f"{error}; that task is done again.")
    outputs = _advance(plan, block, number, opening_state(plan, block, number))[1]
    return {name: outputs[name] for name in names}


def opening_state(plan: Plan, block: Block, number: int) -> State | None:
    """Of a period, or with the number after the last, the final state. None before the first day of a cold start."""
    first, state = number, None
    for first in range(number, -1, -1):
        try:
            state = _stored_state(plan, block, first)
            break
        except DamagedError as error:
            if first == 0:
                raise
            if first == number:
                note(f"{error}; the block is simulated again from an earlier checkpoint.")
    for earlier in range(first, number):
        state = _advance(plan, block, earlier, state)[0]
    return state


def _stored_state(plan: Plan, block: Block, number: int) -> State | None:
    day = [plan.timeline.first_day, *(period.end for period in plan.timeline.periods())][number]
    checkpoint = plan.store.work.checkpoint(day, block.number)
    for seed in plan.seeds:
        if seed.day == day and not checkpoint.file.exists():
            return seed_state(plan, block, seed)
    return checkpoint.read() if number else None


def _advance(plan: Plan, block: Block, number: int, state: State | None) -> tuple[State, Outputs]:
    work, periods = plan.store.work, plan.timeline.periods()
    period = periods[number]
    try:
        state, outputs = _simulate(plan, block, period, state)
    except (InputError, BudgetError, RunError):
        raise
    except Exception as error:
        ids = _culprits(plan, block, period)
        where = f"cell{'s' * (len(ids) > 1)} {spell_ids(ids)}, {period.start} to {period.end - ONE_DAY}"
        raise blame(TaskError(f"{where}: {error!r}"), ids) from error
    work.checkpoint(period.end, block.number).write(state)
    work.task(period.span, block.number).write(outputs)
    if number >= KEPT_CHECKPOINTS:
        old = periods[number - KEPT_CHECKPOINTS].end
        if old not in plan.kept and work.owner(old) == work:
            work.checkpoint(old, block.number).file.remove()
    return state, outputs


def load_period(plan: Plan, grid: Grid, farms: Farms, cells: np.ndarray, period: Period) -> LoadedCells:
    loaded = load_cells(grid, farms, cells, plan.scenario, plan.timeline, period.start, period.end)
    loaded.treat(farms, plan.scenario, range(period.start.year, period.end.year + 1))
    return loaded


def resume(plan: Plan, loaded: LoadedCells, period: Period, state: State) -> None:
    loaded.tiles.worst_residuals = state.pop(RESIDUALS, loaded.tiles.worst_residuals).copy()
    if plan.timeline.first_day < period.start == plan.changes.land_from:  # each part has the state of its whole
        parents = np.unique(loaded.units["parent"].to_numpy(), return_inverse=True)[1]
        state = {name: values[parents] for name, values in state.items()}
    loaded.restore(state, period.start)


def steps_of(period: Period) -> list[slice]:
    return [slice(*edges) for edges in pairwise((edge - period.start).days for edge in period.edges())]


def closing_state(loaded: LoadedCells, period: Period) -> State:
    return loaded.state_on(period.end) | {RESIDUALS: loaded.tiles.worst_residuals}


def _simulate(plan: Plan, block: Block, period: Period, state: State | None) -> tuple[State, Outputs]:
    grid, farms = grid_on(plan, period.start)
    loaded, outputs = load_period(plan, grid, farms, block.cells, period), {}
    if state is not None:
        resume(plan, loaded, period, state)
    if period.reported or plan.network_layers:  # aquifers and lakes need the spin-up too
        by_cell, by_zone = _sum_up(plan, grid, loaded, period)
        names = [f"{layer}/{zone}" for layer, zones in plan.touched_zones(grid, block.cells).items() for zone in zones]
        outputs = dict(zip(names, by_zone.swapaxes(0, 1), strict=True)) | (
            {"cells": by_cell} if period.reported else {}
        )
    else:
        for step in steps_of(period):
            loaded.begin(period.start, step.start)
            loaded.tiles.simulate(loaded.days[step])
    return closing_state(loaded, period), outputs


def _sum_up(plan: Plan, grid: Grid, loaded: LoadedCells, period: Period) -> tuple[np.ndarray, np.ndarray]:
    """Simulate the steps. Returns the results by step and cell, after the opening storages, and by day and zone."""
    tiles, days, wanted, share = loaded.tiles, loaded.days, plan.wanted, loaded.share_of_cell
    steps = steps_of(period)

    def weigh() -> np.ndarray:
        is_counted = (wanted["source"] == ALL_SOURCES) | (wanted["source"] == loaded.source_of_unit[:, None])
        return share[:, None] * is_counted

    layers = [(grid.zones[layer], plan.store.zone_area(layer)) for layer in plan.daily_layers]
    links, zone_count = loaded.link_zones(layers)
    by_zone = np.zeros((len(days), zone_count, len(wanted)), np.int64)
    by_cell = np.zeros((1 + len(steps), loaded.cells.sizes["cell"], len(wanted)))
    sources, weights = loaded.source_of_unit, weigh()
    by_cell[0] = loaded.sum_by_cell(tiles.storages().take(wanted["result"], axis=1) * weights)
    for cells, step in zip(by_cell[1:], steps, strict=True):
        loaded.begin(period.start, step.start)
        if loaded.source_of_unit is not sources:
            sources, weights, links = loaded.source_of_unit, weigh(), loaded.link_zones(layers)[0]
        results = tiles.simulate(days[step], ZoneSums(links, wanted, by_zone[step]))
        cells[...] = loaded.sum_by_cell(results.take(wanted["result"], axis=1) * weights)
    return by_cell, by_zone


def _culprits(plan: Plan, block: Block, period: Period) -> list[int]:
    """The id of a cell that cannot be made ready, found by halving; else those of the whole block."""

    def fails(cells: np.ndarray) -> bool:
        try:
            loaded = load_period(plan, *grid_on(plan, period.start), cells, period)
            for year in range(period.start.year, (period.end - ONE_DAY).year + 1):
                loaded.set_year(year)
        except Exception:
            return True
        return False

    cells = block.cells
    while len(cells) > 1 and (half := next(filter(fails, np.array_split(cells, 2)), None)) is not None:
        cells = half
    return worker_grid(plan.grid, plan.grid_digest).cells["cell"].to_numpy()[cells].tolist()
