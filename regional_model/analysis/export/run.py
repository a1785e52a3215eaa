"""The `export` command."""

from collections.abc import Callable, Sequence
from pathlib import Path

import xarray as xr

from regional_model.analysis.export.maps import write_geopackage, write_geotiff, write_recharge
from regional_model.analysis.export.netcdf import write_netcdf
from regional_model.analysis.export.selection import select
from regional_model.analysis.export.tables import write_csv, write_excel
from regional_model.analysis.results import open_run
from regional_model.errors import InputError, suggest
from regional_model.store.display import title_of
from regional_model.store.files import check_file, replacing

MAPS, TABLES = ("indicators/cells", "cells"), ("zones/water_bodies", "zones/region", "/")
# Each with the groups that it takes unless one is named.
FORMATS: dict[str, tuple[Callable[[xr.Dataset, Path], None], Sequence[str]]] = {
    ".tif": (write_geotiff, MAPS),
    ".tiff": (write_geotiff, MAPS),
    ".gpkg": (write_geopackage, (*MAPS, "elements")),
    ".nc": (write_netcdf, ("cells", "/")),
    ".csv": (write_csv, TABLES),
    ".xlsx": (write_excel, TABLES),
    ".npz": (write_recharge, ("cells",)),
}


def export(
    store: xr.DataTree | str | Path,
    output: str | Path,
    *,
    group: str | None = None,
    variables: str | Sequence[str] = (),
    scenario: str | None = None,
    years: tuple[int, int] | None = None,
    overwrite: bool = False,
) -> xr.Dataset:
    """Write one group of results for another program, and return what was chosen.

    Args:
        store: a finished store of any command, or its path.
        output: a .tif, .gpkg, .nc, .csv or .xlsx file, or .npz for a groundwater model's recharge.
        group: such as "cells", "gauges" or "zones/water_bodies"; by default one that suits the format.
        variables: by default all.
        scenario: one of a sweep; by default all.
        years: the first and the last; by default all.
        overwrite: replace an existing file.
    """
    path, names = Path(output), [variables] if isinstance(variables, str) else list(variables)
    if (suffix := path.suffix.lower()) not in FORMATS:
        raise InputError(f"{path}: its ending {suffix!r} names no format; {suggest(suffix, FORMATS)}")
    check_file(path, overwrite)
    if suffix == ".npz":
        if names or group:
            raise InputError(f"{path}: always holds the cells' recharge and its nitrate; give no group or variable")
        names = ["recharge", "n_to_groundwater"]
    run, source = (store, "the store") if isinstance(store, xr.DataTree) else (open_run(store), str(store))
    write, usual = FORMATS[suffix]
    results = select(run, source, group, usual, names, scenario, years).assign_attrs()
    results.attrs = _describe(run, scenario)
    with replacing(path) as partial:
        try:
            write(results, partial)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    return results


def _describe(run: xr.DataTree, scenario: str | None) -> dict[str, str]:
    is_synthetic = bool(run.attrs.get("synthetic"))
    described = {
        "title": title_of({"synthetic": is_synthetic, "title": run.attrs.get("title") or run.attrs["kind"]}),
        "data": "synthetic" * is_synthetic,
        "source": f"regional-model {run.attrs['versions']['regional-model']}",
        "scenario": scenario,
        "crs": run.attrs.get("crs"),
        "assumptions": "\n".join(run.attrs.get("assumptions", ())),
    }
    return {key: value for key, value in described.items() if value}
