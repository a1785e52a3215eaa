"""Cluster files, the scripts that they become, and what is read from a queue."""

import subprocess
from pathlib import Path

import pytest
from distributed.cli import dask_worker

from regional_model import InputError
from regional_model.clusters import queues
from regional_model.clusters.allocation import allocated_cores
from regional_model.clusters.compute import Compute
from regional_model.clusters.launch import prepare_launch
from regional_model.config.cluster import Cluster

HOSTILE = 'a b\'; touch hacked; $(touch hacked) `touch hacked` "c"'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('kind = "slurm"\nqueue = "a\\nrm -rf x"', "queue = .*should match"),
        ('kind = "slurm"\ndirectives = ["--qos=a\\nrm -rf x"]', "directives.0"),
        ('kind = "slurm"\ndirectives = ["--qos=a", "--clusters=b"]', "'--clusters=b'.*SLURM_CLUSTERS"),
        ('kind = "slurm"\ndirectives = ["-M b"]', "'-M b'.*SLURM_CLUSTERS"),
        ('kind = "slurm"\nwalltime = "1h"', "such as .02:00:00"),
        ('kind = "slurm"\nenvironment = { "A;B" = "c" }', "not the name of a variable"),
        ('kind = "slurm"\nenvironment = { AWS_SECRET_ACCESS_KEY = "hunter2" }', "export it instead"),
        ('kind = "slurm"\nmax_job = 3', "did you mean 'max_jobs'"),
        ('kind = "slurm"\nmin_jobs = 3', "at most max_jobs"),
        ('kind = "allocation"\ncores = 3', "cores has no meaning"),
        ('kind = "scheduler"', "address is missing"),
        ('kind = "scheduler"\naddress = "tcp://me:hunter2@127.0.0.1:1"', "holds a user or a password"),
    ],
)
def test_a_faulty_file_is_refused_without_repeating_a_secret(tmp_path, text, message):
    (tmp_path / "cluster.toml").write_text(text)
    with pytest.raises(InputError, match=message) as refusal:
        Compute.choose(None, None, tmp_path / "cluster.toml")
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize("kind", ["slurm", "pbs"])
def test_a_users_words_reach_a_job_only_as_text(tmp_path, kind):
    """The launcher and `module` print what they get, in place of starting a worker."""
    words = {"launcher": ("printf", r"%s\n", HOSTILE), "python": HOSTILE, "modules": (HOSTILE,)}
    settings = Cluster(kind=kind, cores=4, folder=str(tmp_path / "my logs"), environment={"NOTE": HOSTILE}, **words)
    with prepare_launch(settings, Path("cluster.toml")) as launch:
        script = queues.make_job(launch, "tls://127.0.0.1:1", "job0").job_script()
        assert launch.security.tls_worker_key.splitlines()[1] not in script
    whole = f'module() {{ echo "$2"; }}\n{script}\necho "$NOTE"'
    printed = subprocess.run(["bash", "-c", whole], cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    lines = printed.splitlines()
    assert (lines.count(HOSTILE), list(tmp_path.rglob("hacked"))) == (4, [])
    given = dask_worker.main.make_context("worker", lines[5:-1]).params
    assert (given["n_workers"], given["nthreads"], given["lifetime"]) == ("4", 1, "3480s")
    header = {"slurm": ["#SBATCH --cpus-per-task=4", "#SBATCH --mem=8G", "#SBATCH -t 01:00:00"]}
    header["pbs"] = ["#PBS -l select=1:ncpus=4:mem=8192MB", "#PBS -l walltime=01:00:00", "#PBS -V"]
    assert set(header[kind]) <= set(script.splitlines())


def test_the_list_of_slurm_is_understood(monkeypatch):
    listed = "71 RUNNING None\n72 PENDING ReqNodeNotAvail, May be reserved\n73 COMPLETING None\n9 RUNNING None\n"
    for code, expected in ((0, {"71": "running", "72": "pending (ReqNodeNotAvail, May be reserved)"}), (1, None)):
        monkeypatch.setattr(queues, "_ask", lambda *_, code=code: subprocess.CompletedProcess([], code, listed, ""))
        assert queues.slurm_states(["70", "71", "72", "73"]) == expected


def test_the_list_of_pbs_is_understood(monkeypatch):
    listed = """Job id            Name             User              Time Use S Queue
----------------  ---------------- ----------------  -------- - -----
71.server         rm-abc           user              00:01:02 R workq
72.server         rm-abc           user                     0 Q workq
73.server         rm-abc           user              00:59:00 E workq
"""
    for errors, expected in (
        ("qstat: Unknown Job Id 70.server", {"71": "running", "72": "pending"}),
        ("timeout", None),
    ):
        monkeypatch.setattr(queues, "_ask", lambda *_, text=errors: subprocess.CompletedProcess([], 153, listed, text))
        assert queues.pbs_states(["70", "71", "72", "73"]) == expected


def test_an_allocations_cores_are_counted_over_its_nodes(monkeypatch):
    monkeypatch.setenv("SLURM_JOB_CPUS_PER_NODE", "72(x2),36")
    assert allocated_cores("file") == 180
    monkeypatch.delenv("SLURM_JOB_CPUS_PER_NODE")
    with pytest.raises(InputError, match="under sbatch"):
        allocated_cores("file")
