"""Each kind of measure, in one sweep."""

import numpy as np
import pytest
from pytest import approx

from regional_model import InputError
from regional_model.kernels.variables.declaration import BUDGETS
from tests.engine.stores import worst_residual
from tests.estate import yearly
from tests.grid.toy import box
from tests.sweeps.farm import MANURE_N, MANURE_P, MINERAL_N, MINERAL_P, START, by_year, farm, measure

pytestmark = pytest.mark.long

SCENARIOS = {
    "less": measure("fertiliser", n_factor=0.5, p_factor=2),
    "gradual": measure("fertiliser", n_factor=0, adoption=0.6, phase_in=3, zones={"sides": ["west"]}),
    "wheat": measure("fertiliser", n_factor=0, crops=["winter_wheat"], start="2003-04-01", last_year=2004),
    "mapped": measure("fertiliser", n_factor=0, map={"file": "place.gpkg"}),
    "later": measure("fertiliser", delay=20, crops=["sugar_beet"]),
    "cover": measure("cover_crops", credit=30),
    "organic_cap": measure("nitrogen_cap", organic=100),
    "mean_cap": measure("nitrogen_cap", mean_organic=50),
    "total_cap": measure("nitrogen_cap", total=170),
    "more_animals": {"measures": {"nitrogen_cap": START | {"organic": 100}, "livestock": START | {"factor": 2}}},
    "closed": measure("closed_period", first_day="10-16", last_day="03-15"),
    "fewer_animals": measure("livestock", factor=0.4),
    "no_till": measure("reduced_tillage", replace={"plough": "none", "cultivator": "none"}),
    "only_wheat": measure("rotation", years=["winter_wheat"]),
    "forest": measure("conversion", land_uses=["cropland"], to="young_deciduous_forest", adoption=0.25),
    "strips": measure("buffer_strips", width=5, adoption=0.5),
    "drains": measure("drainage", depth=0.8),
    "sewers": measure("sanitation", case="ideal", shares={"collective": 1}),
    "clean_air": measure("parameters", values={"rain_nitrogen": 0.4}, zones={"sides": ["east"]}),
}


@pytest.fixture(scope="module")
def sweep(tmp_path_factory, scheduler):
    estate = farm(tmp_path_factory.mktemp("measures"))
    estate.polygons("place.gpkg", [("place", box(0, 0, 1500, 1000))])
    estate.config["parameters"] = {"rain_nitrogen": 1.6}
    estate.config["households"] = {"population": estate.polygons("people.gpkg", [(6, box(0, 0, 3000, 2000))])}
    return estate.sweep(scheduler, {"scenarios": SCENARIOS})


def near(expected):
    """The gardens of six people take a little of the land."""
    return approx(expected, rel=1e-3, abs=1e-6)


def day_of_dose(sweep, scenario, name, month):
    doses = sweep["zones/region"][name].sel(scenario=scenario, zone="region", time=month).to_series()
    return doses.index[doses > 1].day.tolist()


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_budgets_close_and_nothing_changes_before_the_start(sweep, scenario):
    assert sweep["error"].sel(scenario=scenario).item() == ""
    cells = sweep["cells"].to_dataset()
    assert max(worst_residual(cells.sel(scenario=scenario), budget) for budget in BUDGETS) < 1e-9
    leached, usual = (by_year(sweep, name, "n_leached") for name in (scenario, "baseline"))
    assert leached.loc[:2002].tolist() == usual.loc[:2002].tolist()


def test_doses_are_scaled(sweep):
    assert by_year(sweep, "less", "n_fertiliser")[[2002, 2003]].tolist() == near([MINERAL_N, MINERAL_N / 2])
    assert by_year(sweep, "less", "p_fertiliser")[2003] == near(2 * MINERAL_P)
    assert by_year(sweep, "less", "n_manure")[2003] == near(MANURE_N)


