"""The tables [measures.NAME] of a scenario: what is done, where, from when, and by how many."""

import datetime
from collections.abc import Callable, Iterator
from enum import Enum
from typing import Annotated, Any, Literal, Self, TypeVar, get_args, get_origin

from pydantic import BeforeValidator, Field, SerializeAsAny, field_serializer, model_validator

from regional_model.config.base import MonthAndDay, Names, Section
from regional_model.config.households import Case
from regional_model.config.maps import Outline
from regional_model.config.parameters import Parameters
from regional_model.errors import suggest

Spread = Literal["mineral", "manure", "all"]
NO_TILLAGE, STRIP = "none", "buffer_strip"
M = TypeVar("M", bound="type[Measure]")
T = TypeVar("T")
Several = Annotated[tuple[T, ...], Field(min_length=1)]


class Known(Enum):
    """What a name must be. A type that is annotated with one is checked against the region, in measures/checks.py."""

    SOIL = "soil of the region"
    LAND_USE = "land use that land can take up"
    PRACTICE = "practice"
    COVER = "practice that sows and kills a cover"
    IMPLEMENT = "implement"
    IMPLEMENT_OR_NONE = f'implement, nor "{NO_TILLAGE}"'
    USE = "table under [pesticides]"
    SPRAYED = "substance that is sprayed"
    SANITATION_SHARE = "share of the sanitation table"


KINDS: dict[str, type["Measure"]] = {}


def _kind(name: str) -> Callable[[M], M]:
    """Lets files ask for a class by this name."""

    def register(kind: M) -> M:
        KINDS[name] = kind
        return kind

    return register


class Measure(Section):
    kind: str = Field(description="one of those below; by default the measure's name")
    start: datetime.date = Field(description="nothing changes before this day")
    phase_in: int = Field(default=1, ge=1, le=100, description="years in which adoption rises, in equal steps")
    adoption: float = Field(default=1.0, ge=0, le=1, description="share of the place that has it in the end")
    zones: dict[str, Names] = Field(default={}, description="by layer, the zones in which it applies")
    map: Outline | None = Field(default=None, description="polygons, or the valid pixels of a raster")
    land_uses: Names | None = Field(default=None, description="by default all that the kind suits")
    soils: Several[Annotated[str, Known.SOIL]] | None = Field(default=None, description="by default all")

    def names(self) -> Iterator[tuple[str, str, Known]]:
        """Each name that the region must know, after its key and before what it must be."""
        for key, declared in type(self).model_fields.items():
            yield from ((key, *found) for found in _names_in(getattr(self, key), declared.rebuild_annotation()))


def _names_in(value: Any, annotation: Any) -> Iterator[tuple[str, Known]]:
    if value is None:
        return
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is dict:
        yield from (found for pair in value.items() for n in (0, 1) for found in _names_in(pair[n], parts[n]))
    elif origin is tuple:
        yield from (found for item in value for found in _names_in(item, parts[0]))
    else:  # a union, an annotated type, or a plain one
        for part in parts:
            yield from [(value, part)] if isinstance(part, Known) else _names_in(value, part)


class Reform(Measure):
    """A change to the work of crop years, which `CropYear.reform` in farming/reforms.py makes."""

    crops: Several[Annotated[str, Known.PRACTICE]] | None = Field(
        default=None, description="for field work: only in the years of these main crops"
    )
    last_year: int | None = Field(default=None, description="for field work: the last year of harvest, if it ends")

    def has_ended(self, year: int) -> bool:
        return self.last_year is not None and year > self.last_year


@_kind("cover_crops")
class CoverCrops(Reform):
    practice: Annotated[str, Known.COVER] = Field(default="mustard_cover", description="that sows and kills the cover")
    credit: float = Field(default=20.0, ge=0, le=200, description="kg/ha less mineral N on the next crop")


@_kind("nitrogen_cap")
class NitrogenCap(Reform):
    organic: float | None = Field(default=None, ge=0, le=2000, description="kg/ha of N in manure, in a crop year")
    mean_organic: float | None = Field(default=None, ge=0, le=2000, description="the same, as a rotation's mean")
    total: float | None = Field(default=None, ge=0, le=2000, description="kg/ha of manure's and mineral N together")

    @model_validator(mode="after")
    def _caps_something(self) -> Self:
        if self.organic is None and self.mean_organic is None and self.total is None:
            raise ValueError("give organic, mean_organic or total")
        return self


@_kind("closed_period")
class ClosedPeriod(Reform):
    first_day: MonthAndDay = Field(description='on which nothing is spread, as "10-16" for 16 October')
    last_day: MonthAndDay = Field(description="what was due until then is spread on the day after")
    of: Spread = Field(default="manure", description="or mineral, or all")

    @model_validator(mode="after")
    def _leaves_a_day_open(self) -> Self:
        after = datetime.date.fromisoformat(f"2001-{self.last_day}") + datetime.timedelta(days=1)
        if f"{after:%m-%d}" == self.first_day:
            raise ValueError("closes the whole year; to stop all spreading, use a nitrogen_cap of 0")
        return self


