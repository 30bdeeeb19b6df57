"""Censored normal regression whose slopes are shared, and whose groups' levels are shrunk together.

A response is `(intercept + level of its group + regressors @ slopes + a standard normal) ÷
precision`. In these parameters (Olsen's) the log posterior is concave. With every response
censored and the precision held at 1, it is a probit.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr

from cropins_gui.stats.arrays import Floats
from cropins_gui.stats.regression import LOG_ROOT_TWO_PI, mills_ratio

Flags = NDArray[np.bool_]

# Weak normal priors, in standard deviations of the noise. They keep a fit finite where the
# regressors separate the censored responses from the rest, or explain the rest exactly.
_INTERCEPT_SD, _SLOPE_SD, _PRECISION_SD = 30.0, 10.0, 10.0
# How far apart the groups' levels may be, in the same unit: a grid with a half-normal prior.
_SPREADS = np.geomspace(0.02, 2.0, 9)
_SPREAD_PRIOR_SD = 0.5


@dataclass(frozen=True, eq=False)
class Sample:
    """Rows of responses, each with its regressors and the number of its group."""

    regressors: Floats
    groups: NDArray[np.intp]
    group_count: int
    response: Floats
    sides: Floats
    """0 for a response that was seen, -1 for one that is at most this, and 1 for at least."""

    def rows(self, kept: Flags) -> "Sample":
        """Return the sample with only the flagged rows."""
        return Sample(
            self.regressors[kept],
            self.groups[kept],
            self.group_count,
            self.response[kept],
            self.sides[kept],
        )


@dataclass(frozen=True, eq=False)
class GroupedFit:
    """The posterior mode, with what is needed to fit the same model to other rows."""

    point: Floats
    """The intercept, the slopes, the precision, and then each group's level."""
    free_slopes: Flags
    """A slope that is not free is held at 0."""
    spread: float
    """The standard deviation of the groups' levels."""
    information: Floats
    log_posterior: float

    @property
    def coefficients(self) -> Floats:
        """The intercept and the slopes, in the unit of the response."""
        return self.point[: len(self.free_slopes) + 1] / self.precision

    @property
    def precision(self) -> float:
        """One over the standard deviation of the noise."""
        return float(self.point[len(self.free_slopes) + 1])

    @property
    def t_values(self) -> Floats:
        """The t values of `coefficients`. A slope that is held has 0."""
        count = len(self.free_slopes) + 1
        return np.asarray((self.point / np.sqrt(np.diag(np.linalg.inv(self.information))))[:count])

    def scores(self, regressors: Floats, groups: NDArray[np.intp] | int) -> Floats:
        """Return the mean responses, in standard deviations of the noise."""
        count = len(self.free_slopes) + 1
        levels = self.point[count + 1 :][groups]
        return np.asarray(self.point[0] + regressors @ self.point[1:count] + levels)

    def log_likelihoods(self, sample: Sample) -> Floats:
        """Return each row's log density, or for a censored row its log chance."""
        gaps = self.scores(sample.regressors, sample.groups) - self.precision * sample.response
        density = np.log(self.precision) - LOG_ROOT_TWO_PI - gaps**2 / 2
        return np.asarray(np.where(sample.sides == 0, density, log_ndtr(sample.sides * gaps)))

    def refitted(self, sample: Sample) -> "GroupedFit":
        """Fit other rows with the same spread and free slopes, starting from this fit."""
        return _maximised(self, sample)

    def with_slopes_held(self, held: Flags, sample: Sample) -> "GroupedFit":
        """Fit again with these slopes at 0."""
        point = self.point.copy()
        point[1 : len(held) + 1][held] = 0
        return _maximised(replace(self, point=point, free_slopes=~held), sample)

    def nonnegative(self, sample: Sample) -> "GroupedFit":
        """Fit again with each slope that comes out negative held at 0, the most certain first."""
        fit = self
        while (fit.coefficients[1:] < 0).any():
            held = ~fit.free_slopes
            held[np.argmin(fit.t_values[1:])] = True
            fit = fit.with_slopes_held(held, sample)
        return fit


def fit_grouped(sample: Sample) -> GroupedFit:
    """Fit with free slopes. The spread of the levels is its posterior mean, by Laplace's method."""
    slopes = sample.regressors.shape[1]
    point = np.zeros(slopes + 2 + sample.group_count)
    point[slopes + 1] = 1.0
    fit = GroupedFit(point, np.ones(slopes, dtype=bool), _SPREADS[0], np.eye(len(point)), 0.0)
    evidence = []
    for spread in _SPREADS:
        fit = _maximised(replace(fit, spread=spread), sample)
        volume = np.linalg.slogdet(fit.information)[1] / 2 + sample.group_count * np.log(spread)
        evidence.append(fit.log_posterior - volume)
    # The grid is even in logs, so a node's share of the prior grows with its size.
    logs = np.array(evidence) + np.log(_SPREADS) - (_SPREADS / _SPREAD_PRIOR_SD) ** 2 / 2
    spread = float(np.average(_SPREADS, weights=np.exp(logs - logs.max())))
    return _maximised(replace(fit, spread=spread), sample)


def _maximised(start: GroupedFit, sample: Sample) -> GroupedFit:
    """Climb by Newton steps, each halved until it gains."""
    slopes, seen = len(start.free_slopes), sample.sides == 0
    shared = slopes + 2
    rows = np.column_stack([np.ones(len(seen)), sample.regressors, -sample.response])
    # With no response seen, nothing tells the precision.
    free = np.concatenate([[True], start.free_slopes, [seen.any()], [True] * sample.group_count])
    sds = [_INTERCEPT_SD, *[_SLOPE_SD] * slopes, _PRECISION_SD]
    penalty = np.array([*sds, *[start.spread] * sample.group_count]) ** -2.0

    def by_group(values: Floats) -> Floats:
        return np.asarray(np.bincount(sample.groups, values, sample.group_count), dtype=float)

    def log_posterior(point: Floats) -> float:
        if point[shared - 1] <= 0:
            return -np.inf
        likelihood = replace(start, point=point).log_likelihoods(sample).sum()
        return float(likelihood - penalty @ point**2 / 2)

    point, reached = start.point, log_posterior(start.point)
    for _ in range(100):
        gaps = rows @ point[:shared] + point[shared:][sample.groups]
        mills = mills_ratio(sample.sides * gaps)
        pulls = np.where(seen, -gaps, sample.sides * mills)
        bends = np.where(seen, 1.0, mills * (mills + sample.sides * gaps))
        gradient = np.append(pulls @ rows, by_group(pulls)) - penalty * point
        gradient[shared - 1] += seen.sum() / point[shared - 1]
        across = np.array([by_group(bends * column) for column in rows.T])
        information = np.block(
            [[(rows.T * bends) @ rows, across], [across.T, np.diag(by_group(bends))]]
        ) + np.diag(penalty)
        information[shared - 1, shared - 1] += seen.sum() / point[shared - 1] ** 2
        information = np.where(np.outer(free, free), information, np.eye(len(point)))
        step = np.linalg.solve(information, gradient * free)
        if gradient @ step < 1e-9:
            break
        while (trial := log_posterior(point + step)) < reached - 1e-9:
            step /= 2
        point, reached = point + step, trial
    return replace(start, point=point, information=information, log_posterior=reached)
