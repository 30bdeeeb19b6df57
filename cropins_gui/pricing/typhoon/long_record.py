"""A region's years with yields, set against all the years of its station."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cropins_gui.pricing.history import Series
from cropins_gui.pricing.settings import SHORTEST_RETURN_PERIOD
from cropins_gui.pricing.typhoon.shared import SharedFunction, station_regressors
from cropins_gui.pricing.weather import Months, Station

DISASTER_SHARE = 0.2
"""A year whose storms take more of the crop than this is a disaster."""
# A weather record tells nothing new of rare years unless it is this many times as long.
_LONGER_BY = 1.5


@dataclass(frozen=True, eq=False)
class LongRecord:
    """The share of the crop that the loss function takes in each of a station's years."""

    shares: Mapping[int, float]
    recent: tuple[int, ...]
    """Those of the years that have a yield."""

    @property
    def annual_share(self) -> float:
        """The mean share lost a year, over the weather record."""
        return float(np.mean(list(self.shares.values())))

    @property
    def recent_share(self) -> float | None:
        """The mean share lost a year, over the years with yields."""
        return float(np.mean([self.shares[year] for year in self.recent])) if self.recent else None

    @property
    def disaster_years(self) -> list[int]:
        """The years with yields whose storms were a disaster."""
        return [year for year in self.recent if self.shares[year] > DISASTER_SHARE]

    @property
    def is_longer(self) -> bool:
        """Whether the weather record is long enough to say more than the yields do."""
        return len(self.shares) >= _LONGER_BY * len(self.recent)

    @property
    def return_period(self) -> int | None:
        """The years in which each of `disaster_years` should be taken to come once.

        It makes their losses beyond `DISASTER_SHARE` match the long record's a year. The rank of
        the year's own storm would be a longer period, and leave the record's other disasters free.
        """
        if not (self.disaster_years and self.is_longer):
            return None
        beyond = {year: max(share - DISASTER_SHARE, 0) for year, share in self.shares.items()}
        period = sum(beyond[year] for year in self.disaster_years) / np.mean([*beyond.values()])
        return max(round(float(period)), SHORTEST_RETURN_PERIOD * len(self.disaster_years))


def long_record(
    function: SharedFunction, region: str, station: Station, months: Months, yields: Series
) -> LongRecord:
    """Run the loss function over every year of the region's station."""
    by_year = station.storms_by_year(months)
    storms = [storm for own in by_year.values() for storm in own]
    each = function.mean_shares(region, station_regressors(station, storms))
    share_of = dict(zip(storms, each, strict=True))
    # A later storm takes its share of what the earlier ones left.
    shares = {
        year: 1 - float(np.prod([1 - share_of[storm] for storm in own]))
        for year, own in by_year.items()
    }
    return LongRecord(shares, tuple(year for year in yields.years if year in shares))


def shortfalls(yields: Series) -> dict[int, float]:
    """Return how far each year's yield fell short of a usual year's, as a share.

    A usual year lies on the Theil-Sen line of the log yields, which disasters do not pull down.
    """
    years, values = np.array(yields.years), np.array(yields.values)
    times, logs = years[values > 0], np.log(values[values > 0])
    if len(times) < 3:
        return {}
    first, second = np.triu_indices(len(times), 1)
    slope = np.median((logs[second] - logs[first]) / (times[second] - times[first]))
    usual = np.exp(np.median(logs - slope * times) + slope * years)
    return dict(zip(yields.years, (1 - values / usual).tolist(), strict=True))
