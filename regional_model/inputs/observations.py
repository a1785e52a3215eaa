"""What was measured at gauges, in aquifers and in lakes."""

from collections.abc import Collection, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from regional_model.config.rivers import Observations
from regional_model.errors import InputError, suggest
from regional_model.inputs.scales import scale_factor
from regional_model.inputs.sources import Sources
from regional_model.inputs.tables import read_table, read_text
from regional_model.inputs.units import NITROGEN_IN_NITRATE

# Unit, least and greatest value.
VARIABLES = {
    "discharge": ("m3/s", 0, 1e6),
    "nitrate_n": ("mg/l", 0, 500),
    "nitrate": ("mg/l", 0, 2000),
    "total_p": ("mg/l", 0, 20),
    "dissolved_p": ("mg/l", 0, 20),
    "suspended_sediment": ("mg/l", 0, 1e5),
    "head": ("m", -1000, 6000),
}
MEASURED_AT = {
    "gauge": ("discharge", "nitrate_n", "nitrate", "total_p", "dissolved_p", "suspended_sediment"),
    "aquifer": ("nitrate_n", "nitrate", "head"),
    "lake": ("total_p",),
}
COLUMNS = ["kind", "place", "variable", "date", "value"]


def read_observations(section: Observations, places: Mapping[str, Collection[str]], sources: Sources) -> pd.DataFrame:
    """Rows of COLUMNS. `places` are the names that exist, by kind. Nitrate is turned into its N."""
    path = sources.find(section.file, "observations.file")
    named = {kind: name for kind in MEASURED_AT if (name := getattr(section, kind)) is not None}
    for kind, name in named.items():
        if name not in places[kind]:
            raise sources.error(f"observations.{kind}", f"{name!r} is unknown; {suggest(name, places[kind])}")
    used = {*section.columns, *section.units, *filter(None, [section.variable])}
    for name in sorted(used - {*VARIABLES, *MEASURED_AT, "date"}):
        raise sources.error("observations", f"{name!r} is no variable; {suggest(name, VARIABLES)}")
    rows = (
        _read_mhm(path, section, named, sources)
        if section.format == "mhm"
        else _read_table(path, section, named, places, sources)
    )
    for kind, variable in rows[["kind", "variable"]].drop_duplicates().to_numpy():
        if variable not in MEASURED_AT[kind]:
            raise InputError(f"{path}: has {variable} for the kind {kind}; expected {', '.join(MEASURED_AT[kind])}")
    is_nitrate = rows["variable"] == "nitrate"
    rows.loc[is_nitrate, "value"] *= NITROGEN_IN_NITRATE
    return rows.assign(variable=rows["variable"].mask(is_nitrate, "nitrate_n"))[COLUMNS]


def _read_table(
    path: Path, section: Observations, named: Mapping[str, str], places: Mapping[str, Collection[str]], sources: Sources
) -> pd.DataFrame:
    table = read_table(path, ["date"], None if section.columns else [*MEASURED_AT, *VARIABLES, "note"], section.columns)
    kinds = list(named) or [kind for kind in MEASURED_AT if table.has(kind)]
    if len(kinds) != 1:
        raise InputError(f"{path}: expected exactly one of the columns {', '.join(MEASURED_AT)}, to name the places")
    (kind,) = kinds
    place = named.get(kind) or table.choices(kind, places[kind])
    rows = pd.DataFrame({"date": table.dates("date", sources.date_order), "place": place, "kind": kind})
    for name, (unit, low, high) in VARIABLES.items():
        scale = scale_factor(given := section.units.get(name, unit), unit, f"observations.units.{name}", sources)
        rows[name] = table.numbers(name, low, high, missing=True, scale=scale, unit=given)
    if (rows := rows.melt(["kind", "place", "date"]).dropna()).empty:
        raise InputError(f"{path}: has no values; expected some of the columns {', '.join(MEASURED_AT[kind])}")
    return rows


def _read_mhm(path: Path, section: Observations, named: Mapping[str, str], sources: Sources) -> pd.DataFrame:
    """The model mHM's gauge files: a header, then year, month, day, hour, minute and a value on each line."""
    if len(named) != 1 or section.variable not in VARIABLES:
        raise sources.error("observations", f'format = "mhm" needs a variable and one place, for {section.file}')
    (unit, low, high), nodata, rows = VARIABLES[section.variable], np.nan, []
    scale = scale_factor(section.units.get(section.variable, unit), unit, "observations.units", sources)
    for number, line in enumerate(read_text(path).splitlines(), 1):
        try:
            if (words := line.split()) and words[0] == "nodata":
                nodata = float(words[1])
            elif words and words[0].isdigit():
                year, month, day, _, _, text = words
                date = np.datetime64(f"{year}-{int(month):02}-{int(day):02}", "s")
                rows.append((date, value := np.nan if float(text) == nodata else scale * float(text)))
                if value < low or value > high:
                    raise ValueError
        except (ValueError, IndexError):
            expected = f"year, month, day, hour, minute and a value from {low:g} to {high:g} {unit}"
            raise InputError(f"{path}, line {number}: has {' '.join(words)!r}; expected {expected}") from None
    if (found := pd.DataFrame(rows, columns=["date", "value"]).dropna()).empty:
        raise InputError(f"{path}: has no values")
    ((kind, place),) = named.items()
    return found.assign(date=found["date"].to_numpy("datetime64[s]"), kind=kind, place=place, variable=section.variable)


def as_dataset(rows: pd.DataFrame) -> xr.Dataset:
    types = {"date": "datetime64[s]", "value": "f8"}
    return xr.Dataset(
        {f"observed_{name}": ("observation", rows[name].to_numpy(types.get(name, "U"))) for name in COLUMNS}
    )


def as_rows(network: xr.Dataset) -> pd.DataFrame:
    labels = pd.DataFrame({name: network[f"observed_{name}"].to_numpy().tolist() for name in COLUMNS[:3]})
    return labels.assign(date=network["observed_date"].to_numpy(), value=network["observed_value"].to_numpy())
