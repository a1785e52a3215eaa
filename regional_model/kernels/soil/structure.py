"""Soil that tillage loosened settles under rain, and its pores follow (Sohier 2011, §3.2.6)."""

from regional_model.kernels.compile import equation, process
from regional_model.kernels.lanes import any_in_layer, any_positive
from regional_model.kernels.maths import TINY, decayed_share, exp, log, power, s_curve, taken_from, where
from regional_model.kernels.nitrogen.transformation import anoxic_threshold
from regional_model.kernels.records import Tile
from regional_model.kernels.variables.declaration import LANES, LAYERS
from regional_model.kernels.water.percolation import lateral_rate

PARTICLE_DENSITY = 2.65  # t/m3
SETTLED = 1e-4  # t/m3 of loosening that no longer counts
RIDGE_RAIN = 1000.0  # mm of rain that wear ridges and dikes down to 1/e of their height


@equation
def settling_ease(depth: float, sand: float) -> float:
    """Effect of a mm of percolation at a depth in mm (Williams 1995)."""
    return (1.0 + 2.0 * s_curve(sand, 8.597, 0.075)) / power(0.001 * depth, 0.6)


@equation
def settled_share(inflow: float, ease: float) -> float:
    """Share of the loosening that a day's inflow in mm undoes (Williams 1995)."""
    return s_curve(inflow * ease, 3.92, 0.0226)


@equation
def strength_curve(sand: float, limiting_density: float) -> tuple[float, float]:
    """bt1 and bt2 of eq. 3-65, from the densities that start to hinder and nearly stop roots (Jones 1983)."""
    easy, hard = limiting_density + 0.00445 * sand, limiting_density + 0.35 + 0.005 * sand
    steepness = (log(0.0112 * easy) - log(8.0 * hard)) / (easy - hard)
    return log(0.0112 * easy) - steepness * easy, steepness


@equation
def strength_factor(density: float, offset: float, steepness: float) -> float:
    """Root growth allowed by the soil's density (eq. 3-65 corrected, with EPIC's floor of 0.1)."""
    return 0.1 + 0.9 * density / (density + exp(offset + steepness * density))


@process
def renew_pores(tile: Tile, layer: int) -> None:
    """Travel times (eq. 3-13, 3-17) at today's density. Conductivity goes as the drainable pores cubed."""
    tile.altered_layers = max(tile.altered_layers, layer + 1)
    for lane in range(LANES):
        thickness, capacity = tile.bottom[layer, lane] - tile.top[layer, lane], tile.capacity[layer, lane]
        loosening, settled = tile.loosening[layer, lane], tile.porosity[layer, lane] * thickness
        opened = loosening * (1.0 / PARTICLE_DENSITY) * thickness * (1.0 - 0.01 * tile.stones[layer, lane])
        saturation = settled + opened
        widening = (saturation - capacity) / (settled - capacity)
        conductivity = 24.0 * tile.conductivity[layer, lane] * tile.conductivity_factor[lane]
        conductivity *= widening * widening * widening
        vertical = conductivity / (saturation - capacity)
        sideways = lateral_rate(vertical, tile.slope[lane], thickness) * tile.lateral_flow_factor[lane]
        drained = tile.holds_drain[layer, lane]
        sideways *= 1.0 - drained
        tile.saturation[layer, lane], tile.per_saturation[layer, lane] = saturation, 1.0 / saturation
        anoxic = anoxic_threshold(tile.denitrification_threshold[lane], capacity * tile.per_saturation[layer, lane])
        tile.anoxic_water[layer, lane] = anoxic * saturation
        tile.max_percolation[layer, lane] = conductivity
        tile.drainage_share[layer, lane] = decayed_share(vertical + sideways)
        tile.sideways_share[layer, lane] = decayed_share(sideways + drained / (tile.drain_time[lane] + TINY))
        tile.sideways_part[layer, lane] = sideways / (vertical + sideways + TINY)
        density = tile.bulk_density[layer, lane] - loosening
        looseness = tile.bulk_density[layer, lane] / density
        tile.aeration_gain[layer, lane] = looseness * looseness
        tile.strength_factor[layer, lane] = strength_factor(
            density, tile.strength_offset[layer, lane], tile.strength_steepness[layer, lane]
        )


@process
def settle(tile: Tile) -> None:
    if any_positive(tile.rain) and (any_positive(tile.ridge_height) or any_positive(tile.dike_storage)):
        for lane in range(LANES):
            worn = decayed_share(tile.rain[lane] * (1.0 / RIDGE_RAIN))
            tile.ridge_height[lane] -= taken_from(tile.ridge_height[lane], worn)
            tile.dike_storage[lane] -= taken_from(tile.dike_storage[lane], worn)
    inflow = tile.infiltration[:]
    for layer in range(LAYERS):
        if any_in_layer(tile.loosening, layer) and any_positive(inflow):
            for lane in range(LANES):
                left = tile.loosening[layer, lane] * (
                    1.0 - settled_share(inflow[lane], tile.settling_ease[layer, lane])
                )
                tile.loosening[layer, lane] = where((left < SETTLED) & (inflow[lane] > 0.0), 0.0, left)
            renew_pores(tile, layer)
        inflow = tile.downflow[layer]
