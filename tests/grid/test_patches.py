import numpy as np
import pyproj
import pytest
import shapely
from affine import Affine

from regional_model.errors import InputError
from tests.grid.toy import CROPS, CRS, GRASS, LAKE, NORTH, SHAPE, TOWN, WEST, box


@pytest.fixture
def mixed(toy):
    """Cell 0: 60 ha of crops (40 on soil 2, 20 on soil 1), 30 of grass on soil 1, and 10 of town."""
    cover, soil = np.full(SHAPE, CROPS), np.ones(SHAPE)
    cover[:, 6:9], cover[:, 9], soil[:, :4] = GRASS, TOWN, 2
    toy.raster("cover.tif", cover)
    toy.raster("soil.tif", soil)
    return toy


def first_cell(toy, *columns):
    return [tuple(row) for row in toy.patches().query("cell == 0")[list(columns)].values]


@pytest.mark.parametrize(
    ("option", "expected"),
    [
        (1, [("cropland", "2", 100)]),
        (2, [("cropland", "2", 60), ("grassland", "1", 30), ("sealed", "1", 4), ("urban_green", "1", 6)]),
        (
            3,
            [
                ("cropland", "1", 20),
                ("cropland", "2", 40),
                ("grassland", "1", 30),
                ("sealed", "1", 4),
                ("urban_green", "1", 6),
            ],
        ),
    ],
)
def test_options_divide_a_cell_as_the_thesis_says(mixed, option, expected):
    mixed.config["mesh"]["unit_option"] = option
    assert first_cell(mixed, "land_use", "soil", "hectares") == expected


def test_option_4_divides_by_slope_and_the_others_average_it(toy):
    # Rows 0-3 fall 2 %, rows 5-19 fall 10 %, and row 4 lies on the break: 6 %.
    fall = np.cumsum([0] + [2] * 4 + [10] * 15)
    toy.raster("dem.tif", np.tile(300 - fall[:, None], 30))
    assert first_cell(toy, "slope") == [(pytest.approx(0.064),)]
    toy.config["mesh"] = {"unit_option": 4, "slope_classes": [0.03, 0.08]}
    np.testing.assert_allclose(first_cell(toy, "hectares", "slope"), [(40, 0.02), (10, 0.06), (50, 0.1)])


def test_only_soils_in_use_are_kept(mixed):
    assert mixed.survey().soils["soil"].values.tolist() == ["1", "2"]


def test_maps_of_different_resolutions_overlay_exactly(toy):
    cover = np.full((8, 12), CROPS)
    cover[0, 0] = GRASS
    toy.raster("cover.tif", cover, size=250)
    assert first_cell(toy, "land_use", "hectares") == [("cropland", 93.75), ("grassland", 6.25)]


@pytest.mark.parametrize("crs", [CRS, "EPSG:4326", "EPSG:32631"])
def test_polygons_in_any_crs_give_their_areas(toy, crs):
    features = [(CROPS, box(-500, -500, 3500, 2500)), (GRASS, box(0, 0, 250, 500))]
    toy.config["land_cover"] |= toy.polygons("cover.gpkg", features, crs)
    assert first_cell(toy, "land_use", "hectares") == [("cropland", 87.5), ("grassland", 12.5)]


def test_a_raster_in_degrees_gives_the_area_of_its_pixels(toy):
    longitude, latitude = pyproj.Transformer.from_crs(CRS, 4326, always_xy=True).transform(WEST + 1500, NORTH - 1000)
    cover = np.full((100, 100), CROPS)
    cover[45:55, 40:60] = GRASS
    toy.raster("cover.tif", cover, size=0.001, west=longitude - 0.05, north=latitude + 0.05, crs="EPSG:4326")
    grass = shapely.box(longitude - 0.01, latitude - 0.005, longitude + 0.01, latitude + 0.005)
    expected, _ = pyproj.Geod(ellps="GRS80").geometry_area_perimeter(grass)
    assert toy.patches().query("land_use == 'grassland'")["area"].sum() == pytest.approx(expected, rel=0.005)


def test_south_first_rows_give_the_same_patches(toy):
    cover = np.random.default_rng(0).integers(1, 5, SHAPE)
    toy.raster("cover.tif", cover)
    expected = toy.patches()
    toy.raster("cover.tif", cover[::-1], transform=Affine(100, 0, WEST, 0, 100, NORTH - 2000))
    assert toy.patches().equals(expected)


def test_the_region_file_supplies_a_crs_and_a_grid(toy):
    cover = np.random.default_rng(0).integers(1, 5, SHAPE)
    toy.raster("cover.tif", cover)
    expected = toy.patches()
    toy.raster("cover.tif", cover, size=7, west=5, north=5, crs=None)
    with pytest.raises(InputError, match=r"cover.tif: names no CRS.*land_cover.crs"):
        toy.survey()
    toy.config["land_cover"]["crs"] = CRS
    with pytest.raises(InputError, match=r"cover.tif: has no data in the region"):
        toy.survey()
    toy.config["land_cover"]["grid"] = {"west": WEST, "south": NORTH - 2000, "cell_size": 100}
    assert toy.patches().equals(expected)


