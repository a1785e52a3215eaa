"""A tributary's concentrations on the days between its samples."""

import numpy as np
import pytest
from pytest import approx

from regional_model.waters.concentrations import base_flow, fill_concentrations


@pytest.fixture
def stream():
    """Twelve synthetic years of flow, and the days of its samples."""
    random, years = np.random.default_rng(0), np.arange(4383) / 365.25
    floods = np.convolve(random.exponential(1, 4383) * (random.random(4383) < 0.1), 0.7 ** np.arange(20))[:4383]
    return (1.5 + np.cos(2 * np.pi * years)) * (1 + 3 * floods), years, np.where(np.arange(4383) % 14 == 0, 1.0, np.nan)


def test_each_relation_recovers_its_own_law(stream):
    flow, years, sampled = stream
    relative, base = flow / np.median(flow), base_flow(flow)
    laws = {
        "segmented": 0.1 * relative ** np.where(relative < 1, -0.4, 0.6),
        "quick_base": 0.1 + 0.02 * (flow - base) - 0.01 * np.log(base),
        "wrtds": 0.1 * flow**0.3 * np.exp(0.2 * np.sin(2 * np.pi * years) - 0.05 * years),
    }
    for relation, law in laws.items():
        assert fill_concentrations(relation, flow, law * sampled, years) == approx(law, rel=1e-6)
    assert fill_concentrations("mean", np.array([1.0, 3, 9]), np.array([4, 8, np.nan]), years[:3]) == approx(7)


def test_base_flow_passes_steady_flow_and_little_of_a_flood():
    base = base_flow(np.array([2.0] * 30 + [50.0] + [2.0] * 30))
    assert base == approx(2, abs=0.1)


@pytest.mark.parametrize("relation", ["segmented", "wrtds"])
def test_scatter_does_not_bias_the_load(stream, relation):
    """Without a correction, a scatter of 0.6 in the logarithm would lose 16 %."""
    flow, years, sampled = stream
    true = 0.1 * flow**0.3 * np.random.default_rng(1).lognormal(0, 0.6, len(flow))
    assert fill_concentrations(relation, flow, true * sampled, years) @ flow == approx(true @ flow, rel=0.08)


def test_wrtds_follows_a_relation_that_changes(stream):
    flow, years, sampled = stream
    true = 0.1 * (flow / 3) ** (0.1 * (years - 6))
    errors = {
        r: np.log(fill_concentrations(r, flow, true * sampled, years) / true).std() for r in ("wrtds", "segmented")
    }
    assert errors["wrtds"] < 0.5 * errors["segmented"]


def test_samples_keep_their_values_and_fill_the_days_between(run_lake):
    daily = {
        "inflow": lambda day: 1.0 + day % 7,
        "inflow_p": lambda day: np.where(day % 30, np.nan, 0.02 * (1 + day % 7)),
    }
    run = run_lake(daily=daily, processes={"relation": "segmented"})
    assert (1000 * run.p_inflow / run.inflow).values == approx(0.02 * run.inflow.values / 86400)


def test_one_sampled_year_carries_no_trend_into_the_others(run_lake):
    random = np.random.default_rng(0)
    daily = {"inflow": lambda day: random.lognormal(0, 0.7, len(day))}
    daily["inflow_p"] = lambda day: np.where(
        (day % 7 == 0) & (day < 365), random.lognormal(-2.5, 0.4, len(day)), np.nan
    )
    run = run_lake(daily=daily, years=8, processes={"relation": "wrtds"}).resample(time="YS").sum()
    assert (1000 * run.p_inflow / run.inflow).values == approx(np.exp(-2.5 + 0.08), rel=0.25)
