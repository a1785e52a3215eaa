"""The indicators that a run store holds, over all its reported years."""

from collections.abc import Iterator
from functools import lru_cache, partial

import numpy as np
import xarray as xr

from regional_model.clusters.jobs import Job
from regional_model.engine.gather import Parts
from regional_model.engine.grids import worker_grid
from regional_model.engine.parts import Part
from regional_model.engine.plan import Plan
from regional_model.engine.travel import TRAVEL_TIMES
from regional_model.store.common import open_group
from regional_model.store.location import Location
from regional_model.waters.indicators import compute_indicators
from regional_model.waters.zones import overlap


def indicator_jobs(plan: Plan, parts: Parts) -> Iterator[Job]:
    for group, of_group in parts.items():
        for number, part in enumerate(of_group):
            needed = part if plan.scenario.outputs.travel_times else Part(part.places, [])
            name = f"indicators-{group.replace('/', '-')}-{number}"
            yield Job(name, partial(write_indicators, plan, group, needed, number == 0))


@lru_cache(maxsize=8)
def _laid_out(group: Location) -> xr.Dataset:
    """Opened once for all scenarios. The lock's claim is part of the key, and the layout lasts as long as that."""
    return open_group(group)


def write_indicators(plan: Plan, group: str, part: Part, is_first: bool) -> None:
    results, axis = plan.store.own_part(_laid_out(plan.store.path / group)), "y" if group == "cells" else "zone"
    found = compute_indicators(results.isel({axis: part.places}))
    if plan.scenario.outputs.travel_times:
        like = found["vadose_n"]
        for values, (name, description) in zip(_travel_times(plan, group, part).T, TRAVEL_TIMES.items(), strict=True):
            found[name] = like.copy(data=values.reshape(like.shape)).assign_attrs(units="yr", long_name=description)
    chunks, whole = {axis: plan.chunks[group][axis]}, results[["area"]] if is_first else None
    plan.store.put_part(f"indicators/{group}", found, chunks, {axis: part.places.start}, whole)


def _travel_times(plan: Plan, group: str, part: Part) -> np.ndarray:
    """By place and TRAVEL_TIMES. A zone has the mean of the cells that have one."""
    grid, layer = worker_grid(plan.grid, plan.grid_digest), group.removeprefix("zones/")
    each = grid.mesh.sizes["x"] if group == "cells" else 1
    places = slice(each * part.places.start, each * part.places.stop)
    sums = np.zeros((places.stop if group == "cells" else grid.zones[layer].sizes["zone"], 2, len(TRAVEL_TIMES)))
    for block in part.blocks:
        ids = grid.cells["cell"].to_numpy()[block.cells]
        times = plan.store.work.scratch(f"travel/{block.number}").read()["times"]
        terms = np.stack([np.nan_to_num(times), ~np.isnan(times)], axis=1)
        if group == "cells":
            sums[ids[ids < places.stop]] = terms[ids < places.stop]
        else:
            overlap(grid.zones[layer], ids).add_to(sums, terms)
    return sums[places, 0] / np.where(sums[places, 1] > 0, sums[places, 1], np.nan)
