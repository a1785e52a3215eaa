"""The temperatures of a lake's two layers, and of its tributaries."""

import numpy as np
import scipy  # which loads its slow parts only when they are used

from regional_model.inputs.durations import DAYS_PER_YEAR
from regional_model.inputs.lake_shapes import Shape
from regional_model.kernels.lake.water import follow_deep_temperature

SEASONAL_NORM = (-8, -2, 0, 2, 8, 20, 8, 2, 0, -2, -8, -20)  # K, from January
DEEP_SHARE = 0.51  # of the mean surface temperature
# The least share of the surface's changes that reaches the deep, and where and how fast it falls with ln(mean depth).
DEEP_RESPONSE = {"natural": (0.10, 2.0, 1.8), "reservoir": (0.49, 1.7, 2.0)}


def daily_temperatures(
    air: np.ndarray, radiation: np.ndarray, shape: Shape, latitude: float, altitude: float, kind: str
) -> tuple[np.ndarray, np.ndarray]:
    """degC at the surface and in the deep, from degC and W/m2 (Prats and Danis 2019, fitted to French lakes)."""
    area, volume, max_depth = shape.areas[-1], shape.volumes[-1], shape.heights[-1]
    mean = 39.9 - 0.484 * abs(latitude) - 0.00452 * altitude - 0.167 * np.log(area)
    pace = min(np.exp(0.52 - 0.0003 * altitude) * area**0.25 * volume**-0.36, 1.0)
    whole_years = air[: int(len(air) // DAYS_PER_YEAR * DAYS_PER_YEAR) or None]
    warmth = (1.058 - 0.001 * max_depth) * _smoothed(air - whole_years.mean(), pace)
    surface = np.maximum(mean + warmth + (0.00112 - 3.62e-6 * altitude) * radiation, 0.0)
    least, middle, steepness = DEEP_RESPONSE[kind]
    response = least + (1 - least) / (1 + np.exp(steepness * (np.log(volume / area) - middle)))
    return surface, _deep(surface, DEEP_SHARE * mean + response * _smoothed(surface, 1.0 if response > 0.95 else 0.13))


def usual_radiation(extraterrestrial: np.ndarray) -> np.ndarray:
    """W/m2 under a usual sky, from MJ/m2 above the atmosphere; enough for its small term in the temperature."""
    return 0.47 * extraterrestrial / 0.0864


def mean_temperature(latitude: float, altitude: float, continentality: float) -> float:
    """degC of the surface over a year, from m and km to the sea (Ottosson and Abrahamsson 1998)."""
    polewards = (750 / (90 - abs(latitude) ** 0.85)) ** 1.29
    return 44 - polewards - 0.1 * max(altitude, 0) ** 0.5 - 0.25 * (continentality**0.9 + 500) ** 0.52


def monthly_temperatures(mean: float, shape: Shape) -> tuple[np.ndarray, np.ndarray]:
    """The same authors' twelve months, from midwinter, after ten years of settling."""
    volume, mean_depth = shape.volumes[-1], shape.volumes[-1] / shape.areas[-1]
    lag = max(mean * (volume / 1e6) ** 0.1 / 6, 1.0)  # months; less would overshoot
    unfrozen = mean + _smoothed(np.tile(SEASONAL_NORM, 11).astype(float), 1 / lag)
    damping = 0.5 / (1.1 / (mean_depth + 0.1) + 0.2)
    surface = np.maximum(unfrozen, 0.0)
    return surface[-12:], _deep(surface, DEEP_SHARE * mean + _smoothed(unfrozen, mean**-0.5) / damping)[-12:]


def stream_temperature(air: np.ndarray, altitude: float) -> np.ndarray:
    """degC (Mohseni et al. 1998, with the French values of Roubeix et al. 2018, §5.6)."""
    return 3.512 + (20.86 - 3.512) / (1 + np.exp(0.1968 * (12.71 - 0.0045 * altitude - air)))


def _smoothed(series: np.ndarray, pace: float) -> np.ndarray:
    return scipy.signal.lfilter([pace], [1, pace - 1], series, zi=[(1 - pace) * series[0]])[0]


def _deep(surface: np.ndarray, provisional: np.ndarray) -> np.ndarray:
    deep = np.empty_like(surface)
    follow_deep_temperature(surface, provisional, deep)
    return deep
