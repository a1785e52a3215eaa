"""The file of a small catchment of fields, roads and ditches. Equations are those of Crevoisier et al."""

import datetime
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, TypeAdapter, model_validator

from regional_model.config.base import MonthAndDay, Names, NamesTables, Section, read_toml, validate
from regional_model.config.landscape import Landscape, Share
from regional_model.config.nesting import merged
from regional_model.config.pesticides import Application, HalfLife, Substances
from regional_model.config.series import DailyPet, Series
from regional_model.errors import InputError, suggest

BASELINE = "baseline"
INTERCEPTING = ("interception", "extinction", "sprayer")
SoilKind = Literal["acidic", "hydromorphic", "other"]
Strategy = Literal["mechanical", "mixed", "chemical"]
Tool = Literal["rotavator", "tine", "plough"]
CoverKind = Literal["stems", "leaves", "decomposed", "ash", "vegetation"]
Sprayer = Literal["pneumatic", "adjustable_pneumatic", "air_blast", "cannon", "knapsack", "duster"]
BySubstance = dict[str, Annotated[float, Field(ge=0, le=1e7)]]


def _when(given: Any) -> datetime.datetime | str:
    """A time, or a day that comes back each year."""
    try:
        if isinstance(given, str) and len(given) == len("10-16"):
            return TypeAdapter(MonthAndDay).validate_python(given)
        time = datetime.datetime.fromisoformat(given if isinstance(given, str) else given.isoformat())
    except (ValueError, AttributeError):
        raise ValueError('expected a date, a date with a time, or a day that every year has, as "04-15"') from None
    if time.tzinfo:
        raise ValueError("expected a time on the weather's clock, without a zone")
    return time


When = Annotated[datetime.datetime | str, PlainValidator(_when)]


class Rain(Series):
    file: str = Field(description="table of time and precipitation in mm; a row covers the time that follows it")
    duration: float | None = Field(
        default=None, ge=0.1, le=1440, description="min that a row lasts; with it, dry rows may be left out"
    )


class Station(Section):
    rain: Rain
    daily: DailyPet
    pet: Series | None = Field(default=None, description="table of time and pet by the hour, in place of the daily")


class DitchRun(Section):
    start: datetime.date = Field(description="first day")
    end: datetime.date = Field(description="last day")
    storm_step: int = Field(default=5, ge=1, le=60, description="min, while it rains and during the recession")
    dry_step: int = Field(default=60, ge=1, le=360, description="min, at other times")
    recession: float = Field(default=3.0, ge=0, le=48, description="h after the last rain")

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.end < self.start:
            raise ValueError(f"end = {self.end} is before start = {self.start}")
        if 1440 % self.dry_step or self.dry_step % self.storm_step:
            raise ValueError(f"storm_step = {self.storm_step} must divide dry_step = {self.dry_step}, and that a day")
        return self


class Horizon(Section):
    bottom: float = Field(ge=10, le=10_000, description="mm below the surface")
    saturated_water: float = Field(ge=0.1, le=0.95, description="m3/m3")
    residual_water: float = Field(ge=0, le=0.4, description="m3/m3")
    alpha: float = Field(ge=0.05, le=30, description="1/m, of van Genuchten's curve")
    n: float = Field(ge=1.03, le=5, description="its exponent")
    conductivity: float = Field(ge=0.001, le=5000, description="mm/h when saturated")
    connectivity: float = Field(default=0.5, ge=-8, le=10, description="Mualem's exponent")
    bulk_density: float = Field(ge=0.05, le=2.5, description="t/m3")
    organic_carbon: float = Field(ge=0, le=60, description="% of the soil's mass")
    dispersivity: float = Field(default=50.0, ge=0, le=1000, description="mm")
    initial_head: float | None = Field(default=None, ge=-1000, le=0, description="m; by default -1, field capacity")
    initial_water: float | None = Field(default=None, gt=0, le=0.95, description="or m3/m3")
    initial_pesticide: BySubstance = Field(default={}, description="mg/kg of soil, by substance")

    @model_validator(mode="after")
    def _water_in_order(self) -> Self:
        if self.residual_water > self.saturated_water - 0.05:
            raise ValueError(f"residual_water = {self.residual_water} must be 0.05 or more below saturated_water")
        if self.initial_water is not None and self.initial_head is not None:
            raise ValueError("give either initial_head or initial_water")
        if self.initial_water and not self.residual_water < self.initial_water <= self.saturated_water:
            raise ValueError(f"initial_water = {self.initial_water} must lie between residual and saturated_water")
        if self.connectivity <= (least := -2 * self.n / (self.n - 1) + 0.5):
            raise ValueError(f"connectivity = {self.connectivity} must be above {least:.2f}, or dry soil would conduct")
        return self


