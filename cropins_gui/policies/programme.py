"""The rules of an insurance programme, as dated data that the user can edit."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from decimal import Decimal
from functools import cache, cached_property
from typing import Literal

from cropins_gui.codec import from_plain
from cropins_gui.i18n import display
from cropins_gui.messages import Message, Refusal, error, info, warning
from cropins_gui.paths import resource
from cropins_gui.pricing.contract import Contract
from cropins_gui.sheets.crops import crops_in, same_crop

Provisional = Literal["county_share", "price_months", "level_prices"]
LevelPrices = tuple[tuple[float, float], ...]
# The first release cautioned against a limit that had been repealed.
_REPEALED = "自 2026 年起將中央補助限於 60%"


@dataclass(frozen=True)
class SubsidyRule:
    """A higher central share, for a policy that meets every requirement that is given."""

    share: Decimal = Decimal(0)
    condition: str = ""
    """A word that the policy's subsidy conditions must hold, such as 有機."""
    level: float | None = None
    least_area: Decimal | None = None
    """Hectares, over all of one applicant's policies."""
    capped: bool = True
    caution: str = ""
    """Shown whenever the rule is applied."""


@dataclass(frozen=True)
class Earlier:
    """Amounts that held up to and including a policy year. One left out has not changed."""

    until: int
    lump_sum: float | None = None
    level_prices: LevelPrices = ()


