"""From a file to a header and rows of data, as text."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from regional_model.errors import InputError
from regional_model.inputs.tables import limits
from regional_model.inputs.tables.cells import Unreadable
from regional_model.inputs.tables.header import SPACES, Found
from regional_model.inputs.tables.spelling import Spelling
from regional_model.inputs.tables.stated_units import bare_unit, is_row_of_units
from regional_model.inputs.tables.text_files import find_in_text
from regional_model.inputs.tables.totals import TOTAL, is_summary
from regional_model.inputs.tables.workbooks import find_in_workbook

MOST_SUMMARIES = 6  # rows of totals, means and the like under a table
LOOKED_AT = 20  # rows that show what a column holds
RULE = re.compile(r"\s*(:?-{3,}:?|={3,})?\s*")


@dataclass(frozen=True)
class Layout:
    """A table as text. All rows are as wide as the header."""

    header: list[str]
    header_line: int
    units: list[str]  # blank without a row of them
    units_line: int
    rows: list[Sequence[str]]
    lines: list[int]
    spelling: Spelling
    separator: str | None  # None in a workbook
    is_code_page_guessed: bool


def read_layout(path: Path, required: Collection[str], optional: Collection[str]) -> Layout:
    """The table under the line that best matches the given column keys."""
    found = _find(path, required, optional)
    header = [name.strip() for name in found.header]
    limits.require_at_most(path, len(header), limits.MOST_COLUMNS, "columns")
    header[0] = header[0].lstrip("# ") or header[0]
    if found.separator == SPACES and header[0] == "#":
        del header[0]
    while not header[-1]:
        header.pop()
    rows, lines = _rectangle(path, found, len(header))
    if rows and all(map(RULE.fullmatch, rows[0])):
        del rows[0], lines[0]
    units, units_line = [""] * len(header), found.line
    if rows and is_row_of_units(rows[0], rows[1:LOOKED_AT]):
        units, units_line = list(map(bare_unit, rows.pop(0))), lines.pop(0)
    _drop_summaries(path, header, rows, lines)
    return Layout(
        header, found.line, units, units_line, rows, lines, found.spelling, found.separator, found.is_code_page_guessed
    )


def _find(path: Path, required: Collection[str], optional: Collection[str]) -> Found:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is a folder or a device; expected a file that holds a table")
        limits.require_size(path)
        with path.open("rb") as stream:
            signature = stream.read(4)
        if signature == b"\xd0\xcf\x11\xe0":
            raise InputError(f"{path}: is an old or password-protected Excel file; save it as .xlsx or CSV")
        if signature.startswith(b"\x1f\x8b"):
            raise InputError(f"{path}: is compressed with gzip; unpack it")
        return (find_in_workbook if signature == b"PK\x03\x04" else find_in_text)(path, required, optional)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None


def _rectangle(path: Path, found: Found, width: int) -> tuple[list[Sequence[str]], list[int]]:
    """The rows and their lines, without blank ones and repeats of the header."""
    rows, lines = [], []
    for line, fields in found.body:
        if not any(map(str.strip, fields)) or fields == found.header:
            continue
        if len(fields) != width:
            if any(map(str.strip, fields[width:])) or found.separator == SPACES:
                hint = "; with decimal commas, separate the columns by semicolons" if found.separator == "," else ""
                raise InputError(
                    f"{path}, line {line}: has {len(fields)} values, "
                    f"but the header on line {found.line} has {width} columns{hint}"
                )
            fields = [*fields[:width], *[""] * (width - len(fields))]
        rows.append(fields)
        lines.append(line)
    return rows, lines


def _drop_summaries(path: Path, header: Sequence[str], rows: list[Sequence[str]], lines: list[int]) -> None:
    def refuse(row: int, column: int, reason: str) -> InputError:
        return InputError(f"{path}, line {lines[row]}, column {header[column]!r} = {rows[row][column]!r}: {reason}")

    for _ in range(MOST_SUMMARIES):
        try:
            if not rows or not is_summary(rows[-1], rows[:-1]):
                break
        except Unreadable as fault:
            raise refuse(-1, fault.row, str(fault)) from None
        del rows[-1], lines[-1]
    labels = {text for text in {fields[0] for fields in rows} if TOTAL.fullmatch(text.strip(" :"))}
    for row in (row for row, fields in enumerate(rows if labels else ()) if fields[0] in labels):
        raise refuse(row, 0, "looks like a row of totals among the data; delete or rename it")
