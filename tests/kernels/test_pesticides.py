"""A substance in one unit against exact solutions, and in random units against its budget."""

import datetime

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import brentq

from regional_model.config.pesticides import Application, Substance
from regional_model.engine.tiles import Tiles, by_substance
from regional_model.farming.spraying import Spray
from regional_model.kernels.pesticide import drains, exposure, sorption
from regional_model.kernels.variables.parameters import PARAMETERS
from regional_model.kernels.variables.pesticides import PESTICIDE_RESULTS
from regional_model.kernels.variables.results import RESULTS
from tests.kernels.equations.compiled import over
from tests.kernels.random_units import DAYS, UNITS, random_units
from tests.kernels.rig import LOAM, START, THICKNESS, calendar, days_from, make_tiles, steady

NAMES = [result.name for result in PESTICIDE_RESULTS]
EVEN = {"pesticide_q10": 1, "walker_exponent": 0, "biological_mixing": 0, "longest_delay": 0}
FLAT = EVEN | {"slope": 0, "curve_number": 30, "use": "fallow"}
GRASS = EVEN | {"use": "grassland"}


def spray(day=0, substance="a", dose=1000, **keys):
    application = Application(substance=substance, dose=dose, **{"drift": 0} | keys)
    return Spray.of(application, START + datetime.timedelta(day))._replace(waits=True)


def follow(tiles, sprays=None, **substances):
    """Each substance's results by day."""
    tiles.treat({name: Substance(**keys) for name, keys in substances.items()}, [sprays or [spray()]], np.zeros(1, int))
    days = days_from(START, tiles.drivers.weather.shape[1])
    found = np.array([by_substance(tiles.simulate(days[day : day + 1]))[0] for day in range(len(days))])
    frames = [pd.DataFrame(found[:, index], columns=NAMES) for index in range(len(substances))]
    return frames if len(frames) > 1 else frames[0]


def mean_day(flux):
    return np.average(np.arange(len(flux)), weights=flux)


def test_a_parent_and_its_metabolite_follow_batemans_solution():
    parent, product = follow(
        make_tiles(steady(200), **FLAT),
        a={"soil_half_life": 20, "molar_mass": 200, "metabolites": {"b": 0.5}},
        b={"soil_half_life": 50, "molar_mass": 150},
    )
    days, first, second = np.arange(1, 201), np.log(2) / 20, np.log(2) / 50
    assert parent.soil_pesticide.values == approx(1000 * np.exp(-first * days), rel=1e-6)
    formed = 375 * first / (second - first) * (np.exp(-first * days) - np.exp(-second * days))
    assert product.soil_pesticide.values == approx(formed, rel=0.01)


def test_decay_follows_the_factors_of_focus():
    pace = over(exposure.decay_pace, [20, 10, 20, 20, -1], np.log([1, 1, 0.5, 1.3, 1]), np.log(2.58), 0.7)
    assert pace == approx([1, 1 / 2.58, 0.5**0.7, 1, 0])
    assert over(exposure.depth_factor, [1, 0, 0, 0], [1, 1, 0, 0], [1, 1, 1, 0]) == approx([1, 0.5, 0.3, 0])


@pytest.mark.parametrize(("exponent", "tolerance"), [(0.9, 2e-4), (1.1, 2e-4), (0.6, 0.01), (1.3, 0.01)])
def test_the_isotherm_is_solved(exponent, tolerance):
    """In 30 mm of water, with soil that holds as much as 1 to 10,000 mm at 1 mg/l."""
    for linear in (1, 30, 1e4):
        concentrations = np.geomspace(1e-7, 100, 60)
        sorbed = linear * concentrations**exponent
        found = over(sorption.freundlich_sorption, 10 * (30 * concentrations + sorbed), 30, linear, exponent)
        assert found == approx(sorbed / concentrations, rel=tolerance)


