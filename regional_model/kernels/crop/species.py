"""Putting a plant on a unit: its traits, the curves through them, and the heat it needs."""

import numpy as np

from regional_model.kernels.compile import equation, routine
from regional_model.kernels.crop.development import winter_pace
from regional_model.kernels.maths import TINY, clamp, decayed_share, log, s_curve, s_curve_through
from regional_model.kernels.records import Tile
from regional_model.kernels.soil.acidity import renew_acidity_factors
from regional_model.kernels.variables.declaration import MONTHS
from regional_model.kernels.variables.traits import TRAITS
from regional_model.kernels.weather import daylight, sun_position

TRAIT_COUNT = len(TRAITS)
SEASON_STEPS = 30  # samples of a normal season
LEAST_HEAT = 100.0  # K d, so that a crop sown where it is too cold has a finite development rate


@equation
def radiation_use_at(co2: float, at_330: float, response: float) -> float:
    """Eq. 3-41, through the values at 330 and 660 ppm."""
    offset, steepness = s_curve_through(330.0, 0.01 * at_330, 660.0, 0.01 * at_330 * response)
    # A weak response gives a curve that turns down again.
    highest = max(-1.0 / steepness, 660.0) if steepness < 0.0 else co2
    return 100.0 * s_curve(min(co2, highest), offset, steepness)


@equation
def dilution_curve(young: float, midway: float, mature: float) -> tuple[float, float, float]:
    """The coefficients of eq. 3-91 and 3-144 in kg/t, through the contents (kg/kg) at stages 0, 0.5 and 1."""
    ratio = clamp((midway - mature) / (young - midway + TINY), 1e-6, 0.999)
    excess = (young - midway) / (1.0 - ratio)
    return 1000.0 * (young - excess), 1000.0 * excess, -2.0 * log(ratio)


@routine
def load_traits(tile: Tile, lane: int, plants: np.ndarray) -> None:
    """Copy the traits of `tile.plant` from the crop table, whose row 0 stands for bare soil."""
    for trait in range(TRAIT_COUNT):
        tile.traits[trait, lane] = plants[int(tile.plant[lane]), trait]
    tile.co2_radiation_use[lane] = radiation_use_at(tile.co2[lane], tile.radiation_use[lane], tile.co2_response[lane])
    tile.leaf_offset[lane], tile.leaf_steepness[lane] = s_curve_through(
        tile.early_stage[lane], 0.05, tile.closed_stage[lane], 0.95
    )
    tile.frost_offset[lane], tile.frost_steepness[lane] = s_curve_through(
        5.0, tile.mild_frost_loss[lane], 15.0, tile.hard_frost_loss[lane]
    )
    tile.per_root_warmth[lane] = 2.0 / (tile.base_temperature[lane] + tile.optimal_temperature[lane])
    tile.uptake_scale[lane] = 1.0 / decayed_share(tile.uptake_shape[lane])
    tile.mapped_depth[lane] = -1.0  # no depth, so that the roots are mapped anew
    tile.n_floor[lane], tile.n_excess[lane], tile.n_dilution[lane] = dilution_curve(
        tile.n_young[lane], tile.n_midway[lane], tile.n_mature[lane]
    )
    tile.p_floor[lane], tile.p_excess[lane], tile.p_dilution[lane] = dilution_curve(
        tile.p_young[lane], tile.p_midway[lane], tile.p_mature[lane]
    )
    renew_acidity_factors(tile, lane)


@routine
def normal_heat(tile: Tile, lane: int, first_day: float, days: float) -> float:
    """Heat units that the standing plant gathers in a normal year, from a day of the year on."""
    total = 0.0
    for step in range(SEASON_STEPS):
        day = first_day + (step + 0.5) * days / SEASON_STEPS
        sin_declination, cos_declination, _ = sun_position(day)
        hours, _ = daylight(tile.sin_latitude[lane] * sin_declination, tile.cos_latitude[lane] * cos_declination)
        short = tile.overwinters[lane] > 0.0 and hours < tile.dormancy_day_length[lane]
        months = day * (MONTHS / 365.25) + 11.5  # since the middle of the December before
        month, part = int(months), months - int(months)
        before, after = tile.normal_temperature[month % 12, lane], tile.normal_temperature[(month + 1) % 12, lane]
        heat = max(before + part * (after - before) - tile.base_temperature[lane], 0.0)
        total += heat * winter_pace(short, tile.perennial[lane] > 0.0)
    return total * days / SEASON_STEPS


@routine
def sow(tile: Tile, lane: int, plants: np.ndarray, plant: int, day_of_year: int, days: float, heat: float) -> None:
    """Start a plant on a bare unit. With no `heat` given, it matures as usual within a normal season of `days`."""
    tile.plant[lane], tile.vigour[lane] = plant, 1.0
    load_traits(tile, lane, plants)
    if heat == 0.0:
        season = 365.0 if tile.perennial[lane] > 0.0 else days
        heat = max(normal_heat(tile, lane, float(day_of_year), season) / tile.maturity_at_harvest[lane], LEAST_HEAT)
    tile.heat_to_mature[lane] = heat
    tile.cover_floor[lane] = tile.least_cover_factor[lane]
