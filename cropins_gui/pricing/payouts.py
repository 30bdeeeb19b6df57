"""What a contract pays a hectare, for an array of draws or for one `Decimal`.

A payout watches one measure of the season. Its trigger is a level times that measure's baseline,
or a fixed sum. It pays nothing above the trigger, and never more as the measure rises.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import NDArray

Amount = TypeVar("Amount", NDArray[Any], Decimal)

# A gap under this part of the trigger is the rounding error of floats.
_ROUNDING = 10**12


def _like(amount: Amount, term: float | Decimal) -> Any:
    return Decimal(str(term)) if isinstance(amount, Decimal) else float(term)


@dataclass(frozen=True, kw_only=True)
class Payout(ABC):
    """The rule for what a hectare is paid.

    The contract fills whichever of the fields `cap`, `price` and `amount` a payout has.
    """

    needs_price: ClassVar[bool] = False

    def measure(self, crop_yield: Amount, price: Amount) -> Amount:
        """Return what the cover watches: the revenue, or the yield alone."""
        measured: Amount = crop_yield * price if self.needs_price else crop_yield
        return measured

    @abstractmethod
    def insured(self, trigger: Amount) -> Amount:
        """The guarantee: the sum that a rate is a share of."""

    @abstractmethod
    def pays(self, trigger: Amount, measure: Amount) -> Amount: ...


@dataclass(frozen=True, kw_only=True)
class RevenueShortfall(Payout):
    """What yield × price lacks of the guarantee, up to a cap."""

    needs_price: ClassVar[bool] = True
    cap: float | Decimal | None = None

    def insured(self, trigger: Amount) -> Amount:
        return trigger

    def pays(self, trigger: Amount, measure: Amount) -> Amount:
        gap = trigger - measure
        owed: Any = self.insured(abs(gap) * (gap > trigger / _ROUNDING))
        paid: Amount = owed if self.cap is None else np.minimum(owed, _like(gap, self.cap))
        return paid


@dataclass(frozen=True, kw_only=True)
class YieldShortfall(RevenueShortfall):
    """The yield that is lacking, at a fixed price per kg."""

    needs_price: ClassVar[bool] = False
    price: float | Decimal

    def insured(self, trigger: Amount) -> Amount:
        worth: Amount = trigger * _like(trigger, self.price)
        return worth


@dataclass(frozen=True, kw_only=True)
class LumpSum(Payout):
    """One sum, when the yield is at or under the trigger."""

    amount: float | Decimal

    def insured(self, trigger: Amount) -> Amount:
        amount: Amount = trigger * 0 + _like(trigger, self.amount)
        return amount

    def pays(self, trigger: Amount, measure: Amount) -> Amount:
        paid: Amount = self.insured(trigger) * (measure - trigger <= trigger / _ROUNDING)
        return paid


PAYOUTS: dict[str, type[Payout]] = {"revenue": RevenueShortfall, "yield": YieldShortfall}
"""By the name that `insured` gives. With a lump sum, `yield` is a `LumpSum`."""
