"""Twin experiments: the measurements are those of a run with known parameters."""

import json
import tomllib

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import regional_model
from regional_model import InputError
from regional_model.calibration.search import search
from tests.estate import LINKS_WITHOUT_LENGTHS, Estate

pytestmark = pytest.mark.long

FITTING, SCORING = {"start": "2002-01-01", "end": "2002-12-31"}, {"start": "2003-01-01", "end": "2003-12-31"}
FLOW = [{"variable": "discharge", "score": "nse"}]
LAND = {
    "trials": 40,
    "targets": FLOW,
    "bounds": {"parameters": {"by_source": {"cropland": {"pet_factor": [0.5, 1.5]}}}},
}
WATERS = {"trials": 12, "targets": FLOW, "bounds": {"waters": {"aquifers": {"east": {"fast_time": [1, 100]}}}}}


def gauged_estate(folder):
    estate = Estate(folder, years=3)
    estate.rivers(LINKS_WITHOUT_LENGTHS)
    estate.config |= {"run": {"start": FITTING["start"], "spin_up_years": 1}, "outputs": {}}
    return estate


@pytest.fixture(scope="module")
def measured(tmp_path_factory, scheduler):
    truth = gauged_estate(tmp_path_factory.mktemp("truth"))
    truth.config["parameters"] = {"pet_factor": 0.7}
    flow = truth.run(scheduler)["gauges"].discharge.sel(gauge="mill").to_series()
    return pd.DataFrame({"gauge": "mill", "discharge": flow}).rename_axis("date")


@pytest.fixture
def twin(tmp_path, measured):
    estate = gauged_estate(tmp_path)
    measured.to_csv(tmp_path / "measured.csv")
    estate.config["observations"] = [{"file": "measured.csv"}]
    return estate


def write(estate, steps, **more):
    settings = {"region": ".", "fitting": FITTING, "scoring": SCORING, "steps": steps} | more
    estate.save()
    return estate.toml("calibration.toml", settings)


def calibrate(estate, scheduler, steps, name="fitted.toml", overwrite=False, **more):
    file = write(estate, steps, **more)
    return regional_model.calibrate(
        file, estate.folder / name, scheduler=scheduler, overwrite=overwrite, progress=False
    )


def journal(estate):
    return estate.folder / "fitted.trials/trials.jsonl"


def trials(estate):
    return [json.loads(line) for line in journal(estate).read_text().splitlines()]


def test_the_search_finds_a_minimum_within_its_bounds_and_trials():
    tried = []

    def misfits(generation):
        tried.extend(generation)
        return [(np.log(v["a",] / 0.02)) ** 2 + (v["b",] + 3) ** 2 for v in generation]

    best, least = search({("a",): [1e-3, 10], ("b",): [-2, 5]}, {("a",): 1, ("b",): 9}, misfits, 400, 1, None)
    assert (best["a",], best["b",], least) == approx((0.02, -2, 1), rel=0.02)
    assert tried[0] == {("a",): 1, ("b",): 5}
    assert len(tried) <= 400
    assert all(1e-3 <= v["a",] <= 10 and -2 <= v["b",] <= 5 for v in tried)


def test_the_true_value_is_found_and_a_run_of_the_file_has_the_reported_scores(twin, scheduler):
    twin.text("given.toml", "[waters]\nsettling = 2\n")
    found = calibrate(twin, scheduler, [LAND], scenario=["given.toml"], spin_up_years=2).isel(series=0)
    assert found.value.item() == approx(0.7, abs=0.02)
    assert found.nse.sel(stage="after").min() > 0.99 > found.nse.sel(stage="before").max()
    assert tomllib.loads((twin.folder / "fitted.toml").read_text())["waters"] == {"settling": 2}

    run = twin.run(scheduler, scenario=twin.folder / "fitted.toml")
    for period, years in (("fitting", FITTING), ("scoring", SCORING)):
        reported = found.sel(stage="after", period=period)
        assert regional_model.score(run, **years).kge.item() == approx(reported.kge.item(), abs=1e-12)
        assert reported["count"] == 365


def test_the_scored_days_have_no_say_in_the_fit(twin, measured, scheduler):
    around = [{"start": "2002-01-01", "end": "2002-06-30"}, {"start": "2003-01-01", "end": "2003-12-31"}]
    periods = {"fitting": around, "scoring": {"start": "2002-07-01", "end": "2002-12-31"}}
    first = calibrate(twin, scheduler, [WATERS], **periods)
    spoilt = measured.copy()
    spoilt.loc["2002-07-01":"2002-12-31", "discharge"] *= 5
    spoilt.to_csv(twin.folder / "measured.csv")
    second = calibrate(twin, scheduler, [WATERS], "other.toml", **periods)
    assert second.value.item() == first.value.item() != 7
    assert second.sel(period="fitting").equals(first.sel(period="fitting"))
    assert second.bias.sel(period="scoring").max() < first.bias.sel(period="scoring").min()


