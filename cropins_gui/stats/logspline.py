"""Logspline density estimation (Stone, Hansen, Kooperberg and Truong 1997).

The log density is a natural cubic spline. Knots start at order statistics, are added by Rao's score
test, are then deleted by Wald's test, and the model with the lowest BIC on the way is kept.
A spline is held as its values at the knots, which stays well conditioned with many knots.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from math import ceil, log

import numpy as np
from numpy.typing import ArrayLike

from cropins_gui.stats.arrays import Floats

FEWEST_VALUES = 10
_CANDIDATES = 200


class NoDensity(Exception):
    """The values are too few, or too much alike, to have a smooth density."""


@dataclass(frozen=True, eq=False)
class Logspline:
    """A density whose logarithm is a natural cubic spline."""

    knots: Floats
    heights: Floats
    """The log density at each knot. Beyond the outer knots it is a straight line."""
    loglik: float
    count: int

    @property
    def bic(self) -> float:
        return -2 * self.loglik + (len(self.knots) - 1) * log(self.count)

    def log_density(self, x: ArrayLike) -> Floats:
        return _basis(self.knots, np.asarray(x, dtype=float)) @ self.heights

    @property
    def support(self) -> tuple[float, float]:
        """The interval that leaves out at most 1e-10 of probability on each side."""
        decay = _decay(self.knots) @ self.heights
        reach = np.maximum(self.heights[[0, -1]] - np.log(1e-10 * decay), 0) / decay
        return float(self.knots[0] - reach[0]), float(self.knots[-1] + reach[1])


def fit_logspline(
    values: ArrayLike, step: Callable[[float], None] = lambda fraction: None
) -> Logspline:
    """Choose the knots and fit them. `step` hears of progress, from 0 to 1."""
    data = np.sort(np.asarray(values, dtype=float))
    if len(np.unique(data)) < FEWEST_VALUES:
        raise NoDensity
    size = len(data) ** 0.2
    most = max(min(ceil(4 * size) + 1, len(data) // 4, 30), 3)
    counts = range(max(ceil(min(2.5 * size, len(data) / 4, 25)), 3), 2, -1)
    model = next(filter(None, (fit_on_knots(data, _first_knots(data, k)) for k in counts)), None)
    if model is None:
        raise NoDensity
    models = [model]
    spacing = max(round(min(2.5 * size, len(data) / 10)), 3)
    while len(model.knots) < most and (larger := _add_knot(data, model, spacing)):
        step(len(models) / (2 * most))
        models.append(model := larger)
    # Deleting from the first model too guards against added knots crowding out the outer ones.
    for model in dict.fromkeys([models[-1], models[0]]):
        while len(model.knots) > 3 and (smaller := _delete_knot(data, model)):
            step(min(len(models) / (2 * most), 1.0))
            models.append(model := smaller)
    return min(models, key=lambda model: model.bic)


def _first_knots(data: Floats, count: int) -> Floats:
    """Knots at both extremes, four order statistics in, and ever further apart to the median."""

    def gaps(shrink: float) -> Floats:
        depth = np.minimum(np.arange(count - 1), np.arange(count - 1)[::-1])
        growth = np.maximum(4 - shrink * np.arange(depth.max() + 1), 1)
        return np.asarray(np.cumprod(growth)[depth])

    low, high = -float(len(data)), 3.0
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if gaps(middle).sum() > len(data) - 1 else (low, middle)
    ranks = np.append(0, gaps(high).cumsum())
    return np.unique(np.quantile(data, ranks / ranks[-1]))


def _curvatures(knots: Floats) -> Floats:
    """The matrix from a natural spline's heights to its second derivatives at the knots."""
    return _solved_curvatures(tuple(knots.tolist()))


@lru_cache(maxsize=8)
def _solved_curvatures(knots: tuple[float, ...]) -> Floats:
    widths = np.diff(knots)
    system = np.diag(2 * (widths[:-1] + widths[1:]))
    system += np.diag(widths[1:-1], 1) + np.diag(widths[1:-1], -1)
    slopes = np.diff(np.eye(len(knots)), axis=0) / widths[:, None]
    return np.pad(np.linalg.solve(system, 6 * np.diff(slopes, axis=0)), ((1, 1), (0, 0)))


def _basis(knots: Floats, x: Floats) -> Floats:
    """The matrix from heights at the knots to the spline's values at `x`."""
    piece = np.clip(np.searchsorted(knots, x) - 1, 0, len(knots) - 2)
    width = np.diff(knots)[piece]
    right = (x - knots[piece]) / width
    left = 1 - right
    # Outside the knots each cubic gives way to its tangent.
    bends = [(np.clip(share, 0, 1) ** 3 - share) * width**2 / 6 for share in (left, right)]
    identity, curvatures = np.eye(len(knots)), _curvatures(knots)
    return np.asarray(
        left[:, None] * identity[piece]
        + right[:, None] * identity[piece + 1]
        + bends[0][:, None] * curvatures[piece]
        + bends[1][:, None] * curvatures[piece + 1]
    )


def _decay(knots: Floats) -> Floats:
    """The matrix from heights to how fast the log density falls in the two tails."""
    span, ends = knots[-1] - knots[0], knots[[0, -1]]
    return np.asarray((_basis(knots, ends) - _basis(knots, ends + np.array([-span, span]))) / span)


