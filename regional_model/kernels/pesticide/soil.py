"""A substance in the soil: it moves as nitrate does but for its sorption, and is taken up, lost and degraded."""

import math

from regional_model.kernels.compile import equation, process
from regional_model.kernels.lanes import any_in_layer, any_positive
from regional_model.kernels.maths import TINY, decayed_share, taken_from, where
from regional_model.kernels.nitrogen.transport import flushed_share
from regional_model.kernels.pesticide.drains import fast_flow
from regional_model.kernels.pesticide.foliage import surface_resistance
from regional_model.kernels.pesticide.sorption import sorbed_per_dissolved
from regional_model.kernels.records import Pesticide, Tile
from regional_model.kernels.variables.declaration import LANES, LAYERS

MM_PER_DAY = 8.64e7  # in 1 m/s


@equation
def soil_air_conductance(air: float, porosity: float, depth: float, diffusivity: float) -> float:
    """m/s through `depth` mm of soil with so many m3/m3 of air (Moldrup et al. 2000)."""
    return 1e3 * diffusivity * air * air * math.sqrt(air) / (porosity * depth)


@equation
def sorb_pesticide(tile: Tile, pesticide: Pesticide, layer: int) -> None:
    if pesticide.freundlich[0] == 1.0:
        for lane in range(LANES):
            pesticide.sorption[layer, lane] = pesticide.koc[lane] * tile.sorbent[layer, lane]
        return
    for lane in range(LANES):
        log_linear = pesticide.log_koc[lane] + tile.log_sorbent_per_pores[layer, lane]
        total = pesticide.soil[layer, lane] * tile.per_mobile_pores[layer, lane]
        ratio = sorbed_per_dissolved(log_linear, total, pesticide.freundlich[lane])
        pesticide.sorption[layer, lane] = ratio * tile.mobile_pores[layer, lane]


@process
def leach_pesticide(tile: Tile, pesticide: Pesticide) -> None:
    """Part of the runoff washes the top layer. The layers are the slow way to the drains."""
    arriving, runoff, washed, slow_share = tile.sum_a, tile.sum_b, tile.sum_c, tile.sum_d
    for lane in range(LANES):
        arriving[lane], washed[lane] = 0.0, 0.0
        runoff[lane] = tile.own_runoff[lane] * max(tile.pesticide_contact[lane], tile.impervious[lane])
        fast = fast_flow(tile.infiltration[lane], tile.bypass_share[lane], tile.drain_flow[lane])
        slow_share[lane] = 1.0 - fast / (tile.drain_flow[lane] + TINY)
    for layer in range(LAYERS):
        for lane in range(LANES):
            pesticide.soil[layer, lane] += arriving[lane]
            arriving[lane] = 0.0
        sorb_pesticide(tile, pesticide, layer)
        if not (any_positive(runoff) or any_in_layer(tile.downflow, layer) or any_in_layer(tile.sideflow, layer)):
            continue
        for lane in range(LANES):
            down, sideways, drain = (
                tile.downflow[layer, lane],
                tile.sideflow[layer, lane],
                tile.holds_drain[layer, lane],
            )
            to_drain, to_slope = sideways * drain * slow_share[lane], sideways * (1.0 - drain)
            outflow = runoff[lane] + down + to_drain + to_slope
            holding = tile.mobile_pores[layer, lane] + pesticide.sorption[layer, lane]
            flushed = pesticide.soil[layer, lane] * flushed_share(outflow, holding)
            concentration = flushed * (1.0 / (outflow + TINY))
            pesticide.soil[layer, lane] -= flushed
            washed[lane] += concentration * runoff[lane]
            pesticide.pesticide_in_drain_flow[lane] += concentration * to_drain
            pesticide.interflow[lane] += concentration * to_slope
            arriving[lane], runoff[lane] = concentration * down, 0.0
    for lane in range(LANES):
        pesticide.pesticide_leached[lane] = arriving[lane]
        pesticide.pesticide_in_urban_runoff[lane] = washed[lane] * tile.impervious[lane]
        pesticide.pesticide_in_runoff[lane] += washed[lane] * (1.0 - tile.impervious[lane])
        released = taken_from(pesticide.interflow[lane], tile.interflow_share[lane])
        pesticide.interflow[lane] -= released
        pesticide.pesticide_in_fast_interflow[lane] = released


