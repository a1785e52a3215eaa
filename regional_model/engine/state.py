"""The group `state`: what it says of each unit, and starting from it."""

import datetime
import zlib
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from regional_model.config.scenario import Scenario
from regional_model.engine.farms import Farms
from regional_model.engine.grids import grid_on
from regional_model.engine.loading import AHEAD, State, units_in
from regional_model.engine.pesticides import pesticide_state
from regional_model.engine.plan import Block, Plan, Seed
from regional_model.engine.subsoil import subsoil_under
from regional_model.engine.timeline import ONE_DAY
from regional_model.errors import DamagedError, InputError
from regional_model.farming.succession import Spell
from regional_model.kernels.variables.declaration import Variable
from regional_model.kernels.variables.state import STATE, SUBSOIL_STATE
from regional_model.store.common import group_attributes
from regional_model.store.grid import Grid, digest_of

ADDED = {
    "parent": "id of the grid's unit that this one is, or is a part of",
    "adoption": "a checksum of the measures that it has taken up, with their years; 0 for none",
}
MUST_AGREE = ["cell", "soil", "land_use"]
SHOULD_AGREE = ["rotation", "turn", "parent", "adoption"]  # the weightiest first


def state_arrays(scenario: Scenario) -> list[tuple[str, Variable, dict[str, int]]]:
    """The name, declaration and sizes besides the unit of each array of the state."""
    subsoil_layers = scenario.processes.subsoil_layers
    soil = [(v.name, v, {v.dimension: v.size} if v.dimension else {}) for v in STATE if v.name != "operations_done"]
    ahead = Variable(AHEAD, "1", "operations done before their day; below 0, those that wait")
    subsoil = [(f"subsoil_{v.name}", v, {"subsoil_layer": subsoil_layers}) for v in SUBSOIL_STATE]
    return [*soil, (AHEAD, ahead, {}), *subsoil, *pesticide_state(len(scenario.substances), subsoil_layers)]


def state_attributes(plan: Plan, grid: Grid) -> dict[str, Any]:
    return {
        "date": (plan.timeline.end - ONE_DAY).isoformat(),
        "comment": "at the end of that day",
        "plants": list(grid.attributes["farming"]["crops"]),
        "farmed_from": (plan.timeline.farmed_from or plan.timeline.first_day).isoformat(),
        "ground_digest": ground_digest(grid),
        "run_digest": plan.digest,
    }


def ground_digest(grid: Grid) -> str:
    """Of what gives a cell's id, a soil's index and a layer their meaning."""
    return digest_of(None, {"mesh": grid.mesh, "soils": grid.soils[["soil_class", "bottom"]]})


def describe_units(plan: Plan, grid: Grid, farms: Farms, units: xr.Dataset, year: int) -> dict[str, xr.Variable]:
    """As they are farmed in a year."""
    found = {
        name: units[name].variable.to_base_variable().load() for name in ("unit", "cell", "soil", "area", "history")
    }
    for name, values in zip(Spell._fields, zip(*farms.spells(units, year), strict=True), strict=True):
        found[name] = xr.Variable("unit", np.array(values), grid.histories[name].attrs)
    added = {"parent": units.get("parent", units["unit"]).to_numpy(), "adoption": np.zeros(units.sizes["unit"], int)}
    if "since" in units:
        since, keys = units["since"].to_numpy(), [zlib.crc32(name.encode()) for name in plan.scenario.measures]
        added["adoption"] = (since * (since <= year)) @ np.array(keys)
    return found | {
        n: xr.Variable("unit", values, {"units": "1", "long_name": ADDED[n]}) for n, values in added.items()
    }


def describe_layers(plan: Plan, grid: Grid, units: xr.Dataset) -> dict[str, xr.Variable]:
    """What a depth profile needs besides the state."""
    soil = grid.soils["bottom"].to_numpy()[units["soil"].to_numpy()] / 1000
    subsoil = subsoil_under(grid, units, plan.scenario.processes.subsoil_layers)
    base, below = {"units": "m", "long_name": "depth of the layer's base below the surface"}, ("unit", "subsoil_layer")
    held = {"units": "mm", "long_name": "water that does not drain"}
    return {
        "bottom": xr.Variable(("unit", "layer"), soil, base),
        "subsoil_bottom": xr.Variable(below, soil[:, -1:] + subsoil["thickness"].cumsum(axis=1), base),
        "subsoil_retained_water": xr.Variable(below, 1000 * subsoil["thickness"] * subsoil["retained_water"], held),
    }


