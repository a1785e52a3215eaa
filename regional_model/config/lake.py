"""The file of one lake, or of a table of lakes."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from regional_model.config.base import NamesTables, Section, read_toml, validate
from regional_model.config.scenario import Run
from regional_model.config.series import TableFile

Relation = Literal["mean", "segmented", "quick_base", "wrtds"]
Depth = Annotated[float, Field(ge=0, le=2000)]


class Lake(Section):
    kind: Literal["natural", "reservoir"] = Field(default="natural", description="a reservoir's deep water is warmer")
    latitude: float | None = Field(default=None, ge=-80, le=80, description="degrees north; needed")
    altitude: float | None = Field(default=None, ge=-450, le=5500, description="m; needed")
    area: float | None = Field(default=None, ge=1e-3, le=1e4, description="km2 when full")
    mean_depth: float | None = Field(default=None, ge=0.2, le=1000, description="m when full")
    max_depth: float | None = Field(default=None, ge=0.5, le=2000, description="m when full")
    volume: float | None = Field(default=None, ge=1e-4, le=1e7, description="million m3 when full")
    bathymetry: str | None = Field(default=None, description="table of depth (m) and area (m2), for the four above")
    outlet_depth: Depth | Annotated[tuple[Depth, ...], Field(min_length=12, max_length=12)] = Field(
        default=0.0, description="m below the full level; one value, or one for each month"
    )
    full_level: float = Field(default=0.0, description="m, on the gauge of the daily table's level")
    secchi_depth: float | None = Field(default=None, gt=0, le=50, description="m")
    inflow: float | None = Field(default=None, gt=0, le=1e5, description="m3/s on average")
    catchment_area: float | None = Field(default=None, gt=0, le=1e7, description="km2, to estimate the inflow from")
    monthly_inflow: tuple[Annotated[float, Field(ge=0)], ...] | None = Field(
        default=None, min_length=12, max_length=12, description="each month's flow, in any unit; scaled to the mean"
    )
    inflow_p: float | None = Field(default=None, ge=0, le=10, description="mg/l of total P in the tributaries")
    precipitation: float | None = Field(default=None, ge=0, le=12000, description="mm a year")
    continentality: float | None = Field(default=None, ge=0, le=4000, description="km to the sea")
    release_factor: float = Field(default=1.0, ge=0, le=10, description="multiplies the release from the deep sediment")
    initial_p: float = Field(
        default=0.015, gt=0, le=10, description="mg/l at the surface; the deep has half as much again"
    )
    initial_sediment_p: float = Field(default=1.0, ge=0, le=20, description="mg/g in the deep sediment")


class Daily(TableFile):
    file: str = Field(description="table of date, lake and what is known by day")


class LakeProcesses(Section):
    evaporation: Literal["auto", "open_water", "lakemab"] = Field(
        default="auto", description="by area, or as a share of the inflow; auto: by area if the daily table allows it"
    )
    plunging: bool = Field(default=True, description="tributaries enter the layer that is nearest in density")
    relation: Relation | None = Field(default=None, description="that fills the days between samples of inflow_p")


class Sampling(Section):
    samples_per_year: int = Field(default=4, ge=1, le=365)
    years_per_cycle: int = Field(default=2, ge=1, description="that are sampled; not in a row, if they can be apart")
    cycle_years: int = Field(default=6, ge=1, le=12, description="of a management plan")
    windows: tuple[tuple[str, str], ...] | None = Field(
        default=None, description='first and last day for each sample, as "02-15"; by default equal parts of the year'
    )
    least_gap: int = Field(default=21, ge=1, description="d between two samples of a year")
    statistic: Literal["median", "mean", "max", "p90"] = "median"
    limits: tuple[float, ...] = Field(default=(), description="between the status classes, ascending")
    draws: int = Field(default=2000, ge=100, le=100_000)
    seed: int = Field(default=0, ge=0)


class LakeFile(NamesTables):
    name: str
    synthetic: bool = False
    lake: Lake = Lake()
    lakes: str | None = Field(default=None, description="table of name and any keys of [lake], which fills its blanks")
    daily: Daily | None = None
    run: Run = Run()
    processes: LakeProcesses = LakeProcesses()
    sampling: Sampling | None = None


def read_lake_file(path: Path) -> LakeFile:
    return validate(LakeFile, read_toml(path), path)
