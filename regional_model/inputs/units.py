"""Units as users write them, in CF's or in plain form: kg m-2 s-1, W/m2, °C, %, 0.1 mm."""

import re
from functools import cache
from typing import Any

NITROGEN_IN_NITRATE = 14.007 / 62.004  # g N in a g of NO3

_SCALED = re.compile(r"(\d*\.?\d+(?:e-?\d+)?)\s+(?![/*])(\S.*)")
_WHOLE_UNITS = {
    r"(deg(rees?)?[ _]?|°)?(c|celsius)": "degC",
    r"(deg(rees?)?[ _]?|°)?(f|fahrenheit)": "degF",
    r"(deg(rees?)?[ _]?|°)?(k|kelvin)": "kelvin",
    r"1|-|\(?0 ?- ?1\)?": "dimensionless",
    r"per ?cent": "percent",
    r"m of water( equivalent)?": "m",
}
_PARTS = {r"(?<=[A-Za-z])\^?(-?\d)": r"**\1", r"(?<=\w)[·.](?=[A-Za-z])": " ", "%": "percent"}


@cache
def quantity(unit: str) -> Any:
    """One of `unit`, as pint's quantity. A ValueError if it is not understood."""
    scaled = _SCALED.fullmatch(text := unit.strip())
    factor, text = (float(scaled[1]), _for_pint(scaled[2])) if scaled else (1.0, _for_pint(text))
    if not factor or re.search(r"\d\d|\d\W*(\*\*|\^)", text):  # pint would work out any tower of powers
        raise ValueError(unit)
    try:
        return _registry().Quantity(factor, text)
    except Exception:  # pint's parser lets errors of many kinds through
        raise ValueError(unit) from None


def convert(values: Any, unit: str, target: str) -> Any:
    """A number or an array in `unit`, in `target`. A ValueError if there is no such conversion."""
    given, wanted = quantity(unit), quantity(target)
    try:
        return _registry().Quantity(values * given.magnitude, given.units).m_as(wanted.units) / wanted.magnitude
    except TypeError:  # pint's error for two dimensions
        raise ValueError(unit) from None


def _for_pint(unit: str) -> str:
    for pattern, spelling in _WHOLE_UNITS.items():
        if re.fullmatch(pattern, unit, re.IGNORECASE):
            return spelling
    for pattern, spelling in _PARTS.items():
        unit = re.sub(pattern, spelling, unit)
    return unit


@cache
def _registry() -> Any:
    import pint  # slow to load, and most files state no unit but ours

    registry: Any = pint.UnitRegistry()
    registry.define("fraction = 1")
    registry.define("tenths = 0.1")
    return registry
