"""Field-seasons per CPU-second of the drain model: La Jaillière's 152 days of hourly rain, with both herbicides."""

import logging
import time

import numpy as np
import pandas as pd

import regional_model
from benchmarks.files import PIPELINES, model_file, pipeline_keys
from benchmarks.meter import measure

TARGET = 200
VARIED = ("conductivity", "drainable_porosity", "surface_capacity", "soil_capacity", "mixing_water", "slow_water")
CASES = {"hourly": (1, 500), "daily": (24, 5000)}  # h of a result, and fields


def parameter_sets(field: dict, count: int) -> pd.DataFrame:
    """Each value from half to twice the paper's."""
    factors = 2 ** np.random.default_rng(0).uniform(-1, 1, (count, len(VARIED)))
    sets = pd.DataFrame(factors * [field[key] for key in VARIED], columns=VARIED)
    return sets.assign(name=[f"set{number}" for number in range(count)], initial_soil_deficit=0)


def main() -> None:
    logging.disable(logging.WARNING)
    regional_model.drain(PIPELINES / "la_jailliere.toml")  # compiles
    for label, (interval, count) in CASES.items():
        keys = pipeline_keys("la_jailliere") | {"field_table": "sets.csv", "outputs": {"interval": interval}}
        with model_file("drain", keys, {"sets": parameter_sets(keys["field"], count)}) as file:
            start = time.process_time()
            steps = float(regional_model.drain(file, data=PIPELINES)["steps"].mean())
            function = time.process_time() - start
            command = measure("drain", file, "--data", PIPELINES, "-o", file.with_suffix(".zarr"))
        print(
            f"Drain, {count:,} fields of {steps:,.0f} steps, {label} results: {count / function:,.0f} field-seasons "
            f"per CPU-second (target {TARGET}); {count / command.cpu:,.0f} as a command with start, store and plot, "
            f"in {command.megabytes:,.0f} MB",
            flush=True,
        )


if __name__ == "__main__":
    main()
