"""What is on offer: a programme, and a premium and guarantee for each place, type and level."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from difflib import get_close_matches
from functools import cached_property, lru_cache

from cropins_gui.messages import Message, Refusal, error
from cropins_gui.policies.announced import AnnouncedRate
from cropins_gui.policies.cover import Cover
from cropins_gui.policies.identity import masked
from cropins_gui.policies.money import dollars, exact, grouped, percent
from cropins_gui.policies.name_matching import (
    counties_with,
    county_of,
    home_county,
    is_county,
    matches,
    place_key,
    variety_key,
    variety_named,
    without_county,
)
from cropins_gui.policies.programme import Programme
from cropins_gui.pricing.contract import is_sum
from cropins_gui.pricing.history import History
from cropins_gui.pricing.loadings import Loadings
from cropins_gui.pricing.result import MethodResult


@dataclass(frozen=True)
class Offer:
    """The terms of one place at one level, in whole dollars per hectare."""

    region: str
    level: float
    premium: Decimal
    guarantee: Decimal | None
    year: int | None = None
    """The policy year that a computed guarantee is for."""
    frequency: float | None = field(default=None, compare=False)
    mean_payment: float | None = field(default=None, compare=False)
    baseline_yield: Decimal | None = None
    target_price: Decimal | None = None
    """As the rates give it. Without one, the programme's contract price holds."""
    variety: str = ""
    """The type or variety. In the rates, a blank one is for all of them."""

    @property
    def label(self) -> str:
        """The level, after the type if there is one: 優質 95%."""
        return f"{self.variety} {level_name(self.level)}".strip()

    @property
    def rate(self) -> float | None:
        """The premium as a share of the guarantee."""
        return float(self.premium / self.guarantee) if self.guarantee else None


@dataclass(frozen=True)
class Terms:
    """Everything that decides what a policy costs and what it pays."""

    programme: Programme = field(default_factory=Programme)
    offers: tuple[Offer, ...] = ()
    cap: float | None = None
    method: str = ""
    """The method of a trial calculation. Empty for announced rates."""
    synthetic: bool = False

    @cached_property
    def by_region(self) -> Mapping[str, tuple[Offer, ...]]:
        """The offers of each place that has rates."""
        regions: dict[str, list[Offer]] = {}
        for offer in self.offers:
            regions.setdefault(offer.region, []).append(offer)
        return {region: tuple(offers) for region, offers in regions.items()}

    @cached_property
    def rated_varieties(self) -> tuple[str, ...]:
        """The types or varieties that have rates of their own."""
        return tuple(dict.fromkeys(offer.variety for offer in self.offers if offer.variety))

    @cached_property
    def varieties(self) -> tuple[str, ...]:
        """The types or varieties that a plot can be insured as. Empty where there is no choice."""
        has_general = any(not offer.variety for offer in self.offers)
        named = self.programme.variety_names if has_general else ()
        return tuple(dict.fromkeys((*named, *self.rated_varieties)))

    def variety_named(self, text: str) -> str:
        """Return the usual name of the type or variety that a text names, or nothing."""
        known = (*self.programme.variety_names, *self.rated_varieties)
        return variety_named(text, known, self.programme.insured_crop)

    def variety_price(self, offer: Offer) -> float | None:
        """Return the programme's price for an offer's type, unless another price wins over it."""
        programme = self.programme
        own = programme.contract_price or dict(programme.level_prices).get(offer.level)
        if offer.target_price or own:
            return None
        return dict(programme.variety_prices).get(offer.variety or programme.usual_variety)

    def cover(self, offer: Offer) -> Cover | Message:
        """Return how an offer pays, or what its rates lack. Nothing computed is put in the gap."""
        programme = self.programme
        if programme.needs_price:
            if offer.guarantee is None:
                return error("no-guarantee", "The announced rates give no guarantee at this level.")
            contract = replace(programme.contract, cap=self.cap and float(dollars(self.cap)))
            return Cover(contract.payout_at(offer.level), offer.guarantee)
        if offer.baseline_yield is None:
            return error("no-baseline", "The rates give no baseline yield. Add the announced one.")
        contract = replace(programme.contract, coverage=(offer.level,), cap=None)
        if offer.target_price:
            contract = replace(contract, contract_price=float(offer.target_price), level_prices=())
        elif price := self.variety_price(offer):
            contract = replace(contract, contract_price=price)
        if not contract.in_money:
            return error(
                "no-contract-price", "The rates give no contract price. Add the announced one."
            )
        payout = replace(contract, cap=self.cap).payout_at(offer.level)
        return Cover(payout, exact(offer.level) * offer.baseline_yield)

    def region_named(self, name: str) -> str:
        """Return the place whose rates a township takes: itself, or else its county."""
        found = matches(name, self.by_region)
        if not found and not self._is_misspelt(name):
            found = self._counties_for(name)
        if len(found) == 1:
            return found[0]
        if found:
            raise Refusal(
                error(
                    "unknown-township",
                    "The township “{name}” could be {places}. Add its county.",
                    name=masked(name),
                    places=found,
                )
            )
        raise Refusal(
            error(
                "unknown-township",
                "The rates have no township named “{name}”. They have {places}.",
                name=masked(name),
                places=get_close_matches(name, self.by_region, cutoff=0.5) or list(self.by_region),
            )
        )

    def rated_place(self, name: str) -> str:
        """Return the place whose rates a township takes, or nothing if there is none."""
        try:
            return self.region_named(name)
        except Refusal:
            return ""

    def _counties_for(self, township: str) -> list[str]:
        counties = [county] if (county := county_of(township)) else counties_with(township)
        return [region for region in self.by_region if place_key(region) in counties]

    def _is_misspelt(self, name: str) -> bool:
        """A slip in the name of a township with its own rate must not give it the county's."""
        rated = [without_county(region) for region in self.by_region if not is_county(region)]
        return not counties_with(name) and bool(get_close_matches(without_county(name), rated))

    def offers_for(self, township: str, variety: str = "") -> dict[float, Offer]:
        """Return a township's offer at each level, for one type or variety.

        Its own rate wins over its county's, and within each, a variety's over the general one.
        """
        region = self.region_named(township)
        counties = self._counties_for(county_of(township) or home_county(region))
        found = {
            offer.level: offer
            for place in (*counties, region)
            for wanted in ("", variety)
            for offer in self.by_region[place]
            if offer.variety == wanted
        }
        return {level: self._as_variety(found[level], variety) for level in sorted(found)}

    def missing_variety(self, township: str, variety: str) -> Message:
        """Say that a township has no rate for a type or variety, or for a plot that names none."""
        known = [name for name in self.varieties if self.offers_for(township, name)]
        if not variety:
            return error(
                "unknown-variety",
                "The rates differ by type or variety. Enter one of: {known}.",
                known=known,
            )
        return error(
            "unknown-variety",
            "{region} has no rate for {variety}. It has rates for {known}.",
            region=township,
            variety=variety,
            known=known,
        )

    def _as_variety(self, offer: Offer, variety: str) -> Offer:
        if offer.variety == variety:
            return offer
        own = self.with_guarantee(replace(offer, variety=variety))
        if not (offer.mean_payment and offer.guarantee and own.guarantee):
            return own
        return replace(
            own, mean_payment=offer.mean_payment * float(own.guarantee / offer.guarantee)
        )

    def with_guarantee(self, offer: Offer) -> Offer:
        """Give an offer of area-yield cover the guarantee that follows from its payout."""
        if self.programme.needs_price:
            return offer
        if isinstance(cover := self.cover(offer), Message):
            return replace(offer, guarantee=None)
        return replace(offer, guarantee=dollars(cover.payout.insured(cover.trigger)))

    def offer_like(self, other: Offer) -> Offer | None:
        """Return our offer for the place, type and level of another table's, if there is one."""
        if len(found := matches(other.region, self.by_region)) != 1:
            return None
        return self.offers_for(found[0], other.variety).get(other.level)


