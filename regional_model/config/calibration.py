"""A calibration file: what to fit, within which bounds, and against what."""

import datetime
from collections.abc import Iterable, Sequence
from itertools import product
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PositiveFloat, field_validator, model_validator

from regional_model.config.base import Section
from regional_model.config.nesting import leaves

FITTED_TABLES = ("parameters", "waters")
MOST_PARAMETERS = 60


class Years(Section):
    start: datetime.date
    end: datetime.date

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start > self.end:
            raise ValueError(f"start = {self.start} is after end = {self.end}")
        return self


Period = Annotated[tuple[Years, ...], BeforeValidator(lambda given: [given] if isinstance(given, dict) else given)]


class Target(Section):
    variable: Literal["discharge", "nitrate_n", "total_p", "dissolved_p", "suspended_sediment", "head"] = Field(
        description="discharge, nitrate_n, total_p, dissolved_p, suspended_sediment or head"
    )
    score: Literal["kge", "nse", "log_nse", "bias", "correlation"] = Field(
        default="kge", description="or nse, log_nse, bias or correlation"
    )
    places: tuple[str, ...] = Field(default=(), description="by default all at which it was measured")
    weight: PositiveFloat = Field(default=1.0, description="of its mean over those places")

    @model_validator(mode="after")
    def _a_head_has_no_scale(self) -> Self:
        if self.variable == "head" and self.score != "correlation":
            raise ValueError('a head needs score = "correlation"')
        return self


class Step(Section):
    trials: int = Field(ge=2, le=1_000_000, description="at most")
    targets: tuple[Target, ...] = Field(min_length=1, description="what is to be matched")
    bounds: dict[str, Any] = Field(description="a scenario's [parameters] and [waters], with [low, high] as values")

    @field_validator("bounds")
    @classmethod
    def _pairs(cls, bounds: dict[str, Any]) -> dict[str, Any]:
        found = dict(leaves(bounds))
        for key, pair in found.items():
            is_pair = isinstance(pair, list) and len(pair) == 2 and all(type(value) in (int, float) for value in pair)
            if key[0] not in FITTED_TABLES or len(key) < 2:
                raise ValueError(f"{'.'.join(key)} is in neither of the tables {' and '.join(FITTED_TABLES)}")
            if not (is_pair and pair[0] < pair[1]):
                raise ValueError(f"{'.'.join(key)} is {pair!r}; expected [low, high], with low below high")
        if not 0 < len(found) <= MOST_PARAMETERS:
            raise ValueError(f"has {len(found)} parameters; expected 1 to {MOST_PARAMETERS}")
        return bounds


class Calibration(Section):
    region: str = Field(description="its folder or a grid store, relative to this file")
    cell_size: float | None = Field(default=None, ge=1, le=1e6, description="m, in place of the region's")
    scenario: tuple[str, ...] = Field(default=(), description="files whose settings hold, and are passed on")
    spin_up_years: int | None = Field(default=None, ge=0, le=200, description="of a trial, in place of the region's")
    fitting: Period = Field(min_length=1, description="start and end of what the search sees, or a list of such")
    scoring: Period = Field(default=(), description="the same for days on which only the result is scored")
    seed: int = Field(default=1, ge=0, lt=2**32, description="of the search")
    population: int | None = Field(default=None, ge=4, le=10_000, description="trials at once; by default 4 + 3 ln n")
    steps: tuple[Step, ...] = Field(min_length=1, description="each starts from the best of the one before")

    @model_validator(mode="after")
    def _periods_lie_apart(self) -> Self:
        for scored, fitted in product(self.scoring, self.fitting):
            if scored.start <= fitted.end and fitted.start <= scored.end:
                raise ValueError(
                    f"scoring ({spell([scored])}) overlaps fitting ({spell([fitted])}); a score counts only on days "
                    "that were not fitted"
                )
        return self


def spell(period: Iterable[Years]) -> str:
    return " and ".join(f"{years.start} to {years.end}" for years in period)


def extent(period: Sequence[Years]) -> tuple[datetime.date, datetime.date]:
    return min(years.start for years in period), max(years.end for years in period)
