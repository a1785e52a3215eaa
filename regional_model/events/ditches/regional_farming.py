"""A regional unit's crops, tillage and sprays, as the tables of a ditch file."""

import datetime
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import pandas as pd

from regional_model.config.pesticides import Use
from regional_model.farming.calendars import EPOCH
from regional_model.farming.handbook import Handbook
from regional_model.farming.histories import History
from regional_model.farming.spraying import Spraying
from regional_model.farming.succession import steps_of

PLOUGH, ROTAVATOR = 200.0, 50.0  # mm of tillage from which it leaves clods as a plough, and up to which a fine seedbed
GROWING_DAYS = (150, 60)  # before its end, at which a crop's leaves begin to spread, and have closed
SUMMER = {"04-01": 0.0, "06-01": 1.0, "09-30": 1.0, "11-15": 0.0}  # share of a deciduous plant's leaves


def farming_of(
    name: str, history: History, handbook: Handbook, uses: Mapping[str, Use], days: pd.DatetimeIndex
) -> dict[str, dict[str, Any]]:
    """The entries of [land_uses], [operations] and [applications] for one land use."""
    first, last = days[0].date(), days[-1].date()
    years, land_use = range(first.year - 1, last.year + 2), handbook.land_uses[history.spell_in(first.year).land_use]
    steps = [
        (datetime.date(year + step["year"], step["month"], step["day"]), step)
        for year in years
        for step in steps_of(handbook, history.spell_in(year).practices(handbook, year))
    ]
    tillage, sprays = defaultdict(list), defaultdict(list)
    for date, step in steps:
        if step["operation"] == "till" and first <= date <= last:
            depth = (handbook.implements[step["with"]] | step)["depth"]
            tillage["plough" if depth >= PLOUGH else "tine" if depth > ROTAVATOR else "rotavator"].append(date)
    for spray in Spraying(handbook, uses, [], first).of(history, [], years):
        if (date := EPOCH + datetime.timedelta(spray.day)) <= last:
            caught = (
                ("extinction", spray.extinction) if spray.interception < 0 else ("interception", spray.interception)
            )
            sprays[("substance", spray.substance), ("dose", spray.dose), ("drift", spray.drift), caught].append(date)
    place = {"land_uses": [name]}
    return {
        "land_uses": {name: _plants(land_use.plant, steps, handbook) | {"roughness": max(land_use.roughness, 0.005)}},
        "operations": {f"{name}_{tool}": {"work": tool, "dates": dates} | place for tool, dates in tillage.items()},
        "applications": {
            f"{name}_{n}": dict(keys) | {"dates": dates} | place for n, (keys, dates) in enumerate(sprays.items(), 1)
        },
    }


def _plants(lasting: str | None, steps: list[tuple[datetime.date, Any]], handbook: Handbook) -> dict[str, Any]:
    """A sketch of their leaves, from the dates of sowing and harvest."""
    sown, leaves, crops, one_day = None, dict[datetime.date, Any](), [], datetime.timedelta(1)
    for date, step in sorted(steps, key=lambda pair: pair[0]):
        if step["operation"] == "sow":
            sown = date
            crops.append(handbook.crops[step["with"]])
        elif step["operation"] in ("harvest", "kill") and sown:
            spreading = max(date - GROWING_DAYS[0] * one_day, sown)
            closed, most = (
                max(date - GROWING_DAYS[1] * one_day, spreading + (date - spreading) / 2),
                crops[-1]["max_leaf_area"],
            )
            leaves |= {sown: 0.0, spreading: 0.1, closed: most, date - one_day: 0.6 * float(most), date: 0.0}
            sown = None
    if lasting:
        plant = handbook.crops[lasting]
        most, sheds = float(plant["max_leaf_area"]), plant["life_form"] == "deciduous"
        found = {day: share * most for day, share in SUMMER.items()} if sheds else most
        return {"leaf_area": found, "root_depth": 1000 * float(plant["max_root_depth"])}
    root_depth = 1000 * max((float(crop["max_root_depth"]) for crop in crops), default=1.0)
    return {
        "leaf_area": {date.isoformat(): round(area, 2) for date, area in leaves.items()} or 0.0,
        "root_depth": root_depth,
    }
