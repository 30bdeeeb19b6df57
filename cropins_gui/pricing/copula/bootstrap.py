"""The parametric bootstrap: other records that a region's model could have given, refitted.

Every region draws from the same seeded points. So regions that share a price series share its
replicates and their fits, and no region's figures depend on which others are present.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from cropins_gui.jobs import Job
from cropins_gui.pricing.copula.model import Margin, RegionModel
from cropins_gui.pricing.settings import Settings
from cropins_gui.pricing.simulation import draw
from cropins_gui.stats.arrays import Floats
from cropins_gui.stats.copula_fit import centred_empirical_copula, pseudo_observations
from cropins_gui.stats.copula_screen import choose_copulas
from cropins_gui.stats.copulas import COPULA_PARAMETERS, Copula
from cropins_gui.stats.families import CONSTANT, FAMILIES, Marginal
from cropins_gui.stats.interpolation import interpolation_matrix, read_rows
from cropins_gui.stats.likelihood import ROUGH
from cropins_gui.stats.marginal_fit import Flaw, fit_families, rank_families
from cropins_gui.stats.sampling import sobol
from cropins_gui.stats.trend import detrended

REPLICATES = 200
_DRAW_BITS = 9
_COPULA_NODES = np.linspace(-3.3, 3.3, 7)
_QUANTILE_NODES = np.linspace(-4.2, 4.2, 15)
_FINE_NODES = np.linspace(-4.2, 4.2, 141)
_TO_FINE_NODES = interpolation_matrix(_QUANTILE_NODES, _FINE_NODES).T

Rows = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class _Refit:
    """One variable's replicates: their detrended values, and the marginal that each group chose."""

    adjusted: Floats
    groups: list[tuple[Rows, Marginal]]

    @cached_property
    def chances(self) -> Floats:
        chances = np.empty_like(self.adjusted)
        for rows, marginal in self.groups:
            chances[rows] = marginal.cdf(self.adjusted[rows])
        return chances

    def values(self, scores: Floats) -> Floats:
        """At normal scores, replicates × draws. Quantiles are slow, so few are computed."""
        quantiles = np.empty((len(scores), len(_QUANTILE_NODES)))
        for rows, marginal in self.groups:
            quantiles[rows] = marginal.quantile(ndtr(_QUANTILE_NODES))
        # About the median, so that a constant stays one to the last digit.
        median = quantiles[:, [len(_QUANTILE_NODES) // 2]]
        table = (quantiles - median) @ _TO_FINE_NODES + median
        return np.maximum(read_rows(_FINE_NODES, table, scores), 0)


@lru_cache(maxsize=4)
def _points(seed: int) -> tuple[Floats, Floats]:
    """The draws, and the matrix that takes a function on the square of `_COPULA_NODES` to them."""
    points = sobol(_DRAW_BITS, np.random.default_rng([seed, 2]))
    price, rest = (interpolation_matrix(_COPULA_NODES, own) for own in ndtri(points))
    return points, np.einsum("pi,pj->ijp", price, rest).reshape(-1, points.shape[1])


def _yield_scores(copula: Copula, seed: int) -> Floats:
    """Rows × draws. In normal scores a copula's inverse is nearly a plane, so few nodes serve."""
    chances = ndtr(_COPULA_NODES)
    deep = replace(copula, theta=np.atleast_3d(copula.theta), df=np.atleast_3d(copula.df))
    scores = ndtri(deep.inverse(chances, chances[:, None])).reshape(-1, len(chances) ** 2)
    return np.asarray(scores @ _points(seed)[1])


def is_fitted(margin: Margin) -> bool:
    """Say whether a marginal was estimated from data, and so is in doubt."""
    return margin.asked != "typed" and margin.marginal.family != CONSTANT


def trend_shape(margin: Margin) -> Floats:
    """Return each year's trend ÷ the latest, which takes a detrended value back to its year."""
    assert margin.data
    line = margin.data.trend
    return np.asarray(line / line[-1]) if margin.data.trend_usable else np.ones_like(line)


def replicate_values(model: RegionModel, seed: int, count: int) -> tuple[Floats, Floats]:
    """Simulate records of yields and prices at the latest level, replicates × years."""
    assert model.yields.data
    # In one long row, which repays a table of quantiles.
    points = np.random.default_rng([seed, 1]).random((2, count * len(model.yields.data.years)))
    yields, prices = draw(*model.parts, points)
    return yields.reshape(count, -1), prices.reshape(count, -1)


def replicate_revenues(model: RegionModel, settings: Settings, job: Job) -> tuple[Floats, Floats]:
    """Simulate the revenues of each refitted model (replicates × draws), and the model's own.

    A replicate repeats every step that the data went through: trend, families, choice of family,
    copulas and choice of copula. What the user typed or chose stays as it is.
    """
    points = _points(settings.seed)[0]
    shape = (REPLICATES, points.shape[1])
    yield_values, price_values = replicate_values(model, settings.seed, REPLICATES)

    def price_side() -> tuple[_Refit, Floats]:
        refit = _refit(model.prices, price_values, settings, job.part(0, 0))
        return refit, refit.values(np.broadcast_to(ndtri(points[0]), shape))

    prices, drawn_prices = job.cache.one(
        "bootstrap-prices", (model.prices, settings.seed), price_side, keep=8
    )
    yields = _refit(model.yields, yield_values, settings, job.part(0, 0.4))

    scores = np.tile(_yield_scores(model.dependence.copula, settings.seed), (REPLICATES, 1))
    asked = model.dependence.asked
    if model.dependence.data and asked != "typed":
        if is_fitted(model.yields) and is_fitted(model.prices):
            u, v = yields.chances, prices.chances
        else:
            u, v = pseudo_observations(yields.adjusted), pseudo_observations(prices.adjusted)
        empirical = centred_empirical_copula(yields.adjusted, prices.adjusted)
        families = list(COPULA_PARAMETERS) if asked == "auto" else [asked]
        for rows, copula in choose_copulas(u, v, empirical, families):
            scores[rows] = _yield_scores(copula, settings.seed)
    job.step(0.9)
    return yields.values(scores) * drawn_prices, np.multiply(*draw(*model.parts, points))


def _groups(choices: Rows) -> list[tuple[int, Rows]]:
    return [(int(place), np.flatnonzero(choices == place)) for place in np.unique(choices)]


def _refit(margin: Margin, values: Floats, settings: Settings, job: Job) -> _Refit:
    assert margin.data
    record = values * trend_shape(margin)
    # Column-major, so that numpy's inner loops run along the many replicates and not the few years.
    adjusted = np.asfortranarray(
        detrended(margin.data.years, record, settings.detrend, settings.trend_window)
    )
    if not is_fitted(margin):
        return _Refit(adjusted, [(np.arange(len(values)), margin.marginal)])
    chosen = margin.asked == margin.marginal.family
    # The normal stands in where a replicate holds a zero that the chosen family cannot take.
    families = (margin.asked, "normal") if chosen else tuple(FAMILIES)
    batches = []
    for done, batch in enumerate(fit_families(families, adjusted, ROUGH), start=1):
        job.step(done / len(families))
        batches.append(batch)
    if chosen:
        choices = (batches[0].flaws >= Flaw.NEEDS_POSITIVE).astype(np.intp)
    else:
        choices = rank_families(batches)[:, 0]
    return _Refit(adjusted, [(rows, batches[at].of_rows(rows)) for at, rows in _groups(choices)])
