"""The tables of region.toml that describe the land: mesh, terrain, land cover, soil, subsoil and zones."""

import re
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PositiveFloat, field_validator, model_validator

from regional_model.config.base import Section

ZONE_LAYER_NAME = re.compile(r"[a-z][a-z0-9_]{0,63}")
MOST_ZONE_LAYERS = 100
SOILGRIDS = "soilgrids"


class PixelGrid(Section):
    """Where a raster lies, in the units of its CRS. Its first row is the northern one."""

    west: float
    south: float
    cell_size: PositiveFloat


class MapFile(Section):
    """A raster, a table of points or a layer of polygons, with what the file itself lacks or has wrong."""

    file: str | None = Field(default=None, description="a raster, polygons, or a table of points on a lattice")
    layer: str | None = Field(default=None, description="the layer of a vector file that holds several")
    attribute: str | None = Field(default=None, description="the polygons' column that holds the class, name or value")
    where: str | None = Field(default=None, description="an SQL condition that the polygons must meet")
    crs: str | None = Field(default=None, description="replaces the file's")
    grid: PixelGrid | None = Field(default=None, description="west, south and cell_size replace a raster's position")
    nodata: float | None = Field(default=None, description="the value that marks a hole")

    @model_validator(mode="after")
    def _describes_a_file(self) -> Self:
        keys = ("layer", "attribute", "where", "crs", "grid", "nodata")
        if self.file is None and (given := [key for key in keys if getattr(self, key) is not None]):
            raise ValueError(f"{given[0]} describes a map, but file is missing")
        return self


class Outline(MapFile):
    """The region: all polygons of a layer, or the valid pixels of a raster."""

    file: str


class Coverage(MapFile):
    """A map that must cover the region."""

    fill_holes: bool = Field(default=False, description="give holes the value of the nearest cell that has one")


class ClassCoverage(Coverage):
    classes: str | None = Field(default=None, description="table of code and class; other codes are holes")

    @model_validator(mode="after")
    def _has_a_map(self) -> Self:
        if self.file is None and (self.classes is not None or self.fill_holes):
            raise ValueError(
                f"{'fill_holes' if self.classes is None else 'classes'} describes a map, but file is missing"
            )
        return self


class ValueMap(Coverage):
    file: str
    unit: str | None = None


class Mesh(Section):
    cell_size: float = Field(default=1000.0, gt=0, le=1e6, description="m, at least 10")
    crs: str | None = Field(default=None, description="projected, in metres; by default the outline's, else the DEM's")
    outline: Outline | None = Field(default=None, description="by default the area of the DEM or the slope map")
    origin: tuple[float, float] | None = Field(default=None, description="x and y of any corner of any cell")
    unit_option: Literal[1, 2, 3, 4] = Field(
        default=2, description="how a cell is divided (Sohier 2011, section 3.4.1)"
    )
    slope_classes: tuple[Annotated[float, Field(gt=0, le=2)], ...] = Field(
        default=(0.03, 0.08, 0.15), description="m/m, the limits between the classes of option 4"
    )
    units_per_cell: int | None = Field(
        default=None, ge=1, le=1000, description="beyond which rotations and phases are spread over neighbouring cells"
    )

    @field_validator("slope_classes")
    @classmethod
    def _ascending(cls, limits: tuple[float, ...]) -> tuple[float, ...]:
        if any(low >= high for low, high in pairwise(limits)):
            raise ValueError("the limits must ascend")
        return limits

    @model_validator(mode="after")
    def _slopes_divide_units(self) -> Self:
        if "slope_classes" in self.model_fields_set and self.unit_option != 4:
            raise ValueError(f"slope_classes goes with unit_option = 4, not {self.unit_option}")
        return self


