"""Choosing what is exported, and laying it out flat."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from regional_model.analysis.balances import during
from regional_model.errors import InputError, suggest

HIDDEN = ("grid", "state", "shares")  # which are the model's, not results
MOST_VALUES = 500_000_000  # 4 GB


def result_groups(run: xr.DataTree) -> dict[str, xr.Dataset]:
    """Without the coordinates that a group only inherits. The root's name is "/"."""
    groups = {}
    for node in run.subtree:
        if (name := node.path.strip("/")).partition("/")[0] not in HIDDEN and node.data_vars:
            groups[name or "/"] = node.to_dataset()[list(node.data_vars)]
    return groups


def select(
    run: xr.DataTree,
    source: str,
    group: str | None,
    usual: Sequence[str],
    variables: Sequence[str],
    scenario: str | None,
    years: tuple[int, int] | None,
) -> xr.Dataset:
    """Without a `group`, the first of the `usual` ones that has the variables."""
    groups = result_groups(run)
    if group is None:
        offered = [name for name in usual if name in groups]
        if not offered:
            raise InputError(f"{source}: has no results of this format's kind; its groups are {', '.join(groups)}")
        suits = [name for name in offered if set(variables) <= set(groups[name])]
        dated = [name for name in suits if years is None or "time" in groups[name].dims]
        group = (dated or suits or offered[-1:])[0]
    if (found := groups.get(group.strip("/") or "/")) is None:
        raise InputError(f"{source}: has no group {group!r}; {suggest(group, groups)}")
    for name in variables:
        if name not in found.data_vars:
            raise InputError(f"{source}: {group} has no variable {name!r}; {suggest(name, map(str, found))}")
    companions = [name for name in ("area", "days", "geometry") if name in found]
    kept = list(dict.fromkeys([*variables, *companions])) if variables else list(found)
    if scenario is not None:
        names = list(found["scenario"].to_numpy()) if "scenario" in found.dims else []
        if scenario not in names:
            raise InputError(f"{source}: {group} has no scenario {scenario!r}; {suggest(scenario, names)}")
        found = found.isel(scenario=names.index(scenario), drop=True)
    if years is not None:
        # An opening storage is summed from the storages, so those stay until it is known.
        unwanted = [name for name in found.filter_by_attrs(role="initial") if name not in kept]
        found = _within(found.drop_vars(unwanted), years, f"{source}: {group}")
    found = found[kept]
    if (size := sum(values.size for values in found.values())) > MOST_VALUES:
        raise InputError(f"{source}: {group} has {size:,} values; expected at most {MOST_VALUES:,}, so choose fewer")
    return found


def _within(results: xr.Dataset, years: tuple[int, int], place: str) -> xr.Dataset:
    axis = next((name for name in ("time", "day") if name in results.dims), None)
    if axis is None:
        raise InputError(f"{place} has no time, so no years can be chosen")
    found = results[axis].dt.year.to_numpy()
    if not found[0] <= years[0] <= years[1] <= found[-1]:
        raise InputError(f"{place} covers {found[0]} to {found[-1]}; {years[0]} to {years[1]} is no part of that")
    return during(results, range(years[0], years[1] + 1), axis)


def slices(results: xr.Dataset, kept: Sequence[str]) -> Iterator[tuple[str, xr.DataArray]]:
    """Each variable at each place along its other dimensions, named as n_leached_by_source_forest_2001."""
    for name, values in results.items():
        others = [dimension for dimension in values.dims if dimension not in kept]
        labels, values = [_labels(values[dimension]) for dimension in others], values.compute()
        for place in np.ndindex(*map(len, labels)):
            words = [str(name), *(own[index] for own, index in zip(labels, place, strict=True))]
            yield "_".join(words), values.isel(dict(zip(others, place, strict=True)))


def _labels(coordinate: xr.DataArray) -> list[str]:
    values = coordinate.to_numpy()
    if values.dtype.kind == "M":  # as coarsely as tells them apart
        values = next(cut for unit in "YMDms" if len(set(cut := values.astype(f"datetime64[{unit}]"))) == len(values))
    return list(map(str, values))
