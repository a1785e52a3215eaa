"""A groundwater body: a fast store, and a slow one whose nitrate mixes with water that does not drain."""

import numpy as np
import xarray as xr

from regional_model.config.rivers import Aquifer
from regional_model.inputs.durations import DAYS_PER_YEAR
from regional_model.kernels.variables.declaration import SOURCES
from regional_model.waters.ledger import Ledger
from regional_model.waters.loads import DISSOLVED_P, NITRATE, ORIGINS, Flow, no_flow
from regional_model.waters.pesticides import decay_rates, load_of, mix_pesticides, pesticide_results
from regional_model.waters.stores import drain, first_years, mix


def drain_aquifer(land: xr.Dataset, aquifer: Aquifer, ledger: Ledger) -> tuple[Flow, dict[str, np.ndarray]]:
    """The base flow, and the aquifer's own results by reported day."""
    per_mm, days = 1e-3 * float(land["area"]), land.sizes["time"]
    lifted = per_mm * land["groundwater_inflow"].to_numpy()  # into the soil, by a shallow water table
    recharge, lifted = per_mm * land["recharge"].to_numpy() + np.maximum(-lifted, 0), np.maximum(lifted, 0)
    load = 0.1 * per_mm * land["n_to_groundwater_by_source"].to_numpy()
    early, fast, pumping = first_years(land), aquifer.fast_share, per_mm * aquifer.abstraction / DAYS_PER_YEAR
    usual, usual_lift = recharge[early].mean(), lifted[early].mean()

    opening = max((1 - fast) * usual - usual_lift - pumping, 0) * aquifer.slow_time
    stored, owed, outflow, pumped = drain(recharge, 1 - fast, aquifer.slow_time, opening, lifted, pumping)
    surplus = np.maximum(recharge - owed[:-1], 0)
    opening = fast * surplus[early].mean() * aquifer.fast_time
    quick, _, quick_flow, _ = drain(surplus, fast, aquifer.fast_time, opening, np.zeros(days), 0)

    to_fast = np.divide(surplus, recharge, out=np.ones(days), where=recharge > 0)[:, None]
    fast_load = fast * load * to_fast
    at_rest = fast_load[early].mean(axis=0) * aquifer.fast_time
    quick_n, quick_load, _ = mix(fast_load, quick[1:], quick_flow, np.zeros(days), at_rest)
    slow_load, volume = load - fast_load, stored + per_mm * aquifer.mixing_depth
    cleared = volume * np.expm1(aquifer.denitrification / DAYS_PER_YEAR)
    turnover = max(usual - fast * surplus[early].mean() + cleared[0], 1e-9)
    at_rest = slow_load[early].mean(axis=0) * volume[0] / turnover
    held, leaving, denitrified = mix(slow_load, volume[1:], outflow + pumped, cleared[1:], at_rest)
    pumped_share = np.divide(pumped, outflow + pumped, out=np.zeros(days), where=pumped > 0)[:, None]
    pumped_n = leaving * pumped_share

    base, staying = no_flow(land), 1 - aquifer.exchange
    base.water += quick_flow + staying * outflow
    base.mass[:, NITRATE, : len(SOURCES)] = quick_load + staying * (leaving - pumped_n)
    base.mass[:, DISSOLVED_P, ORIGINS.index("aquifers")] = 1e-3 * aquifer.groundwater_p * base.water
    ledger.book("from_land", water=recharge - lifted, nitrogen=load)
    ledger.book("from_below", phosphorus=base.mass[:, DISSOLVED_P])
    ledger.book("abstracted", water=pumped, nitrogen=pumped_n)
    ledger.book("exchanged", water=aquifer.exchange * outflow, nitrogen=aquifer.exchange * (leaving - pumped_n))
    ledger.book("denitrified", nitrogen=denitrified)
    ledger.book("in_aquifers", water=quick + stored - owed, nitrogen=quick_n + held)

    sinking, rates = load_of(land, "pesticide_to_groundwater"), decay_rates(land, "subsoil")
    in_fast, from_fast, lost_fast = mix_pesticides(fast * to_fast * sinking, quick[1:], quick_flow, rates)
    in_slow, from_slow, lost_slow = mix_pesticides((1 - fast * to_fast) * sinking, volume[1:], outflow + pumped, rates)
    base.pesticides += from_fast + staying * (1 - pumped_share) * from_slow
    ledger.book("from_land", pesticide=sinking)
    ledger.book("abstracted", pesticide=pumped_share * from_slow)
    ledger.book("exchanged", pesticide=aquifer.exchange * (1 - pumped_share) * from_slow)
    ledger.book("degraded", pesticide=lost_fast + lost_slow)
    ledger.book("in_aquifers", pesticide=in_fast + in_slow)

    depths = {
        "recharge": recharge - lifted,
        "base_flow": base.water,
        "storage": (quick + stored - owed)[1:],
        "abstraction": pumped,
    }
    depths |= {"unmet_abstraction": np.maximum(pumping - pumped, 0), "exchange": aquifer.exchange * outflow}
    results = {name: values / per_mm for name, values in depths.items()}
    results["nitrate_n"], first = 1e3 * held.sum(axis=1)[1:] / volume[1:], land.attrs["spin_up_days"]
    reported = {name: values[first:] for name, values in results.items()}
    return base, reported | pesticide_results(in_slow[first + 1 :], volume[first + 1 :])
