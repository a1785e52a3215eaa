"""Faults that users of similar models have reported, most of which gave a wrong result with no error.

`INDEX` names the tests of each. Those without a file are below.
"""

import datetime
import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from distributed import LocalCluster
from pytest import approx

import regional_model
from regional_model import InputError
from regional_model.config.farming import Farming
from regional_model.engine import layout
from regional_model.engine.tiles import Tiles
from regional_model.farming.handbook import load_handbook
from regional_model.inputs.sources import Sources
from regional_model.kernels import compile as compiling
from regional_model.kernels.variables.results import RESULTS
from regional_model.kernels.variables.state import STATE
from tests.engine.stores import assert_same_results, read
from tests.grid.toy import CRS, GRASS, NORTH, SHAPE, WEST, Toy, box
from tests.in_process import take_over
from tests.kernels.random_units import random_units
from tests.kernels.rig import START, calendar, daily, days_from, make_tiles, seasons, steady

INDEX = {
    "Units": {
        "rain and temperature in any unit": ["inputs/weather/test_grids.py::test_the_same_weather_in_another_form"],
        "radiation ten times too large": [
            "inputs/weather/test_stations.py::test_bad_stations_are_refused",
            "inputs/weather/test_grids.py::test_radiation_ten_times_too_large_is_refused",
        ],
    },
    "Soil tables": {
        "cm for mm, fractions for per cent, wilting point above field capacity": [
            "inputs/test_soil_table.py::test_an_impossible_soil_is_refused_with_line_and_value"
        ],
        "before day one": ["cli/test_commands.py::test_bad_input_is_refused_before_day_one_with_file_place_and_value"],
    },
    "Calendars": {
        "360-day and no-leap files": [
            "inputs/weather/test_grids.py::test_model_calendars_keep_dates_and_yearly_totals",
            "inputs/weather/test_cordex.py::test_five_year_files_of_two_experiments_keep_dates_and_yearly_rain",
        ],
        "29 February and day 366": [
            "test_a_leap_years_extra_days_get_their_own_weather",
            "test_field_work_and_sun_on_29_february_and_day_366",
        ],
    },
    "The new year": {
        "sown once, with its heat sum": [
            "kernels/test_farming.py::test_a_winter_crop_is_sown_once_keeps_its_heat_sum_and_ripens",
            "test_a_crop_gains_the_same_heat_on_each_day_around_the_new_year",
        ],
    },
    "Time axis": {
        "matched by date": [
            "inputs/weather/test_grids.py::test_zarr_and_a_file_for_each_period",
            "test_a_leap_years_extra_days_get_their_own_weather",
        ],
        "a missing day is named": [
            "inputs/weather/test_grids.py::test_bad_grids_are_refused",
            "inputs/weather/test_stations.py::test_bad_stations_are_refused",
        ],
    },
    "Space axes": {
        "south-first rows and 0-360 longitudes": [
            "inputs/weather/test_grids.py::test_the_same_weather_in_another_form",
            "grid/test_patches.py::test_south_first_rows_give_the_same_patches",
            "test_a_map_from_0_to_360_degrees_gives_the_same_patches",
        ],
    },
    "Missing data": {
        "a hole inside is named, or filled and counted": [
            "grid/test_patches.py::test_a_hole_is_named_or_filled_and_counted",
            "grid/test_terrain.py::test_a_void_in_the_dem_is_named_or_filled",
            "inputs/weather/test_grids.py::test_a_hole_is_filled_on_request_and_counted",
        ],
        "a hole outside is ignored": [
            "grid/test_terrain.py::test_an_undeclared_hole_is_refused_inside_and_ignored_outside",
            "inputs/weather/test_grids.py::test_the_same_weather_in_another_form",
        ],
        "no -9999 or 3.4e38 reaches a kernel": [
            "inputs/weather/test_grids.py::test_bad_grids_are_refused",
            "test_a_marker_of_gaps_is_never_taken_for_a_value",
        ],
        "covered shares": ["grid/test_zones.py::test_polygons_have_exact_shares_and_report_what_is_covered"],
    },
    "CRS": {
        "infinite coordinates": [
            "test_a_transform_without_a_finite_result_is_an_error",
            "inputs/weather/test_grids.py::test_cells_that_the_grids_crs_cannot_place_are_refused",
            "inputs/weather/test_stations.py::test_bad_stations_are_refused",
        ],
        "outputs reopen with their CRS": [
            "engine/test_results.py::test_plain_xarray_finds_the_promised_layout",
            "analysis/test_export.py::test_maps_have_each_value_at_its_place",
        ],
    },
    "Look-ups": {
        "corn is not corn_silage": ["test_a_name_never_matches_a_longer_one"],
        "an unknown class, operation or key": [
            "cli/test_commands.py::test_bad_input_is_refused_before_day_one_with_file_place_and_value",
            "test_an_unknown_operation_gets_the_nearest_name",
        ],
    },
    "Restart": {
        "under snow, mid-crop, after fertilising": [
            "test_a_stop_changes_no_bit",
            "kernels/test_properties.py::test_restarting_every_few_days_changes_no_bit",
            "engine/test_continuing.py::test_a_later_end_gives_the_bits_of_one_run",
        ],
    },
    "Neighbours": {
        "alone": ["kernels/test_properties.py::test_a_unit_gives_the_same_bits_alone_and_among_others"],
        "in a window": ["engine/test_results.py::test_chosen_cells_give_the_bits_of_the_whole_run_and_the_rest_is_nan"],
        "in any order": ["test_units_give_the_same_bits_in_any_order"],
    },
    "Event days": {
        "harvest, irrigation of wet soil, fixation": ["test_budgets_close_on_the_days_of_events"],
        "tiny pools in a storm": [
            "test_tiny_pools_stay_at_or_above_zero_in_a_storm",
            "kernels/test_properties.py::test_every_day_closes_its_budgets_and_leaves_no_pool_negative",
        ],
    },
    "Spin-up": {"never reported": ["engine/test_results.py::test_spin_up_is_simulated_but_not_reported"]},
    "Parallel writes": {
        "one writer per chunk": ["test_each_chunk_of_an_uneven_mesh_has_one_writer"],
        "unfinished stores": ["engine/test_resuming.py::test_a_stopped_run_says_what_it_lacks_and_keeps_its_blocks"],
    },
    "Compile cache": {
        "an empty shared cache": ["test_processes_may_start_together_on_an_empty_cache"],
        "an edit to a callee": ["test_an_edit_to_any_kernel_file_changes_the_cache"],
    },
    "Workers": {
        "any mix of processes and threads": [
            "engine/test_results.py::test_results_are_the_same_bits_for_any_blocks_and_workers",
            "test_processes_of_several_threads_write_the_same_store",
        ],
        "wall time": ["deployment/test_slurm.py::test_a_job_is_replaced_at_its_wall_time"],
    },
    "Libraries": {
        "numba checks no bounds": ["kernels/test_properties.py::test_no_index_leaves_its_array"],
        "zarr reads a lost chunk as fill": [
            "engine/test_damage.py::test_a_finished_store_is_not_read_wrongly_and_is_mended"
        ],
        "consolidated metadata goes stale": ["engine/test_continuing.py::test_a_later_end_gives_the_bits_of_one_run"],
        "Dask may run a task twice": [
            "engine/test_resuming.py::test_work_that_is_stopped_and_done_twice_gives_the_same_bits"
        ],
        "Dask retries nothing": ["engine/test_damage.py::test_passing_errors_are_outlasted"],
        "a scheduler may die": ["deployment/test_failures.py::test_nothing_is_lost_whatever_is_killed"],
        "a scheduler's port runs code": [
            "deployment/test_failures.py::test_a_local_cluster_keeps_to_loopback_and_ends_with_its_command"
        ],
        "a GIS may not read Zarr": ["analysis/test_export.py::test_maps_have_each_value_at_its_place"],
    },
}


