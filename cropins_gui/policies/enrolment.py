"""Checking a roster, and what each of its policies costs."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from typing import TypeVar

from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, warning
from cropins_gui.policies.name_matching import county_of, place_key
from cropins_gui.policies.offers import Offer, Terms, level_name
from cropins_gui.policies.plots import (
    Plot,
    check_land,
    check_smallest,
    farmer_messages,
    policies_of,
)
from cropins_gui.policies.programme import Programme
from cropins_gui.policies.quote import ineligible, overpriced_messages, zero_premium
from cropins_gui.policies.season_rows import ENTRY_TITLES, Entry, Problem, blank_field
from cropins_gui.policies.subsidy import (
    Shares,
    caution_messages,
    ceiling_messages,
    county_messages,
    split_premium,
    unclaimed_messages,
)
from cropins_gui.policies.typed_values import (
    NOTHING,
    level_figure,
    read_area,
    read_conditions,
    read_level,
    read_lots,
    read_share,
)
from cropins_gui.sheets.cells import is_missing
from cropins_gui.sheets.names import fold

_REQUIRED = ("number", "name", "township", "section", "lot", "area")
# Far above any one plot, and what 1,000 m² or 坪 typed as hectares comes to.
_LARGE_PLOT = 50

Read = TypeVar("Read")


@dataclass(frozen=True, slots=True)
class Policy:
    row: int
    """Its place in the roster, from 1."""
    entry: Entry
    offer: Offer
    area: Decimal
    shares: Shares
    township: str
    """As the rates name it, unless they are by county."""
    share: Decimal
    """The part of the cover that was bought."""
    farmer_id: str

    @property
    def region(self) -> str:
        """Its offer's, spelt as the roster spells."""
        return self.offer.region.replace("台", "臺") if "臺" in self.township else self.offer.region


@dataclass(frozen=True, eq=False)
class Enrolment:
    """Every row of the roster is either a policy or has problems."""

    terms: Terms
    entries: tuple[Entry, ...]
    policies: tuple[Policy, ...]
    problems: Mapping[int, Sequence[Problem]]
    messages: tuple[Message, ...]

    @property
    def insured_areas(self) -> dict[tuple[str, float], float]:
        """Fully insured hectares by township and level: all that leaves the counter of a roster."""
        areas: dict[tuple[str, float], Decimal] = defaultdict(Decimal)
        for policy in self.policies:
            areas[policy.offer.region, policy.offer.level] += policy.area * policy.share
        return {key: float(area) for key, area in areas.items()}


def enrol(
    entries: tuple[Entry, ...], terms: Terms, job: Job, strays: Mapping[int, Problem] | None = None
) -> Enrolment:
    """`strays` are the rows of other seasons."""
    reader, plots = _Reader(terms), []
    for index, entry in enumerate(job.part(0, 0.5).through(entries)):
        plots.append(reader.read(index + 1, entry, strays.get(index + 1) if strays else None))
    numbered = policies_of(plots)
    job.step(0.55)
    notes = check_land(plots)
    check_smallest(numbered, terms.programme.smallest_area)
    policies = tuple(_priced([p for p in plots if not p.problems], terms, job.part(0.6, 1)))
    problems = {plot.row: plot.problems for plot in plots if plot.problems}
    messages = (*_messages(terms, policies, list(problems)), *farmer_messages(plots), *notes)
    return Enrolment(terms, entries, policies, problems, messages)


def _priced(sound: list[Plot], terms: Terms, job: Job) -> Iterator[Policy]:
    applicant_areas: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for plot in sound:
        applicant_areas[plot.applicant] += plot.area or 0
    # Places are matched with 台. One spelling serves a whole list, so that its totals do not split.
    formal = any("臺" in plot.entry.township for plot in sound)
    for plot in job.through(sound):
        offer, area = plot.offer, plot.area
        assert offer is not None
        assert area is not None
        township = _township(plot.entry.township, offer.region)
        township = township.replace("台", "臺") if formal else township
        shares = split_premium(
            terms.programme,
            offer.premium,
            offer.level,
            township,
            area,
            plot.conditions,
            applicant_areas[plot.applicant],
            plot.share,
        )
        yield Policy(
            plot.row, plot.entry, offer, area, shares, township, plot.share, plot.farmer_id
        )


def _township(typed: str, region: str) -> str:
    return typed if place_key(region) == county_of(region) else region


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


