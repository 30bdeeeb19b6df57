"""The terms of typhoon cover and of index cover, per hectare. Each field is a `--set` key."""

from dataclasses import dataclass

from cropins_gui.messages import Refusal, error
from cropins_gui.pricing.typhoon.tiers import Tiers, TypedTier, WindScale, read_tiers
from cropins_gui.pricing.weather import Months

TYPHOON, WEATHER_INDEX = STORM_METHODS = ("typhoon", "weather-index")
"""Priced from storms and not from revenue, so they share a result of their own."""


@dataclass(frozen=True)
class TyphoonTerms:
    """What is paid for a storm. The defaults are the paper's, for rice: NT$/kg, NT$/ha, kg/ha."""

    typhoon_price: float = 28.90
    production_cost: float = 100_000.0
    insured_share: float = 0.80
    deductible: float = 0.20
    """A loss under this share of the full yield is not paid; a larger one is paid whole."""
    full_yield: float = 5_500.0
    """For regions whose storm records give none."""
    storm_years: int | None = None
    """The length of the record, if it starts or ends with years that had no storm."""
    what_if_wind: float = 40.0
    what_if_rain: float = 300.0
    what_if_storm: str = ""
    """A storm on record, such as "2016 尼伯特". Each region takes its station's readings."""
    storm_months: Months = (1, 12)
    """The months in which storms harm the crop, and in which index cover runs."""
    wind_payouts: tuple[TypedTier, ...] = ()
    rain_payouts: tuple[TypedTier, ...] = ()
    wind_scale: WindScale = "m/s"

    def __post_init__(self) -> None:
        if not all(1 <= month <= 12 for month in self.storm_months):
            raise Refusal(
                error(
                    "bad-setting",
                    "Give the first and last month in which storms harm the crop, each from 1 to "
                    "12, such as 5,11.",
                )
            )
        self.tiers()
        amounts = (self.typhoon_price, self.production_cost, self.full_yield - 1)
        if not all(0 < amount < 1e9 for amount in amounts):
            raise Refusal(
                error(
                    "bad-setting",
                    "The crop price and the production cost must be above 0, and the full yield "
                    "above 1.",
                )
            )
        if not (0 < self.insured_share <= 1 and 0 <= self.deductible < 1):
            raise Refusal(
                error(
                    "bad-setting",
                    "The insured share and the payment threshold are fractions between 0 and 1 "
                    "(0.2 is 20%).",
                )
            )
        if not (0 < self.what_if_wind <= 150 and 0 <= self.what_if_rain <= 5_000):
            raise Refusal(
                error(
                    "bad-setting",
                    "The what-if gust must be above 0 and at most 150 m/s, and its rain from 0 to "
                    "5,000 mm.",
                )
            )

    def tiers(self) -> Tiers:
        """Return index cover's tiers in m/s and mm, or refuse them."""
        return read_tiers(self.wind_payouts, self.rain_payouts, self.wind_scale)

    def rate(self, loss: float) -> float:
        """Return the pure rate for an expected loss in kg/ha."""
        return loss * self.typhoon_price / self.production_cost

    @property
    def sum_insured(self) -> float:
        """The most that is paid a hectare."""
        return self.production_cost * self.insured_share

    def premium(self, loss: float) -> float:
        """Return the pure premium a hectare, on the sum insured, for an expected loss."""
        return self.rate(loss) * self.sum_insured

    @property
    def largest_paid_loss(self) -> float:
        """The loss that takes the whole sum insured."""
        return self.production_cost / self.typhoon_price

    def paid_loss(self, loss: float, full_yield: float) -> float:
        """Return the part of one storm's loss that is paid for."""
        # Rounding keeps a loss of exactly the deductible from falling just under it.
        reached = round(loss / full_yield, 12) >= self.deductible
        return min(loss, self.largest_paid_loss) if reached else 0.0

    def indemnity(self, loss: float, full_yield: float) -> float:
        """Return the dollars paid a hectare for one storm's loss."""
        return min(self.premium(self.paid_loss(loss, full_yield)), self.sum_insured)
