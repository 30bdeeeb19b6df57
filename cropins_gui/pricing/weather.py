"""What weather stations read during typhoons: gusts in m/s and rain in mm."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, replace
from itertools import pairwise

from cropins_gui.i18n import Year
from cropins_gui.messages import Message, warning

Months = tuple[int, int]
"""The first and last month of a period. (11, 4) crosses New Year."""
NO_STATION = "none"
"""In the `stations` setting, gives a region no station, not even the one in its county."""
# From the first day of a warning to its last, where a table does not say.
_USUAL_DAYS = 3
_SUSPECT_CALM_YEARS = 5


@dataclass(frozen=True)
class StationStorm:
    """One storm at one station. A reading that is not known is None, never 0."""

    name: str
    date: datetime.date
    """The day on which its warning began."""
    gust: float | None
    rain: float | None
    incomplete: bool = False
    """Whether a reading lacks for some of its days, so that the true figures may be higher."""
    last_day: datetime.date | None = None
    """The day on which its last warning ended, if that is known."""

    @property
    def key(self) -> str:
        """Its year and name, which are the same at every station. A name returns in later years."""
        return f"{self.date.year} {self.name}" if self.name else self.date.isoformat()

    def holds(self, day: datetime.date) -> bool:
        """Tell whether a day is one of the storm's, give or take one."""
        length = (self.last_day - self.date).days if self.last_day else _USUAL_DAYS
        return -1 <= (day - self.date).days <= length + 1


@dataclass(frozen=True)
class Station:
    """One station's storms in order of date, and its years of record, calm ones included."""

    name: str
    years: tuple[int, ...]
    storms: tuple[StationStorm, ...]

    @property
    def gaps(self) -> list[tuple[int, int]]:
        """The years on either side of each calm spell so long that storms are probably missing."""
        stormy = sorted({storm.date.year for storm in self.storms})
        return [
            (last, following)
            for last, following in pairwise(stormy)
            if sum(last < year < following for year in self.years) >= _SUSPECT_CALM_YEARS
        ]

    def between(self, first: int, last: int) -> Station:
        """Return the part of the record from the first of these years to the last."""
        return replace(
            self,
            years=tuple(year for year in self.years if first <= year <= last),
            storms=tuple(storm for storm in self.storms if first <= storm.date.year <= last),
        )

    def storms_by_year(self, months: Months) -> dict[int, list[StationStorm]]:
        """Return each year's storms in these months. A calm year has an empty list.

        A period that crosses New Year counts for the year in which it ends, and so needs the year
        before on record too.
        """
        crosses = months[0] > months[1]
        known = set(self.years)
        by_year: dict[int, list[StationStorm]] = {
            year: [] for year in self.years if not crosses or year - 1 in known
        }
        for storm in self.storms:
            year = storm.date.year + (crosses and storm.date.month >= months[0])
            if year in by_year and is_within(storm.date.month, months):
                by_year[year].append(storm)
        return by_year


def is_within(month: int, months: Months) -> bool:
    """Tell whether a month lies in a period."""
    first, last = months
    return (month - first) % 12 <= (last - first) % 12


def gap_messages(station: Station) -> list[Message]:
    """Warn of each of a station's `gaps`."""
    return [
        warning(
            "weather-gap",
            "{station}: there is no storm between {last} and {following}. Those years "
            "count as calm, which lowers every rate. Check the dates, or add the storms.",
            station=station.name,
            last=Year(last),
            following=Year(following),
        )
        for last, following in station.gaps
    ]
