"""What is said of each variable."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from regional_model.kernels.processor import VECTORS_IN_FLIGHT, vector_length

LANES = VECTORS_IN_FLIGHT * vector_length()  # units that advance together; more would only crowd the cache
LAYERS = 10  # of every soil
TOPSOIL = 300.0  # mm
MONTHS = 12
SMOOTHING_DAYS = 5  # of the bare soil's temperature (eq. 3-77)
WATER_TABLE_DAYS = 30  # of the balance that moves the shallow water table (eq. 3-35)
PARTICLES = 5  # classes of eroded sediment

DIMENSIONS = {"layer": LAYERS, "month": MONTHS, "smoothing_day": SMOOTHING_DAYS, "water_table_day": WATER_TABLE_DAYS}
DIMENSIONS |= {"particle": PARTICLES}

Budget = Literal["water", "nitrogen", "phosphorus", "pesticide"]
Role = Literal["input", "output", "storage"]
BUDGETS: tuple[Budget, ...] = ("water", "nitrogen", "phosphorus")  # that every run has
Source = Literal["cropland", "grassland", "forest", "towns", "households", "other"]
SOURCES: tuple[Source, ...] = get_args(Source)


@dataclass(frozen=True)
class Variable:
    name: str
    unit: str
    description: str
    dimension: str | None = None  # besides the lane
    low: float = 0.0
    high: float = math.inf
    default: float | None = None
    budget: Budget | None = None
    role: Role | None = None
    over_time: Literal["sum", "mean", "end"] = "sum"  # how a result covers a period of several days

    @property
    def size(self) -> int:
        """Values per unit."""
        return DIMENSIONS[self.dimension] if self.dimension else 1


def by_layer(name: str, unit: str, description: str, low: float = 0.0) -> Variable:
    return Variable(name, unit, description, "layer", low)


def signed(name: str, unit: str, description: str, dimension: str | None = None) -> Variable:
    return Variable(name, unit, description, dimension, -math.inf)


def term(unit: str, role: Role, name: str, description: str) -> Variable:
    """Of a sub-daily model's budget."""
    return Variable(name, unit, description, role=role, over_time="end" if role == "storage" else "sum")
