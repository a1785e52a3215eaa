"""How kernels are compiled and cached: the one place that decides."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.extending import overload, register_jitable

from regional_model.kernels.lowering import EntryPipeline, LanePipeline

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing, so they need no reference counting (_nrt).
OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}, "_nrt": False}
INNER_OPTIONS: dict[str, Any] = {**OPTIONS, "pipeline_class": LanePipeline}

PROCESSES: list[Callable[..., Any]] = []


def equation(function: F) -> F:
    """Inlined where it is called: a formula, or a step of a process. It can be called from Python too."""
    return register_jitable(forceinline=True, **INNER_OPTIONS)(function)


def process(function: F) -> F:
    """A loop over a tile's lanes. A test holds every process to vector instructions."""
    PROCESSES.append(function)
    return routine(function)


def routine(function: F) -> F:
    """Scalar code: what is rare, or cannot be a lane loop."""
    return register_jitable(forceinline=False, **INNER_OPTIONS)(function)


def compiled_as(instructions: Any) -> Callable[[F], F]:
    """For a function whose compiled form is one of numba's intrinsics, and whose body says what that does."""

    def register(function: F) -> F:
        options: Any = {"forceinline": True, **INNER_OPTIONS}
        overload(function, jit_options=options, strict=False)(lambda *types: lambda *values: instructions(*values))
        return function

    return register


def source_digest() -> str:
    """A digest of all kernel sources, since numba's cache does not notice an edit to a callee."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def cache_folder() -> Path:
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    # numba's own key ignores bounds checking.
    checked = "-checked" if os.environ.get("NUMBA_BOUNDSCHECK") == "1" else ""
    return Path(os.environ.get("NUMBA_CACHE_DIR") or home) / "regional-model" / (source_digest() + checked)


def entry(function: Callable[..., None]) -> Any:
    """What Python calls: compiled once per machine and version of the sources."""
    config: Any = numba.config
    config.reload_config()  # or numba would do it below, and forget the folder
    usual, config.CACHE_DIR = config.CACHE_DIR, str(cache_folder())
    try:
        return numba.njit(cache=True, pipeline_class=EntryPipeline, **OPTIONS)(function)
    finally:
        config.CACHE_DIR = usual


def is_cached(compiled: Any) -> bool:
    """Whether an entry is in the cache for this processor. Unlike machines may share a home."""
    processor = compiled.targetctx.codegen().magic_tuple()
    return any(own == processor for _, own, _ in compiled._cache._cache_file._load_index())
