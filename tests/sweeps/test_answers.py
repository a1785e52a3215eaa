import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import regional_model
from regional_model import InputError
from regional_model.analysis.answers.status import first_year_met
from tests.estate import POND
from tests.sweeps.farm import by_year, farm, measure

pytestmark = pytest.mark.long

NO3 = 62 / 14
DOSES = {"some": 0.7, "half": 0.5, "none": 0.0}


@pytest.fixture(scope="module")
def store(tmp_path_factory, scheduler):
    estate = farm(tmp_path_factory.mktemp("answers"), "2012-12-31")
    estate.text("geology.csv", "geology,material,nitrate,water_table_depth\nloess,loess,40,4\n")
    estate.rivers(gauges="name,zone\nlower,east\n", lakes=POND)
    estate.config["subsoil"] = {"table": "geology.csv"}
    scenarios = {
        name: {"measures": {name: {"kind": "fertiliser", "start": "2003-01-01", "n_factor": factor}}}
        for name, factor in DOSES.items()
    }
    estate.sweep(scheduler, {"scenarios": scenarios, "costs": {"some": 10, "half": 50, "none": 30}})
    return estate.folder / "sweep.zarr"


@pytest.fixture(scope="module")
def sweep(store):
    return regional_model.open_run(store)


def test_changes_are_those_of_the_stored_flows_and_loads(sweep):
    changes = regional_model.compare(sweep, horizons=[2002, (2010, 2012)])

    def below_roots(scenario):
        load, flow = (by_year(sweep, scenario, name, "west").loc[2010:].sum() for name in ("n_leached", "percolation"))
        return 100 * NO3 * load / flow

    def in_river(scenario):
        days = sweep["gauges"].to_dataset().sel(scenario=scenario, gauge="lower", time=slice("2010", None))
        return NO3 * float((days.nitrate_n * days.discharge).sum() / days.discharge.sum())

    for name, body, value in (("nitrate_below_roots", "west", below_roots), ("nitrate_in_river", "lower", in_river)):
        change = changes[name]["change"].sel(scenario="half", water_body=body)
        assert change.values == approx([0, value("half") - value("baseline")], rel=1e-3)
        assert change[1] < 0
    assert changes["crop_yield"]["relative_change"].sel(scenario="none", water_body="east")[1] < -10
    assert changes["phosphorus_in_lake"]["value"].sel(water_body="pond").min() > 0


def test_a_factors_name_does_not_change_the_answers(sweep):
    named = sweep.copy()
    named.coords.update({name: ("scenario", [0.1, 0.2, 0.3, 0.4]) for name in ("amount", "share", "weather", "cost")})
    xr.testing.assert_equal(regional_model.good_status(named), regional_model.good_status(sweep))


def test_a_threshold_must_stay_met():
    values = [[60, 40, 60, 50, 40], [10] * 5, [10, 10, 10, 10, 51], [60, np.nan, 10, 10, 10], [np.nan] * 5]
    yearly = xr.DataArray(values, {"scenario": list("abcde"), "year": range(2001, 2006)})
    np.testing.assert_equal(first_year_met(yearly, 50).values, [2004, 2001, np.nan, 2002, np.nan])


def test_ranks_costs_and_the_cheapest_that_is_enough(sweep):
    last = regional_model.good_status(sweep)["value"].sel(water_body="east", year=2012)
    threshold = float(last.sel(scenario=["some", "half"]).mean())
    status = regional_model.good_status(sweep, threshold=threshold).sel(water_body="east")
    assert status["rank"].values.tolist() == [4, 3, 2, 1]
    assert status["is_met"].values.tolist() == [False, False, True, True]
    assert status["cost"].values == approx(400 * 10 * np.array([0, 10, 50, 30]))  # ha, years, price
    assert status["cheapest"].item() == "none"
    dearer = regional_model.good_status(sweep, threshold=threshold, costs={"none": 60})
    assert dearer["cheapest"].sel(water_body="east").item() == "half"
    assert regional_model.good_status(sweep, threshold=0)["cheapest"].sel(water_body="east").item() == ""


