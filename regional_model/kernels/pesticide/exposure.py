"""What the soil and the day mean for every substance alike, worked out once."""

from regional_model.kernels.compile import equation, process, routine
from regional_model.kernels.erosion.factors import enrichment_ratio
from regional_model.kernels.field.tillage import share_above
from regional_model.kernels.lanes import any_in_layer, any_positive
from regional_model.kernels.maths import TINY, clamp, exp, log, where
from regional_model.kernels.records import Tile
from regional_model.kernels.variables.declaration import LANES, LAYERS
from regional_model.kernels.water.potential import eddy_conductance

MIDDLE_DEPTH = 600.0  # mm


@equation
def decay_pace(temperature: float, log_wetness: float, log_q10: float, walker_exponent: float) -> float:
    """Over that at 20 degC and field capacity, where the wetness is 1 (Walker 1974; FOCUS). Frozen soil has none."""
    pace = exp(0.1 * log_q10 * (temperature - 20.0) + walker_exponent * min(log_wetness, 0.0))
    return where(temperature > 0.0, pace, 0.0)


@equation
def depth_factor(above_300: float, above_600: float, above_1000: float) -> float:
    """Of a layer with these shares above three depths in mm: 1, then 0.5, 0.3 and 0 (FOCUS)."""
    return 0.5 * above_300 + 0.2 * above_600 + 0.3 * above_1000


@routine
def prepare_exposure(tile: Tile, lane: int) -> None:
    tile.log_q10[lane] = log(tile.pesticide_q10[lane])
    for layer in range(LAYERS):
        middle = share_above(tile, layer, lane, MIDDLE_DEPTH)
        topsoil, first_metre = tile.in_topsoil[layer, lane], tile.in_first_metre[layer, lane]
        tile.decay_by_depth[layer, lane] = depth_factor(topsoil, middle, first_metre)
        tile.soil_pace[layer, lane] = 0.0  # for the layers that pace_degradation skips


@process
def renew_sorbent(tile: Tile) -> None:
    for layer in range(tile.altered_layers):
        for lane in range(LANES):
            sorbent = 1e-3 * tile.carbon[layer, lane] * tile.soil_mass[layer, lane]
            pores = tile.saturation[layer, lane] * tile.mobile_pore_share[lane]
            tile.sorbent[layer, lane], tile.log_sorbent_per_pores[layer, lane] = sorbent, log(sorbent / pores + TINY)
            tile.mobile_pores[layer, lane], tile.per_mobile_pores[layer, lane] = pores, 1.0 / pores
    tile.altered_layers = 0


@process
def pace_degradation(tile: Tile) -> None:
    for layer in range(LAYERS):
        if any_in_layer(tile.decay_by_depth, layer):
            for lane in range(LANES):
                tile.log_wetness[layer, lane] = log(tile.water[layer, lane] * tile.per_capacity[layer, lane])
    for layer in range(LAYERS):
        if any_in_layer(tile.decay_by_depth, layer):
            for lane in range(LANES):
                temperature, log_wetness = tile.temperature[layer, lane], tile.log_wetness[layer, lane]
                pace = decay_pace(temperature, log_wetness, tile.log_q10[lane], tile.walker_exponent[lane])
                tile.soil_pace[layer, lane] = pace * tile.decay_by_depth[layer, lane]


@process
def find_near_surface(tile: Tile) -> None:
    """For the fast way to the drains, and so only on days when they run."""
    if not any_positive(tile.drain_flow):
        return
    pores_above = tile.sum_a
    for lane in range(LANES):
        pores_above[lane] = 0.0
    for layer in range(LAYERS):
        for lane in range(LANES):
            room = (tile.surface_store[lane] - pores_above[lane]) * tile.per_saturation[layer, lane]
            tile.near_surface[layer, lane] = clamp(room, 0.0, 1.0)
            pores_above[lane] += tile.saturation[layer, lane]


@process
def note_morning(tile: Tile) -> None:
    for lane in range(LANES):
        tile.morning_leaf_area[lane], tile.morning_operations[lane] = tile.leaf_area[lane], tile.operations_done[lane]
        tile.leaves_removed[lane] = 0.0


@process
def find_exposure(tile: Tile) -> None:
    for lane in range(LANES):
        tile.air_resistance[lane] = 1.0 / (eddy_conductance(tile.wind_speed[lane], tile.height[lane], 1.0) + TINY)
        tile.operations_today[lane] = tile.operations_done[lane] - tile.morning_operations[lane]
        kept = where(tile.run_on_water[lane] > 0.0, tile.run_on_kept[lane], 0.0)
        tile.own_runoff[lane], tile.eroded_share[lane] = max(tile.surface_runoff[lane] + kept, 0.0), 0.0
    if not (any_positive(tile.sediment_yield) or any_positive(tile.sediment_trapped)):
        return
    for lane in range(LANES):
        sediment = max(tile.sediment_yield[lane] + tile.sediment_trapped[lane], 0.0)
        enriched = sediment * enrichment_ratio(sediment, tile.own_runoff[lane])
        tile.eroded_share[lane] = min(enriched / tile.soil_mass[0, lane], 1.0)
