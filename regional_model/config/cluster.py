"""A cluster file. Its text is never evaluated: what reaches a job script is quoted, or limited to plain characters."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, field_validator, model_validator

from regional_model.config.base import Section

Line = Annotated[str, StringConstraints(pattern=r"^[^\x00-\x1f\x7f]+$")]
Name = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9_][A-Za-z0-9_.,@:+-]*$")]
Directive = Annotated[str, StringConstraints(pattern=r"^-[^\x00-\x1f\x7f]+$")]

SECRET = re.compile("SECRET|PASSWORD|PASSWD|TOKEN|ACCESS_KEY|API_KEY", re.IGNORECASE)
LAUNCHED = {"modules", "environment", "launcher", "python", "interface", "host", "tls", "folder"}
QUEUED = {"cores", "memory", "walltime", "min_jobs", "max_jobs", "queue", "account", "directives"}
KEYS = {
    "slurm": LAUNCHED | QUEUED,
    "pbs": LAUNCHED | QUEUED,
    "allocation": LAUNCHED,
    "scheduler": {"address", "credentials"},
}
USUAL_WAIT = {"slurm": 86400.0, "pbs": 86400.0, "allocation": 300.0, "scheduler": 120.0}  # s


class Credentials(Section):
    ca: Line = Field(description="the file of the certificate authority")
    cert: Line = Field(description="of this client's certificate")
    key: Line = Field(description="of its private key")


class Cluster(Section):
    kind: Literal["slurm", "pbs", "allocation", "scheduler"] = Field(
        description="submit jobs to Slurm or PBS, use the command's own Slurm allocation, or join a scheduler"
    )
    wait: float | None = Field(
        default=None,
        gt=0,
        description="s without any worker before giving up; a day for a queue, 300 in an allocation, else 120",
    )
    cores: int = Field(default=1, ge=1, le=4096, description="of each job, with one worker on each")
    memory: float = Field(default=2.0, gt=0, le=4096, description="GiB for each core")
    walltime: str = Field(default="01:00:00", description="of each job, as hours:minutes:seconds")
    min_jobs: int = Field(default=0, ge=0, description="kept even when there is little to do")
    max_jobs: int = Field(default=1, ge=1, le=10_000, description="at once")
    queue: Name | None = Field(default=None, description="or partition")
    account: Name | None = Field(default=None, description="that is charged")
    directives: tuple[Directive, ...] = Field(default=(), description='more options of a job, such as "--qos=long"')
    modules: tuple[Line, ...] = Field(default=(), description="environment modules to load")
    environment: dict[str, Line] = Field(default={}, description="variables to set besides those of the command")
    launcher: tuple[Line, ...] = Field(
        default=(), description='words before Python, such as "apptainer", "exec", IMAGE'
    )
    python: Line | None = Field(default=None, description="the workers' interpreter; by default the command's own")
    interface: Name | None = Field(default=None, description="the network to use on all machines, such as ib0")
    host: Name | None = Field(default=None, description="this machine's name or address, as the workers reach it")
    tls: bool = Field(default=True, description="encrypt all traffic, and admit only this command's workers")
    folder: Line = Field(default="cluster_logs", description="for logs and credentials; the workers must see it")
    address: Line | None = Field(default=None, description="of the scheduler")
    credentials: Credentials | None = Field(default=None, description="for a scheduler that uses TLS")

    @field_validator("walltime")
    @classmethod
    def _is_time(cls, text: str) -> str:
        if not re.fullmatch(r"[0-9]{1,4}:[0-5][0-9]:[0-5][0-9]", text) or not text.strip("0:"):
            raise ValueError('expected hours, minutes and seconds, such as "02:00:00"')
        return text

    @field_validator("environment", mode="before")
    @classmethod
    def _holds_no_secret(cls, variables: object) -> object:
        """Before any other check, whose message would show the value."""
        for name in variables if isinstance(variables, dict) else ():
            if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
                raise ValueError(f"{name!r} is not the name of a variable")
            if SECRET.search(name):
                raise ValueError(f"{name} would be written into job scripts; export it instead, and jobs inherit it")
        return variables

    @model_validator(mode="after")
    def _suits_its_kind(self) -> Self:
        for key in sorted(self.model_fields_set - KEYS[self.kind] - {"kind", "wait"}):
            raise ValueError(f"{key} has no meaning for kind = {self.kind!r}")
        if self.kind == "scheduler" and self.address is None:
            raise ValueError("address is missing")
        if self.min_jobs > self.max_jobs:
            raise ValueError(f"min_jobs is {self.min_jobs}; expected at most max_jobs, {self.max_jobs}")
        if self.host and self.interface:
            raise ValueError("give host or interface, not both")
        for directive in self.directives if self.kind == "slurm" else ():
            if re.search(r"(^|\s)(-M|--clusters?\b(?!-))", directive):
                raise ValueError(
                    f"directives has {directive!r}, and such jobs could be neither followed nor cancelled; export "
                    "SLURM_CLUSTERS instead, which sbatch, squeue and scancel all read"
                )
        return self

    @property
    def patience(self) -> float:
        return self.wait or USUAL_WAIT[self.kind]

    @property
    def walltime_seconds(self) -> int:
        hours, minutes, seconds = map(int, self.walltime.split(":"))
        return 3600 * hours + 60 * minutes + seconds
