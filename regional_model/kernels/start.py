"""Making a tile ready: the constants of its units, and their first state unless a checkpoint gave one."""

import numpy as np

from regional_model.kernels.compile import routine
from regional_model.kernels.crop.development import shape_plant, stand_maturity
from regional_model.kernels.crop.growth import WOOD_N, WOOD_P, shoot_equivalent
from regional_model.kernels.crop.roots import uptake_above
from regional_model.kernels.crop.species import load_traits, sow
from regional_model.kernels.erosion.sediment import BARE_COVER_FLOOR, prepare_erosion, renew_erodibility
from regional_model.kernels.field.tillage import share_above
from regional_model.kernels.lanes import each_lane
from regional_model.kernels.maths import decayed_share
from regional_model.kernels.nitrogen.transformation import buried_escape
from regional_model.kernels.pesticide.exposure import prepare_exposure
from regional_model.kernels.phosphorus.mineral import STABLE_PER_ACTIVE, sorption_coefficient, stabilisation_rate
from regional_model.kernels.records import Column, Status, Tile
from regional_model.kernels.soil.organic_matter import active_humus_share, add_residue
from regional_model.kernels.soil.structure import renew_pores, settling_ease, strength_curve
from regional_model.kernels.soil.temperature import prepare_temperature
from regional_model.kernels.strips.particles import prepare_particles
from regional_model.kernels.vadose.column import prepare_column
from regional_model.kernels.variables.declaration import LAYERS, SMOOTHING_DAYS, TOPSOIL
from regional_model.kernels.water.evaporation import evaporation_above
from regional_model.kernels.water.runoff import prepare_runoff
from regional_model.kernels.weather import prepare_climate

HUMUS_P_PER_N = 0.125
FIRST_SHOOT, FIRST_ROOTS, FIRST_LITTER = 1.5, 3.0, 2.0  # t/ha of an established perennial


@routine
def prepare_layer(tile: Tile, layer: int, lane: int) -> None:
    top, bottom = tile.bottom[layer - 1, lane] if layer > 0 else 0.0, tile.bottom[layer, lane]
    thickness, sand, carbonate = bottom - top, tile.sand[layer, lane], tile.calcium_carbonate[layer, lane]
    tile.top[layer, lane], tile.per_thickness[layer, lane] = top, 1.0 / thickness
    tile.middle[layer, lane] = 0.5 * (top + bottom)
    mass = 10.0 * thickness * tile.bulk_density[layer, lane] * (1.0 - 0.01 * tile.stones[layer, lane])
    tile.soil_mass[layer, lane], tile.per_soil_mass[layer, lane] = mass, 1000.0 / mass
    capacity, wilting = tile.field_capacity[layer, lane] * thickness, tile.wilting_point[layer, lane] * thickness
    tile.capacity[layer, lane] = tile.undrained[layer, lane] = capacity
    tile.per_capacity[layer, lane] = 1.0 / capacity
    tile.wilting[layer, lane], tile.per_available[layer, lane] = wilting, 1.0 / (capacity - wilting)
    tile.in_topsoil[layer, lane] = share_above(tile, layer, lane, TOPSOIL)
    tile.in_first_metre[layer, lane] = share_above(tile, layer, lane, 1000.0)
    tile.in_sampled_soil[layer, lane] = share_above(tile, layer, lane, 900.0)
    tile.evaporation_weight[layer, lane] = max(evaporation_above(bottom) - evaporation_above(top), 0.0)
    drain = min(1000.0 * tile.drain_depth[lane], tile.bottom[LAYERS - 1, lane])
    tile.holds_drain[layer, lane] = top < drain <= bottom
    tile.settling_ease[layer, lane] = settling_ease(bottom, sand)
    tile.strength_offset[layer, lane], tile.strength_steepness[layer, lane] = strength_curve(
        sand, tile.root_limiting_density[lane]
    )
    tile.ammonia_escape[layer, lane] = buried_escape(tile.middle[layer, lane], tile.cec[layer, lane])
    active = active_humus_share(tile.years_cultivated[lane]) * (0.4 + 0.6 * tile.in_topsoil[layer, lane])
    tile.stable_ratio[layer, lane] = 1.0 / active - 1.0
    labile = sorption_coefficient(
        carbonate, tile.weathering[lane], tile.labile_p[layer, lane], tile.ph[layer, lane], tile.clay[layer, lane]
    )
    tile.sorption_ratio[layer, lane] = labile / (1.0 - labile)
    tile.stabilisation_rate[layer, lane] = stabilisation_rate(labile, carbonate)


