"""Where a measure applies."""

import json

import numpy as np
import pyproj

from regional_model.config import measures as kinds
from regional_model.inputs.sources import Sources
from regional_model.measures.adoption import adopt, change_land, lay_strips, suits
from regional_model.measures.land import Land
from regional_model.store.grid import Grid
from regional_model.waters.zones import overlap

MOST_UNITS = 2000  # in a cell


def place_measure(
    land: Land, number: int, name: str, measure: kinds.Measure, grid: Grid, last_year: int, sources: Sources
) -> None:
    """Give it to the parts of the land that adopt it. `number` is its place among the scenario's measures."""
    years = range(measure.start.year, last_year + 2)
    if isinstance(measure, kinds.PesticideChange):  # a crop may be sprayed for long after its harvest
        years = range(years.start - 2, years.stop)
    if isinstance(measure, kinds.BufferStrips):
        years = range(year := kinds.first_whole_year(measure.start), year + 1)
    parts = land.parts
    matches = land.table(years, suits(measure, land.handbook))[parts["history"]].any(axis=1)
    if measure.soils is not None:
        matches &= parts["soil"].isin(measure.soils).to_numpy()
    if isinstance(measure, kinds.LandChange):
        matches &= parts["strip_width"].to_numpy() == 0
    reach = matches * _cell_cover(name, measure, grid, sources)[parts["cell"]]
    if not reach.any():
        given = measure.model_dump(
            mode="json", include={"zones", "map", "land_uses", "soils", "crops"}, exclude_defaults=True
        )
        place = "; ".join(f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in given.items())
        why = ", with a gap for the cover" * isinstance(measure, kinds.CoverCrops)
        why += ", tilled with those implements" * isinstance(measure, kinds.ReducedTillage)
        raise sources.error(f"measures.{name}", f"matches no land from {measure.start} on ({place}{why})")
    reach *= measure.adoption
    if isinstance(measure, kinds.BufferStrips):
        lay_strips(land, number, measure, reach, grid.cells["slope_length"].to_numpy())
    elif isinstance(measure, kinds.Rotation | kinds.Conversion):
        change_land(land, number, name, measure, reach)
    else:
        adopt(land, number, measure, reach)
    if (most := np.bincount(land.parts["cell"]).max()) > MOST_UNITS:
        raise sources.error(
            f"measures.{name}", f"a cell would have {most:,} units; shorten phase_in, or set mesh.units_per_cell"
        )


def _cell_cover(name: str, measure: kinds.Measure, grid: Grid, sources: Sources) -> np.ndarray:
    """The share of each cell that lies in the measure's place.

    A cell is in the listed zones whole or not at all. Since a unit lies in each zone as its cell does, a share would
    put the measure on both sides of the border all the same, at the price of more units.
    """
    ids, area = grid.cells["cell"].to_numpy(), grid.cells["area"].to_numpy()
    cover = np.ones(len(ids))
    for layer, zones in measure.zones.items():
        pieces = overlap(grid.zones[layer], ids)
        listed = np.isin(grid.zones[layer]["zone"].to_numpy().tolist(), zones)[pieces.zone]
        cover *= np.bincount(pieces.cell, pieces.area * listed, len(ids)) >= (0.5 - 1e-9) * area
    if measure.map is not None:
        from regional_model.grid.mesh import cell_areas  # the map libraries take a second to import
        from regional_model.inputs.maps import open_map
        from regional_model.inputs.pixels import Pixels

        size, x, y = grid.attributes["cell_size"], grid.mesh["x"].to_numpy(), grid.mesh["y"].to_numpy()
        crs = pyproj.CRS.from_cf(grid.mesh["spatial_ref"].attrs)
        squares = Pixels(crs=crs, west=x[0] - size / 2, north=y[0] + size / 2, size=size, rows=len(y), columns=len(x))
        with open_map(measure.map, f"measures.{name}.map", sources) as source:
            touched, inside = cell_areas(source.footprint(crs), squares)
        mapped = np.zeros(len(x) * len(y))
        mapped[touched] = inside
        # On the region's edge a map may cover more of the square than the region does.
        cover *= np.minimum(mapped[ids] / area, 1.0)
    return cover
