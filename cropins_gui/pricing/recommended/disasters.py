"""Next year's chance of each depth of disaster, from the disasters on record."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt

import numpy as np
from numpy.typing import NDArray

from cropins_gui.pricing.recommended.forecast import Disasters
from cropins_gui.pricing.recommended.record import ALWAYS_DISASTER, Record
from cropins_gui.pricing.settings import ReturnPeriods
from cropins_gui.stats.arrays import Floats

# docs/pricing/recommended.md gives the reason for these.
_USUAL_CHANCE, _USUAL_YEARS = 0.02, 5
# The usual disaster's density grows as the square of what is left, since most are partial. Its
# worst fifth counts as a total loss, so that no cover is free.
_USUAL_REMAINS = ALWAYS_DISASTER * np.array([0, 0.3, 0.5, 0.7, 0.9])
_USUAL_SHARES = np.diff(np.linspace(0, 1, 6) ** 3)
# The neighbours' disasters are summed up in this many equally likely depths.
_POOLED_PARTS = 6
# A record of little but disasters, with return periods on top, must leave room for a usual year.
_MOST_CHANCE = 0.99


@dataclass(frozen=True, eq=False)
class PastDisasters:
    """Every year of every region that is at all a disaster, the worst first."""

    regions: NDArray[np.int_]
    """The position of each one's region."""
    years: NDArray[np.int_]
    left: Floats
    """What it left of an ordinary year's revenue."""
    struck: Floats
    """How far it counts as a disaster, from 0 to 1."""
    recorded: Floats
    """The chance that its region's record gives it, or 0 if its year has a return period."""
    set_by_hand: Floats
    """The chance that its year's return period gives it, or 0 if there is none."""

    @classmethod
    def of(cls, records: Sequence[Record], return_periods: ReturnPeriods) -> "PastDisasters":
        """Collect the disasters of these records."""
        regions = np.repeat(range(len(records)), [len(own.struck) for own in records])
        each = [(own.region.years, own.left, own.struck, own.disaster_chances) for own in records]
        years, left, struck, chances = (np.concatenate(own) for own in zip(*each, strict=True))
        by_hand = np.zeros_like(struck)
        for year, period in return_periods:
            by_hand += (years == year) * struck / period
        kept = np.flatnonzero(struck > 0)
        kept = kept[np.argsort(left[kept])]
        figures = (left, struck, np.where(by_hand > 0, 0.0, chances), by_hand)
        return cls(regions[kept], years[kept], *(own[kept] for own in figures))

    @property
    def yearly_losses(self) -> Floats:
        """The share of revenue that each is expected to cost its own region in a year."""
        return (self.recorded + self.set_by_hand) * (1 - self.left)

    def next_year(self, position: int, lent: Floats, years: int, years_lent: float) -> Disasters:
        """Weigh one region's own disasters, those of its neighbours and a usual one.

        `lent` is what each region's record is worth to it. Its own has `years`, and together the
        others are worth `years_lent`.
        """
        own, weights = self.regions == position, lent[self.regions]
        borrowed = years_lent / (years_lent + years)
        shares = borrowed * weights / (lent.sum() or 1)
        # Regions share their weather, so together they are worth the root of their number.
        worth = years * sqrt(1 + lent.sum())
        trust = worth / (worth + _USUAL_YEARS)
        kinds = [
            (self.left[own], (self.recorded * trust * (1 - borrowed) + self.set_by_hand)[own]),
            self._pooled((weights + own) * self.recorded, trust * float(shares @ self.recorded)),
            (_USUAL_REMAINS, _USUAL_SHARES * _USUAL_CHANCE * (1 - trust)),
        ]
        if self.set_by_hand.any():
            # A return period is taken as given, so neighbours lend its year only to those spared.
            spared = 1 - (self.years[:, None] == self.years[own]) @ self.struck[own]
            theirs = shares * spared * self.set_by_hand
            kinds.append(self._pooled(theirs, theirs.sum()))
        # Each depth has a chance of its own, so that a mild disaster is no sign of a total loss.
        remains, chances = np.hstack(kinds)
        order = np.argsort(remains)
        order = order[chances[order] > 0]
        return Disasters(
            min(chances.sum(), _MOST_CHANCE),
            years + years_lent + _USUAL_YEARS,
            remains[order],
            chances[order] / chances.sum(),
        )

    def _pooled(self, weights: Floats, chance: float) -> tuple[Floats, Floats]:
        """Cut the weighted disasters into equally likely parts; return their depths and chances."""
        below, summed = (np.append(0, np.cumsum(own)) for own in (weights, weights * self.left))
        part = below[-1] / _POOLED_PARTS
        ends = np.interp(part * np.arange(_POOLED_PARTS + 1), below, summed)
        return np.diff(ends) / (part or 1), np.full(_POOLED_PARTS, chance / _POOLED_PARTS)
