"""Layers of zones, and the exact area that each zone has in each cell."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely
import xarray as xr

from regional_model.config.maps import ZoneLayer
from regional_model.errors import spell_some, suggest
from regional_model.grid.mesh import MeshedRegion, misses_region
from regional_model.grid.steps import require
from regional_model.grid.terrain import Relief
from regional_model.inputs.classes import read_classes
from regional_model.inputs.codes import code
from regional_model.inputs.limits import most_zones
from regional_model.inputs.maps import open_map
from regional_model.inputs.polygons import Polygons
from regional_model.inputs.sources import Sources
from regional_model.inputs.zoning import Zoning


def zone_layer(name: str, section: ZoneLayer, region: MeshedRegion, relief: Relief, sources: Sources) -> xr.Dataset:
    key = f"zones.{name}"
    if section.file is None:
        from regional_model.grid.basins import sub_basins  # imports numba

        require(region)
        shapes = sub_basins(section, key, relief, region, sources)
        elsewhere: list[str] = []
        nothing = sources.error(key, "no sub-basin lies in the region; check the CRS of outlets and flow directions")
    else:
        with open_map(section, key, sources) as source:
            classes, bounds = read_classes(section.classes, key, sources), region.outline.bounds
            elsewhere = source.names() if isinstance(source, Polygons) else []
            require(region)
            if classes is None:
                shapes = source.shapes(region.squares.crs, bounds, most_zones(region.outline.area / 1e6))
            else:
                # The parts of a class count to its area wherever they lie.
                parts = source.shapes(region.squares.crs, None)
                shapes, elsewhere = _grouped(parts, classes), list(classes.values())
                if absent := sorted(classes.keys() - set(map(code, parts))):
                    listed = spell_some(absent)
                    sources.assume(f"Codes of {section.classes} that {source.path.name} lacks are left out: {listed}.")
                if not shapes:
                    raise sources.error(f"{key}.classes", f"no code of {section.classes} occurs in {source.path}")
            nothing = misses_region(source, region)

    layer = shapes_on_mesh(shapes, region)
    if not layer.sizes["zone"]:
        raise nothing
    return layer.assign_attrs(outside_region=sorted(set(elsewhere) - set(layer["zone"].to_numpy().tolist())))


def shapes_on_mesh(shapes: Mapping[str, shapely.Geometry], region: MeshedRegion) -> xr.Dataset:
    """A zone layer of those that touch the region."""
    overlaps = {}
    for zone, shape in shapes.items():
        cells, area = region.overlap(shape)
        if len(cells):
            overlaps[zone] = cells, area
    if not overlaps:
        return xr.Dataset(coords={"zone": []})
    cells, areas = zip(*overlaps.values(), strict=True)
    zone_index = np.repeat(np.arange(len(overlaps)), [len(ids) for ids in cells])
    order = np.argsort(np.concatenate(cells), kind="stable")
    whole = np.array([shapes[zone].area for zone in overlaps])
    covered = np.minimum([area.sum() for area in areas] / whole, 1.0)  # above 1 only by rounding

    def described(dimension: str, values: np.ndarray, unit: str, description: str) -> tuple:
        return dimension, values, {"units": unit, "long_name": description}

    return xr.Dataset(
        {
            "zone_area": described("zone", whole, "m2", "area of the whole zone"),
            "covered_share": described("zone", covered, "1", "share of the zone that lies in the region"),
            "share_cell": described("share", np.concatenate(cells)[order], "1", "id of the cell"),
            "share_zone": described("share", zone_index[order], "1", "index of the zone"),
            "share_area": described("share", np.concatenate(areas)[order], "m2", "area in cell, zone and region"),
        },
        coords={"zone": ("zone", np.array(list(overlaps), str), {"long_name": "zone"})},
    )


def _grouped(shapes: dict[str, shapely.Geometry], classes: dict[str, str]) -> dict[str, shapely.Geometry]:
    parts: dict[str, list[shapely.Geometry]] = {name: [] for name in classes.values()}
    for value, shape in shapes.items():
        parts.get(classes.get(code(value), ""), []).append(shape)
    return {name: shapely.union_all(group) for name, group in parts.items() if group}


def main_zones(layers: Mapping[str, xr.Dataset], name: str | None, key: str, sources: Sources) -> Zoning:
    """The layer that the key `key` of the region file names, for the tables that go with it."""
    if name is None:
        return Zoning(key, None, [], [], pd.Series(dtype=str))
    if name not in layers:
        raise sources.error(key, f"unknown zone layer {name!r}; {suggest(name, layers)}")
    layer, names = layers[name], layers[name]["zone"].to_numpy()
    shares = layer[["share_cell", "share_zone", "share_area"]].to_dataframe().sort_values("share_area", kind="stable")
    largest = shares.groupby("share_cell")["share_zone"].last()
    return Zoning(key, name, names.tolist(), layer.attrs["outside_region"], pd.Series(names[largest], largest.index))
