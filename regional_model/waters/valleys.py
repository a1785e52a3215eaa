"""The foot of the slopes and the valley floor, which a catchment's outflow crosses on its way to the stream."""

import numpy as np
import xarray as xr

from regional_model.config.rivers import Waters
from regional_model.inputs.durations import DAYS_PER_YEAR
from regional_model.kernels.aquifer import spill_store
from regional_model.kernels.variables.declaration import SOURCES
from regional_model.waters.lakes.temperature import stream_temperature
from regional_model.waters.ledger import Ledger
from regional_model.waters.loads import DISSOLVED_P, N_BY_PATH, NITRATE, ORGANIC_N, PARTICULATE_P, SEDIMENT, Flow
from regional_model.waters.pesticides import decay_rates, load_of, mix_pesticides
from regional_model.waters.stores import first_years, mix

RURAL = [index for index, source in enumerate(SOURCES) if source not in ("towns", "households")]  # the rest is piped
DEEP_DECAY = 0.3  # of pesticides over that in topsoil, as in the soil's lower part
USUAL_FILLING = 20.0  # mm, at which the store empties in `valley_time`


def cross_valley(flow: Flow, land: xr.Dataset, waters: Waters, ledger: Ledger) -> None:
    """Change the `flow` from this `land` to what reaches the stream.

    Part of the runoff soaks in, drops its sediment, and seeps out later, with part of the fast interflow. That runoff
    and all interflow push out older water, so what they hold dissolved arrives evened out. Drains pass by.
    """
    per_mm, days, share = 1e-3 * float(land["area"]), land.sizes["time"], waters.detained_share
    if per_mm == 0:
        return
    runoff = np.maximum(land["surface_runoff_by_source"].to_numpy()[:, RURAL].sum(axis=1), 0)
    quick, late = (np.maximum(land[name].to_numpy(), 0) for name in ("fast_interflow", "slow_interflow"))
    interflow, detained = quick + late, share * runoff + waters.detained_interflow * quick
    filling, seepage = np.zeros(days + 1), np.empty(days)
    spill_store(detained, waters.valley_time, waters.valley_exponent, USUAL_FILLING, filling, seepage)
    flow.water += per_mm * (seepage - detained)

    lost, held = np.zeros_like(flow.mass), flow.zeros(1)
    held.water += per_mm * filling
    for substance in (ORGANIC_N, PARTICULATE_P, SEDIMENT):
        lost[:, substance, RURAL] = (share + (1 - share) * waters.trapped_share) * flow.mass[:, substance, RURAL]
    flow.mass -= lost

    over, fast, drained, slow = (land[name].to_numpy() for name in N_BY_PATH)
    soaking = {
        NITRATE: _part(share * over + fast + slow, over + fast + slow + drained),
        DISSOLVED_P: _part(share * runoff + interflow, runoff + interflow + land["drain_flow"].to_numpy()),
    }
    volume, leaving = filling + waters.valley_depth, seepage + late + (1 - waters.detained_interflow) * quick
    temperature = stream_temperature(land["air_temperature"].to_numpy(), 0.0)
    warmth = 2 ** ((temperature - 20) / 10)
    for substance, part in soaking.items():
        load = part[:, None] * flow.mass[:, substance, RURAL]
        cleared = volume[1:] * np.expm1(waters.valley_denitrification / DAYS_PER_YEAR * warmth) * (substance == NITRATE)
        turnover = (leaving + cleared)[first_years(land)].mean()
        at_rest = volume[0] * load[first_years(land)].mean(axis=0) / turnover if turnover > 0 else 0.0
        held.mass[:, substance, RURAL], left, lost[:, substance, RURAL] = mix(
            load, volume[1:], leaving, cleared, at_rest
        )
        flow.mass[:, substance, RURAL] += left - load

    settled = (share + (1 - share) * waters.trapped_share) * load_of(land, "pesticide_in_sediment")
    load = share * load_of(land, "pesticide_in_runoff")
    load += load_of(land, "pesticide_in_fast_interflow", "pesticide_in_slow_interflow")
    rates = DEEP_DECAY * decay_rates(land, "soil", temperature)
    held.pesticides, left, decayed = mix_pesticides(load, volume[1:], leaving, rates)
    flow.pesticides += left - load - settled
    ledger.book("degraded", pesticide=decayed)
    ledger.book("trapped", pesticide=settled)
    ledger.book_mass("trapped", lost)
    ledger.book_flow("in_valleys", held)


def _part(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """Within 0 and 1, which sums over fields and their buffer strips can pass by rounding."""
    return np.clip(np.divide(part, whole, out=np.zeros(len(part)), where=whole > 0), 0, 1)
