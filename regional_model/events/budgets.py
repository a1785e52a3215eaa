"""The attributes that declare a dataset's budgets, and their check."""

import numpy as np
import xarray as xr

from regional_model.engine.tiles import ROUNDING
from regional_model.errors import BudgetError
from regional_model.kernels.variables.declaration import Variable
from regional_model.store.run import result_attributes


def term_attributes(result: Variable, budget: str) -> dict[str, str]:
    """A result that has a role is a term of this budget."""
    return result_attributes(result) | ({"budget": budget, "role": result.role} if result.role else {})


def close_budgets(results: xr.Dataset, tolerance: float) -> dict[str, float]:
    """Each budget's worst residual up to any step, as a share of its throughput. One above `tolerance` is an error."""
    worst = {}
    for budget in dict.fromkeys(term.attrs["budget"] for term in results.values() if "budget" in term.attrs):
        gained, lost, stored, initial = (
            sum(results.filter_by_attrs(budget=budget, role=role).values(), xr.DataArray(0.0))
            for role in ("input", "output", "storage", "initial")
        )
        gained, lost, stored = xr.broadcast(gained, lost, stored)
        residual = (gained - lost).cumsum("time", skipna=False) - (stored - initial)
        throughput = np.maximum((abs(gained) + abs(lost)).sum("time"), ROUNDING * initial + 1e-12)
        relative = abs(residual) / throughput
        for place in np.argwhere(~(relative.to_numpy() <= tolerance))[:1]:
            fault = residual[tuple(place)]
            where = ", ".join(f"{name} {fault[name].to_numpy()}" for name in residual.dims)
            raise BudgetError(f"{where}: the {budget} budget is off by {float(fault):.3g}")
        worst[budget] = float(relative.to_numpy().max(initial=0.0))
    return worst
