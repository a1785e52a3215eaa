import runpy

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import regional_model
from benchmarks.files import PIPELINES
from regional_model import InputError
from tests.engine.stores import read, worst_residual

GRIGNON = PIPELINES / "grignon.toml"
SPRAY = {"substance": "chlorothalonil", "time": "2001-05-01T00:10", "dose": 800}
ESTIMATED = {"net_radiation": None, "global_radiation": 250}


def test_the_command_writes_a_store_that_closes_and_a_plot(command, tmp_path):
    code, printed, _ = command("canopy", GRIGNON, "-o", tmp_path / "out.zarr")
    assert code == 0
    for words in ("SYNTHETIC data", "chlorothalonil", "left on the leaves", "856.00"):
        assert words in printed
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")
    stored = read(tmp_path / "out.zarr")
    assert stored.attrs["complete"]
    assert stored.attrs["configuration"]["substances"]["chlorothalonil"]["vapour_pressure"] == 7.7e-5
    assert max(worst_residual(stored.to_dataset(), budget) for budget in ("water", "pesticide")) < 1e-9
    assert all({"units", "long_name"} <= values.attrs.keys() for values in stored.data_vars.values())
    opened = regional_model.open_run(tmp_path / "out.zarr")
    xr.testing.assert_equal(opened.to_dataset(), regional_model.canopy(GRIGNON).to_dataset())

    code, _, error = command("canopy", GRIGNON, "-o", tmp_path / "out.zarr")
    assert (code, "--overwrite" in error) == (2, True)


def test_without_applications_there_is_only_the_microclimate(command, write_crop, tmp_path):
    code, printed, _ = command("canopy", write_crop(), "-o", tmp_path / "out.zarr")
    assert (code, "Pesticide" in printed) == (0, False)
    assert set(read(tmp_path / "out.zarr").dims) == {"time"}


def test_grignons_weather_is_what_its_script_makes():
    made = runpy.run_path(str(GRIGNON.parent / "grignon/make_weather.py"))["generate"]()
    assert pd.read_csv(GRIGNON.parent / "grignon/weather.csv", comment="#", index_col=0).values == approx(made.values)


def test_other_units_and_forms_of_humidity_give_the_same(run_crop):
    expected = run_crop().leaf_temperature.values
    weather = {"relative_humidity": None, "vapour_pressure": 14.0297, "wind_speed": 10.8, "net_radiation": 0.4}
    units = {"vapour_pressure": "hPa", "wind_speed": "km/h", "net_radiation": "kW/m**2"}
    assert run_crop(weather, weather={"units": units}).leaf_temperature.values == approx(expected, abs=1e-4)


def test_a_crop_may_grow_in_the_weathers_table(run_crop):
    growing = {"leaf_area_index": [1, 2, 3, 4], "crop_height": [0.2, 0.4, 0.6, 0.8], "deep_temperature": 15}
    keys = {"crop": {"height": None, "leaf_area_index": None}, "soil": {"deep_temperature": None}}
    run = run_crop(growing, **keys, processes={"stability": False}, applications=[SPRAY | {"time": "2001-05-01T00:40"}])
    height = np.array(growing["crop_height"])
    assert run.friction_velocity.values == approx(0.41 * 3 / np.log((2 - height * 2 / 3) / (0.123 * height)))
    assert run.pesticide_to_soil.sum() == approx(800 * 0.98 * np.exp(-1))


