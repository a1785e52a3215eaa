"""The sweep store: a run store whose results have a leading `scenario` dimension, with one chunk to each.

Each scenario has a folder of its own for its record, its inventory, its work, and what others branch from.
"""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from regional_model.store.chunks import METADATA
from regional_model.store.common import finish_store, read_nodes, write_dataset
from regional_model.store.inventory import INTERNAL, INVENTORY, read_json, scenario_home, scenario_record, write_json
from regional_model.store.location import Location, receipt
from regional_model.store.run import Arrays, RunStore, Sizes
from regional_model.store.work import Work

GROWING = ("scenario", "unit", "measure")  # dimensions that an added scenario may lengthen
PLANNED = "as_planned"  # the attribute of a coordinate that is written anew when scenarios are added


@dataclass(frozen=True)
class ScenarioStore(RunStore):
    """A sweep store as one scenario's jobs see it. Slot 0 declares the arrays."""

    slot: int = 0
    room: tuple[int, ...] = (1, 0, 0)  # the sizes of GROWING
    trunk: "ScenarioStore | None" = None  # that simulates the days before `branch`
    branch: datetime.date | None = None
    unit_count: int | None = None  # its own, to read its state without the padding

    @property
    def work(self) -> Work:
        return Work(self.path, scenario_home(self.slot), self.trunk.work if self.trunk else None, self.branch)

    def declare(self, group: str, frame: xr.Dataset, arrays: Arrays, chunks: Sizes, sizes: Sizes | None = None) -> None:
        if self.slot == 0:
            frame = frame.drop_vars(GROWING, errors="ignore")
            frame.attrs = _without(frame.attrs, "worst_residuals")
            room = {**(sizes or {}), **dict(zip(GROWING, self.room, strict=True))}
            super().declare(group, frame, _by_scenario(arrays), {"scenario": 1, **chunks}, room)

    def put(self, group: str, arrays: Arrays, chunks: Sizes, at: Sizes | None = None) -> None:
        super().put(group, _by_scenario(arrays), chunks, {"scenario": self.slot, **(at or {})})

    def read(self, name: str, key: tuple[Any, ...] = (...,)) -> np.ndarray:
        return super().read(name, (self.slot, *key))

    def own_part(self, results: xr.Dataset) -> xr.Dataset:
        own = results.isel(scenario=self.slot, drop=True)
        if "unit_id" in own:
            own = own.isel(unit=slice(self.unit_count))
            return own.assign_coords(unit=own["unit_id"].to_numpy())
        return own

    def clear(self) -> None:
        """Its results and its work, but not its record."""
        for name, node in _result_nodes(self.path).items():
            if _dimensions(node)[:1] == ["scenario"] and PLANNED not in node["attributes"]:
                (self.path / name / f"c/{self.slot}").remove()
        self.work.tidy(())
        (self.work.home / INVENTORY).remove()


@dataclass(frozen=True)
class SweepStore:
    path: Location

    def records(self) -> dict[int, dict[str, Any] | None]:
        """By slot; None for one that is lost."""
        slots = range(max(map(int, (self.path / INTERNAL / "scenarios").children()), default=-1) + 1)
        return dict(enumerate(self.path.map(read_json, (scenario_record(self.path, slot) for slot in slots))))

    def put_record(self, slot: int, record: Mapping[str, Any]) -> None:
        write_json(scenario_record(self.path, slot), record)

    def drop_labels(self) -> None:
        """Remove the scenarios' coordinates, which `finish` writes anew, and any metadata that is cut short."""
        for name, node in read_nodes(self.path).items():
            if node is None:
                (self.path / name / METADATA).remove()
            elif PLANNED in node["attributes"]:
                (self.path / name).remove()

    def finish(self, table: xr.Dataset, measures: list[str], units: int, files: list[str], **attributes: Any) -> None:
        """`table` becomes the root group. Its coordinates label each group that has no other use for their names."""
        table = table.copy(deep=True).assign_coords(measure=np.array(measures, object))
        for values in table.variables.values():
            values.attrs[PLANNED] = 1
        nodes, room = _result_nodes(self.path), {**table.sizes, "unit": units}
        in_groups: dict[str, dict[str, list[str]]] = {}
        for name, node in nodes.items():
            if dimensions := _dimensions(node):
                shape = [room[d] if d in GROWING else size for d, size in zip(dimensions, node["shape"], strict=True)]
                if shape != node["shape"]:
                    write_json(self.path / name / METADATA, node | {"shape": shape})
                in_groups.setdefault(name.rpartition("/")[0], {})[name.rpartition("/")[2]] = dimensions
        with receipt(self.path) as labels:
            for group, arrays in in_groups.items():
                if "scenario" in (used := {name for dimensions in arrays.values() for name in dimensions}):
                    taken = ((arrays.keys() | used) - set(GROWING)) | ({"measure"} - used)
                    own = table.coords.to_dataset().drop_vars(taken, errors="ignore")
                    own.attrs = _without(nodes[group]["attributes"], "coordinates")
                    write_dataset(own, self.path / group)
            root = _without(nodes[""]["attributes"], "coordinates")
            write_dataset(table.drop_vars("measure").assign_attrs(root), self.path)
        finish_store(self.path, [*files, *labels], **attributes)


def _result_nodes(path: Location) -> dict[str, dict[str, Any]]:
    return {name: node for name, node in read_nodes(path).items() if node and name.partition("/")[0] != "grid"}


def _dimensions(node: Mapping[str, Any]) -> list[str]:
    return node.get("dimension_names") or []


def _without(attributes: Mapping[str, Any], key: str) -> dict[str, Any]:
    return {name: value for name, value in attributes.items() if name != key}


def _by_scenario(arrays: Arrays) -> dict[str, xr.Variable]:
    """Each scenario has units of its own, so their ids are no index."""
    return {
        "unit_id" if name == "unit" else name: xr.Variable(("scenario", *one.dims), one.to_numpy()[None], one.attrs)
        for name, one in arrays.items()
    }
