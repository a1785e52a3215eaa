"""Changes of land use, by zone and year."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd

from regional_model.errors import suggest
from regional_model.farming.handbook import Handbook
from regional_model.inputs.tables import read_table
from regional_model.inputs.zoning import Zoning

PLACED_ELSEWHERE = ("households", "buffer_strip")


class Conversions:
    def __init__(self, path: Path, handbook: Handbook, zoning: Zoning) -> None:
        self.table = table = read_table(path, ["year", "from", "to", "share"], ["zone", "last_year", "note"])
        table.require_rows("change")
        first = table.years("year")
        uses = {column: table.text(column, like=handbook.land_uses) for column in ("from", "to")}
        rows = pd.DataFrame({"zone": zoning.read(table), **uses})
        rows = rows.assign(first=first, last=table.years("last_year", first), share=table.numbers("share", 0, 1))
        targets = [name for name in handbook.land_uses if name not in PLACED_ELSEWHERE]
        origins = [name for name in targets if not handbook.land_uses[name].impervious]
        for row, change in enumerate(rows.to_dict("records")):
            for column, allowed in (("from", origins), ("to", targets)):
                if change[column] not in allowed:
                    raise table.error(
                        row, column, f"is no land use that can change so; {suggest(change[column], allowed)}"
                    )
            if change["from"] == change["to"]:
                raise table.error(row, "to", "is the land use that it comes from")
            if change["last"] < change["first"]:
                raise table.error(row, "last_year", f"is before the year {change['first']}")
        self.years = sorted({int(rows["first"].min()) - 1, int(rows["last"].max())})
        self._rows, self._outside = rows.to_dict("records"), zoning.outside
        self._matched: set[int] = set()

    def shares(self, zone: str, mapped: str, years: np.ndarray) -> pd.DataFrame:
        """What has become of the land that the map gives one use, by year and land use."""
        rows = {number: row for number, row in enumerate(self._rows) if row["zone"] in (zone, "")}
        now: dict[str, float] = defaultdict(float, {mapped: 1.0})
        pace: dict[int, float] = {}  # by row, the share that changes each year
        found = []
        for year in years.tolist():
            pace |= {
                n: r["share"] * now[r["from"]] / (r["last"] - year + 1) for n, r in rows.items() if r["first"] == year
            }
            moving = [number for number, share in pace.items() if share > 0 and year <= rows[number]["last"]]
            for number in moving:
                origin = rows[number]["from"]
                if pace[number] > now[origin] + 1e-9:
                    raise self.table.error(
                        number, "share", f"with the other rows, takes more {origin} than is left in {year}"
                    )
                moved = min(pace[number], now[origin])  # they differ by rounding at most
                now[origin] -= moved
                now[rows[number]["to"]] += moved
            self._matched.update(moving)
            found.append({use: share for use, share in now.items() if share > 1e-12})
        return pd.DataFrame(found, years).fillna(0.0)

    def require_land(self) -> None:
        """Once all land has been asked for."""
        for number, row in enumerate(self._rows):
            if number not in self._matched and row["share"] > 0 and row["zone"] not in self._outside:
                raise self.table.error(
                    number, "from", f"matches no land in {row['zone'] or 'the region'} in {row['first']}"
                )
