"""Evaporation from the top 0.2 m of soil (Sohier 2011, §3.2.1.3.c)."""

from regional_model.kernels.compile import equation, process
from regional_model.kernels.lanes import any_in_layer
from regional_model.kernels.maths import remaining_share, s_curve, where
from regional_model.kernels.records import Tile
from regional_model.kernels.variables.declaration import LANES, LAYERS

EVAPORATION_DEPTH = 200.0  # mm


@equation
def evaporation_above(depth: float) -> float:
    """Share of potential soil evaporation drawn from above a depth in mm (eq. 3-27)."""
    return s_curve(min(depth, EVAPORATION_DEPTH), 2.374, 0.00713)


@equation
def dry_soil_factor(deficit: float) -> float:
    """For a deficit of 0 at field capacity and 1 at wilting point (eq. 3-29, 3-30)."""
    return remaining_share(2.5 * max(deficit, 0.0))


@process
def evaporate_soil(tile: Tile) -> None:
    """Deeper layers make up part of what those above could not give, for the water that rises to a drying surface."""
    unmet = tile.sum_a
    for lane in range(LANES):
        unmet[lane] = 0.0
    for layer in range(LAYERS):
        if not any_in_layer(tile.evaporation_weight, layer):
            break
        for lane in range(LANES):
            water = tile.water[layer, lane]
            deficit = (tile.capacity[layer, lane] - water) * tile.per_available[layer, lane]
            weight = tile.evaporation_weight[layer, lane]
            asked = where(weight > 0.0, tile.evaporation_demand[lane] * weight + unmet[lane], 0.0)
            wanted = asked * dry_soil_factor(deficit)
            evaporated = min(wanted, max(water - tile.evaporation_limit[lane] * tile.wilting[layer, lane], 0.0))
            tile.water[layer, lane] = water - evaporated
            tile.evaporated[layer, lane] = evaporated
            tile.soil_evaporation[lane] += evaporated
            unmet[lane] = (asked - evaporated) * tile.evaporation_compensation[lane]
