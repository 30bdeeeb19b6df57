"""Trends through yearly values. Every function takes many series at once, along the last axis."""

from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from cropins_gui.stats.arrays import Floats

Detrend = Literal["moving-line", "linear", "quadratic", "none"]

# Dividing by a trend under this share of the mean would blow a year up out of all proportion.
LOWEST_TREND = 0.05


@lru_cache(maxsize=256)
def smoother(years: tuple[int, ...], method: Detrend, window: int) -> Floats:
    """Make the matrix that takes values to their trend. A run is `window` recorded years."""
    count = len(years)
    if method == "none" or count < 2:
        return np.full((count, count), 1 / count)
    if method == "quadratic":
        powers = np.vander(np.array(years) - np.mean(years), 3)
        return np.asarray(powers @ np.linalg.pinv(powers))
    width = count if method == "linear" else min(window, count)
    weights, runs = np.zeros((count, count)), np.zeros(count)
    for start in range(count - width + 1):
        run = slice(start, start + width)
        time = np.array(years[run]) - np.mean(years[run])
        weights[run, run] += 1 / width + np.outer(time, time) / np.sum(time**2)
        runs[run] += 1
    return weights / runs[:, None]


def trend(years: tuple[int, ...], values: ArrayLike, method: Detrend, window: int) -> Floats:
    """Compute the trend through each series."""
    # Unlike a matrix product, this sum rounds a series alike whatever else is in the batch.
    weighted = np.asarray(values, dtype=float)[..., None, :] * smoother(years, method, window)
    return np.asarray(weighted.sum(axis=-1))


def is_usable(line: Floats) -> Floats:
    """Tell whether a trend stays clear of zero, so that values can be divided by it."""
    return np.asarray(line.min(axis=-1) > LOWEST_TREND * np.abs(line.mean(axis=-1)))


def at_latest_level(values: ArrayLike, line: Floats) -> Floats:
    """Compute value ÷ its trend × the latest trend. With no usable trend, nothing changes."""
    safe = np.where(is_usable(line)[..., None], line, 1.0)
    return np.asarray(np.asarray(values, dtype=float) * (safe[..., -1:] / safe))


def detrended(years: tuple[int, ...], values: ArrayLike, method: Detrend, window: int) -> Floats:
    """Bring each year of each series to the level of its latest trend."""
    return at_latest_level(values, trend(years, values, method, window))
