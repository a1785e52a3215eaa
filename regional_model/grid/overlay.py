"""The overlay of all maps: the area of each combination of their classes within each cell."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from regional_model.config.maps import Mesh
from regional_model.errors import InputError, suggest
from regional_model.grid.holes import Holes
from regional_model.grid.mesh import MeshedRegion, misses_region
from regional_model.grid.pieces import fill_from_nearest
from regional_model.grid.sampling import Window, sample_windows, samples_per_side
from regional_model.grid.steps import MISSING, Steps, or_else, require
from regional_model.grid.terrain import ELEVATION_RANGE, Relief
from regional_model.inputs.maps import Map
from regional_model.inputs.pixels import Pixels
from regional_model.inputs.polygons import Polygons
from regional_model.inputs.sources import Sources

UNKNOWN = -1  # the position of a class that its table lacks
MOST_UNKNOWN = 100  # with more, it is not the map that the table was made for
TERRAIN = ("elevation", "slope", "slope_length")


class Quantity(NamedTuple):
    what: str
    unit: str
    low: float
    high: float


ELEVATION = Quantity("an elevation", "m", *ELEVATION_RANGE)


@dataclass(frozen=True)
class ClassMap:
    """A map whose classes are the `labels` of a table."""

    source: Map
    fill_holes: bool
    labels: Sequence[str]
    table: Path
    classes: Mapping[str, str] | None = None  # the map's values -> labels
    no_data: Collection[str] = ()  # values that mark holes, whatever the file says
    is_partial: bool = False  # then holes are no fault, and come after the labels
    unknown: dict[str, str] = field(default_factory=dict)  # where each was first met

    def sample(self, window: Window, excused: np.ndarray | None) -> np.ndarray:
        """Positions in `labels`, NaN in holes. A class that the table lacks is a hole where that is `excused`."""
        which, values = pd.factorize(window.take(self.source.sample(window.pixels)))
        labels = [self.source.label(value) for value in values]
        if self.classes is not None or self.no_data:
            counts = [label not in self.no_data and (self.classes is None or label in self.classes) for label in labels]
            which = np.where(np.append(counts, False)[which], which, -1)
            labels = [(self.classes or {}).get(label, label) for label in labels]
        position = np.append(pd.Index(self.labels).get_indexer(labels), -1)[which]
        unknown = (position < 0) & (which >= 0) & (True if excused is None else ~excused)
        if len(samples := np.flatnonzero(unknown)):
            for sample in np.sort(samples[np.unique(which[samples], return_index=True)[1]])[: MOST_UNKNOWN + 1]:
                self.unknown.setdefault(labels[which[sample]], window.place(sample))
            if len(self.unknown) > MOST_UNKNOWN:
                self.require_known()
        return np.where((position < 0) & ~unknown, np.nan, position)

    def require_known(self) -> None:
        if self.unknown:
            (label, place), *others = self.unknown.items()
            more = ", ".join(repr(other) for other, _ in others[:20]) + " and more" * (len(others) > 20)
            raise InputError(
                f"{self.source.path}: the class {label!r} at {place} is not in {self.table}{more and ', nor '}{more}; "
                f"{suggest(label, self.labels)}; if it marks holes, give it as {self.source.key}.nodata"
            )


@dataclass(frozen=True)
class NumberMap:
    source: Map
    fill_holes: bool
    scale: float
    quantity: Quantity

    def sample(self, window: Window, excused: np.ndarray | None) -> np.ndarray:
        values = window.take(self.source.sample(window.pixels)) * self.scale
        _check_range(values, self.quantity, self.source, window)
        return np.tan(np.radians(values)) if self.quantity.unit == "degrees" else values


Layer = ClassMap | NumberMap


class Overlay:
    """The maps of a region, sampled together. In a check, a map with a fault drops out and the rest go on.

    The map `cover` must come first, since holes in the others are excused under its towns and water. A map `slope`
    replaces the DEM's.
    """

    def __init__(
        self, region: MeshedRegion, relief: Relief, maps: Mapping[str, Layer], sources: Sources, steps: Steps
    ) -> None:
        require(region)
        self._region, self._relief, self._sources, self._steps = region, relief, sources, steps
        self._holes: dict[str, Holes] = {}
        self._grids: list[Pixels | None] = []
        self._finest, self._has_cover = np.inf, "cover" in maps
        if relief is not MISSING and relief.dem is not None:
            self._holes["elevation"] = Holes(relief.dem, relief.hole_size, relief.fill_holes)
            self._grids, self._finest = [relief.pixels], relief.pixels.size
        prepared = {name: steps.do("the maps", self._prepare, name, layer) for name, layer in maps.items()}
        self._maps = {name: maps[name] for name, result in prepared.items() if result is not MISSING}
        self._unread = maps.keys() - self._maps.keys()

    def _prepare(self, name: str, layer: Layer) -> None:
        mesh, centre, source = self._region.squares, self._region.outline.centroid, layer.source
        if isinstance(source, Polygons):
            source.load(mesh.crs, mesh.bounds, numeric=isinstance(layer, NumberMap))
            self._holes[name] = Holes(source, 0.0, layer.fill_holes)
            self._grids.append(None)
        else:
            shorter, longer = source.pixel_sides(mesh.crs, centre.x, centre.y)
            source.require_samplable(mesh, shorter)
            self._holes[name], self._finest = Holes(source, longer, layer.fill_holes), min(self._finest, shorter)
            self._grids.append(source.pixels(mesh.crs))

    def pieces(self, paved_covers: Collection[int], section: Mesh) -> pd.DataFrame:
        """Pieces of cells without holes: `cell`, `area`, terrain, and a column for each map that has no fault.

        No piece straddles a slope limit.
        """
        mesh, do = self._region.squares, self._steps.do
        classes = {name for name, layer in self._maps.items() if isinstance(layer, ClassMap)}
        slope_limits = section.slope_classes if section.unit_option == 4 else ()
        parts, failed = [], set(self._unread)
        for window in sample_windows(self._region, samples_per_side(mesh, self._grids, self._finest)):
            if not (values := or_else(do("the terrain", self._terrain, self._relief, window), {})):
                self._relief = MISSING
            # Without the land cover, any hole in the other maps might lie under a town.
            excused = np.ones(len(window.cell), bool) if self._has_cover and "cover" not in self._maps else None
            for name, layer in list(self._maps.items()):
                if (found := do("the maps", self._sample, name, layer, window, excused)) is MISSING:
                    del self._maps[name]
                    failed.add(name)
                else:
                    values[name] = found
                if name == "cover":
                    excused = np.isin(values.get(name, np.full(len(window.cell), UNKNOWN)), [*paved_covers, UNKNOWN])
            parts.append(_pieces(window, values, classes, slope_limits))

        if self._relief is MISSING or do("the terrain", self._settle, "elevation") is MISSING:
            failed |= set(TERRAIN) - self._maps.keys()
        for name, layer in self._maps.items():
            known = do("the maps", layer.require_known) if isinstance(layer, ClassMap) else None
            if do("the maps", self._settle, name) is MISSING or known is MISSING:
                failed.add(name)
        pieces = pd.concat(parts, ignore_index=True).drop(columns=list(failed), errors="ignore")
        for name in pieces.columns.drop(["cell", "area"]):
            fill_from_nearest(pieces, name, mesh, is_class=name in classes)
        return pieces.astype({name: int for name in classes if name in pieces})

    def _terrain(self, relief: Relief, window: Window) -> dict[str, np.ndarray]:
        values = {name: window.take(array) for name, array in relief.sample(window.pixels).items()}
        if relief.dem is not None:
            _check_range(values["elevation"], ELEVATION, relief.dem, window)
            self._holes["elevation"].count(window, np.isnan(values["elevation"]))
        return values

    def _sample(self, name: str, layer: Layer, window: Window, excused: np.ndarray | None) -> np.ndarray:
        if isinstance(layer, ClassMap) and layer.is_partial:
            values = layer.sample(window, None)
            self._holes[name].has_data |= not np.isnan(values).all()
            values = np.nan_to_num(values, nan=len(layer.labels))
        else:
            values = layer.sample(window, excused)
            self._holes[name].count(window, np.isnan(values), excused)
        if isinstance(layer, ClassMap) and not self._steps.keep_going:
            layer.require_known()
        return values

    def _settle(self, name: str) -> None:
        if (tally := self._holes.get(name)) is None:
            return
        if not tally.has_data:
            raise misses_region(tally.source, self._region)
        if self._has_cover and "cover" not in self._maps:
            tally.paved = 0.0
        tally.settle(self._sources)


def _check_range(values: np.ndarray, quantity: Quantity, source: Map, window: Window) -> None:
    what, unit, low, high = quantity
    if (wrong := (values < low) | (values > high)).any():
        raise InputError(
            f"{source.path}: {values[wrong.argmax()]:g} {unit} at {window.place(wrong.argmax())}; expected {what} of "
            f"{low:g} to {high:g} {unit}: check {source.key}.unit and {source.key}.nodata"
        )


def _pieces(
    window: Window, values: dict[str, np.ndarray], classes: set[str], slope_limits: Sequence[float]
) -> pd.DataFrame:
    """Samples merged where cell, classes, slope class and holes agree; numbers become means."""
    keys = [np.digitize(values["slope"], slope_limits)] if "slope" in values else []
    keys += [np.nan_to_num(v + 1).astype(int) if name in classes else np.isnan(v) for name, v in values.items()]
    piece = pd.factorize(window.cell)[0]
    for key in keys:
        if key.any():
            piece = pd.factorize(piece * (int(key.max()) + 1) + key)[0]
    member = np.empty(piece.max() + 1, int)
    member[piece] = np.arange(len(piece))
    area = np.bincount(piece, window.area)
    merged = {
        name: v[member] if name in classes else np.bincount(piece, v * window.area) / area for name, v in values.items()
    }
    return pd.DataFrame({"cell": window.cell[member], "area": area, **merged})
