"""Pesticides from a region's uses to its waters, and under measures."""

import numpy as np
import pytest
import xarray as xr
from pytest import approx

import regional_model
from regional_model import InputError
from tests.engine.stores import assert_same_results, worst_residual
from tests.estate import POND
from tests.sweeps.farm import START, by_year, farm

pytestmark = pytest.mark.long

ON_WHEAT = {"dose": 1000, "crops": ["winter_wheat"], "after": "sowing", "days": 20, "window": 4}
ON_BEET = {"substance": "atrazine", "dose": 600, "share": 0.5, "crops": ["sugar_beet"], "date": "05-10"}


@pytest.fixture
def estate(tmp_path, pool):
    """Half wheat and half beet, drained, above a lake."""
    estate = farm(tmp_path, end="2004-12-31")
    estate.rivers(gauges="name,zone,area\nupper,west,2\nlower,east,6\n", lakes=POND)
    estate.config |= {
        "waters": {"exchange": 0.1, "abstraction": 10},
        "outputs": {},
        "pesticides": {"isoproturon": dict(ON_WHEAT), "beet": dict(ON_BEET)},
        "substances": {"atrazine": {"water_half_life": 20, "subsoil_half_life": 900, "freundlich": 0.9}},
    }
    return estate


def run(estate, name="run", **options):
    return regional_model.run(estate.save(), estate.folder / f"{name}.zarr", progress=False, **options)


def test_budgets_close_from_the_sprayer_to_the_outlet(estate, command):
    estate.config["run"]["spin_up_years"] = 1
    estate.config["zones"]["again"] = estate.config["zones"]["sides"]
    code, printed, _ = command("run", estate.save(), "-o", estate.folder / "run.zarr")
    assert (code, "Deethylatrazine, g/ha a year" in printed, "days a year above 0.1" in printed) == (0, True, True)
    found = regional_model.open_run(estate.folder / "run.zarr")
    for group in ("cells", "zones/region", "zones/again", "waters"):
        assert worst_residual(found[group].to_dataset(), "pesticide") < 1e-9
    region, waters = found["zones/region"].to_dataset().isel(zone=0), found["waters"]
    assert region.initial_pesticide.min() > 0
    applied = region.pesticide_applied.sel(time="2003").sum("time").to_series().to_dict()
    assert applied == approx({"isoproturon": 500, "atrazine": 150, "deethylatrazine": 0})
    left = (region.pesticide_to_surface_water + region.pesticide_to_groundwater).sum("time")
    assert waters.pesticide_from_land.sum("time").values == approx(0.6 * left.values, rel=1e-6)  # kg of 600 ha

    gauge = found["gauges"].to_dataset().sel(gauge="upper")
    assert (gauge.pesticide * gauge.discharge).sum("time").values * 0.0864 == approx(gauge.pesticide_load.sum("time"))
    assert gauge.days_above_limit.values == approx((gauge.pesticide > 0.1).sum("time").values / 4, rel=1e-3)
    assert gauge.days_above_limit.max() > 0
    assert found["lakes"].pesticide.max() < gauge.pesticide.max()
    by_route = found["indicators/zones/region"].pesticide_to_surface_water_by_route.sum(["route", "zone"])
    assert by_route.values == approx(region.pesticide_to_surface_water.sum("time").values / 4, rel=1e-3)
    routed = regional_model.route(estate.folder / "run.zarr", estate.folder / "routed.zarr")
    xr.testing.assert_equal(routed["reaches"].to_dataset(), found["reaches"].to_dataset())


def test_a_use_is_sprayed_on_its_days_and_in_its_years(estate):
    estate.config["parameters"] = {"longest_delay": 0}
    estate.config["pesticides"]["beet"] |= {"first_year": 2002, "last_year": 2003, "window": 1}
    applied = run(estate)["zones/region"].pesticide_applied.isel(zone=0).to_pandas()
    days = {name: list(values[values > 0].index.strftime("%Y-%m-%d")) for name, values in applied.items()}
    assert days["atrazine"] == ["2002-05-10", "2003-05-10"]
    assert days["isoproturon"][:5] == ["2001-11-17", "2001-11-18", "2001-11-19", "2001-11-20", "2002-11-17"]


