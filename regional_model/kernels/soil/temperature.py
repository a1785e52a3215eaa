"""Soil temperature (Sohier 2011, §3.2.3)."""

from regional_model.kernels.compile import equation, process, routine
from regional_model.kernels.lanes import profile_total, weighted_total
from regional_model.kernels.maths import power, s_curve, where
from regional_model.kernels.records import Tile
from regional_model.kernels.variables.declaration import LANES, LAYERS, SMOOTHING_DAYS, TOPSOIL

LAG = 0.8  # weight of yesterday's temperature
WET_DAY = 0.1  # mm of precipitation
# Uncapped, eq. 3-79 would hold the soil under a full crop at its spring temperature for months.
MOST_PLANT_SHELTER = 0.8
MOST_SNOW_SHELTER = 0.95


@equation
def bare_surface_temperature(tmin: float, tmax: float, wet: bool, wet_day_share: float) -> float:
    """Wet days are cool, and dry days make up the monthly mean (eq. 3-75, 3-76), within bounds."""
    when_wet = tmin + 0.1 * (tmax - tmin)
    when_dry = (0.5 * (tmin + tmax) - wet_day_share * when_wet) / max(1.0 - wet_day_share, 0.01)
    return where(wet, when_wet, min(when_dry, tmax + (tmax - tmin)))


@equation
def shelter(ground_cover: float, snowpack: float) -> float:
    """Weight of yesterday's surface temperature, under t/ha of plants or mm of snow (eq. 3-79)."""
    plants = min(s_curve(1000.0 * ground_cover, 7.563, 1.297e-4), MOST_PLANT_SHELTER)
    return max(plants, min(s_curve(snowpack, 2.303, 0.2197), MOST_SNOW_SHELTER))


@equation
def max_damping_depth(density: float) -> float:
    """mm (eq. 3-72)."""
    return 1000.0 + 2500.0 * s_curve(density, 6.53, 5.63)


@equation
def damping_depth(deepest: float, wetness: float) -> float:
    """mm (eq. 3-74)."""
    dryness = (1.0 - wetness) / (1.0 + wetness)
    return deepest * power(500.0 / deepest, dryness * dryness)


@equation
def depth_factor(relative_depth: float) -> float:
    """Weight of the long-term mean at a depth given in damping depths (eq. 3-70)."""
    return s_curve(relative_depth, -0.867, 2.08)


@routine
def prepare_temperature(tile: Tile, lane: int) -> None:
    depth, density = tile.bottom[LAYERS - 1, lane], 0.0
    for layer in range(LAYERS):
        thickness = tile.bottom[layer, lane] - tile.top[layer, lane]
        density += tile.bulk_density[layer, lane] * thickness / depth
        tile.topsoil_weight[layer, lane] = thickness * tile.in_topsoil[layer, lane] / min(depth, TOPSOIL)
    tile.max_damping_depth[lane] = max_damping_depth(density)
    tile.damping_water[lane] = max(0.356 - 0.144 * density, 0.01) * depth


@process
def conduct_heat(tile: Tile, month: int, slot: int) -> None:
    per_damping_depth = tile.sum_a
    for lane in range(LANES):
        wet = tile.precipitation[lane] >= WET_DAY
        bare = bare_surface_temperature(tile.tmin[lane], tile.tmax[lane], wet, tile.wet_day_share[month, lane])
        tile.recent_bare_temperature[slot, lane] = bare
    for lane in range(LANES):
        smoothed = 0.0
        for day in range(SMOOTHING_DAYS):
            smoothed += tile.recent_bare_temperature[day, lane] * (1.0 / SMOOTHING_DAYS)
        kept = shelter(tile.ground_cover[lane], tile.snowpack[lane])
        tile.surface_temperature[lane] = kept * tile.surface_temperature[lane] + (1.0 - kept) * smoothed
        wetness = profile_total(tile.water, lane) / tile.damping_water[lane]
        per_damping_depth[lane] = 1.0 / damping_depth(tile.max_damping_depth[lane], wetness)
    for layer in range(LAYERS):
        for lane in range(LANES):
            surface, deep = (
                tile.surface_temperature[lane],
                depth_factor(tile.middle[layer, lane] * per_damping_depth[lane]),
            )
            target = surface + deep * (tile.mean_temperature[lane] - surface)
            tile.temperature[layer, lane] = LAG * tile.temperature[layer, lane] + (1.0 - LAG) * target  # eq. 3-69
    for lane in range(LANES):
        tile.soil_temperature[lane] = weighted_total(tile.temperature, tile.topsoil_weight, lane)
