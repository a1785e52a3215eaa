"""Options that several commands share, and reading those that are more than a word or a number."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal

import typer

from regional_model.errors import InputError

MOST_LISTED_CELLS = 10_000_000

Output = Annotated[str, typer.Option("--output", "-o", metavar="STORE", help="A path, or s3://bucket/key.")]
Data = Annotated[Path | None, typer.Option(metavar="DIR", help="Look for the region's files here first.")]
Download = Annotated[bool, typer.Option("--download", help="Get the region's public files, into --data or a cache.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace what is there.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Local processes; by default one per core.")]
BlockSize = Annotated[int | None, typer.Option(metavar="CELLS", help="Cells per task. Results do not depend on it.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this Dask scheduler's workers.")]
Cluster = Annotated[Path | None, typer.Option(metavar="FILE", help="Get workers as this cluster file says.")]
Cells = Annotated[str | None, typer.Option(metavar="IDS", help="Only these cells, such as 12,40-45.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Check and size the run, and write nothing.")]
Scenarios = Annotated[list[Path] | None, typer.Option(metavar="FILE", help="A scenario; the later file wins.")]
DateOrder = Annotated[Literal["day_first", "month_first"] | None, typer.Option(help="Of the table's dates.")]


def cell_ids(text: str | None) -> list[int] | None:
    if text is None:
        return None
    ids: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d{1,15})(?:-(\d{1,15}))?\s*", part)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not 0 < len(span) <= MOST_LISTED_CELLS - len(ids):
            raise InputError(f"--cells has {part!r}; expected ids and ascending ranges, such as 12,40-45")
        ids += span
    return ids


def parse_horizons(texts: Sequence[str]) -> list[tuple[int, int]]:
    found = []
    for text in texts:
        if not (match := re.fullmatch(r"(\d{4})(?:-(\d{4}))?", text.strip())):
            raise InputError(f"--horizon is {text!r}; expected a year, or years such as 2022-2027")
        found.append((int(match[1]), int(match[2] or match[1])))
    return found


def parse_costs(texts: Sequence[str]) -> dict[str, float]:
    found = {}
    for text in texts:
        name, _, number = text.rpartition("=")
        try:
            found[name] = float(number)
        except ValueError:
            raise InputError(f"--cost is {text!r}; expected a measure and a number, as cover_crops=100") from None
    return found
