import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import regional_model
from benchmarks.files import PIPELINES
from regional_model import InputError
from regional_model.inputs.lake_shapes import Shape
from regional_model.waters.concentrations import base_flow, fill_concentrations
from regional_model.waters.lakes import temperature
from tests.engine.stores import read, worst_residual

MEAN_LAKE = PIPELINES / "mean_lake.toml"
NO_SIZES = dict.fromkeys(["area", "mean_depth", "max_depth"])


@pytest.mark.parametrize(
    ("kind", "deep"), [("natural", [4.082, 7.987, 9.208, 5.231]), ("reservoir", [4.153, 11.392, 13.655, 6.282])]
)
def test_daily_temperatures_are_those_of_the_authors_program(kind, deep):
    """The expected values are from okplm (INRAE and OFB), on the same synthetic weather."""
    day, shape = np.arange(1461), Shape(*np.array([[0, 40], [0, 2e6], [0, 3e7]]))
    winter = np.cos(2 * np.pi * day / 365.25)
    found = temperature.daily_temperatures(
        10 - 9 * winter + 3 * np.sin(day / 3), 150 - 100 * winter, shape, 45, 600, kind
    )
    assert np.array(found)[:, [400, 500, 580, 690]] == approx(
        np.array([[5.068, 18.685, 20.457, 7.238], deep]), abs=1e-3
    )


def test_the_usual_year_has_its_mean_and_its_summer_in_either_hemisphere(run_lake):
    assert temperature.mean_temperature(46.5, 214, 221.6) == approx(44 - 23.99 - 1.46 - 7.14, abs=0.02)
    north, south = (run_lake({"latitude": latitude}).sel(time="2001") for latitude in (46.5, -46.5))
    assert north.surface_temperature.mean() == approx(11.41, abs=0.05)
    assert (north.surface_temperature.idxmax().dt.month, south.surface_temperature.idxmax().dt.month) == (6, 12)
    assert (north.surface_temperature - north.deep_temperature).sel(time="2001-07").min() > 4


def test_a_stream_is_halfway_between_its_limits_at_mohsenis_inflection():
    assert temperature.stream_temperature(np.array([-60, 8.21, 80]), 1000) == approx([3.512, 12.186, 20.86], abs=1e-3)


@pytest.fixture
def stream():
    """Twelve synthetic years of flow, and the days of its samples."""
    random, years = np.random.default_rng(0), np.arange(4383) / 365.25
    floods = np.convolve(random.exponential(1, 4383) * (random.random(4383) < 0.1), 0.7 ** np.arange(20))[:4383]
    return (1.5 + np.cos(2 * np.pi * years)) * (1 + 3 * floods), years, np.where(np.arange(4383) % 14 == 0, 1.0, np.nan)


def test_each_relation_recovers_its_own_law(stream):
    flow, years, sampled = stream
    relative, base = flow / np.median(flow), base_flow(flow)
    laws = {
        "segmented": 0.1 * relative ** np.where(relative < 1, -0.4, 0.6),
        "quick_base": 0.1 + 0.02 * (flow - base) - 0.01 * np.log(base),
        "wrtds": 0.1 * flow**0.3 * np.exp(0.2 * np.sin(2 * np.pi * years) - 0.05 * years),
    }
    for relation, law in laws.items():
        assert fill_concentrations(relation, flow, law * sampled, years) == approx(law, rel=1e-6)
    assert fill_concentrations("mean", np.array([1.0, 3, 9]), np.array([4, 8, np.nan]), years[:3]) == approx(7)


def test_base_flow_passes_steady_flow_and_little_of_a_flood():
    base = base_flow(np.array([2.0] * 30 + [50.0] + [2.0] * 30))
    assert base == approx(2, abs=0.1)


@pytest.mark.parametrize("relation", ["segmented", "wrtds"])
def test_scatter_does_not_bias_the_load(stream, relation):
    """Without a correction, a scatter of 0.6 in the logarithm would lose 16 %."""
    flow, years, sampled = stream
    true = 0.1 * flow**0.3 * np.random.default_rng(1).lognormal(0, 0.6, len(flow))
    assert fill_concentrations(relation, flow, true * sampled, years) @ flow == approx(true @ flow, rel=0.08)


def test_wrtds_follows_a_relation_that_changes(stream):
    flow, years, sampled = stream
    true = 0.1 * (flow / 3) ** (0.1 * (years - 6))
    errors = {
        r: np.log(fill_concentrations(r, flow, true * sampled, years) / true).std() for r in ("wrtds", "segmented")
    }
    assert errors["wrtds"] < 0.5 * errors["segmented"]


def test_samples_keep_their_values_and_fill_the_days_between(run_lake):
    daily = {
        "inflow": lambda day: 1.0 + day % 7,
        "inflow_p": lambda day: np.where(day % 30, np.nan, 0.02 * (1 + day % 7)),
    }
    run = run_lake(daily=daily, processes={"relation": "segmented"})
    assert (1000 * run.p_inflow / run.inflow).values == approx(0.02 * run.inflow.values / 86400)


def test_bathymetry_gives_the_same_lake_as_its_sizes(run_lake, tmp_path):
    (tmp_path / "bed.csv").write_text("depth,area\n0,2000000\n4,1000000\n8,0\n")
    by_table, by_sizes = (
        run_lake(NO_SIZES | {"bathymetry": "bed.csv"}),
        run_lake(NO_SIZES | {"area": 2, "volume": 8, "max_depth": 8}),
    )
    xr.testing.assert_allclose(by_table, by_sizes)


