"""From a region's maps to its landscape: cells, patches, soils, subsoils and zones."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import pyproj
import rasterio
import xarray as xr

from regional_model.config.maps import Maps, Subsoil, Terrain
from regional_model.config.rivers import Rivers
from regional_model.farming.histories import History
from regional_model.farming.register import Register
from regional_model.grid.cells import describe_cells
from regional_model.grid.land_uses import CoverLegend, RotationLegend, cover_maps, rotation_maps, with_land_uses
from regional_model.grid.layers import MapOpener
from regional_model.grid.mesh import MeshedRegion, lay_mesh, mesh_coordinates
from regional_model.grid.overlay import TERRAIN, Layer, Overlay
from regional_model.grid.parcels import crop_maps
from regional_model.grid.patches import divide
from regional_model.grid.soils import layered_soils
from regional_model.grid.steps import MISSING, Steps, or_else, require_columns
from regional_model.grid.subsoils import read_strata, subsoil_columns
from regional_model.grid.terrain import Relief
from regional_model.grid.textures import texture_soils
from regional_model.grid.variables import described
from regional_model.grid.zones import zone_layer
from regional_model.inputs.geology import DEEPEST_COLUMN
from regional_model.inputs.maps import Map, open_raster
from regional_model.inputs.rasters import Raster
from regional_model.inputs.soils import SoilTable
from regional_model.inputs.sources import Sources
from regional_model.inputs.tables import Table

if TYPE_CHECKING:
    from regional_model.grid.reaches import Reaches

GDAL_CACHE = 128 * 2**20  # bytes; by default it takes a twentieth of the machine


@dataclass(frozen=True)
class Landscape:
    """All that the maps say about a region. In a check, any part may be MISSING."""

    region: MeshedRegion
    reaches: "Reaches | None"
    places: Mapping[str, Table]  # of gauges, lakes and inflows
    crs: pyproj.CRS
    cell_size: float  # m
    mesh: xr.Dataset  # y, x and spatial_ref
    cells: xr.Dataset  # by cell
    patches: xr.Dataset  # by patch
    soils: xr.Dataset  # by soil and layer
    subsoils: xr.Dataset  # by geology and stratum
    zones: dict[str, xr.Dataset]  # by zone, and by share of a zone in a cell
    recorded: Mapping[str, History]  # of the patches in fields, by their rotation


def survey(
    maps: Maps,
    sources: Sources,
    land_uses: Collection[str],
    rotations: Collection[str] = (),
    rivers: Rivers | None = None,
    register: Register = MISSING,
    steps: Steps | None = None,
) -> Landscape:
    """Overlay the maps on the mesh. Their legends may name any of `land_uses` and `rotations`."""
    steps = steps or Steps()
    do, soil = steps.do, maps.soil
    soil_table = do("the soils", SoilTable, soil.table, soil.columns, soil.units, sources)
    strata = do("the subsoil", read_strata, maps.subsoil, sources)
    water_tables = do("the subsoil", lambda: strata.groupby("geology", sort=False)["water_table_depth"].first())
    geologies = do("the subsoil", list, water_tables.index)

    with rasterio.Env(GDAL_CACHEMAX=GDAL_CACHE), ExitStack() as files:
        opener = MapOpener(files, sources, steps)
        dem = do("the terrain", _open_dem, maps.terrain, opener)
        outline = do("the mesh", lambda: _open_outline(maps, dem, opener))
        region = do("the mesh", lay_mesh, maps.mesh, outline, or_else(dem, None), sources)
        relief = do("the terrain", Relief, dem, maps.terrain, region, sources)
        zones = do("the zones", lambda: _zones(maps, region, relief, sources, steps))
        places: Mapping[str, Table] = {}
        reaches = None
        if rivers is not None:  # now, so that the DEM's flow directions can go before the overlay fills the memory
            from regional_model.grid.reaches import find_reaches, read_places  # imports numba

            places = do("the rivers", read_places, rivers, sources, steps)
            reaches = do("the rivers", lambda: find_reaches(rivers, region, relief, zones, places, sources))
        do("the terrain", Relief.drop_flow, relief)

        cover: Any = None
        mapped: Any = None
        if (section := maps.land_cover) is not None:
            cover = do("the land cover", lambda: CoverLegend(section, land_uses, zones, sources))
        if maps.rotation_map is not None:
            mapped = do("the rotation map", RotationLegend, maps.rotation_map, land_uses, rotations, sources)
        groups = {
            "cover": do("the land cover", lambda: cover_maps(maps.land_cover, cover, opener)),
            "rotation_class": do("the rotation map", lambda: rotation_maps(maps.rotation_map, mapped, opener)),
            "crops": do("the parcels", lambda: crop_maps(maps.parcels, register, opener)),
            "soil": do("the soils", lambda: opener.soils(soil, soil_table.labels)),
            "geology": do("the subsoil", lambda: opener.subsoils(maps.subsoil, geologies)),
            "slope": do("the terrain", opener.slopes, maps.terrain),
        }
        groups = {name: or_else(group, {name: MISSING}) for name, group in groups.items()}
        layers: dict[str, Layer] = {name: layer for group in groups.values() for name, layer in group.items()}
        paved = () if cover is None else or_else(cover.paved, ())
        pieces = do("the maps", lambda: Overlay(region, relief, layers, sources, steps).pieces(paved, maps.mesh))
        relief = MISSING  # its slope lengths are as large as the DEM

    cells = do("the cells", describe_cells, region, pieces)
    pieces = do("the soils", _with_soils, pieces, groups["soil"].keys(), maps, soil_table, sources)
    patches, recorded = MISSING, MISSING
    if pieces is not MISSING and {*layers, *TERRAIN} <= set(pieces):
        pieces = do("the subsoil", _with_subsoils, pieces, water_tables)
        found = do(
            "the land cover", lambda: with_land_uses(pieces, maps.parcels, cover, mapped, register, land_uses, sources)
        )
        if found is not MISSING:
            patches, recorded = divide(found[0], maps.mesh), found[1]
    # Until the patches can be made, all soils on the map are checked.
    used_soils = do("the soils", lambda: _used(or_else(patches, pieces), "soil", soil_table.labels))
    soils = steps.do_all("the soils", lambda labels: _soils(soil_table, labels, soil.extend_to, sources), used_soils)
    subsoils = do("the subsoil", lambda: subsoil_columns(strata, _used(patches, "geology", geologies), sources))
    do("the subsoil", _check_depth_of_subsoil, patches, soils, region, maps.subsoil, sources)
    mesh = region.squares
    return Landscape(
        region,
        reaches,
        places,
        mesh.crs,
        mesh.size,
        do("the mesh", mesh_coordinates, mesh),
        cells,
        do("the units", described, patches, "patch"),
        soils,
        subsoils,
        zones,
        recorded,
    )


def _open_dem(section: Terrain, opener: MapOpener) -> Raster | None:
    return opener.files.enter_context(open_raster(section, "terrain", opener.sources)) if section.file else None


def _open_outline(maps: Maps, dem: Raster | None, opener: MapOpener) -> Map:
    if maps.mesh.outline:
        return opener.open(maps.mesh.outline, "mesh.outline")
    if dem is None and maps.terrain.slope:
        return opener.open(maps.terrain.slope, "terrain.slope")
    assert dem is not None
    return dem


def _zones(maps: Maps, region: MeshedRegion, relief: Relief, sources: Sources, steps: Steps) -> dict[str, xr.Dataset]:
    def layer(name: str) -> xr.Dataset:
        return zone_layer(name, maps.zones[name], region, relief, sources)

    return {name: steps.do("the zones", layer, name) for name in maps.zones}


def _with_soils(
    pieces: pd.DataFrame, layers: Collection[str], maps: Maps, table: SoilTable, sources: Sources
) -> pd.DataFrame:
    require_columns(pieces, layers)
    pieces = pieces.assign(soil=pieces.get("soil", 0))
    return pieces.assign(soil=texture_soils(pieces, table, sources)) if maps.soil.texture else pieces


def _with_subsoils(pieces: pd.DataFrame, water_tables: pd.Series) -> pd.DataFrame:
    pieces = pieces.assign(geology=pieces.get("geology", 0))
    if "water_table_depth" not in pieces:
        pieces["water_table_depth"] = water_tables.to_numpy()[pieces["geology"]]
    return pieces


def _used(patches: pd.DataFrame, column: str, labels: Sequence[str]) -> list[str]:
    """The labels that occur. The column is renumbered in place, to point into these."""
    used, patches[column] = np.unique(patches[column], return_inverse=True)
    return [labels[index] for index in used]


def _soils(table: SoilTable, labels: Sequence[str], extend_to: float | None, sources: Sources) -> xr.Dataset:
    soils = layered_soils(table, labels, sources, extend_to)
    names = np.array(list(map(table.soil_of, labels)), str)
    return soils.assign(soil_class=("soil", names, {"units": "1", "long_name": "the soil's name in its table"}))


def _check_depth_of_subsoil(
    patches: pd.DataFrame, soils: xr.Dataset, region: MeshedRegion, section: Subsoil | None, sources: Sources
) -> None:
    column = patches["water_table_depth"] - soils["bottom"].to_numpy()[patches["soil"], -1] / 1000
    if section is not None and column.max() > DEEPEST_COLUMN:
        patch = patches.loc[column.idxmax()]
        x, y = region.squares.centres(patch["cell"])
        key, where = "subsoil.table", f" in {section.table}"
        if section.water_table is not None:
            key, where = "subsoil.water_table", f" in {section.water_table.file}"
        elif section.water_table_depth is not None:
            key, where = "subsoil.water_table_depth", ""
        raise sources.error(
            key,
            f"the water table{where} is {patch['water_table_depth']:g} m deep at x = {x:.0f}, y = {y:.0f} "
            f"(cell {patch['cell']}); expected at most {DEEPEST_COLUMN:g} m below the soil",
        )
