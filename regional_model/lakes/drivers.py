"""What drives a lake on each day: what is given, and the report's estimates for the rest."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from regional_model.config.lake import LakeProcesses
from regional_model.errors import InputError
from regional_model.inputs.durations import DAYS_PER_YEAR, SECONDS_PER_DAY
from regional_model.inputs.lake_shapes import Shape
from regional_model.inputs.lakes import Described
from regional_model.inputs.weather.physics import extraterrestrial_radiation
from regional_model.lakes.tables import Days
from regional_model.waters.concentrations import FEWEST_SAMPLES, fill_concentrations
from regional_model.waters.lakes import temperature

RAIN_P = 5e-6  # kg/m3
USUAL_RAIN = 650.0  # mm a year, on which a km2 yields 0.01 m3/s
SPILL = 2.0  # m by which a flood may stand above the full level
DRIEST = 300.0  # mm a year; below that, LakeMab's outflow turns negative


class Forcing:
    """`note` takes a sentence in which {} stands for the lakes that it holds for."""

    def __init__(
        self,
        described: Described,
        shape: Shape,
        dates: pd.DatetimeIndex,
        days: Days | None,
        processes: LakeProcesses,
        note: Callable[[str], None],
    ) -> None:
        self._described, self._lake, self._shape, self._dates = described, described.lake, shape, dates
        self._days, self._processes, self._note = days, processes, note
        self._given = {} if days is None else {str(name): column.to_numpy() for name, column in days.values.items()}
        self._latitude, self._altitude = described.need("latitude"), described.need("altitude")
        self._radiation = extraterrestrial_radiation(dates.to_numpy(), self._latitude)  # MJ/m2

    def drivers(self) -> dict[str, np.ndarray]:
        """Fields of LAKE_DAY, by date."""
        flow, (surface, deep) = self._flow(), self._temperatures()
        outlet = np.broadcast_to(self._lake.outlet_depth, 12)
        if outlet.max() > (deepest := self._shape.heights[-1]):
            raise self._described.error("outlet_depth", f"is {outlet.max():g} m, in a lake of {deepest:g} m")
        found = {
            "inflow": SECONDS_PER_DAY * flow,
            "p_inflow": 1e-3 * SECONDS_PER_DAY * flow * self._concentration(flow),
            "surface_temperature": surface,
            "deep_temperature": deep,
            "inflow_temperature": self._inflow_temperature(),
            "outlet_height": deepest - outlet[self._dates.month - 1],
            "secchi_depth": self._between("secchi_depth")
            if "secchi_depth" in self._given
            else self._lake.secchi_depth or 0,
            **self._rain_and_evaporation(SECONDS_PER_DAY * flow, surface),
            **self._level(),
        }
        return {name: np.broadcast_to(values, len(self._dates)) for name, values in found.items()}

    def _between(self, name: str) -> np.ndarray:
        values, day = self._given[name], np.arange(len(self._dates))
        if (blank := np.isnan(values)).any():
            self._note(
                f"The {name.replace('_', ' ')} of {{}} is linear between its readings, and constant beyond them."
            )
        return np.interp(day, day[~blank], values[~blank])

    def _flow(self) -> np.ndarray:
        """m3/s."""
        if "inflow" in self._given:
            return self._given["inflow"]
        if (mean := self._lake.inflow) is None:
            area = self._described.need("catchment_area", ", and so is the inflow that it would stand in for")
            mean = 0.01 * area * self._described.need("precipitation", "; the inflow is estimated from it") / USUAL_RAIN
            self._note("The inflow of {} is 10 l/s per km2 of catchment for each 650 mm of precipitation.")
        if self._lake.monthly_inflow is None:
            self._note("The inflow of {} is the same all year.")
            return np.full(len(self._dates), mean)
        if not (seasonal := np.array(self._lake.monthly_inflow)[self._dates.month - 1]).any():
            raise self._described.error("monthly_inflow", "is 0 throughout")
        return mean * seasonal / seasonal.mean()

    def _concentration(self, flow: np.ndarray) -> np.ndarray | float:
        """mg/l."""
        if self._days is None or "inflow_p" not in self._given:
            return self._described.need("inflow_p")
        sampled, relation = self._given["inflow_p"], self._processes.relation
        if (known := ~np.isnan(sampled)).all():
            return sampled
        if relation is None:
            raise self._days.error(
                known.argmin(), "inflow_p", "choose processes.relation to fill the days between samples"
            )
        for day in np.flatnonzero(known & ((sampled == 0) | (flow == 0))):
            raise self._days.error(day, "inflow_p", "cannot be related to the flow, unless both are above 0")
        if known.sum() < FEWEST_SAMPLES[relation] or (relation != "mean" and np.ptp(flow[known]) == 0):
            raise InputError(
                f"{self._days.table.path}: has {known.sum()} samples of inflow_p for {self._described.name}; the "
                f"relation {relation} needs {FEWEST_SAMPLES[relation]}, at different flows"
            )
        years = (self._dates - pd.Timestamp("2000-01-01")).days.to_numpy() / DAYS_PER_YEAR
        filled = fill_concentrations(relation, flow, sampled, years)
        self._note(f"Between samples, the phosphorus in the inflow of {{}} follows the relation {relation}.")
        if relation != "mean" and flow.max() > 2 * flow[known].max():
            self._note("That relation is stretched to floods of over twice the largest sampled flow, for {}.")
        if np.ptp(years[known]) < np.ptp(years) - 2:
            self._note("The samples of {} miss over two years of the daily table, for which that relation is kept.")
        low, high = np.nanmin(sampled) / 2, np.nanmax(sampled) * 2
        if ((filled < low) | (filled > high)).any():
            self._note("For {}, that relation is held between half the lowest sample and twice the highest.")
        return np.where(known, sampled, np.clip(filled, low, high))

    def _temperatures(self) -> tuple[np.ndarray, np.ndarray]:
        if measured := [name for name in ("surface_temperature", "deep_temperature") if name in self._given]:
            if len(measured) == 1:
                raise self._described.error(measured[0], "is in the daily table without the other layer's")
            return self._between(measured[0]), self._between(measured[1])
        if "air_temperature" in self._given:
            if len(self._dates) < 365:
                raise self._described.error("air_temperature", "covers less than the year that its mean needs")
            self._note("The temperatures of {} follow the air's, as in French lakes (Prats and Danis 2019).")
            place = self._shape, self._latitude, self._altitude, self._lake.kind
            return temperature.daily_temperatures(
                self._given["air_temperature"], temperature.usual_radiation(self._radiation), *place
            )
        sea = self._described.need("continentality", "; without daily temperatures, the lake's are estimated from it")
        if not 4 <= (mean := temperature.mean_temperature(self._latitude, self._altitude, sea)) <= 17:
            raise self._described.error(
                "latitude",
                f"and altitude give a mean of {mean:.1f} degC, and the estimate holds from 4 to 17; give "
                "air_temperature in a daily table",
            )
        self._note("The temperatures of {} are those of a usual year at the place (Ottosson and Abrahamsson 1998).")
        month = self._dates.dayofyear.to_numpy() * 12 / DAYS_PER_YEAR - 0.5 + 6 * (self._latitude < 0)
        surface, deep = (
            np.interp(month, range(12), t, period=12) for t in temperature.monthly_temperatures(mean, self._shape)
        )
        return surface, deep

    def _inflow_temperature(self) -> np.ndarray | float:
        if not self._processes.plunging:
            return np.nan
        if "inflow_temperature" in self._given:
            return self._given["inflow_temperature"]
        if "air_temperature" in self._given:
            self._note("The tributaries of {} have the temperature that French streams have in such air.")
            return temperature.stream_temperature(self._given["air_temperature"], self._altitude)
        self._note("The tributaries of {} stay at the surface, since their temperature is not known.")
        return np.nan

    def _rain_and_evaporation(self, inflow: np.ndarray, surface: np.ndarray) -> dict[str, np.ndarray | float]:
        rain = (
            self._given["precipitation"]
            if "precipitation" in self._given
            else self._described.need("precipitation") / DAYS_PER_YEAR
        )
        found = {"p_deposition": RAIN_P * 1e-3 * rain * self._shape.areas[-1]}
        has_weather = "evaporation" in self._given or "air_temperature" in self._given
        if self._processes.evaporation == "open_water" or (self._processes.evaporation == "auto" and has_weather):
            if (evaporation := self._given.get("evaporation")) is None:
                self._note(
                    "Evaporation from {} follows the formula of Oudin et al. (2005), on the water's temperature."
                )
                evaporation = self._radiation / 2.45 * (surface + 5) / 100 * (surface > 0)
            return found | {"rain_depth": 1e-3 * rain, "evaporation_depth": 1e-3 * evaporation}
        if self._processes.evaporation == "auto":
            self._note("As in LakeMab, evaporation from {} takes a share of the inflow that rises with temperature.")
        passing, wetness = np.clip(1 - 0.4 * (surface / 9 - 1), 0, 1), 1.0
        if "inflow" not in self._given and self._lake.inflow is None:
            if (yearly := self._described.need("precipitation")) < DRIEST:
                raise self._described.error(
                    "precipitation", f"is {yearly:g} mm, too little to estimate the inflow from"
                )
            wetness += (1.8 if yearly < USUAL_RAIN else 0.5) * (yearly / USUAL_RAIN - 1)
        evaporation = inflow * (1 - passing * min(wetness, 1))
        return found | {"precipitation": inflow * passing * max(wetness - 1, 0), "evaporation": evaporation}

    def _level(self) -> dict[str, np.ndarray]:
        if self._days is None or "level" not in self._given:
            return {}
        full, deepest, level = self._lake.full_level, self._shape.heights[-1], self._given["level"]
        for day in np.flatnonzero((level > full + SPILL) | (level <= full - deepest)):
            raise self._days.error(
                day, "level", f"expected above the bed, {full - deepest:g}, and up to full_level = {full:g}"
            )
        if (level > full).any():
            self._note("While {} spills above its full level, it counts as just full.")
        return {"max_depth": deepest - full + np.minimum(self._between("level"), full)}
