import numpy as np
import pandas as pd
import pytest
from pytest import approx

import regional_model
from benchmarks.files import PIPELINES
from regional_model import InputError
from regional_model.analysis import skill
from tests.estate import LINKS_WITHOUT_LENGTHS

DAYS = pd.date_range("2001-01-01", periods=1000)


def test_the_scores_of_four_days_worked_by_hand():
    found = skill.skill(pd.Series([2.0, 4, 6, 8]), pd.Series([1.0, 2, 3, 4]))
    assert [found[name] for name in ("kge", "nse", "bias", "correlation")] == approx([1 - 2**0.5, 1 - 30 / 5, 1, 1])
    assert np.isnan(list(skill.skill(pd.Series([1.0, 2, 3]), pd.Series([0.0, 0, 0])).values())).all()


def test_a_flood_that_comes_a_day_late_keeps_its_volume():
    measured = pd.Series(1.0, DAYS).mask(DAYS == "2001-06-01", 51.0)
    assert skill.flood_volume_bias(measured.shift(1, fill_value=1.0), measured) == 0
    assert skill.flood_volume_bias(measured.shift(3, fill_value=1.0), measured) == approx(5 / 55 - 1)


def test_a_piezometer_that_is_forty_days_late_is_found_so():
    recharge = pd.Series(np.random.default_rng(0).exponential(1, 1000), DAYS).rolling(20, min_periods=1).mean()
    assert skill.recharge_lag(recharge, (recharge - 1).cumsum().shift(40).dropna()[::14]) == 40


@pytest.fixture
def gauged(estate):
    estate.rivers(LINKS_WITHOUT_LENGTHS)
    estate.config["run"]["end"] = "2003-12-31"
    return estate


def test_samples_are_compared_on_their_own_days(gauged, scheduler, command, tmp_path):
    gauged.text(
        "mill.txt", "1:mill\nnodata -9999\nstart 2002 1 1\n2002 1 1 0 0 -9999\n2002 1 2 0 0 50\n1999 1 3 0 0 70\n"
    )
    gauged.config["observations"] = [{"file": "mill.txt", "format": "mhm", "gauge": "mill", "variable": "discharge"}]
    gauged.config["observations"][0]["units"] = {"discharge": "l/s"}
    run = gauged.run(scheduler)
    mill = run["gauges"].to_dataset().sel(gauge="mill")
    own = regional_model.score(run).isel(series=0)
    assert (own["count"], own.bias) == (1, approx(mill.discharge.sel(time="2002-01-02").item() / 0.05 - 1))

    samples = pd.DataFrame({"gauge": "mill", "nitrate": 62.004 / 14.007 * mill.nitrate_n.to_series()[5::30]})
    samples.assign(discharge=0.8 * mill.discharge.to_series()).rename_axis("date").to_csv(tmp_path / "samples.csv")
    found = regional_model.score(run, tmp_path / "samples.csv", start="2002-01-01").to_dataframe().set_index("variable")
    assert found.loc["nitrate_n", ["count", "kge", "nse"]].tolist() == approx([25, 1, 1], abs=1e-3)
    assert found.loc["discharge", "bias"] == approx(0.25)

    heads = pd.DataFrame(
        {"aquifer": "west", "head": 80 + run["aquifers"].storage.sel(aquifer="west").to_series()[::7] / 50}
    )
    heads.rename_axis("date").to_csv(tmp_path / "heads.csv")
    code, printed, _ = command("score", tmp_path / "run.zarr", tmp_path / "heads.csv", "--plot", tmp_path / "heads.png")
    assert (code, printed.split()[-2], (tmp_path / "heads.png").exists()) == (0, "1.00", True)

    for text, message in (
        ("date,gauge,discharge\n2002-01-01,mil,1\n", "line 2, column 'gauge' = 'mil'.*'mill'"),
        ("date,gauge,discharge\n2002-01-01,mill,-9999\n", "line 2, column 'discharge'"),
        ("date,gauge,head\n2002-01-01,mill,1\n", "has head for the kind gauge"),
        ("date,discharge\n2002-01-01,1\n", "exactly one of the columns"),
        ("date,gauge,discharge\n1980-01-01,mill,1\n", "no measurement falls"),
    ):
        gauged.text("bad.csv", text)
        with pytest.raises(InputError, match=message):
            regional_model.score(run, tmp_path / "bad.csv")


@pytest.mark.parametrize("line", ["2002 2 30 0 0 5", "2002 1 1 0 0 -3", "2002 1 1 5"])
def test_a_wrong_line_of_a_gauge_file_is_refused(gauged, line):
    gauged.text("mill.txt", f"nodata -9999\n{line}\n")
    gauged.config["observations"] = [{"file": "mill.txt", "format": "mhm", "gauge": "mill", "variable": "discharge"}]
    with pytest.raises(InputError, match=f"mill.txt, line 2: has '{line}'"):
        gauged.grid()


def test_a_lake_on_its_own_can_be_scored(tmp_path):
    run = regional_model.lake(PIPELINES / "mean_lake.toml")
    sample = 2 * run.surface_total_p.sel(time="2003-07-01").item()
    (tmp_path / "samples.csv").write_text(f"date,lake,total_p\n2003-07-01,Mean French lake,{sample}\n")
    assert regional_model.score(run, tmp_path / "samples.csv").bias.item() == approx(-0.5)
