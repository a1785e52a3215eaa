"""The order of a day, and the one entry through which Python calls the kernels."""

import numpy as np

from regional_model.kernels.accounts import (
    add_to_zone,
    close_day,
    count_stores,
    count_subsoil,
    open_accounts,
    sample_autumn_nitrate,
)
from regional_model.kernels.compile import entry, routine
from regional_model.kernels.crop.development import gather_heat, shape_plant
from regional_model.kernels.crop.growth import grow, plan_growth
from regional_model.kernels.crop.roots import map_roots
from regional_model.kernels.crop.senescence import graze, shed_roots, shed_shoot
from regional_model.kernels.crop.transpiration import transpire
from regional_model.kernels.erosion.sediment import erode, erode_nutrients
from regional_model.kernels.field.operations import work_fields
from regional_model.kernels.households import dispose_of_wastewater
from regional_model.kernels.lanes import any_positive
from regional_model.kernels.new_year import begin_year
from regional_model.kernels.nitrogen.transformation import denitrify, nitrify
from regional_model.kernels.nitrogen.transport import leach_nitrate, lift_nitrate
from regional_model.kernels.nitrogen.uptake import fix_nitrogen, take_up_nitrogen
from regional_model.kernels.pesticide.accounts import PESTICIDE_RESULT_COUNT, add_pesticide_to_zone, count_pesticide
from regional_model.kernels.pesticide.day import follow_pesticides
from regional_model.kernels.pesticide.exposure import note_morning
from regional_model.kernels.phosphorus.mineral import leach_phosphorus, sorb_phosphorus, wash_off_phosphorus
from regional_model.kernels.phosphorus.uptake import take_up_phosphorus
from regional_model.kernels.records import Column, Record, Status, Tile
from regional_model.kernels.soil.organic_matter import (
    decay_residues,
    feed_microbes,
    has_organic_matter,
    mineralise_humus,
    pace_decay,
)
from regional_model.kernels.soil.structure import settle
from regional_model.kernels.soil.temperature import conduct_heat
from regional_model.kernels.start import make_ready
from regional_model.kernels.strips.retention import infiltrate_run_on, trap_sediment
from regional_model.kernels.strips.run_on import receive_run_on, send_to_strips
from regional_model.kernels.vadose.column import drain_subsoil, find_subsoil_room
from regional_model.kernels.variables.declaration import SMOOTHING_DAYS, WATER_TABLE_DAYS
from regional_model.kernels.water.evaporation import evaporate_soil
from regional_model.kernels.water.irrigation import irrigate_on_stress
from regional_model.kernels.water.percolation import back_up, percolate, redistribute_upwards, release_interflow
from regional_model.kernels.water.potential import absorb_radiation, estimate_demand
from regional_model.kernels.water.runoff import run_off
from regional_model.kernels.water.saturation import shed_from_wet_slopes
from regional_model.kernels.water.surface import intercept, share_demand, store_snow
from regional_model.kernels.water.water_table import move_water_table
from regional_model.kernels.weather import localise_weather, read_weather, sun_position


