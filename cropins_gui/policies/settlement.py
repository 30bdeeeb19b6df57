"""Who is owed what when the season is over."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal

from cropins_gui.i18n import Text, Year
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, warning
from cropins_gui.policies.cover import Loss, less_relief
from cropins_gui.policies.eligibility import unqualified
from cropins_gui.policies.enrolment import Enrolment, Policy
from cropins_gui.policies.harvests import Harvests
from cropins_gui.policies.money import dollars, exact, grouped, plain
from cropins_gui.policies.name_matching import county_of, is_county
from cropins_gui.policies.offers import Offer, Terms
from cropins_gui.policies.programme import Programme
from cropins_gui.policies.questions import Question
from cropins_gui.policies.season_rows import Outcome
from cropins_gui.policies.subsidy import Fees, fees_on
from cropins_gui.policies.typed_values import NOTHING, read_amount
from cropins_gui.pricing.contract import is_sum
from cropins_gui.pricing.history import History

# A season outside these multiples of its trigger is more often a wrong unit than a real season.
# The lower catches an ordinary yield given by the fen, a tenth of a hectare.
_PLAUSIBLE = Decimal(1) / 6, Decimal(8)
# A price by the catty is 0.6 of that by the kg.
_PLAUSIBLE_PRICE = Decimal("0.7"), Decimal("1.5")
# Less is a tick, or a sum in 萬元.
_LEAST_RELIEF = 10


@dataclass(frozen=True, slots=True)
class Claim:
    """A settled policy. Its indemnity may be zero."""

    policy: Policy
    loss: Loss
    gross: Decimal
    """The claim before `relief`, the plot's cash relief, is deducted."""
    relief: Decimal
    indemnity: Decimal
    doubt: Message | None = None
    """Why its figures may be in a wrong unit, until the clerk confirms them as a true loss."""


@dataclass(frozen=True, slots=True)
class Unsettled:
    """A policy whose claim cannot be known, or paid, yet."""

    policy: Policy
    reason: Message


@dataclass(frozen=True, eq=False)
class Settlement:
    """A season's claims. Premium, loss ratio and the fund's share cover settled policies only."""

    enrolment: Enrolment
    year: int | None
    claims: tuple[Claim, ...]
    unsettled: tuple[Unsettled, ...]
    premium: Decimal
    indemnity: Decimal
    messages: tuple[Message, ...]
    questions: tuple[Question, ...] = ()
    """One for each set of figures that claims are in doubt over. Several may share a message."""

    @property
    def complete(self) -> bool:
        """Whether every row of the roster is settled."""
        return not self.unsettled and not self.enrolment.problems

    @property
    def loss_ratio(self) -> float | None:
        """Claims for each dollar of premium."""
        return float(self.indemnity / self.premium) if self.premium else None

    @property
    def fund(self) -> Decimal:
        """The claims above the stop loss."""
        stop_loss = self.enrolment.terms.programme.stop_loss
        if stop_loss is None:
            return Decimal(0)
        return dollars(max(self.indemnity - stop_loss * self.premium, Decimal(0)))

    @property
    def retained(self) -> Decimal:
        """The claims that the association bears."""
        return self.indemnity - self.fund

    @property
    def fees(self) -> Fees:
        """The fees on the settled premium."""
        return fees_on(self.premium, self.enrolment.terms.programme)


def settle(
    enrolment: Enrolment,
    outcomes: Sequence[Outcome],
    year: int | None,
    job: Job,
    held: Message | None = None,
    confirmed: Collection[str] = (),
    barred: Mapping[int, Message] | None = None,
) -> Settlement:
    """Work out each policy's claim from the season's results.

    `held` is a reason for which no policy may be settled, and `barred` one for single rows, from 1.
    `confirmed` holds the keys of the questions that the clerk has answered.
    """
    terms, barred = enrolment.terms, barred or {}
    harvests = Harvests(outcomes, terms)
    lacking = {name: unqualified(name, needed) for name, needed in terms.programme.qualifications}
    losses: dict[tuple[int, str], Loss | Message] = {}

    def loss_of(policy: Policy) -> Loss | Message:
        offer, harvest = policy.offer, harvests.of(policy)
        if isinstance(harvest, Message):
            return harvest
        if isinstance(cover := terms.cover(offer), Message):
            return cover
        if year and offer.year and offer.year != year and not is_sum(offer.level):
            return _wrong_year(offer.year, year)
        return cover.loss(harvest)

    doubts: dict[int, list[Question]] = {}
    claims, unsettled = [], []
    for policy in job.through(enrolment.policies):
        if (key := (id(policy.offer), policy.entry.township)) not in losses:
            losses[key] = held or loss_of(policy)
        loss = losses[key]
        relief = _relief(policy.entry.relief if terms.programme.deducts_relief else "")
        if isinstance(loss, Message):
            unsettled.append(Unsettled(policy, loss))
        elif policy.earned is not None:
            claims.append(Claim(policy, loss, Decimal(0), Decimal(0), Decimal(0)))
        elif reason := barred.get(policy.row):
            unsettled.append(Unsettled(policy, reason))
        elif isinstance(relief, Message):
            unsettled.append(Unsettled(policy, relief))
        elif loss.per_hectare and not policy.qualified:
            unsettled.append(Unsettled(policy, lacking[policy.offer.variety]))
        else:
            gross = loss.on(policy.area, policy.share)
            if id(loss) not in doubts:
                found = _doubts(loss, policy.offer, terms.programme)
                doubts[id(loss)] = [each for each in found if each.key not in confirmed]
            doubt = own[0].message if (own := doubts[id(loss)]) else None
            claims.append(Claim(policy, loss, gross, relief, less_relief(gross, relief), doubt))
    asked = tuple(_by_place(claims, doubts))
    return Settlement(
        enrolment,
        year,
        tuple(claims),
        tuple(unsettled),
        sum((claim.policy.shares.premium for claim in claims), Decimal(0)),
        sum((claim.indemnity for claim in claims), Decimal(0)),
        (*dict.fromkeys(each.message for each in asked), *_messages(terms, claims, unsettled)),
        asked,
    )


