"""The fields, roads and reaches of a small catchment, as its maps give them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas
import pandas as pd
import pyogrio
import pyproj
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from regional_model.config.landscape import ATTRIBUTES, OUTLET, FeatureLayer, Landscape
from regional_model.errors import InputError, suggest
from regional_model.inputs.crs import areal_scale, map_crs, parse_crs
from regional_model.inputs.polygons import choose_layer, feature_name
from regional_model.inputs.shapes import polygonal
from regional_model.inputs.sources import Sources
from regional_model.inputs.tables import name_key

LAYERS = {"field": "fields", "road": "roads", "reach": "reaches"}
DIMENSIONS = {"field": {2}, "road": {1, 2}, "reach": {1}}
SHAPES = {"field": "a polygon", "road": "a line or a polygon", "reach": "a line"}
NUMBERS = {"slope", "distance", "width", "roughness"}
MOST_DISTORTION = 0.02  # of areas, beyond which a CRS such as web Mercator does not serve for measuring


@dataclass(frozen=True)
class Feature:
    kind: str
    name: str
    file: Path
    shape: shapely.Geometry
    attributes: dict[str, Any]  # those that are not blank

    @property
    def place(self) -> str:
        return f"{self.file}: {self.kind} {self.name!r}"


def read_features(landscape: Landscape, sources: Sources) -> tuple[list[Feature], pyproj.CRS]:
    """In the first layer's CRS if that measures in true metres, else in the local UTM zone."""
    found: dict[str, Feature] = {}
    crs = None
    for kind, key in LAYERS.items():
        if (section := getattr(landscape, key)) is None:
            continue
        path = sources.find(section.file, f"landscape.{key}.file")
        frame = _read_layer(path, section, f"landscape.{key}", sources)
        crs = crs or _metric_crs(frame)
        for number, row in _attributes(frame, path, kind, section, sources).items():
            if "name" not in row:
                hint = f"if another column holds it, give that as landscape.{key}.columns.name"
                raise InputError(f"{path}: feature {number} of the {key} has no name; {hint}")
            name = row["name"]
            if name in found or name == OUTLET:
                taken = f"is taken by a {found[name].kind}" if name in found else "is kept for the catchment's end"
                raise InputError(f"{path}: feature {number} of the {key}: the name {name!r} {taken}")
            found[name] = Feature(kind, name, path, frame.geometry[number], row)
        shapes = frame.to_crs(crs).geometry.force_2d()
        for name, shape in zip(list(found)[-len(frame) :], shapes, strict=True):
            found[name] = Feature(kind, name, path, _checked(found[name], shape), found[name].attributes)
    assert crs is not None
    return list(found.values()), crs


def _read_layer(path: Path, section: FeatureLayer, key: str, sources: Sources) -> geopandas.GeoDataFrame:
    try:
        frame = geopandas.read_file(path, layer=choose_layer(path, section.layer, key), fid_as_index=True)
    except (DataLayerError, DataSourceError, pyogrio.errors.FeatureError, shapely.errors.GEOSException) as error:
        raise InputError(f"{path}: cannot be read as a map ({key}.file: {error})") from None
    if (frame.geometry.isna() | frame.geometry.is_empty).all():
        raise InputError(f"{path}: holds no feature with a shape ({key})")
    given = None if section.crs is None else parse_crs(section.crs, f"{key}.crs", sources)
    frame = frame.set_crs(map_crs(given, frame.crs, path, key), allow_override=True)
    if frame.crs.is_geographic and (beyond := abs(frame.total_bounds) > (360, 90, 360, 90)).any():
        largest = frame.total_bounds[beyond][0]
        raise InputError(f"{path}: has the coordinate {largest:.0f}, but its CRS is in degrees; give {key}.crs")
    return frame.sort_index()


def _metric_crs(frame: geopandas.GeoDataFrame) -> pyproj.CRS:
    is_in_metres = frame.crs.is_projected and frame.crs.axis_info[0].unit_conversion_factor == 1
    if is_in_metres and abs(areal_scale(frame.crs, *frame.total_bounds[:2]) - 1) < MOST_DISTORTION:
        return frame.crs
    return frame.estimate_utm_crs()


def _attributes(
    frame: pd.DataFrame, path: Path, kind: str, section: FeatureLayer, sources: Sources
) -> dict[Any, dict[str, Any]]:
    key, known = f"landscape.{LAYERS[kind]}", ATTRIBUTES[kind].model_fields
    for part, given in (("columns", section.columns), ("defaults", section.defaults)):
        for name in sorted(given.keys() - known.keys()):
            raise sources.error(f"{key}.{part}.{name}", f"is no attribute of a {kind}; {suggest(name, known)}")
    titles = {name_key(str(title)): str(title) for title in frame.columns}
    rows = {number: dict[str, Any](section.defaults) for number in frame.index}
    for name in known:
        title = titles.get(name_key(theirs := section.columns.get(name, name)))
        if title is None and name in section.columns:
            raise InputError(f"{path}: has no column {theirs!r} ({key}.columns); {suggest(theirs, titles.values())}")
        for number, value in frame[title].dropna().items() if title else ():
            if str(value).strip():
                rows[number][name] = value if name in NUMBERS else feature_name(value)
    return rows


def _checked(feature: Feature, shape: shapely.Geometry | None) -> shapely.Geometry:
    dimension = -1 if shape is None or shape.is_empty else int(shapely.get_dimensions(shape))
    if shape is None or dimension not in DIMENSIONS[feature.kind]:
        found = "has no shape" if shape is None or shape.is_empty else f"is a {shape.geom_type}"
        raise InputError(f"{feature.place} {found}; expected {SHAPES[feature.kind]}")
    shape = polygonal([shape])[0] if dimension == 2 else shapely.line_merge(shape)  # type: ignore[arg-type]
    if not 0.01 < (shape.area if dimension == 2 else shape.length) < 1e9:
        raise InputError(f"{feature.place} has a length of {shape.length:g} m and an area of {shape.area:g} m2")
    return shape
