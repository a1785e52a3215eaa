"""Jobs on a real Slurm."""

import socket
import stat
import sys
import time
from functools import partial
from pathlib import Path

import psutil
import pytest
from distributed import Client, Security

import regional_model
from benchmarks.files import CHECKOUT
from regional_model.clusters import queues
from regional_model.clusters.compute import Compute
from regional_model.clusters.jobs import Job
from tests.deployment.ledger import Ledger
from tests.deployment.processes import LOOPBACK, ask, listening, wait_for
from tests.manual.pages import commands_of
from tests.toml_files import write_toml
from tests.workloads import KINDS

pytestmark = pytest.mark.usefixtures("slurm")


def cluster_file(folder, /, **keys):
    keys = {"kind": "slurm", "interface": "lo", "memory": 1, "wait": 200} | keys
    keys = {key: value for key, value in keys.items() if keys["kind"] == "slurm" or key != "memory"}
    return "--cluster", write_toml(folder / "cluster.toml", keys)


def jobs():
    return ask("squeue", "-h", "-t", "pending,running", "-o", "%i")


@pytest.mark.parametrize("kind", KINDS)
def test_a_cancelled_job_is_replaced(workloads, undisturbed, processes, tmp_path, kind):
    workload, output = workloads[kind], workloads[kind].output(tmp_path)
    hostile = "it's $(touch hacked) `touch hacked`; x"
    options = cluster_file(tmp_path, cores=2, folder=f"logs {hostile}", environment={"NOTE": hostile})
    Ledger(workload, output).await_progress(command := processes.command(*workload.words(output), *options))
    ask("scancel", *(first := jobs()))
    assert f"Job {first[0]} has ended" in command.ends_with(0)
    workload.assert_same(output, undisturbed[kind])
    wait_for(lambda: not jobs(), "an empty queue")
    assert [file.suffix for file in (tmp_path / f"logs {hostile}").iterdir()] == [".log"] * 2
    assert not list(tmp_path.rglob("hacked"))


def test_jobs_are_added_with_the_work_and_admit_no_stranger(long_workloads, long_undisturbed, processes, tmp_path):
    workload, output = long_workloads["sweep"], tmp_path / "out.zarr"
    command = processes.command(*workload.words(output), *cluster_file(tmp_path, max_jobs=2))
    Ledger(workload, output).await_progress(command)
    (private,) = (folder for folder in (tmp_path / "cluster_logs").iterdir() if folder.is_dir())
    assert [stat.S_IMODE(path.stat().st_mode) for path in (private, private / "key.pem")] == [0o700, 0o600]
    secret = (private / "key.pem").read_text().splitlines()[1]
    logs = "".join(log.read_text() for log in tmp_path.glob("cluster_logs/*.log"))
    address = logs.partition("Registered to:")[2].split()[0]
    assert address.startswith(f"tls://{LOOPBACK}:")
    assert int(address.rpartition(":")[2]) in {one.port for one in listening([psutil.Process(command.pid)])}
    for stranger, security in ((address.replace("tls", "tcp"), None), (address, Security.temporary())):
        with pytest.raises((OSError, socket.timeout)):
            Client(stranger, security=security, timeout=1, set_as_default=False)
    wait_for(lambda: len(jobs()) == 2, "a second job", command)

    command.ends_with(0)
    workload.assert_same(output, long_undisturbed["sweep"])
    assert not [file for file in tmp_path.rglob("*") if file.is_file() and secret.encode() in file.read_bytes()]


def test_a_job_is_replaced_at_its_wall_time(tmp_path, monkeypatch):
    """Naps outlast it on any machine, and it leaves a slow one time to start its worker."""
    monkeypatch.chdir(tmp_path)
    served = []
    with Compute.choose(None, None, cluster_file(tmp_path, walltime="00:00:40")[1]).connect(1, []) as pool:
        pool.run_jobs(Job("a nap", partial(time.sleep, 0.5), lambda _: served.append(jobs())) for _ in range(72))
    assert len(served) == 72
    assert len({job for running in served for job in running}) >= 2
    assert "worker-lifetime-reached" in "".join(log.read_text() for log in tmp_path.glob("cluster_logs/*.log"))


