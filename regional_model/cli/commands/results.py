"""The commands that read a finished store."""

from pathlib import Path
from typing import Annotated

import typer

import regional_model
from regional_model.cli.commands.options import DateOrder, Overwrite, parse_costs, parse_horizons

Layer = Annotated[str | None, typer.Option(metavar="NAME", help="The zones that are the water bodies.")]


def score(
    store: Annotated[str, typer.Argument(help="The store of a region with rivers, or of lakes.")],
    observations: Annotated[Path | None, typer.Argument(help="A table of them; by default the region's own.")] = None,
    start: Annotated[str | None, typer.Option(metavar="DATE", help="First day that counts.")] = None,
    end: Annotated[str | None, typer.Option(metavar="DATE", help="Last day that counts.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw each series, as PNG, PDF or SVG.")] = None,
    date_order: DateOrder = None,
    overwrite: Overwrite = False,
) -> None:
    """Compare a run with what was measured at gauges, in aquifers and in lakes."""
    scores = regional_model.score(
        store, observations, start=start, end=end, date_order=date_order, plot=plot, overwrite=overwrite
    )
    table = scores.to_dataframe().set_index(["place", "variable"]).drop(columns="kind").dropna(axis=1, how="all")
    print(table.to_string(float_format="{:.2f}".format, na_rep=""))


def answers(
    sweep: Annotated[str, typer.Argument(help="A sweep store.")],
    output: Annotated[Path | None, typer.Option("--output", "-o", help="A folder for tables and plots.")] = None,
    quantity: Annotated[str, typer.Option(metavar="NAME", help="What is judged.")] = "nitrate_at_water_table",
    threshold: Annotated[float | None, typer.Option(help="Its limit; for nitrate by default 50 mg NO3/l.")] = None,
    by: Annotated[int | None, typer.Option(metavar="YEAR", help="When the limit must hold.")] = None,
    since: Annotated[int | None, typer.Option(metavar="YEAR", help="The first of the future.")] = None,
    horizon: Annotated[list[str] | None, typer.Option(metavar="YEARS", help="Such as 2022-2027; repeatable.")] = None,
    cost: Annotated[list[str] | None, typer.Option(metavar="MEASURE=COST", help="For a hectare and year.")] = None,
    layer: Layer = None,
    overwrite: Overwrite = False,
) -> None:
    """Say what each scenario of a sweep changes, when a threshold is met, and at what cost."""
    from regional_model.cli.sweeps import print_answers

    found = regional_model.answers(
        sweep,
        output,
        quantity=quantity,
        threshold=threshold,
        by=by,
        since=since,
        horizons=parse_horizons(horizon or ()),
        costs=parse_costs(cost or ()),
        layer=layer,
        overwrite=overwrite,
    )
    print_answers(found, quantity)
    if output is not None:
        print(f"\nThe tables and plots are in {output}.")


def report(
    store: Annotated[str, typer.Argument(help="The store of a run or a sweep.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The .html file to write.")],
    layer: Layer = None,
    scenario: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this one; repeatable.")] = None,
    observations: Annotated[Path | None, typer.Option(metavar="FILE", help="By default the region's own.")] = None,
    date_order: DateOrder = None,
    overwrite: Overwrite = False,
) -> None:
    """Turn a run or a sweep into one web page that works offline."""
    regional_model.report(
        store,
        output,
        layer=layer,
        scenarios=scenario or (),
        observations=observations,
        date_order=date_order,
        overwrite=overwrite,
    )
    print(f"The report is {output.resolve()}")


def export(
    store: Annotated[str, typer.Argument(help="A finished store of any command.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help=".tif, .gpkg, .nc, .csv, .xlsx, .npz")],
    group: Annotated[str | None, typer.Option(metavar="NAME", help="Such as cells, gauges or zones/region.")] = None,
    variable: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this; can be repeated.")] = None,
    scenario: Annotated[str | None, typer.Option(metavar="NAME", help="Only this one of a sweep.")] = None,
    years: Annotated[tuple[int, int] | None, typer.Option(metavar="FIRST LAST", help="Only these years.")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Write results for a GIS, a spreadsheet or a groundwater model. The format follows the file's ending."""
    written = regional_model.export(
        store, output, group=group, variables=variable or (), scenario=scenario, years=years, overwrite=overwrite
    )
    print(f"{output} holds {len(written)} variables, by {', '.join(map(str, written.dims))}.")


def sampling(
    store: Annotated[str, typer.Argument(help="The store of a run, a sweep, fields or lakes.")],
    result: Annotated[str, typer.Argument(help="One of its daily series, such as gauges/nitrate_n.")],
    plan: Annotated[
        Path | None, typer.Option(metavar="FILE", help="TOML; by default 4 samples in 2 of 6 years.")
    ] = None,
) -> None:
    """Say how far a monitoring plan's samples would be off, and how often they give the wrong class."""
    from regional_model.analysis.sampling import study_result
    from regional_model.cli.tables import print_sampling

    run = regional_model.open_run(store)
    print_sampling(run, result, study_result(run, result, plan))
