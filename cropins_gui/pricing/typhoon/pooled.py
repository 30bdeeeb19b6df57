"""One loss function for all regions, from a table of each storm's losses.

Regions share the elasticities of gust and rain, and each one's level is shrunk towards the others'.
Two laws compete. Under the Tobit, one hidden force decides both whether a storm does damage and how
much. Under the two-part law, a probit decides the first and a regression the second.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from cropins_gui.jobs import Job
from cropins_gui.pricing.history import Storm
from cropins_gui.pricing.typhoon.loss_functions import FEWEST_LOSSES, FEWEST_STORMS, SMALLEST_LOSS
from cropins_gui.pricing.typhoon.shared import HeldOutYear, SharedFunction, storm_regressors
from cropins_gui.stats.arrays import Floats
from cropins_gui.stats.grouped_regression import GroupedFit, Sample, fit_grouped
from cropins_gui.stats.regression import mills_ratio

FEWEST_STORM_YEARS = 3
# A slope this many standard errors under 0 is no accident.
CLEARLY_NEGATIVE = -2.0

_SCORES = np.linspace(-9, 9, 721)
_NORMAL_TAIL = ndtr(-_SCORES)


@dataclass(frozen=True, eq=False)
class _Law:
    """The log share lost, and for the two-part law the probit of there being a loss."""

    size: GroupedFit
    damage: GroupedFit | None = None

    def refitted(self, sample: Sample) -> "_Law":
        if self.damage is None:
            return _Law(self.size.refitted(sample))
        return _Law(self.size.refitted(_sizes(sample)), self.damage.refitted(_damage(sample)))

    def without_weather(self, sample: Sample) -> "_Law":
        both = np.array([True, True])
        if self.damage is None:
            return _Law(self.size.with_slopes_held(both, sample))
        size = self.size.with_slopes_held(both, _sizes(sample))
        return _Law(size, self.damage.with_slopes_held(both, _damage(sample)))

    def mean_log_losses(self, sample: Sample, floor: float, zeros: Floats) -> Floats:
        """Return each row's mean log loss in kg/ha, as the paper counts it: 0 for no loss.

        `zeros` are the log shares of 1 kg/ha, and `floor` that of the smallest loss.
        """
        scores, precision = self.size.scores(sample.regressors, sample.groups), self.size.precision
        if self.damage is None:
            above = scores - floor * precision
            return np.asarray(ndtr(above) * ((scores + mills_ratio(above)) / precision - zeros))
        chance = ndtr(self.damage.scores(sample.regressors, sample.groups))
        return np.asarray(chance * (np.maximum(scores / precision, floor) - zeros))


@dataclass(frozen=True, eq=False)
class PooledFunction(SharedFunction):
    """The elasticities are those of the size of a loss."""

    model = "pooled"
    law: _Law
    tail: Floats
    """The chance that the noise in the log loss exceeds each of `_SCORES`."""
    floor: float
    """The log of the smallest share that was recorded as a loss."""

    def chances_above(self, region: str, regressors: Floats, shares: Floats) -> Floats:
        """Return, as storms × shares, the chance that a storm takes at least that share."""
        group, size, damage = self.regions.index(region), self.law.size, self.law.damage
        logs = np.maximum(np.log(shares), self.floor)
        gaps = size.precision * logs - size.scores(regressors, group)[:, None]
        chance = ndtr(damage.scores(regressors, group))[:, None] if damage else 1.0
        return np.asarray(chance * np.interp(gaps, _SCORES, self.tail))


def fit_pooled(storms: Sequence[Storm], job: Job) -> PooledFunction | None:
    """Fit all regions' storms, each of which has a full yield. None if they are too few."""
    storms = [storm for storm in storms if storm.wind > 0]
    damaging_years = {storm.date.year for storm in storms if storm.loss > SMALLEST_LOSS}
    if (
        len(storms) < FEWEST_STORMS
        or sum(storm.loss > SMALLEST_LOSS for storm in storms) < FEWEST_LOSSES["tobit"]
        or len(damaging_years) < FEWEST_STORM_YEARS
    ):
        return None
    groups = {name: n for n, name in enumerate(dict.fromkeys(storm.region for storm in storms))}
    gusts, rains, losses, yields = np.array(
        [(storm.wind, storm.rain, storm.loss, storm.full_yield) for storm in storms]
    ).T
    logs = np.log(np.clip(losses, SMALLEST_LOSS, yields) / yields)
    # Small losses go unreported, so "no loss" is any that is under the smallest one on record.
    floor = float(logs[losses > SMALLEST_LOSS].min())
    sample = Sample(
        storm_regressors(gusts, rains),
        np.array([groups[storm.region] for storm in storms]),
        len(groups),
        np.where(losses > SMALLEST_LOSS, logs, floor),
        np.where(losses <= SMALLEST_LOSS, -1.0, losses >= yields),
    )
    law, free_t = _best_law(sample)
    tail = _NORMAL_TAIL if law.damage is None else _noise_tail(law.size, _sizes(sample))
    function = PooledFunction(
        tuple(groups),
        law.size.coefficients,
        law.size.t_values,
        # Rain matters little to many crops, so a slope of rain just under 0 is no news.
        (bool(free_t[1] < 0), bool(free_t[2] < CLEARLY_NEGATIVE)),
        error_ratio=np.nan,
        held_out=(),
        law=law,
        tail=tail,
        floor=floor,
    )
    years = np.array([storm.date.year for storm in storms])
    return _validated(function, sample, years, np.log(SMALLEST_LOSS / yields), job)