class LayeredSoil(Section):
    horizons: tuple[Horizon, ...] = Field(min_length=1, description="from the top down")
    tilled_conductivity: float | None = Field(
        default=None, ge=0.001, le=5000, description="mm/h of the surface stratum; by default the first horizon's"
    )
    crusted_conductivity: float | None = Field(default=None, ge=0.001, le=5000, description="mm/h; by default no crust")
    stones: float = Field(default=0.0, ge=0, le=100, description="% of the surface")
    kind: SoilKind = Field(default="other", description="acidic, hydromorphic or other; it decides which weeds grow")

    @property
    def surface_conductivities(self) -> tuple[float, float]:
        tilled = self.tilled_conductivity or self.horizons[0].conductivity
        return tilled, self.crusted_conductivity or tilled

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for upper, lower in pairwise(self.horizons):
            if lower.bottom < upper.bottom + 1:
                raise ValueError(f"a horizon has bottom = {lower.bottom:g} below one with {upper.bottom:g}")
        tilled, crusted = self.surface_conductivities
        if crusted > tilled:
            raise ValueError(f"crusted_conductivity = {crusted:g} is above that of the tilled surface, {tilled:g}")
        return self


class Weed(Section):
    """The manual gives no values. The defaults are our own, for an annual that covers half the ground in ten weeks."""

    season: Literal["autumn", "spring", "always"] = Field(description="of germination: autumn, spring or always")
    occurs: dict[Strategy, tuple[SoilKind, ...]] | None = Field(
        default=None, description="the kinds of soil, by strategy (annex A); by default everywhere"
    )
    seeds: float = Field(default=100.0, ge=0, le=1e5, description="1/m2 that can germinate")
    hydrothermal_time: float = Field(default=60.0, gt=0, le=2000, description="MPa K d")
    base_potential: float = Field(default=-0.8, ge=-5, lt=0, description="MPa below which no seed germinates")
    potential_spread: float = Field(default=0.25, gt=0, le=5, description="MPa, its standard deviation")
    germination_temperature: float = Field(default=3.0, ge=-5, le=25, description="degC, the base")
    growth_temperature: float = Field(default=3.0, ge=-5, le=25, description="degC, the base")
    growth_rate: float = Field(default=0.008, gt=0, le=0.1, description="for each effective degree-day")
    seedling_weight: float = Field(default=0.002, gt=0, le=1, description="g")
    largest_weight: float = Field(default=10.0, ge=1, le=1000, description="g")
    crown_constant: float = Field(default=0.008, gt=0, le=1, description="m2 of ground under a plant of 1 g")
    leaf_area_ratio: float = Field(default=0.015, gt=0, le=1, description="m2/g")
    extinction: float = Field(default=0.6, gt=0, le=2, description="of light in its crown")


class SubUnit(Section):
    share: float = Field(default=1.0, gt=0, le=1, description="of the field's area")
    strategy: Strategy = Field(default="mixed", description="of weeding: mechanical, mixed or chemical")
    weeds: tuple[str, ...] | None = Field(default=None, description="by default all that occur there")
    grass_cover: Share = Field(default=0.0, description="share of the ground under sown grass, which stays")
    initial_weed_cover: Share = Field(default=0.0, description="which stays until the first weeding")
    initial_energy: float = Field(
        default=5000.0, ge=0, le=1e6, description="J/m2 of rain since tillage; this is a crust"
    )
    initial_tool: Tool = Field(default="tine", description="of that tillage")


LeafArea = Annotated[float, Field(ge=0, le=12)]


class FieldUse(Section):
    leaf_area: LeafArea | Literal["vine"] | dict[When, LeafArea] = Field(
        description='of the crop: a number, "vine", or a table by date or by day of each year'
    )
    root_depth: float = Field(default=1000.0, ge=10, le=10_000, description="mm, or the soil's depth if that is less")
    feddes: tuple[float, float, float, float] = Field(
        default=(-0.1, -0.25, -4.0, -150.0), description="m of head: no air, enough air, first stress, wilting"
    )
    roughness: float = Field(default=0.05, ge=0.005, le=1, description="Manning's n")
    ponding: float = Field(default=1.0, ge=0, le=200, description="mm that puddles hold")
    initial_ponding: float = Field(default=0.0, ge=0, le=200, description="mm")
    initial_concentration: BySubstance = Field(default={}, description="µg/l in that water, by substance")
    sub_units: dict[str, SubUnit] = Field(default={"whole": SubUnit()}, description="such as row and inter_row")

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if abs((total := sum(part.share for part in self.sub_units.values())) - 1) > 1e-3:
            raise ValueError(f"the shares of its sub_units sum to {total:g}; expected 1")
        if any(wetter <= drier for wetter, drier in pairwise(self.feddes)) or self.feddes[3] < -1000:
            raise ValueError(f"feddes = {list(self.feddes)} must descend, to -1000 m at most")
        if isinstance(self.leaf_area, dict) and len(set(map(type, self.leaf_area))) != 1:
            raise ValueError("leaf_area must have either dates or days of each year")
        if self.initial_ponding > self.ponding:
            raise ValueError(f"initial_ponding = {self.initial_ponding:g} is above ponding = {self.ponding:g}")
        return self


