"""From the regions' records to their forecasts: the priors, and what regions lend each other."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import inf, log

import numpy as np
from numpy.typing import NDArray

from cropins_gui.jobs import Job
from cropins_gui.pricing.history import Region
from cropins_gui.pricing.neighbours import Neighbours
from cropins_gui.pricing.recommended.disasters import PastDisasters
from cropins_gui.pricing.recommended.forecast import Forecast
from cropins_gui.pricing.recommended.record import Record, sort_years
from cropins_gui.pricing.settings import ReturnPeriods
from cropins_gui.stats.arrays import Floats
from cropins_gui.stats.forecast import Evidence, Normal, Outlook, Prior, evidence

# docs/pricing/recommended.md gives the reason for each of these.
YIELD_PRIOR = Prior(Normal(0.02, 0.03**2), Normal(log(0.05), 0.8**2), persistence=0.3)
PRICE_PRIOR = Prior(
    Normal(0.02, 0.06**2),
    Normal(log(0.10), 0.8**2),
    persistence=0.6,
    step_odds=0.1,
    step_variance=0.5**2,
)
_CORRELATION, _CORRELATION_YEARS = -0.25, 10
# How far apart the log sizes of regions are taken to be, until there are enough to tell.
_SIZES_APART = 0.4

# Years, logs and weights.
_Series = tuple[Floats, Floats, Floats]


@dataclass(frozen=True, eq=False)
class Pool:
    """What every region's record says, from which any one region's forecast is made."""

    records: Sequence[Record]
    neighbours: Neighbours
    return_periods: ReturnPeriods
    yields: Sequence[Evidence]
    shapes: Sequence[Floats]
    """Each region's log likelihoods of the shape of its noise, with what its neighbours lend."""
    prices: "_Prices"

    @cached_property
    def _log_sizes(self) -> Floats:
        """The log of each region's usual swing in yield, before any is lent."""
        pairs = zip(self.yields, self.shapes, strict=True)
        return np.array([own.outlook(shapes).log_size.mean for own, shapes in pairs])

    @cached_property
    def _correlations(self) -> Floats:
        return np.array([own.correlation for own in self.records])

    @cached_property
    def _disasters(self) -> PastDisasters:
        return PastDisasters.of(self.records, self.return_periods)

    def forecast(self, position: int) -> Forecast:
        """Forecast one region, with what its neighbours lend it."""
        own, lent = self.records[position], self.neighbours.lent_to(position)
        count = len(own.region.years)
        size = _size_of_others(self._log_sizes, lent, count)
        # A year of record tells a log size with a variance of a half.
        years_lent = 0.5 / size.variance if size else 0.0
        weight = years_lent / (years_lent + count)
        of_others = self._correlations @ lent / (lent.sum() or 1)
        seen = (1 - weight) * own.correlation + weight * of_others
        trust = own.ordinary.sum() / (own.ordinary.sum() + _CORRELATION_YEARS)
        return Forecast(
            own,
            self.yields[position].outlook(self.shapes[position], size),
            self.prices.outlook(position),
            float(trust * seen + (1 - trust) * _CORRELATION),
            self._disasters.next_year(position, lent, count, years_lent),
            weight,
        )


def fit_pool(
    regions: Sequence[Region],
    price_of: Mapping[str, str],
    neighbours: Neighbours,
    return_periods: ReturnPeriods,
    job: Job,
) -> Pool:
    """Weigh every region's record. Each region has at least one year with a revenue."""
    records = [sort_years(region) for region in regions]
    slopes = np.array([_slope(own.series, YIELD_PRIOR) for own in records])
    found = []
    for position, own in enumerate(records):
        job.step(position / len(records))
        prior = _with_slopes(YIELD_PRIOR, slopes, neighbours.lent_to(position))
        found.append(evidence(*own.series, own.region.years[-1] + 1, prior))
    of_shapes = np.array([own.of_shapes for own in found])
    shapes = [_of_shapes(own, of_shapes, neighbours.lent_to(at)) for at, own in enumerate(found)]
    prices = _Prices(regions, price_of, neighbours)
    return Pool(records, neighbours, return_periods, found, shapes, prices)


