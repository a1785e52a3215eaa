"""Biomass from radiation, held back by the worst of five stresses (Sohier 2011, §3.2.2.2 and §3.2.2.4.a)."""

import math

from regional_model.kernels.compile import equation, process
from regional_model.kernels.lanes import profile_total, weighted_total
from regional_model.kernels.maths import TINY, clamp, decayed_share, exp, s_curve, sin, where
from regional_model.kernels.records import Tile
from regional_model.kernels.variables.declaration import LANES

ROOT_RICHNESS = 0.7  # N and P content of fibrous roots over that of the shoot
SEED_N = 3.0  # kg/ha that spare a seedling from hunger, without entering the budget
WOOD_N, WOOD_P = 1.5, 0.15  # kg/t


@equation
def potential_growth(radiation: float, leaf_area: float, radiation_use: float) -> float:
    """t/ha (eq. 3-38, 3-39)."""
    return 0.001 * radiation_use * 0.5 * radiation * decayed_share(0.65 * leaf_area)


@equation
def dry_air_radiation_use(radiation_use: float, response: float, deficit: float) -> float:
    """Eq. 3-40 above a deficit of 1 kPa, with SWAT's floor."""
    return max(radiation_use - response * max(deficit - 1.0, 0.0), 0.27 * radiation_use)


@equation
def temperature_factor(surface: float, air: float, base: float, optimum: float) -> float:
    """Eq. 3-59; no growth below the base, or as far above the optimum."""
    factor = max(sin(0.5 * math.pi * clamp((surface - base) / (optimum - base), 0.0, 2.0)), 0.0)
    return where(air > base, min(factor, 1.0), 0.0)


@equation
def aeration_factor(filled_pores: float, critical: float) -> float:
    """Eq. 3-62 (corrected) and 3-63."""
    return 1.0 - s_curve(max(100.0 * (filled_pores - critical) / (1.0 - critical), 0.0), 5.10, 0.082)


@equation
def nutrition_factor(content: float, optimum: float) -> float:
    """Eq. 3-60, 3-61, scaled to 1 at the optimum."""
    supply = 200.0 * (clamp((content + TINY) / (optimum + TINY), 0.5, 1.0) - 0.5)
    return min(s_curve(supply, 3.52, 0.026) * (1.0 + math.exp(3.52 - 2.6) / 100.0), 1.0)


@equation
def leaf_nitrogen_factor(content: float, optimum: float) -> float:
    """A crop that is short of nitrogen saves on leaves well before it slows down."""
    return clamp(2.0 * content / optimum - 0.8, 0.2, 1.0)


@equation
def optimal_content(stage: float, floor: float, excess: float, dilution: float) -> float:
    """kg/t (eq. 3-91, 3-144)."""
    return floor + excess * exp(-dilution * min(stage, 1.0))


@equation
def shoot_equivalent(shoot: float, roots: float) -> float:
    """The shoot mass that would hold the whole plant's N and P."""
    return shoot + ROOT_RICHNESS * roots


@equation
def root_share(tile: Tile, lane: int) -> float:
    """Of the growth that is not wood (eq. 3-47)."""
    young = tile.root_share_young[lane]
    return young + (tile.root_share_mature[lane] - young) * min(tile.stage[lane], 1.0)


