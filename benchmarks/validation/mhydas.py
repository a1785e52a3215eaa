"""The ditch model against exact solutions, and against its manual."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import erf

import regional_model
from benchmarks.files import PIPELINES
from benchmarks.validation.case import Case, Check, panels
from benchmarks.validation.ditch_files import CLAY, LOAM, SAND, START, one_field, with_linear_soil
from regional_model.events.ditches.crusting import crusting_thresholds
from regional_model.events.ditches.simulation import simulate
from regional_model.kernels.ditches.routing import route

METHOD = """
**This verifies the model; no measurement validates it.** **Infiltration:** a day of ponding on Philip's linear soil,
whose water content and conductivity are both exponential in the head. The error is the largest of the cumulative
infiltration at any full hour. **Two layers:** steady rain on a fine soil over a coarse one of that kind, with free
drainage. The error is that of the water which they hold. **Solute:** a dose under steady flow through 0.5 m of loam,
with a dispersivity of 5 cm, a retardation near 3 and a half-life of 10 days, beside the convection-dispersion
equation's solution for a finite column. The error is the largest of any hour's leaching, over the peak. **Refinement**
divides the cells, the steps and `saturation_change` alike; 1 is the default mesh. **Cloudburst:** 150 mm in an hour on
soil at the wilting point, and then three dry days. **Routing:** one step's inflow, with a mean travel time of 1,000 s
and a standard deviation of 630 s.
"""
FITTED = "Nothing. The default mesh was made fine enough for the solute's case."
# Table 5 by stoniness and roughness, as printed.
ANNEX_B = {
    (1, 1): (411.9706446, 1771.704474),
    (1, 2): (274.0183623, 2209.935399),
    (1, 3): (164.8127034, 2209.935399),
    (2, 1): (441.3818626, 2693.636988),
    (2, 2): (293.5455142, 1681.688871),
    (2, 3): (179.6219133, 2108.098151),
    (3, 1): (503.0241552, 847.7851306),
    (3, 2): (316.2905744, 1220.465404),
    (3, 3): (195.3020225, 1593.560093),
}
CORRECTED = {(1, 3): (164.8127034, 2693.64), (2, 1): (441.3818626, 1292.96)}
REFINEMENTS = (1, 2, 4)
PORES = LOAM["saturated_water"] - LOAM["residual_water"]
ALPHA, CONDUCTIVITY, DRY = 0.005, 10.0, 0.1  # 1/mm, mm/h, and the first saturation of the linear soil


def _numerics(refinement: int) -> dict[str, float]:
    return {"refinement": refinement, "saturation_change": 0.03 / refinement, "walker_exponent": 0, "diffusivity": 0}


def ponded_infiltration(refinement: int) -> pd.DataFrame:
    """mm so far, by hour."""
    soil = [LOAM | {"bottom": 3000, "conductivity": CONDUCTIVITY}]
    field = one_field(soil, np.full(24, 500.0), 4 // refinement, parameters=_numerics(refinement))
    run, hours = simulate(with_linear_soil(field, [ALPHA], DRY))[""], np.arange(1, 25)
    taken = (run["precipitation"] - run["surface_runoff"]).to_series().resample("h").sum().cumsum()
    scaled = CONDUCTIVITY * ALPHA * hours / (4 * PORES)
    root = np.sqrt(scaled)
    front = 2 * PORES / ALPHA * (root * np.exp(-scaled) / np.sqrt(np.pi) + (scaled + 0.5) * erf(root) + scaled)
    return pd.DataFrame({"exact": DRY * CONDUCTIVITY * hours + (1 - DRY) * front, "simulated": taken.to_numpy()}, hours)


def layered_error(refinement: int) -> float:
    """%. The coarse soil has one saturation throughout, from which the fine one's departs exponentially upwards."""
    rain, fine, coarse, depth = 9.0, 10.0, 100.0, 500.0
    soil = [LOAM | {"bottom": depth, "conductivity": fine}, LOAM | {"bottom": 2 * depth, "conductivity": coarse}]
    field = one_field(soil, np.full(240, rain), 60, parameters=_numerics(refinement))
    held = float(simulate(with_linear_soil(field, [ALPHA, ALPHA], DRY))[""]["soil_water"][-1])
    mean = rain / fine + (rain / coarse - rain / fine) * -np.expm1(-ALPHA * depth) / (ALPHA * depth)
    return 100 * abs((held - 2 * depth * LOAM["residual_water"]) / (PORES * depth * (mean + rain / coarse)) - 1)


