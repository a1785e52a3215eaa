"""Stepping a region from outside."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import regional_model
from regional_model import InputError
from regional_model.bmi import RegionBmi

# It crosses a new year on which a measure divides the units, with a substance in the soil.
SCENARIO = """
run = { start = 1992-12-01, end = 1993-01-31, spin_up_years = 1 }
outputs.frequency = "day"
pesticides.diuron = { dose = 1000, land_uses = ["cropland"], date = "11-15" }
measures.fertiliser = { start = 1993-01-01, n_factor = 0.5, adoption = 0.5 }
"""


@pytest.fixture
def coupling(small_grid, tmp_path):
    (tmp_path / "scenario.toml").write_text(SCENARIO)
    (file := tmp_path / "coupling.toml").write_text(f'region = "{small_grid}"\nscenarios = ["scenario.toml"]')
    return file


def test_each_day_has_the_bits_of_a_batch_run(coupling, small_grid, pool, tmp_path):
    run = regional_model.run(small_grid, tmp_path / "run.zarr", scenario=tmp_path / "scenario.toml")
    cells = run["cells"].to_dataset().sortby("y").sel(substance="diuron").load()
    (model := RegionBmi()).initialize(str(coupling))
    assert model.get_grid_origin(0, np.empty(2)).tolist() == [cells["y"][0], cells["x"][0]]
    assert np.isnan(model.get_value_ptr("recharge")).all()
    names = ("recharge", "n_to_groundwater", "soil_water", "sediment_yield", "soil_pesticide__diuron")
    views = {name: model.get_value_ptr(name) for name in names}
    for day in range(62):
        model.update()
        for name, view in views.items():
            np.testing.assert_array_equal(view, cells[name.partition("__")[0]][day].to_numpy().ravel(), name)
    assert np.nanmax(views["soil_pesticide__diuron"]) > 0
    with pytest.raises(InputError, match="expected a whole day from 62 to 62"):
        model.update()
    with pytest.raises(InputError, match="cannot be set"):
        model.set_value("recharge", views["recharge"])


def test_it_passes_the_bmi_tester(small_grid, tmp_path):
    (tmp_path / "short.toml").write_text("run = { start = 1992-12-01, end = 1992-12-31, spin_up_years = 0 }")
    (tmp_path / "coupling.toml").write_text(f'region = "{small_grid}"\nscenarios = ["short.toml"]')
    words = "regional_model.bmi:RegionBmi", "--root-dir", tmp_path, "--config-file", "coupling.toml"
    own = os.environ | {"PYTEST_DEBUG_TEMPROOT": str(tmp_path)}  # or its pytest would tidy up after earlier ones
    own["PYTEST_ADDOPTS"] = "-o empty_parameter_set_mark=skip"  # it finds our settings, and we have no inputs to set
    program = Path(sys.executable).with_name("bmi-test")
    done = subprocess.run([program, *words], cwd=tmp_path, env=own, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    assert " passed" in done.stdout
