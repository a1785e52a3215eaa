"""Commands and Dask's own programs as processes on loopback. Only processes that a test started are ever ended."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import suppress

import psutil

LOOPBACK = "127.0.0.1"
PATIENCE = 240  # s


def free_port():
    with socket.socket() as probe:
        probe.bind((LOOPBACK, 0))
        return probe.getsockname()[1]


def ask(*words):
    return subprocess.run(words, capture_output=True, text=True, timeout=60).stdout.split()


def wait_for(condition, what, process=None):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert process is None or process.poll() is None, f"ended before {what}:\n{process.printed()}"
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.1)
    return found


class Process(subprocess.Popen):
    """In a session of its own, with all that it prints in a file."""

    def __init__(self, words, log, **options):
        self.log = log
        with log.open("wb") as stream:
            streams = {"stdin": subprocess.DEVNULL, "stdout": stream, "stderr": stream}
            super().__init__(list(map(str, words)), start_new_session=True, **streams, **options)

    def printed(self):
        return self.log.read_text(errors="replace")

    def family(self):
        return psutil.Process(self.pid).children(recursive=True)

    def kill_all(self):
        with suppress(ProcessLookupError):
            os.killpg(self.pid, 9)
        self.wait()

    def ends_with(self, code):
        assert self.wait(PATIENCE) == code, self.printed()
        assert "Traceback" not in self.printed(), self.printed()
        return self.printed()


class Processes:
    def __init__(self, folder):
        self.folder, self._started = folder, []

    def start(self, *words, **options):
        log = self.folder / f"process_{len(self._started)}.log"
        self._started.append(Process(words, log, **{"cwd": self.folder} | options))
        return self._started[-1]

    def command(self, *words, **options):
        return self.start(sys.executable, "-m", "regional_model", *words, **options)

    def scheduler(self):
        """With its `address`."""
        file = self.folder / f"scheduler_{len(self._started)}.json"
        places = "--host", LOOPBACK, "--port", 0, "--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"
        process = self.start(sys.executable, "-m", "dask", "scheduler", *places, "--scheduler-file", file)
        wait_for(lambda: file.exists() and file.read_text().endswith("}"), "the scheduler's address", process)
        process.address = json.loads(file.read_text())["address"]
        return process

    def worker(self, scheduler, *more, **options):
        places = "--host", LOOPBACK, "--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"
        words = "worker", scheduler.address, "--nthreads", 1, "--no-nanny", *places, *more
        return self.start(sys.executable, "-m", "dask", *words, **options)

    def close(self):
        for process in self._started:
            process.kill_all()


def listening(processes):
    """The addresses on which they accept connections."""
    found = set()
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            found |= {one.laddr for one in process.net_connections() if one.status == psutil.CONN_LISTEN}
    return found
