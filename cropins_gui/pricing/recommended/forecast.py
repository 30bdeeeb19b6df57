"""One region's distribution of next year's revenue, and what any contract would pay under it."""

from dataclasses import dataclass
from math import exp, hypot, sqrt

import numpy as np
from scipy.special import betaincinv, ndtr, ndtri

from cropins_gui.pricing.contract import Contract
from cropins_gui.pricing.recommended.record import Record
from cropins_gui.pricing.result import Rate
from cropins_gui.stats.arrays import Floats
from cropins_gui.stats.forecast import Outlook
from cropins_gui.stats.tabulate import clipped_probability

# The truths that the record leaves open: a lattice over level, size of news and disaster chance.
# It is fixed, so a rate depends on no seed and moves smoothly with the data.
_TRUTHS = (np.outer([1, 29, 47], np.arange(127)) % 127 + 0.5) / 127
_LEVEL_SCORES, _SIZE_SCORES = ndtri(_TRUTHS[:2, :, None])
# Cells of log revenue, in standard deviations: narrow in the middle, and reaching out to 13.
_EDGES = 0.7 * np.sinh(np.linspace(-3.6, 3.6, 81))
_WITHIN = _EDGES[:-1, None] + np.diff(_EDGES)[:, None] * (np.arange(16) + 0.5) / 16
_MIDDLES = _WITHIN.mean(axis=1, keepdims=True)
# One total loss in 200 years. A rate under it comes from the assumed tails, and no record can tell
# it from none, so an interval that reaches under it starts at 0.
LEAST_RATE = 0.005


@dataclass(frozen=True, eq=False)
class Disasters:
    """Next year's chance of a disaster in one region, and how deep it may be."""

    chance: float
    years_known: float
    """How many years of record the chance is worth."""
    remains: Floats
    """What a disaster may leave of an ordinary year's revenue, with its `shares` of the chance."""
    shares: Floats

    @property
    def mean_loss(self) -> float:
        return float(1 - self.remains @ self.shares)

    def possible_chances(self) -> Floats:
        """Return the chance of a disaster in each of the truths that the record leaves open."""
        hits = self.chance * self.years_known
        return np.asarray(betaincinv(hits, self.years_known - hits, _TRUTHS[2]))


@dataclass(frozen=True, eq=False)
class Forecast:
    """In an ordinary year, log yield and log price are jointly Student t with 4 degrees of freedom.

    For area-yield cover the price is 1, so that a revenue is a yield.
    """

    record: Record
    yields: Outlook
    prices: Outlook
    correlation: float
    disasters: Disasters
    neighbours: float
    """The other regions' weight in the size of the news, the correlation and the disasters."""

    @property
    def ordinary(self) -> float:
        """The median revenue of a year without a disaster."""
        return exp(self.yields.level.mean + self.prices.level.mean)

    @property
    def expected(self) -> float:
        """The mean revenue, disasters included. A t has no mean once it is exponentiated, and no
        claim depends on its upper tail, so this is the mean of the lognormal with its variance."""
        lost = self.disasters.chance * self.disasters.mean_loss
        return float(self.ordinary * exp(self._spread**2 / 2) * (1 - lost))

    def rates(self, contract: Contract, baseline: float) -> list[Rate]:
        """Price each level, with the rate's 5th and 95th percentiles over the possible truths."""
        cells, disasters = np.diff(self._below_edges()), self.disasters
        usual = contract.loss_costs(baseline, self._revenues(_WITHIN))
        struck = contract.loss_costs(baseline, self._revenues(_MIDDLES) * disasters.remains)

        def mean(usual: Floats, struck: Floats, chance: Floats | float) -> Floats:
            """From cells × points × levels to truths × levels."""
            calm, hit = cells @ usual.mean(axis=1), cells @ (disasters.shares @ struck)
            return np.asarray(calm + chance * (hit - calm))

        costs = np.minimum(mean(usual, struck, disasters.chance).mean(axis=0), 1)
        paying = np.minimum(mean(np.sign(usual), np.sign(struck), disasters.chance).mean(axis=0), 1)
        possible = mean(usual, struck, disasters.possible_chances()[:, None])
        lows, highs = np.quantile(possible, [0.05, 0.95], axis=0)
        lows = np.where(lows < LEAST_RATE, 0, np.minimum(lows, costs))
        guarantees, highs = contract.guarantees_for(baseline), np.clip(highs, costs, 1)
        figures = np.column_stack([guarantees, costs, paying, lows, highs]).tolist()
        name = self.record.region.name
        return [
            Rate(name, level, baseline, guarantee, cost, frequency, low=low, high=high)
            for level, (guarantee, cost, frequency, low, high) in zip(
                contract.levels, figures, strict=True
            )
        ]

    def draw(self, price_chance: Floats, weather_chance: Floats) -> Floats:
        """Turn two independent uniforms into revenues whose mean loss cost is the rate.

        Regions that share a price share `price_chance`. The lowest `weather_chance` are disasters,
        the worst first, so regions whose weather is correlated are struck together.
        """
        disasters = self.disasters
        bounds = np.append(0, np.append(disasters.chance * np.cumsum(disasters.shares), 1))
        kind = np.searchsorted(bounds[1:-1], weather_chance, side="right")
        within = (weather_chance - bounds[kind]) / np.diff(bounds)[kind]
        by_price = (self.prices.size + self.correlation * self.yields.size) / self._size
        score = by_price * ndtri(clipped_probability(price_chance))
        score = score + sqrt(1 - by_price**2) * ndtri(clipped_probability(within))
        usual = self._revenues(np.interp(ndtr(score), self._below_edges().mean(axis=0), _EDGES))
        return np.asarray(usual * np.append(disasters.remains, 1)[kind])

    def _joined(self, of_yield: float, of_price: float) -> float:
        return sqrt(of_yield**2 + of_price**2 + 2 * self.correlation * of_yield * of_price)

    @property
    def _size(self) -> float:
        """The standard deviation of a year's news in log revenue."""
        return self._joined(self.yields.size, self.prices.size)

    @property
    def _level_doubt(self) -> float:
        return self._joined(sqrt(self.yields.level.variance), sqrt(self.prices.level.variance))

    @property
    def _spread(self) -> float:
        return hypot(self._size, self._level_doubt)

    def _revenues(self, scores: Floats) -> Floats:
        return np.asarray(self.ordinary * np.exp(self._spread * scores))

    def _below_edges(self) -> Floats:
        """Truths × edges: the chance that an ordinary year falls below each."""
        both = self.correlation * self.yields.size * self.prices.size
        # Each part's doubt about its log size passes on in proportion to its share of the variance.
        doubt = hypot(
            *(
                (own.size**2 + both) / self._size**2 * sqrt(own.log_size.variance)
                for own in (self.yields, self.prices)
            )
        )
        sizes = self._size * np.exp(doubt * _SIZE_SCORES - doubt**2 / 2)
        scores = (self._spread * _EDGES - self._level_doubt * _LEVEL_SCORES) / sizes
        # The t distribution with 4 degrees of freedom, scaled to a variance of 1.
        sine = scores / np.sqrt(2 + scores * scores)
        below: Floats = 0.5 + sine * (3 - sine * sine) / 4
        below[:, 0], below[:, -1] = 0, 1
        return below
