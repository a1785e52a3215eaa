"""SURFATM's fungicides on wheat at Grignon, against the figures in the text of Magandji et al."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

import regional_model
from benchmarks.files import PIPELINES, model_file, pipeline_keys
from benchmarks.validation.case import Case, Check, near, panels

SPRAYED = pd.Timestamp("2006-05-04 09:51")
LATER = SPRAYED + pd.Timedelta(days=2.7)
PAPERS_DAY = pd.Timestamp("2006-05-04") + pd.Timedelta(days=1.74)  # its day 2.74, if 4 May is day 1
RESIDUE = 70  # g/ha of fenpropidin, measured
THICKNESSES = (0.1, 1.0, 1.5)  # mm, besides the reference's 0.5
FACTORS = (0.2, 0.5, 2, 5)  # of the vapour pressure
COMPETING = {"penetration": 0.14, "foliar_half_life": math.log(2) / 0.23}
FITTED = {"penetration": 14.0, "foliar_half_life": math.log(2) / 23}  # by the paper, to fenpropidin's flux
FENPROPIDIN = {
    "Volatilisation alone": {"foliar_half_life": 1e9},
    "Chlorothalonil's rates": COMPETING,
    "The paper's rates": FITTED,
    "The same, and half lost at once": FITTED | {"instant_loss": 0.5},
}
METHOD = """
`pipelines/grignon.toml`: 856 g/ha of chlorothalonil, of which the leaves catch 70 %, with the paper's table 3. The
campaign's weather is not published, so the weather is **synthetic**: an ordinary early May near Paris. This compares
two models, and shows nothing about a field: the paper simulated 1,500 µg/m² by its day 2.74, and measured 500. Its
first measurements ended on the evening of 5 May, so that day is probably counted from 1 on 4 May, 1.3 days after the
spraying. Both readings are checked. The paper gives its sensitivities as curves and words; the ranges are ours.
"""
FIT = "Nothing. The weather, a leaf area index of 3.5 and a deep soil at 10.5 °C were chosen before the first run."
REMARKS = """
The weather decides much, as the rows for cooler and warmer air show. The loss falls less than in proportion to the
layer's thickness, because the air above the crop resists too. Of the effect of leaf temperature only the direction and
the daily swing reappear: in the paper, air temperature brings the flux near the measured third.

