"""The NumPy records that the kernels work on, laid out from the declarations."""

from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum
from typing import Any

import numpy as np

from regional_model.kernels.variables.declaration import LANES, Variable
from regional_model.kernels.variables.parameters import PARAMETERS
from regional_model.kernels.variables.pesticides import (
    EXPOSURE,
    PESTICIDE_RESULTS,
    PESTICIDE_STATE,
    PESTICIDE_WORKING,
    PROPERTIES,
    SUBSOIL_PESTICIDE,
)
from regional_model.kernels.variables.results import RESULTS
from regional_model.kernels.variables.site import SITE, SUBSOIL
from regional_model.kernels.variables.state import MIXED_POOLS, STATE, SUBSOIL_STATE
from regional_model.kernels.variables.traits import TRAITS
from regional_model.kernels.variables.working import CONSTANTS, DAILY, DERIVED, RUN_ON, SUBSOIL_WORKING, WEATHER

Tile = Any  # one TILE record, whose fields are shaped (lane,) or (layer, lane)
Column = Any  # a tile's subsoil: SUBSOIL_LAYER or RESIDUE records from the top down
Pesticide = Any  # one PESTICIDE record: a substance in a tile
Record = Any  # one record of the other types

ALIGNMENT = 64  # bytes of a cache line and of the widest vector


class Status(IntEnum):
    NEW = 0  # holds only the site and the parameters
    RESTORED = 1  # also holds the state of a checkpoint
    READY = 2


class PetMethod(IntEnum):
    GIVEN = 0
    PENMAN = 1
    PENMAN_MONTEITH = 2
    PRIESTLEY_TAYLOR = 3
    HARGREAVES = 4


class ErosionEquation(IntEnum):
    MUSLE = 0
    USLE = 1
    ONSTAD_FOSTER = 2


class Action(IntEnum):
    SOW = 0
    TILL = 1
    FERTILISE = 2
    LIME = 3
    IRRIGATE = 4
    HARVEST = 5
    MOW = 6
    GRAZE = 7
    KILL = 8


def _fields(variables: Iterable[Variable]) -> list[tuple[str, str, tuple[int, ...]]]:
    return [(v.name, "f8", (v.size, LANES) if v.dimension else (LANES,)) for v in variables]


def _record(variables: Iterable[Variable], header: Iterable[str], views: Mapping[str, Sequence[Variable]]) -> np.dtype:
    """Named fields, and stacked `views` of those that some loop treats all alike. `today` has the results."""
    totals = ("totals", "f8", (len(views["today"]), LANES))
    named = np.dtype([*_fields(variables), totals, *((name, "i8") for name in header)])
    assert named.fields is not None
    fields = {name: field[:2] for name, field in named.fields.items()}
    for name, group in views.items():
        like, offset = fields[group[0].name]
        fields[name] = (np.dtype(("f8", (len(group), *like.shape))), offset)
    formats, offsets = zip(*fields.values(), strict=True)
    size = -(-named.itemsize // ALIGNMENT) * ALIGNMENT
    return np.dtype({"names": list(fields), "formats": formats, "offsets": offsets, "itemsize": size}, align=True)


# rooted_layers: those that roots reach in any lane. altered_layers: how many, from the top, renew_sorbent must look
# at again; whatever changes pores or carbon raises it.
TILE = _record(
    SITE + PARAMETERS + TRAITS + STATE + CONSTANTS + DERIVED + WEATHER + DAILY + EXPOSURE + RESULTS,
    ("status", "pet_method", "erosion_equation", "rooted_layers", "altered_layers"),
    {"traits": TRAITS, "weather": WEATHER, "run_on": RUN_ON, "today": RESULTS, "mixed_pools": MIXED_POOLS},
)
SUBSOIL_LAYER = np.dtype(_fields(SUBSOIL + SUBSOIL_STATE + SUBSOIL_WORKING), align=True)

# next_spray: the first day on which one can be due.
PESTICIDE = _record(
    PROPERTIES + PESTICIDE_STATE + PESTICIDE_WORKING + PESTICIDE_RESULTS,
    ("is_present", "next_spray"),
    {"today": PESTICIDE_RESULTS},
)
RESIDUE = np.dtype(_fields(SUBSOIL_PESTICIDE), align=True)
SPRAY = np.dtype(
    [
        ("day", "i8"),
        ("operations_before", "i8"),  # of the unit's calendar, that must be done first
        ("dose", "f8"),  # g/ha
        ("drift", "f8"),
        ("interception", "f8"),  # negative to go by the leaf area
        ("extinction", "f8"),
        ("waits", "i8"),  # 0 for one that was recorded
    ],
    align=True,
)

# number: days since 1970. month: from 0. weather_row: where the day's weather stands.
DAY = np.dtype([(name, "i8") for name in ("number", "day_of_year", "month", "weather_row")], align=True)

OPERATION = np.dtype(
    [
        ("day", "i8"),  # when it is due, or the latest day of one that waits for a stage
        ("action", "i8"),
        ("plant", "i8"),  # sow: its number in the crop table
        ("stage", "f8"),  # heat unit index that triggers it; 0 to go by the day
        ("heat_units", "f8"),  # sow: K d to maturity; 0 to take those of a normal season
        ("season_days", "f8"),  # sow: until the planned harvest
        ("amount", "f8"),  # lime: t/ha. irrigate: mm. graze: t/ha/d. mow: t/ha left standing
        ("share", "f8"),  # sow: vigour. till: mixed. irrigate: runs off. harvest: straw removed. graze: excreta
        ("efficiency", "f8"),  # harvest, mow: share of what is cut that leaves the field
        ("depth", "f8"),  # till, fertilise: mm
        ("ridge_height", "f8"),  # till: mm
        ("contoured", "f8"),
        ("dike_height", "f8"),  # mm
        ("dike_spacing", "f8"),  # mm
        ("organic", "f8"),  # fertilise: 1 for manure. The rest is in kg/ha.
        ("nitrate", "f8"),
        ("ammonium", "f8"),
        ("ammonia_lost", "f8"),
        ("fresh_n", "f8"),
        ("humus_n", "f8"),
        ("mineral_p", "f8"),
        ("organic_p", "f8"),
        ("fresh_matter", "f8"),
        ("displaced_n", "f8"),  # what a cap has taken from the dose
        ("displaced_p", "f8"),
    ],
    align=True,
)

# A zone that is summed daily, and the share of its area that each lane of one tile and source has.
ZONE_LINK = np.dtype(
    [("tile", "i8"), ("zone", "i8"), ("source", "i8"), ("is_light", "i8"), ("weight", "f8", (LANES,))], align=True
)
# A result, and its place in a zone's sums. A negative one ends a list of them.
ZONE_COLUMN = np.dtype([("result", "i8"), ("place", "i8")], align=True)

# A result to write: the part of one source, or that of all.
OUTPUT = np.dtype([("result", "i8"), ("source", "i8")], align=True)
ALL_SOURCES = -1


def aligned_zeros(shape: tuple[int, ...], dtype: np.dtype) -> np.ndarray:
    """Records that start on a cache line, so that no vector load straddles two."""
    size = int(np.prod(shape)) * dtype.itemsize
    buffer = np.zeros(size + ALIGNMENT, np.uint8)
    start = -buffer.ctypes.data % ALIGNMENT
    return buffer[start : start + size].view(dtype).reshape(shape)
