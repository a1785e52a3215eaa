import numpy as np
import pyproj
import pytest
import rioxarray  # noqa: F401
import shapely

from regional_model.errors import InputError
from regional_model.grid.mesh import cell_areas
from regional_model.inputs.pixels import Pixels
from tests.grid.toy import CRS, NORTH, SHAPE, WEST


def test_cells_of_a_triangle_have_exact_areas(toy):
    triangle = shapely.Polygon([(WEST, NORTH), (WEST + 3000, NORTH), (WEST, NORTH - 2000)])
    toy.config["mesh"]["outline"] = toy.polygons("outline.gpkg", [("a", triangle)])
    landscape = toy.survey()
    assert landscape.cells["cell"].values.tolist() == [0, 1, 2, 3, 4]
    np.testing.assert_allclose(landscape.cells["area"] / 1e6, [1, 11 / 12, 1 / 3, 2 / 3, 1 / 12], rtol=1e-11)
    np.testing.assert_allclose(landscape.patches["area"], landscape.cells["area"], rtol=1e-12)


def test_cell_areas_equal_a_plain_intersection_with_every_cell():
    random = np.random.default_rng(1)
    shape = shapely.union_all(shapely.buffer(shapely.points(random.uniform(4, 33, (12, 2))), 4))
    shape = shape.difference(shapely.Point(20, 20).buffer(3))
    squares = Pixels(pyproj.CRS(CRS), 0, 37, 1, 37, 53)
    x, y = squares.centres(np.arange(37 * 53))
    expected = shapely.intersection(shape, shapely.box(x - 0.5, y - 0.5, x + 0.5, y + 0.5))
    cells, area = cell_areas(shape, squares)
    assert cells.tolist() == np.flatnonzero(shapely.area(expected) > 0).tolist()
    np.testing.assert_allclose(area, shapely.area(expected)[cells], atol=1e-12)


def test_without_an_outline_the_region_is_the_valid_dem(toy):
    dem = np.full(SHAPE, 100.0)
    dem[:10, :15] = -9999
    toy.raster("dem.tif", dem)
    cells = toy.survey().cells
    assert cells["area"].to_series().to_dict() == {1: 5e5, 2: 1e6, 3: 1e6, 4: 1e6, 5: 1e6}


def test_any_cell_size_and_origin_keep_the_area(toy):
    toy.config["mesh"] = {"cell_size": 777, "origin": [WEST + 13, NORTH]}
    landscape = toy.survey()
    assert landscape.mesh["x"][0] == WEST + 13 - 777 / 2
    assert landscape.patches["area"].sum() == pytest.approx(6e6, rel=1e-12)


def test_a_gis_library_finds_the_mesh_where_it_is(toy):
    landscape = toy.survey()
    assert landscape.mesh.rio.crs.to_epsg() == 3035
    assert landscape.mesh.rio.bounds() == (WEST, NORTH - 2000, WEST + 3000, NORTH)
    assert landscape.mesh["y"].values.tolist() == [NORTH - 500, NORTH - 1500]


def test_the_centre_of_the_projection_has_its_defined_position(toy):
    for name in ("dem.tif", "cover.tif", "soil.tif"):
        toy.raster(name, np.ones((10, 10)), west=4_320_500, north=3_210_500)
    cells = toy.survey().cells
    assert (cells["latitude"].item(), cells["longitude"].item()) == pytest.approx((52, 10))


@pytest.mark.parametrize(
    ("mesh", "message"),
    [
        ({"crs": "EPSG:4326"}, "mesh.crs: WGS 84 is not projected in metres"),
        ({"crs": "EPSG:2263"}, "not projected in metres"),
        ({"crs": "EPSG:3857"}, r"2\.4\d times their size"),
        ({"crs": "Lambert"}, "mesh.crs: 'Lambert' is no known CRS"),
        ({"crs": 'LOCAL_CS["site",UNIT["metre",1]]'}, "is no known CRS of a map"),
        ({"outline": {"file": "lost.gpkg"}}, "mesh.outline.file: no file 'lost.gpkg'"),
        ({"outline": {"file": "legend.csv"}}, "legend.csv, line 1: no column 'x'"),
        ({"slope_classes": [0.1, 0.05]}, "must ascend"),
        ({"slope_classes": [0.1]}, "slope_classes goes with unit_option = 4, not 2"),
    ],
)
def test_a_bad_mesh_is_refused(toy, mesh, message):
    toy.config["mesh"] = mesh
    with pytest.raises(InputError, match=message):
        toy.survey()
