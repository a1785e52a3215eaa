"""Some of a grid's cells, loaded for the kernels alone."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from regional_model.config.scenario import layer_scenarios
from regional_model.engine.farms import Farms
from regional_model.engine.loading import load_cells
from regional_model.engine.plan import Plan, settle
from regional_model.engine.tiles import ZoneSums
from regional_model.store.grid import open_grid
from regional_model.store.location import Location
from regional_model.store.run import RunStore

YEARS = 16  # after which it goes back to its fourth
CELLS = 500


class Sample:
    """Cells from all over the region, three years into their run: crops stand, and pools have filled."""

    def __init__(self, path: Path, cells: int = CELLS) -> None:
        grid = open_grid(store := Location.of(path))
        scenario, timeline, _ = settle(layer_scenarios(grid.attributes["configuration"], []), grid, None, None)
        chosen = np.unique(np.linspace(0, grid.cells.sizes["cell"] - 1, cells).astype(int))
        first = timeline.first_day
        loaded = load_cells(
            grid, Farms(grid, timeline), chosen, scenario, timeline, first, first.replace(first.year + YEARS)
        )
        self.tiles = tiles = loaded.tiles
        self.wanted = Plan(store, RunStore(store), "", scenario, timeline).wanted
        self.links = loaded.link_zones([(grid.zones["region"], grid.zones["region"]["zone_area"].to_numpy())])[0]
        self.land_units = int((tiles.get(tiles.records["impervious"]) == 0).sum())
        tiles.simulate(loaded.days[:1096])
        self._years = self._repeat(loaded.days[1096:][: 365 * (YEARS - 3)].reshape(-1, 365))

    def _repeat(self, years: np.ndarray) -> Iterator[np.ndarray]:
        opening = self.tiles.checkpoint()
        while True:
            yield from years
            self.tiles.restore(opening)
            self.tiles.storages()

    def next_year(self) -> np.ndarray:
        return next(self._years)

    def simulate_year(self) -> float:
        """With the daily zone sums and the budget checks. Returns the CPU-seconds."""
        sums = ZoneSums(self.links, self.wanted, np.zeros((365, 1, len(self.wanted)), np.int64))
        days, start = self.next_year(), time.process_time()
        self.tiles.simulate(days, sums)
        return time.process_time() - start
