"""Maps, errors, stores, variants, and the start from a regional run."""

import runpy
import tomllib

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from pytest import approx

import regional_model
from benchmarks.files import PIPELINES
from regional_model import InputError
from regional_model.config.ditches import read_ditch_file
from regional_model.events.ditches.farming import interception
from tests.ditches.hillside import START, box, line, spray
from tests.engine.stores import budget_terms


def test_the_command_writes_a_store_whose_budgets_anyone_can_close(hillside, command, tmp_path):
    code, printed, _ = command("ditches", hillside.save(), "-o", store := tmp_path / "out.zarr")
    assert code == 0
    assert "SYNTHETIC data: Hillside" in printed
    assert "from low, % of the outflow" in printed
    assert (tmp_path / "out.png").stat().st_size > 20_000
    tree = xr.open_datatree(store, engine="zarr", decode_timedelta=False)
    for group, time in ((tree.to_dataset(), "time"), (tree["budgets"].to_dataset(), "day")):
        for budget in ("water", "pesticide"):
            gained, lost, stored, initial = budget_terms(group, budget)
            assert abs((gained - lost).cumsum(time) - stored + initial).max() < 1e-9 * gained.sum()
    assert tree["precipitation"].sum() == approx(50)
    assert sorted(set(np.round(60 * tree["hours"].to_numpy()))) == [5, 60]
    table = regional_model.open_run(store)["elements"].to_dataset().drop_dims("time").sel(substance="x").to_dataframe()
    assert geopandas.GeoSeries.from_wkt(table["geometry"], crs=tree.attrs["crs"]).area["top"] == approx(1e4)
    code, _, error = command("ditches", hillside.file, "-o", store)
    assert (code, "--overwrite" in error) == (2, True)


def test_water_alone_and_a_ditch_alone_run(hillside, command, tmp_path):
    del hillside.keys["applications"], hillside.keys["landscape"]["fields"], hillside.keys["landscape"]["roads"]
    assert command("ditches", hillside.save(outputs={"hydrographs": []}), "-o", tmp_path / "out.zarr")[0] == 0
    run = regional_model.open_run(tmp_path / "out.zarr")
    assert "substance" not in run.dims
    assert run["area"] == approx(120)


def test_shapefiles_in_other_systems_and_words_give_the_same(hillside):
    expected = hillside.run()["pesticide_outflow"].sum()
    for (name, frame), crs in zip(hillside.layers.items(), (4326, 3857, 2154), strict=True):
        frame.drop(columns="slope").rename(columns={"name": "ID", "downstream": "DOWNSTREAM"}).to_crs(crs).to_file(
            hillside.folder / f"{name}.shp"
        )
        hillside.keys["landscape"][name] = {
            "file": f"{name}.shp",
            "columns": {"name": "id"},
            "defaults": {"slope": 0.03},
        }
    assert hillside.run()["pesticide_outflow"].sum() == approx(float(expected), rel=2e-3)


def test_a_dem_gives_links_and_slopes(hillside):
    hillside.write_dem()
    hillside.layers = {name: frame.drop(columns=["slope", "downstream"]) for name, frame in hillside.layers.items()}
    # Drawn against the flow, in two parts, and with a gap.
    hillside.layers["reaches"].loc[1, "geometry"] = shapely.union(line((170, 0), (100, 0)), line((171, 0), (240, 0)))
    found = hillside.run()["elements"]
    assert found["downstream"].to_numpy().tolist() == ["low", "upper", "road", "lower", "lower", "outlet"]
    assert found["slope"].to_numpy() == approx([*[np.hypot(0.04, 0.01)] * 3, 0.01, 0.01, 0.01], rel=0.05)


