"""Dates and times of day, in their usual spellings."""

import calendar
import datetime
import re
import unicodedata
from collections.abc import Sequence
from functools import cache

import numpy as np

from regional_model.inputs.durations import SECONDS_PER_DAY, SECONDS_PER_HOUR
from regional_model.inputs.tables.cells import LONGEST_VALUE, Unreadable
from regional_model.inputs.tables.spelling import Spelling, add_line

# The 1900 system counts a 29 February 1900, which is before any date of five digits.
EPOCHS = {"1900": datetime.date(1899, 12, 30), "1904": datetime.date(1904, 1, 1)}
MONTHS = (  # in English, French, German, Dutch, Spanish and Italian, without accents
    "january janvier januar janner januari enero gennaio",
    "february fevrier februar februari febrero febbraio",
    "march mars marz maerz mrz maart mrt marzo",
    "april avril abril aprile",
    "may mai mei mayo maggio",
    "june juin juni junio giugno",
    "july juillet juli julio luglio",
    "august aout augustus agosto",
    "september septembre septiembre settembre",
    "october octobre oktober octubre ottobre",
    "november novembre noviembre",
    "december decembre dezember diciembre dicembre",
)

_ISO = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2}\n)*+")
_CLOCK = re.compile(r"(?:T|,? )(\d{1,2})[:h](\d\d)(?::(\d\d)(?:[.,](\d+))?)?(.*)")
_COMPACT_CLOCK = re.compile(r"(\d{8})[T ]?(\d\d)(\d\d)?(\d\d)?Z?")
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ](\d{1,2})[-/. ](\d{1,2})")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:\.0)?")
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)")
_WEEKDAY, _MONTH = r"(?:[^\W\d]+[.,]* )?", r"(?P<month>[^\W\d_]{3,})"
_DAY, _YEAR = r"(?P<day>\d{1,2})(?:st|nd|rd|th|er)?", r"(?P<year>\d{4}|\d\d)"
_NAMED = (
    re.compile(rf"{_WEEKDAY}{_DAY}[-./ ]*{_MONTH}[-./, ]*{_YEAR}"),
    re.compile(rf"{_WEEKDAY}{_MONTH}[-./ ]+{_DAY}[-/, ]+{_YEAR}"),
    re.compile(rf"(?P<year>\d{{4}})[-./ ]{_MONTH}[-./ ]+{_DAY}"),
)
_DAY_NUMBER = re.compile(r"(\d{5})(?:[.,](\d+))?")


def parse_dates(texts: Sequence[str], spelling: Spelling, order: str | None) -> np.ndarray:
    """Days as datetime64[D]. A time of day is ignored. `order` is that of the configuration."""
    if _ISO.fullmatch("\n".join(texts) + "\n"):
        try:
            return np.array(texts, dtype="datetime64[D]")
        except ValueError:
            pass  # the slow path says where and why
    return _days([_split(text)[0] for text in texts], spelling, order)


def parse_times(texts: Sequence[str], spelling: Spelling, order: str | None) -> np.ndarray:
    """Moments as datetime64[s]. A date alone is its midnight."""
    parts = [_split(text) for text in texts]
    seconds = [_seconds(row, *part) for row, part in enumerate(parts)]
    return _days([date for date, _ in parts], spelling, order) + np.array(seconds, "timedelta64[s]")


def refuse_half_converted(texts: Sequence[str]) -> None:
    """Excel opens 03/04/2001 in its own order, and leaves as text only what does not fit that, such as 13/04/2001."""
    dates = [_split(text)[0] for text in texts]
    left = [(row, match) for row, date in enumerate(dates) if (match := _YEAR_LAST.fullmatch(date))]
    if left and all(max(int(match[1]), int(match[3])) > 12 for _, match in left):
        converted = [(int(match[2]), int(match[3])) for date in dates if (match := _YEAR_FIRST.fullmatch(date))]
        if all(day <= 12 for _, day in converted) and any(month != day for month, day in converted):
            raise Unreadable(
                left[0][0],
                "is text among dates that all fall before the 13th, so the spreadsheet may have exchanged their day "
                "and month; use the file that it was made from",
            )


def _split(text: str) -> tuple[str, re.Match[str] | None]:
    """The date, and the time of day if there is one."""
    text = " ".join(text[:LONGEST_VALUE].removeprefix("'").split())
    if compact := _COMPACT_CLOCK.fullmatch(text):
        text = "{} {}:{}:{}".format(*compact.groups("00"))
    clock = _CLOCK.search(text)
    return text[: clock.start()] if clock else text, clock


