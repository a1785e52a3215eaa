"""The jobs of one scenario, from its first day to its indicators, and doing again whatever turns out damaged."""

import logging
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import zip_longest
from typing import Any

import numpy as np

from regional_model.clusters.jobs import Job, Stage
from regional_model.clusters.pool import Pool
from regional_model.engine.gather import block_jobs, map_jobs
from regional_model.engine.land_sums import collecting_jobs
from regional_model.engine.parts import divide, windows
from regional_model.engine.plan import Block, Plan
from regional_model.engine.progress import GATHERING, SIMULATING, Advance, Phase, announce_compilation
from regional_model.engine.second_stage import Routing, second_stage_jobs
from regional_model.engine.summary import indicator_jobs
from regional_model.engine.task import simulate_block
from regional_model.engine.tiles import compile_kernels
from regional_model.engine.timeline import ONE_DAY
from regional_model.engine.travel import trace_block
from regional_model.errors import DamagedError
from regional_model.inputs.durations import DAYS_PER_YEAR
from regional_model.store.grid import Grid
from regional_model.store.inventory import spell_damage
from regional_model.store.location import receipt
from regional_model.store.work import Work

log = logging.getLogger(__name__)

ATTEMPTS = 4  # at storage that loses what was written
MARKS_PER_CHECK = 32
PREPARATION = "preparation"


@dataclass(frozen=True)
class Gathered:
    files: list[str]
    worst_residuals: dict[str, float]


def compile_on(pool: Pool) -> None:
    """The first time by one worker, so that the others find the kernels in the cache."""
    job = Job("compiling the kernels", compile_kernels)
    if announce_compilation():
        pool.run_jobs([job])
    else:
        pool.warm_up(job)


def task_sizes(plan: Plan, before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Unit-years, shaped (period, block), from the blocks' units before and after the measures divide them."""
    land_from = plan.changes.land_from or plan.timeline.end
    return np.array(
        [
            (period.end - period.start).days / DAYS_PER_YEAR * (after if period.start >= land_from else before)
            for period in plan.timeline.periods()
        ]
    )


def unit_counts(grid: Grid, blocks: Sequence[Block]) -> np.ndarray:
    counts = grid.cells["unit_count"].to_numpy()
    return np.array([counts[block.cells].sum() for block in blocks])


def missing_tasks(plan: Plan, blocks: int) -> np.ndarray:
    """Shaped (period, block)."""
    periods = plan.timeline.periods()
    missing = np.repeat([[plan.is_new(period)] for period in periods], blocks, axis=1)
    for row, period in zip(missing, periods, strict=True):
        row[list(plan.store.work.done_blocks(period.span))] = False
    return missing


def simulation(
    plan: Plan, grid: Grid, blocks: Sequence[Block], missing: np.ndarray, sizes: np.ndarray, advance: Advance
) -> Stage:
    periods, ids = plan.timeline.periods(), grid.cells["cell"].to_numpy()

    def chain(block: Block) -> Iterator[Job]:
        for number in np.flatnonzero(missing[:, block.number]).tolist():
            yield Job(
                f"block {block.number}, {periods[number].start} to {periods[number].end - ONE_DAY}",
                partial(simulate_block, plan, block, number),
                partial(_advance, advance, sizes[number, block.number]),
                lambda: ids[block.cells].tolist(),
            )

    return map(chain, blocks)


def _advance(advance: Advance, amount: float, _: object) -> None:
    advance(amount)


def gathering(plan: Plan, grid: Grid, blocks: Sequence[Block]) -> list[list[Job]]:
    """The stages after the last task. `grid` has the scenario's changes."""
    parts, timeline = divide(plan, grid, blocks), plan.timeline
    pulses = blocks if plan.scenario.outputs.travel_times else ()
    first = [Job(f"travel-{block.number}", partial(trace_block, plan, block)) for block in pulses]
    first += [*collecting_jobs(plan, parts), *block_jobs(plan, grid, blocks, parts)]
    land = [first, list(map_jobs(plan, grid, parts)), list(indicator_jobs(plan, parts))]
    routing = Routing.of(plan.store, plan.grid / "network", plan.scenario, (timeline.end - timeline.start).days)
    waters = [[], *second_stage_jobs(routing, grid.network)] if plan.network_layers else []
    return [slow + other for slow, other in zip_longest(waters, land, fillvalue=list[Job]())]


def marked(work: Work, name: str, call: Callable[[], Any]) -> None:
    """Make the call, and then note what it wrote and returned."""
    with receipt(work.root) as files:
        value = call()
    work.mark(name, files, value)


def scenario_stages(
    plan: Plan, grid: Grid, blocks: Sequence[Block], sizes: np.ndarray, prepare: Callable[[], None], phase: Phase
) -> Generator[Stage, None, Gathered]:
    """All that is not done yet. What was written is read back before the work that it came from may go.

    `prepare` writes what the jobs need, and can be repeated.
    """
    work, stages = plan.store.work, gathering(plan, grid, blocks)
    names, faults = [PREPARATION, *(job.name for stage in stages for job in stage)], list[str]()
    for _ in range(ATTEMPTS):
        marked(work, PREPARATION, prepare)
        faults, error = [], None
        try:
            missing = missing_tasks(plan, len(blocks))
            with phase(SIMULATING, sizes[missing].sum()) as advance:
                yield simulation(plan, grid, blocks, missing, sizes, advance)
            done = work.marked()
            with phase(GATHERING, len(set(names) - done)) as advance:
                for stage in stages:
                    yield [[_marking(work, job, advance)] for job in stage if job.name not in done]
        except DamagedError as damage:
            log.warning("%s. Checking what is done.", error := damage)
        marks = sorted(work.marked() & set(names))
        checks = (partial(work.unmark_damaged, marks[some]) for some in windows(len(marks), MARKS_PER_CHECK))
        yield [[Job("reading back the results", check, faults.extend)] for check in checks]
        if faults:
            log.warning("%s: %s damaged or missing, and written again.", work.root, spell_damage(faults))
        elif error is None and (found := work.read_marks(names)):
            return Gathered(found[0], dict(zip(plan.budgets, np.max(found[1], axis=0).tolist(), strict=True)))
    raise error or DamagedError(f"{work.root}: what is written there is lost again, {ATTEMPTS} times over")


def _marking(work: Work, job: Job, advance: Advance) -> Job:
    return replace(job, call=partial(marked, work, job.name, job.call), then=partial(_advance, advance, 1))
