"""The land that is under each measure, which is what costs are reckoned on."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from regional_model.config import measures as kinds
from regional_model.farming.succession import Spell, day_of, steps_of
from regional_model.measures.adoption import suits
from regional_model.measures.land import Land
from regional_model.store.grid import Grid
from regional_model.waters.zones import overlap

AREA = {"units": "m2", "long_name": "area that is under the measure in a year of harvest"}


def areas_by_cell(land: Land, number: int, name: str, measure: kinds.Measure, years: range, cells: int) -> np.ndarray:
    """m2, shaped (cell, year)."""

    def is_new(_: Spell, spell: Spell, __: int) -> bool:
        if isinstance(measure, kinds.Rotation):
            return spell.rotation == name
        return spell.land_use == (measure.to if isinstance(measure, kinds.Conversion) else kinds.STRIP)

    applies = land.table(years, is_new if isinstance(measure, kinds.LandChange) else suits(measure, land.handbook))
    history, cell, area = (land.parts[column].to_numpy() for column in ("history", "cell", "area"))
    since = land.parts[f"since_{number}"].to_numpy() + _delay(measure, land)
    by_year = [np.bincount(cell, area * (since <= year) * applies[history, n], cells) for n, year in enumerate(years)]
    return np.column_stack(by_year)


def _delay(measure: kinds.Measure, land: Land) -> int:
    """Years from that of adoption to the first that counts."""
    if isinstance(measure, kinds.CoverCrops):
        offset, *sown = day_of(steps_of(land.handbook, [measure.practice])[0])
        return (sown < [measure.start.month, measure.start.day]) - offset
    return kinds.first_whole_year(measure.start) - measure.start.year if isinstance(measure, kinds.SiteChange) else 0


def areas_by_zone(
    by_cell: Mapping[str, np.ndarray], years: range, grid: Grid, chosen: np.ndarray
) -> dict[str, xr.Dataset]:
    """The groups `measures/<layer>`, over the cells at `chosen`."""
    ids, area, groups = grid.cells["cell"].to_numpy()[chosen], grid.cells["area"].to_numpy()[chosen], {}
    for name, layer in grid.zones.items():
        pieces, values = overlap(layer, ids), np.zeros((len(by_cell), len(years), layer.sizes["zone"]))
        for of_measure, cells in zip(values, by_cell.values(), strict=True):
            pieces.add_to(of_measure.T, cells[chosen] / area[:, None])
        coords = {"measure": np.array(list(by_cell), object), "year": list(years), "zone": layer["zone"].to_numpy()}
        groups[f"measures/{name}"] = xr.Dataset({"adopted_area": (tuple(coords), values, AREA)}, coords)
    return groups
