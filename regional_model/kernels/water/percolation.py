"""Water through the soil: down, sideways, to drains and back up (Sohier 2011, §3.2.1.2 and §3.2.7.1)."""

from regional_model.kernels.compile import equation, process
from regional_model.kernels.lanes import any_in_layer, any_positive, profile_total, weighted_total
from regional_model.kernels.maths import clamp, decayed_share, taken_from, where
from regional_model.kernels.records import Tile
from regional_model.kernels.variables.declaration import LANES, LAYERS

SOLID_FROST = -2.0  # degC: a layer closes gradually from 0 to here, as its pore water freezes
LATERAL_DEPTH = 500.0  # mm of soil to which eq. 3-17 applies, so that lateral flow does not depend on the layering


@equation
def lateral_rate(vertical_rate: float, slope: float, thickness: float) -> float:
    """1/d (eq. 3-17)."""
    return vertical_rate * slope * thickness * (1.0 / LATERAL_DEPTH)


@equation
def thawed_share(temperature: float, always_open: float) -> float:
    return clamp(1.0 - temperature * (1.0 / SOLID_FROST), always_open, 1.0)


@equation
def upward_flow(excess: float, fullness: float, fullness_above: float) -> float:
    """mm, where fullness is water over field capacity (eq. 3-15)."""
    return max(excess, 0.0) * decayed_share(0.05 * max(fullness - fullness_above, 0.0))


@process
def percolate(tile: Tile) -> None:
    """Drain each layer's excess, down and sideways at once (eq. 3-18). Water enters a frozen layer but stays."""
    arriving = tile.sum_a
    for lane in range(LANES):
        arriving[lane] = tile.infiltration[lane]
    for layer in range(LAYERS):
        for lane in range(LANES):
            water = tile.water[layer, lane] + arriving[lane]
            thawed = thawed_share(tile.temperature[layer, lane], tile.frozen_drainage[lane])
            leaving = max(water - tile.undrained[layer, lane], 0.0) * tile.drainage_share[layer, lane] * thawed
            sideways = leaving * tile.sideways_part[layer, lane]
            down = min(leaving - sideways, tile.max_percolation[layer, lane] * thawed)
            tile.water[layer, lane] = water - sideways - down
            tile.sideflow[layer, lane], tile.downflow[layer, lane] = sideways, down
            arriving[lane] = down


@process
def back_up(tile: Tile) -> None:
    """Return what a full layer or the subsoil cannot take. It perches, drains sideways, and at last runs off."""
    refused, blocked = tile.sum_a, tile.sum_b
    for lane in range(LANES):
        refused[lane] = max(tile.downflow[LAYERS - 1, lane] - tile.subsoil_room[lane], 0.0)
    for height in range(LAYERS):
        layer = LAYERS - 1 - height
        for lane in range(LANES):
            overfull = tile.water[layer, lane] - tile.saturation[layer, lane]
            blocked[lane] = max(overfull, refused[lane] + tile.holds_drain[layer, lane])
        if not any_positive(blocked):
            continue
        for lane in range(LANES):
            returned, saturation = refused[lane], tile.saturation[layer, lane]
            # Drains take any water that stands at their depth, and none that passes them freely.
            standing = max(tile.water[layer, lane] - tile.capacity[layer, lane], 0.0) * tile.holds_drain[layer, lane]
            perched = min(returned + standing, saturation - tile.capacity[layer, lane])
            thawed = thawed_share(tile.temperature[layer, lane], tile.frozen_drainage[lane])
            extra = perched * tile.sideways_share[layer, lane] * thawed
            water = tile.water[layer, lane] + (returned - extra)
            tile.water[layer, lane] = min(water, saturation)
            refused[lane] = max(water - saturation, 0.0)
            # Settling can squeeze out more than came down; that water carries no nitrate.
            tile.downflow[layer, lane] = max(tile.downflow[layer, lane] - returned, 0.0)
            tile.sideflow[layer, lane] += extra
    for lane in range(LANES):
        tile.drain_flow[lane] = weighted_total(tile.sideflow, tile.holds_drain, lane)
        tile.lateral_water[lane] = profile_total(tile.sideflow, lane) - tile.drain_flow[lane]
        tile.surface_runoff[lane] += refused[lane]
        tile.percolation[lane] = tile.downflow[LAYERS - 1, lane]


@process
def redistribute_upwards(tile: Tile) -> None:
    for height in range(LAYERS - 1):
        layer = LAYERS - 1 - height
        for lane in range(LANES):
            room = max(tile.capacity[layer - 1, lane] - tile.water[layer - 1, lane], 0.0)  # more would drain back
            free = (tile.water[layer, lane] > tile.capacity[layer, lane]) & (tile.temperature[layer, lane] > 0.0)
            tile.upflow[layer, lane] = where(free, room, 0.0)
        if not any_in_layer(tile.upflow, layer):
            continue
        for lane in range(LANES):
            water, above = tile.water[layer, lane], tile.water[layer - 1, lane]
            fullness = water * tile.per_capacity[layer, lane]
            fullness_above = above * tile.per_capacity[layer - 1, lane]
            rising = upward_flow(water - tile.capacity[layer, lane], fullness, fullness_above)
            rising = min(rising, tile.upflow[layer, lane])
            tile.water[layer, lane], tile.water[layer - 1, lane] = water - rising, above + rising
            tile.upflow[layer, lane] = rising


@process
def release_interflow(tile: Tile) -> None:
    """Lateral flow reaches the stream through a linear store, with its nitrate (eq. 3-20)."""
    for lane in range(LANES):
        water = tile.interflow[lane] + tile.lateral_water[lane]
        nitrate = tile.interflow_n[lane] + tile.lateral_n[lane]
        tile.fast_interflow[lane] = taken_from(water, tile.interflow_share[lane])
        tile.n_in_fast_interflow[lane] = taken_from(nitrate, tile.interflow_share[lane])
        tile.interflow[lane] = water - tile.fast_interflow[lane]
        tile.interflow_n[lane] = nitrate - tile.n_in_fast_interflow[lane]
