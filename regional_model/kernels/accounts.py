"""A day's results: totals of the fluxes, the storages, and their sums over time and by zone."""

import numpy as np

from regional_model.kernels.compile import equation, process
from regional_model.kernels.lanes import any_other_than, profile_total
from regional_model.kernels.maths import large_product, small_product, where
from regional_model.kernels.records import Column, Record, Tile
from regional_model.kernels.variables.declaration import LANES, LAYERS

# Zones are summed in integers, whose sum is the same in any order. This many make one of any result's unit.
FIXED_POINT = 2.0**44
LARGEST_RESULT = 2.0**18  # twice this would overflow
LIGHT_WEIGHT = 2.0**51 / LARGEST_RESULT  # in fixed point: up to this, products are small
AUTUMN, AUTUMN_DAYS = 288, 62  # day of the year of 15 October, and the days to 15 December


@process
def open_accounts(holder: Record) -> None:
    """Of a tile or a substance: yesterday's results join the totals. On most days, half of them are zero."""
    for result in range(len(holder.today)):
        if any_other_than(holder.today[result], 0.0):
            for lane in range(LANES):
                holder.totals[result, lane] += holder.today[result, lane]
                holder.today[result, lane] = 0.0


@process
def count_stores(tile: Tile) -> None:
    for lane in range(LANES):
        tile.snow[lane], tile.surface_storage[lane] = tile.snowpack[lane], tile.held_water[lane]
        tile.interflow_storage[lane], tile.interflow_storage_n[lane] = tile.interflow[lane], tile.interflow_n[lane]
        tile.plant_n[lane] = tile.living_n[lane] + tile.wood_n[lane] + tile.standing_dead_n[lane]
        tile.plant_p[lane] = tile.living_p[lane] + tile.wood_p[lane] + tile.standing_dead_p[lane]
        tile.soil_water[lane] = profile_total(tile.water, lane)
        tile.soil_mineral_n[lane] = profile_total(tile.nitrate, lane) + profile_total(tile.ammonium, lane)
        humus_n = profile_total(tile.active_n, lane) + profile_total(tile.stable_n, lane)
        tile.soil_organic_n[lane] = profile_total(tile.fresh_n, lane) + humus_n
        sorbed = profile_total(tile.active_p, lane) + profile_total(tile.stable_p, lane)
        tile.soil_mineral_p[lane] = profile_total(tile.available_p, lane) + sorbed
        tile.soil_organic_p[lane] = profile_total(tile.fresh_p, lane) + profile_total(tile.humus_p, lane)


@process
def count_subsoil(tile: Tile, column: Column) -> None:
    for lane in range(LANES):
        tile.vadose_water[lane] = tile.subsoil_retained[lane]
    for index in range(len(column)):
        subsoil = column[index]
        for lane in range(LANES):
            tile.vadose_water[lane] += subsoil.mobile_water[lane]
            tile.vadose_n[lane] += subsoil.nitrate[lane]


@process
def sample_autumn_nitrate(tile: Tile, day_of_year: int) -> None:
    """The thesis's potentially leachable nitrogen (§4.3.1.3); half a year earlier south of the equator."""
    northern, southern = 0 <= day_of_year - AUTUMN < AUTUMN_DAYS, 0 <= day_of_year + 183 - AUTUMN < AUTUMN_DAYS
    if not (northern or southern):
        return
    for layer in range(LAYERS):
        for lane in range(LANES):
            sampled = tile.nitrate[layer, lane] * tile.in_sampled_soil[layer, lane] * (1.0 / AUTUMN_DAYS)
            tile.autumn_nitrate_n[lane] += where((tile.latitude[lane] < 0.0) == southern, sampled, 0.0)


@process
def close_day(tile: Tile) -> None:
    for lane in range(LANES):
        tile.evapotranspiration[lane] = tile.interception[lane] + tile.soil_evaporation[lane] + tile.transpiration[lane]
        over_ground = tile.n_in_runoff[lane] + tile.n_in_sediment[lane]
        underground = tile.n_in_fast_interflow[lane] + tile.n_in_drain_flow[lane] + tile.n_in_slow_interflow[lane]
        tile.n_to_surface_water[lane] = over_ground + underground + tile.n_in_wastewater[lane]
        tile.p_to_surface_water[lane] = tile.p_dissolved[lane] + tile.p_particulate[lane] + tile.p_in_wastewater[lane]
        tile.leaf_area_index[lane], tile.shoot_biomass[lane] = tile.leaf_area[lane], tile.shoot[lane]
        tile.area_share[lane] = 1.0


@equation
def zone_part(values: np.ndarray, link: Record) -> int:
    """Of one of a tile's results, in fixed point."""
    total = np.int64(0)
    if link.is_light:
        for lane in range(LANES):
            total += small_product(values[lane], link.weight[lane])
    else:
        for lane in range(LANES):
            total += large_product(values[lane], link.weight[lane])
    return total  # type: ignore[return-value]


@process
def add_to_zone(tile: Tile, link: Record, columns: np.ndarray, sums: np.ndarray) -> None:
    """Add the tile's part of today's results to one zone's `sums`, in the ZONE_COLUMN `columns` of its source."""
    result, part = -1, 0
    for column in columns:
        if column.result < 0:
            break
        if column.result != result:
            result, part = column.result, zone_part(tile.today[column.result], link)
        sums[column.place] += part