class Terrain(Coverage):
    """A DEM, or without one a map of slopes."""

    unit: str = Field(default="m", description="of the elevations")
    slope: ValueMap | None = Field(default=None, description="in place of the DEM's; in degrees, % or m/m")
    slope_length: float | None = Field(default=None, ge=1, le=2000, description="m, in place of the DEM's flow lines")
    channel_area: PositiveFloat = Field(default=18.0, description="ha that drain to the head of a channel")
    elevation: float | None = Field(
        default=None, ge=-450, le=8900, description="m, everywhere, without a DEM; by default sea level"
    )

    @model_validator(mode="after")
    def _dem_or_slopes(self) -> Self:
        if self.file is not None:
            if self.elevation is not None:
                raise ValueError("give the DEM as file, or one elevation, not both")
            if self.slope_length is not None and "channel_area" in self.model_fields_set:
                raise ValueError("give slope_length, or channel_area to derive it from the DEM, not both")
        elif self.slope is None:
            raise ValueError('give a DEM as file, or a map of slopes, as in slope = { file = "slope.tif", unit = "%" }')
        elif given := sorted({"unit", "channel_area", "fill_holes"} & self.model_fields_set):
            raise ValueError(f"{given[0]} describes a DEM, but file is missing")
        return self


class LandCover(Coverage):
    legend: str = Field(description="table of code, land_use and share; or corine, globcover or worldcover")
    shares: dict[str, ValueMap] = Field(default={}, description="in place of a file: by code, a map of its share")
    zones: str | None = Field(default=None, description="the layer of the legend's column zone")

    @model_validator(mode="after")
    def _classes_or_shares(self) -> Self:
        if (self.file is None) == (not self.shares):
            raise ValueError("give either file or shares")
        if any(share.unit for share in self.shares.values()):
            raise ValueError("shares take no unit: they only need to have the same one")
        return self


class RotationMap(Coverage):
    file: str
    legend: str = Field(description="table of code, land_use and rotation")


class Parcels(Section):
    """Fields with a crop for each year of harvest. Each year's map has these keys, unless it gives its own."""

    file: str | None = Field(default=None, description="polygons, or a raster of crop codes")
    layer: str | None = Field(default=None, description="the layer of a vector file that holds several")
    attribute: str | None = Field(default=None, description="the column of the crop codes, if all years share its name")
    where: str | None = Field(default=None, description="an SQL condition that the polygons must meet")
    crs: str | None = Field(default=None, description="replaces that of the files")
    nodata: float | None = Field(default=None, description="the code that marks no field")
    years: dict[Annotated[int, Field(ge=1800, le=2300)], MapFile] = Field(
        min_length=1, max_length=100, description="by year of harvest, the column of its crop codes, or a map"
    )
    legend: str = Field(description="table of code, land_use and crop")
    elsewhere: str | None = Field(default=None, description="the land use outside the fields, without [land_cover]")
    sequences_per_cell: int = Field(
        default=30, ge=1, le=1000, description="of crops, beyond which a cell's smaller fields stand for each other"
    )

    @model_validator(mode="before")
    @classmethod
    def _a_map_for_each_year(cls, keys: Any) -> Any:
        if not (isinstance(keys, dict) and isinstance(keys.get("years"), dict)):
            return keys
        shared = {name: value for name, value in keys.items() if name in MapFile.model_fields}
        years = {year: {"attribute": own} if isinstance(own, str) else own for year, own in keys["years"].items()}
        return keys | {"years": {year: shared | own if isinstance(own, dict) else own for year, own in years.items()}}

    @field_validator("years")
    @classmethod
    def _without_gaps(cls, years: dict[int, MapFile]) -> dict[int, MapFile]:
        for year in range(min(years), max(years)):
            if year not in years:
                raise ValueError(f"{year} is missing; expected every year from {min(years)} to {max(years)}")
        return dict(sorted(years.items()))