def test_blocks_extensions_and_initial_states_change_no_bit(estate):
    whole = run(estate, "whole")
    run(estate, "parts", end="2002-11-18", block_size=1)
    later = run(estate, "later", initial_state=estate.folder / "parts.zarr")
    run(estate, "parts", block_size=1)
    assert_same_results(estate.folder / "whole.zarr", estate.folder / "parts.zarr")
    for group, name in (("zones/region", "soil_pesticide"), ("gauges", "pesticide")):
        xr.testing.assert_equal(later[group][name], whole[group][name].sel(time=later[group].time))


def test_a_state_with_other_substances_can_be_started_from(estate):
    whole, earlier = run(estate, "whole"), run(estate, "earlier", end="2002-12-31")
    del estate.config["pesticides"]["isoproturon"]
    estate.config["pesticides"]["bentazone"] = ON_WHEAT
    later = run(estate, "later", initial_state=estate.folder / "earlier.zarr")
    assert "has no bentazone" in str(later.assumptions)
    assert "isoproturon is left out" in str(later.assumptions)
    assert earlier["state"].pesticide_soil.dims == ("unit", "substance", "layer")
    assert later["cells"].initial_pesticide.sel(substance="bentazone").max() == 0
    own = later["gauges"].pesticide.sel(substance="atrazine")
    xr.testing.assert_equal(own, whole["gauges"].pesticide.sel(substance="atrazine", time=own.time))


def test_measures_ban_cut_move_and_replace_a_use(estate):
    changes = {
        "ban": {"substances": ["isoproturon"], "factor": 0, "zones": {"sides": ["west"]}},
        "cut": {"factor": 0.25},
        "move": {"uses": ["isoproturon"], "delay": 120},
        "replace": {"uses": ["isoproturon"], "substitute": "diflufenican", "factor": 0.125},
    }
    scenarios = {name: {"measures": {"pesticide": START | keys}} for name, keys in changes.items()}
    sweep = estate.sweep(None, {"scenarios": scenarios})

    def applied(scenario, substance, zone=None):
        return by_year(sweep.sel(substance=substance), scenario, "pesticide_applied", zone).tolist()

    assert applied("ban", "isoproturon", "west") == approx([500, 500, 0, 0])
    assert applied("ban", "isoproturon", "east") == applied("baseline", "isoproturon") == approx([500] * 4)
    assert applied("cut", "atrazine") == approx([150, 150, 37.5, 37.5])
    assert applied("move", "isoproturon") == approx([500, 500, 0, 500])
    assert applied("replace", "diflufenican") == approx([0, 0, 62.5, 62.5])
    assert sweep["measures/region"].adopted_area.sel(scenario="move", year=2004).item() == approx(3e6)
    nitrogen = sweep["cells"].n_leached
    assert nitrogen.sel(scenario="replace").values == approx(nitrogen.sel(scenario="baseline").values)

    alone = run(estate, scenario=estate.toml("replace.toml", scenarios["replace"]))["gauges"].pesticide
    np.testing.assert_array_equal(sweep["gauges"].pesticide.sel(scenario="replace", substance=alone.substance), alone)
    change = regional_model.compare(sweep, horizons=[2004])
    assert change["isoproturon_to_surface_water"].relative_change.sel(scenario="cut").max() < -50
    upper = sweep["gauges"].pesticide.sel(scenario="baseline", gauge="upper", substance="isoproturon", time="2004")
    days = change["isoproturon_days_above_limit"].value.sel(scenario="baseline", water_body="upper").item()
    assert days == approx(float((upper > 0.1).sum()), rel=0.003)
    share = by_year(sweep.sel(substance="deethylatrazine"), "baseline", "recharge_above_limit", "west")[2004]
    percent = change["deethylatrazine_area_above_limit"].value.sel(scenario="baseline", water_body="west").item()
    assert 0 < percent == approx(100 * share, rel=1e-3)
    assert regional_model.good_status(sweep, "isoproturon_in_river").threshold == 0.1


