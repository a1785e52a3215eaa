import numpy as np
import pytest

from regional_model.errors import InputError
from tests.grid.toy import SHAPE, box


@pytest.fixture
def layered(toy):
    """Loess on chalk in the western 1600 m, and slate beyond."""
    features = [("plateau", box(0, 0, 1600, 2000)), ("upland", box(1600, 0, 3000, 2000))]
    toy.config["subsoil"] = toy.polygons("geology.gpkg", features) | {"table": "geology.csv"}
    toy.text(
        "geology.csv", "geology,material,thickness,conductivity\nplateau,loess,8,\nplateau,chalk,,3e-6\nupland,slate,,"
    )
    return toy


def test_columns_take_materials_unless_overridden(layered):
    layered.config["subsoil"]["water_table_depth"] = 20
    assert layered.patches()["geology"].tolist() == ["plateau", "plateau", "upland"] * 2
    subsoils = layered.survey().subsoils
    np.testing.assert_array_equal(subsoils["thickness"], [[8, np.inf], [np.inf, np.nan]])
    np.testing.assert_array_equal(subsoils["conductivity"], [[1e-7, 3e-6], [2.6e-9, np.nan]])
    np.testing.assert_array_equal(subsoils["lateral_conductivity"], subsoils["conductivity"])
    assert subsoils["effective_porosity"][0, 0] == 0.09
    assert layered.assumed("10 mg/l of nitrate")


def test_a_mapped_water_table_is_averaged_over_the_main_geology(layered):
    layered.raster("depth.tif", np.where(np.indices(SHAPE)[1] < 16, 2500, 400))
    layered.config["subsoil"]["water_table"] = {"file": "depth.tif", "unit": "cm"}
    assert layered.patches()["water_table_depth"].tolist() == [25, 25, 4] * 2
    layered.raster("depth.tif", np.full(SHAPE, 10_150))
    with pytest.raises(InputError, match=r"depth.tif is 101.5 m deep at x = 4000500.*at most 100 m below the soil"):
        layered.survey()


def test_the_water_table_may_go_by_geology(layered):
    with pytest.raises(InputError, match="no water_table_depth for the geology 'plateau'"):
        layered.survey()
    layered.text("geology.csv", "geology,material,water_table_depth\nplateau,chalk,30\nupland,slate,6")
    assert layered.patches()["water_table_depth"].tolist() == [30, 30, 6] * 2


def test_a_default_column_is_declared(toy):
    assert set(toy.patches()["water_table_depth"]) == {10}
    assert toy.assumed("The subsoil is 3 m of weathered rock on sandstone")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,chalc,,", r"line 2, column 'material' = 'chalc'.*did you mean 'chalk'"),
        ("a,loess,,\na,chalk,,", r"line 2, column 'thickness' is blank"),
        ("a,loess,5,", "leave its thickness blank"),
        ("a,loess,,9", r"'effective_porosity' = '9'"),
        ("a,loess,,\nb,chalk,,", "subsoil.file: is missing"),
    ],
)
def test_a_bad_geology_table_is_refused(toy, rows, message):
    toy.config["subsoil"] = {"table": "geology.csv", "water_table_depth": 9}
    toy.text("geology.csv", f"geology,material,thickness,effective_porosity\n{rows}\n")
    with pytest.raises(InputError, match=message):
        toy.survey()
