import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from regional_model.kernels.crop import development, growth, roots, senescence, species, transpiration
from regional_model.kernels.field import harvest
from tests.kernels.equations.compiled import compiled, over


def test_growth_is_the_light_that_the_leaves_absorb_layer_by_layer():
    # 20 MJ/m2 hold 10 of active radiation, and 30 kg/ha per MJ/m2 make 0.3 t/ha of them.
    absorbed, _ = quad(lambda above: 0.65 * np.exp(-0.65 * above), 0, 2.5)
    assert over(growth.potential_growth, 20, [0, 2.5, 50], 30) == approx([0, 0.3 * absorbed, 0.3])


def test_dry_air_lowers_radiation_use_but_never_to_nothing():
    moist, mild, dry, desert = over(growth.dry_air_radiation_use, 30, 8, [0.2, 1, 2, 9])
    assert (moist, mild, dry) == approx((30, 30, 22))
    assert 0 < desert < 10


@pytest.mark.parametrize(("at_330", "response"), [(30, 1.3), (39, 1.12), (10, 1.1)])
def test_radiation_use_passes_through_its_values_at_330_and_660_ppm(at_330, response):
    assert over(species.radiation_use_at, [330, 660], at_330, response) == approx([at_330, at_330 * response])


def test_temperature_stress_is_symmetric_about_the_optimum():
    # A third of the way from the base is 30 degrees of arc.
    assert over(growth.temperature_factor, [0, 6, 12, 24, 36, 45], 20, 6, 24) == approx(
        [0, 0, 0.5, 1, 0.5, 0], abs=1e-8
    )


def test_nothing_grows_in_air_below_the_base_or_as_far_above_the_optimum():
    assert over(growth.temperature_factor, [24, 24, 33, 42], [5, 24, 33, 42], 6, 24) == approx(
        [0, 1, 0.5**0.5, 0], abs=1e-9
    )


def test_aeration_stress_sets_in_gradually_above_the_critical_saturation():
    """Halfway, by hand: 1 - 50 / (50 + e)."""
    assert over(growth.aeration_factor, [0.5, 0.85, 0.925, 1], 0.85) == approx([1, 1, 0.0516, 0], abs=1e-3)
    assert compiled(growth.aeration_factor)(0.86, 0.85) > 0.9


def test_nutrient_stress_runs_from_half_the_optimum_to_the_optimum():
    assert over(growth.nutrition_factor, [0, 50, 100, 140], 100) == approx([0, 0, 1, 1], abs=1e-8)
    assert np.all(np.diff(over(growth.nutrition_factor, np.linspace(50, 100, 20), 100)) > 0)
    assert compiled(growth.nutrition_factor)(0.0, 0.0) == approx(1)


@pytest.mark.parametrize("contents", [(0.055, 0.023, 0.0135), (0.0062, 0.0026, 0.002), (0.02, 0.02, 0.02)])
def test_optimal_content_passes_through_the_three_tabled_contents(contents):
    found = over(growth.optimal_content, [0, 0.5, 1, 1.4], *compiled(species.dilution_curve)(*contents))
    assert found / 1000 == approx([*contents, contents[-1]])


@pytest.mark.parametrize(("allowed", "expected"), [(1.0, 4.0), (0.5, 2.0), (0.0, 0.0)])
def test_a_seasons_leaves_are_the_share_that_stress_allows(allowed, expected):
    leaf_area = 0.0
    for _ in range(80):
        leaf_area += compiled(development.leaf_growth)(leaf_area, 5.0, 0.01, allowed)
    assert leaf_area == approx(expected, abs=0.005)


def test_leaves_stop_at_their_greatest_area():
    assert over(development.leaf_growth, [5, 6], 5, 0.1, 1).tolist() == [0, 0]


def test_leaves_die_between_the_decline_and_maturity():
    assert over(development.leaves_left, [0.3, 0.6, 0.9, 1, 1.2], 0.6, 0.5) == approx([1, 1, 0.5, 0, 0])


