"""The notebooks' one-liners, against the store read with plain xarray."""

import geopandas
import matplotlib.pyplot as plt
import numpy as np
import pytest
import shapely
import xarray as xr
from pytest import approx

import regional_model
from benchmarks.files import PIPELINES
from regional_model import InputError, add_zones, balance_table, plot_map, plot_profile, plot_series
from tests.grid.toy import CRS, NORTH, WEST, box

YEARS = {"time": slice("2003", "2006")}
NO3_PER_N = 62.004 / 14.007


@pytest.fixture(autouse=True)
def no_windows():
    plt.switch_backend("Agg")
    yield
    plt.close("all")


def test_a_store_shows_a_summary_and_its_groups_show_their_arrays(valley, sweep):
    assert repr(valley).startswith("SYNTHETIC data: Valley")
    assert "cells: " in str(valley) and len(str(valley).splitlines()) < 50
    assert "Scenarios: baseline, less" in repr(sweep)
    page = valley._repr_html_()
    assert ("water that reaches the water table" in page, "<script>" in page) == (True, False)
    assert "Data variables" in repr(valley.copy()["cells"])


def test_a_map_is_a_yearly_flux_a_last_storage_or_an_indicator(valley, sweep):
    cells = valley["cells"].dataset.sel(YEARS)
    for name, expected in (
        ("recharge", cells["recharge"].sum("time") / 4),
        ("vadose_n", cells["vadose_n"][-1]),
        ("nitrate_below_roots", 100 * NO3_PER_N * cells["n_leached"].sum("time") / cells["percolation"].sum("time")),
    ):
        (image,) = plot_map(valley, name, years=(2003, 2006)).images
        assert np.array(image.get_array()) == approx(expected.to_numpy(), rel=1e-3)
        assert image.get_extent() == approx(np.array([WEST, WEST + 3000, NORTH - 2000, NORTH]) / 1000)
    (image,) = plot_map(sweep, "n_leached_by_source", years=2005, scenario="less", source="cropland").images
    expected = sweep["cells/n_leached_by_source"].sel(time="2005", scenario="less", source="cropland").sum("time")
    assert np.array(image.get_array()) == approx(expected.to_numpy())


def test_series_have_a_line_for_each_label_that_is_left(valley, sweep, names):
    lines = plot_series(sweep, "n_leached", zone=names[1]).lines
    expected = sweep["zones/sides/n_leached"].sel(zone=names[1], time=slice("2011")).groupby("time.year").sum()
    assert [line.get_label() for line in lines] == ["baseline", "less"]
    assert np.array([line.get_ydata() for line in lines]) == approx(expected.transpose("scenario", ...).to_numpy())
    (line,) = plot_series(valley, "nitrate_in_river", gauge="<i>mill</i>").lines
    gauge = valley["gauges"].dataset.sel(time="2001")
    assert line.get_ydata()[0] == approx(
        NO3_PER_N * gauge["nitrate_n"].weighted(gauge["discharge"]).mean().item(), 1e-3
    )
    (line,) = plot_series(valley, "gauges/discharge").lines
    assert line.get_ydata().tolist() == valley["gauges/discharge"].to_numpy().ravel().tolist()


def test_a_profile_holds_the_cells_water_and_nitrate(valley):
    (water,), (nitrate,) = (
        plot_profile(valley, name, cell=(WEST + 1500, NORTH - 10)).lines for name in ("water", "nitrate")
    )
    depths, cell = water.get_ydata(), valley["cells"].dataset.isel(time=-1, y=0, x=1)
    held = 1000 * water.get_xdata()[::2] * (depths[1::2] - depths[::2])  # mm
    assert (water.get_label(), held.sum()) == ("cropland", approx(float(cell["soil_water"] + cell["vadose_water"])))
    below = depths[::2] >= 1.0  # the soil's depth
    assert (held * nitrate.get_xdata()[::2])[below].sum() / 100 / NO3_PER_N == approx(float(cell["vadose_n"]), 1e-3)


def test_a_fields_profile_is_that_of_the_day():
    field = regional_model.field(PIPELINES / "field_wheat.toml")
    line = plot_profile(field, date="2002-11-01").lines[0]
    own = field.dataset.sel(time="2002-11-01").isel(treatment=0)
    assert line.get_xdata()[::2] == approx(NO3_PER_N * np.append(own["nitrate_n"], own["subsoil_nitrate_n"]), 1e-3)
    assert line.get_ydata().reshape(-1, 2).mean(axis=1) == approx(np.append(own["depth"], own["subsoil_depth"]))