@pytest.mark.parametrize(
    ("layer", "row", "column", "value", "message"),
    [
        ("fields", 1, "downstream", "top", "loop: (top -> low -> top|low -> top -> low)"),
        ("fields", 0, "downstream", "top", "loop: top -> top"),
        ("fields", 0, "downstream", None, "field 'top': downstream is missing, so it is an orphan"),
        ("fields", 0, "downstream", "lo", "field 'top': is an orphan, since downstream = 'lo'.*low"),
        ("fields", 2, "soil", None, "map.gpkg: field 'side': soil is missing"),
        ("fields", 2, "land_use", "vine", "field 'side': land_use = 'vine' is not described"),
        ("fields", 2, "slope", 5.0, "field 'side': slope = 5.0"),
        ("fields", 2, "name", "top", "the name 'top' is taken by a field"),
        ("fields", 2, "name", None, "feature 3 of the fields has no name"),
        ("fields", 2, "geometry", None, "field 'side' has no shape"),
        ("fields", 0, "geometry", box(0, 5000), "field 'top': lies 4,900 m from downstream = 'low'"),
        ("roads", 0, "geometry", None, "holds no feature with a shape"),
        ("roads", 0, "width", None, "road 'road': width is missing"),
        ("roads", 0, "downstream", "outlet", "road, lower all end at the outlet"),
        ("reaches", 0, "downstream", "side", "'side' is a field; expected a reach"),
    ],
)
def test_a_fault_of_the_map_is_named(hillside, layer, row, column, value, message):
    hillside.layers[layer].loc[row, column] = value
    with pytest.raises(InputError, match=message):
        hillside.run()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"applications": {"all": {"dose": -1}}}, "applications.all.dose = -1"),
        ({"applications": {"all": {"substance": "diurone"}}}, "unknown substance.*diuron"),
        ({"applications": {"all": {"dates": ["02-30"]}}}, "applications.all.dates.0 = '02-30'"),
        ({"applications": {"all": {"sub_units": ["row"]}}}, "applications.all.sub_units: 'row' is unknown"),
        ({"applications": {"all": {"sprayer": "cannon", "interception": 0.5}}}, "only one of"),
        ({"land_uses": {"bare": {"sub_units": {"row": {"share": 0.3}}}}}, "sum to 0.3"),
        ({"ditch_types": {"plain": {"soil": "lome"}}}, "ditch_types.plain.soil: 'lome'.*loam"),
        ({"run": {"storm_step": 7}}, "storm_step = 7 must divide"),
        ({"run": {"end": START.replace(year=2021)}}, "weather.daily.file: covers 2020-01-01 to 2020-12-31"),
        ({"elements": {"tip": {"slope": 0.1}}}, "elements.tip: is on no map.*top"),
        ({"landscape": {"roads": {"layer": "road"}}}, "no layer 'road'"),
        ({"landscape": {"roads": {"file": "rain.csv"}}}, "rain.csv"),
        ({"variants": {"a": {"run": {"storm_step": 1}}}}, "variants.a cannot change run"),
        ({"variants": {"a": {"elements": {"top": {"soil": "peat"}}}}}, r"'peat'.*\(in variants.a\)"),
        ({"base": "../other.toml"}, "same folder"),
    ],
)
def test_a_fault_of_the_file_is_named(hillside, keys, message):
    with pytest.raises(InputError, match=message):
        hillside.run(**keys)


def test_negative_or_irregular_rain_is_refused(hillside):
    hillside.rain["2020-05-06 00:00"] = -1
    with pytest.raises(InputError, match=r"rain\.csv, line 4.*'-1"):
        hillside.run()
    hillside.rain["2020-05-06 00:00"] = 1
    del hillside.keys["weather"]["rain"]["duration"]
    with pytest.raises(InputError, match="expected equal steps"):
        hillside.run()


