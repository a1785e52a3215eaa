"""All of a sweep's answers at once, and as tables and plots in a folder."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd
import xarray as xr

from regional_model.analysis.answers import plots
from regional_model.analysis.answers.change import compare
from regional_model.analysis.answers.ensembles import INDICES, sensitivity, uncertainty
from regional_model.analysis.answers.series import Answers, Horizon
from regional_model.analysis.answers.status import good_status
from regional_model.analysis.export.tables import write_safe_csv
from regional_model.errors import InputError
from regional_model.store.files import save_figure

NAMES = ("change", "status", "yearly", "cheapest", "uncertainty", "sensitivity")


def answers(
    sweep: xr.DataTree | str | Path,
    output: str | Path | None = None,
    *,
    quantity: str = "nitrate_at_water_table",
    threshold: float | None = None,
    by: int | None = None,
    since: int | None = None,
    horizons: Sequence[Horizon] | None = None,
    costs: Mapping[str, float] | None = None,
    layer: str | None = None,
    overwrite: bool = False,
) -> xr.DataTree:
    """The groups `change`, `status` and, with an ensemble, `uncertainty` and `sensitivity`.

    The other arguments are those of `compare` and `good_status`. Sensitivities are for the last of the horizons.

    Args:
        sweep: a sweep store, or its path.
        output: a folder to write them into, as CSV tables and PNG plots.
        overwrite: replace those that are there.
    """
    folder, tree = None if output is None else Path(output), Answers(sweep, layer).tree
    earlier = [
        file for name in NAMES for end in ("csv", "png") if folder and (file := folder / f"{name}.{end}").exists()
    ]
    if earlier and not overwrite:
        raise InputError(f"{earlier[0]}: exists; choose another folder, or give --overwrite")
    groups = {"status": good_status(tree, quantity, threshold=threshold, by=by, since=since, costs=costs, layer=layer)}
    groups |= {
        f"change/{n}": one.to_dataset() for n, one in compare(tree, horizons=horizons, layer=layer).children.items()
    }
    if "ensemble" in tree.attrs:
        groups["uncertainty"] = uncertainty(tree, quantity, layer=layer)
        if tree.attrs["ensemble"]["method"] in INDICES:
            groups["sensitivity"] = sensitivity(tree, quantity, horizon=horizons[-1] if horizons else None, layer=layer)
    if folder is not None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for file in earlier:
                file.unlink()
            _write(groups, quantity, folder, tree.attrs["synthetic"])
        except OSError as error:
            raise InputError(f"{folder}: cannot be written ({error.strerror})") from None
    return xr.DataTree.from_dict(groups)


def _write(groups: Mapping[str, xr.Dataset], quantity: str, folder: Path, synthetic: bool) -> None:
    status = groups["status"]
    changes = {name.removeprefix("change/"): one for name, one in groups.items() if name.startswith("change/")}
    frames = {name: _table(one).assign(unit=one["value"].units) for name, one in changes.items()}
    tables = {
        "change": pd.concat(frames, names=["quantity"]),
        "status": _table(status.drop_dims(["year", "weather"], errors="ignore")),
        "yearly": _table(status[["value"]]),
    }
    figures = {"change": plots.draw_change(changes[quantity]), "status": plots.draw_status(status)}
    if "cheapest" in status:
        tables["cheapest"] = _table(status[["cheapest", "least_cost"]])
        figures["cheapest"] = plots.draw_costs(status.drop_dims("weather"))
    for name, draw in (("uncertainty", plots.draw_bands), ("sensitivity", plots.draw_sensitivity)):
        if name in groups:
            tables[name], figures[name] = _table(groups[name]), draw(groups[name])
    for name, table in tables.items():
        labelled = table.assign(data="synthetic") if synthetic else table
        write_safe_csv(labelled.reset_index(), folder / f"{name}.csv", "%.6g")
    for name, figure in figures.items():
        save_figure(figure, folder / f"{name}.png")


def _table(results: xr.Dataset) -> pd.DataFrame:
    return results.reset_coords(drop=True).to_dataframe(list(next(iter(results.values())).dims))
