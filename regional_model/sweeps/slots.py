"""Matching a sweep file's scenarios to those that its store holds."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from regional_model.config.sweep import MOST_SCENARIOS
from regional_model.errors import InputError
from regional_model.store.inventory import find_damage, scenario_home, spell_damage
from regional_model.sweeps.branches import Record, ancestors, plan_branches
from regional_model.sweeps.setting import Setting
from regional_model.sweeps.variants import Variant

log = logging.getLogger(__name__)

UNLISTED = "unfinished, and no longer in the file"


@dataclass(frozen=True)
class Slots:
    records: list[Record]
    variants: dict[int, Variant]  # of those that the file lists
    new: set[int]  # whose work, if they have any, is void
    stored: Mapping[int, Record | None]  # as they were; None for one that is lost

    @property
    def unfinished(self) -> set[int]:
        return {slot for slot in self.variants if self.records[slot].status in ("planned", "started")}

    def damaged(self, setting: Setting) -> set[int]:
        """The complete ones that must be run again. All their files are read."""
        found = set()
        for slot, record in enumerate(self.records):
            if record.status == "complete" and (faults := find_damage(setting.path, scenario_home(slot))):
                fault = f"{setting.path}: {spell_damage(faults)} damaged or missing"
                if slot not in self.variants:
                    raise InputError(f"{fault}; list the scenario {record.name!r} again, or give --overwrite")
                log.warning("%s, so %s is run again.", fault, record.name)
                found.add(slot)
        return found

    def save(self, setting: Setting) -> None:
        """Wherever this is cut short, no plan points to a trunk that has become another."""
        for slot in self.new & self.stored.keys():
            if (before := self.stored[slot]) is None or before.status == "started":
                setting.store(slot, self.records).clear()
            if before and before.status != "failed":
                setting.save(slot, before.model_copy(update={"status": "failed", "error": UNLISTED}))
        for slot in sorted(range(len(self.records)), key=lambda slot: (slot in self.new, -slot)):
            if slot in self.new or self.records[slot] != self.stored[slot]:
                setting.save(slot, self.records[slot])


def match_slots(setting: Setting, variants: Sequence[Variant], stored: Mapping[int, Record | None]) -> Slots:
    """What the store holds stays, even if the file has dropped it. An unfinished scenario keeps its plan."""
    records = [(one or Record(labels={"scenario": ""})).model_copy(deep=True) for one in stored.values()]
    places = {record.name: slot for slot, record in enumerate(records)}
    vacant = [slot for slot, record in stored.items() if record is None]
    if (count := len(places.keys() | {variant.name for variant in variants})) > MOST_SCENARIOS:
        raise InputError(f"{setting.path}: would hold {count:,} scenarios; expected at most {MOST_SCENARIOS:,}")
    listed, outlines, new = dict[int, Variant](), dict[int, Record](), set(vacant)
    for variant in variants:
        slot = places[variant.name] if variant.name in places else vacant.pop(0) if vacant else len(records)
        listed[slot], record, before = variant, outlines.setdefault(slot, setting.outline(variant)), stored.get(slot)
        if record.status == "failed" and (slot == 0 or (before and before.status == "complete")):
            raise InputError(record.error)
        if record.status == "failed":
            log.warning("%s cannot be run: %s", record.name, record.error)
        if before and before.status == "complete" and before.digest != record.digest:
            raise InputError(
                f"{setting.path}: already holds a scenario {record.name!r} that differs from that of "
                f"{setting.file}; give the new one another name, or give --overwrite to run all again"
            )
        if before and before.status != "failed" and before.digest == record.digest:
            records[slot].labels = record.labels
        else:
            records[slot : slot + 1] = [record]
            new.add(slot)
    for slot, record in enumerate(records):
        if slot not in listed and record.status in ("planned", "started"):
            record.status, record.error = "failed", UNLISTED
            new.add(slot)
    orphans = [
        slot
        for slot, record in enumerate(records)
        if record.status != "failed" and not new.isdisjoint(ancestors(records, slot))
    ]
    for slot in orphans:
        if records[slot].status == "complete":
            records[slot].kept = set()  # it can be no trunk, since its own history is gone
        else:
            records[slot] = outlines[slot]
            new.add(slot)
    plan_branches(records, new, setting.timeline)
    return Slots(records, listed, new, stored)
