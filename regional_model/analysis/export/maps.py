"""GeoTIFF, GeoPackage, and the arrays of a groundwater model."""

from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pyogrio
import rasterio
import shapely
import xarray as xr

from regional_model.analysis.export.selection import slices
from regional_model.analysis.results import geotransform
from regional_model.errors import InputError

MOST_BANDS, MOST_COLUMNS = 10_000, 1990  # SQLite has 2,000 columns
PLACES = ("zone", "element", "field", "gauge", "reach", "aquifer", "lake", "treatment")


def _georeference(results: xr.Dataset) -> tuple[str, rasterio.Affine]:
    if not {"y", "x"} <= set(results.dims):
        raise InputError("these results are not on the mesh; choose the group cells or indicators/cells")
    described = results["spatial_ref"].attrs
    return described["crs_wkt"], rasterio.Affine.from_gdal(*geotransform(results))


def _by_place(results: xr.Dataset, place: tuple[str, ...], most: int, what: str) -> dict[str, xr.DataArray]:
    own = results[[name for name, values in results.items() if set(place) <= set(values.dims)]]
    each = np.prod([results.sizes[dimension] for dimension in place])
    if (count := sum(values.size // each for values in own.values())) > most:
        raise InputError(f"that would be {count:,} {what}; expected at most {most:,}, so choose variables or years")
    return dict(slices(own, place))


def write_geotiff(results: xr.Dataset, path: Path) -> None:
    crs, transform = _georeference(results)
    bands = _by_place(results.drop_vars("cell_id", errors="ignore"), ("y", "x"), MOST_BANDS, "bands")
    size = {"height": results.sizes["y"], "width": results.sizes["x"], "count": len(bands)}
    storage = {"dtype": "float32", "nodata": np.nan, "compress": "deflate", "interleave": "band", "bigtiff": "if_safer"}
    with rasterio.open(path, "w", driver="GTiff", crs=crs, transform=transform, **size, **storage) as file:
        file.update_tags(**results.attrs)
        for number, (name, values) in enumerate(bands.items(), 1):
            file.write(values.transpose("y", "x").to_numpy().astype(np.float32), number)
            file.set_band_description(number, name)
            file.set_band_unit(number, values.attrs.get("units", ""))


def write_geopackage(results: xr.Dataset, path: Path) -> None:
    """Cells and a ditch model's elements have shapes. Zones are a table, to be joined to the user's map by name."""
    if "x" in results.dims:
        crs, transform = _georeference(results)
        columns, inside = _by_place(results, ("y", "x"), MOST_COLUMNS, "columns"), results["area"].to_numpy() > 0
        (rows, across), size = np.nonzero(inside), transform.a
        west, north = transform.c + size * across, transform.f - size * rows
        table = pd.DataFrame({name: values.transpose("y", "x").to_numpy()[inside] for name, values in columns.items()})
        squares = shapely.box(west, north - size, west + size, north)
        layer, table = "cells", geopandas.GeoDataFrame(table, geometry=squares, crs=crs)
    else:
        if (layer := next((name for name in PLACES if name in results.dims), "")) == "":
            raise InputError("these results belong to no place; export them as CSV")
        columns = _by_place(results, (layer,), MOST_COLUMNS, "columns")
        table = pd.DataFrame(
            {layer: results[layer].to_numpy().tolist()} | {n: v.to_numpy().tolist() for n, v in columns.items()}
        )
        if "geometry" in table:
            table = geopandas.GeoDataFrame(
                table, geometry=shapely.from_wkt(table["geometry"]), crs=results.attrs["crs"]
            )
    pyogrio.write_dataframe(
        table, path, layer=layer, driver="GPKG", layer_options={"DESCRIPTION": results.attrs["title"]}
    )
    pyogrio.write_dataframe(describe(columns), path, layer="variables", driver="GPKG")


def describe(columns: dict[str, xr.DataArray]) -> pd.DataFrame:
    rows = [
        (name, values.attrs.get("units", ""), values.attrs.get("long_name", "")) for name, values in columns.items()
    ]
    return pd.DataFrame(rows, columns=["name", "unit", "meaning"])


def write_recharge(results: xr.Dataset, path: Path) -> None:
    """By period, row from the north and column. Rates are over whole cells, to keep the region's volume."""
    crs, transform = _georeference(results)
    if "scenario" in results.dims:
        raise InputError("a groundwater model takes one scenario; choose it")
    water, nitrogen = (
        results[name].transpose("time", "y", "x").to_numpy() for name in ("recharge", "n_to_groundwater")
    )
    days, share = results["days"].to_numpy(), np.nan_to_num(results["area"].to_numpy()) / transform.a**2
    with path.open("wb") as stream:
        np.savez_compressed(
            stream,
            recharge=np.where(share > 0, 1e-3 * water * share / days[:, None, None], 0.0),
            nitrate_n=np.divide(100 * nitrogen, water, out=np.zeros_like(water), where=water > 0),
            active=share > 0,
            start=results["time"].to_numpy().astype("datetime64[D]"),
            days=days,
            x=results["x"].to_numpy(),
            y=results["y"].to_numpy(),
            cell_size=transform.a,
            crs=crs,
            title=results.attrs["title"],
        )