def test_the_legacy_is_what_the_vadose_zone_held(sweep):
    status = regional_model.good_status(sweep).sel(water_body="west")
    held = by_year(sweep, "baseline", "vadose_n", "west")[2002]
    assert status["legacy_n"].values == approx(held, rel=1e-3)
    arriving = by_year(sweep, "none", "n_to_groundwater", "west").loc[2003:].sum()
    assert status["legacy_share"].sel(scenario="none") == approx(held / arriving, rel=1e-3)
    assert regional_model.good_status(sweep, by=2003)["legacy_share"].sel(water_body="west").min() == 1


@pytest.mark.parametrize("quantity", ["nitrate_in_aquifer", "phosphorus_in_lake"])
def test_the_command_prints_and_writes_them(store, command, tmp_path, quantity):
    words = "answers", store, "-o", tmp_path, "--quantity", quantity, "--threshold", 40, "--horizon", "2010-2012"
    code, printed, _ = command(*words)
    assert (code, "SYNTHETIC" in printed, "Cheapest" in printed) == (0, True, True)
    assert set(pd.read_csv(tmp_path / "status.csv").scenario) == {"baseline", *DOSES}
    assert {file.stem for file in tmp_path.glob("*.png")} == {"change", "status", "cheapest"}
    assert command(*words)[0] == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"quantity": "phosphorus_in_river"}, "--threshold is missing"),
        ({"quantity": "nitrate"}, "has no 'nitrate'"),
        ({"by": 2027}, "expected some from 2001 to 2012"),
        ({"costs": {"hlaf": 1}}, "no scenario has a measure 'hlaf'"),
        ({"layer": "side"}, "unknown zone layer 'side'"),
    ],
)
def test_a_question_without_an_answer_is_refused(sweep, options, message):
    with pytest.raises(InputError, match=message):
        regional_model.good_status(sweep, **options)


def ensemble_of_loads(tmp_path, scheduler, ensemble):
    """Nitrogen displaced is linear in the cap and in nothing else: (145 - cap) / 2 kg/ha."""
    ranges = {"measures.nitrogen_cap.organic": [45, 145], "measures.nitrogen_cap.total": [500, 600]}
    tables = {"baseline": measure("nitrogen_cap", start="2001-01-01", organic=100)}
    estate = farm(tmp_path, "2001-12-31")
    estate.config["outputs"] = {}
    return estate.sweep(scheduler, tables | {"ensemble": ensemble | {"ranges": ranges}})


def test_morris_finds_the_slope_of_a_linear_result(tmp_path, scheduler):
    sweep = ensemble_of_loads(tmp_path, scheduler, {"method": "morris", "size": 2})
    found = regional_model.answers(sweep, tmp_path / "answers", quantity="n_displaced", threshold=10)
    assert found["sensitivity"]["mu"].sel(case="baseline", water_body="west").values == approx([-50, 0], abs=1e-6)
    caps = sweep["measures.nitrogen_cap.organic"].values[1:]
    bands = found["uncertainty"]["value"].sel(case="baseline", water_body="west", year=2001)
    assert bands.values == approx(np.quantile((145 - caps) / 2, [0.05, 0.5, 0.95]))
    assert (tmp_path / "answers/sensitivity.png").exists()


def test_sobol_gives_no_share_to_a_value_without_effect(tmp_path, scheduler):
    sweep = ensemble_of_loads(tmp_path, scheduler, {"method": "sobol", "size": 2})
    total = regional_model.sensitivity(sweep, "n_displaced")["ST"].sel(case="baseline", water_body="west").values
    assert total[0] > 0.1
    assert total[1] == approx(0, abs=1e-9)


def test_each_member_is_compared_under_its_own_weather(tmp_path, scheduler):
    estate = farm(tmp_path, "2012-12-31")
    tables = {"baseline": {"run": {"start": "2012-01-01", "end": "2014-12-31"}, "climate": {"reuse": [2001, 2012]}}}
    sweep = estate.sweep(scheduler, tables | {"scenarios": {"same": {}}, "ensemble": {"size": 2, "weather": True}})
    bands = regional_model.uncertainty(sweep, "nitrate_below_roots").sel(case="same", water_body="west")
    spread = bands["value"].diff("quantile").sum("quantile")
    assert spread.sel(year=2012) == 0 < spread.sel(year=2014)
    assert (bands["change"] == 0).all()
