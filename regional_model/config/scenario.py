"""How a grid is run. A region file may hold the settings; scenario files override them, and add measures."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, field_validator

from regional_model.config.base import NamesTables, Section, read_toml, validate
from regional_model.config.climate import Climate
from regional_model.config.measures import Measures
from regional_model.config.nesting import merged
from regional_model.config.parameters import RegionParameters
from regional_model.config.pesticides import Substances, Uses
from regional_model.config.rivers import Waters
from regional_model.errors import suggest
from regional_model.kernels.variables.results import RESULT_INDEX

Frequency = Literal["year", "month", "day"]


class Run(Section):
    start: datetime.date | None = Field(default=None, description="first reported day; by default the weather's first")
    end: datetime.date | None = Field(default=None, description="last day; by default the weather's last")
    spin_up_years: int = Field(default=10, ge=0, le=200, description="simulated before the start, and not reported")


class Outputs(Section):
    frequency: Frequency = Field(default="year", description="of cells, and of zones that are not daily")
    variables: tuple[str, ...] = Field(
        default=(
            "potential_evapotranspiration",
            "soil_loss",
            "sediment_yield",
            "crop_yield",
        ),
        description='written besides the budgets and what indicators need; ["all"] for every one',
    )
    daily_zones: tuple[str, ...] = Field(default=(), description="zone layers written daily, as `region` always is")
    travel_times: bool = Field(default=False, description="follow a pulse of nitrate to the water table in each cell")

    @field_validator("variables")
    @classmethod
    def _declared(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        for name in names:
            if name != "all" and name not in RESULT_INDEX:
                raise ValueError(f"unknown variable {name!r}; {suggest(name, RESULT_INDEX)}")
        return names


class Processes(Section):
    pet: Literal["auto", "given", "penman", "penman_monteith", "priestley_taylor", "hargreaves"] = Field(
        default="auto",
        description="auto: the given PET; else Penman-Monteith if radiation, humidity and wind are measured; "
        "else Hargreaves",
    )
    erosion: Literal["musle", "usle", "onstad_foster"] = Field(
        default="musle", description="the equation of `sediment_yield`, and so of eroded nutrients"
    )
    subsoil_layers: int = Field(default=20, ge=1, le=200, description="between the soil and the water table")


class Settings(Section):
    run: Run = Run()
    outputs: Outputs = Outputs()
    processes: Processes = Processes()
    parameters: RegionParameters = RegionParameters()
    waters: Waters = Waters()
    substances: Substances = Field(default={})
    pesticides: Uses = Field(default={})


class Scenario(Settings, NamesTables):
    measures: Measures = Field(default={})
    climate: Climate = Climate()


@dataclass(frozen=True)
class Layer:
    """Some of a scenario's tables, and where they were written."""

    file: Path
    tables: Mapping[str, Any]
    place: str = ""  # within a file that holds several

    @classmethod
    def read(cls, file: Path) -> Self:
        return cls(file, read_toml(file))

    def __str__(self) -> str:
        return f"{self.file}, {self.place}" if self.place else str(self.file)


def layer_scenarios(region: Mapping[str, Any], layers: Sequence[Layer]) -> Scenario:
    """The settings of a region's configuration, overridden key by key by each of `layers` in turn."""
    tables = {key: region[key] for key in Scenario.model_fields if key in region}
    scenario = validate(Scenario, tables, "the grid's configuration")
    for layer in layers:
        scenario = validate(Scenario, tables := merged(tables, layer.tables), str(layer))
    return scenario


def origin(layers: Sequence[Layer], *key: str) -> Layer:
    """The last layer that sets a key."""
    return next(layer for layer in reversed(layers) if _has(layer.tables, key))


def _has(tables: Mapping[str, Any], key: Sequence[str]) -> bool:
    return not key or (key[0] in tables and _has(tables[key[0]], key[1:]))


def read_settings(file: Path) -> dict[str, Any]:
    """Only the keys that the file sets."""
    return validate(Settings, read_toml(file), file).model_dump(exclude_unset=True)
