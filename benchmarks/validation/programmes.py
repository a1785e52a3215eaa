"""Wallonia's nitrogen programmes, beside chapter 6 of the thesis."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import regional_model
from benchmarks.files import PIPELINES
from benchmarks.validation.case import Case, Check, near, panels
from benchmarks.validation.regions import changed_region

COARSE = {"cell_size = 1000": "cell_size = 4000"}
HORIZONS = [(2010, 2015), (2016, 2021), (2022, 2027)]
SETTLED = "2016-2027"
LOAM_BELT = ["loam_west", "loam_centre", "loam_east", "sandy_loam"]
VULNERABLE = [*LOAM_BELT, "campine"]
# Table 6-2, "high": the % by which nitrate falls in the groundwater body that is most like each region.
THESIS = {
    "loam_west": (4, 5, 6),  # RWE013
    "loam_centre": (5, 8, 9),  # RWM052
    "loam_east": (3, 5, 6),  # RWM040
    "sandy_loam": (5, 8, 10),  # RWE051
    "condroz": (7, 6, 7),  # RWM021
    "famenne": (4, 5, 5),  # RWM023
    "liege_grassland": (0, 0, 0),  # RWM151
    "ardenne": (1, 1, 2),  # RWM100
    "jurassic": (1, 1, 1),  # RWM092
}

METHOD = """
`pipelines/wallonia_sweep.toml` on cells of 4 km: both nitrogen programmes, winter cover and grass strips, against no
measures, under the wet and the dry climate until 2027. Agricultural regions stand in for the thesis's groundwater
bodies and vulnerable zones, and the small Campine is left out. The checks take the wet climate, as does the thesis for
sediment. The thesis's figures are simulated too.
"""
FITTED = """
Nothing. The shares of winter cover and of strips are estimates, the same in all regions, since the thesis's maps of
them are not public. The climates' monthly changes are illustrative.
"""
REMARKS = """
**The water table** falls by more than 13 % only in the sandy loam. There the census puts more manure on some rotations
than the caps allow, and the inferred subsoil of sand passes the change on within some five years.

**Sediment elsewhere** falls too much, since a tenth of the banks get a strip in every region, which alone traps about
7 %. The thesis lays only the strips that its map shows.

The closed periods change nothing, since no dose of the shipped practices falls within them.
"""


def run_programmes(data: Path, folder: Path) -> xr.DataTree:
    region = changed_region("wallonia", folder / "region", COARSE)
    for file in PIPELINES.glob("*.toml"):
        text = file.read_text(encoding="utf-8").replace('"../grids/wallonia"', f'"{region.name}"')
        (folder / file.name).write_text(text, encoding="utf-8")
    return regional_model.sweep(folder / "wallonia_sweep.toml", folder / "sweep.zarr", data=data, progress=False)


def score(sweep: xr.DataTree) -> Case:
    changes = regional_model.compare(sweep, horizons=[*HORIZONS, (2016, 2027)], layer="agricultural_regions")

    def fall(quantity: str, what: str = "relative_change", climate: str = "wet") -> pd.DataFrame:
        values = changes[quantity][what].sel(scenario=f"measures climate={climate}")
        return -values.to_pandas().T.drop("campine", errors="ignore")

    roots, table = fall("nitrate_below_roots", "change")[SETTLED], fall("nitrate_at_water_table").iloc[:, :3]
    sediment, inside = fall("sediment_yield")[SETTLED], roots.index.isin(VULNERABLE)
    checks = [
        near("Below the roots: largest fall, mg/l (thesis 11)", roots.max(), 11, 0.3),
        Check("Its mean in the vulnerable zones, less that elsewhere", roots[inside].mean() - roots[~inside].mean(), 0),
        Check("At the water table: smallest fall, %", table.min(axis=None), -0.5),
        Check("At the water table: largest fall, %", table.max(axis=None), high=13),
        Check("Least growth of its mean between horizons, points", np.diff(table.mean()).min(), 0),
        Check("Sediment: mean fall in the loam belt, %", sediment[LOAM_BELT].mean(), 10),
        Check("Sediment: fall in the Condroz, %", sediment["condroz"], 5, 10),
        Check("Sediment: mean fall elsewhere, %", sediment.drop([*LOAM_BELT, "condroz"]).mean(), high=5),
    ]
    columns = {
        "Below the roots, mg/l": roots,
        "the same, dry": fall("nitrate_below_roots", "change", "dry")[SETTLED],
        **{f"Water table {years}, %": values for years, values in table.items()},
        "Sediment, %": sediment,
        "Yield, %": fall("crop_yield")[SETTLED],
    }
    summary = pd.DataFrame(columns).round(1) + 0.0
    summary.insert(5, "thesis", [", ".join(map(str, THESIS.get(name, ()))) for name in summary.index])

    yearly = regional_model.compare(sweep, horizons=range(2000, 2028), layer="agricultural_regions")
    figure, axes = panels(1, 2, 3.2)
    for axis, name in zip(axes.flat, ("nitrate_below_roots", "nitrate_at_water_table"), strict=True):
        change = yearly[name]["change"].sel(scenario="measures climate=wet").to_pandas().rename(index=int)
        change[["loam_east", "sandy_loam", "condroz", "ardenne"]].rename_axis(columns=None).plot(ax=axis)
        axis.set(title=name.replace("_", " ").capitalize(), xlabel="", ylabel="change, mg/l")
    return Case("Wallonia's programmes", METHOD, FITTED, checks, [summary.rename_axis("Fall")], figure, REMARKS)


def programmes(data: Path) -> Case:
    with tempfile.TemporaryDirectory() as scratch:
        return score(run_programmes(data, Path(scratch)))