@lru_cache(maxsize=256)
def level_name(level: float) -> str:
    """Write a level as 90% for a coverage, or as 500,000 for a fixed guarantee."""
    return grouped(level) if is_sum(level) else percent(level)


def computed_terms(
    programme: Programme,
    cap: float | None,
    method: str,
    result: MethodResult[object],
    loadings: Loadings,
    history: History,
) -> Terms:
    """Make offers of a method's trial rates. `cap` is the one that they were computed with."""
    years = {name: r.years[-1] + 1 for name, r in history.regions.items() if r.years}
    offers = (
        Offer(
            rate.region,
            rate.level,
            dollars(rate.guarantee * loadings.gross_rate(rate.pure_rate)),
            dollars(rate.guarantee),
            years.get(rate.region),
            rate.frequency,
            rate.mean_payment,
            None if programme.needs_price else dollars(rate.baseline),
        )
        for rate in result.rates
    )
    return with_guarantees(Terms(programme, tuple(offers), cap, method, history.synthetic))


def announced_offer(rate: AnnouncedRate) -> Offer:
    """Make an offer of an announced rate. A missing guarantee stays missing."""
    return Offer(
        rate.region,
        rate.level,
        dollars(rate.premium),
        None if rate.insured is None else dollars(rate.insured),
        baseline_yield=rate.baseline_yield,
        target_price=rate.target_price,
        variety=rate.variety,
    )


def announced_terms(
    programme: Programme, cap: float | None, rates: Iterable[AnnouncedRate]
) -> Terms:
    """Make offers of announced rates, and refuse two different rates for one cover."""
    offers, conflicts = sorted_offers(enumerate(map(announced_offer, rates)))
    if conflicts:
        raise Refusal(*dict.fromkeys(conflicts.values()))
    return with_guarantees(Terms(programme, offers, cap))


def sorted_offers(
    numbered: Iterable[tuple[int, Offer]],
) -> tuple[tuple[Offer, ...], dict[int, Message]]:
    """Sort offers by place, type and level, in one spelling. Those that disagree are left out.

    The second value has a message for the number of each that was left out.
    """
    places: dict[str, str] = {}
    varieties: dict[str, str] = {"": ""}
    given: dict[str, dict[str, dict[float, dict[int, Offer]]]] = {}
    for number, offer in numbered:
        region = places.setdefault(place_key(offer.region), offer.region)
        variety = varieties.setdefault(variety_key(offer.variety), offer.variety)
        same = given.setdefault(region, {}).setdefault(variety, {}).setdefault(offer.level, {})
        same[number] = replace(offer, region=region, variety=variety)
    offers: list[Offer] = []
    conflicts: dict[int, Message] = {}
    for levels in (levels for own in given.values() for levels in own.values()):
        for _, same in sorted(levels.items()):
            first, *others = dict.fromkeys(same.values())
            if not others:
                offers.append(first)
                continue
            message = error(
                "bad-announced-rate",
                "{region} has two different announced rates at {level}. Keep one.",
                region=first.region,
                level=first.label,
            )
            conflicts |= dict.fromkeys(same, message)
    return tuple(offers), conflicts


def with_guarantees(terms: Terms) -> Terms:
    """Give every offer of area-yield cover the guarantee that follows from its payout."""
    return replace(terms, offers=tuple(map(terms.with_guarantee, terms.offers)))
