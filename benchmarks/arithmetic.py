"""How much arithmetic a unit's day holds, and how fast this processor could do it at best."""

import dis
import sys
import time
from collections import Counter
from collections.abc import Callable
from functools import cache
from types import CodeType, FrameType
from typing import Any

import numba
import numpy as np

from benchmarks.sample import Sample
from regional_model.kernels.compile import OPTIONS, process
from regional_model.kernels.day import simulate_day
from regional_model.kernels.variables.declaration import LANES
from regional_model.kernels.variables.working import RUN_ON

TRACED_DAYS = 73  # each of another tile, all through a year
CHAIN, ROUNDS = 32, 20_000


@cache
def _operations(code: CodeType) -> dict[int, str]:
    """By offset. Arithmetic on constants is the compiler's, and that on indices is not the vector units'."""
    found, listed = {}, list(dis.get_instructions(code))
    for *operands, one in zip(listed, listed[1:], listed[2:], strict=False):
        is_free = all(o.opname in ("LOAD_CONST", "LOAD_GLOBAL") or o.argval in ("layer", "index") for o in operands)
        if one.opname == "BINARY_OP" and not is_free:
            found[one.offset] = "division" if one.argrepr.startswith("/") else "other"
        elif one.opname == "COMPARE_OP" or one.argval in ("min", "max", "abs", "where", "sqrt"):
            found[one.offset] = "division" if one.argval == "sqrt" else "other"
    return found


def count_operations(sample: Sample) -> dict[str, float]:
    """Divisions with square roots, and all others, by following the kernels' source in Python on copies of tiles."""
    counts, tiles, drivers = Counter[str](), sample.tiles, sample.tiles.drivers

    def follow(frame: FrameType, event: str, _: Any) -> Any:
        frame.f_trace_opcodes = True
        if event == "opcode" and (kind := _operations(frame.f_code).get(frame.f_lasti)):
            counts[kind] += 1
        return follow if frame.f_globals["__name__"].startswith("regional_model.kernels") else None

    chosen = np.random.default_rng(0).integers(len(tiles.records), size=TRACED_DAYS)
    for days, index in zip(np.array_split(sample.next_year(), TRACED_DAYS), chosen, strict=True):
        (tile,), (column,), (day, *_), operations = (
            records.view(np.recarray)
            for records in (tiles.records[[index]], tiles.columns[[index]], days, drivers.operations)
        )
        edges = np.zeros((int(tile.strip_cell.max()) + 1, len(RUN_ON)), np.int64)
        sys.settrace(follow)
        simulate_day(tile, column, day, drivers.weather, operations, drivers.plants, edges, True)
        sys.settrace(None)
        tiles.simulate(days)
    return {kind: count / (TRACED_DAYS * LANES) for kind, count in counts.items()}


@process
def _multiply_and_add(values: np.ndarray) -> None:
    for lane in range(LANES):
        a, b, c = values[0, lane], values[1, lane], values[2, lane]
        for _ in range(CHAIN):
            a, b, c = a * 0.5 + 0.5, b * 0.5 + 0.5, c * 0.5 + 0.5
        values[0, lane], values[1, lane], values[2, lane] = a, b, c


@process
def _divide(values: np.ndarray) -> None:
    for row in range(CHAIN):
        for lane in range(LANES):
            values[row, lane] = 1.7 / values[row, lane]


def _best_rate(kernel: Callable[[np.ndarray], None], operations: int) -> float:
    @numba.njit(**OPTIONS)
    def repeat(values: np.ndarray) -> None:
        for _ in range(ROUNDS):
            kernel(values)

    seconds = []
    for _ in range(20):
        start = time.perf_counter()
        repeat(np.full((CHAIN, LANES), 1.3))
        seconds.append(time.perf_counter() - start)
    return operations * LANES * ROUNDS / min(seconds)


def peak_rates() -> dict[str, float]:
    """Operations a second, with nothing to wait for. A fused multiplication and addition are two."""
    return {"other": _best_rate(_multiply_and_add, 6 * CHAIN), "division": _best_rate(_divide, CHAIN)}
