"""What a lake's day holds. Masses are in kg of P and volumes in m3."""

from dataclasses import replace

import numpy as np

from regional_model.kernels.variables.declaration import Budget, Role, Variable, term


def _term(budget: Budget, role: Role, name: str, description: str) -> Variable:
    return replace(term("m3" if budget == "water" else "kg", role, name, description), budget=budget)


def _state(name: str, unit: str, description: str) -> Variable:
    return Variable(name, unit, description, over_time="end")


LAKE_RESULTS = (
    _term("water", "input", "inflow", "water from the tributaries"),
    _term("water", "input", "precipitation", "rain and snow on the lake"),
    _term("water", "input", "ungauged_inflow", "water that a given level needs besides; it brings no phosphorus"),
    _term("water", "output", "evaporation", "evaporation"),
    _term("water", "output", "outflow", "water that leaves by the outlet"),
    _term("water", "storage", "volume", "water in the lake"),
    _term("phosphorus", "input", "p_inflow", "phosphorus from the tributaries"),
    _term("phosphorus", "input", "p_deposition", "phosphorus in rain and snow"),
    _term("phosphorus", "output", "p_outflow", "phosphorus that leaves by the outlet"),
    _term("phosphorus", "output", "p_buried", "phosphorus that passes below the active sediment"),
    _term("phosphorus", "output", "p_stranded", "phosphorus in sediment that falls dry"),
    _term("phosphorus", "storage", "surface_water_p", "phosphorus in the water above the wave base"),
    _term("phosphorus", "storage", "deep_water_p", "phosphorus in the water below it"),
    _term("phosphorus", "storage", "shallow_sediment_p", "phosphorus on the beds that waves erode"),
    _term("phosphorus", "storage", "deep_sediment_p", "phosphorus in the top 0.1 m where sediment accumulates"),
    Variable("p_settled", "kg", "phosphorus that settles on the beds"),
    Variable("p_resuspended", "kg", "phosphorus that waves lift from the shallow beds"),
    Variable("p_released", "kg", "phosphorus that diffuses from the deep sediment"),
    _state("total_p", "mg l-1", "total phosphorus of the whole lake"),
    _state("surface_total_p", "mg l-1", "total phosphorus above the wave base"),
    _state("deep_total_p", "mg l-1", "total phosphorus below it"),
    _state("euphotic_total_p", "mg l-1", "total phosphorus down to 2.5 Secchi depths; NaN without one"),
    _state("area", "m2", "area of the lake"),
    _state("max_depth", "m", "depth at the deepest point"),
    _state("wave_base", "m", "depth down to which waves stir the bed"),
    Variable("surface_temperature", "degC", "temperature of the epilimnion", over_time="mean"),
    Variable("deep_temperature", "degC", "temperature of the hypolimnion", over_time="mean"),
    Variable("plunging", "1", "1 on days when the tributaries enter the deep water", over_time="mean"),
    Variable("bottom_outlet", "1", "1 on days when the outlet draws deep water", over_time="mean"),
)
DRIVERS = (
    Variable("rain_depth", "m", "precipitation"),
    Variable("evaporation_depth", "m", "evaporation from open water"),
    Variable("outlet_height", "m", "height of the outlet above the deepest point"),
    Variable("inflow_temperature", "degC", "temperature of the tributaries; NaN keeps them at the surface"),
    Variable("secchi_depth", "m", "transparency"),
    Variable("sedimentation", "ug cm-2", "matter that has settled in the deep since the start"),
)

# A series begins with the day before the first, which holds the opening state.
LAKE_DAY = np.dtype([(variable.name, "f8") for variable in LAKE_RESULTS + DRIVERS], align=True)
