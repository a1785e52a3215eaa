import numpy as np
import pytest
from pytest import approx

from regional_model.kernels.field import tillage
from regional_model.kernels.soil import acidity, organic_matter, structure, temperature
from tests.kernels.equations.compiled import compiled, over


@pytest.mark.parametrize("wet_share", [0.0, 0.3, 0.65])
def test_wet_and_dry_days_average_to_the_mean_air_temperature(wet_share):
    wet, dry = (compiled(temperature.bare_surface_temperature)(4.0, 14.0, rain, wet_share) for rain in (True, False))
    assert wet == approx(5)
    assert wet_share * wet + (1 - wet_share) * dry == approx(9)


def test_a_dry_day_in_an_always_wet_month_stays_plausible():
    assert 9 < compiled(temperature.bare_surface_temperature)(4.0, 14.0, False, 1.0) <= 24


def test_cover_in_tonnes_and_snow_in_mm_shelter_the_surface():
    """Eq. 3-79 by hand: 1000 / (1000 + 1691) under 1 t/ha, and 5 / (5 + 3.335) under 5 mm."""
    assert over(temperature.shelter, [0, 1, 0, 1], [0, 0, 5, 5]) == approx([0, 0.372, 0.6, 0.6], abs=1e-3)


def test_shelter_is_capped():
    caps = [temperature.MOST_PLANT_SHELTER, temperature.MOST_SNOW_SHELTER]
    assert over(temperature.shelter, [30, 0], [0, 300]) == approx(caps)


def test_damping_depth_grows_with_density():
    """Eq. 3-72 by hand: 1 + 3.5 / (1.4 + 0.2587) m at 1.4 t/m3."""
    assert over(temperature.max_damping_depth, [0, 1.4, 4]) == approx([1000, 3110, 3500], abs=1)


def test_damping_depth_runs_from_half_a_metre_when_dry_to_its_greatest():
    # At a wetness of 1/3 the exponent is 1/4, and 8000 mm are 16 times the least.
    assert over(temperature.damping_depth, 8000, [0, 1 / 3, 1]) == approx([500, 4000, 8000])


def test_depth_factor_is_near_one_at_the_damping_depth():
    assert over(temperature.depth_factor, [0, 1]) == approx([0, 0.95], abs=1e-3)


def test_microbes_stop_in_frost_and_speed_up_with_warmth():
    """RothC's factor is 1 at Rothamsted's 9.25 degC, 2.83 at 20 and 4.8 at 30."""
    frozen, usual, warm, hot, hotter = over(organic_matter.microbial_warmth, [-20, 9.25, 20, 30, 40])
    assert (warm / usual, hot / usual) == approx((2.83, 4.8), rel=0.01)
    assert (frozen, hotter) == approx((0, 1), abs=0.005)


@pytest.mark.parametrize(
    ("c_n", "c_p", "expected"), [(10, 100, 1), (25, 200, 1), (50, 100, 0.5), (10, 400, 0.5), (75, 400, 0.25)]
)
def test_decay_halves_with_each_further_25_of_c_n_or_200_of_c_p(c_n, c_p, expected):
    carbon = 580  # kg in a tonne of residue
    scarcity = compiled(organic_matter.scarcity)(1000.0, carbon / c_n, carbon / c_p)
    assert compiled(organic_matter.nutrient_factor)(scarcity) == approx(expected, abs=1e-3)


def test_an_empty_layer_has_a_finite_nutrient_factor():
    assert over(organic_matter.nutrient_factor, over(organic_matter.scarcity, [0, 1000], 0, 0)) == approx([1, 0])


def test_microbial_p_to_c_runs_from_one_to_two_per_cent():
    assert over(organic_matter.microbial_p, [0, 5, 10, 80]) / 0.16 == approx([0.01, 0.015, 0.02, 0.02])


def test_active_humus_falls_from_half_to_a_tenth_with_a_half_life_of_25_years():
    assert over(organic_matter.active_humus_share, [0, 25, 50, 1000]) == approx([0.5, 0.3, 0.2, 0.1], abs=1e-3)


def test_settling_follows_its_s_curve():
    assert over(structure.settled_share, [0, 5, 100], 1) == approx([0, 0.1, 0.95], abs=1e-3)


def test_pure_sand_and_shallow_soil_settle_faster():
    loam, sand, deeper = over(structure.settling_ease, [100, 100, 250], [0, 100, 0])
    assert sand / loam == approx(2.94, abs=0.01)
    assert deeper < loam


@pytest.mark.parametrize(("sand", "hindering", "stopping"), [(0.0, 1.15, 1.5), (100.0, 1.595, 2.0)])
def test_roots_grow_freely_up_to_one_density_and_at_a_fifth_at_another(sand, hindering, stopping):
    curve = compiled(structure.strength_curve)(sand, 1.15)
    factors = over(structure.strength_factor, [0.8, hindering, stopping, 2.65], *curve)
    assert factors == approx([1, 0.99, 0.2, 0.1], abs=1e-3)


def test_base_saturation_is_bounded():
    assert over(acidity.base_saturation, [3, 5.25, 7, 8.5]) == approx([0, 50, 100, 100])


def test_aluminium_harms_only_sensitive_plants_in_acid_soil():
    """By hand at pH 4.2 and 1 % of carbon: 70.9 % of aluminium, against the 10, 50 and 90 % that are tolerated."""
    assert over(acidity.aluminium_factor, 4.2, 1, [1, 3, 5]) == approx([0.323, 0.582, 1], abs=1e-3)
    assert over(acidity.aluminium_factor, [5.6, 8], 0, 1).tolist() == [1, 1]


def test_nitrifiers_want_neutral_soil_and_never_run_backwards():
    factors = over(acidity.nitrification_ph_factor, [3.5, 6, 7.2, 8, 9.5])
    assert factors == approx([0, 0.573, 1, 0.575, 0])


@pytest.mark.parametrize("slope", [0.0, 0.02, 0.08, 0.3])
def test_dike_storage_is_the_volume_of_the_pond_in_a_furrow(slope):
    dike, spacing, ridge, row_width = 120.0, 1500.0, 200.0, 750.0
    along, across = np.meshgrid(np.linspace(0, spacing, 1501), np.linspace(0, row_width / 2, 501))
    ground = slope * along + ridge * across / (row_width / 2)
    pond = np.maximum(dike - ground, 0).mean()
    assert compiled(tillage.dike_storage)(dike, spacing, ridge, slope) == approx(pond, rel=0.01)
