"""Many fields, PET, the store and the command, and what is refused."""

import re
import runpy

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import regional_model
from benchmarks.files import PIPELINES
from regional_model.errors import InputError
from tests.engine.stores import budget_terms

NO_PET = {"pet": None}
DAILY = {"weather": NO_PET, "rows": 48, "pet": {"file": "days.csv"}}


def test_a_field_is_the_same_alone_as_a_section_and_as_a_row(run_drain, storms):
    own = {"drain_spacing": 20, "retardation": {"New": 3}}
    common = {"weather": storms, "sprays": [{"substance": "New"}], "substances": {"New": {"like": "diuron"}}}
    alone = run_drain(own, **common)
    sections = run_drain(fields={"usual": {}, "wide": own}, **common)
    tables = {"fields.csv": "name,drain_spacing,retardation.New\nusual,,\nwide,20,3\n"}
    xr.testing.assert_equal(run_drain(field_table="fields.csv", tables=tables, **common), sections)
    xr.testing.assert_equal(sections.sel(field="wide", drop=True), alone.drop_vars("field"))
    assert sections.configuration["fields"] == {"usual": {}, "wide": own}


def test_applications_go_to_their_fields(run_drain):
    tables = {
        "sprays.csv": "time,substance,dose,field,drift\n2001-01-03 08:00,bromide,20,b,0.5\n2001-01-04,bromide,3,,\n"
    }
    run = run_drain(
        sprays=[{"fields": ["a"]}], fields={"a": {}, "b": {}}, application_table="sprays.csv", tables=tables
    )
    assert run.pesticide_applied.sum("time").to_numpy().tolist() == [1003, 23]
    assert run.pesticide_drift.sum("time").to_numpy() == pytest.approx([0.06, 10.06])


def test_a_longer_interval_sums_the_same_steps(run_drain, storms):
    hourly = run_drain(weather=storms, sprays=[{}])
    weekly = run_drain(weather=storms, sprays=[{}], outputs={"interval": 168})
    assert weekly.hours.to_numpy().tolist() == [168] * 4 + [48]
    sums = hourly[["pesticide_in_drain_flow", "drain_flow"]].resample(time="7D").sum()
    xr.testing.assert_allclose(weekly.drain_concentration, 100 * sums.pesticide_in_drain_flow / sums.drain_flow)
    assert weekly.water_table_height[-1] == hourly.water_table_height[-1]


def test_the_run_may_cover_part_of_the_weather(run_drain):
    run = run_drain(
        weather={"precipitation": lambda hour: hour // 24}, run={"start": "2001-01-03", "end": "2001-01-04"}
    )
    assert run.precipitation.to_numpy() == pytest.approx([2] * 24 + [3] * 24)


@pytest.mark.parametrize(("step", "rows"), [("h", 48), ("10min", 288), ("90min", 32)])
def test_daily_pet_is_spread_from_7_to_19(run_drain, step, rows):
    tables = {"days.csv": "date,pet\n2000-12-31,9\n2001-01-01,1.2\n2001-01-02,2.4\n"}
    run = run_drain(**DAILY | {"rows": rows}, step=step, tables=tables, outputs={"interval": 6})
    assert run.evapotranspiration.to_numpy() == pytest.approx([0, 0.5, 0.6, 0.1, 0, 1.0, 1.2, 0.2])


@pytest.mark.parametrize(("columns", "expected"), [(6, 3.88), (3, 0.0023 * (16.9 + 17.8) * 9.2**0.5 * 41.09 / 2.45)])
def test_pet_is_estimated_as_in_fao_56(run_drain, columns, expected):
    """Its example 18, Brussels on 6 July, and eq. 52 for the same day."""
    names = ["date", "tmin", "tmax", "radiation", "vapour_pressure", "wind_speed"]
    days = pd.DataFrame([[day, 12.3, 21.5, 22.07, 1.409, 2.078] for day in ("2001-07-06", "2001-07-07")], columns=names)
    run = run_drain(
        weather=NO_PET,
        rows=4800,
        run={"start": "2001-07-06", "end": "2001-07-06"},
        pet={"file": "days.csv", "latitude": 50.8, "elevation": 100},
        tables={"days.csv": days.iloc[:, :columns].to_csv(index=False)},
    )
    assert run.evapotranspiration.sum() == pytest.approx(expected, rel=0.01)


def test_the_example_runs_and_its_store_closes_without_this_package(command, tmp_path):
    code, printed, _ = command("drain", PIPELINES / "la_jailliere.toml", "-o", tmp_path / "out.zarr")
    assert code == 0
    assert "SYNTHETIC" in printed
    assert (tmp_path / "out.png").stat().st_size > 20_000
    store = xr.open_datatree(tmp_path / "out.zarr", engine="zarr").to_dataset()
    for budget in ("water", "pesticide"):
        gained, lost, stored, initial = budget_terms(store, budget)
        assert (abs((gained - lost).cumsum("time") - stored + initial) < 1e-9 * gained.sum("time")).all()
    assert command("drain", PIPELINES / "la_jailliere.toml", "-o", tmp_path / "out.zarr")[0] == 2


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, "Water, mm"),
        ({"sprays": [{}], "fields": {str(number): {} for number in range(8)}}, "median"),
        (
            {"sprays": [{}], "weather": {"drain_flow": 0.1, "surface_runoff": 0}, "fields": {"a": {}, "b": {}}},
            "as given",
        ),
    ],
)
def test_every_kind_of_run_is_printed_and_drawn(write_drain, command, tmp_path, keys, expected):
    code, printed, _ = command("drain", write_drain(rows=48, **keys), "-o", tmp_path / "out.zarr")
    assert (code, expected in printed) == (0, True)


