"""When each water body meets a threshold, and by which measures at the least cost."""

import json
import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from regional_model.analysis.answers.series import CYCLE, Answers, described
from regional_model.config.nesting import merged
from regional_model.errors import InputError, suggest
from regional_model.store.grid import AQUIFER_LAYER, REACH_LAYER


def good_status(
    sweep: xr.DataTree | str | Path,
    quantity: str = "nitrate_at_water_table",
    *,
    threshold: float | None = None,
    by: int | None = None,
    since: int | None = None,
    costs: Mapping[str, float] | None = None,
    layer: str | None = None,
) -> xr.Dataset:
    """The year from which a threshold holds, the vadose zone's legacy, ranks and costs, by scenario and water body.

    Members of an ensemble are left out.

    Args:
        sweep: a sweep store, or its path.
        quantity: one of the groups that `compare` gives.
        threshold: the highest yearly value that is good; by default 50 mg NO3/l, or 0.1 µg/l of a pesticide.
        by: the year by which it must hold; by default the last.
        since: the first year of the future; by default that in which the first measure starts.
        costs: by measure, for a hectare and a year; they override the sweep file's.
        layer: the zones that are the water bodies on land; by default the region's first layer.
    """
    answers = Answers(sweep, layer)
    kind, years = answers.quantity(quantity), answers.years
    threshold = kind.limit if threshold is None else threshold
    if threshold is None or not math.isfinite(threshold):
        raise InputError(
            f"--threshold is {'missing' if threshold is None else threshold}; give one for {quantity}, in {kind.unit}"
        )
    by = years[-1] if by is None else by
    since = min(_first_measure(answers), by) if since is None else since
    (future,) = answers.horizons([(since, by)]).values()
    cases = answers.labels["scenario"][answers.labels["member"] == 0].to_numpy().tolist()
    sums = answers.sums(quantity, cases)
    yearly = answers.means(quantity, {str(year): range(year, year + 1) for year in years}, sums)
    yearly = yearly.rename(horizon="year").assign_coords(year=years)

    cycle = answers.horizons([(max(by - CYCLE + 1, years[0]), by)])
    last_cycle = answers.means(quantity, cycle, sums).isel(horizon=0, drop=True)
    change = last_cycle - answers.of_references(last_cycle)
    found = xr.Dataset(
        {
            "value": yearly,
            "first_year": described(
                first_year_met(yearly, threshold), "1", "from which the threshold holds to the end"
            ),
            "change": described(change, kind.unit, f"against the baseline, in the six years up to {by}"),
            "rank": described(_ranks(change), "1", "by that change, among the scenarios of one reference"),
        },
        attrs={"title": answers.title(kind.description), "threshold": threshold, "by": by, "since": since},
    )
    found["is_met"] = described(found["first_year"] <= by, "1", f"whether it holds by {by}")
    zones = {
        "land": answers.layer,
        "aquifers": AQUIFER_LAYER if AQUIFER_LAYER in answers.tree["zones"] else REACH_LAYER,
    }
    own_layer = zones.get(kind.place)
    if own_layer and kind.is_nitrate:
        found = found.assign(_legacy(answers, own_layer, cases, future))
    if prices := _prices(answers, costs):
        found["cost"] = described(
            _cost(answers, own_layer, prices, future, found), "1", f"of its measures, {since} to {by}"
        )
        found = found.assign(_cheapest(found))
    return found


def first_year_met(yearly: xr.DataArray, threshold: float) -> xr.DataArray:
    """NaN if the last year exceeds it, or if no year has a value. A year without flow exceeds nothing."""
    years = yearly["year"]
    first = (years + 1).where(yearly > threshold, years.min()).max("year")
    return first.where((first <= years.max()) & yearly.notnull().any("year")).transpose("scenario", ...)


def _first_measure(answers: Answers) -> int:
    """The year in which it starts; at the earliest the second, since the legacy is read from the year before."""
    usual = answers.tree.attrs["configuration"]["measures"]
    tables = (
        merged(usual, json.loads(text).get("measures", {}))
        for text in answers.tree["configuration"].to_numpy().tolist()
    )
    starts = [int(measure["start"][:4]) for table in tables for measure in table.values()]
    return max(min(starts, default=0), answers.years[:2][-1])


