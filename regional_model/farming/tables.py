"""Tables of named rows (crops, fertilisers, implements, animals): the built-in one, with a user's on top."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from regional_model.errors import suggest
from regional_model.inputs.tables import read_table
from regional_model.kernels.variables.declaration import Variable
from regional_model.kernels.variables.traits import LIFE_FORMS, MEASURED_TRAITS

DEFAULTS = Path(__file__).parent / "defaults"

Row = dict[str, Any]
Faults = Iterator[tuple[str, str]]  # column, and what was expected of it


@dataclass(frozen=True)
class NamedTable:
    name: str
    numbers: Sequence[Variable]
    faults: Callable[[Row], Faults]
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def among(self, **choices: Sequence[str]) -> Self:
        return replace(self, choices=choices)

    def load(self, users: Path | None) -> dict[str, Row]:
        """A user's blank cell keeps the value of the row named in `like`, or of the built-in row of that name."""
        rows: dict[str, Row] = {}
        for path in filter(None, (DEFAULTS / f"{self.name}.csv", users)):
            self._read(path, rows)
        return rows

    def _read(self, path: Path, rows: dict[str, Row]) -> None:
        columns = [*self.choices, *(number.name for number in self.numbers)]
        table = read_table(path, ["name"], ["like", *columns])
        numbers = {n.name: table.numbers(n.name, n.low, n.high, missing=True, unit=n.unit) for n in self.numbers}
        words = {column: table.text(column, missing=True, like=known) for column, known in self.choices.items()}
        names = table.text("name", like=rows)
        table.require_distinct("name", names)
        for index, (name, like) in enumerate(
            zip(names, table.text("like", missing=True, like=[*rows, *names]), strict=True)
        ):
            if like and like not in rows:
                raise table.error(index, "like", f"is unknown; {suggest(like, rows)}")
            row = dict(rows.get(like or name, {}))
            row |= {column: float(cells[index]) for column, cells in numbers.items() if not math.isnan(cells[index])}
            row |= {column: cells[index] for column, cells in words.items() if cells[index]}
            if missing := [column for column in columns if column not in row]:
                hint = f"name a similar row in a column 'like' ({suggest(name, rows)})"
                raise table.error(index, "name", f"is new and lacks {', '.join(missing)}; give them, or {hint}")
            for column, allowed in self.choices.items():
                if row[column] not in allowed:
                    raise table.error(index, column, f"is unknown; {suggest(row[column], allowed)}")
            for column, expected in self.faults(row):
                raise table.error(index, "name", f"has {column} = {row[column]:g}; expected {expected}")
            rows[name] = row


def _crop_faults(crop: Row) -> Faults:
    for low, high in (
        ("base_temperature", "optimal_temperature"),
        ("early_stage", "closed_stage"),
        ("mild_frost_loss", "hard_frost_loss"),
    ):
        if crop[low] >= crop[high]:
            yield low, f"less than {high} = {crop[high]:g}"
    if crop["drought_harvest_index"] > crop["harvest_index"]:
        yield "drought_harvest_index", f"at most harvest_index = {crop['harvest_index']:g}"
    for element in "np":
        young, midway, mature = (crop[f"{element}_{stage}"] for stage in ("young", "midway", "mature"))
        if not mature <= midway <= (young + mature) / 2:
            yield f"{element}_midway", f"from {element}_mature = {mature:g} to halfway to {element}_young = {young:g}"


def _fertiliser_faults(fertiliser: Row) -> Faults:
    if sum(fertiliser[form] for form in ("nitrate_n", "ammonium_n", "organic_n", "mineral_p", "organic_p")) > 1:
        yield "nitrate_n", "all forms of N and P together to be at most 1 kg per kg"
    if fertiliser["organic_matter"] < fertiliser["organic_n"] + fertiliser["organic_p"]:
        yield "organic_matter", "at least the organic N and P that it holds"


def _implement_faults(implement: Row) -> Faults:
    if implement["contoured"] not in (0, 1):
        yield "contoured", "0 or 1"
    if implement["dike_height"] > implement["ridge_height"]:
        yield "dike_height", f"at most ridge_height = {implement['ridge_height']:g}"
    if implement["dike_height"] > 0 and implement["dike_spacing"] < 100:
        yield "dike_spacing", "at least 100 mm between dikes"


def _share(name: str, description: str, unit: str = "kg kg-1") -> Variable:
    return Variable(name, unit, description, high=1)


CROPS = NamedTable("crops", MEASURED_TRAITS, _crop_faults, {"life_form": tuple(LIFE_FORMS)})

FERTILISERS = NamedTable(
    "fertilisers",
    (
        _share("nitrate_n", "nitrate nitrogen"),
        _share("ammonium_n", "ammonium and urea nitrogen"),
        _share("organic_n", "organic nitrogen"),
        _share("mineral_p", "mineral phosphorus"),
        _share("organic_p", "organic phosphorus"),
        _share("organic_matter", "dry organic matter; any makes it a manure in the budgets"),
        _share("humus_share", "share of the organic matter and its nitrogen that is already humus", "1"),
        _share("ammonia_loss", "share of the ammonium lost on spreading, unless it is placed at a depth", "1"),
    ),
    _fertiliser_faults,
)

IMPLEMENTS = NamedTable(
    "implements",
    (
        Variable("depth", "mm", "working depth", low=5, high=1000),
        _share("mixing", "share of the worked soil that is mixed", "1"),
        Variable("ridge_height", "mm", "height of the ridges it leaves", high=500),
        _share("contoured", "1 if they follow the contour", "1"),
        Variable("dike_height", "mm", "height of the furrow dikes", high=500),
        Variable("dike_spacing", "mm", "distance between them", high=20000),
    ),
    _implement_faults,
)

ANIMALS = NamedTable(
    "animals",
    (
        Variable("nitrogen", "kg yr-1", "nitrogen that a head or place excretes", low=0.001, high=300),
        Variable("phosphorus", "kg yr-1", "its phosphorus", high=60),
        _share("housed", "share of that which falls in the house and not on pasture", "1"),
    ),
    lambda animal: iter(()),
    {"manure": ("any fertiliser with organic matter",)},
)
