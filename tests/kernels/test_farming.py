"""Plants and field operations in the compiled day."""

import datetime
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from regional_model.farming.calendars import rotation_calendar
from tests.kernels.rig import MONTHLY, START, THICKNESS, calendar, daily, handbook, make_tiles, seasons, steady, total

RICH = {"nitrate_n": 25}


def wheat(sown="2001-10-20", cut="2002-08-10", **harvest):
    return calendar((sown, "sow", {"with": "winter_wheat"}), (cut, "harvest", harvest))


@pytest.mark.parametrize("south", [False, True])
def test_a_winter_crop_is_sown_once_keeps_its_heat_sum_and_ripens(south):
    dates = ("2001-04-20", "2002-02-08") if south else ("2001-10-20", "2002-08-10")
    place = {"latitude": -50.5, "normal_temperature": np.roll(MONTHLY["normal_temperature"], 6)} if south else {}
    days = daily(make_tiles(seasons(2, south=south), wheat(*dates), **place, **RICH), "stage", "dormant")
    season = days[dates[0] : dates[1]].iloc[:-1]
    assert season.stage.is_monotonic_increasing
    assert season.stage.iloc[-1] == approx(handbook().crops["winter_wheat"]["maturity_at_harvest"], abs=0.06)
    assert 40 < season.dormant.sum() < 100
    assert season.shoot_biomass.diff()[season.dormant > 0].max() <= 0
    assert days.crop_yield[days.crop_yield > 0].index.strftime("%Y-%m-%d").tolist() == [dates[1]]


# Usual dry yields in north-west Europe, t/ha.
@pytest.mark.parametrize(
    ("practice", "low", "high"),
    [
        ("winter_wheat", 6, 9.5),
        ("spring_wheat", 4.5, 7.5),
        ("winter_barley", 5.5, 8.5),
        ("spring_barley", 4, 7),
        ("oats", 4, 6.5),
        ("spelt", 4.5, 7.5),
        ("grain_maize", 7, 11),
        ("silage_maize", 13, 20),
        ("sugar_beet", 12, 20),
        ("chicory", 8, 15),
        ("potato", 8, 13),
        ("winter_rapeseed", 2.7, 4.5),
        ("peas", 3, 5.5),
        ("flax", 5, 9),
        ("meadow", 7, 13),
        ("pasture", 5, 10),
        ("orchard", 2.5, 8),
        ("vineyard", 1, 3.5),
    ],
)
def test_built_in_practices_give_usual_yields(practice, low, high):
    book = replace(handbook(), rotations={"only": [[practice]]})
    use = {"meadow": "grassland", "pasture": "grassland", "orchard": "orchard", "vineyard": "vineyard"}
    operations = rotation_calendar(book, "only", 0, START, datetime.date(2004, 1, 1))
    tiles = make_tiles(seasons(3), operations, use=use.get(practice, "cropland"), wet_day_share=1 / 3)
    assert low < daily(tiles).crop_yield["2003"].sum() < high


@pytest.mark.parametrize(
    ("change", "stress"),
    [
        ({"nitrate_n": 0, "organic_n": 100}, "nitrogen_stress"),
        ({"labile_p": 0.5, "organic_n": 100}, "phosphorus_stress"),
        ({"precipitation_factor": 0.1, "field_capacity": 0.18}, "water_stress"),
        ({"water_table_min": 0.05, "water_table_max": 0.1}, "aeration_stress"),
        ({"ph": 4.0, "limed": 0}, "water_stress"),
        ({"bulk_density": 2.0}, "water_stress"),
    ],
)
def test_each_want_shows_as_its_stress_and_costs_yield(change, stress):
    fed = calendar(
        ("2001-03-15", "sow", {"with": "spring_barley"}),
        ("2001-08-01", "harvest", {}),
    )
    good, poor = (total(make_tiles(seasons(1), fed, **RICH | site)) for site in ({}, change))
    assert poor[stress] > good[stress] + 0.03
    assert poor.crop_yield < 0.8 * good.crop_yield


def test_doubled_co2_raises_a_c3_yield_by_a_quarter_or_so():
    fed = calendar(
        ("2001-10-20", "sow", {"with": "winter_wheat"}),
        *((f"2002-0{month}-01", "fertilise", {"with": "mineral_n", "amount": 150}) for month in (3, 4, 5)),
        ("2002-08-10", "harvest", {}),
    )
    yields = [total(make_tiles(seasons(2), fed, co2=co2)).crop_yield for co2 in (330, 660)]
    assert 1.2 < yields[1] / yields[0] < 1.35


def test_baling_straw_takes_its_nutrients_and_cover_away():
    left, baled = (daily(make_tiles(seasons(2), wheat(straw_removed=share), **RICH)) for share in (0, 1))
    assert baled.crop_yield.sum() == left.crop_yield.sum()
    assert baled.plant_n["2002-08-10"] == approx(0, abs=0.01)
    assert baled.n_harvested.sum() - left.n_harvested.sum() == approx(left.plant_n["2002-08-10"], rel=0.03)
    assert baled.soil_loss["2002-08-11":].sum() > 3 * left.soil_loss["2002-08-11":].sum()


