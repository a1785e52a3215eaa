"""Whether a command may go on with what its store holds: the same run, or that run with a later end."""

import datetime
import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from regional_model.engine.plan import Plan
from regional_model.engine.timeline import ONE_DAY, Timeline
from regional_model.errors import InputError, spell_some
from regional_model.kernels.compile import source_digest
from regional_model.store.common import root_attributes
from regional_model.store.grid import Grid, digest_of
from regional_model.store.location import Location

# A run goes on, or counts as done, only if these are as they were.
IDENTITY = {
    "format_version": "the store's format",
    "input_digests": "the input files",
    "configuration": "the settings",
    "grid_digest": "the grid",
    "cells_digest": "the choice of cells",
    "initial_digest": "the initial state",
    "kernel_digest": "the kernels' code",
}


def describe(kind: str, plan: Plan, grid: Grid, chosen: np.ndarray, assumptions: list[str]) -> dict[str, Any]:
    """The root attributes of a run or sweep store."""
    of_grid = grid.attributes
    return root_attributes(kind) | {
        **{name: of_grid[name] for name in ("title", "synthetic", "input_digests")},
        "configuration": of_grid["configuration"] | plan.scenario.model_dump(mode="json"),
        "assumptions": [*of_grid["assumptions"], *assumptions],
        "grid_digest": plan.grid_digest,
        "cells_digest": hashlib.sha256(chosen.astype("<i8").tobytes()).hexdigest(),
        "kernel_digest": source_digest(),
    }


def identity_digest(attributes: Mapping[str, Any]) -> str:
    return digest_of(json.dumps([attributes.get(key) for key in IDENTITY], sort_keys=True), {})


def resumable(attributes: dict[str, Any] | None) -> dict[str, Any] | None:
    """None for a store that was cut short before it had a plan."""
    return attributes if attributes and "block_edges" in attributes else None


def require_same(
    path: Location, earlier: Mapping[str, Any], now: Mapping[str, Any], identity: Mapping[str, str] = IDENTITY
) -> None:
    if found := _differences(earlier, now, identity):
        raise InputError(
            f"{path}: already holds a {now['kind']} that differs in {found}; choose another path, or give --overwrite"
        )


def last_day_of(attributes: Mapping[str, Any]) -> datetime.date:
    return datetime.date.fromisoformat(attributes["configuration"]["run"]["end"])


def require_same_past(
    path: Location, earlier: Mapping[str, Any], now: Mapping[str, Any], grid: Grid, timeline: Timeline
) -> None:
    """The grid's files may have changed, as long as the years that were simulated follow from them as before."""
    last_day, weather_end = last_day_of(earlier), datetime.date.fromisoformat(earlier["weather"]["end"])
    past = replace(timeline, end=last_day + ONE_DAY, recycled_years=earlier["weather"]["recycled_years"])
    rows = past.days(past.first_day, past.end)["weather_row"]
    last_used = (timeline.weather_start + datetime.timedelta(days=int(rows.max()))).year

    def matters(part: str) -> bool:
        table, _, year = part.partition(" of ")
        limit = last_used if table in ("weather", "network") else last_day.year + 1  # whose crops are sown in autumn
        return table not in ("normals", "observations") and int(year or 0) <= limit

    def of_the_past(attributes: Mapping[str, Any], parts: Mapping[str, str]) -> dict[str, Any]:
        settings = {k: v for k, v in attributes["configuration"].items() if k not in ("weather", "observations")}
        weather = attributes["weather"]
        return dict(attributes) | {
            "configuration": settings | {"run": settings["run"] | {"end": None}},
            "grid_parts": {part: digest for part, digest in parts.items() if matters(part)},
            "weather": [weather["start"], min(weather["end"], past.end.isoformat()), weather["projection"]],
        }

    is_same = earlier["grid_digest"] == now["grid_digest"]
    parts = earlier["grid_parts"] if is_same else grid.digests(weather_end - ONE_DAY)
    identity = {key: what for key, what in IDENTITY.items() if key not in ("input_digests", "grid_digest")}
    identity |= {"scenario_digests": "the scenario's files", "grid_parts": "the grid"}
    identity |= {"weather": "the weather that stands for its days"}
    if found := _differences(of_the_past(earlier, earlier["grid_parts"]), of_the_past(now, parts), identity):
        files = _differences(earlier, now, {"input_digests": IDENTITY["input_digests"]})
        raise InputError(
            f"{path}: holds a run until {last_day} that cannot be extended, since it differs in {found}"
            f"{f', and in {files}' * bool(files)}; give it as --initial-state of another store, or give --overwrite"
        )


def _differences(earlier: Mapping[str, Any], now: Mapping[str, Any], identity: Mapping[str, str]) -> str:
    """In the first that differs; empty if none does."""
    for key, what in identity.items():
        if changes := list(_changes(earlier.get(key), now.get(key), "")):
            return what + f" ({spell_some(changes)})" * any(changes)
    return ""


def _changes(before: Any, after: Any, key: str) -> Iterator[str]:
    if isinstance(before, dict) and isinstance(after, dict):
        for name in sorted(before.keys() | after.keys()):
            yield from _changes(before.get(name), after.get(name), f"{key}.{name}" if key else name)
    elif before != after:
        yield key
