"""Opening the maps of a region file as layers of the overlay."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass

from regional_model.config.maps import SOILGRIDS, MapFile, Soil, Subsoil, Terrain, ValueMap
from regional_model.grid.overlay import ClassMap, Layer, NumberMap, Quantity
from regional_model.grid.steps import Steps, require
from regional_model.inputs.classes import read_classes
from regional_model.inputs.maps import Map, open_map
from regional_model.inputs.scales import scale_factor
from regional_model.inputs.soils import SOILGRIDS_UNITS
from regional_model.inputs.sources import Sources

DEPTH = Quantity("a depth below the surface", "m", 0, 2000)
FRACTION = Quantity("a share of the fine earth", "%", 0, 100)
SLOPES = {
    "degrees": (1.0, Quantity("a slope", "degrees", 0, 80)),
    "%": (0.01, Quantity("a slope", "m/m", 0, 5)),
    "m/m": (1.0, Quantity("a slope", "m/m", 0, 5)),
}


@dataclass(frozen=True)
class MapOpener:
    """Each map is opened in a step of its own, so that a fault in its table does not hide one in the map."""

    files: ExitStack
    sources: Sources
    steps: Steps

    def open(self, section: MapFile, key: str) -> Map:
        return self.steps.do("the maps", lambda: self.files.enter_context(open_map(section, key, self.sources)))

    def soils(self, section: Soil, labels: Sequence[str]) -> dict[str, Layer]:
        layers = self._classes("soil", "soil", section, labels)
        for name, texture in section.texture.items():
            if texture.unit == SOILGRIDS or (texture.unit is None and section.units == SOILGRIDS):
                texture = texture.model_copy(update={"unit": SOILGRIDS_UNITS[name]})
            layers[name] = self._numbers(texture, f"soil.texture.{name}", FRACTION)
        return layers

    def subsoils(self, section: Subsoil | None, labels: Sequence[str]) -> dict[str, Layer]:
        if section is None:
            return {}
        layers = self._classes("geology", "subsoil", section, labels)
        if section.water_table:
            layers["water_table_depth"] = self._numbers(section.water_table, "subsoil.water_table", DEPTH)
        return layers

    def slopes(self, section: Terrain) -> dict[str, Layer]:
        if (slope := section.slope) is None:
            return {}
        source = self.open(slope, "terrain.slope")
        if slope.unit not in SLOPES:
            message = f"is {slope.unit or 'missing'}; expected {', '.join(SLOPES)}"
            raise self.sources.error("terrain.slope.unit", message)
        return {"slope": self.steps.do("the maps", NumberMap, source, slope.fill_holes, *SLOPES[slope.unit])}

    def _classes(self, name: str, key: str, section: Soil | Subsoil, labels: Sequence[str]) -> dict[str, Layer]:
        """The map of soils or geologies; none if the table's only class lies everywhere."""
        do: Callable = self.steps.do
        table = do("the maps", self.sources.find, section.table, f"{key}.table")
        if section.file is not None:
            source, classes = self.open(section, key), do("the maps", read_classes, section.classes, key, self.sources)
            return {name: do("the maps", ClassMap, source, section.fill_holes, labels, table, classes)}
        require(labels)
        if len(labels) > 1:
            message = f"is missing; a map must say where the {len(labels)} classes of {table} lie"
            raise self.sources.error(f"{key}.file", message)
        return {}

    def _numbers(self, section: ValueMap, key: str, quantity: Quantity) -> NumberMap:
        unit, do = section.unit or quantity.unit, self.steps.do
        scale = do("the maps", scale_factor, unit, quantity.unit, f"{key}.unit", self.sources)
        return do("the maps", NumberMap, self.open(section, key), section.fill_holes, scale, quantity)
