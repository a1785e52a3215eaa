"""What is sprayed on each field, and when."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from regional_model.config.base import validate
from regional_model.config.drain import DrainFile, FieldApplication
from regional_model.errors import InputError, suggest
from regional_model.farming.substances import substance_names
from regional_model.inputs.sources import Sources
from regional_model.inputs.tables import read_table, respell
from regional_model.kernels.drain.variables import SPRAY

SHARES = ("drift", "interception")


def read_applications(settings: DrainFile, sources: Sources) -> dict[str, FieldApplication]:
    """By the place that describes each, within the file or in its table, as the start of a key's name."""
    found = {f"applications.{number}.": one for number, one in enumerate(settings.applications)}
    if settings.application_table is None:
        return found
    path = sources.find(settings.application_table, "application_table")
    table = read_table(path, ["time", "substance", "dose"], ["field", *SHARES, "note"])
    if not len(table):
        sources.assume(f"{settings.application_table} has no rows, and adds no application.")
    columns = {"time": table.times("time", sources.date_order).tolist()}
    columns["substance"] = table.text("substance", like=substance_names(settings.substances))
    columns["dose"] = table.numbers("dose").tolist()
    shares = {key: table.numbers(key, missing=True).tolist() for key in SHARES}
    for row, field in enumerate(table.text("field", missing=True)):
        keys: dict[str, Any] = {key: cells[row] for key, cells in columns.items()}
        keys |= {key: cells[row] for key, cells in shares.items() if not math.isnan(cells[row])}
        keys["fields"] = [field] if field else None
        found[f"{table.place(row)}: "] = validate(FieldApplication, keys, table.place(row))
    return found


def schedule_sprays(
    applications: Mapping[str, FieldApplication],
    fields: Sequence[str],
    substances: Sequence[str],
    weather: xr.Dataset,
    sources: Sources,
) -> list[np.ndarray]:
    """Each field's SPRAY records, in order of time."""
    start, step = weather["time"].to_numpy()[0].astype("datetime64[s]"), weather.attrs["step"]
    sprays: dict[str, list[tuple]] = {name: [] for name in fields}
    for place, one in applications.items():
        place = f"{sources.config_file}: {place}"
        row = one.seconds_after(start.item()) / step
        if not 0 <= row < weather.sizes["time"]:
            end = start + step * weather.sizes["time"]
            raise InputError(f"{place}time = {one.time.isoformat()} is not within the run, {start} to {end}")
        for name in dict.fromkeys(respell(one.fields or fields, fields)):
            if name not in sprays:
                raise InputError(f"{place}fields names {name!r}, which is unknown; {suggest(name, fields)}")
            sprays[name].append((row, substances.index(one.substance), one.dose, one.drift, one.interception or 0.0))
        if one.interception is None:
            sources.assume("With no interception given, all spray reaches the soil: this model grows no crop.")
        if "drift" not in one.model_fields_set:
            sources.assume(f"With no drift given, {100 * one.drift:g} % of a dose misses the field.")
        if "extinction" in one.model_fields_set:
            sources.assume("An application's extinction has no effect without a leaf area; give its interception.")
    return [np.array(sorted(own), SPRAY) for own in sprays.values()]
