"""What a soil table leaves blank: estimated, and declared."""

import numpy as np
import pandas as pd

from regional_model.errors import spell_some
from regional_model.grid import pedotransfer
from regional_model.grid.soil_layers import PLOUGH_DEPTH
from regional_model.inputs.soils import PARTICLE_DENSITY
from regional_model.inputs.sources import Sources

# Temperate farmland: the value in the plough layer, the one far below it, and how users are told.
FERTILITY = {
    "organic_carbon": (1.3, 0.1, "organic carbon", "%"),
    "labile_p": (20.0, 3.0, "labile phosphorus", "g/t"),
    "nitrate_n": (5.0, 1.0, "nitrate nitrogen", "g/t"),
}
FERTILITY_DECAY = 200.0  # mm below the plough layer in which the excess falls to 1/e
CARBON_TO_NITROGEN = 10.0
LEAST_AIR = 0.05  # share of the pores that drains, however dense the soil
CRACKED = 0.1  # least conductivity over that of the drainable pores: by its texture alone, a clay would be sealed
LEAST_AVAILABLE = 0.1  # share of the field capacity that roots can take


def typical(name: str, depth: pd.Series) -> pd.Series:
    """A measure of fertility at a depth in mm."""
    topsoil, deep, *_ = FERTILITY[name]
    return deep + (topsoil - deep) * np.exp(-np.maximum(depth - PLOUGH_DEPTH, 0) / FERTILITY_DECAY)


