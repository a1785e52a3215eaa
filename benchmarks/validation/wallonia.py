"""Wallonia at full size, beside what the thesis simulates."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

import regional_model
from benchmarks.files import GRIDS
from benchmarks.validation.case import Case, Check, panels
from benchmarks.validation.regions import WINDOW, changed_region, run_region
from regional_model.kernels.variables.declaration import BUDGETS

WATER_YEARS, OTHER_YEARS = slice("1994", "1999"), slice("1994", "2005")
# Table 4-4: precipitation and evapotranspiration in mm.
BASINS = {
    "Amblève": (1103, 552),
    "Bocq": (913, 527),
    "Geer": (802, 538),
    "Hermeton": (876, 542),
    "Lesse": (1012, 546),
    "Mehaigne": (769, 538),
    "Molignée": (891, 525),
    "Ourthe above Tabreux": (992, 537),
    "Semois": (1231, 551),
    "Vesdre": (1066, 574),
    "Viroin": (1003, 562),
}
# Tables 5-1 to 5-3, for the water bodies RW040 and RW100.
PLACES = {
    "Geer": ("sub_basins", {"direct_runoff": 47, "slow_interflow": 14, "recharge": 208}, (40, 60)),
    "Ardenne": ("agricultural_regions", {"direct_runoff": 195, "slow_interflow": 277, "recharge": 81}, (7, 7)),
}
MAPS = {"nitrate_below_roots": 100, "nitrate_at_water_table": 100, "n_still_to_arrive": 800, "risk": 3}

METHOD = """
[The whole region](../grids/wallonia/README.md), for 1994-99 (water) and 1994-2005 (the rest), beside the figures of
Sohier (2011). These are consistency checks and no validation: the thesis's figures are simulated too, and the subsoil
here is inferred from them. A target is its figure or range, widened by 30 %, or by 10 % for evapotranspiration.
"""
FITTED = """
The rise of rain with height is a regression on Table 4-4 (1976-95). The tight strata that cap recharge south of the
Meuse follow Table 5-1, so recharge there is no result. No parameter was fitted, but the rule that only a hillslope's
last 100 m deliver their sediment was adopted with the thesis's sediment yield in view.
"""
REMARKS = """
**The Geer's direct runoff.** Towns give {towns:.0f} mm of it, nearly all from their sealed land, which is taken as 30 %
of CORINE's. The rest of the basin gives {rest:.0f} mm, per area of the whole.

**Its slow interflow** needs a stratum that perches water. The one inferred column, of loess on chalk, has none.

**Its nitrogen to groundwater** is what left the soil some 15 years before, when the estimated fertiliser was at its
highest and yields were lower: see the last table. It is a result of that estimate and of the inferred 22 m to the water
table. In the district of Waremme, 40 m instead take it from {shallow:.0f} to {deep:.0f} kg/ha.

**The Ardenne's nitrate.** The thesis's 7 mg/l are about 6 kg N/ha. Here the forests alone leach {forest:.0f} kg per ha
of the region, since they get {deposition:.0f} kg/ha from the air and keep little. Grass gives most of the rest. Only
{denitrified:.1f} kg/ha are denitrified, since its stony soils drain within a day. That is surely too little for a wet
upland, where the inferred soils lack the waterlogged valleys and plateaus.