@dataclass(frozen=True)
class Programme:
    """Shares are fractions; caps and guarantees are dollars per hectare; areas are hectares.

    The default has no subsidy and no limit, and stands in where no programme is chosen.
    """

    name: str = ""
    dated: str = ""
    source: str = ""
    note: str = ""
    coverage: tuple[float, ...] = Contract().coverage
    guarantees: tuple[float, ...] = ()
    """Fixed amounts. If any is given, they take the place of `coverage`."""
    cap: float | None = None
    first_month: int = 1
    last_month: int = 12
    central_share: Decimal = Decimal(0)
    central_cap: Decimal | None = None
    rules: tuple[SubsidyRule, ...] = ()
    county_share: Decimal = Decimal(0)
    county_shares: tuple[tuple[str, Decimal], ...] = ()
    """Exceptions to `county_share`, for the regions whose names begin with the key."""
    smallest_area: Decimal = Decimal(0)
    rate_ceiling: Decimal | None = None
    administration_fee: Decimal = Decimal(0)
    stop_loss: Decimal | None = None
    """The loss ratio above which the fund bears the claims."""
    english: str = ""
    crop: str = ""
    has_seasons: bool = False
    """Whether each crop season of a year is insured by itself."""
    price_kind: Literal["", "wholesale", "farm-gate"] = ""
    insured: str = "revenue"
    yield_of: Literal["township", "county"] = "township"
    lump_sum: float | None = None
    """Paid whole once the yield falls to the level, in place of the shortfall."""
    contract_price: float | None = None
    level_prices: LevelPrices = ()
    """The contract price of each level, for rates that announce none."""
    earlier: tuple[Earlier, ...] = ()
    deducts_relief: bool = False
    least_share: Decimal | None = None
    """The least part of the cover that can be bought. With none, it is bought whole."""
    excluded: tuple[str, ...] = ()
    """Conditions with which a plot cannot be insured, such as 公糧."""
    insurer_fee_share: Decimal | None = None
    """The association's part of the administration fee. The fund has the rest."""
    system_fee: Decimal = Decimal(0)
    provisional: tuple[Provisional, ...] = ()
    """The values that are placeholders until the clerk confirms them."""
    level_names: tuple[tuple[str, float], ...] = ()
    """Words that a table may give in place of a level, such as 優質."""

    def __post_init__(self) -> None:
        _ = self.contract  # It refuses bad levels and amounts.
        if not (1 <= self.first_month <= 12 and 1 <= self.last_month <= 12):
            raise Refusal(error("bad-programme", "A programme's price months run from 1 to 12."))
        central = [self.central_share, *(rule.share for rule in self.rules)]
        county = [self.county_share, *(share for _, share in self.county_shares)]
        if min(central + county) < 0 or max(central) + max(county) > 1:
            raise Refusal(
                error(
                    "bad-programme",
                    "Subsidy shares cannot be negative, and the central and county shares "
                    "together cannot pass 100%.",
                )
            )
        limits = (self.central_cap, self.smallest_area, self.stop_loss)
        fees = (self.administration_fee, self.insurer_fee_share, self.system_fee)
        shares = (self.rate_ceiling, self.least_share, *fees)
        if any(limit and limit < 0 for limit in limits) or any(
            share and not 0 <= share <= 1 for share in shares
        ):
            raise Refusal(
                error(
                    "bad-programme",
                    "A programme's limits cannot be negative, and its rate ceiling, fees and "
                    "least insured share cannot pass 100%.",
                )
            )
        if any(
            not rule.condition and rule.level is None and rule.least_area is None
            for rule in self.rules
        ):
            raise Refusal(
                error("bad-programme", "A higher subsidy needs a condition, a level or an area.")
            )

    @cached_property
    def contract(self) -> Contract:
        return Contract(**{term.name: getattr(self, term.name) for term in fields(Contract)})

    def with_contract(self, contract: Contract) -> "Programme":
        """With a study's levels and amounts, which then hold for every year."""
        terms = {term.name: getattr(contract, term.name) for term in fields(Contract)}
        return self if contract == self.contract else replace(self, earlier=(), **terms)

    def in_year(self, year: int | None) -> "Programme":
        """With the amounts of a policy year; the latest, where none is given."""
        programme = self
        for period in sorted(self.earlier, key=lambda period: -period.until):
            if year is not None and year <= period.until:
                programme = replace(
                    programme,
                    lump_sum=period.lump_sum or programme.lump_sum,
                    level_prices=period.level_prices or programme.level_prices,
                )
        return programme

    @property
    def title(self) -> str:
        return self.english if self.english and display.language == "en" else self.name

    @property
    def needs_price(self) -> bool:
        return self.contract.needs_price

    @property
    def only_level(self) -> float | None:
        """Where there is no choice of level, tables need not name it."""
        levels = self.contract.levels
        return levels[0] if len(levels) == 1 else None

    @property
    def insured_crop(self) -> str:
        """As stated, or else the one crop that the programme's name mentions."""
        named = crops_in(self.name)
        return self.crop or (named.pop() if len(named) == 1 else "")

    def other_crop_messages(self, crop: str) -> list[Message]:
        # Only a known crop is held against the programme: a name may be a file's or a column's.
        insured = self.insured_crop
        if not (crops_in(crop) and insured) or same_crop(crop, insured):
            return []
        return [
            warning(
                "programme-crop",
                "The data are for {crop}, but the programme is {programme}. Its levels, price "
                "months and subsidies may not apply. Choose another programme, or edit its name "
                "and rules.",
                crop=crop,
                programme=self.title,
            )
        ]

    def trial_messages(self) -> list[Message]:
        """Where a rate computed from history departs from these rules."""
        messages = []
        if not self.needs_price:
            messages.append(
                info(
                    "trial-baseline",
                    "The baseline yield of a policy is announced. Trial rates take the Olympic "
                    "average of the five previous same seasons in its place.",
                )
            )
        if self.deducts_relief:
            messages.append(
                info(
                    "relief-ignored",
                    "Trial rates ignore cash relief. It is deducted from real claims, which may "
                    "therefore cost less.",
                )
            )
        return messages

    @property
    def price_months(self) -> tuple[int, int]:
        """The first and last month. A first month after the last crosses New Year."""
        return self.first_month, self.last_month

    @property
    def conditions(self) -> tuple[str, ...]:
        """The subsidy conditions that a policy can claim."""
        return tuple(dict.fromkeys(rule.condition for rule in self.rules if rule.condition))


@cache
def presets() -> Mapping[str, Programme]:
    """The programmes in `resources/programmes`, by file name."""
    return {
        path.stem: from_plain(Programme, tomllib.loads(path.read_text(encoding="utf-8")))
        for path in sorted(resource("programmes").glob("*.toml"))
    }


def with_preset_defaults(programme: Programme) -> Programme:
    """A preset as the first release saved it, with what it did not yet say. No amount changes."""
    same = (p for p in presets().values() if (p.name, p.dated) == (programme.name, programme.dated))
    if programme.crop or (preset := next(same, None)) is None:
        return programme
    cautions = {replace(rule, caution=""): rule.caution for rule in preset.rules}
    return replace(
        programme,
        english=preset.english,
        crop=preset.crop,
        price_kind=preset.price_kind,
        insurer_fee_share=preset.insurer_fee_share,
        provisional=tuple(
            key for key in preset.provisional if getattr(programme, key) == getattr(preset, key)
        ),
        rules=tuple(
            replace(rule, caution=cautions.get(replace(rule, caution=""), rule.caution))
            if _REPEALED in rule.caution
            else rule
            for rule in programme.rules
        ),
    )
