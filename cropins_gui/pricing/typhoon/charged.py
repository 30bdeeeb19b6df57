"""Each region's annual loss and rate by the shared loss function, and one rate for them all."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cropins_gui.pricing.typhoon.cover import TyphoonTerms
from cropins_gui.pricing.typhoon.long_record import LongRecord
from cropins_gui.pricing.typhoon.pooled import PooledFunction
from cropins_gui.pricing.typhoon.region import RegionLosses
from cropins_gui.pricing.typhoon.shared import station_regressors, storm_regressors
from cropins_gui.pricing.typhoon.yearly import YearlyFunction
from cropins_gui.pricing.weather import Station
from cropins_gui.stats.arrays import Floats


@dataclass(frozen=True, eq=False)
class RegionRate:
    """One region under the shared loss function. Losses are in kg/ha a year."""

    region: str
    terms: TyphoonTerms
    full_yield: float
    area: float | None
    years: int
    regressors: Floats
    """Of the storms that the rate stands on."""
    storms_a_year: float
    annual_loss: float
    paid_loss: float
    """The part of the annual loss that the cover pays for, and so the one to charge for."""

    @property
    def rate(self) -> float:
        """The pure rate a year, on the sum insured."""
        return self.terms.rate(self.paid_loss)


def pooled_rates(
    function: PooledFunction, regions: Sequence[RegionLosses]
) -> dict[str, RegionRate]:
    """Price each region on the storms of its own table of losses."""
    rates, harshness, years = [], [], []
    for region in regions:
        name, terms = region.name, region.terms
        gusts, rains, yields, own_years = np.array(
            [(s.wind, s.rain, s.full_yield, s.date.year) for s in region.storms if s.wind > 0]
        ).T
        regressors, paid = storm_regressors(gusts, rains), np.zeros(len(yields))
        for full in np.unique(yields):
            most, own = min(terms.largest_paid_loss / full, 1.0), yields == full
            paid[own] = function.mean_shares(name, regressors[own], terms.deductible, most)
        shares = np.array([function.mean_shares(name, regressors), paid])
        losses = (np.mean(shares * yields, axis=1) * region.storms_a_year).tolist()
        about = (name, terms, region.full_yields[-1], region.area, region.years, regressors)
        rates.append(RegionRate(*about, region.storms_a_year, *losses))
        # What the same storms would do to one and the same region.
        harshness.append(
            [function.mean_shares(regions[0].name, regressors, t) for t in (0, terms.deductible)]
        )
        years.append(own_years)
    on_annual, on_paid = (_luck_factors(each, years) for each in zip(*harshness, strict=True))
    return {
        own.region: replace(own, annual_loss=own.annual_loss * one, paid_loss=own.paid_loss * other)
        for own, one, other in zip(rates, on_annual, on_paid, strict=True)
    }


def _luck_factors(harshness: Sequence[Floats], years: Sequence[Floats]) -> list[float]:
    """Return what takes the luck of the record out of each region's mean storm, by credibility.

    A few severe storms decide a rate, so regions of one climate differ by chance. Their log means
    are shrunk together as far as their differences from year to year account for the gaps.
    """
    means = np.array([own.mean() for own in harshness])
    if len(means) < 2 or not means.all():
        return [1.0] * len(means)
    counts, distinct = np.array([len(own) for own in years]), np.unique(np.concatenate(years))
    # What each year adds to each region's log mean, less what it adds to all of them.
    parts = np.array(
        [
            np.bincount(np.searchsorted(distinct, when), own / own.mean() - 1, len(distinct))
            for own, when in zip(harshness, years, strict=True)
        ]
    )
    noise = np.sum(np.var(parts / counts[:, None], axis=0, ddof=1)) / np.mean(1 / counts) / counts
    gaps = np.log(means) - np.log(means).mean()
    between = max(gaps.var(ddof=1) - noise.mean(), 0)
    factors = np.exp(-gaps * noise / (between + noise + 1e-12))
    # The shrinking moves losses among the regions, and leaves their sum as it was.
    return [float(own) for own in factors * (counts @ means) / (counts @ (means * factors))]


def yearly_rate(
    function: YearlyFunction,
    region: str,
    station: Station,
    record: LongRecord,
    area: float | None,
    terms: TyphoonTerms,
) -> RegionRate:
    """Price a region on all of its station's years.

    The share of the crop that is lost is paid on the sum insured. The paper's crop price has no
    part: it is that of rice, and with another crop's yield it would multiply the rate unseen.
    """
    by_year, full = station.storms_by_year(terms.storm_months), function.full_yields[region]
    regressors = station_regressors(station, [storm for own in by_year.values() for storm in own])
    of_storms = [year for year, own in enumerate(by_year.values()) for _ in own]
    each = function.mean_shares(region, regressors, terms.deductible)
    paid = np.minimum(np.bincount(np.array(of_storms, dtype=int), each, len(by_year)), 1).mean()
    terms = replace(terms, typhoon_price=terms.production_cost / full)
    about = (region, terms, full, area, len(by_year), regressors, len(regressors) / len(by_year))
    return RegionRate(*about, record.annual_share * full, float(paid) * full)


def mean_by_area(values: Sequence[float], areas: Sequence[float | None]) -> float:
    """Return the mean weighted by planted area, or the plain mean if any area is unknown."""
    return float(np.average(values, weights=[a or 0 for a in areas] if all(areas) else None))
