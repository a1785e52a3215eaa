"""Elevation, slope, slope length and the topographic factor from a DEM."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from rasterio.enums import Resampling

from regional_model.config.maps import Terrain
from regional_model.grid.mesh import MeshedRegion, misses_region
from regional_model.inputs import limits
from regional_model.inputs.pixels import Pixels
from regional_model.inputs.rasters import Raster
from regional_model.inputs.scales import scale_factor
from regional_model.inputs.sources import Sources

if TYPE_CHECKING:
    import pyflwdir

ELEVATION_RANGE = (-450.0, 8900.0)  # m
WORKING_RESOLUTION = 30.0  # m, that of the thesis: on a finer DEM, banks and furrows would count as slopes
COARSEST_FOR_SLOPE_LENGTH = 100.0  # m
ASSUMED_SLOPE_LENGTH = 400.0  # m, about what the flow lines of a 100 m DEM give in hilly country
ROUTING_MARGIN = 1000.0  # m around the region, so that slopes which cross its edge keep their length


def ls_factor(slope: np.ndarray, slope_length: np.ndarray) -> np.ndarray:
    """The USLE's topographic factor from slope (m/m) and slope length (m) (Sohier 2011, eq. 3-160 and 3-161)."""
    exponent = 0.3 * slope / (slope + np.exp(-1.47 - 61.09 * slope)) + 0.2
    return (slope_length / 22.1) ** exponent * (65.41 * slope**2 + 4.56 * slope + 0.065)


def steepness(elevation: np.ndarray, pixel_size: float) -> np.ndarray:
    """Slope (m/m) by central differences, one-sided beside a hole."""
    padded = np.pad(elevation, 1, constant_values=np.nan)
    rises = []
    for before, after in ((padded[:-2, 1:-1], padded[2:, 1:-1]), (padded[1:-1, :-2], padded[1:-1, 2:])):
        steps = np.array([elevation - before, after - elevation])
        rises.append(np.nansum(steps, axis=0) / np.maximum((~np.isnan(steps)).sum(axis=0), 1))
    return np.where(np.isnan(elevation), np.nan, np.hypot(*rises) / pixel_size)


class Relief:
    """A DEM as square pixels in the mesh's CRS. Without one, all land has the same elevation and slope length."""

    def __init__(self, dem: Raster | None, section: Terrain, region: MeshedRegion, sources: Sources) -> None:
        self.dem, self._section, self._region = dem, section, region
        self.fixed_slope_length = section.slope_length
        if dem is not None:
            self._lay_pixels(dem, section, region, sources)
            return
        if section.elevation is None:
            sources.assume("Without a DEM or terrain.elevation, the land lies at sea level.")
        if section.slope_length is None:
            self.fixed_slope_length = ASSUMED_SLOPE_LENGTH
            sources.assume(f"Without a DEM, slopes are {ASSUMED_SLOPE_LENGTH:g} m long (terrain.slope_length).")

    def _lay_pixels(self, dem: Raster, section: Terrain, region: MeshedRegion, sources: Sources) -> None:
        self._scale = scale_factor(section.unit, "m", "terrain.unit", sources)
        mesh, centre = region.squares, region.outline.centroid
        own = dem.pixels(mesh.crs)
        size = own.size if own else float(f"{np.sqrt(np.prod(dem.pixel_sides(mesh.crs, centre.x, centre.y))):.3g}")
        merged = max(int(min(WORKING_RESOLUTION, mesh.size) / size), 1)
        dem.require_samplable(mesh, size)
        if (in_cell := (mesh.size / size / merged) ** 2) > limits.MOST_CELL_PIXELS:
            raise sources.error(
                "mesh.cell_size",
                f"{mesh.size:g} m puts {in_cell:,.0f} pixels of {dem.path} in a cell; "
                f"expected at most {limits.MOST_CELL_PIXELS:,} (the size is in metres)",
            )
        self._resampling = Resampling.average if merged > 1 else Resampling.nearest if own else Resampling.bilinear
        corner = own or mesh
        lattice = Pixels(mesh.crs, corner.west, corner.north, size * merged, 1, 1)
        self.pixels = lattice.around(mesh.bounds, 1 + int(ROUTING_MARGIN / lattice.size))
        self.fill_holes = section.fill_holes
        self.hole_size = lattice.size if own else 2 * lattice.size  # m: resampling can widen a hole by a pixel

        if size > COARSEST_FOR_SLOPE_LENGTH:
            if section.slope is None:
                sources.assume(f"Slopes come from a DEM of {size:g} m, which makes hills gentler than they are.")
            self.fixed_slope_length = section.slope_length or ASSUMED_SLOPE_LENGTH
            sources.assume(
                f"Slopes are {self.fixed_slope_length:g} m long everywhere (terrain.slope_length), since a DEM "
                f"coarser than {COARSEST_FOR_SLOPE_LENGTH:g} m cannot show their length."
            )

    def sample(self, samples: Pixels) -> dict[str, np.ndarray]:
        """Elevation (m), slope (m/m) and slope length (m) under the centres of `samples`."""
        if self.dem is None:
            fixed = {"elevation": self._section.elevation or 0.0, "slope_length": self.fixed_slope_length}
            return {name: np.full(samples.shape, value) for name, value in fixed.items()}
        pixels = self.pixels.around(samples.bounds, 1)
        elevation = self._elevation(pixels)
        return {
            "elevation": pixels.pick(elevation, samples),
            "slope": pixels.pick(steepness(_plausible(elevation), pixels.size), samples),
            "slope_length": np.full(samples.shape, self.fixed_slope_length)
            if self.fixed_slope_length
            else self.pixels.pick(self._slope_lengths, samples),
        }

    @cached_property
    def flow(self) -> "pyflwdir.FlwdirRaster":
        """Flow directions on `pixels`. This alone needs the DEM in memory at once."""
        from regional_model.grid.flow import derive_flow  # imports numba

        assert self.dem is not None
        remedy = "make it coarser, or give terrain.slope_length and any flow_directions"
        limits.require_held(*self.pixels.shape, f"{self.dem.path}: flow lines would be traced on", remedy)
        elevation = _plausible(self._elevation(self.pixels))
        if np.isnan(elevation).all():
            raise misses_region(self.dem, self._region)
        return derive_flow(elevation, self.pixels)

    def drop_flow(self) -> None:
        """Keep only what `sample` needs of it."""
        if "flow" in vars(self):
            _ = self.fixed_slope_length or self._slope_lengths  # cached while the flow is still there
            del self.flow

    @cached_property
    def _slope_lengths(self) -> np.ndarray:
        from regional_model.grid.flow import slope_lengths

        return slope_lengths(self.flow, self.pixels.size, self._section.channel_area * 1e4)

    def _elevation(self, pixels: Pixels) -> np.ndarray:
        assert self.dem is not None
        return self.dem.sample(pixels, self._resampling) * self._scale


def _plausible(elevation: np.ndarray) -> np.ndarray:
    """Impossible heights as holes. Inside the region the overlay refuses them; outside they must not make cliffs."""
    return np.where((elevation >= ELEVATION_RANGE[0]) & (elevation <= ELEVATION_RANGE[1]), elevation, np.nan)