def test_the_size_of_windows_changes_nothing(toy, monkeypatch):
    random = np.random.default_rng(0)
    toy.raster("dem.tif", random.uniform(100, 130, SHAPE))
    toy.raster("cover.tif", random.integers(1, 5, SHAPE))
    toy.raster("soil.tif", random.integers(1, 4, SHAPE))
    toy.config["mesh"] = {"unit_option": 4, "cell_size": 700}
    expected = toy.survey()
    monkeypatch.setattr("regional_model.grid.sampling.WINDOW_SAMPLES", 1)
    monkeypatch.setattr("regional_model.inputs.rasters.WINDOW_SIDE", 7)
    assert toy.survey().patches.equals(expected.patches)


def test_a_hole_is_named_or_filled_and_counted(toy):
    soil = np.ones(SHAPE)
    soil[:, 20:], soil[5:7, 22:25] = 2, -9999
    toy.raster("soil.tif", soil)
    with pytest.raises(InputError, match=r"soil.tif: has no data on 0.06 km2.*x = 4002250, y = 3001450 \(cell 2\)"):
        toy.survey()
    toy.config["soil"]["fill_holes"] = True
    toy.config["mesh"]["unit_option"] = 3
    assert toy.patches()["soil"].tolist() == list("112112")
    assert toy.assumed("soil.tif, 0.06 km2 inside the region")


def test_a_map_that_stops_short_is_filled_from_the_nearest_cell(toy):
    toy.raster("cover.tif", np.repeat([[CROPS, GRASS], [GRASS, LAKE]], 10, 0).repeat(10, 1))
    toy.config["land_cover"]["fill_holes"] = True
    assert toy.patches()["land_use"].tolist() == ["cropland", "grassland", "grassland", "grassland", "water", "water"]


@pytest.mark.parametrize("mark", [-9999, 77])
def test_towns_and_lakes_need_no_soil(toy, mark):
    cover, soil = np.full(SHAPE, CROPS), np.ones(SHAPE)
    cover[:10, :10], cover[:10, 10:20], soil[:10, :20] = LAKE, TOWN, mark
    toy.raster("cover.tif", cover)
    toy.raster("soil.tif", soil)
    assert set(toy.patches()["soil"]) == {"1"}
    assert toy.assumed("2 km2 under towns and water")


def test_maps_clipped_to_the_outline_are_enough(toy):
    circle = shapely.Point(WEST + 1500, NORTH - 1000).buffer(900)
    rows, columns = np.indices(SHAPE)
    inside = shapely.contains_xy(circle, WEST + 50 + 100 * columns, NORTH - 50 - 100 * rows)
    for name in ("dem.tif", "cover.tif", "soil.tif"):
        toy.raster(name, np.where(inside, 1, -9999))
    toy.config["mesh"]["outline"] = toy.polygons("outline.gpkg", [("a", circle)])
    assert toy.patches()["area"].sum() == pytest.approx(circle.area)
    assert toy.assumed("along the region's edge")


def test_an_unknown_class_is_named_unless_it_is_declared_a_hole(toy):
    cover = np.full(SHAPE, CROPS)
    cover[12, 13] = 44
    toy.raster("cover.tif", cover)
    with pytest.raises(InputError, match=r"cover.tif: the class '44' at x = 4001350, y = 3000750 .*legend.csv"):
        toy.survey()
    toy.config["land_cover"] |= {"nodata": 44, "fill_holes": True}
    assert set(toy.patches()["land_use"]) == {"cropland"}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,croplnad,1", r"line 2, column 'land_use' = 'croplnad'.*did you mean 'cropland'"),
        ("1,cropland,0.5\n1,grassland,0.4", r"line 2.*add up to 0.9"),
        ("1,cropland,\n1,grassland,", "add up to 2"),
        ("1,cropland,100", "from 0 to 1"),
    ],
)
def test_a_bad_legend_is_refused(toy, rows, message):
    toy.text("legend.csv", f"code,land_use,share\n{rows}\n")
    with pytest.raises(InputError, match=message):
        toy.survey()


def test_vector_files_that_cannot_serve_are_explained(toy):
    toy.config["land_cover"] |= toy.polygons("cover.gpkg", [(CROPS, box(0, 0, 3000, 2000))]) | {"attribute": "nam"}
    with pytest.raises(InputError, match=r"has no attribute 'nam'.*did you mean 'name'"):
        toy.survey()
    toy.config["land_cover"] |= toy.polygons("points.gpkg", [(CROPS, box(0, 0, 3000, 2000).centroid)])
    with pytest.raises(InputError, match="is a Point; expected polygons"):
        toy.survey()
    toy.config["mesh"] = {"crs": CRS, "outline": {"file": "cover.gpkg", "crs": "EPSG:4326"}}
    with pytest.raises(InputError, match=r"coordinate 4003000, but its CRS .* is in degrees"):
        toy.survey()
