"""Slow quantile functions, read from a table over normal scores."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, ndtri

from cropins_gui.stats.arrays import Floats

# Probabilities stay this far from 0 and 1.
EDGE = 1e-10
_REACH, _STEP = 6.5, 0.1
SCORES: Floats = np.linspace(-_REACH, _REACH, round(2 * _REACH / _STEP) + 1)
NODES: Floats = ndtr(SCORES)


def clipped_probability(probability: Floats) -> Floats:
    """Keep probabilities off 0 and 1, where quantiles are infinite."""
    return np.asarray(np.clip(probability, EDGE, 1 - EDGE))


def look_up(table: Floats, scores: Floats) -> Floats:
    """Interpolate cubically in one table of quantiles at `NODES`, or in one table a row."""
    before, left, right, after = table[..., :-3], table[..., 1:-2], table[..., 2:-1], table[..., 3:]
    square = (before + right) / 2 - left
    cube = (after - before) / 6 + (left - right) / 2
    linear = right - left - square - cube
    place = (scores + _REACH) / _STEP - 1
    cell = np.clip(place.astype(np.intp), 0, left.shape[-1] - 1)
    part = place - cell
    if table.ndim > 1:
        cell = cell + np.arange(len(table))[:, None] * left.shape[-1]
    slope = (cube.take(cell) * part + square.take(cell)) * part + linear.take(cell)
    return np.asarray(slope * part + left.take(cell))


def is_worth_tabulating(values: Floats) -> bool:
    """Tell whether a row is long enough to repay making a table."""
    return values.ndim > 0 and values.shape[-1] >= 2 * len(NODES)


def tabulated(quantile: Callable[[Floats], Floats], probability: Floats) -> Floats:
    """Compute `quantile(probability)`, through a table where that is quicker."""
    if not is_worth_tabulating(probability):
        return quantile(probability)
    # The far tails are the slowest to compute, and are seldom looked up.
    scores = ndtri(clipped_probability(probability))
    first, last = np.searchsorted(NODES, [probability.min(), probability.max()])
    needed = np.clip(np.arange(len(NODES)), first - 3, last + 3)
    nodes, places = np.unique(needed, return_inverse=True)
    return look_up(quantile(NODES[nodes])[..., places], scores)
