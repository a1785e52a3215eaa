"""The order of a substance's day. It follows the tile's own, whose flows it uses and never changes."""

import numpy as np

from regional_model.kernels.accounts import open_accounts
from regional_model.kernels.compile import routine
from regional_model.kernels.lanes import any_positive
from regional_model.kernels.pesticide.accounts import close_accounts, count_pesticide
from regional_model.kernels.pesticide.drains import bypass_soil, degrade_in_bypass
from regional_model.kernels.pesticide.exposure import find_exposure, find_near_surface, pace_degradation, renew_sorbent
from regional_model.kernels.pesticide.foliage import find_vapour, shed_deposit, weather_deposit
from regional_model.kernels.pesticide.soil import (
    erode_pesticide,
    form_metabolite,
    leach_pesticide,
    lift_and_degrade,
    volatilise_from_soil,
)
from regional_model.kernels.pesticide.spraying import mix_in, spray_fields
from regional_model.kernels.pesticide.strips import send_pesticide, trap_pesticide
from regional_model.kernels.pesticide.subsoil import disperse_pesticide, sink_pesticide
from regional_model.kernels.records import Column, Record, Tile
from regional_model.kernels.strips.run_on import RUN_ON_COUNT


@routine
def follow_pesticides(
    tile: Tile,
    column: Column,
    pesticides: np.ndarray,
    residues: np.ndarray,
    day: Record,
    operations: np.ndarray,
    yields: np.ndarray,
    sprays: np.ndarray,
    edges: np.ndarray,
    is_counted: bool,
) -> None:
    """Parents come before their metabolites. A substance costs nothing until it first reaches the tile."""
    is_exposed = False
    for index in range(len(pesticides)):
        pesticide, below = pesticides[index], residues[index]
        if day.number >= pesticide.next_spray or any_positive(tile.run_on_water):
            pesticide.is_present = True
        for parent in range(index):
            pesticide.is_present |= yields[parent, index] > 0.0 and pesticides[parent].is_present
        if not pesticide.is_present:
            continue
        if not is_exposed:
            find_exposure(tile)
            renew_sorbent(tile)
            pace_degradation(tile)
            find_near_surface(tile)
            is_exposed = True
        open_accounts(pesticide)
        mix_in(tile, pesticide, day, operations)
        shed_deposit(tile, pesticide)
        spray_fields(tile, pesticide, day, sprays)
        find_vapour(tile, pesticide)
        weather_deposit(tile, pesticide)

        own_edges = edges[:, RUN_ON_COUNT + 2 * index :]
        trap_pesticide(tile, pesticide, own_edges)
        bypass_soil(tile, pesticide)
        degrade_in_bypass(tile, pesticide)
        leach_pesticide(tile, pesticide)
        erode_pesticide(tile, pesticide)
        volatilise_from_soil(tile, pesticide)
        lift_and_degrade(tile, pesticide)
        for parent in range(index):
            if yields[parent, index] > 0.0:
                form_metabolite(pesticides[parent], pesticide, yields[parent, index])
        send_pesticide(tile, pesticide, own_edges)

        sink_pesticide(tile, column, pesticide, below)
        disperse_pesticide(tile, column, pesticide, below)
        if is_counted:
            count_pesticide(pesticide, below)
        close_accounts(tile, pesticide, below)
