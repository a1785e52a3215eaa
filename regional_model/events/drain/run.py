"""The `drain` command."""

import math
from pathlib import Path

import xarray as xr

from regional_model.config.drain import DrainFile, read_drain_file
from regional_model.events.budgets import close_budgets
from regional_model.events.drain.applications import read_applications, schedule_sprays
from regional_model.events.drain.fields import field_records, note_defaults, read_plots
from regional_model.events.drain.simulation import Setting, simulate
from regional_model.events.drain.solutes import note_left_out, solute_records
from regional_model.events.drain.weather import FLOWS, read_weather, simulates_water
from regional_model.farming.substances import mass_yields, resolve_substances
from regional_model.inputs.durations import SECONDS_PER_HOUR
from regional_model.inputs.sources import Sources, list_assumptions
from regional_model.kernels.drain.variables import PESTICIDE_RESULTS, WATER_RESULTS
from regional_model.standalone import check_targets, describe_run
from regional_model.store.location import Location
from regional_model.store.series import write_series

TOLERANCE = 1e-9
MOST_VALUES = 300_000_000  # 2.4 GB of results


def drain(
    file: str | Path,
    output: str | Path | None = None,
    *,
    data: str | Path | None = None,
    plot: str | Path | None = None,
    overwrite: bool = False,
) -> xr.DataTree:
    """Simulate tile-drained fields storm by storm, and return water and pesticides by `time`, `substance` and `field`.

    Args:
        file: the TOML file of a field, or of many.
        output: the store to write; by default none.
        data: the folder in which to look for its tables first.
        plot: a PNG, PDF or SVG file in which to draw flows, concentrations and loads.
        overwrite: replace an existing drain store and plot.
    """
    check_targets("drain", output, plot, overwrite)
    settings = read_drain_file(Path(file))
    sources = Sources.beside(Path(file), data, settings.date_order)
    setting = prepare(settings, sources)
    list_assumptions(sources.assumptions)
    results = simulate(setting)
    # A key that a field or a substance leaves out comes from elsewhere than its section's default.
    configuration = settings.model_dump(mode="json")
    configuration |= settings.model_dump(mode="json", include={"fields"}, exclude_unset=True)
    residuals = close_budgets(results, TOLERANCE)
    results.attrs = describe_run("drain", settings, configuration, sources) | {"worst_residuals": residuals}
    if output is not None:
        write_series(results, Location.of(output), overwrite)
    if plot is not None:
        from regional_model.events.drain.plot import draw_drain

        draw_drain(results, Path(plot))
    return xr.DataTree(results)


def prepare(settings: DrainFile, sources: Sources) -> Setting:
    weather, plots = read_weather(settings, sources), read_plots(settings, sources)
    applications = read_applications(settings, sources)
    named = {f"{place}substance": one.substance for place, one in applications.items()}
    substances = resolve_substances(settings.substances, named, sources.config_file)
    with_water, names = simulates_water(weather), [plot.name for plot in plots]
    if not with_water and not substances:
        raise sources.error("applications", "none is given; with drain_flow and surface_runoff given, nothing is left")
    setting = Setting(
        weather=weather,
        rows_per_period=_rows_per_period(settings.outputs.interval, weather.attrs["step"], sources),
        field_names=names,
        substance_names=list(substances),
        fields=field_records(plots, settings.steps, with_water),
        solutes=solute_records(plots, substances, settings.substances, sources),
        yields=mass_yields(substances),
        sprays=schedule_sprays(applications, names, list(substances), weather, sources),
    )
    size = len(plots) * len(setting.period_starts) * (len(WATER_RESULTS) + len(substances) * len(PESTICIDE_RESULTS))
    if size > MOST_VALUES:
        fault = f"the results would be {size:,} values; expected at most {MOST_VALUES:,}"
        raise sources.error("outputs.interval", f"{fault}: give a longer one, such as 24, or divide the fields")
    note_defaults(plots, with_water, bool(substances), sources)
    note_left_out(substances, sources)
    for name in (flow.name for flow in FLOWS if with_water and flow.name in weather):
        sources.assume(f"Solutes move with the weather table's {name}; the water budget has the simulated one.")
    for name in sorted(settings.substances.keys() - substances.keys()):
        sources.assume(f"{name} is described, but neither applied nor formed.")
    return setting


def _rows_per_period(interval: float | None, step: int, sources: Sources) -> int:
    rows = 1.0 if interval is None else interval * SECONDS_PER_HOUR / step
    if not math.isclose(rows, round(rows), rel_tol=1e-3):
        raise sources.error("outputs.interval", f"{interval:g} h is no multiple of the weather's {step / 60:g} min")
    return round(rows)
