"""Every process must compile to vector instructions. Cached code cannot be read, so this compiles afresh."""

import math
import re

import numba
import pytest

from regional_model.kernels import day
from regional_model.kernels.compile import OPTIONS, PROCESSES, routine
from regional_model.kernels.records import (
    DAY,
    OPERATION,
    PESTICIDE,
    RESIDUE,
    SPRAY,
    SUBSOIL_LAYER,
    TILE,
    ZONE_COLUMN,
    ZONE_LINK,
)
from regional_model.kernels.variables.declaration import LANES

pytestmark = pytest.mark.long

SCALAR = re.compile(r"= (?:f(?:add|sub|mul|div)|(?:tail )?call)(?: [a-z]+)* double ")
VECTOR = re.compile(r"<\d+ x double>|llvm\.memset")


def function_body(compiled, name):
    code = compiled.inspect_llvm(compiled.signatures[0])
    bodies = re.findall(rf"^define [^\n]*@_ZN(?!7cpython)\w*?{len(name)}{name}B.*?^}}", code, re.S | re.M)
    assert bodies, f"{name} is not in the compiled code"
    return "\n".join(bodies)


@pytest.fixture(scope="module")
def kernels():
    def array(element, dimensions):
        return numba.types.Array(element, dimensions, "C")

    tile, layer, days, operation, link = map(numba.from_dtype, (TILE, SUBSOIL_LAYER, DAY, OPERATION, ZONE_LINK))
    pesticide, residue, spray = map(numba.from_dtype, (PESTICIDE, RESIDUE, SPRAY))
    signature = (
        *(array(tile, 1), array(layer, 2), array(days, 1), array(numba.float32, 3), array(operation, 1)),
        *(array(numba.float64, 2), array(numba.int64, 3)),
        *(array(link, 1), array(numba.from_dtype(ZONE_COLUMN), 2), array(numba.int64, 3)),
        *(array(pesticide, 2), array(residue, 3), array(numba.float64, 2), array(spray, 1)),
    )
    compiled = numba.njit([signature], **OPTIONS)(day.advance.py_func)
    code = compiled.inspect_llvm(compiled.signatures[0])
    compiled.inspect_llvm = lambda signature: code
    return compiled


@pytest.mark.parametrize("name", [process.__name__ for process in PROCESSES])
def test_process_has_vector_and_no_scalar_arithmetic(kernels, name):
    body = function_body(kernels, name)
    assert VECTOR.search(body)
    assert SCALAR.findall(body) == []


def lane_loop(function):
    """Called from an entry, since only there is it optimised."""

    @routine
    def apply(tile):
        for lane in range(LANES):
            tile.rain[lane] = function(tile.rain[lane])

    return numba.njit([(numba.from_dtype(TILE),)], **OPTIONS)(lambda tile: apply(tile))


@pytest.mark.parametrize(("function", "is_scalar"), [(math.erf, True), (math.sqrt, False)])
def test_a_library_call_in_a_lane_loop_would_be_caught(function, is_scalar):
    assert bool(SCALAR.search(function_body(lane_loop(function), "apply"))) == is_scalar
