"""A patch in each inhabited cell that takes its households' waste water."""

import numpy as np
import pandas as pd
import xarray as xr

from regional_model.config.households import Households
from regional_model.farming.handbook import Handbook
from regional_model.grid.landscape import Landscape
from regional_model.grid.patches import carve
from regional_model.grid.population import count_people
from regional_model.grid.steps import Steps
from regional_model.grid.zones import main_zones
from regional_model.inputs.sanitation import load_sanitation
from regional_model.inputs.sources import Sources

LAND_PER_INHABITANT = 50.0  # m2 under which leaks and soak-aways spread
MOST_INHABITANTS = 0.5  # per m2 of a cell; the densest square kilometres on earth have a third of that


def check_household_files(section: Households, landscape: Landscape, sources: Sources, steps: Steps) -> None:
    """Check the population and sanitation when a fault elsewhere has left no patches."""
    no_towns = steps.do("the households", np.zeros_like, landscape.region.area)
    steps.do("the households", count_people, section.population, landscape.region, no_towns, sources)
    load_sanitation(section, main_zones(landscape.zones, section.zones, "households.zones", sources), sources)


def add_households(
    patches: pd.DataFrame, section: Households | None, landscape: Landscape, handbook: Handbook, sources: Sources
) -> tuple[pd.DataFrame, xr.Dataset]:
    """The patches with `inhabitants` (per ha) and `sanitation`, and the flows that the latter points into."""
    patches = patches.assign(inhabitants=0.0, sanitation=0)
    if section is None:
        return patches, xr.Dataset()
    zoning = main_zones(landscape.zones, section.zones, "households.zones", sources)
    region = landscape.region
    area = pd.Series(region.area, region.cells)
    uses = patches["land_use"].map(handbook.land_uses)
    town, pervious = uses.map(lambda use: use.source == "towns"), uses.map(lambda use: not use.impervious)

    def area_of(chosen: pd.Series) -> pd.Series:
        return (patches["area"] * chosen).groupby(patches["cell"]).sum()

    people = pd.Series(count_people(section.population, region, (area_of(town) / area).to_numpy(), sources), area.index)
    if (density := people / area).max() > MOST_INHABITANTS:
        cell = density.idxmax()
        raise sources.error(
            "households.population",
            f"{section.population.file} puts {people[cell]:,.0f} people on the {area[cell]:,.0f} m2 of cell {cell}; "
            "expected numbers of people, not densities",
        )
    # The land comes from gardens and parks if they can spare it, else from all that is pervious, else from any.
    needed, donors = LAND_PER_INHABITANT * people, patches["strip_width"] == 0
    for chosen in (donors & pervious, donors & pervious & town):
        donors = donors.mask(patches["cell"].map(area_of(chosen) >= 2 * needed), chosen)
    taken = patches["cell"].map(np.minimum(needed / area_of(donors), 0.5)).fillna(0.0) * donors
    patches, homes = carve(patches, taken, "households")

    homes["strip_width"] = homes["above_strip"] = 0.0
    homes["inhabitants"] = 1e4 * homes["cell"].map(people) / homes["area"]
    homes["sanitation"] = pd.Index([*zoning.names, ""]).get_indexer(zoning.of(homes["cell"]))
    return pd.concat([patches, homes], ignore_index=True), load_sanitation(section, zoning, sources)
