import numpy as np
import pandas as pd
import pytest

import regional_model
from tests.toml_files import write_toml

NOON = {"air_temperature": 20.0, "relative_humidity": 0.6, "wind_speed": 3.0, "global_radiation": 600.0}
NOON |= {"net_radiation": 400.0, "precipitation": 0.0}
FILE = {
    "name": "Wheat",
    "synthetic": True,
    "site": {"reference_height": 2.0, "latitude": 48.0},
    "weather": {"file": "weather.csv"},
    "crop": {"height": 0.6, "leaf_area_index": 3.0},
    "soil": {"deep_temperature": 15.0},
}


def given(keys):
    if isinstance(keys, list):
        return [given(one) if isinstance(one, dict) else one for one in keys]
    return {
        key: given(value) if isinstance(value, dict | list) else value
        for key, value in keys.items()
        if value is not None
    }


@pytest.fixture
def write_crop(tmp_path):
    """Wheat under a steady, synthetic noon from 1 May 2001, with other columns and keys. None takes one away."""

    def write(columns=(), steps=4, minutes=30, **tables):
        times = pd.date_range("2001-05-01", periods=steps, freq=f"{minutes}min", name="time")
        hours = (np.arange(steps) + 0.5) * minutes / 60
        weather = {name: v(hours) if callable(v) else v for name, v in given(NOON | dict(columns)).items()}
        pd.DataFrame(weather, times).to_csv(tmp_path / "weather.csv")
        config = given(FILE | {key: FILE[key] | keys if key in FILE else keys for key, keys in tables.items()})
        return write_toml(tmp_path / "crop.toml", config)

    return write


@pytest.fixture
def run_crop(write_crop):
    return lambda *arguments, **keys: regional_model.canopy(write_crop(*arguments, **keys)).to_dataset()
