"""The daily tables of stations: a file for each station, a column for each, or a row for each station and day."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from regional_model.config.base import DateOrder
from regional_model.config.weather import Weather
from regional_model.errors import InputError, suggest
from regional_model.inputs.sources import Sources
from regional_model.inputs.tables import Table, read_table
from regional_model.inputs.weather.quantities import QUANTITIES, converter


@dataclass(frozen=True)
class Record:
    """One variable at one station, in our unit, on the days that have a value."""

    path: Path
    dates: np.ndarray
    values: np.ndarray


def read_records(config: Weather, sources: Sources, stations: Sequence[str]) -> dict[str, dict[int, Record]]:
    """By variable and index of the station. A station without a value from `start` to `end` has no record."""
    names_by_file = defaultdict(list)
    for name in config.variables:
        names_by_file[config.file_of(name)].append(name)
    records: dict[str, dict[int, Record]] = {name: {} for name in config.variables}
    with_a_file: set[int] = set()
    no_file: dict[int, InputError] = {}
    for file, names in names_by_file.items():
        key = config.file_key(names[0])
        if "{station}" not in file:
            _read_shared_file(sources.find(file, key), names, stations, config, sources, records)
            with_a_file.update(range(len(stations)))
            continue
        columns: set[str] = set()
        unseen = set(names)
        for point, station in enumerate(stations):
            try:
                path = sources.find(file.replace("{station}", station), key)
            except InputError as error:
                no_file.setdefault(point, error)
                continue
            with_a_file.add(point)
            table, dates = read_dated_table(path, config.date_column, sources.date_order)
            _refuse_repeats(table, dates, np.arange(len(table)), config)
            columns.update(table.columns)
            for name in names:
                if table.has(column := config.name_in_file(name)):
                    unseen.discard(name)
                    _add(records[name], point, path, dates, _values(table, column, name, config, sources), config)
        if not columns:
            raise no_file[0]
        for name in sorted(unseen):
            column = config.name_in_file(name)
            raise sources.error(f"weather.{name}", f"no {file} has a column {column!r}; {suggest(column, columns)}")
    for point, fault in no_file.items():
        if point not in with_a_file:
            raise fault
    for name in (name for name, by_station in records.items() if not by_station):
        period = f" from {config.start or 'its start'} to {config.end or 'its end'}"
        raise sources.error(f"weather.{name}", f"{config.file_of(name)} has no value of {name}{period}")
    return records


def read_site_records(config: Weather, sources: Sources) -> dict[str, Record]:
    """By variable, from tables that are all about one place."""
    tables: dict[str, tuple[Table, np.ndarray]] = {}
    records = {}
    for name in config.variables:
        if (file := config.file_of(name)) not in tables:
            path = sources.find(file, config.file_key(name))
            tables[file] = table, dates = read_dated_table(path, config.date_column, sources.date_order)
            _refuse_repeats(table, dates, np.arange(len(table)), config)
        table, dates = tables[file]
        column = _column_of(table, name, config)
        values = _values(table, column, name, config, sources)
        if not (known := ~np.isnan(values)).any():
            raise InputError(f"{table.path}: the column {column!r} has no value of {name}")
        records[name] = Record(table.path, dates[known], values[known])
    return records


def read_dated_table(path: Path, date_column: str | None, order: DateOrder | None) -> tuple[Table, np.ndarray]:
    """A table and its dates, from one column or from the columns year, month and day."""
    try:
        table = read_table(path, [date_column or "date"])
    except InputError as without_date:
        if date_column or "no column 'date'" not in str(without_date):
            raise
        try:
            table = read_table(path, ["year", "month", "day"])
        except InputError as error:
            hint = "name the column of dates in weather.date_column, or give the columns year, month and day"
            raise (InputError(f"{without_date}; {hint}") if "no column" in str(error) else error) from None
    else:
        return table, table.dates(date_column or "date", order)
    parts = {part: table.numbers(part, 1, high) for part, high in (("year", 9999), ("month", 12), ("day", 31))}
    for part, values in parts.items():
        table.refuse(values % 1 > 0, part, "is not a whole number")
    year, month, day = parts.values()
    if (year < 1000).any():
        raise table.error(int(year.argmin()), "year", "expected four digits")
    months = ((year - 1970) * 12 + month - 1).astype(int).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (day - 1).astype(int)
    if (overflows := dates.astype("datetime64[M]") != months).any():
        raise table.error(int(overflows.argmax()), "day", f"is no day of {months[overflows.argmax()]}")
    return table, dates


def _read_shared_file(
    path: Path,
    names: Sequence[str],
    stations: Sequence[str],
    config: Weather,
    sources: Sources,
    records: dict[str, dict[int, Record]],
) -> None:
    table, dates = read_dated_table(path, config.date_column, sources.date_order)
    station_column = config.station_columns.get("station", "station")
    if not table.has(station_column) and any(map(table.has, stations)):
        if len(names) > 1:
            raise InputError(f"{path}: has a column for each station, so it cannot hold both {names[0]} and {names[1]}")
        _refuse_repeats(table, dates, np.arange(len(table)), config)
        for point, station in enumerate(stations):
            if table.has(station):
                _add(records[names[0]], point, path, dates, _values(table, station, names[0], config, sources), config)
        return

    rows_by_station = dict(_rows_by_station(table, station_column, stations))
    for rows in rows_by_station.values():
        _refuse_repeats(table, dates, rows, config)
    for name in names:
        values = _values(table, _column_of(table, name, config), name, config, sources)
        for point, rows in rows_by_station.items():
            _add(records[name], point, path, dates[rows], values[rows], config)


def _rows_by_station(table: Table, column: str, stations: Sequence[str]) -> Iterator[tuple[int, np.ndarray]]:
    if not table.has(column):
        if len(stations) > 1:
            raise InputError(
                f"{table.path}: expected a column {column!r}, or a column for each station, such as {stations[0]!r}; "
                f"the header has: {', '.join(table.columns)}"
            )
        yield 0, np.arange(len(table))
        return
    points = {station.casefold(): point for point, station in enumerate(stations)}
    codes, found = pd.factorize(np.array([text.casefold() for text in table.text(column)], dtype=object))
    for code, station in enumerate(found):
        rows = np.flatnonzero(codes == code)
        if station not in points:
            raise table.error(rows[0], column, f"is not in the list of stations; {suggest(station, stations)}")
        yield points[station], rows


def _refuse_repeats(table: Table, dates: np.ndarray, rows: np.ndarray, config: Weather) -> None:
    if len(repeats := rows[pd.Index(dates[rows].astype(int)).duplicated()]):
        column = config.date_column or ("date" if table.has("date") else "day")
        raise table.error(repeats[0], column, f"{dates[repeats[0]]} occurs twice; expected one row a day")


def _column_of(table: Table, name: str, config: Weather) -> str:
    if not table.has(column := config.name_in_file(name)):
        raise InputError(f"{table.path}: no column {column!r} for {name}; {suggest(column, table.columns)}")
    return column


def _values(table: Table, column: str, name: str, config: Weather, sources: Sources) -> np.ndarray:
    try:
        convert = converter(name, unit := config.variables[name].unit or QUANTITIES[name].unit)
    except ValueError as error:
        raise sources.error(f"weather.{name}.unit", str(error)) from None
    values = table.numbers(column, missing=True, unit=unit, daily=True)
    return convert(np.where(values == config.nodata, np.nan, values))


def _add(
    records: dict[int, Record], point: int, path: Path, dates: np.ndarray, values: np.ndarray, config: Weather
) -> None:
    known = ~np.isnan(values)
    wanted = (dates >= np.datetime64(config.start or "0001-01-01")) & (
        dates <= np.datetime64(config.end or "9999-12-31")
    )
    if (known & wanted).any():
        records[point] = Record(path, dates[known], values[known])