def test_a_stand_closes_at_its_age_and_stays_closed():
    planted, closed, old = over(development.stand_maturity, [0, 15, 80], 15)
    assert 0 < planted < 0.1
    assert closed == old == 1


@pytest.mark.parametrize(("latitude", "midwinter"), [(50.0, 1), (-35.0, 183)])
def test_days_are_counted_from_each_hemispheres_midwinter(latitude, midwinter):
    counts = [compiled(development.days_since_midwinter)(day, latitude) for day in range(1, 366)]
    assert np.roll(counts, 1 - midwinter).tolist() == list(range(365))


def test_winter_takes_most_from_young_plants_by_the_worse_of_two_causes():
    losses = over(senescence.winter_loss, [0, 0, 0.5, 1, 1.2], [0.1, 0.4, 0.1, 0.1, 0.1], 0.2)
    assert losses == approx([0.1, 0.2, 0.05, 0, 0])


def test_short_days_harm_only_below_the_dormancy_threshold():
    assert over(senescence.short_day_factor, [12, 9, 0, 12], [9, 9, 9, 0]) == approx([0, 0, 0.35, 0])


def test_a_year_at_ten_degrees_turns_over_the_given_rate():
    cold, usual, warm = 365 * over(senescence.turnover_share, 3, [-10, 10, 20])
    assert usual == approx(3)
    assert 0 < cold < usual < warm


@pytest.mark.parametrize("shape", [0.5, 4.0, 10.0])
def test_uptake_is_the_integral_of_an_exponential_root_profile(shape):
    def roots_above(depth):
        return quad(lambda z: np.exp(-shape * z), 0, depth)[0]

    found = over(roots.uptake_above, [0, 0.1, 0.5, 1, 3], shape, 1 / (shape * roots_above(1)))
    assert found == approx([0, roots_above(0.1) / roots_above(1), roots_above(0.5) / roots_above(1), 1, 1])


def test_compensation_passes_the_shortfall_of_upper_layers_down():
    # Of 5 mm this layer owes 1; those above owed 3 and gave 1.
    assert over(transpiration.layer_demand, 5, 0.8, 0.6, [0, 0.5, 1], 1) == approx([1, 2, 3])


def test_uptake_falls_below_the_threshold():
    factors = over(transpiration.dryness_factor, [-0.6, 0, 0.2, 1])
    assert factors == approx([1, 1, 0.3679, 0.0067], abs=1e-4)


def test_roots_stop_in_frost_and_work_fully_midway_to_the_optimum():
    assert over(transpiration.cold_root_factor, [-0.25, 0, 0.25, 1, 2.5]) == approx([0, 0, 0.5, 1, 1])


def test_grain_fills_in_the_second_half_of_the_season():
    assert over(harvest.actual_harvest_index, 0.5, 0.2, [0, 0.5, 0.95], 1) / 0.5 == approx([0, 0.1, 0.95], abs=0.005)


def test_drought_lowers_the_harvest_index_to_its_floor():
    assert over(harvest.actual_harvest_index, 0.5, 0.2, 1, [0, 1]) == approx([0.2, 0.5], rel=0.035)


def test_a_crop_cut_whole_need_not_be_ripe():
    assert compiled(harvest.actual_harvest_index)(0.95, 0.95, 0.4, 1.0) == approx(0.95)


def test_yield_takes_its_nutrients_but_leaves_some_in_the_straw():
    # 10 t of shoot hold 140 kg of nitrogen, and 5 t of grain at 2.1 % hold 105.
    usual, greedy = over(harvest.yield_share_of_nutrient, 0.5, [0.021, 0.08], 0.014)
    assert usual == approx(105 / 140)
    assert usual < greedy < 1


@pytest.mark.parametrize(("at_330", "response"), [(30, 1.3), (14, 1.1)])
def test_radiation_use_does_not_fall_beyond_660_ppm(at_330, response):
    use = over(species.radiation_use_at, [660, 800, 1000, 1200], at_330, response)
    assert sorted(use) == list(use)