def test_the_index_names_tests_that_exist():
    def exists(test):
        file, _, name = test.rpartition("::")
        path = Path(__file__).parent / (file or "test_pitfalls.py")
        return path.is_file() and f"\ndef {name}(" in path.read_text()

    assert [test for row in INDEX.values() for tests in row.values() for test in tests if not exists(test)] == []


def test_the_index_has_every_reported_kind_of_fault(shared_data):
    kinds = re.findall(r"^\| (\w[^|]*) \|", (shared_data.parent / "pitfalls.md").read_text(), re.MULTILINE)
    assert kinds[1:] == list(INDEX)[:-1]


@pytest.mark.parametrize("marker", [-9999, 3.4e38, -3.4028235e38])
@pytest.mark.parametrize("file", ["dem.tif", "cover.tif", "soil.tif", "soils.csv"])
def test_a_marker_of_gaps_is_never_taken_for_a_value(toy, file, marker):
    toy.config["mesh"]["outline"] = toy.polygons("outline.gpkg", [("a", box(0, 0, 3000, 2000))])
    if file == "soils.csv":
        toy.text(file, f"soil,bottom,sand,clay,organic_carbon\n1,1000,20,15,{marker}\n")
    else:
        values = np.ones(SHAPE)
        values[4, 7] = marker
        toy.raster(file, values, nodata=None)
    with pytest.raises(InputError, match=rf"{file}.*(x = 40007\d\d|line 2)"):
        toy.survey()


