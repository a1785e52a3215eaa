"""From a file's substances and applications to their fate on the leaves."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from regional_model.config.canopy import CanopyFile, CanopyProcesses
from regional_model.config.pesticides import Substance
from regional_model.events.budgets import term_attributes
from regional_model.events.canopy.weather import air_column
from regional_model.farming.substances import resolve_substances
from regional_model.inputs.durations import SECONDS_PER_DAY
from regional_model.inputs.sources import Sources
from regional_model.kernels.canopy.deposit import run_deposit
from regional_model.kernels.canopy.variables import DEPOSIT_RESULTS, DEPOSIT_STEP, SPRAY, Compound
from regional_model.standalone import opening_term

OF_LEAVES = {"like", "foliar_half_life", *Compound._fields}  # the keys of a substance that this model honours


def choose_substances(settings: CanopyFile, sources: Sources) -> dict[str, Substance]:
    """Those that are applied, in the file's order. What cannot be honoured of them is recorded."""
    named = {f"applications.{index}.substance": one.substance for index, one in enumerate(settings.applications)}
    known = resolve_substances(settings.substances, named, sources.config_file)
    applied = {name: known[name] for name in named.values()}
    unused = [key for key in Substance.model_fields if key not in OF_LEAVES]
    if applied:
        sources.assume(f"What reaches the soil is not followed, so these play no part: {', '.join(unused)}.")
    for name, substance in applied.items():
        if substance.metabolites:
            sources.assume(f"On leaves, {name} forms no {' or '.join(substance.metabolites)}.")
        if substance.vapour_pressure == 0:
            sources.assume(f"No vapour_pressure is known for {name}, so it does not volatilise.")
    for name in sorted(settings.substances.keys() - known.keys() - {one.like for one in settings.substances.values()}):
        sources.assume(f"The substance {name} is described but never applied.")
    return applied


def list_sprays(
    settings: CanopyFile, weather: xr.Dataset, steps: np.ndarray, sources: Sources
) -> dict[str, np.ndarray]:
    """By substance, in the order of time. `steps` lack the opening one."""
    start, length = pd.Timestamp(weather["time"].to_numpy()[0]), len(steps) * weather.step
    sprays: dict[str, list[tuple[float, ...]]] = {}
    for index, one in enumerate(settings.applications):
        if not 0 <= (seconds := one.seconds_after(start)) < length:
            period = f"from {start} until before {start + pd.Timedelta(seconds=length)}"
            raise sources.error(f"applications.{index}.time", f"is {one.time}; expected one in the weather, {period}")
        leaves = steps["leaf_area_index"][int(seconds // weather.step)]
        caught = -math.expm1(-one.extinction * leaves) if one.interception is None else one.interception
        sprays.setdefault(one.substance, []).append((seconds, one.dose, one.drift, caught))
    return {name: np.array(sorted(rows), SPRAY) for name, rows in sprays.items()}


def simulate_deposits(
    substances: Mapping[str, Substance],
    sprays: Mapping[str, np.ndarray],
    processes: CanopyProcesses,
    weather: xr.Dataset,
    steps: np.ndarray,
) -> xr.Dataset:
    """Results by `time` and `substance`. `steps` are simulated, and lack the opening one."""
    fates = np.zeros((len(substances), len(steps)), DEPOSIT_STEP)
    for fate, (name, substance) in zip(fates, substances.items(), strict=True):
        fate["air_concentration"] = weather.get(air_column(name).name, 0.0)
        run_deposit(steps, float(weather.step), _compound(substance, processes), sprays[name], fate)
    results = xr.Dataset(coords={"substance": list(substances)})
    for one in DEPOSIT_RESULTS:
        results[one.name] = ("time", "substance"), fates[one.name].T.copy(), term_attributes(one, "pesticide")
    opening = opening_term("pesticide", "g ha-1", "deposit before the first step")
    return results.assign(initial_pesticide=("substance", np.zeros(len(substances)), opening))


def _compound(substance: Substance, processes: CanopyProcesses) -> Compound:
    return Compound(
        vapour_pressure=substance.vapour_pressure,
        vaporisation_enthalpy=substance.vaporisation_enthalpy,
        molar_mass=substance.molar_mass,
        air_diffusivity=substance.air_diffusivity,
        penetration=substance.penetration / SECONDS_PER_DAY,
        degradation=math.log(2) / (substance.foliar_half_life * SECONDS_PER_DAY),
        instant_loss=substance.instant_loss,
        wash_off=substance.wash_off,
        layer_thickness=1e-3 * processes.layer_thickness if processes.pesticide_layer == "B" else 0.0,
        at_air_temperature=processes.deposit_temperature == "air",
    )
