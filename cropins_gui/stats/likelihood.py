"""Maximum likelihood for each marginal family, on rows of values that vary."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaln, digamma, zeta

from cropins_gui.stats.arrays import Floats
from cropins_gui.stats.families import softplus
from cropins_gui.stats.optimise import Rows, Surface, newton_maximum, profile_peak

_PINNED_THRESHOLD = -3.0
_FARTHEST_THRESHOLD = np.log(100)
_PINNED_BURR = -3.0
_LARGEST_BURR = np.log(1000)


@dataclass(frozen=True, eq=False)
class Effort:
    """How closely the third parameter of a family is searched for."""

    thresholds: Floats
    """The log of how far a threshold lies under the lowest value, in standard deviations."""
    burrs: Floats
    """The log of Burr's k: it tends to Weibull as k grows, and to Pareto as k shrinks."""
    rough: bool
    tolerance: float


# The far ends are so far that the likelihood there is that of the limiting distribution.
EXACT = Effort(
    np.array([12, 8, 6, 4.5, 3.5, *np.arange(2.5, -6, -0.5), -6.5, -7.5, -9]),
    np.array([13, 9, 6.5, 4.5, 3.5, 2.5, 1.75, *np.arange(1, -3.1, -0.5), -3.75, -4.5]),
    rough=False,
    tolerance=1e-7,
)
# Enough for a bootstrap, whose refits scatter far more than this misses by.
ROUGH = Effort(
    np.array([4.7, 2.5, 1, 0, -1, -2, -3, -4.2]),
    np.array([7, 3.5, 1.5, 0.3, -0.7, -1.8, -3]),
    rough=True,
    tolerance=0.01,
)

# A standard log density at z, with its first two derivatives.
Shape = Callable[[Rows, Floats], tuple[Floats, Floats, Floats]]


@dataclass(frozen=True, eq=False)
class Estimate:
    """The maximum-likelihood parameters of each row."""

    parameters: tuple[Floats, ...]
    unbounded: NDArray[np.bool_] | bool = False
    """The likelihood has no peak, so the third parameter is pinned."""
    limiting: NDArray[np.bool_] | bool = False
    """The third parameter has run off towards infinity."""


def _standardised(x: Floats) -> tuple[Floats, Floats, Floats]:
    mean = x.sum(axis=1) / x.shape[1]
    gaps = x - mean[:, None]
    sd = np.sqrt((gaps * gaps).sum(axis=1) / x.shape[1])
    return gaps / sd[:, None], mean, sd


def _of_rows(x: Floats, rows: Rows) -> Floats:
    """They stay in the layout of `x`, along which numpy's loops and sums run."""
    if len(rows) == len(x):
        return x
    return x.T.take(rows, axis=1).T if np.isfortran(x) else x[rows]


def _start(count: int, a: float, b: float) -> Floats:
    return np.array([np.full(count, a), np.full(count, b)])


def _extreme_value(_: Rows, z: Floats) -> tuple[Floats, Floats, Floats]:
    power = np.exp(z)
    return z - power, 1 - power, -power


def _burr_shape(k: Floats) -> Shape:
    """The log of a Burr variable, moved so that the best location hardly depends on k."""

    def shape(rows: Rows, z: Floats) -> tuple[Floats, Floats, Floats]:
        weight = k[rows, None] + 1
        z = z - np.log(weight / 2)
        capped = np.minimum(z, 300)  # Beyond this, log(1 + eᶻ) is z.
        power = np.exp(capped)
        rest = 1 / (1 + power)
        pull = weight * power * rest
        return z - weight * (z - capped + np.log1p(power)), 1 - pull, -pull * rest

    return shape


def _location_scale(y: Floats, shape: Shape, start: Floats, effort: Effort) -> Floats:
    """(a, b) such that a·y − b is standard. The likelihood is concave in these."""
    count = y.shape[1]

    def surface(rows: Rows, a: Floats, b: Floats) -> Surface:
        values = _of_rows(y, rows)
        objective, slope, hessian = shape(rows, a[:, None] * values - b[:, None])
        mixed = hessian * values
        return (
            count * np.log(a) + objective.sum(axis=1),
            count / a + (slope * values).sum(axis=1),
            -slope.sum(axis=1),
            (mixed * values).sum(axis=1) - count / a**2,
            -mixed.sum(axis=1),
            hessian.sum(axis=1),
        )

    return newton_maximum(surface, start, effort.tolerance)


def _normal(x: Floats, effort: Effort) -> Estimate:
    return Estimate((x.mean(axis=1), x.std(axis=1)))


def _logistic(x: Floats, effort: Effort) -> Estimate:
    y, mean, sd = _standardised(x)
    a, b = _location_scale(y, _burr_shape(np.ones(len(x))), _start(len(x), 1.8, 0), effort)
    return Estimate((mean + sd * b / a, sd / a))


def _lognormal(x: Floats, effort: Effort) -> Estimate:
    return _normal(np.log(x), effort)


