import shutil
import sys
from pathlib import Path

import pytest
from distributed import LocalCluster

import regional_model
from benchmarks.files import CHECKOUT
from regional_model.cli.main import main
from tests.estate import Estate
from tests.grid.toy import Toy
from tests.in_process import take_over
from tests.needs import need
from tests.workloads import make_workloads, run_undisturbed

SHARED = CHECKOUT.parent / "shared"


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real data beside the checkout."""
    if not (SHARED / "data").is_dir():
        need("the real data in ../shared")
    return SHARED / "data"


@pytest.fixture(scope="session")
def small_region(tmp_path_factory):
    """A synthetic region of 40 cells and 12 years, with a year of spin-up. Tests must not change it."""
    folder = regional_model.init(tmp_path_factory.mktemp("region"), cells=40, years=12)
    file = folder / "region.toml"
    file.write_text(file.read_text().replace("spin_up_years = 10", "spin_up_years = 1"))
    return folder


@pytest.fixture
def region(small_region, tmp_path):
    """A copy to change."""
    return Path(shutil.copytree(small_region, tmp_path / "region"))


@pytest.fixture(scope="session")
def small_grid(small_region, tmp_path_factory):
    path = tmp_path_factory.mktemp("grid") / "grid.zarr"
    regional_model.build(small_region, path)
    return path


@pytest.fixture(scope="session")
def scheduler():
    """The address of a cluster on loopback: one process with two threads."""
    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        yield cluster.scheduler_address


@pytest.fixture(scope="session")
def small_run(small_grid, scheduler, tmp_path_factory):
    path = tmp_path_factory.mktemp("run") / "run.zarr"
    regional_model.run(small_grid, path, scheduler=scheduler)
    return path


@pytest.fixture
def command(monkeypatch, capsys):
    def run(*words):
        monkeypatch.setattr(sys, "argv", ["regional-model", *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def pool(monkeypatch):
    """Every command's jobs run in this process."""
    return take_over(monkeypatch)


@pytest.fixture(scope="session")
def workloads(tmp_path_factory):
    return make_workloads(tmp_path_factory.mktemp("workloads"))


@pytest.fixture(scope="session")
def undisturbed(workloads, tmp_path_factory):
    """By kind, the output of each workload. Tests must not change it."""
    return run_undisturbed(workloads, tmp_path_factory.mktemp("undisturbed"))


@pytest.fixture
def toy(tmp_path):
    return Toy(tmp_path)


@pytest.fixture
def estate(tmp_path):
    return Estate(tmp_path)