class Soil(ClassCoverage):
    """Without a map, the table's only soil lies everywhere."""

    table: str = Field(description="one row per horizon")
    columns: dict[str, str] = Field(default={}, description="our column name -> the table's")
    units: dict[str, str] | Literal["soilgrids"] = Field(
        default={}, description="our column name -> its unit in the table; or soilgrids"
    )
    extend_to: float | None = Field(
        default=None, ge=100, le=5000, description="mm down to which shallower profiles go on"
    )
    texture: dict[Literal["sand", "silt", "clay"], ValueMap] = Field(
        default={}, description="maps of two fractions, for the horizons that the table gives none"
    )

    @field_validator("units", mode="wrap")
    @classmethod
    def _by_column_or_by_name(cls, units: Any, check: Any) -> Any:
        try:
            return check(units)
        except ValueError:
            raise ValueError(f'expected "{SOILGRIDS}", or units by column, as in {{ bottom = "cm" }}') from None

    @field_validator("texture")
    @classmethod
    def _two_fractions(cls, maps: dict[str, ValueMap]) -> dict[str, ValueMap]:
        if len(maps) not in (0, 2):
            raise ValueError("give two of sand, silt and clay")
        return maps


class Subsoil(ClassCoverage):
    """Without a map, the table's only geology lies everywhere."""

    table: str = Field(description="one row per stratum")
    water_table_depth: float | None = Field(default=None, ge=0, description="m below the surface, everywhere")
    water_table: ValueMap | None = Field(default=None, description="a map of the depth below the surface")

    @model_validator(mode="after")
    def _one_water_table(self) -> Self:
        if self.water_table_depth is not None and self.water_table is not None:
            raise ValueError("give water_table_depth or the map water_table, not both")
        return self


class FlowDirections(MapFile):
    file: str
    convention: Literal["d8", "ldd"] = Field(default="d8", description="ArcGIS's powers of two, or PCRaster's keypad")


class ZoneLayer(MapFile):
    """Zones from a map, or sub-basins of a target area or above outlets."""

    classes: str | None = Field(default=None, description="table of code and class; other codes are left out")
    sub_basin_area: PositiveFloat | None = Field(default=None, description="km2")
    outlets: str | None = Field(default=None, description="table of name, x and y in the mesh's CRS")
    snap_distance: float = Field(default=0.0, ge=0, description="m within which an outlet moves to the largest river")
    flow_directions: FlowDirections | None = Field(default=None, description="by default derived from the DEM")

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(key is not None for key in (self.file, self.sub_basin_area, self.outlets)) != 1:
            raise ValueError("give exactly one of file, sub_basin_area and outlets")
        if self.file is not None and self.flow_directions is not None:
            raise ValueError("flow_directions goes with sub_basin_area or outlets, not with file")
        if self.classes is not None and self.file is None:
            raise ValueError("classes goes with file")
        if self.snap_distance and self.outlets is None:
            raise ValueError("snap_distance goes with outlets")
        return self


class Maps(Section):
    mesh: Mesh = Mesh()
    terrain: Terrain
    land_cover: LandCover | None = Field(default=None, description="needed unless there are parcels")
    parcels: Parcels | None = Field(default=None, description="fields with their crops, over the land cover")
    rotation_map: RotationMap | None = None
    soil: Soil
    subsoil: Subsoil | None = None
    zones: dict[str, ZoneLayer] = Field(default_factory=dict, max_length=MOST_ZONE_LAYERS)

    @model_validator(mode="after")
    def _land_has_a_use(self) -> Self:
        if self.land_cover is None and self.parcels is None:
            raise ValueError("land_cover is missing; give it, or parcels")
        if self.land_cover is not None and self.parcels is not None and self.parcels.elsewhere is not None:
            raise ValueError("give land_cover or parcels.elsewhere, not both")
        return self

    @field_validator("zones")
    @classmethod
    def _names_suit_a_store(cls, zones: dict[str, Any]) -> dict[str, Any]:
        for name in zones:
            if name == "region":
                raise ValueError("the layer 'region' always exists; choose another name")
            # Lower case only: a layer is a folder, and some file systems ignore case.
            if not ZONE_LAYER_NAME.fullmatch(name):
                raise ValueError(f"the name {name!r} must be a lower-case letter, then up to 63 of a-z, 0-9 and _")
        return zones
