"""Stores on moto's S3."""

import os
import shutil

import pytest
import s3fs
import xarray as xr

import regional_model
from regional_model import InputError, RunError
from regional_model.store.location import Location
from tests.deployment.processes import wait_for


def download(address, folder):
    s3fs.S3FileSystem(skip_instance_cache=True).get(address, str(folder), recursive=True)
    return folder


@pytest.fixture(scope="module")
def grid(bucket, workloads):
    regional_model.build(workloads["run"].source.parent, f"{bucket}/grid.zarr")
    return f"{bucket}/grid.zarr"


def test_a_run_outlasts_a_kill_and_damage_and_holds_no_credentials(
    bucket, grid, workloads, undisturbed, processes, tmp_path
):
    store = Location.of(output := f"{bucket}/a run/out.zarr")
    words = "run", grid, "-o", output, "--block-size", 2, "--workers", 2
    first = processes.command(*words)
    wait_for(lambda: len((store / "internal/tasks").files()) > 3, "some tasks", first)
    with pytest.raises(InputError, match=f"is being written by process {first.pid}"):
        regional_model.run(grid, output, overwrite=True)
    first.kill_all()
    with pytest.raises(InputError, match="Missing are"):
        regional_model.open_run(output)
    task = store / "internal/tasks" / (store / "internal/tasks").files()[0]
    task.write(task.read()[:999])
    printed = processes.command(*words).ends_with(0)
    assert "Resuming" in printed
    assert "fails its checksum" in printed

    copy = download(output, tmp_path / "copy.zarr")
    workloads["run"].assert_same(copy, undisturbed["run"])
    everything = printed.encode() + b"".join(file.read_bytes() for file in copy.rglob("*") if file.is_file())
    assert not [
        name for name in ("ACCESS_KEY_ID", "SECRET_ACCESS_KEY") if os.environb[f"AWS_{name}".encode()] in everything
    ]
    flow = regional_model.open_run(undisturbed["run"])["gauges"]["discharge"]
    assert regional_model.open_run(output)["gauges"]["discharge"].equals(flow)
    assert xr.open_zarr(output, group="gauges")["discharge"].equals(flow)
    assert regional_model.score(output)["count"] == 365


def test_sweeps_calibrations_and_initial_states_use_it_too(bucket, grid, workloads, undisturbed, pool, tmp_path):
    for kind in ("sweep", "calibrate"):
        file = shutil.copy(workloads[kind].source, tmp_path)
        (tmp_path / file).write_text(workloads[kind].source.read_text().replace("grid.zarr", grid))
    regional_model.calibrate(tmp_path / "fit.toml", tmp_path / "fitted.toml")
    workloads["calibrate"].assert_same(tmp_path / "fitted.toml", undisturbed["calibrate"])
    regional_model.sweep(tmp_path / "sweep.toml", f"{bucket}/sweep.zarr", block_size=2)
    workloads["sweep"].assert_same(download(f"{bucket}/sweep.zarr", tmp_path / "copy.zarr"), undisturbed["sweep"])
    later = regional_model.run(grid, tmp_path / "later.zarr", initial_state=f"{bucket}/sweep.zarr", end="2007-01-31")
    assert later["cells"]["days"].values.tolist() == [31]


def test_what_is_not_ours_is_left_alone_and_a_missing_bucket_is_named(bucket, grid):
    (Location.of(f"{bucket}/thesis") / "chapter.txt").write(b"years of work")
    for output in (f"{bucket}/thesis", f"{bucket}/thesis/chapter.txt"):
        with pytest.raises(InputError, match="is not a run store"):
            regional_model.run(grid, output, overwrite=True)
    with pytest.raises((InputError, RunError), match=r"s3://absent/out\.zarr: cannot be written .*bucket"):
        regional_model.run(grid, "s3://absent/out.zarr")
