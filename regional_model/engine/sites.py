"""What may change about a block's units from one year to the next: land use, sanitation, measures and climate."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from regional_model.config import measures as kinds
from regional_model.config.parameters import CLASSES
from regional_model.config.scenario import Scenario
from regional_model.engine.climate import climate_in
from regional_model.engine.farms import Farms
from regional_model.engine.parameters import unit_parameters
from regional_model.inputs.sanitation import OF_A_CASE, USUAL, flows
from regional_model.kernels.variables.site import SEWAGE
from regional_model.store.grid import Grid

Fields = dict[str, np.ndarray]


class Sites:
    def __init__(
        self, grid: Grid, farms: Farms, scenario: Scenario, units: xr.Dataset, slope_length: np.ndarray, normals: Fields
    ) -> None:
        self._grid, self._farms, self._scenario, self._units = grid, farms, scenario, units
        self._slope_length, self._cell = slope_length, np.unique(units["cell"], return_inverse=True)[1]
        usual = scenario.parameters.model_dump(exclude=set(CLASSES))
        self._fixed = normals | {name: np.full(units.sizes["unit"], value) for name, value in usual.items()}
        self._sanitation, self._uses = grid.sanitation.load(), np.array([], object)

    def in_year(self, year: int) -> tuple[Fields, np.ndarray]:
        """Site variables and parameters by unit, and the units' indices into SOURCES."""
        units, uses = self._units, [spell.land_use for spell in self._farms.spells(self._units, year)]
        if uses != self._uses.tolist():
            of_use, self._source = self._farms.use_fields(uses, units["soil"].to_numpy())
            by_class = unit_parameters(self._scenario.parameters, self._grid, units, uses, self._source)
            self._uses, self._usual = np.array(uses, object), self._fixed | of_use | by_class
        fields = self._usual | climate_in(year, self._scenario.climate, self._usual)
        for measure, here in self._in_force(year, kinds.SiteChange):
            fields |= _where(here, measure.site_values(), fields)
        return fields | self._strips(), self._source

    def sewage(self, year: int) -> Fields:
        """Of the year that was asked for last. The first and last year of the table go on for ever."""
        if not self._units["inhabitants"].any():
            return {}
        table, place = self._sanitation.variables, self._units["sanitation"].to_numpy()
        row = np.abs(table["year"].values - year).argmin()
        shares = {name: table[name].values[row, place] for name in USUAL.columns}
        for measure, here in self._in_force(year, kinds.Sanitation):
            of_case = {name: USUAL.loc[measure.case, name] for name in OF_A_CASE} if measure.case else {}
            shares |= _where(here, of_case | measure.shares, shares)
        found = flows(shares, self._sanitation.attrs)
        return {variable.name: found[variable.name] for variable in SEWAGE}

    def _measures(self, kind: type) -> Iterator[tuple[int, Any]]:
        listed = self._scenario.measures.values() if "since" in self._units else ()
        return ((number, measure) for number, measure in enumerate(listed) if isinstance(measure, kind))

    def _in_force(self, year: int, kind: type) -> Iterator[tuple[Any, np.ndarray]]:
        for number, measure in self._measures(kind):
            delay = kinds.first_whole_year(measure.start) - measure.start.year
            begun = self._units["since"].to_numpy()[:, number] + delay <= year
            yield measure, begun & np.isin(self._uses, measure.land_uses)

    def _strips(self) -> Fields:
        """A strip that is still a field takes no runoff, and sends none."""
        cell, (width, area, above) = (
            self._cell,
            (self._units[n].to_numpy() for n in ("strip_width", "area", "above_strip")),
        )
        working = width > 0
        for number, measure in self._measures(kinds.BufferStrips):
            own = self._units["strip_measure"].to_numpy() == number
            working &= ~own | (self._uses == kinds.STRIP)
            lined = np.bincount(cell, area * (own & working) * (self._slope_length / np.where(own, width, 1.0) - 1))
            served = np.isin(self._uses, measure.land_uses) & (width == 0)
            fields = np.bincount(cell, area * served)
            above = np.minimum(above + served * (lined / np.where(fields > 0, fields, np.inf))[cell], 1.0)
        strip_area = np.bincount(cell, area * working)
        return {
            "strip_weight": area * above / np.where(strip_area > 0, strip_area, np.inf)[cell],
            "strip_cell": np.cumsum(strip_area > 0)[cell] * (working | (width == 0)),
        }


def _where(here: np.ndarray, values: dict[str, Any], fields: Fields) -> Fields:
    return {name: np.where(here, value, fields[name]) for name, value in values.items()}
