"""What one township at one level is paid, in the decimal arithmetic that a clerk can repeat."""

from dataclasses import dataclass
from decimal import Decimal

from cropins_gui.policies.money import dollars
from cropins_gui.pricing.payouts import Payout

WHOLE_COVER = Decimal(1)


@dataclass(frozen=True)
class Harvest:
    """An area's season, in kg/ha and dollars per kg. Area-yield cover needs no price."""

    crop_yield: Decimal
    price: Decimal | None = None

    @property
    def revenue(self) -> Decimal | None:
        """Yield times price, in whole dollars a hectare."""
        return None if self.price is None else dollars(self.crop_yield * self.price)


@dataclass(frozen=True)
class Loss:
    """A season under one cover. `measure` is what the trigger is held against."""

    cover: "Cover"
    harvest: Harvest
    measure: Decimal
    per_hectare: Decimal

    def on(self, area: Decimal, share: Decimal = WHOLE_COVER) -> Decimal:
        """Work out a plot's claim, rounded once, before any cash relief is deducted."""
        return dollars(self.per_hectare * area * share)


@dataclass(frozen=True)
class Cover:
    """A payout with the trigger that one place has at one level."""

    payout: Payout
    trigger: Decimal
    """The guaranteed revenue in dollars a hectare, or the guaranteed yield in kg/ha."""

    def loss(self, harvest: Harvest) -> Loss:
        """Work out what a hectare is paid for a season's harvest."""
        measure = self.payout.measure(harvest.crop_yield, harvest.price or Decimal(0))
        if self.payout.needs_price:
            measure = dollars(measure)
        return Loss(self, harvest, measure, self.payout.pays(self.trigger, measure))


def less_relief(claim: Decimal, relief: Decimal) -> Decimal:
    """Deduct a plot's cash relief from its claim, down to nothing."""
    return max(claim - relief, Decimal(0))
