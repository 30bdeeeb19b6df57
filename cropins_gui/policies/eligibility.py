"""What a quote and a roster both check of a plot and of the offer that it takes."""

from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal

from cropins_gui.messages import Message, error, info, warning
from cropins_gui.policies.cover import WHOLE_COVER
from cropins_gui.policies.money import plain
from cropins_gui.policies.name_matching import is_county
from cropins_gui.policies.offers import Offer, Terms, level_name
from cropins_gui.policies.programme import Programme
from cropins_gui.policies.subsidy import ceiling_messages
from cropins_gui.pricing.premium_cap import above_cap


def zero_premium(levels: list[str]) -> Message:
    """Warn that a trial calculation found no premium at some levels."""
    return warning(
        "zero-premium",
        "At {levels} this method gives no premium, which does not mean there is no risk. Use "
        "another method or the announced rates.",
        levels=levels,
    )


def small_area(area: Decimal, smallest: Decimal) -> Message:
    """Warn that an area is too small to be insured."""
    return warning(
        "small-area",
        "{area} ha is below the smallest area that can be insured, {smallest} ha.",
        area=plain(area),
        smallest=plain(smallest),
    )


def ineligible(
    programme: Programme, conditions: Collection[str], share: Decimal
) -> tuple[str, Message] | None:
    """Return the field that keeps a plot from being insured as asked, and why, if one does."""
    if barred := [condition for condition in programme.excluded if condition in conditions]:
        return "conditions", error(
            "excluded-plot",
            "A plot marked {conditions} cannot take this cover under the programme's rules.",
            conditions=barred,
        )
    if programme.least_share is None and share != WHOLE_COVER:
        return "share", error("bad-share", "This programme's cover cannot be bought in part.")
    if not (programme.least_share or 0) <= share <= WHOLE_COVER:
        return "share", error(
            "bad-share",
            "The insured share is {share}%, but it must be from {least}% to 100%.",
            share=plain(share * 100),
            least=plain((programme.least_share or Decimal(0)) * 100),
        )
    return None


def unqualified(variety: str, needed: Sequence[str]) -> Message:
    """Say what a plot needs to be insured as a type."""
    return error(
        "unqualified",
        "Only land that qualifies can be insured as {variety}, and no claim is paid until it does. "
        "Enter one of these among the subsidy conditions, or change the type: {needed}.",
        variety=variety,
        needed=list(needed),
    )


def offer_messages(terms: Terms, sold: Sequence[tuple[str, Offer]]) -> Iterator[Message]:
    """Point out what is doubtful about the offers taken. `sold` pairs each with its township."""
    programme, offers = terms.programme, list(dict.fromkeys(offer for _, offer in sold))
    yield from programme.area_messages(township for township, _ in sold)
    for offer in offers:
        if message := above_cap(offer.premium, offer.guarantee, terms.cap):
            yield warning(
                message.code,
                "{region} at {level}: {caution}",
                region=offer.region,
                level=offer.label,
                caution=message.text,
            )
            break
    rates = [(offer.region, offer.rate or 0) for offer in offers]
    yield from ceiling_messages(programme, rates, {offer.level for offer in terms.offers})
    if programme.yield_of == "township":
        yield from _county_rate_messages(programme, sold)
    own = programme.only_level if programme.season_levels else None
    if others := sorted({offer.level for offer in offers if own and offer.level != own}):
        yield warning(
            "level-of-other-season",
            "This crop season is insured at {own}, but {levels} is used, as the rates give it. "
            "Check the level against the announcement.",
            own=level_name(own or 0),
            levels=[level_name(level) for level in others],
        )
    if mispriced := [offer.variety for offer in offers if _has_other_types_price(terms, offer)]:
        yield warning(
            "price-of-other-type",
            "The rates give one contract price for all types, and it does not look like that of "
            "{varieties}. It is used as given. If the types differ, give each a row of its own.",
            varieties=list(dict.fromkeys(mispriced)),
        )


def _county_rate_messages(
    programme: Programme, sold: Sequence[tuple[str, Offer]]
) -> Iterator[Message]:
    townships = [name for name, offer in sold if is_county(offer.region) and not is_county(name)]
    if townships and programme.needs_price:
        yield info(
            "county-rate",
            "{townships}: no rate of their own, so the county's is used.",
            townships=list(dict.fromkeys(townships)),
        )
    elif townships:
        yield warning(
            "county-rate",
            "{townships}: no rate of their own, so the county's premium and baseline yield are "
            "used. Claims follow each township's yield; add its baseline if one was announced.",
            townships=list(dict.fromkeys(townships)),
        )


def _has_other_types_price(terms: Terms, offer: Offer) -> bool:
    """Whether a price announced for all types lies nearer to another type's in the programme."""
    prices, given = dict(terms.programme.variety_prices), float(offer.target_price or 0)
    if not given or offer.variety not in prices or offer in terms.offers:
        return False
    return min(prices, key=lambda name: abs(prices[name] - given)) != offer.variety
