"""A season's rates table as text, and the offers that its sound rows make."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from cropins_gui.i18n import Text
from cropins_gui.messages import Message, Refusal, error
from cropins_gui.policies.announced import AnnouncedRate
from cropins_gui.policies.money import dollars, plain
from cropins_gui.policies.name_matching import variety_key, variety_named
from cropins_gui.policies.offers import (
    Offer,
    Terms,
    announced_offer,
    level_name,
    sorted_offers,
    with_guarantees,
)
from cropins_gui.policies.programme import Programme, presets
from cropins_gui.policies.season_rows import Odds, Problem, RateRow, blank_field
from cropins_gui.policies.typed_values import read_amount, read_level, split_level
from cropins_gui.pricing.contract import is_sum

RATE_TITLES: Mapping[str, Text] = {
    "township": Text("Township"),
    "variety": Text("Type or variety"),
    "level": Text("Level of cover"),
    "premium": Text("Premium"),
    "guarantee": Text("Guarantee"),
    "baseline_yield": Text("Baseline yield"),
    "target_price": Text("Contract price"),
}
_ALL_VARIETIES = ("", "不分", "不限", "全部", "各品種", "各", "通用", "all")
_AMOUNTS = ("premium", "guarantee", "baseline_yield", "target_price")


def rate_rows(offers: Iterable[Offer]) -> tuple[RateRow, ...]:
    """Write offers as the rows of a rates table."""

    def text(amount: Decimal | None) -> str:
        return "" if amount is None else plain(amount)

    return tuple(
        RateRow(
            offer.region,
            level_name(offer.level),
            text(offer.premium),
            # One that follows from the level or the baseline would go stale when that is edited.
            "" if is_sum(offer.level) or offer.baseline_yield else text(offer.guarantee),
            text(offer.baseline_yield),
            text(offer.target_price),
            Odds(offer.year, offer.frequency, offer.mean_payment),
            offer.variety,
        )
        for offer in offers
    )


def read_rates(rows: Sequence[RateRow], terms: Terms) -> tuple[Terms, dict[int, list[Problem]]]:
    """Give `terms` the offers of the sound rows. The others' problems are by row, from 1."""
    read = {
        number: _offer(row, terms) for number, row in enumerate(rows, start=1) if row != RateRow()
    }
    problems = {number: found for number, found in read.items() if isinstance(found, list)}
    offers, conflicts = sorted_offers(
        (n, each) for n, each in read.items() if isinstance(each, Offer)
    )
    problems |= {number: [Problem("level", message)] for number, message in conflicts.items()}
    return with_guarantees(replace(terms, offers=offers)), dict(sorted(problems.items()))


def two_varieties(names: Sequence[str]) -> Message:
    """Say that one row names more than one type or variety."""
    return error(
        "unknown-variety", "The row names more than one type or variety: {names}.", names=names
    )


def _other_cover(variety: str, programme: Programme) -> str:
    """The other cover of the same crop that a type names, as 加強型 or 優質 does under 基本型."""
    if not variety or variety in programme.variety_names:
        return ""
    others = (own for own in presets().values() if own.crop == programme.insured_crop)
    named = (
        own.title
        for own in others
        if variety in own.name or variety_named(variety, dict(own.variety_prices), own.crop)
    )
    return next(named, "")


def _offer(row: RateRow, terms: Terms) -> Offer | list[Problem]:
    programme = terms.programme
    required = ["township", "premium", *([] if programme.only_level else ["level"])]
    figure, named = split_level(row.level, programme)
    variety = variety_named(row.variety, programme.variety_names, programme.insured_crop)
    is_general = variety_key(row.variety) in _ALL_VARIETIES or row.variety in programme.name
    row = replace(
        row, level=figure, variety=variety or ("" if is_general else row.variety) or named
    )
    problems = [blank_field(key, RATE_TITLES) for key in required if not getattr(row, key)]
    if programme.season_levels and not (figure or programme.only_level):
        problems[-1] = Problem("level", programme.missing_crop_season())
    if other := _other_cover(row.variety, programme):
        message = error("wrong-cover", "This rate is for {other}, not for this cover.", other=other)
        problems.append(Problem("variety", message))
    if named and variety_key(named) != variety_key(row.variety):
        problems.append(Problem("variety", two_varieties([row.variety, named])))
    level, amounts = programme.only_level, {}
    for key in ("level", *_AMOUNTS):
        try:
            if (text := getattr(row, key)) and key == "level":
                level = read_level(text)
            elif text:
                amounts[key] = read_amount(text)
        except Refusal as refusal:
            problems.append(Problem(key, refusal.messages[0]))
    if level and is_sum(level) and not programme.needs_price:
        message = error("unknown-level", "Area-yield cover takes a level such as 90%, not a sum.")
        problems.append(Problem("level", message))
    elif level and programme.lump_sum and level not in programme.contract.levels:
        # The level is the trigger of the whole sum, so another cover's rates would pay too soon.
        message = error(
            "unknown-level",
            "This programme pays its sum at {levels} of the baseline yield, not at {level}. Check "
            "that these are its rates.",
            levels=[level_name(known) for known in programme.contract.levels],
            level=level_name(level),
        )
        problems.append(Problem("level", message))
    if problems or level is None:
        return problems
    premium, odds = amounts.pop("premium"), row.odds
    try:
        # A method's premium may be nothing, or absurd; the quote and the roster say so.
        checked = AnnouncedRate(
            row.township,
            level,
            Decimal("0.01") if terms.method else premium,
            variety=row.variety,
            **amounts,
        )
    except Refusal as refusal:
        return [Problem("premium", refusal.messages[0])]
    return replace(
        announced_offer(checked),
        premium=dollars(premium),
        year=odds.year,
        frequency=odds.frequency,
        mean_payment=odds.mean_payment,
    )
