"""Weather from NetCDF or Zarr grids. A cell takes the pixel that holds its centre."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyproj
import xarray as xr

from regional_model.config.weather import Weather, Wind
from regional_model.errors import InputError, spell_some, suggest
from regional_model.inputs.sources import Sources
from regional_model.inputs.weather.calendars import GREGORIAN
from regional_model.inputs.weather.daily_files import DailyFiles
from regional_model.inputs.weather.grid_files import GridFile, find_files, open_grid
from regional_model.inputs.weather.periods import check_period, spell, usual_step
from regional_model.inputs.weather.pixels import WeatherPixels, grid_description, locate_pixels
from regional_model.inputs.weather.step_files import StepFiles
from regional_model.inputs.weather.time_axis import DAY
from regional_model.inputs.weather.winds import note_height, pair_components, refuse_lone_component

REACH = 3  # pixels: how far away a gap may be filled from


class GridNetwork:
    """The pixels of the files that hold `names`."""

    def __init__(
        self, names: Sequence[str], config: Weather, sources: Sources, cells: xr.Dataset, crs: pyproj.CRS
    ) -> None:
        self.names = names
        self._config, self._sources, self._cells, self._crs = config, sources, cells, crs
        self._first: tuple[Path, WeatherPixels] | None = None
        self._description = xr.Dataset()  # of the last grid that was located
        self._series = {name: self._join(name) for name in names}
        assert self._first is not None
        self._pixels: WeatherPixels = self._first[1]
        self.of_cell: np.ndarray = self._pixels.of_cell
        firsts, lasts = zip(*(series.span for series in self._series.values()), strict=True)
        self.span = (max(firsts), min(lasts))
        daily = [series.files[0] for series in self._series.values() if isinstance(series, DailyFiles)]
        if len(daily) == 2 and (daily[0].path, daily[0].variable) == (daily[1].path, daily[1].variable):
            raise InputError(
                f"{daily[0].path}: {daily[0].variable!r} has one value a day, which cannot be both tmin and tmax; "
                "give each its own file, or give it as weather.tmean"
            )

    def read(self, points: Sequence[int], days: np.ndarray) -> np.ndarray:
        return np.stack([self._series[name].read(self._pixels.dims, points, days) for name in self.names], axis=1)

    def neighbours(self, point: int) -> list[int]:
        return self._pixels.around(point, REACH)

    def place(self, name: str, point: int, day: np.datetime64) -> str:
        x, y = self._pixels.x.flat[point], self._pixels.y.flat[point]
        return f"{self._series[name].place(day)}, pixel at x = {x:.8g}, y = {y:.8g}"

    def latitude(self, point: int) -> float:
        return self._pixels.latitude(point)

    def elevation(self, point: int) -> float:
        return np.nan

    def _join(self, name: str) -> DailyFiles | StepFiles:
        given, assume, offset = self._config.variables[name], self._sources.assume, self._config.utc_offset or 0
        files = self._open(name, "name", self._config.name_in_file(name))
        step = usual_step(files)
        for file in files:
            check_period(file, given.period, step)
            if (calendar := file.time.at(0).calendar) not in GREGORIAN:
                assume(
                    f"The weather's {calendar} calendar is laid on real dates with its yearly totals "
                    "kept: a day that it lacks repeats the day before, without its rain."
                )
        if isinstance(given, Wind) and given.northward:
            pair_components(files, self._open(name, "northward", given.northward))
            if step == DAY:
                assume("Wind speed is that of the daily mean components, which is too low on days when the wind turns.")
        elif isinstance(given, Wind):
            refuse_lone_component(files[0])
        if step == DAY and offset and given.period != "since_midnight":
            assume(f"The days of {name} are those of its files, which utc_offset cannot move.")
            offset = 0
        if step == DAY and given.period in (None, "day"):
            return DailyFiles(files)
        if step < DAY:
            assume(f"Days are made from weather at steps of {spell(step)}, and begin at 00:00 UTC{offset:+d}.")
        return StepFiles(files, given.period, step, offset)

    def _open(self, name: str, setting: str, variable: str) -> list[GridFile]:
        """Those of the files of `name` that hold `variable`: a download may be split by variable as well as by time."""
        config, sources, given = self._config, self._sources, self._config.variables[name]
        paths = find_files(config.file_of(name), config.file_key(name), sources)
        files: list[GridFile] = []
        present: set[str] = set()
        for path in paths:
            with open_grid(path) as dataset:
                present.update(map(str, dataset.data_vars))
                if variable not in dataset.data_vars:
                    continue
                files.append(file := GridFile(path, dataset, name, variable, config, sources))
                self._locate(file, dataset)
                if isinstance(given, Wind):
                    note_height(dataset[variable], given, sources)
        if not files:
            where = spell_some([str(path) for path in paths], 1)
            raise InputError(
                f"{where}: no variable {variable!r} (weather.{name}.{setting}); {suggest(variable, present)}"
            )
        return files

    def _locate(self, file: GridFile, dataset: xr.Dataset) -> None:
        """Decades of months are a thousand files, and placing the cells takes longer than reading one."""
        description = grid_description(dataset, file.variable, file.other_dims)
        if description.identical(self._description):
            return
        self._description = description
        pixels = locate_pixels(
            file.path, dataset, file.variable, file.other_dims, self._config, self._sources, self._cells, self._crs
        )
        self._first = self._first or (file.path, pixels)
        if not _same_grid(self._first[1], pixels):
            raise InputError(f"{file.path}: its grid differs from that of {self._first[0]}")


def _same_grid(one: WeatherPixels, other: WeatherPixels) -> bool:
    return one.dims == other.dims and one.x.shape == other.x.shape and np.array_equal(one.of_cell, other.of_cell)
