"""The Basic Model Interface, by which another model steps a region day by day (Sohier 2011, section 3.4.3.2)."""

import datetime
from collections.abc import Iterator
from pathlib import Path
from typing import NoReturn

import numpy as np
from bmipy import Bmi

from regional_model.config.base import read_toml, validate
from regional_model.config.coupling import Coupling
from regional_model.config.options import scenario_layers
from regional_model.engine.outline import get_grid, outline_run
from regional_model.engine.stepper import step_days
from regional_model.errors import InputError, suggest
from regional_model.inputs.sources import list_assumptions
from regional_model.kernels.variables.declaration import Variable
from regional_model.kernels.variables.pesticides import PESTICIDE_RESULTS
from regional_model.kernels.variables.results import RESULTS
from regional_model.store.location import Location

AREA = Variable("area", "m2", "of the cell inside the region")


class RegionBmi(Bmi):
    """Every result of the land, for the day that has just ended, on the mesh with its southern row first.

    `initialize` reads the file and runs the spin-up. Time is in days since `start_date`.
    """

    start_date: datetime.date

    def __init__(self) -> None:
        self._days: Iterator[np.ndarray] = iter(())
        self._variables: dict[str, tuple[int, Variable]] = {}
        self._time = self._end = 0

    def initialize(self, config_file: str) -> None:
        keys, folder = validate(Coupling, read_toml(Path(config_file)), config_file), Path(config_file).parent
        data, nowhere = keys.data and folder / keys.data, Location.of(config_file)  # nothing is written
        grid, built = get_grid(Location.of(keys.region, folder).url, nowhere, False, data, False)
        layers = scenario_layers([folder / name for name in keys.scenarios])
        outline = outline_run(grid, built, nowhere, layers, (keys.start, keys.end), keys.cells, None, data, None)
        list_assumptions(outline.attributes["assumptions"])

        timeline, substances = outline.fresh.timeline, outline.fresh.scenario.substances
        named = [(result.name, result) for result in RESULTS]
        named += [(f"{result.name}__{name}", result) for result in PESTICIDE_RESULTS for name in substances]
        self._variables = {name: (row, variable) for row, (name, variable) in enumerate([*named, (AREA.name, AREA)])}
        x, y = (np.sort(grid.mesh[axis].to_numpy()) for axis in "xy")
        self._axes, self._size = (y, x), grid.attributes["cell_size"]
        cells = grid.cells.isel(cell=outline.chosen)
        rows, columns = (np.rint((cells[name].to_numpy() - own[0]) / self._size) for name, own in (("y", y), ("x", x)))
        self._nodes = (rows * len(x) + columns).astype(int)
        self._values = np.full((len(self._variables), len(y) * len(x)), np.nan)
        self._values[-1, self._nodes] = cells["area"]

        self.start_date, self._time, self._end = timeline.start, 0, (timeline.end - timeline.start).days
        self._days = step_days(outline)
        is_storage = [variable.role == "storage" for _, variable in named]
        self._values[:-1, self._nodes] = np.where(is_storage, next(self._days), np.nan).T

    def update(self) -> None:
        self.update_until(self._time + 1)

    def update_until(self, time: float) -> None:
        if time % 1 or not self._time <= time <= self._end:
            raise InputError(f"the time {time:g} is asked for; expected a whole day from {self._time} to {self._end}")
        while self._time < time:
            self._values[:-1, self._nodes] = next(self._days).T
            self._time += 1

    def finalize(self) -> None:
        self._days, self._end = iter(()), self._time

    def get_component_name(self) -> str:
        return "regional-model"

    def get_input_item_count(self) -> int:
        return 0

    def get_output_item_count(self) -> int:
        return len(self._variables)

    def get_input_var_names(self) -> tuple[str, ...]:  # type: ignore[override]  # bmipy says one name
        return ()

    def get_output_var_names(self) -> tuple[str, ...]:  # type: ignore[override]
        return tuple(self._variables)

    def _variable(self, name: str) -> tuple[int, Variable]:
        if name not in self._variables:
            raise InputError(f"there is no variable {name!r}; {suggest(name, self._variables)}")
        return self._variables[name]

    def get_var_grid(self, name: str) -> int:
        self._variable(name)
        return 0

    def get_var_type(self, name: str) -> str:
        return self.get_value_ptr(name).dtype.name

    def get_var_units(self, name: str) -> str:
        return self._variable(name)[1].unit

    def get_var_itemsize(self, name: str) -> int:
        return self.get_value_ptr(name).itemsize

    def get_var_nbytes(self, name: str) -> int:
        return self.get_value_ptr(name).nbytes

    def get_var_location(self, name: str) -> str:
        self._variable(name)
        return "node"

    def get_current_time(self) -> float:
        return float(self._time)

    def get_start_time(self) -> float:
        return 0.0

    def get_end_time(self) -> float:
        return float(self._end)

    def get_time_units(self) -> str:
        return "d"

    def get_time_step(self) -> float:
        return 1.0

    def get_value(self, name: str, dest: np.ndarray) -> np.ndarray:
        dest[...] = self.get_value_ptr(name).reshape(dest.shape)
        return dest

    def get_value_ptr(self, name: str) -> np.ndarray:
        """It follows the steps, and cannot be written to."""
        view = self._values[self._variable(name)[0]]
        view.flags.writeable = False
        return view

    def get_value_at_indices(self, name: str, dest: np.ndarray, inds: np.ndarray) -> np.ndarray:
        dest[:] = self.get_value_ptr(name)[inds]
        return dest

    def set_value(self, name: str, src: np.ndarray) -> NoReturn:
        raise InputError(f"{name!r} cannot be set: the land feeds other models, and takes nothing from them")

    def set_value_at_indices(self, name: str, inds: np.ndarray, src: np.ndarray) -> NoReturn:
        self.set_value(name, src)

    def get_grid_rank(self, grid: int) -> int:
        return 2

    def get_grid_size(self, grid: int) -> int:
        return self._values.shape[1]

    def get_grid_type(self, grid: int) -> str:
        return "uniform_rectilinear"

    def get_grid_shape(self, grid: int, shape: np.ndarray) -> np.ndarray:
        shape[:] = [len(axis) for axis in self._axes]
        return shape

    def get_grid_spacing(self, grid: int, spacing: np.ndarray) -> np.ndarray:
        spacing[:] = self._size
        return spacing

    def get_grid_origin(self, grid: int, origin: np.ndarray) -> np.ndarray:
        origin[:] = [axis[0] for axis in self._axes]
        return origin

    def get_grid_x(self, grid: int, x: np.ndarray) -> np.ndarray:
        x[:] = self._axes[1]
        return x

    def get_grid_y(self, grid: int, y: np.ndarray) -> np.ndarray:
        y[:] = self._axes[0]
        return y

    def get_grid_node_count(self, grid: int) -> int:
        return self.get_grid_size(grid)

    def _of_other_grids(self, *_: object, **__: object) -> NoReturn:
        raise NotImplementedError("the mesh is a uniform grid of two dimensions")

    get_grid_z = get_grid_edge_count = get_grid_face_count = get_grid_edge_nodes = _of_other_grids
    get_grid_face_edges = get_grid_face_nodes = get_grid_nodes_per_face = _of_other_grids
