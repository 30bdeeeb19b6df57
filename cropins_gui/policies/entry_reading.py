"""Reading one roster row by itself: its place, land, area, type, level and conditions."""

import re
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from difflib import get_close_matches
from functools import cache
from typing import TypeVar

from cropins_gui.messages import Message, Refusal, error
from cropins_gui.policies.eligibility import ineligible, zero_premium
from cropins_gui.policies.identity import masked
from cropins_gui.policies.name_matching import county_of, is_county, place_key, variety_key
from cropins_gui.policies.offers import Offer, Terms, level_name
from cropins_gui.policies.plots import Plot
from cropins_gui.policies.rate_rows import two_varieties
from cropins_gui.policies.season_rows import ENTRY_TITLES, OWN, Entry, Problem, blank_field
from cropins_gui.policies.status_words import is_of_something_else, says_ended
from cropins_gui.policies.typed_values import (
    read_amount,
    read_area,
    read_conditions,
    read_level,
    read_lots,
    read_share,
    split_level,
)

_REQUIRED = ("name", "township", "section", "lot", "area")

Read = TypeVar("Read")


def _remembered(read: Callable[..., Read]) -> Callable[..., Read | Message]:
    """A long roster repeats a few spellings. A refusal comes back as its message."""

    @cache
    def attempt(*texts: str) -> Read | Message:
        try:
            return read(*texts)
        except Refusal as refusal:
            return refusal.messages[0]

    return attempt


def _in_doubt(doubt: str) -> Message:
    return error(
        "row-in-doubt",
        "{doubt} Delete the row, or put it right and clear its “{column}” cell.",
        doubt=doubt,
        column=ENTRY_TITLES["doubt"],
    )


