"""Practices whose doses are left open: each fertiliser step holds its share of a dose that the census gives."""

from collections import defaultdict
from collections.abc import Collection

from regional_model.farming.census.tables import ADDS_UP, CensusFiles
from regional_model.farming.handbook import Handbook
from regional_model.farming.operations import content
from regional_model.farming.practices import Step, read_dates
from regional_model.farming.succession import day_offset, step_on

SPLIT_DOSES = ("mineral_n", "mineral_p", "manure")
USUAL_P = 20.0  # kg/ha by which a crop shares in a zone's mineral P, if its practice has all P from manure
GRAZING_INTERVAL = 15  # d between two lots of excreta

Splits = dict[tuple[str, str], list[Step]]  # by crop and dose


def read_splits(files: CensusFiles, crops: Collection[str]) -> Splits:
    if (table := files.open("splits", ["crop", "dose", "month", "day", "share"], ["year"])) is None:
        return {}
    splits: Splits = defaultdict(list)
    kinds = list(zip(table.choices("crop", crops), table.choices("dose", SPLIT_DOSES), strict=True))
    for row, (date, share) in enumerate(zip(read_dates(table), table.numbers("share", 0, 100, unit="%"), strict=True)):
        splits[kinds[row]].append(date | {"amount": float(share)})
    for kind, steps in splits.items():
        if abs((total := sum(step["amount"] for step in steps)) - 100) > 100 * ADDS_UP:
            raise table.error(
                kinds.index(kind), "share", f"the shares of this dose add up to {total:g} %; expected 100"
            )
    return dict(splits)


def open_doses(handbook: Handbook, crop: str, splits: Splits, livestock: bool) -> tuple[list[Step], dict[str, float]]:
    """The practice's steps, and its own mineral doses in kg/ha. Without `livestock`, its manure and herd stay."""
    kept, parts = [], defaultdict(list)
    for step in handbook.practices[crop]:
        fertiliser = handbook.fertilisers[step["with"]] if step["operation"] == "fertilise" else None
        if fertiliser is None or (fertiliser["organic_matter"] > 0 and not livestock):
            kept.append(step | {"excreta": 0.0} if livestock and step["operation"] == "graze" else step)
        elif fertiliser["organic_matter"] > 0:
            parts["manure"].append(step | {"amount": step["amount"] * content(fertiliser, "n")})
        else:
            for element in "np":
                parts[f"mineral_{element}"].append(step | {"amount": step["amount"] * content(fertiliser, element)})
    own = {dose: sum(step["amount"] for step in parts[dose]) for dose in ("mineral_n", "mineral_p")}
    is_sown = any(step["operation"] == "sow" for step in kept)
    own["p_weight"] = own["mineral_p"] or USUAL_P * is_sown
    sowing = next((step for step in kept if step["operation"] == "sow"), {"year": 0, "month": 3, "day": 15})
    parts["grazing"] = _grazing_days(kept)
    added = []
    for dose in (*SPLIT_DOSES, "grazing") if livestock else ("mineral_n", "mineral_p"):
        steps = [step for step in splits.get((crop, dose), parts[dose]) if step["amount"] > 0]
        if not steps and dose in own:
            steps = [step_on(day_offset(sowing)) | {"amount": 1.0}]
        total = sum(step["amount"] for step in steps)
        added += [step | {"operation": "fertilise", "dose": dose, "amount": step["amount"] / total} for step in steps]
    return added + kept, own  # so that the tillage of the same day works them in


def _grazing_days(steps: list[Step]) -> list[Step]:
    changes = sorted((day_offset(step), step["amount"]) for step in steps if step["operation"] == "graze")
    ends = [day for day, _ in changes[1:]] + [365] * bool(changes)
    return [
        step_on(day) | {"amount": intake * min(GRAZING_INTERVAL, end - day)}
        for (start, intake), end in zip(changes, ends, strict=True)
        for day in range(start, end, GRAZING_INTERVAL)
    ]
