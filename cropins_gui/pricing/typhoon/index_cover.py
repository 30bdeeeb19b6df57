"""Wind and rain index cover at one station: what it would have paid, and its rate.

The rate keeps each storm of the record, with its month and its ordinary readings. A reading in the
highest quarter is replaced by a fitted tail, so that a tier never yet reached is not free.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cropins_gui.pricing.typhoon.tiers import Tier, Tiers, in_force
from cropins_gui.pricing.weather import Months, Station, StationStorm, is_within
from cropins_gui.stats.arrays import Floats
from cropins_gui.stats.extremes import Tail, capped_poisson_mean, fit_tail

_DRAWS = 1_000
# Jeffreys' prior of a Poisson rate: half a storm more than was seen. It is a severe one, spread
# over the months, so that a month that has had none is not free.
_UNSEEN_STORMS = 0.5


@dataclass(frozen=True)
class FittedRate:
    """A pure rate, its 90% interval, and the chance of a payment in a year."""

    pure_rate: float
    low: float
    high: float
    frequency: float


@dataclass(frozen=True, eq=False)
class IndexRate:
    """One station's index cover. Amounts are shares of the sum insured."""

    station: str
    paying: tuple[tuple[StationStorm, float], ...]
    """The storms that reached a tier, each with its share before the yearly cap."""
    paid: Mapping[int, float]
    """By year, calm years included."""
    unknown: tuple[StationStorm, ...]
    """The storms that lack a reading, which then pays nothing."""
    fitted: FittedRate | None
    """None if the station has too few readings to fit."""

    @property
    def record_rate(self) -> float:
        """What the cover would have paid in an average year of the record."""
        return sum(self.paid.values()) / len(self.paid)


def price_index(station: Station, tiers: Tiers, months: Months) -> IndexRate | None:
    """Price the storms of these months. None if the record holds no whole period of cover."""
    by_year = station.storms_by_year(months)
    if not by_year:
        return None
    storms = [storm for own in by_year.values() for storm in own]
    shares = {storm: tiers.pays(storm) for storm in storms}
    return IndexRate(
        station.name,
        tuple((storm, shares[storm]) for storm in storms if shares[storm]),
        {year: min(sum(shares[storm] for storm in own), 1.0) for year, own in by_year.items()},
        tuple(filter(tiers.lacks_reading, storms)),
        _fitted(station, by_year, tiers, months),
    )


def _fitted(
    station: Station, by_year: Mapping[int, Sequence[StationStorm]], tiers: Tiers, months: Months
) -> FittedRate | None:
    """Return the mean and the percentiles of the rate over the truths that the record allows."""
    storms = [storm for own in by_year.values() for storm in own]
    covered = [month for month in range(1, 13) if is_within(month, months)]
    of_rows = np.array([*(storm.date.month for storm in storms), *covered])
    amounts = np.unique([tier.share for tier in (*tiers.wind, *tiers.rain) if tier.share])
    # The seed is fixed, so a rate moves with the data alone.
    random = np.random.default_rng(0)
    sizes = np.append(np.ones(len(storms)), np.full(len(covered), _UNSEEN_STORMS / 12))
    weights = random.gamma(sizes, size=(_DRAWS, len(sizes)))
    weights *= sizes / weights.mean(axis=0) / len(by_year)
    weights *= _busy_years([len(own) for own in by_year.values()], random)
    missed = np.ones((len(amounts), *weights.shape))
    for own, field in ((tiers.wind, "gust"), (tiers.rain, "rain")):
        if not own:
            continue
        every = np.array([getattr(storm, field) for storm in station.storms], dtype=float)
        if (tail := fit_tail(every[~np.isnan(every)], _DRAWS, random)) is None:
            return None
        readings = [*(getattr(storm, field) for storm in storms), *[np.inf] * len(covered)]
        for chances, amount in zip(missed, amounts, strict=True):
            chances *= 1 - _reaching(own, amount, tail, np.array(readings, dtype=float), of_rows)
    # Storms a year that pay at least each amount, as draws × amounts.
    at_least = np.sum((1 - missed) * weights, axis=2).T
    rates = capped_poisson_mean(amounts, -np.diff(at_least, append=0))
    low, high = np.quantile(rates, [0.05, 0.95])
    mean, frequency = rates.mean(), np.mean(-np.expm1(-at_least[:, :1].sum(axis=1)))
    return FittedRate(float(mean), float(low), float(max(high, mean)), float(frequency))


def _busy_years(counts: Sequence[int], random: np.random.Generator) -> Floats:
    """Return factors on the storms a year, for the doubt that is left if storms come in runs."""
    mean = max(float(np.mean(counts)), 1e-9)
    variance = max(float(np.var(counts)) - mean, 0) / mean**2 / len(counts) + 1e-9
    factors = random.gamma(1 / variance, size=(_DRAWS, 1))
    return np.asarray(factors / factors.mean())


def _reaching(
    tiers: Sequence[Tier], amount: float, tail: Tail, readings: Floats, months: Floats
) -> Floats:
    """Return, as draws × storms, the chance that a storm like each pays at least `amount`."""
    chances = np.zeros((_DRAWS, len(readings)))
    for month in np.unique(months):
        enough = [least for least, share in in_force(tiers, int(month)) if share >= amount]
        if enough:
            chances[:, (months == month) & (readings >= enough[0])] = 1
            severe = (months == month) & (readings > tail.threshold)
            chances[:, severe] = tail.chance_of_reaching(enough[0])[:, None]
    return chances
