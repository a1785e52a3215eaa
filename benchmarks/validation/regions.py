"""Running the shipped regions, as they are or with changes."""

import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

import xarray as xr

import regional_model
from benchmarks.files import GRIDS

# The district of Waremme, on the Geer's loess plateau.
WINDOW = {
    "[mesh]\n": """[mesh]
crs = "EPSG:3812"
outline = { file = "wallonia/belgium.json", layer = "municipalities", where = "arr_nis = '64000'", crs = "EPSG:4326" }
"""
}


def changed_region(name: str, folder: Path, changes: Mapping[str, str], more: str = "") -> Path:
    file = Path(shutil.copytree(GRIDS / name, folder)) / "region.toml"
    text = file.read_text(encoding="utf-8")
    for old, new in changes.items():
        if old not in text:
            raise ValueError(f"{name} has no {old!r}")
        text = text.replace(old, new)
    file.write_text(text + more, encoding="utf-8")
    return folder


def run_region(region: Path, data: Path, store: Path, *options: object) -> xr.DataTree:
    command = [sys.executable, "-m", "regional_model", "run", region, "--data", data, "-o", store, *options]
    subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL)
    return regional_model.open_run(store)
