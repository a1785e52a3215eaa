"""Gathering the elements' results into the groups of a store."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from regional_model.events.budgets import term_attributes
from regional_model.events.ditches.catchment import Catchment
from regional_model.events.ditches.fields import FieldModel
from regional_model.events.ditches.passage import Passage
from regional_model.events.ditches.shares import Loads, trace_loads
from regional_model.inputs.durations import SECONDS_PER_HOUR
from regional_model.kernels.ditches.variables import PESTICIDE_RESULTS, SURFACE_RESULTS, WATER_RESULTS
from regional_model.standalone import opening_term, time_coordinate
from regional_model.store.run import result_attributes

LEAST_DISCHARGE = 1e-7  # m3/s, a few drops: less has no concentration worth the name
TERMS = {"water": WATER_RESULTS, "pesticide": PESTICIDE_RESULTS}
PER_AREA = {"water": ("mm", 1e3), "pesticide": ("g ha-1", 1e4)}  # from m3 and g over m2
DISCHARGE = {"units": "m3 s-1", "long_name": "mean outflow of the step"}
CONCENTRATION = {"units": "ug l-1", "long_name": "in that outflow; NaN without flow"}


def count_values(catchment: Catchment) -> int:
    """About as many as its results hold."""
    clock, count = catchment.clock, len(catchment.substances)
    terms = len(WATER_RESULTS) + count * len(PESTICIDE_RESULTS)
    by_step = terms + (1 + count) * len(catchment.hydrographs)
    return len(clock.edges) * by_step + len(clock.days) * len(catchment.models) * (terms + 2 * len(SURFACE_RESULTS))


class Results:
    def __init__(self, catchment: Catchment) -> None:
        self._catchment, self._clock = catchment, catchment.clock
        self._names = [model.element.keys.name for model in catchment.models]
        self._seconds, count = np.diff(self._clock.edges), len(catchment.substances)
        steps, days, elements = len(self._seconds), len(self._clock.days), len(self._names)
        shapes = {"water": (len(WATER_RESULTS),), "pesticide": (count, len(PESTICIDE_RESULTS))}
        self._whole = {budget: np.zeros((steps, *shape)) for budget, shape in shapes.items()}
        self._daily = {budget: np.zeros((elements, days, *shape)) for budget, shape in shapes.items()}
        self._initial, self._depths = np.zeros((elements, 1 + count)), np.zeros(elements)
        self._peaks, self._outlet = np.zeros(elements), np.zeros((steps, 1 + count))
        self._gauged = {name: place for place, name in enumerate(catchment.hydrographs)}
        self._curves = np.zeros((len(self._gauged), steps, 1 + count), np.float32)
        self._loads: dict[int, Loads] = {}
        self._surfaces: dict[str, dict[str, np.ndarray]] = {}

    def add(self, index: int, passage: Passage) -> None:
        name, starts = self._names[index], self._clock.day_starts
        for budget, records in (("water", passage.water), ("pesticide", passage.pesticides)):
            values = records.view(float).reshape(self._whole[budget].shape)
            self._whole[budget] += values
            is_stock = [variable.role == "storage" for variable in TERMS[budget]]
            closing = values[np.append(starts[1:], len(values)) - 1]
            self._daily[budget][index] = np.where(is_stock, closing, np.add.reduceat(values, starts))
        if self._catchment.models[index].element.downstream is None:
            self._outlet += passage.outflow
        if name in self._gauged:
            self._curves[self._gauged[name]] = self._curve(passage.outflow)
        self._initial[index], self._depths[index] = passage.initial, passage.highest_depth
        self._peaks[index], self._surfaces[name] = (passage.outflow[:, 0] / self._seconds).max(), passage.surface
        loads = passage.inflow[:, 1:], passage.outflow[:, 1:] - passage.own_load, passage.own_load
        self._loads[index] = Loads(*(np.add.reduceat(load, self._clock.storm_starts) for load in loads))

    def _curve(self, flow: np.ndarray) -> np.ndarray:
        discharge = flow[:, :1] / self._seconds[:, None]
        return np.hstack([discharge, 1e3 * flow[:, 1:] / np.where(discharge >= LEAST_DISCHARGE, flow[:, :1], np.nan)])

    def groups(self, order: Sequence[int]) -> dict[str, xr.Dataset]:
        time = time_coordinate(self._clock.times[:-1])
        substances = {"substance": np.array(self._catchment.substances, str)}
        groups = {
            "": self._root().assign_coords(time=time),
            "hydrographs": self._hydrographs().assign_coords(time=time),
            "budgets": self._budgets(),
            "elements": self._elements(order),
            "surface": self._surface(),
        }
        return {name: group.assign_coords(substances) for name, group in groups.items()}

    def _root(self) -> xr.Dataset:
        area, curve = sum(model.element.area for model in self._catchment.models), self._curve(self._outlet)
        root = xr.Dataset({"area": ((), area, {"units": "m2", "long_name": "of the catchment"})})
        root["hours"] = "time", self._seconds / SECONDS_PER_HOUR, {"units": "h", "long_name": "length of the step"}
        root["discharge"] = "time", curve[:, 0], DISCHARGE
        root["concentration"] = ("time", "substance"), curve[:, 1:], CONCENTRATION
        for budget, (unit, scale) in PER_AREA.items():
            dimensions, part = (("time",), 0) if budget == "water" else (("time", "substance"), slice(1, None))
            for number, variable in enumerate(TERMS[budget]):
                values = (
                    self._outlet[:, part] if variable.name.endswith("outflow") else self._whole[budget][..., number]
                )
                if not variable.name.endswith("inflow"):
                    described = term_attributes(replace(variable, unit=unit), budget)
                    root[variable.name] = dimensions, values * scale / area, described
            initial = self._initial.sum(axis=0)[part] * scale / area
            root[f"initial_{budget}"] = dimensions[1:], initial, opening_term(budget, unit)
        return root

    def _hydrographs(self) -> xr.Dataset:
        curves = {"discharge": (("time", "element"), self._curves[..., 0].T, DISCHARGE)}
        concentration = ("time", "substance", "element"), self._curves[..., 1:].transpose(1, 2, 0), CONCENTRATION
        return xr.Dataset({**curves, "concentration": concentration}, {"element": np.array(list(self._gauged), str)})

    def _budgets(self) -> xr.Dataset:
        budgets = xr.Dataset(coords={"day": self._days(), "element": np.array(self._names, str)})
        for budget, variables in TERMS.items():
            each, part = (("element",), 0) if budget == "water" else (("substance", "element"), slice(1, None))
            for number, variable in enumerate(variables):
                values = np.moveaxis(self._daily[budget][..., number], 0, -1)
                described = term_attributes(variable, budget)
                described["cell_methods"] = (
                    described["cell_methods"].replace("time", "day").replace("area: mean", "area: sum")
                )
                budgets[variable.name] = ("day", *each), values, described
            budgets[f"initial_{budget}"] = each, self._initial.T[part], opening_term(budget, variables[0].unit)
        return budgets

    def _elements(self, order: Sequence[int]) -> xr.Dataset:
        elements = [model.element for model in self._catchment.models]
        loads = [self._loads[index] for index in range(len(elements))]
        traced = trace_loads(loads, [one.downstream for one in elements], order)
        total = traced.sum(axis=1, keepdims=True)
        columns = {
            "kind": ([one.kind for one in elements], "1", "field, road or reach"),
            "downstream": ([one.keys.downstream for one in elements], "1", "the element that it drains to"),
            "geometry": ([one.shape.wkt for one in elements], "1", "well-known text, in the root's crs"),
            "element_area": ([one.area for one in elements], "m2", "area"),
            "slope": ([one.keys.slope for one in elements], "1", "slope"),
            "travel_time": ([model.travel_time[0] for model in self._catchment.models], "s", "mean, of its water"),
            "peak_discharge": (self._peaks, "m3 s-1", "highest outflow of any step"),
            "peak_depth": (self._depths, "m", "highest water of any step, in a reach"),
            "load_at_outlet": (traced, "g", "what reaches the outlet, of the pesticide that began here"),
            "share_of_load": (traced / np.where(total > 0, total, np.nan), "1", "that over the outlet's whole load"),
        }
        variables = {
            name: (
                ("substance", "element")[-np.ndim(values) :],
                np.array(values),
                {"units": unit, "long_name": meaning},
            )
            for name, (values, unit, meaning) in columns.items()
        }
        return xr.Dataset(variables, {"element": np.array(self._names, str)})

    def _surface(self) -> xr.Dataset:
        """NaN where a field has no such sub-unit."""
        fields = [model.element.keys.name for model in self._catchment.models if isinstance(model, FieldModel)]
        parts = sorted({part for name in fields for part in self._surfaces[name]})
        values = np.full((len(SURFACE_RESULTS), len(self._clock.days), len(parts), len(fields)), np.nan, np.float32)
        for number, name in enumerate(fields):
            for part, records in self._surfaces[name].items():
                values[:, :, parts.index(part), number] = records.view(float).reshape(len(records), -1).T
        variables = {
            variable.name: (("day", "sub_unit", "field"), own, result_attributes(variable))
            for variable, own in zip(SURFACE_RESULTS, values, strict=True)
        }
        coordinates = {"day": self._days(), "sub_unit": np.array(parts, str), "field": np.array(fields, str)}
        return xr.Dataset(variables, coordinates)

    def _days(self) -> np.ndarray:
        return self._clock.days.astype("datetime64[s]")