def test_legumes_fix_less_in_rich_soil():
    peas = calendar(("2001-03-20", "sow", {"with": "peas"}), ("2001-07-25", "harvest", {}))
    poor, rich = (total(make_tiles(seasons(1), peas, nitrate_n=nitrate)) for nitrate in (1, 150))
    assert poor.n_fixation > 80
    assert rich.n_fixation < poor.n_fixation / 5


def test_a_cover_crop_cuts_winter_leaching():
    dose = ("2001-08-20", "fertilise", {"with": "nitrate_n", "amount": 80})
    cover = ("2001-08-25", "sow", {"with": "mustard"}), ("2001-12-15", "kill", {})
    bare, covered = (
        daily(make_tiles(seasons(1.3, rain=3.5), calendar(dose, *more)), "nitrate") for more in ((), cover)
    )
    assert bare.nitrate["2001-12-01"].sum() - covered.nitrate["2001-12-01"].sum() > 40
    assert covered.n_leached["2001-10":].sum() < 0.7 * bare.n_leached["2001-10":].sum()


def test_established_forests_have_the_thesis_leaf_area_and_young_ones_grow_to_it():
    uses = ("conifer_forest", "deciduous_forest", "young_conifer_forest")
    conifers, broadleaves, young = (daily(make_tiles(seasons(3), use=use), "wood") for use in uses)
    assert conifers.leaf_area_index.tolist() == approx([12] * len(conifers))
    assert broadleaves.leaf_area_index["2002-07-15"] == approx(4, abs=0.05)
    assert broadleaves.leaf_area_index["2002-02-15"] < 0.1
    assert broadleaves.transpiration["2002-02"].sum() < 0.2 * conifers.transpiration["2002-02"].sum()
    assert 0 < young.leaf_area_index.iloc[0] < young.leaf_area_index.iloc[-1] < 4
    assert young.wood.iloc[-1] > young.wood.iloc[0]
    assert young.n_harvested.sum() == 0 < conifers.n_harvested.sum()


def test_perfect_ploughing_spreads_a_dose_evenly_and_the_soil_settles_again():
    operations = calendar(
        ("2001-01-01", "fertilise", {"with": "mineral_p", "amount": 30}),
        ("2001-01-01", "till", {"with": "plough", "depth": 300}),
    )
    operations["share"][1] = 1.0
    weather = steady(400, rain=np.r_[0, np.tile([20, 0, 0], 133)], humidity=1, radiation=0)
    days = daily(make_tiles(weather, operations, labile_p=0, organic_n=0), "available_p", "active_p", "saturation")
    first, last = days.iloc[0], days.iloc[-1]
    assert first.available_p + first.active_p == approx(np.r_[THICKNESS[:5] / 10, [0] * 5])
    assert (first.saturation / THICKNESS)[[0, 4, 5]] == approx([0.47 + 1.4 / 3 / 2.65] * 2 + [0.47])
    assert last.saturation / THICKNESS == approx(0.47, abs=1e-3)


def test_work_waits_for_waterlogged_soil_but_not_for_ever():
    dose = calendar(("2001-01-10", "fertilise", {"with": "mineral_n", "amount": 50}))
    soaked = {"conductivity": 0.15, "curve_number": 30, "slope": 0}

    def done_on(rainy_days):
        weather = steady(60, rain=15 * (np.arange(60) < rainy_days))
        return daily(make_tiles(weather, dose, **soaked)).n_fertiliser.idxmax()

    assert done_on(0).day == 10
    assert 10 < done_on(9).day < 31
    assert done_on(60).day == 10 + 21


def test_nothing_is_spread_on_snow():
    weather = steady(60, rain=2 * (np.arange(60) < 15))
    weather[0, :15, 1:3] = -8, -2
    days = daily(make_tiles(weather, calendar(("2001-01-10", "fertilise", {"with": "mineral_n", "amount": 50}))))
    spread = days.n_fertiliser.idxmax()
    assert 15 < spread.day < 31
    assert days.snow.shift()[spread] <= 1


def test_operations_follow_heat_units_and_fall_back_on_their_date():
    def harvest_day(stage):
        operations = calendar(
            ("2001-04-01", "sow", {"with": "spring_wheat", "heat_units": 1000}),
            ("2001-08-01", "harvest", {"stage": stage}),
        )
        return daily(make_tiles(steady(240, 2, 5, 15, pet=2), operations)).crop_yield.idxmax()

    assert (harvest_day(0.795).date() - datetime.date(2001, 4, 1)).days == 80  # 10 K d a day over a base of 0
    assert harvest_day(1.5).date() == datetime.date(2001, 8, 1)


def test_sowing_by_heat_units_counts_from_midwinter():
    operations = calendar(("2002-06-01", "sow", {"with": "grain_maize", "stage": 0.2}))
    days = daily(make_tiles(steady(730), operations, normal_temperature=10), "plant")
    assert days.plant.ne(0).idxmax().date() == datetime.date(2002, 1, 1) + datetime.timedelta(days=74)


