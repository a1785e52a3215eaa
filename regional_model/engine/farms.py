"""A grid's farming as the tasks need it, worked out once in each process."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from regional_model.config.farming import LandUse
from regional_model.config.measures import Measure, PesticideChange, Reform
from regional_model.config.pesticides import Use
from regional_model.engine.timeline import ONE_DAY, Timeline
from regional_model.farming.calendars import Calendars
from regional_model.farming.census.doses import Doses
from regional_model.farming.handbook import Handbook
from regional_model.farming.histories import read_histories
from regional_model.farming.operations import IRRIGATION_RUNOFF, plant_number
from regional_model.farming.spraying import Spray, Spraying
from regional_model.farming.succession import Spell
from regional_model.kernels.variables.declaration import SOURCES
from regional_model.store.grid import Grid


class Farms:
    def __init__(self, grid: Grid, timeline: Timeline, measures: Sequence[Measure] = ()) -> None:
        """`measures` are those of the units' `since`, if they have one."""
        self.handbook, self._soils = Handbook.from_attribute(grid.attributes["farming"]), grid.soils
        self.histories = read_histories(grid.histories)
        doses = Doses(grid.census.load(), self.handbook) if grid.census else None
        self._changes = {n: measure for n, measure in enumerate(measures) if isinstance(measure, PesticideChange)}
        self._reforms = {n: one for n, one in enumerate(measures) if isinstance(one, Reform) and n not in self._changes}
        self._first_day, last_day = timeline.farmed_from or timeline.first_day, timeline.end - ONE_DAY
        self._calendars = Calendars(self.handbook, self._first_day, last_day, doses, list(self._reforms.values()))

    def operations(self, units: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
        """The calendars of these units end to end, and where each unit's begins."""
        since = [units["since"].to_numpy()[:, number] for number in self._reforms]
        rows = np.column_stack([units["history"], units["census_zone"], *since])
        kinds, calendar = np.unique(rows, axis=0, return_inverse=True)
        holdings = [(self.histories[n], zone, years) for n, zone, *years in kinds.tolist()]
        operations, starts = self._calendars.end_to_end(holdings)
        return operations, starts[calendar.ravel()]

    def sprays(self, units: xr.Dataset, uses: Mapping[str, Use], years: range) -> tuple[list[list[Spray]], np.ndarray]:
        """The distinct lists of what is sprayed around these years, and each unit's index into them."""
        rows = np.column_stack([units["history"], *(units["since"].to_numpy()[:, n] for n in self._changes)])
        kinds, kind = np.unique(rows, axis=0, return_inverse=True)
        spraying = Spraying(self.handbook, uses, list(self._changes.values()), self._first_day)
        return [spraying.of(self.histories[n], since, years) for n, *since in kinds.tolist()], kind.ravel()

    def spells(self, units: xr.Dataset, year: int) -> list[Spell]:
        history = units["history"].to_numpy().tolist()
        known = {number: self.histories[number].spell_in(year) for number in set(history)}
        return [known[number] for number in history]

    def use_fields(self, names: Sequence[str], soil: np.ndarray) -> tuple[dict[str, np.ndarray], np.ndarray]:
        """The site variables that follow from the units' land uses and soils, and their indices into SOURCES."""
        index, distinct = pd.factorize(np.array(names, object))
        uses = [self.handbook.land_uses[name] for name in distinct]
        by_use = pd.DataFrame([land_use_fields(use, self.handbook) for use in uses], dtype=float)
        fields = {str(name): values.to_numpy()[index] for name, values in by_use.items()}
        soils, labels = self._soils, self._soils["soil_class"].to_numpy().tolist()
        curve_numbers = np.array([use.curve_numbers for use in uses], float)
        drained = np.array([np.isin(labels, (use.drains and use.drains.soils) or labels) for use in uses])
        fields["curve_number"] = curve_numbers[index, soils["hydrologic_group"].to_numpy()[soil]]
        fields["drain_depth"] = fields["drain_depth"] * drained[index, soil]
        fields["water_table_max"] = np.nan_to_num(soils["water_table_max"].to_numpy())[soil] * (
            1 - fields["impervious"]
        )
        return fields, np.array([SOURCES.index(use.source) for use in uses])[index]


def land_use_fields(use: LandUse, handbook: Handbook) -> dict[str, float]:
    drains, irrigation = use.drains, use.irrigation
    return {
        "impervious": use.impervious,
        "surface_capacity": use.surface_storage,
        "roughness": use.roughness,
        "practice_factor": use.practice_factor,
        "limed": use.limed,
        "first_plant": plant_number(handbook, use.plant),
        "first_age": use.age,
        "drain_depth": drains.depth if drains else 0.0,
        "drain_time": drains.time if drains else 0.0,
        "irrigation_trigger": irrigation.trigger if irrigation else 0.0,
        "irrigation_dose": irrigation.dose if irrigation else 0.0,
        "irrigation_limit": irrigation.yearly_limit if irrigation else 0.0,
        "irrigation_interval": irrigation.interval if irrigation else 0.0,
        "irrigation_runoff": IRRIGATION_RUNOFF[irrigation.method] if irrigation else 0.0,
    }
