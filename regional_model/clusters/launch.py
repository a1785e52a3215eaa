"""What all workers that we start on other machines share: their settings, their credentials and their script."""

import shlex
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from distributed import Security

from regional_model.config.cluster import Cluster
from regional_model.config.nesting import nested
from regional_model.errors import InputError

WORKER_SETTINGS: dict[str, Any] = {
    "distributed.worker.profile.enabled": False,  # it samples every thread a hundred times a second
    # At their usual pace, Dask's looks at its own clock and memory take several % of two cores.
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.system-monitor.interval": "2s",
    "distributed.worker.memory.monitor-interval": "500ms",
    "distributed.worker.memory.pause": False,  # no job leaves data that could be spilled, so it would never go on
    # With Dask's setting for malloc, each array of the second stage is mapped anew, which doubles its time.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
}
LOOPBACK_ONLY = "127.0.0.1:0"  # for the status pages, which have no password
ORPHAN_TIME = 60  # s after which a worker that finds no scheduler ends
LAST_LINES = 8


@dataclass(frozen=True)
class Launch:
    settings: Cluster
    logs: Path
    private: Path  # only the user may read it, and it goes with the cluster
    security: Security | None

    @property
    def python(self) -> str:
        return shlex.join([*self.settings.launcher, self.settings.python or sys.executable])

    @property
    def prologue(self) -> list[str]:
        variables = self.settings.environment | {"DASK_CONFIG": str(self.private / "dask.yaml")}
        lines = [shlex.join(["module", "load", name]) + " || exit" for name in self.settings.modules]
        return lines + [f"export {name}={shlex.quote(value)}" for name, value in variables.items()]

    @property
    def options(self) -> list[str]:
        network = ["--interface", self.settings.interface] if self.settings.interface else []
        return ["--no-dashboard", "--dashboard-address", LOOPBACK_ONLY, *network]

    def last_words(self) -> str:
        """The end of the newest log."""
        for log in sorted(self.logs.glob(f"{self.private.name}*.log"), key=lambda file: -file.stat().st_mtime)[:1]:
            lines = log.read_text(errors="replace").splitlines()[-LAST_LINES:]
            return "\n".join([f"{log} ends with:", *(f"  {line}" for line in lines)])
        return f"There is no log in {self.logs}; the workers may not see that folder"


@contextmanager
def prepare_launch(settings: Cluster, file: Path) -> Iterator[Launch]:
    logs = Path(settings.folder).absolute()
    if set('"\\%') & set(str(logs)) or not str(logs).isprintable():
        raise InputError(
            f'{file}: folder: a queue cannot write its logs to {str(logs)!r}; choose one without ", \\ and %'
        )
    try:
        logs.mkdir(parents=True, exist_ok=True)
        scratch = tempfile.TemporaryDirectory(prefix="rm-", dir=logs, ignore_cleanup_errors=True)
    except OSError as error:
        raise InputError(f"{file}: folder = {settings.folder!r}: cannot be written ({error.strerror})") from None
    with scratch:
        private, security, config = Path(scratch.name), None, dict(WORKER_SETTINGS)
        if settings.tls:
            security = Security.temporary()
            for name, text in (("cert.pem", security.tls_worker_cert), ("key.pem", security.tls_worker_key)):
                (private / name).touch(0o600)
                (private / name).write_text(text)
            config |= {
                "distributed.comm.require-encryption": True,
                "distributed.comm.tls.ca-file": str(private / "cert.pem"),
                "distributed.comm.tls.worker.cert": str(private / "cert.pem"),
                "distributed.comm.tls.worker.key": str(private / "key.pem"),
            }
        (private / "dask.yaml").write_text(yaml.safe_dump(nested({tuple(k.split(".")): v for k, v in config.items()})))
        yield Launch(settings, logs, private, security)
