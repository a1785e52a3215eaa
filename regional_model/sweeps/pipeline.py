"""One scenario of a sweep, from its empty slot to its record."""

import logging
from collections.abc import Sequence

import numpy as np

from regional_model.clusters.jobs import Pipeline
from regional_model.engine.land_sums import keep_days
from regional_model.engine.progress import Phase
from regional_model.engine.stages import scenario_stages, task_sizes, unit_counts
from regional_model.errors import BudgetError, InputError, RunError, TaskError, add_reproduction
from regional_model.measures.areas import areas_by_zone
from regional_model.measures.changes import changed_grid
from regional_model.store.inventory import write_inventory
from regional_model.sweeps.branches import Record
from regional_model.sweeps.setting import Setting
from regional_model.sweeps.variants import Variant

log = logging.getLogger(__name__)


def measure_names(records: Sequence[Record], known: Sequence[str]) -> list[str]:
    return list(dict.fromkeys([*known, *(name for record in records for name in record.measures)]))


def scenario_pipeline(
    setting: Setting, slot: int, variant: Variant, records: Sequence[Record], measures: Sequence[str], phase: Phase
) -> Pipeline:
    """A job's error is thrown in here. It ends the sweep only if this is the baseline, or the storage is at fault."""
    record = records[slot]
    if record.trunk is not None and records[record.trunk].status != "complete":
        record.trunk = record.branch = None
    try:
        yield from _stages(setting, slot, variant, records, measures, phase)
    except Exception as error:
        data = ["--data", setting.data] if setting.data else []
        add_reproduction(error, ["sweep", setting.file, *data, "--only", record.name])
        if slot == 0 or (isinstance(error, RunError) and not isinstance(error, TaskError)):
            raise
        record.status = "failed"
        record.error = str(error) if isinstance(error, InputError | BudgetError | RunError) else repr(error)
        log.warning("%s has failed: %s", record.name, record.error)
        setting.store(slot, records).clear()
        setting.save(slot, record)


def _stages(
    setting: Setting, slot: int, variant: Variant, records: Sequence[Record], measures: Sequence[str], phase: Phase
) -> Pipeline:
    record, store, blocks = records[slot], setting.store(slot, records), setting.blocks
    applied, timeline = setting.prepare(variant)
    assert record.course
    if applied.changes.land != record.course.land:
        raise InputError(f"{setting.file}, {record.name}: one of its maps has changed since the sweep began")
    plan = setting.plan(store, record, applied, timeline)
    grid = changed_grid(setting.grid, applied.changes, applied.tables.__getitem__)
    if record.status == "planned":
        record.status = "started"
        setting.save(slot, record)

    def prepare() -> None:
        store.put_changes(applied.tables)
        nothing = np.full((grid.cells.sizes["cell"], len(applied.years)), np.nan)
        by_cell = {name: applied.areas.get(name, nothing) for name in measures}
        for group, areas in areas_by_zone(by_cell, applied.years, grid, setting.chosen).items():
            store.put_group(group, areas, {"measure": 1})
        if plan.network_layers:
            keep_days(plan, grid, setting.chosen)

    sizes = task_sizes(plan, unit_counts(setting.grid, blocks), unit_counts(grid, blocks))
    found = yield from scenario_stages(plan, grid, blocks, sizes, prepare, phase)

    is_own = [store.work.owner(period.end) == store.work for period in plan.timeline.periods()]
    record.status, record.unit_years = "complete", float(sizes[is_own].sum())
    record.worst_residual = max(found.worst_residuals.values())
    write_inventory(store.path, found.files, store.work.folder)
    setting.save(slot, record)
    store.work.tidy(record.kept, history=True)
