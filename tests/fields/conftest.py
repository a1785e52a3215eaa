import shutil
from pathlib import Path

import pytest

import regional_model
from benchmarks.files import PIPELINES


class Example:
    """A copy of the shipped wheat field, to change."""

    def __init__(self, folder):
        shutil.copytree(PIPELINES / "field_wheat", folder / "field_wheat")
        self.folder, self.file = folder, Path(shutil.copy(PIPELINES / "field_wheat.toml", folder))

    def path(self, name):
        return self.file if name == "toml" else self.folder / f"field_wheat/{name}.csv"

    def edit(self, name, old, new):
        text = self.path(name).read_text()
        assert old in text
        self.path(name).write_text(text.replace(old, new, 1))

    def run(self):
        return regional_model.field(self.file).to_dataset()


@pytest.fixture
def example(tmp_path):
    return Example(tmp_path)


@pytest.fixture(scope="session")
def usual():
    return regional_model.field(PIPELINES / "field_wheat.toml").to_dataset()
