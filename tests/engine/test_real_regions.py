"""Wallonia, built whole and run on a window, and the Selke."""

import numpy as np
import pytest
from pytest import approx

import regional_model
from benchmarks.files import GRIDS
from benchmarks.validation.selke import selke
from benchmarks.validation.strips import measured_events
from benchmarks.validation.wallonia import budget_residual, source_gap
from regional_model.kernels.variables.declaration import BUDGETS

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def wallonia(shared_data, tmp_path_factory):
    path = tmp_path_factory.mktemp("wallonia") / "grid.zarr"
    return path, regional_model.build(GRIDS / "wallonia", path, data=shared_data)


def test_wallonia_has_its_cells_people_zones_and_livestock(wallonia):
    grid = wallonia[1]
    assert grid["cells"].sizes["cell"] == 16_904
    assert grid["units"].sizes["unit"] <= 6 * 16_904
    assert (grid["units"].inhabitants * grid["units"].area / 1e4).sum() == approx(3_645_243, rel=0.01)
    assert [grid[f"zones/{layer}"].sizes["zone"] for layer in ("provinces", "communes")] == [5, 262]
    census = grid["census"].to_dataset()
    assert census.n_excreted.sel(zone="condroz", year=1990) == approx(13_663, rel=0.01)  # Sohier 2011, Table 3-6
    assert census.mesh_misfit.weighted(census.area.sum("crop")).mean() < 0.02
    assert census.n_unplaced.sum() < 0.01 * census.n_excreted.sum()


def test_a_window_on_the_geer_runs_through_fifty_years(wallonia, scheduler, tmp_path):
    path, grid = wallonia
    basins = grid["zones/sub_basins"]
    cells = basins.share_cell.values[basins.zone.values[basins.share_zone] == "Geer"][150:210]
    run = regional_model.run(path, tmp_path / "run.zarr", cells=cells.tolist(), scheduler=scheduler, progress=False)
    results = run["cells"].to_dataset()
    assert results.time.dt.year.values[[0, -1]].tolist() == [1976, 2005]
    assert max(budget_residual(results, budget) for budget in BUDGETS) < 1e-9
    assert source_gap(results) < 1e-10
    geer = run["zones/sub_basins"].to_dataset().sel(zone="Geer", time=slice("1994", "1999")).mean("time")
    assert geer.evapotranspiration == approx(544, rel=0.1)  # Table 5-1
    assert geer.recharge == approx(208, rel=0.3)
    below = regional_model.indicators(run, 1994, 2005)["zones/sub_basins"].nitrate_below_roots.sel(zone="Geer")
    assert 0.7 * 40 < below < 1.3 * 60


def test_strips_trap_measured_sediment_better_than_its_mean_would(shared_data):
    events = measured_events(shared_data)
    assert len(events) > 60
    assert np.sqrt(np.mean((events.simulated - events.dE) ** 2)) < events.dE.std(ddof=0)


def test_halving_the_selkes_cells_changes_its_sediment_little(shared_data):
    (check,) = selke(shared_data, "[run]\nend = 2002-12-31\nspin_up_years = 1\n").checks
    assert check.met
    assert check.value != 0
