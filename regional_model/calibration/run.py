"""The `calibrate` command."""

import json
import logging
from functools import partial
from pathlib import Path
from typing import Any

import tomli_w
import xarray as xr

from regional_model.calibration.batches import Trials
from regional_model.calibration.journal import JOURNAL, Journal
from regional_model.calibration.problem import Problem, read_problem
from regional_model.calibration.results import fit_results, heading
from regional_model.calibration.search import Values, search
from regional_model.calibration.trials import UNDEFINED, Setting
from regional_model.clusters.compute import Compute
from regional_model.config.nesting import leaves, merged, nested
from regional_model.engine.progress import show_progress
from regional_model.engine.stages import compile_on
from regional_model.errors import InputError
from regional_model.inputs.sources import list_assumptions
from regional_model.kernels.compile import source_digest
from regional_model.store.common import check_target, is_vacant
from regional_model.store.files import check_file
from regional_model.store.grid import holds_grid, write_grid
from regional_model.store.location import Location
from regional_model.store.lock import locked

log = logging.getLogger(__name__)

USUAL_POPULATION = 16


def calibrate(
    file: str | Path,
    output: str | Path,
    *,
    data: str | Path | None = None,
    download: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    cluster: str | Path | None = None,
    overwrite: bool = False,
    dry_run: bool = False,
    progress: bool = True,
) -> xr.Dataset:
    """Fit parameters to a region's observations, and write them as a scenario. The same call resumes.

    The result has each `value` by `parameter`, and the scores by `stage` (before, after), `period` and `series`.

    Args:
        file: the calibration's TOML file.
        output: the scenario file to write. The trials are kept in a folder beside it.
        data: the folder in which to look for the region's files first.
        download: get the files that the region lists, into `data` or the user's cache, and log their licence.
        workers: processes of the local cluster; by default one per core.
        scheduler: the address of a Dask scheduler to use instead, whose workers see the same grid.
        cluster: a cluster file, which says how to get workers instead.
        overwrite: replace the output, or a fit that differs. Earlier trials count if nothing has changed for them.
        dry_run: check everything and write nothing; the result has only the attributes.
        progress: show the progress and the time left.
    """
    if Location.of(output).is_remote:
        raise InputError(f"{output}: a scenario is a file and no store; expected a path")
    path, compute = Path(output).absolute(), Compute.choose(workers, scheduler, cluster)
    problem = read_problem(Path(file), data, download)
    folder = _check_output(problem, path, overwrite)
    settings, grid = problem.settings, problem.grid
    timeline = problem.scenario({}, settings.fitting)[1]
    attributes = {name: grid.attributes[name] for name in ("title", "synthetic", "cell_size")}
    attributes["trials"] = sum(step.trials for step in settings.steps)
    list_assumptions(grid.attributes["assumptions"])
    log.info(
        "%s%s: %s trials at most, of which %s simulate the land, at %s unit-years each.",
        *(attributes["title"], " (synthetic)" * attributes["synthetic"], f"{attributes['trials']:,}"),
        f"{sum(step.trials for step in settings.steps if 'parameters' in step.bounds):,}",
        f"{grid.units.sizes['unit'] * timeline.simulated_years:,.0f}",
    )
    if dry_run:
        return xr.Dataset(attrs=attributes)

    with locked(Location.of(folder)) as held:
        journal = Journal(held, _identity(problem), overwrite)
        if journal.done:
            log.info("Resuming: %d trials are in %s.", len(journal.done), folder)
        if problem.built is None and not holds_grid(held / "grid", grid):
            write_grid(grid, held / "grid")
        source = problem.built or Location.of(folder / "grid")
        with compute.connect(settings.population or USUAL_POPULATION, [source]) as pool:
            compile_on(pool)
            trials = Trials(pool, problem, Setting(source, grid.attributes["digest"], timeline), journal, held)
            values = _fit(trials, progress)
            result = fit_results(problem, values, trials.scores(values)).assign_attrs(attributes)
        text = heading(problem, result) + tomli_w.dumps(merged(problem.given, nested(values)))
        Location(str(path), held.claim).write(text.encode(), durable=True)
        (held / "grid").remove()
    return result


def _identity(problem: Problem) -> dict[str, Any]:
    of_grid = problem.grid.attributes
    return {
        "kind": "calibration",
        "input_digests": of_grid["input_digests"],
        "configuration": json.loads(
            json.dumps(merged(of_grid["configuration"], problem.given, problem.settings.model_dump()), default=str)
        ),
        "grid_digest": of_grid["digest"],
        "kernel_digest": source_digest(),
    }


def _fit(trials: Trials, progress: bool) -> Values:
    problem, settings, values = trials.problem, trials.problem.settings, Values()
    for number, step in enumerate(settings.steps, 1):
        bounds = dict(leaves(step.bounds))
        start = {key: problem.value_of(key, values) for key in bounds}
        with show_progress(f"Step {number}", step.trials, progress) as done:
            misfits = partial(trials.misfits, step, values, done)
            best, least = search(bounds, start, misfits, step.trials, settings.seed, settings.population)
        if least >= UNDEFINED:
            raise InputError(
                f"{problem.file}: steps.{number - 1}: no trial has a score for every target; a river may be dry "
                "on the measured days, or a simulated series constant"
            )
        log.info("Step %d: the misfit is %.4f.", number, least)
        values = values | best
    return values


def _check_output(problem: Problem, path: Path, overwrite: bool) -> Path:
    """Refuse an output that would destroy something. Returns the folder for the trials."""
    if path.suffix != ".toml" or path.is_dir():
        raise InputError(f"{path}: expected the name of a file that ends in .toml")
    here, settings = problem.file.parent, problem.settings
    read = [
        problem.file,
        *(here / name for name in (*settings.scenario, settings.region, f"{settings.region}/region.toml")),
    ]
    if path.resolve() in {file.resolve() for file in read}:
        raise InputError(f"{path}: is read by this calibration, and would be lost; choose another output")
    check_file(path, overwrite)
    folder = path.with_suffix(".trials")
    if not (folder / JOURNAL).is_file() and not is_vacant(Location.of(folder)):
        raise InputError(f"{folder}: exists and holds no trials, so it is never used; choose another output")
    check_target(Location.of(folder / "grid"), "grid", overwrite=True)
    return folder
