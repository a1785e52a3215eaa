"""A field's crop, water and nitrate on one page."""

from pathlib import Path

import matplotlib.dates
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from regional_model.analysis.date_axis import label_dates
from regional_model.store.display import title_of
from regional_model.store.files import save_figure

MOST_PROFILES = 4  # treatments whose profiles are drawn
SERIES = (
    ("shoot_biomass", "Shoot, t/ha", False),
    ("leaf_area_index", "Leaf area index", False),
    ("soil_water", "Soil water, mm", False),
    ("soil_mineral_n", "Mineral N in the soil, kg/ha", False),
    ("percolation", "Percolation so far, mm", True),
    ("n_leached", "N leached so far, kg/ha", True),
)


def draw_field(results: xr.Dataset, path: Path) -> None:
    """Series of all treatments, then the profiles of the first few through time."""
    treatments = list(results["treatment"].to_numpy())
    shown = results.isel(treatment=slice(MOST_PROFILES))
    deep = bool(shown["subsoil_thickness"].sum("subsoil_layer").max() > 0.2)
    rows = shown.sizes["treatment"]
    figure = Figure(figsize=(13, 4.8 + 2.1 * rows), layout="constrained")
    figure.suptitle(title_of(results.attrs))
    page = figure.add_gridspec(2, 1, height_ratios=(4.5, 2.1 * rows + 0.3))
    upper, lower = figure.add_subfigure(page[0]), figure.add_subfigure(page[1])

    series = upper.subplots(2, 3, sharex=True).T.ravel()
    for axes, (name, label, summed) in zip(series, SERIES, strict=True):
        axes.plot(results["time"], results[name].cumsum("time") if summed else results[name], linewidth=1)
        axes.set_title(label, fontsize=10)
    if len(treatments) > 1:
        upper.legend(series[0].lines, treatments, loc="outside upper center", ncols=min(len(treatments), 8))

    profiles = [("water_content", "", "Water, m³/m³"), ("nitrate_n", "", "Nitrate in soil water, mg N/l")]
    profiles += [("subsoil_nitrate_n", "subsoil_", "Nitrate in the subsoil, mg N/l")] * deep
    grid = lower.subplots(rows, len(profiles), sharex=True, squeeze=False)
    for column, (name, prefix, label) in zip(grid.T, profiles, strict=True):
        values = shown[name].to_numpy()
        # The drying surface holds extreme concentrations, which would hide all else.
        high = max(float(np.quantile(values, 0.98)), 1e-3)
        shades, power = ("Blues", 1.0) if name == "water_content" else ("YlOrRd", 0.6)
        colours = {"cmap": shades, "norm": PowerNorm(power, 0, high)}
        for row, axes in enumerate(column):
            mesh = _draw_profile(axes, shown.isel(treatment=row), name, prefix, colours)
            axes.set_title(label + (f": {treatments[row]}" if len(treatments) > 1 else ""), fontsize=10)
        lower.colorbar(mesh, ax=list(column), extend="max", aspect=12 * rows)
    for axes in grid[:, 0]:
        axes.set_ylabel("Depth, m")
    for axes in (series[0], grid[0, 0]):
        label_dates(axes, 7, show_offset=False)
    save_figure(figure, path)


def _draw_profile(axes: Axes, plot: xr.Dataset, name: str, prefix: str, colours: dict) -> matplotlib.cm.ScalarMappable:
    centre, thickness = plot[f"{prefix}depth"].to_numpy(), plot[f"{prefix}thickness"].to_numpy()
    depths = np.append(centre[0] - thickness[0] / 2, centre + thickness / 2)
    days = np.append(plot["time"], plot["time"][-1] + np.timedelta64(1, "D"))
    mesh = axes.pcolormesh(days, depths, plot[name].to_numpy().T, rasterized=True, **colours)
    if not prefix:
        axes.plot(plot["time"], plot["root_depth"].where(plot["root_depth"] > 0) / 1000, "k:", linewidth=1)
    axes.set_ylim(depths[-1], depths[0])
    return mesh