@pytest.mark.parametrize("exponent", [0.6, 0.9, 1.3])
def test_the_isotherm_bears_clean_soil_and_soil_that_holds_nothing(exponent):
    clean, bare, both = over(sorption.freundlich_sorption, [0, 1000, 0], 30, [100, 0, 0], exponent)
    assert 0 <= clean < np.inf and 0 <= both < np.inf
    assert 0 <= bare < 1e-20


def test_a_smaller_dose_leaches_less_than_its_share_under_a_freundlich_isotherm():
    def leached(dose, exponent):
        tiles = make_tiles(steady(400, rain=5), **FLAT)
        return follow(tiles, [spray(dose=dose)], a={"koc": 100, "freundlich": exponent}).pesticide_leached.sum() / dose

    assert leached(10, 1) == approx(leached(1000, 1))
    assert leached(10, 0.8) < 0.5 * leached(1000, 0.8) < 0.5 * leached(1000, 1)


@pytest.mark.parametrize("koc", [0, 150])
def test_a_pulse_takes_its_retarded_travel_time_through_soil_and_subsoil(koc):
    """The mean is all that holds it, as a depth of water, over the flow."""
    tiles = make_tiles(steady(2400, rain=5), **FLAT, mobile_pore_share=1, humus_rate=0, subsoil_carbon=0.1, layers=8)
    found = follow(tiles, [spray(60)], a={"koc": koc})
    in_soil = (THICKNESS * (0.47 + 1.4 * koc * LOAM["organic_carbon"] / 100)).sum()
    below = 4000 * (0.1 + 1.8 * koc * 0.001)
    assert found.pesticide_to_groundwater.sum() == approx(1000, rel=1e-3)
    assert mean_day(found.pesticide_leached) - 60 == approx(in_soil / 5, rel=0.04)
    assert mean_day(found.pesticide_to_groundwater) - mean_day(found.pesticide_leached) == approx(below / 5, rel=0.04)
    assert found.leachate_above_limit[[59, 200, 1499]].tolist() == [0, 1, 0]


def test_the_subsoil_degrades_by_its_own_half_life():
    tiles = make_tiles(steady(500, rain=np.where(np.arange(500) < 200, 5, 0)), **FLAT, layers=20)
    stored = follow(tiles, a={"subsoil_half_life": 100}).vadose_pesticide
    assert stored[450] == approx(stored[350] / 2, rel=1e-3)


def test_a_spray_is_shared_by_drift_and_beers_law_and_then_by_competing_losses():
    tiles = make_tiles(steady(120, tmin=15, tmax=15, radiation=18), **GRASS, drift_to_water=0.1)
    properties = {"foliar_half_life": 5, "penetration": 0.1, "instant_loss": 0.2, "uptake": 0}
    day = follow(tiles, [spray(119, drift=0.05, extinction=0.4)], a=properties).iloc[-1]
    leaf_area = tiles.get(tiles.records["leaf_area"])[0]
    caught, rate = 950 * (1 - np.exp(-0.4 * leaf_area)), np.log(2) / 5 + 0.1
    assert leaf_area > 1
    assert (day.pesticide_drift, day.pesticide_in_drift, day.soil_pesticide) == approx((45, 5, 950 - caught))
    assert day.foliar_pesticide == approx(0.8 * caught * np.exp(-rate))
    assert day.pesticide_uptake == approx(caught * (0.2 + 0.8 * (1 - np.exp(-rate)) * 0.1 / rate))


def test_rain_washes_the_leaves_and_mowing_takes_the_rest_away():
    weather = steady(125, rain=20.0 * (np.arange(125) == 121), tmin=15, tmax=15, radiation=18)
    tiles = make_tiles(weather, calendar(("2001-05-04", "mow", {"amount": 100})), **GRASS)
    found = follow(tiles, [spray(120, interception=1)], a={"foliar_half_life": 1e9, "wash_off": 0.05, "uptake": 0})
    assert found.foliar_pesticide[121] == approx(1000 / np.e, rel=0.01)
    assert found.pesticide_uptake[123] > 0.7 * found.foliar_pesticide[122]


