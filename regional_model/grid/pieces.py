"""Main classes and means of pieces of cells, which are rows with a `cell` and an `area`."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from regional_model.inputs.pixels import Pixels


def majority(pieces: pd.DataFrame, by: list[str], column: str) -> pd.Series:
    """The value of `column` with the largest area in each group; of equal areas, the lowest value."""
    areas = pieces.groupby([*by, column])["area"].sum().round(3).reset_index()
    return areas.loc[areas.groupby(by)["area"].idxmax()].set_index(by)[column]


def weighted_mean(pieces: pd.DataFrame, by: list[str], column: str) -> pd.Series:
    sums = pieces.assign(total=pieces[column] * pieces["area"]).groupby(by)[["total", "area"]].sum()
    return sums["total"] / sums["area"]


def fill_from_nearest(pieces: pd.DataFrame, column: str, mesh: Pixels, is_class: bool) -> None:
    """Give pieces without a value the main class, or the mean, of their own cell or else the nearest that has one."""
    missing = pieces[column].isna()
    if missing.any():
        known = (majority if is_class else weighted_mean)(pieces[~missing], ["cell"], column)
        tree = KDTree(np.column_stack(mesh.centres(known.index.to_numpy())))
        _, nearest = tree.query(np.column_stack(mesh.centres(pieces["cell"][missing].to_numpy())))
        pieces.loc[missing, column] = known.to_numpy()[nearest]