@routine
def start_soil(tile: Tile, lane: int) -> None:
    """At field capacity and the mean temperature, with the pools at rest. Nothing lives under a sealed surface."""
    alive = 1.0 - tile.impervious[lane]
    for layer in range(LAYERS):
        per_concentration = alive / tile.per_soil_mass[layer, lane]
        humus_n = tile.organic_n[layer, lane] * per_concentration
        tile.water[layer, lane] = tile.capacity[layer, lane]
        tile.temperature[layer, lane] = tile.mean_temperature[lane]
        tile.acidity[layer, lane] = tile.ph[layer, lane]
        tile.carbon[layer, lane] = tile.organic_carbon[layer, lane] * alive
        tile.nitrate[layer, lane] = tile.nitrate_n[layer, lane] * per_concentration
        tile.active_n[layer, lane] = humus_n / (1.0 + tile.stable_ratio[layer, lane])
        tile.stable_n[layer, lane] = humus_n - tile.active_n[layer, lane]
        tile.humus_p[layer, lane] = humus_n * HUMUS_P_PER_N
        tile.available_p[layer, lane] = tile.labile_p[layer, lane] * per_concentration
        tile.active_p[layer, lane] = tile.available_p[layer, lane] / tile.sorption_ratio[layer, lane]
        tile.stable_p[layer, lane] = STABLE_PER_ACTIVE * tile.active_p[layer, lane]
    for day in range(SMOOTHING_DAYS):
        tile.recent_bare_temperature[day, lane] = tile.mean_temperature[lane]
    tile.surface_temperature[lane] = tile.mean_temperature[lane]
    tile.held_water[lane] = tile.surface_capacity[lane]
    tile.water_table[lane] = 0.5 * (tile.water_table_min[lane] + tile.water_table_max[lane])
    tile.water_factor[lane], tile.cover_floor[lane] = 1.0, BARE_COVER_FLOOR
    renew_erodibility(tile, lane)


@routine
def establish(tile: Tile, lane: int, plants: np.ndarray) -> None:
    """The perennial that already stands when the run starts (Sohier 2011, §3.3.4.2)."""
    sow(tile, lane, plants, int(tile.first_plant[lane]), 1, 365.0, 0.0)
    tile.age[lane] = tile.first_age[lane]
    size = stand_maturity(tile.age[lane], tile.years_to_close[lane])
    tile.root_depth[lane] = min(1000.0 * tile.max_root_depth[lane] * size, tile.bottom[LAYERS - 1, lane])
    above = 0.0
    for layer in range(LAYERS):
        relative_depth = tile.bottom[layer, lane] / tile.root_depth[lane]
        share = uptake_above(relative_depth, tile.uptake_shape[lane], tile.uptake_scale[lane])
        tile.roots[layer, lane] = FIRST_ROOTS * size * max(share - above, 0.0)
        tile.root_mass[lane] += tile.roots[layer, lane]
        above = share
    tile.shoot[lane] = FIRST_SHOOT * size * (1.0 - tile.deciduous[lane])
    mass = 1000.0 * shoot_equivalent(tile.shoot[lane], tile.root_mass[lane])
    tile.living_n[lane], tile.living_p[lane] = mass * tile.n_mature[lane], mass * tile.p_mature[lane]
    wood = tile.mature_wood[lane] * min(tile.age[lane] / (4.0 * tile.years_to_close[lane] + 1.0), 1.0)
    tile.wood[lane], tile.wood_n[lane], tile.wood_p[lane] = wood, wood * WOOD_N, wood * WOOD_P
    litter = 1000.0 * FIRST_LITTER
    add_residue(tile, 0, lane, litter, 0.5 * litter * tile.n_mature[lane], 0.5 * litter * tile.p_mature[lane])


@routine
def make_ready(tile: Tile, column: Column, plants: np.ndarray) -> None:
    for lane in each_lane():
        for layer in range(LAYERS):
            prepare_layer(tile, layer, lane)
        prepare_climate(tile, lane)
        prepare_runoff(tile, lane)
        prepare_temperature(tile, lane)
        prepare_exposure(tile, lane)
        prepare_erosion(tile, lane)
        prepare_particles(tile, lane)
        prepare_column(tile, column, lane)
        tile.interflow_share[lane] = decayed_share(1.0 / tile.interflow_time[lane])
        tile.per_uptake_threshold[lane] = 1.0 / tile.uptake_threshold[lane]
        tile.next_look[lane] = -np.inf
        if tile.status == Status.NEW:
            start_soil(tile, lane)
            if tile.first_plant[lane] > 0.0:
                establish(tile, lane, plants)
        load_traits(tile, lane, plants)
    for layer in range(LAYERS):
        renew_pores(tile, layer)
    if tile.status == Status.NEW:
        shape_plant(tile)
    tile.status = Status.READY
