"""The indicators of Sohier 2011, chapter 5, from the results of cells or zones over some years."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from regional_model.inputs.durations import DAYS_PER_YEAR
from regional_model.inputs.units import NITROGEN_IN_NITRATE
from regional_model.kernels.variables.pesticides import PESTICIDE_PATHS

PATHWAYS = ("runoff", "sediment", "fast_interflow", "drain_flow", "slow_interflow", "wastewater")
P_BY_PATHWAY = {"runoff": "p_dissolved", "sediment": "p_particulate", "wastewater": "p_in_wastewater"}
LABELS = {"pathway": PATHWAYS, "route": [name.removeprefix("pesticide_in_") for name in PESTICIDE_PATHS]}
WATERS = {  # the nitrogen, and the water that carries it
    "below_roots": (["n_leached"], ["percolation"]),
    "at_water_table": (["n_to_groundwater"], ["recharge"]),
    "in_direct_runoff": (
        ["n_in_runoff", "n_in_fast_interflow", "n_in_drain_flow"],
        ["surface_runoff", "fast_interflow", "drain_flow"],
    ),
    "in_slow_interflow": (["n_in_slow_interflow"], ["slow_interflow"]),
}
LOADS = ("n_leached", "n_to_surface_water", "n_to_groundwater", "p_to_surface_water", "sediment_yield")
LEAST_FLOW = 0.1  # mm a year; less has no meaningful concentration
PRESSURE_LIMITS = (10, 25, 40, 50)  # mg NO3/l (§5.3.5)
# Classes 1 to 3 are low, medium and high.
VULNERABILITY = np.array([[1, 1, 3], [1, 2, 3], [2, 2, 3]])  # by slow interflow and recharge (Table 5-4)
RISK = np.array([[1, 1, 1], [2, 2, 3], [2, 3, 3]])  # by hazard and vulnerability (Table 5-6)
THREE_CLASSES = {"flag_values": [1, 2, 3], "flag_meanings": "low medium high"}


class Indicator(NamedTuple):
    name: str
    values: xr.Variable
    unit: str
    description: str


class Totals:
    """Results over all their time. They are bare variables, since aligning coordinates would take most of the time."""

    def __init__(self, results: xr.Dataset) -> None:
        self.results, self._days, self._sums = results, results.variables["days"].compute(), dict[str, xr.Variable]()

    def yearly(self, *names: str) -> xr.Variable:
        """The sum of these fluxes, for a year."""
        self._sums |= {name: _total(self.results.variables[name]) for name in names if name not in self._sums}
        first, *others = (self._sums[name] for name in names)
        return sum(others, first) / (float(self._days.sum()) / DAYS_PER_YEAR)

    def mean(self, name: str) -> xr.Variable:
        return _total(self.results.variables[name], self._days) / self._days.sum()

    def description(self, name: str) -> str:
        return self.results.variables[name].attrs["long_name"]


def compute_indicators(results: xr.Dataset) -> xr.Dataset:
    """Over all of the results' time. Where a quantity is undefined, it is NaN."""
    totals, found = Totals(results), {"area": results["area"].variable}
    mapping = {"grid_mapping": "spatial_ref"} if "spatial_ref" in results.coords else {}
    for part in (_nitrate, _risks, _legacy, _loads, _pesticides):
        for name, values, unit, description in part(totals):
            classes = THREE_CLASSES if part is _risks else {}
            attributes = {"units": unit, "long_name": description, **mapping, **classes}
            found[name] = xr.Variable(values.dims, values.to_numpy(), attributes)
    used = {dimension for values in found.values() for dimension in values.dims}
    coords = {name: values.variable for name, values in results.coords.items() if set(values.dims) <= used}
    return xr.Dataset(found, coords | {name: list(labels) for name, labels in LABELS.items() if name in used})


def _nitrate(totals: Totals) -> Iterator[Indicator]:
    for place, (nitrogen, water) in WATERS.items():
        nitrate = _concentration(totals.yearly(*nitrogen), totals.yearly(*water)) / NITROGEN_IN_NITRATE
        yield Indicator(f"nitrate_{place}", nitrate, "mg l-1", f"flow-weighted nitrate (NO3) {place.replace('_', ' ')}")
    is_land = totals.results["source"].to_numpy() != "households"
    leached, percolated = (
        totals.yearly(f"{name}_by_source").isel(source=is_land).sum("source", skipna=False)
        for name in ("n_leached", "percolation")
    )
    nitrate = _concentration(leached, percolated) / NITROGEN_IN_NITRATE
    pressure = sum((nitrate >= limit for limit in PRESSURE_LIMITS), xr.ones_like(nitrate)).where(nitrate.notnull())
    description = "class of nitrate below the roots, without households: 1 and 2 low, 3 and 4 medium, 5 high"
    yield Indicator("pressure", pressure, "1", description)


