"""Travel times of nitrate to the water table, from a pulse on bare, nearly level soil (Sohier 2011, §5.3.6.2)."""

import datetime
from dataclasses import replace
from itertools import cycle, islice, pairwise

import numpy as np
import pandas as pd
import xarray as xr

from regional_model.config.climate import Climate
from regional_model.config.parameters import CLASSES
from regional_model.engine.farms import Farms
from regional_model.engine.grids import worker_grid
from regional_model.engine.loading import load_cells, select, unit_indices
from regional_model.engine.plan import Block, Plan
from regional_model.engine.timeline import step_edges
from regional_model.inputs.durations import DAYS_PER_YEAR
from regional_model.kernels.variables.results import RESULT_INDEX
from regional_model.store.grid import Grid

TRAVEL_TIMES = {
    "travel_time_peak": "Tmax: from a pulse of nitrate at the surface to its highest concentration at the water table",
    "travel_time_mean": "Tlag: the mean time that the pulse takes to the water table",
}
PULSE = 1000.0  # kg/ha
REFERENCE_SLOPE = 0.01
WETTING_YEARS, WEATHER_YEARS, LONGEST_WAIT = 3, 30, 300
FLUSHED = 1e-3  # share of the pulse that may be left
INERT = {"rain_nitrogen": 0.0, "dry_deposition": 0.0, "denitrification_rate": 0.0}


def trace_block(plan: Plan, block: Block) -> None:
    times = travel_times(plan, worker_grid(plan.grid, plan.grid_digest), block.cells)
    plan.store.work.scratch(f"travel/{block.number}").write({"times": times})


def travel_times(plan: Plan, grid: Grid, indices: np.ndarray) -> np.ndarray:
    """Years, shaped (cell, TRAVEL_TIMES); NaN where no pulse arrives, or where it takes too long."""
    first, after = plan.timeline.weather_start, pd.Timestamp(grid.weather["time"].to_numpy()[-1]) + pd.Timedelta(days=1)
    anniversaries = (pd.Timestamp(first) + pd.DateOffset(years=years) for years in range(1, WEATHER_YEARS + 1))
    end: datetime.date = max(date for date in anniversaries if date <= after).date()
    given = plan.scenario.parameters
    classes = {
        key: {name: own.model_copy(update=INERT) for name, own in getattr(given, key).items()} for key in CLASSES
    }
    inert = given.model_copy(update=INERT | classes)
    scenario = plan.scenario.model_copy(update={"parameters": inert, "measures": {}, "climate": Climate()})
    bare = _bare(grid, indices)
    loaded = load_cells(bare, Farms(bare, plan.timeline), np.arange(len(indices)), scenario, plan.timeline, first, end)
    tiles, edges = loaded.tiles, [(edge - first).days for edge in step_edges(first, end, "month")]
    months = cycle([loaded.days[start:stop] for start, stop in pairwise(edges)])
    for days in islice(months, 12 * WETTING_YEARS):
        tiles.simulate(days)
    tiles.records["nitrate"][:, 0] = PULSE
    tiles.storages()

    years, waiting = 0.0, np.ones(tiles.count, bool)
    arrived, moment, highest, peak = np.zeros((4, tiles.count))
    for days in islice(months, 12 * LONGEST_WAIT):
        results = tiles.simulate(days)
        middle, years = years + len(days) / (2 * DAYS_PER_YEAR), years + len(days) / DAYS_PER_YEAR
        # A unit's sums stop with its own pulse, so they do not depend on the others.
        nitrogen, water = (results[:, RESULT_INDEX[name]] * waiting for name in ("n_to_groundwater", "recharge"))
        arrived, moment = arrived + nitrogen, moment + nitrogen * middle
        concentration = np.divide(nitrogen, water, out=np.zeros(tiles.count), where=water > 1e-3)
        peak, highest = np.where(concentration > highest, middle, peak), np.maximum(concentration, highest)
        waiting &= results[:, RESULT_INDEX["soil_mineral_n"]] + results[:, RESULT_INDEX["vadose_n"]] > FLUSHED * PULSE
        if not waiting.any():
            break
    known = ~waiting & (arrived > FLUSHED * PULSE)
    return np.where(known[:, None], np.column_stack([peak, moment / np.where(known, arrived, 1.0)]), np.nan)


def _bare(grid: Grid, indices: np.ndarray) -> Grid:
    """These cells, each as one bare unit on the soil and subsoil of its largest, with no nitrogen anywhere."""
    cells = select(grid.cells, "cell", indices).load()
    units = select(grid.units, "unit", unit_indices(cells)).load()
    area = pd.Series(units["area"].to_numpy())
    units, count = units.isel(unit=area.groupby(units["cell"].to_numpy()).idxmax().to_numpy(int)), len(indices)
    changes = {"history": 0, "slope": REFERENCE_SLOPE, "inhabitants": 0.0, "strip_width": 0.0, "above_strip": 0.0}
    units = units.assign({name: ("unit", np.full(count, value)) for name, value in changes.items()})
    spell = {"history": 0, "year": 0, "land_use": "fallow", "rotation": "", "phase": 0}
    histories = xr.Dataset({name: ("spell", [value]) for name, value in spell.items()})
    cells = cells.assign(first_unit=("cell", np.arange(count)), unit_count=("cell", np.ones(count, int)))
    soils = grid.soils.assign({name: xr.zeros_like(grid.soils[name]) for name in ("organic_n", "nitrate_n")})
    subsoils = grid.subsoils.assign(nitrate=0 * grid.subsoils["nitrate"])
    return replace(grid, cells=cells, units=units, histories=histories, soils=soils, subsoils=subsoils)
