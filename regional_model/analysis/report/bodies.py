"""A report's water bodies: their trends, status, balances and sources."""

from typing import Any

import xarray as xr

from regional_model.analysis.answers.quantities import Quantity
from regional_model.analysis.answers.series import CYCLE
from regional_model.analysis.answers.status import first_year_met, good_status
from regional_model.analysis.balances import during, yearly_balance
from regional_model.analysis.report.contents import FIRST, Contents, describe, numbers, spell_years
from regional_model.analysis.style import spell_unit
from regional_model.store.run import OPENING

MOST_VALUES = 500_000  # of the land's water bodies, and again of the rivers'; each takes about 3 bytes of the page
BALANCE_VALUES = 100  # about, of one water body and scenario
LAND_SOURCES = {
    "n_to_groundwater": "Nitrogen to groundwater",
    "n_to_surface_water": "Nitrogen to surface water",
    "p_to_surface_water": "Phosphorus to surface water",
    "sediment_yield": "Sediment to streams",
}
GAUGE_SOURCES = {
    "nitrate_n_load": "Nitrate nitrogen",
    "total_p_load": "Phosphorus",
    "suspended_sediment_load": "Sediment",
}


def land_bodies(contents: Contents) -> dict[str, Any]:
    answers, quantities = contents.answers, contents.quantities(on_land=True)
    group = f"zones/{answers.layer}"
    zones = contents.results(group, contents.scenarios[0])
    area = zones["area"].to_series()
    most = _most_places(contents, len(quantities) * len(answers.years) + BALANCE_VALUES)
    names = area.index[(area > 0) & (area.rank(method="first", ascending=False) <= most)].tolist()
    if len(names) < (area > 0).sum():
        contents.notes.append(f"These are the {most:,} largest of {(area > 0).sum():,} water bodies; export gives all.")
    own = [contents.results(group, scenario).sel(zone=names) for scenario in contents.scenarios]
    return {
        "names": names,
        "area": numbers(area[names] / 1e6),
        "covered": numbers(own[0]["covered_share"]),
        "series": [_series(contents, name, quantity, names) for name, quantity in quantities.items()],
        "balances": _balances(own, contents.recent),
        "sources": _sources(own, contents.recent, LAND_SOURCES, "zone"),
        "costs": _costs(contents, names),
    }


def water_bodies(contents: Contents) -> dict[str, Any] | None:
    """Rivers, aquifers and lakes. Gauges come before the reaches."""
    if not (quantities := contents.quantities(on_land=False)):
        return None
    most = _most_places(contents, len(quantities) * len(contents.answers.years))
    found: dict[str, Any] = {"series": [_series(contents, name, one, most) for name, one in quantities.items()]}
    if any(len(one["names"]) == most for one in found["series"]):
        contents.notes.append(f"Of the rivers, aquifers and lakes these are at most the first {most:,} each.")
    if "gauges" in contents.answers.tree.children:
        own = [contents.results("gauges", scenario).head(gauge=most) for scenario in contents.scenarios]
        found["names"] = own[0]["gauge"].to_numpy().tolist()
        found["sources"] = _sources(own, contents.recent, GAUGE_SOURCES, "gauge")
    return found


def _most_places(contents: Contents, values_each: int) -> int:
    return max(MOST_VALUES // (values_each * len(contents.scenarios)), 1)


def _series(contents: Contents, name: str, quantity: Quantity, places: list[str] | int) -> dict[str, Any]:
    """Arrays are by scenario and water body, and then by year. `places` may be a number of the first ones."""
    answers, recent = contents.answers, contents.recent
    sums = answers.sums(name, contents.scenarios)
    sums = sums.head(water_body=places) if isinstance(places, int) else sums.sel(water_body=places)
    yearly = answers.ratio(sums, name).transpose("scenario", "water_body", "year")
    periods = {"recent": recent}
    if recent.start - CYCLE >= answers.years[0]:
        periods["before"] = range(recent.start - CYCLE, recent.start)
    means = answers.means(name, periods, sums)
    found = describe(name, quantity) | {"names": sums["water_body"].to_numpy().tolist(), "yearly": numbers(yearly)}
    found |= {period: numbers(means.sel(horizon=period)) for period in periods}
    if quantity.limit is not None:
        # Decided here, since rounding can put a value on the limit.
        found["above"] = (means.sel(horizon="recent") > quantity.limit).to_numpy().tolist()
        found["met"] = numbers(first_year_met(yearly, quantity.limit))
    return found


def _balances(scenarios: list[xr.Dataset], years: range) -> list[dict[str, Any]]:
    """Values are by scenario, water body and term."""
    parts: list[tuple[str, Any, dict[str, str]]] = [(name, name, {}) for name in ("water", "nitrogen", "phosphorus")]
    parts += [(name, "pesticide", {"substance": name}) for name in scenarios[0].indexes.get("substance", ())]
    found = []
    for label, budget, own in parts:
        tables = [yearly_balance(results.sel(own), budget, years) for results in scenarios]
        described: list[Any] = [scenarios[0][term].attrs if term in scenarios[0] else {} for term in tables[0].index]
        found.append(
            {
                "label": label.capitalize(),
                "unit": spell_unit(f"{OPENING[budget][1]} yr-1"),
                "terms": [one.get("long_name", term) for term, one in zip(tables[0].index, described, strict=True)],
                "roles": [one.get("role", term) for term, one in zip(tables[0].index, described, strict=True)],
                "values": numbers([table.T for table in tables]),
            }
        )
    return found


def _sources(scenarios: list[xr.Dataset], years: range, loads: dict[str, str], place: str) -> list[dict[str, Any]]:
    """Values are by scenario, water body and source."""
    found = []
    for name, label in loads.items():
        own = [during(results[[f"{name}_by_source"]], years)[f"{name}_by_source"] for results in scenarios]
        totals = [values.sum("time", skipna=False).transpose(place, "source") / len(years) for values in own]
        sources = [source.replace("_", " ") for source in own[0]["source"].to_numpy().tolist()]
        unit = spell_unit(f"{own[0].attrs['units']} yr-1")
        found.append({"label": label, "unit": unit, "sources": sources, "values": numbers(totals)})
    return found


def _costs(contents: Contents, names: list[str]) -> dict[str, Any] | None:
    tree, layer = contents.answers.tree, contents.answers.layer
    if not (contents.answers.is_sweep and tree.attrs["costs"] and f"/measures/{layer}" in tree.groups):
        return None
    if unpriced := [name for name in tree.attrs["measures"] if name not in tree.attrs["costs"]]:
        contents.notes.append(f"Costs are left out, since the sweep has none for {', '.join(unpriced)}.")
        return None
    status = good_status(tree, FIRST, layer=layer)
    cost = status["cost"].reindex(scenario=contents.scenarios, water_body=names)
    return {"years": spell_years(range(status.attrs["since"], status.attrs["by"] + 1)), "values": numbers(cost)}