def test_a_map_from_0_to_360_degrees_gives_the_same_patches(toy):
    toy.config["mesh"] = {"crs": "EPSG:32630", "unit_option": 3}
    toy.raster("dem.tif", 300 - 5.0 * np.indices(SHAPE)[0], west=500_000, north=5_540_000, crs="EPSG:32630")
    toy.raster("cover.tif", np.ones(SHAPE), west=500_000, north=5_540_000, crs="EPSG:32630")
    patches = []
    for west in (-3.05, 356.95):
        toy.raster("soil.tif", 1 + np.indices((15, 15))[1] % 2, size=0.01, west=west, north=50.06, crs="EPSG:4326")
        patches.append(toy.patches()[["soil", "hectares"]])
    world = 1 + (np.indices((15, 36000))[1] + 1) % 2
    toy.raster("soil.tif", world, size=0.01, west=0, north=50.06, crs="EPSG:4326")
    assert set(patches[0]["soil"]) == {"1", "2"}
    for other in (patches[1], toy.patches()[["soil", "hectares"]]):
        pd.testing.assert_frame_equal(patches[0], other, atol=1e-3)


@pytest.mark.parametrize("kind", ["outline", "zones", "raster"])
def test_a_transform_without_a_finite_result_is_an_error(toy, kind):
    """Metres that are declared as degrees."""
    wrong = toy.polygons("wrong.gpkg", [("a", box(0, 0, 3000, 2000))]) | {"crs": "EPSG:4326"}
    if kind == "outline":
        toy.config["mesh"] = {"crs": CRS, "outline": wrong}
    elif kind == "zones":
        toy.config["zones"] = {"farms": wrong}
    else:
        toy.raster("wrong.tif", np.ones(SHAPE), crs="EPSG:4326")
        toy.config["soil"]["file"] = "wrong.tif"
    with pytest.raises(InputError, match=r"wrong\.(gpkg|tif): .*(CRS|crs)"):
        toy.survey()


def handbook_with(folder, crops, practice):
    (folder / "crops.csv").write_text(f"name,like,harvest_index\n{crops}")
    (folder / "practices.csv").write_text(f"practice,month,day,operation,with\nmine,5,1,{practice}\nmine,9,1,harvest,")
    return load_handbook(Farming(crops="crops.csv", practices="practices.csv"), {}, Sources(folder / "region.toml"))


def test_a_name_never_matches_a_longer_one(tmp_path):
    silage = "corn_silage,grain_maize,0.6\n"
    with pytest.raises(InputError, match=r"practices.csv, line 2.*'corn'.*unknown.*corn_silage"):
        handbook_with(tmp_path, silage, "sow,corn")
    crops = handbook_with(tmp_path, f"{silage}corn,grain_maize,0.45\n", "sow,corn").crops
    assert (crops["corn"]["harvest_index"], crops["corn_silage"]["harvest_index"]) == (0.45, 0.6)


def test_an_unknown_operation_gets_the_nearest_name(tmp_path):
    with pytest.raises(InputError, match=r"practices.csv, line 2.*'fertilize'.*did you mean 'fertilise'"):
        handbook_with(tmp_path, "corn,grain_maize,0.45\n", "fertilize,urea")


def test_field_work_and_sun_on_29_february_and_day_366():
    doses = {"2004-02-29": 30, "2004-12-31": 50}
    work = calendar(*((day, "fertilise", {"with": "mineral_n", "amount": dose}) for day, dose in doses.items()))
    days = daily(make_tiles(steady(368, tmin=5, tmax=15), work, pet="hargreaves"), start=datetime.date(2004, 1, 1))
    assert days.n_fertiliser[days.n_fertiliser > 0].rename(lambda day: f"{day:%F}").to_dict() == approx(doses)
    # In steady weather only the sun moves PET: by under 3 % a day, at this latitude.
    assert days.potential_evapotranspiration.pct_change().abs().max() < 0.03


@pytest.mark.parametrize("latitude", [30, -30])
def test_a_crop_gains_the_same_heat_on_each_day_around_the_new_year(latitude):
    work = calendar(("2004-12-01", "sow", {"with": "grain_maize", "heat_units": 1500}))
    tiles = make_tiles(steady(62, rain=4, tmin=15, tmax=25), work, latitude=latitude)
    gains = daily(tiles, "stage", start=datetime.date(2004, 12, 1)).stage.diff()["2004-12-25":]
    assert gains.iloc[0] > 0 and gains.values == approx(gains.iloc[0])