@_kind("fertiliser")
class Fertiliser(Reform):
    of: Spread = Field(default="mineral", description="or manure, or all")
    n_factor: float = Field(default=1.0, ge=0, le=5, description="multiplies the nitrogen of each dose")
    p_factor: float = Field(default=1.0, ge=0, le=5, description="multiplies its phosphorus")
    delay: int = Field(default=0, ge=-180, le=180, description="days by which it is given later")


@_kind("livestock")
class Livestock(Reform):
    factor: float = Field(ge=0, le=5, description="multiplies manure, excreta and grazing")


@_kind("reduced_tillage")
class ReducedTillage(Reform):
    replace: dict[Annotated[str, Known.IMPLEMENT], Annotated[str, Known.IMPLEMENT_OR_NONE]] = Field(
        default={"plough": "cultivator"}, min_length=1, description=f'each implement by another, or by "{NO_TILLAGE}"'
    )


@_kind("pesticide")
class PesticideChange(Reform):
    uses: Several[Annotated[str, Known.USE]] | None = Field(
        default=None, description="the tables [pesticides.NAME] that change"
    )
    substances: Several[Annotated[str, Known.SPRAYED]] | None = Field(
        default=None, description="or all the uses of these; by default of any"
    )
    factor: float = Field(default=1.0, ge=0, le=100, description="multiplies the dose; 0 is a ban")
    delay: int = Field(default=0, ge=-180, le=180, description="days by which it is sprayed later")
    substitute: str | None = Field(default=None, description="the substance that is sprayed instead")
    drift_factor: float = Field(default=1.0, ge=0, le=1, description="multiplies the drift, as better nozzles do")

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.uses and self.substances:
            raise ValueError("give either uses or substances")
        if not self.model_fields_set & {"factor", "delay", "substitute", "drift_factor"}:
            raise ValueError("give factor, delay, substitute or drift_factor")
        return self

    def concerns(self, use: str, substance: str) -> bool:
        return use in (self.uses or [use]) and substance in (self.substances or [substance])


class LandChange(Measure):
    """Land that takes up another rotation or use, once the crop that stands is harvested."""


@_kind("rotation")
class Rotation(LandChange):
    years: Names = Field(max_length=20, description="for each year its practices, joined by +")


@_kind("conversion")
class Conversion(LandChange):
    to: Annotated[str, Known.LAND_USE] = Field(description="the new land use")

    @model_validator(mode="after")
    def _says_from_what(self) -> Self:
        if self.land_uses is None or self.to in self.land_uses:
            raise ValueError(f"give as land_uses those that become {self.to}, and not that itself")
        return self


@_kind("buffer_strips")
class BufferStrips(LandChange):
    width: float = Field(ge=1, le=100, description="m; `adoption` is the share of the open banks that get one")


class SiteChange(Measure):
    """It holds from a 1 January on."""

    def site_values(self) -> dict[str, float]:
        """The site variables and parameters that it sets, by the kernels' names."""
        return {}


@_kind("drainage")
class Drainage(SiteChange):
    depth: float = Field(ge=0, le=3, description="m; 0 blocks the drains that are there")
    time: float = Field(default=1.0, ge=0.05, le=30, description="d that water takes to reach them")

    def site_values(self) -> dict[str, float]:
        return {"drain_depth": self.depth, "drain_time": self.time}


@_kind("sanitation")
class Sanitation(SiteChange):
    case: Case | None = Field(default=None, description="ideal, intermediate or worst")
    shares: dict[Annotated[str, Known.SANITATION_SHARE], Annotated[float, Field(ge=0, le=1)]] = Field(
        default={}, description="any of the sanitation table"
    )

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.case is None and not self.shares:
            raise ValueError("give case or shares")
        return self


@_kind("parameters")
class ParameterChange(SiteChange):
    values: Parameters = Field(description="any keys of [parameters]")

    def site_values(self) -> dict[str, float]:
        return self.values.model_dump(exclude_unset=True)

    @field_serializer("values")
    def _only_what_is_given(self, _: Parameters) -> dict[str, float]:
        return self.site_values()


def _of_its_kind(given: Any) -> Any:
    if not isinstance(given, dict):
        return given
    if (kind := str(given["kind"])) not in KINDS:
        raise ValueError(f"the kind {kind!r} is unknown (without `kind`, it is the name); {suggest(kind, KINDS)}")
    for key in sorted(given.keys() - KINDS[kind].model_fields.keys()):
        raise ValueError(f"unknown key {key} for {kind}; {suggest(key, KINDS[kind].model_fields)}")
    values = given.get("values")
    for key in sorted(values.keys() - Parameters.model_fields.keys()) if isinstance(values, dict) else ():
        raise ValueError(f"unknown key values.{key}; {suggest(key, Parameters.model_fields)}")
    return KINDS[kind].model_validate(given)


def _named(given: Any) -> Any:
    if not isinstance(given, dict):
        raise ValueError("expected a table [measures.NAME] for each measure")
    return {name: {"kind": name} | keys if isinstance(keys, dict) else keys for name, keys in given.items()}


Measures = Annotated[
    dict[str, Annotated[SerializeAsAny[Measure], BeforeValidator(_of_its_kind)]], BeforeValidator(_named)
]


def first_whole_year(start: datetime.date) -> int:
    return start.year + ((start.month, start.day) != (1, 1))
