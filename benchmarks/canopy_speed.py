"""What the canopy model costs: its kernels, and its Python function with reading and checks."""

import logging
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import regional_model
from benchmarks.files import PIPELINES
from regional_model.config.canopy import read_canopy_file
from regional_model.events.canopy.microclimate import describe_stand, prepare_steps
from regional_model.events.canopy.pesticides import choose_substances, list_sprays, simulate_deposits
from regional_model.events.canopy.weather import read_weather
from regional_model.inputs.sources import Sources
from regional_model.kernels.canopy.microclimate import run_microclimate
from regional_model.kernels.canopy.soil import HEAT_LAYERS
from regional_model.kernels.canopy.variables import HEAT_LAYER

GRIGNON = PIPELINES / "grignon.toml"
REPEATS = 15  # of its six days, with more rain, so that the crop goes on transpiring


def cpu_seconds(work: Callable[[], object]) -> float:
    """The median of five, after one that compiles."""
    work()
    clock = [time.process_time()]
    for _ in range(5):
        work()
        clock.append(time.process_time())
    return statistics.median(np.diff(clock))


def main() -> None:
    logging.disable(logging.WARNING)
    days = pd.read_csv(PIPELINES / "grignon/weather.csv", comment="#")
    season = pd.concat([days.assign(precipitation=3 * days["precipitation"])] * REPEATS)
    season["time"] = pd.date_range(days["time"][0], periods=len(season), freq="30min")
    with tempfile.TemporaryDirectory() as scratch:
        (folder := Path(scratch, "grignon")).mkdir()
        season.to_csv(folder / "weather.csv", index=False)
        whole = cpu_seconds(lambda: regional_model.canopy(GRIGNON, data=scratch))
        settings, sources = read_canopy_file(GRIGNON), Sources.beside(GRIGNON, scratch)
        substances = choose_substances(settings, sources)
        weather = read_weather(settings, substances, sources)
    stand, steps = describe_stand(settings, weather), prepare_steps(settings, weather, sources)
    sprays = list_sprays(settings, weather, steps[1:], sources)
    energy = cpu_seconds(lambda: run_microclimate(steps, stand, np.zeros(HEAT_LAYERS, HEAT_LAYER)))
    deposit = cpu_seconds(lambda: simulate_deposits(substances, sprays, settings.processes, weather, steps[1:]))
    count = len(season) / 48
    print(
        f"Canopy, {count:.0f} days of half-hours, in days per CPU-second: energy balance {count / energy:,.0f}, "
        f"a substance {count / deposit:,.0f}, the whole function {count / whole:,.0f}"
    )


if __name__ == "__main__":
    main()
