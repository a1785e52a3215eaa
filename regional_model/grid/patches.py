"""Dividing cells into patches by the four options of Sohier 2011, section 3.4.1."""

import numpy as np
import pandas as pd

from regional_model.config.maps import Mesh
from regional_model.grid.pieces import majority, weighted_mean

WITHOUT_SOIL = ("sealed", "water")


def divide(pieces: pd.DataFrame, mesh: Mesh) -> pd.DataFrame:
    """Sorted rows of cell, land_use, rotation, soil, slope_class, geology, slope, water_table_depth and area.

    1: the main land use takes the cell. 2: a patch per land use. 3: per land use and soil. 4: per slope class too.
    A patch has its mean slope and its main soil and geology. Each mapped rotation has patches of its own.
    """
    cell_area = pieces.groupby("cell")["area"].sum()
    if mesh.unit_option == 1:
        pieces = pieces[pieces["land_use"] == pieces["cell"].map(majority(pieces, ["cell"], "land_use"))]
        pieces = pieces.assign(rotation=pieces["cell"].map(majority(pieces, ["cell"], "rotation")))
    has_soil = ~pieces["land_use"].isin(WITHOUT_SOIL)
    pieces = pieces.assign(
        soil_key=pieces["soil"].where(has_soil & (mesh.unit_option >= 3), 0),
        slope_class=np.digitize(pieces["slope"], mesh.slope_classes) * (has_soil & (mesh.unit_option == 4)),
    )
    groups = pieces.groupby(["cell", "land_use", "rotation", "soil_key", "slope_class"])
    patches = groups["area"].sum().reset_index().drop(columns="soil_key")
    pieces["patch"] = groups.ngroup()
    patches["slope"] = weighted_mean(pieces, ["patch"], "slope")
    for name in ("soil", "geology"):
        patches[name] = majority(pieces, ["patch"], name)
    # The water table belongs with the rock: a valley's depth says nothing about the plateau's column.
    on_main_geology = pieces[pieces["geology"] == pieces["patch"].map(patches["geology"])]
    patches["water_table_depth"] = weighted_mean(on_main_geology, ["patch"], "water_table_depth").round(6)
    if mesh.unit_option == 1:
        patches["area"] = patches["cell"].map(cell_area)
    return patches


def carve(patches: pd.DataFrame, share: pd.Series, land_use: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Take a share of each patch: what is left, and a new patch in each cell, on the ground of its largest donor."""
    taken = (patches["area"] * share)[share > 0]
    by_cell = taken.groupby(patches["cell"])
    new = patches.loc[by_cell.idxmax()].assign(land_use=land_use, rotation="", area=by_cell.sum().to_numpy())
    return patches.assign(area=patches["area"] * (1 - share)), new
