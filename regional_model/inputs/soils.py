"""Soil tables: one row per horizon, checked and brought to our units."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from regional_model.config.maps import SOILGRIDS
from regional_model.errors import suggest
from regional_model.inputs.codes import code
from regional_model.inputs.scales import scale_factor
from regional_model.inputs.sources import Sources
from regional_model.inputs.tables import read_table


class Column(NamedTuple):
    unit: str
    low: float
    high: float
    description: str


HORIZON_COLUMNS = {
    "top": Column("mm", 0, 5000, "depth of the upper boundary"),
    "bottom": Column("mm", 0, 5000, "depth of the lower boundary"),
    "bulk_density": Column("t/m3", 0.05, 2.5, "dry bulk density of the fine earth"),
    "sand": Column("%", 0, 100, "sand in the fine earth"),
    "silt": Column("%", 0, 100, "silt in the fine earth"),
    "clay": Column("%", 0, 100, "clay in the fine earth"),
    "stones": Column("%", 0, 95, "stones by volume"),
    "organic_carbon": Column("%", 0, 60, "organic carbon in the fine earth"),
    "organic_n": Column("g/t", 0, 40_000, "organic nitrogen in the fine earth"),
    "labile_p": Column("g/t", 0, 1000, "labile phosphorus in the fine earth"),
    "nitrate_n": Column("g/t", 0, 500, "nitrate nitrogen in the fine earth"),
    "ph": Column("1", 2.5, 10.5, "pH in water"),
    "cec": Column("cmol/kg", 0, 250, "cation exchange capacity"),
    "calcium_carbonate": Column("%", 0, 100, "calcium carbonate in the fine earth"),
    "porosity": Column("m3/m3", 0.01, 0.98, "porosity of the whole soil"),
    "field_capacity": Column("m3/m3", 0.002, 0.95, "water in the whole soil at field capacity"),
    "wilting_point": Column("m3/m3", 0.001, 0.8, "water in the whole soil at wilting point"),
    "conductivity": Column("mm/h", 1e-4, 10_000, "saturated hydraulic conductivity"),
    "root_factor": Column("1", 0, 1, "root density that the horizon allows, over that of good topsoil"),
}
PROFILE_COLUMNS = {
    "albedo": Column("1", 0.02, 0.6, "albedo of the bare soil"),
    "erodibility": Column("1", 0, 1, "USLE erodibility, in 0.01 ton acre h / (acre ft tonf in)"),
    "water_table_min": Column("m", 0, 30, "least depth of the shallow water table"),
    "water_table_max": Column("m", 0, 30, "greatest depth of the shallow water table"),
}
CLASS_COLUMNS = {"hydrologic_group": ("A", "B", "C", "D"), "weathering": ("slight", "moderate", "high")}
NUMBER_COLUMNS = HORIZON_COLUMNS | PROFILE_COLUMNS
TEXTURE = ["sand", "silt", "clay"]

PARTICLE_DENSITY = 2.65  # t/m3
SHALLOWEST_PROFILE = 100.0  # mm
TEXTURE_TOLERANCE = 2.0  # % by which rounded fractions may miss 100
# A column that never exceeds this was most likely written in another unit.
SUSPECT_UNITS = {
    "bottom": (250.0, "cm"),
    "stones": (0.95, "fraction"),
    "organic_carbon": (0.06, "fraction"),
    "organic_n": (20.0, "g/kg"),
}
# The whole numbers that SoilGrids 2.0 publishes, and its names where they are not ours.
SOILGRIDS_UNITS = dict.fromkeys(TEXTURE, "g/kg") | {
    "bottom": "cm",
    "bulk_density": "cg/cm3",
    "stones": "cm3/dm3",
    "organic_carbon": "dg/kg",
    "organic_n": "cg/kg",
    "ph": "tenths",
    "cec": "mmol/kg",
    "field_capacity": "cm3/dm3",
    "wilting_point": "cm3/dm3",
}
SOILGRIDS_NAMES = {
    "bulk_density": "bdod",
    "stones": "cfvo",
    "organic_carbon": "soc",
    "organic_n": "nitrogen",
    "ph": "phh2o",
}


class SoilTable:
    """The file that the table `key` of a configuration names. Only the soils asked for need to be possible."""

    def __init__(
        self,
        file: str,
        columns: Mapping[str, str],
        units: Mapping[str, str] | str,
        sources: Sources,
        key: str = "soil",
        unnamed: bool = False,
    ) -> None:
        """With `unnamed`, a table without the column soil holds one, which takes the file's name."""
        is_soilgrids = units == SOILGRIDS
        units = SOILGRIDS_UNITS if isinstance(units, str) else units
        known = ["soil", *NUMBER_COLUMNS, *CLASS_COLUMNS]
        for part, names, valid in (("columns", columns, known), ("units", units, list(NUMBER_COLUMNS))):
            for name in names:
                if name not in valid:
                    raise sources.error(f"{key}.{part}.{name}", f"unknown column; {suggest(name, valid)}")
        self.path, self._key = sources.find(file, f"{key}.table"), key
        # A table with renamed columns was made for something else, and may hold anything besides.
        required = ("bottom",) if unnamed else ("soil", "bottom")
        if is_soilgrids:
            found = read_table(self.path, required, None, columns)
            columns = {ours: theirs for ours, theirs in SOILGRIDS_NAMES.items() if found.has(theirs)} | dict(columns)
        optional = None if columns else [name for name in (*known, "note") if name not in required]
        self._table = read_table(self.path, required, optional, columns)
        self._table.require_rows("horizon")
        self._stated = set(units)
        self._units = {name: column.unit for name, column in NUMBER_COLUMNS.items()} | dict(units)
        self._scales = {
            name: scale_factor(unit, NUMBER_COLUMNS[name].unit, f"{key}.units.{name}", sources)
            for name, unit in units.items()
        }
        for name, twin in (("top", "bottom"), ("water_table_min", "water_table_max")):
            if name not in units and twin in units:
                self._scales[name], self._units[name] = self._scales[twin], units[twin]
        soils = self._table.text("soil") if self._table.has("soil") else [self.path.stem] * len(self._table)
        self._soil = [code(text) for text in soils]
        self.labels = list(dict.fromkeys(self._soil))
        self._textured: dict[str, tuple[str, dict[str, float]]] = {}

    def add_textures(self, soils: Sequence[int], textures: pd.DataFrame) -> range:
        """Copies of some soils whose blank textures are these, and their places among the labels."""
        for soil, texture in zip(soils, textures.to_dict("records"), strict=True):
            label = f"{self.labels[soil]} ({' '.join(f'{name} {share:g}' for name, share in texture.items())})"
            self._textured[label] = self.labels[soil], texture
            self.labels.append(label)
        return range(len(self.labels) - len(soils), len(self.labels))

    def soil_of(self, label: str) -> str:
        """The table's own name for it."""
        return self._textured[label][0] if label in self._textured else label

    def horizons(self, labels: Sequence[str]) -> pd.DataFrame:
        """The horizons of these soils from the top down, with `soil` and all columns; NaN where nothing is given."""
        scales = self._scales
        rows = pd.DataFrame(
            {
                name: self._table.numbers(name, missing=True, scale=scales.get(name, 1.0), unit=unit)
                for name, unit in self._units.items()
            }
        )
        rows["soil"] = self._soil
        self._refuse_suspect_units(rows)
        rows = self._rows_of(rows, labels).sort_values(["soil", "bottom"], kind="stable")
        self._lines = rows.pop("line")
        for name, (unit, low, high, _) in NUMBER_COLUMNS.items():
            scale = scales.get(name, 1.0)
            stated = f" {unit}" if scale == 1 and unit != "1" else ""
            expected = f"expected {low / scale:g} to {high / scale:g}{stated}"
            self._refuse((rows[name] < low) | (rows[name] > high), name, expected)
        for name, classes in CLASS_COLUMNS.items():
            texts = pd.Series(self._table.text(name, missing=True)).loc[self._lines].set_axis(rows.index).str.lower()
            rows[name] = texts.map({label.lower(): float(index) for index, label in enumerate(classes)})
            self._refuse(rows[name].isna() & (texts != ""), name, f"expected one of: {', '.join(classes)}")
        self._check_depths(rows)
        self._complete_texture(rows)
        self._check_water(rows)
        self._spread_profile_values(rows)
        return rows

    def _rows_of(self, rows: pd.DataFrame, labels: Sequence[str]) -> pd.DataFrame:
        wanted = pd.DataFrame({"label": labels, "soil": list(map(self.soil_of, labels))})
        rows = rows.assign(line=rows.index).merge(wanted, on="soil")
        rows["soil"], blank = rows.pop("label"), rows[TEXTURE].isna().all(axis=1)
        mapped = pd.DataFrame.from_dict({label: pair[1] for label, pair in self._textured.items()}, orient="index")
        for name, shares in mapped.items():
            rows[name] = rows[name].mask(blank, rows["soil"].map(shares))
        return rows

    def _refuse(self, wrong: pd.Series, column: str, message: str, shown: pd.Series | None = None) -> None:
        if wrong.any():
            row = int(wrong[wrong].index.min())
            raise self._table.error(
                int(self._lines[row]), column, message if shown is None else message.format(shown[row])
            )

    def _refuse_suspect_units(self, rows: pd.DataFrame) -> None:
        for name, (limit, likely) in SUSPECT_UNITS.items():
            if name not in self._stated and 0 < rows[name].max() <= limit:
                raise self._table.error(
                    int(rows[name].idxmax()),
                    name,
                    f"the largest of its column, which is too small for {NUMBER_COLUMNS[name].unit}; "
                    f'state the unit, as in {self._key}.units.{name} = "{likely}"',
                )

    def _check_depths(self, rows: pd.DataFrame) -> None:
        self._refuse(rows["bottom"].isna(), "bottom", "a depth is needed")
        bottoms = rows.groupby("soil")["bottom"]
        above = bottoms.shift(fill_value=0.0)
        step = rows["top"] - above
        self._refuse(step > 1e-6, "top", "leaves a gap; expected the horizon to begin at {:g} mm", above)
        self._refuse(step < -1e-6, "top", "overlaps the horizon above, which ends at {:g} mm", above)
        self._refuse(rows["bottom"] <= above, "bottom", "expected more than the horizon's top, {:g} mm", above)
        too_shallow = (rows["bottom"] == bottoms.transform("max")) & (rows["bottom"] < SHALLOWEST_PROFILE)
        self._refuse(too_shallow, "bottom", f"expected a profile at least {SHALLOWEST_PROFILE:g} mm deep")
        rows["top"] = above

    def _complete_texture(self, rows: pd.DataFrame) -> None:
        given, total = rows[TEXTURE].notna().sum(axis=1), rows[TEXTURE].sum(axis=1)
        for name in TEXTURE:
            here = rows[name].notna()
            self._refuse(here & (given == 1), name, "at least two of sand, silt and clay are needed")
            fractions = f'looks like a fraction; expected per cent, or {self._key}.units.{name} = "fraction"'
            self._refuse(here & (total > 0) & (total <= 1.02) & (name not in self._stated), name, fractions)
            wrong = (total > 100 + TEXTURE_TOLERANCE) | ((given == 3) & (total < 100 - TEXTURE_TOLERANCE))
            self._refuse(here & wrong, name, "sand, silt and clay add up to {:g} %; expected 100", total)
        for name in TEXTURE:
            rows[name] = rows[name].fillna((100 - total[given == 2]).clip(lower=0))
        rows[TEXTURE] = rows[TEXTURE].mul(100 / rows[TEXTURE].sum(axis=1), axis=0)

    def _check_water(self, rows: pd.DataFrame) -> None:
        capacity, wilting = rows["field_capacity"], rows["wilting_point"]
        self._refuse(capacity.isna() & wilting.notna(), "wilting_point", "needs a field_capacity beside it")
        self._refuse(capacity.notna() & wilting.isna(), "field_capacity", "needs a wilting_point beside it")
        column = "soil" if self._table.has("soil") else "bottom"
        self._refuse(capacity.isna() & rows["sand"].isna(), column, "needs a texture, or its measured water limits")
        self._refuse(wilting >= capacity, "wilting_point", "expected less than the field capacity, {:g}", capacity)
        fine_earth = 1 - rows["stones"].fillna(0) / 100
        porosity = rows["porosity"].fillna((1 - rows["bulk_density"] / PARTICLE_DENSITY) * fine_earth)
        self._refuse(capacity >= porosity, "field_capacity", "expected less than the porosity, {:.3g}", porosity)
        for name in ("porosity", "field_capacity"):
            message = "expected less than the {:.3g} of the volume that the stones leave"
            self._refuse(rows[name] > 0.98 * fine_earth, name, message, fine_earth)
        # Peat is light: a dense soil this rich in carbon had its g/kg read as per cent.
        dense_peat = (rows["organic_carbon"] > 10) & (rows["bulk_density"] > 1.2)
        message = "is impossible at a bulk density of {:g} t/m3; expected per cent"
        self._refuse(dense_peat, "organic_carbon", message, rows["bulk_density"])

    def _spread_profile_values(self, rows: pd.DataFrame) -> None:
        """What holds for a whole profile may be written on any of its rows."""
        given = rows.copy()
        for name in (*PROFILE_COLUMNS, *CLASS_COLUMNS):
            first = rows.groupby("soil")[name].transform("first")
            self._refuse(rows[name].notna() & (rows[name] != first), name, "differs from another row of this soil")
            rows[name] = first
        for name, twin in (("water_table_min", "water_table_max"), ("water_table_max", "water_table_min")):
            self._refuse(given[name].notna() & rows[twin].isna(), name, f"needs a {twin} beside it")
        deepest = rows["water_table_max"]
        self._refuse(given["water_table_min"] > deepest, "water_table_min", "expected at most {:g} m", deepest)
