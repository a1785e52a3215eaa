"""How each substance behaves in each field."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from regional_model.config.pesticides import STABLE, Substance
from regional_model.errors import suggest
from regional_model.events.drain.fields import BY_SUBSTANCE, Plot
from regional_model.farming.substances import substance_names
from regional_model.inputs.sources import Sources
from regional_model.inputs.tables import name_key
from regional_model.kernels.drain.silasol import retardation
from regional_model.kernels.drain.variables import SOLUTE

FOR_SORPTION = ("organic_carbon", "bulk_density", "porosity")
# What the model leaves out of a substance's description.
LEFT_OUT: dict[str, Callable[[Substance], bool]] = {
    "Sorption is linear, as at 1 mg/l, whatever the Freundlich exponent": lambda one: one.freundlich != 1,
    "The soil half-life holds at any temperature, moisture and depth": lambda one: one.soil_half_life < STABLE,
    "Nothing volatilises": lambda one: one.vapour_pressure > 0,
    "Roots take up nothing": lambda one: one.uptake > 0,
    "The subsoil half-life is not used: the model ends at the drains": lambda one: one.subsoil_half_life < STABLE,
    "The half-life in water is not used: the model ends at the field's edge": lambda one: one.water_half_life < STABLE,
}


def solute_records(
    plots: list[Plot], substances: Mapping[str, Substance], described: Mapping[str, Substance], sources: Sources
) -> np.ndarray:
    """SOLUTE records by field and substance. `described` are the file's own tables [substances.NAME]."""
    known = substance_names(described)
    # A table's headings lose their capitals, so names are also matched without them.
    spellings = {name_key(name): name for name in known} | {name: name for name in known}
    given = [{key: _by_substance(plot, key, spellings) for key in BY_SUBSTANCE} for plot in plots]
    solutes = np.zeros((len(plots), len(substances)), SOLUTE)
    for column, (name, one) in zip(solutes.T, substances.items(), strict=True):
        column["retardation"] = [
            own["retardation"].get(name) or _retardation(plot, name, one)
            for plot, own in zip(plots, given, strict=True)
        ]
        column["decay"] = [math.log(2) / 24 / own["half_life"].get(name, one.soil_half_life) for own in given]
        column["foliar_loss"] = (one.decay("foliar") + one.penetration) / 24
        column["wash_off"], column["instant_loss"] = one.wash_off, one.instant_loss
        for key, replaced in BY_SUBSTANCE.items():
            if replaced in described.get(name, Substance()).model_fields_set and any(name in own[key] for own in given):
                sources.assume(f"The {replaced} of {name} is not used where a field gives {key}.{name}.")
    return solutes


def _by_substance(plot: Plot, key: str, spellings: Mapping[str, str]) -> dict[str, float]:
    for name in sorted(getattr(plot.keys, key).keys() - spellings.keys()):
        raise plot.error(f"{key}.{name}", f"names an unknown substance; {suggest(name, set(spellings.values()))}")
    return {spellings[name]: value for name, value in getattr(plot.keys, key).items()}


def _retardation(plot: Plot, name: str, substance: Substance) -> float:
    if substance.koc == 0:
        return 1.0
    carbon, density, porosity = soil = [getattr(plot.keys, key) for key in FOR_SORPTION]
    if None in soil:
        key = FOR_SORPTION[soil.index(None)]
        raise plot.error(key, f"is missing; the sorption of {name} needs it, unless retardation.{name} is given")
    return retardation(density, substance.koc * carbon / 100, porosity)


def note_left_out(substances: Mapping[str, Substance], sources: Sources) -> None:
    for sentence, applies in LEFT_OUT.items():
        if names := [name for name, one in substances.items() if applies(one)]:
            sources.assume(f"{sentence} ({', '.join(names)}).")
