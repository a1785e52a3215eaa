"""Printing a sweep's scenarios, and its answers."""

import pandas as pd
import xarray as xr

MOST_ROWS, MOST_BODIES = 40, 6


def print_scenarios(sweep: xr.DataTree) -> None:
    table = (
        sweep.to_dataset()[["status", "unit_years", "branched_from", "branched_on"]].reset_coords(drop=True).to_pandas()
    )
    print(table.rename_axis(None).to_string(max_rows=MOST_ROWS, float_format="{:,.0f}".format))


def print_answers(answers: xr.DataTree, quantity: str) -> None:
    status = answers["status"].to_dataset()
    unit, cases = status["value"].units, status["scenario"].to_numpy()
    print(f"\n{status.title}")
    for name, what in ((quantity, "change"), ("crop_yield", "relative_change")):
        changes = answers[f"change/{name}"].to_dataset()[what].sel(scenario=cases)
        for horizon in changes["horizon"].to_numpy().tolist():
            _print(
                f"Change in {name.replace('_', ' ')}, {horizon}, {changes.units}",
                changes.sel(horizon=horizon),
                "{:z.3g}",
            )
    _print(f"First year from which it stays at or below {status.threshold:g} {unit}", status["first_year"], "{:.0f}")
    _print("Rank, by the change", status["rank"], "{:.0f}")
    if "legacy_share" in status:
        heading = f"% of the load at the water table in {status.since}-{status.by} that is in the vadose zone already"
        _print(heading, 100 * status["legacy_share"], "{:.0f}")
    if "cheapest" in status:
        _print(
            f"Cheapest scenario that meets it by {status.by}", status["cheapest"].where(status["cheapest"] != ""), ""
        )
        _print("Its cost", status["least_cost"], "{:,.0f}")
    if "sensitivity" in answers.children:
        index = next(name for name in ("mu_star", "ST") if name in answers["sensitivity"])
        _print(
            f"Sensitivity of the baseline, {index}", answers["sensitivity"].to_dataset()[index].isel(case=0), "{:.3g}"
        )
    if status.sizes["water_body"] > MOST_BODIES or len(cases) > MOST_ROWS:
        print("\nThe tables that -o writes have all water bodies and scenarios.")


def _print(heading: str, values: xr.DataArray, number: str) -> None:
    table = (
        pd.DataFrame(values.to_pandas())
        .iloc[:, :MOST_BODIES]
        .rename_axis(index=None, columns=None)
        .fillna(float("nan"))
    )
    print(f"\n{heading}", table.to_string(max_rows=MOST_ROWS, float_format=number.format, na_rep="-"), sep="\n")
