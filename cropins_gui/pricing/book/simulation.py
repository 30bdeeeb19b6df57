"""Years of revenue for all regions at once, from a vine rooted at price.

Each region keeps its own marginals and its own copula with price. What is left of the yields,
given price, is joined by one Gaussian copula, and the price series by another.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from cropins_gui.pricing.copula.model import Margin, RegionModel
from cropins_gui.pricing.neighbours import Neighbours
from cropins_gui.pricing.recommended.forecast import Forecast
from cropins_gui.pricing.simulation import draw
from cropins_gui.stats.arrays import Floats
from cropins_gui.stats.copula_fit import empirical_copula
from cropins_gui.stats.families import CONSTANT
from cropins_gui.stats.sampling import sobol
from cropins_gui.stats.tabulate import clipped_probability
from cropins_gui.stats.vine import Dependence, fit_dependence

_BITS = 15
DRAWS = 1 << _BITS


@dataclass(frozen=True, eq=False)
class _Tree:
    """A Gaussian copula over named series, with its common factors drawn."""

    places: Mapping[str, int]
    dependence: Dependence
    factors: Floats
    seed: tuple[int, int]

    def chances(self, name: str) -> Floats:
        place = self.places[name]
        noise = np.random.default_rng((*self.seed, place + 1)).standard_normal(DRAWS)
        return clipped_probability(ndtr(self.dependence.scores(place, self.factors, noise)))


@dataclass(frozen=True, eq=False)
class Vine:
    """Regions are drawn one at a time, so that memory does not grow with their number."""

    price_of: Mapping[str, str]
    prices: _Tree
    yields: _Tree

    def revenues(self, region: str, model: RegionModel | Forecast) -> Floats:
        """Revenue per hectare. The same place is the same year in every region."""
        points = np.stack([self.prices.chances(self.price_of[region]), self.yields.chances(region)])
        if isinstance(model, Forecast):
            return model.draw(*points)
        yields, prices = draw(
            model.yields.marginal, model.prices.marginal, model.dependence.copula, points
        )
        return np.asarray(yields * prices)


def fit_vine(
    regions: Neighbours, models: Iterable[RegionModel], price_of: Mapping[str, str], seed: int
) -> Vine:
    """Estimate how the regions move together, from the copula method's models.

    Regions count by their planted areas. One with no model moves as an average one does.

    Regions with typed parameters and no data count as following one price between them.
    """
    series = {name: price_of.get(name, "") for name in regions.names}
    yields: dict[str, dict[int, float]] = {name: {} for name in series}
    prices: dict[str, dict[int, float]] = {name: {} for name in series.values()}
    for model in models:
        yields[model.name], own_prices = _scores(model)
        prices[series[model.name]] = max(prices[series[model.name]], own_prices, key=len)
    # The main factor of each tree decides most of a year, so those two get the Sobol points.
    leading = ndtri(clipped_probability(sobol(_BITS, np.random.default_rng(seed))))
    followed = np.array(list(series.values()))
    price_weights = np.array([regions.weights[followed == name].sum() for name in prices])
    return Vine(
        series,
        _tree(prices, price_weights, leading[0], (seed, 1)),
        _tree(yields, regions.weights, leading[1], (seed, 2)),
    )


def _scores(model: RegionModel) -> tuple[dict[int, float], dict[int, float]]:
    """By year, the normal scores of yield given price, and of price; from ranks, to be robust."""
    yields, prices = model.yields.data, model.prices.data
    if not (yields and prices):
        return {}, {}
    ranks = empirical_copula(yields.adjusted[None], prices.adjusted[None])
    u, v = ranks.u[0], ranks.v[0]

    def by_year(margin: Margin, chances: Floats) -> dict[int, float]:
        if margin.marginal.family == CONSTANT:
            return {}
        return dict(zip(yields.years, ndtri(chances).tolist(), strict=True))

    given_price = model.dependence.copula.conditional(u, v)
    return by_year(model.yields, given_price), by_year(model.prices, v)


def _tree(
    scores: Mapping[str, Mapping[int, float]],
    weights: Floats,
    leading: Floats,
    seed: tuple[int, int],
) -> _Tree:
    years = sorted(set().union(*scores.values()))
    table = np.array([[own.get(year, np.nan) for year in years] for own in scores.values()])
    dependence = fit_dependence(table, weights)
    factors = np.random.default_rng(seed).standard_normal((DRAWS, dependence.loadings.shape[1]))
    factors[:, 0] = leading
    return _Tree(
        {name: position for position, name in enumerate(scores)}, dependence, factors, seed
    )
