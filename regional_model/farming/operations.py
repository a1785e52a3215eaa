"""A step of a practice, and the crop table, as the kernels read them."""

from collections.abc import Mapping, Sequence

import numpy as np

from regional_model.farming.handbook import Handbook
from regional_model.farming.practices import Step
from regional_model.kernels.records import OPERATION, Action
from regional_model.kernels.variables.traits import LIFE_FORMS, MEASURED_TRAITS

IRRIGATION_RUNOFF = {"sprinkler": 0.0, "furrow": 0.2}  # share that leaves the field as tailwater
HARVEST_EFFICIENCY, MOWING_EFFICIENCY = 0.97, 0.9
EXCRETA = "excreta"  # the fertiliser that grazing animals leave
FORMS = {"n": ("nitrate_n", "ammonium_n", "organic_n"), "p": ("mineral_p", "organic_p")}
ACTIONS = {action.name.lower(): action.value for action in Action}
BLANK = dict.fromkeys(OPERATION.names or (), 0)


def plant_number(handbook: Handbook, crop: str | None) -> int:
    """A crop's row in `plant_table`. Row 0 is bare soil, the first of the built-in crops."""
    return 0 if crop is None else list(handbook.crops).index(crop)


def plant_table(handbook: Handbook) -> np.ndarray:
    """Shaped (plant, trait)."""
    return np.array(
        [[*(crop[t.name] for t in MEASURED_TRAITS), *LIFE_FORMS[crop["life_form"]]] for crop in handbook.crops.values()]
    )


def content(fertiliser: Mapping[str, float], element: str) -> float:
    """kg of "n" or "p" in a kg."""
    return sum(fertiliser[form] for form in FORMS[element])


def make_operations(handbook: Handbook, steps: Sequence[Step]) -> np.ndarray:
    """OPERATION records, without their days."""
    rows = (
        BLANK | {"action": ACTIONS[step["operation"]], "stage": step.get("stage", 0.0), **_settings(handbook, step)}
        for step in steps
    )
    return np.array([tuple(row.values()) for row in rows], OPERATION)


def _settings(handbook: Handbook, step: Step) -> dict[str, float]:
    match step["operation"]:
        case "sow":
            plant = plant_number(handbook, step["with"])
            return {"plant": plant, "heat_units": step.get("heat_units", 0.0), "share": step.get("vigour", 1.0)}
        case "till":
            implement = dict(handbook.implements[step["with"]])
            share = implement.pop("mixing")
            return implement | {"share": share, "depth": step.get("depth", implement["depth"])}
        case "fertilise":
            fertiliser = step.get("mixture") or handbook.fertilisers[step["with"]]
            displaced = {name: step.get(name, 0.0) for name in ("displaced_n", "displaced_p")}
            return _dose(fertiliser, step["amount"], step.get("depth", 0.0)) | displaced
        case "irrigate":
            return {"amount": step["amount"], "share": IRRIGATION_RUNOFF[step["with"]]}
        case "harvest":
            efficiency = step.get("efficiency", HARVEST_EFFICIENCY)
            return {"efficiency": efficiency, "share": step.get("straw_removed", 0.0)}
        case "mow":
            return {"amount": step["amount"] / 1000, "efficiency": step.get("efficiency", MOWING_EFFICIENCY)}
        case "graze":
            return {"amount": step["amount"] / 1000, "share": step.get("excreta", 1.0)}
        case "lime":
            return {"amount": step["amount"] / 1000}
    return {}


def _dose(fertiliser: dict[str, float], amount: float, depth: float) -> dict[str, float]:
    lost, humus = 0.0 if depth > 0 else fertiliser["ammonia_loss"], fertiliser["humus_share"]
    return {
        "depth": depth,
        "organic": float(fertiliser["organic_matter"] > 0),
        "nitrate": amount * fertiliser["nitrate_n"],
        "ammonium": amount * fertiliser["ammonium_n"] * (1 - lost),
        "ammonia_lost": amount * fertiliser["ammonium_n"] * lost,
        "fresh_n": amount * fertiliser["organic_n"] * (1 - humus),
        "humus_n": amount * fertiliser["organic_n"] * humus,
        "mineral_p": amount * fertiliser["mineral_p"],
        "organic_p": amount * fertiliser["organic_p"],
        "fresh_matter": amount * fertiliser["organic_matter"] * (1 - humus),
    }
