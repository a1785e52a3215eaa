"""One trial, as a task: the land if its parameters are new, the waters, and the misfit."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
import xarray as xr

from regional_model.analysis.scores import pair_up, score_pairs, simulated_series
from regional_model.analysis.skill import skill
from regional_model.config.calibration import Period, Target, extent
from regional_model.config.scenario import Scenario
from regional_model.engine.grids import worker_farms, worker_grid
from regional_model.engine.land import simulate_land
from regional_model.engine.timeline import Timeline
from regional_model.inputs.observations import as_rows
from regional_model.measures.changes import Changes
from regional_model.store.location import Location
from regional_model.waters.routing import route_waters

UNDEFINED = 1e6  # the misfit of a series that has no score, such as that of a dry river
_thread = threading.local()


@dataclass(frozen=True)
class Setting:
    """What trials share."""

    grid: Location
    digest: str
    timeline: Timeline


def measured_in(rows: pd.DataFrame, period: Period) -> pd.DataFrame:
    inside = [rows["date"].between(pd.Timestamp(years.start), pd.Timestamp(years.end)) for years in period]
    return rows[np.any(inside, axis=0)]


def aimed_at(rows: pd.DataFrame, target: Target) -> pd.DataFrame:
    return rows[(rows["variable"] == target.variable) & rows["place"].isin(target.places or rows["place"])]


def run_trial(setting: Setting, scenario: Scenario, targets: Sequence[Target], period: Period) -> tuple[float, bool]:
    """The weighted mean of each score's distance from perfect, and whether the land had to be simulated."""
    groups, is_new = _simulate(setting, scenario)
    rows, misfits = measured_in(_network(setting)[1], period), []
    for target in targets:
        scores = []
        for (kind, place), own in aimed_at(rows, target).groupby(["kind", "place"]):
            measured = own.groupby("date")["value"].mean()
            # A dry river counts as having no concentration, or drying it would be a way to escape its samples.
            simulated = simulated_series(groups, kind, place, target.variable)[measured.index].fillna(0)
            with np.errstate(invalid="ignore", divide="ignore"):
                scores.append(skill(simulated, measured)[target.score])
        misfits.append(np.mean(np.abs(scores) if target.score == "bias" else 1 - np.array(scores)))
    misfit = float(np.average(misfits, weights=[target.weight for target in targets]))
    return misfit if math.isfinite(misfit) else UNDEFINED, is_new


def score_periods(setting: Setting, scenario: Scenario, periods: Sequence[Period]) -> list[xr.Dataset]:
    groups, rows = _simulate(setting, scenario)[0], _network(setting)[1]
    return [score_pairs(pair_up(groups, measured_in(rows, p), *extent(p)), groups) for p in periods]


@lru_cache(maxsize=2)
def _network(setting: Setting) -> tuple[xr.Dataset, pd.DataFrame]:
    grid = worker_grid(setting.grid, setting.digest)
    for table in (grid.cells, grid.units, grid.weather, grid.network):
        table.load()
    return grid.network, as_rows(grid.network)


def _simulate(setting: Setting, scenario: Scenario) -> tuple[dict[str, xr.Dataset], bool]:
    """Each thread keeps the land of its last trial."""
    network, key = _network(setting)[0], (setting, scenario.model_dump(exclude={"waters"}))
    if is_new := getattr(_thread, "key", None) != key:
        grid, timeline = worker_grid(setting.grid, setting.digest), setting.timeline
        _, farms = worker_farms(setting.grid, setting.digest, timeline, Changes(), None)
        _thread.land = simulate_land(grid, farms, scenario, timeline)
        _thread.key = key
    return route_waters(network, _thread.land[0], _thread.land[1], scenario.waters), is_new
