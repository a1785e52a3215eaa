"""The rows of the one sheet of an Excel workbook that holds a table."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import IO, Any

from regional_model.errors import InputError
from regional_model.inputs.tables import limits
from regional_model.inputs.tables.header import SEARCHED_LINES, Found, best_header, is_comment
from regional_model.inputs.tables.spelling import read_spelling

UNCALCULATED = "#UNCALCULATED!"
PIECE = 2**22  # bytes
_MERGED = re.compile(rb"<(?:\w+:)?mergeCell [^<>]*?ref=\"([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})\"")
# A formula whose result is empty text has the type "str".
_NO_RESULT = re.compile(
    rb'<c r="([A-Z]{1,3})(\d{1,7})"(?![^<>]*t="str")[^<>]*+><f(?:[^<>]*/>|[^<>]*+>[^<]*+</f>)(?:<v ?/>|<v></v>)?</c>'
)


def find_in_workbook(path: Path, required: Collection[str], optional: Collection[str]) -> Found:
    import openpyxl

    try:
        with path.open("rb") as stream, zipfile.ZipFile(stream) as archive, warnings.catch_warnings():
            _measure(path, archive)
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            workbook = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
            sheet, start = _choose_sheet(path, workbook, required, optional)
            rows = list(_rows(path, sheet))
            with sheet._get_source() as source:
                _restore(path, rows, source, start)
    except (InputError, MemoryError):
        raise
    except Exception:  # zipfile, the XML parser and openpyxl each have errors of their own
        raise InputError(f"{path}: is not a readable Excel workbook; save it as .xlsx or CSV") from None
    spelling = read_spelling(path, ("".join(row) for row in rows[:start]))
    spelling = replace(spelling, date_system=spelling.date_system or ("1904" if workbook.epoch.year > 1900 else "1900"))
    body = [(line, row) for line, row in enumerate(rows[start + 1 :], start + 2) if row and not is_comment(row[0])]
    limits.require_at_most(path, len(body) * len(rows[start]), limits.MOST_SHEET_CELLS, "cells")
    return Found(rows[start], start + 1, body, spelling)


def _measure(path: Path, archive: zipfile.ZipFile) -> None:
    """No part is unpacked beyond the size that the archive states for it."""
    parts = archive.infolist()
    limits.require_at_most(path, sum(part.file_size for part in parts), limits.LARGEST_FILE, "bytes when unpacked")
    for part in parts:
        if not re.match(r"xl/(worksheets/[^/]*$|media/|pivotCache/|calcChain)", part.filename):
            what = f"bytes in its part {part.filename}"
            limits.require_at_most(path, part.file_size, limits.LARGEST_WORKBOOK_PART, what)


def _choose_sheet(path: Path, workbook: Any, required: Collection[str], optional: Collection[str]) -> tuple[Any, int]:
    """The sheet, and the index of its header."""
    found = {
        sheet.title: best_header(list(islice(_rows(path, sheet), SEARCHED_LINES)), required, optional, None)
        for sheet in workbook.worksheets
        if sheet.sheet_state == "visible"
    }
    name = max(found, key=lambda name: found[name][0])
    score, start = found[name]
    if start < 0:
        raise InputError(f"{path}: is empty; expected a header line and rows of values")
    # Where no column is required any sheet is complete, and only those with a known column compete.
    rivals = [
        name for name, (own, _) in found.items() if own.is_complete and (required or own.optional or not score.optional)
    ]
    if len(rivals) > 1:
        raise InputError(f"{path}: the sheets {', '.join(map(repr, rivals))} all hold such a table; keep or show one")
    return workbook[name], start


def _rows(path: Path, sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs record a wrong extent
    cells = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        limits.require_at_most(path, number, limits.MOST_SHEET_ROWS, "rows")
        limits.require_at_most(path, cells := cells + len(row), limits.MOST_SHEET_CELLS, "cells")
        limits.require_at_most(path, len(row), limits.MOST_COLUMNS, "columns")
        texts, values, left = [], iter(row), len(row) - row.count(None)
        while left:  # up to the last value, since formatted blanks may follow by the thousand
            texts.append("" if (value := next(values)) is None else _cell_text(value))
            left -= value is not None
        yield texts


def _cell_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime.timedelta):  # as 24:00 is stored
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime.datetime) and value.microsecond:  # a sum of 1/24 may stop short of midnight
        return str((value + datetime.timedelta(seconds=0.5)).replace(microsecond=0))
    return str(value).replace("\u200b", "")


def _restore(path: Path, rows: list[list[str]], source: IO[bytes], header: int) -> None:
    """Merged cells and formulas without a result are not blank, though openpyxl streams them as such."""
    from openpyxl.utils import column_index_from_string

    def put(line: int, letters: bytes, text: str | None) -> None:
        """Without a text, that of the cell above."""
        if (column := column_index_from_string(letters.decode()) - 1) < len(rows[header]):
            row, above = rows[line - 1], rows[line - 2]
            row.extend([""] * (column + 1 - len(row)))
            row[column] = text or "".join(above[column : column + 1])

    limits.require_at_most(path, len(rows) * len(rows[header]), limits.MOST_SHEET_CELLS, "cells")
    rest, filled = b"", 0
    while piece := source.read(PIECE):
        piece, rest = rest + piece, piece[-10_000:]  # the longest formula has 8192 characters
        for letters, line in _NO_RESULT.findall(piece) if b"<f" in piece else ():
            if header + 1 < int(line) <= len(rows):
                put(int(line), letters, UNCALCULATED)
        for letters, first, last in _MERGED.findall(piece):
            lines = range(int(first) + 1, min(int(last), len(rows)) + 1) if int(first) > header + 1 else range(0)
            limits.require_at_most(path, filled := filled + len(lines), 5 * limits.MOST_SHEET_ROWS, "merged cells")
            for line in lines:
                put(line, letters, None)
