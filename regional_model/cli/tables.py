"""Printing what the commands on regions, fields and lakes found."""

import xarray as xr

from regional_model.analysis.balances import balance
from regional_model.cli.columns import Line, print_lines, table_lines
from regional_model.inputs.durations import DAYS_PER_YEAR
from regional_model.kernels.variables.pesticides import LIMIT
from regional_model.store.display import title_of

HEADINGS = {"water": ("Water, mm", 0), "nitrogen": ("Nitrogen, kg/ha", 1), "phosphorus": ("Phosphorus, kg/ha", 2)}
OTHERS = {"n_leached": "kg/ha", "soil_loss": "t/ha", "sediment_yield": "t/ha", "crop_yield": "t/ha"}
HOUSEHOLD_TERMS = ("wastewater", "wastewater_discharge", "n_wastewater", "n_treated", "p_wastewater", "p_treated")
FEWEST_YEARS = 2  # that a field's yearly means are worth printing for


def print_balances(run: xr.DataTree, layer: str) -> None:
    zones = run[f"zones/{layer}"].to_dataset()
    areas = [f"{area / 1e6:,.0f}" for area in zones["area"].to_numpy()]
    lines = _balances(zones, float(zones["days"].sum()) / DAYS_PER_YEAR)
    _print(run, [("", list(zones["zone"].to_numpy())), ("Area, km2", areas), *lines])


def print_field(run: xr.DataTree) -> None:
    years = run.sizes["time"] / DAYS_PER_YEAR
    lines = _balances(run.to_dataset(), years if years >= FEWEST_YEARS else None)
    _print(run, [("", list(run["treatment"].to_numpy())), *lines])


def print_gauges(run: xr.DataTree) -> None:
    """Means over the run, weighted by flow; nothing if there are no gauges."""
    if "gauges" not in run.children:
        return
    gauges = run["gauges"].to_dataset()
    rows = [("Area, km2", gauges["area"] / 1e6, 0), ("Discharge, m3/s", gauges["discharge"].mean("time"), 2)]
    for name, decimals in (("nitrate_n", 2), ("total_p", 3), ("suspended_sediment", 0)):
        rows.append((f"{name}, mg/l", gauges[name].weighted(gauges["discharge"]).mean("time"), decimals))
    for name in _substances(gauges):
        own = gauges.sel(substance=name)
        rows.append((f"{name}, µg/l", own["pesticide"].weighted(own["discharge"]).mean("time"), 3))
        rows.append((f"  days a year above {LIMIT}", own["days_above_limit"], 0))
    lines = [(name, [f"{v:,.{decimals}f}" for v in values.to_numpy()]) for name, values, decimals in rows]
    _print(run, [("", list(gauges["gauge"].to_numpy())), *lines])


def print_lakes(run: xr.DataTree) -> None:
    """Means over the run, a line to each lake."""
    mean = run.to_dataset().mean("time")
    load = mean["p_inflow"] + mean["p_deposition"]
    columns = {
        "Residence, yr": (mean["volume"] / mean["outflow"] / DAYS_PER_YEAR, 2),
        "Load, kg P/yr": (DAYS_PER_YEAR * load, 0),
        "Retained, %": (100 * (1 - mean["p_outflow"] / load), 0),
        "Surface, mg P/l": (mean["surface_total_p"], 3),
        "Deep": (mean["deep_total_p"], 3),
    }
    for name, heading in (("sampling_error", "Sampling error, %"), ("sampling_wrong_class_chance", "Wrong class, %")):
        columns |= {heading: (100 * mean[name].mean("cycle"), 0)} if name in run else {}
    lines = [
        (str(name), [f"{values.to_numpy()[index]:,.{decimals}f}" for values, decimals in columns.values()])
        for index, name in enumerate(run["lake"].to_numpy())
    ]
    _print(run, [("", list(columns)), *lines])


def print_sampling(run: xr.DataTree, result: str, study: xr.Dataset) -> None:
    """A line to each place and cycle."""
    table = study.drop_dims(["quantile", "status_class"], errors="ignore").reset_coords(drop=True)
    print(f"{title_of(run.attrs)}: {result}, {study['true_value'].units}")
    print(table.to_dataframe(study["true_value"].dims).to_string(float_format="{:.3g}".format))


def print_substances(table: xr.Dataset) -> None:
    shown = table[["koc", "soil_half_life", "foliar_half_life", "vapour_pressure", "solubility", "gus"]]
    frame = shown.to_dataframe().rename(columns=lambda name: f"{name}, {table[name].units}".removesuffix(", 1"))
    print(frame.rename_axis(None).to_string(float_format="{:.3g}".format, na_rep=""))


def _balances(results: xr.Dataset, years: float | None) -> list[Line]:
    """Yearly means, or without `years` the totals."""
    lines: list[Line] = []
    span = "a year" if years else "in all"
    for budget, (heading, decimals) in HEADINGS.items():
        table = balance(results, budget) / (years or 1)
        table = table[table.any(axis=1) | ~table.index.isin(HOUSEHOLD_TERMS)]
        lines += [("", []), (f"{heading} {span}", []), *table_lines(table, decimals)]
    for substance in _substances(results):
        own = results.sel(substance=substance)
        table = (balance(own, "pesticide") / (years or 1)).rename(lambda name: name.removeprefix("pesticide_"))
        lines += [("", []), (f"{substance.capitalize()}, g/ha {span}", []), *table_lines(table, 3)]
        share = own["leachate_above_limit"].weighted(own.get("days", xr.ones_like(own["time"], int))).mean("time")
        lines.append((f"  leachate > {LIMIT} µg/l, %", [f"{100 * v:.1f}" for v in share.to_numpy()]))
    if others := [name for name in OTHERS if name in results]:
        lines += [("", []), (f"Other results, {span}", [])]
        means = results[others].sum("time", skipna=False) / (years or 1)
        lines += [(f"  {name}, {OTHERS[name]}", [f"{v:.2f}" for v in means[name].to_numpy()]) for name in others]
    return lines


def _substances(results: xr.Dataset) -> list[str]:
    return results["substance"].to_numpy().tolist() if "substance" in results.dims else []


def _print(run: xr.DataTree, lines: list[Line]) -> None:
    period = run.attrs["configuration"]["run"]
    print(f"\n{title_of(run.attrs)}, {period['start']} to {period['end']}")
    print_lines(lines)
