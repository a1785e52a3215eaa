"""Feeding a cluster with a bounded number of jobs, and doing again those that it loses."""

import logging
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain as chain_of
from queue import Empty, SimpleQueue
from typing import Any

import cloudpickle
from distributed import Future, KilledWorker, fire_and_forget

from regional_model.clusters.jobs import Chain, Job, Pipeline, Stage, perform, versions
from regional_model.clusters.watch import Watch
from regional_model.errors import TaskError, blame

log = logging.getLogger(__name__)

JOBS_PER_THREAD = 3  # in flight: enough to keep workers busy, and the scheduler's load bounded
# Times that Dask gives a job up. It blames all that a worker held, so only a job alone is surely guilty.
ALONE_AFTER = 2
TICK = 0.5  # s


class _Progress:
    """Of a pipeline."""

    def __init__(self, stages: Pipeline) -> None:
        self._stages, self.open_chains, self.is_over = stages, 0, False
        self._chains: Iterator[Chain] = iter(())
        self.error: Exception | None = None

    def next_chain(self) -> Iterator[Job] | None:
        while True:
            if self.error is None and (chain := next(self._chains, None)) is not None:
                self.open_chains += 1
                return iter(chain)
            if self.open_chains:
                return None
            try:
                error, self.error = self.error, None
                self._chains = iter(next(self._stages) if error is None else self._stages.throw(error))
            except StopIteration:
                self.is_over = True
                return None


@dataclass
class _Turn:
    """The job that a chain has come to."""

    pipeline: _Progress
    chain: Iterator[Job]
    job: Job
    losses: int = 0


class Pool:
    def __init__(self, watch: Callable[[], Watch], is_warm: bool = False) -> None:
        """`watch` may start the cluster when first called. Workers that are warm have the kernels from the start."""
        self._get_watch, self._is_warm = watch, is_warm
        self._running: dict[Future, _Turn] = {}
        self._ready: deque[_Turn] = deque()
        self._suspects: deque[_Turn] = deque()
        self._ended: SimpleQueue[Future] = SimpleQueue()
        self.most_in_flight = 0

    @property
    def _watch(self) -> Watch:
        return self._get_watch()

    @property
    def threads(self) -> int:
        return self._watch.threads

    def run_jobs(self, jobs: Iterable[Job]) -> None:
        """Side by side."""
        stage: Stage = ([job] for job in jobs)
        self.run([(one for one in [stage])])

    def warm_up(self, job: Job) -> None:
        """Local workers each do it while the command goes on; of any others, one does it first."""
        if self._is_warm:
            return
        if not self._watch.is_local:
            self.run_jobs([job])
            return
        with self._watch.connected():
            for _ in range(self.threads):
                fire_and_forget(self._watch.client.submit(perform, cloudpickle.dumps(job.call), versions(), pure=False))

    def run(self, pipelines: Iterable[Pipeline]) -> None:
        """Side by side, beginning one only when those before leave workers idle.

        A job's error is thrown into its pipeline, once that pipeline's other jobs have ended.
        """
        waiting, begun = map(_Progress, pipelines), list[_Progress]()
        try:
            while self._fill(begun, waiting):
                self._watch.look(len(self._running))
                try:
                    future = self._ended.get(timeout=TICK)
                except Empty:
                    continue
                if future in self._running:
                    self._settle(future)
        finally:
            for pending in (self._running, self._ready, self._suspects):
                pending.clear()  # Dask cancels a future that nobody holds

    def _fill(self, begun: list[_Progress], waiting: Iterator[_Progress]) -> bool:
        """Whether anything is in flight afterwards."""
        if self._suspects:
            if not self._running:
                self._submit(self._suspects[0])
            return True
        while self._ready and self._has_room():
            self._submit(self._ready.popleft())
        for pipeline in chain_of(list(begun), waiting) if self._has_room() else ():
            begun.extend([pipeline] * (pipeline not in begun))
            while self._has_room() and (chain := pipeline.next_chain()) is not None:
                if turn := _next_turn(pipeline, chain):
                    self._submit(turn)
            if pipeline.is_over:
                begun.remove(pipeline)
            if not self._has_room():
                break
        return bool(self._running)

    def _has_room(self) -> bool:
        return not self._running or len(self._running) < JOBS_PER_THREAD * max(self._watch.room, 1)

    def _submit(self, turn: _Turn) -> None:
        call = cloudpickle.dumps(turn.job.call)
        with self._watch.connected():
            future = self._watch.client.submit(perform, call, versions(), pure=False)
        self._running[future] = turn
        self.most_in_flight = max(self.most_in_flight, len(self._running))
        future.add_done_callback(self._ended.put)

    def _settle(self, future: Future) -> None:
        try:
            with self._watch.connected():
                failure, outcome = _outcome(future)
        except _Lost:
            time.sleep(TICK)
            self._ended.put(future)
            return
        turn = self._running.pop(future)
        if self._suspects and turn is self._suspects[0]:
            self._suspects.popleft()
        if isinstance(failure, KilledWorker):
            turn.losses += 1
            if turn.losses <= ALONE_AFTER:
                (self._suspects if turn.losses == ALONE_AFTER else self._ready).append(turn)
                return
            failure = TaskError(f"{turn.job.name}: each worker that took this job has died; it may lack memory")
            blame(failure, turn.job.cells())
        if failure is None:
            result, notes = outcome or (None, [])
            for message in notes:
                log.warning(message)
            turn.job.then(result)
        turn.pipeline.error = turn.pipeline.error or failure
        self._ready.extend(filter(None, [_next_turn(turn.pipeline, turn.chain)]))


class _Lost(Exception):
    """A result has gone with its worker, and Dask works it out anew."""


def _outcome(future: Future) -> tuple[Any, Any]:
    """The job's error, or else what `perform` returned."""
    if future.status == "error":
        return future.exception().with_traceback(future.traceback()), None
    if future.status == "finished" and future.type is type(None):  # which saves a round trip
        return None, None
    if future.status == "cancelled":
        raise ConnectionError("its jobs were cancelled")
    try:
        return None, future.result(timeout=10 if future.status == "finished" else TICK)
    except Exception:
        raise _Lost from None


def _next_turn(pipeline: _Progress, chain: Iterator[Job]) -> _Turn | None:
    if pipeline.error is None and (job := next(chain, None)) is not None:
        return _Turn(pipeline, chain, job)
    pipeline.open_chains -= 1
    return None
