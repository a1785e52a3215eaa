"""A reach of river, and a lake at its end."""

import numpy as np
import scipy  # which loads its slow parts only when they are used
import xarray as xr

from regional_model.config.lake import Lake
from regional_model.config.rivers import Waters
from regional_model.inputs.durations import SECONDS_PER_DAY
from regional_model.inputs.lake_shapes import Shape
from regional_model.inputs.weather.physics import extraterrestrial_radiation
from regional_model.kernels.lake.rates import PARTICULATE
from regional_model.kernels.lake.variables import LAKE_RESULTS
from regional_model.waters.lakes.simulation import budget_sum, simulate_lake
from regional_model.waters.lakes.temperature import daily_temperatures, stream_temperature, usual_radiation
from regional_model.waters.ledger import Ledger
from regional_model.waters.loads import DISSOLVED_P, NITRATE, ORGANIC_N, ORIGINS, PARTICULATE_P, SEDIMENT, Flow
from regional_model.waters.pesticides import decay_rates, mix_pesticides, pesticide_results
from regional_model.waters.stores import mix

WIDTH = 8e-4  # m of river for each m of the square root of the area that it drains
BROOKS = 1e-3  # m2 of the beds of small streams in each m2 of land
SHORTEST_TIME = 1e-3  # d


def bed_area(length: float, drained: float) -> float:
    """m2, from m and from the m2 of all land above the reach's end."""
    return WIDTH * np.sqrt(drained) * length


def removal_velocities(waters: Waters, temperature: np.ndarray) -> np.ndarray:
    """m/d by day and substance. Denitrification doubles with every 10 K."""
    velocities = np.full((len(temperature), SEDIMENT + 1), waters.settling)
    velocities[:, NITRATE] = waters.nitrate_uptake * 2 ** ((temperature - 20) / 10)
    velocities[:, DISSOLVED_P] = waters.phosphorus_uptake
    return velocities


def erode_banks(flow: Flow, area: float, waters: Waters, ledger: Ledger) -> None:
    """Add to what a catchment of `area` m2 yields, by a rating curve of its flow."""
    water = np.maximum(flow.water, 0)
    sediment = 1e-3 * water * waters.bank_sediment * (1e3 * water / max(area, 1.0)) ** waters.bank_exponent
    phosphorus = 1e-3 * waters.bank_phosphorus * sediment
    flow.mass[:, SEDIMENT, ORIGINS.index("banks")] += sediment
    flow.mass[:, PARTICULATE_P, ORIGINS.index("banks")] += phosphorus
    ledger.book("from_banks", sediment=sediment, phosphorus=phosphorus)


def route_reach(inflow: Flow, length: float, bed: float, land: xr.Dataset, waters: Waters, ledger: Ledger) -> Flow:
    passed = pass_bed(inflow, bed, land["air_temperature"].to_numpy(), waters, ledger)
    return delay(passed, length / waters.flow_velocity / SECONDS_PER_DAY, land, ledger)


def pass_bed(inflow: Flow, bed: float, air: np.ndarray, waters: Waters, ledger: Ledger) -> Flow:
    """These m2 of bed take more, the less water passes over them."""
    swept = bed * removal_velocities(waters, stream_temperature(air, 0.0))
    with np.errstate(divide="ignore", invalid="ignore"):
        passing = np.exp(-np.where(swept > 0, swept / np.maximum(inflow.water, 0)[:, None], 0.0))
    mass = inflow.mass * passing[..., None]
    ledger.book_mass("retained", inflow.mass - mass)
    return Flow(inflow.water, mass, inflow.pesticides)


def delay(inflow: Flow, time: float, land: xr.Dataset, ledger: Ledger) -> Flow:
    """Through a linear store, by `time` days on average. Pesticides lose at once what will decay in it."""
    rates = decay_rates(land, "water", stream_temperature(land["air_temperature"].to_numpy(), 0.0))
    gains = inflow.water, inflow.mass, inflow.pesticides / (1 + rates * time)
    held = [_held(gain, max(time, SHORTEST_TIME)) for gain in gains]
    ledger.book("degraded", pesticide=inflow.pesticides - gains[-1])
    ledger.book_flow("in_rivers", Flow(*held))
    return Flow(*(gain - np.diff(stored, axis=0) for gain, stored in zip(gains, held, strict=True)))


