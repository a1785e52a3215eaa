"""Where the waste water of an inhabitant goes, by year and zone (Sohier 2011, §3.4.2.3.c)."""

from collections.abc import Mapping
from typing import get_args

import numpy as np
import pandas as pd
import xarray as xr

from regional_model.config.households import Case, Households
from regional_model.inputs.sources import Sources
from regional_model.inputs.tables import read_table
from regional_model.inputs.zoning import Zoning
from regional_model.kernels.variables.site import SEWAGE

Shares = Mapping[str, np.ndarray]

CASES = get_args(Case)
AMOUNTS = {"water": "water", "n": "nitrogen", "p": "phosphorus"}
# Shares in the ideal, intermediate and worst case. Phosphorus, `treated` and `large_plants` are this project's.
SHARES = {
    "collective": ((0.85, 0.85, 0.85), "of the people live where sewers are planned"),
    "connected": ((1, 0.8, 0.5), "of those are connected"),
    "unconnected_to_river": ((0, 0.7, 1), "of the others' waste water goes to a stream, and the rest to the soil"),
    "leakage": ((0, 0.1, 0.5), "leaks from the sewers"),
    "overflow": ((0, 0.3, 0.7), "of what is left spills in storms"),
    "treated": ((1, 1, 1), "of the rest reaches a treatment plant"),
    "large_plants": ((0.75, 0.75, 0.75), "of that reaches one for 10,000 people or more"),
    "n_removal_small": ((0.7, 0.4, 0), "of the nitrogen is removed in small plants"),
    "n_removal_large": ((0.9, 0.7, 0.4), "and in large ones"),
    "p_removal_small": ((0.8, 0.3, 0), "of the phosphorus is removed in small plants"),
    "p_removal_large": ((0.9, 0.8, 0.3), "and in large ones"),
    "equipped": ((0.05, 0.05, 0.05), "of the people with individual sanitation treat their waste water"),
    "n_removal_individual": ((0.1, 0.1, 0.1), "of its nitrogen is removed"),
    "p_removal_individual": ((0.1, 0.1, 0.1), "of its phosphorus"),
    "equipped_to_river": ((0.7, 0.7, 0.7), "of their effluent goes to a stream, and the rest to the soil"),
    "unequipped_to_river": ((0.75, 0.75, 0.75), "the same for those who do not treat it"),
}
OF_A_CASE = [name for name, (values, _) in SHARES.items() if len(set(values)) > 1]  # the others describe the place
USUAL = pd.DataFrame({name: values for name, (values, _) in SHARES.items()}, index=CASES).assign(population_factor=1.0)


def fates(shares: Shares, nutrient: str | None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The shares of the water, or of "n" or "p", that reach a stream, reach the soil, and are removed."""
    small, large, individual = (
        shares[f"{nutrient}_removal_{kind}"] if nutrient else 0.0 for kind in ("small", "large", "individual")
    )
    in_sewer = shares["collective"] * shares["connected"]
    unconnected = shares["collective"] - in_sewer
    conveyed = in_sewer * (1 - shares["leakage"])
    in_plants = conveyed * (1 - shares["overflow"]) * shares["treated"]
    in_plants_removed = in_plants * (small + shares["large_plants"] * (large - small))
    equipped = (1 - shares["collective"]) * shares["equipped"]
    unequipped, effluent = 1 - shares["collective"] - equipped, equipped * (1 - individual)
    river, soil = conveyed - in_plants_removed, in_sewer - conveyed
    for load, kind in ((unconnected, "unconnected"), (effluent, "equipped"), (unequipped, "unequipped")):
        river, soil = river + load * shares[f"{kind}_to_river"], soil + load * (1 - shares[f"{kind}_to_river"])
    return river, soil, in_plants_removed + equipped - effluent


def flows(shares: Shares, amounts: Mapping[str, float]) -> dict[str, np.ndarray]:
    """Litres and grams a day per mapped inhabitant, by where they go."""
    found = {}
    for prefix, key in AMOUNTS.items():
        parts = fates(shares, None if prefix == "water" else prefix)
        for fate, part in zip(("to_river", "to_soil", "removed"), parts, strict=True):
            found[f"{prefix}_{fate}"] = amounts[key] * shares["population_factor"] * part
    return found


def load_sanitation(section: Households, zoning: Zoning, sources: Sources) -> xr.Dataset:
    """The shares, and the flows that follow, by `year` and by `sanitation`: the zones, then everywhere else."""
    if unset := [key for key in AMOUNTS.values() if key not in section.model_fields_set]:
        told = (f"{getattr(section, key):g} {'l' if key == 'water' else 'g'} of {key}" for key in unset)
        sources.assume(f"Each inhabitant gives {' and '.join(told)} a day.")
    sources.assume(
        f"What is not given of the sanitation is as in the {section.case} case of Sohier (2011) for Wallonia, with "
        "every sewer leading to a treatment plant, and with estimates for phosphorus and the plants' sizes."
    )
    rows = _read_rows(section, zoning, sources)
    years = np.arange(rows["year"].min(), rows["year"].max() + 1)
    by_zone = []
    for zone in (*zoning.names, ""):
        own = rows[rows["zone"] == (zone if (rows["zone"] == zone).any() else "")].sort_values("year")
        by_zone.append({name: np.interp(years, own["year"], own[name]) for name in USUAL.columns})
    shares = {name: np.column_stack([of_zone[name] for of_zone in by_zone]) for name in USUAL.columns}
    amounts = {key: getattr(section, key) for key in AMOUNTS.values()}
    found, units = shares | flows(shares, amounts), dict.fromkeys(shares, "1") | {v.name: v.unit for v in SEWAGE}
    variables = {name: (("year", "sanitation"), found[name], {"units": unit}) for name, unit in units.items()}
    return xr.Dataset(variables, coords={"year": years}, attrs=amounts)


def _read_rows(section: Households, zoning: Zoning, sources: Sources) -> pd.DataFrame:
    """`year`, `zone` and every share. There is always a row for the blank zone."""
    usual = USUAL.loc[[section.case]].reset_index(drop=True)
    if section.sanitation is None:
        return usual.assign(year=0, zone="")
    path = sources.find(section.sanitation, "households.sanitation")
    table = read_table(path, [], ["year", "zone", "case", *USUAL.columns, "note"])
    table.require_rows("year or zone")
    years = table.years("year") if table.has("year") else np.zeros(len(table))
    cases = [case or section.case for case in table.choices("case", CASES, missing=True)]
    places = zoning.read(table)
    rows = pd.DataFrame(
        {name: table.numbers(name, 0, 1 if name in SHARES else 10, missing=True) for name in USUAL.columns}
    )
    rows = rows.fillna(USUAL.loc[cases].reset_index(drop=True)).assign(year=years.astype(int), zone=places)
    column = "year" if table.has("year") else "zone"
    table.refuse(rows.duplicated(["year", "zone"]), column, "occurs twice; expected one row for each zone")
    return rows if "" in places else pd.concat([rows, usual.assign(year=rows["year"].min(), zone="")])
