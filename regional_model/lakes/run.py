"""The `lake` command."""

from pathlib import Path

import pandas as pd
import xarray as xr

from regional_model.analysis.sampling import study
from regional_model.config.lake import LakeFile, read_lake_file
from regional_model.engine.timeline import ONE_DAY, make_timeline
from regional_model.errors import InputError
from regional_model.inputs.sources import Sources, list_assumptions
from regional_model.lakes.simulation import simulate_lakes
from regional_model.lakes.tables import Days, read_daily, read_lakes
from regional_model.standalone import check_targets, describe_run, without_options
from regional_model.store.location import Location
from regional_model.store.series import write_series

MOST_LAKE_DAYS = 20_000_000  # some 5 GB of results


def lake(
    file: str | Path, output: str | Path | None = None, *, data: str | Path | None = None, overwrite: bool = False
) -> xr.DataTree:
    """Simulate the phosphorus of one lake, or of a table of lakes, and return daily results by `time` and `lake`.

    Args:
        file: the lake's TOML file.
        output: the store to write; by default none.
        data: the folder in which to look for its tables first.
        overwrite: replace an existing lake store.
    """
    check_targets("lake", output, None, overwrite)
    settings = read_lake_file(Path(file))
    sources = Sources.beside(Path(file), data, settings.date_order)
    lakes = read_lakes(settings, sources)
    daily = read_daily(settings.daily, [one.name for one in lakes], sources) if settings.daily else {}
    dates = _dates(settings, daily, sources)
    try:
        timeline = make_timeline(settings.run, "day", dates.to_numpy())
    except InputError as error:
        message = without_options(error).replace("weather", "daily table")
        raise InputError(f"{file}: {message}") from None
    if (size := len(lakes) * (timeline.end - timeline.start).days) > MOST_LAKE_DAYS:
        raise sources.error("run", f"has {size:,} days of lakes; expected at most {MOST_LAKE_DAYS:,}: divide the table")

    results = simulate_lakes(lakes, daily, dates, timeline, settings, sources)
    list_assumptions(sources.assumptions)
    if settings.sampling is not None:
        lit = results["euphotic_total_p"]
        found = study(lit.fillna(results["surface_total_p"]), settings.sampling, f"{file}: sampling")
        results = results.assign({f"sampling_{name}": values for name, values in found.items()})
    run = settings.run.model_copy(update={"start": timeline.start, "end": timeline.end - ONE_DAY})
    configuration = settings.model_copy(update={"run": run}).model_dump(mode="json")
    results.attrs |= describe_run("lake", settings, configuration, sources)
    if output is not None:
        write_series(results, Location.of(output), overwrite)
    return xr.DataTree(results)


def _dates(settings: LakeFile, daily: dict[str, Days], sources: Sources) -> pd.DatetimeIndex:
    """Those for which the lakes are driven. Spin-up repeats their first years."""
    if not daily:
        if settings.run.start is None or settings.run.end is None or settings.run.end < settings.run.start:
            raise sources.error("run", "needs a start and a later end, since there is no daily table")
        return pd.date_range(f"{settings.run.start.year}-01-01", f"{settings.run.end.year}-12-31", unit="s")
    first, *others = daily.values()
    for days in others:
        if not days.values.index.equals(dates := first.values.index):
            end = 0 if days.values.index[0] != dates[0] else -1
            raise days.error(end, "date", f"expected each lake from {dates[0].date()} to {dates[-1].date()}")
    return first.values.index
