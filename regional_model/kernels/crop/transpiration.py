"""Water that roots take from each layer (Sohier 2011, §3.2.2.3 and §3.2.2.4.b)."""

import math

from regional_model.kernels.compile import equation, process
from regional_model.kernels.lanes import any_positive
from regional_model.kernels.maths import TINY, clamp, remaining_share, where
from regional_model.kernels.records import Tile
from regional_model.kernels.variables.declaration import LANES


@equation
def layer_demand(demand: float, above_base: float, above_top: float, compensation: float, taken: float) -> float:
    """mm asked of a layer: its own share, and part of what the layers above failed to give (eq. 3-53)."""
    return max(demand * (above_base - (1.0 - compensation) * above_top) - compensation * taken, 0.0)


@equation
def dryness_factor(drought: float) -> float:
    """For a drought of 0 at the uptake threshold and 1 at wilting point (eq. 3-54, 3-55)."""
    return remaining_share(5.0 * max(drought, 0.0))


@equation
def cold_root_factor(warmth: float) -> float:
    """Root activity; `warmth` is the temperature divided by the mean of the plant's base and optimum (EPIC's form)."""
    return math.sqrt(clamp(warmth, 0.0, 1.0))


@process
def transpire(tile: Tile) -> None:
    """What is lacking at the base of the roots is asked of the moist layers, which may give twice their share."""
    above_top, compensation, spare_used, spare = tile.sum_a, tile.sum_b, tile.sum_c, tile.sum_d
    for lane in range(LANES):
        above_top[lane], compensation[lane], spare[lane] = 0.0, 1.0, 0.0
    for layer in range(tile.rooted_layers):
        for lane in range(LANES):
            cold = cold_root_factor(tile.temperature[layer, lane] * tile.per_root_warmth[lane])
            hospitable = min(tile.strength_factor[layer, lane], tile.aluminium_factor[layer, lane])
            growth_factor = min(cold, hospitable)  # eq. 3-64
            compensation[lane] *= growth_factor  # eq. 3-66
            present = (tile.water[layer, lane] - tile.wilting[layer, lane]) * tile.per_available[layer, lane]
            tile.uptake_ease[lane] = growth_factor  # eq. 3-67
            tile.drought[lane] = 1.0 - present * tile.per_uptake_threshold[lane]
        if any_positive(tile.drought):
            for lane in range(LANES):
                tile.uptake_ease[lane] *= dryness_factor(tile.drought[lane])  # eq. 3-54
        for lane in range(LANES):
            water, above_base, ease = tile.water[layer, lane], tile.uptake_to_base[layer, lane], tile.uptake_ease[lane]
            demand, given = tile.transpiration_demand[lane], tile.transpiration[lane]
            asked = layer_demand(demand, above_base, above_top[lane], compensation[lane], given)
            reachable = max(water - tile.driest[layer, lane], 0.0) * tile.root_access[layer, lane]
            taken = min(asked * ease, reachable)
            tile.spare[layer, lane] = min(taken * ease, reachable - taken)
            spare[lane] += tile.spare[layer, lane]
            tile.transpiration[lane] = given + taken
            tile.water[layer, lane] = water - taken
            tile.root_weight[layer, lane] = taken + tile.idle_weight[layer, lane]
            above_top[lane] = above_base
    for lane in range(LANES):
        extra = clamp(tile.transpiration_demand[lane] - tile.transpiration[lane], 0.0, spare[lane])
        tile.transpiration[lane] += extra
        tile.root_activity[lane] = tile.transpiration[lane] + tile.idle_activity[lane]
        spare_used[lane] = extra / (spare[lane] + TINY)
    for layer in range(tile.rooted_layers):
        for lane in range(LANES):
            extra = tile.spare[layer, lane] * spare_used[lane]
            tile.water[layer, lane] -= extra
            tile.root_weight[layer, lane] += extra
    for lane in range(LANES):
        demand, given = tile.transpiration_demand[lane], tile.transpiration[lane]
        tile.water_factor[lane] = where(demand > 1e-6, min(given / (demand + TINY), 1.0), 1.0)  # eq. 3-58
        late = (tile.stage[lane] > 0.5) & (tile.stage[lane] < 1.0)
        tile.late_demand[lane] += where(late, demand, 0.0)
        tile.late_transpiration[lane] += where(late, given, 0.0)
