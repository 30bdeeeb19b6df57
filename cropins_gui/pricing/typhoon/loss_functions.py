"""A region's loss in one storm as a function of gust and rain, by three models."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr

from cropins_gui.stats import regression
from cropins_gui.stats.arrays import Floats

Model = Literal["ols", "tobit", "truncated"]
MODELS: tuple[Model, ...] = ("ols", "tobit", "truncated")

Failure = Literal["too-few", "no-variation", "no-convergence"]

SMALLEST_LOSS = 1.0
FEWEST_STORMS = 10
# The truncated model has six parameters and sees only the storms with a loss.
FEWEST_LOSSES: dict[Model, int] = {"ols": 5, "tobit": 5, "truncated": 12}


@dataclass(frozen=True, eq=False)
class LossFunction:
    """One of the paper's models for one region, in kg/ha for one storm.

    The truncated model describes only the storms that do damage.
    """

    model: Model
    fit: regression.Regression
    law: regression.Regression
    """What mean losses come from: `fit`, but a Tobit with total losses is censored above too."""
    design: Floats
    """With `full_yields`, the storms that it was fitted to."""
    full_yields: Floats
    storms: int
    """All of the region's, with or without damage."""
    paper_loss: float
    """The exponential of the mean predicted log loss: a geometric mean, far below the true one."""
    bic: float
    """How badly it describes the sizes of the partial losses, which every model speaks of."""

    @property
    def count(self) -> int:
        return len(self.design)

    def mean_loss(self, threshold: float = 0.0, most: float = np.inf) -> float:
        """Return the mean loss of a storm, from `threshold` of the full yield and up to `most`."""
        each = _expected_loss(self.model, self.law, self.design, self.full_yields, threshold, most)
        return float(each.sum()) / self.storms

    def expected_loss(self, wind: ArrayLike, rain: ArrayLike, full_yield: float) -> Floats:
        """Return the mean loss of each such storm."""
        design = design_matrix(wind, rain)
        return _expected_loss(self.model, self.law, design, np.full(len(design), full_yield))

    def chance_of(self, loss: float, wind: float, rain: float, full_yield: float) -> float:
        """Return the chance that one storm takes at least `loss`."""
        design = design_matrix(wind, rain)
        mean, spread = self.law.mean_at(design)[0], self.law.spread_at(design)[0]
        gap = np.log(max(loss, SMALLEST_LOSS)) - mean
        if self.model == "ols":
            return float(np.mean(self.law.residuals >= gap))
        if self.model == "tobit":
            return float(ndtr(-gap / spread))
        top = (np.log(full_yield) - mean) / spread
        return float(1 - np.exp(log_ndtr(gap / spread) - log_ndtr(top)))


def design_matrix(wind: ArrayLike, rain: ArrayLike) -> Floats:
    """Return a constant, log gust and log rain for each storm."""
    columns = np.broadcast_arrays(1.0, np.log(np.atleast_1d(wind)), np.log(np.maximum(rain, 1.0)))
    return np.column_stack(columns)


def fit_loss_function(
    model: Model,
    winds: Sequence[float],
    rains: Sequence[float],
    losses: Sequence[float],
    full_yields: Sequence[float],
) -> LossFunction | Failure:
    """Fit one model, or say why it gives no figure."""
    damaging = np.array(losses) > SMALLEST_LOSS
    if len(losses) < FEWEST_STORMS or damaging.sum() < FEWEST_LOSSES[model]:
        return "too-few"
    used = damaging if model == "truncated" else np.ones_like(damaging)
    design, limits = design_matrix(winds, rains)[used], np.array(full_yields)[used]
    logs = np.log(np.maximum(losses, SMALLEST_LOSS))[used]
    try:
        if model == "truncated":
            fit = law = regression.truncated(design, logs, np.log(limits))
        elif model == "tobit":
            fit = regression.tobit(design, logs)
            law = regression.tobit(design, logs, np.log(limits))
        else:
            fit = law = regression.ols(design, logs)
    except regression.NoVariation:
        return "no-variation"
    except regression.NoConvergence:
        return "no-convergence"
    predicted = fit.mean_at(design)
    if model == "tobit":
        predicted = np.maximum(predicted, 0.0)
    elif model == "truncated":
        predicted = np.minimum(predicted, np.log(limits))
    bic = _bic(law, design, logs, np.log(limits))
    paper_loss = float(np.exp(predicted.mean()))
    return LossFunction(model, fit, law, design, limits, len(losses), paper_loss, bic)


def _bic(law: regression.Regression, design: Floats, logs: Floats, limits: Floats) -> float:
    partial = (logs > 0) & (logs < limits)
    mean, spread = law.mean_at(design[partial]), law.spread_at(design[partial])
    chance = ndtr(mean / spread) - ndtr((mean - limits[partial]) / spread)
    scale = np.sqrt(2 * np.pi) * spread * np.maximum(chance, 1e-300)
    deviance = np.sum(((logs[partial] - mean) / spread) ** 2 + 2 * np.log(scale))
    parameters = len(law.coefficients) + np.count_nonzero(law.spread)
    return float(deviance + parameters * np.log(max(partial.sum(), 1)))


def _expected_loss(
    model: Model,
    fit: regression.Regression,
    design: Floats,
    full_yields: Floats,
    threshold: float = 0.0,
    most: float = np.inf,
) -> Floats:
    """Each storm's mean loss under the model's own law of errors.

    A loss under `threshold` of the full yield counts as none, and one over `most` as that much.
    """
    mean, spread = fit.mean_at(design), fit.spread_at(design)
    largest = np.minimum(full_yields, most)
    # The log loss counts as it is from `low` to `high`, and as `largest` above that.
    least = SMALLEST_LOSS if model == "tobit" else np.finfo(float).tiny
    low = np.log(np.maximum(threshold * full_yields, least))
    high = np.maximum(np.log(largest), low)
    if model == "ols":
        # Duan's smearing: storms without a loss make these residuals far from normal.
        residuals = np.sort(fit.residuals)
        first, last = (np.searchsorted(residuals, end - mean) for end in (low, high))
        sums = np.append(-np.inf, np.logaddexp.accumulate(residuals))
        between = np.exp(mean + sums[last]) - np.exp(mean + sums[first])
        return np.asarray((between + largest * (len(residuals) - last)) / len(residuals))

    # The truncated law is the normal one, given that the loss is under the full yield.
    given = log_ndtr((np.log(full_yields) - mean) / spread) if model == "truncated" else 0.0

    def mean_below(end: Floats) -> Floats:
        score = (end - mean) / spread
        return np.asarray(np.exp(mean + spread**2 / 2 + log_ndtr(score - spread) - given))

    above = -np.expm1(log_ndtr((high - mean) / spread) - given)
    return np.asarray(mean_below(high) - mean_below(low) + largest * above)
