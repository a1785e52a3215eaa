"""Printing a small catchment's balances, and the fields that matter most."""

import pandas as pd
import xarray as xr

from regional_model.analysis.balances import balance
from regional_model.cli.columns import print_parts
from regional_model.events.ditches.variants import by_scenario
from regional_model.store.display import title_of

MOST_FIELDS = 5  # that are named for each substance


def print_ditches(run: xr.DataTree) -> None:
    """Totals over the run, with a column for each variant."""
    root, elements = (by_scenario(run, name, "") for name in ("/", "elements"))
    days = root["time"].to_numpy()[[0, -1]].astype("datetime64[D]")
    print(f"\n{title_of(run.attrs)}, {float(root['area'][0]) / 1e4:,.1f} ha, {days[0]} to {days[1]}")
    parts = {"Water, mm": balance(root, "water")}
    parts["Water, mm"].loc["peak discharge, m3/s"] = root["discharge"].max("time").to_numpy()
    for name in root["substance"].to_numpy() if "substance" in root.dims else ():
        table = balance(root.sel(substance=name), "pesticide")
        shares = 100 * elements["share_of_load"].sel(substance=name).to_pandas().T
        largest = shares[shares.iloc[:, 0] > 0].nlargest(MOST_FIELDS, shares.columns[0])
        largest = largest.set_axis(table.columns, axis=1).rename(lambda field: f"from {field}, % of the outflow")
        kept = table.any(axis=1) | table.index.isin(["pesticide_outflow", "residual"])
        parts[f"{name}, g/ha"] = pd.concat([table[kept], largest])
    print_parts(list(root["scenario"].to_numpy()), parts)
