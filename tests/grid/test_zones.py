import numpy as np
import pytest
import shapely

from regional_model.errors import InputError
from tests.grid.toy import NORTH, SHAPE, WEST, box


def shares(toy, layer):
    toy.config["zones"] = {"test": layer}
    zones = toy.survey().zones["test"]
    assert (np.diff(zones["share_cell"]) >= 0).all()
    keys = zip(zones["zone"].values[zones["share_zone"]], zones["share_cell"].values, strict=True)
    return zones, {
        (str(zone), int(cell)): area / 1e4 for (zone, cell), area in zip(keys, zones["share_area"].values, strict=True)
    }


def test_polygons_have_exact_shares_and_report_what_is_covered(toy):
    features = [
        ("edge", box(-500, 0, 123, 1000)),
        ("parts", box(900, 900, 1100, 1000)),
        ("far", box(9000, 0, 9500, 100)),
        ("parts", box(9000, 0, 9200, 300)),
    ]
    zones, hectares = shares(toy, toy.polygons("zones.gpkg", features))
    assert hectares == pytest.approx({("edge", 0): 12.3, ("parts", 0): 1, ("parts", 1): 1}, rel=1e-12)
    np.testing.assert_allclose(zones["zone_area"], [623_000, 80_000])
    np.testing.assert_allclose(zones["covered_share"], [123 / 623, 0.25])


def test_a_share_is_what_lies_in_zone_and_region_alike(toy):
    toy.config["mesh"]["outline"] = toy.polygons("outline.gpkg", [("a", box(0, 0, 600, 1000))])
    _, hectares = shares(toy, toy.polygons("zones.gpkg", [("z", box(500, 0, 1000, 1000))]))
    assert hectares == pytest.approx({("z", 0): 10})


def test_a_self_crossing_polygon_in_degrees_is_repaired(toy):
    bow = shapely.Polygon([(WEST + x, NORTH - y) for x, y in [(100, 100), (900, 900), (900, 100), (100, 900)]])
    _, hectares = shares(toy, toy.polygons("zones.geojson", [("bow", bow)], "EPSG:4326"))
    assert hectares == pytest.approx({("bow", 0): 32}, rel=1e-3)


def test_a_raster_of_zones_is_exact_off_the_mesh(toy, monkeypatch):
    monkeypatch.setattr("regional_model.inputs.rasters.WINDOW_SIDE", 2)
    toy.raster("zones.tif", [[8, 7, 7, 7, -9999, 0]], size=300, west=WEST - 650)
    zones, hectares = shares(toy, {"file": "zones.tif"})
    assert hectares == pytest.approx({("7", 0): 16.5, ("0", 0): 4.5, ("0", 1): 4.5})
    np.testing.assert_allclose(zones["zone_area"], [90_000, 270_000])


def test_zones_that_all_miss_the_region_are_refused(toy):
    with pytest.raises(InputError, match=r"zones.gpkg: has no data in the region.*zones.test.crs"):
        shares(toy, toy.polygons("zones.gpkg", [("far", box(9000, 0, 9500, 100))]))


@pytest.mark.parametrize("name", ["region", "../up", "Upper", "zarr.json", "__x", ""])
def test_names_that_do_not_suit_a_store_are_refused(toy, name):
    toy.config["zones"] = {name: {"sub_basin_area": 1}}
    with pytest.raises(InputError, match=r"region.toml: zones: the (name|layer)"):
        toy.survey()


def comb(south, east):
    """All columns drain south, and the last row east."""
    directions = np.full(SHAPE, south)
    directions[-1] = east
    return directions


@pytest.mark.parametrize(("convention", "codes"), [("d8", (4, 1)), ("ldd", (2, 6))])
def test_sub_basins_lie_between_their_outlets(toy, convention, codes):
    toy.raster("flow.tif", comb(*codes))
    toy.text("outlets.csv", f"name,x,y\nupper,{WEST + 1450},{NORTH - 1950}\nlower,{WEST + 2950},{NORTH - 1950}\n")
    layer = {"outlets": "outlets.csv", "flow_directions": {"file": "flow.tif", "convention": convention}}
    _, hectares = shares(toy, layer)
    upper = {("upper", 0): 100, ("upper", 1): 50, ("upper", 3): 100, ("upper", 4): 50}
    assert hectares == upper | {("lower", 1): 50, ("lower", 2): 100, ("lower", 4): 50, ("lower", 5): 100}


def test_an_outlet_snaps_to_the_river_of_the_dem(toy):
    rows, columns = np.indices(SHAPE)
    toy.raster("dem.tif", 100 + 5.0 * np.abs(columns - 15) - 0.2 * rows)
    toy.text("outlets.csv", f"name,x,y\ngauge,{WEST + 1650},{NORTH - 950}\n")
    assert shares(toy, {"outlets": "outlets.csv"})[0]["zone_area"] == 14e4
    assert shares(toy, {"outlets": "outlets.csv", "snap_distance": 110})[0]["zone_area"] == 300e4
    toy.text("outlets.csv", "name,x,y\ngauge,6.3,49.5\n")
    with pytest.raises(InputError, match=r"outlets.csv, line 2.*'gauge'.*is outside"):
        toy.survey()


def test_sub_basins_of_a_target_area_tile_the_region(toy):
    toy.raster("flow.tif", comb(4, 1))
    zones, _ = shares(toy, {"sub_basin_area": 1.9, "flow_directions": {"file": "flow.tif"}})
    assert zones["zone_area"].values.tolist() == [2e6, 2e6, 2e6]


@pytest.mark.parametrize(("value", "message"), [(3, "3 at x = 4000550, y = 3001450 is none of"), (64, "into a loop")])
def test_bad_flow_directions_are_located(toy, value, message):
    directions = comb(4, 1)
    directions[5, 5] = value
    toy.raster("flow.tif", directions)
    with pytest.raises(InputError, match=message):
        shares(toy, {"sub_basin_area": 1, "flow_directions": {"file": "flow.tif"}})
