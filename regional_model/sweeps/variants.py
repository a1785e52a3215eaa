"""The scenarios that a sweep file stands for."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any

from regional_model.config.nesting import merged, nested
from regional_model.config.scenario import Layer, origin
from regional_model.config.sweep import MOST_SCENARIOS, Ensemble, Factor, Overrides, Sweep
from regional_model.errors import InputError

BASELINE = "baseline"
LABELS = {
    "scenario": "name of the scenario",
    "policy": "the entry of [scenarios] that it comes from",
    "case": "its name without the member",
    "member": "of the ensemble; 0 for the values as they are given",
    "reference": "the baseline under the same weather and parameters, as the same member",
}
COLUMNS = {  # of the root group
    "status": "complete or failed; in a dry run, planned",
    "error": "why it failed",
    "unit_years": "that it simulated itself",
    "branched_from": "the scenario that simulated its history",
    "branched_on": "its first day of its own",
    "configuration": "what differs from the baseline's, as JSON",
    "worst_residual": "of any unit's budgets, relative to the throughput",
}
GROUPS = ("cells", "zones", "indicators", "measures", "shares", "state", "grid", "internal", "lock")
WATERS = ("gauges", "reaches", "aquifers", "lakes", "waters", "second_stage")
# Each factor and sampled key becomes an array, and so a folder.
FOLDER_NAME = re.compile(r"(?![.]|__|zarr[.]json)[^/\\*?\[\]\x00-\x1f]{1,120}")
CONDITIONS = ("climate", "parameters", "processes", "waters")  # what a factor sets for the baseline too


@dataclass(frozen=True)
class Variant:
    case: str
    policy: str
    layers: tuple[Layer, ...]
    levels: dict[str, Any] = field(default_factory=dict)  # of the factors and the sampled keys
    member: int = 0
    reference_case: str = BASELINE
    conditions: tuple[Layer, ...] = ()  # what its reference adds to the baseline

    @property
    def name(self) -> str:
        return self._of_member(self.case)

    @property
    def labels(self) -> dict[str, Any]:
        names = self.name, self.policy, self.case, self.member, self._of_member(self.reference_case)
        return dict(zip(LABELS, names, strict=True)) | self.levels

    def _of_member(self, case: str) -> str:
        return f"{case} #{self.member}" if self.member else case


def list_variants(sweep: Sweep, file: Path) -> list[Variant]:
    """The baseline comes first."""
    taken = {*LABELS, *COLUMNS, *GROUPS, *WATERS, "measure", "unit", "water_body"}
    sampled = sweep.ensemble.ranges if sweep.ensemble else {}
    for table, name in [*product(["factors"], sweep.factors), *product(["ensemble.ranges"], sampled)]:
        if name in taken or not FOLDER_NAME.fullmatch(name):
            raise InputError(f"{file}: {table}.{name}: the store has another use for that name; choose another")
    crossed = math.prod(len(factor.values or factor.levels) for factor in sweep.factors.values())
    _check_count(1 + (len(sweep.scenarios) or bool(sweep.factors)) * crossed, sweep.ensemble, file)

    baseline = Variant(BASELINE, BASELINE, _layers(sweep.baseline, file, BASELINE))
    policies = [(name, _layers(given, file, f"scenarios.{name}")) for name, given in sweep.scenarios.items()]
    factors = [list(_levels(name, factor, file)) for name, factor in sweep.factors.items()]
    has_policies = policies or any("measures" in one.tables for own in factors for *_, some in own for one in some)
    shared = CONDITIONS if has_policies else ("climate",)  # else a parameter's own effect is what is asked for
    cases = {BASELINE: baseline}
    for (policy, layers), *levels in product(policies or [("", ())] * bool(factors), *factors):
        parts = [(policy, layers), *((f"{name}={value}", own) for name, value, own in levels)]
        name = " ".join(label for label, _ in parts if label)
        added = sum((own for _, own in parts), ())
        under = {label: _only(own, shared if number else ("climate",)) for number, (label, own) in enumerate(parts)}
        reference = f"{BASELINE} under {' '.join(label for label, own in under.items() if own)}"
        case = Variant(name, policy or BASELINE, baseline.layers + added, {name: value for name, value, _ in levels})
        cases[name] = replace(case, reference_case=reference, conditions=sum(under.values(), ()))
    cases = _with_references(cases, len(baseline.layers))
    _check_count(len(cases), sweep.ensemble, file)
    return [*cases.values(), *(_members(list(cases.values()), sweep.ensemble, file) if sweep.ensemble else ())]


def _check_count(cases: int, ensemble: Ensemble | None, file: Path) -> None:
    if (count := cases * (1 + (ensemble.members if ensemble else 0))) > MOST_SCENARIOS:
        raise InputError(f"{file}: makes {count:,} scenarios; expected at most {MOST_SCENARIOS:,} in one sweep")


def _layers(given: Overrides, file: Path, place: str) -> tuple[Layer, ...]:
    return *(Layer.read(file.parent / name) for name in given.files), Layer(file, given.tables, place)


def _levels(name: str, factor: Factor, file: Path) -> Iterator[tuple[str, Any, tuple[Layer, ...]]]:
    for value in factor.values:
        yield name, value, (Layer(file, nested({tuple(str(factor.key).split(".")): value}), f"factors.{name}"),)
    for level, given in factor.levels.items():
        yield name, level, _layers(given, file, f"factors.{name}.levels.{level}")


def _only(layers: Sequence[Layer], tables: Sequence[str]) -> tuple[Layer, ...]:
    cut = (replace(one, tables={name: one.tables[name] for name in tables if name in one.tables}) for one in layers)
    return tuple(one for one in cut if one.tables)


def _content(layers: Sequence[Layer]) -> str:
    tables = merged(*(layer.tables for layer in layers))
    own_files = isinstance(tables.get("climate"), dict) and "weather" in tables["climate"]
    folder = origin(layers, "climate", "weather").file.parent.resolve() if own_files else None
    return json.dumps([tables, folder], sort_keys=True, default=str)


def _with_references(cases: dict[str, Variant], shared: int) -> dict[str, Variant]:
    """Each case gets the first that is the baseline under its conditions. One is added where there is none."""
    known = {_content(case.layers): name for name, case in reversed(cases.items())}
    found, added = {}, dict[str, Variant]()
    for name, case in cases.items():
        layers = case.layers[:shared] + case.conditions
        reference = known.setdefault(_content(layers), case.reference_case)
        if reference not in cases:
            levels = {factor: value for factor, value in case.levels.items() if f" {factor}={value}" in reference}
            added.setdefault(reference, Variant(reference, BASELINE, layers, levels, reference_case=reference))
        found[name] = replace(case, reference_case=reference)
    return found | added


def _members(cases: Sequence[Variant], ensemble: Ensemble, file: Path) -> Iterator[Variant]:
    """A measure's key is sampled in the cases that have the measure."""
    keys = [tuple(key.split(".")) for key in ensemble.ranges]
    measures = [merged(*(layer.tables for layer in case.layers)).get("measures", {}) for case in cases]
    for key in keys:
        if key[0] == "measures" and not any(key[1:] and key[1] in own for own in measures):
            raise InputError(f"{file}: ensemble.ranges.{'.'.join(key)}: no scenario has that measure")
    for member, values in enumerate(_sample(ensemble), 1):
        for case, own in zip(cases, measures, strict=True):
            drawn = {
                key: value for key, value in zip(keys, values, strict=True) if key[0] != "measures" or key[1] in own
            }
            drawn |= {("climate", "seed"): ensemble.seed * 2**14 % 2**31 + member} if ensemble.weather else {}
            layers = (*case.layers, Layer(file, nested(drawn), f"member {member} of the ensemble"))
            levels = case.levels | dict(zip(ensemble.ranges, values, strict=True))
            yield replace(case, layers=layers, levels=levels, member=member)


def _sample(ensemble: Ensemble) -> list[list[float]]:
    if not ensemble.ranges:
        return [[]] * ensemble.size
    from SALib.sample import latin, morris, sobol

    problem = ensemble.problem
    if ensemble.method == "sobol":
        return sobol.sample(problem, ensemble.size, calc_second_order=False, seed=ensemble.seed).tolist()
    return (latin if ensemble.method == "latin" else morris).sample(problem, ensemble.size, seed=ensemble.seed).tolist()
