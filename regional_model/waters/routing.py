"""The second stage: from the land's daily sums, through aquifers, rivers and lakes, to the gauges."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import xarray as xr

from regional_model.config.rivers import Waters
from regional_model.errors import InputError, suggest
from regional_model.inputs.durations import SECONDS_PER_DAY
from regional_model.kernels.lake.variables import LAKE_RESULTS
from regional_model.waters.aquifers import drain_aquifer
from regional_model.waters.ledger import Ledger
from regional_model.waters.loads import (
    DISSOLVED_P,
    NITRATE,
    ORIGINS,
    PARTICULATE_P,
    SEDIMENT,
    Flow,
    from_inflow,
    from_land,
    no_flow,
)
from regional_model.waters.pesticides import OF_SUBSTANCES, pesticide_results
from regional_model.waters.rivers import BROOKS, bed_area, delay, erode_banks, pass_bed, pass_lake, route_reach
from regional_model.waters.valleys import cross_valley

Series = dict[str, np.ndarray]  # of one place, by day

MEASURED = {
    "nitrate_n": ([NITRATE], "nitrate, as N"),
    "total_p": ([DISSOLVED_P, PARTICULATE_P], "total phosphorus"),
    "dissolved_p": ([DISSOLVED_P], "dissolved phosphorus"),
    "suspended_sediment": ([SEDIMENT], "suspended sediment"),
}
AQUIFER_RESULTS = {
    "recharge": ("mm", "recharge, less what a shallow water table gives to the soil"),
    "base_flow": ("mm", "outflow to the rivers"),
    "storage": ("mm", "water that can drain, at the end of the day; below 0, what a shallow water table has lost"),
    "abstraction": ("mm", "water that is pumped"),
    "unmet_abstraction": ("mm", "water that was to be pumped but is not there"),
    "exchange": ("mm", "outflow that leaves the region underground"),
    "nitrate_n": ("mg l-1", "nitrate, as N, in the slow store and the water that mixes with it"),
}
RIVER_RESULTS = {"discharge": ("m3 s-1", "mean discharge")} | {n: ("mg l-1", text) for n, (_, text) in MEASURED.items()}
LOADS = {f"{name}_load_by_source": ("kg", f"load of {text}") for name, (_, text) in MEASURED.items()}
DESCRIPTIONS = {  # a lake's budgets are part of those of `waters`, and are not closed on their own here
    "aquifers": AQUIFER_RESULTS,
    "reaches": RIVER_RESULTS,
    "gauges": RIVER_RESULTS | LOADS,
    "lakes": {variable.name: (variable.unit, variable.description) for variable in LAKE_RESULTS},
}
KINDS = {"aquifers": "aquifer", "reaches": "reach", "gauges": "gauge", "lakes": "lake"}
LEAST_FLOW = 1e-3  # m3 in a day; less has no concentration


def check_aquifers(waters: Waters, network: xr.Dataset) -> None:
    known = network["aquifer"].to_numpy().tolist() if "aquifer" in network.coords else []
    for name in waters.aquifers.keys() - set(known):
        raise InputError(f"waters.aquifers.{name}: the region has no such aquifer; {suggest(name, known)}")


def route_waters(
    network: xr.Dataset, catchments: xr.Dataset, bodies: xr.Dataset, waters: Waters
) -> dict[str, xr.Dataset]:
    """The groups of the second stage, all in memory, from the land's results over catchments and groundwater bodies."""
    ledger, found = Ledger(catchments.sizes["time"]), defaultdict[str, dict[int, Series]](dict)
    bases = {}
    for aquifer in range(network.sizes["aquifer"]):
        bases[aquifer], found["aquifers"][aquifer] = drain_body(
            network, aquifer, bodies.isel(zone=aquifer), waters, ledger
        )
    order = network["order"].to_numpy().tolist()
    for group, index, series in route_reaches(
        network, order, lambda reach: catchments.isel(zone=reach), bases.__getitem__, waters, ledger
    ):
        found[group][index] = series
    return {"waters": close_ledger(ledger, catchments)} | {
        group: places_of(group, network, bodies).assign(stack(group, [parts[n] for n in range(len(parts))]))
        for group, parts in found.items()
    }


def drain_body(
    network: xr.Dataset, aquifer: int, land: xr.Dataset, waters: Waters, ledger: Ledger
) -> tuple[Flow, Series]:
    """An aquifer's base flow, and its reported results."""
    if land["area"] > 0:
        return drain_aquifer(land, waters.of_aquifer(str(network["aquifer"].to_numpy()[aquifer])), ledger)
    nothing, first = no_flow(land), land.attrs["spin_up_days"]
    unknown = np.full(land.sizes["time"] - first, np.nan)
    return nothing, dict.fromkeys(AQUIFER_RESULTS, unknown) | pesticide_results(nothing.pesticides[first:], unknown)


