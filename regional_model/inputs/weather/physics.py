"""Sun and air, after FAO Irrigation and Drainage Paper 56 (Allen et al. 1998), whose equations are cited."""

import numpy as np

SOLAR_CONSTANT = 0.0820  # MJ m-2 min-1
LATENT_HEAT = 2.45  # MJ/kg
MOLAR_MASS_RATIO = 0.622  # of water vapour to dry air


def extraterrestrial_radiation(days: np.ndarray, latitude: float) -> np.ndarray:
    """MJ m-2, for datetime64 days and a latitude in degrees (eq. 21-25)."""
    day_of_year = (days.astype("datetime64[D]") - days.astype("datetime64[Y]")).astype(int)
    angle = 2 * np.pi * np.arange(1, 367) / 365
    phi = np.radians(latitude)
    declination = 0.409 * np.sin(angle - 1.39)
    sunset = np.arccos(np.clip(-np.tan(phi) * np.tan(declination), -1, 1))  # beyond 1: polar day or night
    exposure = sunset * np.sin(phi) * np.sin(declination) + np.cos(phi) * np.cos(declination) * np.sin(sunset)
    return (24 * 60 / np.pi * SOLAR_CONSTANT * (1 + 0.033 * np.cos(angle)) * exposure)[day_of_year]


def clear_sky_radiation(extraterrestrial: np.ndarray, elevation: float) -> np.ndarray:
    """What reaches the ground at m above the sea without clouds, in the same unit (eq. 37)."""
    return (0.75 + 2e-5 * elevation) * extraterrestrial


def saturation_pressure(temperature: np.ndarray) -> np.ndarray:
    """kPa at degC (eq. 11)."""
    return 0.6108 * np.exp(17.27 * temperature / (temperature + 237.3))


def mean_saturation_pressure(tmin: np.ndarray, tmax: np.ndarray) -> np.ndarray:
    """kPa over a day (eq. 12)."""
    return (saturation_pressure(tmin) + saturation_pressure(tmax)) / 2


def pressure_ratio(elevation: float) -> float:
    """The air's usual pressure at m above the sea, as a share of the 101.3 kPa at sea level (eq. 7)."""
    return ((293 - 0.0065 * elevation) / 293) ** 5.26


def vapour_pressure_of(specific_humidity: np.ndarray, pressure: np.ndarray | float) -> np.ndarray:
    """In the unit of `pressure`, from kg of vapour per kg of moist air."""
    return specific_humidity * pressure / (MOLAR_MASS_RATIO + (1 - MOLAR_MASS_RATIO) * specific_humidity)


def radiation_weight(temperature: np.ndarray, elevation: float) -> np.ndarray:
    """Delta / (Delta + gamma) at degC and m above the sea (eq. 7, 8 and 13)."""
    slope = 4098 * saturation_pressure(temperature) / (temperature + 237.3) ** 2
    psychrometric_constant = 0.665e-3 * 101.3 * pressure_ratio(elevation)
    return slope / (slope + psychrometric_constant)


def wind_at_two_metres(speed: np.ndarray, height: float) -> np.ndarray:
    """From the speed at `height` m over short grass (eq. 47)."""
    return speed if height == 2 else speed * 4.87 / np.log(67.8 * height - 5.42)
