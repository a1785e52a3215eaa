"""The keys `unit` and `units` take the spellings that the weather takes."""

from pathlib import Path

import pytest

from regional_model.errors import InputError
from regional_model.inputs.scales import scale_factor
from regional_model.inputs.sources import Sources

SOURCES = Sources(Path("region.toml"))


@pytest.mark.parametrize(
    ("unit", "target", "factor"),
    [
        ("W/m2", "W/m^2", 1),
        ("l s-1", "m3/s", 0.001),
        ("0.1 mm", "mm", 0.1),
        ("°C", "degC", 1),
        ("fraction", "%", 100),
        ("tenths", "1", 0.1),
        ("1 / h", "1/d", 24),
    ],
)
def test_a_unit_gives_its_factor(unit, target, factor):
    assert scale_factor(unit, target, "units.x", SOURCES) == pytest.approx(factor)


@pytest.mark.parametrize(
    ("unit", "target", "message"),
    [
        ("K", "degC", "has another zero than degC"),
        ("degF", "degC", "has another zero than degC"),
        ("kg", "mm", "is no unit that converts to mm"),
        ("0 mm", "mm", "is no unit"),
        ("m**9**9**9", "mm", "is no unit"),
        ("mg N/l", "mg/l", "is no unit"),
    ],
)
def test_a_unit_that_no_factor_converts_is_refused(unit, target, message):
    with pytest.raises(InputError, match=f"region.toml: units.x: .* {message}"):
        scale_factor(unit, target, "units.x", SOURCES)
