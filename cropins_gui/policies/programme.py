"""The rules of an insurance programme, as dated data that the user can edit."""

import tomllib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from decimal import Decimal
from functools import cache, cached_property
from typing import Literal

from cropins_gui.codec import from_plain
from cropins_gui.i18n import display
from cropins_gui.messages import Message, Refusal, error, info, warning
from cropins_gui.paths import resource
from cropins_gui.policies.money import percent
from cropins_gui.policies.name_matching import home_county, place_key
from cropins_gui.pricing.contract import Contract
from cropins_gui.sheets.crops import crops_in, same_crop
from cropins_gui.sheets.names import season_name

Provisional = Literal["county_share", "price_months", "level_prices", "variety_prices"]
LevelPrices = tuple[tuple[float, float], ...]
VarietyPrices = tuple[tuple[str, float], ...]
# Release 1.1.0 took each type of enhanced rice for a level of cover.
_TYPES_AS_LEVELS = {"一般": 0.9, "優質": 0.95}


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
    """Rules that held up to and including a policy year. One left out has not changed."""

    until: int
    lump_sum: float | None = None
    level_prices: LevelPrices = ()
    variety_prices: VarietyPrices = ()
    excluded: tuple[str, ...] = ()


@dataclass(frozen=True)
class Programme:
    """What a programme covers, pays and subsidises.

    Shares are fractions; caps and guarantees are dollars per hectare; areas are hectares.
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
    """Words that a table may give in place of a level."""
    season_levels: tuple[tuple[str, float], ...] = ()
    """The one level of each crop season, where the farmer has no choice of level."""
    varieties: tuple[str, ...] = ()
    """The types or varieties that may have rates of their own."""
    variety_prices: VarietyPrices = ()
    """The contract price of each type, if nothing else gives one. The first is the usual type."""
    qualifications: tuple[tuple[str, tuple[str, ...]], ...] = ()
    """A type, and the conditions of which a plot needs one to be insured as that type."""
    sold_in: tuple[str, ...] = ()
    """The counties that the programme covers. With none, it covers all."""
    filing_days: int = 15
    """The subsidy list is due this many days after enrolment closes."""
    filing_day_next_month: int | None = None
    """If given, the list is due instead on this day of the month after each enrolment."""

    def __post_init__(self) -> None:
        contract = self.contract  # It refuses bad levels and amounts.
        for _, price in self.variety_prices:
            replace(contract, contract_price=price)
        for _, level in self.season_levels:
            replace(contract, coverage=(level,))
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
        """What is paid, at the price of the usual type unless the rules give another."""
        terms = {term.name: getattr(self, term.name) for term in fields(Contract)}
        if not self.contract_price:
            terms["contract_price"] = dict(self.variety_prices).get(self.usual_variety)
        return Contract(**terms)

    def with_contract(self, contract: Contract) -> "Programme":
        """Take on a study's levels and amounts, which then hold for every year."""
        if contract == self.contract:
            return self
        terms = {term.name: getattr(contract, term.name) for term in fields(Contract)}
        dated = self.variety_prices, *(period.variety_prices for period in self.earlier)
        usual = [prices[0][1] for prices in dated if prices]
        if contract.contract_price in usual:  # It is no experiment, so each type keeps its own.
            terms["contract_price"] = None
        if contract.needs_price or contract.lump_sum or not contract.contract_price:
            terms["variety_prices"] = ()
        seasonal = tuple(pair for pair in self.season_levels if pair[1] in contract.levels)
        is_seasonal = {level for _, level in seasonal} == set(contract.levels)
        keeps_prices = "variety_prices" not in terms
        earlier = (
            Earlier(own.until, None, (), own.variety_prices * keeps_prices, own.excluded)
            for own in self.earlier
        )
        return replace(
            self,
            earlier=tuple(own for own in earlier if own != Earlier(own.until)),
            season_levels=seasonal if is_seasonal else (),
            **terms,
        )

    def in_year(self, year: int | None) -> "Programme":
        """Return the rules as they stood in a policy year; the latest, where none is given."""
        programme = self
        for period in sorted(self.earlier, key=lambda period: -period.until):
            if year is not None and year <= period.until:
                programme = replace(
                    programme,
                    lump_sum=period.lump_sum or programme.lump_sum,
                    level_prices=period.level_prices or programme.level_prices,
                    variety_prices=period.variety_prices or programme.variety_prices,
                    excluded=period.excluded or programme.excluded,
                )
        return programme

    def in_season(self, year: int | None, crop_season: str) -> "Programme":
        """Return the rules of a policy year, with only the level that the crop season sets."""
        programme = self.in_year(year)
        level = dict(self.season_levels).get(season_name(crop_season))
        return programme if level is None else replace(programme, coverage=(level,))

    @property
    def title(self) -> str:
        """The name in the language of the window."""
        return self.english if self.english and display.language == "en" else self.name

    @property
    def needs_price(self) -> bool:
        """Whether it pays on revenue, and not on yield alone."""
        return self.contract.needs_price

    @property
    def only_level(self) -> float | None:
        """The level, if there is no choice of one. Tables then need not name it."""
        levels = self.contract.levels
        return levels[0] if len(levels) == 1 else None

    @property
    def insured_crop(self) -> str:
        """The crop as stated, or else the one crop that the programme's name mentions."""
        named = crops_in(self.name)
        return self.crop or (named.pop() if len(named) == 1 else "")

    def area_messages(self, places: Iterable[str]) -> list[Message]:
        """Warn of the places that are known to lie outside the counties that it covers."""
        covered = {"", *map(place_key, self.sold_in)}
        outside = [place for place in dict.fromkeys(places) if home_county(place) not in covered]
        if not (self.sold_in and outside):
            return []
        return [
            warning(
                "outside-area",
                "{places}: outside the area of {programme}, which covers {counties}. Check the "
                "township, or add its county to the programme's rules.",
                places=outside,
                programme=self.title,
                counties=list(self.sold_in),
            )
        ]

    def other_crop_messages(self, crop: str) -> list[Message]:
        """Warn if data are for another crop than the one that is insured."""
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
        """Say where a rate computed from history departs from these rules."""
        messages = []
        if self.has_old_rice_rule:
            messages.append(
                warning(
                    "old-rice-rule",
                    "These figures follow an earlier, wrong rule for enhanced rice, in which the "
                    "type set the level. The crop season sets the level, and the type only the "
                    "price. Choose the programme again to correct them.",
                )
            )
        if self.season_levels and self.variety_prices:
            messages.append(
                info(
                    "trial-level-and-type",
                    "The crop season sets the level: {levels}. Trial sums are for the type "
                    "{usual}. Another type has the same premium, and is paid at its own price.",
                    levels=[f"{name} {percent(level)}" for name, level in self.season_levels],
                    usual=self.usual_variety,
                )
            )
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
        """The conditions that earn a plot a higher subsidy, or qualify it for a type."""
        earning = (rule.condition for rule in self.rules if rule.condition)
        qualifying = (word for _, words in self.qualifications for word in words)
        return tuple(dict.fromkeys((*earning, *qualifying)))

    @property
    def variety_names(self) -> tuple[str, ...]:
        """Every type or variety that the rules name."""
        return tuple(dict.fromkeys((*dict(self.variety_prices), *self.varieties)))

    @property
    def usual_variety(self) -> str:
        """The type of a plot that names none, where the type sets the price."""
        return self.variety_prices[0][0] if self.variety_prices else ""

    @property
    def has_old_rice_rule(self) -> bool:
        """Whether this is enhanced rice as release 1.1.0 saved it, with a level for each type."""
        return dict(self.level_names) == _TYPES_AS_LEVELS and not self.season_levels

    def lacks_qualification(self, variety: str, conditions: Collection[str]) -> tuple[str, ...]:
        """Return the conditions of which a type needs one, or nothing if the plot has one."""
        for name, needed in self.qualifications:
            if name == variety and not any(word in conditions for word in needed):
                return needed
        return ()

    def missing_crop_season(self) -> Message:
        """Say that the level cannot be known until the crop season is chosen."""
        return error(
            "choose-crop-season",
            "The crop season sets this cover's level: {levels}. Choose the crop season first.",
            levels=[f"{name} {percent(level)}" for name, level in self.season_levels],
        ).about("season")


@cache
def presets() -> Mapping[str, Programme]:
    """Read the programmes in `resources/programmes`, by file name."""
    return {
        path.stem: from_plain(Programme, tomllib.loads(path.read_text(encoding="utf-8")))
        for path in sorted(resource("programmes").glob("*.toml"))
    }