class Estimator:
    """Fills the blanks of slices of soil, which have the table's columns and a `depth` in mm."""

    def __init__(self, slices: pd.DataFrame, sources: Sources) -> None:
        self._slices, self._sources = slices, sources

    def fill(self, name: str, estimate: pd.Series | float, statement: str) -> None:
        blank = self._slices[name].isna()
        self.declare(blank, statement)
        self._slices[name] = self._slices[name].fillna(estimate)

    def declare(self, affected: pd.Series, statement: str) -> None:
        """Record `statement`, in which {} stands for the soils affected."""
        soils = self._slices["soil"]
        names = list(soils[affected].unique())
        if not names:
            return
        which = f"soil{'s' * (len(names) > 1)} {spell_some(names)}"
        if len(names) == soils.nunique():
            which = "all soils" if len(names) > 1 else "the soil"
        self._sources.assume(statement.format(which))

    def chemistry(self) -> None:
        slices = self._slices
        self.fill("stones", 0.0, "Stones are absent from {}.")
        from_nitrogen = (slices["organic_n"] * CARBON_TO_NITROGEN / 1e4).where(slices["organic_carbon"].isna())
        self.declare(from_nitrogen.notna(), "The organic carbon of {} is ten times the organic nitrogen.")
        slices["organic_carbon"] = slices["organic_carbon"].fillna(from_nitrogen)
        for name, (topsoil, deep, words, unit) in FERTILITY.items():
            statement = f"The {words} of {{}} is {topsoil:g} {unit} down to 300 mm, falling towards {deep:g} below."
            self.fill(name, typical(name, slices["depth"]), statement)
        carbon = slices["organic_carbon"]
        self.fill("organic_n", carbon * 1e4 / CARBON_TO_NITROGEN, "The C/N ratio of {} is 10.")
        self.fill("calcium_carbonate", 0.0, "Calcium carbonate is absent from {}.")
        ph = pd.Series(np.where(slices["calcium_carbonate"] > 1, 8.0, 6.5), slices.index)
        self.fill("ph", ph, "The pH of {} is 6.5, or 8 with more than 1 % calcium carbonate.")

    def exchange_capacity(self) -> None:
        statement = "The cation exchange capacity of {} is 0.5 cmol/kg per % of clay and 3.5 per % of organic carbon."
        self.fill("cec", 0.5 * self._slices["clay"] + 3.5 * self._slices["organic_carbon"], statement)

    def hydraulics(self) -> None:
        slices = self._slices
        fine_earth = 1 - slices["stones"] / 100
        self._density(fine_earth)
        slices["porosity"] = slices["porosity"].fillna((1 - slices["bulk_density"] / PARTICLE_DENSITY) * fine_earth)
        self._texture(fine_earth)

        pores = slices["porosity"] / fine_earth
        clay = slices["clay"].clip(*pedotransfer.CLAY_RANGE)
        sand = slices["sand"].clip(*pedotransfer.SAND_RANGE).clip(upper=100 - clay)
        nearest = (sand, clay, pores.clip(*pedotransfer.POROSITY_RANGE))
        # A soil denser than the regressions know has the same share of its pores filled as the densest they do.
        volume = fine_earth * np.minimum(pores / nearest[2], 1)
        held = pedotransfer.water_content(*nearest, pedotransfer.FIELD_CAPACITY_SUCTION) * volume
        capacity = np.minimum(held, (1 - LEAST_AIR) * slices["porosity"])
        unavailable = pedotransfer.water_content(*nearest, pedotransfer.WILTING_SUCTION) * volume
        wilting = np.minimum(unavailable, (1 - LEAST_AVAILABLE) * capacity)
        stone_mass = (1 - fine_earth) * PARTICLE_DENSITY
        fine_by_mass = 1 - stone_mass / (stone_mass + fine_earth * slices["bulk_density"])

        no_limits, no_conductivity = slices["field_capacity"].isna(), slices["conductivity"].isna()
        beyond = (sand != slices["sand"]) | (clay != slices["clay"]) | (nearest[2] != pores)
        self.declare(
            beyond & no_limits,
            "The texture or porosity of {} is beyond the range of the Rawls-Brakensiek functions; "
            "the nearest within it stands in.",
        )
        self.declare(
            no_limits & ((capacity < held) | (wilting < unavailable)),
            "In the dense horizons of {}, at least 5 % of the pores drain and 10 % of the field capacity is available.",
        )
        for name, estimate in (("field_capacity", capacity), ("wilting_point", wilting)):
            self.fill(name, estimate, "The water limits of {} come from texture and density (Rawls-Brakensiek).")
        water = slices[["porosity", "field_capacity", "wilting_point"]].div(fine_earth, axis=0)
        by_pores = pedotransfer.pore_conductivity(*water.to_numpy().T) * fine_by_mass
        by_texture = pedotransfer.saturated_conductivity(*nearest) * fine_by_mass
        estimates = (
            (~no_limits, by_pores, "comes from the measured water limits (Saxton and Rawls 2006)"),
            (
                by_texture < CRACKED * by_pores,
                CRACKED * by_pores,
                "is raised above its texture's, for cracks and channels",
            ),
            (no_conductivity, by_texture, "comes from texture and density (Rawls-Brakensiek)"),
        )
        for applies, estimate, how in estimates:
            self.declare(slices["conductivity"].isna() & applies, f"The conductivity of {{}} {how}.")
            slices["conductivity"] = slices["conductivity"].fillna(estimate.where(applies))

    def _texture(self, fine_earth: pd.Series) -> None:
        slices = self._slices
        if (lacking := slices["sand"].isna()).any():
            self.declare(lacking, "The texture of {} is the one that best explains the measured water limits.")
            water = slices[["field_capacity", "wilting_point", "porosity"]].div(fine_earth, axis=0)[lacking]
            sand, clay = np.array([pedotransfer.texture_holding(*row) for row in water.to_numpy()]).T
            slices.loc[lacking, ["sand", "silt", "clay"]] = np.column_stack([sand, 100 - sand - clay, clay])

    def _density(self, fine_earth: pd.Series) -> None:
        slices = self._slices
        from_porosity = (1 - slices["porosity"] / fine_earth) * PARTICLE_DENSITY
        slices["bulk_density"] = slices["bulk_density"].fillna(from_porosity)
        from_carbon = np.maximum(1.660 - 0.318 * np.sqrt(slices["organic_carbon"]), 0.2)
        # Measured water must fit into the pores, with a tenth of the rest left for air.
        densest = 0.9 * (1 - slices["field_capacity"] / fine_earth) * PARTICLE_DENSITY
        self.fill(
            "bulk_density",
            np.fmin(from_carbon, densest),
            "The bulk density of {} comes from organic carbon (Manrique and Jones 1991), "
            "lowered where a measured field capacity needs the room.",
        )
