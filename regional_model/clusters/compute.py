"""Where a command's jobs run: in local processes, on a scheduler's workers, or as a cluster file says."""

import logging
import socket
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any, Self

import dask
from dask.system import CPU_COUNT
from distributed import Client, LocalCluster, Security
from distributed.versions import VersionMismatchWarning

from regional_model.clusters.allocation import Allocation, allocated_cores
from regional_model.clusters.launch import LOOPBACK_ONLY, WORKER_SETTINGS, prepare_launch
from regional_model.clusters.nursery import start_method
from regional_model.clusters.pool import Pool
from regional_model.clusters.watch import Fleet, Watch
from regional_model.config.base import read_toml, validate
from regional_model.config.cluster import USUAL_WAIT, Cluster
from regional_model.errors import InputError
from regional_model.store.location import Location

CONNECT_TIMEOUT = 20  # s
# A terminal sends Ctrl-C to the workers too, each of which would print a traceback. The command ends them itself.
DEAF = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\n"


@dataclass(frozen=True)
class Compute:
    workers: int | None = None  # of a local cluster
    settings: Cluster | None = None  # of any other
    file: Path | None = None

    @classmethod
    def choose(cls, workers: int | None, scheduler: str | None, cluster: str | Path | None) -> Self:
        if workers is not None and (workers < 1 or scheduler is not None or cluster is not None):
            raise InputError(f"--workers is {workers}; expected at least 1, and no --scheduler or --cluster")
        if scheduler is not None and cluster is not None:
            raise InputError("--scheduler and --cluster are both given; expected one of them")
        if cluster is not None:
            found = cls(None, validate(Cluster, read_toml(Path(cluster)), cluster), Path(cluster))
        elif scheduler is not None:
            found = cls(None, validate(Cluster, {"kind": "scheduler", "address": scheduler}, "--scheduler"))
        else:
            return cls(workers)
        if found.settings and "@" in (found.settings.address or ""):
            raise InputError("the scheduler's address holds a user or a password; expected one such as tls://host:8786")
        return found

    @property
    def name(self) -> str:
        return str(self.file or (f"--scheduler {self.settings.address}" if self.settings else "the local cluster"))

    def cores(self) -> int:
        """The most that it offers, without starting any."""
        if self.settings is None:
            return self.workers or CPU_COUNT
        if self.settings.kind == "scheduler":
            with self.connect(1, ()) as pool:
                return pool.threads
        is_queue = self.settings.kind != "allocation"
        return self.settings.cores * self.settings.max_jobs if is_queue else allocated_cores(self.name)

    @contextmanager
    def connect(self, useful_workers: int, stores: Sequence[Location]) -> Iterator[Pool]:
        """Once there is a worker. Workers must see the `stores`, or the lock of one that is locked.

        Those of a nursery start with the first job, so that the command need not wait for it to get ready.
        """
        needs = [Location(store.claim or store.url) for store in stores]
        with ExitStack() as stack:
            start = cache(partial(self._start, stack, useful_workers, needs))
            is_forked = self.settings is None and start_method() == "forkserver"
            if not is_forked:
                start()
            yield Pool(start, is_warm=is_forked)

    def _start(self, stack: ExitStack, useful_workers: int, needs: Sequence[Location]) -> Watch:
        if self.settings is None:
            client = _local(stack, self.workers or min(CPU_COUNT, useful_workers))
            watch = Watch(client, self.name, Fleet(), USUAL_WAIT["scheduler"], None)
        else:
            client, fleet = (self._join if self.settings.kind == "scheduler" else self._launch)(stack, self.settings)
            watch = Watch(client, self.name, fleet, self.settings.patience, needs)
        watch.admit_first(useful_workers)
        return watch

    def _join(self, stack: ExitStack, settings: Cluster) -> tuple[Client, Fleet]:
        security = None
        if settings.credentials and self.file:
            files = {key: self.file.parent / name for key, name in settings.credentials}
            for key, file in files.items():
                if not file.is_file():
                    raise InputError(f"{self.file}: credentials.{key}: there is no file {file}")
            ca, cert, key = map(str, files.values())
            security = Security(require_encryption=True, tls_ca_file=ca, tls_client_cert=cert, tls_client_key=key)
        dasks = logging.getLogger("distributed.client")  # which logs a traceback when it loses its scheduler
        stack.callback(dasks.setLevel, dasks.level)
        dasks.setLevel(logging.CRITICAL)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", VersionMismatchWarning)  # those that matter are refused
                client = Client(settings.address, timeout=CONNECT_TIMEOUT, set_as_default=False, security=security)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"{self.name}: no Dask scheduler answers there ({error})") from None
        stack.callback(_close, client)
        return client, Fleet()

    def _launch(self, stack: ExitStack, settings: Cluster) -> tuple[Client, Fleet]:
        if settings.kind == "allocation":
            allocated_cores(self.name)
        launch = stack.enter_context(prepare_launch(settings, Path(self.name)))
        place = {"interface": settings.interface} if settings.interface else {"host": settings.host or socket.getfqdn()}
        try:
            cluster = stack.enter_context(_scheduler(n_workers=0, security=launch.security, **place))
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(
                f"{self.name}: no scheduler can listen at {place} ({error}); set host or interface"
            ) from None
        client = stack.enter_context(Client(cluster, set_as_default=False))
        fleet: Any
        if settings.kind == "allocation":
            fleet = Allocation(launch, cluster.scheduler_address, self.name)
        else:
            from regional_model.clusters.queues import Queue  # few need dask-jobqueue

            fleet = Queue(launch, client, cluster.sync, self.name)
        stack.callback(fleet.close)
        return client, fleet


def _scheduler(**options: Any) -> LocalCluster:
    return LocalCluster(dashboard_address=LOOPBACK_ONLY, silence_logs=logging.CRITICAL, **options)


def _local(stack: ExitStack, workers: int) -> Client:
    """It listens on loopback only."""
    stack.enter_context(
        dask.config.set(WORKER_SETTINGS | {"distributed.worker.multiprocessing-method": start_method()})
    )
    stack.enter_context(_main_hidden())
    cluster = stack.enter_context(_scheduler(n_workers=workers, threads_per_worker=1, host="127.0.0.1", preload=[DEAF]))
    return stack.enter_context(Client(cluster, set_as_default=False))


def _close(client: Client) -> None:
    """Even if its scheduler is gone."""
    with suppress(OSError):
        client.close(timeout=5)


@contextmanager
def _main_hidden() -> Iterator[None]:
    """Keep new workers from importing the user's script, which would start the run again in each of them."""
    main = vars(sys.modules["__main__"])
    saved: dict[str, Any] = {name: main[name] for name in ("__file__", "__spec__") if name in main}
    main.update(dict.fromkeys(saved))
    try:
        yield
    finally:
        main.update(saved)
