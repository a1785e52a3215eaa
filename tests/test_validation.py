"""The cases of `make validate` that take seconds hold their targets."""

import io
import math
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from benchmarks.crop_trial import Trial, harvests
from benchmarks.files import CHECKOUT
from benchmarks.validation import QUICK_CASES
from benchmarks.validation.__main__ import section

SCRIPT = CHECKOUT / "benchmarks/crop_trial.py"
# Published as missed, with the range that keeps them from getting worse.
MISSED = {
    "Rothamsted, yield: relative RMSE, %": (0, 25),
    "Kansas, yield: relative RMSE, %": (0, 40),
    "Mean total P, µg/l (measured 20.3)": (10, 48),
    "Dissolved P at Coull: NSE": (-0.2, 1),
    "Correlation of the daily loads of diflufenican": (0.55, 1),
    "Drain flow in 1999-2000: NSE": (0.1, 1),
    "Bromide load in 1999-2000: error, %": (-35, 50),
}


@pytest.mark.parametrize("run_case", QUICK_CASES)
@pytest.mark.long
def test_the_case_meets_its_targets(shared_data, run_case):
    case = run_case(shared_data)
    failed = []
    for check in case.checks:
        low, high = MISSED.get(check.name, (check.low, check.high))
        failed += [] if low <= check.value <= high else [check]
    assert case.checks
    assert failed == [], section(run_case.__name__, case)


@pytest.fixture
def trial(shared_data, tmp_path):
    return Path(
        shutil.copytree(shared_data / "crop_kansas_wheat_1982", tmp_path / "trial", copy_function=shutil.copyfile)
    )


def rewrite(path, change):
    change(pd.read_csv(path)).to_csv(path, index=False)


def test_the_script_prints_csv_and_reads_no_observation_but_maturity(trial):
    expected = harvests(Trial(trial, 39).simulate())
    rewrite(trial / "observed.csv", lambda table: table.query("variable == 'maturity_day'"))
    printed = subprocess.run(
        [sys.executable, SCRIPT, trial, "--latitude", "39"], capture_output=True, text=True, check=True
    )
    assert printed.stdout.startswith("treatment,yield_dm,aboveground_dm,aboveground_n\n1,")
    assert pd.read_csv(io.StringIO(printed.stdout), index_col=0).to_numpy() == pytest.approx(
        expected.to_numpy(), abs=0.06
    )


@pytest.mark.parametrize(
    ("code", "latitude", "crop"),
    [
        ("BA", 39, "winter_barley"),
        ("CN", 39, "winter_rapeseed"),
        ("WH", -39, "spring_wheat"),
        ("CN", -39, "spring_rapeseed"),
    ],
)
def test_the_sowing_date_and_hemisphere_choose_the_type(trial, code, latitude, crop):
    rewrite(trial / "treatments.csv", lambda table: table.assign(crop=code))
    assert set(Trial(trial, latitude).treatments["crop"]) == {crop}


def test_the_crop_ripens_on_the_observed_day(trial):
    (trial / "initial.csv").unlink()
    rewrite(trial / "management.csv", lambda t: pd.concat([t, t[:1].assign(date="1982-07-20", operation="harvest")]))
    run = Trial(trial, 39).simulate()["1"]
    assert run.stage.sel(time="1982-06-22") == pytest.approx(1)  # the eve of day 174
    assert run.crop_yield[-1] > 0
    assert str(run.time[-1].to_numpy()).startswith("1982-07-20")


def test_a_trial_with_little_but_water_limits_still_gives_about_the_same(trial, caplog):
    expected = harvests(Trial(trial, 39).simulate())["aboveground_dm"]
    (trial / "observed.csv").unlink()
    rewrite(trial / "soil.csv", lambda table: table.drop(columns=["bulk_density_g_cm3", "ksat_cm_h", "albedo"]))
    rewrite(
        trial / "weather.csv", lambda t: t.drop(100).assign(radiation_mj_m2=t.radiation_mj_m2.mask(t.index == 50, 40))
    )
    assert harvests(Trial(trial, 39).simulate())["aboveground_dm"].mean() == pytest.approx(expected.mean(), rel=0.2)
    for told in ("season lasts 250 days", "bulk density", "1 days lack weather", "top of the atmosphere"):
        assert told in caplog.text


def test_a_varietys_harvest_index_is_that_of_the_watered_crop(trial):
    irrigated = harvests(Trial(trial, 39, harvest_index=0.35).simulate()).loc["6"]
    ripe = 100 / (100 + math.exp(11.1 - 10))  # Williams 1995: the share of the index that maturity brings
    assert irrigated.yield_dm / irrigated.aboveground_dm == pytest.approx(0.35 * ripe, abs=0.002)
