"""Yearly values by scenario and water body, and their means over some years."""

import calendar
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from regional_model.analysis.answers.quantities import OF_A_SUBSTANCE, QUANTITIES, Quantity
from regional_model.errors import InputError, suggest
from regional_model.kernels.variables.pesticides import LIMIT
from regional_model.store.common import open_tree, require_store
from regional_model.store.display import title_of
from regional_model.store.location import Location
from regional_model.waters.indicators import LEAST_FLOW

Horizon = int | tuple[int, int]
CYCLE = 6  # years of a river basin management plan
PLACES = ("zone", "gauge", "reach", "aquifer", "lake")  # the dimensions that answers call `water_body`
# The answers have their own use for these names, so a factor that has one is left out of their coordinates.
OWN_NAMES = (
    *("amount", "weight", "stored", "share", "year", "horizon", "weather", "quantile", "parameter", "members"),
    *("value", "baseline", "change", "relative_change", "first_year", "rank", "is_met", "cost", "cheapest"),
    *("least_cost", "legacy_n", "legacy_share", "zone"),
)


class Answers:
    """A finished sweep, seen through one layer of zones. With `any_run`, a run counts as a sweep of its baseline."""

    def __init__(
        self,
        sweep: xr.DataTree | str | Path,
        layer: str | None,
        *,
        any_run: bool = False,
        more: Mapping[str, Quantity] | None = None,
    ) -> None:
        if not isinstance(sweep, xr.DataTree):
            require_store(store := Location.of(sweep), *["run"] * any_run, "sweep")
            sweep = open_tree(store)
        self.is_sweep = "reference" in sweep.coords and sweep["reference"].ndim == 1
        if not self.is_sweep and not any_run:
            raise InputError("expected a sweep store, with its `scenario` dimension")
        if not {"cells", "zones"} <= sweep.children.keys():
            raise InputError("expected the store of a region's run or sweep, with its cells and zones")
        layers = list(sweep.attrs["configuration"]["zones"])
        self.tree, self.layer = sweep, layer or next(iter(layers), "region")
        if self.layer not in sweep["zones"].children:
            raise InputError(
                f"--layer: unknown zone layer {layer!r}; {suggest(self.layer, map(str, sweep['zones'].children))}"
            )
        self.labels = sweep.to_dataset().coords.to_dataset().drop_vars(OWN_NAMES, errors="ignore")
        if not self.is_sweep:
            self.labels = xr.Dataset(coords={"scenario": ["baseline"], "reference": ("scenario", ["baseline"])})
        self._known = QUANTITIES | {
            f"{name}_{key}": replace(one, substance=name, description=f"{name} {one.description}")
            for name in sweep.attrs["configuration"]["substances"]
            for key, one in OF_A_SUBSTANCE.items()
        }
        self._known |= more or {}
        days = sweep["cells"]["days"]
        counts = days.groupby(days["time"].dt.year).sum()
        self.years: list[int] = [
            year for year in counts["year"].to_numpy().tolist() if counts.sel(year=year) >= 365 + calendar.isleap(year)
        ]
        if not self.years:
            raise InputError(f"{sweep.attrs['title']}: reports no whole calendar year")

    @property
    def quantities(self) -> list[str]:
        """Those that the region has."""
        found = {name: self._group(one) for name, one in self._known.items()}
        return [n for n, g in found.items() if f"/{g}" in self.tree.groups and self._known[n].variable in self.tree[g]]

    def _group(self, quantity: Quantity) -> str:
        return {"land": f"zones/{self.layer}", "river": "reaches"}.get(quantity.place, quantity.place)

    def quantity(self, name: str) -> Quantity:
        if name not in self.quantities:
            raise InputError(f"--quantity: the sweep has no {name!r}; {suggest(name, self.quantities)}")
        return self._known[name]

    def horizons(self, horizons: Sequence[Horizon] | None) -> dict[str, range]:
        """By default the last six years."""
        found = {}
        for horizon in horizons or [(self.years[-CYCLE:][0], self.years[-1])]:
            first, last = horizon if isinstance(horizon, tuple | list) else (horizon, horizon)
            name = f"{first}-{last}" if first != last else str(first)
            if not self.years[0] <= first <= last <= self.years[-1]:
                raise InputError(f"the years are {name}; expected some from {self.years[0]} to {self.years[-1]}")
            found[name] = range(first, last + 1)
        return found

    def sums(self, name: str, scenarios: Sequence[str] | None = None) -> xr.Dataset:
        """`amount` and `weight` by scenario, year and water body. Over any years, the quantity is their sums' ratio."""
        quantity = self.quantity(name)

        def of_scenario(results: xr.Dataset) -> xr.Dataset:
            results = results.sel(substance=quantity.substance, drop=True) if quantity.substance else results
            values = results[quantity.variable].load()
            if quantity.counts_days:
                values = (values > LIMIT).where(results["discharge"].notnull())
            weight = results[quantity.weight].load() if quantity.weight else xr.ones_like(values)
            if quantity.weight == "days":  # a mean over each step
                values, weight = values * weight, weight * xr.ones_like(values)
            elif quantity.place == "river":  # a dry day has no concentration
                values = (values * weight).where(values.notnull(), 0 * weight)
            found = self._by_year(xr.Dataset({"amount": quantity.factor * values, "weight": weight}))
            if quantity.place == "land" and not quantity.weight:  # a load, whose mean is by year and not by step
                found["weight"] = xr.ones_like(found["weight"])
            return found

        if quantity.place != "river":
            return self.each_scenario(self._group(quantity), of_scenario, scenarios)
        parts = [
            self.each_scenario(g, of_scenario, scenarios) for g in ("gauges", "reaches") if g in self.tree.children
        ]
        both = xr.concat(parts, "water_body", data_vars="all", coords="minimal", compat="override")
        return both.drop_duplicates("water_body")

    def yearly(self, name: str, scenarios: Sequence[str] | None = None) -> xr.DataArray:
        return self.ratio(self.sums(name, scenarios), name)

    def means(self, name: str, horizons: dict[str, range], sums: xr.Dataset | None = None) -> xr.DataArray:
        sums = self.sums(name) if sums is None else sums
        parts = [self.ratio(sums.sel(year=list(years)).sum("year", skipna=False), name) for years in horizons.values()]
        return xr.concat(parts, xr.Variable("horizon", list(horizons))).transpose("scenario", "horizon", ...)

    def of_references(self, values: xr.DataArray, against: str | None = None) -> xr.DataArray:
        """For each scenario, the values of its reference."""
        known = values["scenario"].to_numpy().tolist()
        names = [against] * len(known) if against else values["reference"].to_numpy().tolist()
        for unknown in set(names) - set(known):
            raise InputError(f"the sweep has no scenario {unknown!r} to compare with; {suggest(unknown, known)}")
        return values.copy(data=values.sel(scenario=names).to_numpy())

    def each_scenario(
        self, group: str, reduce: Callable[[xr.Dataset], xr.Dataset], scenarios: Sequence[str] | None = None
    ) -> xr.Dataset:
        """One at a time, since the daily series of all would not fit into memory."""
        labels = self.labels if scenarios is None else self.labels.sel(scenario=list(scenarios))
        results = self.tree[group].to_dataset().reset_coords()
        results = results.rename({place: "water_body" for place in PLACES if place in results.dims})
        names = labels["scenario"].to_numpy().tolist()
        parts = [reduce(results.sel(scenario=name, drop=True) if self.is_sweep else results) for name in names]
        return xr.concat(parts, "scenario", data_vars="all").assign_coords(labels.coords)

    def _by_year(self, series: xr.Dataset) -> xr.Dataset:
        years, firsts = np.unique(series["time"].dt.year, return_index=True)
        sums = {
            n: (("year", "water_body"), np.add.reduceat(v.transpose("time", ...).to_numpy(), firsts))
            for n, v in series.items()
        }
        coords = {"year": years, "water_body": series["water_body"].to_numpy().astype(object)}
        return xr.Dataset(sums, coords).sel(year=self.years)

    def ratio(self, sums: xr.Dataset, name: str) -> xr.DataArray:
        quantity = self._known[name]
        least = LEAST_FLOW if quantity.place == "land" else 0.0
        values = sums["amount"] / sums["weight"].where(sums["weight"] > least)
        return described(values.rename(name), quantity.unit, quantity.description)

    def title(self, text: str) -> str:
        return f"{title_of(self.tree.attrs)}: {text}"


def described(values: xr.DataArray, unit: str, description: str) -> xr.DataArray:
    return values.drop_attrs(deep=False).assign_attrs(units=unit, long_name=description)
