"""Files that are lost or cut short, storage that fails, and a cell that cannot be simulated."""

import errno
import os
import random
import re
import shlex
import shutil
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

import regional_model
from regional_model import BudgetError, InputError, RunError
from regional_model.engine import loading
from regional_model.store import location
from regional_model.store.backends import Disk
from tests.workloads import KINDS

pytestmark = pytest.mark.long


def truncate(file):
    os.truncate(file, file.stat().st_size // 2)


def flip(file):
    data = bytearray(file.read_bytes())
    data[len(data) // 3] ^= 4
    file.write_bytes(data)


def test_a_damaged_checkpoint_costs_only_its_own_block(workloads, undisturbed, pool, tmp_path, caplog):
    workload, path, times = workloads["run"], tmp_path / "out.zarr", []
    pool.stop_after(9)
    with pytest.raises(KeyboardInterrupt):
        workload.call(path)
    before = workload.finished(path)
    flip(path / "internal/checkpoints/1992-01-01/1.zip")
    pool.once(lambda job: job.name == "state-0", lambda: times.append(workload.finished(path)))
    workload.call(path)
    again = [f"{file.parent.name}/{file.stem}" for file, time in before.items() if times[0][file] != time]
    assert again == ["1982-01-01_1992-01-01/1"]
    assert "1992-01-01/1.zip: fails its checksum" in caplog.text
    workload.assert_same(path, undisturbed["run"])


@pytest.mark.parametrize(("kind", "is_stopped"), [("run", False), ("run", True), ("sweep", True)])
def test_any_file_of_unfinished_work_may_be_damaged(workloads, undisturbed, pool, tmp_path, kind, is_stopped):
    """A third of all but the root's metadata and the lock, while the command goes on or between two."""
    workload, path, dice = workloads[kind], tmp_path / "out.zarr", random.Random(3)

    def ravage():
        for file in sorted(path.rglob("*")):
            if file.is_file() and file != path / "zarr.json" and file.parent.name != "lock" and dice.random() < 1 / 3:
                dice.choice([truncate, os.remove])(file)

    def is_late(job):
        return job.name == "rivers-0" and len(pool.tasks) == workload.jobs

    pool.once(is_late, KeyboardInterrupt if is_stopped else ravage)
    if is_stopped:
        with pytest.raises(KeyboardInterrupt):
            workload.call(path)
        ravage()
    workload.call(path)
    workload.assert_same(path, undisturbed[kind])


@pytest.mark.parametrize(("kind", "chunk", "how"), [("run", "0/0/0", truncate), ("sweep", "1/0/0/0", os.remove)])
def test_a_finished_store_is_not_read_wrongly_and_is_mended(workloads, undisturbed, pool, tmp_path, kind, chunk, how):
    workload, path = workloads[kind], shutil.copytree(undisturbed[kind], tmp_path / "out.zarr")
    how(path / "cells/recharge/c" / chunk)
    with pytest.raises(RunError, match=f"cells/recharge/c/{chunk}: (is missing|fails its checksum); repeat"):
        regional_model.open_run(path)["cells"]["recharge"].load()
    if how is truncate:
        with pytest.raises(ValueError, match="checksum"):
            xr.open_datatree(path, engine="zarr")["cells"]["recharge"].load()
    workload.call(path)
    assert len(pool.tasks) == {"run": 15, "sweep": 3}[kind]
    workload.assert_same(path, undisturbed[kind])


def test_a_damaged_grid_is_named_or_written_anew(small_region, small_grid, pool, tmp_path):
    grid, short = shutil.copytree(small_grid, tmp_path / "grid.zarr"), {"end": "1991-01-31", "progress": False}
    (grid / "units/soil/c/0").unlink()
    with pytest.raises(RunError, match=r"grid.zarr/units/soil/c/0: is missing"):
        regional_model.run(grid, tmp_path / "a.zarr", **short)
    regional_model.run(small_region, path := tmp_path / "b.zarr", **short)
    (path / "grid/units/soil/c/0").unlink()
    pool.done.clear()
    assert regional_model.run(small_region, path, **short)["grid/units"]["soil"].any()
    assert pool.done == []


def test_damaged_trials_are_done_again(workloads, undisturbed, pool, tmp_path):
    trials = shutil.copytree(undisturbed["calibrate"].with_suffix(".trials"), tmp_path / "fitted.trials")
    text = (trials / "trials.jsonl").read_text()
    (trials / "trials.jsonl").write_text(text.replace('"misfit": ', '"misfit": -', 1)[:-9])
    workloads["calibrate"].call(tmp_path / "fitted.toml")
    assert sum(job.name.startswith("the trial") for job in pool.done) == 2
    workloads["calibrate"].assert_same(tmp_path / "fitted.toml", undisturbed["calibrate"])


def fail(monkeypatch, operations, when, number):
    def failing(usual):
        def operation(self, url, *more):
            if when():
                raise OSError(number, os.strerror(number))
            return usual(self, url, *more)

        return operation

    for name in operations:
        monkeypatch.setattr(Disk, name, failing(getattr(Disk, name)))


@pytest.mark.parametrize("kind", KINDS)
def test_passing_errors_are_outlasted(workloads, undisturbed, pool, tmp_path, monkeypatch, kind):
    workload, output, dice = workloads[kind], workloads[kind].output(tmp_path), random.Random(1)
    monkeypatch.setattr(location, "PAUSES", (0,) * 12)
    operations = ["open", "read", "write", "append", "exists", "children", "files", "remove"]
    fail(monkeypatch, operations, lambda: dice.random() < 0.1, errno.ESTALE)
    workload.call(output)
    workload.assert_same(output, undisturbed[kind])


@pytest.mark.parametrize(("kind", "number"), [("run", errno.EIO), ("sweep", errno.ENOSPC), ("calibrate", errno.EDQUOT)])
def test_lasting_errors_stop_the_command_and_lose_nothing(
    workloads, undisturbed, pool, tmp_path, monkeypatch, kind, number
):
    workload, output = workloads[kind], workloads[kind].output(tmp_path)
    with monkeypatch.context() as patch, pytest.raises(RunError, match=rf"cannot be written \({os.strerror(number)}"):
        patch.setattr(location, "PAUSES", (0,))
        fail(patch, ["write", "append"], lambda: len(pool.done) > {"sweep": 44}.get(kind, 8), number)
        workload.call(output)
    workload.call(output)
    assert sum(job.name.startswith(("block", "the trial")) for job in pool.done) == workload.jobs
    workload.assert_same(output, undisturbed[kind])


def spoil_cell(monkeypatch, cell, fault):
    class Sites(loading.Sites):
        def in_year(self, year):
            fields, sources = super().in_year(year)
            here = self._units["cell"].to_numpy() == cell
            if fault == "crash" and here.any():
                raise ZeroDivisionError("no slope")
            return fields | {"rain_nitrogen": np.where(here, np.nan, fields["rain_nitrogen"])}, sources

    monkeypatch.setattr(loading, "Sites", Sites)


@pytest.mark.parametrize(("kind", "fault"), [("run", "crash"), *((kind, "nan") for kind in KINDS)])
def test_a_bad_cell_is_named_with_a_command_that_repeats_it(
    workloads, pool, command, tmp_path, monkeypatch, kind, fault
):
    workload = replace(workloads[kind], options=())
    spoil_cell(monkeypatch, 4, fault)
    monkeypatch.chdir(tmp_path)
    with pytest.raises(BudgetError if fault == "nan" else RunError) as caught:
        workload.call(workload.output(tmp_path))
    reason, again = str(caught.value).split("\nTo repeat it alone: regional-model ")
    assert reason.startswith("cell 4, ")
    assert ("is nan" if fault == "nan" else "no slope") in reason
    code, _, printed = command(*shlex.split(again))
    # How far a NaN spreads, and so which result is named, depends on what the tile's other units let it skip.
    expected = re.sub(r"\w+\\ is\\ nan$", r"\\w+ is nan", re.escape(f"Error: {reason}"))
    assert code == 1 and re.search(expected, printed), printed
    assert xr.open_zarr(tmp_path / "cell_4.zarr/zones/region", consolidated=False)["area"].values.tolist() == [1e6]
    with pytest.raises(InputError, match="unfinished"):
        regional_model.open_run(tmp_path / "cell_4.zarr")
