"""Importing this makes a process ready for tasks, so that the workers that are forked from it need not."""

import gc
from contextlib import suppress

import dask.array  # noqa: F401  # xarray would import these two at its first use
import pint  # noqa: F401

import regional_model.engine.stages  # noqa: F401
from regional_model.clusters.jobs import versions
from regional_model.engine.tiles import compile_kernels
from regional_model.kernels.compile import is_cached
from regional_model.kernels.day import advance

versions()
with suppress(Exception):  # the first job meets it again, and reports it
    if is_cached(advance):
        compile_kernels()
gc.freeze()  # or each worker's collections would copy the memory that they share
