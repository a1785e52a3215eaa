"""A user's table, whose columns are read as checked text, numbers or dates."""

import re
import unicodedata
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from regional_model.config.base import DateOrder
from regional_model.errors import InputError, suggest
from regional_model.inputs.tables.cells import Unreadable, name_key, respell, shorten
from regional_model.inputs.tables.dates import parse_dates, parse_times, refuse_half_converted
from regional_model.inputs.tables.header import SPREADSHEET_ERROR, split_title
from regional_model.inputs.tables.layout import Layout, read_layout
from regional_model.inputs.tables.numbers import Marks, looks_counted, marks_of, parse_numbers
from regional_model.inputs.tables.spelling import Spelling
from regional_model.inputs.tables.stated_units import bare_unit, is_same_unit
from regional_model.inputs.tables.text_files import code_page_fault
from regional_model.inputs.tables.workbooks import UNCALCULATED

NOTE = re.compile(r"(note|comment|remark)s?(_.*|\d*)")
TIME_OF_DAY = re.compile(r"\d{1,2}[:h]\d\d")


def is_note(column: str) -> bool:
    """Such columns are allowed in every table."""
    return NOTE.fullmatch(name_key(column)) is not None


def read_table(
    path: Path,
    required: Sequence[str],
    optional: Sequence[str] | None = None,
    rename: Mapping[str, str] | None = None,
) -> "Table":
    """The table in a text file or an Excel workbook.

    With `optional` given, any other column but notes is an error; without, other columns are allowed and can be read.
    `rename` maps our name of a column to the file's, which must then be there.
    """
    rename = rename or {}
    in_file = {name: rename.get(name, name) for name in (*required, *(optional or ()), *rename)}
    needed, known = [in_file[name] for name in (*required, *rename)], set(map(name_key, in_file.values()))
    layout = read_layout(path, set(map(name_key, needed)), known)
    place = f"{path}, line {layout.header_line}"
    keys = _keys(layout.header, known)
    for name in needed:
        if name_key(name) not in keys:
            raise InputError(f"{place}: no column {name!r}; the header has: {shorten(', '.join(layout.header), 1000)}")

    positions, renamed = {}, set(map(name_key, rename))
    ours = {key: [name for name, theirs in in_file.items() if name_key(theirs) == key] for key in known}
    for position, (title, key) in enumerate(zip(layout.header, keys, strict=True)):
        names = ours.get(key, [])
        if title and not names and optional is not None and not is_note(title):
            hint = f"{suggest(shorten(key), in_file.values())}; a column whose name starts with 'note' is not read"
            raise InputError(f"{place}: unknown column {shorten(title)!r}; {hint}")
        if title and not names and optional is None and key not in renamed:
            names = [key]
        positions.update(dict.fromkeys(names, position))
    return Table(path, layout, positions, keys)


def _keys(header: Sequence[str], known: set[str]) -> list[str]:
    """A title loses its unit, unless it was asked for with it, or another column has the name without one."""
    whole = [name_key(title) for title in header]
    taken = set(whole)
    bare = [split_title(title)[0] for title in header]
    return [key if key in known or short in taken else short for key, short in zip(whole, bare, strict=True)]


