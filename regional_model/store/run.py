"""The run store, as its jobs write it: groups are declared, and then filled chunk by chunk, each by one job."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr
import zarr
from zarr.storage import StorePath

from regional_model.errors import DamagedError
from regional_model.kernels.variables.declaration import Budget, Variable
from regional_model.store.arrays import array_metadata, encode, split
from regional_model.store.chunks import METADATA, Reader
from regional_model.store.common import open_group, write_dataset, write_parents
from regional_model.store.grid import CHUNKS
from regional_model.store.inventory import read_json, write_json
from regional_model.store.location import Location
from regional_model.store.work import Work

Sizes = Mapping[str, int]
Arrays = Mapping[Any, xr.Variable]

NETWORK, SHARES = "second_stage/network", "shares"  # a run's own copies of the grid's rivers and zones
CELL_METHODS = {"sum": "time: sum area: mean", "mean": "time: mean area: mean", "end": "time: point area: mean"}
OPENING: dict[Budget, tuple[str, str]] = {
    "water": ("initial_water", "mm"),
    "nitrogen": ("initial_n", "kg ha-1"),
    "phosphorus": ("initial_p", "kg ha-1"),
    "pesticide": ("initial_pesticide", "g ha-1"),
}
OF_PLACES = ("area", "stated_area")  # the same in all scenarios


def result_attributes(result: Variable) -> dict[str, str]:
    attributes = {"units": result.unit, "long_name": result.description, "cell_methods": CELL_METHODS[result.over_time]}
    if result.over_time == "end":
        attributes["comment"] = "at the end of the period"
    if result.budget and result.role:
        attributes |= {"budget": result.budget, "role": result.role}
    return attributes


def opening_attributes(budget: Budget) -> dict[str, str]:
    described = {"units": OPENING[budget][1], "long_name": f"all {budget} stored before the first day"}
    return described | {"budget": budget, "role": "initial"}


def result_arrays(results: Sequence[Variable], space: Sequence[str]) -> dict[str, xr.Variable]:
    """Empty, for `declare`: an array for each result, and each budget's opening storage."""

    def empty(dimensions: Sequence[str], attributes: dict[str, str]) -> xr.Variable:
        mapped = {"grid_mapping": "spatial_ref"} if "x" in space else {}
        return xr.Variable(dimensions, np.zeros([0] * len(dimensions)), attributes | mapped)

    arrays = {r.name: empty(["time", *filter(None, [r.dimension]), *space], result_attributes(r)) for r in results}
    for budget, dimension in {r.budget: r.dimension for r in results if r.budget}.items():
        arrays[OPENING[budget][0]] = empty([*filter(None, [dimension]), *space], opening_attributes(budget))
    return arrays


def substance_coordinate(names: Collection[str]) -> dict[str, Any]:
    """Empty without substances."""
    return {"substance": list(names)} if names else {}


def _chunk_shape(sizes: Mapping[Any, int], chunks: Sizes) -> list[int]:
    return [chunks.get(dimension, size) for dimension, size in sizes.items()]


@lru_cache(maxsize=1024)
def _open_array(path: Location) -> Any:
    """The lock's claim is part of the key, and an array keeps its shape for as long as that is held."""
    if (metadata := read_json(path / METADATA)) is None:
        raise DamagedError(f"{path / METADATA}: is missing or cut short")
    return zarr.Array.from_dict(StorePath(Reader(path)), metadata)


@dataclass(frozen=True)
class RunStore:
    path: Location

    @property
    def work(self) -> Work:
        return Work(self.path)

    def declare(self, group: str, frame: xr.Dataset, arrays: Arrays, chunks: Sizes, sizes: Sizes | None = None) -> None:
        """Write `frame` whole, and the metadata of arrays like these. Chunks that are there stay.

        A dimension has its size in `sizes`, or else in the frame or the array. One that is not in `chunks` is whole.
        """
        write_parents(self.path, group)
        write_dataset(frame, self.path / group, {"y": 256})
        mapped = {"coordinates": "spatial_ref"} if "spatial_ref" in frame.coords else {}
        known: dict[Any, int] = {**frame.sizes, **(sizes or {})}

        def describe(name: str) -> None:
            like = arrays[name]
            shape = {str(dimension): known.get(dimension, size) for dimension, size in like.sizes.items()}
            metadata = array_metadata(shape, _chunk_shape(shape, chunks), like.dtype.kind, like.attrs | mapped)
            write_json(self.path / group / name / METADATA, metadata)

        self.path.map(describe, arrays)

    def put(self, group: str, arrays: Arrays, chunks: Sizes, at: Sizes | None = None) -> None:
        """Whole chunks, or the last ones, from the offsets `at`."""

        def pieces() -> Iterator[tuple[Location, np.ndarray, list[int]]]:
            for name, values in arrays.items():
                shape, starts = _chunk_shape(values.sizes, chunks), [(at or {}).get(str(d), 0) for d in values.dims]
                for key, part in split(values.to_numpy(), shape, starts):
                    yield self.path / group / name / key, part, shape

        self.path.map(lambda piece: piece[0].write(encode(*piece[1:])), pieces())

    def put_part(self, group: str, part: xr.Dataset, chunks: Sizes, at: Sizes, whole: xr.Dataset | None) -> None:
        """Write a part of a group. The one part that brings the coordinates and areas of the `whole` declares it."""
        own = {name: values.variable for name, values in part.items() if name not in OF_PLACES}
        if whole is not None:
            others = {name: values.variable for name, values in part.coords.items() if name not in whole.coords}
            self.declare(group, whole.assign_coords(others).assign_attrs(part.attrs), own, chunks)
        self.put(group, own, chunks, at)

    def put_group(self, group: str, dataset: xr.Dataset, chunks: Sizes) -> None:
        self.put_part(group, dataset, chunks, {}, dataset.drop_vars(set(dataset) - set(OF_PLACES)))

    def read(self, name: str, key: tuple[Any, ...] = (...,)) -> np.ndarray:
        """Of chunks that must have been written."""
        return _open_array(self.path / name)[key]

    def zone_area(self, layer: str) -> np.ndarray:
        return _open_array(self.path / f"zones/{layer}/area")[:]

    def results(self, group: str) -> xr.Dataset:
        return self.own_part(open_group(self.path / group))

    def own_part(self, results: xr.Dataset) -> xr.Dataset:
        """This scenario's slice of a group; for a run, all of it."""
        return results

    def put_changes(self, tables: Mapping[str, xr.Dataset]) -> None:
        """What a scenario changes in the grid."""
        for name, table in tables.items():
            write_dataset(table, self.work.home / f"scratch/changed_{name}", CHUNKS)

    def get_change(self, name: str) -> xr.Dataset:
        return open_group(self.work.home / f"scratch/changed_{name}")
