"""What an answer can be about: the concentrations and loads that are judged, and the results that they come from."""

from dataclasses import dataclass

from regional_model.inputs.durations import DAYS_PER_YEAR
from regional_model.inputs.units import NITROGEN_IN_NITRATE
from regional_model.kernels.variables.pesticides import LIMIT

NITRATE_LIMIT = 50.0  # mg NO3/l (Directive 91/676/EEC)


@dataclass(frozen=True)
class Quantity:
    place: str  # "land", "river", or a group of the second stage
    variable: str
    weight: str | None  # the flow that carries it
    factor: float
    unit: str
    description: str
    substance: str | None = None
    counts_days: bool = False  # on which the variable is above the limit

    @property
    def limit(self) -> float | None:
        """That the law sets."""
        return {"mg NO3 l-1": NITRATE_LIMIT, "ug l-1": LIMIT}.get(self.unit)

    @property
    def is_nitrate(self) -> bool:
        return self.unit == "mg NO3 l-1"


def yearly_load(variable: str, unit: str, description: str) -> Quantity:
    return Quantity("land", variable, None, 1.0, f"{unit} ha-1 yr-1", description)


_NO3 = 1 / NITROGEN_IN_NITRATE
QUANTITIES = {
    "nitrate_below_roots": Quantity(
        "land", "n_leached", "percolation", 100 * _NO3, "mg NO3 l-1", "nitrate below the roots"
    ),
    "nitrate_at_water_table": Quantity(
        "land", "n_to_groundwater", "recharge", 100 * _NO3, "mg NO3 l-1", "nitrate at the water table"
    ),
    "nitrate_in_aquifer": Quantity("aquifers", "nitrate_n", None, _NO3, "mg NO3 l-1", "nitrate in the aquifer"),
    "nitrate_in_river": Quantity("river", "nitrate_n", "discharge", _NO3, "mg NO3 l-1", "nitrate in the river"),
    "phosphorus_in_river": Quantity("river", "total_p", "discharge", 1.0, "mg l-1", "total phosphorus in the river"),
    "sediment_in_river": Quantity("river", "suspended_sediment", "discharge", 1.0, "mg l-1", "sediment in the river"),
    "phosphorus_in_lake": Quantity(
        "lakes", "surface_total_p", None, 1.0, "mg l-1", "total phosphorus in the lake's surface water"
    ),
    "n_to_surface_water": yearly_load("n_to_surface_water", "kg", "nitrogen to surface water"),
    "p_to_surface_water": yearly_load("p_to_surface_water", "kg", "phosphorus to surface water"),
    "sediment_yield": yearly_load("sediment_yield", "t", "sediment that reaches the streams"),
    "crop_yield": yearly_load("crop_yield", "t", "dry matter harvested, per hectare of all land"),
    "n_displaced": yearly_load("n_displaced", "kg", "nitrogen in manure that caps keep off the land"),
}
OF_A_SUBSTANCE = {  # each is preceded by a substance's name
    "below_roots": Quantity("land", "pesticide_leached", "percolation", 100.0, "ug l-1", "below the roots"),
    "at_water_table": Quantity("land", "pesticide_to_groundwater", "recharge", 100.0, "ug l-1", "at the water table"),
    "in_aquifer": Quantity("aquifers", "pesticide", None, 1.0, "ug l-1", "in the aquifer"),
    "in_river": Quantity("river", "pesticide", "discharge", 1.0, "ug l-1", "in the river"),
    "in_lake": Quantity("lakes", "pesticide", None, 1.0, "ug l-1", "in the lake"),
    "to_surface_water": yearly_load("pesticide_to_surface_water", "g", "to surface water"),
    "days_above_limit": Quantity(
        "river", "pesticide", None, DAYS_PER_YEAR, "d yr-1", f"above {LIMIT} µg/l in the river", counts_days=True
    ),
    "area_above_limit": Quantity(
        "land", "recharge_above_limit", "days", 100.0, "%", f"above {LIMIT} µg/l at the water table, by area"
    ),
}
