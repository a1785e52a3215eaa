"""Fit PESTDRAIN to Rørrende's season of 1998-99, and write pestdrain_fitted.toml. Nothing later is read or simulated.

python -m benchmarks.validation.pestdrain_fit ../shared/data
"""

import argparse
import dataclasses
import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w
import xarray as xr
from scipy.optimize import differential_evolution

from benchmarks.files import model_file
from benchmarks.validation.drain_files import RORRENDE, RORRENDE_FITTED, rorrende_rain, rorrende_record
from regional_model.config.drain import DrainedField, read_drain_file
from regional_model.events.drain.fields import Plot, field_records
from regional_model.events.drain.run import prepare
from regional_model.events.drain.simulation import MICROGRAMS_PER_LITRE, simulate
from regional_model.inputs.sources import Sources

FIRST, LAST = "1998-10-01", "1999-03-31"
SEED, POPULATION = 1, 8  # sets for each parameter
WATER = {
    "conductivity": (0.5, 200.0),
    "drainable_porosity": (0.005, 0.1),
    "least_infiltration": (0.01, 2.0),
    "soil_capacity": (20.0, 200.0),
    "seepage_share": (0.01, 0.9),
    "leakance": (0.005, 2.0),
    "seepage_depth": (0.01, 3.0),
}
# No runoff is measured. Reservoir 1 is made too large to overflow, and so only delays the recharge.
NO_RUNOFF = {"surface_capacity": 100.0, "infiltration_per_depth": 0.0}
# No store can hold more than the 400 mm of pores above the drains.
SOLUTES = {"mixing_water": (10.0, 400.0), "slow_water": (10.0, 400.0), "fast_water": (0.1, 100.0)}

Misfit = Callable[[xr.Dataset, pd.DataFrame], np.ndarray]


def misfit(simulated: np.ndarray, measured: np.ndarray) -> np.ndarray:
    """1 - NSE, plus the square of the total's relative error, for each column."""
    squares = ((simulated - measured[:, None]) ** 2).mean(axis=0)
    return squares / measured.var() + (simulated.sum(axis=0) / measured.sum() - 1) ** 2


def flow_misfit(run: xr.Dataset, record: pd.DataFrame) -> np.ndarray:
    return misfit(run["drain_flow"].sel(time=record.index.to_numpy()).to_numpy(), record["drain_flow"].to_numpy())


def load_misfit(run: xr.Dataset, record: pd.DataFrame) -> np.ndarray:
    load = (record["drain_flow"] * record["bromide"] / MICROGRAMS_PER_LITRE).dropna()
    simulated = run["pesticide_in_drain_flow"].sel(substance="bromide", time=load.index.to_numpy())
    return misfit(simulated.to_numpy(), load.to_numpy())


def fit(
    folder: Path, held: Mapping[str, float], ranges: Mapping[str, tuple[float, float]], cost: Misfit, generations: int
) -> dict[str, float]:
    """Differential evolution on the logarithms, with a generation as the fields of one run."""
    keys, record = tomllib.loads(RORRENDE), rorrende_record(folder, FIRST, LAST)
    keys["field"] |= {name: low for name, (low, _) in ranges.items()} | dict(held)
    keys |= {"run": keys["run"] | {"end": LAST}, "outputs": {"interval": 24}}
    keys["applications"] = keys["applications"][:1] if cost is load_misfit else []  # the bromide
    with model_file("drain", keys, {"rain": rorrende_rain(folder)}) as file:
        one = prepare(settings := read_drain_file(file), Sources.beside(file, folder))

    def costs(logarithms: np.ndarray) -> np.ndarray:
        sets = [keys["field"] | dict(zip(ranges, values, strict=True)) for values in np.exp(logarithms.T)]
        plots = [Plot(str(number), DrainedField(**own), "the fit") for number, own in enumerate(sets)]
        many = dataclasses.replace(
            one,
            field_names=[plot.name for plot in plots],
            fields=field_records(plots, settings.steps, with_water=True),
            solutes=one.solutes.repeat(len(plots), axis=0),
            sprays=one.sprays * len(plots),
        )
        return cost(simulate(many), record)

    search = {"popsize": POPULATION, "maxiter": generations, "tol": 1e-3, "seed": SEED, "polish": False}
    best = differential_evolution(costs, np.log(list(ranges.values())), vectorized=True, updating="deferred", **search)
    print(f"Misfit {best.fun:.3f} after {best.nit} generations", flush=True)
    return {name: float(f"{value:.4g}") for name, value in zip(ranges, np.exp(best.x), strict=True)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    folder = parser.parse_args().data / "drain_pesticide_rorrende"
    fitted = NO_RUNOFF | fit(folder, NO_RUNOFF, WATER, flow_misfit, generations=150)
    fitted |= fit(folder, fitted, SOLUTES, load_misfit, generations=60)
    text = "# Rørrende, fitted to 1998-99 by pestdrain_fit.py.\n" + tomli_w.dumps({"field": fitted})
    RORRENDE_FITTED.write_text(text, encoding="utf-8")
    print(text)


if __name__ == "__main__":
    main()
