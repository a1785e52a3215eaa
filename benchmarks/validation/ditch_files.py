"""Ditch files of a single bare field, for the cases that have exact solutions."""

from dataclasses import replace
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from benchmarks.files import model_file
from regional_model.config.ditches import BASELINE, read_ditch_file
from regional_model.events.ditches.catchment import Catchment
from regional_model.events.ditches.fields import FieldModel
from regional_model.events.ditches.run import prepare_all
from regional_model.events.ditches.soils import tabulate
from regional_model.inputs.sources import Sources

START = pd.Timestamp("2020-05-01")
# The classes' means of Carsel and Parrish 1988.
SOIL = {"bulk_density": 1.5, "organic_carbon": 1.0}
SAND = SOIL | {"saturated_water": 0.43, "residual_water": 0.045, "alpha": 14.5, "n": 2.68, "conductivity": 297.0}
LOAM = SOIL | {"saturated_water": 0.43, "residual_water": 0.078, "alpha": 3.6, "n": 1.56, "conductivity": 10.4}
CLAY = SOIL | {"saturated_water": 0.38, "residual_water": 0.068, "alpha": 0.8, "n": 1.09, "conductivity": 2.0}
MILD = {"tmin": 10, "tmax": 20, "radiation": 20}


def one_field(horizons: list[dict], rain: np.ndarray, step: int, pet: float = 0.0, **keys: Any) -> Catchment:
    """A hectare under `rain` in mm/h for each hour of whole days, with steps of so many minutes and `pet` in mm/d."""
    days, hours = pd.date_range(START, periods=len(rain) // 24), pd.date_range(START, periods=len(rain), freq="h")
    content = {
        "name": "",
        "run": {"start": days[0].date(), "end": days[-1].date(), "storm_step": step},
        "landscape": {"fields": {"file": "field.gpkg"}},
        "weather": {"rain": {"file": "rain.csv"}, "daily": {"file": "daily.csv"}},
        "soils": {"soil": {"horizons": horizons}},
        "land_uses": {"bare": {"leaf_area": 0, "ponding": 0}},
    }
    field = {"name": ["field"], "downstream": "outlet", "slope": 0.05, "land_use": "bare", "soil": "soil"}
    tables = {
        "rain": pd.DataFrame({"time": hours, "precipitation": rain}),
        "daily": pd.DataFrame({"date": pd.date_range(START, periods=len(days) + 1), "pet": pet} | MILD),
    }
    with model_file("ditches", content | keys, tables) as file:
        square = shapely.box(700_000, 6_600_000, 700_100, 6_600_100)
        geopandas.GeoDataFrame(field, geometry=[square], crs=2154).to_file(file.with_name("field.gpkg"))
        return prepare_all(*read_ditch_file(file), Sources(file))[0][BASELINE]


def with_linear_soil(catchment: Catchment, alphas: list[float], saturation: float) -> Catchment:
    """Saturation and conductivity are both exp(alpha h), with each horizon's alpha in 1/mm."""
    (model,), heads = catchment.models, -np.linspace(0, 12 / min(alphas), 2400)
    assert isinstance(model, FieldModel)
    curves = np.stack([tabulate(heads, np.exp(alpha * heads), np.exp(alpha * heads)) for alpha in alphas])
    (cells := model.columns["whole"].cells.copy())["saturation"] = saturation
    columns = {"whole": replace(model.columns["whole"], curves=curves, cells=cells)}
    return replace(catchment, models=[replace(model, columns=columns)])
