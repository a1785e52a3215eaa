"""The balance tables of Sohier 2011."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from regional_model.analysis.answers.series import Answers, Horizon
from regional_model.analysis.balances import during, yearly_balance
from regional_model.analysis.views.choices import one_scenario
from regional_model.errors import InputError, suggest
from regional_model.inputs.durations import SECONDS_PER_DAY
from regional_model.inputs.observations import as_rows
from regional_model.store.grid import REACH_LAYER
from regional_model.store.run import NETWORK
from regional_model.waters.indicators import WATERS, compute_indicators

SUMS = {
    "water": {  # Table 5-1
        "precipitation, mm": ["precipitation"],
        "evapotranspiration, mm": ["evapotranspiration"],
        "direct runoff, mm": WATERS["in_direct_runoff"][1],
        "slow interflow, mm": ["slow_interflow"],
        "recharge, mm": ["recharge"],
    },
    "nitrogen": {  # Table 5-2
        "by direct runoff, kg/ha": WATERS["in_direct_runoff"][0],
        "by slow interflow, kg/ha": ["n_in_slow_interflow"],
        "to groundwater, kg/ha": ["n_to_groundwater"],
    },
}
BUDGETS = {f"{budget}_budget": budget for budget in ("water", "nitrogen", "phosphorus")}
TABLES = (*SUMS, "nitrate", "gauges", *BUDGETS)


def balance_table(
    run: xr.DataTree | str | Path,
    table: str = "water",
    *,
    layer: str | None = None,
    periods: Sequence[Horizon] | None = None,
    scenario: str | None = None,
) -> pd.DataFrame:
    """Yearly means: a row for each water body or gauge, and a column for each term and period.

    Args:
        run: the store of a run or a sweep, or its path.
        table: one of the thesis's: "water" (Table 5-1), "nitrogen" (5-2), "nitrate" (5-3) or "gauges" (4-4). Or all
            terms of a budget, in mm or kg/ha: "water_budget", "nitrogen_budget" or "phosphorus_budget".
        layer: the zones that are the water bodies; by default the region's first layer.
        periods: years, or pairs of a first and a last year; by default all whole years.
        scenario: one of a sweep; by default its baseline.
    """
    if table not in TABLES:
        raise InputError(f"there is no table {table!r}; {suggest(table, TABLES)}")
    answers, parts = Answers(run, layer, any_run=True), {}
    zones = one_scenario(answers.tree[f"zones/{answers.layer}"].to_dataset(), scenario)
    for name, years in answers.horizons(periods or [(answers.years[0], answers.years[-1])]).items():
        parts[name] = _gauges(answers.tree, scenario, years) if table == "gauges" else _zones(zones, table, years)
    found = pd.concat(parts, axis=1, names=["period", "term"]).swaplevel(axis=1)
    return found[list(found.columns.unique("term"))]


def _zones(zones: xr.Dataset, table: str, years: range) -> pd.DataFrame:
    names = zones.indexes["zone"]
    if table in BUDGETS:
        return yearly_balance(zones, BUDGETS[table], years).T.set_axis(names)
    own = during(zones, years)
    if table == "nitrate":
        found = compute_indicators(own)
        columns = {"below the roots, mg NO3/l": "nitrate_below_roots", "pressure, 1 to 5": "pressure"}
        return pd.DataFrame({heading: found[name].to_numpy() for heading, name in columns.items()}, names)
    totals = {
        heading: sum(own[name].sum("time", skipna=False).to_numpy() for name in terms)
        for heading, terms in SUMS[table].items()
    }
    return pd.DataFrame(totals, names) / len(years)


def _gauges(run: xr.DataTree, scenario: str | None, years: range) -> pd.DataFrame:
    """Measured and simulated flow are compared on the measured days."""
    if "gauges" not in run.children:
        raise InputError(f"{run.attrs['title']}: has no gauges; give the region [rivers] with a table of them")
    network = run[NETWORK].to_dataset()
    land, gauges = (one_scenario(run[group].to_dataset(), scenario) for group in (f"zones/{REACH_LAYER}", "gauges"))
    volumes = _zones(land, "water", years).iloc[:, :2].fillna(0).to_numpy() * land["area"].to_numpy()[:, None]
    upstream, downstream = np.column_stack([volumes, land["area"]]), network["downstream"].to_numpy()
    for reach in network["order"].to_numpy():
        upstream[downstream[reach]] += upstream[reach] * (downstream[reach] >= 0)
    rain, evaporated, area = pd.DataFrame(upstream[network["gauge_reach"].to_numpy()], gauges.indexes["gauge"]).T.values

    flow = during(gauges[["discharge"]], years)["discharge"].transpose("time", "gauge").to_pandas()
    to_mm = 1000 * SECONDS_PER_DAY * len(flow) / len(years) / area  # from m3/s
    found = pd.DataFrame({"area, km2": area / 1e6}, flow.columns)
    found["precipitation, mm"], found["evapotranspiration, mm"] = rain / area, evaporated / area
    found["simulated flow, mm"] = flow.mean() * to_mm
    found["simulated flow coefficient"] = found["simulated flow, mm"] / found["precipitation, mm"]
    if "observed_value" in network:
        rows = as_rows(network).query("variable == 'discharge'")
        measured = rows.pivot_table("value", "date", "place").reindex_like(flow)
        found["measured days"], found["measured flow, mm"] = measured.count(), measured.mean() * to_mm
        found["measured flow coefficient"] = found["measured flow, mm"] / found["precipitation, mm"]
        found["difference, %"] = 100 * (flow.where(measured.notna()).mean() / measured.mean() - 1)
    return found
