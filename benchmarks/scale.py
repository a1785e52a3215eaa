"""How time and memory grow with workers, cells and years, on synthetic regions with rivers."""

import argparse
import logging
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.continent import project
from benchmarks.meter import Cost, measure, time_command
from regional_model.store.grid import open_grid
from regional_model.store.location import Location

WALLONIA, REACH_AREA = 16_904, 200  # cells, and km2
SIZES = {  # cells and years
    "cells": ((WALLONIA, 1), (10 * WALLONIA, 1)),
    "years": ((1000, 25), (1000, 250)),
}
PYTHON = sys.executable
# Each in a process of its own, whose memory is measured.
INIT = "import regional_model, sys; regional_model.init(sys.argv[1], cells=int(sys.argv[2]), years=int(sys.argv[3]))"


def make_region(folder: Path, cells: int, years: int) -> Path:
    subprocess.run([PYTHON, "-c", INIT, folder, str(cells), str(years)], check=True)
    text = (folder / "region.toml").read_text().replace("spin_up_years = 10", "spin_up_years = 0")
    (folder / "region.toml").write_text(f"{text}\n[rivers]\nsub_basin_area = {REACH_AREA}\n")
    return folder


def measure_size(folder: Path, cells: int, years: int) -> dict[str, Cost]:
    """`route` is the second stage alone, with a copy of the store."""
    grid, run = folder / "grid.zarr", folder / "run.zarr"
    costs = {"build": measure("build", make_region(folder / "region", cells, years), "-o", grid)}
    costs["run"] = time_command("run", run, grid, "--workers", 2)
    costs["route"] = measure("route", run, "-o", folder / "routed.zarr")
    unit_years = costs["run"].unit_years
    print(f"{cells:,} cells, {years} years, {unit_years:,.0f} unit-years:", flush=True)
    for name, cost in costs.items():
        print(
            f"  {name:<6}{cost.elapsed:>6.0f} s, {1e6 * cost.elapsed / unit_years:>6.1f} µs elapsed and "
            f"{1e6 * cost.cpu / unit_years:>6.1f} of CPU per unit-year, {cost.megabytes:>6,.0f} MB",
            flush=True,
        )
    return costs


def compare_workers(grid: Path, together: float) -> None:
    """A run that took two workers so many seconds, as two processes that share nothing, with half of the cells each."""
    cells = open_grid(Location.of(grid)).cells
    ids, units = cells["cell"].to_numpy(), cells["unit_count"].to_numpy().cumsum()
    middle = int((units < units[-1] / 2).sum())
    halves = [",".join(map(str, half)) for half in (ids[:middle], ids[middle:])]
    start = time.monotonic()
    with ThreadPoolExecutor() as threads:
        alone = [[PYTHON, "-m", "benchmarks.alone", grid, grid.with_name(f"{n}.zarr"), halves[n]] for n in (0, 1)]
        list(threads.map(lambda command: subprocess.run(command, check=True), alone))
    apart = time.monotonic() - start
    print(f"Two workers took {together:.0f} s and two independent processes {apart:.0f} s: {apart / together:.0%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", default=["years", "cells"], help="years has the workers and the continent too"
    )
    logging.disable(logging.WARNING)
    for part in parser.parse_args().parts:
        with tempfile.TemporaryDirectory() as scratch:
            measure_size(Path(scratch) / "small", *SIZES[part][0])
            costs = measure_size(large := Path(scratch) / "large", *SIZES[part][1])
            if part == "years":
                compare_workers(large / "grid.zarr", (run := costs["run"]).elapsed)
                project(large / "grid.zarr", large / "run.zarr", run.cpu / run.unit_years, costs["route"].cpu)


if __name__ == "__main__":
    main()
