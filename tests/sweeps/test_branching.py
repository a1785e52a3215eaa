"""A sweep gives the bits of single runs, for less work, and loses nothing."""

import shutil

import numpy as np
import pytest
import xarray as xr
from pytest import approx

import regional_model
from benchmarks.files import PIPELINES
from regional_model import BudgetError, InputError
from regional_model.engine import stages
from tests.engine.stores import fingerprint
from tests.in_process import take_over
from tests.sweeps.farm import START, farm, measure
from tests.workloads import valley

pytestmark = pytest.mark.long

MIXED = {
    "measures": {
        "cover_crops": START | {"adoption": 0.5, "phase_in": 2},
        "buffer_strips": {"start": "2004-06-01", "width": 4},
        "conversion": START | {"land_uses": ["cropland"], "to": "grassland", "adoption": 0.2},
    },
    "climate": {"start": "2005-01-01", "wet_days": 20, "temperature": 1},
}
SCENARIOS = {"empty": {}, "mixed": MIXED, "other_soil": {"parameters": {"denitrification_rate": 0.9}}}
LESS = {"less": measure("fertiliser", n_factor=0.5)}


def assert_same(sweep, scenario, other, other_scenario=None):
    for group in ("cells", "zones/region", "zones/sides", "reaches", "aquifers", "indicators/zones/sides", "state"):
        own, theirs = sweep[group].to_dataset().sel(scenario=scenario), other[group].to_dataset()
        theirs = theirs.sel(scenario=other_scenario) if other_scenario else theirs
        assert len(theirs) > 3
        for name, values in theirs.items():
            mine = own[name].to_numpy()[tuple(map(slice, values.shape))]
            np.testing.assert_array_equal(mine, values, f"{group}/{name}")


@pytest.fixture(scope="module")
def swept(tmp_path_factory, scheduler):
    estate = valley(tmp_path_factory.mktemp("branching"))
    return estate, estate.sweep(scheduler, {"scenarios": SCENARIOS}, block_size=3)


@pytest.fixture
def copy(swept, tmp_path):
    shutil.copytree(swept[0].folder, tmp_path, dirs_exist_ok=True)
    estate = object.__new__(type(swept[0]))
    estate.folder, estate.config = tmp_path, swept[0].config
    return estate


def test_an_empty_scenario_is_the_baseline_and_both_are_a_plain_run(swept, scheduler):
    estate, sweep = swept
    assert_same(sweep, "empty", sweep, "baseline")
    assert_same(sweep, "baseline", estate.run(scheduler, "plain"))


@pytest.mark.parametrize("name", ["mixed", "other_soil"])
def test_a_scenario_is_the_same_run_alone(swept, scheduler, name):
    estate, sweep = swept
    assert_same(sweep, name, estate.run(scheduler, name, scenario=estate.toml(f"{name}.toml", SCENARIOS[name])))
    assert not sweep["cells"]["n_leached"].sel(scenario=name).equals(sweep["cells"]["n_leached"][0])


def test_history_is_shared_until_the_scenarios_part(swept):
    table = swept[1].to_dataset().to_pandas()
    assert table.branched_on[["mixed", "other_soil"]].tolist() == ["2003-01-01", ""]
    assert table.unit_years[["baseline", "empty", "other_soil"]].tolist() == approx([12 * 6, 0, 12 * 6], rel=1e-3)
    assert table.reference["mixed"] == "baseline under mixed"


def test_the_store_opens_without_this_package(swept):
    tree = xr.open_datatree(swept[0].folder / "sweep.zarr", engine="zarr")
    assert tree["cells"]["recharge"].dims == ("scenario", "time", "y", "x")
    assert tree["scenario"].values.tolist()[:4] == ["baseline", *SCENARIOS]


def test_an_added_scenario_is_all_that_runs(copy, swept, scheduler, monkeypatch):
    alone = copy.run(scheduler, "less", scenario=copy.toml("less.toml", LESS["less"]))
    pool = take_over(monkeypatch)
    sweep = copy.sweep(scheduler, {"scenarios": SCENARIOS | LESS})
    assert pool.tasks == [f"block {n}, 2003-01-01 to 2006-12-31" for n in (0, 1)]
    assert_same(sweep, "less", alone)
    assert_same(sweep, "mixed", swept[1], "mixed")
    pool.done.clear()
    copy.sweep(scheduler, {"scenarios": SCENARIOS | LESS})
    assert pool.done == []


def test_a_finished_scenario_is_never_replaced_unasked(copy, scheduler):
    before = fingerprint(copy.folder / "sweep.zarr")
    with pytest.raises(InputError, match="already holds a scenario 'mixed' that differs"):
        copy.sweep(scheduler, {"scenarios": {"mixed": LESS["less"]}})
    with pytest.raises(InputError, match=r"differs in the settings \(run.end\)"):
        copy.sweep(scheduler, {"baseline": {"run": {"end": "2005-12-31"}}})
    with pytest.raises(InputError, match="no Dask scheduler"):
        copy.sweep("nonsense://", {}, overwrite=True)
    assert fingerprint(copy.folder / "sweep.zarr") == before


