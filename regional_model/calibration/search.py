"""CMA-ES (Hansen 2016) within bounds, which gives the same trials for the same seed and misfits."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from cmaes import CMA

from regional_model.config.nesting import Key

Values = dict[Key, float]
FIRST_SPREAD = 0.2  # of the way between the bounds
DIGITS = 4  # so that the fitted file holds exactly what was tried


def search(
    bounds: Mapping[Key, Sequence[float]],
    start: Values,
    misfits: Callable[[list[Values]], list[float]],
    trials: int,
    seed: int,
    population: int | None,
) -> tuple[Values, float]:
    """The best of at most `trials`, and its misfit. The first is `start`, brought within the bounds."""
    low, high = np.array(list(bounds.values()), float).T
    is_log = (low > 0) & (high >= 10 * low)

    def scaled(values: np.ndarray) -> np.ndarray:
        return np.where(is_log, np.log(np.where(is_log, values, 1.0)), values)

    def values_at(point: np.ndarray) -> Values:
        even = scaled(low) + point[: len(low)] * (scaled(high) - scaled(low))
        rounded = [float(f"{value:.{DIGITS}g}") for value in np.where(is_log, np.exp(even * is_log), even)]
        return dict(zip(bounds, np.clip(rounded, low, high).tolist(), strict=True))

    first = np.clip([start[key] for key in bounds], low, high)
    mean = (scaled(first) - scaled(low)) / (scaled(high) - scaled(low))
    mean = np.append(mean, [0.5] * (len(mean) == 1))  # the method needs two dimensions
    optimiser = CMA(mean, FIRST_SPREAD, np.tile([0.0, 1.0], (len(mean), 1)), seed=seed, population_size=population)
    best = dict(zip(bounds, first.tolist(), strict=True))
    (least,), left = misfits([best]), trials - 1
    while left > 0 and not optimiser.should_stop():
        points = [optimiser.ask() for _ in range(optimiser.population_size)]
        tried = [values_at(point) for point in points[:left]]
        found = misfits(tried)
        if min(found) < least:
            least, best = min(found), tried[int(np.argmin(found))]
        if (left := left - len(points)) > 0:
            optimiser.tell(list(zip(points, found, strict=True)))
    return best, least
