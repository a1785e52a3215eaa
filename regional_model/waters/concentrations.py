"""A stream's daily concentration from its flow and a few samples (Roubeix et al. 2018, §5.3 and §6.2)."""

from itertools import pairwise

import numpy as np

from regional_model.config.lake import Relation

FEWEST_SAMPLES = {"mean": 1, "segmented": 12, "quick_base": 12, "wrtds": 50}
WINDOWS = (7.0, 2.0, 0.5)  # WRTDS's half-widths: years, ln(flow), and years between two seasons
NEIGHBOURS = 100  # samples that its windows are widened to hold
RECESSION = 0.925  # of the base-flow filter


def fill_concentrations(relation: Relation, flow: np.ndarray, sampled: np.ndarray, years: np.ndarray) -> np.ndarray:
    """`sampled` is NaN but on the days of samples, which have flow and a concentration above 0."""
    known = ~np.isnan(sampled)
    if relation == "mean":
        return np.full(len(flow), np.average(sampled[known], weights=flow[known]))
    flow = np.where(flow > 0, flow, flow[flow > 0].min())  # a dry day has no load, whatever its concentration
    if relation == "quick_base":
        base = base_flow(flow)
        terms = np.column_stack([np.ones(len(flow)), flow - base, np.log(base)])
        return terms @ np.linalg.lstsq(terms[known], sampled[known])[0]
    if relation == "wrtds":
        return _weighted_regressions(np.log(flow), np.log(sampled), years)
    above_median = np.log(flow / np.median(flow))
    terms = np.column_stack([np.ones(len(flow)), np.minimum(above_median, 0), np.maximum(above_median, 0)])
    fitted = np.exp(terms @ np.linalg.lstsq(terms[known], np.log(sampled[known]))[0])
    return fitted * np.mean(sampled[known] / fitted[known])  # a fit of logarithms gives the median, not the mean


def base_flow(flow: np.ndarray) -> np.ndarray:
    """Three passes of the filter of Lyne and Hollick (1979)."""
    series = flow.tolist()
    for _ in range(3):
        base = [series[0]]
        for before, now in pairwise(series):
            base.append(min(RECESSION * base[-1] + 0.5 * (1 - RECESSION) * (before + now), now))
        series = base[::-1]
    return np.array(series[::-1])


def _weighted_regressions(flow: np.ndarray, sampled: np.ndarray, years: np.ndarray) -> np.ndarray:
    """On time, discharge and season (Hirsch et al. 2010): each day has its own fit, to the samples most like it."""
    known, angle = ~np.isnan(sampled), 2 * np.pi * years
    # A trend is not carried beyond the samples: such a day takes the same date of the nearest sampled year.
    years = (
        years
        + np.maximum(np.floor(years[known].min() - years + 0.9), 0)
        - np.maximum(np.floor(years - years[known].max() + 0.9), 0)
    )
    terms = np.column_stack(
        [np.ones(len(flow)), years - years.mean(), flow - flow.mean(), np.sin(angle), np.cos(angle)]
    )
    theirs, measured = terms[known], sampled[known]
    products = (theirs[:, :, None] * theirs[:, None, :]).reshape(len(theirs), -1)
    neighbours = min(NEIGHBOURS, known.sum())
    filled = np.empty(len(flow))
    for days in np.array_split(np.arange(len(flow)), 1 + len(flow) * len(measured) // 2**20):
        apart = np.abs(years[days, None] - years[known])
        distances = apart / WINDOWS[0], np.abs(flow[days, None] - flow[known]) / WINDOWS[1]
        widening = np.maximum(1.1 * np.sort(np.maximum(*distances))[:, [neighbours - 1]], 1.0)
        season = np.abs(apart - apart.round()) / WINDOWS[2]
        weights = np.prod([np.maximum(1 - d**3, 0) ** 3 for d in (*(d / widening for d in distances), season)], axis=0)
        normal = np.linalg.pinv((weights @ products).reshape(-1, 5, 5), hermitian=True)
        slopes = np.einsum("dij,dj->di", normal, weights @ (theirs * measured[:, None]))
        variance = (weights * (measured - slopes @ theirs.T) ** 2).sum(axis=1) / weights.sum(axis=1)
        filled[days] = np.exp((slopes * terms[days]).sum(axis=1) + variance / 2)
    return filled
