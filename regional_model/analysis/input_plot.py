"""A region's inputs on one page. What could not be read is left out."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from regional_model.analysis.input_facts import land_use_shares, measured_runoff, regional_weather
from regional_model.analysis.style import BLUE, GREEN, ORANGE, PINK, RED, SKY, YELLOW
from regional_model.config.options import PLOT_FORMATS
from regional_model.errors import InputError
from regional_model.grid.build import Inputs
from regional_model.grid.steps import MISSING, or_else
from regional_model.store.display import title_of
from regional_model.store.files import save_figure
from regional_model.store.grid import REACH_LAYER

MARK = "regional-model check"  # in a picture's metadata, so that the next check may replace it
LARGEST_PICTURE = 10**8  # bytes
COLUMNS, MOST_PIXELS, MOST_GAUGES, MOST_NAMES = 3, 1200, 4, 12
USUAL_COLOURS = {
    "cropland": YELLOW,
    "grassland": SKY,
    "deciduous_forest": GREEN,
    "conifer_forest": "#222222",
    "sealed": RED,
    "urban_green": PINK,
    "water": BLUE,
    "natural": ORANGE,
}
OTHER = "#BBBBBB"
MAPS = {
    "elevation": ("Elevation, m", "cividis", 1),
    "slope": ("Slope, %", "YlOrBr", 100),
    "available_water": ("Available water of the soil, mm", "YlGnBu", 1),
    "water_table_depth": ("Depth of the water table, m", "Purples", 1),
    "precipitation": ("Precipitation, mm a year", "Blues", 1),
    "temperature": ("Mean temperature, °C", "Oranges", 1),
}


def check_target(path: Path, overwrite: bool) -> None:
    if path.suffix.lower() not in PLOT_FORMATS or path.is_dir():
        raise InputError(f"--plot {path}: expected a file that ends in {', '.join(PLOT_FORMATS)}")
    if path.exists() and not overwrite:
        try:
            is_ours = path.is_file() and path.stat().st_size < LARGEST_PICTURE and MARK.encode() in path.read_bytes()
        except OSError as error:
            raise InputError(f"{path}: cannot be read ({error.strerror})") from None
        if not is_ours:
            raise InputError(f"{path}: exists, and is no picture of a check; give another --plot, or --overwrite")


def draw_inputs(inputs: Inputs, cells: xr.Dataset, path: Path) -> None:
    maps: list[Callable[[Axes], None]] = [partial(_numbers, inputs, cells, name) for name in MAPS if name in cells]
    if "land_use" in cells:
        colours = _colours(shares := land_use_shares(inputs))
        maps.insert(2, partial(_land_uses, inputs, cells, colours))
    maps.append(partial(_waters, inputs, cells))
    if "land_use" in cells:
        maps.append(partial(_shares, shares, colours))
    charts: list[Callable[[Axes], None]] = []
    if "precipitation" in cells:
        weather = regional_weather(inputs)
        charts += [partial(chart, weather) for chart in (_years, _months, _temperatures)]
    runoff = measured_runoff(inputs)
    observed = or_else(inputs.observations, xr.Dataset())

    rows, columns = inputs.landscape.region.squares.shape
    heights = [0.9 + 3.3 * np.clip(rows / columns, 0.55, 1.1)] * -(-len(maps) // COLUMNS) + [2.8] * bool(charts)
    heights += [2.8] * bool(observed)
    figure = Figure(figsize=(14, 0.6 + sum(heights)), layout="constrained")
    title = title_of(cells.attrs)
    left_out = "; what has a problem is left out" * bool(cells.attrs["problems"])
    figure.suptitle(f"{title}\nAxes of maps in km, {inputs.landscape.crs.name}{left_out}", parse_math=False)
    bands = list(figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0])
    for panels in (maps, charts):
        for first in range(0, len(panels), COLUMNS):
            for draw, part in zip(panels[first : first + COLUMNS], bands.pop(0).subfigures(1, COLUMNS), strict=False):
                draw(part.subplots())
    if observed:
        *flows, records = bands[0].subfigures(1, 2, width_ratios=[3, 2]) if runoff else bands
        for part in flows:
            _hydrographs(runoff, part.subplots())
        _records(inputs, records.subplots())
    save_figure(figure, path, metadata={"Creator": MARK})


def _frame(inputs: Inputs, title: str, axes: Axes) -> None:
    region = inputs.landscape.region
    west, south, east, north = np.array(region.squares.bounds) / 1000
    outline = shapely.simplify(region.outline, (east - west) * 1000 / MOST_PIXELS)
    rings = [shapely.get_coordinates(ring) / 1000 for ring in shapely.get_rings(shapely.get_parts(outline))]
    axes.add_collection(LineCollection(rings, colors="k", linewidths=0.6))
    axes.set(xlim=(west, east), ylim=(south, north), aspect="equal")
    axes.set_title(title, parse_math=False)
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.locator_params(nbins=4)


def _image(inputs: Inputs, values: np.ndarray, axes: Axes, **style: object) -> AxesImage:
    """A continent's mesh is thinned to what a page can show."""
    region = inputs.landscape.region
    mesh, (row, column) = region.squares, np.divmod(region.cells, region.squares.columns)
    step = -(-max(mesh.shape) // MOST_PIXELS)
    image = np.full((-(-mesh.rows // step), -(-mesh.columns // step)), np.nan)
    image[row // step, column // step] = values
    west, south, east, north = np.array(mesh.bounds) / 1000
    return axes.imshow(image, extent=(west, east, south, north), interpolation="nearest", **style)  # type: ignore[arg-type]


def _numbers(inputs: Inputs, cells: xr.Dataset, name: str, axes: Axes) -> None:
    title, colours, scale = MAPS[name]
    values = scale * cells[name].to_numpy()
    if np.ptp(values) <= 1e-4 * np.abs(values).max():
        _image(inputs, np.zeros(len(values)), axes, cmap=ListedColormap(["#DDDDDD"]))
        title += f": {values[0]:.4g} everywhere"
    else:
        bar = axes.figure.colorbar(_image(inputs, values, axes, cmap=colours), cax=axes.inset_axes((1.03, 0, 0.04, 1)))
        bar.ax.ticklabel_format(useOffset=False)
    _frame(inputs, title, axes)


def _colours(shares: pd.Series) -> dict[str, str]:
    """For the largest land uses; a built-in one has the same on every page."""
    names = list(map(str, shares.index[: len(USUAL_COLOURS)]))
    spare = [colour for name, colour in USUAL_COLOURS.items() if name not in names]
    return {name: USUAL_COLOURS.get(name) or spare.pop() for name in names}


def _land_uses(inputs: Inputs, cells: xr.Dataset, colours: dict[str, str], axes: Axes) -> None:
    index = pd.Index(list(colours)).get_indexer(cells["land_use"].to_numpy())
    palette = {"other": OTHER, **colours}
    _image(inputs, index, axes, cmap=ListedColormap(list(palette.values())), vmin=-1.5, vmax=len(colours) - 0.5)
    _frame(inputs, "Main land use", axes)
    shown = [Patch(color=colour, label=name) for n, (name, colour) in enumerate(palette.items(), -1) if n in index]
    axes.legend(handles=shown, loc="upper left", bbox_to_anchor=(1, 1), fontsize=8, frameon=False, handlelength=1)


def _shares(shares: pd.Series, colours: dict[str, str], axes: Axes) -> None:
    shown = shares[:MOST_NAMES][::-1]
    bars = axes.barh(shown.index, shown, color=[colours.get(str(name), OTHER) for name in shown.index], ec="k", lw=0.4)
    axes.bar_label(bars, fmt="%.1f", padding=2)
    axes.set(title="Land use, % of the region", xlim=(0, 1.15 * shown.max()))


def _waters(inputs: Inputs, cells: xr.Dataset, axes: Axes) -> None:
    """The reaches' catchments and how they join, or else the first layer of zones."""
    landscape = inputs.landscape
    layers = {name: layer for name, layer in or_else(landscape.zones, {}).items() if layer is not MISSING}
    if reaches := or_else(landscape.reaches, None):
        layers = {REACH_LAYER: reaches.catchments}
    if not layers:
        _frame(inputs, "Outline", axes)
        return
    name, layer = next(iter(layers.items()))
    shares = layer[["share_cell", "share_zone", "share_area"]].to_dataframe()
    main = shares.sort_values("share_area").groupby("share_cell")["share_zone"].last().reindex(cells["cell"].to_numpy())
    # Pale shades, spread so that zones with neighbouring numbers differ.
    _image(inputs, (main.to_numpy() * 0.381966) % 1, axes, cmap="Greys", vmin=-0.25, vmax=2.2)
    _frame(inputs, "Reaches; ▲ gauges, ○ lakes, • inflows" if reaches else f"Zones of {name}", axes)
    x, y = landscape.region.squares.centres(shares["share_cell"].to_numpy())
    sums = [np.bincount(shares["share_zone"], shares["share_area"] * along) for along in (x, y, 1000.0)]
    centres = np.column_stack(sums[:2]) / sums[2][:, None]
    labels = list(zip(layer["zone"].to_numpy(), centres, strict=True))
    if reaches:
        joins, labels = np.flatnonzero(reaches.downstream >= 0), []
        drained = sums[2] if inputs.network is MISSING else inputs.network["drained_area"].to_numpy()
        links = list(np.stack([centres[joins], centres[reaches.downstream[joins]]], axis=1))
        axes.add_collection(LineCollection(links, colors=BLUE, lw=0.4 + 3 * np.sqrt(drained[joins] / drained.max())))
        for key, marker, colour in (("inflows", ".", "k"), ("lakes", "o", SKY), ("gauges", "^", RED)):
            if table := reaches.tables.get(key):
                places = centres[reaches.places[key]]
                if table.has("x"):
                    places = np.column_stack([table.numbers("x"), table.numbers("y")]) / 1000
                axes.scatter(*places.T, marker=marker, color=colour, edgecolors="k", lw=0.5, zorder=3, clip_on=False)
                labels += list(zip(table.text("name"), places, strict=True)) if key != "inflows" else []
    for text, place in labels if len(labels) <= MOST_NAMES else ():
        style = {"textcoords": "offset points", "ha": "center", "fontsize": 8, "parse_math": False}
        axes.annotate(str(text), tuple(place), (0, 6 if reaches else 0), **style)  # type: ignore[arg-type]


def _years(weather: pd.DataFrame, axes: Axes) -> None:
    years = weather.groupby(pd.DatetimeIndex(weather.index).year)
    totals, whole = years.sum(), years.size() >= 365
    axes.bar(totals.index, totals["precipitation"], color=np.where(whole, BLUE, OTHER))
    if "pet" in totals:
        axes.plot(totals["pet"][whole], "o-", color=ORANGE, markersize=3)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    axes.set(title="Precipitation" + " and PET (line)" * ("pet" in totals) + ", mm a year")
    if not whole.all():
        axes.set(xlabel="grey: part of a year")


def _months(weather: pd.DataFrame, axes: Axes) -> None:
    days = pd.DatetimeIndex(weather.index)
    means = weather.mul(days.days_in_month, axis=0).groupby(days.month).mean()
    axes.bar(means.index, means["precipitation"], color=BLUE)
    if "pet" in means:
        axes.plot(means["pet"], "o-", color=ORANGE, markersize=3)
    axes.set(title="Precipitation" + " and PET (line)" * ("pet" in means) + ", mm a month")
    axes.set_xticks(range(1, 13), "JFMAMJJASOND")


def _temperatures(weather: pd.DataFrame, axes: Axes) -> None:
    months = weather.groupby(pd.DatetimeIndex(weather.index).month)
    means = months.mean()
    axes.fill_between(means.index, months["tmin"].min(), months["tmax"].max(), color="#E5E5E5", label="extremes")
    axes.plot(means["tmax"], "^-", color=RED, label="mean maximum")
    axes.plot(means["tmin"], "v-", color=BLUE, label="mean minimum")
    axes.set(title="Daily temperature, °C")
    axes.set_xticks(range(1, 13), "JFMAMJJASOND")
    axes.legend(fontsize=8, frameon=False, loc="lower center")


def _hydrographs(runoff: dict[str, pd.Series], axes: Axes) -> None:
    shown = sorted(runoff, key=lambda name: -len(runoff[name]))[:MOST_GAUGES]
    for name, colour in zip(shown, (BLUE, ORANGE, "k", PINK), strict=False):
        daily = runoff[name].asfreq("D")  # so that gaps show
        sparse = daily.isna().mean() > 0.5
        axes.plot(daily, "." if sparse else "-", color=colour, lw=0.6, markersize=2, label=_plain(name))
    axes.set(title="Measured discharge, mm a day" + f" ({len(shown)} of {len(runoff)})" * (len(shown) < len(runoff)))
    if min(runoff[name].min() for name in shown) > 0:
        axes.set_yscale("log")
    axes.legend(fontsize=8, ncols=MOST_GAUGES, loc="upper right")


def _records(inputs: Inputs, axes: Axes) -> None:
    """When there are measurements, and whether there is weather then."""
    observed = inputs.observations
    rows = observed[["observed_variable", "observed_date"]].to_dataframe().drop_duplicates()
    names: list[str] = []
    for name, days in rows.groupby("observed_variable")["observed_date"]:
        axes.plot(days, np.full(len(days), len(names)), "|", color=BLUE, markersize=10, mew=0.6, rasterized=True)
        names.append(str(name))
    if inputs.weather is not MISSING:
        axes.plot(inputs.weather.indexes["time"][[0, -1]], [len(names)] * 2, color=ORANGE, lw=10, solid_capstyle="butt")
        names.append("weather")
    axes.set_yticks(range(len(names)), names)
    axes.set(title="Days with measurements", ylim=(-0.6, len(names) - 0.4))
    axes.tick_params(axis="x", labelsize=8)


def _plain(name: str) -> str:
    return name.replace("$", r"\$")
