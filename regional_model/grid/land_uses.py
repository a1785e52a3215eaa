"""From the maps of land cover, rotations and fields, through their legends, to land uses."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd
import xarray as xr

from regional_model.config.maps import LandCover, Parcels, RotationMap
from regional_model.errors import suggest
from regional_model.farming.histories import History
from regional_model.farming.register import Register
from regional_model.grid.layers import MapOpener
from regional_model.grid.overlay import ClassMap, Layer, NumberMap, Quantity
from regional_model.grid.parcels import recorded_fields
from regional_model.grid.patches import WITHOUT_SOIL
from regional_model.grid.steps import require
from regional_model.grid.zones import main_zones
from regional_model.inputs.codes import code
from regional_model.inputs.legend import load_legend, read_rotation_legend
from regional_model.inputs.sources import Sources

UNMAPPED = (*WITHOUT_SOIL, "urban_green")  # land uses that soil and geology surveys leave out
SHARE = Quantity("a share", "parts", 0, 1e12)


class CoverLegend:
    def __init__(
        self, section: LandCover, land_uses: Collection[str], zones: Mapping[str, xr.Dataset], sources: Sources
    ) -> None:
        self._cover, self._sources = section, sources
        self._zoning = main_zones(zones, section.zones, "land_cover.zones", sources)
        legend, self.file, self.no_data = load_legend(section.legend, land_uses, self._zoning, sources)
        legend["cover"], codes = pd.factorize(legend.pop("code"))
        self._legend, self.codes = legend, list(codes)
        paved = legend["land_use"].isin(UNMAPPED).groupby(legend["cover"]).all()
        self.paved = paved.index[paved]  # the classes under which other maps may have holes
        for name in section.shares:
            if code(name) not in self.codes:
                raise sources.error(f"land_cover.shares.{name}", f"is not in {self.file}; {suggest(name, self.codes)}")

    def land_uses(self, pieces: pd.DataFrame) -> pd.DataFrame:
        """The overlay's pieces, divided by `land_use`."""
        if self._cover.shares:
            pieces = self._divide_by_shares(pieces)
        zone, legend = self._zoning.of(pieces["cell"]), self._legend
        own = pd.MultiIndex.from_arrays([pieces["cover"], zone]).isin(legend.set_index(["cover", "zone"]).index)
        pieces = pieces.assign(zone=zone.where(own, "")).merge(legend, on=["cover", "zone"])
        pieces["area"] *= pieces.pop("share")
        return pieces

    def _divide_by_shares(self, pieces: pd.DataFrame) -> pd.DataFrame:
        shares = {self.codes.index(code(name)): pieces.pop(f"share of {name}") for name in self._cover.shares}
        total = pd.DataFrame(shares).sum(axis=1)
        for cell in pieces["cell"][total == 0][:1]:
            raise self._sources.error("land_cover.shares", f"all are 0 in cell {cell}; expected some cover there")
        usual = total.median()
        if (area := pieces["area"][~np.isclose(total, usual, rtol=0.02)].sum()) > 0:
            self._sources.assume(
                f"On {area / 1e6:.4g} km2 the shares of land cover do not add up to their usual {usual:.3g}, "
                "and are scaled to fill the land."
            )
        parts = pd.concat(pieces.assign(cover=cover, area=pieces["area"] * s / total) for cover, s in shares.items())
        return parts[parts["area"] > 0].reset_index(drop=True)


class RotationLegend:
    def __init__(
        self, section: RotationMap, land_uses: Collection[str], rotations: Collection[str], sources: Sources
    ) -> None:
        self.file = sources.find(section.legend, "rotation_map.legend")
        self._legend = read_rotation_legend(self.file, land_uses, rotations)
        self._legend["rotation_class"], codes = pd.factorize(self._legend.pop("code"))
        self.codes = list(codes)

    def rotations(self, pieces: pd.DataFrame) -> np.ndarray:
        """Blank where the map gives a piece's land use none."""
        keys = ["rotation_class", "land_use"]
        return pieces[keys].merge(self._legend, how="left", on=keys)["rotation"].fillna("").to_numpy()


def cover_maps(section: LandCover | None, legend: CoverLegend, opener: MapOpener) -> dict[str, Layer]:
    do = opener.steps.do
    if section is None:
        return {}
    if section.file is not None:
        source, known = opener.open(section, "land_cover"), (legend.codes, legend.file)
        return {"cover": do("the land cover", ClassMap, source, section.fill_holes, *known, no_data=legend.no_data)}
    layers: dict[str, Layer] = {}
    for name, share in section.shares.items():
        source, may_fill = opener.open(share, f"land_cover.shares.{name}"), share.fill_holes or section.fill_holes
        layers[f"share of {name}"] = do("the land cover", NumberMap, source, may_fill, 1.0, SHARE)
    return layers


def rotation_maps(section: RotationMap | None, legend: RotationLegend, opener: MapOpener) -> dict[str, Layer]:
    if section is None:
        return {}
    source, known = opener.open(section, "rotation_map"), (legend.codes, legend.file)
    return {"rotation_class": opener.steps.do("the rotation map", ClassMap, source, section.fill_holes, *known)}


def with_land_uses(
    pieces: pd.DataFrame,
    parcels: Parcels | None,
    cover: CoverLegend | None,
    mapped: RotationLegend | None,
    register: Register,
    land_uses: Collection[str],
    sources: Sources,
) -> tuple[pd.DataFrame, dict[str, History]]:
    """The pieces with `land_use` and `rotation`: fields first, and the land cover where there are none."""
    require(pieces, cover, mapped)
    parts: list[pd.DataFrame] = []
    recorded: dict[str, History] = {}
    if parcels is not None:
        if parcels.elsewhere is not None and parcels.elsewhere not in land_uses:
            message = f"unknown land use {parcels.elsewhere!r}; {suggest(parcels.elsewhere, land_uses)}"
            raise sources.error("parcels.elsewhere", message)
        fields, pieces, recorded = recorded_fields(pieces, parcels, register, sources)
        parts.append(fields)
    if len(pieces) and cover is not None:
        parts.append(cover.land_uses(pieces).assign(rotation=""))
    elif len(pieces):
        if parcels is None or parcels.elsewhere is None:
            raise sources.error(
                "parcels",
                f"{pieces['area'].sum() / 1e6:.4g} km2 of the region lie in no field, first in cell "
                f"{pieces['cell'].min()}; give [land_cover], or their land use as parcels.elsewhere",
            )
        parts.append(pieces.assign(land_use=parcels.elsewhere, rotation=""))
    pieces = pd.concat(parts, join="inner", ignore_index=True) if len(parts) > 1 else parts[0].reset_index(drop=True)
    if mapped is not None:
        pieces["rotation"] = pieces["rotation"].where(pieces["rotation"] != "", mapped.rotations(pieces))
    return pieces, recorded
