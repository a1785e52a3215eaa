"""A practice as it is carried out in one zone and year, with the doses of the grid's census."""

import xarray as xr

from regional_model.farming.handbook import Handbook
from regional_model.farming.operations import EXCRETA, FORMS, content
from regional_model.farming.practices import Step
from regional_model.farming.tables import Row

SUMMED = (*FORMS["n"], *FORMS["p"], "organic_matter")
SHARES = {"humus_share": "organic_n", "ammonia_loss": "ammonium_n"}  # and what each is a share of


class Doses:
    def __init__(self, census: xr.Dataset, handbook: Handbook) -> None:
        self.land_uses, self._handbook = census.attrs["land_uses"], handbook
        self._years, self._crops = census["year"].to_numpy(), census["crop"].to_numpy().tolist()
        self._manures = census["manure"].to_numpy().tolist() if "manure" in census.coords else []
        self._values = {name: values.transpose("zone", "year", ...).to_numpy() for name, values in census.items()}

    def nearest(self, year: int) -> int:
        """The census's first and last year go on for ever."""
        return min(max(year, int(self._years[0])), int(self._years[-1]))

    def steps(self, crop: str, year: int, zone: int) -> list[Step]:
        place, column = (zone, self.nearest(year) - int(self._years[0])), self._crops.index(crop)
        steps: list[Step] = []
        mixtures: dict[tuple[str, str], Row | None] = {}  # the lots of a dose share one
        for step in self._handbook.dosed[crop]:
            if step["operation"] == "sow":
                steps.append(step | {"vigour": step.get("vigour", 1.0) * self._values["vigour"].item(*place, column)})
            elif (dose := step.get("dose")) is None:
                steps.append(step)
            else:
                if (key := (dose, str(step.get("with", dose)))) not in mixtures:
                    mixtures[key] = self._mixture(*key, place, column)
                if mixtures[key]:
                    steps.append(step | {"mixture": mixtures[key]})
        return steps

    def _mixture(self, dose: str, fertiliser: str, place: tuple[int, int], column: int) -> Row | None:
        """A fertiliser of which one part is a crop's whole dose; None if it gets none."""
        if dose.startswith("mineral"):
            amounts = {"n": 0.0, "p": 0.0, dose[-1]: self._values[dose].item(*place, column)}
            return self._mix({fertiliser: 1.0}, amounts) if any(amounts.values()) else None
        amounts = {element: self._values[f"{dose}_{element}"].item(*place, column) for element in "np"}
        if not amounts["n"]:
            return None
        kinds = dict(zip(self._manures, self._values["manure_share"][place].tolist(), strict=True))
        return self._mix(kinds if dose == "manure" else {EXCRETA: 1.0}, amounts)

    def _mix(self, kinds: dict[str, float], amounts: dict[str, float]) -> Row:
        """A fertiliser of which one part holds `amounts`, in the forms of `kinds`, given as shares of the N."""
        total = dict.fromkeys((*SUMMED, *SHARES), 0.0)
        for name, share in kinds.items():
            row = self._handbook.fertilisers[name]
            mass = share * amounts["n"] / (content(row, "n") or 1.0)
            for column in SUMMED:
                total[column] += mass * row[column]
            for column, of in SHARES.items():
                total[column] += mass * row[column] * row[of]
        organic = total["organic_p"] / (total["organic_p"] + total["mineral_p"] or 1.0)
        shares = {column: total[column] / (total[of] or 1.0) for column, of in SHARES.items()}
        return total | shares | {"organic_p": organic * amounts["p"], "mineral_p": (1 - organic) * amounts["p"]}
