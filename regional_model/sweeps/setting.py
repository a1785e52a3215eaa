"""A sweep's region and days, and each of its scenarios made ready for them."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from regional_model.config.pesticides import Substance
from regional_model.config.scenario import Scenario, layer_scenarios
from regional_model.engine.plan import Block, Plan, settle, with_measure_results
from regional_model.engine.substances import history_notes, named_substances, with_substances
from regional_model.engine.timeline import Timeline
from regional_model.errors import InputError
from regional_model.inputs.durations import DAYS_PER_YEAR
from regional_model.measures.changes import Applied, apply_scenario, changed_grid
from regional_model.store.grid import Grid, digest_of
from regional_model.store.location import Location
from regional_model.store.sweep import ScenarioStore, SweepStore
from regional_model.sweeps.branches import Course, Record
from regional_model.sweeps.variants import Variant


@dataclass(frozen=True)
class Setting:
    file: Path
    data: str | Path | None
    grid: Grid
    path: Location
    chosen: np.ndarray  # indices of the cells
    blocks: Sequence[Block]
    baseline: Plan
    room: tuple[int, ...] = ()  # the store's number of scenarios, units and measures

    @property
    def timeline(self) -> Timeline:
        return self.baseline.timeline

    def unit_count(self, grid: Grid) -> int:
        return int(grid.cells["unit_count"].to_numpy()[self.chosen].sum())

    def prepare(self, variant: Variant) -> tuple[Applied, Timeline]:
        scenario, timeline, assumptions = settle_variant(variant, self.grid, self.baseline.scenario.substances)
        if list(scenario.substances) != list(self.baseline.scenario.substances):
            raise InputError(f"{self.file}, {variant.name}: its metabolites differ from the baseline's; set them there")
        applied = apply_scenario(self.grid, scenario, variant.layers, timeline.first_day, self.data)
        applied.sources.assumptions[:0] = assumptions
        return applied, timeline

    def outline(self, variant: Variant) -> Record:
        """Its record, without its arrays, so that memory does not grow with the scenarios."""
        try:
            applied, timeline = self.prepare(variant)
        except InputError as error:
            return Record(labels=variant.labels, status="failed", error=str(error))
        scenario, changes = applied.scenario, applied.changes
        tables, usual = (one.model_dump(mode="json") for one in (scenario, self.baseline.scenario))
        changed = {key: value for key, value in tables["climate"].items() if key not in ("reuse", "seed")}
        course = Course(
            settings=_digest(*(tables[key] for key in ("processes", "parameters", "substances", "pesticides"))),
            land=changes.land,
            land_from=changes.land_from,
            climate=_digest(changed, changes.weather),
            climate_from=scenario.climate.first_day,
            reused=timeline.reused if timeline.end > timeline.weather_end else (),
        )
        return Record(
            labels=variant.labels,
            digest=_digest(tables, changes.land, changes.weather),
            configuration=_differences(tables, usual),
            assumptions=applied.sources.assumptions,
            input_digests=applied.sources.digests,
            measures=list(scenario.measures),
            units=self.unit_count(changed_grid(self.grid, changes, applied.tables.__getitem__)),
            course=course,
        )

    def store(self, slot: int, records: Sequence[Record]) -> ScenarioStore:
        record = records[slot]
        trunk = None if record.trunk is None else self.store(record.trunk, records)
        return ScenarioStore(self.path, slot, self.room, trunk, record.branch)

    def save(self, slot: int, record: Record) -> None:
        SweepStore(self.path).put_record(slot, record.model_dump(mode="json"))

    def plan(self, store: ScenarioStore, record: Record, applied: Applied, timeline: Timeline) -> Plan:
        own = replace(self.baseline, store=store, scenario=applied.scenario, changes=applied.changes)
        return replace(own, timeline=timeline.cut_at(*record.cuts), kept=frozenset(record.kept))

    def unit_years(self, record: Record) -> float:
        """That the scenario simulates itself."""
        first, end = record.branch or self.timeline.first_day, self.timeline.end
        divided = max((record.course and record.course.land_from) or end, first)
        unit_days = (divided - first).days * self.unit_count(self.grid) + (end - divided).days * record.units
        return unit_days / DAYS_PER_YEAR


def settle_variant(
    variant: Variant, grid: Grid, substances: Mapping[str, Substance]
) -> tuple[Scenario, Timeline, list[str]]:
    """All scenarios share one store, and so each has the `substances` of all."""
    scenario = layer_scenarios(grid.attributes["configuration"], variant.layers)
    scenario, notes = with_substances(scenario, grid, variant.layers, substances)
    try:
        scenario, timeline, assumptions = settle(with_measure_results(scenario), grid, None, None)
    except InputError as error:
        raise InputError(f"{variant.layers[-1].file}, {variant.name}: {error}") from None
    return scenario, timeline, assumptions + notes + history_notes(scenario, timeline)


def check_variants(variants: Sequence[Variant], grid: Grid) -> dict[str, Substance]:
    """For the faults that can be seen in the files alone. Returns the substances that the scenarios add."""
    usual, added = layer_scenarios(grid.attributes["configuration"], variants[0].layers), dict[str, Substance]()
    for variant in variants[1:]:
        own = layer_scenarios(grid.attributes["configuration"], variant.layers)
        pairs = {"[run]": (own.run, usual.run), "[outputs]": (own.outputs, usual.outputs)}
        layers = own.processes.subsoil_layers, usual.processes.subsoil_layers
        for what, (mine, theirs) in (*pairs.items(), ("processes.subsoil_layers", layers)):
            if mine != theirs:
                raise InputError(
                    f"{variant.layers[-1].file}, {variant.name}: {what} differs from the baseline's; since all "
                    "scenarios share one store, set it in [baseline]"
                )
        if (own.substances, named_substances(own)) != (usual.substances, named_substances(usual)):
            added = with_substances(own, grid, variant.layers)[0].substances | added
    return added


def _digest(*settings: object) -> str:
    return digest_of(json.dumps(settings, sort_keys=True), {})


def _differences(tables: dict[str, Any], usual: dict[str, Any]) -> dict[str, Any]:
    return {
        key: _differences(value, usual[key]) if isinstance(value, dict) and isinstance(usual.get(key), dict) else value
        for key, value in tables.items()
        if key not in usual or value != usual[key]
    }
