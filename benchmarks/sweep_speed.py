"""What sweeps of the demo region cost, beside a single run of it."""

import logging
import tempfile
from pathlib import Path

import numpy as np

import regional_model
from benchmarks.meter import Cost, time_command
from regional_model.engine.tiles import compile_kernels

COUNTS = (10, 100)
# Only five years of their own, so that what each scenario costs besides its land weighs heavily.
SWEEP = """
region = "grid.zarr"
scenarios.less.measures.fertiliser = {{ start = 2016-01-01 }}
factors.dose = {{ key = "measures.fertiliser.n_factor", values = {doses} }}
"""


def main() -> None:
    logging.disable(logging.WARNING)
    compile_kernels()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        regional_model.build(regional_model.init(folder / "region"), folder / "grid.zarr")
        # A single run is short and a shared machine's speed drifts, so there is one before and after each sweep.
        singles, sweeps = [time_command("run", folder / "run.zarr", folder / "grid.zarr")], []
        for count in COUNTS:
            (file := folder / "sweep.toml").write_text(SWEEP.format(doses=np.linspace(0.5, 0.99, count).tolist()))
            sweeps.append(time_command("sweep", folder / f"{count}.zarr", file))
            singles.append(time_command("run", folder / f"run_{count}.zarr", folder / "grid.zarr"))
    run, times = Cost(*np.median(singles, axis=0)), ", ".join(f"{one.elapsed:.0f}" for one in singles)
    print(f"One run: {run.unit_years:,.0f} unit-years in {times} s, {run.megabytes:,.0f} MB")
    for count, sweep in zip(COUNTS, sweeps, strict=True):
        runs = sweep.unit_years / run.unit_years
        print(
            f"{count} scenarios: {sweep.unit_years:,.0f} unit-years in {sweep.elapsed:.0f} s, "
            f"{sweep.megabytes:,.0f} MB; for each unit-year {sweep.elapsed / run.elapsed / runs:.2f} times the "
            f"median run's time, and {sweep.cpu / run.cpu / runs:.2f} times its CPU time"
        )


if __name__ == "__main__":
    main()
