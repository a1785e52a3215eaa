"""The `report` command."""

import base64
import gzip
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2
import tomli_w
import xarray as xr
from plotly.offline import get_plotlyjs

from regional_model.analysis.report.bodies import land_bodies, water_bodies
from regional_model.analysis.report.contents import Contents, spell_years
from regional_model.analysis.report.gauges import measured_series
from regional_model.analysis.report.maps import make_maps
from regional_model.analysis.style import COLOURS
from regional_model.config.base import DateOrder
from regional_model.errors import InputError
from regional_model.store.display import title_of
from regional_model.store.files import check_file, replacing


def report(
    store: xr.DataTree | str | Path,
    output: str | Path,
    *,
    layer: str | None = None,
    scenarios: str | Sequence[str] = (),
    observations: str | Path | None = None,
    date_order: DateOrder | None = None,
    overwrite: bool = False,
) -> Path:
    """Write one web page of a run or a sweep that works offline, and return its path.

    Args:
        store: the store of a run or a sweep, or its path.
        output: an .html file.
        layer: the zones that are the water bodies; by default the region's first layer.
        scenarios: the only ones of a sweep to show, besides their baselines; by default the first twenty.
        observations: a table of measurements, as for `score`; by default the region's own.
        date_order: of that table's dates, as for `score`.
        overwrite: replace an existing file.
    """
    if (path := Path(output)).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: expected a report's name to end in .html")
    check_file(path, overwrite)
    contents = Contents.of(store, layer, [scenarios] if isinstance(scenarios, str) else scenarios)
    answers, measured = contents.answers, measured_series(contents, observations, date_order)
    land, waters = land_bodies(contents), water_bodies(contents)
    maps, levels = make_maps(contents, land["names"])
    references = answers.labels["reference"].sel(scenario=contents.scenarios).to_numpy().tolist()
    data: dict[str, Any] = {"years": answers.years, "recent": spell_years(contents.recent), "colours": COLOURS}
    data |= {"scenarios": contents.scenarios, "references": references}
    data |= {"maps": maps, "land": land, "waters": waters, "measured": measured}

    folder = Path(__file__).parent
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(folder), autoescape=True, undefined=jinja2.StrictUndefined
    )
    page = pages.get_template("page.html").render(
        **data | _provenance(contents),
        layer=answers.layer.replace("_", " "),
        notes=contents.notes,
        data=_packed(json.dumps(data, separators=(",", ":"), allow_nan=False).encode()),
        levels=_packed(levels),
        style=(folder / "page.css").read_text("utf-8"),
        scripts=[get_plotlyjs(), *((folder / name).read_text("utf-8") for name in ("charts.js", "page.js"))],
    )
    with replacing(path) as partial:
        partial.write_text(page, "utf-8")
    return path


def _provenance(contents: Contents) -> dict[str, Any]:
    tree = contents.answers.tree
    if contents.answers.is_sweep:
        own = tree.to_dataset().sel(scenario=contents.scenarios)
        residuals = own["worst_residual"].to_series().to_dict()
        changes = {name: _as_toml(json.loads(text)) for name, text in own["configuration"].to_series().items()}
    else:
        residuals, changes = tree.attrs.get("worst_residuals", {}), {}
    return {
        "title": title_of(tree.attrs),
        "run": tree.attrs,
        "residuals": residuals,
        "changes": changes,
        "configuration": _as_toml(tree.attrs["configuration"]),
    }


def _as_toml(table: dict[str, Any]) -> str:
    def given(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: given(one) for key, one in value.items() if one is not None}
        return [given(one) for one in value if one is not None] if isinstance(value, list) else value

    return tomli_w.dumps(given(table))


def _packed(data: bytes) -> str:
    return base64.b64encode(gzip.compress(data, mtime=0)).decode()
