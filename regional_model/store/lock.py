"""One command at a time writes a store.

A command writes a claim of its own, and holds the store if it then finds no other. That needs nothing of the storage
but that a listing shows what has been written, and it compares no clocks.
"""

import json
import logging
import os
import random
import socket
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

import psutil

from regional_model.errors import InputError, RunError, StorageError
from regional_model.store.inventory import read_json
from regional_model.store.location import Location

LOCK = "lock"
BEAT, LEASE = 2.0, 30.0  # s between a holder's signs of life, and without one before its claim lapses
ATTEMPTS = 5  # two commands that start together both step back


@contextmanager
def locked(store: Location) -> Iterator[Location]:
    """Yields the store, to be written for as long as this command holds it."""
    folder, existed = store / LOCK, store.exists()
    claim, stop = folder / f"{uuid.uuid4().hex}.claim", threading.Event()
    beating = threading.Thread(target=_beat, args=(claim, stop), daemon=True)
    try:
        _acquire(store, claim)
        beating.start()
        yield replace(store, claim=claim.url)
    finally:
        stop.set()
        if beating.is_alive():
            beating.join()
        with suppress(StorageError):  # it lapses
            _withdraw(claim)
        for empty in [folder] if existed else [folder, store]:
            empty.prune()


def holder(store: Location) -> str | None:
    """Who has claimed the store, unless that process is known to have ended."""
    owners = (read_json(claim) for claim in _claims(store))
    return next((_spell(owner) for owner in owners if owner and _runs_here(owner) is not False), None)


def _acquire(store: Location, claim: Location) -> None:
    other = "another command"
    for attempt in range(ATTEMPTS):
        time.sleep(random.SystemRandom().uniform(0, 0.1) * attempt)
        if living := next(filter(None, (_living(store, one) for one in _claims(store))), None):
            other, is_settled = living
            if is_settled:
                break
            continue
        try:
            claim.write(json.dumps(_identity()).encode())
        except StorageError as error:
            raise InputError(str(error).replace(str(claim), str(store))) from None
        if _claims(store) == [claim]:
            return
        _withdraw(claim)
    raise InputError(f"{store}: is being written by {other}; wait until that has ended, or choose another path")


def _living(store: Location, claim: Location) -> tuple[str, bool] | None:
    """The owner of a claim and whether it is known to hold the store, or else None, and the claim is removed."""
    owner = read_json(claim)
    if owner and _runs_here(owner):
        return _spell(owner), _pulse(claim).exists()
    if owner and _runs_here(owner) is None:
        logging.getLogger(__name__).warning(
            "%s is locked by %s. Waiting up to %g s for a sign that it is still at work.", store, _spell(owner), LEASE
        )
        before, deadline = _pulse(claim).read(), time.monotonic() + LEASE
        while time.monotonic() < deadline and claim.exists():
            time.sleep(BEAT / 4)
            if _pulse(claim).read() not in (before, None):
                return _spell(owner), True
    _withdraw(claim)
    return None


def _beat(claim: Location, stop: threading.Event) -> None:
    """In a file of its own, so that it can never bring back a claim that has lapsed."""
    for number in count():
        with suppress(RunError):
            replace(_pulse(claim), claim=claim.url).write(str(number).encode())
        if stop.wait(BEAT):
            return


def _claims(store: Location) -> list[Location]:
    return [store / LOCK / name for name in (store / LOCK).children() if name.endswith(".claim")]


def _pulse(claim: Location) -> Location:
    return Location(claim.url.removesuffix(".claim") + ".pulse")


def _withdraw(claim: Location) -> None:
    claim.remove()
    _pulse(claim).remove()


def _spell(owner: dict[str, Any]) -> str:
    return f"process {owner['pid']} on {owner['host']}"


def _identity() -> dict[str, Any]:
    """Containers may share a host's name, and yet number their processes apart."""
    boot, numbering = Path("/proc/sys/kernel/random/boot_id"), Path("/proc/self/ns/pid")
    system = [boot.read_text(), str(numbering.readlink())] if boot.exists() and numbering.exists() else []
    return {"host": socket.gethostname(), "system": system, "pid": os.getpid(), "started": _started(os.getpid())}


def _started(pid: int) -> float:
    """Seconds after booting, which setting the clock does not change."""
    return psutil.Process(pid).create_time() - psutil.boot_time()


def _runs_here(owner: dict[str, Any]) -> bool | None:
    """None if it is not this machine's to know."""
    own = _identity()
    if (owner["host"], owner["system"]) != (own["host"], own["system"]):
        return None
    try:
        is_same = abs(_started(owner["pid"]) - owner["started"]) < 2
        return psutil.Process(owner["pid"]).status() != psutil.STATUS_ZOMBIE and (is_same or None)
    except psutil.NoSuchProcess:
        return False
    except psutil.AccessDenied:
        return None