@pytest.mark.parametrize("straw_removed", [0, 0.6])
def test_a_harvest_takes_the_deposit_only_with_the_straw(straw_removed):
    steps = ("2001-04-10", "sow", {"with": "grain_maize"}), ("2001-09-08", "harvest", {"straw_removed": straw_removed})
    tiles = make_tiles(steady(255, tmin=13, tmax=13, radiation=18), calendar(*steps), **FLAT)
    found = follow(tiles, [spray(245, interception=1)], a={"foliar_half_life": 1e9, "uptake": 0})
    assert found.foliar_pesticide.max() == approx(1000, rel=0.02)
    assert found.foliar_pesticide.iloc[-1] == 0
    assert found.pesticide_uptake.sum() == approx(straw_removed * found.foliar_pesticide.iloc[249], abs=1)


def test_leaves_lose_vapour_at_the_rate_worked_by_hand():
    """0.01 Pa of 250 g/mol are 1.008 mg/m3. Behind 1,000 s/m of still air, 1 kg/ha loses 0.871 of itself a day."""
    tiles = make_tiles(steady(120, tmin=25, tmax=25, radiation=18, wind=40), **GRASS, boundary_layer=5)
    keys = {"vapour_pressure": 0.01, "molar_mass": 250, "air_diffusivity": 5e-6, "foliar_half_life": 1e9}
    day = follow(tiles, [spray(119, interception=1)], a=keys).iloc[-1]
    assert day.pesticide_volatilised == approx(1000 * (1 - np.exp(-0.871)), rel=0.01)


def test_spraying_waits_for_a_dry_day_and_for_the_plough_which_buries_what_came_before():
    weather = steady(40, rain=5.0 * (np.arange(40) < 3))
    tiles = make_tiles(weather, calendar(("2001-01-20", "till", {"with": "plough"})), **FLAT | {"longest_delay": 21})
    found = follow(tiles, [spray(1), spray(19, dose=1)], a={"koc": 1e6})
    assert np.flatnonzero(found.pesticide_applied).tolist() == [3, 19]
    top, *below = tiles.get(tiles.pesticides.records["soil"])[0, 0]
    assert 1 < top < 150
    assert sum(below[:4]) == approx(1001 - top)


def test_the_first_drain_flow_has_pestdrains_concentration():
    """14 % of the dose over 150 mm times the retardation (Branger et al. 2009, eq. 9, 11 and 12)."""
    soil = {"organic_carbon": 1.0, "organic_n": 1000, "humus_rate": 0, "drain_depth": 1.2, "drain_time": 1}
    tiles = make_tiles(steady(101, rain=4), subsoil={"conductivity": 1e-11}, **FLAT, **soil, bypass_store=0.001)
    day = follow(tiles, [spray(100)], a={"koc": 150}).iloc[-1]
    flow = tiles.get(tiles.records["drain_flow"])[0]
    assert flow > 3
    assert day.pesticide_in_drain_flow / flow == approx(0.14 * 1000 / (150 * (1 + 1.4 * 1.5 / 0.47)), rel=0.01)


def test_a_store_keeps_of_a_steady_inflow_what_the_exact_solution_says():
    half = brentq(lambda turnover: 1 - np.exp(-turnover) - turnover / 2, 0.1, 5)
    assert over(drains.staying_share, [0, 1e-6, half, 1e4]) == approx([1, 1, 0.5, 1e-4], rel=1e-6)


SUBSTANCES = {
    "a": Substance(koc=80, freundlich=0.8, soil_half_life=30, vapour_pressure=0.1, solubility=5, metabolites={"c": 1}),
    "b": Substance(koc=2e4, soil_half_life=0.5, penetration=3, instant_loss=0.1, subsoil_half_life=20),
    "c": Substance(uptake=1),
}