@process
def erode_pesticide(tile: Tile, pesticide: Pesticide) -> None:
    if not any_positive(tile.eroded_share):
        return
    for lane in range(LANES):
        sorbed = pesticide.sorption[0, lane] / (pesticide.sorption[0, lane] + tile.water[0, lane])
        eroded = pesticide.soil[0, lane] * sorbed * tile.eroded_share[lane]
        pesticide.soil[0, lane] -= eroded
        pesticide.pesticide_in_sediment[lane] += eroded


@process
def volatilise_from_soil(tile: Tile, pesticide: Pesticide) -> None:
    """Vapour at Henry's equilibrium diffuses from the middle of the top layer (Jury et al. 1983), unless under snow."""
    if not any_positive(pesticide.vapour_pressure):
        return
    for lane in range(LANES):
        diffusivity = pesticide.air_diffusivity[lane]
        pores, per_thickness = tile.saturation[0, lane], tile.per_thickness[0, lane]
        air = max(pores - tile.water[0, lane], 0.0) * per_thickness
        inner = soil_air_conductance(air, pores * per_thickness, 0.5 * tile.bottom[0, lane], diffusivity)
        outer = surface_resistance(tile.air_resistance[lane], tile.boundary_layer[lane], diffusivity)
        cleared = MM_PER_DAY * pesticide.vapour[lane] * inner / (pesticide.solubility[lane] * (1.0 + inner * outer))
        share = decayed_share(cleared / (tile.water[0, lane] + pesticide.sorption[0, lane]))
        lost = pesticide.soil[0, lane] * where(tile.snowpack[lane] > 0.0, 0.0, share)
        pesticide.soil[0, lane] -= lost
        pesticide.pesticide_volatilised[lane] += lost


@process
def lift_and_degrade(tile: Tile, pesticide: Pesticide) -> None:
    """Water that rises, enters roots or sinks with a water table takes what it holds. The rest decays."""
    rising, surfaced, per_weight = tile.sum_a, tile.sum_b, tile.sum_c
    for lane in range(LANES):
        rising[lane], surfaced[lane] = 0.0, 0.0
        per_weight[lane] = pesticide.uptake[lane] * tile.transpiration[lane] / (tile.root_activity[lane] + TINY)
    for height in range(LAYERS):
        layer = LAYERS - 1 - height
        for lane in range(LANES):
            risen, evaporated = tile.upflow[layer, lane], tile.evaporated[layer, lane]
            sap = per_weight[lane] * tile.root_weight[layer, lane]
            withdrawn = where(tile.water_table_max[lane] > 0.0, tile.withdrawn[layer, lane], 0.0)
            holding = tile.water[layer, lane] + pesticide.sorption[layer, lane]
            concentration = pesticide.soil[layer, lane] / (holding + risen + evaporated + sap + withdrawn)
            left = concentration * holding + rising[lane]
            deep = pesticide.subsoil_decay[lane] * (1.0 - tile.in_first_metre[layer, lane])
            decayed = taken_from(left, decayed_share(pesticide.soil_decay[lane] * tile.soil_pace[layer, lane] + deep))
            pesticide.soil[layer, lane], pesticide.decayed[layer, lane] = left - decayed, decayed
            pesticide.pesticide_degraded[lane] += decayed
            pesticide.pesticide_uptake[lane] += concentration * sap
            pesticide.pesticide_to_groundwater[lane] += concentration * withdrawn
            surfaced[lane] += concentration * evaporated
            rising[lane] = concentration * risen
    for lane in range(LANES):
        pesticide.soil[0, lane] += surfaced[lane]


@process
def form_metabolite(parent: Pesticide, metabolite: Pesticide, mass_yield: float) -> None:
    """In the layer where its parent has decayed today."""
    for layer in range(LAYERS):
        for lane in range(LANES):
            formed = mass_yield * parent.decayed[layer, lane]
            metabolite.soil[layer, lane] += formed
            metabolite.pesticide_formed[lane] += formed
