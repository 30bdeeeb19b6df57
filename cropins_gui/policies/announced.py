"""One line of the premium table that the ministry announces."""

from dataclasses import dataclass, field
from decimal import Decimal

from cropins_gui.messages import Refusal, error
from cropins_gui.pricing.contract import is_sum


@dataclass(frozen=True)
class AnnouncedRate:
    """A premium per hectare. A level up to 1.5 is a coverage; a larger one is a fixed guarantee."""

    region: str = ""
    level: float = 1.0
    premium: Decimal = Decimal(0)
    guarantee: Decimal | None = None
    """At a coverage level, needed to settle but not to quote."""
    baseline_yield: Decimal | None = None
    """In kg/ha. With `target_price`, in dollars per kg, what area-yield cover pays on."""
    target_price: Decimal | None = None
    variety: str = field(default="", kw_only=True)
    """The type or variety that it is for. Blank is all of them."""

    def __post_init__(self) -> None:
        if not self.region.strip() or self.level <= 0 or self.premium <= 0:
            raise Refusal(
                error(
                    "bad-announced-rate",
                    "An announced rate needs a township, a level and a premium above zero.",
                )
            )
        if any(v is not None and v <= 0 for v in (self.baseline_yield, self.target_price)):
            raise Refusal(
                error(
                    "bad-announced-rate",
                    "{region}: a baseline yield or a contract price is above zero, or blank.",
                    region=self.region,
                )
            )
        guarantee = self.guarantee
        if is_sum(self.level) and guarantee is not None and guarantee != self.level:
            raise Refusal(
                error(
                    "bad-announced-rate",
                    "{region}: the level is a fixed amount, so the guarantee must be the same "
                    "amount, or blank.",
                    region=self.region,
                )
            )
        if (insured := self.insured) is not None and self.premium >= insured:
            raise Refusal(
                error(
                    "bad-announced-rate",
                    "{region}: the premium is not below the guarantee. Both are dollars per "
                    "hectare; check their units.",
                    region=self.region,
                )
            )

    @property
    def insured(self) -> Decimal | None:
        """The guarantee, whether it is stated or is the level itself."""
        return Decimal(round(self.level)) if is_sum(self.level) else self.guarantee
