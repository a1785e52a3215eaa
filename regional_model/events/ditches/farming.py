"""What is done to each sub-unit and when, and the crop's leaves."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeVar

import numpy as np

from regional_model.config.ditches import FieldUse, Practice, Task, Treatment
from regional_model.config.landscape import FieldAttributes
from regional_model.errors import suggest
from regional_model.events.ditches.crusting import ROUGHNESS_CLASSES, crusting_thresholds
from regional_model.events.ditches.weather import Clock
from regional_model.inputs.durations import SECONDS_PER_DAY
from regional_model.inputs.sources import Sources
from regional_model.kernels.ditches.variables import OPERATION, SPRAY, Work

T = TypeVar("T", bound=Task)

# The manual gives only the peak of its curve for goblet vines (section 3.3). The rest is our own.
VINE = {"04-01": 0.0, "05-01": 0.35, "06-01": 1.25, "07-01": 1.9, "07-18": 1.999, "09-15": 1.6, "11-15": 0.0}
# Annex C: the share that reaches the ground in May and in July, when the sprayer is adjusted badly, and well.
SPRAYERS = {
    "pneumatic": ((0.445, 0.15), (0.4, 0.103)),
    "adjustable_pneumatic": ((0.4, 0.37), (0.36, 0.13)),
    "air_blast": ((0.4, 0.4), (0.25, 0.15)),
    "cannon": ((0.4, 0.1), (0.4, 0.1)),
    "knapsack": ((0.0, 0.0), (0.0, 0.0)),
    "duster": ((0.4, 0.15), (0.4, 0.1)),
}


def seconds_of(when: datetime.datetime | str, days: np.ndarray) -> list[float]:
    """Since the run's start. A day of each year comes in the years around the run too."""
    first, last = days[0].item(), days[-1].item()
    times = [f"{year:04}-{when}" for year in range(first.year - 2, last.year + 3)] if isinstance(when, str) else [when]
    return (np.array(times, "datetime64[s]") - days[0]).astype(float).tolist()


def crop_leaves(use: FieldUse, days: np.ndarray) -> np.ndarray:
    """The leaf area index by day."""
    if isinstance(use.leaf_area, float):
        return np.full(len(days), use.leaf_area)
    table: Mapping = VINE if use.leaf_area == "vine" else use.leaf_area
    times, areas = zip(
        *sorted((time, area) for when, area in table.items() for time in seconds_of(when, days)), strict=True
    )
    return np.interp(SECONDS_PER_DAY * np.arange(len(days)), times, areas)


def interception(treatment: Treatment, leaf_area: float) -> float:
    """Eq. 51 to 54 and 56. The sprayers were measured in vines, whose peak of leaves stands for July."""
    if treatment.interception is not None:
        return treatment.interception
    if treatment.sprayer is None or leaf_area == 0:
        return -np.expm1(-treatment.extinction * leaf_area)
    bad, good = np.array(SPRAYERS[treatment.sprayer])
    bare, leafy = bad + treatment.adjustment * (good - bad)
    return 1 - (bare + (leafy - bare) * min(leaf_area / max(VINE.values()), 1.0))


class Diary:
    def __init__(self, practice: Practice, fields: Sequence[FieldAttributes], clock: Clock, sources: Sources) -> None:
        self._practice, self._clock = practice, clock
        self._times: dict[int, list[float]] = {}
        parts = {part for use in practice.land_uses.values() for part in use.sub_units}
        known = {"land_uses": set(practice.land_uses), "fields": {field.name for field in fields}, "sub_units": parts}
        for table, tasks in (("operations", practice.operations), ("applications", practice.applications)):
            for name, task in tasks.items():
                for key, names in known.items():
                    for unknown in sorted(set(getattr(task, key) or ()) - names):
                        raise sources.error(
                            f"{table}.{name}.{key}", f"{unknown!r} is unknown; {suggest(unknown, names)}"
                        )
                done = {f.name for f in fields for p in practice.land_uses[f.land_use].sub_units if _covers(task, f, p)}
                if missed := sorted(set(task.fields or ()) - done) or ["any field"] * (not done):
                    sources.assume(f"{table}.{name} does not concern {', '.join(missed)}, by land use or sub-unit.")
                self._times[id(task)] = self._within_run(task, f"{table}.{name}", sources)
        if any("drift" not in one.model_fields_set for one in practice.applications.values()):
            sources.assume(
                f"With no drift given, {100 * Treatment.model_fields['drift'].default:g} % of a dose is lost."
            )

    def _within_run(self, task: Task, key: str, sources: Sources) -> list[float]:
        """Operations before it count too."""
        first, times = 0.0 if isinstance(task, Treatment) else -np.inf, []
        for when in task.dates:
            own = [time + SECONDS_PER_DAY * task.delay for time in seconds_of(when, self._clock.days)]
            times += (kept := [time for time in own if first <= time < self._clock.edges[-1]])
            if not kept and not isinstance(when, str):
                sources.assume(f"Dates of {key} that lie outside the run are left out.")
        return times

    def _dated(self, tasks: Mapping[str, T], field: FieldAttributes, part: str) -> Iterator[tuple[T, int, int]]:
        """In order of time, each with its step and its day."""
        chosen = [(time, one) for one in tasks.values() if _covers(one, field, part) for time in self._times[id(one)]]
        for time, task in sorted(chosen, key=lambda pair: pair[0]):
            yield task, int(np.searchsorted(self._clock.edges, time, "right")) - 1, int(time // SECONDS_PER_DAY)

    def operations(self, field: FieldAttributes, part: str, stoniness: int) -> np.ndarray:
        rows = []
        for task, step, day in self._dated(self._practice.operations, field, part):
            if roughness := ROUGHNESS_CLASSES.get(task.work):
                rows.append((*crusting_thresholds(stoniness, roughness), step, day, Work.TILL))
            else:
                rows.append((0.0, 0.0, step, day, Work[task.work.upper()]))
        return np.array(rows, OPERATION)

    def sprays(self, field: FieldAttributes, part: str, leaves: np.ndarray, substances: list[str]) -> np.ndarray:
        rows = [
            (one.dose, one.drift, interception(one, leaves[day]), step, substances.index(one.substance))
            for one, step, day in self._dated(self._practice.applications, field, part)
        ]
        return np.array(rows, SPRAY)


def _covers(task: Task, field: FieldAttributes, part: str) -> bool:
    asked = (task.land_uses, field.land_use), (task.fields, field.name), (task.sub_units, part)
    return all(names is None or name in names for names, name in asked)