@pytest.mark.parametrize(
    ("last", "sign"), [("2002-01-12", "snow"), ("2002-03-15", "n_fertiliser"), ("2002-05-20", "shoot_biomass")]
)
def test_a_stop_changes_no_bit(last, sign):
    weather = seasons(2)
    weather[0, 365:385, 1:3] = -8, -2
    work = calendar(
        ("2001-10-20", "sow", {"with": "winter_wheat"}),
        ("2002-03-15", "fertilise", {"with": "urea", "amount": 200}),
        ("2002-08-10", "harvest", {}),
    )
    whole, first, second = (make_tiles(weather, work) for _ in range(3))
    days, stop = days_from(START, 730), (datetime.date.fromisoformat(last) - START).days + 1
    expected = daily(whole)
    assert expected.loc[last, sign] > 1
    for day in range(stop):
        first.simulate(days[day : day + 1])
    second.restore(first.checkpoint())
    np.testing.assert_array_equal([second.simulate(days[d : d + 1])[0] for d in range(stop, 730)], expected[stop:])
    np.testing.assert_equal(second.checkpoint(), whole.checkpoint())


def test_units_give_the_same_bits_in_any_order():
    site, subsoil, *rest = random_units(0, neighbours=False)
    order, days = np.random.default_rng(0).permutation(len(site["slope"])), days_from(START, 400)
    shuffled = ({name: values[order] for name, values in table.items()} for table in (site, subsoil))
    expected = Tiles(site, subsoil, *rest).simulate(days)[order]
    np.testing.assert_array_equal(Tiles(*shuffled, *rest).simulate(days), expected)


@pytest.mark.parametrize("budget", ["water", "nitrogen", "phosphorus"])
def test_budgets_close_on_the_days_of_events(budget):
    weather = seasons(1)
    weather[0, 147:151, 0] = 60
    work = calendar(
        ("2001-03-20", "sow", {"with": "peas"}),
        ("2001-05-31", "irrigate", {"with": "sprinkler", "amount": 80}),
        ("2001-07-25", "harvest", {"straw_removed": 1}),
    )
    days = daily(make_tiles(weather, work, nitrate_n=1))
    assert days.irrigation["2001-05-31"] == approx(80) and days.surface_runoff["2001-05-30"] > 10
    assert days.crop_yield["2001-07-25"] > 1 and days.n_fixation.max() > 1
    gained, lost, stored = (
        days[[term.name for term in RESULTS if (term.budget, term.role) == (budget, role)]].sum(axis=1)
        for role in ("input", "output", "storage")
    )
    assert (gained - lost - stored.diff()).abs().max() < 1e-8


@pytest.mark.parametrize("trace", [0, 1e-300, 1e-9])
def test_tiny_pools_stay_at_or_above_zero_in_a_storm(trace):
    tiny = dict.fromkeys(("nitrate_n", "labile_p", "organic_n", "organic_carbon"), trace)
    tiles = make_tiles(steady(4, rain=[400, 0, 900, 0]), slope=0.6, ls_factor=30, erodibility=0.6, **tiny)
    days = days_from(START, 4)
    for day in range(4):
        results = dict(zip(RESULTS, tiles.simulate(days[day : day + 1])[0], strict=True))
        assert [result.name for result, value in results.items() if not value >= result.low] == []
        assert [pool.name for pool in STATE if not (tiles.records[pool.name] >= pool.low).all()] == []


UNEVEN = """
name = "uneven"
[terrain]
file = "dem.tif"
slope_length = 100
[land_cover]
file = "cover.tif"
legend = "legend.csv"
[soil]
file = "soil.tif"
table = "soils.csv"
[weather]
file = "weather.nc"
crs = "EPSG:3035"
precipitation = {}
tmean = { file = "tmean.nc" }
[run]
spin_up_years = 0
[outputs]
frequency = "day"
"""
DAYS = pd.date_range("2004-01-01", "2005-01-02")
# Every day and every pixel of 19 km has its own rain.
RAIN = np.arange(len(DAYS))[:, None, None] / 64 + np.arange(6).reshape(2, 3)


