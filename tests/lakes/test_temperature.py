import numpy as np
import pytest
from pytest import approx

from regional_model.inputs.lake_shapes import Shape
from regional_model.waters.lakes import temperature


@pytest.mark.parametrize(
    ("kind", "deep"), [("natural", [4.082, 7.987, 9.208, 5.231]), ("reservoir", [4.153, 11.392, 13.655, 6.282])]
)
def test_daily_temperatures_are_those_of_the_authors_program(kind, deep):
    """The expected values are from okplm (INRAE and OFB), on the same synthetic weather."""
    day, shape = np.arange(1461), Shape(*np.array([[0, 40], [0, 2e6], [0, 3e7]]))
    winter = np.cos(2 * np.pi * day / 365.25)
    found = temperature.daily_temperatures(
        10 - 9 * winter + 3 * np.sin(day / 3), 150 - 100 * winter, shape, 45, 600, kind
    )
    assert np.array(found)[:, [400, 500, 580, 690]] == approx(
        np.array([[5.068, 18.685, 20.457, 7.238], deep]), abs=1e-3
    )


def test_the_usual_year_has_its_mean_and_its_summer_in_either_hemisphere(run_lake):
    assert temperature.mean_temperature(46.5, 214, 221.6) == approx(44 - 23.99 - 1.46 - 7.14, abs=0.02)
    north, south = (run_lake({"latitude": latitude}).sel(time="2001") for latitude in (46.5, -46.5))
    assert north.surface_temperature.mean() == approx(11.41, abs=0.05)
    assert (north.surface_temperature.idxmax().dt.month, south.surface_temperature.idxmax().dt.month) == (6, 12)
    assert (north.surface_temperature - north.deep_temperature).sel(time="2001-07").min() > 4


def test_a_stream_is_halfway_between_its_limits_at_mohsenis_inflection():
    assert temperature.stream_temperature(np.array([-60, 8.21, 80]), 1000) == approx([3.512, 12.186, 20.86], abs=1e-3)
