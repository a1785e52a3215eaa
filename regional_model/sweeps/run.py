"""Running a sweep: plan all its scenarios, then simulate them on one cluster."""

import datetime
import logging
import tempfile
from collections.abc import Sequence
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import xarray as xr

from regional_model.clusters.compute import Compute
from regional_model.clusters.pool import Pool
from regional_model.config.base import read_toml, validate
from regional_model.config.sweep import Sweep
from regional_model.engine.earlier import describe, identity_digest, require_same, resumable
from regional_model.engine.layout import choose_chunks, lay_out
from regional_model.engine.outline import get_grid
from regional_model.engine.plan import Plan, choose_cells, make_blocks, network_layers, plan_blocks
from regional_model.engine.progress import SIMULATING, Advance, show_progress
from regional_model.engine.stages import compile_on
from regional_model.errors import InputError, suggest
from regional_model.inputs.sources import list_assumptions
from regional_model.store.common import attributes_of, check_target, open_tree, put_attributes, start_store, writing
from regional_model.store.grid import Grid, holds_grid, write_grid
from regional_model.store.location import Location, receipt
from regional_model.store.sweep import ScenarioStore, SweepStore
from regional_model.sweeps.branches import Record, in_waves
from regional_model.sweeps.estimate import processor_seconds, stored_bytes
from regional_model.sweeps.pipeline import measure_names, scenario_pipeline
from regional_model.sweeps.setting import Setting, check_variants, settle_variant
from regional_model.sweeps.slots import Slots, match_slots
from regional_model.sweeps.table import scenario_table
from regional_model.sweeps.variants import Variant, list_variants
from regional_model.synthetic.demo import init

log = logging.getLogger(__name__)


def sweep(
    file: str | Path,
    output: str | Path,
    *,
    data: str | Path | None = None,
    download: bool = False,
    cells: Sequence[int] | None = None,
    only: Sequence[str] | None = None,
    workers: int | None = None,
    block_size: int | None = None,
    scheduler: str | None = None,
    cluster: str | Path | None = None,
    overwrite: bool = False,
    dry_run: bool = False,
    progress: bool = True,
) -> xr.DataTree:
    """Simulate the scenarios of a sweep file and return its store. The same call runs those that the store lacks.

    A scenario that fails is logged, and has NaN for results and its reason in the root group's `error`.

    Args:
        file: the sweep's TOML file.
        output: the sweep store to write, or to add to.
        data: the folder in which to look for the region's and the scenarios' files first.
        download: get the files that the region lists, into `data` or the user's cache, and log their licence.
        cells: ids of the only cells to simulate.
        only: names of the only scenarios to run, besides the baseline and their references.
        workers: processes of the local cluster; by default one per core.
        block_size: cells per task, on average. Results do not depend on it.
        scheduler: the address of a Dask scheduler to use instead, whose workers see the same stores.
        cluster: a cluster file, which says how to get workers instead.
        overwrite: replace an existing sweep store.
        dry_run: check everything and write nothing; the result has the root group, and estimates among its attributes.
        progress: show the progress and the time left.
    """
    file, path, compute = Path(file), Location.of(output), Compute.choose(workers, scheduler, cluster)
    check_target(path, "sweep", overwrite=True)
    given = validate(Sweep, read_toml(file), file)
    variants = list_variants(given, file)
    grid, built = _get_grid(given, file, path, data, download, overwrite)
    substances, variants = check_variants(variants, grid), _choose(variants, only, file)
    baseline, timeline, assumptions = settle_variant(variants[0], grid, substances)
    source, chosen = built or path / "grid", choose_cells(grid, cells)
    plan = Plan(source, ScenarioStore(path), grid.attributes["digest"], baseline, timeline, network_layers(grid))
    attributes = describe("sweep", plan, grid, chosen, assumptions)
    attributes |= {"block_edges": plan_blocks(plan, grid, chosen, block_size), "measures": []}
    attributes["chunks"] = choose_chunks(plan, grid, int(grid.cells["unit_count"].to_numpy()[chosen].sum()))

    with ExitStack() as stack:
        held = path if dry_run else stack.enter_context(writing(path, "sweep", overwrite=True))
        store, earlier, stored = SweepStore(held), None if overwrite else resumable(attributes_of(path)), {}
        if earlier is not None:
            require_same(path, earlier, attributes)
            attributes, stored = earlier, {n: Record(**one) if one else None for n, one in store.records().items()}
        plan = replace(plan, chunks=attributes["chunks"], digest=identity_digest(attributes))
        setting = Setting(file, data, grid, held, chosen, make_blocks(chosen, attributes["block_edges"]), plan)
        slots = match_slots(setting, variants, stored)
        records, listed = slots.records, [slots.records[slot] for slot in slots.variants]
        _check_costs(given, file, measures := measure_names(records, attributes["measures"]), listed)
        attributes = attributes | {"measures": measures, "costs": given.costs}
        attributes |= {"ensemble": given.ensemble.model_dump(mode="json")} if given.ensemble else {}

        for slot in slots.unfinished:
            records[slot].unit_years = setting.unit_years(records[slot])
        waiting = slots.unfinished | (set() if dry_run else slots.damaged(setting))
        estimates = _announce(setting, attributes, records, waiting)
        if dry_run:
            estimates["seconds"] = _seconds(setting, estimates["unit_years"], len(waiting), compute)
            return xr.DataTree(scenario_table(records).assign_attrs(attributes | estimates | _failed(listed)))

        # The store is touched only once there is a cluster.
        useful, stores = len(setting.blocks) * len(waiting), [held, *filter(None, [built])]
        pool = stack.enter_context(compute.connect(useful, stores)) if waiting else None
        (start_store if earlier is None else put_attributes)(held, attributes)
        if built is None and not holds_grid(held / "grid", grid):
            write_grid(grid, held / "grid")
        setting = replace(setting, room=(len(records), max(record.units for record in records), len(measures)))
        store.drop_labels()
        with receipt(held) as files:
            lay_out(replace(plan, store=setting.store(0, records)), grid, chosen)
        slots.save(setting)
        if pool:
            with show_progress(SIMULATING, estimates["unit_years"], progress) as advance:
                _simulate(pool, setting, slots, waiting, measures, advance)
        for record in records:
            record.unit_years *= record.status == "complete"
        totals = _failed(listed) | {"unit_years": sum(record.unit_years for record in records)}
        store.finish(scenario_table(records), measures, setting.room[1], files, **totals)
    return open_tree(path)


