"""Questions about a whole tile. A process may be skipped only when it would change nothing in any lane."""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from regional_model.kernels.compile import compiled_as, equation
from regional_model.kernels.variables.declaration import LANES, LAYERS


def _comparison(operator: str) -> Any:
    """Of all lanes at once. LLVM would count the lanes of a loop one vector after another."""

    @intrinsic
    def compare(typing_context: Any, values: Any, limit: Any) -> Any:
        if (values.dtype, values.ndim, values.layout) != (numba.float64, 1, "C"):
            return None

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            vector, bits = ir.VectorType(ir.DoubleType(), LANES), ir.IntType(LANES)
            first = context.make_array(values)(context, builder, arguments[0]).data
            lanes = builder.load(builder.bitcast(first, vector.as_pointer()), align=8)
            limits = builder.insert_element(vector(None), arguments[1], ir.IntType(32)(0))
            limits = builder.shuffle_vector(limits, limits, ir.VectorType(ir.IntType(32), LANES)(None))
            found = (builder.fcmp_unordered if operator == "!=" else builder.fcmp_ordered)(operator, lanes, limits)
            return builder.icmp_unsigned("!=", builder.bitcast(found, bits), bits(0))

        return numba.boolean(values, numba.float64), generate

    return compare


@compiled_as(_comparison(">"))
def any_above(values: np.ndarray, limit: float) -> bool:
    return bool((values > limit).any())


@compiled_as(_comparison("<"))
def any_below(values: np.ndarray, limit: float) -> bool:
    return bool((values < limit).any())


@compiled_as(_comparison("!="))
def any_other_than(values: np.ndarray, value: float) -> bool:
    return bool((values != value).any())


@equation
def any_positive(values: np.ndarray) -> bool:
    return any_above(values, 0.0)


@equation
def any_in_layer(values: np.ndarray, layer: int) -> bool:
    return any_above(values[layer], 0.0)


@equation
def each_lane() -> range:
    """For scalar code that takes the lanes one by one."""
    return range(LANES)


@equation
def profile_total(values: np.ndarray, lane: int) -> float:
    """The sum over a lane's soil layers."""
    total = values[0, lane]
    for layer in range(1, LAYERS):
        total += values[layer, lane]
    return total


@equation
def weighted_total(values: np.ndarray, weights: np.ndarray, lane: int) -> float:
    total = 0.0
    for layer in range(LAYERS):
        total += values[layer, lane] * weights[layer, lane]
    return total
