"""The series of the points that serve cells: checked, and with their gaps filled or refused."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from regional_model.config.weather import HUMIDITIES, Weather
from regional_model.errors import InputError
from regional_model.inputs.sources import Sources
from regional_model.inputs.weather.network import Network
from regional_model.inputs.weather.quantities import QUANTITIES, check_series

CAN_BE_ESTIMATED = ("radiation", "wind_speed", *HUMIDITIES)


def temperature_offset(config: Weather, rise: np.ndarray) -> np.ndarray:
    """K to add for a place that lies `rise` m above the station."""
    return config.temperature_gradient * rise / 1000 if config.temperature_gradient else np.zeros_like(rise)


def precipitation_factor(config: Weather, rise: np.ndarray) -> np.ndarray:
    """Exponential, so that it stays positive and going up and down again changes nothing."""
    return np.exp(config.precipitation_gradient * rise / 1000) if config.precipitation_gradient else np.ones_like(rise)


def read_checked(network: Network, days: np.ndarray, config: Weather, sources: Sources) -> dict[int, np.ndarray]:
    """By point that serves a cell, its values by (variable, day). NaN is left only where it can be estimated."""
    points = np.unique(network.of_cell).tolist()
    series = dict(zip(points, network.read(points, days), strict=True))
    if config.swap_crossed and (swapped := sum(_swap_crossed(values) for values in series.values())):
        sources.assume(
            f"tmin and tmax are exchanged where tmin is higher: {swapped} of {len(points) * len(days)} days."
        )
    for point, values in series.items():
        _check(network, point, days, values)
    with_gaps = [point for point, values in series.items() if np.isnan(values).any()]
    what = " and ".join(network.names)

    if with_gaps and config.fill_gaps:
        filled = _fill(network, with_gaps, series, days, config)
        if filled:
            sources.assume(
                f"Gaps in {what} are filled from the nearest station or pixel with a value: {filled} of "
                f"{len(points) * len(days)} days, at {len(with_gaps)} of {len(points)} places."
            )
    left = sum(np.isnan(series[point]).any(axis=0).sum() for point in with_gaps)
    if left and config.fill_gaps and network.names[0] in CAN_BE_ESTIMATED:
        sources.assume(
            f"Gaps in {what} that no neighbour fills are estimated: {left} of {len(points) * len(days)} days."
        )
    elif left:
        raise _gap_error(network, next(p for p in with_gaps if np.isnan(series[p]).any()), series, days, config)

    for index, name in enumerate(network.names):
        low, high = QUANTITIES[name].low, QUANTITIES[name].high
        if beyond := sum(((values[index] < low) | (values[index] > high)).sum() for values in series.values()):
            sources.assume(
                f"{beyond} values of {name} just outside the range {low:g} to {high:g} are set to its limit."
            )
            for values in series.values():
                np.clip(values[index], low, high, out=values[index])
    return series


def _swap_crossed(values: np.ndarray) -> int:
    """Put tmin and tmax in order, in place, and count the days. If most are crossed, so are the files."""
    if len(values) != 2 or (crossed := values[0] > values[1]).sum() > (values[0] <= values[1]).sum():
        return 0
    values[:, crossed] = values[::-1, crossed]
    return int(crossed.sum())


def _check(network: Network, point: int, days: np.ndarray, values: np.ndarray) -> None:
    for name, daily in zip(network.names, values, strict=True):
        check_series(name, days, daily, network.latitude(point), partial(network.place, name, point))
    if len(values) == 2 and (crossed := values[0] > values[1]).any():
        day = crossed.argmax()
        raise InputError(
            f"{network.place('tmin', point, days[day])}, {days[day]}: tmin = {values[0, day]:.6g} degC, "
            f"expected at most tmax = {values[1, day]:.6g} degC ({crossed.sum()} of {len(days)} days); "
            "weather.swap_crossed = true exchanges them if such days are the fewer"
        )


def _fill(
    network: Network, points: Sequence[int], series: dict[int, np.ndarray], days: np.ndarray, config: Weather
) -> int:
    """Fill gaps in place, with measured values only, and count the days filled."""
    neighbours = {point: network.neighbours(point) for point in points}
    wanted = sorted({other for others in neighbours.values() for other in others})
    if not wanted:
        return 0
    donors = dict(zip(wanted, network.read(wanted, days), strict=True))
    if config.swap_crossed:
        for values in donors.values():
            _swap_crossed(values)
    filled = 0
    for point in points:
        gap = np.isnan(series[point]).any(axis=0)
        for other in neighbours[point]:
            if not gap.any():
                break
            if (taken := gap & ~np.isnan(donors[other]).any(axis=0)).any():
                values = donors[other][:, taken]
                _check(network, other, days[taken], values)
                rise = np.array(network.elevation(point) - network.elevation(other))
                if network.names[0] == "precipitation":
                    values = values * precipitation_factor(config, rise)
                elif network.names[0] in ("tmean", "tmin"):
                    values = values + temperature_offset(config, rise)
                series[point][:, taken] = values
                gap &= ~taken
                filled += int(taken.sum())
    return filled


def _gap_error(
    network: Network, point: int, series: dict[int, np.ndarray], days: np.ndarray, config: Weather
) -> InputError:
    gaps = np.isnan(series[point])
    day = gaps.any(axis=0).argmax()
    name = network.names[gaps[:, day].argmax()]
    if gaps.all() and not config.stations and network.neighbours(point):
        remedy = "no pixel nearby has one either" if config.fill_gaps else "weather.fill_gaps = true takes the nearest"
        return InputError(
            f"{network.place(name, point, days[day])}: {name} is missing on all days from {days[0]} to {days[-1]}, "
            f"as over the sea or outside the files' period; expected a pixel with values: {remedy}"
        )
    remedy = "no neighbour has a value either; add it" if config.fill_gaps else "add it, set weather.fill_gaps = true"
    return InputError(
        f"{network.place(name, point, days[day])}, {days[day]}: {name} is missing "
        f"({gaps.any(axis=0).sum()} of the days from {days[0]} to {days[-1]}); "
        f"{remedy}, or leave the gap out with weather.start and weather.end"
    )
