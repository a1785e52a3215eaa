"""The budgets of all aquifers, rivers and lakes together."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from regional_model.errors import BudgetError
from regional_model.waters.loads import ELEMENTS, Flow

TOLERANCE = 1e-9
PREFIXES = {"water": "water", "nitrogen": "n", "phosphorus": "p", "sediment": "sediment", "pesticide": "pesticide"}
EVERY, SOLUTES = tuple(PREFIXES), ("water", "nitrogen", "pesticide")
TERMS = {
    "from_land": ("input", EVERY, "that leaves the land, for streams or aquifers"),
    "from_inflows": ("input", EVERY, "from point sources and from upstream"),
    "from_below": ("input", ("phosphorus",), "that groundwater takes from the rock"),
    "from_banks": ("input", ("phosphorus", "sediment"), "that streams take from their beds and banks"),
    "to_outlets": ("output", EVERY, "that rivers take out of the region"),
    "abstracted": ("output", SOLUTES, "that is pumped from aquifers"),
    "exchanged": ("output", SOLUTES, "that leaves the region underground"),
    "denitrified": ("output", ("nitrogen",), "that is denitrified in aquifers"),
    "degraded": ("output", ("pesticide",), "that decays in aquifers, valleys, rivers and lakes"),
    "trapped": ("output", EVERY[1:], "that stays on valley floors, or is denitrified there"),
    "retained": ("output", EVERY[1:-1], "that stays on the beds of rivers and lakes, or is denitrified there"),
    "in_aquifers": ("storage", SOLUTES, "in aquifers"),
    "in_valleys": ("storage", EVERY, "below valley floors"),
    "in_rivers": ("storage", EVERY, "on its way down the rivers"),
    "in_lakes": ("storage", EVERY, "in lakes, with the phosphorus of their active sediment"),
}


class Ledger:
    """In m3 and kg by day, and pesticides also by substance. A storage begins with its opening value."""

    def __init__(self, days: int, substances: Sequence[str] = ()) -> None:
        self._substances = list(substances)
        self._terms = {
            (term, budget): np.zeros((days + (role == "storage"), *[len(substances)] * (budget == "pesticide")))
            for term, (role, budgets, _) in TERMS.items()
            for budget in budgets
        }

    def book(self, term: str, **amounts: np.ndarray) -> None:
        for budget, values in amounts.items():
            self._terms[term, budget] += (
                values if budget == "pesticide" else values.reshape(len(values), -1).sum(axis=1)
            )

    def book_mass(self, term: str, mass: np.ndarray) -> None:
        self.book(term, **{budget: mass[:, substances] for budget, substances in ELEMENTS.items()})

    def book_flow(self, term: str, flow: Flow) -> None:
        self.book(term, water=flow.water, pesticide=flow.pesticides)
        self.book_mass(term, flow.mass)

    def entries(self) -> dict[str, np.ndarray]:
        return {f"{term} {budget}": values for (term, budget), values in self._terms.items()}

    def add(self, entries: dict[str, np.ndarray]) -> None:
        """Those of another part of the region."""
        for name, values in self.entries().items():
            values += entries[name]

    def close(self, dates: np.ndarray, first: int) -> xr.Dataset:
        """Check every day, and return those from `first` on."""
        found, worst = xr.Dataset(), {}
        found.coords.update({"substance": self._substances} if self._substances else {})
        for budget, prefix in PREFIXES.items():
            if budget == "pesticide" and not self._substances:
                continue
            each = ("substance",) * (budget == "pesticide")
            gained, lost, stored = (
                sum(values for (term, of), values in self._terms.items() if of == budget and TERMS[term][0] == role)
                for role in ("input", "output", "storage")
            )
            residual = gained - lost - np.diff(stored, axis=0)
            relative = np.abs(residual) / np.maximum(np.abs(gained) + np.abs(lost), 1e-3 * np.abs(stored)[1:] + 1e-9)
            if not relative[day := np.unravel_index(relative.argmax(), relative.shape)] <= TOLERANCE:
                raise BudgetError(f"the waters, {dates[day[0]]}: the {budget} budget is off by {residual[day]:.3g}")
            worst[budget] = float(relative[day])
            common = {"units": "m3" if budget == "water" else "kg", "budget": budget}
            opening = {"long_name": f"{budget} stored before the first day", "role": "initial"}
            found[f"initial_{prefix}"] = (each, np.asarray(stored)[first], common | opening)
            for term, (role, budgets, description) in TERMS.items():
                if budget in budgets:
                    values = self._terms[term, budget][first + (role == "storage") :]
                    described = {"long_name": f"{budget} {description}", "role": role}
                    found[f"{prefix}_{term}"] = (("time", *each), values, common | described)
        return found.assign_attrs(worst_residuals=worst)
