"""The built-in substances, with a file's own on top."""

import math
from collections.abc import Iterable, Mapping
from functools import cache
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
import xarray as xr

from regional_model.config.pesticides import NEEDED, Substance
from regional_model.errors import InputError, suggest
from regional_model.farming.tables import DEFAULTS
from regional_model.inputs.tables import read_table

UNITS = {
    "molar_mass": "g mol-1",
    "koc": "l kg-1",
    "freundlich": "1",
    **dict.fromkeys(("soil_half_life", "subsoil_half_life", "water_half_life", "foliar_half_life"), "d"),
    "penetration": "d-1",
    "instant_loss": "1",
    "wash_off": "mm-1",
    "vapour_pressure": "Pa",
    "vaporisation_enthalpy": "J mol-1",
    "air_diffusivity": "m2 s-1",
    "solubility": "mg l-1",
    "uptake": "1",
}


def substances() -> xr.Dataset:
    """The built-in substances, with the source of each and its GUS index, by `substance`."""
    table = tabulate({name: Substance(**keys) for name, (keys, _) in _built_in().items()})
    return table.assign(source=("substance", [source for _, source in _built_in().values()]))


def substance_names(described: Iterable[str]) -> list[str]:
    """The built-in ones, and then a file's own."""
    return [*_built_in(), *described]


def gus(koc: float, soil_half_life: float) -> float:
    """Gustafson's (1989) index, from l/kg and d: above 2.8 a substance leaches, below 1.8 it does not."""
    return (4.0 - math.log10(koc)) * math.log10(soil_half_life) if koc > 0 else math.nan


def tabulate(chosen: Mapping[str, Substance]) -> xr.Dataset:
    columns = {name: ([getattr(one, name) for one in chosen.values()], unit) for name, unit in UNITS.items()}
    columns["gus"] = [gus(one.koc, one.soil_half_life) for one in chosen.values()], "1"
    variables = {name: ("substance", values, {"units": unit}) for name, (values, unit) in columns.items()}
    return xr.Dataset(variables, {"substance": list(chosen)})


def resolve_substances(
    given: Mapping[str, Substance], named: Mapping[str, str], source: object
) -> dict[str, Substance]:
    """Those that are `named`, each by the key that names it, and their metabolites, with nothing left to the table.

    Parents come before their metabolites. `given` are the tables [substances.NAME] of the file `source`.
    """
    known = {name: keys for name, (keys, _) in _built_in().items()}
    for name, own in given.items():
        if own.like is not None and own.like not in known:
            raise InputError(f"{source}: substances.{name}.like = {own.like!r} is unknown; {suggest(own.like, known)}")
        # What a substance decays to is its own affair.
        keys = {**known[own.like], "metabolites": {}} if own.like else known.get(name, {})
        keys = keys | own.model_dump(exclude_unset=True, exclude={"like"})
        if missing := [key for key in NEEDED if key not in keys]:
            raise InputError(
                f"{source}: substances.{name} is new and lacks {', '.join(missing)}; give them, "
                f"or name a similar one as `like` ({suggest(name, known)})"
            )
        known[name] = keys
    found: dict[str, Substance] = {}
    waiting = list(named.items())
    for place, name in waiting:
        if name not in known:
            raise InputError(
                f"{source}: {place} = {name!r} is an unknown substance; describe it as [substances.{name}], "
                f"or {suggest(name, known)}"
            )
        if name not in found:
            found[name] = Substance(**Substance(**known[name]).model_dump(exclude={"like"}))
            waiting += [(f"substances.{name}.metabolites", product) for product in found[name].metabolites]
    parents = {name: [p for p in sorted(found) if name in found[p].metabolites] for name in sorted(found)}
    try:
        return {name: found[name] for name in TopologicalSorter(parents).static_order()}
    except CycleError as error:
        raise InputError(f"{source}: the metabolites form a loop: {' -> '.join(error.args[1])}") from None


def mass_yields(substances: Mapping[str, Substance]) -> np.ndarray:
    """g formed of each g that decays, by parent and metabolite."""
    yields = [
        parent.metabolites.get(name, 0.0) * product.molar_mass / parent.molar_mass
        for parent in substances.values()
        for name, product in substances.items()
    ]
    return np.array(yields).reshape(len(substances), len(substances))


@cache
def _built_in() -> dict[str, tuple[dict[str, Any], str]]:
    """Each one's keys and source."""
    table = read_table(DEFAULTS / "substances.csv", ["name", "source"], [*UNITS, "metabolite", "formation"])
    columns = {name: table.numbers(name, missing=True).tolist() for name in UNITS}
    products = zip(table.text("metabolite", missing=True), table.numbers("formation", missing=True), strict=True)
    rows = (
        {name: cells[row] for name, cells in columns.items() if not math.isnan(cells[row])}
        | ({"metabolites": {product: float(share)}} if product else {})
        for row, (product, share) in enumerate(products)
    )
    return dict(zip(table.text("name"), zip(rows, table.text("source"), strict=True), strict=True))
