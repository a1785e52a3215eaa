"""A region's land in one process, a day at a time, with the results of a batch run."""

from collections.abc import Iterator

import numpy as np

from regional_model.engine.farms import Farms
from regional_model.engine.loading import LoadedCells, State
from regional_model.engine.outline import Outline
from regional_model.engine.task import closing_state, load_period, resume, steps_of
from regional_model.measures.changes import changed_grid


def step_days(outline: Outline) -> Iterator[np.ndarray]:
    """By cell and result column: the storages after the spin-up, and then each reported day's results."""
    plan, state = outline.fresh, State()
    for period in plan.timeline.periods():
        changes = plan.changes.on(period.start)
        grid = changed_grid(outline.grid, changes, outline.applied.tables.__getitem__)
        loaded = load_period(plan, grid, Farms(grid, plan.timeline, changes.measures), outline.chosen, period)
        if state:
            resume(plan, loaded, period, state)
        days = [slice(day, day + 1) for day in range(len(loaded.days))]
        if period.start == plan.timeline.start:
            yield _by_cell(loaded, loaded.tiles.storages())
        for step in days if period.reported else steps_of(period):
            loaded.begin(period.start, step.start)
            results = loaded.tiles.simulate(loaded.days[step])
            if period.reported:
                yield _by_cell(loaded, results)
        state = closing_state(loaded, period)


def _by_cell(loaded: LoadedCells, results: np.ndarray) -> np.ndarray:
    return loaded.sum_by_cell(results * loaded.share_of_cell[:, None])