@process
def plan_growth(tile: Tile) -> None:
    """Growth under today's weather and water, and the nutrients it needs (eq. 3-90, 3-143)."""
    filled, filled_at_capacity = tile.sum_a, tile.sum_b  # shares of the first metre's pores
    for lane in range(LANES):
        per_pores = 1.0 / weighted_total(tile.saturation, tile.in_first_metre, lane)
        filled[lane] = weighted_total(tile.water, tile.in_first_metre, lane) * per_pores
        filled_at_capacity[lane] = weighted_total(tile.capacity, tile.in_first_metre, lane) * per_pores
    for lane in range(LANES):
        stage = tile.stage[lane]
        active = (tile.plant[lane] > 0.0) & (tile.dormant[lane] == 0.0) & ((stage < 1.0) | (tile.perennial[lane] > 0.0))
        use = dry_air_radiation_use(
            tile.co2_radiation_use[lane], tile.deficit_response[lane], tile.vapour_deficit[lane]
        )
        use *= tile.vigour[lane]
        tile.growth[lane] = where(active, potential_growth(tile.radiation[lane], tile.leaf_area[lane], use), 0.0)

        warmth = temperature_factor(
            tile.surface_temperature[lane],
            tile.air_temperature[lane],
            tile.base_temperature[lane],
            tile.optimal_temperature[lane],
        )
        # A heavy soil at field capacity is not waterlogged, however few pores are empty.
        critical = max(tile.critical_saturation[lane], filled_at_capacity[lane])
        air = aeration_factor(filled[lane], critical)
        tile.water_stress[lane] = where(active, 1.0 - tile.water_factor[lane], 0.0)
        tile.temperature_stress[lane] = where(active, 1.0 - warmth, 0.0)
        tile.aeration_stress[lane] = where(active, 1.0 - air, 0.0)
        tile.growth_factor[lane] = min(tile.water_factor[lane], min(warmth, air))

        soft = tile.growth[lane] * tile.growth_factor[lane] * (1.0 - tile.wood_share[lane])
        to_roots = soft * root_share(tile, lane)
        mass = shoot_equivalent(tile.shoot[lane] + soft - to_roots, tile.root_mass[lane] + to_roots)
        nitrogen = mass * optimal_content(stage, tile.n_floor[lane], tile.n_excess[lane], tile.n_dilution[lane])
        phosphorus = mass * optimal_content(stage, tile.p_floor[lane], tile.p_excess[lane], tile.p_dilution[lane])
        tile.n_optimum[lane], tile.p_optimum[lane] = nitrogen, phosphorus
        sward = (tile.perennial[lane] > 0.0) & (tile.woody[lane] == 0.0)  # its roots work on mild winter days too
        feeding = (tile.growth[lane] > 0.0) | (sward & (warmth > 0.0))
        tile.n_demand[lane] = where(feeding, max(nitrogen - tile.living_n[lane], 0.0), 0.0)
        tile.p_demand[lane] = where(feeding, max(phosphorus - tile.living_p[lane], 0.0), 0.0)


@process
def grow(tile: Tile) -> None:
    """Eq. 3-56, 3-57. New roots go where water was taken (eq. 3-48)."""
    roots_per_weight = tile.sum_a
    for lane in range(LANES):
        growing = tile.growth[lane] > 0.0
        content, optimum = tile.living_n[lane] + SEED_N, tile.n_optimum[lane] + SEED_N
        nitrogen = where(growing, nutrition_factor(content, optimum), 1.0)
        phosphorus = where(growing, nutrition_factor(tile.living_p[lane], tile.p_optimum[lane]), 1.0)
        tile.nitrogen_stress[lane], tile.phosphorus_stress[lane] = 1.0 - nitrogen, 1.0 - phosphorus
        tile.growth_factor[lane] = min(tile.growth_factor[lane], min(nitrogen, phosphorus))
        # Cold is left out, since leaves follow heat units.
        others = math.sqrt(min(min(tile.water_factor[lane], 1.0 - tile.aeration_stress[lane]), phosphorus))
        fed = where(growing, leaf_nitrogen_factor(content, optimum), 1.0)
        tile.leaf_factor[lane] = min(others, fed)

        growth = tile.growth[lane] * tile.growth_factor[lane]
        wood = growth * tile.wood_share[lane]
        wood_n, wood_p = min(wood * WOOD_N, tile.living_n[lane]), min(wood * WOOD_P, tile.living_p[lane])
        tile.wood[lane] += wood
        tile.wood_n[lane] += wood_n
        tile.wood_p[lane] += wood_p
        tile.living_n[lane] -= wood_n
        tile.living_p[lane] -= wood_p
        to_roots = where(tile.root_activity[lane] > 0.0, (growth - wood) * root_share(tile, lane), 0.0)
        tile.shoot[lane] += growth - wood - to_roots
        roots_per_weight[lane] = to_roots / (tile.root_activity[lane] + TINY)
    for layer in range(tile.rooted_layers):
        for lane in range(LANES):
            tile.roots[layer, lane] += roots_per_weight[lane] * tile.root_weight[layer, lane]
    for lane in range(LANES):
        tile.root_mass[lane] = profile_total(tile.roots, lane)
