"""Soils whose texture comes from maps of clay and silt or sand."""

import pandas as pd

from regional_model.grid.pieces import weighted_mean
from regional_model.inputs.soils import TEXTURE, TEXTURE_TOLERANCE, SoilTable
from regional_model.inputs.sources import Sources

STEP = 2  # % to which textures are rounded, so that a region has hundreds of soils and not one per unit


def texture_soils(pieces: pd.DataFrame, table: SoilTable, sources: Sources) -> pd.Series:
    """Each piece's index in the table's labels, which gain a soil for each class and texture that occurs."""
    given = [name for name in TEXTURE if name in pieces]
    total = pieces[given].sum(axis=1)
    if total.max() > 100 + TEXTURE_TOLERANCE or total.max() <= 1.02:
        raise sources.error(
            "soil.texture",
            f"{' and '.join(given)} add up to at most {total.max():g} %, in cell {pieces['cell'][total.idxmax()]}; "
            "expected per cent: check their units",
        )
    by = ["cell", "soil"]
    kinds = pd.DataFrame({name: (weighted_mean(pieces, by, name) / STEP).round() * STEP for name in given})
    kinds[given[1]] = kinds[given[1]].clip(upper=100 - kinds[given[0]])  # what rounding added
    kinds = kinds.reset_index()
    distinct = kinds[["soil", *given]].drop_duplicates()
    distinct["textured"] = table.add_textures(distinct["soil"].tolist(), distinct[given])
    sources.assume(f"Horizons without a texture take that of the maps, as the cell's mean to the nearest {STEP} %.")
    return pieces[by].merge(kinds.merge(distinct), on=by, how="left")["textured"].set_axis(pieces.index)
