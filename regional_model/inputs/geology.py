"""Geology tables: one row per stratum, from the base of the soil downwards."""

from pathlib import Path

import numpy as np
import pandas as pd

from regional_model.errors import suggest
from regional_model.inputs.codes import code
from regional_model.inputs.tables import read_table

PROPERTY_RANGES = {
    "conductivity": (1e-13, 0.1, "m/s"),
    "lateral_conductivity": (1e-13, 0.1, "m/s"),  # by default the vertical one
    "effective_porosity": (0.001, 0.5, "m3/m3"),
    "retained_water": (0.001, 0.8, "m3/m3"),
    "dispersivity": (0.0, 20.0, "m"),
}
DEEPEST_COLUMN = 100.0  # m
MOST_WATER = 0.9  # m3/m3


def materials() -> pd.DataFrame:
    """The built-in properties, by material."""
    known = _material_table()
    return known.fillna({"lateral_conductivity": known["conductivity"]})


def _material_table() -> pd.DataFrame:
    return pd.read_csv(Path(__file__).with_name("materials.csv"), comment="#", index_col="material")


def read_geology(path: Path, unnamed: bool = False) -> pd.DataFrame:
    """Rows of `geology`, `thickness` (inf for a column's last), the properties, `nitrate` and `water_table_depth`.

    With `unnamed`, a table without the column geology holds one, which takes the file's name.
    """
    columns = ("geology", "material", "thickness", *PROPERTY_RANGES, "nitrate", "water_table_depth", "note")
    table = read_table(path, () if unnamed else ("geology",), columns)
    table.require_rows("stratum")

    known = _material_table()
    names = table.groups("geology") if table.has("geology") else [path.stem] * len(table)
    strata = pd.DataFrame({"geology": [code(text) for text in names]})
    strata["material"] = table.text("material", missing=True, like=known.index)
    for name, (low, high, unit) in PROPERTY_RANGES.items():
        given = pd.Series(table.numbers(name, low, high, missing=True, unit=unit))
        strata[name] = given.fillna(strata["material"].map(known[name]))
        if name == "lateral_conductivity":
            strata[name] = strata[name].fillna(strata["conductivity"])
        if (lacking := strata[name].isna()).any():
            hint = suggest(strata["material"][lacking.idxmax()], known.index)
            table.refuse(lacking, "material", f"is not built in, and the row gives no {name}; {hint}")
    too_wet = strata["effective_porosity"] + strata["retained_water"] > MOST_WATER
    table.refuse(too_wet, "retained_water", f"with the effective porosity, expected at most {MOST_WATER}")

    last = ~strata["geology"].duplicated(keep="last")
    thickness = pd.Series(table.numbers("thickness", 0.01, DEEPEST_COLUMN, missing=True, unit="m"))
    table.refuse(thickness.isna() & ~last, "thickness", "only the last stratum of a geology may lack its thickness (m)")
    table.refuse(
        thickness.notna() & last, "thickness", "the last stratum reaches the water table; leave its thickness blank"
    )
    strata["thickness"] = thickness.fillna(np.inf)
    strata["nitrate"] = table.numbers("nitrate", 0, 1000, missing=True, unit="mg/l")

    depth = pd.Series(table.numbers("water_table_depth", 0, DEEPEST_COLUMN + 5, missing=True, unit="m"))
    strata["water_table_depth"] = depth.groupby(strata["geology"]).transform("first")
    differs = depth.notna() & (depth != strata["water_table_depth"])
    table.refuse(differs, "water_table_depth", "differs from another row of this geology")
    return strata