def test_a_table_of_lakes_gives_each_its_own_result_and_flags_estimates(run_lake, tmp_path):
    (tmp_path / "lakes.csv").write_text(
        "name,area,mean_depth,max_depth,inflow_p\nA,2,4,9,0.2\nB,28.76,,,\nC,1,,14.65,\n"
    )
    weather = {"air_temperature": lambda day: 10 - 8 * np.cos(day / 58.1)}
    run = run_lake(NO_SIZES, weather, lakes="lakes.csv")
    alone = run_lake({"area": 2, "mean_depth": 4, "max_depth": 9, "inflow_p": 0.2}, weather)
    xr.testing.assert_equal(run.sel(lake="A", drop=True), alone.drop_vars("lake"))
    assert run.mean_depth_is_estimated.values.tolist() == [False, True, True]
    assert run.max_depth_is_estimated.values.tolist() == [False, True, False]
    assert run.initial_water.values / 1e6 == approx(
        [8, 28.76 * 2 * 5.65, 5.65], rel=1e-4
    )  # 32 times the mean lake's area
    assert "The mean depth of B, C is estimated from the report's mean lake." in run.assumptions


def test_each_lake_has_its_own_rows_of_the_daily_table(run_lake, tmp_path):
    (tmp_path / "lakes.csv").write_text("name\nA\nB\n")
    dates = pd.date_range("2001-01-01", "2002-12-31")
    rows = pd.concat([pd.DataFrame({"date": dates, "lake": name, "q": q}) for name, q in (("B", 500), ("A", np.nan))])
    rows.to_csv(tmp_path / "long.csv", index=False)
    run_lake(lakes="lakes.csv")
    with (tmp_path / "lake.toml").open("a") as file:
        file.write('daily = { file = "long.csv", columns = { inflow = "q" }, units = { inflow = "l/s" } }')
    assert regional_model.lake(tmp_path / "lake.toml").inflow[0].values == approx([0.38 * 86400, 43200])


def test_the_command_writes_a_store_whose_budgets_close(command, tmp_path):
    code, printed, _ = command("lake", MEAN_LAKE, "-o", tmp_path / "lake.zarr")
    assert (code, "Mean French lake" in printed) == (0, True)
    stored = read(tmp_path / "lake.zarr").to_dataset()
    assert max(worst_residual(stored, budget) for budget in ("water", "phosphorus")) < 1e-9
    # Vollenweider's 77 / (1 + sqrt(0.42)) µg/l.
    assert 1 / 1.5 < stored.total_p.mean() / 0.0467 < 1.5
    assert regional_model.open_run(tmp_path / "lake.zarr").sampling_class_chance.sum() == approx(1)
    code, _, error = command("lake", MEAN_LAKE, "-o", tmp_path / "lake.zarr")
    assert (code, "--overwrite" in error) == (2, True)


@pytest.mark.parametrize(
    ("keys", "daily", "message"),
    [
        ({"area": 898705}, None, "lake.area = 898705"),
        ({"inflow_p": 77}, None, "lake.inflow_p = 77"),
        ({"area": None}, None, "area is missing"),
        ({"mean_depth": 14.5}, None, "5 to 95 %"),
        ({"volume": 50}, None, "area times mean_depth is 5.07"),
        ({"inflow": None}, None, "catchment_area is missing"),
        ({"outlet_depth": 20}, None, "outlet_depth is 20 m, in a lake of 14.65 m"),
        ({"latitude": 75}, None, "holds from 4 to 17"),
        ({}, {"inflow": lambda day: np.where(day == 3, np.nan, 1)}, "line 5, column 'inflow' is blank"),
        ({}, {"inflow_p": lambda day: np.where(day == 3, 0.1, np.nan)}, "choose processes.relation"),
        ({}, {"level": 214}, "line 2, column 'level' = '214'.*full_level = 0"),
        ({}, {"surface_temperature": 9}, "without the other"),
        ({}, {"flow": 9}, "unknown column 'flow'.*'inflow'"),
        ({}, {"inflow": 0, "evaporation": 25, "precipitation": 0}, "falls dry on 2002-0"),
    ],
)
def test_an_impossible_lake_is_refused(run_lake, keys, daily, message):
    with pytest.raises(InputError, match=message):
        run_lake(keys, daily)


def test_a_gap_in_the_days_is_refused(run_lake, tmp_path):
    run_lake(daily={"inflow": 1})
    pd.read_csv(tmp_path / "days.csv").drop([5, 6]).to_csv(tmp_path / "days.csv", index=False)
    with pytest.raises(InputError, match=r"line 7, column 'date' = '2001-01-08': follows a gap of 2 days"):
        regional_model.lake(tmp_path / "lake.toml")


def test_one_sampled_year_carries_no_trend_into_the_others(run_lake):
    random = np.random.default_rng(0)
    daily = {"inflow": lambda day: random.lognormal(0, 0.7, len(day))}
    daily["inflow_p"] = lambda day: np.where(
        (day % 7 == 0) & (day < 365), random.lognormal(-2.5, 0.4, len(day)), np.nan
    )
    run = run_lake(daily=daily, years=8, processes={"relation": "wrtds"}).resample(time="YS").sum()
    assert (1000 * run.p_inflow / run.inflow).values == approx(np.exp(-2.5 + 0.08), rel=0.25)


def test_spin_up_ends_at_the_first_days_level(run_lake):
    daily = {"level": lambda day: -5 + day / 200, "evaporation": 0}
    run = run_lake(daily=daily, run={"spin_up_years": 4})
    assert run.outflow[0] == approx(run.outflow[1].item(), rel=0.1)