def _held(gain: np.ndarray, time: float) -> np.ndarray:
    """Exact for a gain that is steady within each day, from an empty store."""
    gains = np.concatenate([np.zeros_like(gain[:1]), gain])
    if not gain.size:  # a run without pesticides
        return gains
    return scipy.signal.lfilter([-time * np.expm1(-1 / time)], [1, -np.exp(-1 / time)], gains, axis=0)


def pass_lake(
    inflow: Flow, described: xr.Dataset, land: xr.Dataset, waters: Waters, ledger: Ledger
) -> tuple[Flow, dict[str, np.ndarray]]:
    """The outflow, and the lake's reported results. Rain and evaporation are the land's, as the land use `water`."""
    air, dates, first = land["air_temperature"].to_numpy(), land["time"].to_numpy(), land.attrs["spin_up_days"]
    lake = Lake.model_validate_json(str(described["lake_keys"].to_numpy()))
    shape = Shape(
        described["lake_height"].to_numpy(), described["lake_area"].to_numpy(), described["lake_volume"].to_numpy()
    )
    latitude, altitude, count = lake.latitude or 0.0, lake.altitude or 0.0, len(dates)
    radiation = usual_radiation(extraterrestrial_radiation(dates, latitude))
    surface, deep = daily_temperatures(air, radiation, shape, latitude, altitude, lake.kind)
    phosphorus = inflow.mass[:, DISSOLVED_P] + inflow.mass[:, PARTICULATE_P]
    drivers = {"inflow": inflow.water, "p_inflow": phosphorus.sum(axis=1), "secchi_depth": lake.secchi_depth or 0.0}
    drivers |= {
        "surface_temperature": surface,
        "deep_temperature": deep,
        "inflow_temperature": stream_temperature(air, altitude),
    }
    days = simulate_lake(lake, shape, drivers | {"outlet_height": shape.heights[-1] - np.max(lake.outlet_depth)}, count)

    outflow, held = inflow.zeros(), inflow.zeros(1)
    outflow.water, held.water, lost = days["outflow"][1:].copy(), days["volume"], np.zeros_like(inflow.mass)
    cleared = days["area"][1:, None] * removal_velocities(waters, surface)
    for substance in (NITRATE, ORGANIC_N, SEDIMENT):
        held.mass[:, substance], outflow.mass[:, substance], lost[:, substance] = mix(
            inflow.mass[:, substance], held.water[1:], outflow.water, cleared[:, substance]
        )
    # LakeMab knows only total P. What leaves has the origins of the lake's water, and LakeMab's share of particles.
    origins = mix(phosphorus, held.water[1:], outflow.water, np.zeros(count), _opening_origins(phosphorus))[0][1:]
    leaving = days["p_outflow"][1:, None] * origins / origins.sum(axis=1, keepdims=True)
    outflow.mass[:, DISSOLVED_P], outflow.mass[:, PARTICULATE_P] = (1 - PARTICULATE) * leaving, PARTICULATE * leaving
    held.pesticides, outflow.pesticides, decayed = mix_pesticides(
        inflow.pesticides, held.water[1:], outflow.water, decay_rates(land, "water", surface)
    )
    ledger.book("degraded", pesticide=decayed)
    ledger.book_flow("in_lakes", held)
    ledger.book("in_lakes", phosphorus=budget_sum(days, "phosphorus", "storage"))
    ledger.book_mass("retained", lost)
    ledger.book("retained", phosphorus=(days["p_buried"] + days["p_stranded"])[1:])
    reported = {variable.name: days[variable.name][first + 1 :] for variable in LAKE_RESULTS}
    return outflow, reported | pesticide_results(held.pesticides[first + 1 :], held.water[first + 1 :])


def _opening_origins(phosphorus: np.ndarray) -> np.ndarray:
    """A trace of the usual mixture, so that the first day has one."""
    usual = phosphorus.mean(axis=0)
    return usual if usual.any() else np.eye(len(usual))[ORIGINS.index("other")]
