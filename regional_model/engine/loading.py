"""From a grid's cells to tiles that are ready to run."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from regional_model.config.scenario import Processes, Scenario
from regional_model.engine.climate import load_weather
from regional_model.engine.farms import Farms
from regional_model.engine.sites import Fields, Sites
from regional_model.engine.subsoil import subsoil_under
from regional_model.engine.tiles import Drivers, Tiles
from regional_model.engine.timeline import Timeline
from regional_model.farming.handbook import Handbook
from regional_model.farming.operations import plant_table
from regional_model.kernels.records import ErosionEquation, PetMethod
from regional_model.kernels.variables.site import SOIL
from regional_model.store.grid import Grid
from regional_model.waters.zones import overlap

State = dict[str, np.ndarray]  # each with the unit first
AHEAD = "operations_ahead"

# In the order of the kernels' weather variables.
WEATHER_SERIES = ("precipitation", "tmin", "tmax", "radiation", "relative_humidity", "wind_speed", "pet")
FROM_CELLS = ("latitude", "elevation", "slope_length", "ls_factor", "temperature_offset", "precipitation_factor")


@dataclass
class LoadedCells:
    cells: xr.Dataset
    units: xr.Dataset
    cell_of_unit: np.ndarray  # index into `cells`
    tiles: Tiles
    days: np.ndarray
    sites: Sites
    fields: Fields  # of the year that was set last
    source_of_unit: np.ndarray  # index into SOURCES

    def set_year(self, year: int) -> None:
        """Give the tiles what changes from year to year."""
        fields, self.source_of_unit = self.sites.in_year(year)
        old, self.fields = self.fields, fields
        if changed := {n: new for n, new in fields.items() if new is not old[n] and not np.array_equal(new, old[n])}:
            self.tiles.change_site(changed)
        for name, values in self.sites.sewage(year).items():
            self.tiles.put(self.tiles.records[name], values)

    def begin(self, first_day: datetime.date, day: int) -> None:
        """Before a step that starts so many days after the first of its `days`."""
        if day == 0 or self.days["day_of_year"][day] == 1:
            self.set_year((first_day + datetime.timedelta(days=day)).year)

    def state_on(self, day: datetime.date) -> State:
        """That morning's. The place in the calendar is counted from the day, and so holds for any first day."""
        state = self.tiles.checkpoint()
        state[AHEAD] = state.pop("operations_done") - self._operations_due(day)
        return state | self.tiles.pesticides.state_on(day)

    def restore(self, state: State, day: datetime.date) -> None:
        due, total = self._operations_due(day), self._operations_due(datetime.date.max)
        # Only a state from other practices can point beyond its calendar.
        self.tiles.restore(state | {"operations_done": np.clip(due + state[AHEAD], 0, total)})
        self.tiles.pesticides.restore(state, day)

    def treat(self, farms: Farms, scenario: Scenario, years: range) -> None:
        """Add the scenario's pesticides, for these years."""
        if scenario.substances:
            self.tiles.treat(scenario.substances, *farms.sprays(self.units, scenario.pesticides, years))

    def _operations_due(self, day: datetime.date) -> np.ndarray:
        starts, calendar = np.unique(self.tiles.get(self.tiles.records["calendar_start"]), return_inverse=True)
        is_due = self.tiles.drivers.operations["day"] < np.datetime64(day).astype(int)
        return np.add.reduceat(is_due, starts.astype(int), dtype=int)[calendar]

    @property
    def share_of_cell(self) -> np.ndarray:
        return self.units["area"].to_numpy() / self.cells["area"].to_numpy()[self.cell_of_unit]

    def sum_by_cell(self, values: np.ndarray) -> np.ndarray:
        """A cell's units are added one by one in id order, so its sum does not depend on the other cells."""
        counts = self.cells["unit_count"].to_numpy()
        firsts, sums = np.cumsum(counts) - counts, np.zeros((len(counts), *values.shape[1:]))
        for rank in range(counts.max()):
            sums[counts > rank] += values[firsts[counts > rank] + rank]
        return sums

    def link_zones(self, layers: Sequence[tuple[xr.Dataset, np.ndarray]]) -> tuple[np.ndarray, int]:
        """Links to the zones that these cells touch, layer after layer, and their number. Each has its zones' areas.

        A unit has no place within its cell, so it lies in each zone as its cell does.
        """
        counts, share = self.cells["unit_count"].to_numpy(), self.share_of_cell
        firsts = np.cumsum(counts) - counts
        units, slots, weights, zone_count = [], [], [], 0
        for layer, zone_area in layers:
            pieces = overlap(layer, self.cells["cell"].to_numpy())
            zones, slot = np.unique(pieces.zone, return_inverse=True)
            repeats = counts[pieces.cell]
            piece = np.repeat(np.arange(len(repeats)), repeats)
            unit = firsts[pieces.cell[piece]] + np.arange(len(piece)) - (np.cumsum(repeats) - repeats)[piece]
            units.append(unit)
            slots.append(zone_count + slot[piece])
            weights.append(share[unit] * (pieces.area / zone_area[pieces.zone])[piece])
            zone_count += len(zones)
        linked = np.concatenate(units)
        sources = self.source_of_unit[linked]
        return self.tiles.link_zones(linked, np.concatenate(slots), sources, np.concatenate(weights)), zone_count


