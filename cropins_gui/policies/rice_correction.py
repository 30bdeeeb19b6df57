"""Correcting a season that release 1.1.0 saved with its wrong rule for enhanced rice.

That rule gave 一般 the level 90% and 優質 95%. In truth the crop season sets the level, and the
type sets only the price.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import TypeVar

from cropins_gui.i18n import Text
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, warning
from cropins_gui.policies.enrolment import enrol
from cropins_gui.policies.name_matching import variety_named
from cropins_gui.policies.other_season_rows import other_season_rows
from cropins_gui.policies.programme import Earlier, LevelPrices, Programme, VarietyPrices, presets
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import Entry, RateRow
from cropins_gui.policies.settlement import Settlement, settle
from cropins_gui.policies.typed_values import read_level, split_level

Row = TypeVar("Row", Entry, RateRow)


@dataclass(frozen=True)
class RiceCorrection:
    """A season under the right rule, and its claims in all under each rule, where known."""

    season: Season
    before: Decimal | None
    after: Decimal | None
    message: Message


def rice_correction(season: Season, job: Job) -> RiceCorrection | None:
    """Offer the corrected season if this one carries the wrong rule, and otherwise nothing.

    The totals are what each rule makes due, whoever has yet to pay a premium or to show a
    qualification.
    """
    if not season.programme.has_old_rice_rule:
        return None
    corrected = _corrected(season)
    unchecked = replace(corrected, programme=replace(corrected.programme, qualifications=()))
    old, new = _settled(season, job.part(0, 0.5)), _settled(unchecked, job.part(0.5, 1))
    before, after = (own.indemnity if own.claims else None for own in (old, new))
    if not corrected.terms.programme.only_level:
        effect = Text("Choose the crop season to see what the correction changes.")
    elif before is None or after is None:
        effect = Text("No claim is known yet, and the correction changes no premium.")
    else:
        effect = Text(
            "Claims come to NT${before:,} as saved, and to NT${after:,} once corrected.",
            before=before,
            after=after,
        )
    message = warning(
        "old-rice-rule",
        "This season was saved with a wrong rule for enhanced rice, in which the type set the "
        "level. The crop season sets it (一期作 95%, 二期作 90%), and the type sets only the "
        "price. {effect}",
        effect=effect,
    )
    return RiceCorrection(corrected, before, after, message)


def _settled(season: Season, job: Job) -> Settlement:
    misplaced = other_season_rows(season.entries, season.crop, season.year, season.crop_season)
    enrolment = enrol(season.entries, season.terms, job.part(0, 0.8), misplaced)
    return settle(enrolment, season.outcomes, season.year, job.part(0.8, 1))


def _corrected(season: Season) -> Season:
    old = season.programme
    types = {level: name for name, level in old.level_names}
    corrected = replace(season, programme=_right_programme(old, types))
    offers, level = season.terms.offers, corrected.terms.programme.only_level
    # A clerk who typed the announced level and price never used the levels to stand for types.
    if all(offer.level == level and offer.target_price for offer in offers):
        types = {}

    def typed(row: Row) -> Row:
        figure = split_level(row.level, old)[0]
        name = split_level(row.level, corrected.programme)[1]
        name = name or variety_named(row.variety, dict(old.level_names), old.insured_crop)
        with suppress(Refusal):
            if (own := read_level(figure)) in types or (name and own in (0.9, 0.95)):
                return replace(row, level="", variety=name or types[own])
        return row

    rates, entries = tuple(map(typed, season.rates)), tuple(map(typed, season.entries))
    return replace(corrected, rates=rates, entries=entries)


def _right_programme(old: Programme, types: Mapping[float, str]) -> Programme:
    """The preset's rule, with the prices and every other value that the clerk may have edited."""
    preset = presets()["rice-enhanced"]

    def by_type(prices: LevelPrices) -> VarietyPrices:
        return tuple((types[level], price) for level, price in sorted(prices) if level in types)

    # The bar on 公糧 was lifted in 2025, which that release left to the clerk.
    barred = next(period for period in preset.earlier if period.excluded)
    was_preset = old.excluded == barred.excluded
    earlier = [
        replace(period, level_prices=(), variety_prices=by_type(period.level_prices))
        for period in old.earlier
    ]
    earlier += [Earlier(barred.until, excluded=barred.excluded)] * was_preset
    return replace(
        old,
        note=preset.note,
        level_names=(),
        level_prices=(),
        season_levels=preset.season_levels,
        variety_prices=by_type(old.level_prices) or preset.variety_prices,
        qualifications=preset.qualifications,
        filing_day_next_month=preset.filing_day_next_month,
        earlier=tuple(earlier),
        excluded=() if was_preset else old.excluded,
        provisional=tuple(
            "variety_prices" if key == "level_prices" else key for key in old.provisional
        ),
    )
