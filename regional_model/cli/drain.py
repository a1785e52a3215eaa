"""Printing the balances of drained fields."""

import pandas as pd
import xarray as xr

from regional_model.analysis.balances import balance
from regional_model.cli.columns import print_parts
from regional_model.events.drain.simulation import CONCENTRATIONS, MICROGRAMS_PER_LITRE
from regional_model.store.display import title_of

MOST_COLUMNS = 6  # of more fields, the lowest, median and highest of each line are printed


def print_drain(run: xr.DataTree) -> None:
    """Totals over the run."""
    results = run.to_dataset()
    times = results["time"].to_numpy().astype("datetime64[m]")
    end = times[-1] + round(60 * float(results["hours"][-1]))
    print(f"\n{title_of(run.attrs)}, {times[0]} to {end}")
    if "initial_water" in results:
        parts = {"Water, mm": balance(results, "water")}
    else:
        given = results.filter_by_attrs(units="mm").sum("time")
        parts = {"Water as given, mm": pd.DataFrame({name: values.to_numpy() for name, values in given.items()}).T}
    for name in results["substance"].to_numpy() if "substance" in results.dims else ():
        parts[f"{name}, g/ha"] = _substance(results.sel(substance=name))

    if len(names := list(results["field"].to_numpy())) <= MOST_COLUMNS:
        print_parts(names, parts)
    else:
        ranges = {heading: table.quantile([0, 0.5, 1], axis=1).T for heading, table in parts.items()}
        print_parts(["lowest", "median", "highest"], ranges, f"{len(names):,} fields")


def _substance(results: xr.Dataset) -> pd.DataFrame:
    table = balance(results, "pesticide")
    table = table[table.any(axis=1) | table.index.isin(["pesticide_in_drain_flow", "residual"])]
    for name, (load, flow) in CONCENTRATIONS.items():
        water = results.get(f"given_{flow}", results[flow]).sum("time")
        table.loc[f"{name}, mean µg/l"] = MICROGRAMS_PER_LITRE * results[load].sum("time") / water.where(water > 0)
    return table