def _gamma(x: Floats, effort: Effort) -> Estimate:
    mean = x.mean(axis=1)
    excess = x / mean[:, None] - 1
    gap = (excess - np.log1p(excess)).mean(axis=1)
    shape = close = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
    for _ in range(4):  # Minka's Newton steps in 1 ÷ shape.
        miss = np.log(shape) - digamma(shape) - gap
        shape = 1 / (1 / shape + miss / (shape - shape**2 * zeta(2, shape)))
    # For a large shape the first guess is already better than the steps' rounding.
    shape = np.where(close > 1e4, close, shape)
    return Estimate((shape, mean / shape))


def _weibull(x: Floats, effort: Effort, start: Floats | None = None) -> Estimate:
    y, mean, sd = _standardised(np.log(x))
    start = _start(len(x), 1.0, 0.5) if start is None else start
    a, b = _location_scale(y, _extreme_value, start, effort)
    return Estimate((a / sd, np.exp(mean + sd * b / a)))


def _with_threshold(x: Floats, effort: Effort, weibull: bool) -> Estimate:
    lowest, spread, count = x.min(axis=1), x.std(axis=1), x.shape[1]
    above = (x - lowest[:, None]) / spread[:, None]

    def profile(rows: Rows, log_gap: Floats, inner: Floats) -> tuple[Floats, Floats, Floats]:
        ratio = _of_rows(above, rows) * np.exp(-log_gap)[:, None]
        y, mean, sd = _standardised(np.log1p(ratio))
        if weibull:
            a, b = inner = _location_scale(y, _extreme_value, inner, effort)
            objective, slope, _ = _extreme_value(rows, a[:, None] * y - b[:, None])
        else:
            a, objective, slope = np.ones(len(y)), -y * y / 2, -y
        pull = ratio / (1 + ratio)
        return (
            objective.sum(axis=1) + count * (np.log(a / sd) - mean - log_gap),
            pull.sum(axis=1) - count - a / sd * (slope * pull).sum(axis=1),
            inner,
        )

    log_gap, inner, found = profile_peak(
        profile, effort.thresholds, _start(len(x), 1.0, 0.5), _PINNED_THRESHOLD, effort.rough
    )
    threshold = lowest - spread * np.exp(log_gap)
    shifted = x - threshold[:, None]
    rest = _weibull(shifted, effort, inner) if weibull else _lognormal(shifted, effort)
    return Estimate((*rest.parameters, threshold), ~found, log_gap > _FARTHEST_THRESHOLD)


def beta_bounds(x: Floats) -> tuple[Floats, Floats]:
    """Give beta's bounds: zero, so that the crop can fail, and the maximum plus one SD.

    Where a value is at or near zero, the lower bound is a tenth of a standard deviation under it.
    """
    sd = x.std(axis=-1)
    return np.minimum(x.min(axis=-1) - sd / 10, 0), x.max(axis=-1) + sd


def _beta(x: Floats, effort: Effort) -> Estimate:
    lower, upper = beta_bounds(x)
    share = (x - lower[:, None]) / (upper - lower)[:, None]
    logs, rests = np.log(share).mean(axis=1), np.log1p(-share).mean(axis=1)

    def surface(rows: Rows, a: Floats, b: Floats) -> Surface:
        objective = a * logs[rows] + b * rests[rows] - betaln(a, b)
        both, hessian = digamma(a + b), zeta(2, np.abs(a + b))
        return (
            np.where((a > 0) & (b > 0), objective, np.nan),
            logs[rows] - digamma(a) + both,
            rests[rows] - digamma(b) + both,
            hessian - zeta(2, np.abs(a)),
            hessian,
            hessian - zeta(2, np.abs(b)),
        )

    mean = share.mean(axis=1)
    size = mean * (1 - mean) / share.var(axis=1) - 1
    alpha, beta = newton_maximum(
        surface, np.array([mean * size, (1 - mean) * size]), effort.tolerance
    )
    return Estimate((alpha, beta, lower, upper))


def _burr(x: Floats, effort: Effort) -> Estimate:
    logs, mean, sd = _standardised(np.log(x))
    count = x.shape[1]

    def profile(rows: Rows, log_k: Floats, inner: Floats) -> tuple[Floats, Floats, Floats]:
        y, k = _of_rows(logs, rows), np.exp(log_k)
        a, b = inner = _location_scale(y, _burr_shape(k), inner, effort)
        z = a[:, None] * y - (b + np.log((k + 1) / 2))[:, None]
        total = softplus(z).sum(axis=1)
        objective = count * (np.log(a) + log_k) + z.sum(axis=1) - (k + 1) * total
        return objective, count - k * total, inner

    log_k, (a, b), found = profile_peak(
        profile, effort.burrs, _start(len(x), 1, 1.2), _PINNED_BURR, effort.rough
    )
    k = np.exp(log_k)
    scale = np.exp(mean + sd * (b + np.log((k + 1) / 2)) / a)
    return Estimate((a / sd, k, scale), ~found, log_k > _LARGEST_BURR)


ESTIMATORS: dict[str, Callable[[Floats, Effort], Estimate]] = {
    "normal": _normal,
    "logistic": _logistic,
    "lognormal": _lognormal,
    "gamma": _gamma,
    "weibull": _weibull,
    "lognormal3": partial(_with_threshold, weibull=False),
    "weibull3": partial(_with_threshold, weibull=True),
    "beta": _beta,
    "burr": _burr,
}
NEEDS_POSITIVE = ("lognormal", "gamma", "weibull", "burr")
