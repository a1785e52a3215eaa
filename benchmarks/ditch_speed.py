"""A year of the synthetic vineyard, and of the same valley made four times as long."""

import runpy
import shutil
import tempfile
from pathlib import Path

from benchmarks.files import PIPELINES
from benchmarks.meter import measure

FIELDS = (20, 100, 400)  # the first run only makes sure that the kernels are compiled


def main() -> None:
    write_landscape = runpy.run_path(str(PIPELINES / "vineyard/make_catchment.py"))["write_landscape"]
    with tempfile.TemporaryDirectory() as scratch:
        maps = shutil.copytree(PIPELINES / "vineyard", Path(scratch) / "vineyard")
        for fields in FIELDS:
            write_landscape(maps / "landscape.gpkg", fields // 10)
            cost = measure("ditches", PIPELINES / "vineyard.toml", "--data", scratch, "-o", f"{scratch}/{fields}.zarr")
            if fields != FIELDS[0]:
                each = f"{cost.cpu / fields:.2f} for each, in {cost.megabytes:,.0f} MB"
                print(f"Ditches, a year of {fields} fields: {cost.cpu:.0f} CPU-seconds, {each}")


if __name__ == "__main__":
    main()
