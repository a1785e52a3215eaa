"""Sorption of phosphorus, and its loss to runoff (Sohier 2011, §3.2.5.1 and §3.2.5.7)."""

from regional_model.kernels.compile import equation, process
from regional_model.kernels.lanes import any_in_layer, any_positive
from regional_model.kernels.maths import clamp, exp, log, where
from regional_model.kernels.records import Tile
from regional_model.kernels.soil.acidity import CALCAREOUS, base_saturation
from regional_model.kernels.variables.declaration import LANES, LAYERS

STABLE_PER_ACTIVE = 4.0  # at rest


@equation
def sorption_coefficient(carbonate: float, weathering: float, labile: float, ph: float, clay: float) -> float:
    """Share of fertiliser P that stays labile; carbonate and clay in %, labile P in g/t (eq. 3-153 to 3-156)."""
    if carbonate >= CALCAREOUS:
        share = 0.58 - 0.0061 * carbonate
    elif weathering == 0.0:
        share = 0.02 + 0.0104 * labile
    elif weathering == 1.0:
        share = 0.0054 * base_saturation(ph) + 0.116 * ph - 0.73
    else:
        share = 0.46 - 0.0916 * log(max(clay, 0.1))
    return clamp(share, 0.05, 0.75)


@equation
def stabilisation_rate(sorption_coefficient: float, carbonate: float) -> float:
    """1/d (eq. 3-158, and 3-159 corrected)."""
    return where(carbonate >= CALCAREOUS, 0.00076, exp(-1.77 * sorption_coefficient - 7.05))


@equation
def sorption(labile: float, active: float, ratio: float, filled_pores: float, temperature: float) -> float:
    """kg/ha from the labile to the active pool (eq. 3-152), at most what brings them to rest."""
    rate = 0.1 * filled_pores * exp(0.115 * temperature - 2.88)
    return min(rate, 0.25) * (labile - active * ratio)  # the ratio is at most 3


@equation
def dissolved_in_runoff(labile_concentration: float, runoff: float, partition: float) -> float:
    """kg/ha, from g/t, mm and m3/t (eq. 3-141)."""
    return 0.01 * labile_concentration * runoff / partition


@process
def sorb_phosphorus(tile: Tile) -> None:
    for layer in range(LAYERS):
        is_held = any_in_layer(tile.active_p, layer) or any_in_layer(tile.stable_p, layer)
        if not (is_held or any_in_layer(tile.available_p, layer)):  # as under sealed land
            continue
        for lane in range(LANES):
            labile, active, stable = (
                tile.available_p[layer, lane],
                tile.active_p[layer, lane],
                tile.stable_p[layer, lane],
            )
            filled = tile.water[layer, lane] * tile.per_saturation[layer, lane]
            sorbed = sorption(labile, active, tile.sorption_ratio[layer, lane], filled, tile.temperature[layer, lane])
            stabilised = tile.stabilisation_rate[layer, lane] * (STABLE_PER_ACTIVE * active - stable)  # eq. 3-157
            tile.available_p[layer, lane] = labile - sorbed
            tile.active_p[layer, lane] = active + sorbed - stabilised
            tile.stable_p[layer, lane] = stable + stabilised


@process
def wash_off_phosphorus(tile: Tile) -> None:
    for lane in range(LANES):
        labile = tile.available_p[0, lane]
        concentration = labile * tile.per_soil_mass[0, lane]
        lost = min(
            dissolved_in_runoff(concentration, tile.surface_runoff[lane], tile.phosphorus_partition[lane]), labile
        )
        tile.available_p[0, lane] = labile - lost
        tile.p_dissolved[lane] = lost


@process
def leach_phosphorus(tile: Tile) -> None:
    """Fast interflow and drains take labile P from the first metre, most from its top. The subsoil binds the rest."""
    loss_rate = tile.sum_a  # kg/ha per g/t (eq. 3-141)
    for lane in range(LANES):
        flow, share = tile.fast_interflow[lane] + tile.drain_flow[lane], tile.subsurface_phosphorus[lane]
        loss_rate[lane] = dissolved_in_runoff(share, flow, tile.phosphorus_partition[lane])
    if not any_positive(loss_rate):
        return
    for layer in range(LAYERS):
        for lane in range(LANES):
            labile = tile.available_p[layer, lane]
            concentration = labile * tile.per_soil_mass[layer, lane]
            lost = min(concentration * loss_rate[lane] * tile.runoff_weight[layer, lane], labile)
            tile.available_p[layer, lane] = labile - lost
            tile.p_dissolved[lane] += lost