def test_adoption_rises_in_steps_and_only_in_its_zone(sweep):
    shares = np.array([0, 0.2, 0.4, 0.6, 0.6])
    assert by_year(sweep, "gradual", "n_fertiliser", "west").loc[2002:].values == near(MINERAL_N * (1 - shares))
    assert by_year(sweep, "gradual", "n_fertiliser", "east")[2006] == near(MINERAL_N)
    area = sweep["measures/sides"]["adopted_area"].sel(scenario="gradual", measure="fertiliser")
    assert area.sel(zone="west", year=slice(2002, None)).values == near(2e6 * shares)


def test_a_measure_on_one_crop_holds_from_its_day_to_its_last_year(sweep):
    assert by_year(sweep, "wheat", "n_fertiliser").loc[2003:2005].values == near([(110 + 60) / 2, 110 / 2, MINERAL_N])


def test_a_map_takes_its_share_of_each_cell(sweep):
    doses = sweep["cells"]["n_fertiliser"].sel(scenario="mapped", time="2004").values[0]
    assert doses == near(MINERAL_N * np.array([[0, 0.5, 1], [1, 1, 1]]))


def test_doses_are_moved_whole(sweep):
    assert day_of_dose(sweep, "baseline", "n_fertiliser", "2004-04") == [15]
    assert day_of_dose(sweep, "later", "n_fertiliser", "2004-04") == [15, 19]
    assert day_of_dose(sweep, "baseline", "n_manure", "2004-03") == [1]
    assert day_of_dose(sweep, "closed", "n_manure", "2004-03") == [16]
    assert by_year(sweep, "closed", "n_manure")[2004] == near(MANURE_N)


def test_a_cover_fills_the_gap_before_beet_and_earns_its_credit(sweep):
    assert by_year(sweep, "cover", "n_fertiliser")[[2003, 2004]].tolist() == near([MINERAL_N, MINERAL_N - 30 / 2])
    assert (
        by_year(sweep, "cover", "n_leached").loc[2004:].sum()
        < 0.9 * by_year(sweep, "baseline", "n_leached").loc[2004:].sum()
    )


@pytest.mark.parametrize(
    ("scenario", "manure", "mineral"),
    [("organic_cap", 50, MINERAL_N), ("mean_cap", 50, MINERAL_N), ("total_cap", MANURE_N, (25 + 170) / 2)],
)
def test_a_cap_holds_and_what_it_displaces_is_reported(sweep, scenario, manure, mineral):
    found = {name: by_year(sweep, scenario, name)[2005] for name in ("n_manure", "n_fertiliser", "n_displaced")}
    assert list(found.values()) == near([manure, mineral, MANURE_N - manure])
    assert sum(by_year(sweep, scenario, name)[2005] for name in ("p_manure", "p_displaced")) == near(MANURE_P)


def test_a_cap_holds_against_a_measure_that_is_listed_after_it(sweep):
    found = [by_year(sweep, "more_animals", name)[2005] for name in ("n_manure", "n_displaced")]
    assert found == near([50, 2 * MANURE_N - 50])


def test_fewer_animals_displace_nothing(sweep):
    assert by_year(sweep, "fewer_animals", "n_manure")[2004] == near(0.4 * MANURE_N)
    assert by_year(sweep, "fewer_animals", "n_displaced")[2004] == 0


@pytest.mark.parametrize("scenario", ["no_till", "strips", "forest"])
def test_less_sediment_reaches_the_streams(sweep, scenario):
    own, usual = (by_year(sweep, name, "sediment_yield").loc[2005:].sum() for name in (scenario, "baseline"))
    assert 0 < own < 0.95 * usual


def test_land_takes_up_its_new_use_once_its_crop_is_in(sweep):
    assert by_year(sweep, "only_wheat", "n_fertiliser")[[2003, 2005]].tolist() == near([MINERAL_N, 180])
    assert by_year(sweep, "forest", "area_share_by_source")["forest"][[2002, 2004]].tolist() == near([0, 0.25])
    # 5 m along half of the banks of 100 m slopes.
    strips = sweep["measures/region"]["adopted_area"].sel(scenario="strips", measure="buffer_strips", year=2005)
    assert strips.item() == near(0.025 * 6e6)


