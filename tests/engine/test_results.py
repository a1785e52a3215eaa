"""What a run store holds."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import rioxarray  # noqa: F401
import xarray as xr
from pytest import approx

import regional_model
from regional_model.engine import layout
from regional_model.kernels.variables.declaration import BUDGETS
from regional_model.kernels.variables.results import RESULTS
from tests.engine.stores import assert_same_results, read, worst_residual

CONTRACT = {
    "mm": "precipitation evapotranspiration surface_runoff fast_interflow drain_flow slow_interflow recharge",
    "kg ha-1": "n_leached n_to_surface_water n_to_groundwater p_to_surface_water",
    "t ha-1": "soil_loss sediment_yield",
}
GROUPS = ("cells", "zones/region", "zones/water_bodies", "zones/sub_basins")


@pytest.fixture
def run_with(small_grid, scheduler, tmp_path):
    def run(*scenarios, name="run.zarr", **options):
        files = [tmp_path / f"scenario_{number}.toml" for number in range(len(scenarios))]
        for file, text in zip(files, scenarios, strict=True):
            file.write_text(text)
        return regional_model.run(small_grid, tmp_path / name, scenario=files, scheduler=scheduler, **options)

    return run


@pytest.mark.filterwarnings("error")
def test_plain_xarray_finds_the_promised_layout(small_run):
    run = read(small_run)
    assert (run.format_version, run.complete, run.synthetic) == (1, True, True)
    assert run.unit_years == approx(13 * run["state"].sizes["unit"], rel=1e-3)
    assert run.configuration["processes"]["pet"] == "penman_monteith"
    assert "maps/dem.tif" in run.input_digests and "numba" in run.versions
    assert any("Spin-up" in sentence for sentence in run.assumptions)
    assert set(run.children) == {"cells", "zones", "shares", "state", "indicators"}
    assert run["cells"].time.dt.strftime("%F").values.tolist() == [f"{year}-01-01" for year in range(1991, 2003)]
    assert run["zones/region"].sizes["time"] == 4383
    assert run["cells"].recharge.dims == ("time", "y", "x")
    assert run["cells"].recharge.rio.crs.to_epsg() == 3812
    for group in GROUPS:
        for unit, names in CONTRACT.items():
            assert {run[group][name].units for name in names.split()} == {unit}
    cells = run["cells"].to_dataset()
    assert (cells.area == 0).any()
    assert (cells.recharge.isnull() == (cells.area == 0)).all()
    assert all(values.notnull().all() for values in run["state"].data_vars.values() if values.dtype == float)


@pytest.mark.parametrize("group", GROUPS)
@pytest.mark.parametrize("budget", BUDGETS)
def test_budgets_close_from_the_store_alone(small_run, group, budget):
    assert worst_residual(read(small_run)[group].to_dataset(), budget) < 1e-9


def test_cells_and_zones_agree_with_the_input_files(small_run, small_region):
    run = read(small_run)
    bodies = geopandas.read_file(small_region / "maps/water_bodies.gpkg").set_index("name")
    zones, cells = run["zones/water_bodies"].to_dataset(), run["cells"].to_dataset()
    assert zones.area.values == approx(bodies.area[list(zones.zone.values)].values)
    by_cells = cells.recharge.weighted(cells.area).mean(["y", "x"]).values
    assert zones.recharge.weighted(zones.area).mean("zone").values == approx(by_cells)
    assert run["zones/region"].recharge.resample(time="YS").sum().values[:, 0] == approx(by_cells, rel=1e-10)
    names = pd.read_csv(small_region / "weather/stations.csv", comment="#").station
    stations = [pd.read_csv(small_region / f"weather/{name}.csv", comment="#") for name in names]
    first_year = sorted(station.precipitation_mm[:365].sum() for station in stations)
    assert np.unique(cells.precipitation[0].values[cells.area > 0].round(2)) == approx(first_year)


def test_frequencies_and_daily_zones_add_up_to_the_yearly_results(small_run, run_with):
    yearly = read(small_run)
    for frequency in ("month", "day"):
        scenario = f'[outputs]\nfrequency = "{frequency}"\ndaily_zones = ["water_bodies"]\nvariables = ["all"]'
        run = run_with(scenario, name=frequency, end="1992-12-31")
        assert run["zones/water_bodies"].sizes["time"] == 731
        assert (
            run["cells"].sizes["time"] == run["zones/sub_basins"].sizes["time"] == {"month": 24, "day": 731}[frequency]
        )
        assert {result.name for result in RESULTS} <= set(run["cells"].data_vars)
        for group in GROUPS:
            results = run[group].to_dataset()
            assert max(worst_residual(results, budget) for budget in BUDGETS) < 1e-9
            if group != "zones/region":
                by_year = results.n_leached.resample(time="YS").sum(skipna=False)
                np.testing.assert_allclose(by_year, yearly[group].n_leached[:2], rtol=1e-9)
                np.testing.assert_allclose(results.soil_water[-1], yearly[group].soil_water[1], rtol=1e-9)


def test_a_start_in_mid_year_reports_from_that_day_and_later_scenarios_win(run_with):
    scenarios = "[parameters]\nco2 = 500\npet_factor = 0.5", "[parameters]\nco2 = 600"
    run = run_with(*scenarios, start="1995-10-01", end="1997-02-28")
    assert run["cells"].time.dt.strftime("%F").values.tolist() == ["1995-10-01", "1996-01-01", "1997-01-01"]
    assert run["cells"]["days"].values.tolist() == [92, 366, 59]
    assert [run.configuration["parameters"][key] for key in ("co2", "pet_factor")] == [600, 0.5]
    assert 250 < run["cells"].potential_evapotranspiration[1].mean() < 380
    assert worst_residual(run["cells"].to_dataset(), "water") < 1e-9


def test_spin_up_is_simulated_but_not_reported(run_with):
    whole = run_with("[run]\nspin_up_years = 0", name="whole", end="1995-12-31")
    later = run_with("[run]\nspin_up_years = 3", name="later", start="1994-01-01", end="1995-12-31")
    xr.testing.assert_equal(later["cells"].n_leached, whole["cells"].n_leached[3:])


def test_results_are_the_same_bits_for_any_blocks_and_workers(small_region, small_grid, small_run, run_with, tmp_path):
    run_with(name="one", block_size=1000)
    assert_same_results(small_run, tmp_path / "one")
    regional_model.run(small_region, tmp_path / "many", block_size=3, workers=2)
    assert_same_results(small_run, tmp_path / "many")


def test_results_that_span_many_chunks_are_gathered_whole(small_run, run_with, tmp_path, monkeypatch):
    monkeypatch.setattr(layout, "VALUES_PER_CHUNK", 80)
    monkeypatch.setattr(layout, "UNITS_PER_CHUNK", 100)
    monkeypatch.setitem(layout.STEPS_PER_CHUNK, "year", 7)
    monkeypatch.setattr(layout, "DAYS_PER_CHUNK", 1000)
    run, expected = run_with(block_size=9), read(small_run)
    assert run["cells"].recharge.encoding["chunks"][:2] == (7, 1)
    for group in ("cells", "state", "zones/region"):
        xr.testing.assert_allclose(run[group].to_dataset(), expected[group].to_dataset(), rtol=1e-14, atol=0)
    xr.testing.assert_allclose(
        run["zones/sub_basins"].to_dataset(), expected["zones/sub_basins"].to_dataset(), rtol=1e-12
    )


def test_chosen_cells_give_the_bits_of_the_whole_run_and_the_rest_is_nan(small_run, run_with):
    whole = read(small_run)["cells"].to_dataset()
    ids = whole.cell_id.values[whole.area > 0][[11, 3]]
    run = run_with(cells=ids.tolist())
    expected = whole.drop_vars(["area", "cell_id", "days"]).where(whole.cell_id.isin(ids))
    xr.testing.assert_equal(run["cells"].to_dataset()[list(expected)], expected)
    bodies = run["zones/water_bodies"]
    assert (bodies.area == 0).any()
    assert (bodies.recharge.isnull() == (bodies.area == 0)).all()
