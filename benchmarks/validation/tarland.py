"""Flow, sediment and dissolved phosphorus in the Tarland Burn."""

from pathlib import Path

from benchmarks.validation.case import Case, Check
from benchmarks.validation.gauges import fit_and_defaults, score_table

SIMPLY_P = {"discharge": ("Flow", 0.74), "suspended_sediment": ("Sediment", 0.02), "dissolved_p": ("Dissolved P", 0.20)}
YEAR = "2004-01-01", "2004-12-31"
METHOD = """
[The lumped catchment](../grids/tarland/README.md) with `pipelines/tarland_fitted.toml`, scored on 2004, which has a
sample on most days. The targets are the NSEs of SimplyP's calibrated example for that year.
"""
FITTED = """
The parameters that `pipelines/tarland_calibration.toml` lists, to 1999-2003 and 2005-10. The test is not blind: the
processes for banks and for phosphorus in interflow were chosen with 2004 in view.
"""
REMARKS = """
**Dissolved phosphorus is missed.** It is about a quarter too high, since the samples of the fitted years, many of them
taken in storms, are richer than those of 2004. The model also lacks the peaks of single days.
"""


def tarland(data: Path) -> Case:
    scores, figure = fit_and_defaults("tarland", data / "catchment_tarland", *YEAR)
    checks = [
        Check(f"{title} at Coull: NSE", scores["fit"].loc[(variable, "Coull"), "nse"], peer, decimals=2)
        for variable, (title, peer) in SIMPLY_P.items()
    ]
    return Case("Tarland Burn", METHOD, FITTED, checks, [score_table(scores)], figure, REMARKS)
