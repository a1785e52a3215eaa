"""Workers as jobs of Slurm or PBS: as many as there is work for, and a new one for each that ends.

dask-jobqueue writes, submits and cancels the jobs. Its own scaling is not used, since that never learns of a job
that is refused, that ends before its workers join, or that has several workers and is cancelled.
"""

import getpass
import logging
import math
import re
import subprocess
import time
from collections import Counter
from collections.abc import Callable, Mapping
from itertools import count
from typing import Any

from dask_jobqueue.pbs import PBSJob
from dask_jobqueue.slurm import SLURMJob
from distributed import Client

from regional_model.clusters.launch import ORPHAN_TIME, Launch
from regional_model.clusters.watch import Fleet
from regional_model.errors import InputError, RunError

log = logging.getLogger(__name__)

SOONEST, LATEST = 2.0, 60.0  # s between questions to the queue
IDLE_TIME = 60.0  # s for which a job must be needless before it is given back
MOST_STILLBORN = 3  # jobs in a row that may end without a worker
MARGIN = 120  # s before its wall time at which a job's workers retire; at most a fifth of it


def make_job(launch: Launch, scheduler: str, name: str) -> Any:
    settings, title = launch.settings, launch.private.name
    margin = min(MARGIN, settings.walltime_seconds / 5)
    lifetime = [f"--lifetime={settings.walltime_seconds - margin:.0f}s", f"--lifetime-stagger={margin / 4:.0f}s"]
    file = f'-o "{launch.logs}/{title}-{name}.log"'
    kind, own = (SLURMJob, [file, "--export=ALL"]) if settings.kind == "slurm" else (PBSJob, [file, "-j oe", "-V"])
    return kind(
        scheduler,
        name=name,
        job_name=title,
        cores=settings.cores,
        processes=settings.cores,
        memory=f"{math.ceil(1024 * settings.memory * settings.cores)}MiB",
        walltime=settings.walltime,
        queue=settings.queue,
        account=settings.account,
        job_extra_directives=[*own, *settings.directives],
        job_script_prologue=launch.prologue,
        shebang="#!/bin/bash -l" if settings.modules else "#!/usr/bin/env bash",  # a login shell knows `module`
        python=launch.python,
        death_timeout=ORPHAN_TIME,
        worker_extra_args=[*launch.options, *lifetime],
    )


def slurm_states(ids: list[str]) -> dict[str, str] | None:
    """Of the jobs that have not ended, by id; None if the queue does not answer."""
    # By user: a directive may rename the jobs, and squeue fails on an id that it has forgotten.
    answer = _ask("squeue", "--noheader", f"--user={getpass.getuser()}", "--format=%i %T %r")
    if answer is None or answer.returncode:
        return None
    ours = set(ids)
    rows = (line.split(maxsplit=2) for line in answer.stdout.splitlines() if line.partition(" ")[0] in ours)
    return {job: state.lower() + f" ({why})" * (why != "None") for job, state, why in rows if state != "COMPLETING"}


def pbs_states(ids: list[str]) -> dict[str, str] | None:
    answer = _ask("qstat", *ids)  # which fails for those that have ended, and lists the others
    if answer is None or (answer.returncode and not re.search("unknown job|has finished", answer.stderr, re.I)):
        return None
    rows = re.findall(r"^(\d+)\S*\s.*\s([A-Z])\s+\S+\s*$", answer.stdout, re.MULTILINE)
    words = {"Q": "pending", "R": "running", "H": "held", "W": "waiting"}
    return {job: words.get(state, f"in state {state}") for job, state in rows if state not in "CEFX"}


def _ask(*command: str) -> subprocess.CompletedProcess[str] | None:
    try:
        return subprocess.run(command, capture_output=True, text=True, timeout=LATEST)
    except (OSError, subprocess.TimeoutExpired):
        return None


class Queue(Fleet):
    def __init__(self, launch: Launch, client: Client, complete: Callable[..., Any], name: str) -> None:
        """`complete` runs a coroutine function to its end."""
        self._launch, self._client, self._complete, self._name = launch, client, complete, name
        self._settings = settings = launch.settings
        self.most_threads = settings.cores * settings.max_jobs
        self._numbers, self._jobs = count(), dict[str, Any]()
        self._job_of: dict[str, str] = {}  # by a worker's address
        self._joined, self._states = set[str](), dict[str, str]()
        self._stillborn, self._has_submitted = 0, False
        self._pause, self._next_question, self._next_submission = SOONEST, 0.0, 0.0
        self._needed = time.monotonic()  # when all jobs last were

    def tend(self, in_flight: int, workers: Mapping[str, int]) -> None:
        now, settings = time.monotonic(), self._settings
        if workers.keys() != self._job_of.keys():
            described = self._client.scheduler_info(n_workers=-1)["workers"]
            self._job_of = {address: str(one["name"]).partition("-")[0] for address, one in described.items()}
            self._joined |= set(self._job_of.values())
            if workers:
                self._stillborn = 0
            self._pause, self._next_question = SOONEST, min(self._next_question, now + SOONEST)
        if now >= self._next_question and self._jobs.keys() - set(self._job_of.values()):
            self._pause, self._next_question = min(1.5 * self._pause, LATEST), now + self._pause
            self._forget_ended()
        wanted = min(max(math.ceil(in_flight / settings.cores), settings.min_jobs, 1), settings.max_jobs)
        if wanted >= len(self._jobs):
            self._needed = now
        elif now > self._needed + IDLE_TIME:
            self._needed = now
            self._give_back(len(self._jobs) - wanted)
        while len(self._jobs) < wanted and now >= self._next_submission:
            self._submit()

    def state(self) -> str:
        counts = Counter(self._states.get(job.job_id, "submitted") for job in self._jobs.values())
        return "the jobs are " + (", ".join(f"{number} {state}" for state, number in counts.items()) or "refused")

    def close(self) -> None:
        self._cancel(list(self._jobs))

    def _submit(self) -> None:
        job = make_job(self._launch, self._client.scheduler.address, name := f"job{next(self._numbers)}")
        try:
            self._complete(job.start)
        except (OSError, RuntimeError, ValueError) as error:
            why = f"{job.submit_command}: " + str(error).rpartition("stderr:")[2].strip()
            if not self._has_submitted:
                raise InputError(f"{self._name}: no job could be submitted; {why}") from None
            log.warning("A job was refused, and is tried again in %g s; %s", LATEST, why)
            self._next_submission = time.monotonic() + LATEST
        else:
            self._jobs[name], self._has_submitted = job, True

    def _forget_ended(self) -> None:
        ask = slurm_states if self._settings.kind == "slurm" else pbs_states
        if (states := ask([job.job_id for job in self._jobs.values()])) is None:
            return
        self._states = states
        for name in [name for name, job in self._jobs.items() if job.job_id not in states]:
            log.info("Job %s has ended.", self._jobs.pop(name).job_id)
            self._stillborn += name not in self._joined
        if self._stillborn >= MOST_STILLBORN and not self._job_of:
            raise RunError(
                f"{self._name}: {self._stillborn} jobs have ended before any worker joined. {self._launch.last_words()}"
            )

    def _give_back(self, number: int) -> None:
        """Those still in the queue first, and none that is at work."""
        busy = {self._job_of.get(address) for address, keys in self._client.processing().items() if keys}
        self._cancel(sorted(self._jobs.keys() - busy, key=lambda name: name in self._joined)[:number])

    def _cancel(self, names: list[str]) -> None:
        if jobs := [self._jobs.pop(name) for name in names]:
            _ask(jobs[0].cancel_command, *(job.job_id for job in jobs))
