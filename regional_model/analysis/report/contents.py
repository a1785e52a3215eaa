"""What a report shows: which quantities, scenarios and years."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from regional_model.analysis.answers.quantities import Quantity, yearly_load
from regional_model.analysis.answers.series import Answers
from regional_model.analysis.style import spell_unit
from regional_model.analysis.views.choices import choose
from regional_model.errors import InputError

MOST_SCENARIOS = 20
MORE_QUANTITIES = {
    "n_to_groundwater": yearly_load("n_to_groundwater", "kg", "nitrogen to groundwater"),
    "recharge": Quantity("land", "recharge", None, 1.0, "mm yr-1", "recharge of groundwater"),
    "surface_runoff": Quantity("land", "surface_runoff", None, 1.0, "mm yr-1", "surface runoff"),
    "precipitation": Quantity("land", "precipitation", None, 1.0, "mm yr-1", "precipitation"),
}
FIRST = "nitrate_at_water_table"


@dataclass
class Contents:
    answers: Answers
    scenarios: list[str]
    recent: range  # the years of the balances and the status
    notes: list[str] = field(default_factory=list)  # on what is left out

    @classmethod
    def of(cls, store: xr.DataTree | str | Path, layer: str | None, scenarios: Sequence[str]) -> "Contents":
        answers = Answers(store, layer, any_run=True, more=MORE_QUANTITIES)
        (recent,) = answers.horizons(None).values()
        contents = cls(answers, ["baseline"], recent)
        if answers.is_sweep:
            contents._choose(list(scenarios))
        elif scenarios:
            raise InputError(f"--scenario is {scenarios[0]!r}, but the store is that of one run")
        return contents

    def _choose(self, wanted: list[str]) -> None:
        """Each comes with the scenario that it is compared with."""
        table = self.answers.tree.to_dataset()
        complete = table["status"].to_series() == "complete"
        for name in complete.index[~complete]:
            message = f"The scenario {name} failed: {table['error'].sel(scenario=name).item()}"
            if name in wanted or name == complete.index[0]:
                raise InputError(message)
            self.notes.append(message)
        if not wanted and table["member"].any():
            self.notes.append("The members of the ensemble are left out; the command answers gives their spread.")
        offered = choose(
            table, {"scenario": wanted or complete.index[complete & (table["member"].to_numpy() == 0)].tolist()}
        )
        pairs = np.column_stack([offered["reference"], offered["scenario"]]).ravel().tolist()
        names = [name for name in dict.fromkeys(pairs) if complete[name]]
        if len(names) > MOST_SCENARIOS:
            if wanted:
                raise InputError(f"--scenario: {len(names)} with their baselines; expected at most {MOST_SCENARIOS}")
            self.notes.append(f"These are {MOST_SCENARIOS} of {len(names)} scenarios; --scenario chooses others.")
        self.scenarios = names[:MOST_SCENARIOS]

    def quantities(self, on_land: bool) -> dict[str, Quantity]:
        names = sorted(self.answers.quantities, key=lambda name: name not in (FIRST, "nitrate_in_river"))
        found = {name: self.answers.quantity(name) for name in names if name != "n_displaced"}
        return {name: one for name, one in found.items() if (one.place == "land") == on_land}

    def results(self, group: str, scenario: str) -> xr.Dataset:
        results = self.answers.tree[group].to_dataset()
        return results.sel(scenario=scenario, drop=True) if self.answers.is_sweep else results


def describe(name: str, quantity: Quantity) -> dict[str, Any]:
    label = quantity.description[0].upper() + quantity.description[1:]
    return {
        "name": name,
        "place": quantity.place,
        "label": label,
        "unit": spell_unit(quantity.unit).replace("d a", "days a"),
        "limit": quantity.limit,
    }


def spell_years(years: Sequence[int]) -> str:
    return f"{years[0]} to {years[-1]}" if len(years) > 1 else str(years[0])


def numbers(values: Any) -> Any:
    """Nested lists for JSON, with four significant digits, and None for NaN."""
    array = np.asarray(values, float)
    short = [float(f"{value:.4g}") if np.isfinite(value) else None for value in array.ravel().tolist()]
    return np.array(short, object).reshape(array.shape).tolist()
