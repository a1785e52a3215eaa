"""Each format is read back by the library that its users would take."""

import subprocess
import sys
from pathlib import Path

import geopandas
import numpy as np
import openpyxl
import pandas as pd
import pytest
import rasterio
import xarray as xr
from pytest import approx

import regional_model
from regional_model import InputError, export
from tests.ditches.hillside import Hillside
from tests.engine.stores import budget_terms


@pytest.fixture(scope="module")
def run(small_run):
    return regional_model.open_run(small_run)


def test_maps_have_each_value_at_its_place(run, tmp_path):
    cells = run["cells"].to_dataset()
    year = int(cells["time"].dt.year[-1])
    expected = cells["n_leached_by_source"].sel(source="cropland").isel(time=-1).to_series().dropna()
    points = [(x, y) for y, x in expected.index]
    for name in ("a.tif", "a.gpkg"):
        export(run, tmp_path / name, variables="n_leached_by_source", years=(year, year))
    column = f"n_leached_by_source_{year}_cropland"
    with rasterio.open(tmp_path / "a.tif") as raster:
        band = raster.descriptions.index(column)
        assert [values[band] for values in raster.sample(points)] == approx(expected.tolist(), rel=1e-6)
        assert (raster.units[band], raster.tags()["data"]) == ("kg ha-1", "synthetic")
    frame = geopandas.read_file(tmp_path / "a.gpkg", layer="cells")
    assert frame.crs == cells["spatial_ref"].attrs["crs_wkt"]
    assert np.column_stack([frame.centroid.x, frame.centroid.y]) == approx(np.array(points))
    assert frame[column].tolist() == expected.tolist()


def test_netcdf_keeps_values_and_bounds_its_periods(run, tmp_path):
    export(run, tmp_path / "a.nc")
    with xr.open_dataset(tmp_path / "a.nc", decode_timedelta=False) as found:
        np.testing.assert_array_equal(found["recharge"], run["cells"]["recharge"])
        assert found["n_leached_by_source"].dims == ("source", "time", "y", "x")
        assert (found["time_bounds"][:-1, 1] == found["time"].to_numpy()[1:]).all()
        assert found["source_name"][0] == "cropland"


@pytest.mark.parametrize("group", ["cells", "zones/region"])
def test_the_budgets_of_later_years_close_from_the_file(run, tmp_path, group):
    year = int(run[group]["time"].dt.year[-1])
    assert year > run[group]["time"].dt.year[0]
    export(run, tmp_path / "a.nc", group=group, years=(year, year))
    found = xr.load_dataset(tmp_path / "a.nc", decode_timedelta=False)
    for budget in ("water", "nitrogen", "phosphorus"):
        gained, lost, stored, opening = budget_terms(found, budget)
        residual = (gained - lost).sum("time") - (stored.isel(time=-1) - opening)
        assert float(abs(residual).max()) < 1e-6
    alone = export(run, tmp_path / "b.nc", group=group, variables="initial_n", years=(year, year))
    np.testing.assert_array_equal(alone["initial_n"], found["initial_n"])


@pytest.mark.long
def test_netcdf_passes_a_cf_checker(run, tmp_path):
    files = [tmp_path / f"{number}.nc" for number in range(3)]
    for file, group in zip(files, ("cells", "indicators/cells", "zones/water_bodies"), strict=True):
        export(run, file, group=group)
    checker = Path(sys.executable).with_name("compliance-checker")
    report = subprocess.run([checker, "--test", "cf:1.11", *files], capture_output=True, text=True).stdout
    assert report.count("All tests passed!") == 3, report


def test_a_groundwater_model_gets_the_regions_water_and_nitrate(run, tmp_path):
    export(run, tmp_path / "a.npz")
    found, region = np.load(tmp_path / "a.npz"), run["zones/region"].to_dataset().isel(zone=0)
    volumes = found["recharge"] * found["days"][:, None, None] * found["cell_size"] ** 2
    assert volumes.sum() == approx(float(1e-3 * region["recharge"].sum() * region["area"]))
    assert 1e-3 * (volumes * found["nitrate_n"]).sum() == approx(
        float(1e-4 * region["n_to_groundwater"].sum() * region["area"])
    )


def test_names_stay_text_in_spreadsheets(run, tmp_path):
    zones = run["zones/water_bodies"].to_dataset().isel(zone=[0, 1]).assign_coords(zone=["=1+1", "-12"])
    tree = xr.DataTree.from_dict({"/": xr.Dataset(attrs=run.attrs), "zones/water_bodies": zones})
    for name in ("a.csv", "a.xlsx", "a.gpkg"):
        export(tree, tmp_path / name, group="zones/water_bodies", variables=["recharge"])
    table = pd.read_csv(tmp_path / "a.csv")
    assert table["zone"][:2].tolist() == ["'=1+1", "-12"]
    assert table["recharge [mm]"].to_numpy() == approx(zones["recharge"].to_numpy().ravel())
    cell = openpyxl.load_workbook(tmp_path / "a.xlsx")["results"]["B2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert geopandas.read_file(tmp_path / "a.gpkg", layer="zone")["zone"].tolist() == ["=1+1", "-12"]


def test_a_ditch_sweep_gives_its_map_and_its_curves(pool, tmp_path):
    run = Hillside(tmp_path).run(variants={"late": {"applications": {"all": {"delay": 3}}}})
    export(run, tmp_path / "a.gpkg", scenario="late")
    frame = geopandas.read_file(tmp_path / "a.gpkg", layer="element")
    assert (frame["share_of_load_x"].sum(), frame.area[0]) == approx((1, 1e4))
    export(run, tmp_path / "a.csv", variables=["outflow"])
    assert pd.read_csv(tmp_path / "a.csv")["outflow [mm]"].sum() == approx(float(run["outflow"].sum()))
    with pytest.raises(InputError, match="no results of this format's kind"):
        export(run, tmp_path / "a.tif")


def test_the_daily_budgets_of_a_ditch_run_open_with_the_chosen_year(pool, tmp_path):
    hillside = Hillside(tmp_path)
    days = pd.date_range("2020-05-01", "2021-01-03", name="date")
    pd.DataFrame(hillside.daily, days).to_csv(tmp_path / "longer.csv")
    hillside.keys["weather"]["daily"]["file"], hillside.keys["run"]["end"] = "longer.csv", days[-1].date()
    run = hillside.run()
    found = export(run, tmp_path / "a.nc", group="budgets", years=(2021, 2021))
    before = run["budgets"].to_dataset().sel(day="2020-12-31").filter_by_attrs(budget="water", role="storage")
    assert found["initial_water"].to_numpy() == approx(sum(before.values()).to_numpy())


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("a.shp", {}, "names no format"),
        ("a.tif", {"variables": ["n_leeched"]}, "no variable 'n_leeched'.*n_leached"),
        ("a.tif", {"group": "zones/region"}, r"a\.tif: these results are not on the mesh"),
        ("a.gpkg", {"group": "zones/region"}, "columns; expected at most 1,990"),
        ("a.csv", {"group": "zones/waterbodies"}, "no group.*water_bodies"),
        ("a.csv", {"years": (1800, 1801)}, "1800 to 1801 is no part"),
        ("a.nc", {"scenario": "wet"}, "no scenario 'wet'"),
    ],
)
def test_a_refusal_leaves_the_old_file(run, tmp_path, name, keys, message):
    (path := tmp_path / name).write_text("old")
    with pytest.raises(InputError, match=message):
        export(run, path, overwrite=True, **keys)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