def _seconds(row: int, date: str, clock: re.Match[str] | None) -> int:
    if clock is None:
        if not (number := _DAY_NUMBER.fullmatch(date)) or not number[2]:
            return 0
        exact, resolution = SECONDS_PER_DAY * float(f"0.{number[2]}"), SECONDS_PER_DAY * 10.0 ** -len(number[2])
        on_the_minute = 60 * round(exact / 60)
        return on_the_minute if abs(exact - on_the_minute) <= resolution else round(exact)
    hour, minute, second, rest = int(clock[1]), int(clock[2]), int(clock[3] or 0), clock[5].strip().upper()
    if rest in ("AM", "PM") and 1 <= hour <= 12:
        hour = hour % 12 + 12 * (rest == "PM")
    elif rest not in ("", "Z", "UTC", "GMT", "+00", "+0000", "+00:00"):
        raise Unreadable(row, f"ends in {rest!r}; expected a time of day such as 13:30, without a time zone")
    if max(minute, second) > 59 or (seconds := SECONDS_PER_HOUR * hour + 60 * minute + second) > SECONDS_PER_DAY:
        raise Unreadable(row, "is no time of day; expected 00:00 to 24:00")
    return seconds + round(float(f"0.{clock[4] or 0}"))


def _days(texts: Sequence[str], spelling: Spelling, order: str | None) -> np.ndarray:
    first_rows: dict[str, int] = {}  # a date comes back for each station and hour
    for row, text in enumerate(texts):
        first_rows.setdefault(text, row)
    day_first = _is_day_first(first_rows, spelling, order)
    epoch = datetime.date(1970, 1, 1)
    days = {text: (_date(row, text, day_first, spelling) - epoch).days for text, row in first_rows.items()}
    return np.array([days[text] for text in texts], dtype=np.int64).astype("datetime64[D]")


def _is_day_first(rows: dict[str, int], spelling: Spelling, order: str | None) -> bool:
    """The table's own line comes first, then its values, and last the setting that is shared with other tables."""
    matches = [match for text in rows if (match := _YEAR_LAST.fullmatch(text))]
    for match in matches:
        _year(rows[match[0]], match[4], spelling)
    if spelling.date_order:
        return spelling.date_order == "day_first"
    day_first = [match[0] for match in matches if int(match[3]) <= 12 < int(match[1]) <= 31]
    month_first = [match[0] for match in matches if int(match[1]) <= 12 < int(match[3]) <= 31]
    if day_first and month_first:
        usual, odd = sorted((day_first, month_first), key=len, reverse=True)
        raise Unreadable(rows[odd[0]], f"has its day and month in another order than {usual[0]!r}; use one order")
    if day_first or month_first:
        return bool(day_first)
    for match in matches:
        if int(match[1]) == int(match[3]) or max(int(match[1]), int(match[3])) > 12:
            continue
        doubt = "could be day/month or month/day, since no day in the column is above 12"
        if match[2] != "." and order is None:
            setting = 'date_order = "day_first" or "month_first" at the top of the TOML file (--date-order for score)'
            raise Unreadable(rows[match[0]], f"{doubt}; set {setting}")
        if match[2] == "." and order == "month_first":  # no country writes month.day.year
            conflict = "points go with the day first, but date_order says month_first"
            raise Unreadable(rows[match[0]], f"{doubt}; {conflict}: {add_line('date_order')}")
    return order != "month_first"


def _date(row: int, text: str, day_first: bool, spelling: Spelling) -> datetime.date:
    if match := _YEAR_FIRST.fullmatch(text) or _COMPACT.fullmatch(text):
        year, month, day = map(int, match.groups())
    elif match := _YEAR_LAST.fullmatch(text):
        day, month = (int(match[1]), int(match[3])) if day_first else (int(match[3]), int(match[1]))
        year = _year(row, match[4], spelling)
    elif match := _DAY_NUMBER.fullmatch(text):
        dates = {system: epoch + datetime.timedelta(int(match[1])) for system, epoch in EPOCHS.items()}
        if spelling.date_system is None:
            meanings = f"{dates['1900']} in the usual 1900 system, or {dates['1904']} in that of old Macs"
            raise Unreadable(row, f"looks like a spreadsheet's day number: {meanings}; {add_line('date_system')}")
        return dates[spelling.date_system]
    else:
        composed = unicodedata.normalize("NFC", text).lower()
        match = next(filter(None, (pattern.fullmatch(composed) for pattern in _NAMED)), None)
        if not match or not (month := _month(match["month"])):
            raise Unreadable(row, "expected a date, such as 2001-12-31")
        year, day = _year(row, match["year"], spelling), int(match["day"])
    if not (year >= 1 and 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]):
        raise Unreadable(row, f"is not in the calendar (read as year {year}, month {month}, day {day})")
    return datetime.date(year, month, day)


def _year(row: int, digits: str, spelling: Spelling) -> int:
    if len(digits) == 4:
        return int(digits)
    if spelling.earliest_year is None:
        remedy = f"write four digits or, if the year comes last, {add_line('earliest_year', '1950')} for 1950 to 2049"
        raise Unreadable(row, f"has a two-digit year, of an unknown century; {remedy}")
    earliest = int(spelling.earliest_year)
    return earliest + (int(digits) - earliest) % 100


@cache
def _month(word: str) -> int:
    """The one month whose name begins so, or 0."""
    start = "".join(letter for letter in unicodedata.normalize("NFKD", word) if not unicodedata.combining(letter))
    found = [number for number, names in enumerate(MONTHS, 1) if any(n.startswith(start) for n in names.split())]
    return found[0] if len(found) == 1 else 0
