"""Where a region's files are found, and the record of what was read and what was assumed."""

import hashlib
import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from regional_model.config.base import DateOrder
from regional_model.errors import InputError
from regional_model.inputs.tables.limits import TABLE_SUFFIXES, require_size


@dataclass
class Sources:
    """The files behind one configuration file."""

    config_file: Path
    data_folder: Path | None = None
    digests: dict[str, str] = field(default_factory=dict)
    assumptions: list[str] = field(default_factory=list)
    published: frozenset[str] = frozenset()  # the files that --download can get
    date_order: DateOrder | None = None

    @classmethod
    def beside(cls, config_file: Path, data: str | Path | None, date_order: DateOrder | None = None) -> Self:
        if data is not None and not Path(data).is_dir():
            raise InputError(f"--data {data}: no such folder")
        return cls(config_file, None if data is None else Path(data), date_order=date_order)

    @property
    def folders(self) -> list[Path]:
        """Where files are looked for, in this order."""
        return [folder for folder in (self.data_folder, self.config_file.parent) if folder is not None]

    def find(self, name: str, key: str) -> Path:
        """The file that `key` names: under the data folder if it is there, else beside the configuration."""
        for folder in self.folders:
            if (path := folder / name).exists():
                if name not in self.digests:
                    if not (path.is_file() or path.is_dir()):
                        raise self.error(key, f"{path} is a device or a pipe; expected a file")
                    if path.suffix.lower() in TABLE_SUFFIXES:
                        require_size(path)  # before all of it is read for its digest
                    self.digests[name] = digest(path)
                return path
        hint = "" if self.data_folder else "; if the data lie elsewhere, give --data DIR"
        hint += "; --download gets it" * (name in self.published)
        raise self.error(key, f"no file {name!r} in {' or '.join(map(str, self.folders))}{hint}")

    def assume(self, assumption: str) -> None:
        """Record, once, something taken for lack of data. Users read it as one sentence."""
        if assumption not in self.assumptions:
            self.assumptions.append(assumption)

    def error(self, key: str, message: str) -> InputError:
        return InputError(f"{self.config_file}: {key}: {message}")


def list_assumptions(assumptions: Sequence[str]) -> None:
    if assumptions:
        logging.getLogger(__name__).warning("Assumed for lack of data:\n%s", "\n".join(f"  - {a}" for a in assumptions))


def digest(path: Path) -> str:
    """SHA-256 of a file with its same-named side files (.prj, .dbf), or of all the files in a folder."""
    if path.is_dir():
        files = sorted(file for file in path.rglob("*") if file.is_file())
    else:
        sides = (path.with_suffix(suffix) for suffix in (".prj", ".dbf", ".tfw"))
        files = [path, *(side for side in sides if side.is_file())]
    total = hashlib.sha256()
    for file in files:
        try:
            with file.open("rb") as stream:
                total.update(hashlib.file_digest(stream, "sha256").digest())
        except OSError as error:
            raise InputError(f"{file}: cannot be read ({error.strerror})") from None
    return total.hexdigest()
