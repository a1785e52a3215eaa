"""The [weather] table of region.toml."""

import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from regional_model.config.base import Section

HUMIDITIES = ("relative_humidity", "vapour_pressure", "dew_point", "specific_humidity")
TOTALS = ("precipitation", "radiation", "pet")  # of which a day has a sum, not a mean

Period = Literal["hour_before", "since_midnight", "step_before", "step_after", "day"]


class Variable(Section):
    """Where one variable is found."""

    file: str | None = Field(default=None, description="may hold {station} and *; by default the `file` of [weather]")
    name: str | None = Field(default=None, description="of the column or the NetCDF variable; by default the key")
    unit: str | None = Field(default=None, description="by default a grid's own, or ours in a table")
    period: Period | None = Field(
        default=None, description="grids only: the time that a value covers, where the file does not say"
    )


class Wind(Variable):
    height: float = Field(ge=0.5, le=100, description="m above the ground")
    northward: str | None = Field(
        default=None, description="grids only: the northward component, if `name` is the eastward one"
    )


class Pet(Variable):
    # What the values are decides what they say about radiation and the daily temperature range.
    formula: Literal["grass_reference", "hargreaves"] = "grass_reference"


class Grid(Section):
    """Replaces the coordinates in the files. Lengths are in the unit of the weather's CRS."""

    west: float  # outer edge
    south: float  # outer edge
    cell_size: float = Field(gt=0)
    first_row: Literal["north", "south"]