@lru_cache(maxsize=2)
def open_state(seed: Seed) -> xr.Dataset:
    state = seed.store.results("state")
    state["cell"].load()
    return state


def match_units(plan: Plan, grid: Grid, farms: Farms, cells: np.ndarray, seed: Seed) -> tuple[np.ndarray, int]:
    """For each unit of these cells the place in the earlier state that suits it best, and how many are not its own."""
    earlier, year = open_state(seed), (seed.day - ONE_DAY).year
    described = describe_units(plan, grid, farms, units_in(grid, cells), year)
    new = pd.DataFrame({name: values.to_numpy() for name, values in described.items()})
    first, end = np.searchsorted(earlier["cell"].to_numpy(), [new["cell"].iloc[0], new["cell"].iloc[-1] + 1])
    part = earlier.isel(unit=slice(first, end))
    old = pd.DataFrame({name: part[name].to_numpy().tolist() for name in new}).astype(new.dtypes)
    for table, its_year in ((new, year), (old, datetime.date.fromisoformat(earlier.attrs["date"]).year)):
        lengths = table["rotation"].map({name: len(cycle) for name, cycle in farms.handbook.rotations.items()})
        table["turn"] = (table["phase"] + its_year) % lengths.fillna(1)
    if new[compared := [*MUST_AGREE, *SHOULD_AGREE, "unit"]].equals(old[compared]):
        return np.arange(first, end), 0

    pairs = new.reset_index().merge(old.reset_index(), on=MUST_AGREE, suffixes=("", "_old"))
    for _, unit in new.drop(pairs["index"]).head(1).iterrows():
        soil = grid.soils["soil_class"].to_numpy()[unit["soil"]]
        raise InputError(
            f"--initial-state {seed.store.path}: has no {unit['land_use']} on the soil {str(soil)!r} in cell "
            f"{unit['cell']} to start from; expected a store of the same land, with all the cells that are simulated"
        )
    faults = pd.DataFrame({name: pairs[name] != pairs[f"{name}_old"] for name in (*SHOULD_AGREE, "unit")})
    faults = faults.assign(area=(pairs["area"] - pairs["area_old"]).abs(), place=pairs["index_old"], row=pairs["index"])
    best = faults.sort_values(["row", *SHOULD_AGREE, "unit", "area", "place"]).drop_duplicates("row")
    return first + best["place"].to_numpy(), int(best[SHOULD_AGREE].any(axis=1).sum())


def seed_state(plan: Plan, block: Block, seed: Seed) -> State:
    # After the first day it stands for a checkpoint, which has the units of the evening before.
    grid, farms = grid_on(plan, max(seed.day - ONE_DAY, plan.timeline.first_day))
    earlier, places = open_state(seed), match_units(plan, grid, farms, block.cells, seed)[0]
    part = earlier.isel(unit=slice(places.min(), places.max() + 1))
    # A substance that the earlier store lacks begins with nothing.
    part = part.reindex(substance=list(plan.scenario.substances), fill_value=0.0) if "substance" in part.dims else part
    state = {
        name: part[name].to_numpy()[places - places.min()] if name in part else np.zeros((len(places), *sizes.values()))
        for name, _, sizes in state_arrays(plan.scenario)
    }
    # Asked afterwards, since a store's new digest is written before its new state.
    if group_attributes(seed.store.path / "state").get("run_digest") != seed.digest:
        raise DamagedError(f"{seed.store.path}: no longer holds the state that this run starts from")
    plants = list(grid.attributes["farming"]["crops"])
    state["plant"] = _renumber(state["plant"], earlier.attrs["plants"], plants, seed)
    return state


def _renumber(numbers: np.ndarray, before: Sequence[str], after: Sequence[str], seed: Seed) -> np.ndarray:
    """A plant's number is its place in the table of crops, from 1."""
    new = np.array([0.0, *(after.index(name) + 1 if name in after else np.nan for name in before)])[numbers.astype(int)]
    for number in numbers[np.isnan(new)][:1]:
        raise InputError(
            f"--initial-state {seed.store.path}: {before[int(number) - 1]} grows there, but is no crop here"
        )
    return new
