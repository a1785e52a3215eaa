"""The four pools of a lake, day by day."""

from typing import NamedTuple

import numpy as np

from regional_model.kernels.compile import entry, routine
from regional_model.kernels.lake import rates as rate
from regional_model.kernels.lake.basin import Basin, deep_sediment_mass, describe_basin
from regional_model.kernels.lake.transfers import average_rates, solve_pools
from regional_model.kernels.lake.water import water_density
from regional_model.kernels.maths import TINY
from regional_model.kernels.records import Record

SURFACE, DEEP, SHALLOW_BED, DEEP_BED, OUTLET, BURIED = range(6)
POOLS = 4
WORK_SHAPE = (4, POOLS, 6)  # two sets of rates, a matrix, and four vectors
STEPS = 2  # in a day
MEMORY = 1825  # d of sedimentation that make the bed anoxic
MOST_EXCHANGE = 30.0  # deep volumes that mixing moves at the most, for each surface volume that it would


class Conditions(NamedTuple):
    """What the rates depend on, besides the day's drivers and the basin."""

    latitude: float
    residence_time: float  # d
    stratifies: bool
    release_factor: float
    sedimentation: float  # µg/cm2 a day on the deep bed, over the last MEMORY days
    rising: float  # m3 a month from the deep water to the surface


@routine
def find_rates(
    pools: np.ndarray, gains: np.ndarray, today: Record, basin: Basin, lake: Conditions, rates: np.ndarray
) -> None:
    latitude, residence_time, stratifies, release_factor, sedimentation, rising = lake
    ratio = basin.dynamic_ratio
    mixing = rate.mixing_rate(today.surface_temperature, today.deep_temperature, stratifies, ratio)
    mixing_up = mixing * min(basin.surface_volume / basin.deep_volume, MOST_EXCHANGE)
    resuspension, still = 1.0 / (12.0 * rate.calmness(ratio)), rate.stagnation(basin, mixing, residence_time)
    content = pools[DEEP_BED] / deep_sediment_mass(basin)
    release = release_factor * rate.release_rate(content, sedimentation, today.deep_temperature, still, ratio)

    lifted = pools[SHALLOW_BED] * resuspension * (1.0 - basin.form)
    share = lifted / (lifted + gains[SURFACE] + pools[DEEP] * mixing_up + TINY)
    settling = rate.settling_rate(1e6 * pools[SURFACE] / basin.surface_volume, 0.5 * basin.wave_base, share, ratio)
    sinking = settling * (1.0 - basin.eroded_share) + mixing
    slid = pools[SHALLOW_BED] * resuspension * basin.form
    share = slid / (slid + pools[SURFACE] * sinking + pools[DEEP_BED] * release + TINY)
    deep_settling = still * rate.settling_rate(1e6 * pools[DEEP] / basin.deep_volume, basin.deep_fall, share, ratio)

    outflow = today.outflow * rate.MONTH
    rates[SURFACE, DEEP] = sinking + max(-rising, 0.0) / basin.surface_volume
    rates[SURFACE, SHALLOW_BED] = settling * basin.eroded_share
    rates[SURFACE, OUTLET] = outflow * (1.0 - today.bottom_outlet) / basin.surface_volume
    rates[DEEP, SURFACE] = mixing_up + max(rising, 0.0) / basin.deep_volume
    rates[DEEP, DEEP_BED] = deep_settling
    rates[DEEP, OUTLET] = outflow * today.bottom_outlet / basin.deep_volume
    rates[SHALLOW_BED, SURFACE], rates[SHALLOW_BED, DEEP] = resuspension * (1.0 - basin.form), resuspension * basin.form
    rates[DEEP_BED, DEEP] = release
    rates[DEEP_BED, BURIED] = rate.burial_rate(
        rate.settled_matter(1e3 * pools[DEEP] * deep_settling, basin), latitude, basin
    )


@routine
def move_shore(pools: np.ndarray, today: Record, before: Basin, basin: Basin) -> None:
    """Beds that change their kind take their phosphorus along, and those that fall dry lose it (annex 2)."""
    shallow, deep = before.area * before.eroded_share, before.area * (1.0 - before.eroded_share)
    gained = basin.area * (1.0 - basin.eroded_share) - deep
    moved = pools[SHALLOW_BED] * min(gained / shallow, 1.0) if gained > 0.0 else pools[DEEP_BED] * gained / deep
    pools[DEEP_BED] += moved
    pools[SHALLOW_BED] -= moved
    today.p_stranded = (
        pools[SHALLOW_BED] * (before.area - basin.area) / (shallow - gained) if basin.area < before.area else 0.0
    )
    pools[SHALLOW_BED] -= today.p_stranded


