"""What an unfinished store still lacks, in words."""

import datetime
from collections import Counter
from itertools import pairwise
from typing import Any

from regional_model.errors import spell_ids
from regional_model.store.inventory import INTERNAL, read_json, scenario_record
from regional_model.store.location import Location
from regional_model.store.lock import holder
from regional_model.store.work import Work

MOST_NAMED = 5


def describe_unfinished(path: Location, attributes: dict[str, Any]) -> str:
    kind = attributes["kind"]
    if kind not in ("run", "sweep") or "block_edges" not in attributes:
        return f"the {kind} is unfinished; repeat its command" + " with --overwrite" * (kind != "sweep")
    lacking = _missing_tasks(path, attributes) if kind == "run" else _missing_scenarios(path)
    writer = holder(path)
    advice = f"it is locked by {writer}, which may still be at work" if writer else "repeat its command to finish it"
    return f"the {kind} is unfinished; {advice}. {lacking}"


def _missing_tasks(path: Location, attributes: dict[str, Any]) -> str:
    blocks, edges = set(range(len(attributes["block_edges"]) - 1)), attributes["period_edges"]
    spans = list(pairwise(datetime.date.fromisoformat(day) for day in edges if day >= (attributes["extends"] or "")))
    missing = {span: lacking for span in spans if (lacking := sorted(blocks - Work(path).done_blocks(span)))}
    if not missing:
        return "All its days are simulated, but the results are not all gathered."
    parts = [
        f"{start} to {end - datetime.timedelta(days=1)} in "
        + ("all blocks" if len(lacking) == len(blocks) else f"the blocks {spell_ids(lacking)[:200]}")
        for (start, end), lacking in missing.items()
    ]
    count = sum(map(len, missing.values()))
    return f"Missing are {count:,} of its {len(spans) * len(blocks):,} tasks ({_some(parts, '; ')}), and the gathering."


def _missing_scenarios(path: Location) -> str:
    slots = sorted(map(int, (path / INTERNAL / "scenarios").children()))
    records = [r for r in path.map(read_json, (scenario_record(path, slot) for slot in slots)) if r]
    names = [record["labels"]["scenario"] for record in records if record["status"] in ("planned", "started")]
    counts = ", ".join(f"{count:,} {status}" for status, count in Counter(r["status"] for r in records).items())
    return f"Its scenarios are: {counts or 'not yet planned'}." + f" Missing are {_some(names, ', ')}." * bool(names)


def _some(parts: list[str], separator: str) -> str:
    return separator.join(parts[:MOST_NAMED]) + f" and {len(parts) - MOST_NAMED:,} more" * (len(parts) > MOST_NAMED)