def _risks(totals: Totals) -> Iterator[Indicator]:
    """Each has THREE_CLASSES."""
    recharge, interflow = (_flow_class(totals.yearly(name)) for name in ("recharge", "slow_interflow"))
    applied = totals.yearly("n_fertiliser", "n_manure", "n_excreted")
    hazard = (1 + (applied >= 100) + (applied > 150)).where(applied.notnull())  # Table 5-5
    yield Indicator("hazard", hazard, "1", "class of the nitrogen that is spread")
    for prefix, which, vulnerability in (
        ("", "all groundwater", _look_up(VULNERABILITY, interflow, recharge)),
        ("aquifer_", "the aquifer alone", recharge),
    ):
        yield Indicator(f"{prefix}vulnerability", vulnerability, "1", f"vulnerability of {which}")
        yield Indicator(f"{prefix}risk", _look_up(RISK, hazard, vulnerability), "1", f"risk to {which}")


def _legacy(totals: Totals) -> Iterator[Indicator]:
    stored, sinking = totals.results.variables["vadose_n"].isel(time=-1).compute(), totals.yearly("n_to_groundwater")
    leaving = sinking + totals.yearly("n_in_slow_interflow")
    yield Indicator("vadose_n", stored, "kg ha-1", "nitrogen between the soil and the water table at the end")
    to_arrive = stored * (sinking / leaving.where(leaving > 0)).fillna(1.0)
    yield Indicator("n_still_to_arrive", to_arrive, "kg ha-1", "the part of it that is bound for the water table")


def _loads(totals: Totals) -> Iterator[Indicator]:
    for name in (f"{load}_by_source" for load in LOADS):
        unit = totals.results.variables[name].attrs["units"]
        yield Indicator(name, totals.yearly(name), f"{unit} yr-1", totals.description(name))
    nitrogen = xr.Variable.concat([totals.yearly(f"n_in_{way}") for way in PATHWAYS], "pathway")
    yield Indicator("n_to_surface_water_by_pathway", nitrogen, "kg ha-1 yr-1", "nitrogen that reaches surface water")
    nothing = 0 * totals.yearly("p_dissolved")  # phosphorus does not move through the ground
    parts = [totals.yearly(P_BY_PATHWAY[way]) if way in P_BY_PATHWAY else nothing for way in PATHWAYS]
    phosphorus = xr.Variable.concat(parts, "pathway")
    yield Indicator(
        "p_to_surface_water_by_pathway", phosphorus, "kg ha-1 yr-1", "phosphorus that reaches surface water"
    )
    share = totals.mean("area_share_by_source")
    yield Indicator("area_share_by_source", share, "1", "share of the area")
    autumn = totals.yearly("autumn_nitrate_n_by_source") / share.where(share > 0)
    description = "nitrate nitrogen in the top 0.9 m of each source's land in autumn"
    yield Indicator("autumn_residual_n", autumn, "kg ha-1", description)


def _pesticides(totals: Totals) -> Iterator[Indicator]:
    if "substance" not in totals.results.dims:
        return
    for place, load, flow in (
        ("below_roots", "pesticide_leached", "percolation"),
        ("at_water_table", "pesticide_to_groundwater", "recharge"),
    ):
        values = _concentration(totals.yearly(load), totals.yearly(flow))
        yield Indicator(f"pesticide_{place}", values, "ug l-1", f"flow-weighted pesticide {place.replace('_', ' ')}")
    for name in ("pesticide_applied", "pesticide_to_groundwater"):
        yield Indicator(name, totals.yearly(name), "g ha-1 yr-1", totals.description(name))
    routes = xr.Variable.concat([totals.yearly(name) for name in PESTICIDE_PATHS], "route")
    yield Indicator(
        "pesticide_to_surface_water_by_route", routes, "g ha-1 yr-1", "pesticide that reaches surface water"
    )
    for name in ("leachate_above_limit", "recharge_above_limit"):
        yield Indicator(name, totals.mean(name), "1", totals.description(name))


def _concentration(load: xr.Variable, flow: xr.Variable) -> xr.Variable:
    """mg/l from kg/ha, or µg/l from g/ha, in mm a year."""
    return 100 * load / flow.where(flow >= LEAST_FLOW)


def _total(values: xr.Variable, weights: xr.Variable | None = None) -> xr.Variable:
    """The sum over time, a stored chunk at a time, since daily maps would not fit into memory.

    The steps are added one by one, so the bits do not depend on the chunks.
    """
    others = {dimension: size for dimension, size in values.sizes.items() if dimension != "time"}
    step = values.encoding.get("preferred_chunks", {}).get("time", values.sizes["time"])
    total = np.zeros(list(others.values()))
    for first in range(0, values.sizes["time"], step):
        part = values[window := {"time": slice(first, first + step)}].compute()
        part = part if weights is None else part * weights[window]
        total = np.concatenate([total[None], part.transpose("time", ...).to_numpy()]).cumsum(axis=0)[-1].copy()
    return xr.Variable(list(others), total)


def _flow_class(flow: xr.Variable) -> xr.Variable:
    return (1 + (flow > 80) + (flow >= 160)).where(flow.notnull())


def _look_up(table: np.ndarray, row: xr.Variable, column: xr.Variable) -> xr.Variable:
    rows, columns = (classes.fillna(1).to_numpy().astype(int) - 1 for classes in (row, column))
    return row.copy(data=table[rows, columns]).where(row.notnull() & column.notnull())
