"""Running the fields, and naming their results."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from regional_model.events.budgets import term_attributes
from regional_model.events.drain.weather import FLOWS, RAIN, simulates_water
from regional_model.inputs.durations import SECONDS_PER_HOUR
from regional_model.kernels.drain.season import simulate_field
from regional_model.kernels.drain.variables import FORCING, PESTICIDE_RESULTS, WATER_RESULTS
from regional_model.kernels.variables.declaration import Variable
from regional_model.standalone import opening_term, time_coordinate
from regional_model.store.run import result_attributes

LEAST_FLOW = 1e-6  # mm/h, 10 ml from a hectare: less has no concentration worth the name
MICROGRAMS_PER_LITRE = 100.0  # in 1 g/ha per mm
CONCENTRATIONS = {
    "drain_concentration": ("pesticide_in_drain_flow", "drain_flow"),
    "runoff_concentration": ("pesticide_in_runoff", "surface_runoff"),
}


@dataclass(frozen=True)
class Setting:
    """All that the kernel takes."""

    weather: xr.Dataset
    rows_per_period: int
    field_names: list[str]
    substance_names: list[str]
    fields: np.ndarray  # FIELD records
    solutes: np.ndarray  # SOLUTE records, by field and substance
    yields: np.ndarray
    sprays: list[np.ndarray]  # SPRAY records of each field

    @property
    def period_starts(self) -> np.ndarray:
        return np.arange(0, self.weather.sizes["time"], self.rows_per_period)


def simulate(setting: Setting) -> xr.Dataset:
    weather, fields, solutes = setting.weather, setting.fields.copy(), setting.solutes.copy()
    hours = weather.attrs["step"] / SECONDS_PER_HOUR
    with_water, starts = simulates_water(weather), setting.period_starts
    forcing = np.full(weather.sizes["time"], np.nan, FORCING)
    for name, values in weather.items():
        forcing[str(name)] = values / hours
    water = np.empty((len(fields), len(WATER_RESULTS), len(starts)))
    pesticides = np.empty((*solutes.shape, len(PESTICIDE_RESULTS), len(starts)))
    for n, sprays in enumerate(setting.sprays):
        clock = hours, setting.rows_per_period
        simulate_field(
            fields, n, solutes[n], setting.yields, sprays, forcing, *clock, with_water, water[n], pesticides[n]
        )

    time = time_coordinate(weather["time"].to_numpy()[starts])
    results = xr.Dataset(coords={"time": time, "field": np.array(setting.field_names, str)})
    period_hours = hours * np.diff(starts, append=len(forcing))
    results["hours"] = "time", period_hours, {"units": "h", "long_name": "length of the period"}
    if with_water:
        _add_budget(results, "water", WATER_RESULTS, ("time", "field"), water, setting.fields)
        results["steps"] = "field", fields["steps"].astype(int), {"units": "1", "long_name": "steps of the water"}
    carriers = _add_given(results, setting)
    if setting.substance_names:
        results.coords["substance"] = np.array(setting.substance_names, str)
        _add_budget(
            results, "pesticide", PESTICIDE_RESULTS, ("time", "substance", "field"), pesticides, setting.solutes
        )
        _add_solutes(results, solutes, carriers)
    return results


def _add_budget(
    results: xr.Dataset,
    budget: str,
    variables: tuple[Variable, ...],
    dimensions: tuple[str, ...],
    values: np.ndarray,
    opening: np.ndarray,
) -> None:
    """`values` has the dimensions in reverse, with the results before the time."""
    for number, variable in enumerate(variables):
        results[variable.name] = dimensions, values[..., number, :].T, term_attributes(variable, budget)
    stored = np.sum([opening[variable.name].T for variable in variables if variable.role == "storage"], axis=0)
    results[f"initial_{budget}"] = dimensions[1:], stored, opening_term(budget, variables[0].unit)


def _add_given(results: xr.Dataset, setting: Setting) -> dict[str, str]:
    """The weather table's flows. Returns the name of the result that carries the solutes, for each flow."""
    carriers = {flow.name: flow.name for flow in FLOWS}
    for column in (*FLOWS, *[RAIN] * (RAIN.name not in results)):
        if column.name in setting.weather:
            name = carriers[column.name] = "given_" * (column.name in results) + column.name
            sums = np.add.reduceat(setting.weather[column.name].to_numpy(), setting.period_starts)
            described = Variable(name, column.unit, f"{column.name.replace('_', ' ')} from the weather table")
            for_each_field = np.repeat(sums[:, None], len(setting.fields), axis=1)
            results[name] = ("time", "field"), for_each_field, result_attributes(described)
    return carriers


def _add_solutes(results: xr.Dataset, solutes: np.ndarray, carriers: dict[str, str]) -> None:
    for name, (load, flow) in CONCENTRATIONS.items():
        water = results[carriers[flow]]
        per_water = (MICROGRAMS_PER_LITRE / water.where(water >= LEAST_FLOW * results["hours"])).to_numpy()
        described = {"units": "ug l-1", "long_name": f"flow-weighted mean in {carriers[flow]}; NaN without flow"}
        results[name] = results[load].dims, results[load].to_numpy() * per_water[:, None], described
    used = {"retardation": (solutes["retardation"], "1"), "half_life": (np.log(2) / 24 / solutes["decay"], "d")}
    for name, (values, unit) in used.items():
        described = {"units": unit, "long_name": f"{name.replace('_', '-')} that was used"}
        results[name] = ("substance", "field"), values.T.copy(), described
