"""What the models that run without a region share: fields, lakes, drains, canopies and ditches."""

from pathlib import Path
from typing import Any, Protocol

import numpy as np

from regional_model.config.options import check_plot
from regional_model.errors import InputError
from regional_model.inputs.sources import Sources
from regional_model.kernels.compile import source_digest
from regional_model.store.common import check_target, root_attributes
from regional_model.store.location import Location


class Titled(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def synthetic(self) -> bool: ...


def check_targets(kind: str, output: str | Path | None, plot: str | Path | None, overwrite: bool) -> None:
    """Before any work, so that none is lost for want of a place to write it."""
    if output is not None:
        check_target(Location.of(output), kind, overwrite)
    if plot is not None:
        check_plot(Path(plot), overwrite)


def describe_run(
    kind: str, settings: Titled, configuration: dict[str, Any], sources: Sources, *, complete: bool = True
) -> dict[str, Any]:
    """The root attributes that say what was simulated, from what, and by which code."""
    return root_attributes(kind) | {
        "complete": complete,
        "title": settings.name,
        "synthetic": settings.synthetic,
        "configuration": configuration,
        "assumptions": sources.assumptions,
        "input_digests": sources.digests,
        "kernel_digest": source_digest(),
    }


def without_options(error: InputError) -> str:
    """The message of a region's timeline, less the options that these commands lack."""
    return str(error).replace(" (or --start)", "").replace(" (or --end)", "")


def time_coordinate(times: np.ndarray) -> tuple[str, np.ndarray, dict[str, str]]:
    return "time", times, {"standard_name": "time", "axis": "T"}


def opening_term(budget: str, unit: str, description: str | None = None) -> dict[str, str]:
    """The attributes of a budget's storage before the first step."""
    description = description or f"all {budget} stored at the start"
    return {"units": unit, "long_name": description, "budget": budget, "role": "initial"}