class Table:
    """Rows are counted from 0. A column that the file lacks reads as all blank."""

    def __init__(self, path: Path, layout: Layout, positions: Mapping[str, int], keys: Sequence[str]) -> None:
        self.path = path
        self.columns = list(positions)
        self._layout = layout
        self._keys = list(keys)
        # A column may also be asked for by its whole title, unit and all.
        titles = {name_key(title): at for at, title in enumerate(layout.header) if name_key(title) != keys[at]}
        self._by_title = set(titles)
        self._positions = titles | {name_key(name): position for name, position in positions.items()}
        self._fields = list(zip(*layout.rows, strict=True)) or [()] * len(layout.header)

    def __len__(self) -> int:
        return len(self._layout.rows)

    def has(self, column: str) -> bool:
        return name_key(column) in self._positions

    def text(self, column: str, missing: bool = False, like: Iterable[str] | None = None) -> list[str]:
        """The values without stray spaces. With `missing`, blanks are allowed and read as "".

        A value that differs from a name in `like` only in letter case, or in spaces for underscores, is read as it.
        """
        texts = [unicodedata.normalize("NFC", " ".join(text.split())) for text in self._texts(column)]
        if not missing and "" in texts:
            raise self.error(texts.index(""), column, "a value is needed")
        for text in dict.fromkeys(texts):
            if fault := self._text_fault(text):
                raise self.error(texts.index(text), column, fault)
        return texts if like is None else respell(texts, like)

    def groups(self, column: str) -> list[str]:
        """Names that several rows share. Other spellings of one are read as its first."""
        return self.text(column, like={name_key(text): text for text in self.text(column)[::-1]}.values())

    def numbers(
        self,
        column: str,
        low: float = -np.inf,
        high: float = np.inf,
        missing: bool = False,
        scale: float = 1.0,
        unit: str | None = None,
        daily: bool = False,
    ) -> np.ndarray:
        """The values times `scale`, which must then lie from `low` to `high`. With `missing`, blanks read as NaN.

        `unit` is what the file's values are taken to be in. The file may state that one, also per day if it is `daily`.
        """
        texts = self._texts(column)
        self._check_unit(column, unit, daily)
        try:
            numbers = parse_numbers(texts, self._marks) * scale
        except Unreadable as fault:
            raise self.error(fault.row, column, str(fault)) from None
        wrong = (numbers < low) | (numbers > high) | (np.isnan(numbers) & (not missing))
        self.refuse(wrong, column, f"expected a number{_span(low / scale, high / scale)}")
        return numbers

    def years(self, column: str, blank: np.ndarray | None = None) -> np.ndarray:
        """Calendar years. With `blank`, blanks are allowed and read as those."""
        years = self.numbers(column, 1800, 2300, missing=blank is not None, unit="year")
        self.refuse(years % 1 > 0, column, "is not a whole number")
        return (years if blank is None else np.where(np.isnan(years), blank, years)).astype(int)

    def dates(self, column: str, order: DateOrder | None = None) -> np.ndarray:
        """The values as datetime64[D]. `order` settles a column that could be read both ways."""
        return self._parsed(column, self._texts(column), parse_dates, order)

    def times(self, column: str, order: DateOrder | None = None) -> np.ndarray:
        """The values as datetime64[s]. Times of day alone go with the column `date`."""
        texts = self._texts(column)
        if self.has("date") and texts and TIME_OF_DAY.match(texts[0]):
            days = self.dates("date", order)
            clocks = self._parsed(column, [f"1970-01-01 {text or 'blank'}" for text in texts], parse_times, order)
            return days + clocks.astype("timedelta64[s]")
        return self._parsed(column, texts, parse_times, order)

    def choices(self, column: str, known: Collection[str], missing: bool = False) -> list[str]:
        """As `text`, for a column whose values must be among the `known` names."""
        names = self.text(column, missing, like=known)
        for name in dict.fromkeys(names):
            if name and name not in known:
                raise self.error(names.index(name), column, f"is unknown; {suggest(name, known)}")
        return names

    def require_rows(self, each: str) -> None:
        """`each` is what a row stands for."""
        if not len(self):
            raise InputError(f"{self.path}: has no rows; expected one for each {each}")

    def require_distinct(self, column: str, values: Iterable[Hashable], message: str = "is listed twice") -> None:
        """`values` has one for each row."""
        seen = set()
        for row, value in enumerate(values):
            if value in seen:
                raise self.error(row, column, message)
            seen.add(value)

    def refuse(self, wrong: ArrayLike, column: str, message: str) -> None:
        """Raise the `error` of the first row that is `wrong`, if any is."""
        if len(rows := np.flatnonzero(wrong)):
            raise self.error(int(rows[0]), column, message)

    def place(self, row: int) -> str:
        return f"{self.path}, line {self._layout.lines[row]}"

    def error(self, row: int, column: str, message: str) -> InputError:
        """An error that names the file, the line, the column as the file spells it, and the value."""
        place = self.place(row)
        if not self.has(column):
            return InputError(f"{place}, column {column!r} (not in the file): {message}")
        position = self._positions[name_key(column)]
        value = self._fields[position][row].strip()
        shown = f"= {shorten(value)!r}" if value else "is blank"
        return InputError(f"{place}, column {self._layout.header[position]!r} {shown}: {message}")

    def _parsed(
        self,
        column: str,
        texts: Sequence[str],
        parse: Callable[[Sequence[str], Spelling, str | None], np.ndarray],
        order: DateOrder | None,
    ) -> np.ndarray:
        try:
            if self._layout.separator is None:
                refuse_half_converted(texts)
            return parse(texts, self._layout.spelling, order)
        except Unreadable as fault:
            raise self.error(fault.row, column, str(fault)) from None

    def _texts(self, column: str) -> list[str]:
        if not self.has(column):
            return [""] * len(self)
        position = self._positions[name_key(column)]
        keys = list(map(name_key, self._layout.header)) if name_key(column) in self._by_title else self._keys
        if keys.count(keys[position]) > 1:
            title = self._layout.header[position]
            raise InputError(f"{self.path}, line {self._layout.header_line}: column {title!r} occurs twice; keep one")
        texts = list(map(str.strip, self._fields[position]))
        if self._layout.separator is None and UNCALCULATED in texts:
            fault = "is a formula whose result was not saved; open the workbook in a spreadsheet and save it"
            raise self.error(texts.index(UNCALCULATED), column, fault)
        return texts

    def _text_fault(self, text: str) -> str | None:
        if SPREADSHEET_ERROR.fullmatch(text):
            return "is a spreadsheet's error; mend its formula"
        if re.search(r"[\x00-\x1f\x7f]", text):
            return "holds a control character"
        return code_page_fault(text) if self._layout.is_code_page_guessed else None

    def _check_unit(self, column: str, unit: str | None, daily: bool) -> None:
        if (position := self._positions.get(name_key(column))) is None:
            return
        layout, title = self._layout, self._layout.header[position]
        is_named_whole = name_key(column) in self._by_title or self._keys[position] == name_key(title)
        in_title = "" if is_named_whole else bare_unit(split_title(title)[1])
        is_nitrate = name_key(column) == "nitrate"  # which is NO3 in every table, while nitrate_n is N
        for line, stated in ((layout.header_line, in_title), (layout.units_line, layout.units[position])):
            if not stated or (unit is not None and is_same_unit(stated, unit, daily, is_nitrate)):
                continue
            if unit is None:
                fault = (
                    "this column's unit is not taken from the table; see that it is the documented one, then delete it"
                )
            elif is_same_unit(stated, unit, daily, not is_nitrate):
                fault = "only a column named nitrate is read as NO3, and nitrate_n is its N; rename or convert it"
            else:
                fault = (
                    f"it is read as {unit}; give its unit in the TOML file where that has a key for it, or convert it"
                )
            raise InputError(f"{self.path}, line {line}, column {title!r}: states the unit {stated!r}, but {fault}")

    def _marks(self, texts: Sequence[str]) -> Marks:
        """For a column with values such as 1,234: the table's own line, else the column's values, else all values."""
        if stated := self._layout.spelling.decimal_mark:
            return Marks(frozenset("." if stated == "point" else ","), is_grouped=True)
        own, separator, joined = marks_of(texts), self._layout.separator, "".join(texts)
        if own.decimal:
            has_both = "," in joined and "." in joined
            return self._marks_of_table if has_both and self._marks_of_table.decimal == own.decimal else own
        if separator is None:  # a workbook's own numbers come with a point, and never end in 0
            if "." not in joined and "," in self._marks_of_table.decimal:
                return Marks(frozenset(","))
            return Marks() if looks_counted(texts) else Marks(frozenset("."))
        if self._marks_of_table.decimal:
            return self._marks_of_table
        # Semicolons come from countries where 1.450 may well be a whole number.
        return Marks() if separator == ";" or (separator != "," and looks_counted(texts)) else Marks(frozenset("."))

    @cached_property
    def _marks_of_table(self) -> Marks:
        return marks_of([text.strip() for fields in self._fields for text in fields])


def _span(low: float, high: float) -> str:
    if np.isfinite(low):
        return f" from {low:g} to {high:g}" if np.isfinite(high) else f" of at least {low:g}"
    return f" of at most {high:g}" if np.isfinite(high) else ""
