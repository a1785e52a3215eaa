"""Units: each patch of land, split among the histories of its rotations and their phases."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from regional_model.errors import InputError, suggest
from regional_model.farming.handbook import Handbook
from regional_model.farming.histories import History, spell_table
from regional_model.farming.succession import Spell
from regional_model.grid.landscape import Landscape
from regional_model.grid.spreading import curve_order, deal_histories, share_slots
from regional_model.grid.variables import described
from regional_model.inputs import limits
from regional_model.inputs.sources import Sources
from regional_model.kernels.erosion.factors import erodibility
from regional_model.store.grid import IDS_PER_CELL

MOST_UNCAPPED = 200  # units in a cell


def split_patches(
    patches: pd.DataFrame,
    kinds: Sequence[Sequence[History]],
    cap: int | None,
    landscape: Landscape,
    handbook: Handbook,
    sources: Sources,
) -> pd.DataFrame:
    """Rows by cell, each with a `history` among those of all `kinds` end to end."""
    patches = patches.sort_values("cell", kind="stable", ignore_index=True)
    counts = np.array(list(map(len, kinds)))
    wanted, firsts = pd.Series(counts[patches["kind"]]), np.cumsum(counts) - counts
    if cap is None and (most := wanted.groupby(patches["cell"]).sum().max()) > MOST_UNCAPPED:
        raise sources.error("mesh.units_per_cell", f"is missing, and a cell would have {most} units; set it, say to 12")
    slots = share_slots(patches["cell"], patches["area"], wanted, cap)
    _check_size(slots, patches["cell"], sources)
    if cap is not None and (over := patches["cell"].value_counts() > cap).any():
        sources.assume(f"{over.mean():.0%} of the cells have more than {cap} units, since each land use keeps one.")
    order = curve_order(landscape.region.squares, patches["cell"].to_numpy())
    # All at once where there is nothing to split, since a register of fields has about as many kinds as patches.
    single, kind_of = np.flatnonzero(wanted == 1), patches["kind"].to_numpy()
    share = np.array([kind[0].share for kind in kinds])[kind_of[single]]
    parts = [pd.DataFrame({"patch": single, "history": firsts[kind_of[single]], "share": share})]
    for kind, rows in patches.groupby("kind").indices.items():
        if counts[kind] == 1:
            continue
        histories, is_whole = kinds[kind], slots[rows].to_numpy() == counts[kind]
        whole, history = np.meshgrid(rows[is_whole], np.arange(counts[kind]), indexing="ij")
        share = np.array([one.share for one in histories])[history]
        parts.append(
            pd.DataFrame({"patch": whole.ravel(), "history": firsts[kind] + history.ravel(), "share": share.ravel()})
        )
        if len(spread := rows[~is_whole]):
            spread = spread[np.argsort(order[spread], kind="stable")]
            plots = np.repeat(spread, slots[spread])
            share = 1 / slots[plots].to_numpy()
            dealt = deal_histories(handbook, histories, share * patches["area"][plots].to_numpy())
            parts.append(pd.DataFrame({"patch": plots, "history": firsts[kind] + dealt, "share": share}))
    shares = pd.concat(parts).groupby(["patch", "history"], as_index=False)["share"].sum()
    units = patches.drop(columns="kind").loc[shares["patch"]].reset_index(drop=True)
    return units.assign(history=shares["history"], area=units["area"] * shares["share"])


def _check_size(slots: pd.Series, cell: pd.Series, sources: Sources) -> None:
    what = f"{sources.config_file}: mesh: the region would have {slots.sum():,} units"
    remedy = "take larger cells, a lower unit_option or fewer units_per_cell"
    if slots.sum() > limits.MOST_UNITS:
        raise InputError(f"{what}; expected at most {limits.MOST_UNITS:,}: {remedy}")
    if (most := slots.groupby(cell).sum().max()) >= IDS_PER_CELL:
        raise InputError(f"{what}, {most:,} in one cell; expected under {IDS_PER_CELL:,}: lower units_per_cell")
    limits.require_memory(limits.UNIT_MEMORY * slots.sum(), what, remedy)


def describe_units(
    units: pd.DataFrame, histories: Sequence[History], census: xr.Dataset, landscape: Landscape
) -> tuple[xr.Dataset, xr.Dataset]:
    """The grid's groups `units` and `histories`."""
    distinct: dict[tuple[tuple[int, ...], tuple[Spell, ...]], int] = {}
    used, place = np.unique(units["history"], return_inverse=True)
    numbers = [distinct.setdefault((histories[old].years, histories[old].spells), len(distinct)) for old in used]
    zones = pd.Index(census["zone"].to_numpy() if "zone" in census.coords else [], dtype=str)
    units = units.drop(columns="rotation").assign(
        history=np.array(numbers)[place],
        census_zone=zones.get_indexer(units["census_zone"].replace("", "region")),
        unit=units["cell"] * IDS_PER_CELL + units.groupby("cell").cumcount(),
        erodibility=_erodibility(landscape.soils)[units["soil"]],
    )
    return described(units, "unit"), spell_table([History(1.0, *pair) for pair in distinct])


def check_drains(
    units: xr.Dataset, histories: xr.Dataset, soils: xr.Dataset, handbook: Handbook, sources: Sources
) -> None:
    labels = soils["soil_class"].to_numpy()
    for name in np.unique(histories["land_use"]).tolist():
        if (drains := handbook.land_uses[name].drains) is None:
            continue
        for label in set(drains.soils or ()) - set(labels):
            raise sources.error(
                f"land_uses.{name}.drains.soils", f"no soil {label!r} is mapped; {suggest(label, set(labels))}"
            )
        soil = units["soil"].to_numpy()[np.isin(units["history"], histories["history"][histories["land_use"] == name])]
        drained = soil[np.isin(labels[soil], drains.soils or labels)]
        if (soils["bottom"].to_numpy()[drained, -1] < 1000 * drains.depth).any():
            sources.assume(f"Where the soil under {name} ends above its drains, they lie in its lowest layer.")


def _erodibility(soils: xr.Dataset) -> np.ndarray:
    top = soils.isel(layer=0)
    texture = zip(*(top[name].to_numpy().tolist() for name in ("sand", "silt", "clay", "organic_carbon")), strict=True)
    given = soils["erodibility"].to_numpy()
    return np.where(np.isnan(given), [erodibility(*soil) for soil in texture], given)
