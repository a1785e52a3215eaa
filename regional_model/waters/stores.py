"""Linear and well-mixed stores, whose storage series begin with the opening value."""

import numpy as np
import xarray as xr

from regional_model.kernels.aquifer import drain_store, mix_store


def settling_days(spin_up_days: int) -> int:
    """Stores begin in balance with the mean of this many first days, so a later end does not change their start."""
    return min(max(spin_up_days, 365), 3653)


def first_years(land: xr.Dataset) -> slice:
    return slice(land.attrs["settling_days"])


def drain(
    recharge: np.ndarray, share: float, time: float, opening: float, lifted: np.ndarray, pumping: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """What is stored, is owed, flows out and is pumped."""
    days = len(recharge)
    found = np.full(days + 1, opening), np.zeros(days + 1), np.empty(days), np.empty(days)
    drain_store(recharge, float(share), lifted, float(pumping), float(time), *found)
    return found


def mix(
    load: np.ndarray, staying: np.ndarray, leaving: np.ndarray, cleared: np.ndarray, opening: np.ndarray | float = 0.0
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The mass that is held, that leaves and that is lost, by day and part, from three volumes by day."""
    held = np.zeros((len(load) + 1, load.shape[1])) + opening
    mix_store(*map(np.ascontiguousarray, (load, staying, leaving, cleared)), held)
    gone, volume = held[:-1] + load - held[1:], leaving + cleared
    left = gone * np.divide(leaving, volume, out=np.zeros(len(volume)), where=volume > 0)[:, None]
    return held, left, gone - left