class _Prices:
    """The outlook of each region's price. Regions that follow one series lend it nothing."""

    def __init__(
        self, regions: Sequence[Region], price_of: Mapping[str, str], neighbours: Neighbours
    ) -> None:
        self._regions, self._neighbours = regions, neighbours
        sources = [price_of[own.name] for own in regions]
        self._source_at, _ = _numbered(sources)
        by_length = sorted(range(len(regions)), key=lambda at: len(regions[at].years))
        longest = {self._source_at[at]: regions[at] for at in by_length}
        series = (_logs(own.years, own.prices) for _, own in sorted(longest.items()))
        self._slopes = np.array([_slope(own, PRICE_PRIOR) for own in series])
        # Regions that have the same years of one series have the same evidence.
        self._series_at, first = _numbered(
            [(source, own.years, own.prices) for source, own in zip(sources, regions, strict=True)]
        )
        self._found = [self._evidence(position) for position in first]
        self._moves = np.array([own is not None for own in self._found])
        self._shapes = np.array([own.of_shapes for own in self._found if own])

    def outlook(self, position: int) -> Outlook:
        """Forecast a region's price. One that never moved is taken as fixed."""
        own = self._evidence(position)
        if own is None:
            return Outlook(Normal(log(max(self._regions[position].prices)), 0), Normal(-inf, 0))
        lent = self._lent(self._series_at, position)[self._moves]
        return own.outlook(_of_shapes(own, self._shapes, lent))

    def _evidence(self, position: int) -> Evidence | None:
        region = self._regions[position]
        if has_fixed_price(region):
            return None
        prior = PRICE_PRIOR
        if self._slopes.size > 1:
            prior = _with_slopes(prior, self._slopes, self._lent(self._source_at, position))
        return _price_evidence(region.years, region.prices, prior)

    def _lent(self, groups: NDArray[np.int_], position: int) -> Floats:
        """Return what each group of regions lends: at most one record, and its own group none."""
        lent = np.minimum(np.bincount(groups, self._neighbours.lent_to(position)), 1.0)
        lent[groups[position]] = 0
        return np.asarray(lent)


def _numbered(keys: Sequence[Hashable]) -> tuple[NDArray[np.int_], list[int]]:
    """Number the distinct keys. Return each key's number, and where each number first occurs."""
    numbers: dict[Hashable, int] = {}
    each = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    return each, np.unique(each, return_index=True)[1].tolist()


@lru_cache(maxsize=256)  # Most regions follow one series.
def _price_evidence(years: tuple[int, ...], prices: tuple[float, ...], prior: Prior) -> Evidence:
    return evidence(*_logs(years, prices), years[-1] + 1, prior)


def has_fixed_price(region: Region) -> bool:
    """Say whether the region's price is the same in every year that has one."""
    # A mean weighted by volume leaves rounding error in a price that never moved.
    return min(price for price in region.prices if price) > max(region.prices) * (1 - 1e-9)


def _logs(years: Sequence[int], prices: Sequence[float]) -> _Series:
    sold = np.array(prices) > 0
    return np.array(years)[sold], np.log(np.array(prices)[sold]), np.ones(sold.sum())


def _slope(series: _Series, prior: Prior) -> float:
    years, logs, weights = series
    if len(years) < 3:
        return prior.slope.mean
    times = years - years @ weights / weights.sum()
    return float(weights * times @ logs / (weights * times @ times))


def _with_slopes(prior: Prior, slopes: Floats, lent: Floats) -> Prior:
    """Centre the prior on the other series' slopes, among which its own counts as one."""
    centre = weighted_median(np.append(slopes, prior.slope.mean), np.append(lent, 1))
    return replace(prior, slope=Normal(centre, prior.slope.variance))


def weighted_median(values: Floats, weights: Floats) -> float:
    """Return the mean of the middle unit of weight. With weights of 1 that is the plain median.

    The usual weighted median jumps: a value of almost no weight may be the one in the middle.
    """
    order = np.argsort(values)
    below = np.append(0, np.cumsum(weights[order]))
    inside = np.diff(np.clip(below - below[-1] / 2, -0.5, 0.5))
    return float(values[order] @ inside)


def _of_shapes(own: Evidence, of_all: Floats, lent: Floats) -> Floats:
    """Average the log likelihoods of the shapes. Series share their years, so they do not add."""
    return np.asarray((own.of_shapes + lent @ of_all) / (1 + lent.sum()))


def _size_of_others(log_sizes: Floats, lent: Floats, years: int) -> Normal | None:
    """The more alike the others are, the more they say; but never more than the own `years`."""
    if not (total := float(lent.sum())):
        return None
    mean = float(log_sizes @ lent / total)
    variance = float((log_sizes - mean) ** 2 @ lent + 2 * _SIZES_APART**2) / total
    return Normal(mean, max(variance, 0.5 / years))