@pytest.mark.long
def test_variants_on_dask_equal_their_lone_runs(hillside, scheduler, command, tmp_path):
    variants = {
        "late": {"applications": {"all": {"delay": 3}}},
        "grass": {
            "land_uses": {"bare": {"sub_units": {"sward": {"grass_cover": 1}}}},
            "applications": {"more": spray("diuron")},
        },
    }
    code, printed, _ = command(
        "ditches", hillside.save(variants=variants), "-o", tmp_path / "out.zarr", "--scheduler", scheduler
    )
    assert (code, printed.count("baseline")) == (0, 1)
    sweep = regional_model.open_run(tmp_path / "out.zarr")
    for name, keys in {"baseline": {}, **variants}.items():
        alone = hillside.run(**keys)
        for group, variable in (
            ("/", "pesticide_outflow"),
            ("hydrographs", "concentration"),
            ("elements", "share_of_load"),
        ):
            lone = alone[group][variable].sel(substance="x")
            np.testing.assert_array_equal(sweep[group][variable].sel(scenario=name, substance="x"), lone)
    assert sweep["pesticide_applied"].sel(substance="diuron").sum("time", skipna=False).to_numpy() == approx(
        [0, 0, 980], rel=0.01
    )


def test_a_variant_replaces_leaves_and_the_way_to_intercept_whole(hillside):
    base = {
        "land_uses": {"bare": {"leaf_area": {"04-01": 0, "07-01": 3}}},
        "applications": {"all": {"interception": 1}},
    }
    other = {"land_uses": {"bare": {"leaf_area": {"06-15": 0}}}, "applications": {"all": {"sprayer": "knapsack"}}}
    practice = read_ditch_file(hillside.save(**base, variants={"other": other}))[1]["other"]
    assert practice.land_uses["bare"].leaf_area == {"06-15": 0}
    assert interception(practice.applications["all"], 0.0) == 0  # there are no leaves to catch it


def test_the_example_is_what_its_generator_makes_and_is_labelled():
    made = runpy.run_path(PIPELINES / "vineyard/make_catchment.py")
    rain = pd.read_csv(PIPELINES / "vineyard/rain.csv", comment="#")["precipitation"]
    assert rain.to_numpy() == approx(made["make_weather"]()[0].to_numpy())
    fields = geopandas.read_file(PIPELINES / "vineyard/landscape.gpkg", layer="fields")
    assert fields.area.to_numpy() == approx(made["make_landscape"]()["fields"].area.to_numpy())
    assert regional_model.ditches(PIPELINES / "vineyard_variants.toml", dry_run=True).attrs["synthetic"]


@pytest.mark.long
def test_a_case_starts_from_a_regional_water_body(small_grid, pool, tmp_path):
    run = regional_model.run(small_grid, store := tmp_path / "run.zarr", scenario=PIPELINES / "herbicides.toml")
    zones = run["zones/water_bodies"].to_dataset().isel(time=-1, zone=0)
    with pytest.raises(InputError, match="is not the grid of"):
        regional_model.ditch_case(store, "any", tmp_path / "case")
    file = regional_model.ditch_case(store, str(zones["zone"].to_numpy()), tmp_path / "case", grid=small_grid)
    assert "SYNTHETIC" in file.read_text()
    case = regional_model.ditches(file).to_dataset().sum("time")
    assert case["precipitation"] == approx(float(zones["precipitation"]), rel=0.15)
    assert case["evaporation"] + case["transpiration"] == approx(float(zones["evapotranspiration"]), rel=0.3)
    assert case["pesticide_applied"].sel(substance="isoproturon") == approx(
        float(zones["pesticide_applied"].sel(substance="isoproturon")), rel=0.5
    )
    assert tomllib.loads(file.read_text())["substances"]["isoproturon"]["freundlich"] == 0.9
    for name, folder, message in (
        ("nowhere", "other", "has no zone 'nowhere'"),
        (str(zones["zone"].to_numpy()), "case", "not an empty folder"),
    ):
        with pytest.raises(InputError, match=message):
            regional_model.ditch_case(store, name, tmp_path / folder, grid=small_grid)
