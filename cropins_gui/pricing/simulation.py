"""From simulated revenues to rates."""

from functools import cache, lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from cropins_gui.pricing.contract import Contract
from cropins_gui.pricing.result import Rate
from cropins_gui.stats.arrays import Floats
from cropins_gui.stats.copulas import Copula
from cropins_gui.stats.families import Marginal
from cropins_gui.stats.interpolation import Places, interpolation_matrix
from cropins_gui.stats.sampling import Sampling, unit_points
from cropins_gui.stats.tabulate import clipped_probability

# The yield is a smooth function of two normal scores. It is computed on a coarse square of them,
# and spread to finer ones: that of the trapezoid rule, and that from which the draws are read.
_RULE, _FINE = np.linspace(-6, 6, 81), np.linspace(-6, 6, 201)
_WEIGHTS = np.exp(-(_RULE**2) / 2)
_WEIGHTS /= _WEIGHTS.sum()


def draw(
    yields: Marginal, prices: Marginal, copula: Copula, points: Floats
) -> tuple[Floats, Floats]:
    """Turn `unit_points` into yields and prices, floored at zero. The copula's u is the yield."""
    price_chance, rest = points
    return _floored(yields, copula.inverse(rest, price_chance)), _floored(prices, price_chance)


def seeded_draw(
    yields: Marginal, prices: Marginal, copula: Copula, sampling: Sampling, seed: int
) -> tuple[Floats, Floats]:
    """Call `draw` at the seed's points. Regions that share a price share its draws, read-only."""
    drawn = _seeded_places(sampling, seed).read(_yield_table(yields, copula, fine=True))
    return np.maximum(drawn, 0), _seeded_prices(prices, sampling, seed)


def _yield_table(yields: Marginal, copula: Copula, fine: bool) -> Floats:
    """The yield before its floor, by the score of the price and that of the rest."""
    middle, gaps = _coarse_yields(yields, copula)
    spread = _spreading(len(gaps), fine)
    table = spread @ gaps @ spread.T
    table += middle
    return np.asarray(table)


@cache
def _spreading(nodes: int, fine: bool) -> Floats:
    matrix = interpolation_matrix(np.linspace(-6, 6, nodes), _FINE if fine else _RULE)
    if fine:
        # A straight line between nodes lies a twelfth of the second difference too high.
        matrix[1:-1] -= np.diff(matrix, 2, axis=0) / 12
    return matrix


@lru_cache(maxsize=1)
def _coarse_yields(yields: Marginal, copula: Copula) -> tuple[float, Floats]:
    """As gaps from the middle one, so that a constant stays one to the last digit."""
    # With few degrees of freedom, a t copula's inverse turns sharply.
    chances = ndtr(np.linspace(-6, 6, 73 if copula.family == "t" and copula.df < 3 else 49))
    values = yields.quantile(copula.inverse(chances, chances[:, None]).ravel())
    middle = values[len(values) // 2]
    return middle, (values - middle).reshape(len(chances), -1)


@lru_cache(maxsize=4)
def _seeded_places(sampling: Sampling, seed: int) -> Places:
    return Places.among(_FINE, *ndtri(clipped_probability(unit_points(sampling, seed))))


@lru_cache(maxsize=8)
def _seeded_prices(prices: Marginal, sampling: Sampling, seed: int) -> Floats:
    values = _floored(prices, unit_points(sampling, seed)[0])
    values.flags.writeable = False
    return values


def _floored(marginal: Marginal, chances: Floats) -> Floats:
    return np.maximum(marginal.quantile(chances), 0)


def mean_revenue(yields: Marginal, prices: Marginal, copula: Copula) -> float:
    """Return the mean of the revenues that `draw` gives, by quadrature.

    A long upper tail leaves more noise in a simulated mean than in any payment, which is bounded.
    """
    given_price = np.maximum(_yield_table(yields, copula, fine=False), 0) @ _WEIGHTS
    return float(np.sum(_WEIGHTS * given_price * _rule_prices(prices)))


@lru_cache(maxsize=8)
def _rule_prices(prices: Marginal) -> Floats:
    return _floored(prices, ndtr(_RULE))


@lru_cache(maxsize=8)
def even_values(marginal: Marginal) -> Floats:
    """Return equally likely values in ascending order, floored at zero as in `draw`."""
    values = _floored(marginal, (np.arange(2048) + 0.5) / 2048)
    values.flags.writeable = False
    return values


def paper_scale(contract: Contract, baseline: float, expected: Floats) -> Floats:
    """Return what simulated revenues are multiplied by before the contract is applied.

    The papers take coverage as a share of the `expected` revenue, and charge it on the baseline.
    """
    return np.ones_like(expected) if contract.fixed else baseline / expected


def rates_from_ordered(
    region: str,
    baseline: float,
    revenues: Floats,
    contract: Contract,
    expected: float | None = None,
) -> list[Rate]:
    """Price each level from sorted revenues ≥ 0 in independent batches (batches × draws).

    Each batch ascends. Coverage is a share of `expected`, by default the mean simulated revenue.
    """
    ordered = np.atleast_2d(revenues)
    batches, draws = ordered.shape
    means = ordered.mean(axis=1) if expected is None else np.full(batches, expected)

    def loss_costs(centres: Floats) -> Floats:
        scales = paper_scale(contract, baseline, centres)[:, None]
        # Nothing is paid above the trigger, and that is where most draws are.
        limits = np.array([contract.trigger(n, baseline) for n in contract.levels]) * 1.001 / scales
        ends = np.max([*map(np.searchsorted, ordered, limits)], axis=0)
        scaled = ordered[:, : ends.max()] * scales
        figures = []
        for level, end in zip(contract.levels, ends, strict=True):
            costs = contract.loss_cost(level, baseline, scaled[:, :end])
            figures.append([costs.sum(axis=1), (costs > 0).sum(axis=1)])
        return np.transpose(np.divide(figures, draws), (1, 2, 0))

    costs, frequencies = loss_costs(np.full(batches, means.mean()))
    errors: list[float | None] = [None] * len(contract.levels)
    if batches > 1:
        # Where the mean is simulated too, each batch stands on its own.
        alone = costs if expected else loss_costs(np.where(means > 0, means, means.mean()))[0]
        errors = (alone.std(axis=0, ddof=1) / np.sqrt(batches)).tolist()
    return [
        Rate(region, level, baseline, guarantee, rate, frequency, error)
        for level, guarantee, rate, frequency, error in zip(
            contract.levels,
            contract.guarantees_for(baseline).tolist(),
            costs.mean(axis=0).tolist(),
            frequencies.mean(axis=0).tolist(),
            errors,
            strict=True,
        )
    ]
