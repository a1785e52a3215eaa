"""A dry layer over moist soil (Choudhury and Monteith 1988), and the heat that is conducted below it."""

import numpy as np

from regional_model.kernels.canopy.air import WATER_DIFFUSIVITY
from regional_model.kernels.canopy.variables import Stand
from regional_model.kernels.compile import equation, routine
from regional_model.kernels.records import Record

HEAT_LAYERS = 16
THICKENING = 1.35  # from one layer to the next


@equation
def dry_layer_resistance(thickness: float, porosity: float, tortuosity: float) -> float:
    """To vapour that diffuses through m of dry soil."""
    return tortuosity * thickness / (porosity * WATER_DIFFUSIVITY)


@routine
def move_water(now: Record, before: Record, stand: Stand, throughfall: float) -> None:
    """Evaporation deepens the dry layer and rain wets it again. What is left over goes to the moist soil."""
    drying = now.soil_evaporation - throughfall
    per_metre = stand.bulk_density * (before.soil_moisture - stand.dry_moisture)
    now.dry_layer = max(before.dry_layer + drying / per_metre, 0.0)
    water = before.soil_water - drying - now.transpiration
    moist_soil = stand.bulk_density * (stand.depth - now.dry_layer)
    moisture = (water - stand.bulk_density * now.dry_layer * stand.dry_moisture) / moist_soil
    now.soil_moisture = min(moisture, stand.field_capacity)
    now.percolation = (moisture - now.soil_moisture) * moist_soil
    now.soil_water = water - now.percolation


@routine
def start_column(column: np.ndarray, depth: float, temperature: float) -> None:
    thickness = depth * (THICKENING - 1.0) / (THICKENING ** len(column) - 1.0)
    for layer in column:
        layer.thickness, layer.temperature = thickness, temperature
        thickness *= THICKENING


@routine
def fold_column(column: np.ndarray, stand: Stand, deep_temperature: float) -> tuple[float, float]:
    """The W/m2/K and degC of the one conductor that takes as much heat as the column will, in an implicit step.

    Without heat capacity that is SURFATM's steady conduction to the deep temperature.
    """
    resistance, target = 0.0, deep_temperature
    for index in range(len(column) - 1, -1, -1):
        layer = column[index]
        half = 0.5 * layer.thickness / stand.wet_conductivity
        storing = stand.heat_capacity * layer.thickness / stand.step
        layer.conductance = 1.0 / (resistance + half) + storing
        layer.target = target = target + (layer.temperature - target) * storing / layer.conductance
        resistance = 1.0 / layer.conductance + half
    return 1.0 / resistance, target


@routine
def warm_column(column: np.ndarray, stand: Stand, top_temperature: float) -> None:
    """End the step that `fold_column` began."""
    above, resistance = top_temperature, 0.0
    for layer in column:
        half = 0.5 * layer.thickness / stand.wet_conductivity
        layer.temperature = layer.target + (above - layer.target) / (1.0 + (resistance + half) * layer.conductance)
        above, resistance = layer.temperature, half
