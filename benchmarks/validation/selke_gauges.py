"""Flow and nitrate at the Selke's three gauges."""

from pathlib import Path

from benchmarks.validation.case import Case, Check
from benchmarks.validation.gauges import fit_and_defaults, score_table

CLIMATOLOGY = {"Hausneindorf": -0.58, "Meisdorf": 0.48, "Silberhuette": 0.57}  # NSE of nitrate's monthly means
YEARS = "2011-01-01", "2015-12-31"
METHOD = """
[The Selke](../grids/selke/README.md) at 1 km with `pipelines/selke_fitted.toml`, scored on 2011-15. mHM's flow has an
NSE of 0.76, 0.87 and 0.85 at the three gauges, from the outlet up. Nitrate should beat the measured monthly means.
"""
FITTED = """
A first guess by eye on 2001-10, then three calibrations in a row: the flow of 2001-10 at 4 km, the Harz's water and
nitrogen of 2004-10 at 2 km (both in `pipelines/selke/`), and the waters of 2004-10 at 1 km
(`pipelines/selke_calibration.toml`). No search saw 2011-15, but the test is not blind, since this is the second fit
scored on them. The first had nitrate NSEs of -0.58, 0.39 and 0.43, and biases of 11, 9 and 22 %.
"""
REMARKS = """
**Nitrate at Hausneindorf is missed.** To match the fitted years, the last calibration sends most of the lowland's
groundwater to the river, which makes the flow there 39 % too high in those years. After the wet years 2010-13 that
water brings too much nitrate. The lowland's subsoil, its first nitrate and its doses are all assumed, so that gauge
says little about the model. The two gauges of the Harz beat their monthly means only narrowly.
"""


def selke_gauges(data: Path) -> Case:
    scores, figure = fit_and_defaults("selke", data / "selke", *YEARS)
    checks = [Check("Flow: mean NSE", scores["fit"].loc["discharge", "nse"].mean(), 0.8, decimals=2)]
    for gauge, usual in CLIMATOLOGY.items():
        nitrate = scores["fit"].loc["nitrate_n", gauge]
        checks.append(Check(f"Nitrate at {gauge}: bias, %", 100 * nitrate["bias"], -20, 20, 0))
        checks.append(Check(f"Nitrate at {gauge}: NSE", nitrate["nse"], usual, decimals=2))
    return Case("Selke gauges", METHOD, FITTED, checks, [score_table(scores)], figure, REMARKS)