def test_failed_scenarios_are_reported_and_can_be_mended(tmp_path, scheduler, monkeypatch):
    def simulate_block(plan, block, number, usual=stages.simulate_block):
        if "livestock" in plan.scenario.measures:
            raise BudgetError("the nitrogen budget does not close")
        usual(plan, block, number)

    estate = farm(tmp_path, "2003-12-31")
    scenarios = {"nowhere": measure("fertiliser", crops=["potato"]), "broken": measure("livestock", factor=0)} | LESS
    with monkeypatch.context() as patch:
        patch.setattr(stages, "simulate_block", simulate_block)
        sweep = estate.sweep(scheduler, {"scenarios": scenarios})
    assert sweep.attrs["failed"] == ["nowhere", "broken"]
    assert "matches no land" in sweep["error"].values[1]
    assert "does not close" in sweep["error"].values[2]
    assert sweep["cells"]["recharge"].notnull().any(["time", "y", "x"]).values.tolist() == [True, False, False, True]
    assert np.isnan(regional_model.good_status(sweep)["first_year"].sel(scenario="broken")).all()
    sweep = estate.sweep(scheduler, {"scenarios": {"nowhere": measure("cover_crops", start="2002-01-01")}})
    assert sweep.attrs["failed"] == []
    assert sweep["cells"]["recharge"].notnull().any(["time", "y", "x"]).values.tolist() == [True, True, False, True]


def test_a_dry_run_crosses_the_factors_and_writes_nothing(tmp_path):
    factors = {"dose": {"key": "measures.fertiliser.n_factor", "values": [0.5, 0.8]}}
    factors["climate"] = {"levels": {"present": {}, "warm": {"climate": {"start": "2005-01-01", "temperature": 2}}}}
    plan = farm(tmp_path).sweep(None, {"scenarios": LESS, "factors": factors}, dry_run=True)
    table = plan.to_dataset().to_pandas()
    assert table[["dose", "climate"]][1:5].values.tolist() == [[d, c] for d in (0.5, 0.8) for c in ("present", "warm")]
    assert table.reference[1:3].tolist() == ["baseline", "baseline under climate=warm"]
    assert plan.attrs["unit_years"] == approx(12 * (6 + 4 * 4 + 2), rel=1e-3)
    assert plan.attrs["bytes"] > 0 < plan.attrs["seconds"]
    assert not (tmp_path / "sweep.zarr").exists()


def test_a_policy_gets_no_credit_for_a_factors_parameter(tmp_path):
    factors = {"rain": {"key": "parameters.rain_nitrogen", "values": [2]}}
    factors["when"] = {"key": "measures.fertiliser.start", "values": ["2004-01-01"]}
    plan = farm(tmp_path).sweep(None, {"scenarios": LESS, "factors": factors}, dry_run=True)
    assert plan["reference"].values.tolist() == ["baseline", "baseline under rain=2", "baseline under rain=2"]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"factors": {name: {"key": "run.x", "values": list(range(100))} for name in "abcd"}}, "100,000,001 scenarios"),
        ({"ensemble": {"size": 10**9, "ranges": {"parameters.co2": [300, 400]}}}, "1,000,000,001 scenarios"),
        ({"scenarios": {"short": {"run": {"end": "2004-01-01"}}}}, r"short: \[run\] differs"),
        ({"factors": {"measures": {"levels": {"none": {}}}}}, "factors.measures: the store has another use"),
        ({"factors": {"shares": {"levels": {"none": {}}}}}, "factors.shares: the store has another use"),
        ({"factors": {"second_stage": {"levels": {"none": {}}}}}, "factors.second_stage: the store has another use"),
        ({"scenarios": {"lost": {"files": ["absent.toml"]}}}, "absent.toml"),
        ({"scenarios": LESS, "costs": {"fertilizer": 5}}, "costs.fertilizer.*fertiliser"),
        ({"factors": {"a": {"key": "parameters.rain_nitrogen", "values": [1, -1]}}}, "factors.a.*-1"),
    ],
)
def test_a_faulty_sweep_is_refused_before_any_work(tmp_path, tables, message):
    with pytest.raises(InputError, match=f"(?s){message}"):
        farm(tmp_path).sweep(None, tables)
    assert not (tmp_path / "sweep.zarr").exists()


def test_the_shipped_demo_sweep_needs_no_other_file(command, tmp_path):
    code, printed, _ = command(
        "sweep", shutil.copy(PIPELINES / "demo_sweep.toml", tmp_path), "-o", tmp_path / "s", "--dry-run"
    )
    assert code == 0
    assert printed.count("planned") >= 7
