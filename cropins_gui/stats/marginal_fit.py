"""Fit the marginal families to many series (rows) at once, judge the fits and rank them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from cropins_gui.stats.arrays import Floats
from cropins_gui.stats.families import CONSTANT, FAMILIES, Marginal
from cropins_gui.stats.likelihood import ESTIMATORS, EXACT, NEEDS_POSITIVE, Effort

# A sane fit has its mean within this many of the data's standard deviations,
MEAN_TOLERANCE = 0.5
# its standard deviation within this factor of theirs,
SPREAD_TOLERANCE = 1.5
# and at most this much more chance of zero or less than they show.
NEGATIVE_TOLERANCE = 0.05


class Flaw(IntEnum):
    """Why a fit is set aside. From `NEEDS_POSITIVE` on, there is no fit at all."""

    NONE = 0
    SUPPORT = 1
    LIMITING = 2
    SPREAD = 3
    MEAN = 4
    UNBOUNDED = 5
    NEEDS_POSITIVE = 6
    FAILED = 7


@dataclass(frozen=True)
class MarginalFit:
    """A fitted distribution, and how well it fits."""

    marginal: Marginal
    loglik: float
    ad: float
    ks: float
    chi_square: float
    aicc: float
    flaw: Flaw = Flaw.NONE

    @property
    def exists(self) -> bool:
        return self.flaw < Flaw.NEEDS_POSITIVE


@dataclass(frozen=True, eq=False)
class MarginalBatch:
    """One family, fitted to each row. Figures are NaN where there is no fit."""

    family: str
    parameters: Floats
    """Parameters × rows."""
    statistics: Floats
    """Log-likelihood, A-D, K-S, χ² and AICc × rows. A rough fit has only A-D."""
    flaws: NDArray[np.intp]

    def __getitem__(self, row: int) -> MarginalFit:
        marginal = Marginal(self.family, tuple(self.parameters[:, row].tolist()))
        loglik, ad, ks, chi_square, aicc = self.statistics[:, row].tolist()
        return MarginalFit(marginal, loglik, ad, ks, chi_square, aicc, Flaw(self.flaws[row]))

    def of_rows(self, rows: NDArray[np.intp]) -> Marginal:
        return Marginal(self.family, tuple(self.parameters[:, rows, None]))


def is_constant(x: Floats) -> NDArray[np.bool_]:
    """Tell, for each row, whether its values are all but equal."""
    return np.asarray(x.std(axis=-1) <= 1e-6 * np.abs(x.mean(axis=-1)))


def goodness(marginal: Marginal, ordered: Floats, rough: bool = False) -> Floats:
    """Compute log-likelihood, A-D, K-S, χ² and AICc of ascending rows; if `rough`, only A-D."""
    count = ordered.shape[-1]
    chance = np.clip(marginal.cdf(ordered), 1e-300, 1 - 1e-15)
    rank = np.arange(1, count + 1)
    ad = -count - ((2 * rank - 1) * np.log(chance * (1 - chance[..., ::-1]))).mean(axis=-1)
    if rough:
        return np.array([np.zeros_like(ad), ad])
    loglik = marginal.log_density(ordered).sum(axis=-1)
    ks = np.maximum(rank / count - chance, chance - (rank - 1) / count).max(axis=-1)
    classes = max(3, count // 5)  # Equally likely, with about five values expected in each.
    places = np.floor(chance * classes * (1 - 1e-9))
    observed = (places[..., None] == np.arange(classes)).sum(axis=-2)
    chi_square = ((observed - count / classes) ** 2).sum(axis=-1) * classes / count
    # Beta's lower bound is fixed, and its upper one comes from the data.
    free = min(len(marginal.parameters), 3)
    aicc = 2 * free * count / max(count - free - 1, 1) - 2 * loglik
    return np.array([loglik, ad, ks, chi_square, aicc])


def fit_family(family: str, x: Floats, effort: Effort = EXACT) -> MarginalBatch:
    """Fit one family to each row, and screen the fits."""
    return next(fit_families([family], x, effort))


def fit_families(
    families: Iterable[str], x: Floats, effort: Effort = EXACT
) -> Iterator[MarginalBatch]:
    """Fit each family in turn, with the rows sorted and measured only once."""
    ordered = np.sort(x, axis=1)
    rows = ordered, ordered.mean(axis=1), ordered.std(axis=1), (ordered <= 0).mean(axis=1)
    constant = is_constant(ordered)
    return (_screened_fit(family, rows, constant, effort) for family in families)


def _screened_fit(
    family: str, rows: tuple[Floats, ...], constant: NDArray[np.bool_], effort: Effort
) -> MarginalBatch:
    values, centre, spread, not_positive = rows
    barred = (not_positive > 0) & (family in NEEDS_POSITIVE)
    if (unfit := constant | barred).any():
        # Such a row takes stand-in values, so that it does not hold the others up.
        values = np.where(unfit[:, None], np.linspace(1, 2, values.shape[1]), values)
    with np.errstate(all="ignore"):
        estimate = ESTIMATORS[family](values, effort)
        parameters = np.array(estimate.parameters)
        marginal = Marginal(family, tuple(parameters[:, :, None]))
        statistics = goodness(marginal, values, effort.rough)
        mean, sd = (moment[:, 0] for moment in marginal.moments())
        negative = marginal.cdf(0.0)[:, 0] - not_positive
        checks = {
            Flaw.NEEDS_POSITIVE: barred,
            Flaw.FAILED: constant | ~np.isfinite(statistics).all(axis=0),
            Flaw.UNBOUNDED: estimate.unbounded,
            Flaw.LIMITING: estimate.limiting,
            Flaw.MEAN: ~(np.abs(mean - centre) <= MEAN_TOLERANCE * spread),
            Flaw.SPREAD: ~(np.abs(np.log(sd / spread)) <= np.log(SPREAD_TOLERANCE)),
            Flaw.SUPPORT: negative > NEGATIVE_TOLERANCE,
        }
    flaws = np.select(list(checks.values()), list(checks), Flaw.NONE)
    missing = flaws >= Flaw.NEEDS_POSITIVE
    parameters[:, missing] = statistics[:, missing] = np.nan
    return MarginalBatch(family, parameters, statistics, flaws)


def rank_families(batches: Sequence[MarginalBatch]) -> NDArray[np.intp]:
    """Order the `batches` for each row: sane fits by A-D, then the least flawed others."""
    ad = np.array([np.round(batch.statistics[1], 9) for batch in batches])
    flaws = np.array([batch.flaws for batch in batches])
    return np.asarray(np.lexsort((ad, flaws), axis=0).T)


def fit_marginals(x: Floats) -> list[tuple[MarginalFit, ...]]:
    """Fit every family to each row, best first. A constant row has only its constant."""
    batches = list(fit_families(FAMILIES, x))
    constant = is_constant(x)
    return [
        (_constant_fit(x[row]),) if constant[row] else tuple(batches[at][row] for at in order)
        for row, order in enumerate(rank_families(batches))
    ]


def _constant_fit(values: Floats) -> MarginalFit:
    marginal = Marginal(CONSTANT, (float(values.mean()),))
    return MarginalFit(marginal, np.nan, np.nan, np.nan, np.nan, np.nan)


def p_values(fit: MarginalFit, count: int, seed: int, replicates: int = 499) -> tuple[float, ...]:
    """Bootstrap the p-values of A-D, K-S and χ² for a fit to `count` values.

    They come from a parametric bootstrap that refits each sample, since the tables assume
    parameters that were known beforehand.
    """
    if not fit.exists or fit.marginal.family == CONSTANT:
        return (np.nan,) * 3
    samples = fit.marginal.quantile(np.random.default_rng(seed).random((replicates, count)))
    refits = fit_family(fit.marginal.family, samples)
    simulated = refits.statistics[1:4, refits.flaws < Flaw.NEEDS_POSITIVE]
    observed = np.array([fit.ad, fit.ks, fit.chi_square])[:, None]
    as_bad = (simulated >= observed - 1e-9).sum(axis=1)
    return tuple(((as_bad + 1) / (simulated.shape[1] + 1)).tolist())
