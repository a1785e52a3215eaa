"""A substance in the vadose zone, where it moves and spreads as nitrate does, with linear sorption and slow decay."""

from regional_model.kernels.compile import process
from regional_model.kernels.maths import TINY, decayed_share, taken_from
from regional_model.kernels.records import Column, Pesticide, Tile
from regional_model.kernels.vadose.column import disperse
from regional_model.kernels.variables.declaration import LANES

ROCK_DENSITY = 1.8  # t/m3


@process
def sink_pesticide(tile: Tile, column: Column, pesticide: Pesticide, below: Column) -> None:
    sinking, sorption, decaying = tile.sum_a, tile.sum_b, tile.sum_c
    for lane in range(LANES):
        sinking[lane], decaying[lane] = pesticide.pesticide_leached[lane], decayed_share(pesticide.subsoil_decay[lane])
        sorption[lane] = 10.0 * ROCK_DENSITY * pesticide.koc[lane] * tile.subsoil_carbon[lane]  # mm in each m
    for index in range(len(column)):
        layer, own = column[index], below[index]
        for lane in range(LANES):
            mass, down, sideways = own.mass[lane] + sinking[lane], layer.downflow[lane], layer.sideflow[lane]
            decayed = taken_from(mass, decaying[lane])
            holding = layer.retained[lane] + layer.mobile_water[lane] + sorption[lane] * layer.thickness[lane]
            concentration = (mass - decayed) / (holding + down + sideways)
            own.mass[lane], own.concentration[lane] = concentration * holding, concentration
            sinking[lane] = concentration * down
            pesticide.pesticide_in_slow_interflow[lane] += concentration * sideways
            pesticide.pesticide_degraded[lane] += decayed
    for lane in range(LANES):
        pesticide.pesticide_to_groundwater[lane] += sinking[lane]


@process
def disperse_pesticide(tile: Tile, column: Column, pesticide: Pesticide, below: Column) -> None:
    above = tile.sum_a
    for lane in range(LANES):
        above[lane] = pesticide.pesticide_leached[lane] / (tile.percolation[lane] + TINY)
    for index in range(len(column) - 1):
        own, lower = below[index], below[index + 1]
        disperse(column[index], own.mass, lower.mass, above, own.concentration, lower.concentration)
        above = own.concentration
