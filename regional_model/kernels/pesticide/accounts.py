"""A substance's results of the day, and their sums over time and by zone."""

import numpy as np

from regional_model.kernels.accounts import zone_part
from regional_model.kernels.compile import process
from regional_model.kernels.lanes import profile_total
from regional_model.kernels.maths import where
from regional_model.kernels.pesticide.sorption import MG_PER_LITRE
from regional_model.kernels.records import Column, Pesticide, Record, Tile
from regional_model.kernels.variables.declaration import LANES, LAYERS
from regional_model.kernels.variables.pesticides import LIMIT, PESTICIDE_RESULTS

PESTICIDE_RESULT_COUNT = len(PESTICIDE_RESULTS)
HIGHEST = 1e-3 * LIMIT / MG_PER_LITRE  # g/ha in each mm


@process
def count_pesticide(pesticide: Pesticide, below: Column) -> None:
    for lane in range(LANES):
        pesticide.foliar_pesticide[lane] = pesticide.foliage[lane]
        pesticide.interflow_storage_pesticide[lane] = pesticide.interflow[lane] + pesticide.bypass[lane]
        pesticide.soil_pesticide[lane] = profile_total(pesticide.soil, lane)
    for index in range(len(below)):
        own = below[index]
        for lane in range(LANES):
            pesticide.vadose_pesticide[lane] += own.mass[lane]


@process
def close_accounts(tile: Tile, pesticide: Pesticide, below: Column) -> None:
    lowest, base = below[len(below) - 1], LAYERS - 1
    for lane in range(LANES):
        runoff = pesticide.pesticide_in_runoff[lane] + pesticide.pesticide_in_urban_runoff[lane]
        over_ground = pesticide.pesticide_in_drift[lane] + runoff + pesticide.pesticide_in_sediment[lane]
        interflow = pesticide.pesticide_in_fast_interflow[lane] + pesticide.pesticide_in_slow_interflow[lane]
        pesticide.pesticide_to_surface_water[lane] = over_ground + interflow + pesticide.pesticide_in_drain_flow[lane]
        holding = tile.water[base, lane] + pesticide.sorption[base, lane]
        pesticide.leachate_above_limit[lane] = where(pesticide.soil[base, lane] > HIGHEST * holding, 1.0, 0.0)
        pesticide.recharge_above_limit[lane] = where(lowest.concentration[lane] > HIGHEST, 1.0, 0.0)


@process
def add_pesticide_to_zone(pesticide: Pesticide, link: Record, sums: np.ndarray, first: int, stride: int) -> None:
    """Its results stand in `sums` from `first` on, each `stride` after the last."""
    for result in range(PESTICIDE_RESULT_COUNT):
        sums[first + result * stride] += zone_part(pesticide.today[result], link)
