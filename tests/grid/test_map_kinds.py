"""Tables of points, maps of shares, slope and texture, classes, conditions and rotation maps."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from regional_model import InputError
from tests.grid.toy import CRS, NORTH, SHAPE, WEST, box


def points(estate, **columns):
    rows, across = np.divmod(np.arange(6), 3)
    table = pd.DataFrame({"X": WEST + 500 + 1000 * across, "Y": NORTH - 500 - 1000 * rows} | columns)
    table[::-1].to_csv(estate.folder / "points.csv", index=False)
    return {name: {"file": "points.csv", "attribute": name, "crs": CRS} for name in columns}


def survey(estate):
    grid = estate.grid()
    return grid, grid.units.to_dataframe().groupby(["cell", "land_use"]).area.sum() / 1e4


def test_a_table_of_points_gives_height_slope_and_shares_of_cover(estate):
    maps = points(
        estate, z=[1, 2, 3, 4, 5, 6], slope=45, arable=[50, 30, 100, 100, 100, 0], town=[50, 30, 0, 0, 0, 100]
    )
    estate.text("legend.csv", "code,land_use\narable,cropland\ntown,sealed\n")
    estate.config["terrain"] = maps["z"] | {"slope": maps["slope"] | {"unit": "degrees"}}
    estate.config["land_cover"] = {"legend": "legend.csv", "shares": {name: maps[name] for name in ("arable", "town")}}
    grid, hectares = survey(estate)
    assert grid.cells.elevation.values == approx([1, 2, 3, 4, 5, 6])
    assert grid.cells.slope.values == approx(1)
    assert hectares[:, "cropland"].values == approx([50, 50, 100, 100, 100])
    assert any("On 1 km2 the shares" in sentence for sentence in grid.attributes["assumptions"])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,0,1\n1000,0,1\n2000,0,1\n3300,0,1\n0,1000,1\n", "line 5, column 'x' = '3300': is off the lattice"),
        ("0,0,1\n1000,0,1\n0,0,2\n", "line 4.*repeats an earlier point"),
        ("0,0,1\n", "fewer than two points"),
    ],
)
def test_points_off_a_lattice_are_refused(estate, rows, message):
    estate.text("points.csv", f"x,y,z\n{rows}")
    estate.config["terrain"] = {"file": "points.csv", "attribute": "z", "crs": CRS}
    with pytest.raises(InputError, match=message):
        estate.grid()


def test_a_legend_may_differ_by_zone(estate):
    estate.text("legend.csv", "code,zone,land_use,share\n1,,cropland,\n1,west,grassland,0.7\n1,west,cropland,0.3\n")
    estate.config["land_cover"]["zones"] = "sides"
    assert survey(estate)[1][:, "grassland"].to_dict() == approx({0: 70, 3: 70})


def test_blank_textures_come_from_maps(estate):
    estate.text("soils.csv", "soil,bottom,sand,clay\n1,300,,\n1,1000,80,5\n")
    estate.raster("clay.tif", np.where(np.indices(SHAPE)[1] < 10, 104, 300))
    estate.raster("silt.tif", np.full(SHAPE, 60))
    estate.config["soil"]["texture"] = {"clay": {"file": "clay.tif", "unit": "g/kg"}, "silt": {"file": "silt.tif"}}
    soils = estate.grid().soils
    assert soils.sand.values[:, [0, -1]] == approx(np.array([[30, 80], [10, 80]]))
    estate.raster("silt.tif", np.full(SHAPE, 90))
    with pytest.raises(InputError, match=r"soil\.texture: silt and clay add up to at most 120 %"):
        estate.grid()


def test_classes_group_a_maps_values_and_a_condition_chooses_polygons(estate):
    parts = [("a", box(0, 0, 1000, 2000)), ("b", box(1000, 0, 3000, 2000)), ("c", box(8000, 0, 9000, 2000))]
    layer = estate.polygons("parts.gpkg", parts)
    estate.text("classes.csv", "code,class\na,2\nb,3\nc,2\nd,2\n")
    estate.config["zones"] = {"grouped": layer | {"classes": "classes.csv"}, "some": layer | {"where": "name <> 'a'"}}
    estate.config["soil"] |= layer | {"classes": "classes.csv"}
    grid = estate.grid()
    assert grid.zones["grouped"].covered_share.to_series().to_dict() == approx({"2": 0.5, "3": 1})
    assert grid.zones["some"].zone.values.tolist() == ["b"]
    assert any(sentence.endswith("are left out: d.") for sentence in grid.attributes["assumptions"])
    assert grid.soils.soil.values.tolist() == ["2", "3"]
    estate.config["zones"]["some"]["where"] = "nom <> 'a'"
    with pytest.raises(InputError, match=r"check zones\.some\.where"):
        estate.grid()


def test_a_map_gives_rotations_and_leaves_other_land_its_own(estate):
    estate.raster("rotations.tif", np.where(np.indices(SHAPE)[1] < 5, 9, 7))
    estate.text("rotations.csv", "code,land_use,rotation\n9,cropland,continuous_maize\n7,,\n")
    estate.config["rotation_map"] = {"file": "rotations.tif", "legend": "rotations.csv"}
    grid = estate.grid()
    rotation = grid.histories.rotation.values[grid.units.history]
    assert (grid.units.area.to_series().groupby(rotation).sum() / 1e4).to_dict() == approx(
        {"continuous_maize": 100, "beet_wheat_barley": 500}
    )
    estate.text("rotations.csv", "code,land_use,rotation\n9,cropland,meadow\n7,,\n")
    with pytest.raises(InputError, match=r"rotation_map\.legend: in 'meadow', there is nothing to mow"):
        estate.grid()


@pytest.mark.parametrize(
    ("section", "keys", "message"),
    [
        ("soil", {"table": "soils.csv", "classes": "codes.csv"}, "classes describes a map, but file is missing"),
        ("subsoil", {"table": "rock.csv", "classes": "codes.csv"}, "classes describes a map, but file is missing"),
        ("soil", {"table": "soils.csv", "fill_holes": True}, "fill_holes describes a map, but file is missing"),
        ("terrain", {"file": "dem.tif", "slope_length": 100, "channel_area": 2}, "slope_length, or channel_area"),
    ],
)
def test_a_key_that_would_have_no_effect_is_refused(estate, section, keys, message):
    estate.config[section] = keys
    with pytest.raises(InputError, match=f"{section}.*{message}"):
        estate.survey()