def _sizes(sample: Sample) -> Sample:
    return sample.rows(sample.sides >= 0)


def _damage(sample: Sample) -> Sample:
    sides = np.where(sample.sides < 0, -1.0, 1.0)
    return replace(sample, response=np.zeros_like(sides), sides=sides)


def _best_law(sample: Sample) -> tuple[_Law, Floats]:
    """Return the law with the lower BIC, and the t values of its size before any slope is held."""
    parts = (sample, _sizes(sample), _damage(sample))
    free = [fit_grouped(part) for part in parts]
    fits = [fit.nonnegative(part) for fit, part in zip(free, parts, strict=True)]
    tobit, size, damage = (
        fit.log_likelihoods(part).sum() - _parameters(fit) * np.log(len(sample.sides)) / 2
        for fit, part in zip(fits, parts, strict=True)
    )
    # Where every storm does damage the laws are one, and only the two-part one learns its noise.
    if tobit > size + damage and (sample.sides < 0).any():
        return _Law(fits[0]), free[0].t_values
    return _Law(fits[1], fits[2]), free[1].t_values


def _parameters(fit: GroupedFit) -> float:
    """Count the intercept and slopes, and each level as far as it is not shrunk away."""
    levels = np.diag(np.linalg.inv(fit.information))[len(fit.free_slopes) + 2 :]
    return float(1 + fit.free_slopes.sum() + np.sum(1 - levels / fit.spread**2))


def _noise_tail(fit: GroupedFit, sample: Sample) -> Floats:
    """Smooth the residuals into a law of the same variance. The fewer, the nearer it is to normal.

    The rate comes from the largest losses, and a normal law that is wrong there doubles it.
    """
    residuals = fit.precision * sample.response - fit.scores(sample.regressors, sample.groups)
    # A total loss would have been larger, had there been more crop.
    residuals = np.where(sample.sides > 0, mills_ratio(-residuals), residuals)
    width = min(1.06 * len(residuals) ** -0.2, 1.0)
    centres = np.quantile(residuals, (np.arange(2_000) + 0.5) / 2_000, method="inverted_cdf")
    centres, counts = np.unique(np.round(centres * np.sqrt(1 - width**2), 2), return_counts=True)
    return np.asarray(ndtr((centres - _SCORES[:, None]) / width) @ counts / counts.sum())


def _validated(
    function: PooledFunction, sample: Sample, years: Floats, zeros: Floats, job: Job
) -> PooledFunction:
    """Add how well each year's storms are predicted by a fit to the other years.

    Errors are of log losses, the scale of the fit. In kilograms, one storm would decide the ratio.
    """
    plain = function.law.without_weather(sample)
    squares, held_out = np.zeros(2), []
    distinct = np.unique(years)
    for done, year in enumerate(distinct):
        job.step(done / len(distinct))
        left = years == year
        unseen, rest = sample.rows(left), sample.rows(~left)
        laws = [law.refitted(rest) for law in (function.law, plain)]
        actual = np.where(unseen.sides < 0, 0, unseen.response - zeros[left])
        guesses = [law.mean_log_losses(unseen, function.floor, zeros[left]) for law in laws]
        own = np.sum((actual - guesses) ** 2, axis=1)
        squares += own
        blind = replace(function, law=laws[0])
        groups = np.unique(unseen.groups)
        predicted = sum(
            blind.mean_shares(function.regions[n], unseen.regressors[unseen.groups == n]).sum()
            for n in groups
        )
        lost = np.exp(unseen.response[unseen.sides >= 0]).sum()
        count = len(groups)
        held_out.append(HeldOutYear(int(year), lost / count, predicted / count, own[1] - own[0]))
    ratio = float(np.sqrt(squares[0] / squares[1])) if squares[1] > 1e-9 else 1.0
    return replace(function, error_ratio=ratio, held_out=tuple(held_out))
