import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from regional_model import InputError, RunError
from regional_model.store import lock
from regional_model.store.location import Location


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setattr(lock, "BEAT", 0.05)
    monkeypatch.setattr(lock, "LEASE", 1.0)
    return Location.of(tmp_path / "run.zarr")


def move_to_another_machine(held):
    claim = Location(held.claim)
    claim.write(json.dumps(json.loads(claim.read()) | {"host": "node17"}).encode())


def test_of_commands_that_start_together_one_holds_the_store(store):
    start, refused = threading.Barrier(6), []

    def command(_):
        start.wait()
        try:
            with lock.locked(store):
                deadline = time.monotonic() + 10
                while len(refused) < 5 and time.monotonic() < deadline:
                    time.sleep(0.01)
                return 1
        except InputError as error:
            refused.append(error)
            return 0

    with ThreadPoolExecutor(6) as threads:
        assert sum(threads.map(command, range(6))) == 1


def test_a_holder_on_another_machine_counts_while_it_shows_life(store):
    with lock.locked(store) as held:
        move_to_another_machine(held)
        with pytest.raises(InputError, match=r"being written by process \d+ on node17"), lock.locked(store):
            pass
        (held / "chunk").write(b"still mine")
    assert store.children() == ["chunk"]


def test_a_silent_holder_is_replaced_and_can_write_no_more(store, monkeypatch):
    monkeypatch.setattr(lock, "_beat", lambda *_: None)
    with lock.locked(store) as first:
        move_to_another_machine(first)
        with lock.locked(store) as second:
            (second / "chunk").write(b"second")
            for action in (lambda: (first / "chunk").write(b"first"), (first / "chunk").remove):
                with pytest.raises(RunError, match="lost its lock"):
                    action()
    assert (store / "chunk").read() == b"second"
