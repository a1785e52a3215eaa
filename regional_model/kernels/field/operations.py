"""Working through a unit's calendar, in order."""

import numpy as np

from regional_model.kernels.compile import equation, routine
from regional_model.kernels.crop.development import days_since_midwinter
from regional_model.kernels.crop.species import sow
from regional_model.kernels.field.harvest import harvest, kill, mow
from regional_model.kernels.field.tillage import till
from regional_model.kernels.lanes import any_below, each_lane
from regional_model.kernels.maths import TINY
from regional_model.kernels.records import Action, Record, Tile
from regional_model.kernels.soil.acidity import NITROGEN_MASS, apply_lime
from regional_model.kernels.soil.organic_matter import add_residue
from regional_model.kernels.variables.declaration import LAYERS, MONTHS

SNOW_COVER = 1.0  # mm of water, above which nobody spreads, tills or sows


@routine
def fertilise(tile: Tile, lane: int, dose: Record) -> None:
    """Put each form of N and P into its pool, in the layer at the dose's depth (§3.2.4.12)."""
    layer = 0
    while layer < LAYERS - 1 and tile.bottom[layer, lane] < dose.depth:
        layer += 1
    tile.nitrate[layer, lane] += dose.nitrate
    tile.ammonium[layer, lane] += dose.ammonium
    tile.active_n[layer, lane] += dose.humus_n
    tile.available_p[layer, lane] += dose.mineral_p
    add_residue(tile, layer, lane, dose.fresh_matter, dose.fresh_n, dose.organic_p)
    tile.n_volatilised[lane] += dose.ammonia_lost
    tile.acid_load[lane] += (dose.ammonium - dose.nitrate) / NITROGEN_MASS
    nitrogen = dose.nitrate + dose.ammonium + dose.ammonia_lost + dose.fresh_n + dose.humus_n
    phosphorus = dose.mineral_p + dose.organic_p
    if dose.organic > 0.0:
        tile.n_manure[lane] += nitrogen
        tile.p_manure[lane] += phosphorus
        tile.n_displaced[lane] += dose.displaced_n
        tile.p_displaced[lane] += dose.displaced_p
    else:
        tile.n_fertiliser[lane] += nitrogen
        tile.p_fertiliser[lane] += phosphorus


@equation
def waterlogged(tile: Tile, lane: int) -> bool:
    excess, drainable = 0.0, 0.0
    for layer in range(LAYERS):
        capacity, counted = tile.capacity[layer, lane], tile.in_topsoil[layer, lane]
        excess += (tile.water[layer, lane] - capacity) * counted
        drainable += (tile.saturation[layer, lane] - capacity) * counted
    return excess > tile.workable_wetness[lane] * drainable


@equation
def stage_reached(tile: Tile, lane: int, operation: Record, day: Record) -> bool:
    """By the plant's heat unit index, or on bare soil by the share of a normal year's degree days."""
    if operation.stage == 0.0:
        return False
    if tile.plant[lane] > 0.0 and tile.perennial[lane] == 0.0 and operation.action != Action.SOW:
        return tile.stage[lane] >= operation.stage
    # The other two sums start anew each midwinter, and last year's must not count. Today's heat is not in yet.
    elapsed = days_since_midwinter(day.day_of_year, tile.latitude[lane])
    if elapsed == 0 or elapsed + operation.day - day.number > 365:
        return False
    if tile.perennial[lane] > 0.0 and operation.action != Action.SOW:
        return tile.stage[lane] >= operation.stage
    normal = TINY
    for month in range(MONTHS):
        normal += max(tile.normal_temperature[month, lane], 0.0) * (365.25 / MONTHS)
    return tile.year_heat[lane] >= operation.stage * normal


@equation
def is_due(tile: Tile, lane: int, operation: Record, day: Record) -> bool:
    if day.number < operation.day and not stage_reached(tile, lane, operation, day):
        return False
    needs_machines = operation.action != Action.IRRIGATE and operation.action != Action.GRAZE
    can_wait = day.number < operation.day + tile.longest_delay[lane]
    return not (needs_machines and can_wait and (tile.snowpack[lane] > SNOW_COVER or waterlogged(tile, lane)))


@routine
def carry_out(tile: Tile, lane: int, operation: Record, day: Record, plants: np.ndarray) -> None:
    action, planted = operation.action, tile.plant[lane] > 0.0
    if action == Action.SOW or action == Action.KILL:
        if planted:
            kill(tile, lane, plants)
        if action == Action.SOW:
            days = max(operation.season_days + operation.day - day.number, 1.0)
            sow(tile, lane, plants, operation.plant, day.day_of_year, days, operation.heat_units)
            tile.vigour[lane] = operation.share
    elif action == Action.TILL:
        till(tile, lane, operation)
    elif action == Action.FERTILISE:
        fertilise(tile, lane, operation)
    elif action == Action.LIME:
        apply_lime(tile, lane, operation.amount)
    elif action == Action.IRRIGATE:
        tile.irrigation[lane] += operation.amount
        tile.irrigation_spill[lane] += operation.amount * operation.share
    elif action == Action.GRAZE:
        tile.grazing_rate[lane], tile.excreta_returned[lane] = operation.amount, operation.share
    elif action == Action.HARVEST and planted:
        harvest(tile, lane, plants, operation.efficiency, operation.share)
    elif action == Action.MOW and planted:
        mow(tile, lane, operation.amount, operation.efficiency)


@routine
def work_fields(tile: Tile, day: Record, operations: np.ndarray, plants: np.ndarray) -> None:
    """An operation that waits holds up those after it. Each calendar ends with one that is never due."""
    if not any_below(tile.next_look, day.number + 1.0):
        return
    for lane in each_lane():
        while day.number >= tile.next_look[lane]:
            operation = operations[int(tile.calendar_start[lane] + tile.operations_done[lane])]
            if not is_due(tile, lane, operation, day):
                tile.next_look[lane] = day.number + 1 if operation.stage > 0.0 else max(operation.day, day.number + 1)
                break
            carry_out(tile, lane, operation, day, plants)
            tile.operations_done[lane] += 1.0
