"""What the second stage carries, and the land's results as that."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from regional_model.inputs.durations import SECONDS_PER_DAY
from regional_model.kernels.variables.declaration import SOURCES
from regional_model.kernels.variables.pesticides import PESTICIDE_PATHS
from regional_model.waters.pesticides import load_of

ORIGINS = (*SOURCES, "aquifers", "banks", "point_source", "upstream")
SUBSTANCES = ("nitrate_n", "organic_n", "dissolved_p", "particulate_p", "suspended_sediment")
NITRATE, ORGANIC_N, DISSOLVED_P, PARTICULATE_P, SEDIMENT = range(5)
ELEMENTS = {"nitrogen": [NITRATE, ORGANIC_N], "phosphorus": [DISSOLVED_P, PARTICULATE_P], "sediment": [SEDIMENT]}
TO_STREAMS = ("surface_runoff", "fast_interflow", "drain_flow", "slow_interflow", "wastewater_discharge")
N_BY_PATH = ("n_in_runoff", "n_in_fast_interflow", "n_in_drain_flow", "n_in_slow_interflow")
BY_SOURCE = ("n_to_surface_water", "n_in_sediment", "p_to_surface_water", "p_particulate", "sediment_yield")
# The land's results that each layer must keep, for every day from the start of the spin-up.
FOR_REACHES = (*TO_STREAMS, *N_BY_PATH, "air_temperature", *(f"{n}_by_source" for n in ("surface_runoff", *BY_SOURCE)))
FOR_AQUIFERS = ("recharge", "groundwater_inflow", "n_to_groundwater_by_source")
OF_PESTICIDES = (*PESTICIDE_PATHS, "pesticide_to_groundwater")  # and these, in a run with substances
TO_REACHES, TO_AQUIFERS = (*FOR_REACHES, *PESTICIDE_PATHS), (*FOR_AQUIFERS, "pesticide_to_groundwater")


@dataclass
class Flow:
    water: np.ndarray  # m3 by day
    mass: np.ndarray  # kg by day, substance and origin
    pesticides: np.ndarray  # kg by day and pesticide

    @classmethod
    def nothing(cls, days: int, pesticides: int) -> "Flow":
        return cls(np.zeros(days), np.zeros((days, len(SUBSTANCES), len(ORIGINS))), np.zeros((days, pesticides)))

    def zeros(self, more_days: int = 0) -> "Flow":
        return self.nothing(len(self.water) + more_days, self.pesticides.shape[1])

    def add(self, other: "Flow", share: float = 1.0) -> None:
        self.water += share * other.water
        self.mass += share * other.mass
        self.pesticides += share * other.pesticides


def no_flow(land: xr.Dataset) -> Flow:
    return Flow.nothing(land.sizes["time"], land.sizes.get("substance", 0))


def from_land(land: xr.Dataset) -> Flow:
    """What one catchment's land sends straight to its stream."""
    hectares, flow = float(land["area"]) / 1e4, no_flow(land)
    flow.pesticides += load_of(land, *PESTICIDE_PATHS)
    flow.water += 10 * hectares * sum(land[name].to_numpy() for name in TO_STREAMS)
    nitrogen, organic, phosphorus, particulate, sediment = (land[f"{name}_by_source"].to_numpy() for name in BY_SOURCE)
    parts = nitrogen - organic, organic, phosphorus - particulate, particulate, 1000 * sediment
    flow.mass[..., : len(SOURCES)] = hectares * np.stack(parts, axis=1)
    return flow


def from_inflow(inflow: xr.Dataset, land: xr.Dataset) -> Flow:
    """One of the network's inflows, on the days of any land's results."""
    rows, flow = land["weather_row"].to_numpy(), no_flow(land)
    origin = ORIGINS.index(str(inflow["inflow_kind"].to_numpy()))
    flow.water += SECONDS_PER_DAY * inflow["inflow_discharge"].to_numpy()[rows]
    for substance, name in enumerate(SUBSTANCES):
        if f"inflow_{name}" in inflow:
            flow.mass[:, substance, origin] = 1e-3 * flow.water * inflow[f"inflow_{name}"].to_numpy()[rows]
    return flow