def test_a_later_measure_meets_a_substitute_that_only_its_scenario_describes(estate):
    measures = {
        "ban": {"kind": "pesticide", "start": "2004-01-01", "substances": ["novel"], "factor": 0},
        "old": {"kind": "pesticide", "start": "2003-06-01", "substances": ["atrazine"], "factor": 0},
        "pesticide": START | {"substitute": "novel"},
    }
    own = {"substances": {"novel": {"like": "atrazine"}}, "measures": measures}
    sweep = estate.sweep(None, {"scenarios": {"own": own}})
    assert by_year(sweep.sel(substance="novel"), "own", "pesticide_applied").tolist() == approx([0, 0, 650, 0])
    assert sweep.attrs["configuration"]["substances"]["novel"]["metabolites"] == {}


def test_a_date_without_crops_comes_once_in_each_year(estate):
    use = {"dose": 100, "land_uses": ["cropland"], "date": "09-01", "first_year": 1990}
    estate.config["pesticides"] = {"glyphosate": use}
    found = run(estate)
    assert found["cells"].pesticide_applied.sel(substance="glyphosate").values == approx(100)
    assert "pesticides.glyphosate began in 1990, but nothing is left of it from before 2001-01-01." in found.assumptions


def test_strips_keep_part_of_what_runs_off(estate):
    def lost(name):
        region = run(estate, name)["zones/region"].to_dataset()
        assert worst_residual(region, "pesticide") < 1e-9
        return region[["pesticide_in_runoff", "pesticide_in_sediment"]].sum().to_array()

    bare = lost("bare")
    estate.config["buffer_strips"] = {"width": 6, "stream_share": 1}
    kept = 1 - lost("lined") / bare
    assert ((kept > 0.06) & (kept < 0.9)).all()  # the strips take 6 % of the land


def test_sealed_land_sends_its_dose_to_the_stream(estate):
    estate.text("legend.csv", "code,land_use\n1,sealed\n")
    estate.config["pesticides"] = {"diuron": {"dose": 100, "land_uses": ["sealed"], "date": "04-15"}, "beet": ON_BEET}
    found = run(estate)
    region = found["zones/region"].to_dataset().sel(substance="diuron").sum()
    assert region.pesticide_in_urban_runoff > 0.8 * region.pesticide_applied == approx(320)
    assert "No land of the region has the crops and land uses of pesticides.beet." in found.assumptions


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"pesticides": {"beet": {"dose": -1}}}, r"s.toml: pesticides.beet.dose = -1: .*greater than or equal to 0"),
        ({"substances": {"atrazine": {"soil_half_life": -5}}}, r"s.toml: substances.atrazine.soil_half_life = -5"),
        (
            {"pesticides": {"beet": {"substance": "atrazin"}}},
            r"s.toml: pesticides.beet.substance = 'atrazin'.*'atrazine'",
        ),
        ({"substances": {"new": {"koc": 3}}}, "substances.new is new and lacks molar_mass, soil_half_life"),
        ({"substances": {"deethylatrazine": {"metabolites": {"atrazine": 1}}}}, "the metabolites form a loop"),
        ({"pesticides": {"beet": {"crops": ["beet"]}}}, "pesticides.beet.crops: 'beet' is unknown"),
        ({"pesticides": {"beet": {"after": "sowing"}}}, "give either after or date"),
        ({"pesticides": {"beet": {"date": "02-30"}}}, "pesticides.beet.date = '02-30'"),
        ({"pesticides": {"isoproturon": {"crops": ["meadow"]}}}, "the practice 'meadow' has none"),
        ({"measures": {"pesticide": START | {"uses": ["wheat"], "factor": 0}}}, "'wheat' is no table under"),
        ({"measures": {"pesticide": START}}, "give factor, delay, substitute or drift_factor"),
    ],
)
def test_bad_input_is_named(estate, tables, message):
    with pytest.raises(InputError, match=message):
        run(estate, scenario=estate.toml("s.toml", tables), dry_run=True)


def test_the_gus_index_is_the_papers(command):
    """Branger et al. 2009, table 1."""
    index = regional_model.substances().gus.sel(substance=["isoproturon", "diflufenican"])
    assert index.values == approx([2.51, 1.58], abs=0.01)
    assert "isoproturon" in command("substances")[1]
