"""What one farmer would pay, and be paid, at each level."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from cropins_gui.messages import Message, Refusal, error, info, warning
from cropins_gui.policies.cover import WHOLE_COVER, Cover, Harvest, less_relief
from cropins_gui.policies.eligibility import (
    ineligible,
    offer_messages,
    small_area,
    unqualified,
    zero_premium,
)
from cropins_gui.policies.money import dollars, exact
from cropins_gui.policies.name_matching import is_county, matches, place_key, without_county
from cropins_gui.policies.offers import Offer, Terms
from cropins_gui.policies.programme import Programme
from cropins_gui.policies.subsidy import (
    Shares,
    caution_messages,
    county_messages,
    split_premium,
    unclaimed_messages,
)
from cropins_gui.pricing.contract import Contract, is_sum, replay
from cropins_gui.pricing.history import History, Region

# Beyond this gap between the announced guarantee and ours, our odds are for another policy.
SAME_GUARANTEE = Decimal("0.05")


@dataclass(frozen=True)
class Request:
    """What a farmer asks about. Areas are hectares.

    `outcome` is a what-if yield (kg/ha) and price (dollars per kg).
    """

    region: str
    area: Decimal
    conditions: Collection[str] = ()
    other_area: Decimal = Decimal(0)
    outcome: tuple[Decimal, Decimal | None] | None = None
    share: Decimal = WHOLE_COVER
    relief: Decimal = Decimal(0)
    """The cash relief that the what-if deducts, in dollars for the plot."""
    variety: str = ""
    """With none, every type or variety that has a rate or a price of its own is quoted."""
    other_subsidy: Decimal = Decimal(0)
    """What another cover of the plot has used of the subsidy's cap, in dollars a hectare."""


@dataclass(frozen=True)
class QuoteLine:
    """One offer on the whole area. None is a sum that cannot be known."""

    offer: Offer
    shares: Shares
    guarantee: Decimal | None
    frequency: float | None
    mean_payment: Decimal | None
    what_if: Decimal | None
    cover: Cover | Message
    """How it pays, or what the rates lack to say so."""


@dataclass(frozen=True)
class PastYear:
    """What one past year would have paid."""

    year: int
    revenue: Decimal
    """Per hectare. For area-yield cover it is the yield."""
    payments: tuple[Decimal, ...]
    """For the whole area, at each level."""


@dataclass(frozen=True)
class Quote:
    """Every offer that a plot can take, with the past years that are known."""

    terms: Terms
    request: Request
    region: str
    lines: tuple[QuoteLine, ...]
    past: tuple[PastYear, ...]
    what_if_revenue: Decimal | None
    synthetic: bool
    messages: tuple[Message, ...]
    has_history: bool = False
    """Whether any yields were at hand, of this township or of others."""


def make_quote(
    terms: Terms, request: Request, computed: Terms | None = None, history: History | None = None
) -> Quote:
    """Quote every level. `computed` lends its odds to announced rates, and `history` its years."""
    if request.area <= 0 or request.other_area < 0:
        raise Refusal(error("bad-area", "The area must be above zero."))
    harvest = _what_if(request, terms.programme)
    if fault := ineligible(terms.programme, request.conditions, request.share):
        raise Refusal(fault[1])
    region = terms.region_named(request.region)
    offers = _offers(terms, request)
    revenue = harvest.revenue if harvest else None
    estimates = {
        offer: offer if terms.method else computed.offer_like(offer) if computed else None
        for offer in offers
    }
    unlike = [offer for offer, own in estimates.items() if own and not _same_cover(offer, own)]
    if not terms.method and computed and computed.cap != terms.cap:
        estimates = dict.fromkeys(offers)
    lines = tuple(
        _line(terms, request, offer, None if offer in unlike else estimates[offer], harvest)
        for offer in offers
    )
    found = matches(region, history.regions) if history else []
    region = _township(request, offers[0]) if is_county(region) else region
    record = history.regions[found[0]] if history and len(found) == 1 else None
    past = _past_years(record, offers, terms, request) if record else ()
    synthetic = terms.synthetic or bool(record and history and history.synthetic)
    messages = list(_messages(terms, request, region, lines, unlike))
    if past and (missing := [o.label for o in offers if not estimates[o]]):
        messages.append(
            info(
                "no-odds",
                "At {levels} there is no trial calculation on the same terms, so no odds of "
                "payment are given. Check the programme's levels and cap.",
                levels=missing,
            )
        )
    known = bool(history and history.yields)
    return Quote(terms, request, region, lines, past, revenue, synthetic, tuple(messages), known)


