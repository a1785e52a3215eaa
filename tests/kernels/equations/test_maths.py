import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

from regional_model.kernels import lanes, maths
from regional_model.kernels.variables.declaration import LANES
from tests.kernels.equations.compiled import compiled, over


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def test_exp_matches_numpy(rng):
    seams = (np.arange(-20, 20) + 0.5) * np.log(2)
    x = np.concatenate([rng.uniform(-200, 200, 2000), rng.normal(0, 1, 2000), seams])
    assert_allclose(over(maths.exp, x), np.exp(x), rtol=1e-9)


def test_exp_saturates_instead_of_overflowing():
    assert_allclose(over(maths.exp, [-np.inf, -1e6, 1e6, np.inf]), np.exp([-200, -200, 200, 200]), rtol=1e-9)


def test_log_matches_numpy(rng):
    seams = np.sqrt(2) * 2.0 ** np.arange(-20, 20)
    x = np.concatenate([10 ** rng.uniform(-300, 300, 2000), 1 + rng.normal(0, 1e-6, 200), seams, [1.0]])
    assert_allclose(over(maths.log, x), np.log(x), rtol=1e-9)


def test_power_matches_numpy(rng):
    base, exponent = 10 ** rng.uniform(-8, 6, 2000), rng.uniform(-1, 6, 2000)
    assert_allclose(over(maths.power, base, exponent), base**exponent, rtol=1e-9)
    assert compiled(maths.power)(0.0, 0.56) == 0


@pytest.mark.parametrize(("equation", "reference"), [(maths.sin, np.sin), (maths.cos, np.cos)])
def test_sine_and_cosine_match_numpy(equation, reference, rng):
    angle = np.concatenate([rng.uniform(-30, 30, 2000), np.arange(-8, 9) * np.pi / 2])
    assert_allclose(over(equation, angle), reference(angle), rtol=0, atol=1e-9)


def test_acos_matches_numpy():
    x = np.linspace(-1, 1, 2001)
    assert_allclose(over(maths.acos, x), np.arccos(x), rtol=0, atol=3e-8)


def test_s_curve_passes_through_the_points_it_was_fitted_to(rng):
    for x1, x2, y1, y2 in rng.uniform([0.1, 6, 0.01, 0.5], [5, 100, 0.4, 0.99], (50, 4)):
        offset, steepness = compiled(maths.s_curve_through)(x1, y1, x2, y2)
        assert_allclose(over(maths.s_curve, [0, x1, x2], offset, steepness), [0, y1, y2], rtol=1e-8)


def test_s_curve_fit_recovers_the_coefficients_of_eq_3_27():
    assert compiled(maths.s_curve_through)(10.0, 0.5, 100.0, 0.95) == pytest.approx((2.374, 0.00713), rel=2e-3)


def test_decayed_share_counts_half_lives():
    assert_allclose(over(maths.decayed_share, np.log(2) * np.arange(4)), [0, 1 / 2, 3 / 4, 7 / 8], rtol=1e-9)


def test_decayed_share_never_leaves_zero_to_one():
    shares = over(maths.decayed_share, np.logspace(-20, 20, 400))
    assert shares.min() == 0
    assert shares.max() == 1


def test_a_last_trace_is_taken_whole_but_only_by_a_process_that_runs():
    assert over(maths.taken_from, [8, 1e-40, 1e-40], [0.25, 0.25, 0]).tolist() == [2, 1e-40, 0]


@pytest.mark.parametrize(("equation", "bits"), [(maths.small_product, 50.9), (maths.large_product, 62.9)])
def test_a_product_is_rounded_to_its_nearest_integer(equation, bits, rng):
    large = rng.choice([-1, 1], 2000) * 2 ** rng.uniform(-3, bits, 2000)
    x = np.concatenate([large, np.arange(-4, 4) + 0.5, np.arange(-4, 4) * 2.0**31, [2.0**32 - 0.5]])
    assert [compiled(equation)(one / 8, 8.0) for one in x] == [round(one) for one in x]


def test_both_kinds_of_product_agree_so_that_a_zones_sum_does_not_depend_on_the_tiles(rng):
    results, weights = rng.uniform(-(2**18), 2**18, 5000), 2 ** rng.uniform(20, 33, 5000)
    small, large = (over(equation, results, weights) for equation in (maths.small_product, maths.large_product))
    assert small.tolist() == large.tolist()
    assert_allclose(small, results * weights, rtol=0, atol=0.75)


@pytest.mark.parametrize(
    ("question", "comparison"),
    [(lanes.any_above, np.greater), (lanes.any_below, np.less), (lanes.any_other_than, np.not_equal)],
)
def test_a_question_about_all_lanes_gives_what_numpy_does(question, comparison):
    ask = compiled(lambda values, limit: question(values, limit))
    for lane, odd in itertools.product(range(LANES), (1.0, 2.0, 3.0, np.nan)):
        values = np.where(np.arange(LANES) == lane, odd, 2.0)
        assert ask(values, 2.0) == question(values, 2.0) == comparison(values, 2.0).any()


def test_two_ratios_match_their_divisions(rng):
    for a, b, c, d in 10 ** rng.uniform(-30, 10, (50, 4)):
        assert_allclose(compiled(maths.ratios)(a, b, c, d), [a / b, c / d], rtol=1e-14)