def unpaid_premium() -> Message:
    """Say why a policy that owes premium gets no claim."""
    return error(
        "claim-unpaid",
        "The farmer's share of the premium is not paid, so no claim is paid. Record the payment, "
        "or end the policy as unpaid.",
    )


def result_areas(terms: Terms, townships: Collection[str] = ()) -> list[str]:
    """List the places whose results may be needed, given the townships of a roster."""
    if terms.programme.yield_of == "county":
        return list(dict.fromkeys(filter(None, map(county_of, [*terms.by_region, *townships]))))
    # A county's revenue serves the townships that take its rate. Its yield does not.
    unrated = [] if terms.programme.needs_price else list(filter(None, townships))
    unrated = [
        name for name in unrated if is_county(terms.rated_place(name)) and not is_county(name)
    ]
    return [*terms.by_region, *dict.fromkeys(unrated)]


def outcomes_in(history: History, year: int) -> tuple[Outcome, ...]:
    """Take one year's yields and prices, rounded as they will be shown, so the working is exact."""

    def shown(value: float | None) -> str:
        return "" if value is None else plain(dollars(exact(value) * 100) / 100)

    prices = {name: series.by_year().get(year) for name, series in history.prices.items()}
    outcomes = [
        Outcome(
            name,
            shown(series.by_year().get(year)),
            shown(prices.get(history.price_of.get(name, ""))),
        )
        for name, series in history.yields.items()
    ]
    return tuple(outcome for outcome in outcomes if outcome.crop_yield or outcome.price)


def _doubts(loss: Loss, offer: Offer, programme: Programme) -> Iterator[Question]:
    def key(*figures: Decimal | None) -> str:
        return " ".join([f"odd={offer.region}", *(plain(figure or 0) for figure in figures)])

    trigger, harvest = loss.cover.trigger, loss.harvest
    if not trigger * _PLAUSIBLE[0] < loss.measure < trigger * _PLAUSIBLE[1]:
        if programme.needs_price:
            message = warning(
                "odd-outcome",
                "The season's revenue is very far from the guarantee. Check that the yield is in "
                "kg/ha and the price in NT$/kg.",
            )
        else:
            message = warning(
                "odd-outcome",
                "The season's yield is very far from the baseline. Check that both are in kg/ha.",
            )
        yield Question(key(trigger, harvest.crop_yield, harvest.price), message)
    by_type = dict(programme.variety_prices).get(offer.variety or programme.usual_variety)
    usual, price = dict(programme.level_prices).get(offer.level, by_type), offer.target_price
    if usual and price and not _PLAUSIBLE_PRICE[0] < price / exact(usual) < _PLAUSIBLE_PRICE[1]:
        message = warning(
            "odd-outcome",
            "The contract price in the rates is far from the programme's. Check that it is in "
            "NT$/kg.",
        )
        yield Question(key(exact(offer.level), price), message, "rates")


def _figures(claim: Claim) -> Text:
    offer, harvest = claim.policy.offer, claim.loss.harvest
    crop_yield, price = grouped(harvest.crop_yield), harvest.price or offer.target_price
    region = claim.policy.region
    if not price:
        return Text("{region} ({crop_yield} kg/ha)", region=region, crop_yield=crop_yield)
    return Text(
        "{region} ({crop_yield} kg/ha at NT${price}/kg)",
        region=region,
        crop_yield=crop_yield,
        price=grouped(price),
    )


def _by_place(claims: Sequence[Claim], doubts: dict[int, list[Question]]) -> Iterator[Question]:
    """Each doubt names all the places that it bears on, with their figures."""
    odd: dict[Message, dict[Question, Text]] = {}
    for loss, claim in {id(claim.loss): claim for claim in claims}.items():
        for question in doubts.get(loss, ()):
            odd.setdefault(question.message, {})[question] = _figures(claim)
    for doubt, own in odd.items():
        places = list(dict.fromkeys(own.values()))
        message = warning(doubt.code, "{regions}: {doubt}", regions=places, doubt=doubt.text)
        yield from (replace(question, message=message) for question in own)


def _relief(text: str) -> Decimal | Message:
    with suppress(Refusal):
        amount = Decimal(0) if text.casefold() in NOTHING else read_amount(text)
        if not 0 < amount < _LEAST_RELIEF:
            return dollars(amount)
    return error("bad-relief", "The cash relief is not a sum of money. Enter the plot's own.")


def _wrong_year(policy_year: int, year: int) -> Message:
    return error(
        "wrong-year",
        "The computed guarantee is for {policy_year}, but the season is {year}. Set the policy "
        "year to {year}, or use the announced rates.",
        policy_year=Year(policy_year),
        year=Year(year),
    )


def _messages(terms: Terms, claims: list[Claim], unsettled: list[Unsettled]) -> Iterator[Message]:
    reasons: dict[Message, dict[str, None]] = {}
    # A message is slow to hash, and thousands of plots share each.
    for item in {(id(item.reason), item.policy.region): item for item in unsettled}.values():
        reasons.setdefault(item.reason, {})[item.policy.region] = None
    for reason, regions in reasons.items():
        yield warning(
            reason.code,
            "{regions}: some policies cannot be settled. {reason}",
            regions=list(regions),
            reason=reason.text,
        )
    if terms.method and claims:
        yield warning(
            "trial-settlement",
            "This settlement rests on a trial calculation. Pay claims on the announced rates.",
        )
