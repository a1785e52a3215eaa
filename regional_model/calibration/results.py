"""A fit's values and scores: as a dataset, as a table, and as the comment that heads the fitted file."""

from typing import Any

import pandas as pd
import xarray as xr

from regional_model.calibration.problem import Problem
from regional_model.calibration.search import Values
from regional_model.config.calibration import spell

SHOWN = ["count", "kge", "nse", "log_nse", "bias", "correlation"]


def fit_results(problem: Problem, values: Values, scores: list[list[xr.Dataset]]) -> xr.Dataset:
    """A series that one period lacks is NaN there."""
    labels = ["kind", "place", "variable"]
    tables: dict[Any, pd.DataFrame] = {
        (stage, period): found.to_dataframe().set_index(labels)
        for stage, of_stage in zip(("before", "after"), scores, strict=True)
        for period, found in zip(problem.periods, of_stage, strict=True)
    }
    series, shape = pd.concat(tables.values()).index.unique(), (2, len(problem.periods), -1)
    table = pd.concat([own.reindex(series) for own in tables.values()])
    return xr.Dataset(
        {
            name: (("stage", "period", "series"), table[name].to_numpy(float).reshape(shape), like.attrs)
            for name, like in scores[0][0].items()
        }
        | {"value": ("parameter", list(values.values()))},
        {name: ("series", series.get_level_values(name).to_numpy(str)) for name in labels}
        | {"stage": ["before", "after"], "period": list(problem.periods), "parameter": list(map(".".join, values))},
    )


def score_table(result: xr.Dataset) -> str:
    table = result[SHOWN].to_dataframe(["period", "series", "stage"]).dropna(subset="count").astype({"count": int})
    table = table.reset_index().set_index(["period", "place", "variable", "stage"])[SHOWN]
    return table.to_string(float_format="{:.2f}".format, na_rep="")


def heading(problem: Problem, result: xr.Dataset) -> str:
    title = result.attrs["title"] + " (synthetic)" * result.attrs["synthetic"]
    lines = [f"{title}: fitted by {problem.file.name}, and scored, on cells of {result.attrs['cell_size']:g} m."]
    lines += [f"{name.capitalize()}: {spell(years)}." for name, years in problem.periods.items()]
    lines = "\n".join([*lines, "", score_table(result)]).splitlines()
    return "".join(f"# {line}".rstrip() + "\n" for line in lines) + "\n"
