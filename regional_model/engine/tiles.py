"""Units packed into tiles, advanced by the kernels, with their budgets checked at every step."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from regional_model.config.pesticides import Substance
from regional_model.engine.pesticides import Pesticides
from regional_model.errors import BudgetError, blame
from regional_model.farming.spraying import Spray
from regional_model.kernels.accounts import FIXED_POINT, LARGEST_RESULT, LIGHT_WEIGHT
from regional_model.kernels.day import advance
from regional_model.kernels.records import (
    ALL_SOURCES,
    DAY,
    OPERATION,
    OUTPUT,
    PESTICIDE,
    RESIDUE,
    SPRAY,
    SUBSOIL_LAYER,
    TILE,
    ZONE_COLUMN,
    ZONE_LINK,
    ErosionEquation,
    PetMethod,
    Status,
    aligned_zeros,
)
from regional_model.kernels.variables.declaration import LANES, SOURCES, Role, Variable
from regional_model.kernels.variables.parameters import PARAMETERS
from regional_model.kernels.variables.pesticides import PESTICIDE_RESULTS, budgets_with, result_columns
from regional_model.kernels.variables.results import RESULTS
from regional_model.kernels.variables.site import SITE
from regional_model.kernels.variables.state import STATE, SUBSOIL_STATE
from regional_model.kernels.variables.working import RUN_ON

TOLERANCE = 1e-9  # of a budget's throughput
ROUNDING = 1e-3  # share of a storage that counts as throughput: its last bits are lost even when nothing flows


@dataclass(frozen=True)
class Drivers:
    """What the units share. They point into it by `weather_site`, `calendar_start` and `plant`."""

    weather: np.ndarray  # float32, shaped (site, day, variable)
    operations: np.ndarray
    plants: np.ndarray
    pet_method: PetMethod
    erosion_equation: ErosionEquation


@dataclass(frozen=True)
class ZoneSums:
    """Where to add each day's results, in fixed point."""

    links: np.ndarray
    wanted: np.ndarray  # OUTPUT records; with substances, all of their results come last
    sums: np.ndarray  # shaped (day, zone, wanted result)

    @cached_property
    def columns(self) -> np.ndarray:
        """By source, ZONE_COLUMN records of the land's results that it adds to. Those of one result stand together."""
        columns = np.full((len(SOURCES), len(self.wanted)), -1, ZONE_COLUMN)
        order = np.argsort(self.wanted["result"], kind="stable")
        result, source = self.wanted["result"][order], self.wanted["source"][order]
        for own, row in enumerate(columns if len(order) else ()):
            counts = (result < len(RESULTS)) & ((source == ALL_SOURCES) | (source == own))
            row["result"][: counts.sum()], row["place"][: counts.sum()] = result[counts], order[counts]
        return columns


NO_SUMS = ZoneSums(np.zeros(0, ZONE_LINK), np.zeros(0, OUTPUT), np.zeros((0, 0, 0), np.int64))


