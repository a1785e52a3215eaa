"""What each substance adds to the CPU time of a regional run."""

import logging
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.meter import time_command
from benchmarks.speed import build_grid
from regional_model.engine.tiles import compile_kernels

CELLS, COUNTS = 500, (0, 1, 4)
ROUNDS = 3  # of all counts in turn, since a shared machine's speed drifts
# The dearest kind: on all farmland, volatile, and with a Freundlich isotherm.
USE = """
[substances.herbicide_{number}]
like = "metolachlor"
freundlich = 0.9
[pesticides.herbicide_{number}]
dose = 1000
land_uses = ["cropland", "grassland"]
date = "04-15"
"""


def main() -> None:
    logging.disable(logging.WARNING)
    compile_kernels()
    with tempfile.TemporaryDirectory() as scratch:
        grid, cpu, megabytes = build_grid(Path(scratch), CELLS), np.zeros((ROUNDS, len(COUNTS))), {}
        for turn, place in np.ndindex(cpu.shape):
            file = Path(scratch) / f"{turn}_{place}.toml"
            file.write_text("".join(USE.format(number=n) for n in range(COUNTS[place])))
            cost = time_command("run", file.with_suffix(".zarr"), grid, "--scenario", file)
            cpu[turn, place], megabytes[place] = cost.cpu, cost.megabytes
    for place, count in enumerate(COUNTS):
        line = f"{count} substances: {np.median(cpu[:, place]):.0f} CPU-seconds and {megabytes[place]:,.0f} MB"
        if count:
            added = (cpu[:, place] / cpu[:, 0] - 1) / count
            line += f", {np.median(added):.0%} more for each ({added.min():.0%} to {added.max():.0%})"
        print(line)


if __name__ == "__main__":
    main()
