"""Sorption at equilibrium, given as the depth of water that would hold as much."""

from regional_model.kernels.compile import equation
from regional_model.kernels.maths import TINY, log, remaining_share, where

MG_PER_LITRE = 0.1  # in 1 g/ha over 1 mm


@equation
def _log_term(x: float) -> float:
    """(1 + x) ln(1 + x) from 0 to 1, to 3e-5, which saves a logarithm in every layer."""
    square = x * x
    return x * ((1.0000293 + 0.4990604 * x) + square * ((0.0603856 * x - 0.1594040) - 0.0137993 * square))


@equation
def sorbed_per_dissolved(log_linear: float, total: float, exponent: float) -> float:
    """By Freundlich's isotherm, for `total` g/ha in each mm of water. The ratio is e^`log_linear` at 1 mg/l.

    With y the ratio's logarithm, the isotherm is y = offset + (1 - n) ln(1 + e^y). That is nearly two straight lines,
    and one step of Newton's method from them comes within 0.02 % for n = 0.9, and 1 % for n = 0.6. With the greater
    phase as 1 and the lesser as x, the step is (1 - n) (1 + x) ln(1 + x) / (dissolved + n sorbed).
    """
    bend = 1.0 - exponent
    offset = log_linear - bend * log(MG_PER_LITRE * total + TINY)
    guess = where(offset > 0.0, offset * (1.0 / exponent), offset)
    lesser = remaining_share(abs(guess))
    sorbed, dissolved = where(guess > 0.0, 1.0, lesser), where(guess > 0.0, lesser, 1.0)
    miss, slope = bend * _log_term(lesser), dissolved + exponent * sorbed
    even, odd = 12.0 * slope * slope + miss * miss, 6.0 * slope * miss  # Padé's form of e^(miss / slope)
    return sorbed * (even + odd) / (dissolved * (even - odd))


@equation
def freundlich_sorption(mass: float, water: float, linear: float, exponent: float) -> float:
    """mm, where `mass` g/ha meet `water` mm and a soil whose sorption is `linear` mm at 1 mg/l."""
    per_water = 1.0 / water
    return water * sorbed_per_dissolved(log(linear * per_water + TINY), mass * per_water, exponent)
