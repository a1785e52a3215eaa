"""Lakes as their keys describe them, one to a row of a table."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regional_model.config.base import validate
from regional_model.config.lake import Lake
from regional_model.errors import InputError
from regional_model.inputs.lake_shapes import SIZES, Shape, read_bathymetry, shape_from_sizes
from regional_model.inputs.sources import Sources
from regional_model.inputs.tables import Table

WORDS = ("kind", "bathymetry")


@dataclass(frozen=True)
class Described:
    """A lake's keys, and where they were written."""

    name: str
    lake: Lake
    place: str

    def error(self, key: str, message: str) -> InputError:
        return InputError(f"{self.place}: {key} {message}")

    def need(self, key: str, why: str = "") -> float:
        if (value := getattr(self.lake, key)) is None:
            raise self.error(key, f"is missing{why}")
        return value


def describe_lakes(table: Table, keys: Sequence[str], common: Lake) -> list[Described]:
    """A lake for each row, from the columns `keys`. `common` fills their blanks."""
    words = {key: table.text(key, missing=True) for key in WORDS}
    words["kind"] = [kind.lower() for kind in words["kind"]]
    numbers = {key: table.numbers(key, missing=True).tolist() for key in keys if key not in WORDS}
    names, lakes = table.text("name"), []
    table.require_distinct("name", names)
    for row, name in enumerate(names):
        given = {key: cells[row] for key, cells in words.items() if cells[row]}
        given |= {key: cells[row] for key, cells in numbers.items() if not np.isnan(cells[row])}
        place = f"{table.place(row)} ({name})"
        lakes.append(Described(name, validate(Lake, common.model_dump(exclude_unset=True) | given, place), place))
    return lakes


def shape_of(described: Described, sources: Sources) -> Shape:
    if described.lake.bathymetry is None:
        return shape_from_sizes(described.lake, described.error)
    for key in SIZES:
        if getattr(described.lake, key) is not None:
            raise described.error(key, "is given beside bathymetry, which sets it")
    return read_bathymetry(sources.find(described.lake.bathymetry, "lake.bathymetry"))
