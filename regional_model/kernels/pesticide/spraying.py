"""Spraying by a unit's calendar, and what tillage and worms mix in."""

import numpy as np

from regional_model.kernels.compile import equation, routine
from regional_model.kernels.field.operations import SNOW_COVER, waterlogged
from regional_model.kernels.field.tillage import mix_pool
from regional_model.kernels.lanes import any_positive, each_lane
from regional_model.kernels.maths import decayed_share
from regional_model.kernels.new_year import WORM_DEPTH
from regional_model.kernels.records import Action, Pesticide, Record, Tile


@equation
def intercepted_share(given: float, extinction: float, leaf_area: float) -> float:
    """Of the spray that reaches the field (Crevoisier et al., eq. 51). A share is `given` unless it is negative."""
    if leaf_area <= 0.0:
        return 0.0
    return given if given >= 0.0 else decayed_share(extinction * leaf_area)


@equation
def can_spray(tile: Tile, lane: int, spray: Record, day: Record) -> bool:
    """It waits for the work that was planned before it, and for a dry day. No other work waits for it."""
    if day.number < spray.day or not spray.waits:
        return day.number >= spray.day
    if tile.operations_done[lane] < spray.operations_before:
        return False
    is_wet = tile.rain[lane] > tile.spraying_rain[lane] or tile.snowpack[lane] > SNOW_COVER or waterlogged(tile, lane)
    return not is_wet or day.number >= spray.day + tile.longest_delay[lane]


@routine
def deposit(tile: Tile, pesticide: Pesticide, lane: int, spray: Record) -> None:
    drifted = spray.dose * spray.drift
    on_water = drifted * tile.drift_to_water[lane]
    on_leaves = (spray.dose - drifted) * intercepted_share(spray.interception, spray.extinction, tile.leaf_area[lane])
    pesticide.pesticide_applied[lane] += spray.dose
    pesticide.pesticide_drift[lane] += drifted - on_water
    pesticide.pesticide_in_drift[lane] += on_water
    pesticide.pesticide_uptake[lane] += on_leaves * pesticide.instant_loss[lane]
    pesticide.foliage[lane] += on_leaves * (1.0 - pesticide.instant_loss[lane])
    pesticide.soil[0, lane] += spray.dose - drifted - on_leaves


@routine
def spray_fields(tile: Tile, pesticide: Pesticide, day: Record, sprays: np.ndarray) -> None:
    """Each calendar ends with a spray that is never due."""
    if day.number < pesticide.next_spray:
        return
    pesticide.next_spray = np.iinfo(np.int64).max
    for lane in each_lane():
        place = int(pesticide.calendar_start[lane] + pesticide.sprays_done[lane])
        while can_spray(tile, lane, sprays[place], day):
            deposit(tile, pesticide, lane, sprays[place])
            pesticide.sprays_done[lane] += 1.0
            place += 1
        pesticide.next_spray = min(pesticide.next_spray, sprays[place].day)


@routine
def mix_in(tile: Tile, pesticide: Pesticide, day: Record, operations: np.ndarray) -> None:
    if day.day_of_year != 1 and not any_positive(tile.operations_today):
        return
    for lane in each_lane():
        if day.day_of_year == 1 and tile.impervious[lane] == 0.0:
            mix_pool(tile, pesticide.soil, lane, WORM_DEPTH, tile.biological_mixing[lane])
        for done in range(int(tile.morning_operations[lane]), int(tile.operations_done[lane])):
            operation = operations[int(tile.calendar_start[lane]) + done]
            if operation.action == Action.TILL:
                mix_pool(tile, pesticide.soil, lane, operation.depth, operation.share)
