"""From the pure rate to the rate that is charged."""

from dataclasses import dataclass

from cropins_gui.messages import Refusal, error

MOST_SAFETY = 3
# A higher minimum is no floor under a tiny risk, and is likely a percentage typed for a fraction.
MOST_MINIMUM = 0.05


@dataclass(frozen=True)
class Loadings:
    """What is added to the pure rate.

    Each is a fraction: safety of the pure rate, expense and surplus of the gross premium.
    """

    safety: float = 0.10
    expense: float = 0.10
    surplus: float = 0.0
    minimum_rate: float = 0.0
    """The least gross rate that is charged, where the risk is too small to measure."""

    def __post_init__(self) -> None:
        if not (
            0 <= self.safety <= MOST_SAFETY
            and min(self.expense, self.surplus) >= 0
            and self.kept > 0
        ):
            raise Refusal(
                error(
                    "bad-setting",
                    "Loadings are fractions (0.1 is 10%). The safety loading runs from 0 to 3. The "
                    "expense and surplus ratios cannot be negative and must add up to less than 1.",
                )
            )
        if not 0 <= self.minimum_rate <= MOST_MINIMUM:
            raise Refusal(
                error(
                    "bad-setting",
                    "The minimum rate is a fraction from 0 to {most}, such as 0.005 for 0.5%.",
                    most=MOST_MINIMUM,
                )
            )

    @property
    def kept(self) -> float:
        """The share of the gross premium that is left for claims."""
        return 1 - (self.expense + self.surplus)

    def gross_rate(self, pure_rate: float) -> float:
        """Load a pure rate, and raise it to the minimum rate if it is under that."""
        return max(pure_rate * (1 + self.safety) / self.kept, self.minimum_rate)
