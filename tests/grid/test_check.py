"""All problems of a region at once."""

import re

import numpy as np
import pytest
from matplotlib.image import imread
from pytest import approx
from typer.testing import CliRunner

from regional_model import InputError
from regional_model.analysis.check import check
from regional_model.cli.main import app
from regional_model.config.region import Region
from tests.estate import LINKS_WITHOUT_LENGTHS, Estate
from tests.grid.toy import SHAPE, TOWN


@pytest.fixture
def estate(tmp_path):
    """With two reaches, and 0.01 m3/s measured below its 6 km2."""
    estate = Estate(tmp_path, years=2)
    estate.rivers(LINKS_WITHOUT_LENGTHS, "name,zone\nweir,east\n")
    estate.text("flow.csv", "date,gauge,discharge\n2001-03-01,weir,0.01\n2001-03-02,weir,0.01\n")
    estate.config["observations"] = [{"file": "flow.csv"}]
    return estate


def edit(estate, name, row, column, value):
    lines = [line.split(",") for line in (estate.folder / name).read_text().splitlines()]
    lines[row][column] = value
    estate.text(name, "\n".join(map(",".join, lines)))


def holes(estate, name, value, fill=1.0):
    values = np.full(SHAPE, fill)
    values[5:7, 5] = value
    estate.raster(name, values)


def require_problems(found, patterns):
    problems = found.attrs["problems"]
    assert [sum(bool(re.search(pattern, one)) for one in problems) for pattern in patterns] == [1] * len(patterns)
    assert len(problems) == len(patterns), problems


def test_a_sound_region_has_the_assumptions_of_its_build_and_of_its_run(estate):
    found, built = check(estate.save()), estate.grid().attributes["assumptions"]
    assert found.attrs["problems"] == found.attrs["unchecked"] == []
    assert found.attrs["assumptions"][: len(built)] == built
    assert "Hargreaves" in found.attrs["assumptions"][len(built)]
    assert found.slope.values == approx(0.05)
    facts = "\n".join(found.attrs["facts"])
    assert "6.0 km2 in 6 cells of 1000 m, 18 units" in facts
    assert "Discharge at weir: 53 mm/yr on 2 days" in facts  # 315,576 m3 on 6 km2
    assert "MORE THAN" not in facts


def test_litres_for_cubic_metres_stand_out(estate):
    edit(estate, "flow.csv", 1, 2, "10")
    assert "MORE THAN FALLS" in check(estate.save()).attrs["facts"][-1]


def test_problems_in_all_parts_are_listed_together(estate):
    holes(estate, "cover.tif", [8, 9])
    estate.raster("soil.tif", np.tile(np.repeat([1, 2, 3], 10), (20, 1)))
    estate.text("soils.csv", "soil,bottom,sand,clay\n1,1000,20,150\n2,800,60,10\n3,900,80,30\n")
    edit(estate, "days.csv", 40, 0, "-5")
    edit(estate, "days.csv", 50, 2, "95")
    edit(estate, "flow.csv", 1, 1, "wier")
    estate.text("links.csv", "zone,downstream\nwest,east\neast,west\n")
    estate.text("changes.csv", "year,from,to,share\n2002,cropland,forest,0.1\n")
    estate.config["zones"]["lost"] = {"file": "lost.gpkg"}
    estate.config |= {"land_use_changes": {"table": "changes.csv"}, "census": {"crops": "none.csv"}, "colour": 1}
    estate.config["households"] = {"population": {"file": "people.tif"}}
    found = check(estate.save())
    require_problems(
        found,
        [
            "unknown key colour",
            r"cover\.tif: the class '8' .* nor '9'",
            r"soils\.csv, line 2, column 'clay' = '150'",
            r"soils\.csv, line 4.*add up to 110",
            r"days\.csv.*precipitation.*-5",
            r"days\.csv.*tmax.*95",
            r"flow\.csv, line 2.*did you mean 'weir'",
            r"links\.csv.*closes a loop",
            r"changes\.csv, line 2.*'forest'",
            r"no file 'lost\.gpkg'",
            r"no file 'people\.tif'",
            r"no file 'none\.csv'",
        ],
    )
    assert "the units" in found.attrs["unchecked"]
    assert "elevation" in found and "land_use" not in found


def test_each_map_has_its_say_and_build_stops_at_one_of_them(estate):
    estate.config["mesh"] = {"outline": {"file": "cover.tif"}}
    holes(estate, "dem.tif", 20_000, 300.0)
    holes(estate, "soil.tif", -9999)
    estate.config["run"]["end"] = "2030-01-01"
    found = check(estate.save())
    require_problems(found, [r"dem\.tif: 20000 m", r"soil\.tif: has no data on 0\.02 km2", "2030"])
    with pytest.raises(InputError) as stop:
        estate.grid()
    assert str(stop.value) in found.attrs["problems"]


def test_holes_under_towns_are_no_problem_when_the_legend_is(estate):
    holes(estate, "cover.tif", TOWN)
    holes(estate, "soil.tif", -9999)
    edit(estate, "legend.csv", 1, 1, "arable")
    require_problems(check(estate.save()), ["'arable'"])


@pytest.mark.parametrize("table", Region.model_fields)
def test_a_bad_table_of_the_region_file_is_one_problem_and_hides_no_other(estate, table):
    estate.config[table] = 7
    other = "flow.csv" if table in ("soil", "zones") else "soils.csv"
    (estate.folder / other).unlink()
    require_problems(check(estate.save()), [rf"region\.toml: {table}", f"no file '{other}'"])


@pytest.mark.parametrize("name", ["dem.tif", "cover.tif", "soil.tif", "sides.gpkg", "stations.csv", "gauges.csv"])
def test_a_damaged_file_is_one_problem(estate, name):
    estate.text(name, "nonsense")
    require_problems(check(estate.save()), [name])


def test_the_command_prints_draws_and_sets_its_status(estate, monkeypatch):
    monkeypatch.chdir(estate.folder)
    estate.config["name"] = r"$\frac$ is text"
    result = CliRunner().invoke(app, ["check", str(estate.save())])
    assert (result.exit_code, result.output.splitlines()[-1]) == (0, "No problems.")
    whole = imread("inputs.png").shape
    (estate.folder / "days.csv").unlink()
    result = CliRunner().invoke(app, ["check", str(estate.folder)])
    assert result.exit_code == 2 and re.search(r"1 problem:\n  1\. .*days\.csv", result.output)
    assert imread("inputs.png").shape[0] < whole[0]  # the weather is left out


def test_only_the_picture_of_a_check_is_replaced_unasked(estate):
    estate.text("mine.png", "a photograph")
    with pytest.raises(InputError, match=r"mine\.png: exists.*--overwrite"):
        check(estate.save(), plot=estate.folder / "mine.png")
    with pytest.raises(InputError, match=r"ends in \.png"):
        check(estate.folder, plot="inputs.doc")
    with pytest.raises(InputError, match="no such file"):
        check(estate.folder / "elsewhere")