class Sorbent(Section):
    sorption: BySubstance = Field(default={}, description="l/kg by substance, in place of that from Koc")
    half_life: dict[str, HalfLife] = Field(default={}, description="d by substance, in place of its soil_half_life")
    initial_pesticide: BySubstance = Field(default={}, description="mg/kg by substance")


class Cover(Sorbent):
    share: Share = Field(description="of the bed that it covers")
    height: float = Field(gt=0, le=5, description="m")
    density: float | None = Field(default=None, gt=0, le=3000, description="kg/m3 of its solids; by default its kind's")
    porosity: float | None = Field(default=None, ge=0, lt=1, description="by default its kind's")
    affinity: float | None = Field(default=None, ge=0, le=100, description="Kd over Koc; by default its kind's")


class DitchType(Sorbent):
    soil: str = Field(description="whose first horizon makes the bed and the banks")
    lined: bool = Field(default=False, description="if so, nothing infiltrates, and the soil sorbs nothing")
    roughness: float = Field(default=0.035, ge=0.005, le=1, description="Manning's n")
    bank_height: float = Field(default=1.0, ge=0.05, le=10, description="m")
    initial_water: tuple[Share, Share] | None = Field(
        default=None, description="m3/m3 in the bed's top 2 cm and next 8; by default field capacity"
    )
    covers: dict[CoverKind, Cover] = Field(
        default={}, description="litter (stems, leaves, decomposed), ash, vegetation"
    )


class Task(Section):
    dates: tuple[When, ...] = Field(description='dates, times, or days of each year as "04-15"; [] for never')
    delay: float = Field(default=0.0, ge=-366, le=366, description="days added to them all")
    land_uses: Names | None = Field(default=None, description="by default all")
    fields: Names | None = Field(default=None, description="by default all of those land uses")
    sub_units: Names | None = Field(default=None, description="by default the whole field")


class Operation(Task):
    work: Literal[Tool, "post_emergence", "pre_emergence"] = Field(
        description="rotavator, tine or plough; or the herbicide post_emergence, or pre_emergence with it"
    )


class Treatment(Application, Task):
    sprayer: Sprayer | None = Field(default=None, description="of annex C, in place of extinction")
    adjustment: Share = Field(default=0.5, description="of the sprayer, from bad to good")

    @model_validator(mode="after")
    def _one_way_to_intercept(self) -> Self:
        if len(given := [key for key in INTERCEPTING if key in self.model_fields_set]) > 1:
            raise ValueError(f"give only one of {' and '.join(given)}")
        if "adjustment" in self.model_fields_set and self.sprayer is None:
            raise ValueError("adjustment goes with sprayer")
        return self