def test_jobs_are_given_back_when_the_work_ebbs(tmp_path, monkeypatch):
    monkeypatch.setattr(queues, "IDLE_TIME", 1)
    monkeypatch.chdir(tmp_path)
    counts = []

    def naps(*seconds):
        return [Job("a nap", partial(time.sleep, one), lambda _: counts.append(len(jobs()))) for one in seconds]

    with Compute.choose(None, None, cluster_file(tmp_path, max_jobs=3)[1]).connect(1, []) as pool:
        counts.append(len(jobs()))
        pool.run_jobs(naps(*[0.5] * 12))
        pool.run_jobs(naps(5))
    assert (counts[0], max(counts), counts[-1]) == (1, 3, 1)


def test_a_batch_job_uses_its_allocation_and_goes_on_after_it_is_cancelled(
    workloads, undisturbed, processes, tmp_path, monkeypatch
):
    workload, output = workloads["run"], tmp_path / "out.zarr"
    monkeypatch.setenv("CLUSTER_FILE", str(cluster_file(tmp_path, kind="allocation")[1]))
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=":")

    def submit(log):
        script = CHECKOUT / "deploy/run.sbatch"
        processes.start("sbatch", "--ntasks=2", f"--output={log}", script, *workload.words(output)).ends_with(0)

    submit("first.log")
    Ledger(workload, output).await_progress(None)
    ask("scancel", *jobs())
    wait_for(lambda: not ask("squeue", "-h"), "an empty queue")
    assert "Stopped. What was done is kept" in (tmp_path / "first.log").read_text()
    submit("second.log")
    wait_for(lambda: not jobs(), "an empty queue")
    assert "Resuming" in (tmp_path / "second.log").read_text()
    assert max(log.read_text().count("Registered to:") for log in tmp_path.glob("cluster_logs/*.log")) == 2
    workload.assert_same(output, undisturbed["run"])


@pytest.mark.parametrize(
    ("keys", "code", "message"),
    [
        ({"queue": "absent"}, 2, "no job could be submitted; sbatch: "),
        ({"queue": "closed", "wait": 5}, 1, "no worker for 5 s: the jobs are 1 pending (PartitionDown)"),
        ({"queue": "closed", "wait": 5, "directives": ["--job-name=mine"]}, 1, "the jobs are 1 pending"),
        ({"python": "/no/python", "max_jobs": 3}, 1, "/no/python: No such file"),
    ],
)
def test_workers_that_never_arrive_are_explained(workloads, processes, tmp_path, keys, code, message):
    command = processes.command(*workloads["run"].words(tmp_path / "out.zarr"), *cluster_file(tmp_path, **keys))
    assert message in command.ends_with(code)
    wait_for(lambda: not jobs(), "an empty queue")
    assert not (tmp_path / "out.zarr").exists()


def test_the_manuals_commands_run(workloads, bucket, processes, tmp_path, monkeypatch):
    """With two cores, and this test's bucket."""
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=":")
    (tmp_path / "allocation").mkdir()
    monkeypatch.setenv("CLUSTER_FILE", str(cluster_file(tmp_path / "allocation", kind="allocation")[1]))
    cluster_file(tmp_path, max_jobs=1)
    folder = workloads["run"].source.parent
    for name, target in (("my_region", folder), ("grid.zarr", folder / "grid.zarr"), ("deploy", CHECKOUT / "deploy")):
        (tmp_path / name).symlink_to(target)
    for words in commands_of("docs/cluster.md"):
        processes.start(*(word.replace("=256", "=2").replace("s3://water", bucket) for word in words)).ends_with(0)
        wait_for(lambda: not jobs(), "an empty queue")
    on_disk, on_s3 = (regional_model.open_run(store) for store in (tmp_path / "run.zarr", f"{bucket}/run.zarr"))
    assert on_disk["gauges/discharge"].equals(on_s3["gauges/discharge"])
