import numpy as np
import pyproj
import pytest

from regional_model.errors import InputError
from regional_model.grid.terrain import ls_factor
from tests.grid.toy import CRS, NORTH, SHAPE, WEST, box


@pytest.mark.parametrize(
    ("percent", "feet", "expected"), [(9, 72.6, 1.0), (10, 100, 1.37), (6, 300, 1.17), (16, 400, 5.68)]
)
def test_ls_factor_matches_the_usle_handbook(percent, feet, expected):
    """Wischmeier and Smith 1978, table 3. Their exponent rises in steps, and their slope is a sine."""
    assert ls_factor(percent / 100, feet * 0.3048) == pytest.approx(expected, rel=0.05)


def test_ls_factor_of_a_gentle_slope():
    # exponent = 0.003 / (0.01 + 0.12482) + 0.2 = 0.22225; 10 ** 0.22225 = 1.6682; times 0.117141
    assert ls_factor(0.01, 221) == pytest.approx(0.19542, rel=1e-4)


@pytest.mark.parametrize("size", [5, 25, 100, 500])
def test_a_plane_has_its_slope_at_any_resolution(toy, size):
    south, east = (np.indices((2000 // size, 3000 // size)) + 0.5) * size
    toy.raster("dem.tif", 200 + 0.03 * east - 0.04 * south, size=size)
    cells = toy.survey().cells
    np.testing.assert_allclose(cells["slope"], 0.05, rtol=0.01)
    np.testing.assert_allclose(cells["elevation"], [195, 225, 255, 155, 185, 215], atol=0.2)


def test_a_dem_in_degrees_and_feet_gives_the_same_plane(toy):
    to_degrees = pyproj.Transformer.from_crs(CRS, 4326, always_xy=True)
    west, north = np.add(to_degrees.transform(WEST, NORTH), (-0.03, 0.03))
    rows, columns = np.indices((100, 140)) + 0.5
    x, y = to_degrees.transform(west + 0.0008 * columns, north - 0.0008 * rows, direction="INVERSE")
    toy.raster("dem.tif", (400 + 0.03 * (x - WEST) + 0.04 * (y - NORTH)) / 0.3048, 0.0008, west, north, "EPSG:4326")
    toy.config["terrain"]["unit"] = "ft"
    with pytest.raises(InputError, match=r"mesh.crs: WGS 84, the CRS of .*dem.tif, is not projected"):
        toy.survey()
    toy.config["mesh"]["outline"] = {"file": "soil.tif"}
    cells = toy.survey().cells
    np.testing.assert_allclose(cells["slope"], 0.05, rtol=0.01)
    np.testing.assert_allclose(cells["elevation"], [395, 425, 455, 355, 385, 415], atol=0.5)


def test_slopes_run_from_divide_to_channel(toy):
    # Valleys 550 m apart run south. Their sides are five pixels of 50 m long.
    rows, columns = np.indices((40, 55))
    toy.raster("dem.tif", 100 + 5.0 * np.abs(columns % 11 - 5) - 0.2 * rows, size=50)
    toy.config["terrain"] = {"file": "dem.tif", "channel_area": 2}
    cells = toy.survey().cells
    np.testing.assert_allclose(cells["slope_length"][:3], 250)
    assert not toy.assumed("long everywhere")


def test_a_coarse_dem_cannot_give_slope_length(toy):
    toy.raster("dem.tif", np.full((4, 6), 100), size=500)
    del toy.config["terrain"]["slope_length"]
    assert set(toy.survey().cells["slope_length"].values) == {400}
    assert toy.assumed("Slopes are 400 m long")
    toy.config["terrain"]["slope_length"] = 60
    assert set(toy.survey().cells["slope_length"].values) == {60}


def test_an_undeclared_hole_is_refused_inside_and_ignored_outside(toy):
    dem = np.full(SHAPE, 100.0)
    dem[:, 20:] = -9999
    toy.raster("dem.tif", dem, nodata=None)
    with pytest.raises(InputError, match=r"dem.tif: -9999 m at x = 4002050.*terrain.nodata"):
        toy.survey()
    toy.config["mesh"]["outline"] = toy.polygons("outline.gpkg", [("a", box(0, 0, 2000, 2000))])
    assert toy.survey().cells["slope"].max() == 0


def test_a_void_in_the_dem_is_named_or_filled(toy):
    dem = 300 - 5.0 * np.indices(SHAPE)[0]
    dem[4:6, 4:6] = -3.4e38
    toy.raster("dem.tif", dem)
    toy.config["mesh"]["outline"] = {"file": "soil.tif"}
    del toy.config["terrain"]["slope_length"]
    with pytest.raises(InputError, match=r"dem.tif: has no data on 0.04 km2"):
        toy.survey()
    toy.config["terrain"]["fill_holes"] = True
    cells = toy.survey().cells
    np.testing.assert_allclose(cells["slope"], 0.05)
    assert np.isfinite(cells["ls_factor"]).all()