def test_the_examples_weather_is_what_its_script_makes():
    folder = PIPELINES / "la_jailliere"
    for name, made in zip(("rain", "pet"), runpy.run_path(folder / "make_weather.py")["make_weather"](), strict=True):
        assert np.allclose(pd.read_csv(folder / f"{name}.csv", comment="#")[made.name], made)


def days(text, **pet):
    return DAILY | {"tables": {"days.csv": text}, "pet": {"file": "days.csv"} | pet}


def field_table(text):
    return {"field_table": "fields.csv", "tables": {"fields.csv": text}}


def spray_table(row):
    return {"application_table": "sprays.csv", "tables": {"sprays.csv": f"time,substance,dose,field\n{row}\n"}}


def rain_at(*clocks):
    return {"tables": {"rain.csv": "time,precipitation,pet\n" + "".join(f"2001-01-01 {c},0,0\n" for c in clocks)}}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sprays": [{"dose": -5}]}, "drain.toml: applications.0.dose = -5"),
        ({"sprays": [{"substance": "isoproturone"}]}, "applications.0.substance = 'isoproturone' is an unknown"),
        ({"sprays": [{"time": "2001-01-31T00:00:00"}]}, "applications.0.time = 2001-01-31T00:00:00 is not within"),
        ({"sprays": [{"fields": ["north"]}]}, "applications.0.fields names 'north'"),
        ({"substances": {"diuron": {"soil_half_life": -1}}}, "substances.diuron.soil_half_life = -1"),
        ({"field": {"half_life": {"diuron": -1}}}, "field.half_life.diuron = -1"),
        ({"field": {"retardation": {"diruon": 2}}}, "retardation.diruon names an unknown substance; did you mean"),
        ({"field": {"conductivity": None}}, "[field]: conductivity is missing"),
        ({"field": {"conductivity": 5.8e-6}}, "field.conductivity = 5.8e-06"),
        ({"field": {"porosity": None}, "sprays": [{"substance": "diuron"}]}, "porosity is missing; the sorption of"),
        ({"field": {"drainable_porosity": 0.4}}, "drainable_porosity = 0.4 is above the porosity"),
        ({"field": {"initial_soil_deficit": 6}}, "initial_soil_deficit = 6 is above"),
        ({"fields": {"a": {"initial_water_table": -0.2}}}, "[fields.a]: initial_water_table = -0.2 is out of range"),
        ({"fields": {"a": {"spacing": 8}}}, "unknown key fields.a.spacing; did you mean 'drain_spacing'"),
        ({"weather": {"precipitation": lambda hour: -1.0 * (hour == 3)}}, "rain.csv, line 5, column 'precipitation'"),
        ({"weather": {"pet": 4.0}}, "pet is 4 mm in the 1 h from 2001-01-01T00:00"),
        ({"weather": NO_PET}, "pet: is missing"),
        ({"weather": {"drain_flow": 0, "surface_runoff": 0}}, "applications: none is given"),
        ({"pet": {"file": "days.csv"}}, "keep one"),
        (rain_at("00:00", "01:00", "02:00", "04:00"), "line 5, column 'time' = '2001-01-01 04:00': is 120 min after"),
        (rain_at("00:00", "01:00", "01:00"), "is not later than the row before"),
        ({"step": "2D"}, "48 h apart"),
        ({"run": {"end": "2001-01-31"}}, "run.end: 2001-01-31 is not within the weather"),
        ({"run": {"start": "2001-01-09", "end": "2001-01-02"}}, "expected a later end"),
        ({"outputs": {"interval": 1.5}}, "outputs.interval: 1.5 h is no multiple"),
        (days("date,pet\n2000-12-31,1\n2001-01-01,1\n"), "expected 2001-01-01 to 2001-01-02"),
        (days("date,tmin\n2001-01-01,1\n2001-01-02,1\n"), "has no column pet, nor tmin and tmax"),
        (days("date,tmin,tmax\n2001-01-01,1,2\n2001-01-02,1,2\n"), "pet.latitude: is needed"),
        (days("date,tmin,tmax\n2001-01-01,1,2\n2001-01-02,3,2\n", latitude=50), "on 2001-01-02, tmin = 3 is above"),
        (field_table("name,drain_depth\na,1\na,2\n"), "line 3, column 'name' = 'a': is listed twice"),
        (field_table("name,drain_depth\na,90\n"), "fields.csv, line 2 (a): drain_depth = 90"),
        (field_table("name,drain_dept\na,1\n"), "unknown column 'drain_dept'; did you mean 'drain_depth'"),
        (field_table("name\na\n") | {"fields": {"a": {}}}, "give either"),
        (spray_table("2001-01-02,bromide,-1,"), "sprays.csv, line 2: dose = -1"),
        (spray_table("2001-01-02,bromine,1,"), "sprays.csv, line 2: substance = 'bromine' is an unknown"),
    ],
)
def test_bad_input_is_named(write_drain, keys, message):
    with pytest.raises(InputError, match=re.escape(message)):
        regional_model.drain(write_drain(**keys))