def _ranks(change: xr.DataArray) -> xr.DataArray:
    values, references = pd.DataFrame(change.to_numpy()), change["reference"].to_numpy()
    return change.copy(data=values.groupby(references).rank(method="min").to_numpy())


def _legacy(answers: Answers, layer: str, cases: list[str], future: range) -> dict[str, xr.DataArray]:
    """The column is taken to empty in the order in which it was filled, and in the same shares as later on."""

    def of_scenario(results: xr.Dataset) -> xr.Dataset:
        year = results["time"].dt.year.to_numpy()
        before, coming = np.flatnonzero(year < future.start), results.isel(time=np.isin(year, future))
        sinking, aside = (
            coming[name].sum("time", skipna=False) for name in ("n_to_groundwater", "n_in_slow_interflow")
        )
        stored = results["vadose_n"].isel(time=before[-1], drop=True) if len(before) else np.nan * sinking
        leaving = (sinking + aside).where(sinking + aside > 0)
        return xr.Dataset(
            {"stored": stored * (sinking / leaving).fillna(1.0), "share": np.minimum(stored / leaving, 1)}
        )

    found = answers.each_scenario(f"zones/{layer}", of_scenario, cases)
    found = found.assign_coords(water_body=found["water_body"].to_numpy().astype(object))
    stored = f"nitrogen bound for the water table that the vadose zone holds as {future.start} begins"
    share = f"of the nitrogen that reaches the water table in {future.start}-{future[-1]}, what was there already"
    return {
        "legacy_n": described(found["stored"], "kg ha-1", stored),
        "legacy_share": described(found["share"], "1", share),
    }


def _prices(answers: Answers, costs: Mapping[str, float] | None) -> dict[str, float]:
    measures, prices = answers.tree.attrs["measures"], answers.tree.attrs["costs"] | dict(costs or {})
    for name, cost in (costs or {}).items():
        if name not in measures:
            raise InputError(f"--cost: no scenario has a measure {name!r}; {suggest(name, measures)}")
        if not 0 <= cost < math.inf:
            raise InputError(f"--cost: {name} is {cost}; expected 0 or more")
    if prices and (missing := [name for name in measures if name not in prices]):
        raise InputError(f"costs are missing for {', '.join(missing)}; give one for each measure, if need be 0")
    return prices and {name: prices[name] for name in measures}


def _cost(
    answers: Answers, layer: str | None, prices: dict[str, float], future: range, like: xr.Dataset
) -> xr.DataArray:
    """In the water body's own zone; for a river or a lake, in the whole region."""
    if (layer or "region") not in answers.tree["measures"].children:
        raise InputError(f"costs need the measures' areas, which the sweep has not summed to the layer {layer!r}")
    area = answers.tree[f"measures/{layer or 'region'}"]["adopted_area"].sel(
        scenario=like["scenario"].to_numpy(), year=list(future)
    )
    price = xr.DataArray(list(prices.values()), {"measure": list(prices)})
    cost = (area.sum("year") / 1e4 * price).sum("measure").transpose("scenario", "zone").to_numpy()
    return like["change"].copy(data=cost * np.ones(like["change"].shape)).where(like["value"].notnull().any("year"))


def _cheapest(found: xr.Dataset) -> dict[str, xr.DataArray]:
    offers, references = found["cost"].where(found["is_met"]).to_pandas(), found["reference"].to_numpy()
    groups = {name: offers[references == name].fillna(np.inf) for name in dict.fromkeys(references.tolist())}
    coords = {"weather": list(groups), "water_body": found["water_body"].to_numpy()}
    least = xr.DataArray([group.min() for group in groups.values()], coords)
    names = xr.DataArray([group.idxmin() for group in groups.values()], coords).where(least < np.inf, "")
    return {
        "cheapest": described(
            names, "1", "of the scenarios of each reference that meet it in time; blank if none does"
        ),
        "least_cost": described(least.where(least < np.inf), "1", "its cost"),
    }
