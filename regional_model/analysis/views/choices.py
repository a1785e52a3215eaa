"""Choosing among the labels of a dimension, with an error that names those that exist."""

from collections.abc import Mapping
from typing import Any, TypeVar

import xarray as xr

from regional_model.errors import InputError, suggest

Labelled = TypeVar("Labelled", xr.DataArray, xr.Dataset)


def choose(values: Labelled, choices: Mapping[str, Any]) -> Labelled:
    """A label, or a list of them, along each of some dimensions."""
    for dimension, wanted in choices.items():
        if dimension not in values.dims:
            raise InputError(f"{dimension} is no dimension here; {suggest(dimension, map(str, values.dims))}")
        known = values[dimension].to_numpy().tolist()
        for label in wanted if isinstance(wanted, list | tuple) else [wanted]:
            if label not in known:
                raise InputError(f"there is no {dimension} {label!r}; {suggest(str(label), map(str, known))}")
        values = values.sel({dimension: list(wanted) if isinstance(wanted, tuple) else wanted})
    return values


def one_scenario(results: Labelled, scenario: str | None) -> Labelled:
    """Of a sweep the baseline, unless another is named."""
    if scenario is None and "scenario" in results.dims:
        return results.isel(scenario=0)
    return results if scenario is None else choose(results, {"scenario": scenario})
