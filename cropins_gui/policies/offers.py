"""What is on offer: a programme, and a premium and guarantee for each township and level."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from difflib import get_close_matches
from functools import cached_property, lru_cache

from cropins_gui.messages import Message, Refusal, error
from cropins_gui.policies.announced import AnnouncedRate
from cropins_gui.policies.cover import Cover
from cropins_gui.policies.money import dollars, exact, grouped, percent
from cropins_gui.policies.name_matching import county_of, matches, place_key
from cropins_gui.policies.programme import Programme
from cropins_gui.pricing.contract import is_sum
from cropins_gui.pricing.history import History
from cropins_gui.pricing.loadings import Loadings
from cropins_gui.pricing.result import MethodResult


@dataclass(frozen=True)
class Offer:
    """One township at one level, in whole dollars per hectare."""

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

    @property
    def rate(self) -> float | None:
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
    def by_region(self) -> Mapping[str, Mapping[float, Offer]]:
        regions: dict[str, dict[float, Offer]] = {}
        for offer in self.offers:
            regions.setdefault(offer.region, {})[offer.level] = offer
        return regions

    def cover(self, offer: Offer) -> Cover | Message:
        """How an offer pays, or what its rates lack. Nothing computed is put in the gap."""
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
        if not contract.in_money:
            return error(
                "no-contract-price", "The rates give no contract price. Add the announced one."
            )
        payout = replace(contract, cap=self.cap).payout_at(offer.level)
        return Cover(payout, exact(offer.level) * offer.baseline_yield)

    def region_named(self, name: str) -> str:
        found = matches(name, self.by_region)
        if not found and self.programme.yield_of == "county" and county_of(name):
            found = matches(county_of(name), self.by_region)
        if len(found) == 1:
            return found[0]
        if found:
            raise Refusal(
                error(
                    "unknown-township",
                    "The township “{name}” could be {places}. Add its county.",
                    name=name,
                    places=found,
                )
            )
        raise Refusal(
            error(
                "unknown-township",
                "The rates have no township named “{name}”. They have {places}.",
                name=name,
                places=get_close_matches(name, self.by_region, cutoff=0.5) or list(self.by_region),
            )
        )

    def offer_like(self, other: Offer) -> Offer | None:
        """Our offer for the township and level of another table's."""
        found = matches(other.region, self.by_region)
        return self.by_region[found[0]].get(other.level) if len(found) == 1 else None


@lru_cache(maxsize=256)
def level_name(level: float) -> str:
    """90% for a coverage, 500,000 for a fixed guarantee."""
    return grouped(level) if is_sum(level) else percent(level)


def computed_terms(
    programme: Programme,
    cap: float | None,
    method: str,
    result: MethodResult[object],
    loadings: Loadings,
    history: History,
) -> Terms:
    """`cap` is the one that the rates were computed with."""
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
    """A missing guarantee stays missing: one computed here is not what the policy promised."""
    return Offer(
        rate.region,
        rate.level,
        dollars(rate.premium),
        None if rate.insured is None else dollars(rate.insured),
        baseline_yield=rate.baseline_yield,
        target_price=rate.target_price,
    )


def announced_terms(
    programme: Programme, cap: float | None, rates: Iterable[AnnouncedRate]
) -> Terms:
    offers, conflicts = sorted_offers(enumerate(map(announced_offer, rates)))
    if conflicts:
        raise Refusal(*dict.fromkeys(conflicts.values()))
    return with_guarantees(Terms(programme, offers, cap))


def sorted_offers(
    numbered: Iterable[tuple[int, Offer]],
) -> tuple[tuple[Offer, ...], dict[int, Message]]:
    """By township, in one spelling, and level. Rows that disagree are all left out, by number."""
    spellings: dict[str, str] = {}
    given: dict[str, dict[float, dict[int, Offer]]] = {}
    for number, offer in numbered:
        region = spellings.setdefault(place_key(offer.region), offer.region)
        same = given.setdefault(region, {}).setdefault(offer.level, {})
        same[number] = replace(offer, region=region)
    offers: list[Offer] = []
    conflicts: dict[int, Message] = {}
    for region, levels in given.items():
        for level, same in sorted(levels.items()):
            if len(distinct := dict.fromkeys(same.values())) == 1:
                offers += distinct
                continue
            message = error(
                "bad-announced-rate",
                "{region} has two different announced rates at {level}. Keep one.",
                region=region,
                level=level_name(level),
            )
            conflicts |= dict.fromkeys(same, message)
    return tuple(offers), conflicts


def with_guarantees(terms: Terms) -> Terms:
    """The guarantee of area-yield cover follows from its payout."""
    if terms.programme.needs_price:
        return terms

    def guaranteed(offer: Offer) -> Offer:
        cover = terms.cover(offer)
        if isinstance(cover, Message):
            return replace(offer, guarantee=None)
        return replace(offer, guarantee=dollars(cover.payout.insured(cover.trigger)))

    return replace(terms, offers=tuple(map(guaranteed, terms.offers)))
