"""What stations and grids have in common: numbered points that each hold daily series."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np


class Network(Protocol):
    """The points that hold one variable, or tmin and tmax, which always come from the same point."""

    names: Sequence[str]
    span: tuple[np.datetime64, np.datetime64]  # first and last day
    of_cell: np.ndarray  # the point that serves each cell

    def read(self, points: Sequence[int], days: np.ndarray) -> np.ndarray:
        """Values in our units by (point, variable, day); NaN in a gap."""

    def neighbours(self, point: int) -> list[int]:
        """The points that may fill a gap at `point`, nearest first."""

    def place(self, name: str, point: int, day: np.datetime64) -> str:
        """The file and the place in it, for a message."""

    def latitude(self, point: int) -> float: ...

    def elevation(self, point: int) -> float:
        """m; NaN if unknown."""


def on_days(dates: np.ndarray, values: np.ndarray, days: np.ndarray) -> np.ndarray:
    """`values`, whose last axis has `dates`, on the consecutive `days`; NaN where there is none."""
    result = np.full((*values.shape[:-1], len(days)), np.nan)
    inside = (dates >= days[0]) & (dates <= days[-1])
    result[..., (dates[inside] - days[0]).astype(int)] = values[..., inside]
    return result
