"""What a unit holds and reports of each substance."""

from collections.abc import Collection

from regional_model.kernels.variables.declaration import BUDGETS, Budget, Role, Variable, by_layer, signed
from regional_model.kernels.variables.results import RESULTS

G = "g ha-1"
LIMIT = 0.1  # µg/l of one substance, in drinking water and groundwater (Directive 2006/118/EC)


def _term(role: Role, name: str, description: str) -> Variable:
    return Variable(
        name, G, description, budget="pesticide", role=role, over_time="end" if role == "storage" else "sum"
    )


def _above_limit(name: str, place: str) -> Variable:
    return Variable(name, "1", f"share of the area whose water {place} has over {LIMIT} µg/l", over_time="mean")


PESTICIDE_RESULTS = (
    _term("input", "pesticide_applied", "pesticide that is sprayed"),
    _term("input", "pesticide_formed", "metabolite that forms in the soil"),
    _term("output", "pesticide_drift", "spray that misses the field, and lands on no water"),
    _term("output", "pesticide_volatilised", "pesticide that leaves and soil lose to the air"),
    _term("output", "pesticide_degraded", "pesticide that decays on leaves, in the soil and below it"),
    _term("output", "pesticide_uptake", "pesticide that enters roots and leaves, or is harvested on them"),
    _term("output", "pesticide_to_surface_water", "pesticide in drift, runoff, sediment, interflow and drains"),
    _term("output", "pesticide_to_groundwater", "pesticide that reaches the water table"),
    _term("storage", "foliar_pesticide", "pesticide on leaves"),
    _term("storage", "soil_pesticide", "pesticide in the soil, dissolved or sorbed"),
    _term("storage", "interflow_storage_pesticide", "pesticide in fast interflow, and on the fast way to the drains"),
    _term("storage", "vadose_pesticide", "pesticide between the soil and the water table"),
    Variable("pesticide_leached", G, "pesticide that leaves the base of the soil"),
    Variable("pesticide_in_drift", G, "spray that lands on streams and ditches"),
    Variable("pesticide_in_runoff", G, "pesticide dissolved in the runoff of open land"),
    Variable("pesticide_in_urban_runoff", G, "pesticide in the runoff of sealed land"),
    Variable("pesticide_in_sediment", G, "pesticide sorbed to sediment"),
    Variable("pesticide_in_fast_interflow", G, "pesticide in fast interflow"),
    Variable("pesticide_in_drain_flow", G, "pesticide in drain flow"),
    Variable("pesticide_in_slow_interflow", G, "pesticide in slow interflow"),
    _above_limit("leachate_above_limit", "at the base of the soil"),
    _above_limit("recharge_above_limit", "at the water table"),
)
PESTICIDE_PATHS = tuple(result.name for result in PESTICIDE_RESULTS if result.name.startswith("pesticide_in_"))


def budgets_with(substances: Collection[str]) -> tuple[Budget, ...]:
    return (*BUDGETS, "pesticide") if substances else BUDGETS


def result_columns(substances: int) -> list[Variable]:
    """All that a unit reports: RESULTS, then each of these results for one substance after the other."""
    return [*RESULTS, *(result for result in PESTICIDE_RESULTS for _ in range(substances))]


PESTICIDE_STATE = (
    by_layer("soil", G, "pesticide in the soil"),
    Variable("foliage", G, "pesticide on leaves"),
    Variable("interflow", G, "pesticide in fast interflow"),
    Variable("bypass", G, "pesticide on the fast way to the drains"),
    Variable("sprays_done", "1", "place in the calendar of sprays"),
)
PESTICIDE_WORKING = (
    Variable("calendar_start", "1", "index of the unit's first spray"),
    signed("log_koc", "1", "ln of koc"),
    Variable("vapour", "g m-3", "over the pure substance, in the mean of the day"),
    by_layer("sorption", "mm", "water that would hold what the layer has sorbed"),
    by_layer("decayed", G, "what has decayed today"),
)
RESIDUE_MASS = Variable("mass", G, "pesticide in the subsoil")
SUBSOIL_PESTICIDE = (
    RESIDUE_MASS,
    Variable("concentration", "g ha-1 mm-1", "in the layer's water"),
)

# What the soil and the day do to every substance alike. These lie in the tile.
EXPOSURE = (
    Variable("morning_leaf_area", "1", "leaf area index before the day's work"),
    Variable("leaves_removed", "1", "share of the leaves that the day's harvest or grazing takes away"),
    Variable("morning_operations", "1", "operations_done before the day's work"),
    Variable("operations_today", "1", "operations done today"),
    Variable("air_resistance", "s m-1", "from the canopy to the air above"),
    Variable("own_runoff", "mm", "runoff before any strip has taken from it"),
    Variable("eroded_share", "1", "of what the top layer has sorbed"),
    Variable("log_q10", "1", "ln of pesticide_q10"),
    by_layer("decay_by_depth", "1", "decay over that in the topsoil"),
    signed("log_wetness", "1", "ln of the water over field capacity", "layer"),
    by_layer("soil_pace", "1", "decay over that in moist topsoil at 20 degC"),
    by_layer("sorbent", "mm kg l-1", "sorption for each l/kg of Koc"),
    by_layer("mobile_pores", "mm", "pores that percolating water flushes"),
    by_layer("per_mobile_pores", "mm-1", "1 / mobile_pores"),
    signed("log_sorbent_per_pores", "1", "ln of sorbent over mobile_pores", "layer"),
    by_layer("near_surface", "1", "share of the layer that feeds the fast way to the drains"),
)

# A substance's own, the same in all units. The rates follow from its half-lives.
PROPERTIES = (
    Variable("molar_mass", "g mol-1", "molar mass"),
    Variable("koc", "l kg-1", "sorption to organic carbon, at 1 mg/l"),
    Variable("freundlich", "1", "exponent of the isotherm"),
    Variable("soil_decay", "d-1", "in moist topsoil at 20 degC"),
    Variable("subsoil_decay", "d-1", "below 1 m"),
    Variable("foliar_decay", "d-1", "on leaves"),
    Variable("penetration", "d-1", "into leaves"),
    Variable("instant_loss", "1", "share of a deposit that enters the leaves at once"),
    Variable("wash_off", "mm-1", "from leaves"),
    Variable("vapour_pressure", "Pa", "at 25 degC"),
    Variable("vaporisation_enthalpy", "J mol-1", "enthalpy of vaporisation"),
    Variable("air_diffusivity", "m2 s-1", "in air"),
    Variable("solubility", "mg l-1", "in water"),
    Variable("uptake", "1", "concentration in the sap over that in soil water"),
)