def test_ammonium_acidifies_and_lime_restores_the_ph():
    doses = calendar(*((f"{2001 + y}-04-01", "fertilise", {"with": "ammonium_n", "amount": 300}) for y in range(6)))
    sour, limed = (daily(make_tiles(seasons(6), doses, ph=6.5, limed=flag), "acidity") for flag in (0, 1))
    assert sour.acidity.iloc[-1][2] < 5.5
    assert limed.acidity.iloc[-1][2] > 6.2
    # Nitrifying and leaching 1 kg of ammonium N takes 7.1 kg of lime to undo.
    assert 0.5 < limed.lime.sum() / (5 * 0.300 * 7.1) < 1.2


def storm(*operations, rain=30, **site):
    return total(make_tiles(steady(1, rain=rain), calendar(*operations), **site))


def test_erosion_scales_with_each_of_its_factors():
    base = storm(erodibility=0.2)
    for change in ({"erodibility": 0.1}, {"ls_factor": 0.5}, {"practice_factor": 0.5}):
        halved = storm(**{"erodibility": 0.2} | change)
        assert halved[["soil_loss", "sediment_yield"]].tolist() == approx([base.soil_loss / 2, base.sediment_yield / 2])
    assert storm(erosion="usle").sediment_yield == storm().soil_loss
    assert storm(erosion="onstad_foster").sediment_yield not in (0, base.soil_loss, base.sediment_yield)


def test_sediment_is_richer_than_the_soil_it_came_from():
    result = storm()
    assert 1.0 < result.n_in_sediment / (result.sediment_yield * 1.2) < 3.5  # the soil has 1.2 kg N/t
    assert result.p_particulate > result.p_dissolved > 0


def test_contour_ridges_halve_erosion_and_dikes_hold_small_storms_only():
    def after(implement, rain):
        return storm(("2001-01-01", "till", {"with": implement}), rain=rain)

    assert after("contour_ridger", 30).soil_loss == approx(0.5 * after("ridger", 30).soil_loss)
    assert after("dike_ridger", 15).surface_runoff == 0 < after("ridger", 15).surface_runoff
    assert after("dike_ridger", 60).surface_runoff == after("ridger", 60).surface_runoff


def test_straw_binds_nitrogen_and_wet_warm_soil_loses_it():
    def mineral_n(operations=None, **site):
        return total(make_tiles(steady(60, 0, 20, 20), operations, nitrate_n=10, normal_temperature=20, **site))

    straw = calendar(("2001-01-01", "fertilise", {"with": "compost", "amount": 0, "depth": 100}))
    straw["fresh_matter"][0], straw["fresh_n"][0], straw["organic_p"][0] = 3000, 12, 6
    assert mineral_n(straw).soil_mineral_n < mineral_n().soil_mineral_n
    assert mineral_n(straw).n_immobilised > 5
    flooded, drained = (mineral_n(field_capacity=0.28, water_table_min=m, water_table_max=m) for m in (0.01, 0))
    assert flooded.n_denitrified > 10 * drained.n_denitrified > 0


def test_moist_topsoil_makes_up_for_a_dry_subsoil():
    tiles = make_tiles(steady(1, 0, 15, 15, pet=4), use="grassland", normal_temperature=15)
    tiles.storages()
    tiles.records["water"][:, 5:] = tiles.records["wilting"][:, 5:]
    tiles.storages()
    assert total(tiles).water_stress == approx(0, abs=1e-9)


def test_roots_take_nothing_from_a_horizon_that_shuts_them_out():
    barley = calendar(("2001-03-15", "sow", {"with": "spring_barley"}), ("2001-08-01", "harvest", {}))
    tiles = make_tiles(seasons(0.55, rain=0), barley, root_factor=np.arange(10) < 6, **RICH)
    water = daily(tiles, "water").water.iloc[-1] / THICKNESS
    assert water[5] < 0.2
    assert water[6:] == approx(0.32)


def test_a_season_too_short_to_fill_the_grain_lowers_the_harvest_index():
    def index(heat_units):
        sown = ("2001-01-01", "sow", {"with": "spring_wheat", "heat_units": heat_units})
        tiles = make_tiles(steady(201, 1, 20, 20), calendar(sown, ("2001-07-20", "harvest", {"efficiency": 1})), **RICH)
        days = daily(tiles)
        return days.crop_yield.sum() / days.shoot_biomass.max()

    # At 20 K d a day, the last 38 % of 1,000 K d take 19 days, each worth 0.012.
    assert index(1000) == approx(19 * 0.012, abs=0.013)
    assert index(3000) == approx(0.46, abs=0.02)


def test_vigour_scales_the_growth_of_a_crop_that_lacks_nothing():
    def grown(vigour):
        sown = ("2001-03-15", "sow", {"with": "spring_barley", "heat_units": 1600, "vigour": vigour})
        return daily(make_tiles(seasons(0.5), calendar(sown), nitrate_n=200)).shoot_biomass.max()

    assert grown(0.5) == approx(grown(1) / 2, rel=0.02)