def _choose(variants: list[Variant], only: Sequence[str] | None, file: Path) -> list[Variant]:
    if not only:
        return variants
    names, known = [only] if isinstance(only, str) else only, {variant.name: variant for variant in variants}
    for name in (name for name in names if name not in known):
        raise InputError(f"--only: {file} has no scenario {name!r}; {suggest(name, known)}")
    wanted = {variants[0].name, *names, *(known[name].labels["reference"] for name in names)}
    return [variant for variant in variants if variant.name in wanted]


def _get_grid(
    given: Sweep, file: Path, path: Location, data: str | Path | None, download: bool, overwrite: bool
) -> tuple[Grid, Location | None]:
    """The grid, and its store if the file names one."""
    if given.demo is not None:
        with tempfile.TemporaryDirectory() as scratch:
            return get_grid(init(scratch, cells=given.demo.cells, years=given.demo.years), path, overwrite, None, False)
    source = Location.of(str(given.region), file.parent)
    if not source.exists():
        raise InputError(f"{file}: region = {given.region!r}: there is nothing at {source}")
    return get_grid(source.url, path, overwrite, data, download)


def _check_costs(given: Sweep, file: Path, measures: Sequence[str], records: Sequence[Record]) -> None:
    if all(record.course for record in records):  # else the measure may be that of a scenario that failed
        for name in sorted(given.costs.keys() - set(measures)):
            raise InputError(f"{file}: costs.{name}: no scenario has that measure; {suggest(name, measures)}")


def _announce(
    setting: Setting, attributes: dict[str, Any], records: Sequence[Record], waiting: set[int]
) -> dict[str, float]:
    """Log the assumptions and the size of what is to run. Returns its unit-years and bytes."""
    own, run = [records[slot] for slot in sorted(waiting)], setting.baseline.scenario.run
    unit_years, size = sum(record.unit_years for record in own), stored_bytes(setting.baseline, setting.grid, own)
    list_assumptions(list(dict.fromkeys([*attributes["assumptions"], *(a for r in own for a in r.assumptions)])))
    log.info(
        "%s%s, %s to %s: %s of %s scenarios to run, with %s unit-years, and at most %s GB on disk.",
        *(attributes["title"], " (synthetic)" * attributes["synthetic"], run.start, run.end),
        *(f"{len(own):,}", f"{len(records):,}", f"{unit_years:,.0f}", f"{size / 1e9:,.2f}"),
    )
    return {"unit_years": unit_years, "bytes": size}


def _simulate(
    pool: Pool, setting: Setting, slots: Slots, waiting: set[int], measures: Sequence[str], advance: Advance
) -> None:
    def phase(doing: str, _: float) -> AbstractContextManager[Advance]:
        """All scenarios' tasks count to one total, and their gathering goes on in between."""
        return nullcontext(advance if doing == SIMULATING else lambda _: None)

    compile_on(pool)
    for wave in in_waves(slots.records, waiting):
        pool.run(
            scenario_pipeline(setting, slot, slots.variants[slot], slots.records, measures, phase) for slot in wave
        )


def _seconds(setting: Setting, unit_years: float, scenarios: int, compute: Compute) -> float:
    cores = compute.cores()
    seconds = processor_seconds(setting.baseline, setting.grid, unit_years, scenarios) / cores
    log.info("On %d cores like this machine's, that takes about %s.", cores, datetime.timedelta(seconds=round(seconds)))
    return seconds


def _failed(records: Sequence[Record]) -> dict[str, Any]:
    return {"failed": [record.name for record in records if record.status == "failed"]}
