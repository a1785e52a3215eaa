"""Aquifers, rivers and lakes on the toy region, whose plane drains south in thirty parallel brooks."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import regional_model
from regional_model import InputError
from tests.engine.stores import worst_residual
from tests.estate import POND
from tests.grid.toy import NORTH, SHAPE, WEST, box

END = {"end": "2003-12-31"}
YIELD = ["surface_runoff", "fast_interflow", "drain_flow", "slow_interflow", "wastewater_discharge", "recharge"]


@pytest.fixture
def valley(estate):
    """The west drains through the east."""
    estate.rivers(gauges="name,zone,area\nupper,west,2\nlower,east,9\n")
    return estate


def test_budgets_close_from_the_land_to_the_outlet(valley, scheduler):
    valley.text("inflows.csv", "name,zone,kind,discharge,nitrate_n,dissolved_p\nworks,west,point_source,0.01,20,\n")
    valley.text("series.csv", "name,date,dissolved_p\nworks,2002-01-01,4\nworks,2002-01-11,1\n")
    valley.text("lakes.csv", POND)
    halves = [("north", box(0, 0, 3000, 700)), ("south", box(0, 700, 3000, 1950))]
    valley.config["zones"]["bodies"] = valley.polygons("bodies.gpkg", halves)
    valley.config["rivers"] |= {
        "inflows": "inflows.csv",
        "inflow_series": "series.csv",
        "lakes": "lakes.csv",
        "aquifers": "bodies",
    }
    valley.config |= {
        "waters": {"exchange": 0.1, "aquifers": {"north": {"abstraction": 30}}},
        "run": {"spin_up_years": 2},
    }
    run = valley.run(scheduler, **END)
    waters, region, gauges = run["waters"].to_dataset(), run["zones/region"].to_dataset().isel(zone=0), run["gauges"]
    assert max(worst_residual(waters, budget) for budget in ("water", "nitrogen", "phosphorus", "sediment")) < 1e-9
    assert waters.water_from_land.values == approx(6000 * sum(region[name] for name in YIELD).values, abs=1e-6)
    assert waters.n_from_land.values == approx(
        600 * (region.n_to_surface_water + region.n_to_groundwater).values, abs=1e-7
    )
    assert waters.p_from_land.values == approx(600 * region.p_to_surface_water.values, abs=1e-7)
    assert waters.p_from_inflows.sel(time=["2001-06-01", "2002-01-06", "2003-01-01"]).values == approx(
        0.864 * np.array([4, 2.5, 1])
    )
    lower = gauges.to_dataset().sel(gauge="lower")
    assert waters.water_to_outlets.values == approx(86400 * lower.discharge.values)
    assert lower.total_p_load_by_source.sum("source").values == approx(run["lakes"].p_outflow.values[:, 0])
    assert lower.nitrate_n_load_by_source.sum("source").values == approx(
        86.4 * (lower.nitrate_n * lower.discharge).values
    )
    assert 0.3 < gauges.nitrate_n_load_by_source.sel(gauge="upper", source="point_source").mean() / 17.28 < 1
    assert run["lakes"].p_outflow.sum() < 0.8 * run["lakes"].p_inflow.sum()
    assert (365.25 * run["aquifers"].abstraction.mean("time")).values == approx([30, 0], abs=1)
    assert gauges.area.values == approx([2e6, 6e6])
    assert sum("The gauge lower drains 6.0 km2" in note for note in run.assumptions) == 1
    assert not any("The gauge upper" in note for note in run.assumptions)


@pytest.mark.long
def test_routing_anew_gives_what_a_whole_run_gives(valley, scheduler, command, tmp_path):
    valley.text("slow.toml", "[waters]\nslow_time = 900\naquifers.west.fast_share = 0.1\n")
    first = valley.run(scheduler, "first", block_size=1, **END)
    whole = valley.run(scheduler, "whole", scenario=tmp_path / "slow.toml", **END)
    code, printed, _ = command(
        "route", tmp_path / "first.zarr", "-o", tmp_path / "again.zarr", "--scenario", tmp_path / "slow.toml"
    )
    assert (code, "lower" in printed) == (0, True)
    again = regional_model.open_run(tmp_path / "again.zarr")
    for group in ("gauges", "aquifers", "reaches", "waters", "cells"):
        xr.testing.assert_equal(again[group].to_dataset(), whole[group].to_dataset())
    assert again.configuration["waters"] == whole.configuration["waters"]
    assert again["gauges"].discharge.std() < first["gauges"].discharge.std()
    for text, message in (
        ("parameters.co2 = 500", r"\[parameters\] differs"),
        ("waters.aquifers.wets.exchange = 0.1", "'west'"),
    ):
        valley.text("bad.toml", text)
        with pytest.raises(InputError, match=message):
            regional_model.route(tmp_path / "first.zarr", tmp_path / "bad.zarr", scenario=tmp_path / "bad.toml")
    assert not (tmp_path / "bad.zarr").exists()


def test_a_run_without_rivers_cannot_be_routed(small_run, tmp_path):
    with pytest.raises(InputError, match=r"has no \[rivers\]"):
        regional_model.route(small_run, tmp_path / "out.zarr")


def test_reaches_follow_flow_directions_and_gauges_snap_to_their_area(estate):
    """Brooks run south into a river that runs east along the southern edge."""
    estate.raster("d8.tif", np.where(np.indices(SHAPE)[0] < 19, 4, 1))
    gauges = pd.DataFrame({"name": ["mill"], "x": WEST + 1250, "y": NORTH - 1850, "area": 2})
    gauges.to_csv(estate.folder / "gauges.csv", index=False)
    estate.config["rivers"] = {
        "sub_basin_area": 10,
        "flow_directions": {"file": "d8.tif"},
        "gauges": "gauges.csv",
        "snap_distance": 400,
    }
    network = estate.grid().network
    assert network.drained_area.values == approx([6e6, 2e6])
    assert (network.downstream.values.tolist(), network.gauge_reach.item()) == ([-1, 0], 1)
    # 950 m down a brook on average; then 450 m or 950 m of river, or 2000 m from the mill.
    assert network.length.values == approx([(4 * 1900 + 2 * 2000) / 6, 1400])


def test_the_demo_regions_dem_gives_a_network_that_covers_it(region, scheduler, tmp_path):
    with (region / "region.toml").open("a") as file:
        file.write("\n[rivers]\nsub_basin_area = 10\n")
    run = regional_model.run(region, tmp_path / "run.zarr", scheduler=scheduler, cells=None, progress=False)
    network = run["second_stage/network"]
    assert network.drained_area[network.downstream == -1].sum() == approx(run["zones/region"].area.item())
    assert run["reaches"].discharge.min() > 0


@pytest.mark.parametrize(
    ("links", "message"),
    [
        ("west,east\neast,west\n", "closes a loop: (west -> east -> west|east -> west -> east)"),
        ("west,west\neast,\n", "closes a loop: west -> west"),
        ("west,eats\neast,\n", "line 2, column 'downstream' = 'eats'.*did you mean 'east'"),
        ("west,east\n", "no row for the zone 'east'"),
        ("west,east\nwest,\neast,\n", "each zone once"),
    ],
)
def test_a_wrong_network_is_refused(valley, links, message):
    valley.text("links.csv", f"zone,downstream\n{links}")
    with pytest.raises(InputError, match=message):
        valley.grid()


def test_catchments_that_leave_land_out_are_refused(valley):
    valley.config["zones"]["sides"] = valley.polygons(
        "part.gpkg", [("west", box(0, 0, 1000, 2000)), ("east", box(1000, 0, 2000, 2000))]
    )
    valley.text("links.csv", "zone,downstream\nwest,east\neast,\n")
    with pytest.raises(InputError, match="miss or overlap on 33%"):
        valley.grid()
