import numpy as np
import pytest
from pytest import approx
from scipy.special import erfc

from regional_model.kernels.vadose import column
from tests.kernels.equations.compiled import compiled, over

FLOW, WATER_CONTENT = 2.0, 0.2  # mm/d and m3/m3, so that nitrate sinks 1 cm a day


def carry(concentration, inflowing, thickness, dispersivity, days):
    """Steady flow through equal stirred layers, with the dispersive flux between them."""
    water, concentration = 1000 * thickness * WATER_CONTENT, concentration.copy()
    for _ in range(days):
        steps = np.diff(concentration, prepend=inflowing)
        flux = over(column.dispersive_flux, FLOW, water / 4, 0.5 - dispersivity / thickness, steps[:-1], steps[1:])
        concentration -= (FLOW * steps + np.diff(flux, prepend=0, append=0)) / water
    return concentration


def test_hillslope_rate_is_darcys_outflow_over_the_water_in_a_wedge():
    conductivity, pores, slope, length, depth_at_foot = 5e-5, 0.075, 0.1, 120.0, 0.8
    outflow = conductivity * slope * depth_at_foot * 86400
    stored = pores * depth_at_foot * length / 2
    assert compiled(column.hillslope_rate)(conductivity, pores, slope, length) == approx(outflow / stored)


@pytest.mark.parametrize(("thickness", "dispersivity"), [(0.25, 0.5), (0.5, 0.15), (0.5, 0.5), (1.0, 0.3)])
def test_a_front_spreads_by_the_dispersivity_whatever_the_layering(thickness, dispersivity):
    """Against the exact solution of the advection-dispersion equation, after 8 m of travel."""
    depth = np.arange(thickness / 2, 30, thickness)
    found = carry(np.where(depth < 8, 1.0, 0.0), 1.0, thickness, dispersivity, days=800)
    assert found == approx(0.5 * erfc((depth - 16) / (2 * np.sqrt(dispersivity * 8))), abs=0.05)
    steps, faces = -np.diff(found), depth[:-1] + thickness / 2
    assert np.average(faces, weights=steps) == approx(16, abs=0.01)
    # The guard against new peaks leaves a little extra spread; uncorrected, the coarse layers would add two thirds.
    assert np.average((faces - 16) ** 2, weights=steps) == approx(2 * dispersivity * 8, rel=0.1)


def test_sharpening_makes_no_new_peak_and_no_negative_concentration():
    start = np.random.default_rng(3).choice([0.0, 1.0], 30)
    found = carry(start, 0.0, thickness=2.0, dispersivity=0.0, days=300)
    assert found.min() >= 0
    assert found.max() <= 1


def test_nothing_disperses_without_flow_and_a_flood_exchanges_only_part_of_a_layer():
    still, flood = over(column.dispersive_flux, [0, 1000], 40 * column.MOST_EXCHANGED, -3, 0, -1)
    assert still == 0
    assert 0 < flood <= 40 / 2
