"""The commands that prepare and simulate a region."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import regional_model
from regional_model.cli.commands.options import (
    BlockSize,
    Cells,
    Cluster,
    Data,
    Download,
    DryRun,
    Output,
    Overwrite,
    Scenarios,
    Scheduler,
    Workers,
    cell_ids,
)
from regional_model.clusters.nursery import open_nursery

Region = Annotated[Path, typer.Argument(help="The folder that holds region.toml.")]
Size = Annotated[int, typer.Option("--cells", metavar="N", help="About how many cells the region has.")]
Years = Annotated[int, typer.Option(metavar="N", help="Years of weather.")]


def _foresee_workers(scheduler: str | None, cluster: Path | None, dry_run: bool) -> None:
    """Before the command's own imports, which take as long as the workers'."""
    if not (scheduler or cluster or dry_run):
        open_nursery("regional_model.engine.preload")


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path("demo"),
    cells: Size = 500,
    years: Years = 30,
    workers: Workers = None,
    block_size: BlockSize = None,
    scheduler: Scheduler = None,
    cluster: Cluster = None,
    overwrite: Overwrite = False,
    dry_run: DryRun = False,
) -> None:
    """Write the synthetic demo region, run it, print its balances by water body, and write its report."""
    _foresee_workers(scheduler, cluster, dry_run)
    from regional_model.cli.tables import print_balances

    result = regional_model.demo(
        folder,
        cells=cells,
        years=years,
        workers=workers,
        block_size=block_size,
        scheduler=scheduler,
        cluster=cluster,
        overwrite=overwrite,
        dry_run=dry_run,
    )
    if not dry_run:
        print_balances(result, "water_bodies")
        print(f"The region is in {folder}, and its results in {folder / 'run.zarr'}.")
        print(f"The report is {(folder / 'report.html').resolve()}")


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    cells: Size = 500,
    years: Years = 30,
    overwrite: Overwrite = False,
) -> None:
    """Write the synthetic demo region, as a template for your own."""
    regional_model.init(folder, cells=cells, years=years, overwrite=overwrite)
    print(f"Wrote a synthetic region. Start with {folder / 'region.toml'}.")


def check(
    region: Region,
    data: Data = None,
    download: Download = False,
    plot: Annotated[Path, typer.Option(metavar="FILE", help="The picture: .png, .pdf or .svg.")] = Path("inputs.png"),
    no_plot: Annotated[bool, typer.Option("--no-plot", help="Draw nothing.")] = False,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace a file that no check drew.")] = False,
) -> None:
    """List all problems and assumptions of a region, and draw its inputs. Nothing is simulated."""
    from regional_model.cli.check import print_check

    picture = None if no_plot else plot
    print_check(found := regional_model.check(region, data=data, download=download, plot=picture, overwrite=overwrite))
    if found.attrs["problems"]:
        raise typer.Exit(2)


def build(
    region: Region,
    output: Output,
    data: Data = None,
    download: Download = False,
    overwrite: Overwrite = False,
) -> None:
    """Build a region's grid store, which many runs can share."""
    grid = regional_model.build(region, output, data=data, download=download, overwrite=overwrite)
    print(f"Wrote {output}: {grid['cells'].sizes['cell']:,} cells, {grid['units'].sizes['unit']:,} units.")


def run(
    region: Annotated[str, typer.Argument(help="The folder that holds region.toml, or a grid store.")],
    output: Output,
    data: Data = None,
    download: Download = False,
    scenario: Scenarios = None,
    start: Annotated[str | None, typer.Option(metavar="DATE", help="First reported day, after spin-up.")] = None,
    end: Annotated[str | None, typer.Option(metavar="DATE", help="Last day.")] = None,
    cells: Cells = None,
    initial_state: Annotated[
        str | None, typer.Option(metavar="STORE", help="Start from the final state of this run or sweep.")
    ] = None,
    initial_scenario: Annotated[str | None, typer.Option(metavar="NAME", help="Which of that sweep's.")] = None,
    workers: Workers = None,
    block_size: BlockSize = None,
    scheduler: Scheduler = None,
    cluster: Cluster = None,
    overwrite: Overwrite = False,
    dry_run: DryRun = False,
) -> None:
    """Simulate a region. The same command resumes a run that did not finish, and a later --end extends one."""
    _foresee_workers(scheduler, cluster, dry_run)
    from regional_model.cli.tables import print_balances, print_gauges

    result = regional_model.run(
        region,
        output,
        data=data,
        download=download,
        scenario=scenario or (),
        start=start,
        end=end,
        cells=cell_ids(cells),
        initial_state=initial_state,
        initial_scenario=initial_scenario,
        workers=workers,
        block_size=block_size,
        scheduler=scheduler,
        cluster=cluster,
        overwrite=overwrite,
        dry_run=dry_run,
    )
    if not dry_run:
        print_balances(result, "region")
        print_gauges(result)
        print(f"The results are in {output}.")


def route(
    run: Annotated[str, typer.Argument(help="A finished run of a region with rivers.")],
    output: Output,
    scenario: Scenarios = None,
    overwrite: Overwrite = False,
) -> None:
    """Simulate a run's aquifers, rivers and lakes anew, without its land."""
    from regional_model.cli.tables import print_gauges

    print_gauges(regional_model.route(run, output, scenario=scenario or (), overwrite=overwrite))
    print(f"The results are in {output}.")


def sweep(
    file: Annotated[Path, typer.Argument(help="The sweep's TOML file.")],
    output: Output,
    data: Data = None,
    download: Download = False,
    cells: Cells = None,
    only: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this scenario; repeatable.")] = None,
    workers: Workers = None,
    block_size: BlockSize = None,
    scheduler: Scheduler = None,
    cluster: Cluster = None,
    overwrite: Overwrite = False,
    dry_run: DryRun = False,
) -> None:
    """Simulate many scenarios into one store. The same command runs those that the store still lacks."""
    _foresee_workers(scheduler, cluster, dry_run)
    from regional_model.cli.sweeps import print_scenarios

    result = regional_model.sweep(
        file,
        output,
        data=data,
        download=download,
        cells=cell_ids(cells),
        only=only,
        workers=workers,
        block_size=block_size,
        scheduler=scheduler,
        cluster=cluster,
        overwrite=overwrite,
        dry_run=dry_run,
    )
    print_scenarios(result)
    if not dry_run:
        print(f"The results are in {output}. For what they say: regional-model answers {output}")
    if failed := result.attrs["failed"]:
        for name in failed:
            print(f"Error in scenario {name!r}: {result['error'].sel(scenario=name).item()}", file=sys.stderr)
        raise typer.Exit(2 if dry_run else 1)


def calibrate(
    file: Annotated[Path, typer.Argument(help="The calibration's TOML file.")],
    output: Annotated[str, typer.Option("--output", "-o", metavar="FILE", help="The scenario file to write.")],
    data: Data = None,
    download: Download = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    cluster: Cluster = None,
    overwrite: Overwrite = False,
    dry_run: DryRun = False,
) -> None:
    """Fit parameters to a region's observations. The same command resumes a fit that did not finish."""
    _foresee_workers(scheduler, cluster, dry_run)
    from regional_model.calibration.results import score_table

    result = regional_model.calibrate(
        file,
        output,
        data=data,
        download=download,
        workers=workers,
        scheduler=scheduler,
        cluster=cluster,
        overwrite=overwrite,
        dry_run=dry_run,
    )
    if not dry_run:
        print(result["value"].to_series().rename_axis(None).to_string(), score_table(result), sep="\n\n")
        print(f"The parameters are in {output}; give it to run as --scenario.")
