"""Phosphorus that plants take from the soil (Sohier 2011, §3.2.5.3)."""

from regional_model.kernels.compile import equation, process
from regional_model.kernels.lanes import any_positive
from regional_model.kernels.maths import remaining_share
from regional_model.kernels.records import Tile
from regional_model.kernels.variables.declaration import LANES, LAYERS

SEED_ROOTS = 1e-6  # t/ha, so that a seedling with no root mass yet can feed


@equation
def labile_factor(concentration: float) -> float:
    """At g/t of labile P (eq. 3-146)."""
    return 0.1 + 0.9 * concentration / (concentration + 117.0 * remaining_share(0.283 * concentration))


@process
def take_up_phosphorus(tile: Tile) -> None:
    """Each layer offers by its root mass (eq. 3-145), from the top down until the demand is met."""
    offer_per_root, lacking = tile.sum_a, tile.sum_b
    for lane in range(LANES):
        offer_per_root[lane] = 1.5 * tile.p_demand[lane] / (tile.root_mass[lane] + SEED_ROOTS)
    for layer in range(LAYERS):
        for lane in range(LANES):
            lacking[lane] = max(tile.p_demand[lane] - tile.p_uptake[lane], 0.0)
        if not any_positive(lacking):
            break
        for lane in range(LANES):
            labile = tile.available_p[layer, lane]
            roots = tile.roots[layer, lane] + SEED_ROOTS * tile.rooted[layer, lane]
            offer = offer_per_root[lane] * roots * labile_factor(labile * tile.per_soil_mass[layer, lane])
            taken = min(min(offer, labile), lacking[lane])
            tile.available_p[layer, lane] = labile - taken
            tile.p_uptake[lane] += taken
    for lane in range(LANES):
        tile.living_p[lane] += tile.p_uptake[lane]