def _steady_water(flow: float, air_entry: float = 0.02) -> float:
    """The loam's water content when it carries so many mm/h, by Mualem and van Genuchten."""
    n, m = LOAM["n"], 1 - 1 / LOAM["n"]
    entry = (1 + (LOAM["alpha"] * air_entry) ** n) ** -m

    def conductivity(saturation: float) -> float:
        return saturation**0.5 * (1 - (1 - saturation ** (1 / m)) ** m) ** 2

    found = brentq(
        lambda saturation: LOAM["conductivity"] * conductivity(saturation) / conductivity(entry) - flow, 0.1, entry
    )
    return LOAM["residual_water"] + PORES * found / entry


def breakthrough(refinement: int) -> pd.DataFrame:
    """% of the dose that leaches in an hour, by hour."""
    flow, length, dispersivity, koc, half_life = 2.0, 500.0, 50.0, 50.0, 10.0
    water = _steady_water(flow)
    spray = {"substance": "x", "dose": 100, "drift": 0, "dates": [START.date()]}
    tables = {
        "substances": {"x": {"molar_mass": 200, "koc": koc, "soil_half_life": half_life}},
        "applications": {"x": spray},
    }
    soil = [LOAM | {"bottom": length, "dispersivity": dispersivity, "initial_water": water}]
    field = one_field(soil, np.full(24 * 30, flow), 20 // refinement, parameters=_numerics(refinement), **tables)
    simulated = simulate(field)[""]["pesticide_leached"].isel(substance=0).to_series().resample("h").sum().to_numpy()
    # The column's transfer function (Danckwerts' conditions at both ends), turned back from frequencies to times.
    travel, peclet, hours = (
        length * (water + 1.5 * 0.01 * koc) / flow,
        length / dispersivity,
        np.arange(len(simulated)) + 0.5,
    )
    frequencies = (np.arange(4000) + 0.5) * (width := 2e-4)
    a = np.sqrt(1 + 4 * (1j * frequencies + np.log(2) / 24 / half_life) * travel / peclet)
    transfer = 4 * a * np.exp((1 - a) * peclet / 2) / ((1 + a) ** 2 - (1 - a) ** 2 * np.exp(-a * peclet))
    exact = 100 * width / np.pi * (np.exp(1j * np.outer(hours, frequencies)) @ transfer).real
    return pd.DataFrame({"exact": exact, "simulated": simulated}, hours)


def cloudburst(soil: dict[str, float]) -> tuple[float, float]:
    """mm that run off, and the budget's worst residual."""
    rain = np.where(np.arange(96) == 1, 150.0, 0.0)
    run = simulate(one_field([soil | {"bottom": 1000, "initial_head": -150}], rain, 5, pet=6))[""]
    return float(run["surface_runoff"].sum()), run.attrs["worst_residuals"]["catchment"]["water"]


def routed_moments(step: float, mean: float = 1000.0, variance: float = 4e5) -> tuple[float, float, float]:
    """The relative errors of volume, mean and variance. Two steps' lengths add step^2 / 6 to the variance."""
    edges = step * np.arange(np.ceil(40 * mean / step) + 3)
    inflow, outflow, flowing = np.zeros((3, len(edges) - 1, 1))
    inflow[0] = 1.0
    route(edges, mean, variance, inflow, outflow, flowing)
    delays, shares = edges[:-1], outflow[:, 0]
    spread = shares @ (delays - shares @ delays) ** 2 - step**2 / 6
    return abs(shares.sum() - 1), abs(shares @ delays / mean - 1), abs(spread / variance - 1)


def _matches(table: dict[tuple[int, int], tuple[float, float]]) -> int:
    return int(sum(np.isclose(crusting_thresholds(*key), values, rtol=1e-4).sum() for key, values in table.items()))


def mhydas_exact(data: Path) -> Case:
    soaking, leaching = ({n: solve(n) for n in REFINEMENTS} for solve in (ponded_infiltration, breakthrough))
    errors = {
        "Infiltration": {n: 100 * (one.simulated / one.exact - 1).abs().max() for n, one in soaking.items()},
        "Two layers": {n: layered_error(n) for n in REFINEMENTS},
        "Solute": {n: 100 * (one.simulated - one.exact).abs().max() / one.exact.max() for n, one in leaching.items()},
    }
    checks = []
    for name, (usual, finer, finest) in ((name, by_mesh.values()) for name, by_mesh in errors.items()):
        checks.append(Check(f"{name}: error on the default mesh, %", usual, high=2, decimals=2))
        checks.append(
            Check(
                f"{name}: error over that at half the refinement",
                max(finer / usual, finest / finer),
                high=0.7,
                decimals=2,
            )
        )
    (sand, sand_residual), (clay, clay_residual) = cloudburst(SAND), cloudburst(CLAY)
    moments = np.array([routed_moments(step) for step in (1, 60, 300, 3600, 86_400)])
    checks += [
        Check("Cloudburst: runoff from sand, mm", sand, 0, 0),
        Check("Cloudburst: runoff from clay, mm", clay, 120, 148),
        Check("Cloudburst: worst residual, in millionths", 1e6 * max(sand_residual, clay_residual), high=1, decimals=6),
        Check(
            "Routing, steps of 1 s to a day: error of the volume, %", 100 * moments[:, 0].max(), high=1e-9, decimals=9
        ),
        Check("The same: of the mean travel time, %", 100 * moments[:, 1].max(), high=0.01, decimals=5),
        Check("Steps of up to 5 min: of its variance, %", 100 * moments[:3, 2].max(), high=0.1, decimals=4),
        Check("Thresholds of annex B that are reproduced, of 18", _matches(ANNEX_B), 16, 16, 0),
        Check("With its two misprints corrected", _matches(ANNEX_B | CORRECTED), 18, 18, 0),
    ]
    figure, axes = panels(1, 2)
    curves = {"Infiltration so far, mm": soaking[1], "Leaching, % of the dose an hour": leaching[1]}
    for panel, (title, curve) in zip(axes.flat, curves.items(), strict=True):
        panel.plot(curve["exact"], linewidth=4, color="lightgrey", label="exact")
        panel.plot(curve["simulated"], linewidth=1, label="default mesh")
        panel.set(title=title, xlabel="Hours")
    axes[0, 0].legend()
    table = pd.DataFrame(errors).T.rename_axis("Error in %, by refinement").map("{:.3f}".format).rename(columns=str)
    return Case("Fields and ditches against exact solutions", METHOD, FITTED, checks, [table], figure)


def vineyard(data: Path) -> Case:
    run = regional_model.ditches(PIPELINES / "vineyard_variants.toml")
    root, checks = run.to_dataset(), []
    for place in ("elements", "catchment"):
        for budget in ("water", "pesticide"):
            worst = max(one[place][budget] for one in run.attrs["worst_residuals"].values())
            checks.append(
                Check(f"Worst {budget} residual of the {place}, in millionths", 1e6 * worst, high=1, decimals=6)
            )
    sums = root.sum("time")
    rows = {"Runoff from fields, mm": sums["surface_runoff"], "Outflow, mm": sums["outflow"]}
    rows["Peak discharge, m³/s"] = root["discharge"].max("time")
    for name in root["substance"].to_numpy():
        own, shares = sums.sel(substance=name), run["elements"]["share_of_load"].sel(substance=name)
        rows[f"{name} at the outlet, g/ha"] = own["pesticide_outflow"]
        rows[f"{name} at the outlet, % of the dose"] = 100 * own["pesticide_outflow"] / own["pesticide_applied"]
        rows[f"{name} from the ten worst fields, %"] = 100 * shares.reduce(
            lambda v, axis: np.sort(v, axis)[:, -10:].sum(axis), "element"
        )
    table = pd.DataFrame({name: values.to_series() for name, values in rows.items()}).T.rename_axis("In the year")
    method = "`pipelines/vineyard_variants.toml`: a year of a **synthetic** valley of 100 fields, with three variants."
    return Case("The vineyard's budgets", method, "Nothing.", checks, [table.map("{:.3g}".format)])
