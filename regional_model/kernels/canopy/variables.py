"""What a step of the canopy model holds, and what stays the same in all steps."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from regional_model.kernels.variables.declaration import Role, Variable, term


class Stand(NamedTuple):
    """The keys of the file's sections of the same names, where their units stand."""

    step: float  # s
    pressure: float  # kPa
    measured_radiation: bool  # else the step's `radiation` is the net radiation of a surface as warm as the air
    # site
    reference_height: float
    # crop
    leaf_width: float
    radiation_extinction: float
    wind_attenuation: float
    stomatal_resistance: float
    cuticular_resistance: float
    water_capacity: float
    # soil
    depth: float
    bulk_density: float
    field_capacity: float
    wilting_point: float
    dry_moisture: float
    porosity: float
    tortuosity: float
    soil_roughness: float
    wet_conductivity: float
    dry_conductivity: float
    heat_capacity: float
    temperature_depth: float
    # processes
    boundary_layer: int
    stability: bool
    most_stable: float
    longwave_exchange: bool


class Compound(NamedTuple):
    """A substance, and the way from its deposit to the air."""

    vapour_pressure: float  # Pa at 25 degC
    vaporisation_enthalpy: float  # J/mol
    molar_mass: float  # g/mol
    air_diffusivity: float  # m2/s
    penetration: float  # 1/s
    degradation: float  # 1/s
    instant_loss: float
    wash_off: float  # 1/mm
    layer_thickness: float  # m of still air in option B; 0 for option A
    at_air_temperature: bool


def _mean(name: str, unit: str, description: str) -> Variable:
    return Variable(name, unit, description, over_time="mean")


def _water(role: Role, name: str, description: str) -> Variable:
    return replace(term("mm", role, name, description), budget="water")


CANOPY_RESULTS = (
    _mean("air_temperature", "degC", "temperature at the reference height"),
    _mean("vapour_pressure", "kPa", "water vapour there"),
    _mean("wind_speed", "m s-1", "wind there, no less than the least wind"),
    _mean("global_radiation", "W m-2", "sunlight"),
    _mean("leaf_area_index", "1", "leaf area over ground area"),
    _mean("net_radiation", "W m-2", "radiation that crop and soil gain"),
    _mean("leaf_net_radiation", "W m-2", "the leaves' part of it"),
    _mean("sensible_heat", "W m-2", "heat that crop and soil give to the air"),
    _mean("leaf_sensible_heat", "W m-2", "the leaves' part of it"),
    _mean("latent_heat", "W m-2", "heat that evaporation takes from crop and soil"),
    _mean("leaf_latent_heat", "W m-2", "the leaves' part of it"),
    _mean("soil_heat_flux", "W m-2", "heat conducted down into the moist soil"),
    _mean("leaf_temperature", "degC", "temperature of the leaves"),
    _mean("canopy_temperature", "degC", "temperature of the air between them"),
    _mean("canopy_vapour_pressure", "kPa", "water vapour in that air"),
    _mean("soil_surface_temperature", "degC", "temperature on top of the dry layer"),
    _mean("moist_soil_temperature", "degC", "temperature under it, where water evaporates"),
    _mean("stability", "1", "reference height above the displacement, over the Obukhov length"),
    _mean("friction_velocity", "m s-1", "friction velocity above the crop"),
    _mean("aerodynamic_resistance", "s m-1", "from the air in the crop to the reference height"),
    _mean("boundary_resistance", "s m-1", "from the leaves to the air in the crop, for heat and water"),
    _mean("soil_air_resistance", "s m-1", "from the soil's surface to the air in the crop"),
    _mean("dry_layer_resistance", "s m-1", "of the dry layer to water vapour"),
    _mean("cuticular_resistance", "s m-1", "of the cuticles to a pesticide's vapour"),
    _mean("stomatal_conductance", "m s-1", "of all stomata to water vapour"),
    Variable("dry_layer", "m", "thickness of the dry soil at the surface", over_time="end"),
    Variable("soil_moisture", "kg kg-1", "water content of the soil under it", over_time="end"),
    _water("input", "precipitation", "rain"),
    _water("output", "transpiration", "water that leaves by the stomata"),
    _water("output", "leaf_evaporation", "water that dries off the leaves; dew is negative"),
    _water("output", "soil_evaporation", "water that evaporates from the soil; dew is negative"),
    _water("output", "percolation", "water beyond the soil's field capacity"),
    _water("storage", "soil_water", "water in the soil"),
    _water("storage", "leaf_water", "rain and dew on the leaves"),
)
DRIVERS = (
    Variable("radiation", "W m-2", "net radiation as measured, or that of a surface as warm as the air"),
    Variable("deep_temperature", "degC", "temperature at the bottom of the soil's heat column"),
    Variable("height", "m", "height of the crop"),
    Variable("displacement", "m", "height of the wind profile's origin"),
    Variable("roughness", "m", "roughness length of the crop"),
)
DEPOSIT_RESULTS = (
    term("g ha-1", "input", "pesticide_applied", "the dose"),
    term("g ha-1", "input", "pesticide_from_air", "vapour that the leaves take from the air"),
    term("g ha-1", "output", "pesticide_drift", "spray that misses the field"),
    term("g ha-1", "output", "pesticide_to_soil", "spray that passes the leaves"),
    term("g ha-1", "output", "pesticide_washed_off", "deposit that rain takes to the soil"),
    term("g ha-1", "output", "pesticide_volatilised", "deposit that is lost to the air"),
    term("g ha-1", "output", "pesticide_degraded", "deposit that decays"),
    term("g ha-1", "output", "pesticide_uptake", "what enters the leaves, slowly or at once"),
    term("g ha-1", "storage", "foliar_pesticide", "deposit on the leaves"),
    _mean("volatilisation_flux", "ng m-2 s-1", "the loss to the air, as a flux"),
    _mean("saturated_vapour", "ug m-3", "vapour over the deposit"),
    _mean("air_concentration", "ug m-3", "vapour at the reference height"),
    _mean("pesticide_boundary_resistance", "s m-1", "from the deposit to the air in the crop"),
)


def _record(*names: str) -> np.dtype:
    return np.dtype([(name, "f8") for name in names], align=True)


# A series of these begins with the step before the first, which holds the opening state.
CANOPY_STEP = _record(*(variable.name for variable in CANOPY_RESULTS + DRIVERS))
DEPOSIT_STEP = _record(*(variable.name for variable in DEPOSIT_RESULTS))
SPRAY = _record("time", "dose", "drift", "interception")  # s after the start, g/ha, and two shares
# m and degC; then the W/m2/K and degC that stand for a layer's own heat together with all that lies below it.
HEAT_LAYER = _record("thickness", "temperature", "conductance", "target")