class Weather(Section):
    """Daily weather: from station tables if `stations` is given, else from NetCDF or Zarr grids."""

    stations: str | None = Field(
        default=None, description="the list of stations: `station`, `x`, `y` and, for gradients, `elevation` (m)"
    )
    station_columns: dict[Literal["station", "x", "y", "elevation"], str] = Field(
        default_factory=dict,
        description='that list\'s own column names, as in `{ station = "id", x = "lon", y = "lat" }`',
    )
    date_column: str | None = Field(
        default=None, description="stations only; by default `date`, or the three columns `year`, `month` and `day`"
    )
    file: str | None = Field(default=None, description="the file of each variable that names none")
    crs: str | None = Field(
        default=None,
        description="of the grids, or of the stations' x and y; by default the file's own, or for stations the "
        "region's",
    )
    grid: Grid | None = Field(
        default=None,
        description='grids only: `{ west, south, cell_size, first_row = "north" or "south" }` replaces wrong '
        "coordinates; `west` and `south` are outer edges",
    )
    start: datetime.date | None = Field(None, description="the first day to read; by default that all variables cover")
    end: datetime.date | None = Field(None, description="the last")
    nodata: float | None = Field(default=None, description="a number that marks a gap, such as -9999")
    fill_gaps: bool = Field(default=False, description="`true` fills gaps; by default they are refused")
    swap_crossed: bool = Field(
        default=False,
        description="`true` exchanges `tmin` and `tmax` on days when `tmin` is higher, and counts them; refused"
        " if that is most days",
    )
    member: int | None = Field(default=None, description="grids only: the number of an ensemble's member")
    place_by: Literal["axes", "latitude_longitude"] | None = Field(
        default=None,
        description='grids only: `"axes"` or `"latitude_longitude"`, where a file\'s projection and its own '
        "degrees disagree by over half a pixel",
    )
    utc_offset: int | None = Field(
        default=None,
        ge=-12,
        le=14,
        description="grids only: days made from shorter steps begin at midnight this many hours ahead of UTC; "
        "by default 0",
    )
    temperature_gradient: float | None = Field(
        default=None, ge=-12, le=12, description="stations only: K per km of height from station to cell, such as -6"
    )
    precipitation_gradient: float | None = Field(
        default=None,
        ge=-2,
        le=2,
        description="stations only: precipitation is multiplied by exp(gradient x km of height)",
    )
    half_hour_rain: tuple[Annotated[float, Field(ge=0, le=200)], ...] | str | None = Field(
        default=None,
        description="the mean of each month's largest half-hour rain, mm: 12 values from January, or, with "
        "stations, a table with the columns `station`, `jan` ... `dec`",
    )

    precipitation: Variable
    tmean: Variable | None = None
    tmin: Variable | None = None
    tmax: Variable | None = None
    radiation: Variable | None = None
    relative_humidity: Variable | None = None
    vapour_pressure: Variable | None = None
    dew_point: Variable | None = None
    specific_humidity: Variable | None = Field(default=None, description="kg of vapour in a kg of air")
    pressure: Variable | None = Field(default=None, description="of the air at the ground, for specific_humidity")
    wind_speed: Wind | None = None
    pet: Pet | None = None

    @property
    def variables(self) -> dict[str, Variable]:
        """The variables that are given, by our name."""
        return {name: value for name, value in self if isinstance(value, Variable)}

    @property
    def grid_keys(self) -> list[str]:
        """The keys that are given and mean nothing for tables."""
        keys = [key for key in ("member", "place_by", "utc_offset") if getattr(self, key) is not None]
        keys += [f"{name}.period" for name, variable in self.variables.items() if variable.period]
        return keys + ["wind_speed.northward"] * bool(self.wind_speed and self.wind_speed.northward)

    @property
    def pet_formula(self) -> str:
        return (self.pet or Pet()).formula

    def file_of(self, name: str) -> str:
        return self.variables[name].file or self.file or ""

    def file_key(self, name: str) -> str:
        """The key that names a variable's file, for a message."""
        return f"weather.{name}.file" if self.variables[name].file else "weather.file"

    def name_in_file(self, name: str) -> str:
        return self.variables[name].name or name

    @field_validator("half_hour_rain", mode="wrap")
    @classmethod
    def _twelve_months_or_a_table(cls, value: Any, check: Any) -> Any:
        try:
            checked = check(value)
        except ValueError:
            checked = ()
        if isinstance(checked, tuple) and len(checked) != 12:
            raise ValueError("expected 12 values from 0 to 200 mm, January first, or the name of a table")
        return checked

    @model_validator(mode="after")
    def _variables_fit_together(self) -> Self:
        given = self.variables
        if [name for name in ("tmean", "tmin", "tmax") if name in given] not in (["tmean"], ["tmin", "tmax"]):
            raise ValueError("give either both tmin and tmax, or tmean alone")
        if len(humidities := [name for name in HUMIDITIES if name in given]) > 1:
            raise ValueError(f"give only one of {' and '.join(humidities)}")
        if self.pressure and not self.specific_humidity:
            raise ValueError("pressure serves only to convert specific_humidity, which is not given")
        if self.wind_speed and self.wind_speed.northward == (self.wind_speed.name or "wind_speed"):
            raise ValueError(f"wind_speed.northward = {self.wind_speed.northward!r} is also the eastward component")
        if self.swap_crossed and self.tmean:
            raise ValueError("swap_crossed applies to tmin and tmax, but tmean is given")
        if self.place_by == "latitude_longitude" and (self.crs or self.grid):
            raise ValueError('give either place_by = "latitude_longitude", or crs and grid')
        for name in given:
            if given[name].period == "since_midnight" and name not in TOTALS:
                raise ValueError(f'{name}.period = "since_midnight" applies to {", ".join(TOTALS)} only')
            if not self.file_of(name):
                raise ValueError(f"no file for {name}; give {name}.file, or one file for all variables")
            if "{station}" in self.file_of(name) and not self.stations:
                raise ValueError(f"the file of {name} holds {{station}}, but no list of stations is given")
        if self.start and self.end and self.start > self.end:
            raise ValueError(f"start = {self.start} is after end = {self.end}")
        return self

    @model_validator(mode="after")
    def _keys_fit_the_kind_of_source(self) -> Self:
        if self.stations:
            if self.grid:
                raise ValueError("give either stations or grid")
            if self.grid_keys:
                raise ValueError(f"{self.grid_keys[0]} applies to grids only, but a list of stations is given")
            return self
        for key in ("station_columns", "date_column", "temperature_gradient", "precipitation_gradient"):
            if getattr(self, key):
                raise ValueError(f"{key} applies to station tables only, but no list of stations is given")
        if isinstance(self.half_hour_rain, str):
            raise ValueError("half_hour_rain as a table needs a list of stations; with grids, give 12 values")
        return self
