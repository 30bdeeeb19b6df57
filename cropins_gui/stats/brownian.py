"""Two correlated geometric Brownian motions, observed yearly."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from cropins_gui.stats.arrays import Floats


@dataclass(frozen=True)
class Motion:
    """dX = drift·X dt + volatility·X dW for each of the pair, with the correlation of the two W."""

    drifts: tuple[float, float]
    volatilities: tuple[float, float]
    correlation: float

    def paths(self, shocks: Floats) -> Floats:
        """Each year's value ÷ the starting one, shaped like `shocks`: 2 × paths × years."""
        mixed = self.correlation * shocks[0] + (1 - self.correlation**2) ** 0.5 * shocks[1]
        drifts, volatilities = np.array([self.drifts, self.volatilities])[..., None, None]
        steps = drifts - volatilities**2 / 2 + volatilities * np.stack([shocks[0], mixed])
        return np.asarray(np.exp(steps.cumsum(axis=-1)))


def fit_motion(times: ArrayLike, first: ArrayLike, second: ArrayLike) -> Motion:
    """Estimate drift, volatility and correlation from the log differences of positive values.

    A difference across a gap spans its years.
    """
    spans = np.diff(np.asarray(times, dtype=float))
    steps = np.diff(np.log(np.array([first, second], dtype=float)))
    growth = steps.sum(axis=1) / spans.sum()
    surprises = (steps - growth[:, None] * spans) / np.sqrt(spans)
    covariance = surprises @ surprises.T / (len(spans) - 1)
    volatilities = np.sqrt(np.diag(covariance))
    correlation = covariance[0, 1] / volatilities.prod() if volatilities.min() > 1e-12 else 0.0
    drifts = growth + volatilities**2 / 2
    return Motion(
        (float(drifts[0]), float(drifts[1])),
        (float(volatilities[0]), float(volatilities[1])),
        float(np.clip(correlation, -1, 1)),
    )


@lru_cache(maxsize=2)
def normal_shocks(seed: int, paths: int, years: int) -> Floats:
    """Draw independent standard normal shocks: 2 × paths × years."""
    shocks = np.random.default_rng(seed).standard_normal((2, paths, years))
    shocks.flags.writeable = False
    return shocks
