"""The commands, as a user meets them."""

import os
import subprocess
import sys

import pytest

import regional_model


def test_demo_prints_labelled_balances_by_water_body_and_its_assumptions_once(command, scheduler, tmp_path):
    code, out, err = command("demo", tmp_path, "--cells", 20, "--years", 2, "--scheduler", scheduler)
    assert code == 0
    for text in ("SYNTHETIC", "plateau_west", "upland_east", "recharge", "n_to_groundwater", "p_to_surface_water"):
        assert text in out
    assumptions = regional_model.open_run(tmp_path / "run.zarr").assumptions
    assert [err.count(sentence) for sentence in assumptions] == [1] * len(assumptions) != []
    assert "100 %, 0:00:00 left" in err
    assert out.split()[-1] == str(tmp_path / "report.html")
    assert "SYNTHETIC" in (tmp_path / "report.html").read_text()[:1000]


def test_init_keeps_a_users_edits(command, tmp_path):
    assert command("init", tmp_path, "--cells", 5, "--years", 1)[0] == 0
    (tmp_path / "soils.csv").write_text("mine")
    code, _, err = command("init", tmp_path, "--cells", 5, "--years", 1)
    assert (code, "soils.csv: exists" in err, (tmp_path / "soils.csv").read_text()) == (2, True, "mine")


def test_build_then_a_dry_run_sizes_the_work_and_writes_nothing(command, small_region, tmp_path):
    assert command("build", small_region, "-o", tmp_path / "grid.zarr")[0] == 0
    code, _, err = command("run", tmp_path / "grid.zarr", "-o", tmp_path / "run.zarr", "--dry-run")
    assert (code, "unit-years in" in err, (tmp_path / "run.zarr").exists()) == (0, True, False)


def drop_line(text, start):
    return "".join(line for line in text.splitlines(True) if not line.startswith(start))


@pytest.mark.parametrize(
    ("file", "change", "message"),
    [
        (
            "region.toml",
            lambda t: t.replace("maps/dem.tif", "maps/dtm.tif"),
            ["region.toml", "terrain.file", "dtm.tif"],
        ),
        ("region.toml", lambda t: t.replace("cell_size = 1000", "cellsize = 1000"), ["mesh.cellsize", "'cell_size'"]),
        ("region.toml", lambda t: t.replace("co2 = 380", "co2 = 38"), ["region.toml", "parameters.co2 = 38", "200"]),
        ("region.toml", lambda t: t.replace("co2 = 380", "c02 = 380"), ["parameters.c02", "'co2'"]),
        ("region.toml", lambda t: t.replace("= 0.4 }", "= 0.3 }"), ["land_uses.cropland.rotations", "0.9"]),
        ("region.toml", lambda t: t.replace("[mesh]", "[mesh"), ["region.toml", "not valid TOML", "line"]),
        ("land_cover.csv", lambda t: t.replace("cropland", "crop_land"), ["land_cover.csv", "line", "'cropland'"]),
        ("land_cover.csv", lambda t: drop_line(t, "2,"), ["land_cover.tif", "2", "land_cover.csv"]),
        ("practices.csv", lambda t: t.replace("plough", "plow"), ["practices.csv", "line 4", "plow", "'plough'"]),
        ("soils.csv", lambda t: t.replace(",300,", ",-300,", 1), ["soils.csv", "line", "-300"]),
        ("weather/plateau_west.csv", lambda t: drop_line(t, "1995-03-04"), ["plateau_west.csv", "1995-03-04"]),
    ],
)
def test_bad_input_is_refused_before_day_one_with_file_place_and_value(
    command, region, tmp_path, file, change, message
):
    text = (region / file).read_text().replace("fill_gaps = true", "")
    (region / "region.toml").write_text((region / "region.toml").read_text().replace("fill_gaps = true", ""))
    assert change(text) != text
    (region / file).write_text(change(text))
    code, _, err = command("run", region, "-o", tmp_path / "run.zarr")
    assert (code, [part for part in message if part not in err]) == (2, []), err
    assert not (tmp_path / "run.zarr").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--start", "31/01/1995"], "--start is '31/01/1995'"),
        (["--start", "1995-01-01", "--end", "1994-01-01"], "no earlier than the start"),
        (["--cells", "5-2"], "--cells has '5-2'"),
        (["--cells", "99999"], "no cell 99999"),
        (["--block-size", "0"], "--block-size is 0"),
        (["--workers", "0"], "--workers is 0"),
        (["--scenario", "absent.toml"], "absent.toml: cannot be read"),
        (["--data", "."], "is a built grid"),
    ],
)
def test_bad_options_are_refused(command, small_grid, tmp_path, options, message):
    code, _, err = command("run", small_grid, "-o", tmp_path / "run.zarr", *options)
    assert (code, message in err) == (2, True), err


def test_a_script_needs_no_main_guard(small_grid, tmp_path):
    script = tmp_path / "study.py"
    script.write_text(
        "import regional_model\n"
        "print('started')\n"
        f"print(regional_model.run({str(small_grid)!r}, 'run.zarr', end='1991-01-31', workers=1).complete)\n"
    )
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "started\nTrue\n", done.stderr


def test_help_loads_no_heavy_library():
    program = "import sys, regional_model.cli.main; print({'numpy', 'numba', 'xarray', 'dask'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "set()\n"


WATCHED = """
import psutil
from regional_model.cli import main
from regional_model.clusters import nursery
main.close_nursery = lambda: (print("started by", nursery.start_method()), nursery.close_nursery())
try:
    main.main()
finally:
    print("left:", [one for one in psutil.Process().children() if "forkserver" in str(one.cmdline())])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="workers are forked only on Linux")
@pytest.mark.parametrize(
    ("end", "scratch", "code", "method"),
    [("1991-01-05", "", 0, "forkserver"), ("soon", "", 2, "forkserver"), ("soon", "long" * 30, 2, "spawn")],
    ids=["finished", "refused", "no room for a socket"],
)
def test_a_command_forks_its_workers_and_leaves_no_process(small_grid, tmp_path, end, scratch, code, method):
    (tmp_path / "program.py").write_text(WATCHED)
    (folder := tmp_path / "work" / scratch).mkdir(parents=True)
    (folder / "numpy.py").write_text("raise SystemExit('the working folder is not searched')")
    words = [sys.executable, tmp_path / "program.py", "run", small_grid, "-o", "run.zarr", "--end", end]
    own = os.environ | ({"TMPDIR": str(folder)} if scratch else {})
    done = subprocess.run(words, cwd=folder, env=own, capture_output=True, text=True)
    assert done.returncode == code, done.stderr
    assert done.stdout.endswith(f"started by {method}\nleft: []\n")
    assert "not searched" not in done.stderr
