"""Finding the header among titles and comments."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from regional_model.inputs.tables.cells import name_key
from regional_model.inputs.tables.spelling import Spelling

SPACES = " "
SEARCHED_LINES = 200
SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")  # such as #DIV/0!, which starts no comment
WITH_UNIT = re.compile(r"([^(\[]+)[(\[](.*)[)\]]")

Row = tuple[int, Sequence[str]]  # line in the file (from 1), fields


class Score(NamedTuple):
    """How much a row looks like the header. Earlier fields count for more."""

    is_complete: bool  # it has all required columns
    is_plausible: bool = False
    required: int = 0  # columns found
    is_no_comment: bool = False
    optional: int = 0
    is_as_wide_as_below: bool = False
    has_separator: bool = False


@dataclass(frozen=True)
class Found:
    """A header, and all that stands below it."""

    header: Sequence[str]
    line: int
    body: Iterable[Row]
    spelling: Spelling
    separator: str | None = None  # None in a workbook
    is_code_page_guessed: bool = False


def is_comment(text: str) -> bool:
    text = text.lstrip()
    return text.startswith(("#", "```")) and not SPREADSHEET_ERROR.match(text)


def split_title(title: str) -> tuple[str, str]:
    """The key and the unit of a title such as "Rain (mm)"."""
    match = WITH_UNIT.fullmatch(title.strip())
    return (name_key(match[1]).rstrip("_"), match[2].strip()) if match else (name_key(title), "")


def best_header(
    rows: Sequence[Sequence[str]], required: Collection[str], optional: Collection[str], separator: str | None
) -> tuple[Score, int]:
    """The score and index of the likeliest header; the index is -1 if all rows are blank."""
    best: tuple[Score, int] = (Score(False, required=-1), -1)
    width_below = 0
    for index in reversed(range(len(rows))):
        row = rows[index]
        titles = {field.lstrip("# ") for field in row if field.strip("# \t\xa0")}
        if not titles:
            continue
        keys = set(map(name_key, titles)) | {split_title(title)[0] for title in titles if title[-1] in ")] "}
        comment = is_comment(row[0])
        matches = len(keys.intersection(required))
        is_tabular = len(titles) > 1 and len(row) == width_below
        # A sentence can hold a column's name too, so spaces separate only what is aligned with the rows below.
        plausible = (separator != SPACES and not comment) or (is_tabular and matches > 0)
        score = Score(
            plausible and matches == len(required),
            plausible,
            matches,
            not comment,
            len(keys.intersection(optional)),
            is_tabular and separator != SPACES,
            separator != SPACES,
        )
        if score >= best[0]:
            best = (score, index)
        if not comment:
            width_below = len(row)
    return best
