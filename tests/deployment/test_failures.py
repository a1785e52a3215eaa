"""Each kind of work through each kind of failure, one after the other, on a scheduler with separate workers."""

import os
import random
import shutil
import signal
import subprocess
import time
from pathlib import Path

import psutil
import pytest

import regional_model
from tests.deployment.ledger import Ledger
from tests.deployment.processes import LOOPBACK, listening, wait_for
from tests.needs import need
from tests.workloads import KINDS


@pytest.mark.parametrize("kind", KINDS)
def test_nothing_is_lost_whatever_is_killed(long_workloads, long_undisturbed, processes, tmp_path, kind):
    workload, output = long_workloads[kind], long_workloads[kind].output(tmp_path)
    ledger, cluster = Ledger(workload, output), tmp_path / "cluster.toml"

    def start(scheduler, wait=120):
        cluster.write_text(f'kind = "scheduler"\naddress = "{scheduler.address}"\nwait = {wait}')
        command = processes.command(*workload.words(output), "--cluster", cluster)
        wait_for(command.printed, "its first line", command)  # until then, progress is that of the last one's tasks
        ledger.await_progress(command)
        return command

    scheduler = processes.scheduler()
    workers = [processes.worker(scheduler) for _ in range(2)]
    start(scheduler).kill_all()  # its tasks go on without it

    command = start(scheduler)
    command.send_signal(signal.SIGINT)
    assert "repeat the command" in command.ends_with(130)

    command = start(scheduler, wait=2)
    for worker in workers:
        worker.kill_all()
    assert "no worker for 2 s" in command.ends_with(1)

    workers = [processes.worker(scheduler) for _ in range(2)]
    command = start(scheduler)
    scheduler.kill_all()
    assert "the scheduler is lost" in command.ends_with(1)
    for worker in workers:
        worker.kill_all()

    scheduler, dice = processes.scheduler(), random.Random(kind)
    workers = [processes.worker(scheduler) for _ in range(2)]
    command = start(scheduler)
    for _ in range(2):
        time.sleep(dice.uniform(0, 0.3))
        workers.pop(dice.randrange(2)).kill_all()
        workers.append(processes.worker(scheduler))
    wait_for(lambda: ledger.look() and command.poll() is not None, "the end")
    assert "Resuming" in command.ends_with(0) or kind == "sweep"
    workload.assert_same(output, long_undisturbed[kind])
    assert len(ledger.redone) <= 4  # those that ran while the next command already looked at them


def test_a_local_cluster_keeps_to_loopback_and_ends_with_its_command(
    long_workloads, long_undisturbed, processes, tmp_path
):
    workload, output = long_workloads["run"], tmp_path / "out.zarr"
    ledger = Ledger(workload, output)

    def start():
        ledger.await_progress(command := processes.command(*workload.words(output), "--workers", 2))
        return command, command.family()

    def workers(command):
        """The children of the nursery, from which they are forked."""
        return [worker for child in psutil.Process(command.pid).children() for worker in child.children()]

    def are_gone(family):
        return all(not one.is_running() or one.status() == psutil.STATUS_ZOMBIE for one in family)

    command, family = start()
    addresses = listening([psutil.Process(command.pid), *family])
    assert len(addresses) >= 6
    assert {address.ip for address in addresses} == {LOOPBACK}
    os.killpg(command.pid, signal.SIGINT)  # as a terminal does
    command.ends_with(130)
    assert not (output / "lock").exists()

    command, family = start()
    command.kill()
    wait_for(lambda: are_gone(family), "the workers' end")

    command, _ = start()
    second = processes.command(*workload.words(output), "--overwrite")
    doomed = workers(command)
    assert len(doomed) == 2
    for worker in doomed:
        worker.kill()
    command.send_signal(signal.SIGSTOP)
    assert f"is being written by process {command.pid}" in second.ends_with(2)
    command.send_signal(signal.SIGCONT)
    printed = command.ends_with(0)
    assert "Gathering: 100 %, 0:00:00 left" in printed
    assert "\x1b" not in printed
    workload.assert_same(output, long_undisturbed["run"])


def test_a_full_disk_loses_nothing(workloads, undisturbed, processes, tmp_path):
    (disk := tmp_path / "disk").mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=12m", "tmpfs", disk], capture_output=True).returncode:
        need("the right to mount a small file system")
    try:
        words = [*workloads["run"].words(disk / "out.zarr"), "--workers", 2]
        assert "No space left on device; make room" in processes.command(*words).ends_with(1)
        subprocess.run(["mount", "-o", "remount,size=200m", disk], check=True)
        assert "Resuming" in processes.command(*words).ends_with(0)
        workloads["run"].assert_same(disk / "out.zarr", undisturbed["run"])
    finally:
        subprocess.run(["umount", "--lazy", disk], check=True)


def test_workers_that_are_unfit_or_absent_are_named_before_anything_is_written(workloads, processes, tmp_path):
    scheduler, words = processes.scheduler(), workloads["run"].words(output := tmp_path / "out.zarr")
    (tmp_path / "cluster.toml").write_text(f'kind = "scheduler"\naddress = "{scheduler.address}"\nwait = 12')
    printed = processes.command(*words, "--cluster", "cluster.toml").ends_with(1)
    assert "Waiting for workers, for 1" in printed
    assert "no worker for 12 s: none has joined the scheduler" in printed

    other = shutil.copytree(Path(regional_model.__file__).parent, tmp_path / "other/regional_model")
    (other / "errors.py").write_text((other / "errors.py").read_text() + "\n# another version\n")
    processes.worker(scheduler, cwd=other.parent)
    printed = processes.command(*words, "--scheduler", scheduler.address).ends_with(2)
    assert "has regional-model's code" in printed
    assert not output.exists()
