"""Nitrogen that plants fix and take from the soil (Sohier 2011, §3.2.4.4 and §3.2.4.6)."""

from regional_model.kernels.compile import equation, process
from regional_model.kernels.lanes import any_positive, weighted_total
from regional_model.kernels.maths import TINY, clamp, ratios, taken_from, where
from regional_model.kernels.records import Tile
from regional_model.kernels.variables.declaration import LANES

MOST_FIXED = 6.0  # kg/ha/d


@equation
def nodule_stage_factor(stage: float) -> float:
    """Eq. 3-97 to 3-100."""
    return clamp(min(6.67 * stage - 1.0, 3.75 - 5.0 * stage), 0.0, 1.0)


@equation
def nodule_soil_factor(topsoil_wetness: float, nitrate_per_metre: float) -> float:
    """From the share of the available water that is present, and kg/ha of nitrate per m (eq. 3-101 to 3-104)."""
    return clamp(min(topsoil_wetness * (1.0 / 0.85), 1.5 - 0.005 * nitrate_per_metre), 0.0, 1.0)


@equation
def diffusion_factor(available_share: float) -> float:
    """Diffusion to the roots slows once half of the available water is gone."""
    return clamp(2.0 * available_share, 0.2, 1.0)


@process
def fix_nitrogen(tile: Tile) -> None:
    """Eq. 3-95, 3-96. A sward is always at the stage of full fixation."""
    if not any_positive(tile.fixation):
        return
    for lane in range(LANES):
        wilting = weighted_total(tile.wilting, tile.in_topsoil, lane)
        water = weighted_total(tile.water, tile.in_topsoil, lane) - wilting
        available = weighted_total(tile.capacity, tile.in_topsoil, lane) - wilting
        nitrate = weighted_total(tile.nitrate, tile.rooted, lane)
        stage = where(tile.perennial[lane] > 0.0, 1.0, nodule_stage_factor(tile.stage[lane]))
        soil = nodule_soil_factor(water / available, 1000.0 * nitrate / (tile.root_depth[lane] + TINY))
        fixed = tile.fixation[lane] * min(stage * soil * tile.n_demand[lane], MOST_FIXED)
        tile.n_fixation[lane] = fixed
        tile.n_demand[lane] -= fixed
        tile.living_n[lane] += fixed


@process
def take_up_nitrogen(tile: Tile) -> None:
    """Layers offer nitrate and ammonium alike, by mass flow (eq. 3-92 to 3-94) and by diffusion to their roots."""
    if not any_positive(tile.n_demand):
        return
    supply, residual, share_taken = tile.sum_a, tile.sum_b, tile.sum_c
    for lane in range(LANES):
        supply[lane] = 0.0
        residual[lane] = 0.01 * tile.residual_nitrogen[lane] * (1.0 - tile.perennial[lane])  # kg/ha per mm
    for layer in range(tile.rooted_layers):
        for lane in range(LANES):
            water = tile.water[layer, lane]
            moist = diffusion_factor((water - tile.wilting[layer, lane]) * tile.per_available[layer, lane])
            mineral = tile.nitrate[layer, lane] + tile.ammonium[layer, lane]
            free = max(mineral - residual[lane] * tile.capacity[layer, lane], 0.0)
            by_flow, free_share = ratios(tile.root_weight[layer, lane], water, free, mineral + TINY)
            by_diffusion = tile.root_contact[layer, lane] * moist
            tile.offered[layer, lane] = min(by_flow + by_diffusion, 1.0) * min(free_share, 1.0)
            supply[lane] += tile.offered[layer, lane] * mineral
    for lane in range(LANES):
        share_taken[lane] = min(tile.n_demand[lane] / ((1.0 - tile.rhizodeposition[lane]) * supply[lane] + TINY), 1.0)
    for layer in range(tile.rooted_layers):
        for lane in range(LANES):
            share = tile.offered[layer, lane] * share_taken[lane]
            nitrate, ammonium = (
                taken_from(tile.nitrate[layer, lane], share),
                taken_from(tile.ammonium[layer, lane], share),
            )
            tile.nitrate[layer, lane] -= nitrate
            tile.ammonium[layer, lane] -= ammonium
            tile.active_n[layer, lane] += (nitrate + ammonium) * tile.rhizodeposition[lane]
            tile.n_uptake[lane] += nitrate + ammonium
    for lane in range(LANES):
        tile.living_n[lane] += tile.n_uptake[lane] * (1.0 - tile.rhizodeposition[lane])
