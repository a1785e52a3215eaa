"""What a sweep file may say."""

import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, field_validator, model_validator

from regional_model.config.base import Section
from regional_model.config.nesting import leaves

Level = Annotated[
    bool | int | float | str, BeforeValidator(lambda given: str(given) if isinstance(given, datetime.date) else given)
]
MOST_SCENARIOS = 10_000


class Demo(Section):
    cells: int = Field(default=500, ge=1, le=1_000_000, description="about how many the synthetic region has")
    years: int = Field(default=30, ge=1, le=250, description="of weather, from 1991 on")


class Overrides(Section):
    """Besides `files`, any tables of a scenario file, which win over those."""

    model_config = ConfigDict(extra="allow")

    files: tuple[str, ...] = Field(default=(), description="scenario files; the later wins")

    @property
    def tables(self) -> dict[str, Any]:
        return self.model_extra or {}


class Factor(Section):
    key: str | None = Field(default=None, description='of a scenario, as "measures.cover_crops.adoption"')
    values: tuple[Level, ...] = Field(default=(), description="that the key takes: numbers, dates or text")
    levels: dict[str, Overrides] = Field(default={}, description="in place of these two: by name, what each changes")

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        if (self.key is not None, bool(self.values), bool(self.levels)) not in (
            (True, True, False),
            (False, False, True),
        ):
            raise ValueError("give either key and values, or levels")
        if len(set(self.values)) < len(self.values):
            raise ValueError(f"values = {list(self.values)} has one twice")
        return self


class Ensemble(Section):
    method: Literal["latin", "morris", "sobol"] = Field(default="latin", description="or morris, or sobol")
    size: int = Field(ge=2, description="members; for morris trajectories; for sobol base samples, a power of 2")
    seed: int = Field(default=1, ge=1, lt=2**31, description="of the sample")
    ranges: dict[str, tuple[float, float]] = Field(
        default={}, description="by key of a scenario, its lowest and highest"
    )
    weather: bool = Field(default=False, description="each member draws its own years from those of climate.reuse")

    @field_validator("ranges", mode="before")
    @classmethod
    def _dotted(cls, given: Any) -> Any:
        """With or without quotes around the keys."""
        return {".".join(key): value for key, value in leaves(given)} if isinstance(given, dict) else given

    @model_validator(mode="after")
    def _can_be_sampled(self) -> Self:
        for key, (low, high) in self.ranges.items():
            if not low < high:
                raise ValueError(f"ranges.{key} = {[low, high]} must give the lower first")
        if not self.ranges and not self.weather:
            raise ValueError("give ranges, or weather = true")
        if self.method != "latin" and (self.weather or len(self.ranges) < 2):
            raise ValueError(f"{self.method} needs two ranges or more, and the same weather in all members")
        if self.method == "sobol" and self.size.bit_count() > 1:
            raise ValueError(f"size = {self.size} must be a power of 2 for sobol")
        return self

    @property
    def problem(self) -> dict[str, Any]:
        """As SALib takes it."""
        return {
            "num_vars": len(self.ranges),
            "names": list(self.ranges),
            "bounds": list(map(list, self.ranges.values())),
        }

    @property
    def members(self) -> int:
        return self.size * {"latin": 1, "morris": len(self.ranges) + 1, "sobol": len(self.ranges) + 2}[self.method]


class Sweep(Section):
    region: str | None = Field(default=None, description="its folder, or a grid store")
    demo: Demo | None = Field(default=None, description="in place of a region, the synthetic one")
    baseline: Overrides = Field(default=Overrides(), description="what all scenarios start from")
    scenarios: dict[str, Overrides] = Field(default={}, description="by name, what each adds to the baseline")
    factors: dict[str, Factor] = Field(default={}, description="crossed with each other and with each scenario")
    ensemble: Ensemble | None = Field(default=None, description="repeats all of these with sampled values")
    costs: dict[str, Annotated[float, Field(ge=0)]] = Field(default={}, description="by measure, a hectare and year")

    @model_validator(mode="after")
    def _has_a_region(self) -> Self:
        if (self.region is None) == (self.demo is None):
            raise ValueError("give either region or [demo]")
        if "baseline" in self.scenarios:
            raise ValueError("scenarios.baseline: that name is taken; the baseline is the table [baseline]")
        return self
