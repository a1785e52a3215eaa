"""Pesticides in the second stage: what the land sends, how they decay, and how often they pass the limit."""

import numpy as np
import xarray as xr

from regional_model.inputs.durations import DAYS_PER_YEAR
from regional_model.kernels.variables.pesticides import LIMIT
from regional_model.waters.stores import mix

Q10 = 2.58  # as in the soil
OF_SUBSTANCES = {
    "pesticide": ("ug l-1", "pesticide, dissolved or on particles"),
    "days_above_limit": ("d yr-1", f"days on which it has over {LIMIT} µg/l"),
    "pesticide_load": ("kg", "load of pesticide"),
}


def load_of(land: xr.Dataset, *names: str) -> np.ndarray:
    """kg by day and substance, in these results of one zone. A run without substances has no columns."""
    if "substance" not in land.dims:
        return np.zeros((land.sizes["time"], 0))
    return 1e-7 * float(land["area"]) * np.sum([land[name].to_numpy() for name in names], axis=0)


def decay_rates(land: xr.Dataset, place: str, temperature: np.ndarray | None = None) -> np.ndarray:
    """1/d by day and substance in the soil, subsoil or water; at 20 degC unless a temperature is given."""
    rates = land[f"{place}_decay"].to_numpy() if "substance" in land.dims else np.zeros(0)
    warmth = np.ones(land.sizes["time"]) if temperature is None else Q10 ** ((temperature - 20) / 10)
    return warmth[:, None] * rates


def mix_pesticides(
    load: np.ndarray, staying: np.ndarray, leaving: np.ndarray, rates: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """What is held, leaves and decays in a well-mixed store that begins clean. The volumes are by day."""
    held, left, decayed = np.zeros((len(load) + 1, load.shape[1])), np.zeros_like(load), np.zeros_like(load)
    for index in range(load.shape[1]):
        own = np.s_[:, index : index + 1]
        held[own], left[own], decayed[own] = mix(load[own], staying, leaving, staying * np.expm1(rates[:, index]))
    return held, left, decayed


def pesticide_results(mass: np.ndarray, water: np.ndarray) -> dict[str, np.ndarray]:
    """From kg and m3 by day; nothing without substances."""
    concentration = 1e6 * mass / water[:, None]
    days = np.where(np.isnan(concentration).all(axis=0), np.nan, DAYS_PER_YEAR * (concentration > LIMIT).mean(axis=0))
    return {"pesticide": concentration, "days_above_limit": days} if mass.shape[1] else {}