def sprayed(arguments, seed, units=slice(None), substances=SUBSTANCES):
    random, tiles = np.random.default_rng(seed), Tiles(*arguments)
    days, doses = np.sort(random.integers(0, DAYS, (2, 9, 6))), random.uniform(0, 3000, (2, 9, 6))
    calendars = [
        sorted(spray(int(d), name, g, drift=0.1) for n, name in enumerate("ab") for d, g in zip(*pair[n], strict=True))
        for pair in np.stack([days, doses], axis=2).swapaxes(0, 1)
    ]
    tiles.treat(substances, [[], *calendars], (random.integers(0, 10, UNITS) * (np.arange(UNITS) % 3 > 0))[units])
    return tiles


@pytest.mark.parametrize("seed", range(6))
def test_every_day_closes_its_budget_and_changes_nothing_else(seed):
    arguments, days = random_units(seed), days_from(START, DAYS)
    tiles, plain, flowed = sprayed(arguments, seed), Tiles(*arguments), 0
    is_strip = tiles.get(tiles.records["strip_width"]) > 0  # whose losses may be negative
    for first in range(0, DAYS, 4):
        results = tiles.simulate(days[first : first + 4])  # raises on a leak or a NaN
        np.testing.assert_array_equal(results[:, : len(RESULTS)], plain.simulate(days[first : first + 4]))
        assert by_substance(results)[~is_strip].min() >= 0
        assert min(values.min() for values in tiles.pesticides.state_on(START + datetime.timedelta(DAYS)).values()) >= 0
        flowed += np.abs(by_substance(results)).sum(axis=(0, 1))
    assert [name for name, total in zip(NAMES, flowed, strict=True) if total == 0] == []


@pytest.mark.parametrize("seed", range(3))
def test_neither_other_units_nor_other_substances_change_a_bit(seed):
    site, subsoil, *rest = arguments = random_units(seed, neighbours=False)
    days = days_from(START, DAYS)
    together = by_substance(sprayed(arguments, seed).simulate(days))
    for unit in range(0, UNITS, 2):
        own = ({key: values[[unit]] for key, values in table.items()} for table in (site, subsoil))
        np.testing.assert_array_equal(
            by_substance(sprayed((*own, *rest), seed, [unit]).simulate(days))[0], together[unit]
        )
    alone = sprayed(arguments, seed, substances={"b": SUBSTANCES["b"]})
    np.testing.assert_array_equal(by_substance(alone.simulate(days))[:, 0], together[:, 1])


@pytest.mark.parametrize("seed", range(3))
def test_restarting_changes_no_bit(seed):
    arguments, days = random_units(seed), days_from(START, DAYS)
    whole = sprayed(arguments, seed)
    whole.simulate(days[:20])
    for first in range(20, DAYS, 60):
        restarted, day = sprayed(arguments, seed), START + datetime.timedelta(first)
        restarted.restore(whole.checkpoint())
        restarted.pesticides.restore(whole.pesticides.state_on(day), day)
        np.testing.assert_array_equal(restarted.simulate(days[first:][:60]), whole.simulate(days[first:][:60]))


def test_changed_parameters_act_at_once_as_after_a_restart():
    (site, *rest), days, day = random_units(0), days_from(START, DAYS), START + datetime.timedelta(400)
    other = random_units(1)[0]
    changes = {parameter.name: other[parameter.name] for parameter in PARAMETERS}
    changed, restarted = sprayed((site, *rest), 0), sprayed((site | changes, *rest), 0)
    changed.simulate(days[:400])
    restarted.restore(changed.checkpoint())
    restarted.pesticides.restore(changed.pesticides.state_on(day), day)
    changed.change_site(changes)
    np.testing.assert_array_equal(changed.simulate(days[400:500]), restarted.simulate(days[400:500]))
