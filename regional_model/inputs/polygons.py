"""Layers of polygons in any format and CRS."""

from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import rasterio.features
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from regional_model.config.maps import MapFile
from regional_model.errors import InputError, suggest
from regional_model.inputs import limits
from regional_model.inputs.codes import code
from regional_model.inputs.crs import map_crs, reproject, reproject_bounds, same_crs
from regional_model.inputs.pixels import Bounds, Pixels
from regional_model.inputs.shapes import polygonal

EDGE_LENGTH = 200.0  # m: a straight edge bends in another CRS, so longer ones are cut first
METRES_PER_DEGREE = 111_000.0


class Polygons:
    """One layer of a vector file. Where polygons overlap, the later one is on top."""

    def __init__(self, path: Path, section: MapFile, crs: pyproj.CRS | None, key: str) -> None:
        self.path, self.key, self._section = path, key, section
        self._layer = choose_layer(path, section.layer, key)
        info = pyogrio.read_info(path, layer=self._layer)
        if info["features"] > limits.MOST_FEATURES:
            raise InputError(
                f"{path}: has {info['features']:,} features; expected at most {limits.MOST_FEATURES:,}: clip it"
            )
        self.crs = map_crs(crs, info["crs"], path, key)
        self._fields = list(info["fields"])
        self._labels: list[str] = []
        self.repaired: set[int] = set()  # the ids of the invalid features that were read

    def label(self, value: float) -> str:
        return self._labels[int(value)]

    def load(self, crs: pyproj.CRS, near: Bounds, numeric: bool) -> None:
        """Prepare `sample` within the bounds `near`. It gives the attribute if `numeric`, else values for `label`."""
        shapes, values = self._read(self._attribute(), reproject_bounds(near, crs, self.crs))
        if numeric:
            self._values = self._numbers(values)
        else:
            self._values, labels = pd.factorize(values.map(code))
            self._labels = list(labels)
        self._tree = shapely.STRtree(self._reproject(shapes, crs))

    def sample(self, pixels: Pixels) -> np.ndarray:
        """The value at the centre of each pixel, NaN where there is no polygon."""
        values = np.full(pixels.shape, np.nan)
        found = np.sort(self._tree.query(shapely.box(*pixels.bounds)))
        clipped = shapely.clip_by_rect(self._tree.geometries[found], *pixels.bounds)
        shapes = [pair for pair in zip(clipped, self._values[found].tolist(), strict=True) if not pair[0].is_empty]
        if shapes:
            rasterio.features.rasterize(shapes, out=values, transform=pixels.transform)
        return values

    def footprint(self, crs: pyproj.CRS) -> shapely.Geometry:
        """The union of all polygons."""
        shapes, _ = self._read(self._section.attribute and self._attribute(), None)
        if not len(shapes):
            raise InputError(f"{self.path}: holds no polygon")
        return self._reproject(np.array([shapely.union_all(shapes)]), crs)[0]

    def shapes(
        self, crs: pyproj.CRS, near: Bounds | None, most: int = limits.MOST_ZONES
    ) -> dict[str, shapely.Geometry]:
        """The whole area of each name that occurs within the bounds `near`, or anywhere, in the file's order."""
        shapes, values = self._read(self._attribute(), None, unnamed_is_hole=False)
        names = values.map(feature_name)
        bounds = reproject_bounds(near, crs, self.crs) if near else shapely.total_bounds(shapes)
        is_near = shapely.intersects(shapes, shapely.box(*bounds))
        wanted, members = names[is_near].unique(), names.groupby(names).indices
        if len(wanted) > most:
            raise InputError(
                f"{self.path}: has {len(wanted):,} values of {values.name}; expected at most {most:,} zones: "
                f"check {self.key}.attribute"
            )
        whole = np.array([shapely.union_all(shapes[members[name]]) for name in wanted], dtype=object)
        return dict(zip(wanted, self._reproject(whole, crs), strict=True))

    def names(self) -> list[str]:
        return list(self._read(self._attribute(), None)[1].map(feature_name).unique())

    def counts(self, crs: pyproj.CRS, near: Bounds) -> tuple[np.ndarray, np.ndarray]:
        """The polygons near some bounds, each with a number of things in it."""
        shapes, values = self._read(self._attribute(), reproject_bounds(near, crs, self.crs), unnamed_is_hole=False)
        if ((numbers := self._numbers(values)) < 0).any():
            raise InputError(
                f"{self.path}: feature {values.index[numbers.argmin()]} has {values.name} = {numbers.min():g}; "
                f"expected at least 0, or that as {self.key}.nodata"
            )
        return self._reproject(shapes, crs), numbers

    def _numbers(self, values: pd.Series) -> np.ndarray:
        numbers = pd.to_numeric(values, errors="coerce")
        if numbers.isna().any():
            raise InputError(f"{self.path}: {values.name} = {values[numbers.isna()].iloc[0]!r}; expected a number")
        return numbers.to_numpy(float)

    def _attribute(self) -> str:
        attribute = self._section.attribute
        if attribute is None:
            raise InputError(
                f"{self.path}: holds polygons; set {self.key}.attribute to one of: {', '.join(self._fields)}"
            )
        if attribute not in self._fields:
            raise InputError(
                f"{self.path}: has no attribute {attribute!r} ({self.key}.attribute); "
                + suggest(attribute, self._fields)
            )
        return attribute

    def _read(
        self, attribute: str | None, bounds: Bounds | None, unnamed_is_hole: bool = True
    ) -> tuple[np.ndarray, pd.Series]:
        where = self._section.where
        columns = None if where else [attribute] if attribute else []  # a condition sees only the columns read
        try:
            frame = geopandas.read_file(
                self.path,
                layer=self._layer,
                columns=columns,
                bbox=bounds,
                where=where,
                fid_as_index=True,
                on_invalid="fix",
            )
        except (ValueError, DataLayerError, DataSourceError, shapely.errors.GEOSException) as error:
            hint = f"check {self.key}.where against the columns {', '.join(self._fields)}"
            raise InputError(f"{self.path}: cannot be read ({error}){'; ' + hint if where else ''}") from None
        # A spatial index returns features in its own order.
        frame = frame[~(frame.geometry.isna() | frame.geometry.is_empty)].sort_index()
        if len(flat := frame[shapely.get_dimensions(frame.geometry.to_numpy()) < 2]):
            raise InputError(f"{self.path}: feature {flat.index[0]} is a {flat.geom_type.iloc[0]}; expected polygons")
        if attribute:
            blank = frame[attribute].isna() | (frame[attribute].astype(str).str.strip() == "")
            if blank.any() and not unnamed_is_hole:
                raise InputError(f"{self.path}: feature {blank.idxmax()} has no {attribute}; expected a value")
            frame = frame[~blank]
            if self._section.nodata is not None:
                frame = frame[pd.to_numeric(frame[attribute], errors="coerce") != self._section.nodata]
        values = frame[attribute] if attribute else pd.Series(index=frame.index)
        shapes = shapely.force_2d(frame.geometry.to_numpy())
        invalid = np.flatnonzero(~shapely.is_valid(shapes))
        self.repaired.update(frame.index[invalid].tolist())
        shapes[invalid] = [_repaired(shape) for shape in shapes[invalid]]
        return polygonal(shapes, are_valid=True), values

    def _reproject(self, shapes: np.ndarray, crs: pyproj.CRS) -> np.ndarray:
        if self.crs.is_geographic and len(shapes) and np.abs(shapely.total_bounds(shapes)).max() > 360:
            raise InputError(
                f"{self.path}: has the coordinate {np.abs(shapely.total_bounds(shapes)).max():.0f}, but its CRS "
                f"({self.crs.name}) is in degrees; give the right one as {self.key}.crs"
            )
        if not same_crs(self.crs, crs):
            edge = EDGE_LENGTH / (METRES_PER_DEGREE if self.crs.is_geographic else 1)
            if (edges := shapely.length(shapes).sum() / edge) > limits.MOST_VERTICES:
                raise InputError(
                    f"{self.path}: its edges are {edges * EDGE_LENGTH / 1000:,.0f} km long; expected at most "
                    f"{limits.MOST_VERTICES * EDGE_LENGTH / 1000:,.0f}: look for a stray vertex, "
                    f"or check {self.key}.crs"
                )
            shapes = shapely.segmentize(shapes, edge)
        return reproject(shapes, self.crs, crs, self.path)


def _repaired(shape: shapely.Geometry) -> shapely.Geometry:
    """Part by part, where repairing the whole would make a hole of land that two of its parts share."""
    whole = shapely.make_valid(shape)
    joined = shapely.union_all(polygonal(shapely.get_parts(shape)))
    return joined if joined.area > whole.area * (1 + 1e-9) else whole


def choose_layer(path: Path, named: str | None, key: str) -> str:
    layers = [name for name, geometry in pyogrio.list_layers(path) if geometry is not None]
    if not layers:
        raise InputError(f"{path}: holds neither a raster nor polygons")
    if named is None and len(layers) > 1:
        raise InputError(f"{path}: holds several layers; set {key}.layer to one of: {', '.join(layers)}")
    if named is not None and named not in layers:
        raise InputError(f"{path}: has no layer {named!r} ({key}.layer); {suggest(named, layers)}")
    return named or layers[0]


def feature_name(value: object) -> str:
    return value.strip() if isinstance(value, str) else code(value)
