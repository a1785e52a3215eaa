import sys

import nbclient
import nbformat
import pytest

from benchmarks.files import CHECKOUT


@pytest.mark.parametrize("file", sorted(CHECKOUT.glob("notebooks/*.ipynb")), ids=lambda file: file.stem)
def test_the_notebook_runs_and_draws(file, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", sys.prefix + "/bin", prepend=":")
    notebook = nbformat.read(file, as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "stored outputs go stale: clear them"
    nbclient.execute(notebook, cwd=tmp_path, timeout=1200)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert any("image/png" in output.get("data", ()) for output in outputs)
    assert [output["text"] for output in outputs if "Warning" in output.get("text", "")] == []
