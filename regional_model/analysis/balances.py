"""Balances, from a store's own description of its budgets."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr


def balance(results: xr.Dataset, budget: str) -> pd.DataFrame:
    """A column per zone or treatment; a row per input and output, then the storage change and the residual."""
    terms = results.filter_by_attrs(budget=budget)
    rows: dict[str, Any] = {}
    net = 0.0
    for role, sign in (("input", 1.0), ("output", -1.0)):
        for name, values in terms.filter_by_attrs(role=role).items():
            rows[str(name)] = values.sum("time", skipna=False).to_numpy()
            net += sign * rows[str(name)]
    closing = sum(values.isel(time=-1).to_numpy() for values in terms.filter_by_attrs(role="storage").values())
    opening = sum(values.to_numpy() for values in terms.filter_by_attrs(role="initial").values())
    rows["storage change"] = closing - opening
    rows["residual"] = net - rows["storage change"]
    return pd.DataFrame(rows).T


def during(results: xr.Dataset, years: range, axis: str = "time") -> xr.Dataset:
    """The steps of these years, with the storages that they open with."""
    first, end = np.searchsorted(results[axis].dt.year, [years.start, years.stop]).tolist()
    part = results.isel({axis: slice(first, end)})
    for name, opening in results.filter_by_attrs(role="initial").items() if first else ():
        stores = results.filter_by_attrs(budget=opening.attrs["budget"], role="storage").isel({axis: first - 1})
        stored = sum(one.transpose(*opening.dims).to_numpy() for one in stores.values())
        part[name] = opening.dims, stored, opening.attrs
    return part


def yearly_balance(results: xr.Dataset, budget: str, years: range) -> pd.DataFrame:
    return balance(during(results.filter_by_attrs(budget=budget), years), budget) / len(years)
