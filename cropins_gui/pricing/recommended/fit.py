"""From the regions' records to their forecasts: the priors, and what regions lend each other."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf, log, sqrt

import numpy as np

from cropins_gui.jobs import Job
from cropins_gui.pricing.history import Region
from cropins_gui.pricing.recommended.forecast import Disasters, Forecast
from cropins_gui.pricing.recommended.record import ALWAYS_DISASTER, Record, sort_years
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
_DISASTER_CHANCE, _DISASTER_YEARS = 0.02, 5
# How far apart the log sizes of regions are taken to be, until there are enough to tell.
_SIZES_APART = 0.4

_POOLED_PARTS = 6
# Worth one disaster. Its density grows as the square of what is left, since most are partial, and
# its worst fifth counts as a total loss, so that no cover is free.
_USUAL_REMAINS = ALWAYS_DISASTER * np.array([0, 0.3, 0.5, 0.7, 0.9])
_USUAL_SHARES = np.diff(np.linspace(0, 1, 6) ** 3)

# Years, logs and weights.
_Series = tuple[Floats, Floats, Floats]


def forecasts(regions: Sequence[Region], price_of: Mapping[str, str], job: Job) -> list[Forecast]:
    """Each region has at least one year with a revenue."""
    records = [sort_years(region) for region in regions]
    prices = _price_outlooks(regions, price_of, job.part(0, 0.5))
    slopes = np.array([_slope(own.series, YIELD_PRIOR) for own in records])
    found = []
    for position, own in enumerate(records):
        job.step(0.5 + 0.5 * position / len(records))
        prior = _with_slopes(YIELD_PRIOR, np.delete(slopes, position))
        found.append(evidence(*own.series, own.region.years[-1] + 1, prior))
    shapes = _of_shapes(found)
    log_sizes = np.array([own.outlook(shapes).log_size.mean for own in found])
    correlations = _of_others([own.correlation for own in records])
    frequencies = _of_others([own.disaster_chances.sum() for own in records])
    pooled = _pooled_depths(records)

    made = []
    for position, own in enumerate(records):
        count = len(own.region.years)
        size = _size_of_others(np.delete(log_sizes, position), count)
        # A year of record tells a log size with a variance of a half.
        lent = 0.5 / size.variance if size else 0.0
        weight = lent / (lent + count)
        seen = (1 - weight) * own.correlation + weight * correlations[position]
        # Regions share their weather, so together they are worth the root of their number.
        trust = _shrunk(1, count * sqrt(len(records)), 0, _DISASTER_YEARS)
        disasters = _disasters(
            count + lent + _DISASTER_YEARS,
            (own.left, own.disaster_chances * trust * (1 - weight)),
            (pooled, np.full_like(pooled, frequencies[position] * trust * weight / _POOLED_PARTS)),
            (_USUAL_REMAINS, _USUAL_SHARES * _DISASTER_CHANCE * (1 - trust)),
        )
        made.append(
            Forecast(
                own,
                found[position].outlook(shapes, size),
                prices[position],
                _shrunk(seen, own.ordinary.sum(), _CORRELATION, _CORRELATION_YEARS),
                disasters,
                weight,
            )
        )
    return made


def _price_outlooks(
    regions: Sequence[Region], price_of: Mapping[str, str], job: Job
) -> list[Outlook]:
    """A price that never moved is a fixed one. Regions that follow one series lend nothing."""
    longest = {price_of[own.name]: own for own in sorted(regions, key=lambda r: len(r.years))}
    slopes = np.array([_slope(_log_prices(own), PRICE_PRIOR) for own in longest.values()])
    places = {source: position for position, source in enumerate(longest)}

    def key(region: Region) -> tuple[object, ...]:
        return price_of[region.name], region.years, region.prices

    found: dict[object, Evidence] = {}
    for done, region in enumerate(regions):
        job.step(done / len(regions))
        if key(region) not in found and not has_fixed_price(region):
            prior = _with_slopes(PRICE_PRIOR, np.delete(slopes, places[price_of[region.name]]))
            found[key(region)] = evidence(*_log_prices(region), region.years[-1] + 1, prior)
    shapes = _of_shapes(list(found.values()))
    outlooks = {name: own.outlook(shapes) for name, own in found.items()}
    return [
        outlooks.get(key(own)) or Outlook(Normal(log(max(own.prices)), 0), Normal(-inf, 0))
        for own in regions
    ]


def has_fixed_price(region: Region) -> bool:
    # A mean weighted by volume leaves rounding error in a price that never moved.
    return min(price for price in region.prices if price) > max(region.prices) * (1 - 1e-9)


def _log_prices(region: Region) -> _Series:
    sold = np.array(region.prices) > 0
    return np.array(region.years)[sold], np.log(np.array(region.prices)[sold]), np.ones(sold.sum())


def _slope(series: _Series, prior: Prior) -> float:
    years, logs, weights = series
    if len(years) < 3:
        return prior.slope.mean
    times = years - years @ weights / weights.sum()
    return float(weights * times @ logs / (weights * times @ times))


def _with_slopes(prior: Prior, others: Floats) -> Prior:
    """Centred on the other series' slopes, among which the prior's own counts as one."""
    centre = float(np.median(np.append(others, prior.slope.mean)))
    return replace(prior, slope=Normal(centre, prior.slope.variance))


def _of_shapes(found: Sequence[Evidence]) -> Floats:
    """Series share their years, so their log likelihoods are averaged and not added."""
    return np.asarray(np.sum([own.of_shapes for own in found], axis=0) / max(len(found), 1))


def _of_others(values: Sequence[float]) -> Floats:
    """For each, the mean of the rest."""
    return np.asarray((np.sum(values) - np.array(values)) / max(len(values) - 1, 1))


def _size_of_others(log_sizes: Floats, years: int) -> Normal | None:
    """The more alike the others are, the more they say; but never more than the own `years`."""
    if not log_sizes.size:
        return None
    variance = log_sizes.var() + 2 * _SIZES_APART**2 / log_sizes.size
    return Normal(float(log_sizes.mean()), max(float(variance), 0.5 / years))


def _shrunk(seen: float, years: float, usual: float, usual_years: float) -> float:
    return float((seen * years + usual * usual_years) / (years + usual_years))


def _pooled_depths(records: Sequence[Record]) -> Floats:
    """What the disasters of all the regions left: the mean of each equally likely part."""
    left = np.concatenate([own.left for own in records])
    chances = np.concatenate([own.disaster_chances for own in records])
    order = np.argsort(left)
    below, summed = (np.append(0, np.cumsum(own[order])) for own in (chances, chances * left))
    part = below[-1] / _POOLED_PARTS
    ends = np.interp(part * np.arange(_POOLED_PARTS + 1), below, summed)
    return np.asarray(np.diff(ends) / (part or 1))


def _disasters(years_known: float, *kinds: tuple[Floats, Floats]) -> Disasters:
    """Each depth has a chance of its own, so that a mild disaster is no sign of a total loss."""
    remains, chances = np.hstack(kinds)
    order = [place for place in np.argsort(remains) if chances[place] > 0]
    return Disasters(chances.sum(), years_known, remains[order], chances[order] / chances.sum())
