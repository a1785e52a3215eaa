"""A run, a sweep and a calibration of a synthetic valley, in many small jobs, to be disturbed."""

import json
import tomllib
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pytest

import regional_model
from tests.engine.stores import fingerprint
from tests.in_process import take_over
from tests.sweeps.farm import farm, measure

KINDS = ["run", "sweep", "calibrate"]
YEAR = {"start": "2002-01-01", "end": "2002-12-31"}
STEP = {"targets": [{"variable": "discharge"}], "bounds": {"parameters": {"pet_factor": [0.5, 1.5]}}}


def valley(folder, end="2006-12-31"):
    estate = farm(folder, end)
    estate.rivers()
    estate.config["run"] |= {"start": "2002-01-01", "spin_up_years": 1}
    return estate


@dataclass(frozen=True)
class Workload:
    kind: str
    source: Path
    jobs: int  # tasks or trials
    options: tuple = ()

    def output(self, folder):
        return folder / ("fitted.toml" if self.kind == "calibrate" else "out.zarr")

    def words(self, output):
        return [self.kind, str(self.source), "-o", str(output), *self.options]

    def call(self, output, **options):
        options |= {"block_size": 2} if self.options else {}
        return getattr(regional_model, self.kind)(self.source, output, progress=False, **options)

    def finished(self, output):
        """The tasks or trials that are done, each with the time at which it was."""
        if self.kind == "calibrate":
            journal = output.with_suffix(".trials") / "trials.jsonl"
            return dict(enumerate(journal.read_text().split("\n")[:-1])) if journal.exists() else {}
        try:
            return {file: file.stat().st_mtime_ns for file in output.glob("internal/**/tasks/*/*.zip")}
        except FileNotFoundError:  # a scenario has just ended
            return self.finished(output)

    def assert_same(self, output, expected):
        if self.kind == "calibrate":
            assert tomllib.loads(output.read_text())["parameters"]
            assert output.read_text() == expected.read_text()
        else:
            found, wanted = _results(output), _results(expected)
            assert {"gauges/discharge/zarr.json", "state/nitrate/zarr.json"} <= wanted.keys()
            assert [name for name in found.keys() | wanted.keys() if found.get(name) != wanted.get(name)] == []
            assert json.loads((output / "zarr.json").read_text())["attributes"]["complete"]


def _results(path):
    """The bytes of every chunk and of all metadata but the root's."""
    files = {file.relative_to(path).as_posix(): digest for file, digest in fingerprint(path).items()}
    return {name: digest for name, digest in files.items() if not name.startswith(("internal", "lock", "zarr.json"))}


def run_undisturbed(workloads, folder):
    """By kind, the outputs."""
    outputs = {kind: workload.output(folder / kind) for kind, workload in workloads.items()}
    with pytest.MonkeyPatch.context() as patch:
        take_over(patch)
        for kind, workload in workloads.items():
            workload.call(outputs[kind])
    return outputs


def make_workloads(folder, times=1):
    """By kind, on one built grid. The spin-up and the trials can be some times longer."""
    estate = valley(folder)
    estate.config["run"]["spin_up_years"] = 40 * times
    days = pd.date_range(YEAR["start"], YEAR["end"], name="date")
    pd.DataFrame({"gauge": "mill", "discharge": 0.02 + days.month / 200}, days).to_csv(folder / "measured.csv")
    estate.config |= {"observations": [{"file": "measured.csv"}], "outputs": {}}
    regional_model.build(estate.save(), grid := folder / "grid.zarr")
    scenarios = {"less": measure("fertiliser", n_factor=0.5, adoption=0.5)}
    sweep = estate.toml("sweep.toml", {"region": "grid.zarr", "scenarios": scenarios})
    fit = estate.toml(
        "fit.toml",
        {"region": "grid.zarr", "fitting": YEAR, "spin_up_years": 20, "steps": [STEP | {"trials": 12 * times}]},
    )
    blocks = ("--block-size", "2")
    found = (
        Workload("run", grid, 3 + 12 * times, blocks),
        Workload("sweep", sweep, 9 + 12 * times, blocks),
        Workload("calibrate", fit, 12 * times),
    )
    return {one.kind: one for one in found}
