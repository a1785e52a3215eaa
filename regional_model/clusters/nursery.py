"""One process that imports the model while the command does, and from which all local workers are then forked.

That saves each worker seconds of imports. It is for commands only: such a process keeps the environment that it
began with, which a notebook may change between two runs.
"""

import os
import signal
import sys
import threading
from contextlib import suppress
from multiprocessing import forkserver
from typing import Any

# As Dask sets them for a worker. They are read when Python starts, or when a library is imported.
WORKER_ENVIRONMENT = {"OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
WORKER_ENVIRONMENT |= {"PYTHONHASHSEED": "6640"}

_server: Any = forkserver._forkserver


def open_nursery(module: str) -> None:
    """It imports `module`. Too late once this process has done its own imports, and forks are safe only on Linux."""
    if "numpy" in sys.modules or sys.platform != "linux" or threading.current_thread() is not threading.main_thread():
        return
    forkserver.set_forkserver_preload([module])
    usual, interrupt = dict(os.environ), signal.signal(signal.SIGINT, signal.SIG_IGN)  # the command ends it itself
    os.environ.update(WORKER_ENVIRONMENT, PYTHONPATH=os.pathsep.join(sys.path), PYTHONSAFEPATH="1")
    try:
        with suppress(OSError):  # as when TMPDIR is too long for a socket's name; each worker then starts afresh
            forkserver.ensure_running()
    finally:
        os.environ.clear()
        os.environ.update(usual)
        signal.signal(signal.SIGINT, interrupt)


def start_method() -> str:
    return "forkserver" if _server._forkserver_pid else "spawn"


def close_nursery() -> None:
    """At once, even if it is still importing."""
    if process := _server._forkserver_pid:
        _server._forkserver_pid = None
        with suppress(OSError):
            os.kill(process, signal.SIGKILL)
            os.waitpid(process, 0)
