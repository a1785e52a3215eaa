"""Random soils, weather and operations: no leak, no NaN, no negative pool, and no effect of neighbours or restarts."""

import os
import subprocess
import sys

import numpy as np
import pytest

from regional_model.engine.tiles import Tiles
from regional_model.errors import BudgetError
from regional_model.kernels.variables.results import RESULTS
from regional_model.kernels.variables.state import STATE, SUBSOIL_STATE
from tests.kernels.random_units import DAYS, UNITS, random_units
from tests.kernels.rig import START, days_from, make_tiles, steady, total


@pytest.mark.parametrize("seed", range(15))
def test_every_day_closes_its_budgets_and_leaves_no_pool_negative(seed):
    tiles, days = Tiles(*random_units(seed)), days_from(START, DAYS)
    lowest = np.array([result.low for result in RESULTS])
    pools = [(v, tiles.records[v.name]) for v in STATE] + [(v, tiles.columns[v.name]) for v in SUBSOIL_STATE]
    is_strip = tiles.get(tiles.records["strip_width"]) > 0  # whose losses may be negative
    flowed = np.zeros(len(RESULTS))
    for day in range(DAYS):
        results = tiles.simulate(days[day : day + 1])  # raises on a leak or a NaN
        assert [RESULTS[i].name for i in np.flatnonzero((results < lowest)[~is_strip].any(axis=0))] == [], day
        assert [v.name for v, values in pools if not (values >= v.low).all()] == [], day
        flowed += np.abs(results).sum(axis=0)
    assert tiles.worst_residuals.max() < 1e-9
    # A crop on waterlogged soil is too rare to come up with every seed; test_farming has one.
    assert {RESULTS[i].name for i in np.flatnonzero(flowed == 0)} <= {"aeration_stress"}, "must exercise each process"


@pytest.mark.parametrize("seed", range(5))
def test_a_unit_gives_the_same_bits_alone_and_among_others(seed):
    site, subsoil, drivers, name = random_units(seed, neighbours=False)
    days, together = days_from(START, DAYS), Tiles(site, subsoil, drivers, name)
    results, state = together.simulate(days), together.checkpoint()
    for unit in range(UNITS):
        alone = Tiles(*({key: values[[unit]] for key, values in t.items()} for t in (site, subsoil)), drivers, name)
        np.testing.assert_array_equal(alone.simulate(days)[0], results[unit])
        np.testing.assert_equal(alone.checkpoint(), {name: values[[unit]] for name, values in state.items()})


@pytest.mark.parametrize("seed", range(5))
def test_restarting_every_few_days_changes_no_bit(seed):
    arguments, days = random_units(seed), days_from(START, DAYS)
    whole, checkpoint = Tiles(*arguments), None
    for first in range(0, DAYS, 7):
        restarted = Tiles(*arguments)
        if checkpoint is not None:
            restarted.restore(checkpoint)
        np.testing.assert_array_equal(
            restarted.simulate(days[first : first + 7]), whole.simulate(days[first : first + 7])
        )
        checkpoint = restarted.checkpoint()
    np.testing.assert_equal(checkpoint, whole.checkpoint())


@pytest.mark.long
def test_no_index_leaves_its_array():
    program = (
        "from tests.kernels.test_properties import *\n"
        "for seed in range(5): Tiles(*random_units(seed)).simulate(days_from(START, DAYS))\n"
        "try: Tiles(*random_units(0)).simulate(days_from(START, DAYS + 1))\n"
        "except IndexError: print('the check is on')"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], env=os.environ | {"NUMBA_BOUNDSCHECK": "1"}, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (0, "the check is on\n"), done.stderr


@pytest.mark.parametrize(("pool", "budget"), [("water", "water"), ("stable_n", "nitrogen"), ("humus_p", "phosphorus")])
def test_a_leak_stops_the_run_and_names_unit_period_and_budget(pool, budget):
    tiles = make_tiles(steady(10, rain=2))
    tiles.storages()
    tiles.records[pool][:, 5] -= 1e-6
    with pytest.raises(BudgetError, match=f"unit 0, 2001-01-01 to 2001-01-10: the {budget} budget is off by 1e-06"):
        total(tiles)


def test_a_nan_stops_the_run():
    with pytest.raises(BudgetError, match="precipitation is nan"):
        total(make_tiles(steady(3, rain=[1, np.nan, 1])))
