"""Opening a map, raster or vector, as a table of the region file describes it."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from pyogrio.errors import DataSourceError
from rasterio.errors import RasterioIOError
from rasterio.io import MemoryFile

from regional_model.config.maps import MapFile
from regional_model.errors import InputError
from regional_model.inputs.crs import parse_crs
from regional_model.inputs.limits import LARGEST_TEXT_MAP
from regional_model.inputs.points import rasterise_points
from regional_model.inputs.polygons import Polygons
from regional_model.inputs.rasters import Raster
from regional_model.inputs.sources import Sources
from regional_model.inputs.tables.limits import TABLE_SUFFIXES

Map = Raster | Polygons
TEXT_SUFFIXES = (".json", ".geojson", ".topojson", ".gml", ".kml")


@contextmanager
def open_map(section: MapFile, key: str, sources: Sources) -> Iterator[Map]:
    if section.file is None:
        raise sources.error(f"{key}.file", "is missing")
    # Finding a file reads all of it for its digest, so that comes last: a map may be refused for its size.
    places = (folder / section.file for folder in sources.folders)
    path = next((place for place in places if place.exists()), None)
    if path is None or not path.is_file() or path.suffix.lower() in TABLE_SUFFIXES:
        path = sources.find(section.file, f"{key}.file")
    with _open(path, section, key, sources) as source:
        yield source
    sources.find(section.file, f"{key}.file")


@contextmanager
def _open(path: Path, section: MapFile, key: str, sources: Sources) -> Iterator[Map]:
    crs = None if section.crs is None else parse_crs(section.crs, f"{key}.crs", sources)
    if path.suffix.lower() in TABLE_SUFFIXES:
        if section.attribute is None and key != "mesh.outline":
            raise sources.error(f"{key}.attribute", f"is missing; it names the column of {path} to read")
        _refuse_keys(section, ("layer", "where", "grid"), key, f"does not apply to {path}, a table of points", sources)
        with MemoryFile() as memory:
            rasterise_points(path, section.attribute, memory)
            with closing(Raster(path, section, crs, key, memory.name)) as points:
                yield points
        return
    if path.suffix.lower() in TEXT_SUFFIXES and (size := path.stat().st_size) > LARGEST_TEXT_MAP:
        raise InputError(
            f"{path}: has {size / 1e9:.3g} GB; expected at most {LARGEST_TEXT_MAP / 1e9:g} GB of text: "
            "save it as a GeoPackage"
        )
    try:
        raster = Raster(path, section, crs, key)
    except RasterioIOError:
        raster = None
    if raster is not None:
        with closing(raster):
            message = f"is for polygons, but {path} is a raster"
            _refuse_keys(section, ("layer", "attribute", "where"), key, message, sources)
            yield raster
        return
    try:
        polygons = Polygons(path, section, crs, key)
    except DataSourceError:
        raise InputError(f"{path}: is no raster or vector file that GDAL can read ({key}.file)") from None
    _refuse_keys(section, ("grid",), key, f"is for rasters, but {path} holds polygons", sources)
    yield polygons
    if repaired := polygons.repaired:
        sources.assume(
            f"Invalid polygons of {path.name} are repaired: {len(repaired):,}, first the feature {min(repaired)}."
        )


def _refuse_keys(section: MapFile, names: tuple[str, ...], key: str, message: str, sources: Sources) -> None:
    for name in names:
        if getattr(section, name) is not None:
            raise sources.error(f"{key}.{name}", message)


@contextmanager
def open_raster(section: MapFile, key: str, sources: Sources) -> Iterator[Raster]:
    with open_map(section, key, sources) as source:
        if not isinstance(source, Raster):
            raise sources.error(f"{key}.file", f"{source.path} holds polygons; expected a raster")
        yield source
