"""The kernels as they are compiled for AVX-512, which the testing machine need not have."""

import os
import platform
import re
import subprocess
import sys

import numpy as np
import pytest

from regional_model.engine.tiles import Tiles
from regional_model.kernels.variables.declaration import LANES
from tests.kernels.random_units import DAYS, random_units
from tests.kernels.rig import START, days_from

pytestmark = [pytest.mark.long, pytest.mark.skipif(platform.machine() != "x86_64", reason="compiles for x86-64")]


def printed(program, processor, features):
    target = {"NUMBA_CPU_NAME": processor, "NUMBA_CPU_FEATURES": f"+avx2,+fma{features}"}
    done = subprocess.run([sys.executable, "-c", program], env=os.environ | target, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def simulated():
    return np.array([Tiles(*random_units(seed)).simulate(days_from(START, DAYS)) for seed in range(5)])


def test_a_lane_loop_fills_the_vectors_of_intels_processors():
    program = (
        "from tests.kernels.test_vectorisation import *\n"
        "print((compiled := lane_loop(math.sqrt)).inspect_asm(compiled.signatures[0]))"
    )
    assembly = printed(program, "icelake-server", ",+avx512f,+avx512vl,+avx512dq")
    assert re.findall(r"vsqrt\w+\s.*%(.mm)", assembly) == ["zmm"] * 4


def test_tiles_of_16_and_32_units_give_the_same_bits(tmp_path):
    program = (
        "from regional_model.kernels import processor\n"
        f"processor.vector_length = lambda: {8 if LANES == 16 else 4}\n"
        "from tests.kernels.test_processors import *\n"
        f"np.save({str(tmp_path / 'other.npy')!r}, simulated()); print(LANES)"
    )
    assert {LANES, int(printed(program, "haswell", ""))} == {16, 32}
    np.testing.assert_array_equal(np.load(tmp_path / "other.npy"), simulated())