@pytest.fixture(scope="module")
def uneven_grid(tmp_path_factory):
    """37 by 53 cells, which no chunk divides. Its rain is saved backwards, and starts later than its temperature."""
    toy = Toy(tmp_path_factory.mktemp("uneven"))
    for name, values in {"dem": 900 - 20.0 * np.indices((37, 53))[0], "cover": GRASS, "soil": 1}.items():
        toy.raster(f"{name}.tif", np.broadcast_to(values, (37, 53)), size=1000)
    coords = {"time": DAYS, "y": NORTH - 19000 * (np.arange(2) + 0.5), "x": WEST + 19000 * (np.arange(3) + 0.5)}
    rain = xr.DataArray(RAIN, coords, name="precipitation", attrs={"units": "mm"})
    rain[::-1].to_netcdf(toy.folder / "weather.nc")
    tmean = xr.full_like(rain.reindex(time=pd.date_range("2003-12-20", DAYS[-1])), 10)
    tmean.rename("tmean").assign_attrs(units="degC").to_netcdf(toy.folder / "tmean.nc")
    toy.text("region.toml", UNEVEN)
    regional_model.build(toy.folder, toy.folder / "grid.zarr")
    return toy.folder / "grid.zarr"


def test_a_leap_years_extra_days_get_their_own_weather(uneven_grid, pool, tmp_path):
    rain = regional_model.run(uneven_grid, tmp_path / "run.zarr", cells=[0])["zones/region"].precipitation.squeeze()
    assert rain.time.to_index().equals(DAYS)
    assert rain.values == approx(RAIN[:, 0, 0])


@pytest.fixture
def run_uneven(uneven_grid, tmp_path, monkeypatch):
    """Two days, in chunks of 13 rows and blocks that end within rows."""
    monkeypatch.setattr(layout, "VALUES_PER_CHUNK", 2 * 13 * 53)
    monkeypatch.setattr(layout, "UNITS_PER_CHUNK", 1000)
    return lambda name, **more: regional_model.run(
        uneven_grid, tmp_path / name, end="2004-01-02", block_size=450, **more
    )


def test_each_chunk_of_an_uneven_mesh_has_one_writer(run_uneven, pool, tmp_path):
    versions = set()

    def look(_=None):
        chunks = (path for group in ("cells", "zones", "state") for path in tmp_path.glob(f"run/{group}/**/c/**/*"))
        versions.update((path, path.stat().st_ino, path.stat().st_mtime_ns) for path in chunks if path.is_file())

    pool.before = look
    rain = run_uneven("run")["cells"].precipitation
    look()
    writers = Counter(path for path, *_ in versions)
    assert set(writers.values()) == {1}
    assert sum("cells/precipitation/" in path.as_posix() for path in writers) == 3
    np.testing.assert_allclose(rain, RAIN[:2].repeat(19, axis=1).repeat(19, axis=2)[:, :37, :53], rtol=1e-12)


@pytest.mark.long
def test_processes_of_several_threads_write_the_same_store(run_uneven, monkeypatch, tmp_path):
    with LocalCluster(n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0") as both:
        run_uneven("both", scheduler=both.scheduler_address)
    take_over(monkeypatch)
    run_uneven("in_turn")
    assert_same_results(tmp_path / "in_turn", tmp_path / "both")
    assert read(tmp_path / "both")["cells"].recharge.encoding["chunks"] == (2, 13, 53)


WORKER = """
import numpy as np
from regional_model.kernels.aquifer import spill_store
print("ready", flush=True)
input()
outflow = np.zeros(1)
spill_store(np.ones(1), 1.0, 0.0, 1.0, np.zeros(2), outflow)
print(outflow[0], len(spill_store.stats.cache_hits))
"""


def test_processes_may_start_together_on_an_empty_cache(tmp_path):
    options = {"env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, "text": True}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    workers = [subprocess.Popen([sys.executable, "-c", WORKER], **pipes, **options) for _ in range(3)]
    assert [worker.stdout.readline() for worker in workers] == ["ready\n"] * 3
    for worker in workers[:2]:
        print(file=worker.stdin, flush=True)
    # The third goes last, and must find what the others left.
    answers = [worker.communicate("\n" * (worker is workers[2]))[0].split() for worker in workers]
    assert [float(outflow) for outflow, _ in answers] == approx([1 - np.exp(-1)] * 3)
    assert answers[2][1] == "1" and list(tmp_path.rglob("*.nbc"))


def test_an_edit_to_any_kernel_file_changes_the_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(compiling, "__file__", str(tmp_path / "compile.py"))
    (callee := tmp_path / "equations/callee.py").parent.mkdir()
    folders = []
    for value in (1, 2, 1):
        callee.write_text(f"RATE = {value}")
        folders.append(compiling.cache_folder())
    assert folders[0] == folders[2] != folders[1]
