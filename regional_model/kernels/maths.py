"""Elementary functions without library calls, which would run a lane loop one lane at a time.

They are good to 1e-9, and give the same bits on every processor that has fused multiply-add.
"""

import math
import struct
from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic

from regional_model.kernels.compile import compiled_as, equation

TINY = 1e-30  # keeps 0/0 at 0, and is the size below which a decaying pool is emptied
LN2 = math.log(2.0)
ROUNDER = 1.5 * 2.0**52  # adding it leaves a number's nearest integer in the low bits
HIGH_ROUNDER = ROUNDER * 2.0**32
SQRT_HALF_BITS = 0x3FE6A09E667F3BCD


def _bitcast(source: Any, target: Any) -> Any:
    @intrinsic
    def cast(typing_context: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(target))

        return target(source), generate

    return cast


@intrinsic
def _fused(typing_context: Any, first: Any, second: Any, third: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        number = arguments[0].type
        function = builder.module.declare_intrinsic("llvm.fmuladd", [number], ir.FunctionType(number, [number] * 3))
        return builder.call(function, arguments)

    return numba.float64(numba.float64, numba.float64, numba.float64), generate


@compiled_as(_bitcast(numba.float64, numba.int64))
def bits_of(x: float) -> int:
    return struct.unpack("q", struct.pack("d", x))[0]


@compiled_as(_bitcast(numba.int64, numba.float64))
def from_bits(bits: int) -> float:
    return struct.unpack("d", struct.pack("q", bits))[0]


@compiled_as(_fused)
def multiply_add(first: float, second: float, third: float) -> float:
    """Rounded once, wherever the processor can; the compiler would choose case by case."""
    return first * second + third


@equation
def where(condition: bool, if_true: float, if_false: float) -> float:
    """A choice between two values that are both already computed, so that it compiles to a select."""
    return if_true if condition else if_false


@equation
def clamp(x: float, low: float, high: float) -> float:
    return min(max(x, low), high)


@equation
def small_product(first: float, second: float) -> int:
    """The integer nearest to a product below 2**51. Only AVX-512 can convert a whole vector at once."""
    return bits_of(multiply_add(first, second, ROUNDER)) - bits_of(ROUNDER)


@equation
def large_product(first: float, second: float) -> int:
    """The same integer for a product up to 2**63, in two halves."""
    high = multiply_add(first, second, HIGH_ROUNDER)
    low = multiply_add(first, second, (HIGH_ROUNDER + ROUNDER) - high)
    return ((bits_of(high) - bits_of(HIGH_ROUNDER)) << 32) + (bits_of(low) - bits_of(ROUNDER))


@equation
def _exp(x: float) -> float:
    shifted = x * (1.0 / LN2) + (ROUNDER + 1023.0)  # its low bits are the result's exponent
    r = x - (shifted - (ROUNDER + 1023.0)) * LN2
    # The polynomial of least relative error, by Estrin's scheme: its halves do not wait for each other.
    square = r * r
    head = (1.0 + r) + square * (0.500000006768 + r * 0.166666658689)
    tail = (0.041666294945 + r * 0.00833349707486) + square * (0.00139446597991 + r * 0.000197903420004)
    return (head + square * square * tail) * from_bits((bits_of(shifted) & 0xFFF) << 52)


@equation
def exp(x: float) -> float:
    """e**x. Arguments beyond +-200 are taken as +-200, which keeps products clear of slow subnormal numbers."""
    return _exp(clamp(x, -200.0, 200.0))


@equation
def remaining_share(rate: float) -> float:
    """e**-rate, for a rate of zero or more."""
    return _exp(-min(rate, 200.0))


@equation
def log(x: float) -> float:
    """Natural logarithm of a positive number."""
    biased = (bits_of(x) - SQRT_HALF_BITS + (1023 << 52)) >> 52
    mantissa = from_bits(bits_of(x) - ((biased - 1023) << 52))  # between sqrt(1/2) and sqrt(2)
    exponent = from_bits(bits_of(ROUNDER) + biased) - (ROUNDER + 1023.0)
    s = (mantissa - 1.0) / (mantissa + 1.0)
    z = s * s
    return exponent * LN2 + s * ((2.0 + z * (2 / 3)) + z * z * ((2 / 5 + z * (2 / 7)) + z * z * (2 / 9 + z * (2 / 11))))


@equation
def power(base: float, exponent: float) -> float:
    """base**exponent for a base of zero or more; a zero base gives zero."""
    return where(base > 0.0, exp(exponent * log(max(base, TINY))), 0.0)


@equation
def sin(angle: float) -> float:
    turns = (angle * (0.5 / math.pi) + ROUNDER) - ROUNDER
    r = angle - turns * (2.0 * math.pi)
    r = max(min(r, math.pi - r), -math.pi - r)
    z = r * r
    tail = 1 / 362880 - z * (1 / 39916800 - z * (1 / 6227020800))
    return r * (1.0 - z * (1 / 6 - z * (1 / 120 - z * (1 / 5040 - z * tail))))


@equation
def cos(angle: float) -> float:
    return sin(angle + 0.5 * math.pi)


@equation
def acos(x: float) -> float:
    """Arc cosine to 3e-8 (Abramowitz and Stegun 1964, 4.4.46)."""
    a = abs(x)
    tail = 0.0308918810 + a * (-0.0170881256 + a * (0.0066700901 - a * 0.0012624911))
    series = 1.5707963050 + a * (-0.2145988016 + a * (0.0889789874 + a * (-0.0501743046 + a * tail)))
    angle = math.sqrt(1.0 - a) * series
    return where(x < 0.0, math.pi - angle, angle)


@equation
def ratios(first: float, first_divisor: float, second: float, second_divisor: float) -> tuple[float, float]:
    """Two quotients for the time of one division."""
    scale = 1.0 / (first_divisor * second_divisor)
    return first * second_divisor * scale, second * first_divisor * scale


@equation
def s_curve(x: float, offset: float, steepness: float) -> float:
    """x / (x + exp(offset - steepness x)): the shape that EPIC gives to most of its responses."""
    return x / (x + exp(offset - steepness * x))


@equation
def s_curve_through(x1: float, y1: float, x2: float, y2: float) -> tuple[float, float]:
    """The offset and steepness of the s-curve through two points."""
    first, second = log(x1 / y1 - x1), log(x2 / y2 - x2)
    steepness = (first - second) / (x2 - x1)
    return first + steepness * x1, steepness


@equation
def decayed_share(rate: float) -> float:
    """Share of a pool that a first-order rate of zero or more (1/d) removes in a day."""
    return 1.0 - remaining_share(rate)


@equation
def taken_from(pool: float, share: float) -> float:
    """A share of a pool, or all of a last trace: endless decay would end in slow subnormal numbers."""
    return min(share * (pool + TINY), pool)
