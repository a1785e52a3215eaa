"""Stopping, resuming, and never losing a result. tests/deployment does the same with real processes."""

import logging
import os
import shutil
from dataclasses import replace

import pytest

import regional_model
from regional_model import InputError, RunError
from regional_model.calibration import run as calibration
from regional_model.engine import earlier
from tests.engine.stores import assert_same_results, fingerprint
from tests.workloads import KINDS

pytestmark = pytest.mark.long


@pytest.mark.parametrize(
    ("kind", "stops"), [("run", (0, 8, 12, 3, 7)), ("sweep", (9, 14, 22, 9)), ("calibrate", (5, 4))]
)
def test_work_that_is_stopped_and_done_twice_gives_the_same_bits(workloads, undisturbed, pool, tmp_path, kind, stops):
    workload, output, pool.repeats = workloads[kind], workloads[kind].output(tmp_path), 2
    for jobs in stops:
        pool.stop_after(jobs)
        with pytest.raises(KeyboardInterrupt):
            workload.call(output)
    workload.call(output)
    workload.assert_same(output, undisturbed[kind])
    counted = [job for job in pool.done if job.name.startswith(("block", "the trial"))]
    assert len(counted) == workload.jobs
    assert [job.name for job in pool.done].count("state-0") == {"run": 1, "sweep": 2, "calibrate": 0}[kind]


def test_a_stopped_run_says_what_it_lacks_and_keeps_its_blocks(small_grid, small_run, pool, tmp_path, caplog):
    path = tmp_path / "run.zarr"
    pool.stop_after(5)
    with pytest.raises(KeyboardInterrupt):
        regional_model.run(small_grid, path, block_size=30)
    assert len(list(path.glob("internal/checkpoints/*/0.zip"))) == 2
    lacking = r"2 of its 6 tasks \(1991-01-01 to 2000-12-31 in the blocks 1; 2001-01-01 to 2002-12-31 in the blocks 1\)"
    with pytest.raises(InputError, match=f"unfinished; repeat its command to finish it. Missing are {lacking}"):
        regional_model.open_run(path)
    with caplog.at_level(logging.INFO, "regional_model"):
        regional_model.run(small_grid, path, block_size=5)
    assert "Resuming: 4 of 6 tasks are done." in caplog.text
    assert_same_results(small_run, path)
    assert sorted(file.name for file in (path / "internal").iterdir()) == ["inventory.json", "normals.zip"]


def test_a_stopped_sweep_says_what_it_lacks(workloads, pool, tmp_path):
    pool.once(lambda job: len(pool.tasks) == 19, KeyboardInterrupt)
    with pytest.raises(KeyboardInterrupt):
        workloads["sweep"].call(tmp_path / "out.zarr")
    with pytest.raises(InputError, match=r"1 complete, 1 started\. Missing are less\."):
        regional_model.open_run(tmp_path / "out.zarr")


@pytest.mark.parametrize("kind", KINDS)
def test_resuming_with_other_inputs_or_kernels_is_refused(workloads, pool, tmp_path, monkeypatch, kind):
    folder = shutil.copytree(workloads["run"].source.parent, tmp_path / "region")
    workload = replace(workloads[kind], source=folder / workloads[kind].source.name)
    pool.stop_after(3)
    with pytest.raises(KeyboardInterrupt):
        workload.call(output := workload.output(tmp_path))

    def refused(message):
        with pytest.raises(InputError, match=f"already holds a .* that differs in {message}.*--overwrite"):
            workload.call(output)

    with monkeypatch.context() as patch:
        for module in (earlier, calibration):
            patch.setattr(module, "source_digest", lambda: "another")
        refused("the kernels' code")
    for file, old, new, message in (
        ("region.toml", '"spin_up_years" = 40', '"spin_up_years" = 9', r"the settings \(run.spin_up_years\)"),
        ("links.csv", "west,east,5", "west,east,6", r"the input files \(links.csv\)"),
    ):
        (folder / file).write_text((folder / file).read_text().replace(old, new))
        regional_model.build(folder, folder / "grid.zarr", overwrite=True)
        refused(message)


def test_a_task_that_outlives_its_command_writes_nothing(workloads, undisturbed, pool, tmp_path):
    workload, path = workloads["run"], tmp_path / "out.zarr"
    (tmp_path / "dry.toml").write_text("[parameters]\npet_factor = 1.5")
    workload.call(path, scenario=tmp_path / "dry.toml")
    stragglers = [job for job in pool.done if job.name.startswith(("block 0, 1962", "cells", "state"))]

    def straggle():
        for job in stragglers:
            with pytest.raises(RunError, match="has lost its lock"):
                job.call()

    pool.once(lambda job: job.name.startswith("block"), straggle)
    workload.call(path, overwrite=True)
    assert len(stragglers) == 3
    workload.assert_same(path, undisturbed["run"])


@pytest.mark.parametrize("kind", KINDS)
def test_a_second_command_is_refused_while_the_first_writes(workloads, pool, tmp_path, kind):
    workload, output = workloads[kind], workloads[kind].output(tmp_path)

    def intrude():
        done = workload.finished(output)
        with pytest.raises(InputError, match=f"is being written by process {os.getpid()} on"):
            workload.call(output, overwrite=True)
        assert workload.finished(output) == done != {}
        raise KeyboardInterrupt

    pool.once(lambda job: len(pool.done) == 4, intrude)
    with pytest.raises(KeyboardInterrupt):
        workload.call(output)


def test_a_finished_run_is_left_alone_unless_overwriting_is_asked_for(region, scheduler, tmp_path):
    path, short = tmp_path / "run.zarr", {"scheduler": scheduler, "end": "1991-03-31"}
    regional_model.run(region, path, **short)
    before = fingerprint(path)
    assert regional_model.run(region, path, **short).complete
    soils = region / "soils.csv"
    soils.write_text(soils.read_text() + "# edited\n")
    with pytest.raises(InputError, match=r"differs in the input files \(soils.csv\).*--overwrite"):
        regional_model.run(region, path, **short)
    with pytest.raises(InputError, match="expected a day of the weather"):
        regional_model.run(region, path, scheduler=scheduler, end="2030-01-01", overwrite=True)
    with pytest.raises(InputError, match="would be lost"):
        regional_model.run(path / "grid", path, overwrite=True)
    assert regional_model.run(region, path, overwrite=True, dry_run=True).unit_years > 0
    assert fingerprint(path) == before
    assert (
        regional_model.run(region, path, scheduler=scheduler, end="1991-01-31", overwrite=True)["cells"]["days"] == 31
    )


def test_what_is_no_store_of_the_right_kind_is_never_replaced(small_region, small_grid, small_run, tmp_path):
    (tmp_path / "thesis.txt").write_text("years of work")
    for path in (tmp_path, tmp_path / "thesis.txt", small_grid):
        with pytest.raises(InputError, match="is not a run store"):
            regional_model.run(small_region, path, overwrite=True)
    with pytest.raises(InputError, match="is not a grid store"):
        regional_model.build(small_region, small_run, overwrite=True)
    with pytest.raises(InputError, match="already holds a grid"):
        regional_model.build(small_region, small_grid)
    assert (tmp_path / "thesis.txt").read_text() == "years of work"