def test_trials_that_saw_other_days_are_not_taken_for_done(twin, scheduler):
    step = WATERS | {"trials": 3}
    calibrate(twin, scheduler, [step], fitting=FITTING | {"end": SCORING["end"]}, scoring=[])
    calibrate(twin, scheduler, [step], overwrite=True, fitting=FITTING | {"end": SCORING["end"]}, scoring=[])
    assert len(trials(twin)) == 3
    calibrate(twin, scheduler, [step], overwrite=True, fitting=[FITTING | {"end": "2002-06-30"}, SCORING], scoring=[])
    assert len(trials(twin)) == 6


def test_a_target_that_no_trial_can_score_writes_no_file(twin, measured, scheduler):
    measured.rename(columns={"discharge": "suspended_sediment"}).to_csv(twin.folder / "measured.csv")
    twin.config["waters"] = {"detained_share": 1, "bank_sediment": 0}
    with pytest.raises(InputError, match="no trial has a score"):
        calibrate(twin, scheduler, [WATERS | {"trials": 2, "targets": [{"variable": "suspended_sediment"}]}])
    assert not (twin.folder / "fitted.toml").exists()


def test_trials_of_the_waters_alone_reuse_the_land(twin, scheduler):
    calibrate(twin, scheduler, [WATERS])
    simulated = [trial["land_simulated"] for trial in trials(twin)]
    assert len(simulated) > 8
    assert 1 <= sum(simulated) <= 2  # once for each of the cluster's threads


def test_an_interrupted_fit_goes_on_to_the_same_file(twin, scheduler):
    steps, output = [LAND | {"trials": 8}, WATERS], twin.folder / "fitted.toml"
    calibrate(twin, scheduler, steps)
    whole, lines = output.read_text(), journal(twin).read_text().splitlines(keepends=True)
    output.unlink()
    marked = [" " + line for line in lines[:10]]  # a trial that is done again has no such space
    journal(twin).write_text("".join(marked) + lines[10][:30])
    calibrate(twin, scheduler, steps)
    assert output.read_text() == whole
    assert journal(twin).read_text().splitlines(keepends=True)[:10] == marked
    assert len(trials(twin)) == len(lines)


def test_a_fit_on_a_coarser_mesh_says_so(twin, scheduler, command):
    file = write(twin, [WATERS | {"trials": 2}], cell_size=3000)
    code, printed, _ = command("calibrate", file, "-o", twin.folder / "fitted.toml", "--scheduler", scheduler)
    assert (code, "waters.aquifers.east.fast_time" in printed, "scoring" in printed) == (0, True, True)
    assert "on cells of 3000 m" in (twin.folder / "fitted.toml").read_text()


@pytest.mark.parametrize(
    ("step", "more", "message"),
    [
        ({}, {"scoring": FITTING}, "scoring .* overlaps fitting"),
        ({}, {"fitting": {"start": "2001-01-01", "end": "2001-12-31"}}, "fitting: nothing was measured"),
        ({}, {"fitting": FITTING | {"end": FITTING["start"]}}, "1 values of discharge at 'mill' are too few"),
        ({"bounds": {"waters": {"fast_tim": [1, 2]}}}, {}, "fast_tim"),
        ({"bounds": {"waters": {"fast_share": [0, 2]}}}, {}, "fast_share"),
        ({"bounds": {"waters": {"fast_share": [1, 0]}}}, {}, "with low below high"),
        ({"bounds": {"run": {"spin_up_years": [1, 9]}}}, {}, "in neither of the tables"),
        ({"bounds": {"parameters": {"by_soil": {"peat": {"pet_factor": [1, 2]}}}}}, {}, "peat: the region has no such"),
        ({"targets": [{"variable": "nitrate_n"}]}, {}, "no nitrate_n was measured"),
        ({"targets": [{"variable": "discharge", "places": ["mil"]}]}, {}, "at 'mil'.*'mill'"),
    ],
)
def test_a_wrong_file_is_refused_before_the_first_trial(twin, scheduler, step, more, message):
    with pytest.raises(InputError, match=f"(?s)calibration.toml.*{message}"):
        calibrate(twin, scheduler, [WATERS | step], **more)
    assert not journal(twin).parent.exists()


def test_no_file_of_the_users_is_lost(twin, scheduler):
    twin.text("fitted.toml", "# mine")
    with pytest.raises(InputError, match=r"fitted.toml: exists"):
        calibrate(twin, scheduler, [WATERS])
    for name in ("calibration.toml", "region.toml"):
        with pytest.raises(InputError, match="would be lost"):
            calibrate(twin, scheduler, [WATERS], name, overwrite=True)
    assert (twin.folder / "fitted.toml").read_text() == "# mine"
