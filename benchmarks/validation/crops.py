"""Four crop trials."""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.crop_trial import Trial, harvests
from benchmarks.validation.case import Case, Check, near, panels

CEREAL = {"yield": "yield_dm", "biomass": "aboveground_dm", "N uptake": "aboveground_n"}
POTATO = {"tuber mass": "tuber_dm", "tuber N": "tuber_n"}
TRIALS = {
    "Rothamsted": ("crop_rothamsted_wheat_1975", 51.82, CEREAL),
    "Kansas": ("crop_kansas_wheat_1982", 39.0, CEREAL),
    "Gainesville": ("crop_gainesville_maize_1982", 29.63, CEREAL),
    "Jyndevad": ("crop_jyndevad_potato_1990_93", 54.9, POTATO),
}
# The treatments with most of a factor, and those with least.
RESPONSES = (
    ("Rothamsted", "nitrogen", ["7", "8"], ["1"]),
    ("Kansas", "nitrogen", ["3", "6"], ["1", "4"]),
    ("Gainesville", "nitrogen, irrigated", ["4", "6"], ["3", "5"]),
    ("Gainesville", "irrigation", ["3", "4"], ["1", "2"]),
)
WHEAT = ("Rothamsted", "Kansas")

METHOD = """
Wheat at Rothamsted (8 nitrogen rates) and Ashland, Kansas (3 rates, dry and irrigated), maize at Gainesville (2 rates,
3 water regimes) and potato at Jyndevad (4 years, 3 timings), each run by `benchmarks/crop_trial.py` with the built-in
crops. The data come from DSSAT's collection (Hoogenboom et al. 2019): Rothamsted Experimental Station; Wagger and
Kissel; Bennett, Zur, Hammond and Jones; Edlefsen. A response is the gain in yield from the least of a factor to the
most.
"""
FITTED = """
Heat units come from each trial's day of maturity or harvest; nothing else differs between trials. Several [departures
from the thesis](processes.md#plants), their round values and some traits of wheat, maize and potato were chosen with
these trials in view, though not optimised. So the scores are no independent test. Barley and rapeseed have met no
trial.
"""
REMARKS = """
**Wheat's yield needs the variety's harvest index.** The built-in wheat puts 0.42 of its shoot into grain in Kansas and
0.48 at Rothamsted, too narrow a spread. With each variety's own, both trials meet the target. But the only measurement
of it is from the year that is scored, so the checks are made without it.

The unfertilised plot at Rothamsted finds too little nitrogen, rainfed maize recovers too well from drought, and potato
hardly responds to the timing of its nitrogen.
"""


def compare(data: Path, name: str, harvest_index: float | None = None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Simulated and measured kg/ha by treatment."""
    folder, latitude, measures = TRIALS[name]
    results = Trial(data / folder, latitude, harvest_index).simulate()
    simulated = harvests(results)
    simulated["tuber_dm"] = simulated["yield_dm"]
    simulated["tuber_n"] = [run["n_harvested"].sum().item() for run in results.values()]
    observed = pd.read_csv(data / folder / "observed.csv", dtype={"treatment": str}).query("kind == 'final'")
    measured = observed.pivot(index="treatment", columns="variable", values="value").loc[simulated.index]
    return simulated[list(measures.values())], measured[list(measures.values())]


def relative_rmse(simulated: pd.DataFrame, measured: pd.DataFrame, column: str) -> float:
    """%."""
    return 100 * np.sqrt(((simulated[column] - measured[column]) ** 2).mean(skipna=False)) / measured[column].mean()


def crop_trials(data: Path) -> Case:
    pairs, varieties = {name: compare(data, name) for name in TRIALS}, {}
    for name in WHEAT:
        means = pairs[name][1].mean()
        index = round(means["yield_dm"] / means["aboveground_dm"], 2)
        error = relative_rmse(*compare(data, name, index), "yield_dm")
        varieties[name] = {"Measured harvest index": index, "Yield's relative RMSE with it, %": round(error, 1)}

    checks = []
    figure, axes = panels(1, 3, 3.4)
    for colour, (name, (simulated, measured)) in enumerate(pairs.items()):
        for label, column in TRIALS[name][2].items():
            checks.append(
                Check(f"{name}, {label}: relative RMSE, %", relative_rmse(simulated, measured, column), high=20)
            )
            panel = axes[0, 2 if column.endswith("_n") else int(column == "aboveground_dm")]
            panel.plot(measured[column], simulated[column], "o", color=f"C{colour}", label=name)
    for name, factor, most, least in RESPONSES:
        ours, theirs = (t["yield_dm"][most].mean() / 1000 - t["yield_dm"][least].mean() / 1000 for t in pairs[name])
        checks.append(near(f"{name}, response to {factor}, t/ha (measured {theirs:.1f})", ours, theirs, 1 / 3))
    for panel, title in zip(axes[0], ("Yield", "Biomass", "N in the shoot or tubers"), strict=True):
        panel.axline((0, 0), slope=1, color="grey", linewidth=0.8)
        panel.set(title=f"{title}, kg/ha", xlabel="measured", ylabel="simulated")
    axes[0, 0].legend()
    return Case(
        "Crop trials", METHOD, FITTED, checks, [pd.DataFrame(varieties).T.rename_axis("Wheat")], figure, REMARKS
    )
