"""Water and nitrate through the subsoil's layers.

Mobile water drains as in the soil (eq. 3-12), but a layer passes no more than its conductivity and the room
below allow. What is held up is perched, and leaves sideways as slow interflow.
"""

import numpy as np

from regional_model.kernels.compile import equation, process, routine
from regional_model.kernels.lanes import any_positive
from regional_model.kernels.maths import TINY, clamp, decayed_share, taken_from, where
from regional_model.kernels.records import Column, Record, Tile
from regional_model.kernels.variables.declaration import LANES

MM_PER_DAY = 8.64e7  # in 1 m/s
MOST_EXCHANGED = 0.25  # share of a layer's water in a day, which keeps dispersion stable


@equation
def hillslope_rate(conductivity: float, effective_porosity: float, slope: float, slope_length: float) -> float:
    """1/d at which perched water leaves a hillslope, from m/s and m (Sloan and Moore 1984)."""
    return 2.0 * 86400.0 * conductivity * slope / (effective_porosity * slope_length)


@equation
def standing_water(mobile: float, drainable: float) -> float:
    """mm that saturate part of a layer which is itself too tight: none until it is half full, and all when full."""
    return max(2.0 * mobile - drainable, 0.0)


@equation
def exchanged_water(flow: float, most_exchanged: float, sharpening: float) -> float:
    """mm that two layers trade; negative to spread a front, and positive to sharpen it."""
    return clamp(flow * sharpening, -most_exchanged, most_exchanged)


@equation
def dispersive_flux(
    flow: float, most_exchanged: float, sharpening: float, step_above: float, step_below: float
) -> float:
    """The solute to move down, so that the spread is the rock's and not the layering's.

    Mixing each layer disperses like half its thickness. `sharpening` is the excess of that over the dispersivity,
    in layers. Where it is positive the excess is taken back, as far as that makes no new peak; the steps are the
    differences in concentration across the layer's top and base.
    """
    passing = min(flow, most_exchanged)
    flux = exchanged_water(flow, most_exchanged, sharpening) * step_below
    curved = flux + passing * (step_above - step_below) * (1.0 / 6.0)  # third order (Leonard 1979)
    low, high = min(max(step_above, step_below), 0.0), max(min(step_above, step_below), 0.0)
    return where(sharpening > 0.0, clamp(curved, passing * low, passing * high), flux)


@routine
def prepare_column(tile: Tile, column: Column, lane: int) -> None:
    tile.subsoil_retained[lane] = 0.0
    for index in range(len(column)):
        layer, below = column[index], column[min(index + 1, len(column) - 1)]
        thickness, conductivity = layer.thickness[lane], layer.conductivity[lane] * tile.seepage_factor[lane]
        layer.retained[lane] = 1000.0 * thickness * layer.retained_water[lane]
        tile.subsoil_retained[lane] += layer.retained[lane]
        retained_below = 1000.0 * below.thickness[lane] * below.retained_water[lane]
        layer.most_exchanged[lane] = MOST_EXCHANGED * min(layer.retained[lane], retained_below)
        layer.drainable[lane] = 1000.0 * thickness * layer.effective_porosity[lane]
        layer.max_flow[lane] = MM_PER_DAY * conductivity
        layer.drainage_share[lane] = decayed_share(layer.max_flow[lane] / layer.drainable[lane])
        layer.perched_per_held[lane] = 1.0 / (layer.drainage_share[lane] + TINY)
        rate = hillslope_rate(
            layer.lateral_conductivity[lane], layer.effective_porosity[lane], tile.slope[lane], tile.slope_length[lane]
        )
        layer.sideways_share[lane] = decayed_share(rate * tile.slow_interflow_factor[lane])
        dispersivity = 0.5 * (layer.dispersivity[lane] + below.dispersivity[lane])
        layer.sharpening[lane] = (0.5 * thickness - dispersivity) / (0.5 * (thickness + below.thickness[lane]))


@process
def find_subsoil_room(tile: Tile, column: Column) -> None:
    """What each layer can take today: its empty pores and what it can pass on."""
    for lane in range(LANES):
        tile.subsoil_room[lane] = 1e9
    for height in range(len(column)):
        layer = column[len(column) - 1 - height]
        for lane in range(LANES):
            layer.room_below[lane] = tile.subsoil_room[lane]
            empty = max(layer.drainable[lane] - layer.mobile_water[lane], 0.0)
            tile.subsoil_room[lane] = empty + min(layer.max_flow[lane], layer.room_below[lane])


