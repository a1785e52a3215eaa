import getpass
import os
import shutil
import socket
import sys
import tempfile
from pathlib import Path

import pytest

from tests.deployment.processes import LOOPBACK, Processes, ask, free_port, wait_for
from tests.needs import need
from tests.workloads import make_workloads, run_undisturbed

SLURM = """
ClusterName=test
SlurmctldHost={host}({loopback})
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
ReturnToService=2
NodeName={host} NodeAddr={loopback} CPUs=4 RealMemory=16000 State=UNKNOWN
PartitionName=main Nodes={host} Default=YES MaxTime=INFINITE State=UP
PartitionName=closed Nodes={host} MaxTime=INFINITE State=DOWN
"""


@pytest.fixture
def processes(tmp_path):
    started = Processes(tmp_path)
    yield started
    started.close()


@pytest.fixture(scope="session")
def long_workloads(tmp_path_factory):
    """With enough jobs for one failure after another."""
    return make_workloads(tmp_path_factory.mktemp("long"), times=5)


@pytest.fixture(scope="session")
def long_undisturbed(long_workloads, tmp_path_factory):
    return run_undisturbed(long_workloads, tmp_path_factory.mktemp("long_undisturbed"))


@pytest.fixture(scope="module")
def slurm():
    """A cluster of one node and four cores, with a key and a socket of its own."""
    with pytest.MonkeyPatch.context() as patch, tempfile.TemporaryDirectory() as name:
        patch.setenv("PATH", os.environ["PATH"] + ":/usr/sbin")
        if not all(map(shutil.which, ("munged", "slurmctld", "slurmd", "sbatch"))):
            need("Debian's slurm-wlm and munge")
        folder, host, daemons = Path(name), socket.gethostname().partition(".")[0], Processes(Path(name))
        ports, user = (free_port(), free_port()), getpass.getuser()
        (folder / "slurm.conf").write_text(SLURM.format(**locals(), loopback=LOOPBACK))
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(os.urandom(128))
        for variable in [variable for variable in os.environ if variable.startswith(("SLURM", "SBATCH"))]:
            patch.delenv(variable)
        patch.setenv("SLURM_CONF", str(folder / "slurm.conf"))
        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        try:
            munge = daemons.start("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
            wait_for((folder / "munge.socket").exists, "munge", munge)
            controller, _ = daemons.start("slurmctld", "-D"), daemons.start("slurmd", "-D")
            wait_for(lambda: ask("sinfo", "-h", "-p", "main", "-o", "%t") == ["idle"], "an idle node", controller)
            yield
            ask("scancel", f"--user={user}")  # of this private controller
            wait_for(lambda: not ask("squeue", "-h"), "an empty queue")
        finally:
            daemons.close()


@pytest.fixture(scope="module")
def bucket(tmp_path_factory):
    """Its address, with made-up credentials in the environment."""
    import boto3

    port, server = free_port(), Processes(tmp_path_factory.mktemp("s3"))
    with pytest.MonkeyPatch.context() as patch:
        for variable in [
            name for name in os.environ if name.startswith(("AWS_", "FSSPEC_")) or "proxy" in name.lower()
        ]:
            patch.delenv(variable)
        settings = {
            "ACCESS_KEY_ID": "dummy-key-id",
            "SECRET_ACCESS_KEY": "dummy-secret-key",
            "DEFAULT_REGION": "us-east-1",
        }
        settings |= {"EC2_METADATA_DISABLED": "true", "ENDPOINT_URL": f"http://{LOOPBACK}:{port}"}
        settings |= dict.fromkeys(["CONFIG_FILE", "SHARED_CREDENTIALS_FILE"], os.devnull)
        for name, value in settings.items():
            patch.setenv(f"AWS_{name}", value)
        try:
            moto = server.start(sys.executable, "-m", "moto.server", "--host", LOOPBACK, "--port", port)
            wait_for(lambda: "Running on" in moto.printed(), "moto", moto)
            boto3.client("s3").create_bucket(Bucket="results")
            yield "s3://results"
        finally:
            server.close()