def test_the_balance_tables(valley, names):
    zone = valley["zones/sides"].dataset.sel(zone=names[1]).sel(YEARS).sum("time") / 4

    def row(table):
        return balance_table(valley, table, periods=[(2003, 2006), 2007]).xs("2003-2006", level=1, axis=1).iloc[-1]

    assert row("water")["direct runoff, mm"] == approx(float(zone["surface_runoff"] + zone["fast_interflow"]))
    assert row("nitrogen")["to groundwater, kg/ha"] == approx(float(zone["n_to_groundwater"]))
    for budget in ("water", "nitrogen", "phosphorus"):
        assert row(f"{budget}_budget")["residual"] == approx(0, abs=1e-8)
    assert row("nitrate").iloc[0] == approx(float(100 * NO3_PER_N * zone["n_leached"] / zone["percolation"]), 1e-3)

    gauge, region = row("gauges"), valley["zones/region"].dataset.sel(YEARS).sum("time") / 4
    flow = valley["gauges/discharge"]
    assert gauge["evapotranspiration, mm"] == approx(region["evapotranspiration"].item())  # both sides drain to it
    assert gauge["simulated flow, mm"] == approx(float(flow.sel(YEARS).sum()) * 86400 / 4 / 6e3)
    assert gauge["measured flow, mm"] == approx(0.05 * 86400 * 365.25 / 6e3)
    assert gauge["difference, %"] == approx(100 * (float(flow.sel(time="2003").mean()) / 0.05 - 1))


def test_the_runs_own_polygons_give_its_own_zones(small_region, small_run):
    run = add_zones(small_run, "again", small_region / "maps/water_bodies.gpkg", "name")
    for group in ("zones", "indicators/zones"):
        xr.testing.assert_allclose(run[f"{group}/again"].dataset, run[f"{group}/water_bodies"].dataset, rtol=1e-9)


def test_new_polygons_may_overlap_reach_outside_and_have_another_crs(sweep, tmp_path):
    shapes = [box(500, 0, 2000, 1000), box(1500, -500, 2000, 500), box(9000, 0, 9500, 500)]
    frame = geopandas.GeoDataFrame({"id": ["a", "b", "far"]}, geometry=shapely.segmentize(shapes, 50), crs=CRS)
    new = add_zones(sweep, "wells", frame.to_crs("EPSG:4326"), "id")
    zones, cells = new["zones/wells"].dataset, sweep["cells/recharge"].isel(y=0).to_numpy()
    assert zones["area"].to_series().to_dict() == approx({"a": 1.5e6, "b": 0.25e6}, 1e-4)
    assert zones["covered_share"].to_numpy() == approx([1, 0.5], 1e-4)
    assert zones["recharge"].sel(zone="a").to_numpy() == approx((cells[..., 0] + 2 * cells[..., 1]) / 3, 1e-3, 1e-6)
    assert "wells" not in sweep["zones"].children
    assert regional_model.compare(new, layer="wells")["nitrate_below_roots"]["change"].sel(scenario="less").max() < 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda run: plot_map(run, "recharg"), "did you mean 'recharge'"),
        (lambda run: plot_map(run, "n_leached_by_source"), "needs source=.*cropland"),
        (lambda run: plot_map(run, "recharge", years=2012), "expected some from 2001 to 2011"),
        (lambda run: plot_map(run, "recharge", scenario="less"), "scenario is no dimension"),
        (lambda run: plot_series(run, "recharge", zone="north"), "no zone 'north'"),
        (lambda run: plot_series(run, "gauges/flow"), "no series 'gauges/flow'"),
        (lambda run: plot_profile(run), "cell="),
        (lambda run: plot_profile(run, cell=99), "cell 99 was not simulated"),
        (lambda run: plot_profile(run, cell=(0, 0)), "expected x from"),
        (lambda run: balance_table(run, "sand"), "no table 'sand'"),
        (lambda run: add_zones(run, "sides", "a.gpkg", "name"), "other than"),
        (lambda run: add_zones(run, "new", "a.gpkg", "name"), "a.gpkg: no such file"),
    ],
)
def test_bad_choices_are_named(valley, call, message):
    with pytest.raises(InputError, match=message):
        call(valley)
