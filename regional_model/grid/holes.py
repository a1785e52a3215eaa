"""Holes in a map that should cover the region: named, or filled and counted."""

from dataclasses import dataclass

import numpy as np

from regional_model.errors import InputError
from regional_model.grid.sampling import Window
from regional_model.inputs.maps import Map
from regional_model.inputs.sources import Sources


@dataclass
class Holes:
    """The tally of one map's holes, in m2."""

    source: Map
    pixel_size: float  # m; 0 for polygons
    may_fill: bool
    inner: float = 0.0
    fringe: float = 0.0  # along the region's edge, where a clipped map cannot follow the outline
    paved: float = 0.0  # under towns and water
    has_data: bool = False
    first: str = ""

    def count(self, window: Window, missing: np.ndarray, excused: np.ndarray | None = None) -> None:
        self.has_data |= not missing.all()
        if excused is not None:
            self.paved += window.area[missing & excused].sum()
            missing = missing & ~excused
        if len(samples := np.flatnonzero(missing)):
            fringe = window.is_fringe(samples, self.pixel_size)
            self.fringe += window.area[samples[fringe]].sum()
            self.inner += window.area[samples[~fringe]].sum()
            if not self.first and not fringe.all():
                self.first = window.place(samples[~fringe][0])

    def settle(self, sources: Sources) -> None:
        """Refuse the holes, or declare them filled."""
        path = self.source.path
        if self.inner and not self.may_fill:
            raise InputError(
                f"{path}: has no data on {self.inner / 1e6:.4g} km2 inside the region, first at {self.first}; "
                f"mend the map, or set {self.source.key}.fill_holes = true to take the nearest cell's value"
            )
        places = (
            (self.inner, "inside the region"),
            (self.fringe, "along the region's edge"),
            (self.paved, "under towns and water"),
        )
        for area, where in places:
            if area > 1:
                sources.assume(f"Holes in {path.name}, {area / 1e6:.4g} km2 {where}, take the nearest cell's value.")