class Tiles:
    """Arrays go in and come out with the unit first, in the caller's order."""

    def __init__(
        self,
        site: Mapping[str, np.ndarray | float],
        subsoil: Mapping[str, np.ndarray],
        drivers: Drivers,
        name_unit: Callable[[int], str],
    ) -> None:
        """`site` holds every site variable and parameter, by unit or as one number, but for those of strips and
        households where there are none."""
        site = {v.name: v.default for v in SITE if v.default is not None} | dict(site)
        self.count, layers = subsoil["thickness"].shape
        self.drivers, self.name_unit = drivers, name_unit
        self.cell_ids: np.ndarray | None = None  # by unit, in a region
        # Alike units share a tile, so that it can skip more. Strips come after their fields, in their own.
        keys = ("calendar_start", "first_plant", "impervious")  # the last counts most
        order = np.lexsort([np.broadcast_to(site[name], self.count) for name in keys])
        is_strip = np.broadcast_to(site["strip_width"], self.count)[order] > 0
        groups = [group for group in (order[~is_strip], order[is_strip]) if len(group)]
        # A group's last unit fills the spare lanes.
        lanes = np.concatenate([np.pad(group, (0, -len(group) % LANES), mode="edge") for group in groups])
        self._order, places = lanes.reshape(-1, LANES), np.unique(lanes, return_index=True)[1]
        self._tile, self._lane = np.divmod(places, LANES)
        self.records = aligned_zeros((len(self._order),), TILE)
        self.columns = aligned_zeros((len(self._order), layers), SUBSOIL_LAYER)
        self.records["pet_method"], self.records["erosion_equation"] = drivers.pet_method, drivers.erosion_equation
        self._is_original = np.isin(np.arange(lanes.size), places).reshape(-1, LANES)
        self.change_site({variable.name: site[variable.name] for variable in SITE + PARAMETERS})
        for name, values in subsoil.items():
            self.put(self.columns[name], values)
        self.treat({})

    def treat(
        self,
        substances: Mapping[str, Substance],
        calendars: Sequence[Sequence[Spray]] = (),
        calendar_of_unit: np.ndarray | None = None,
    ) -> None:
        """Before the first day, give the units substances and their sprays. The results then have more columns."""
        self.pesticides = Pesticides(self, substances, calendars, calendar_of_unit)
        self.declared = result_columns(len(substances))
        self.worst_residuals = np.zeros(len(budgets_with(substances)))

    def put(self, field: np.ndarray, values: np.ndarray | float) -> None:
        field[...] = np.moveaxis(values[self._order], 1, -1) if isinstance(values, np.ndarray) else values

    def get(self, field: np.ndarray) -> np.ndarray:
        return field[self._tile, ..., self._lane]

    def change_site(self, fields: Mapping[str, np.ndarray | float]) -> None:
        """The state stays as it is, and the kernels work out their constants anew. The soil's layers must stay too."""
        for name, values in fields.items():
            self.put(self.records[name], values)
        self.records["strip_weight"] *= self._is_original  # copies send nothing
        self._strip_cells = int(self.records["strip_cell"].max()) + 1
        self.records["status"] = np.minimum(self.records["status"], Status.RESTORED)

    def _state_fields(self) -> dict[str, np.ndarray]:
        subsoil = {f"subsoil_{v.name}": self.columns[v.name] for v in SUBSOIL_STATE}
        return {v.name: self.records[v.name] for v in STATE} | subsoil

    def checkpoint(self) -> dict[str, np.ndarray]:
        return {name: self.get(field) for name, field in self._state_fields().items()}

    def restore(self, checkpoint: Mapping[str, np.ndarray]) -> None:
        for name, field in self._state_fields().items():
            self.put(field, checkpoint[name])
        self.records["status"] = Status.RESTORED

    def link_zones(self, units: np.ndarray, zones: np.ndarray, sources: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """ZONE_LINK records that give each of `units` a weight in one of `zones`, as one of `sources`."""
        keys, link = np.unique(np.column_stack([self._tile[units], zones, sources]), axis=0, return_inverse=True)
        links = np.zeros(len(keys), ZONE_LINK)
        links["tile"], links["zone"], links["source"] = keys.T
        links["weight"][link.ravel(), self._lane[units]] = weights * FIXED_POINT
        links["is_light"] = links["weight"].max(axis=1) <= LIGHT_WEIGHT
        return links

    def storages(self) -> np.ndarray:
        """The results as they stand, shaped (unit, result); only the storages mean anything."""
        self._advance(np.zeros(0, DAY), None)
        return self.results("today")

    def results(self, field: str) -> np.ndarray:
        """`today` or `totals`, by unit and what is `declared`."""
        own = self.get(self.records[field])
        return np.hstack([own, self.pesticides.results(field)]) if self.pesticides.names else own

    def simulate(
        self, days: np.ndarray, zone_sums: ZoneSums | None = None, *, each_evening: Callable[[], None] | None = None
    ) -> np.ndarray:
        """The results over `days`, shaped (unit, result). Give `zone_sums`, or something to call after each day."""
        ready = (self.records["status"] == Status.READY).all()
        opening = self.results("today") if ready else self.storages()
        for records in (self.records, self.pesticides.records):
            records["totals"] = records["today"] = 0.0
        if each_evening is None:
            self._advance(days, zone_sums)
        else:
            for index in range(len(days)):
                self._advance(days[index : index + 1], None)
                each_evening()
        last, over_time = self.results("today"), np.array([result.over_time for result in self.declared])
        results = self.results("totals") + last
        results[:, over_time == "mean"] /= len(days)
        results[:, over_time == "end"] = last[:, over_time == "end"]
        self._check(opening, results, days)
        return results

    def _advance(self, days: np.ndarray, zone_sums: ZoneSums | None) -> None:
        drivers, zones = self.drivers, zone_sums or NO_SUMS
        own = self.pesticides
        of_pesticides = zones.wanted["result"][zones.wanted["result"] >= len(RESULTS)]
        assert zone_sums is None or len(of_pesticides) == len(self.declared) - len(RESULTS)
        edges = np.zeros((len(days), self._strip_cells, len(RUN_ON) + 2 * len(own.names)), np.int64)
        arrays = (drivers.weather, drivers.operations, drivers.plants, edges, zones.links, zones.columns, zones.sums)
        advance(self.records, self.columns, days, *arrays, own.records, own.residues, own.yields, own.sprays)

    def _check(self, opening: np.ndarray, results: np.ndarray, days: np.ndarray) -> None:
        first, last = days["number"][[0, -1]].astype("datetime64[D]")
        sizes = np.abs(results)
        if not sizes.max() < LARGEST_RESULT:
            unit, result = np.argwhere(~(sizes < LARGEST_RESULT))[0]
            raise self._fault(unit, f"{first} to {last}: {self.declared[result].name} is {results[unit, result]}")
        for index, budget in enumerate(budgets_with(self.pesticides.names)):
            gained, lost = (budget_total(results, budget, role) for role in ("input", "output"))
            before, after = (budget_total(values, budget, "storage") for values in (opening, results))
            residual = (gained - lost) - (after - before)
            # A strip's losses are negative where it keeps what its fields lost.
            throughput = sum(budget_total(sizes, budget, role) for role in ("input", "output"))
            relative = np.abs(residual) / np.maximum(throughput, ROUNDING * before + 1e-12)
            worst = np.unravel_index(np.argmax(relative), relative.shape)
            if not relative[worst] <= TOLERANCE:
                what = self.pesticides.names[worst[1]] if budget == "pesticide" else budget
                raise self._fault(
                    int(worst[0]),
                    f"{first} to {last}: the {what} budget is off by {residual[worst]:.3g} (in {gained[worst]:.6g}, "
                    f"out {lost[worst]:.6g}, stored {before[worst]:.6g} then {after[worst]:.6g})",
                )
            self.worst_residuals[index] = max(self.worst_residuals[index], relative[worst])

    def _fault(self, unit: int, message: str) -> BudgetError:
        cells = [] if self.cell_ids is None else [int(self.cell_ids[unit])]
        return blame(BudgetError(f"{self.name_unit(unit)}, {message}"), cells)


def budget_total(results: np.ndarray, budget: str, role: Role) -> np.ndarray:
    """The sum of a budget's terms of one role, over a last axis that holds all results.

    That of pesticides is by substance.
    """
    declared: Sequence[Variable] = RESULTS
    if budget == "pesticide":
        declared, results = PESTICIDE_RESULTS, by_substance(results)
    terms = (results[..., index] for index, r in enumerate(declared) if (r.budget, r.role) == (budget, role))
    return sum(terms, np.zeros(results.shape[:-1]))


def by_substance(results: np.ndarray) -> np.ndarray:
    """The pesticides' columns of all results, as two last axes: the substance, and PESTICIDE_RESULTS."""
    return results[..., len(RESULTS) :].reshape(*results.shape[:-1], len(PESTICIDE_RESULTS), -1).swapaxes(-1, -2)


def compile_kernels() -> None:
    """Compile the kernels, or load them from the cache, by advancing no tiles."""
    nothing = (np.zeros((0, 0, 0), np.float32), np.zeros(0, OPERATION), np.zeros((0, 0)), np.zeros((0, 0, 0), np.int64))
    unsprayed = np.zeros((0, 0), PESTICIDE), np.zeros((0, 0, 0), RESIDUE), np.zeros((0, 0)), np.zeros(0, SPRAY)
    no_tiles = np.zeros(0, TILE), np.zeros((0, 0), SUBSOIL_LAYER), np.zeros(0, DAY)
    advance(*no_tiles, *nothing, NO_SUMS.links, NO_SUMS.columns, NO_SUMS.sums, *unsprayed)
