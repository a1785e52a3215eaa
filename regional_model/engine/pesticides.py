"""The substances in some tiles: their records, their sprays and their state."""

import datetime
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from regional_model.config.pesticides import Substance
from regional_model.farming.calendars import EPOCH, NEVER
from regional_model.farming.spraying import Spray
from regional_model.farming.substances import mass_yields
from regional_model.kernels.maths import TINY
from regional_model.kernels.records import PESTICIDE, RESIDUE, SPRAY, aligned_zeros
from regional_model.kernels.variables.declaration import Variable
from regional_model.kernels.variables.pesticides import PESTICIDE_STATE, PROPERTIES, RESIDUE_MASS

if TYPE_CHECKING:
    from regional_model.engine.tiles import Tiles

WAITING = Variable("pesticide_sprays_waiting", "1", "sprays that are past their day")
STORES = {f"pesticide_{v.name}": v for v in PESTICIDE_STATE if v.name != "sprays_done"}
BELOW = "pesticide_subsoil"


def pesticide_state(substances: int, subsoil_layers: int) -> list[tuple[str, Variable, dict[str, int]]]:
    """The name, declaration and sizes besides the unit of each array of their state."""
    each = {"substance": substances}
    arrays = [(name, v, each | ({v.dimension: v.size} if v.dimension else {})) for name, v in STORES.items()]
    arrays += [(WAITING.name, WAITING, each), (BELOW, RESIDUE_MASS, each | {"subsoil_layer": subsoil_layers})]
    return arrays if substances else []


class Pesticides:
    """Arrays are by unit and then substance."""

    def __init__(
        self,
        tiles: "Tiles",
        substances: Mapping[str, Substance],
        calendars: Sequence[Sequence[Spray]] = (),
        calendar_of_unit: np.ndarray | None = None,
    ) -> None:
        """Parents come before their metabolites, and each of the `calendars` is sorted by day."""
        self._tiles, self.names = tiles, list(substances)
        self.records = aligned_zeros((len(tiles.records), len(substances)), PESTICIDE)
        self.residues = aligned_zeros((*self.records.shape, tiles.columns.shape[1]), RESIDUE)
        self.yields, self.sprays = mass_yields(substances), np.zeros(0, SPRAY)
        for index, substance in enumerate(substances.values()):
            for name in (variable.name for variable in PROPERTIES):
                is_rate = name.endswith("_decay")
                value = substance.decay(name.removesuffix("_decay")) if is_rate else getattr(substance, name)
                self.records[name][:, index] = value
            self.records["log_koc"][:, index] = math.log(substance.koc + TINY)
        if substances:
            assert calendar_of_unit is not None
            self._plan(calendars, calendar_of_unit)

    def _plan(self, calendars: Sequence[Sequence[Spray]], calendar_of_unit: np.ndarray) -> None:
        """A spray must know its place among the unit's operations, so units share a list only if they share both."""
        tiles, days = self._tiles, self._tiles.drivers.operations["day"]
        pairs = np.column_stack([calendar_of_unit, tiles.get(tiles.records["calendar_start"]).astype(int)])
        kinds, kind = np.unique(pairs, axis=0, return_inverse=True)
        ends, lists = np.flatnonzero(days == NEVER), []
        packed = [[_pack([s for s in own if s.substance == name]) for name in self.names] for own in calendars]
        for calendar, first in kinds.tolist():
            for sprays in packed[calendar]:
                lists.append(own := sprays.copy())
                own["operations_before"] = days[first : ends[ends.searchsorted(first)]].searchsorted(
                    own["day"], "right"
                )
        self.sprays = np.frombuffer(bytearray(b"".join(one.tobytes() for one in lists)), SPRAY)
        self._firsts = np.cumsum([0, *map(len, lists[:-1])])
        self._list = np.arange(len(lists)).reshape(len(kinds), -1)[kind.ravel()]
        tiles.put(self.records["calendar_start"], self._firsts[self._list])
        self._look_ahead()

    def results(self, field: str) -> np.ndarray:
        """`today` or `totals`, by unit and the columns of `result_columns` that are theirs."""
        return self._tiles.get(self.records[field]).swapaxes(1, 2).reshape(self._tiles.count, -1)

    def state_on(self, day: datetime.date) -> dict[str, np.ndarray]:
        """That morning's, which holds for any calendar that has the same sprays until then."""
        if not self.names:
            return {}
        state = {name: self._tiles.get(field) for name, field in self._stores().items()}
        return state | {WAITING.name: self._due(day) - self._tiles.get(self.records["sprays_done"])}

    def restore(self, state: Mapping[str, np.ndarray], day: datetime.date) -> None:
        if not self.names:
            return
        for name, field in self._stores().items():
            self._tiles.put(field, state[name])
            self.records["is_present"] |= field.reshape(*self.records.shape, -1).any(axis=2)
        # Only a state from other uses can wait for more than its calendar has.
        self._tiles.put(self.records["sprays_done"], np.maximum(self._due(day) - state[WAITING.name], 0))
        self._look_ahead()

    def _stores(self) -> dict[str, np.ndarray]:
        return {name: self.records[v.name] for name, v in STORES.items()} | {BELOW: self.residues["mass"]}

    def _due(self, day: datetime.date) -> np.ndarray:
        return np.add.reduceat(self.sprays["day"] < (day - EPOCH).days, self._firsts, dtype=int)[self._list]

    def _look_ahead(self) -> None:
        places = (self.records["calendar_start"] + self.records["sprays_done"]).astype(int)
        self.records["next_spray"] = self.sprays["day"][places].min(axis=2)


def _pack(sprays: Sequence[Spray]) -> np.ndarray:
    """With the one that is never due."""
    rows = [(one.day, 0, one.dose, one.drift, one.interception, one.extinction, one.waits) for one in sprays]
    return np.array([*rows, (NEVER, 0, 0, 0, 0, 0, 0)], SPRAY)