class DitchParameters(Section):
    field_celerity: float = Field(default=0.1, ge=0.005, le=5, description="m/s at a slope of 0.05 and an n of 0.05")
    field_diffusivity: float = Field(default=2.0, ge=1e-3, le=2000, description="m2/s there")
    road_celerity: float = Field(default=0.5, ge=0.005, le=5, description="m/s at a slope of 0.05 and an n of 0.015")
    road_diffusivity: float = Field(default=5.0, ge=1e-3, le=2000, description="m2/s there")
    reach_celerity: float = Field(default=0.5, ge=0.005, le=5, description="m/s at a slope of 0.01 and an n of 0.035")
    reach_diffusivity: float = Field(default=10.0, ge=1e-3, le=2000, description="m2/s there")
    spreading_run_on: Share = Field(
        default=1.0, description="share of run-on that spreads over a field; the rest passes"
    )
    surface_depth: float = Field(default=50.0, ge=1, le=500, description="mm of the stratum that crusts")
    mixing_depth: float = Field(default=5.0, ge=0.5, le=100, description="mm of soil that mix with ponded water")
    air_entry: float = Field(default=20.0, ge=1, le=200, description="mm of suction up to which soils stay saturated")
    refinement: float = Field(default=1.0, ge=0.5, le=20, description="divides the thickness of the soil's cells")
    saturation_change: float = Field(default=0.03, ge=1e-4, le=0.2, description="aimed at in a solver's step (eq. 27)")
    pet_extinction: float = Field(default=0.5, ge=0, le=2, description="the soil gets exp(-this x leaf area) of PET")
    weed_factor: float = Field(default=3.0, ge=1, le=100, description="on the surface's conductivity, under weeds")
    most_weed_leaf_area: float = Field(default=2.0, ge=0, le=10, description="of weeds and grass at full cover")
    walker_exponent: float = Field(default=0.7, ge=0, le=5, description="of decay, on water over field capacity")
    diffusivity: float = Field(default=1.8, ge=0, le=100, description="mm2/h of substances in free water")
    infiltration_factor: float = Field(default=1.58, ge=0, le=10, description="a of eq. 37, on a bed's conductivity")
    infiltration_offset: float = Field(default=59.04, ge=0, le=1000, description="mm/h, b of eq. 37")
    contact_depth: float = Field(default=0.02, ge=0, le=5, description="m of a ditch's water that meet its soil")
    mixing_length: float = Field(default=100.0, ge=0.1, le=1e4, description="m of flow in which that water is renewed")
    sorbing_depth: float = Field(default=0.02, ge=0, le=0.1, description="m of its soil that meet the water")
    bank_layer: float = Field(default=0.02, ge=0.002, le=1, description="m, the height of each of a bank's stores")
    evaporation_decline: float = Field(default=15.0, ge=0, le=200, description="1/m with depth in a bed (eq. 46)")


class DitchOutputs(Section):
    hydrographs: tuple[str, ...] | None = Field(default=None, description="the elements that get one; by default all")


class Practice(Section):
    """What a variant can change."""

    elements: dict[str, dict[str, str | int | float]] = Field(default={}, description="by name, attributes to replace")
    soils: dict[str, LayeredSoil] = Field(default={}, description="by name")
    land_uses: dict[str, FieldUse] = Field(default={}, description="by name")
    ditch_types: dict[str, DitchType] = Field(default={}, description="by name")
    weeds: dict[str, Weed] = Field(default={}, description="by name")
    operations: dict[str, Operation] = Field(default={}, description="by name")
    substances: Substances = Field(default={}, description="new ones, and changes to the built-in ones")
    applications: dict[str, Treatment] = Field(default={}, description="by name")
    parameters: DitchParameters = DitchParameters()


class DitchFile(Practice, NamesTables):
    name: str
    synthetic: bool = False
    base: str | None = Field(default=None, description="a file in the same folder whose keys this one adds to")
    run: DitchRun
    landscape: Landscape
    weather: Station
    stations: dict[str, Station] = Field(default={}, description="the weather of elements that name a station")
    outputs: DitchOutputs = DitchOutputs()
    variants: dict[str, dict[str, Any]] = Field(default={}, description="by name, the keys that differ")


def _layered(earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
    """Key by key. But leaf areas are replaced whole, and one way to intercept a spray displaces the others."""
    earlier = merged(earlier)  # a copy
    for table, rivals in (("land_uses", {"leaf_area"}), ("applications", {*INTERCEPTING, "adjustment"})):
        changed = later[table] if isinstance(later.get(table), dict) and isinstance(earlier.get(table), dict) else {}
        for name, keys in changed.items():
            old = earlier[table].get(name)
            if isinstance(keys, dict) and isinstance(old, dict) and keys.keys() & rivals - {"adjustment"}:
                earlier[table][name] = {key: value for key, value in old.items() if key not in rivals}
    return merged(earlier, later)


def read_ditch_file(path: Path) -> tuple[DitchFile, dict[str, Practice]]:
    """The file, and the whole practice of its baseline and of each variant."""
    content = read_toml(path)
    if isinstance(base_file := content.get("base"), str):
        if Path(base_file).name != base_file or "base" in (inherited := read_toml(path.with_name(base_file))):
            raise InputError(
                f"{path}: base = {base_file!r}; expected a file in the same folder, with no base of its own"
            )
        content = _layered(inherited, content)
    settings = validate(DitchFile, content, path)
    base = {key: content[key] for key in Practice.model_fields if key in content}
    practices = {BASELINE: validate(Practice, base, path)}
    for name, changes in settings.variants.items():
        if name == BASELINE:
            raise InputError(f"{path}: variants.{name}: that is the name of the file itself; choose another")
        for key in sorted(changes.keys() - Practice.model_fields.keys()):
            raise InputError(f"{path}: variants.{name} cannot change {key}; {suggest(key, Practice.model_fields)}")
        practices[name] = validate(Practice, _layered(base, changes), f"{path}: variants.{name}")
    return settings, practices
