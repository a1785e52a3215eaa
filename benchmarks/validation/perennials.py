"""Grassland and forests on loam."""

from pathlib import Path

import pandas as pd

from benchmarks.validation.belgium import run_loam, yearly_mean
from benchmarks.validation.case import Case, Check

SETTINGS = """
run.spin_up_years = 20
treatments.meadow = { soil.name = "grass", land_use.like = "grassland", management.rotation = "meadow" }
treatments.pasture = { soil.name = "grass", land_use.like = "grassland", management.rotation = "pasture" }
treatments.deciduous = { soil.name = "forest", land_use.like = "deciduous_forest" }
treatments.conifer = { soil.name = "forest", land_use.like = "conifer_forest" }
"""
BASIN_ET = (523, 574)  # mm a year (Sohier 2011, Table 4-4)
MARGIN = 0.1  # by which one cover may lie outside the range of whole basins
TERMS = {
    "Evapotranspiration, mm": "evapotranspiration",
    "of which interception": "interception",
    "Percolation, mm": "percolation",
    "Yield, t/ha": "crop_yield",
    "N deposited, kg/ha": "n_deposition",
    "N in fertiliser": "n_fertiliser",
    "N in manure": "n_manure",
    "N harvested": "n_harvested",
    "N leached": "n_leached",
    "N denitrified": "n_denitrified",
    "N volatilised": "n_volatilised",
}

METHOD = """
The loam and weather of [the rotations](#rotations-on-loam) (841 mm of rain, 620 of reference evapotranspiration),
richer in humus, and acid under forest. The thesis's 523-574 mm are means of whole basins, so one cover may lie a tenth
outside them.
"""
FITTED = """
Nothing was optimised. Interception, soil evaporation and the forests' crop coefficients were chosen with these figures
and the Moselle's water yield in view.
"""
REMARKS = """
The range for volatilisation runs from the 2 % usual for ammonium nitrate to the 20 % that the thesis takes for manure.
Those for denitrification are the orders of magnitude usual in drained soils, and were not checked against a
publication. Neither gas is compared with a measurement, so these checks show only that the model is plausible.
"""


def perennials(data: Path) -> Case:
    run = run_loam(data, SETTINGS)
    table = pd.DataFrame({label: yearly_mean(run[name]).to_series() for label, name in TERMS.items()})
    table["Nitrate leached, mg N/l"] = 100 * table["N leached"] / table["Percolation, mm"]
    low, high = BASIN_ET[0] * (1 - MARGIN), BASIN_ET[1] * (1 + MARGIN)
    checks = [Check(f"Evapotranspiration, {name}, mm", value, low, high, 0) for name, value in table.iloc[:, 0].items()]
    for name, row in table.iterrows():
        if applied := row["N in fertiliser"] + row["N in manure"]:
            checks.append(Check(f"Denitrification, {name}, kg N/ha", row["N denitrified"], 2, 30))
            checks.append(
                Check(f"Volatilisation, {name}, % of the N applied", 100 * row["N volatilised"] / applied, 2, 20)
            )
        else:
            checks.append(Check(f"Nitrate leached, {name}, mg N/l", row["Nitrate leached, mg N/l"], 0.2, 5))
            checks.append(Check(f"Denitrification, {name}, kg N/ha", row["N denitrified"], 0.05, 5, 2))
    return Case(
        "Grassland and forests", METHOD, FITTED, checks, [table.T.round(1).rename_axis("A year")], remarks=REMARKS
    )
