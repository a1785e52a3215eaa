"""Progress with the time left: a bar on a terminal or in a notebook with widgets, else plain lines."""

import datetime
import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from importlib.util import find_spec

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

from regional_model.kernels import day
from regional_model.kernels.compile import is_cached

Advance = Callable[[float], None]
Phase = Callable[[str, float], AbstractContextManager[Advance]]  # from what is being done, and how much of it

SIMULATING, GATHERING = "Simulating", "Gathering"
SECONDS_BETWEEN_LINES = 10.0  # or a fiftieth of the time so far, which keeps a long log short


def announce_compilation() -> bool:
    """Whether the land's kernels have yet to be compiled on this machine."""
    if is_cold := not is_cached(day.advance):
        logging.getLogger(__name__).warning("Compiling the kernels. This takes up to a minute, once per machine.")
    return is_cold


@contextmanager
def show_progress(doing: str, total: float, visible: bool) -> Iterator[Advance]:
    """Yields the function to call with each amount of work done, out of `total`."""
    console = Console(stderr=True)
    if visible and total and (find_spec("ipywidgets") if console.is_jupyter else console.is_terminal):
        columns = TextColumn(doing), BarColumn(), TaskProgressColumn(), TimeRemainingColumn(), TextColumn("left")
        with Progress(*columns, console=console, refresh_per_second=2, speed_estimate_period=600) as bar:
            task = bar.add_task("", total=total)
            yield lambda amount: bar.advance(task, amount)
        return

    started, done, next_line = time.monotonic(), 0.0, 0.0

    def write_line(amount: float) -> None:
        nonlocal done, next_line
        done, elapsed = done + amount, time.monotonic() - started
        if visible and amount and (elapsed >= next_line or total * (1 - 1e-9) <= done <= total * (1 + 1e-9)):
            next_line = elapsed + max(SECONDS_BETWEEN_LINES, elapsed / 50)
            left = datetime.timedelta(seconds=round(max(elapsed * (total - done) / done, 0.0)))
            now, share = time.strftime("%Y-%m-%d %H:%M:%S"), min(done / total, 1)
            print(f"{now} {doing}: {100 * share:.0f} %, {left} left", file=sys.stderr, flush=True)

    yield write_line