@routine
def record_day(pools: np.ndarray, today: Record, basin: Basin) -> None:
    today.surface_water_p, today.deep_water_p = pools[SURFACE], pools[DEEP]
    today.shallow_sediment_p, today.deep_sediment_p = pools[SHALLOW_BED], pools[DEEP_BED]
    surface, deep = 1e3 * pools[SURFACE] / basin.surface_volume, 1e3 * pools[DEEP] / basin.deep_volume
    today.surface_total_p, today.deep_total_p, today.wave_base = surface, deep, basin.wave_base
    today.total_p = 1e3 * (pools[SURFACE] + pools[DEEP]) / today.volume
    lit = min(2.5 * today.secchi_depth, today.max_depth)
    below = max(1.0 - basin.wave_base / lit, 0.0)
    today.euphotic_total_p = surface + below * (deep - surface) if today.secchi_depth > 0.0 else np.nan


@entry
def cycle_phosphorus(
    days: np.ndarray, latitude: float, residence_time: float, stratifies: bool, release_factor: float, work: np.ndarray
) -> None:
    """From the pools of `days[0]` on. The water balance must be done, and `work` must come as zeros."""
    first, second, matrix = work[0], work[1], work[2]
    pools, gains, guess, ended = work[3, 0, :POOLS], work[3, 1, :POOLS], work[3, 2, :POOLS], work[3, 3, :POOLS]
    opening, step = days[0], 1.0 / (STEPS * rate.MONTH)
    pools[SURFACE], pools[DEEP] = opening.surface_water_p, opening.deep_water_p
    pools[SHALLOW_BED], pools[DEEP_BED] = opening.shallow_sediment_p, opening.deep_sediment_p
    basin = describe_basin(opening.area, opening.volume, opening.max_depth)
    for index in range(1, len(days)):
        today, before = days[index], basin
        basin = describe_basin(today.area, today.volume, today.max_depth)
        move_shore(pools, today, before, basin)
        density = water_density(today.inflow_temperature)
        to_deep, to_surface = water_density(today.deep_temperature), water_density(today.surface_temperature)
        today.plunging = abs(density - to_deep) < abs(density - to_surface)
        today.bottom_outlet = today.max_depth - today.outlet_height > basin.wave_base
        gains[DEEP] = today.p_inflow * today.plunging * rate.MONTH
        gains[SURFACE] = (today.p_inflow * (1.0 - today.plunging) + today.p_deposition) * rate.MONTH
        surplus = today.inflow * today.plunging - today.outflow * today.bottom_outlet
        rising = (surplus - (basin.deep_volume - before.deep_volume)) * rate.MONTH
        since = max(index - 1 - MEMORY, 0)
        today.sedimentation = days[index - 1].sedimentation
        past = (today.sedimentation - days[since].sedimentation) / max(index - 1 - since, 1)
        lake = Conditions(latitude, residence_time, stratifies, release_factor, past, rising)
        for _ in range(STEPS):
            find_rates(pools, gains, today, basin, lake, first)
            solve_pools(pools, gains, first, step, matrix, guess)
            find_rates(guess, gains, today, basin, lake, second)
            average_rates(pools, guess, first, second)
            solve_pools(pools, gains, second, step, matrix, ended)
            for pool in range(POOLS):
                pools[pool] = ended[pool]
            to_bed = pools[DEEP] * second[DEEP, DEEP_BED]
            today.sedimentation += rate.settled_matter(1e3 * to_bed, basin) / STEPS
            today.p_settled += step * (to_bed + pools[SURFACE] * second[SURFACE, SHALLOW_BED])
            today.p_resuspended += (
                step * pools[SHALLOW_BED] * (second[SHALLOW_BED, SURFACE] + second[SHALLOW_BED, DEEP])
            )
            today.p_released += step * pools[DEEP_BED] * second[DEEP_BED, DEEP]
            today.p_buried += step * pools[DEEP_BED] * second[DEEP_BED, BURIED]
            today.p_outflow += step * (pools[SURFACE] * second[SURFACE, OUTLET] + pools[DEEP] * second[DEEP, OUTLET])
        record_day(pools, today, basin)
