"""The legends that turn the codes of maps into land uses and rotations."""

from collections.abc import Collection
from pathlib import Path

import numpy as np
import pandas as pd

from regional_model.errors import InputError, suggest
from regional_model.inputs.codes import code
from regional_model.inputs.sources import Sources, digest
from regional_model.inputs.tables import read_table
from regional_model.inputs.zoning import Zoning

SHARE_TOLERANCE = 0.011  # lets three shares of 0.33 pass
LEGENDS = Path(__file__).with_name("legends")
# For each built-in legend, the codes by which its product marks no data.
NO_DATA = {
    "corine": ("0", "48", "49", "50", "128", "-128", "255", "990", "995", "999"),
    "globcover": ("230",),
    "worldcover": ("0",),
}


def load_legend(
    name: str, land_uses: Collection[str], zoning: Zoning, sources: Sources
) -> tuple[pd.DataFrame, Path, tuple[str, ...]]:
    """A built-in legend or a user's, its file, and the codes that are holes."""
    if (product := name.lower()) not in NO_DATA:
        try:
            path = sources.find(name, "land_cover.legend")
        except InputError as error:
            if Path(name).suffix:
                raise
            raise InputError(f"{error}; nor is it a built-in legend: {suggest(product, NO_DATA)}") from None
        return read_legend(path, land_uses, zoning), path, ()
    path = LEGENDS / f"{product}.csv"
    legend, sources.digests[name] = read_legend(path, land_uses, zoning), digest(path)
    if product == "corine":
        in_raster = legend.assign(code=(pd.factorize(legend["code"])[0] + 1).astype(str))
        legend = pd.concat([legend, in_raster], ignore_index=True)
    sources.assume(f"The land uses of the built-in legend {product}, and their shares in mixed classes, are estimates.")
    return legend, path, NO_DATA[product]


def read_legend(path: Path, land_uses: Collection[str], zoning: Zoning) -> pd.DataFrame:
    """Rows of `code`, `zone`, `land_use` and `share`; the shares of a code in a zone add up to 1."""
    table = read_table(path, ("code", "land_use"), ("zone", "share", "note"))
    table.require_rows("code of the land-cover map")
    legend = pd.DataFrame(
        {
            "code": [code(text) for text in table.text("code")],
            "zone": zoning.read(table),
            "land_use": table.text("land_use", like=land_uses),
            "share": np.nan_to_num(table.numbers("share", 0, 1, missing=True), nan=1.0),
        }
    )
    totals = legend.groupby(["code", "zone"])["share"].transform("sum")
    for row, (land_use, total) in enumerate(zip(legend["land_use"], totals, strict=True)):
        if land_use not in land_uses:
            raise table.error(row, "land_use", f"unknown land use; {suggest(land_use, land_uses)}")
        if abs(total - 1) > SHARE_TOLERANCE:
            raise table.error(row, "code", f"the shares of its rows add up to {total:g}; expected 1")
    has_blank_zone = legend["code"].isin(legend["code"][legend["zone"] == ""])
    table.refuse(~has_blank_zone, "code", "needs a row with a blank zone too, for everywhere else")
    legend["share"] /= totals
    return legend[legend["share"] > 0]


def read_rotation_legend(path: Path, land_uses: Collection[str], rotations: Collection[str]) -> pd.DataFrame:
    """Rows of `code`, `land_use` and `rotation`. A code with the other two blank leaves every land use its own."""
    table = read_table(path, ("code", "land_use", "rotation"), ("note",))
    names = {"land_use": land_uses, "rotation": rotations}
    legend = pd.DataFrame({column: table.text(column, missing=True, like=known) for column, known in names.items()})
    for row, (land_use, rotation) in enumerate(legend.to_numpy()):
        for column, name, known in zip(names, (land_use, rotation), names.values(), strict=True):
            if (land_use or rotation) and name not in known:
                raise table.error(row, column, f"is unknown; {suggest(name, known)}")
    legend["code"] = [code(text) for text in table.text("code")]
    table.refuse(legend.duplicated(["code", "land_use"]), "code", "is listed twice for this land use")
    return legend
