"""One aquifer or one reach, against exact solutions."""

import numpy as np
import pytest
import xarray as xr
from pytest import approx

from regional_model.config.rivers import Aquifer, Waters
from regional_model.waters.aquifers import drain_aquifer
from regional_model.waters.ledger import Ledger
from regional_model.waters.loads import NITRATE, SEDIMENT, Flow
from regional_model.waters.rivers import route_reach

SPUN_UP = {"settling_days": 3650, "spin_up_days": 0}


def land(recharge, nitrate, lifted=0.0):
    """1 km2, with mm and mg N/l by day."""
    load = np.outer(0.01 * recharge * nitrate, [1, 0, 0, 0, 0, 0])
    days = {"recharge": ("time", recharge), "groundwater_inflow": ("time", lifted + 0 * recharge)}
    return xr.Dataset(days | {"n_to_groundwater_by_source": (("time", "source"), load), "area": 1e6}, attrs=SPUN_UP)


def test_base_flow_recedes_as_the_two_stores_should():
    recharge = np.where(np.arange(4000) < 3700, 1.0, 0.0)
    _, found = drain_aquifer(land(recharge, 0), Aquifer(fast_share=0.3, fast_time=10, slow_time=200), Ledger(4000))
    days = np.arange(300) + 0.5
    assert found["base_flow"][:3700] == approx(1)
    assert found["base_flow"][3700:] == approx(0.3 * np.exp(-days / 10) + 0.7 * np.exp(-days / 200), rel=1e-3)


def test_nitrate_lags_by_the_mixing_volume_and_is_denitrified():
    """1 mm a day through 900 + 100 mm, which lose 0.001 a day: the level is half, and it is neared in 500 days."""
    nitrate = np.where(np.arange(6000) < 4000, 10.0, 20.0)
    aquifer = Aquifer(fast_share=0, slow_time=100, mixing_depth=900, denitrification=0.36525)
    _, found = drain_aquifer(land(np.ones(6000), nitrate), aquifer, Ledger(6000))
    assert found["nitrate_n"][[0, 3999, 4499]] == approx([5, 5, 10 - 5 / np.e], rel=2e-3)


def test_pumps_take_no_more_than_there_is_and_exchange_takes_its_share():
    keys = {"fast_share": 0, "exchange": 0.25}
    _, found = drain_aquifer(land(np.ones(4000), 5), Aquifer(**keys, abstraction=0.2 * 365.25), Ledger(4000))
    assert [found[name][-1] for name in ("abstraction", "exchange", "base_flow")] == approx([0.2, 0.2, 0.6], rel=2e-3)
    _, found = drain_aquifer(land(np.ones(4000), 5), Aquifer(**keys, abstraction=3 * 365.25), Ledger(4000))
    assert (found["abstraction"][-1], found["unmet_abstraction"][-1]) == approx((1, 2), rel=0.005)


@pytest.mark.parametrize("fast_share", [0, 0.5, 1])
def test_a_shallow_water_table_makes_no_water(fast_share):
    """Each winter's 400 mm first refill the 300 mm that the summer took."""
    winter = np.arange(6000) % 400 < 200
    _, found = drain_aquifer(land(2.0 * winter, 5, 1.5 * ~winter), Aquifer(fast_share=fast_share), Ledger(6000))
    assert found["base_flow"][-400:].sum() == approx(100, rel=1e-3)
    assert found["base_flow"].min() >= 0 > found["storage"][-1]


def test_a_reach_delays_by_its_travel_time_and_retains_by_its_bed():
    pulse = Flow.nothing(200, 0)
    air = xr.Dataset({"air_temperature": ("time", np.full(200, 60.0))})  # streams are then at 20.86 degC
    pulse.water[10], pulse.mass[10, :, 0] = 1e5, 1.0
    out = route_reach(
        pulse, 2.5 * 86400, 2e5, air, Waters(flow_velocity=1, settling=0.5, nitrate_uptake=0.1), Ledger(200)
    )
    assert out.water.sum() == approx(1e5)
    assert np.average(np.arange(200), weights=out.water) == approx(12.5)
    assert out.mass[:, [NITRATE, SEDIMENT], 0].sum(axis=0) == approx(np.exp([-0.2 * 2**0.086, -1]), rel=1e-3)


def with_rates(results, **rates):
    return results.assign({f"{place}_decay": ("substance", [rate]) for place, rate in rates.items()})


def test_an_aquifer_nears_the_level_that_its_turnover_and_decay_allow():
    """1 µg/l in 1 mm a day through 1,000 mm, which lose 0.001 a day."""
    results = with_rates(land(np.ones(4000), 0), subsoil=0.001)
    results["pesticide_to_groundwater"] = ("time", "substance"), np.full((4000, 1), 0.01)
    _, found = drain_aquifer(results, Aquifer(fast_share=0, slow_time=100, mixing_depth=900), Ledger(4000, "a"))
    assert found["pesticide"][[499, 3999], 0] == approx([0.5 * (1 - 1 / np.e), 0.5], rel=2e-3)
    assert found["days_above_limit"] == approx(365.25 * (1 - 500 * np.log(1.25) / 4000), rel=1e-3)


def test_a_reach_loses_what_decays_in_its_travel_time():
    pulse, air = Flow.nothing(200, 1), xr.Dataset({"air_temperature": ("time", np.full(200, 60.0))})
    pulse.water[:], pulse.pesticides[10] = 1e5, 1.0
    out = route_reach(pulse, 2.5 * 86400, 0, with_rates(air, water=0.2), Waters(flow_velocity=1), Ledger(200, "a"))
    assert out.pesticides.sum() == approx(1 / (1 + 2.5 * 0.2 * 2.58**0.086), rel=1e-3)  # streams are at 20.86 degC
