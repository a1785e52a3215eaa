"""Printing what `canopy` found."""

import pandas as pd
import xarray as xr

from regional_model.analysis.balances import balance
from regional_model.cli.columns import Line, print_lines, table_lines
from regional_model.store.display import title_of

ENERGY = ("net_radiation", "sensible_heat", "latent_heat", "soil_heat_flux")


def print_canopy(run: xr.DataTree) -> None:
    results = run.to_dataset()
    start, last = pd.DatetimeIndex(results["time"].to_numpy()[[0, -1]])
    end = last + pd.Timedelta(seconds=run.attrs["step"])
    print(f"\n{title_of(run.attrs)}, {start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M}")

    energy = results[list(ENERGY)].mean().to_pandas()
    energy["residual"] = float(results["energy_residual"].max())
    warmer = (results["leaf_temperature"] - results["air_temperature"]).to_numpy()
    tables = {
        "Energy, W/m2 on average": energy.to_frame(),
        "Leaves less air, K": pd.Series({"lowest": warmer.min(), "highest": warmer.max()}).to_frame(),
        "Water, mm in all": balance(results.expand_dims(stand=1, axis=-1), "water"),
    }
    lines: list[Line] = []
    for heading, table in tables.items():
        lines += [("", []), (heading, []), *table_lines(table, 1)]
    if "substance" in results.dims:
        fate = balance(results, "pesticide").rename({"storage change": "left on the leaves"})
        lines += [("", []), ("Pesticide, g/ha in all", results["substance"].to_numpy().tolist()), *table_lines(fate, 2)]
    print_lines(lines)
