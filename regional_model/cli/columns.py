"""Printing lines of names and numbers in aligned columns."""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np
import pandas as pd

Line = tuple[str, list[str]]  # a name and its cells; a heading has none
NAME_WIDTH = 25  # at the least


def print_lines(lines: Sequence[Line]) -> None:
    first = max(NAME_WIDTH, *(len(name) for name, cells in lines if cells))
    widths = [2 + max(map(len, column)) for column in zip_longest(*(cells for _, cells in lines), fillvalue="")]
    for name, cells in lines:
        print((name.ljust(first) + "".join(map(str.rjust, cells, widths))).rstrip())
    print()


def table_lines(table: pd.DataFrame, decimals: int | None = None) -> list[Line]:
    """Indented, to go under a heading. Without `decimals`, numbers have three digits or more."""
    return [(f"  {name}", [_number(str(name), value, decimals) for value in row]) for name, row in table.iterrows()]


def print_parts(columns: list[str], parts: dict[str, pd.DataFrame], corner: str = "") -> None:
    """Tables that share their columns, each under its heading."""
    lines: list[Line] = [(corner, columns)]
    for heading, table in parts.items():
        lines += [("", []), (heading, []), *table_lines(table)]
    print_lines(lines)


def _number(name: str, value: float, decimals: int | None) -> str:
    if name == "residual":
        return f"{value:.0e}"
    if decimals is not None:
        return f"{value:z.{decimals}f}"
    return "-" if np.isnan(value) else f"{value:z,.1f}" if abs(value) >= 10 else f"{value:z.3g}"
