"""The shipped model files, and files that are written for one run."""

import tempfile
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

CHECKOUT = Path(__file__).resolve().parents[1]
GRIDS, PIPELINES = CHECKOUT / "grids", CHECKOUT / "pipelines"


def pipeline_keys(name: str) -> dict[str, Any]:
    """Those of a file in PIPELINES, where its tables are too."""
    return tomllib.loads((PIPELINES / f"{name}.toml").read_text(encoding="utf-8"))


@contextmanager
def model_file(
    name: str, settings: str | Mapping[str, Any], tables: Mapping[str, pd.DataFrame | str]
) -> Iterator[Path]:
    """A TOML file of this text or these keys in a folder of its own, beside `tables` as CSV files."""
    with tempfile.TemporaryDirectory() as scratch:
        for stem, table in tables.items():
            content = table if isinstance(table, str) else table.to_csv(index=False, lineterminator="\n")
            Path(scratch, f"{stem}.csv").write_text(content, encoding="utf-8")
        file = Path(scratch, f"{name}.toml")
        file.write_text(settings if isinstance(settings, str) else tomli_w.dumps(settings), encoding="utf-8")
        yield file
