"""Writing single files: plots, exports and reports."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from regional_model.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def check_file(path: Path, overwrite: bool) -> None:
    if path.is_dir() or (path.exists() and not overwrite):
        raise InputError(f"{path}: exists; choose another path" + ", or give --overwrite" * path.is_file())


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A file to write in its place, so that a failure leaves the old one whole."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            yield (partial := Path(scratch) / f"partial{path.suffix.lower()}")
            partial.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror or error})") from None


def save_figure(figure: "Figure", path: Path, metadata: dict[str, str] | None = None) -> None:
    with replacing(path) as partial:
        figure.savefig(partial, dpi=100, metadata=metadata)
