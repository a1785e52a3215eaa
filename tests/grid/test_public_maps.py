"""Maps as they are published, and as people have them: legends, units, CRSs, invalid polygons, and no DEM."""

import json

import numpy as np
import pyproj
import pytest
import shapely
from affine import Affine
from pytest import approx

from regional_model import InputError
from regional_model.inputs.legend import LEGENDS
from regional_model.inputs.tables import read_table
from tests.estate import Estate
from tests.grid.toy import CRS, NORTH, SHAPE, WEST, box

# The number of classes in each group of CORINE's second level.
CORINE = {11: 2, 12: 4, 13: 3, 14: 2, 21: 3, 22: 3, 23: 1, 24: 4, 31: 3, 32: 4, 33: 5, 41: 2, 42: 3, 51: 2, 52: 3}
PUBLISHED = {
    "corine": [10 * group + n + 1 for group, count in CORINE.items() for n in range(count)],
    "globcover": [11, 14, *range(20, 80, 10), *range(90, 230, 10)],
    "worldcover": [*range(10, 100, 10), 95, 100],
}
HOMOLOSINE = "+proj=igh +datum=WGS84"


def by_use(toy):
    return toy.patches().groupby("land_use")["hectares"].sum().to_dict()


def thirds(*values):
    return np.tile(np.repeat(values, 10), (SHAPE[0], 1))


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_legend_has_the_published_codes_in_their_order(name):
    assert list(dict.fromkeys(read_table(LEGENDS / f"{name}.csv", ["code"]).numbers("code"))) == PUBLISHED[name]


@pytest.mark.parametrize(
    ("name", "codes", "hole"),
    [
        ("corine", (211, 231, 512), 999),
        ("CORINE", (12, 18, 41), 48),
        ("globcover", (14, 140, 210), 230),
        ("worldcover", (40, 30, 80), 0),
    ],
)
def test_a_built_in_legend_reads_its_map_and_knows_its_holes(toy, name, codes, hole):
    toy.raster("cover.tif", values := thirds(*codes))
    toy.config["land_cover"]["legend"] = name
    assert by_use(toy) == {"cropland": 200, "grassland": 200, "water": 200}
    assert toy.assumed("built-in legend")
    values[5, 5] = hole
    toy.raster("cover.tif", values)
    with pytest.raises(InputError, match=r"has no data on 0\.01 km2"):
        toy.survey()


def test_a_wrong_legend_is_refused(toy):
    toy.config["land_cover"]["legend"] = "corrine"
    with pytest.raises(InputError, match="did you mean 'corine'"):
        toy.survey()
    toy.raster("cover.tif", thirds(211, 231, 40))
    toy.config["land_cover"]["legend"] = "worldcover"
    with pytest.raises(InputError, match=r"the class '211' at .* is not in .*worldcover\.csv, nor '231';"):
        toy.survey()


def test_the_whole_numbers_of_soilgrids_need_no_conversion(toy):
    toy.text("soils.csv", "soil,bottom,bdod,cec,cfvo,nitrogen,phh2o,soc,ocd\n1,100,135,182,95,160,64,175,250\n")
    x, y = pyproj.Transformer.from_crs(CRS, HOMOLOSINE, always_xy=True).transform(WEST, NORTH)
    for name, value in (("clay", 220), ("silt", 480)):
        toy.raster(f"{name}.tif", np.full((60, 60), value), 250, x - 7000, y + 7000, HOMOLOSINE)
    toy.config["soil"] |= {
        "units": "soilgrids",
        "texture": {name: {"file": f"{name}.tif"} for name in ("clay", "silt")},
    }
    layer = toy.survey().soils.isel(soil=0, layer=-1)
    expected = {"bottom": 1000, "bulk_density": 1.35, "cec": 18.2, "stones": 9.5, "organic_n": 1600, "ph": 6.4}
    expected |= {"organic_carbon": 1.75, "clay": 22, "silt": 48, "sand": 30}
    assert {name: float(layer[name]) for name in expected} == approx(expected)


