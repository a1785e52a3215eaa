"""All that a region knows of farming: the built-in tables with the user's on top, checked against each other."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from regional_model.config.base import read_toml
from regional_model.config.farming import Farming, LandUse
from regional_model.errors import suggest
from regional_model.farming.practices import Step, cycle_of, read_practices
from regional_model.farming.tables import CROPS, DEFAULTS, FERTILISERS, IMPLEMENTS, Row
from regional_model.inputs.sources import Sources

ANNUALS = ("annual", "winter_annual")
BURYING = 0.9  # mixing that no plant survives


@dataclass(frozen=True)
class Handbook:
    crops: dict[str, Row]
    fertilisers: dict[str, Row]
    implements: dict[str, Row]
    practices: dict[str, list[Step]]
    rotations: dict[str, list[list[str]]]  # for each year, its practices
    land_uses: dict[str, LandUse]
    dosed: dict[str, list[Step]] = field(default_factory=dict)  # the practices whose doses a census sets

    def as_attribute(self) -> dict[str, Any]:
        """Plain data, for a store."""
        return vars(self) | {"land_uses": {name: use.model_dump(mode="json") for name, use in self.land_uses.items()}}

    @classmethod
    def from_attribute(cls, stored: Mapping[str, Any]) -> Self:
        land_uses = {name: LandUse(**use) for name, use in stored["land_uses"].items()}
        return cls(**{**stored, "land_uses": land_uses})


def load_handbook(farming: Farming, land_uses: Mapping[str, LandUse], sources: Sources) -> Handbook:
    def users(table: str) -> Path | None:
        name = getattr(farming, table)
        return None if name is None else sources.find(name, f"farming.{table}")

    crops, fertilisers, implements = (table.load(users(table.name)) for table in (CROPS, FERTILISERS, IMPLEMENTS))
    practices: dict[str, list[Step]] = {}
    for path in filter(None, (DEFAULTS / "practices.csv", users("practices"))):
        practices |= read_practices(path, crops.keys() - {"bare_soil"}, implements, fertilisers)
    built_in = read_toml(DEFAULTS / "land_uses.toml")
    rotations = {
        name: cycle_of(years) for name, years in (built_in["farming"]["rotations"] | farming.rotations).items()
    }
    for name, years in rotations.items():
        for practice in (practice for year in years for practice in year):
            _require(practice, practices, "practice", f"farming.rotations.{name}", sources)
    uses = _inherit({}, {name: LandUse(**keys) for name, keys in built_in["land_uses"].items()}, sources)
    handbook = Handbook(crops, fertilisers, implements, practices, rotations, _inherit(uses, land_uses, sources))
    for name, use in handbook.land_uses.items():
        check_land_use(handbook, use, f"land_uses.{name}", sources)
    return handbook


def note_own_rotations(
    handbook: Handbook, used: Collection[str], given: Mapping[str, LandUse], sources: Sources
) -> None:
    """Say which of the land uses on the map are farmed as the built-in tables have it."""
    farmed = {name: use for name in sorted(used) if (use := handbook.land_uses[name]).rotations}
    if guessed := [name for name in farmed if name not in given or "rotations" not in given[name].model_fields_set]:
        listed = "; ".join(f"{name}: {', '.join(farmed[name].rotations)}" for name in guessed)
        sources.assume(f"No rotations are given for some land uses, so they have those of their kind ({listed}).")


def note_usual_practices(handbook: Handbook, rotations: Sequence[str], southern: bool, sources: Sources) -> None:
    built_in = read_practices(DEFAULTS / "practices.csv", handbook.crops, handbook.implements, handbook.fertilisers)
    years = (year for rotation in rotations for year in handbook.rotations[rotation])
    usual = sorted({name for year in years for name in year if handbook.practices[name] == built_in.get(name)})
    if usual and southern:
        raise sources.error(
            "farming.practices",
            f"the land lies south of the equator, but the built-in {', '.join(usual)} have northern dates; "
            "give a table with your own",
        )
    if usual:
        but = ", but for what the census gives" if handbook.dosed else ""
        sources.assume(f"Dates and doses are those usual in north-west Europe for {', '.join(usual)}{but}.")


def _require(name: str, known: Collection[str], kind: str, key: str, sources: Sources) -> None:
    if name not in known:
        raise sources.error(key, f"unknown {kind} {name!r}; {suggest(name, known)}")


def _inherit(known: Mapping[str, LandUse], new: Mapping[str, LandUse], sources: Sources) -> dict[str, LandUse]:
    uses = dict(known)
    for name, use in new.items():
        if use.like is None and name not in uses and not (use.impervious or "curve_numbers" in use.model_fields_set):
            raise sources.error(
                f"land_uses.{name}", f"a new land use needs like or curve_numbers; {suggest(name, uses)}"
            )
        uses[name] = derive_land_use(uses, name, use, f"land_uses.{name}", sources)
    return uses


def derive_land_use(known: Mapping[str, LandUse], name: str, use: LandUse, key: str, sources: Sources) -> LandUse:
    """The keys that `use` gives, over those of the land use that it is like, or else of `name`."""
    if use.like is not None:
        _require(use.like, known, "land use", f"{key}.like", sources)
    changes = {changed: getattr(use, changed) for changed in use.model_fields_set - {"like"}}
    return known.get(use.like or name, LandUse()).model_copy(update=changes)


def check_land_use(handbook: Handbook, use: LandUse, key: str, sources: Sources) -> None:
    if use.impervious and (use.plant or use.rotations or use.drains or use.irrigation):
        raise sources.error(key, "an impervious land use can have no plant, rotations, drains or irrigation")
    if use.surface_storage and not use.impervious:
        raise sources.error(key, f"surface_storage = {use.surface_storage:g} goes with impervious = true")
    if use.plant is not None:
        perennials = [crop for crop, row in handbook.crops.items() if row["life_form"] not in ANNUALS]
        _require(use.plant, perennials, "perennial", f"{key}.plant", sources)
    for rotation in use.rotations:
        check_rotation(handbook, rotation, use.plant, f"{key}.rotations", sources)


def check_rotation(handbook: Handbook, rotation: str, standing: str | None, key: str, sources: Sources) -> None:
    _require(rotation, handbook.rotations, "rotation", key, sources)
    if fault := rotation_fault(handbook, handbook.rotations[rotation], standing):
        raise sources.error(key, f"in {rotation!r}, {fault}")


def rotation_fault(handbook: Handbook, cycle: Sequence[Sequence[str]], standing: str | None) -> str | None:
    """Walk through a rotation; the first round only finds out what stands when the second begins."""
    length = len(cycle)
    practices = ((year, name) for year in range(3 * length) for name in cycle[year % length])
    dated = [(year + step["year"], step) for year, name in practices for step in handbook.practices[name]]
    dated.sort(key=lambda item: (item[0], item[1]["month"], item[1]["day"]))
    for index, fault in sequence_faults(handbook, [step for _, step in dated], standing):
        year, step = dated[index]
        if length <= year < 2 * length:
            when = f"on day {step['day']} of month {step['month']} in year {year % length + 1}"
            return fault.format(when=when)
    return None


def sequence_faults(handbook: Handbook, steps: Sequence[Step], standing: str | None) -> Iterator[tuple[int, str]]:
    """The steps that do not fit what stands, each with a message in which {when} stands for its date."""
    for index, step in enumerate(steps):
        operation = step["operation"]
        if operation == "sow" and standing:
            yield index, f"{step['with']} is sown {{when}}, while {standing} still stands; harvest or kill it first"
        elif operation == "till" and standing and handbook.implements[step["with"]]["mixing"] >= BURYING:
            yield index, f"the {step['with']} {{when}} would bury {standing}; harvest or kill it first"
        elif operation in ("harvest", "mow", "kill") and standing is None:
            yield index, f"there is nothing to {operation} {{when}}"
        standing = stands_after(handbook, step, standing)


def stands_after(handbook: Handbook, step: Step, standing: str | None) -> str | None:
    if step["operation"] == "sow":
        return step["with"]
    ripe = step["operation"] == "harvest" and standing and handbook.crops[standing]["life_form"] in ANNUALS
    return None if ripe or step["operation"] == "kill" else standing
