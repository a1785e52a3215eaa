"""A field file: one place, its weather, and one or more treatments."""

from pathlib import Path
from typing import Self

from pydantic import Field, model_validator

from regional_model.config.base import NamesTables, Section, read_toml, validate
from regional_model.config.farming import CurveNumber, Farming, LandUse
from regional_model.config.nesting import merged
from regional_model.config.parameters import Parameters
from regional_model.config.pesticides import DatedApplication, Substances
from regional_model.config.scenario import Processes, Run
from regional_model.config.weather import Weather
from regional_model.errors import InputError, suggest

ONLY_TREATMENT = "field"  # its name in a file that lists none


class Site(Section):
    latitude: float = Field(ge=-89, le=89, description="degrees north")
    elevation: float | None = Field(default=None, ge=-450, le=8900, description="m; by default sea level")


class SiteWeather(Weather):
    @model_validator(mode="after")
    def _keys_fit_the_kind_of_source(self) -> Self:
        for key in ("stations", "station_columns", "crs", "grid", "temperature_gradient", "precipitation_gradient"):
            if key in self.model_fields_set:
                raise ValueError(f"{key} applies to regions only; a field has one daily table")
        if isinstance(self.half_hour_rain, str):
            raise ValueError("give half_hour_rain as 12 values")
        return self


class FieldRun(Run):
    spin_up_years: int = Field(default=0, ge=0, le=200, description="simulated before the start, and not reported")


class FieldOutputs(Section):
    variables: tuple[str, ...] = Field(default=(), description='written besides the usual ones; ["all"] for every one')


class Surface(Section):
    slope: float | None = Field(default=None, ge=0, le=1, description="m/m; by default 0.02")
    slope_length: float | None = Field(default=None, ge=1, le=2000, description="m; by default 100")
    curve_number: CurveNumber | None = Field(
        default=None, description="CN2 on a slope of 5 %; by default the land use's on this soil"
    )


class FieldSoil(Section):
    table: str = Field(description="one row per horizon, as for a region; the column soil may be left out")
    name: str | None = Field(default=None, description="which soil, if the table has several")
    columns: dict[str, str] = Field(default={}, description="our column name -> the table's")
    units: dict[str, str] = Field(default={}, description="our column name -> its unit in the table")
    extend_to: float | None = Field(default=None, ge=100, le=5000, description="mm down to which the profile goes on")


class FieldSubsoil(Section):
    table: str = Field(description="one row per stratum, as for a region; the column geology may be left out")
    name: str | None = Field(default=None, description="which geology, if the table has several")
    water_table_depth: float | None = Field(
        default=None, ge=0, le=105, description="m below the surface, unless the table gives it"
    )


class Residue(Section):
    mass: float = Field(gt=0, le=50_000, description="kg/ha of dry matter")
    nitrogen: float = Field(gt=0, le=0.1, description="kg per kg of it")
    depth: float = Field(default=0.0, ge=0, le=5000, description="mm through which it is mixed; 0 on the surface")


class Initial(Section):
    table: str | None = Field(default=None, description="water and mineral nitrogen by depth")
    units: dict[str, str] = Field(default={}, description="column -> its unit in that table")
    borehole: str | None = Field(default=None, description="nitrate in the pore water by depth")
    residues: tuple[Residue, ...] = Field(default=(), description="of earlier crops")


class Management(Section):
    operations: str | None = Field(default=None, description="a table of dated operations")
    rotation: str | None = Field(default=None, description="or a rotation, repeated")
    phase: int = Field(default=0, ge=0, description="its year, from 0, that is harvested in the year of the start")

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.operations and self.rotation:
            raise ValueError("give either operations or rotation")
        if self.phase and not self.rotation:
            raise ValueError("phase goes with a rotation")
        return self


class Treatment(Section):
    """What may differ between the plots of a field."""

    surface: Surface = Surface()
    soil: FieldSoil
    subsoil: FieldSubsoil | None = None
    initial: Initial = Initial()
    land_use: LandUse = LandUse()
    management: Management = Management()
    parameters: Parameters = Parameters()
    applications: tuple[DatedApplication, ...] = ()


class Common(NamesTables):
    """What all treatments share."""

    name: str
    synthetic: bool = False
    site: Site
    weather: SiteWeather
    farming: Farming = Farming()
    run: FieldRun = FieldRun()
    outputs: FieldOutputs = FieldOutputs()
    processes: Processes = Processes()
    substances: Substances = Field(default={})


def read_field(file: Path) -> tuple[Common, dict[str, Treatment]]:
    """Each treatment is the file's own tables, overridden key by key by those under its name."""
    content = read_toml(file)
    known = [*Common.model_fields, *Treatment.model_fields, "treatments"]
    for key in sorted(content.keys() - known):
        raise InputError(f"{file}: unknown key {key}; {suggest(key, known)}")
    listed = content.pop("treatments", {})
    if not isinstance(listed, dict) or not all(isinstance(changes, dict) for changes in listed.values()):
        raise InputError(f"{file}: treatments = {listed!r}; expected a table for each, such as [treatments.control]")
    usual = {key: content.pop(key) for key in Treatment.model_fields if key in content}
    common = validate(Common, content, file)
    if not listed:
        return common, {ONLY_TREATMENT: validate(Treatment, usual, file)}
    return common, {
        name: validate(Treatment, merged(usual, changes), f"{file}, treatment {name!r}")
        for name, changes in listed.items()
    }
