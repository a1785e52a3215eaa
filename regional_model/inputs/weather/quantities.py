"""The weather variables that users may give: our unit, other units, and what values are plausible."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from regional_model.errors import InputError
from regional_model.inputs import units
from regional_model.inputs.weather.physics import extraterrestrial_radiation


@dataclass(frozen=True)
class Quantity:
    unit: str
    low: float
    high: float
    equivalents: tuple[str, ...] = ()  # units of other dimensions in which a day's value is the same number
    slack: float = 0.0  # how far beyond its range rounding, a sensor or a climate model may take it


_WATER = ("mm/day", "kg/m**2", "kg/m**2/day")
QUANTITIES = {
    "precipitation": Quantity("mm", 0, 1000, _WATER, slack=0.1),
    "tmean": Quantity("degC", -70, 50),
    "tmin": Quantity("degC", -75, 45),
    "tmax": Quantity("degC", -65, 60),
    "radiation": Quantity("MJ m-2", 0, 50, ("MJ/m**2/day",), slack=0.01),
    "relative_humidity": Quantity("1", 0, 1, slack=0.05),
    "vapour_pressure": Quantity("kPa", 0, 6),
    "dew_point": Quantity("degC", -80, 36),
    "specific_humidity": Quantity("kg kg-1", 0, 0.04),
    "pressure": Quantity("kPa", 30, 110),
    "wind_speed": Quantity("m s-1", 0, 50),
    "pet": Quantity("mm", 0, 25, _WATER, slack=0.5),
}


def converter(name: str, unit: str) -> Callable[[np.ndarray], np.ndarray]:
    """The function from `unit` to our unit of a variable."""
    if unit == QUANTITIES[name].unit:
        return lambda values: values
    return functools.partial(units.convert, unit=unit, target=_target(name, unit))


def is_rate(name: str, unit: str) -> bool:
    """Whether a sum is given per time, as in W m-2. `converter` then gives what a whole day of it would bring."""
    return unit != QUANTITIES[name].unit and _target(name, unit).endswith("/day")


def _target(name: str, unit: str) -> str:
    """The one of our units for a variable that has the dimension of `unit`."""
    ours = QUANTITIES[name]
    try:
        given = units.quantity(unit)
    except ValueError:
        raise ValueError(f"unit {unit!r} is not understood; expected one such as {ours.unit!r}") from None
    for target in (ours.unit, *ours.equivalents):
        if given.is_compatible_with(units.quantity(target)):
            return target
    raise ValueError(f"unit {unit!r} is no unit of {name}; expected one such as {ours.unit!r}")


def check_series(
    name: str, days: np.ndarray, values: np.ndarray, latitude: float, place: Callable[[np.datetime64], str]
) -> None:
    """Refuse a series, in our unit, that cannot be weather. NaN is a gap and passes. `place` locates a day."""
    quantity = QUANTITIES[name]
    unit = "" if quantity.unit == "1" else f" {quantity.unit}"
    high = np.full(len(days), float(quantity.high))
    if name == "radiation":
        top_of_atmosphere = extraterrestrial_radiation(days, latitude)
        high = np.minimum(high, top_of_atmosphere + 3)  # twilight and the sensor's offset count in polar winter
    slack = quantity.slack + 1e-9
    wrong = (values < quantity.low - slack) | (values > high + slack)
    if wrong.any():
        day = wrong.argmax()
        raise InputError(
            f"{place(days[day])}, {days[day]}: {name} = {values[day]:.6g}{unit}, "
            f"expected {quantity.low:g} to {round(high[day], 1):g}; "
            f"check weather.{name}.unit, or set weather.nodata if this value marks a gap"
        )

    # A unit that makes values too small leaves each day plausible, but not a season of them.
    known = ~np.isnan(values)
    if np.count_nonzero(values[known]) < 60:
        return
    least_peak = {"precipitation": 0.5, "pet": 0.05, "relative_humidity": 0.05}.get(name, -np.inf)
    if name == "radiation":
        least_peak = 0.15 * top_of_atmosphere[known].max()
    if (peak := values[known].max()) < least_peak:
        raise InputError(
            f"{place(days[0])}: {name} never exceeds {peak:.3g}{unit} from {days[0]} to {days[-1]}, "
            f"expected some days above {least_peak:.3g}; check weather.{name}.unit"
        )