def test_what_is_estimated_or_bounded_is_listed(run_crop):
    weather = {"net_radiation": None, "global_radiation": [-3] * 20 + [500] * 28, "relative_humidity": [1.02, 0.8] * 24}
    run = run_crop(weather | {"air_temperature": -2}, 48, soil={"deep_temperature": None})
    told = " ".join(run.assumptions)
    for words in ("as 0 in 20 of 48", "saturated in 24 of 48", "is estimated", "-2.0 degC", "capacity", "freezes"):
        assert words in told


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"applications": [SPRAY | {"dose": -1}]}, r"crop.toml: applications.0.dose = -1"),
        (
            {"applications": [SPRAY | {"substance": "clorothalonil"}]},
            r"0.substance = 'clorothalonil'.*'chlorothalonil'",
        ),
        ({"applications": [SPRAY | {"time": "2001-05-01T02:00"}]}, r"0.time: is 2001-05-01 02:00:00; expected one in"),
        ({"applications": [SPRAY | {"time": "2001-04-30"}]}, r"0.time: is 2001-04-30"),
        ({"applications": [SPRAY | {"time": "2001-05-01T01:00+02:00"}]}, r"0.time = .*timezone"),
        ({"substances": {"diuron": {"foliar_half_life": -3}}}, r"substances.diuron.foliar_half_life = -3"),
        ({"columns": {"precipitation": [0, 0, -0.2, 0]}}, r"weather.csv, line 4, column 'precipitation' = '-0.2'"),
        ({"columns": {"air_temperature": 293}}, r"'air_temperature' = '293': expected a number from -40 to 55"),
        ({"columns": {"relative_humidity": 60}}, r"'relative_humidity' = '60'"),
        ({"columns": {"relative_humidity": None}}, r"one column of humidity"),
        ({"columns": {"vapour_pressure": 1}}, r"one column of humidity"),
        ({"columns": {"relative_humidity": None, "vapour_pressure": 3}}, r"3 kPa at 2001-05-01 00:00:00.*2.34"),
        ({"columns": {"diuron_in_air": 1}}, r"unknown column 'diuron_in_air'"),
        ({"columns": {"leaf_area_index": 2}}, r"crop.leaf_area_index: is 3, but the weather has"),
        ({"columns": ESTIMATED}, r"covers 2 h; expected 24"),
        ({"columns": ESTIMATED, "site": {"latitude": None}}, r"site.latitude: is needed"),
        ({"columns": ESTIMATED, "steps": 48, "site": {"latitude": -60}}, r"averages 250 W/m2.*site.latitude"),
        ({"columns": ESTIMATED | {"global_radiation": 0.45}, "steps": 48}, r"averages 0.45 W/m2.*its unit"),
        ({"columns": {"net_radiation": -200, "wind_speed": 0}, "soil": {"heat_capacity": 0}}, r"-200 W/m2 at 2001"),
        ({"minutes": 180}, r"steps of 180 min; expected an hour or less"),
        ({"weather": {"units": {"air_temperature": "degF"}}}, r"weather.units.air_temperature: is 'degF'"),
        ({"crop": {"height": None}}, r"crop.height: is missing"),
        ({"crop": {"height": 2.5}}, r"height is 2.5 m; expected less than site.reference_height, 2 m"),
        ({"crop": {"roughness": 0.3}}, r"plus roughness is 0.7 m; expected less than the crop's height, 0.6 m"),
        ({"crop": {"height": 0.05}, "soil": {"roughness": 0.05}}, r"soil.roughness is 0.05 m"),
        ({"crop": {"leaf_with": 0.1}}, r"unknown key crop.leaf_with; did you mean 'leaf_width'"),
        ({"soil": {"wilting_point": 0.3}}, r"soil: wilting_point = 0.3 is not below field_capacity = 0.25"),
        ({"soil": {"initial_moisture": 0.3}}, r"soil: initial_moisture = 0.3"),
        ({"soil": {"field_capacity": 0.4}}, r"0.52 m3/m3; expected at most the porosity"),
        ({"soil": {"initial_moisture": 0.1000001}}, r"soil: dries out at 2001-05-01 00:00"),
        ({"processes": {"boundary_layer": 4}}, r"processes.boundary_layer = 4"),
        ({"processes": {"pesticide_layer": "A", "layer_thickness": 1}}, r"layer_thickness = 1 counts only with"),
    ],
)
def test_bad_input_is_located(run_crop, keys, message):
    with pytest.raises(InputError, match=message):
        run_crop(**keys)