class EntryReader:
    """Turns rows into plots under one set of terms. Rows that are alike share one `Offer`."""

    def __init__(self, terms: Terms) -> None:
        self.terms, self.programme = terms, terms.programme
        has_level = self.programme.only_level or self.programme.season_levels
        self.required = _REQUIRED if has_level else (*_REQUIRED, "level")
        self.township = _remembered(self._township)
        self.variety = _remembered(self._variety)
        self.offers = _remembered(self._offers)
        self.offer = _remembered(self._offer)
        self.conditions = _remembered(lambda text: read_conditions(text, self.programme))
        self.lots = _remembered(read_lots)
        self.area = _remembered(read_area)
        self.share = _remembered(read_share)
        self.amount = _remembered(read_amount)

    def read(self, row: int, entry: Entry, misplaced: Problem | None) -> Plot:
        """Read what can be read of a row. `stray` says that it belongs to another season."""
        if aside := Problem("doubt", _in_doubt(entry.doubt)) if entry.doubt else misplaced:
            return Plot(row, entry, [aside], set_aside=True)
        blanks = [key for key in self.required if not getattr(entry, key)]
        plot = Plot(row, entry, [blank_field(key, ENTRY_TITLES) for key in blanks])

        def sound(key: str, found: Read | Message) -> Read | None:
            if isinstance(found, Message):
                plot.problems.append(Problem(key, found))
                return None
            return found

        place = sound("township", self.township(entry.township)) if entry.township else None
        plot.township = place or entry.township
        if entry.lot:
            plot.lots = sound("lot", self.lots(entry.lot)) or ()
        if entry.area:
            plot.area = sound("area", self.area(entry.area))
        variety = sound("variety", self.variety(entry.variety, entry.level, entry.conditions))
        plot.variety = variety or ""
        if place and (variety is None or not sound("variety", self.offers(place, variety))):
            place = None
        if "level" not in blanks:
            plot.offer = sound("level", self.offer(place, plot.variety, entry.level))
        if entry.conditions:
            plot.conditions = sound("conditions", self.conditions(entry.conditions)) or ()
        if entry.other_subsidy:
            other = sound("other_subsidy", self.amount(entry.other_subsidy))
            plot.other_subsidy = other or Decimal(0)
        # One roster may serve two covers of the same plots, of which only one is sold in parts.
        if entry.share and self.programme.least_share is not None:
            share = sound("share", self.share(entry.share))
            plot.share = plot.share if share is None else share
        if not entry.state:
            plot.problems += _marked_as_ended(entry)
        remarks = entry.note, entry.other_cover
        remarked = [w for w in self.programme.excluded if any(says(text, w) for text in remarks)]
        if fault := ineligible(self.programme, (*plot.conditions, *remarked), plot.share):
            plot.problems.append(Problem(*fault))
        return plot

    def _township(self, typed: str) -> str:
        """As the rates name it. One that takes its county's rate has the county before it."""
        region = self.terms.region_named(typed)
        if not is_county(region):
            return region
        return place_key(typed if county_of(typed) else region + typed)

    def _variety(self, typed: str, level: str, conditions: str) -> str:
        """The one that the row names, in whichever of three columns. Blank if it names none."""
        terms = self.terms
        texts = typed, split_level(level, self.programme)[1], *re.split("[,;、，；]", conditions)
        named = list(dict.fromkeys(filter(None, map(terms.variety_named, texts))))
        # Among conditions, 一般 only says that there are none.
        if len(named) > 1 and self.programme.usual_variety not in map(
            terms.variety_named, texts[:2]
        ):
            named = [name for name in named if name != self.programme.usual_variety]
        if len(named) > 1:
            raise Refusal(two_varieties(named))
        # A cultivar such as 台南11號 is no type, but 優值 is a slip that would change the money.
        matters = terms.rated_varieties or self.programme.variety_prices
        known = [variety_key(name) for name in terms.varieties]
        if matters and not named and get_close_matches(variety_key(typed), known, cutoff=0.5):
            raise Refusal(
                error(
                    "unknown-variety",
                    "“{text}” is not a type or variety that is insured. Use one of: {known}.",
                    text=typed,
                    known=list(terms.varieties),
                )
            )
        return named[0] if named else ""

    def _offers(self, township: str, variety: str) -> dict[float, Offer]:
        terms = self.terms
        only = terms.varieties[0] if len(terms.varieties) == 1 else ""
        for wanted in [variety] if variety else [self.programme.usual_variety, only]:
            if offers := terms.offers_for(township, wanted):
                return offers
        raise Refusal(terms.missing_variety(township, variety))

    def _offer(self, township: str | None, variety: str, text: str) -> Offer | None:
        figure = split_level(text, self.programme)[0]
        level = read_level(figure) if figure else self.programme.only_level
        if township is None or isinstance(offers := self.offers(township, variety), Message):
            return None
        # The farmer has no choice of level here, and the announced table wins over the preset.
        if not figure and self.programme.season_levels and len(offers) == 1:
            (level,) = offers
        if level is None:
            blank = blank_field("level", ENTRY_TITLES).message
            raise Refusal(
                self.programme.missing_crop_season() if self.programme.season_levels else blank
            )
        if level not in offers:
            raise Refusal(
                error(
                    "unknown-level",
                    "{region} has no level {level}. Its levels are {levels}.",
                    region=township,
                    level=level_name(level),
                    levels=[level_name(known) for known in offers],
                )
            )
        if not offers[level].premium:
            raise Refusal(replace(zero_premium([level_name(level)]), level="error"))
        return offers[level]


def _marked_as_ended(entry: Entry) -> list[Problem]:
    """A remark such as 已退保 ends nothing by itself, but its plot must not be paid either."""
    own = ((OWN + title, text) for title, text in entry.own if not is_of_something_else(title))
    return [
        Problem(
            key,
            error(
                "marked-as-ended",
                "The row says “{text}”. End the plot at the counter, or clear that cell.",
                text=masked(text),
            ),
        )
        for key, text in (("note", entry.note), ("paid", entry.paid), *own)
        if text and says_ended(text)
    ]


def says(note: str, word: str) -> bool:
    """Tell whether a remark affirms a word: 繳公糧 says 公糧, and 未繳公糧 does not."""
    return word in note and not re.search(rf"[不未非無免]\w{{0,4}}{re.escape(word)}", note)