@cache
def _rules() -> tuple[tuple[Floats, Floats], tuple[Floats, Floats]]:
    return np.polynomial.legendre.leggauss(40), np.polynomial.laguerre.laggauss(2)


def _quadrature(knots: Floats, heights: Floats) -> tuple[Floats, Floats, Floats, float] | None:
    """Nodes, their basis and probabilities, and the log of the integral; None if it diverges."""
    decay = _decay(knots) @ heights
    if not (decay > 0).all():
        return None
    # Two Laguerre nodes are exact for the mean and variance of a line under an exponential tail.
    (inner, inner_weights), (tail, tail_weights) = _rules()
    halves = np.diff(knots)[:, None] / 2
    nodes = np.append(
        knots[:-1, None] + halves * (1 + inner),
        [knots[0] - tail / decay[0], knots[-1] + tail / decay[1]],
    )
    weights = np.append(halves * inner_weights, tail_weights * np.exp(tail) / decay[:, None])
    basis = _basis(knots, nodes)
    logs = basis @ heights + np.log(weights)
    masses = np.exp(logs - logs.max())
    return nodes, basis, masses / masses.sum(), float(logs.max() + np.log(masses.sum()))


def _covariance(basis: Floats, masses: Floats) -> Floats:
    """The inverse information of one value. Adding 1 pins the constant, which has no effect."""
    centred = basis - masses @ basis
    return np.asarray(np.linalg.inv((centred.T * masses) @ centred + 1), dtype=float)


def fit_on_knots(data: Floats, knots: Floats, near: Logspline | None = None) -> Logspline | None:
    """Fit a logspline on given knots by Newton's method. None if there is no maximum."""
    if len(knots) < 3:
        return None
    means = _basis(knots, data).mean(axis=0)

    def mean_loglik(heights: Floats) -> float:
        rule = _quadrature(knots, heights)
        return float(means @ heights) - rule[3] if rule else -np.inf

    three = knots[[0, len(knots) // 2, -1]]
    # One gentle hump is integrable whatever the knots.
    hump = _basis(three, np.append(knots, np.linspace(knots[0], knots[-1], 20)))[:, 1]
    starts = [3 * hump[: len(knots)] / hump.max()]
    heights = max(starts + ([near.log_density(knots)] if near else []), key=mean_loglik)
    for _ in range(100):
        if (rule := _quadrature(knots, heights)) is None:
            return None
        _, basis, masses, log_total = rule
        score, reached = means - masses @ basis, float(means @ heights) - log_total
        try:
            move = _covariance(basis, masses) @ score
        except np.linalg.LinAlgError:
            return None
        if 0 <= score @ move < 1e-13:
            return Logspline(knots, heights - log_total, len(data) * reached, len(data))
        trials = (heights + move / 2**halvings for halvings in range(40))
        better = next((trial for trial in trials if mean_loglik(trial) > reached), None)
        if better is None:
            return None
        heights = better
    return None


def _add_knot(data: Floats, model: Logspline, spacing: int) -> Logspline | None:
    knots = model.knots
    places = np.unique(np.linspace(0, len(data) - 1, _CANDIDATES).round().astype(int))
    below = np.searchsorted(data, knots, "left") - places[:, None]
    above = places[:, None] - np.searchsorted(data, knots, "right") + 1
    candidates = np.unique(data[places[(np.maximum(below, above) >= spacing).all(axis=1)]])
    rule = _quadrature(knots, model.heights)
    if not len(candidates) or rule is None:
        return None
    nodes, basis, masses, _ = rule

    def cubic(x: Floats, knot: Floats) -> Floats:
        """Zero below `knot`, and with the same curvature for every knot beyond the last one."""
        start, end = np.maximum(x[:, None] - knot, 0), np.maximum(x[:, None] - knots[-1], 0)
        reach = knots[-1] - knot
        return np.asarray(
            np.where(end > 0, reach**2 + 3 * end * (reach + end), start**2 * start / reach)
        )

    def added(x: Floats) -> Floats:
        """What each candidate adds to the splines, less the part that is there already."""
        at_x, at_knots = (cubic(z, candidates) - cubic(z, knots[:1]) for z in (x, knots))
        return np.asarray(at_x - _basis(knots, x) @ at_knots)

    extra = added(nodes)
    score = added(data).mean(axis=0) - masses @ extra
    extra -= masses @ extra
    shared = (basis.T * masses) @ extra
    variance = masses @ extra**2 - (shared * (_covariance(basis, masses) @ shared)).sum(axis=0)
    best = candidates[np.argmax(score**2 / np.where(variance > 0, variance, np.inf))]
    return fit_on_knots(data, np.sort(np.append(knots, best)), model)


def _delete_knot(data: Floats, model: Logspline) -> Logspline | None:
    """Drop the knot at which the third derivative's jump is least significant."""
    knots = model.knots
    if (rule := _quadrature(knots, model.heights)) is None:
        return None
    thirds = np.diff(_curvatures(knots), axis=0) / np.diff(knots)[:, None]
    jumps = np.diff(np.pad(thirds, ((1, 1), (0, 0))), axis=0)
    variances = ((jumps @ _covariance(rule[1], rule[2])) * jumps).sum(axis=1)
    order = np.argsort((jumps @ model.heights) ** 2 / variances)
    return next(
        filter(None, (fit_on_knots(data, np.delete(knots, knot), model) for knot in order)), None
    )
