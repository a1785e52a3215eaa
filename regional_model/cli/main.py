"""The program: its list of commands, its log, and how it ends."""

import logging
import signal
import sys
import threading

import typer

from regional_model.cli.commands import regions, results, standalone
from regional_model.clusters.nursery import close_nursery
from regional_model.errors import BudgetError, InputError, RunError

app = typer.Typer(
    help="Water, nitrate, phosphorus and sediment from land to water bodies, on a regional mesh.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (  # in the order of --help
    *(regions.demo, regions.init, regions.check, regions.build),
    *(regions.run, regions.route, regions.sweep, regions.calibrate),
    *(results.score, results.answers, results.report, results.export, results.sampling),
    *(standalone.field, standalone.lake, standalone.drain, standalone.canopy, standalone.ditches),
    standalone.substances,
):
    app.command()(command)


class Stopped(SystemExit):
    """By Ctrl-C, or by a queue that ends the job. It unwinds the command, which frees its store and its workers."""


def _stop(number: int, _: object) -> None:
    signal.signal(number, signal.SIG_DFL)  # a second one does not wait
    raise Stopped(128 + number)


def main() -> None:
    logger = logging.getLogger("regional_model")
    logger.addHandler(handler := logging.StreamHandler())
    logger.setLevel(logging.INFO)
    logging.getLogger("asyncio").setLevel(logging.CRITICAL)  # or it reports each of Dask's calls that was given up
    stops = [signal.SIGINT, signal.SIGTERM] if threading.current_thread() is threading.main_thread() else []
    usual = {number: signal.signal(number, _stop) for number in stops}
    try:
        app()
    except Stopped:
        print("Stopped. What was done is kept: repeat the command to go on.", file=sys.stderr)
        raise
    except (InputError, BudgetError, RunError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        close_nursery()
        logger.removeHandler(handler)
        for number, action in usual.items():
            signal.signal(number, action)