class _Reader:
    def __init__(self, terms: Terms) -> None:
        self.terms, self.programme = terms, terms.programme
        self.required = _REQUIRED if self.programme.only_level else (*_REQUIRED, "level")
        self.region = _remembered(terms.region_named)
        self.offer = _remembered(self._offer)
        self.conditions = _remembered(lambda text: read_conditions(text, self.programme))
        self.lots, self.area, self.share = (
            _remembered(read_lots),
            _remembered(read_area),
            _remembered(read_share),
        )

    def read(self, row: int, entry: Entry, stray: Problem | None) -> Plot:
        if aside := Problem("doubt", _in_doubt(entry.doubt)) if entry.doubt else stray:
            return Plot(row, entry, [aside], set_aside=True)
        blanks = [key for key in self.required if not getattr(entry, key)]
        plot = Plot(row, entry, [blank_field(key, ENTRY_TITLES) for key in blanks])

        def sound(key: str, found: Read | Message) -> Read | None:
            if isinstance(found, Message):
                plot.problems.append(Problem(key, found))
                return None
            return found

        if entry.township:
            plot.region = sound("township", self.region(entry.township))
            plot.township = place_key(_township(entry.township, plot.region or entry.township))
        if entry.lot:
            plot.lots = sound("lot", self.lots(entry.lot)) or ()
        if entry.area:
            plot.area = sound("area", self.area(entry.area))
        if "level" not in blanks:
            plot.offer = sound("level", self.offer(plot.region, entry.level))
        if entry.conditions:
            plot.conditions = sound("conditions", self.conditions(entry.conditions)) or ()
        # One roster may serve two covers of the same plots, of which only one is sold in parts.
        if entry.share and self.programme.least_share is not None:
            share = sound("share", self.share(entry.share))
            plot.share = plot.share if share is None else share
        remarked = [word for word in self.programme.excluded if _says(entry.note, word)]
        if fault := ineligible(self.programme, (*plot.conditions, *remarked), plot.share):
            plot.problems.append(Problem(*fault))
        return plot

    def _offer(self, region: str | None, text: str) -> Offer | None:
        text = level_figure(text, self.programme)
        level = read_level(text) if text else self.programme.only_level or 0
        if region is None:
            return None
        offers = self.terms.by_region[region]
        if level not in offers:
            raise Refusal(
                error(
                    "unknown-level",
                    "{region} has no level {level}. Its levels are {levels}.",
                    region=region,
                    level=level_name(level),
                    levels=[level_name(known) for known in offers],
                )
            )
        if not offers[level].premium:
            raise Refusal(replace(zero_premium([level_name(level)]), level="error"))
        return offers[level]


def _says(note: str, word: str) -> bool:
    """繳公糧 says 公糧, and 未繳公糧 does not."""
    return word in note and not re.search(rf"[不未非無免]\w{{0,4}}{re.escape(word)}", note)


def _messages(terms: Terms, policies: Sequence[Policy], bad_rows: list[int]) -> Iterator[Message]:
    programme = terms.programme
    if bad_rows:
        yield warning(
            "bad-rows",
            "Roster rows {rows} need correcting. They are kept, but are in no total.",
            rows=bad_rows,
        )
    if large := [policy.row for policy in policies if policy.area > _LARGE_PLOT]:
        yield warning(
            "large-area",
            "Roster rows {rows} insure more than {area} ha on one plot. Check the unit.",
            rows=large,
            area=_LARGE_PLOT,
        )
    if by_name := _joined_by_name(policies):
        yield warning(
            "same-name",
            "Roster rows {rows} earn the higher subsidy by adding up policies under one name. "
            "Enter a farmer ID to confirm that they are one person's.",
            rows=by_name,
        )
    if programme.least_share is None and (
        parts := [p.row for p in policies if p.entry.share not in ("", "1", "100", "100%")]
    ):
        yield warning(
            "share-unused",
            "Roster rows {rows} give an insured share, but this programme's cover is bought "
            "whole. They are charged and paid in full.",
            rows=parts,
        )
    if unread := _unread_columns(programme, [policy.entry for policy in policies]):
        yield warning(
            "column-unread",
            "The roster's own columns {columns} seem to bear on the money, but enter no sum. If "
            "they should, move their contents to {known}.",
            columns=list(unread),
            known=[ENTRY_TITLES[key] for key in dict.fromkeys(unread.values())],
        )
    offers = {id(policy.offer): policy.offer for policy in policies}.values()
    yield from overpriced_messages(terms, offers)
    yield from ceiling_messages(programme, [(offer.region, offer.rate or 0) for offer in offers])
    yield from county_messages(programme, (policy.township for policy in policies))
    yield from caution_messages(policy.shares for policy in policies)
    yield from unclaimed_messages(programme, ((p.offer.level, p.shares) for p in policies))


def _unread_columns(programme: Programme, entries: Sequence[Entry]) -> dict[str, str]:
    """The field that each such title seems to stand for, on a row that leaves the field blank."""
    words = {
        "relief": ("救助", "relief") * programme.deducts_relief,
        "share": ("保比", "保險比", "成數", "share") * (programme.least_share is not None),
        "conditions": (*programme.conditions, *programme.excluded),
    }

    @cache
    def meant(title: str, text: str) -> str:
        said = fold(text) not in NOTHING and not is_missing(text)
        found = (
            key for key in words for word in words[key] if word in title.lower() or word == text
        )
        return next(found, "") if said else ""

    return {
        title: key
        for entry in entries
        for title, text in entry.own
        if (key := meant(title, text)) and not getattr(entry, key)
    }


def _joined_by_name(policies: Sequence[Policy]) -> list[int]:
    own_areas: dict[str, Decimal] = defaultdict(Decimal)
    for policy in policies:
        own_areas[policy.entry.number] += policy.area
    return [
        policy.row
        for policy in policies
        if (rule := policy.shares.rule)
        and rule.least_area
        and own_areas[policy.entry.number] < rule.least_area
        and not policy.farmer_id
    ]


def problem_text(problems: Sequence[Problem]) -> str:
    return " ".join(str(problem.message.text) for problem in problems)


def missing_rates() -> Message:
    return error(
        "no-rates",
        "There are no rates yet. Import or type the announced premium table, or open yield and "
        "price data for a trial calculation.",
    )
