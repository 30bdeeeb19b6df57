"""Next year's value of a short series: a line, a lasting step, AR(1) noise and a random walk.

Given the noise's size and shape this is a Gaussian process, so the likelihood and the forecast are
closed forms. Sizes and shapes lie on a grid, and the forecast is their posterior average.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from cropins_gui.stats.arrays import Floats

# A shape is the memory of the AR(1) part, and the random walk's share of a year's news.
MEMORIES, WALKS = (grid.ravel() for grid in np.meshgrid([0, 0.3, 0.6], [0, 0.1, 0.4, 1.0]))
_RUNGS = np.add.outer(range(4), range(3)).ravel()
# A size is the standard deviation of a year's news.
SIZES = np.geomspace(0.008, 1.0, 22)
_LOG_SIZES = np.log(SIZES)


@dataclass(frozen=True)
class Normal:
    """A normal distribution, by its mean and variance."""

    mean: float
    variance: float


@dataclass(frozen=True)
class Prior:
    """What is believed of a series before its values are seen."""

    slope: Normal
    log_size: Normal
    persistence: float
    """The odds of each further rung of memory, or of random walk."""
    step_odds: float = 0.0
    """Of one lasting step in any given year, against none at all."""
    step_variance: float = 0.0


@dataclass(frozen=True)
class Outlook:
    """Next year is a level plus its own news. The record leaves the level and the size open."""

    level: Normal
    log_size: Normal

    @property
    def size(self) -> float:
        return float(np.exp(self.log_size.mean + self.log_size.variance / 2))


@dataclass(frozen=True, eq=False)
class Evidence:
    """What one series says of each shape and size. Arrays are shapes × sizes."""

    prior: Prior
    log_likelihoods: Floats
    means: Floats
    variances: Floats
    """Of the level, without next year's own news."""

    @cached_property
    def of_shapes(self) -> Floats:
        """The log likelihood of each shape, whatever the size."""
        return _log_sum(self.log_likelihoods + _on_sizes(self.prior.log_size))

    def outlook(self, of_shapes: Floats, log_size: Normal | None = None) -> Outlook:
        """Average the forecasts of all shapes and sizes, by their posterior weights.

        `of_shapes` stands in for the series' own; `log_size` is further word of the size.
        """
        by_shape = of_shapes - self.of_shapes + _RUNGS * np.log(self.prior.persistence)
        logs = self.log_likelihoods + by_shape[:, None] + _on_sizes(self.prior.log_size)
        if log_size:
            logs = logs + _on_sizes(log_size)
        weights = np.exp(logs - logs.max())
        weights /= weights.sum()
        return Outlook(_mixed(weights, self.means, self.variances), _mixed(weights, _LOG_SIZES, 0))


def evidence(years: Floats, values: Floats, weights: Floats, target: int, prior: Prior) -> Evidence:
    """Work out each shape's and size's likelihood, and its forecast of the year `target`.

    `years` ascend and may have gaps; `target` comes after them. The intercept has no prior.

    A value with a weight under 1 has noise of its own, so that at 0 it would be left out.
    """
    # Differences from the last value are free of the intercept. The target is one more row.
    times = np.array([*years[:-1], target], dtype=float) - years[-1]
    whiten, scales = _whitening(tuple(times), tuple(1 / weights - 1))
    known = len(times) - 1
    gaps = np.append(values[:-1] - values[-1] - prior.slope.mean * times[:-1], 0.0)
    # Column k is a step after the k-th value. Column 0 is no step.
    steps = np.arange(known + 1 if prior.step_odds else 1)
    before = np.arange(known + 1)[:, None] < steps
    data = whiten @ gaps[:, None]
    line = whiten @ times[:, None] * np.sqrt(prior.slope.variance)
    step = whiten @ (before * np.sqrt(prior.step_variance))

    def product(first: Floats, second: Floats) -> Floats:
        """Shapes × sizes × steps."""
        summed = (first[:, :known] * second[:, :known]).sum(axis=1, keepdims=True)
        return np.asarray(summed / SIZES[:, None] ** 2)

    # A regression on two standard normal coefficients, whose 2 × 2 precision is inverted by hand.
    on_line, across, on_step = 1 + product(line, line), product(line, step), 1 + product(step, step)
    determinant = on_line * on_step - across**2
    by_line, by_step = product(line, data), product(step, data)
    slope = (on_step * by_line - across * by_step) / determinant
    step_size = (on_line * by_step - across * by_line) / determinant
    residual_squares = product(data, data) - slope * by_line - step_size * by_step
    logs = (
        np.log(np.where(steps, prior.step_odds, 1.0)) - (residual_squares + np.log(determinant)) / 2
    )
    total = _log_sum(logs)
    chances = np.exp(logs - total[..., None])

    # The target's whitened row is what the known values leave unexplained of each column.
    scale = scales[:, -1, None, None]
    data, line, step = (column[:, -1:] * scale for column in (data, line, step))
    means = values[-1] + prior.slope.mean * times[-1] - data + line * slope + step * step_size
    variances = (on_step * line**2 - 2 * across * line * step + on_line * step**2) / determinant
    variances += np.maximum(scale**2 - 1, 0) * SIZES[:, None] ** 2
    mean = (chances * means).sum(axis=-1)
    # A value tells of the size only as far as its weight goes.
    counted = weights.sum() - 1
    return Evidence(
        prior,
        total - counted * _LOG_SIZES - np.log(scales[:, :known]).sum(axis=1, keepdims=True),
        mean,
        (chances * (variances + (means - mean[..., None]) ** 2)).sum(axis=-1),
    )


@lru_cache(maxsize=64)
def _whitening(times: tuple[float, ...], own_noise: tuple[float, ...]) -> tuple[Floats, Floats]:
    """For each shape at size 1: the inverse of the Cholesky factor, and the factor's diagonal."""
    memory, walk, at = MEMORIES[:, None, None], WALKS[:, None, None], np.array(times)

    def variogram(lag: Floats) -> Floats:
        fading = (1 - memory ** np.abs(lag)) / (1 - memory**2)
        return np.asarray((1 - walk) * fading + walk * np.abs(lag) / 2)

    shared = variogram(at[:, None]) + variogram(at[None]) - variogram(at[:, None] - at)
    # Every difference has the last value's own noise in it.
    factor = np.linalg.cholesky(shared + own_noise[-1] + np.diag([*own_noise[:-1], 0]))
    return np.asarray(np.linalg.inv(factor), dtype=float), np.diagonal(factor, axis1=1, axis2=2)


def _on_sizes(log_size: Normal) -> Floats:
    return np.asarray(-((_LOG_SIZES - log_size.mean) ** 2) / (2 * log_size.variance))


def _log_sum(logs: Floats) -> Floats:
    # scipy's logsumexp costs ten times as much on arrays this small.
    top = logs.max(axis=-1)
    return np.asarray(top + np.log(np.exp(logs - top[..., None]).sum(axis=-1)))


def _mixed(weights: Floats, means: Floats, variances: Floats | float) -> Normal:
    mean = np.sum(weights * means)
    return Normal(float(mean), float(np.sum(weights * (variances + (means - mean) ** 2))))