def route_reaches(
    network: xr.Dataset,
    order: Sequence[int],
    land_of: Callable[[int], xr.Dataset],
    base_flow: Callable[[int], Flow],
    waters: Waters,
    ledger: Ledger,
) -> Iterator[tuple[str, int, Series]]:
    """The group, index and reported results of each reach, gauge and lake of some whole river basins."""
    from_above: dict[int, Flow] = {}
    spring_aquifer, spring_share = (network[f"spring_{name}"].to_numpy() for name in ("aquifer", "share"))
    for reach in order:
        land, own = land_of(reach), network.isel(reach=reach)
        first, flow = land.attrs["spin_up_days"], no_flow(land)
        for spring in _on(network, "spring", reach):
            flow.add(base_flow(int(spring_aquifer[spring])), spring_share[spring])
        ledger.book_flow("from_land", local := from_land(land))
        cross_valley(local, land, waters, ledger)
        flow.add(delay(local, waters.brook_time, land, ledger))
        air, length = land["air_temperature"].to_numpy(), float(own["length"])
        flow = pass_bed(flow, BROOKS * float(land["area"]), air, waters, ledger)
        erode_banks(flow, float(land["area"]), waters, ledger)
        if reach in from_above:
            flow.add(from_above.pop(reach))
        for inflow in _on(network, "inflow", reach):
            ledger.book_flow("from_inflows", more := from_inflow(network.isel(inflow=inflow), land))
            flow.add(more)
        flow = route_reach(flow, length, bed_area(length, float(own["drained_area"])), land, waters, ledger)
        for lake in _on(network, "lake", reach):
            flow, series = pass_lake(flow, network.isel(lake=lake), land, waters, ledger)
            yield "lakes", lake, series
        yield "reaches", reach, (measured := _measure(flow, first))
        for gauge in _on(network, "gauge", reach):
            yield "gauges", gauge, measured | _loads(flow, first)
        if (below := int(own["downstream"])) < 0:
            ledger.book_flow("to_outlets", flow)
        elif below in from_above:
            from_above[below].add(flow)
        else:
            from_above[below] = flow


def close_ledger(ledger: Ledger, days: xr.Dataset) -> xr.Dataset:
    """`days` is any of the land's results."""
    first = days.attrs["spin_up_days"]
    found = ledger.close(days["time"].to_numpy().astype("datetime64[D]"), first)
    return found.assign_coords(time=days["time"][first:].variable)


def places_of(group: str, network: xr.Dataset, bodies: xr.Dataset) -> xr.Dataset:
    """A group's coordinates and areas."""
    kind, drained = KINDS[group], network["drained_area"].variable
    found = xr.Dataset(
        coords={kind: network[kind].variable, "time": bodies["time"][bodies.attrs["spin_up_days"] :].variable}
    )
    found.coords.update({"substance": bodies["substance"].variable} if "substance" in bodies.dims else {})
    if group == "gauges":
        area = ("gauge", drained.to_numpy()[network["gauge_reach"].to_numpy()], drained.attrs)
        return found.assign(area=area, stated_area=network["stated_area"].variable).assign_coords(source=list(ORIGINS))
    areas = {"reaches": drained, "aquifers": ("aquifer", bodies["area"].to_numpy(), bodies["area"].attrs)}
    return found.assign(area=areas[group]) if group in areas else found


def stack(group: str, parts: Sequence[Series]) -> dict[str, xr.Variable]:
    """The results of some of a group's places, side by side."""
    found = {}
    for name, values in parts[0].items():
        time = [] if name == "days_above_limit" else ["time"]
        dimensions = [*time, KINDS[group], "substance" if name in OF_SUBSTANCES else "source"][: values.ndim + 1]
        unit, description = (DESCRIPTIONS[group] | OF_SUBSTANCES)[name]
        stacked = np.stack([part[name] for part in parts], axis=len(time), dtype=float)
        found[name] = xr.Variable(dimensions, stacked, {"units": unit, "long_name": description})
    return found


def _on(network: xr.Dataset, kind: str, reach: int) -> list[int]:
    return np.flatnonzero(network[f"{kind}_reach"].to_numpy() == reach).tolist() if kind in network.dims else []


def _measure(flow: Flow, first: int) -> Series:
    water, mass = flow.water[first:], flow.mass[first:].sum(axis=2)
    flowing = np.where(water > LEAST_FLOW, water, np.nan)
    found = {name: 1e3 * mass[:, substances].sum(axis=1) / flowing for name, (substances, _) in MEASURED.items()}
    return {"discharge": water / SECONDS_PER_DAY} | found | pesticide_results(flow.pesticides[first:], flowing)


def _loads(flow: Flow, first: int) -> Series:
    loads = {f"{name}_load_by_source": flow.mass[first:, kinds].sum(axis=1) for name, (kinds, _) in MEASURED.items()}
    return loads | ({"pesticide_load": flow.pesticides[first:]} if flow.pesticides.size else {})
