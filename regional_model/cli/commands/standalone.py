"""The commands that need no region."""

from pathlib import Path
from typing import Annotated

import typer

import regional_model
from regional_model.cli.commands.options import Cluster, DryRun, Output, Overwrite, Scheduler, Workers

Tables = Annotated[Path | None, typer.Option(metavar="DIR", help="Look for its tables here first.")]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="By default the store's name with .png.")]


def field(
    file: Annotated[Path, typer.Argument(help="The field's TOML file.")],
    output: Output,
    data: Tables = None,
    plot: Plot = None,
    overwrite: Overwrite = False,
) -> None:
    """Simulate one field or its treatments day by day, with no maps, and plot crop, water and nitrate."""
    from regional_model.cli.tables import print_field

    plot = plot or _plot_beside(output)
    print_field(regional_model.field(file, output, data=data, plot=plot, overwrite=overwrite))
    print(f"The results are in {output}, and their plot in {plot}.")


def lake(
    file: Annotated[Path, typer.Argument(help="The TOML file of a lake, or of a table of lakes.")],
    output: Output,
    data: Tables = None,
    overwrite: Overwrite = False,
) -> None:
    """Simulate the phosphorus of lakes day by day, with no region."""
    from regional_model.cli.tables import print_lakes

    print_lakes(regional_model.lake(file, output, data=data, overwrite=overwrite))
    print(f"The results are in {output}.")


def drain(
    file: Annotated[Path, typer.Argument(help="The TOML file of a drained field, or of many.")],
    output: Output,
    data: Tables = None,
    plot: Plot = None,
    overwrite: Overwrite = False,
) -> None:
    """Simulate water and pesticides in tile drains and runoff, storm by storm (PESTDRAIN)."""
    from regional_model.cli.drain import print_drain

    plot = plot or _plot_beside(output)
    print_drain(regional_model.drain(file, output, data=data, plot=plot, overwrite=overwrite))
    print(f"The results are in {output}, and their plot in {plot}.")


def canopy(
    file: Annotated[Path, typer.Argument(help="The TOML file of a sprayed crop.")],
    output: Output,
    data: Tables = None,
    plot: Plot = None,
    overwrite: Overwrite = False,
) -> None:
    """Simulate a crop's energy balance and the pesticide that its leaves lose to the air (SURFATM)."""
    from regional_model.cli.canopy import print_canopy

    plot = plot or _plot_beside(output)
    print_canopy(regional_model.canopy(file, output, data=data, plot=plot, overwrite=overwrite))
    print(f"The results are in {output}, and their plot in {plot}.")


def ditches(
    file: Annotated[Path, typer.Argument(help="The TOML file of a small catchment.")],
    output: Output,
    data: Annotated[Path | None, typer.Option(metavar="DIR", help="Look for its maps and tables here first.")] = None,
    plot: Plot = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    cluster: Cluster = None,
    overwrite: Overwrite = False,
    dry_run: DryRun = False,
) -> None:
    """Simulate fields, roads and ditches storm by storm, and trace the outlet's load to them (MHYDAS-Pesticides)."""
    from regional_model.cli.ditches import print_ditches

    plot = plot or _plot_beside(output)
    run = regional_model.ditches(
        file,
        output,
        data=data,
        plot=plot,
        workers=workers,
        scheduler=scheduler,
        cluster=cluster,
        overwrite=overwrite,
        dry_run=dry_run,
    )
    if not dry_run:
        print_ditches(run)
        print(f"The results are in {output}, and their plot in {plot}.")


def substances() -> None:
    """List the built-in pesticides, with their GUS index: above 2.8 a substance leaches."""
    from regional_model.cli.tables import print_substances

    print_substances(regional_model.substances())


def _plot_beside(output: str) -> Path:
    store = Path(Path(output).name if output.startswith("s3://") else output)
    return store.parent / f"{store.name.removesuffix('.zarr')}.png"
