"""When a figure is not to be trusted: a sentence to stand beside it, and one message a kind."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from cropins_gui.i18n import Text, Year
from cropins_gui.messages import Message, warning
from cropins_gui.pricing.contract import Contract, Replay, is_sum, replay
from cropins_gui.pricing.history import History, Region
from cropins_gui.pricing.loadings import Loadings
from cropins_gui.pricing.methods import method_title
from cropins_gui.pricing.premium_cap import above_cap
from cropins_gui.pricing.result import MethodResult, Rate

# The gravest first.
CODES = (
    "premium-above-cap",
    "figures-differ",
    "wholesale-prices",
    "return-period-far",
    "guarantee-above-record",
    "rate-far-from-record",
    "baseline-out-of-date",
    "guarantee-below-record",
)
FAR_TIMES, FAR_POINTS = 3, 0.01
NEARLY_ALL, FAR_BELOW = 0.9, 0.5
# From this month on, the cover that is being sold is next year's.
_SELLING_NEXT_YEAR = 10


@dataclass(frozen=True)
class Caution:
    """A warning about one region's figures.

    With no level it holds at every level, and with no method for every method.
    """

    message: Message
    region: str
    level: float | None = None
    method: str = ""
    size: float = 0.0
    """Of one kind, the largest is the one that the summary quotes."""


@dataclass(frozen=True)
class Cautions:
    """All the cautions of a study, to be looked up by figure or summed up by kind."""

    found: tuple[Caution, ...] = ()

    @cached_property
    def _by_region(self) -> Mapping[str, list[Caution]]:
        regions: dict[str, list[Caution]] = {}
        for caution in sorted(self.found, key=lambda own: CODES.index(own.message.code)):
            regions.setdefault(caution.region, []).append(caution)
        return regions

    def at(self, method: str, region: str, level: float) -> list[Message]:
        """List what to say beside one figure, the gravest first."""
        return [
            own.message
            for own in self._by_region.get(region, ())
            if own.method in ("", method) and own.level in (None, level)
        ]

    def messages(self, method: str = "", region: str = "") -> list[Message]:
        """Sum up each kind in one message that names where it holds; by default, everywhere."""
        kinds: dict[str, list[Caution]] = {code: [] for code in CODES}
        for own in self._by_region.get(region, ()) if region else self.found:
            if not method or own.method in ("", method):
                kinds[own.message.code].append(own)
        return [_summary(cautions) for cautions in kinds.values() if cautions]


def _summary(cautions: Sequence[Caution]) -> Message:
    worst = max(cautions, key=lambda own: own.size)
    text, level = worst.message.text, worst.level
    regions: dict[str, dict[str, None]] = {}
    for own in cautions:
        regions.setdefault(own.method, {})[own.region] = None
    if level is None:
        text = Text("{regions}: {caution}", regions=list(regions[""]), caution=text)
        return replace(worst.message, text=text)
    text = Text(
        "{region} at {level}: {caution}",
        region=_by_method([worst.region], worst.method),
        level=_level_name(level),
        caution=text,
    )
    others = len(cautions) - 1
    if others and regions == {worst.method: {worst.region: None}}:
        levels = [_level_name(own.level) for own in cautions if own.level and own is not worst]
        text = Text("{caution} The same holds at {levels}.", caution=text, levels=levels)
    elif others:
        text = Text(
            "{caution} Other figures with this warning: {count:,}, in {places}.",
            caution=text,
            count=others,
            places=[_by_method(list(names), method) for method, names in regions.items()],
        )
    return replace(worst.message, text=text)


def _level_name(level: float) -> str:
    return f"{level:,.0f}" if is_sum(level) else f"{100 * level:g}%"


def _by_method(regions: list[str], method: str) -> Text:
    if not method:
        return Text("{regions}", regions=regions)
    return Text("{title} ({unit})", title=regions, unit=method_title(method))


def rate_cautions(
    results: Mapping[str, MethodResult[object]],
    history: History,
    contract: Contract,
    loadings: Loadings,
    years: int,
) -> Iterator[Caution]:
    """Check each rate against the most that it can pay, and the last `years` on record."""
    places = {level: position for position, level in enumerate(contract.levels)}
    for name in dict.fromkeys(name for result in results.values() for name in result.by_region):
        region = history.regions.get(name)
        past = replay(region, contract, years) if region else None
        paid = past.loss_costs.mean(axis=0).tolist() if past and past.years else None
        if past and past.years and contract.fixed:
            yield from _guarantee_cautions(name, contract, past)
        for method, result in results.items():
            for rate in result.by_region.get(name, ()):
                yield from _above_most_paid(method, rate, contract, loadings)
                if past and paid:
                    yield from _far(method, rate, paid[places[rate.level]], len(past.years))


def _above_most_paid(
    method: str, rate: Rate, contract: Contract, loadings: Loadings
) -> Iterator[Caution]:
    gross = loadings.gross_rate(rate.pure_rate)
    if contract.in_money:
        message = above_cap(rate.guarantee * gross, rate.guarantee, contract.cap)
    elif gross > 1:
        message = warning(
            "premium-above-cap",
            "The gross rate is {rate:.0%}, so the premium is more than the most that can be paid. "
            "Offer a lower level.",
            rate=gross,
        )
    else:
        message = None
    if message:
        yield Caution(message, rate.region, rate.level, method, gross)


def _far(method: str, rate: Rate, paid: float, count: int) -> Iterator[Caution]:
    own = rate.pure_rate
    if abs(own - paid) <= FAR_POINTS or paid / FAR_TIMES <= own <= paid * FAR_TIMES:
        return
    if own > paid and method == "recommended":
        return  # It charges for the bad years that a short record has not seen, on purpose.
    if own < paid:
        message = warning(
            "rate-far-from-record",
            "The expected payment, {rate:.2%}, is under a third of the {paid:.2%} that this cover "
            "would have paid over the {count} years replayed. The premium may be too low.",
            rate=own,
            paid=paid,
            count=count,
        )
    elif not paid:
        message = warning(
            "rate-far-from-record",
            "The pure rate is {rate:.2%}, but none of the {count} years replayed would have paid. "
            "It rests on losses that those years do not show.",
            rate=own,
            count=count,
        )
    else:
        message = warning(
            "rate-far-from-record",
            "The pure rate, {rate:.2%}, is over three times the {paid:.2%} that this cover would "
            "have paid over the {count} years replayed. It rests on losses that those years do "
            "not show.",
            rate=own,
            paid=paid,
            count=count,
        )
    yield Caution(message, rate.region, rate.level, method, abs(own - paid))


def _guarantee_cautions(region: str, contract: Contract, past: Replay) -> Iterator[Caution]:
    count = len(past.years)
    for level in contract.levels:
        under = int(np.sum(past.revenues < level))
        far_over = int(np.sum(past.revenues * FAR_BELOW > level))
        if under >= NEARLY_ALL * count:
            message = warning(
                "guarantee-above-record",
                "The guarantee is above the revenue of {under} of the last {count} years, so it "
                "would pay nearly every year. Check the units and the kind of price, or offer a "
                "lower guarantee.",
                under=under,
                count=count,
            )
            yield Caution(message, region, level, size=level / (past.revenues.mean() or 1))
        elif far_over >= NEARLY_ALL * count:
            message = warning(
                "guarantee-below-record",
                "The guarantee is under half the revenue of {over} of the last {count} years, so "
                "it would pay only after a disaster, and the record says little about its rate. "
                "Check the units and the kind of price.",
                over=far_over,
                count=count,
            )
            yield Caution(message, region, level, size=past.revenues.mean() / level)


def coming_policy_year(today: date) -> int:
    """Return the year whose cover is being sold on this day."""
    return today.year + (today.month >= _SELLING_NEXT_YEAR)


def age_cautions(regions: Iterable[Region], policy_year: int) -> Iterator[Caution]:
    """Caution each region whose data end two or more years before the policy year."""
    message = warning(
        "baseline-out-of-date",
        "The record does not reach {last}, so the guarantee and the premium are not those of "
        "policy year {year}. Add the later years.",
        last=Year(policy_year - 1),
        year=Year(policy_year),
    )
    return (Caution(message, own.name) for own in regions if own.years[-1] < policy_year - 1)
