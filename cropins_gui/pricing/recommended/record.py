"""A region's years, sorted into disasters, copied figures and ordinary years."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cropins_gui.pricing.history import Region
from cropins_gui.stats.arrays import Floats

# A year is wholly a disaster when its yield is this many usual swings under the years around it,
# and begins to count as one at half that depth. A sharp line would make the rate jump.
_SWINGS = 4
# However wild the record, no ordinary year loses near half the crop; however calm, one may lose a
# tenth. These are the shares left at which a disaster is whole.
ALWAYS_DISASTER, _MILDEST_DISASTER = 0.55, 0.8
# The median of this many years outlasts three bad ones. A fourth makes a new level.
_AROUND = 7
# Varieties, irrigation and windbreaks change, so a disaster counts half after this many years.
_HALF_LIFE = 15
# A short crop is often a dear one. One year cannot tell how much of its price was due to the
# disaster and how much to chance, so half is put down to each.
_PRICE_RESPONSE = 0.5
# The median distance between two standard normal values.
_MEDIAN_CHANGE = 0.954


@dataclass(frozen=True, eq=False)
class Record:
    """One region's years, weighed as disasters or ordinary ones.

    Arrays have a value for each of the region's years.
    """

    region: Region
    left: Floats
    """What the year's weather left of the revenue of the years around it."""
    struck: Floats
    """How far the year counts as a disaster, from 0 to 1."""
    ordinary: Floats
    """How far it counts as ordinary: the rest, but 0 for a yield that the next year repeats."""

    @cached_property
    def series(self) -> tuple[Floats, Floats, Floats]:
        """The years that are at all ordinary, their log yields and their weights."""
        kept = self.ordinary > 0
        years, yields = np.array(self.region.years), np.array(self.region.yields)
        return years[kept], np.log(yields[kept]), self.ordinary[kept]

    @property
    def disaster_years(self) -> list[int]:
        """The years that count more as a disaster than as an ordinary year."""
        return [year for year, own in zip(self.region.years, self.struck, strict=True) if own > 0.5]

    def struck_in(self, year: int) -> float:
        """Return how far a year counts as a disaster; 0 if it is not on record."""
        years = self.region.years
        return float(self.struck[years.index(year)]) if year in years else 0.0

    @cached_property
    def disaster_chances(self) -> Floats:
        """The chance that each year's disaster comes again, by this record alone."""
        recent = 0.5 ** ((self.region.years[-1] - np.array(self.region.years)) / _HALF_LIFE)
        return np.asarray(self.struck * recent / recent.sum())

    @property
    def copied(self) -> int:
        """How many years were left out because the next one repeats their yield."""
        return int(np.sum((self.ordinary == 0) & (self.struck < 1)))

    @cached_property
    def correlation(self) -> float:
        """Of the changes in yield and in price, which no trend disturbs; 0 if there are too few."""
        _, log_yields, weights = self.series
        if len(weights) < 4:
            return 0.0
        log_prices = np.log(np.array(self.region.prices)[self.ordinary > 0])
        changes, both = np.diff([log_yields, log_prices]), weights[1:] * weights[:-1]
        changes -= (changes @ both / both.sum())[:, None]
        (of_yield, across), (_, of_price) = changes * both @ changes.T
        spread = np.sqrt(of_yield * of_price)
        return float(across / spread) if spread > 1e-9 else 0.0


def sort_years(region: Region) -> Record:
    """Tell a region's disasters from its ordinary years. At least one year has a revenue."""
    # A crop that fetched nothing is as lost as one that failed.
    yields = np.where(np.array(region.prices) > 0, region.yields, 0.0)
    grown = np.flatnonzero(yields > 0)
    years, logs = np.array(region.years)[grown], np.log(yields[grown])
    flat = _flattened(years, logs)
    drops, dearer = np.full(yields.size, np.inf), np.zeros(yields.size)
    drops[grown] = -_above_those_around(flat)
    dearer[grown] = _above_those_around(_flattened(years, np.log(np.array(region.prices)[grown])))
    changes = np.abs(np.diff(flat))[np.diff(logs) != 0]
    swing = _median(changes) / _MEDIAN_CHANGE if changes.size else 0.0
    whole = min(max(_SWINGS * swing, -np.log(_MILDEST_DISASTER)), -np.log(ALWAYS_DISASTER))
    struck = np.clip(2 * drops / whole - 1, 0, 1)
    # Of a run of equal yields only the last is kept: copies prove nothing.
    kept = np.flatnonzero(struck < 1)
    ordinary = 1 - struck
    ordinary[kept[:-1][np.diff(yields[kept]) == 0]] = 0
    return Record(region, np.exp(_PRICE_RESPONSE * dearer - drops), struck, ordinary)


def _flattened(years: Floats, logs: Floats) -> Floats:
    """Without their trend, by Theil and Sen's slope, which a few disasters do not move."""
    if years.size < 3:
        return logs
    apart = years[:, None] - years
    slope = _median((logs[:, None] - logs)[apart > 0] / apart[apart > 0])
    return np.asarray(logs - slope * (years - years[-1]))


def _above_those_around(logs: Floats) -> Floats:
    width = min(_AROUND, logs.size)
    starts = np.clip(np.arange(logs.size) - width // 2, 0, logs.size - width)
    return np.asarray(logs - _median(logs[starts[:, None] + np.arange(width)]))


def _median(values: Floats) -> Floats:
    # numpy's own costs several times as much on arrays this small.
    ordered, count = np.sort(values), values.shape[-1]
    return np.asarray((ordered[..., (count - 1) // 2] + ordered[..., count // 2]) / 2)
