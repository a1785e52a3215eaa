"""The reaches of the river network and how they join: from flow directions, or from a table."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

import numpy as np
import pandas as pd
import shapely
import xarray as xr

from regional_model.config.rivers import Rivers
from regional_model.errors import InputError, suggest
from regional_model.grid.basins import Drainage, open_drainage, require_few_basins, snap, trace_basins
from regional_model.grid.mesh import MeshedRegion
from regional_model.grid.steps import Steps, require
from regional_model.grid.terrain import Relief
from regional_model.grid.zones import main_zones, shapes_on_mesh
from regional_model.inputs.codes import code
from regional_model.inputs.inflows import VALUES
from regional_model.inputs.sources import Sources
from regional_model.inputs.tables import Table, read_table

OUTLET = -1
LAKE_KEYS = ["kind", "altitude", "area", "mean_depth", "max_depth", "volume", "bathymetry", "outlet_depth"]
LAKE_KEYS += ["secchi_depth", "release_factor", "initial_p", "initial_sediment_p"]
COLUMNS = {"gauges": ([], ["area"]), "lakes": ([], LAKE_KEYS), "inflows": (["kind"], list(VALUES))}
WINDOW = 2**20  # pixels


@dataclass(frozen=True)
class Reaches:
    catchments: xr.Dataset  # a zone layer, with a zone for each reach
    downstream: np.ndarray  # index, or OUTLET
    length: np.ndarray  # m that the water which enters a reach travels in it, on average
    places: dict[str, np.ndarray]  # for each table of places, the reach of each row
    tables: Mapping[str, Table]


def read_places(section: Rivers, sources: Sources, steps: Steps) -> dict[str, Table]:
    return {
        key: steps.do("the rivers", _read_places, section, key, sources) for key in COLUMNS if getattr(section, key)
    }


def find_reaches(
    section: Rivers,
    region: MeshedRegion,
    relief: Relief,
    zones: dict[str, xr.Dataset],
    tables: Mapping[str, Table],
    sources: Sources,
) -> Reaches:
    require(region, *tables.values())
    if section.zones is None:
        return trace_reaches(section, region, relief, tables, sources)
    return list_reaches(section, zones, tables, sources)


def _read_places(section: Rivers, key: str, sources: Sources) -> Table:
    (needed, optional), place = COLUMNS[key], ["x", "y"] if section.zones is None else ["zone"]
    table = read_table(
        sources.find(getattr(section, key), f"rivers.{key}"), ["name", *place, *needed], [*optional, "note"]
    )
    table.require_rows(key.removesuffix("s"))
    table.require_distinct("name", table.text("name"))
    return table


def trace_reaches(
    section: Rivers, region: MeshedRegion, relief: Relief, tables: Mapping[str, Table], sources: Sources
) -> Reaches:
    """A reach ends at each gauge and lake of the `tables` of places."""
    require_few_basins(section.sub_basin_area, "rivers", region, sources)
    drainage = open_drainage(section.flow_directions, "rivers.flow_directions", relief, sources)
    flow, upstream, area = drainage.flow, drainage.upstream.ravel(), section.sub_basin_area or 0.0
    pixels = {
        key: snap(table, section.snap_distance, drainage, region.squares.crs, key == "gauges")
        for key, table in tables.items()
    }
    fixed = np.concatenate([pixels.get(key, np.zeros(0, int)) for key in ("gauges", "lakes")])
    outlets = np.union1d(flow.subbasins_area(area, uparea=drainage.upstream)[1], fixed).astype(int)
    # The many small catchments that leave the map along its edge become one reach.
    is_edge = (upstream[outlets] < area / 4) & (flow.idxs_ds[outlets] == outlets) & ~np.isin(outlets, fixed)
    ranked = np.lexsort([-upstream[outlets], is_edge])
    outlets, is_edge = outlets[ranked], is_edge[ranked]
    basin = flow.basins(idxs=outlets).ravel().astype(np.int32) - 1
    reach_of = np.append(np.minimum(np.arange(len(outlets)), (~is_edge).sum()), OUTLET).astype(np.int32)
    below = np.where(flow.idxs_ds[outlets] == outlets, OUTLET, basin[flow.idxs_ds[outlets]])
    travelled = _travelled(drainage, basin, outlets, below)
    length = np.bincount(reach_of[:-1], travelled) / np.bincount(reach_of[:-1], upstream[outlets])

    shapes = trace_basins(drainage, (reach_of + 1)[basin].reshape(flow.shape), region.squares.crs)
    kept = [n for n in range(len(length)) if shapely.intersection(shapes[n + 1], region.outline).area > 1]
    if not kept:
        raise sources.error("rivers", "no reach lies in the region; check the CRS of the flow directions")
    layer = shapes_on_mesh({str(new + 1): shapes[old + 1] for new, old in enumerate(kept)}, region)
    index = np.full(len(length) + 1, OUTLET)
    index[kept] = np.arange(len(kept))
    downstream = reach_of[below[: len(length)]]
    while (skipped := (downstream != OUTLET) & (index[downstream] == OUTLET)).any():  # a river that leaves may return
        downstream = np.where(skipped, downstream[downstream], downstream)
    places = {key: index[reach_of[basin[found]]] for key, found in pixels.items()}
    _require_inside(places, tables, "name")
    return Reaches(layer, index[downstream[kept]], length[kept], places, tables)


def _travelled(drainage: Drainage, basin: np.ndarray, outlets: np.ndarray, below: np.ndarray) -> np.ndarray:
    """For each basin, the km2 that drain into it times the m that they travel in it."""
    flow, upstream = drainage.flow, drainage.upstream.ravel()
    distance, inflow, travelled = flow.stream_distance(unit="m").ravel(), np.zeros(len(basin)), np.zeros(len(outlets))

    def inside() -> Iterator[np.ndarray]:
        """A part at a time, since the DEM can be far larger than the mesh."""
        return (first + np.flatnonzero(basin[first : first + WINDOW] >= 0) for first in range(0, len(basin), WINDOW))

    def way(start: np.ndarray, end: np.ndarray) -> np.ndarray:
        return drainage.metres * distance[start].astype(float) - drainage.metres * distance[end].astype(float)

    for pixels in inside():
        flows_on = pixels[flow.idxs_ds[pixels] != pixels]
        np.add.at(inflow, flow.idxs_ds[flows_on], upstream[flows_on])
    for pixels in inside():
        np.add.at(travelled, basin[pixels], (upstream[pixels] - inflow[pixels]) * way(pixels, outlets[basin[pixels]]))
    joins = below != OUTLET
    np.add.at(travelled, below[joins], upstream[outlets[joins]] * way(outlets[joins], outlets[below[joins]]))
    return travelled


def list_reaches(
    section: Rivers, zones: dict[str, xr.Dataset], tables: Mapping[str, Table], sources: Sources
) -> Reaches:
    """Each zone is a reach, and each place lies at the outlet of its zone."""
    zoning = main_zones(zones, section.zones, "rivers.zones", sources)
    table = read_table(
        sources.find(str(section.downstream), "rivers.downstream"), ["zone", "downstream"], ["length", "note"]
    )
    known = {code(name): name for name in (*zoning.names, *zoning.outside)}
    rows = pd.DataFrame({"zone": zoning.read(table), "length": 1000 * table.numbers("length", 0, 5000, missing=True)})
    rows["below"] = [code(text) for text in table.text("downstream", missing=True)]
    table.refuse(rows["zone"].duplicated() | (rows["zone"] == ""), "zone", "expected each zone once")
    for row in rows.index[~rows["below"].isin(["", *known])]:
        raise table.error(
            row, "downstream", f"is not in the layer, nor blank for an outlet; {suggest(rows['below'][row], known)}"
        )
    for name in sorted(set(zoning.names) - set(rows["zone"])):
        raise InputError(f"{table.path}: has no row for the zone {name!r}")
    links = dict(zip(rows["zone"], rows["below"].map(known).fillna(""), strict=True))
    try:
        TopologicalSorter({zone: [below] for zone, below in links.items()}).prepare()
    except CycleError as error:
        loop = error.args[1][::-1]
        raise table.error(list(links).index(loop[0]), "downstream", f"closes a loop: {' -> '.join(loop)}") from None

    def first_inside(zone: str) -> str:
        while zone and zone not in zoning.names:
            zone = links.get(zone, "")
        return zone

    names, layer = pd.Index(zoning.names), zones[str(section.zones)]
    length = rows.set_index("zone")["length"][names].to_numpy()
    if np.isnan(length).any():
        sources.assume("A reach whose length is not given is as long as the side of a square of its catchment's area.")
    places = {key: names.get_indexer(zoning.read(own)) for key, own in tables.items()}
    _require_inside(places, tables, "zone")
    downstream = names.get_indexer([first_inside(links[zone]) for zone in names])
    length = np.where(np.isnan(length), np.sqrt(layer["zone_area"].to_numpy()), length)
    return Reaches(layer, downstream, length, places, tables)


def _require_inside(places: Mapping[str, np.ndarray], tables: Mapping[str, Table], column: str) -> None:
    for key, reaches in places.items():
        tables[key].refuse(reaches == OUTLET, column, "lies on no river of the region")
