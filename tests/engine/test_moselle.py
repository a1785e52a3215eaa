"""The real Moselle, as `make validate` runs it."""

import pytest
from pytest import approx

from benchmarks.validation.moselle import run_moselle, score
from regional_model.kernels.variables.declaration import BUDGETS
from tests.engine.stores import worst_residual

pytestmark = pytest.mark.long


def test_the_water_yield_is_within_a_tenth_of_the_measured(shared_data, tmp_path):
    run = run_moselle(shared_data, tmp_path / "out/moselle.zarr")
    basin = run["zones/region"].to_dataset().isel(zone=0)
    assert basin.area == approx(11_636e6, rel=1e-3)
    assert basin.precipitation.sum() / 4 == approx(910, abs=1)
    water_yield, kge = score(shared_data, run).checks
    assert water_yield.value == approx(330, rel=0.1)
    assert kge.value >= 0.75
    assert max(worst_residual(run["cells"].to_dataset(), budget) for budget in BUDGETS) < 1e-9