**Fenpropidin cannot be fitted**, here as in the paper. Its measured flux needed 14/d of penetration, 23/d of
degradation and an instant loss of unstated size, which clear the leaves within a day, while about 70 g/ha were measured
on them. No rates can mend that: volatilisation alone takes the deposit below 70 g/ha in {hours:.0f} hours, and every
other loss hastens it. The model has one deposit, all of it open to the air. With the paper's rates {inside:.0f} g/ha
enter the leaves, so the samples may have held what had penetrated. Do not trust the model with so volatile a substance.
"""


def simulate(warming: float = 0.0, **tables: Any) -> xr.Dataset:
    """The reference run in air that is K warmer, with other keys."""
    config = pipeline_keys("grignon")
    config |= {name: config[name] | keys if isinstance(keys, dict) else keys for name, keys in tables.items()}
    weather = pd.read_csv(PIPELINES / config["weather"]["file"], comment="#")
    weather["air_temperature"] += warming
    config["weather"]["file"] = "weather.csv"
    with model_file("canopy", config, {"weather": weather}) as file:
        return regional_model.canopy(file).to_dataset()


def compare(like: str, dose: float, forms: dict[str, dict[str, float]]) -> dict[str, xr.Dataset]:
    """Forms of one substance, sprayed together. The paper has no wash-off."""
    spray = {"time": SPRAYED.to_pydatetime(), "dose": dose, "drift": 0, "interception": 0.7}
    run = simulate(
        substances={name: {"like": like, "wash_off": 0} | keys for name, keys in forms.items()},
        applications=[spray | {"substance": name} for name in forms],
    )
    return {name: run.sel(substance=name) for name in forms}


def days(run: xr.Dataset) -> np.ndarray:
    """From the spraying to the end of each step."""
    return ((run["time"].to_index() + pd.Timedelta(seconds=run.step) - SPRAYED) / pd.Timedelta(days=1)).to_numpy()


def lost(run: xr.Dataset, until: pd.Timestamp = LATER) -> float:
    """µg/m2 to the air."""
    return 100 * np.interp(
        (until - SPRAYED) / pd.Timedelta(days=1), days(run), run["pesticide_volatilised"].cumsum("time")
    )


def chlorothalonil() -> dict[str, xr.Dataset]:
    changes: dict[str, dict[str, Any]] = {"Reference (3, B, 0.5 mm)": {}}
    changes |= {f"Layer of {mm:g} mm": {"processes": {"layer_thickness": mm}} for mm in THICKNESSES}
    changes |= {f"Form {n}, option A": {"processes": {"boundary_layer": n, "pesticide_layer": "A"}} for n in (1, 2, 3)}
    changes |= {f"Form {n}, option B": {"processes": {"boundary_layer": n}} for n in (1, 2)}
    changes |= {
        "Air temperature": {"processes": {"deposit_temperature": "air"}},
        "Neutral air": {"processes": {"stability": False}},
        "Wind attenuation 4.2": {"crop": {"wind_attenuation": 4.2}},
        "Soil heat and long wave": {"soil": {"heat_capacity": 2.2}, "processes": {"longwave_exchange": True}},
        "Leaf area index 2": {"crop": {"leaf_area_index": 2}},
        "Air 3 K cooler": {"warming": -3},
        "Air 3 K warmer": {"warming": 3},
    }
    forms = {f"Vapour pressure x {factor:g}": {"vapour_pressure": 7.7e-5 * factor} for factor in FACTORS}
    forms |= {"Penetration and degradation": COMPETING, "Wash-off": {"wash_off": 0.069}}
    runs = {name: simulate(**keys).squeeze("substance") for name, keys in changes.items()}
    return runs | compare("chlorothalonil", 856, forms)


def draw(reference: xr.Dataset, runs: dict[str, xr.Dataset], fenpropidin: dict[str, xr.Dataset]) -> Figure:
    figure, axes = panels(2, 2, 3)
    figure.suptitle("SYNTHETIC weather; days after the spraying", fontsize=10)
    (flux, layers), (pressures, residue) = axes
    shown = {flux: ("Air temperature", "Penetration"), layers: ("Layer",), pressures: ("Vapour",)}
    for axis, kinds in shown.items():
        for name, run in ({"Reference": reference} | {n: r for n, r in runs.items() if n.startswith(kinds)}).items():
            values = run["volatilisation_flux"] if axis is flux else 100 * run["pesticide_volatilised"].cumsum()
            axis.plot(days(run), values, "k" if run is reference else "-", linewidth=1, label=name)
    layers.plot([(PAPERS_DAY - SPRAYED) / pd.Timedelta(days=1)] * 2, [1500, 500], "k+", label="Paper: model, measured")
    for name, run in fenpropidin.items():
        residue.plot(days(run), run["foliar_pesticide"], linewidth=1, label=name)
    residue.axhline(RESIDUE, color="k", linestyle=":", label="Measured")
    residue.set_xlim(-0.1, 2)
    titles = "Chlorothalonil's flux, ng/m²/s", *["Its loss so far, µg/m²"] * 2, "Fenpropidin on the leaves, g/ha"
    for axis, title in zip(axes.ravel(), titles, strict=True):
        axis.set_title(title, fontsize=10)
        axis.legend(fontsize=7)
    return figure


def surfatm(data: Path) -> Case:
    """It needs no `data`."""
    runs, fenpropidin = chlorothalonil(), compare("fenpropidin", 446, FENPROPIDIN)
    reference, by_air = next(iter(runs.values())), runs["Air temperature"]
    share = {name: lost(run) / lost(reference) for name, run in runs.items()}
    swing, air_swing = (
        np.ptp(np.log(run["volatilisation_flux"].sel(time="2006-05-05").values)) for run in (reference, by_air)
    )
    latent = [float(runs[f"Form {n}, option A"]["latent_heat"].mean()) for n in (1, 2, 3)]
    left = {name: np.interp(1, days(run), run["foliar_pesticide"]) for name, run in fenpropidin.items()}
    checks = [
        Check(
            "Energy residual in any run, W/m²",
            max(float(r["energy_residual"].max()) for r in runs.values()),
            high=0.1,
            decimals=4,
        ),
        near("Left on the leaves, g/ha (paper 560, measured 530)", reference["foliar_pesticide"][-1], 560, 0.05, 0),
        Check("Lost 2.7 days after the spraying, µg/m²", lost(reference), 750, 3000, 0),
        Check("Lost by the evening of 5 May, µg/m²", lost(reference, PAPERS_DAY), 750, 3000, 0),
        Check("Loss through 0.5 mm over that through 1.5 mm (paper: 3)", 1 / share["Layer of 1.5 mm"], 2.4, 3, 2),
        near("Loss at twice the vapour pressure, times the reference", share["Vapour pressure x 2"], 2, 0.05, 2),
        near("Loss at a fifth of it", share["Vapour pressure x 0.2"], 0.2, 0.05, 3),
        Check("Loss at the air's temperature (paper: lower)", share["Air temperature"], 1 / 3, 1, 2),
        Check(
            "Its swing from night to day, over the reference's (paper: other)",
            math.exp(air_swing - swing),
            high=0.8,
            decimals=2,
        ),
        Check(
            "Least loss of option A (paper: above B)",
            min(share[f"Form {n}, option A"] for n in (1, 2, 3)),
            1,
            decimals=2,
        ),
        Check(
            "Spread of latent heat between the forms, % (paper: slight)",
            100 * np.ptp(latent) / np.mean(latent),
            high=10,
        ),
        Check("Fenpropidin after a day at the paper's rates, g/ha (paper: none)", left["The paper's rates"], high=1),
    ]
    changes = pd.DataFrame(
        [(f"{lost(r):,.0f}", f"{share[n]:.2f}", f"{float(r['foliar_pesticide'][-1]):.0f}") for n, r in runs.items()],
        pd.Index(runs, name="Chlorothalonil"),
        ["Lost in 2.7 days, µg/m²", "Times the reference", "Left on 9 May, g/ha"],
    )
    fates = pd.DataFrame(
        [
            [f"{float(v):,.0f}" for v in (r["volatilisation_flux"].max(), r["pesticide_volatilised"].sum(), left[n])]
            for n, r in fenpropidin.items()
        ],
        pd.Index(fenpropidin, name="Fenpropidin, 312 g/ha on the leaves"),
        ["Highest flux, ng/m²/s", "Volatilised, g/ha", "Left after a day, g/ha"],
    )
    alone = fenpropidin["Volatilisation alone"]
    remarks = REMARKS.format(
        hours=24 * days(alone)[alone["foliar_pesticide"] > RESIDUE].max(),
        inside=float(fenpropidin["The paper's rates"]["pesticide_uptake"].sum()),
    )
    return Case(
        "Volatilisation at Grignon", METHOD, FIT, checks, [changes, fates], draw(reference, runs, fenpropidin), remarks
    )
