"""The one shape of result that every revenue method returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

from cropins_gui.messages import Message
from cropins_gui.pricing.contract import is_sum

Details = TypeVar("Details", covariant=True)


@dataclass(frozen=True)
class Rate:
    """The pure rate of one region at one of the contract's levels. Loadings come later."""

    region: str
    level: float
    baseline: float
    guarantee: float
    pure_rate: float
    frequency: float
    """The chance of a payment in a year. From a replay, zero means no loss on record."""
    simulation_error: float | None = None
    low: float | None = None
    """With `high`, the 90% interval of the pure rate, where it has been computed."""
    high: float | None = None

    @property
    def coverage(self) -> float:
        return round(self.level / self.baseline if is_sum(self.level) else self.level, 12)

    @property
    def mean_payment(self) -> float:
        """The mean indemnity per hectare in a year that pays."""
        return self.guarantee * self.pure_rate / self.frequency if self.frequency else 0.0


@dataclass(frozen=True, eq=False)
class MethodResult(Generic[Details]):
    """Rates by region name, then ascending level, with the method's own diagnostics."""

    rates: tuple[Rate, ...]
    details: Details
    messages: tuple[Message, ...] = ()

    @cached_property
    def by_region(self) -> Mapping[str, list[Rate]]:
        regions: dict[str, list[Rate]] = {}
        for rate in self.rates:
            regions.setdefault(rate.region, []).append(rate)
        return regions

    def rate(self, region: str, level: float) -> Rate | None:
        """Return one region's rate at one level, or None if it was not priced."""
        return next((rate for rate in self.by_region.get(region, ()) if rate.level == level), None)