@routine
def simulate_day(
    tile: Tile,
    column: Column,
    day: Record,
    weather: np.ndarray,
    operations: np.ndarray,
    plants: np.ndarray,
    edges: np.ndarray,
    is_counted: bool,
) -> None:
    """The storages are added up only if `is_counted`."""
    open_accounts(tile)
    read_weather(tile, weather, day.weather_row)
    sin_declination, cos_declination, nearness = sun_position(float(day.day_of_year))
    localise_weather(tile, sin_declination, cos_declination, nearness)
    if day.day_of_year == 1:
        begin_year(tile)
    work_fields(tile, day, operations, plants)

    absorb_radiation(tile)
    estimate_demand(tile)
    store_snow(tile)
    intercept(tile)
    share_demand(tile)
    irrigate_on_stress(tile)
    run_off(tile)
    receive_run_on(tile, edges)
    infiltrate_run_on(tile)
    find_subsoil_room(tile, column)
    move_water_table(tile, day.number % WATER_TABLE_DAYS)
    dispose_of_wastewater(tile)
    percolate(tile)
    back_up(tile)
    shed_from_wet_slopes(tile)
    leach_nitrate(tile)
    release_interflow(tile)
    redistribute_upwards(tile)
    evaporate_soil(tile)
    lift_nitrate(tile)
    settle(tile)
    conduct_heat(tile, day.month, day.number % SMOOTHING_DAYS)

    gather_heat(tile, day.day_of_year)
    if any_positive(tile.plant):
        map_roots(tile)
        transpire(tile)
        plan_growth(tile)
        fix_nitrogen(tile)
        take_up_nitrogen(tile)
        take_up_phosphorus(tile)
        grow(tile)
        shape_plant(tile)
        graze(tile)
        shed_roots(tile)
    shed_shoot(tile)

    has_organics = has_organic_matter(tile)
    if has_organics:
        mineralise_humus(tile)
        pace_decay(tile)
        feed_microbes(tile)
        decay_residues(tile)
    nitrify(tile)
    if has_organics:
        denitrify(tile)
    sorb_phosphorus(tile)
    wash_off_phosphorus(tile)
    erode(tile, day.month)
    erode_nutrients(tile)
    send_to_strips(tile, edges)
    trap_sediment(tile)
    leach_phosphorus(tile)
    sample_autumn_nitrate(tile, day.day_of_year)
    if is_counted:
        count_stores(tile)

    drain_subsoil(tile, column)
    if is_counted:
        count_subsoil(tile, column)
    close_day(tile)


@entry
def advance(
    tiles: np.ndarray,
    columns: np.ndarray,
    days: np.ndarray,
    weather: np.ndarray,
    operations: np.ndarray,
    plants: np.ndarray,
    edges: np.ndarray,
    links: np.ndarray,
    zone_columns: np.ndarray,
    zone_sums: np.ndarray,
    pesticides: np.ndarray,
    residues: np.ndarray,
    yields: np.ndarray,
    sprays: np.ndarray,
) -> None:
    """Simulate `days` on each tile.

    A tile's `today` holds the results of the last day, and its `totals` gather those before; with no days, it holds
    the storages as they stand. `links`, sorted by tile, and `zone_columns`, by source, say what to add to `zone_sums`
    (day, zone, column).
    `edges` carries each day's runoff from the fields to their buffer strips, and must come as zeros.

    `pesticides` and `residues` are by tile and substance, and `yields` are g of each metabolite by parent. In
    `zone_sums` all their results come last, by result and substance.
    """
    first_link, count = 0, len(yields)
    own_first = zone_sums.shape[2] - count * PESTICIDE_RESULT_COUNT
    for index in range(len(tiles)):
        tile, column, sprayed, below = tiles[index], columns[index], pesticides[index], residues[index]
        if tile.status != Status.READY:
            make_ready(tile, column, plants)
        end_link = first_link
        while end_link < len(links) and links[end_link].tile == index:
            end_link += 1
        if len(days) == 0:
            open_accounts(tile)
            count_stores(tile)
            count_subsoil(tile, column)
            for substance in range(count):
                open_accounts(sprayed[substance])
                count_pesticide(sprayed[substance], below[substance])
        for step in range(len(days)):
            day, is_counted = days[step], end_link > first_link or step == len(days) - 1
            if count > 0:
                note_morning(tile)
            simulate_day(tile, column, day, weather, operations, plants, edges[step], is_counted)
            if count > 0:
                follow_pesticides(
                    tile, column, sprayed, below, day, operations, yields, sprays, edges[step], is_counted
                )
            for link in range(first_link, end_link):
                sums = zone_sums[step, links[link].zone]
                add_to_zone(tile, links[link], zone_columns[links[link].source], sums)
                for substance in range(count):
                    if sprayed[substance].is_present:
                        add_pesticide_to_zone(sprayed[substance], links[link], sums, own_first + substance, count)
        first_link = end_link