def _offers(terms: Terms, request: Request) -> list[Offer]:
    claimed = filter(None, map(terms.variety_named, request.conditions))
    if variety := terms.variety_named(request.variety) or request.variety or next(claimed, ""):
        offers = list(terms.offers_for(request.region, variety).values())
    else:
        general = terms.offers_for(request.region).values()
        priced = {offer.level for offer in general if terms.variety_price(offer)}
        offers = [offer for offer in general if offer.level not in priced]
        offers += (
            offer
            for name in terms.varieties
            for offer in terms.offers_for(request.region, name).values()
            if offer.level in priced or offer in terms.offers
        )
    if not offers:
        raise Refusal(terms.missing_variety(request.region, variety))
    return offers


def _what_if(request: Request, programme: Programme) -> Harvest | None:
    if request.outcome is None:
        return None
    crop_yield, price = request.outcome
    if min(crop_yield, price or 0, request.relief) < 0:
        raise Refusal(error("bad-outcome", "A yield or a price cannot be negative."))
    if price is None and programme.needs_price:
        raise Refusal(error("bad-outcome", "This cover pays on revenue, so it needs a price too."))
    return Harvest(crop_yield, price if programme.needs_price else None)


def _same_cover(offer: Offer, estimate: Offer) -> bool:
    if offer.guarantee is None or estimate.guarantee is None:
        return True
    return abs(estimate.guarantee - offer.guarantee) <= SAME_GUARANTEE * offer.guarantee


def _township(request: Request, offer: Offer) -> str:
    """With its county, where the rate is the county's."""
    if is_county(offer.region):
        return offer.region + without_county(request.region).removeprefix(place_key(offer.region))
    return offer.region


def _line(
    terms: Terms, request: Request, offer: Offer, estimate: Offer | None, harvest: Harvest | None
) -> QuoteLine:
    area, share, cover = request.area, request.share, terms.cover(offer)
    shares = split_premium(
        terms.programme,
        offer.premium,
        offer.level,
        _township(request, offer),
        area,
        (*request.conditions, offer.variety),
        area + request.other_area,
        share,
        request.other_subsidy,
    )
    guarantee = mean_payment = what_if = None
    if offer.guarantee is not None:
        guarantee = dollars(offer.guarantee * area * share)
    if harvest and isinstance(cover, Cover):
        relief = request.relief if terms.programme.deducts_relief else Decimal(0)
        what_if = less_relief(cover.loss(harvest).on(area, share), relief)
    if estimate and estimate.mean_payment:
        mean_payment = dollars(estimate.mean_payment * float(area * share))
    frequency = estimate.frequency if estimate else None
    return QuoteLine(offer, shares, guarantee, frequency, mean_payment, what_if, cover)


def _past_years(
    record: Region, offers: list[Offer], terms: Terms, request: Request
) -> tuple[PastYear, ...]:
    """Each year is settled as a policy would have been, on that year's own baseline."""
    fixed = all(is_sum(offer.level) for offer in offers)
    past = replay(record, Contract(guarantees=(offers[0].level,)) if fixed else Contract())
    figures = record.by_year()
    years = []
    for year, baseline in zip(past.years, past.baselines.tolist(), strict=True):
        losses = []
        for offer in offers:
            guarantee = dollars(float(Contract().trigger(offer.level, baseline)))
            own = None if fixed else dollars(baseline)
            cover = terms.cover(replace(offer, guarantee=guarantee, baseline_yield=own))
            if isinstance(cover, Message):
                return ()
            losses.append(cover.loss(Harvest(*map(exact, figures[year]))))
        payments = tuple(loss.on(request.area, request.share) for loss in losses)
        years.append(PastYear(year, dollars(losses[0].measure), payments))
    return tuple(years)


def _messages(
    terms: Terms, request: Request, region: str, lines: tuple[QuoteLine, ...], unlike: list[Offer]
) -> Iterator[Message]:
    programme = terms.programme
    if request.area < programme.smallest_area:
        yield small_area(request.area, programme.smallest_area)
    if unlike:
        yield warning(
            "guarantee-differs",
            "At {levels} the announced guarantee is more than 5% from the one computed from the "
            "history, so no odds of payment are given, and past payments are only a guide.",
            levels=[offer.label for offer in unlike],
        )
    if free := [line.offer.label for line in lines if not line.offer.premium]:
        yield zero_premium(free)
    lacking: dict[Message, list[str]] = {}
    for line in lines if request.outcome else ():
        if isinstance(line.cover, Message):
            lacking.setdefault(line.cover, []).append(line.offer.label)
    for lack, levels in lacking.items():
        yield info(
            lack.code,
            "At {levels} no payment can be worked out. {reason}",
            levels=levels,
            reason=lack.text,
        )
    for variety in dict.fromkeys(line.offer.variety for line in lines):
        if needed := programme.lacks_qualification(variety, request.conditions):
            yield replace(
                unqualified(variety, needed), level="warning" if request.variety else "info"
            )
    yield from offer_messages(terms, [(region, line.offer) for line in lines])
    yield from county_messages(programme, [lines[0].offer.region])
    yield from caution_messages(line.shares for line in lines)
    yield from unclaimed_messages(programme, ((line.offer.level, line.shares) for line in lines))