**Phosphorus.** Sediment carries {particulate:.2f} kg/ha here, or {content:.1f} g/kg, since it comes from the fertilised
top centimetre and is enriched. The thesis's carries 207 t in 760,000 t, which is 0.3 g/kg and less than a topsoil
holds.
"""


def within(name: str, value: float, low: float, high: float, decimals: int = 0, tolerance: float = 0.3) -> Check:
    theirs = f"{low:g}" if low == high else f"{low:g} to {high:g}"
    return Check(f"{name} (thesis {theirs})", float(value), low * (1 - tolerance), high * (1 + tolerance), decimals)


def budget_residual(results: xr.Dataset, budget: str) -> float:
    """Over the whole run, relative to the throughput, in the worst place."""
    terms = results.filter_by_attrs(budget=budget)
    gained, lost, stored, opening = (
        sum(terms.filter_by_attrs(role=role).values()) for role in ("input", "output", "storage", "initial")
    )
    residual = (gained - lost).sum("time", skipna=False) - (stored.isel(time=-1) - opening)
    return float((abs(residual) / (abs(gained) + abs(lost)).sum("time").clip(min=1)).max())


def source_gap(results: xr.Dataset) -> float:
    """The largest difference between a result and the sum of its sources."""
    split = [name for name in map(str, results) if name.endswith("_by_source") and name[:-10] in results]
    return max(float(abs(results[name].sum("source", skipna=False) - results[name[:-10]]).max()) for name in split)


def score(run: xr.DataTree, by_depth: dict[str, float]) -> Case:
    found, region = regional_model.indicators(run, 1994, 2005), run["zones/region"].to_dataset().isel(zone=0)
    basins = run["zones/sub_basins"].to_dataset().sel(zone=list(BASINS), time=WATER_YEARS).mean("time")
    ours = basins[["precipitation", "evapotranspiration"]].to_pandas()
    water = pd.concat([ours, pd.DataFrame(BASINS, ["thesis's rain", "thesis's ET"]).T], axis=1)
    checks = [
        within(f"{which} basin's evapotranspiration, mm", value, 523, 574, tolerance=0.1)
        for which, value in zip(("Lowest", "Highest"), np.sort(ours["evapotranspiration"])[[0, -1]], strict=True)
    ]
    for place, (layer, flows, nitrate) in PLACES.items():
        zone = {"zone": place if layer == "sub_basins" else place.lower()}
        results = run[f"zones/{layer}"].to_dataset().sel(zone)
        results["direct_runoff"] = results["surface_runoff"] + results["fast_interflow"]
        for name, theirs in flows.items():
            value = results[name].sel(time=WATER_YEARS).mean()
            checks.append(within(f"{place}: {name.replace('_', ' ')}, mm", value, theirs, theirs))
        below = found[f"zones/{layer}"]["nitrate_below_roots"].sel(zone)
        checks.append(within(f"{place}: nitrate below the roots, mg/l", below, *nitrate))
        if place == "Geer":
            arriving = results["n_to_groundwater"].sel(time=OTHER_YEARS).mean()
            checks.append(within("Geer: nitrogen to groundwater, kg/ha", arriving, 17, 20))
    yearly = 365.25 * region.sel(time=OTHER_YEARS).drop_vars("days").mean("time")
    diffuse = yearly["p_to_surface_water_by_source"].drop_sel(source="households").sum()
    cells = run["cells"].to_dataset()
    checks += [
        within("Region: phosphorus without households, kg/ha", diffuse, 0.9, 0.95, 2),
        within("Region: soil loss, t/ha", yearly["soil_loss"], 2.5, 3.0, 2),
        within("Region: sediment yield, t/ha", yearly["sediment_yield"], 0.4, 0.45, 2),
        Check(
            "Worst budget of a cell, in 1e-9", 1e9 * max(budget_residual(cells, b) for b in BUDGETS), high=1, decimals=4
        ),
        Check("Largest gap between sources and their total, in 1e-9", 1e9 * source_gap(cells), high=1, decimals=4),
    ]
    tables = [water.round().astype(int).rename_axis("mm"), _by_source(found), _history(run)]
    remarks = REMARKS.format(**_causes(run, yearly), **by_depth)
    return Case("Wallonia", METHOD, FITTED, checks, tables, _maps(found["cells"].to_dataset()), remarks)


def _causes(run: xr.DataTree, region: xr.Dataset) -> dict[str, float]:
    geer = run["zones/sub_basins"].to_dataset().sel(zone="Geer", time=WATER_YEARS).mean("time")
    ardenne = run["zones/agricultural_regions"].to_dataset().sel(zone="ardenne", time=OTHER_YEARS).mean("time")
    towns = geer["surface_runoff_by_source"].sel(source="towns")
    figures = {
        "towns": towns,
        "rest": geer["surface_runoff"] + geer["fast_interflow"] - towns,
        "forest": ardenne["n_leached_by_source"].sel(source="forest"),
        "deposition": ardenne["n_deposition"],
        "denitrified": ardenne["n_denitrified"],
        "particulate": region["p_particulate"],
        "content": region["p_particulate"] / region["sediment_yield"],
    }
    return {name: float(value) for name, value in figures.items()}


def arrivals_by_depth(data: Path, scratch: Path) -> dict[str, float]:
    """Nitrogen to groundwater on the plateau, with the water table as it is and much deeper."""
    found = {}
    for name, depth in (("shallow", 22), ("deep", 40)):
        region = changed_region("wallonia", scratch / name, WINDOW)
        geology = region / "geology.csv"
        geology.write_text(geology.read_text().replace("loam_east,loess,9,,22", f"loam_east,loess,9,,{depth}"))
        run = run_region(region, data, region / "run.zarr")
        found[name] = 365.25 * float(run["zones/region"]["n_to_groundwater"].sel(time=OTHER_YEARS).mean())
    return found


def _by_source(found: xr.DataTree) -> pd.DataFrame:
    names = ["area_share", "n_leached", "n_to_surface_water", "n_to_groundwater", "p_to_surface_water"]
    parts = {name: found["zones/region"][f"{name}_by_source"].isel(zone=0).to_series() for name in names}
    table = pd.DataFrame(parts)
    return table.round(2).rename_axis("kg a year per ha of all land")


def _history(run: xr.DataTree) -> pd.DataFrame:
    names = ["n_fertiliser", "n_manure", "n_harvested", "n_denitrified", "n_leached", "n_to_groundwater", "vadose_n"]
    years = run["zones/sub_basins"].to_dataset().sel(zone="Geer", drop=True)[names].to_pandas()
    periods = years.groupby(lambda day: f"{(first := day.year - (day.year - 1976) % 6)}-{first + 5}").mean()
    return periods.round().astype(int).T.rename_axis("Geer, kg N/ha")


def _maps(cells: xr.Dataset) -> Figure:
    figure, axes = panels(2, 2, 3.0)
    for axis, (name, highest) in zip(axes.flat, MAPS.items(), strict=True):
        cells[name].plot(ax=axis, vmax=highest, cmap="YlOrRd", cbar_kwargs={"label": cells[name].units})
        axis.set(title=name.replace("_", " "), aspect="equal")
        axis.set_axis_off()
    return figure


def wallonia(data: Path) -> Case:
    with tempfile.TemporaryDirectory() as scratch:
        run = run_region(GRIDS / "wallonia", data, Path(scratch) / "wallonia.zarr")
        return score(run, arrivals_by_depth(data, Path(scratch)))
