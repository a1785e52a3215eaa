"""Nitrification, volatilisation and denitrification (Sohier 2011, §3.2.4.7 and §3.2.4.10)."""

from regional_model.kernels.compile import equation, process
from regional_model.kernels.lanes import any_above, any_in_layer, any_positive
from regional_model.kernels.maths import TINY, clamp, decayed_share, log, s_curve, taken_from, where
from regional_model.kernels.records import Tile
from regional_model.kernels.variables.declaration import LANES, LAYERS

NITRIFIER_BASE = 5.0  # degC


@equation
def nitrifier_warmth(temperature: float) -> float:
    """1/d (eq. 3-124)."""
    return 0.041 * max(temperature - NITRIFIER_BASE, 0.0)


@equation
def nitrifier_moisture(water: float, wilting: float, capacity: float, saturation: float) -> float:
    """Eq. 3-125 to 3-127."""
    dry = water < capacity
    margin = where(dry, water - wilting, saturation - water)
    return clamp(margin / where(dry, 0.25 * (capacity - wilting), saturation - capacity), 0.0, 1.0)


@equation
def surface_escape(wind: float) -> float:
    """Eq. 3-132, bounded."""
    return max(0.335 + 0.16 * log(max(wind, TINY)), 0.0)


@equation
def buried_escape(depth: float, cec: float) -> float:
    """At a depth in mm (eq. 3-134, bounded, and 3-135)."""
    return max(1.0 - 0.038 * cec, 0.0) * (1.0 - s_curve(depth, 4.706, 0.0305))


@equation
def ammonium_fates(ammonium: float, nitrification_rate: float, volatilisation_rate: float) -> tuple[float, float]:
    """kg/ha that leave the pool, and of those the kg/ha volatilised (eq. 3-122, 3-137 to 3-140)."""
    nitrified, volatilised = decayed_share(nitrification_rate), decayed_share(volatilisation_rate)
    leaving = taken_from(ammonium, 1.0 - (1.0 - nitrified) * (1.0 - volatilised))
    return leaving, leaving * (volatilised / (nitrified + volatilised + TINY))


@equation
def denitrified_share(
    water: float, threshold: float, saturation: float, rate: float, warmth: float, carbon: float
) -> float:
    """Eq. 3-105, with a rate that rises as the square of the wetness above the threshold instead of switching on.

    Water, threshold and saturation are in mm.
    """
    wetness = clamp((water - threshold) / (saturation - threshold), 0.0, 1.0)
    return decayed_share(rate * warmth * carbon * wetness * wetness)


@equation
def anoxic_threshold(threshold: float, filled_at_capacity: float) -> float:
    """Share of the pores. A heavy soil at field capacity is not waterlogged: it is at most 20 % of the way there."""
    return max(threshold, 1.0 - (1.0 - filled_at_capacity) * (1.0 / 0.8))


@process
def nitrify(tile: Tile) -> None:
    for lane in range(LANES):
        tile.ammonia_escape[0, lane] = surface_escape(tile.wind_speed[lane])
    for layer in range(LAYERS):
        if not (any_in_layer(tile.ammonium, layer) and any_above(tile.temperature[layer], NITRIFIER_BASE)):
            continue
        for lane in range(LANES):
            warmth = nitrifier_warmth(tile.temperature[layer, lane])
            moisture = nitrifier_moisture(
                tile.water[layer, lane],
                tile.wilting[layer, lane],
                tile.capacity[layer, lane],
                tile.saturation[layer, lane],
            )
            escape = tile.ammonia_escape[layer, lane] * tile.alkalinity[layer, lane] * tile.volatilisation_factor[lane]
            leaving, volatilised = ammonium_fates(
                tile.ammonium[layer, lane], warmth * moisture * tile.ph_factor[layer, lane], warmth * moisture * escape
            )
            nitrified = max(leaving - volatilised, 0.0)
            tile.ammonium[layer, lane] -= leaving
            tile.nitrate[layer, lane] += nitrified
            tile.n_nitrified[lane] += nitrified
            tile.n_volatilised[lane] += volatilised


@process
def denitrify(tile: Tile) -> None:
    above_threshold = tile.sum_a
    for layer in range(LAYERS):
        for lane in range(LANES):
            above_threshold[lane] = tile.water[layer, lane] - tile.anoxic_water[layer, lane]
        if not any_positive(above_threshold):
            continue
        for lane in range(LANES):
            lost = tile.nitrate[layer, lane] * denitrified_share(
                tile.water[layer, lane],
                tile.anoxic_water[layer, lane],
                tile.saturation[layer, lane],
                tile.denitrification_rate[lane],
                tile.warmth[layer, lane],
                tile.carbon[layer, lane],
            )
            tile.nitrate[layer, lane] -= lost
            tile.n_denitrified[lane] += lost
