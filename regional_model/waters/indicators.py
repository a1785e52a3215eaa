"""The indicators of Sohier 2011, chapter 5, from the results of cells or zones over some years."""

from functools import cache

import numpy as np
import xarray as xr

from regional_model.inputs.units import NITROGEN_IN_NITRATE
from regional_model.kernels.variables.pesticides import PESTICIDE_PATHS

PATHWAYS = ("runoff", "sediment", "fast_interflow", "drain_flow", "slow_interflow", "wastewater")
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


def compute_indicators(results: xr.Dataset) -> xr.Dataset:
    """Over all of the results' time. Where a quantity is undefined, it is NaN."""
    days = results["days"]
    years = float(days.sum()) / 365.25
    found = {"area": results["area"]}

    @cache
    def total(name: str) -> xr.DataArray:
        return _total(results[name])

    def yearly(*names: str) -> xr.DataArray:
        return sum(map(total, names[1:]), total(names[0])) / years

    def add(name: str, values: xr.DataArray, unit: str, description: str, **more: object) -> None:
        mapping = {"grid_mapping": "spatial_ref"} if "spatial_ref" in results.coords else {}
        found[name] = values.drop_attrs(deep=False).assign_attrs(units=unit, long_name=description, **mapping, **more)

    for place, (nitrogen, water) in WATERS.items():
        nitrate = concentration(yearly(*nitrogen), yearly(*water))
        add(f"nitrate_{place}", nitrate, "mg l-1", f"flow-weighted nitrate (NO3) {place.replace('_', ' ')}")
    leached, percolated = (
        yearly(f"{name}_by_source").drop_sel(source="households").sum("source", skipna=False)
        for name in ("n_leached", "percolation")
    )
    nitrate = concentration(leached, percolated)
    pressure = sum((nitrate >= limit for limit in PRESSURE_LIMITS), xr.ones_like(nitrate)).where(nitrate.notnull())
    description = "class of nitrate below the roots, without households: 1 and 2 low, 3 and 4 medium, 5 high"
    add("pressure", pressure, "1", description)

    recharge, interflow = (_flow_class(yearly(name)) for name in ("recharge", "slow_interflow"))
    applied = yearly("n_fertiliser", "n_manure", "n_excreted")
    hazard = (1 + (applied >= 100) + (applied > 150)).where(applied.notnull())  # Table 5-5
    add("hazard", hazard, "1", "class of the nitrogen that is spread", **THREE_CLASSES)
    for prefix, which, vulnerability in (
        ("", "all groundwater", _look_up(VULNERABILITY, interflow, recharge)),
        ("aquifer_", "the aquifer alone", recharge),
    ):
        add(f"{prefix}vulnerability", vulnerability, "1", f"vulnerability of {which}", **THREE_CLASSES)
        add(f"{prefix}risk", _look_up(RISK, hazard, vulnerability), "1", f"risk to {which}", **THREE_CLASSES)

    stored, sinking = results["vadose_n"].isel(time=-1, drop=True), yearly("n_to_groundwater")
    leaving = sinking + yearly("n_in_slow_interflow")
    add("vadose_n", stored, "kg ha-1", "nitrogen between the soil and the water table at the end")
    to_arrive = stored * (sinking / leaving.where(leaving > 0)).fillna(1.0)
    add("n_still_to_arrive", to_arrive, "kg ha-1", "the part of it that is bound for the water table")

    for name in LOADS:
        load = results[f"{name}_by_source"]
        add(str(load.name), yearly(str(load.name)), f"{load.attrs['units']} yr-1", load.attrs["long_name"])
    pathways = xr.concat([yearly(f"n_in_{name}") for name in PATHWAYS], xr.Variable("pathway", list(PATHWAYS)))
    add("n_to_surface_water_by_pathway", pathways, "kg ha-1 yr-1", "nitrogen that reaches surface water")
    parts = {"runoff": "p_dissolved", "sediment": "p_particulate", "wastewater": "p_in_wastewater"}
    others = 0 * yearly("p_dissolved")  # phosphorus does not move through the ground
    pathways = xr.concat([yearly(parts[way]) if way in parts else others for way in PATHWAYS], pathways["pathway"])
    add("p_to_surface_water_by_pathway", pathways, "kg ha-1 yr-1", "phosphorus that reaches surface water")
    share = _total(results["area_share_by_source"], days) / days.sum()
    add("area_share_by_source", share, "1", "share of the area")
    autumn = yearly("autumn_nitrate_n_by_source") / share.where(share > 0)
    add("autumn_residual_n", autumn, "kg ha-1", "nitrate nitrogen in the top 0.9 m of each source's land in autumn")
    if "substance" in results.dims:
        for place, name, carrier in (
            ("below_roots", "leached", "percolation"),
            ("at_water_table", "to_groundwater", "recharge"),
        ):
            flow = yearly(carrier)
            strength = 100 * yearly(f"pesticide_{name}") / flow.where(flow >= LEAST_FLOW)
            add(f"pesticide_{place}", strength, "ug l-1", f"flow-weighted pesticide {place.replace('_', ' ')}")
        for name in ("pesticide_applied", "pesticide_to_groundwater"):
            add(name, yearly(name), "g ha-1 yr-1", results[name].attrs["long_name"])
        routes = xr.Variable("route", [name.removeprefix("pesticide_in_") for name in PESTICIDE_PATHS])
        by_route = xr.concat(list(map(yearly, PESTICIDE_PATHS)), routes)
        add("pesticide_to_surface_water_by_route", by_route, "g ha-1 yr-1", "pesticide that reaches surface water")
        for name in ("leachate_above_limit", "recharge_above_limit"):
            add(name, _total(results[name], days) / days.sum(), "1", results[name].attrs["long_name"])
    return xr.Dataset(found)


def concentration(nitrogen: xr.DataArray, flow: xr.DataArray) -> xr.DataArray:
    """mg NO3/l, from kg N/ha and mm a year."""
    return 100 * nitrogen / flow.where(flow >= LEAST_FLOW) / NITROGEN_IN_NITRATE


def _total(values: xr.DataArray, weights: xr.DataArray | None = None) -> xr.DataArray:
    """The sum over time, a stored chunk at a time, since daily maps would not fit into memory.

    The steps are added one by one, so the bits do not depend on the chunks.
    """
    step, like = (
        values.encoding.get("preferred_chunks", {}).get("time", values.sizes["time"]),
        values.isel(time=0, drop=True),
    )
    total = np.zeros(like.shape)
    for first in range(0, values.sizes["time"], step):
        part = values.variable[window := {"time": slice(first, first + step)}]
        part = part if weights is None else part * weights.variable[window]
        total = np.concatenate([total[None], part.transpose("time", ...).to_numpy()]).cumsum(axis=0)[-1].copy()
    return xr.DataArray(total, like.coords, like.dims)


def _flow_class(flow: xr.DataArray) -> xr.DataArray:
    return (1 + (flow > 80) + (flow >= 160)).where(flow.notnull())


def _look_up(table: np.ndarray, row: xr.DataArray, column: xr.DataArray) -> xr.DataArray:
    rows, columns = (classes.fillna(1).to_numpy().astype(int) - 1 for classes in (row, column))
    return row.copy(data=table[rows, columns]).where(row.notnull() & column.notnull())
