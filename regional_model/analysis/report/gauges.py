"""A report's simulated and measured series."""

from pathlib import Path
from typing import Any

import pandas as pd

from regional_model.analysis.report.contents import Contents, numbers
from regional_model.analysis.scores import groups_and_measurements, has_observations, pair_up, score_pairs
from regional_model.analysis.style import spell_unit
from regional_model.config.base import DateOrder
from regional_model.inputs.observations import VARIABLES
from regional_model.store.run import NETWORK

MOST_VALUES = 300_000  # that are drawn
LABELS = {
    "discharge": "discharge",
    "nitrate_n": "nitrate, as N",
    "total_p": "total phosphorus",
    "dissolved_p": "dissolved phosphorus",
    "suspended_sediment": "suspended sediment",
    "head": "groundwater level",
}


def measured_series(contents: Contents, file: str | Path | None, date_order: DateOrder | None) -> list[dict[str, Any]]:
    """Those of a sweep's first scenario. Each has its scores; those that fit into the page have their values."""
    tree = contents.answers.tree
    if file is None:
        if not has_observations(tree):
            return []
        days = pd.DatetimeIndex(tree[NETWORK]["observed_date"].to_numpy())
        if not days.isin(tree["waters"].indexes["time"]).any():
            contents.notes.append("None of the region's measurements falls on a reported day.")
            return []
    run = tree.sel(scenario=contents.scenarios[0]) if contents.answers.is_sweep else tree
    groups, measurements = groups_and_measurements(run, file, date_order)
    pairs = pair_up(groups, measurements, None, None)
    scores, found, room = score_pairs(pairs, groups), [], MOST_VALUES
    for index, ((_, place, variable), (simulated, measured)) in enumerate(pairs.items()):
        one: dict[str, Any] = {"place": place, "label": LABELS[variable], "unit": spell_unit(VARIABLES[variable][0])}
        one |= {str(name): numbers(values[index]) for name, values in scores.items()}
        simulated = simulated[measured.index[0] : measured.index[-1]]
        if (room := room - len(simulated) - len(measured)) >= 0:
            one |= {"first": f"{simulated.index[0]:%Y-%m-%d}", "simulated": numbers(simulated)}
            one |= {"measured": numbers(measured.reindex(simulated.index)), "is_level": variable == "head"}
        found.append(one | {"count": len(measured)})
    if room < 0:
        drawn = sum("first" in one for one in found)
        contents.notes.append(f"Of {len(found)} measured series, all are scored and the first {drawn} are drawn.")
    return found
