"""The trials that are done, one line of JSON each, so that a calibration can go on where it stopped."""

import hashlib
import json
import logging
from typing import Any

from regional_model.engine.earlier import require_same
from regional_model.store.inventory import read_json, write_json
from regional_model.store.location import Location

JOURNAL = "trials.jsonl"


def trial_key(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:32]


class Journal:
    """A trial is known by a digest of all that its misfit depends on, so one of other inputs is never mistaken."""

    def __init__(self, folder: Location, identity: dict[str, Any], overwrite: bool) -> None:
        """`folder` is locked. It may hold a fit of another `identity` only if that is given up."""
        self._file = folder / JOURNAL
        if not overwrite and (earlier := read_json(folder / "identity.json")):
            require_same(folder, earlier, identity)
        lines = (self._file.read() or b"").splitlines()
        whole = [(line, trial) for line in lines if (trial := _parse(line))]
        if len(whole) < len(lines):
            logging.getLogger(__name__).warning(
                "%s: %d lines are cut short or fail their checksum, and their trials are done again.",
                *(self._file, len(lines) - len(whole)),
            )
        self.done = {trial["key"]: trial for _, trial in whole}
        self._file.append(b"")  # which marks the folder as ours before anything else lies in it
        self._file.write(b"".join(line + b"\n" for line, _ in whole), durable=True)
        write_json(folder / "identity.json", identity)

    def add(self, key: str, **trial: Any) -> None:
        self.done[key] = trial = {"key": key, **trial}
        self._file.append(json.dumps(trial | {"checksum": trial_key(trial)[:8]}).encode() + b"\n")


def _parse(line: bytes) -> dict[str, Any] | None:
    try:
        trial = json.loads(line)
        return trial if trial.pop("checksum") == trial_key(trial)[:8] else None
    except (ValueError, KeyError, AttributeError, TypeError):
        return None
