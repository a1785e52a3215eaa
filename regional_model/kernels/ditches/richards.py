"""One step of Richards' equation by the method of Ross (2003): eq. 16 to 27."""

import numpy as np

from regional_model.kernels.compile import equation, routine
from regional_model.kernels.ditches.darcy import (
    driest_flux,
    head_at,
    interval_of,
    linearise_at,
    link_cells,
    wettest_flux,
)
from regional_model.kernels.ditches.variables import SATURATED
from regional_model.kernels.records import Record

SHORTEST_STEP = 1e-12  # h
MOST_DRYING = 0.6  # of a cell's water in one step, so that none is overdrawn
AT_SATURATION = 1e-8  # a cell that passes it by less stays on its side for the step


@equation
def feddes(column: Record, head: float) -> float:
    """Eq. 16: the share of their demand that roots take."""
    wet = (column.airless_head - head) / (column.airless_head - column.aerated_head)
    dry = (head - column.wilting_head) / (column.stressing_head - column.wilting_head)
    return max(min(wet, dry, 1.0), 0.0)


@routine
def linearise(cells: np.ndarray, curves: np.ndarray) -> None:
    for cell in cells:
        linearise_at(cell, curves, cell.saturation, interval_of(curves, cell.horizon, cell.saturation, cell.interval))
    link_cells(cells, curves)


@routine
def find_uptake(column: Record, cells: np.ndarray, curves: np.ndarray, demand: float, hours: float) -> None:
    for cell in cells:
        cell.sink = 0.0
        if demand * cell.roots > 0.0:
            wanted = demand * cell.roots * feddes(column, head_at(curves, cell.horizon, cell.saturation, cell.interval))
            # In sand the whole range of stress holds less water than a step would take.
            cell.sink = min(wanted, 0.5 * MOST_DRYING * cell.saturation * cell.pores / hours)


@routine
def longest_step(column: Record, cells: np.ndarray, curves: np.ndarray, supply: float, hours: float) -> float:
    """Eq. 27, up to `hours`. `supply` is the rain less the demand for evaporation."""
    most, least = wettest_flux(cells[0], curves, column.pond)[0], driest_flux(cells[0])[0]
    above, fastest = min(max(supply + column.pond / hours, least), most), 0.0
    for cell in cells:
        if cell.interval != SATURATED:
            fastest = max(fastest, abs(above - cell.base_flux - cell.sink) / cell.pores)
        above = cell.base_flux
    # A last sliver is not worth a step.
    return hours if fastest * hours <= 1.2 * column.saturation_change else column.saturation_change / fastest


@routine
def solve(column: Record, cells: np.ndarray, curves: np.ndarray, supply: float, hours: float) -> None:
    """Eq. 25, implicit. Eliminating from the bottom up leaves the top cell as a function of the infiltration alone."""
    offset, gain, per_hour = 0.0, 0.0, 1.0 / hours
    for index in range(len(cells) - 1, -1, -1):
        cell = cells[index]
        feedback, storing = 1.0 / (1.0 - cell.by_lower * gain), cell.pores * per_hour
        cell.flux_offset = (cell.base_flux + cell.by_lower * offset) * feedback
        cell.flux_gain = cell.by_upper * feedback
        gain = 1.0 / (storing + cell.flux_gain)
        offset = -gain * (cell.flux_offset + cell.sink + storing * (cell.point - cell.saturation))
        cell.offset, cell.gain = offset, gain
    most, by_wetness = wettest_flux(cells[0], curves, column.pond)
    least, by_dryness = driest_flux(cells[0])
    most = (most + by_wetness * offset) / (1.0 - by_wetness * gain)
    least = min((least + by_dryness * offset) / (1.0 - by_dryness * gain), 0.0)
    above = column.infiltration = min(max(supply + column.pond * per_hour, least), most)
    for cell in cells:
        cell.flux = cell.flux_offset + cell.flux_gain * (cell.offset + cell.gain * above)
        # From the fluxes, so that no water is lost whatever the solver's rounding.
        cell.next = cell.saturation + (above - cell.flux - cell.sink) * hours / cell.pores
        above = cell.flux


@routine
def cross_saturation(cells: np.ndarray, curves: np.ndarray) -> bool:
    """Whether the step takes any cell across it. Those are then made linear on the other side."""
    has_crossed = False
    for cell in cells:
        is_saturated = cell.interval == SATURATED
        if (1.0 - cell.next if is_saturated else cell.next - 1.0) > AT_SATURATION:
            linearise_at(cell, curves, 1.0, SATURATED + 1 if is_saturated else SATURATED)
            has_crossed = True
    return has_crossed


@routine
def try_step(column: Record, cells: np.ndarray, curves: np.ndarray, supply: float, hours: float) -> bool:
    for _ in range(len(cells) + 5):
        solve(column, cells, curves, supply, hours)
        if not cross_saturation(cells, curves):
            is_small = True
            for cell in cells:
                change = cell.next - cell.saturation
                is_small &= abs(change) <= 2.0 * column.saturation_change and change >= -MOST_DRYING * cell.saturation
            return is_small
        link_cells(cells, curves)
    return False


@routine
def step_water(
    column: Record, cells: np.ndarray, curves: np.ndarray, rain: float, evaporation: float, uptake: float, left: float
) -> float:
    """Advance by up to `left` hours under rain and potential rates in mm/h. Returns the hours, or 0 if none works."""
    linearise(cells, curves)
    find_uptake(column, cells, curves, uptake, left)
    hours = longest_step(column, cells, curves, rain - evaporation, left)
    while not try_step(column, cells, curves, rain - evaporation, hours):
        hours *= 0.5
        if not hours > SHORTEST_STEP:
            return 0.0
        linearise(cells, curves)
    for cell in cells:
        cell.saturation = cell.next
    refused = rain - evaporation + column.pond * (1.0 / hours) - column.infiltration  # eq. 21
    column.evaporation = evaporation + min(refused, 0.0)
    pond = refused * hours if refused > 1e-12 else 0.0
    column.pond = min(pond, column.most_ponding)
    column.runoff = (pond - column.pond) / hours
    column.solver_steps += 1
    return hours