def test_drains_sewers_and_parameters_change_with_their_year(sweep):
    assert by_year(sweep, "drains", "drain_flow")[2002] == 0 < by_year(sweep, "drains", "drain_flow").loc[2003:].sum()
    made = by_year(sweep, "sewers", "n_wastewater")[2004]
    assert by_year(sweep, "sewers", "n_treated")[2004] == approx(made * (0.25 * 0.7 + 0.75 * 0.9))
    for zone, factor in (("west", 0), ("east", 1)):
        spared = by_year(sweep, "baseline", "n_deposition", zone) - by_year(sweep, "clean_air", "n_deposition", zone)
        assert spared[2004] == approx(factor * 0.012 * by_year(sweep, "baseline", "precipitation")[2004])


def test_a_cap_on_units_keeps_their_number_and_about_the_share(estate, scheduler):
    estate.config["mesh"] = {"cell_size": 200, "units_per_cell": 3}
    estate.config["run"]["end"] = "2004-12-31"
    file = estate.toml("less.toml", measure("fertiliser", n_factor=0, adoption=0.3))
    run = estate.run(scheduler, scenario=file)
    assert run["state"].sizes["unit"] == run["grid/units"].sizes["unit"]
    assert yearly(run, "n_fertiliser")[2004] / yearly(run, "n_fertiliser")[2002] == approx(0.7, abs=0.02)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (measure("fertiliser", zones={"sides": ["far"]}), r"measures.fertiliser.*matches no land"),
        (measure("fertiliser", crops=["potato"]), r"matches no land.*potato"),
        (measure("fertiliser", land_uses=["grassland"]), r"matches no land.*grassland"),
        (measure("cover_crops", crops=["winter_wheat"]), r"matches no land.*gap for the cover"),
        (measure("sanitation", case="ideal"), r"matches no land"),
        (measure("fertiliser", zones={"sides": ["wets"]}), r"zones.sides.*'wets' is no zone.*west"),
        (measure("fertiliser", start="2030-01-01"), r"2030-01-01 is too late"),
        (measure("fertiliser", adoption=30), r"adoption.*30"),
        (measure("fertiliser", factor=0.5), r"unknown key factor.*n_factor"),
        (measure("cover_crop"), r"'cover_crop' is unknown.*cover_crops"),
        (measure("reduced_tillage", replace={"disc": "none"}), r"matches no land.*those implements"),
        (measure("reduced_tillage", replace={"plow": "none"}), r"replace.*'plow' is no implement.*plough"),
        (measure("reduced_tillage", replace={"plough": "disk"}), r"replace.*'disk' is no implement.*disc"),
        (measure("cover_crops", practice="potato"), r"practice.*'potato' is no practice that sows and kills"),
        (measure("livestock", factor=1, crops=["potato", "whaet"]), r"crops.*'whaet' is no practice"),
        (measure("livestock", factor=1, crops=[]), r"crops.*at least 1"),
        (measure("livestock", factor=1, soils=["moon"]), r"soils.*'moon' is no soil"),
        (measure("conversion", land_uses=["cropland"], to=""), r"to.*'' is no land use"),
        (measure("sanitation", shares={"sewers": 1}), r"shares.*'sewers' is no share"),
        (measure("parameters", values=0.4), r"values.*0.4"),
        (measure("nitrogen_cap"), r"give organic"),
        (measure("closed_period", first_day="16-10", last_day="02-15"), r"first_day.*16-10"),
        (measure("parameters", values={"rain_nitrogen": -1}), r"rain_nitrogen.*-1"),
        ({"measures": {"livestock": {"factor": 0.5}}}, r"start"),
        ({"measures": {"mine": START | {"kind": "rotation", "years": ["whaet"]}}}, r"'whaet' is no practice"),
    ],
)
def test_a_faulty_measure_is_refused_by_file_and_key(tmp_path, tables, message):
    estate = farm(tmp_path)
    with pytest.raises(InputError, match=rf"(?s)faulty.toml.*{message}"):
        estate.run(None, scenario=estate.toml("faulty.toml", tables), dry_run=True)
