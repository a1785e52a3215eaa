"""The weather of a single place, from daily tables."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from regional_model.config.weather import Weather
from regional_model.inputs.sources import Sources
from regional_model.inputs.weather.complete import Site, complete_weather
from regional_model.inputs.weather.gaps import read_checked
from regional_model.inputs.weather.load import common_days, variable_groups
from regional_model.inputs.weather.network import on_days
from regional_model.inputs.weather.physics import wind_at_two_metres
from regional_model.inputs.weather.station_files import Record, read_site_records


class LoneStation:
    """A network of one point."""

    def __init__(self, names: Sequence[str], records: dict[str, Record], latitude: float, elevation: float) -> None:
        self.names, self.of_cell = names, np.zeros(1, int)
        self.span = (min(records[name].dates.min() for name in names), max(records[name].dates.max() for name in names))
        self._records, self._latitude, self._elevation = records, latitude, elevation

    def read(self, points: Sequence[int], days: np.ndarray) -> np.ndarray:
        return np.array([[on_days(self._records[name].dates, self._records[name].values, days) for name in self.names]])

    def neighbours(self, point: int) -> list[int]:
        return []

    def place(self, name: str, point: int, day: np.datetime64) -> str:
        return str(self._records[name].path)

    def latitude(self, point: int) -> float:
        return self._latitude

    def elevation(self, point: int) -> float:
        return self._elevation


def load_site_weather(config: Weather, sources: Sources, latitude: float, elevation: float) -> xr.Dataset:
    """Complete series and normals, with one `site`."""
    if config.grid_keys:
        raise sources.error(f"weather.{config.grid_keys[0]}", "applies to grids only; a field has one daily table")
    records = read_site_records(config, sources)
    networks = [LoneStation(names, records, latitude, elevation) for names in variable_groups(config)]
    days = common_days(networks, config, sources)
    measured: dict[str, np.ndarray] = {}
    for network in networks:
        measured.update(zip(network.names, read_checked(network, days, config, sources)[0], strict=True))
    if config.wind_speed:
        measured["wind_speed"] = wind_at_two_metres(measured["wind_speed"], config.wind_speed.height)
    storms = None if config.half_hour_rain is None else np.array(config.half_hour_rain)
    return complete_weather(days, [Site(measured, latitude, elevation, storms)], sources.assume, config.pet_formula)