def unit_indices(cells: xr.Dataset) -> np.ndarray:
    """Where the units of `cells` stand in the grid."""
    counts = cells["unit_count"].to_numpy()
    return np.repeat(cells["first_unit"].to_numpy() - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())


def select(dataset: xr.Dataset, dimension: str, indices: np.ndarray) -> xr.Dataset:
    """Ascending `indices`, as a slice where they allow it, which a store reads much faster."""
    contiguous = len(indices) > 0 and indices[-1] - indices[0] + 1 == len(indices)
    return dataset.isel({dimension: slice(indices[0], indices[-1] + 1) if contiguous else indices})


def units_in(grid: Grid, cells: np.ndarray) -> xr.Dataset:
    """Of the cells at these indices."""
    return select(grid.units, "unit", unit_indices(select(grid.cells, "cell", cells)))


def load_cells(
    grid: Grid,
    farms: Farms,
    indices: np.ndarray,
    scenario: Scenario,
    timeline: Timeline,
    start: datetime.date,
    end: datetime.date,
) -> LoadedCells:
    """The cells at `indices` of the grid, with the weather from `start` to before `end`."""
    cells = select(grid.cells, "cell", indices).load()
    units = select(grid.units, "unit", unit_indices(cells)).load()
    cell = np.repeat(np.arange(len(indices)), cells["unit_count"])
    points, point_of_cell = np.unique(cells["site"], return_inverse=True)
    weather, days = load_weather(select(grid.weather, "site", points), scenario.climate, timeline, start, end)

    site = soil_fields(grid.soils, units["soil"].to_numpy())
    site |= {name: cells[name].to_numpy()[cell] for name in FROM_CELLS}
    site |= {name: units[name].to_numpy() for name in ("slope", "inhabitants", "strip_width")}
    normals = climate_fields(weather, point_of_cell[cell], site["temperature_offset"])
    sites = Sites(grid, farms, scenario, units, site["slope_length"], normals)
    fields, source = sites.in_year(start.year)
    site |= fields | sites.sewage(start.year)
    operations, site["calendar_start"] = farms.operations(units)

    subsoil = subsoil_under(grid, units, scenario.processes.subsoil_layers)
    subsoil["nitrate"] *= 1.0 - fields["impervious"][:, None]

    def name_unit(index: int) -> str:
        unit = units.isel(unit=index)
        return f"cell {int(unit['cell'])}, {unit['land_use'].item()} (unit {int(unit['unit'])})"

    tiles = Tiles(site, subsoil, make_drivers(weather, operations, farms.handbook, scenario.processes), name_unit)
    tiles.cell_ids = units["cell"].to_numpy()
    return LoadedCells(cells, units, cell, tiles, days, sites, fields, source)


def soil_fields(soils: xr.Dataset, soil: np.ndarray) -> dict[str, np.ndarray]:
    """What a soil lacks (a water table, a measured erodibility) is NaN in the grid and 0 in the kernels."""
    return {v.name: np.nan_to_num(soils[v.name].transpose("soil", ...).to_numpy()[soil].astype(float)) for v in SOIL}


def climate_fields(weather: xr.Dataset, site: np.ndarray, temperature_offset: np.ndarray) -> dict[str, np.ndarray]:
    names = ("normal_temperature", "wet_day_share", "half_hour_share")
    fields = {name: weather[name].transpose("site", "month").to_numpy()[site].astype(float) for name in names}
    fields["normal_temperature"] += temperature_offset[:, None]
    return fields | {"weather_site": site}


def make_drivers(weather: xr.Dataset, operations: np.ndarray, handbook: Handbook, processes: Processes) -> Drivers:
    series = np.zeros((weather.sizes["site"], weather.sizes["time"], len(WEATHER_SERIES)), np.float32)
    for column, name in enumerate(WEATHER_SERIES):
        if name in weather:
            series[..., column] = weather[name].transpose("site", "time").to_numpy()
    methods = PetMethod[processes.pet.upper()], ErosionEquation[processes.erosion.upper()]
    return Drivers(series, operations, plant_table(handbook), *methods)
