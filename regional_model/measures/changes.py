"""All that a scenario changes in a grid, and from when."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path

import numpy as np
import pyproj
import xarray as xr

from regional_model.config import measures as kinds
from regional_model.config.scenario import Layer, Scenario, origin
from regional_model.farming.handbook import Handbook
from regional_model.farming.histories import spell_table
from regional_model.farming.practices import cycle_of
from regional_model.farming.succession import steps_of
from regional_model.inputs.sources import Sources
from regional_model.measures.areas import areas_by_cell
from regional_model.measures.checks import check_measure
from regional_model.measures.land import Land
from regional_model.measures.places import place_measure
from regional_model.store.grid import Grid, digest_of


@dataclass(frozen=True)
class Changes:
    """What tasks must know of them. Two that are equal are the same to the bit."""

    land: str = ""  # a digest; empty without measures
    land_from: datetime.date | None = None  # until then, the grid's own units are simulated
    weather: str = ""  # a digest; empty without a climate model's files
    weather_from: datetime.date | None = None
    measures: tuple[kinds.Measure, ...] = field(default=(), compare=False)

    def on(self, day: datetime.date) -> "Changes":
        """Those that hold on a day."""
        found = (
            self
            if self.land_from and self.land_from <= day
            else Changes(weather=self.weather, weather_from=self.weather_from)
        )
        return (
            found if self.weather_from and self.weather_from <= day else replace(found, weather="", weather_from=None)
        )


@dataclass(frozen=True)
class Applied:
    scenario: Scenario  # with each measure's land uses spelt out
    changes: Changes
    tables: dict[str, xr.Dataset]  # what `changed_grid` needs
    areas: dict[str, np.ndarray]  # m2 under each measure, by cell and reported year
    sources: Sources

    @property
    def years(self) -> range:
        """That are reported."""
        run = self.scenario.run
        assert run.start and run.end
        return range(run.start.year, run.end.year + 1)


def changed_grid(grid: Grid, changes: Changes, table: Callable[[str], xr.Dataset]) -> Grid:
    if changes.land:
        histories, farming = table("histories"), grid.attributes["farming"]
        attributes = grid.attributes | {"farming": farming | {"rotations": farming["rotations"] | histories.attrs}}
        cells = grid.cells.assign(table("counts").data_vars)
        grid = replace(grid, attributes=attributes, cells=cells, units=table("units"), histories=histories)
    if changes.weather:
        grid = replace(grid, cells=grid.cells.assign(table("exposure").data_vars), weather=table("weather"))
    return grid


def apply_scenario(
    grid: Grid, scenario: Scenario, layers: Sequence[Layer], first_day: datetime.date, data: str | Path | None = None
) -> Applied:
    """`scenario` has its start and end, and `first_day` is that of its spin-up."""
    record = Sources(Path(), date_order=scenario.date_order)

    def sources_of(*key: str) -> Sources:
        """Files are looked for beside the scenario file that names them."""
        return replace(record, config_file=origin(layers, *key).file, data_folder=Path(data) if data else None)

    applied = Applied(scenario, Changes(), {}, {}, record)
    if scenario.measures:
        applied = _apply_measures(applied, grid, first_day, sources_of)
    if scenario.climate.weather is not None:
        applied = _apply_weather(applied, grid, first_day, sources_of("climate", "weather"))
    return applied


def _apply_measures(
    applied: Applied, grid: Grid, first_day: datetime.date, sources_of: Callable[..., Sources]
) -> Applied:
    scenario, handbook = applied.scenario, Handbook.from_attribute(grid.attributes["farming"])
    start, end = scenario.run.start, scenario.run.end
    assert start and end
    measures = {
        name: check_measure(name, measure, scenario, grid, handbook, sources_of("measures", name))
        for name, measure in scenario.measures.items()
    }
    rotations = {name: cycle_of(one.years) for name, one in measures.items() if isinstance(one, kinds.Rotation)}
    land = Land(grid, replace(handbook, rotations=handbook.rotations | rotations), len(measures))
    # Land changes come first, since the other measures go by what is grown.
    order = sorted(enumerate(measures.items()), key=lambda item: _turn(item[1][1]))
    for number, (name, measure) in order:
        sources = sources_of("measures", name, *["map"] * (measure.map is not None))
        place_measure(land, number, name, measure, grid, end.year, sources)

    areas = {}
    for number, (name, measure) in enumerate(measures.items()):
        areas[name] = areas_by_cell(land, number, name, measure, applied.years, grid.cells.sizes["cell"])
        if measure.adoption > 0 and start <= measure.start and not areas[name].any():
            raise sources_of("measures", name).error(
                f"measures.{name}", f"with adoption = {measure.adoption:g}, no unit has it by the end of the run, {end}"
            )
    units = land.units(len(measures))
    counts = np.bincount(land.parts["cell"])
    tables = {
        "units": units,
        "histories": spell_table(land.histories).assign_attrs(rotations),
        "counts": xr.Dataset({"first_unit": ("cell", np.cumsum(counts) - counts), "unit_count": ("cell", counts)}),
    }
    scenario = scenario.model_copy(update={"measures": measures})
    year = min(measure.start.year for measure in measures.values()) - _works_ahead(handbook)
    digest = digest_of([[name, measure.model_dump(mode="json")] for name, measure in measures.items()], tables)
    changes = Changes(digest, max(datetime.date(year, 1, 1), first_day), measures=tuple(measures.values()))
    return Applied(scenario, changes, tables, areas, applied.sources)


def _turn(measure: kinds.Measure) -> tuple[bool, datetime.date]:
    return not isinstance(measure, kinds.LandChange), measure.start


def _works_ahead(handbook: Handbook) -> bool:
    """Whether a stage can bring a year's first work forward into the year before, whose calendar it then belongs to."""
    years = (groupby(steps_of(handbook, [name]), lambda step: step["year"]) for name in handbook.practices)
    return any(next(steps).get("stage") for of_practice in years for _, steps in of_practice)


def _apply_weather(applied: Applied, grid: Grid, first_day: datetime.date, sources: Sources) -> Applied:
    from regional_model.inputs.weather.load import load_weather

    scenario, climate = applied.scenario, applied.scenario.climate
    assert climate.weather and climate.first_day and scenario.run.end
    crs = pyproj.CRS.from_cf(grid.mesh["spatial_ref"].attrs)
    weather, exposure = load_weather(climate.weather, sources, grid.cells.compute(), crs)
    first, last = weather.indexes["time"][[0, -1]].date
    begin = max(climate.first_day, first_day)
    if first > begin or last < scenario.run.end:
        raise sources.error("climate.weather", f"covers {first} to {last}; expected {begin} to {scenario.run.end}")
    if scenario.processes.pet == "given" and "pet" not in weather:
        raise sources.error("climate.weather", "has no pet, as the region has; add it, or set processes.pet")
    tables = {"weather": weather.assign_attrs(projected=True), "exposure": exposure}
    changes = replace(applied.changes, weather=digest_of(None, tables), weather_from=begin)
    return replace(applied, changes=changes, tables=applied.tables | tables)
