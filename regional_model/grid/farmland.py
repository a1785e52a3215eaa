"""How each patch is farmed through the years: by its land use's rotations, a map, a census, and changes of use."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from regional_model.config.census import Census, LandUseChanges
from regional_model.config.region import Region
from regional_model.farming.census.crops import main_crops
from regional_model.farming.census.statistics import Statistics
from regional_model.farming.census.tables import CensusFiles
from regional_model.farming.conversions import Conversions
from regional_model.farming.handbook import Handbook, check_rotation
from regional_model.farming.histories import History, trace_histories
from regional_model.farming.succession import Spell, crop_of
from regional_model.grid.landscape import Landscape
from regional_model.grid.pieces import fill_from_nearest
from regional_model.grid.steps import Steps, require
from regional_model.grid.zones import main_zones
from regional_model.inputs.sources import Sources

KIND = ["census_zone", "change_zone", "land_use", "rotation"]  # patches that agree in these have the same histories
MOST_UNZONED = 0.1  # share of the farmland


class Farmland:
    def __init__(
        self, region: Region, landscape: Landscape, handbook: Handbook, years: range, sources: Sources, steps: Steps
    ) -> None:
        """`years` are those of the weather."""
        self._landscape, self._handbook, self._sources = landscape, handbook, sources
        census, changes = region.census, region.land_use_changes
        self._statistics = steps.do("the census", self._read_census, census)
        self._conversions = steps.do("the changes of land use", self._read_changes, changes)
        require(self._statistics, self._conversions)
        known = [years[0], years[-1] + 1]
        for table in (self._statistics, self._conversions):
            known += table.years if table else []
        self._years = np.arange(min(known), max(known) + 1)
        self._counted: Sequence[str] = census.land_uses if census else ()
        self.own_rotations: set[str] = set()  # the land uses that keep them somewhere

    def _read_census(self, census: Census | None) -> Statistics | None:
        landscape, sources = self._landscape, self._sources
        self._census_zoning = main_zones(landscape.zones, census.zones if census else None, "census.zones", sources)
        if census is None:
            return None
        files = CensusFiles(census, self._census_zoning, sources)
        require(self._handbook)
        self._covered, whole = {"": 1.0}, {"": landscape.region.area.sum() / 1e4}
        if census.zones is not None:
            layer = landscape.zones[census.zones]
            self._covered, whole = dict(layer["covered_share"].to_series()), dict(layer["zone_area"].to_series() / 1e4)
        return Statistics(files, self._handbook, whole)

    def _read_changes(self, changes: LandUseChanges | None) -> Conversions | None:
        layer, sources = changes.zones if changes else None, self._sources
        self._change_zoning = main_zones(self._landscape.zones, layer, "land_use_changes.zones", sources)
        if changes is None:
            return None
        path = sources.find(changes.table, "land_use_changes.table")
        require(self._handbook)
        return Conversions(path, self._handbook, self._change_zoning)

    def histories(self, patches: pd.DataFrame) -> tuple[pd.DataFrame, list[list[History]]]:
        """The patches with their `census_zone` and `kind`, and the histories of each kind."""
        patches = patches.assign(
            census_zone=self._census_zones(patches), change_zone=self._change_zoning.of(patches["cell"])
        )
        patches["kind"], kinds = pd.MultiIndex.from_frame(patches[KIND]).factorize()
        histories = [self._trace(*kind) for kind in kinds]
        if self._conversions is not None:
            self._conversions.require_land()
            if self._landscape.recorded:
                self._sources.assume("The changes of land use leave out the fields whose crops are recorded.")
        if self._landscape.recorded and self._statistics and self._statistics.crops.counts is not None:
            self._sources.assume("The census's shares of crops go to the farmland outside the recorded fields.")
        return patches.drop(columns="change_zone"), histories

    def _census_zones(self, patches: pd.DataFrame) -> pd.Series:
        zones = patches[["cell", "area"]].assign(zone=patches["cell"].map(self._census_zoning.by_cell))
        if self._census_zoning.layer is None:
            return pd.Series("", patches.index)
        farmed = patches["area"] * patches["land_use"].isin(self._counted)
        if (unzoned := farmed[zones["zone"].isna()].sum()) > MOST_UNZONED * farmed.sum():
            share = f"{unzoned / farmed.sum():.0%}"
            raise self._sources.error(
                "census.zones", f"{share} of the farmland lies in none; expected them to cover it"
            )
        if unzoned:
            self._sources.assume(f"Farmland outside the census zones, {unzoned / 1e6:.4g} km2, counts to the nearest.")
        fill_from_nearest(zones, "zone", self._landscape.region.squares, is_class=True)
        return zones["zone"]

    def _trace(self, census_zone: str, change_zone: str, mapped_use: str, mapped_rotation: str) -> list[History]:
        if recorded := self._landscape.recorded.get(mapped_rotation):
            return [recorded]
        years, handbook, shares = self._years, self._handbook, {}
        uses = self._conversions.shares(change_zone, mapped_use, years) if self._conversions else {mapped_use: 1.0}
        for name, of_use in uses.items():
            mapped = mapped_rotation if name == mapped_use else ""
            for rotation, weight in self._weights(census_zone, str(name), mapped).items():
                length = len(handbook.rotations[rotation]) if rotation else 1
                for phase in range(length):
                    shares[Spell(str(name), rotation, phase)] = np.broadcast_to(of_use * weight / length, len(years))
        return trace_histories(handbook, list(shares), years, np.column_stack(list(shares.values())))

    def _weights(self, zone: str, name: str, mapped: str) -> dict[str, float | np.ndarray]:
        use = self._handbook.land_uses[name]
        if mapped:
            if use.impervious:
                raise self._sources.error("rotation_map.legend", f"gives {mapped!r} to {name}, which is impervious")
            check_rotation(self._handbook, mapped, use.plant, "rotation_map.legend", self._sources)
            return {mapped: 1.0}
        fitted = self._statistics.crops.weights(zone, name, self._years) if self._statistics else None
        if fitted is not None:
            return {str(rotation): weights.to_numpy() for rotation, weights in fitted.items()}
        self.own_rotations.add(name)
        total = sum(use.rotations.values())
        return {rotation: share / total for rotation, share in sorted(use.rotations.items())} or {"": 1.0}

    def _check_one_crop_a_year(self, rotation: str) -> None:
        """Or the fields would get more than the census's totals."""
        practices, crops = self._handbook.practices, main_crops(self._handbook)
        for *covers, crop in self._handbook.rotations.get(rotation, ()):
            fed = any(step["operation"] in ("fertilise", "graze") for name in covers for step in practices[name])
            if fed or crop not in crops or set(covers) & set(crops):
                raise self._sources.error(
                    "census",
                    f"the rotation {rotation!r} has the year {' + '.join([*covers, crop])}; expected one main crop, "
                    "named last, after any cover crops without fertiliser",
                )

    def census(self, units: pd.DataFrame, histories: Sequence[History]) -> xr.Dataset:
        """The doses that put the zones' totals on these units, whose `history` points into `histories`."""
        if self._statistics is None:
            return xr.Dataset()
        for rotation in {s.rotation for history in histories for s in history.spells if s.land_use in self._counted}:
            self._check_one_crop_a_year(rotation)
        areas: dict[bool, dict[tuple[str, int], dict[str, float]]] = {False: defaultdict(dict), True: defaultdict(dict)}
        for (zone, number, mapped), area in units.groupby(["census_zone", "history", "rotation"])["area"].sum().items():
            for year in self._years.tolist():
                spell = histories[number].spell_in(year)
                if spell.land_use in self._counted:
                    crop = crop_of(spell.practices(self._handbook, year))
                    is_mapped = spell.rotation == mapped or mapped in self._landscape.recorded
                    fitted = not (is_mapped or self._handbook.land_uses[spell.land_use].plant)
                    areas[fitted][zone, year][crop] = areas[fitted][zone, year].get(crop, 0.0) + area / 1e4
        if not (zones := sorted({zone for part in areas.values() for zone, _ in part})):
            raise self._sources.error("census.land_uses", f"the region has no {' or '.join(self._counted)}")
        zones += self._statistics.counted_without_land(sorted(self._covered.keys() - set(zones)))
        index = pd.MultiIndex.from_product([zones, self._years])
        other, arable = (pd.DataFrame([areas[fitted][key] for key in index], index).fillna(0.0) for fitted in areas)
        if min(covered := [self._covered[zone] for zone in zones]) < 0.99:
            self._sources.assume("A census zone that reaches beyond the region has its totals shared by area.")
        every = other.add(arable, fill_value=0.0).sort_index(axis=1)
        return self._statistics.apply(every, arable, dict(zip(zones, covered, strict=True)))
