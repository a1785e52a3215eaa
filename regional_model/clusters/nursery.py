"""One process that imports the model while the command does, and from which all local workers are then forked.

That saves each worker seconds of imports. It is for commands only: such a process keeps the environment that it
began with, which a notebook may change between two runs.
"""

import atexit
import os
import signal
import sys
from contextlib import suppress
from multiprocessing import forkserver
from typing import Any

# As Dask sets them for a worker. Libraries read them when they are imported.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")

_server: Any = forkserver._forkserver


def open_nursery(module: str) -> None:
    """It imports `module`. Too late once this process has done its own imports, and forks are safe only on Linux."""
    if "numpy" in sys.modules or sys.platform != "linux":
        return
    forkserver.set_forkserver_preload([module])
    usual, interrupt = dict(os.environ), signal.signal(signal.SIGINT, signal.SIG_IGN)  # the command ends it itself
    os.environ.update(ONE_THREAD | usual, PYTHONPATH=os.pathsep.join(sys.path), PYTHONSAFEPATH="1")
    try:
        forkserver.ensure_running()
    finally:
        os.environ.clear()
        os.environ.update(usual)
        signal.signal(signal.SIGINT, interrupt)
    atexit.register(_close)


def start_method() -> str:
    return "forkserver" if _server._forkserver_pid else "spawn"


def _close() -> None:
    """At once, even if it is still importing."""
    with suppress(OSError):
        os.kill(_server._forkserver_pid, signal.SIGKILL)
        os.waitpid(_server._forkserver_pid, 0)