@equation
def is_at_rest(tile: Tile, column: Column) -> bool:
    """Under sealed land and water: nothing arrives, nothing can drain, and nothing flowed yesterday."""
    if any_positive(tile.percolation):
        return False
    for layer in column:
        if any_positive(layer.mobile_water) or any_positive(layer.downflow) or any_positive(layer.sideflow):
            return False
    return True


@equation
def drain_layer(layer: Record, arriving: np.ndarray, sinking_n: np.ndarray, perched: np.ndarray) -> None:
    """`sinking_n` comes with the `arriving` water, and leaves with the layer's. `perched` gets the mm held up."""
    for lane in range(LANES):
        mobile, nitrate = layer.mobile_water[lane] + arriving[lane], layer.nitrate[lane] + sinking_n[lane]
        free = max(taken_from(mobile, layer.drainage_share[lane]), mobile - layer.drainable[lane])
        free = min(free, layer.max_flow[lane])
        down = min(free, layer.room_below[lane])
        concentration = nitrate / (layer.retained[lane] + mobile)
        layer.mobile_water[lane], layer.downflow[lane] = mobile - down, down
        layer.concentration[lane], sinking_n[lane] = concentration, concentration * down
        layer.nitrate[lane] = nitrate - sinking_n[lane]
        held_up = (free - down) * layer.perched_per_held[lane]
        perched[lane] = max(held_up, standing_water(mobile - down, layer.drainable[lane]))
        layer.sideflow[lane] = 0.0


@equation
def shed_perched_water(tile: Tile, layer: Record, held_up: np.ndarray) -> None:
    for lane in range(LANES):
        perched = min(held_up[lane], layer.mobile_water[lane])
        sideways = perched * layer.sideways_share[lane]
        layer.sideflow[lane] = sideways
        layer.mobile_water[lane] -= sideways
        layer.nitrate[lane] -= layer.concentration[lane] * sideways
        tile.slow_interflow[lane] += sideways
        tile.n_in_slow_interflow[lane] += layer.concentration[lane] * sideways
        tile.perched_water[lane] += perched - sideways


@equation
def pass_down(mass: np.ndarray, mass_below: np.ndarray, lane: int, flux: float) -> None:
    moved = clamp(flux, -mass_below[lane], mass[lane])
    mass[lane] -= moved
    mass_below[lane] += moved


@equation
def disperse(
    layer: Record, mass: np.ndarray, mass_below: np.ndarray, above: np.ndarray, here: np.ndarray, below: np.ndarray
) -> None:
    """A solute across the layer's base, from its concentrations `above`, `here` and `below`."""
    if not any_positive(layer.sharpening):
        for lane in range(LANES):
            traded = exchanged_water(layer.downflow[lane], layer.most_exchanged[lane], layer.sharpening[lane])
            pass_down(mass, mass_below, lane, traded * (below[lane] - here[lane]))
        return
    for lane in range(LANES):
        flow, most, sharpening = layer.downflow[lane], layer.most_exchanged[lane], layer.sharpening[lane]
        flux = dispersive_flux(flow, most, sharpening, here[lane] - above[lane], below[lane] - here[lane])
        pass_down(mass, mass_below, lane, flux)


@process
def drain_subsoil(tile: Tile, column: Column) -> None:
    """In one pass from the top down, since a column does not fit the processor's first cache."""
    if is_at_rest(tile, column):
        return
    arriving, sinking_n, concentration_above, perched = tile.percolation, tile.sum_a, tile.sum_b, tile.sum_c
    for lane in range(LANES):
        sinking_n[lane] = tile.n_leached[lane]
        concentration_above[lane] = tile.n_leached[lane] / (tile.percolation[lane] + TINY)
    for index in range(len(column)):
        layer = column[index]
        drain_layer(layer, arriving, sinking_n, perched)
        if any_positive(perched):
            shed_perched_water(tile, layer, perched)
        if index > 0:
            upper = column[index - 1]
            disperse(upper, upper.nitrate, layer.nitrate, concentration_above, upper.concentration, layer.concentration)
            concentration_above = upper.concentration
        arriving = layer.downflow
    for lane in range(LANES):
        tile.recharge[lane] = arriving[lane]
        tile.n_to_groundwater[lane] += sinking_n[lane]
