"""A calibration file with its grid, checked before the first trial."""

import datetime
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from regional_model.analysis.skill import skill
from regional_model.calibration.search import Values
from regional_model.calibration.trials import aimed_at, measured_in
from regional_model.config.base import read_toml, validate
from regional_model.config.calibration import Calibration, Period, Step, extent, spell
from regional_model.config.nesting import Key, leaves, merged, nested
from regional_model.config.scenario import Scenario, Settings, read_settings
from regional_model.engine.plan import settle
from regional_model.engine.timeline import Timeline
from regional_model.errors import InputError, suggest
from regional_model.inputs.observations import as_rows
from regional_model.store.grid import Grid, is_built, open_grid
from regional_model.store.location import Location


@dataclass(frozen=True)
class Problem:
    file: Path
    settings: Calibration
    grid: Grid
    built: Location | None  # the grid's store, if the file names one
    given: dict[str, Any]  # what its scenarios set

    @property
    def periods(self) -> dict[str, Period]:
        scoring = self.settings.scoring
        return {"fitting": self.settings.fitting} | ({"scoring": scoring} if scoring else {})

    def scenario(self, values: Values, period: Period) -> tuple[Scenario, Timeline]:
        """A trial's run, which covers no more than this period."""
        spin_up = self.settings.spin_up_years
        return self._settle(values, {} if spin_up is None else {"spin_up_years": spin_up}, *extent(period))

    def whole_run(self, values: Values) -> tuple[Scenario, Timeline]:
        """With the region's own start and spin-up, so that `run` and `score` give the scores that are reported."""
        start, end = extent(self.settings.fitting + self.settings.scoring)
        usual = self._tables(values, {})["run"]["start"] or self.grid.weather.indexes["time"][0].date()
        return self._settle(values, {}, min(start, datetime.date.fromisoformat(str(usual))), end)

    def _tables(self, values: Values, run: dict[str, int]) -> dict[str, Any]:
        region = {table: self.grid.attributes["configuration"][table] for table in Settings.model_fields}
        return merged(region, self.given, nested(values), {"run": run, "outputs": {"travel_times": False}})

    def _settle(
        self, values: Values, run: dict[str, int], start: datetime.date, end: datetime.date
    ) -> tuple[Scenario, Timeline]:
        scenario = validate(Scenario, self._tables(values, run), f"{self.file}, bounds")
        try:
            return settle(scenario, self.grid, start, end)[:2]
        except InputError as error:
            raise InputError(f"{self.file}: {error}") from None

    def value_of(self, key: Key, values: Values) -> float:
        """A class or an aquifer that sets no value has the region's."""
        known = dict(leaves(self.scenario(values, self.settings.fitting)[0].model_dump()))
        return known.get(key, known[key[0], key[-1]])


def read_problem(file: Path, data: str | Path | None, download: bool) -> Problem:
    settings = validate(Calibration, read_toml(file), file)
    given = merged(*(read_settings(file.parent / name) for name in settings.scenario))
    source = Location.of(settings.region, file.parent)
    if built := is_built(source):
        if data is not None or download or settings.cell_size is not None:
            raise InputError(
                f"{file}: region = {settings.region!r} is a built grid; it takes no cell_size, --data or --download"
            )
        grid = open_grid(source)
    else:
        from regional_model.grid.build import make_grid  # the map libraries take a second to import

        grid = make_grid(file.parent / settings.region, data, settings.cell_size, download)
    if "observed_value" not in grid.network:
        raise InputError(f"{file}: region = {settings.region!r} lists no [[observations]] to fit to")
    problem = Problem(file, settings, grid, source if built else None, given)
    for name, years in problem.periods.items():
        problem.scenario({}, years)
        if measured_in(as_rows(grid.network), years).empty:
            raise InputError(f"{file}: {name}: nothing was measured from {spell(years)}")
    for number, step in enumerate(settings.steps):
        _check_step(problem, step, f"{file}: steps.{number}")
    return problem


def _check_step(problem: Problem, step: Step, where: str) -> None:
    years = problem.settings.fitting
    for side in (0, 1):
        problem.scenario({key: pair[side] for key, pair in leaves(step.bounds)}, years)
    rows = measured_in(as_rows(problem.grid.network), years)
    for target in step.targets:
        known = set(rows["place"][rows["variable"] == target.variable])
        missing = f"{where}.targets: no {target.variable} was measured from {spell(years)}"
        for place in sorted(set(target.places) - known):
            raise InputError(f"{missing} at {place!r}; {suggest(place, known)}")
        if aimed_at(rows, target).empty:
            raise InputError(missing)
        for place, own in aimed_at(rows, target).groupby("place"):
            measured = own.groupby("date")["value"].mean()
            if np.isnan(skill(measured, measured)[target.score]):
                raise InputError(
                    f"{where}.targets: the {len(measured)} values of {target.variable} at {place!r} are too few or too "
                    f"alike for the score {target.score}; list the other places under `places`"
                )
