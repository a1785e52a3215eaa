"""The errors that users meet."""

import difflib
import shlex
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import TypeVar

E = TypeVar("E", bound=Exception)


class InputError(ValueError):
    """Bad input. The message names the file, the place, the value and what was expected."""


class BudgetError(RuntimeError):
    """A unit's water, nitrogen or phosphorus budget did not close: a fault of the model, not of the input."""


class RunError(RuntimeError):
    """The work was stopped by its cluster, its storage or one of its tasks. What was done is kept."""


class StorageError(RunError):
    """A file could not be read or written."""


class DamagedError(RunError):
    """A file of a store is missing, or fails its checksum."""


class TaskError(RunError):
    """A task failed, or killed its workers, for a reason of its own."""


def blame(error: E, cells: Sequence[int]) -> E:
    """The error, with the ids of the cells among which its cause lies."""
    error.cells = list(cells)  # type: ignore[attr-defined]
    return error


def spell_ids(ids: Iterable[int]) -> str:
    """Ascending ids as 12,40-45."""
    spans = ([number for _, number in span] for _, span in groupby(enumerate(ids), lambda pair: pair[1] - pair[0]))
    return ",".join(f"{span[0]}-{span[-1]}" if len(span) > 1 else str(span[0]) for span in spans)


def spell_some(names: Sequence[str], most: int = 5) -> str:
    """The first few, as "a, b and 3 more"."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def add_reproduction(error: Exception, command: Sequence[object]) -> None:
    """End the message of an error that blames some cells with the command that simulates only them."""
    if cells := vars(error).pop("cells", None):
        only = ["--cells", spell_ids(cells), *["--block-size", "1"] * (len(cells) > 1), "-o", f"cell_{cells[0]}.zarr"]
        purpose = "To find the cell" if len(cells) > 1 else "To repeat it alone"
        error.args = (f"{error}\n{purpose}: {shlex.join(['regional-model', *map(str, command), *only])}",)


def suggest(name: str, valid: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest valid one, and the choices if they are few."""
    names = sorted(valid)
    nearest = difflib.get_close_matches(name, names, n=1, cutoff=0.5)
    hint = f"did you mean {nearest[0]!r}? " if nearest else ""
    return f"{hint}expected one of: {spell_some(names, 30)}" if names else "none is defined"
