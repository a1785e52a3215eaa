"""The factors that bring a map's or a column's stated unit to ours."""

from regional_model.inputs.sources import Sources
from regional_model.inputs.units import convert


def scale_factor(unit: str, target: str, key: str, sources: Sources) -> float:
    """What a value in `unit` is multiplied by to be in `target`."""
    if unit == target:
        return 1.0
    try:
        zero, factor = (float(convert(value, unit, target)) for value in (0.0, 1.0))
    except ValueError:
        raise sources.error(key, f"{unit!r} is no unit that converts to {target}") from None
    if zero:
        raise sources.error(key, f"{unit!r} has another zero than {target}; convert the values to {target}")
    return factor
