import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import regional_model
from benchmarks.files import PIPELINES
from regional_model import InputError
from tests.engine.stores import read, worst_residual

MEAN_LAKE = PIPELINES / "mean_lake.toml"
NO_SIZES = dict.fromkeys(["area", "mean_depth", "max_depth"])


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


def test_spin_up_ends_at_the_first_days_level(run_lake):
    daily = {"level": lambda day: -5 + day / 200, "evaporation": 0}
    run = run_lake(daily=daily, run={"spin_up_years": 4})
    assert run.outflow[0] == approx(run.outflow[1].item(), rel=0.1)
