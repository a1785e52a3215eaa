"""The `score` command."""

import datetime
import logging
from collections.abc import Mapping
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd
import xarray as xr

from regional_model.analysis import skill
from regional_model.analysis.results import opened
from regional_model.config.base import DateOrder
from regional_model.config.options import check_plot, parse_date
from regional_model.config.rivers import Observations
from regional_model.errors import InputError
from regional_model.inputs.observations import COLUMNS, MEASURED_AT, as_rows, read_observations
from regional_model.inputs.sources import Sources
from regional_model.store.display import title_of
from regional_model.store.run import NETWORK

SCORES = {
    "count": "days that have both values",
    "kge": "Kling-Gupta efficiency",
    "nse": "Nash-Sutcliffe efficiency",
    "log_nse": "the same of the logarithms",
    "bias": "simulated over measured mean, less 1",
    "correlation": "Pearson's; a piezometer's is with the aquifer's storage",
    "flood_volume_bias": "the bias within two days of the highest twentieth of the measured flows",
    "recharge_lag": "days by which a piezometer's rise follows the recharge",
}
Pairs = dict[tuple[str, str, str], tuple[pd.Series, pd.Series]]  # by kind, place and variable: simulated and measured


def score(
    store: xr.DataTree | str | Path,
    observations: str | Path | None = None,
    *,
    start: str | datetime.date | None = None,
    end: str | datetime.date | None = None,
    date_order: DateOrder | None = None,
    plot: str | Path | None = None,
    overwrite: bool = False,
) -> xr.Dataset:
    """How well a run follows measurements, on their own days, by `series`: a place and a variable.

    Args:
        store: the store of a region with rivers or of lakes, or its path.
        observations: a table of date, one of gauge, aquifer and lake, and values; by default the region's own.
        start: the first day that counts.
        end: the last.
        date_order: "day_first" or "month_first", if the table's dates could be either.
        plot: a PNG, PDF or SVG file in which to draw each series.
        overwrite: replace that file.
    """
    run = opened(store)
    if plot is not None:
        check_plot(Path(plot), overwrite)
    groups, measurements = groups_and_measurements(run, observations, date_order)
    pairs = pair_up(groups, measurements, parse_date(start, "start"), parse_date(end, "end"))
    if plot is not None:
        from regional_model.analysis.score_plot import draw_series

        draw_series(pairs, title_of(run.attrs), Path(plot))
    return score_pairs(pairs, groups)


def score_pairs(pairs: Pairs, groups: Mapping[str, xr.Dataset]) -> xr.Dataset:
    rows = []
    for (_, place, variable), (simulated, measured) in pairs.items():
        ours = simulated[measured.index]
        if variable == "head":
            recharge = groups["aquifers"]["recharge"].sel(aquifer=place).to_series()
            found = {"correlation": skill.correlation(ours, measured)}
            found["recharge_lag"] = skill.recharge_lag(recharge, measured)
        else:
            found = skill.skill(ours, measured)
        if variable == "discharge":
            found["flood_volume_bias"] = skill.flood_volume_bias(ours, measured)
        rows.append(found | {"count": len(measured)})
    table = pd.DataFrame(rows).reindex(columns=list(SCORES))
    labels = zip(COLUMNS[:3], zip(*pairs, strict=True), strict=True)
    return xr.Dataset(
        {name: ("series", table[name].to_numpy(), {"long_name": text}) for name, text in SCORES.items()},
        {name: ("series", np.array(values)) for name, values in labels},
    )


def paired_series(
    run: xr.DataTree, file: str | Path | None, start: str | datetime.date | None, end: str | datetime.date | None
) -> Pairs:
    return pair_up(*groups_and_measurements(run, file), parse_date(start, "start"), parse_date(end, "end"))


def pair_up(
    groups: Mapping[str, xr.Dataset], measurements: pd.DataFrame, start: datetime.date | None, end: datetime.date | None
) -> Pairs:
    """Several measurements of one day count as their mean."""
    days, pairs = slice(*(date and date.isoformat() for date in (start, end))), {}
    for (kind, place, variable), own in measurements.groupby(COLUMNS[:3], sort=False):
        simulated = simulated_series(groups, kind, place, variable)[days]
        if len(measured := own.groupby("date")["value"].mean().reindex(simulated.dropna().index).dropna()):
            pairs[kind, place, variable] = simulated, measured
        else:
            logging.getLogger(__name__).warning("No %s of %s falls on a day that is scored.", variable, place)
    if not pairs:
        raise InputError("no measurement falls on a day that is scored; check --start, --end and the run's own days")
    return pairs


def has_observations(run: xr.DataTree) -> bool:
    return f"/{NETWORK}" in run.groups and "observed_value" in run[NETWORK]


def groups_and_measurements(
    run: xr.DataTree, file: str | Path | None, date_order: DateOrder | None = None
) -> tuple[dict[str, xr.Dataset], pd.DataFrame]:
    if date_order not in (None, *get_args(DateOrder)):
        raise InputError(f"--date-order is {date_order!r}; expected {' or '.join(get_args(DateOrder))}")
    groups = {f"{kind}s": run[f"{kind}s"].to_dataset() for kind in MEASURED_AT if f"{kind}s" in run.children}
    groups |= {"lakes": run.to_dataset()} if run.attrs.get("kind") == "lake" else {}
    if not groups:
        raise InputError(
            f"{run.attrs.get('title')}: has no gauges, aquifers or lakes to score; give the region [rivers]"
        )
    if file is not None:
        places: dict[str, list[str]] = {
            kind: groups[f"{kind}s"][kind].to_numpy().tolist() if f"{kind}s" in groups else [] for kind in MEASURED_AT
        }
        if not Path(file).is_file():
            raise InputError(f"{file}: no such file")
        sources = Sources(Path(file), date_order=date_order)
        return groups, read_observations(Observations(file=Path(file).name), places, sources)
    if not has_observations(run):
        raise InputError(f"{run.attrs['title']}: the region lists no [[observations]]; name a table of them")
    return groups, as_rows(run[NETWORK].to_dataset())


def simulated_series(groups: Mapping[str, xr.Dataset], kind: str, place: str, variable: str) -> pd.Series:
    results = groups[f"{kind}s"].sel({kind: place})
    if kind == "lake":
        return results["euphotic_total_p"].fillna(results["surface_total_p"]).to_series()
    return results["storage" if variable == "head" else variable].to_series()
