"""The grid's group `network`: reaches, aquifers, and the gauges, lakes and inflows that lie on them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from graphlib import TopologicalSorter

import numpy as np
import pandas as pd
import xarray as xr

from regional_model.config.lake import Lake
from regional_model.config.rivers import Observations, Rivers
from regional_model.grid.landscape import Landscape
from regional_model.grid.pieces import fill_from_nearest
from regional_model.grid.reaches import LAKE_KEYS, OUTLET
from regional_model.grid.steps import Steps, require
from regional_model.grid.zones import main_zones
from regional_model.inputs.inflows import read_inflows
from regional_model.inputs.lakes import describe_lakes, shape_of
from regional_model.inputs.observations import as_dataset, read_observations
from regional_model.inputs.sources import Sources
from regional_model.inputs.tables import Table
from regional_model.store.grid import AQUIFER_LAYER, REACH_LAYER

AREA_MISMATCH = 0.05
MOST_UNZONED = 0.1  # share of the region
LAKE_LEVELS = 200


def make_network(
    section: Rivers, landscape: Landscape, dates: pd.DatetimeIndex, sources: Sources, steps: Steps
) -> tuple[xr.Dataset, dict[str, xr.Dataset]]:
    """The group `network`, and the zone layers whose daily sums feed it."""
    for name in {REACH_LAYER, AQUIFER_LAYER} & landscape.zones.keys():
        raise sources.error(f"zones.{name}", "[rivers] makes a layer of this name; choose another")
    reaches = landscape.reaches
    assert reaches
    tables, places, layers = reaches.tables, reaches.places, {}
    layers[REACH_LAYER] = catchments = _partition(reaches.catchments, landscape, "rivers", sources)
    if section.aquifers is not None:
        main_zones(landscape.zones, section.aquifers, "rivers.aquifers", sources)
        layers[AQUIFER_LAYER] = _partition(landscape.zones[section.aquifers], landscape, "rivers.aquifers", sources)
    aquifers = layers.get(AQUIFER_LAYER, catchments)

    order = routing_order(reaches.downstream)
    drained = np.bincount(catchments["share_zone"], catchments["share_area"], len(order))
    for reach in order:
        drained[reaches.downstream[reach]] += drained[reach] * (reaches.downstream[reach] != OUTLET)
    network = xr.Dataset(
        {
            "downstream": ("reach", reaches.downstream, {"units": "1", "long_name": "index of the next reach, or -1"}),
            "order": ("reach", np.array(order), {"units": "1", "long_name": "indices, basin by basin downstream"}),
            "length": ("reach", reaches.length, {"units": "m", "long_name": "mean way of the water in the reach"}),
            "drained_area": ("reach", drained, {"units": "m2", "long_name": "land of the region above its outlet"}),
        },
        coords={"reach": catchments["zone"].to_numpy(), "aquifer": aquifers["zone"].to_numpy()},
    ).merge(_springs(aquifers, catchments))
    for key, table in tables.items():
        network = network.assign_coords({(kind := key.removesuffix("s")): np.array(table.text("name"), str)})
        network[f"{kind}_reach"] = (kind, places[key], {"units": "1", "long_name": "index of its reach"})
    if "gauges" in tables:
        network["stated_area"] = _check_areas(tables["gauges"], drained[places["gauges"]], sources)
    parts = []
    if "lakes" in tables:
        parts.append(steps.do("the lakes", _lakes, tables["lakes"], places["lakes"], catchments, landscape, sources))
    if "inflows" in tables:
        parts.append(steps.do("the inflows", _inflows, section, tables["inflows"], dates, sources))
    require(*parts)
    for part in parts:
        network = network.merge(part)
    return network, layers


def _inflows(section: Rivers, table: Table, dates: pd.DatetimeIndex, sources: Sources) -> xr.Dataset:
    series = sources.find(section.inflow_series, "rivers.inflow_series") if section.inflow_series else None
    inflows, notes = read_inflows(table, series, dates, sources.date_order)
    for note in notes:
        sources.assume(note)
    return inflows


def routing_order(downstream: np.ndarray) -> list[int]:
    """Each reach after all above it, the branch with most reaches first, so that few flows wait at confluences."""
    above, sizes = defaultdict(list), np.ones(len(downstream) + 1)  # the last is that of OUTLET
    upstream = TopologicalSorter(dict(enumerate(downstream[:, None].tolist()))).static_order()
    for reach in reversed([reach for reach in upstream if reach != OUTLET]):
        above[int(downstream[reach])].append(reach)
        sizes[downstream[reach]] += sizes[reach]
    backwards, waiting = [], [OUTLET]
    while waiting:
        backwards.append(reach := waiting.pop())
        waiting += sorted(above[reach], key=lambda branch: (-sizes[branch], branch))
    return backwards[:0:-1]


def observed(
    sections: Sequence[Observations], tables: Mapping[str, Table], network: xr.Dataset, sources: Sources, steps: Steps
) -> xr.Dataset:
    """Gauges and lakes are named by their `tables`, so that their series can be checked without the network."""
    places = {
        "gauge": steps.do("the observations", _names, tables.get("gauges")),
        "aquifer": steps.do("the rivers", lambda: network["aquifer"].to_numpy().tolist()),
        "lake": steps.do("the observations", _names, tables.get("lakes")),
    }
    rows = [steps.do("the observations", read_observations, section, places, sources) for section in sections]
    require(*rows)
    return as_dataset(pd.concat(rows)) if rows else xr.Dataset()


def _names(table: Table | None) -> list[str]:
    return [] if table is None else table.text("name")


def _partition(layer: xr.Dataset, landscape: Landscape, key: str, sources: Sources) -> xr.Dataset:
    """The layer made to cover each cell exactly once, so that no water is lost or counted twice."""
    region = landscape.region
    shares = pd.DataFrame({name: layer[f"share_{name}"].to_numpy() for name in ("cell", "zone", "area")})
    whole, found = pd.Series(region.area, region.cells), shares.groupby("cell")["area"].sum()
    if (off := (whole - found.reindex(whole.index, fill_value=0.0)).abs().sum() / whole.sum()) > MOST_UNZONED:
        raise sources.error(
            key, f"its zones miss or overlap on {off:.0%} of the region; expected them to cover it once"
        )
    if off > 1e-6:
        sources.assume(f"The zones of {key} miss or overlap on {off:.2%} of the region, which the nearest ones share.")
    bare = whole.drop(found.index)
    shares = pd.concat([shares, pd.DataFrame({"cell": bare.index, "area": bare.to_numpy()})], ignore_index=True)
    fill_from_nearest(shares, "zone", region.squares, is_class=True)
    shares = shares.astype({"zone": int}).sort_values("cell", kind="stable")
    shares["area"] *= shares["cell"].map(whole) / shares.groupby("cell")["area"].transform("sum")
    area = np.maximum(
        layer["zone_area"].to_numpy(), inside := np.bincount(shares["zone"], shares["area"], layer.sizes["zone"])
    )
    changed = {
        f"share_{name}": ("share", values.to_numpy(), layer[f"share_{name}"].attrs) for name, values in shares.items()
    }
    sizes = {
        "zone_area": layer["zone_area"].copy(data=area),
        "covered_share": layer["covered_share"].copy(data=inside / area),
    }
    return layer.drop_dims("share").assign(changed | sizes)


def _springs(aquifers: xr.Dataset, catchments: xr.Dataset) -> xr.Dataset:
    """An aquifer feeds the reaches above it, by their share of its area."""
    below, above = (
        layer[["share_cell", "share_zone", "share_area"]].to_dataframe() for layer in (aquifers, catchments)
    )
    above["share_area"] /= above.groupby("share_cell")["share_area"].transform("sum")
    pairs = below.merge(above, on="share_cell")
    if aquifers is catchments:
        pairs = pairs[pairs["share_zone_x"] == pairs["share_zone_y"]]
    area = (pairs["share_area_x"] * pairs["share_area_y"]).groupby([pairs["share_zone_x"], pairs["share_zone_y"]]).sum()
    share = area / area.groupby(level=0).transform("sum")
    columns = {"aquifer": share.index.get_level_values(0), "reach": share.index.get_level_values(1), "share": share}
    return xr.Dataset(
        {f"spring_{name}": ("spring", values.to_numpy(), {"units": "1"}) for name, values in columns.items()}
    )


def _check_areas(table: Table, drained: np.ndarray, sources: Sources) -> xr.Variable:
    stated = 1e6 * table.numbers("area", 1e-3, 1e7, missing=True)
    for row in np.flatnonzero(np.abs(drained / stated - 1) > AREA_MISMATCH):
        sources.assume(
            f"The gauge {table.text('name')[row]} drains {drained[row] / 1e6:,.1f} km2 of the region, though its "
            f"stated area is {stated[row] / 1e6:,.1f}: check its place, or give the upstream inflow."
        )
    return xr.Variable("gauge", stated, {"units": "m2", "long_name": "catchment area in the table of gauges"})


def _lakes(
    table: Table, reach: np.ndarray, catchments: xr.Dataset, landscape: Landscape, sources: Sources
) -> xr.Dataset:
    table.require_distinct("name", reach.tolist(), "lies at the end of the same reach as another lake")
    keys, shapes = [], []
    for described, index in zip(describe_lakes(table, LAKE_KEYS, Lake()), reach, strict=True):
        cells = landscape.cells.sel(cell=catchments["share_cell"].to_numpy()[catchments["share_zone"] == index])
        shape = shape_of(described, sources)
        place = {"latitude": float(cells["latitude"].mean())}
        if described.lake.altitude is None:
            place["altitude"] = float(cells["elevation"].min())
            sources.assume("A lake whose altitude is not given lies as high as the lowest cell of its reach.")
        if shape.estimated:
            sources.assume(f"The {' and '.join(shape.estimated)} of {described.name} are estimated from a mean lake.")
        keys.append(described.lake.model_copy(update=place).model_dump_json())
        heights = np.linspace(0, shape.heights[-1], LAKE_LEVELS)
        shapes.append(
            [heights, *(np.interp(heights, shape.heights, values) for values in (shape.areas, shape.volumes))]
        )
    found = xr.Dataset({"lake_keys": ("lake", np.array(keys, str), {"long_name": "the lake's keys, as JSON"})})
    for (name, unit), values in zip(
        {"height": "m", "area": "m2", "volume": "m3"}.items(), np.swapaxes(shapes, 0, 1), strict=True
    ):
        found[f"lake_{name}"] = (("lake", "level"), values, {"units": unit})
    return found
