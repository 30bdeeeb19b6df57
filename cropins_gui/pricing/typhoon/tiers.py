"""The tiers of wind and rain index cover, and what they pay for a storm."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from cropins_gui.messages import Refusal, error
from cropins_gui.pricing.weather import Months, StationStorm, is_within

TypedTier = tuple[float, float] | tuple[float, float, int, int]
"""A reading and the share of the sum insured that it pays; then its first and last month."""
WindScale = Literal["m/s", "beaufort"]

# The gust in m/s at which each Beaufort force begins.
BEAUFORT = dict(enumerate((17.2, 20.8, 24.5, 28.5, 32.7, 37.0, 41.5, 46.2, 51.0, 56.1), start=8))
ALL_YEAR = (1, 12)
# Beyond any storm on record, in m/s and mm.
STRONGEST_GUST, HEAVIEST_RAIN = 115.0, 6_500.0


@dataclass(frozen=True)
class Tier:
    """A reading of at least `least` pays this share of the sum insured, in these months."""

    least: float
    share: float
    months: Months = ALL_YEAR


@dataclass(frozen=True)
class Tiers:
    """A policy's tiers of gust, in m/s, and of a storm's total rain, in mm."""

    wind: tuple[Tier, ...]
    rain: tuple[Tier, ...]

    def __bool__(self) -> bool:
        return bool(self.wind or self.rain)

    def pays(self, storm: StationStorm) -> float:
        """Return the share that a storm pays: the larger of wind's and rain's."""
        return max(
            (
                share
                for tiers, reading in ((self.wind, storm.gust), (self.rain, storm.rain))
                for least, share in in_force(tiers, storm.date.month)
                if reading is not None and reading >= least
            ),
            default=0.0,
        )

    def lacks_reading(self, storm: StationStorm) -> bool:
        """Tell whether a reading that these tiers go by is unknown."""
        return bool((self.wind and storm.gust is None) or (self.rain and storm.rain is None))


def in_force(tiers: Sequence[Tier], month: int) -> list[tuple[float, float]]:
    """Return a month's readings and shares, lowest first.

    A tier for certain months takes the place of one for the whole year at the same reading.
    """
    ordered = sorted(tiers, key=lambda tier: tier.months != ALL_YEAR)
    return sorted({t.least: t.share for t in ordered if is_within(month, t.months)}.items())


def read_tiers(wind: Sequence[TypedTier], rain: Sequence[TypedTier], scale: WindScale) -> Tiers:
    """Turn typed tiers into m/s and mm. Refuse any that no policy could have."""
    if scale == "beaufort":
        if not all(tier[0] in BEAUFORT for tier in wind):
            raise Refusal(error("bad-setting", "A Beaufort force is a whole number from 8 to 17."))
        wind = [(BEAUFORT[int(tier[0])], *tier[1:]) for tier in wind]  # type: ignore[misc]
    return Tiers(_checked(wind, STRONGEST_GUST), _checked(rain, HEAVIEST_RAIN))


def _checked(typed: Sequence[TypedTier], most: float) -> tuple[Tier, ...]:
    tiers = [Tier(own[0], own[1], own[2:] if len(own) == 4 else ALL_YEAR) for own in typed]
    for tier in tiers:
        if not (0 < tier.least <= most and 0 <= tier.share <= 1):
            raise Refusal(
                error(
                    "bad-setting",
                    "The tier at {least:g} needs a reading above 0 and at most {most:,.0f}, and a "
                    "share of the sum insured from 0 to 100% (0.1 is 10%).",
                    least=tier.least,
                    most=most,
                )
            )
        if not all(1 <= month <= 12 for month in tier.months):
            raise Refusal(error("bad-setting", "A tier's months run from 1 to 12."))
    for month in range(1, 13):
        own = [(t.least, t.months == ALL_YEAR) for t in tiers if is_within(month, t.months)]
        shares = [share for _, share in in_force(tiers, month)]
        if len(set(own)) < len(own) or any(high < low for low, high in pairwise(shares)):
            raise Refusal(
                error(
                    "bad-setting",
                    "In month {month}, two tiers have the same reading, or a higher tier pays less "
                    "than a lower one. Check them against the policy.",
                    month=month,
                )
            )
    return tuple(tiers)
