"""What can be checked of deploy/ without running it."""

import re
import tomllib
from pathlib import Path

import typer
import yaml
from distributed.cli import dask_scheduler, dask_worker

from benchmarks.files import CHECKOUT
from regional_model.cli.main import app
from regional_model.clusters.compute import Compute
from regional_model.config.cluster import Cluster

DEPLOY = CHECKOUT / "deploy"


def test_the_shipped_cluster_files_are_valid_with_their_comments_too():
    files = sorted(DEPLOY.glob("*.toml"))
    assert {"allocation", "pbs", "slurm"} <= {file.stem for file in files}
    for file in files:
        text = re.sub(r"^# (\w+ = )", r"\1", file.read_text(), flags=re.MULTILINE)
        assert Cluster(**tomllib.loads(text)).kind == Compute.choose(None, None, file).settings.kind == file.stem


def test_both_images_copy_what_the_package_needs():
    docker, apptainer = (DEPLOY / "Dockerfile").read_text(), (DEPLOY / "regional-model.def").read_text()
    copied = {name for line in re.findall(r"^COPY (.*) \S+$", docker, re.MULTILINE) for name in line.split()}
    assert copied == set(re.findall(r"^ +(\S+) /src/\S+$", apptainer, re.MULTILINE))
    assert copied == set(re.findall(r"^!(.*)", (DEPLOY / "Dockerfile.dockerignore").read_text(), re.MULTILINE))
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    assert copied == {"pyproject.toml", "constraints.txt", project["readme"], "regional_model"}
    for text in (docker, apptainer):
        assert re.search(r"/src\[(\w+)\]", text)[1] in project["optional-dependencies"]


def test_the_manifests_fit_the_programs_and_each_other(tmp_path):
    for name in ("ca.crt", "tls.crt", "tls.key"):  # as cert-manager names them
        (tmp_path / name).touch()
    found = {
        one["kind"]: one for file in DEPLOY.glob("kubernetes/*.yaml") for one in yaml.safe_load_all(file.read_text())
    }
    dask = found["DaskCluster"]
    pods = dask["spec"]["worker"]["spec"], dask["spec"]["scheduler"]["spec"], found["Job"]["spec"]["template"]["spec"]
    programs = dask_worker.main, dask_scheduler.main, typer.main.get_command(app).commands["run"]
    worker, scheduler, run = (
        program.make_context(
            "", [word.replace("/tls/", f"{tmp_path}/") for word in pod["containers"][0]["args"][2:]]
        ).params
        for program, pod in zip(programs, pods, strict=True)
    )
    file = Cluster(**tomllib.loads(found["ConfigMap"]["data"][Path(run["cluster"]).name]))
    assert worker["scheduler"] == file.address == f"tls://{dask['metadata']['name']}-scheduler:{scheduler['port']}"
    assert worker["tls_key"] == scheduler["tls_key"] == file.credentials.key.replace("/tls/", f"{tmp_path}/")
    assert {pod["volumes"][0]["secret"]["secretName"] for pod in pods} == {found["Certificate"]["spec"]["secretName"]}