def test_each_map_may_have_its_own_crs(toy):
    outline = toy.polygons("outline.gpkg", [("a", box(0, 0, 3000, 2000))], "EPSG:4326")
    toy.config["mesh"] = {"outline": outline, "crs": CRS}
    cover = [(1, box(-50, -50, 1000, 2050)), (2, box(1000, -50, 3050, 2050))]
    toy.config["land_cover"] |= toy.polygons("cover.shp", cover, "EPSG:31370")
    x, y = pyproj.Transformer.from_crs(CRS, 4326, always_xy=True).transform(WEST, NORTH)
    toy.raster(
        "soil.tif", np.full((99, 99), 2), crs="EPSG:4326", transform=Affine(1e-3, 0, x - 0.02, 0, -1e-3, y + 0.02)
    )
    assert by_use(toy) == approx({"cropland": 200, "grassland": 400}, abs=0.01)


BOW_TIE = shapely.Polygon([(WEST + x, NORTH - y) for x, y in ((0, 0), (2000, 2000), (2000, 0), (0, 2000))])
OVERLAPPING = shapely.MultiPolygon([box(0, 0, 1000, 2000), box(500, 0, 1500, 2000)])


@pytest.mark.parametrize(("shape", "area"), [(BOW_TIE, 2e6), (OVERLAPPING, 3e6)])
def test_an_invalid_polygon_keeps_its_land_and_is_declared(toy, shape, area):
    toy.config["zones"] = {"some": toy.polygons("zones.gpkg", [("sound", box(0, 0, 9, 9)), ("bad", shape)])}
    assert toy.survey().zones["some"].zone_area.values == approx([81, area])
    assert toy.assumed("Invalid polygons of zones.gpkg are repaired: 1, first the feature 2")


@pytest.mark.filterwarnings("ignore:Non closed ring")
def test_an_open_ring_is_closed(toy):
    geometry = {"type": "Polygon", "coordinates": [list(box(0, 0, 1000, 1000).exterior.coords)[:-1]]}
    toy.text("zones.geojson", json.dumps({"type": "Feature", "properties": {"name": "a"}, "geometry": geometry}))
    toy.config["zones"] = {"some": {"file": "zones.geojson", "attribute": "name", "crs": CRS}}
    assert toy.survey().zones["some"].zone_area.values == approx([1e6])


def without_dem(toy):
    slopes = toy.polygons("slopes.gpkg", [(2, box(0, 0, 1500, 2000)), (10, box(1500, 0, 3000, 2000))])
    toy.config["terrain"] = {"slope": slopes | {"unit": "%"}}


def test_a_slope_attribute_serves_without_a_dem(toy):
    without_dem(toy)
    cells = toy.survey().cells
    assert cells.slope.values == approx([0.02, 0.06, 0.1] * 2)
    assert (cells.area.sum(), cells.elevation.max(), cells.slope_length.mean()) == approx((6e6, 0, 400))
    assert toy.assumed("sea level") and toy.assumed("400 m long")
    toy.config["terrain"] |= {"elevation": 250, "slope_length": 80}
    cells = toy.survey().cells
    assert (cells.elevation.mean(), cells.slope_length.mean()) == approx((250, 80))
    assert not toy.assumed("Without a DEM")


def test_sub_basins_without_a_dem_need_flow_directions(toy):
    without_dem(toy)
    toy.text("outlets.csv", f"name,x,y\nend,{WEST + 50},{NORTH - 1950}\n")
    toy.config["zones"] = {"basins": {"outlets": "outlets.csv"}}
    with pytest.raises(InputError, match=r"zones\.basins\.flow_directions: is missing, and there is no DEM"):
        toy.survey()
    toy.raster("d8.tif", np.full(SHAPE, 4))
    toy.config["zones"]["basins"]["flow_directions"] = {"file": "d8.tif"}
    assert toy.survey().zones["basins"].zone_area.values == approx([100 * 2000])


def test_weather_is_not_corrected_to_an_unknown_height(tmp_path):
    without_dem(estate := Estate(tmp_path, years=2))
    estate.config["weather"]["temperature_gradient"] = -6
    estate.text("stations.csv", f"station,x,y,elevation\nhere,{WEST},{NORTH},100\n")
    with pytest.raises(InputError, match=r"weather\.temperature_gradient: needs the height of the land"):
        estate.grid()
    estate.config["terrain"]["elevation"] = 600
    assert estate.grid().cells.temperature_offset.values == approx(-3)
