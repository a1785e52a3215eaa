"""Heat units, dormancy, leaves, height and rooting depth (Sohier 2011, §3.2.2.1, §3.2.2.2 and §3.2.2.5)."""

import math

from regional_model.kernels.compile import equation, process
from regional_model.kernels.lanes import any_below
from regional_model.kernels.maths import TINY, clamp, decayed_share, power, s_curve, where
from regional_model.kernels.records import Tile
from regional_model.kernels.variables.declaration import LANES, LAYERS

SEED_DEPTH = 100.0  # mm that a seedling's roots reach at once
SWARD_LEAF_AREA = 2.0  # per t/ha of shoot
STUBBLE_LEAF_AREA = 0.5  # from which a sward regrows on its reserves
LEAF_FALL = 0.1  # share of a dormant tree's leaves per day
FASTEST_LEAFING = 8.0  # leaf stage per stage, when a crop makes up for the leaves that winter took
SHORT_DAY_PACE = 0.4  # development of a winter annual on the shortest days, over that on long ones
RESTING_TEMPERATURE = 5.0  # degC below which it is then dormant
SOUTHERN_MIDWINTER = 183  # day of the year


@equation
def leaf_growth(leaf_area: float, most: float, stage_gain: float, allowed: float) -> float:
    """Eq. 3-43, of which the stresses allow a share."""
    return stage_gain * most * decayed_share(5.0 * max(most - leaf_area, 0.0)) * allowed


@equation
def leaves_left(stage: float, decline_stage: float, shape: float) -> float:
    """Share of the peak leaf area (eq. 3-45)."""
    return power(clamp((1.0 - stage) / (1.0 - decline_stage), 0.0, 1.0), shape)


@equation
def stand_maturity(age: float, years_to_close: float) -> float:
    """Share of its full leaf area, height and rooting depth that a tree has."""
    return min((age + 1.0) / (years_to_close + 1.0), 1.0)


@equation
def days_since_midwinter(day_of_year: int, latitude: float) -> int:
    if latitude >= 0.0:
        return day_of_year - 1
    return day_of_year - SOUTHERN_MIDWINTER + (365 if day_of_year < SOUTHERN_MIDWINTER else 0)


@equation
def winter_pace(short_day: bool, perennial: bool) -> float:
    """Share of a day's heat units that count."""
    return where(short_day, where(perennial, 0.0, SHORT_DAY_PACE), 1.0)


@process
def gather_heat(tile: Tile, day_of_year: int) -> None:
    """Eq. 3-36, 3-37. Short days slow a winter annual, which keeps its heat sum; a perennial rests, and starts anew."""
    for lane in range(LANES):
        temperature, south = tile.air_temperature[lane], tile.latitude[lane] < 0.0
        midwinter = (south & (day_of_year == SOUTHERN_MIDWINTER)) | ((not south) & (day_of_year == 1))
        tile.year_heat[lane] = where(midwinter, 0.0, tile.year_heat[lane]) + max(temperature, 0.0)

        short = (tile.overwinters[lane] > 0.0) & (tile.day_length[lane] < tile.dormancy_day_length[lane])
        perennial = tile.perennial[lane] > 0.0
        dormant = short & (perennial | (temperature < RESTING_TEMPERATURE))
        tile.dormant[lane] = where(dormant, 1.0, 0.0)
        heat = max(temperature - tile.base_temperature[lane], 0.0) / (tile.heat_to_mature[lane] + TINY)
        tile.stage_gain[lane] = where(tile.plant[lane] > 0.0, heat * winter_pace(short, perennial), 0.0)
        stage = tile.stage[lane] + tile.stage_gain[lane]
        tile.stage[lane] = where((dormant | midwinter) & perennial, 0.0, stage)
        filling = (stage > tile.decline_stage[lane]) & (stage < 1.0) & (not perennial)
        tile.filling_days[lane] += where(filling, 1.0, 0.0)


@process
def shape_plant(tile: Tile) -> None:
    """Leaf area follows heat units in annuals and trees (eq. 3-42 to 3-45), and biomass in a sward."""
    leaf_stages, gains, annual_leaf_area = tile.sum_a, tile.sum_b, tile.sum_c
    for lane in range(LANES):
        leaf_stages[lane] = s_curve(min(tile.stage[lane], 1.0), tile.leaf_offset[lane], tile.leaf_steepness[lane])
        gains[lane] = clamp(leaf_stages[lane] - tile.leaf_stage[lane], 0.0, FASTEST_LEAFING * tile.stage_gain[lane])
        tile.leaf_stage[lane] += gains[lane]
    if any_below(tile.perennial, 1.0):
        for lane in range(LANES):
            stage, leaf_area = min(tile.stage[lane], 1.0), tile.leaf_area[lane]
            declining = stage > tile.decline_stage[lane]
            grown = leaf_area + leaf_growth(leaf_area, tile.max_leaf_area[lane], gains[lane], tile.leaf_factor[lane])
            peak = where(declining | (tile.perennial[lane] > 0.0), tile.peak_leaf_area[lane], grown)
            left = leaves_left(stage, tile.decline_stage[lane], tile.decline_shape[lane])
            tile.peak_leaf_area[lane], annual_leaf_area[lane] = peak, where(declining, peak * left, grown)
    for lane in range(LANES):
        stage, leaf_area, most = min(tile.stage[lane], 1.0), tile.leaf_area[lane], tile.max_leaf_area[lane]
        leaf_stage = leaf_stages[lane]
        sward = min(max(SWARD_LEAF_AREA * tile.shoot[lane], STUBBLE_LEAF_AREA), most)
        maturity = stand_maturity(tile.age[lane], tile.years_to_close[lane])
        leafy = max(most * maturity * max(leaf_stage, 1.0 - tile.deciduous[lane]), leaf_area)
        tree = where(tile.dormant[lane] * tile.deciduous[lane] > 0.0, leaf_area * (1.0 - LEAF_FALL), leafy)

        perennial, woody, present = tile.perennial[lane] > 0.0, tile.woody[lane] > 0.0, tile.plant[lane] > 0.0
        tile.leaf_area[lane] = where(present, where(woody, tree, where(perennial, sward, annual_leaf_area[lane])), 0.0)
        tallness = where(woody, maturity, math.sqrt(where(perennial, sward / most, leaf_stage)))  # eq. 3-46
        tile.height[lane] = where(present, tile.max_height[lane] * tallness, 0.0)
        reach = where(woody, maturity, min(2.5 * stage, 1.0))  # eq. 3-49
        depth = max(max(1000.0 * tile.max_root_depth[lane] * reach, SEED_DEPTH), tile.root_depth[lane])
        tile.root_depth[lane] = where(present, min(depth, tile.bottom[LAYERS - 1, lane]), 0.0)
