"""Reading run stores as a user without this package would."""

import hashlib

import numpy as np
import xarray as xr


def read(path):
    return xr.open_datatree(str(path), engine="zarr")


def assert_same_results(path, other):
    first, second = read(path), read(other)
    groups = [node.path for node in first.subtree if node.has_data and not node.path.startswith("/grid")]
    assert {"/cells", "/state", "/zones/region", "/indicators/cells"} <= set(groups)
    for group in groups:
        xr.testing.assert_equal(first[group].to_dataset(), second[group].to_dataset())


def budget_terms(results, budget):
    """The sums of its inputs, outputs and storages, and its initial storage."""
    terms = results.filter_by_attrs(budget=budget)
    return [sum(terms.filter_by_attrs(role=role).values()) for role in ("input", "output", "storage", "initial")]


def worst_residual(results, budget):
    """Relative to the throughput, over every step and place, by the attributes alone."""
    terms = results.filter_by_attrs(budget=budget)
    assert {str(term.dtype) for term in terms.values()} == {"float64"}
    assert len({term.units for term in terms.values()}) == 1
    gained, lost, stored, opening = (term.to_numpy() for term in budget_terms(terms, budget))
    residual = gained - lost - np.diff(stored, axis=0, prepend=opening[None])
    missing = np.isnan(residual)
    assert (missing == missing[0]).all() and not missing.all(), "only a place that was not simulated has no values"
    return np.nanmax(np.abs(residual) / np.maximum(gained + lost, 1))


def fingerprint(path):
    return {file: hashlib.sha256(file.read_bytes()).digest() for file in path.rglob("*") if file.is_file()}
