"""Units that a table states, in its titles or in a row under them. They are checked, and never applied."""

import math
import re
import unicodedata
from collections.abc import Sequence

from regional_model.inputs.tables.cells import LONGEST_VALUE
from regional_model.inputs.units import convert

NOT_A_UNIT = re.compile(
    r"[-\u2013\u2014]*|units?:?|text|name|code|date|time|utc|(?=.*(yy|jj|aa|hh))[-/.: Tymdjahs]+", re.I
)
_SYMBOL = (
    r"(?:[kcmdnuμM]?(?:m|g|l|L|J|W|Pa|mol)|hPa|m?bar|ha|t|s|h|d|K|C|F|N|P|NO3|min|hr|day|yr|year|%|ppm|"
    r"(?:°|deg(?:rees?)?_? ?)[CFNE]?|percent|fraction|in|inch(?:es)?|ft|cfs|mph|knots)(?:\^|\*\*)?-?\d?"
)
_UNIT = re.compile(rf"(?:(?:0\.0*)?1[ /])?{_SYMBOL}(?:[ /.*·]+{_SYMBOL}){{0,4}}", re.I)
_WEIGHED_AS = re.compile(r"(?<=g)[ -]?(NO3[ -]N|NO3|N|P)\b", re.I)  # as in mg N/l


def bare_unit(text: str) -> str:
    """Without brackets; blank if it says nothing."""
    unit = unicodedata.normalize("NFKC", text[:LONGEST_VALUE]).strip().replace("\u2212", "-")
    unit = unit[1:-1].strip() if unit[:1] + unit[-1:] in ("()", "[]") else unit
    return "" if NOT_A_UNIT.fullmatch(unit) else unit


def is_row_of_units(row: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Only if every cell is a unit or says nothing, so that no row of data can be lost."""
    units = [bare_unit(text) for text in row]
    if any(
        unit and not _UNIT.fullmatch(unit) and text.strip()[0] not in "(["
        for unit, text in zip(units, row, strict=True)
    ):
        return False
    # A name such as "N" is a unit too, but does not stand above numbers.
    above_numbers = [any(re.match(r"\s*[-+.,]?\d", cells[at]) for cells in below) for at in range(len(row))]
    return not any(units) or any(unit and is_above for unit, is_above in zip(units, above_numbers, strict=True))


def is_same_unit(stated: str, expected: str, daily: bool = False, is_nitrate: bool = False) -> bool:
    """In a `daily` table, mm/day is mm. A mass may say what is weighed: NO3 if `is_nitrate`, else N or P."""
    if (weighed := _WEIGHED_AS.search(stated)) and (weighed[1].upper() == "NO3") != is_nitrate:
        return False
    stated, expected = (_WEIGHED_AS.sub("", unit) for unit in (stated, expected))
    if stated.replace(" ", "").casefold() == expected.replace(" ", "").casefold():
        return True
    return any(_is_equal(stated + time, expected) for time in (("", "*day", "/day") if daily else ("",)))


def _is_equal(unit: str, other: str) -> bool:
    try:
        return math.isclose(convert(1.0, unit, other), 1.0, rel_tol=1e-6)
    except ValueError:
        return False
