"""The counter's form without its widgets: what it asks for, and what it shows for the answers."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal

from cropins_gui.i18n import Year, shown_day, tr
from cropins_gui.messages import Message, Refusal, warning
from cropins_gui.policies.application import Application, Priced, price, with_placeholders
from cropins_gui.policies.farmers import farmer_of
from cropins_gui.policies.identity import fails_check_digit, has_wrong_length
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.name_matching import is_county, townships_of
from cropins_gui.policies.neighbours import Neighbour, other_cover_message
from cropins_gui.policies.offers import level_name
from cropins_gui.policies.questions import questions
from cropins_gui.policies.quote import Quote, QuoteLine, Request, make_quote
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import Entry
from cropins_gui.policies.typed_values import (
    read_amount,
    read_area,
    read_conditions,
    read_share,
)
from cropins_gui.reporting.model import Section, Table
from cropins_gui.reporting.season.counter_screens import (
    Figure,
    policies_figure,
    range_figure,
    unknown_figure,
)
from cropins_gui.reporting.season.quote import section, subject_sentence
from cropins_gui.reporting.season.screens import matching_study_results, trial_beside
from cropins_gui.study import Results


def plot_fields(season: Season, application: Application) -> dict[str, list[str]]:
    """Return the fields to ask of each plot, with the texts to choose from.

    They are the programme's, and any other that a plot came with and may need correcting in.
    """
    terms = season.terms
    programme = terms.programme
    townships = [
        township
        for region in terms.by_region
        for township in ((townships_of(region) if is_county(region) else ()) or [region])
    ]
    levels = sorted({offer.level for offer in terms.offers})
    conditions = [*programme.conditions, *programme.excluded]
    optional = {
        "variety": list(terms.varieties),
        "level": [] if programme.only_level else list(map(level_name, levels)),
        "share": [f"{tenth}0%" for tenth in range(10, 5, -1)] * (programme.least_share is not None),
        "conditions": [word for word in conditions if word not in terms.varieties],
    }
    always = {"township": list(dict.fromkeys(townships)), "section": [], "lot": [], "area": []}
    saved = [line.saved for line in application.lines if line.saved]
    filled = {key for key in optional if any(getattr(plot, key) for plot in saved)}
    return always | {key: texts for key, texts in optional.items() if texts or key in filled}


def what_if_fields(season: Season) -> dict[str, str]:
    """Return the title of each figure that a what-if takes under this programme."""
    titles = {"yield": tr("What if the area's yield (kg/ha) is")}
    if season.programme.needs_price:
        titles["price"] = tr("and the price (NT$/kg)")
    if season.programme.deducts_relief:
        titles["relief"] = tr("and cash relief (NT$)")
    return titles


def cover_cells(line: QuoteLine) -> dict[str, str]:
    """Return the texts that give a plot the cover of one line of its quote."""
    variety = {"variety": line.offer.variety} if line.offer.variety else {}
    return {"level": level_name(line.offer.level), **variety}


def quote_section(quote: Quote, in_full: bool) -> Section:
    """Show a plot's covers under its name. Only `in_full` has the rule and the notes with them."""
    whole = section(quote)
    levels, *rest = (block for block in whole.blocks if isinstance(block, Table))
    named = tr("{plot}: choose a row to take that cover", plot=subject_sentence(quote))
    if not in_full:
        return Section(whole.title, [replace(levels, title=named, note=""), *rest])
    words = [block for block in whole.blocks if isinstance(block, str)]
    return Section(whole.title, [*words, replace(levels, title=named), *rest])


def title(application: Application) -> str:
    """Say what the form is for, unless it is a plain quote or a new farmer's."""
    if application.corrects:
        return tr("Correction")
    if application.farmer and application.farmer.policies:
        return tr("More plots")
    return tr("Renewal") if any(line.typed.state for line in application.lines) else ""


@dataclass(frozen=True)
class Preview:
    """What an application comes to, as it is typed."""

    figure: Figure
    amounts: Mapping[int, Decimal] = field(default_factory=dict)
    """The farmer's share of each line that is sound, by its position."""
    quotes: Mapping[int, Quote] = field(default_factory=dict)
    """Every cover that each line could take, by its position."""
    faults: frozenset[tuple[int, str]] = frozenset()
    """The position and the field of each cell to correct."""
    may_be_co_owned: tuple[int, ...] = ()
    messages: tuple[Message, ...] = ()


@dataclass(frozen=True)
class Circumstances:
    """All that a preview depends on beside the book and the application."""

    day: datetime.date
    neighbours: Sequence[Neighbour] = ()
    what_if: Mapping[str, str] = field(default_factory=dict)
    study: Results | None = None
    """An open study lends its odds and past years, if it is of this crop."""
    method: str = ""


def preview(book: Book, application: Application, given: Circumstances) -> Preview:
    """Price an application, though its name, its lots or its level may still be blank."""
    shown, typed_id = _preview(book, application, given), application.person.applicant
    if not (fails_check_digit(typed_id) or has_wrong_length(typed_id)):
        return shown
    mistyped = warning("id-mistyped", "The ID number cannot be right. Check it against the card.")
    return replace(shown, messages=(mistyped, *shown.messages))


def _preview(book: Book, application: Application, given: Circumstances) -> Preview:
    if not book.season.terms.offers:
        return Preview(unknown_figure(tr("Enter the rates first, in Programme and rates."), True))
    positions = [at for at, line in enumerate(application.lines) if line.counts]
    if not positions:
        return Preview(unknown_figure(tr("Choose the township and type the area, such as 3分.")))
    try:
        priced = price(book, with_placeholders(application), given.neighbours, given.day)
    except Refusal as refusal:
        return Preview(unknown_figure(str(refusal), True))
    plots = dict(zip(positions, priced.plots, strict=True))
    quotes = {}
    refused: list[Message] = []
    for position, plot in plots.items():
        try:
            request = _request(priced, plot.entry, given.what_if)
            quotes[position] = _quote(book.season, request, given)
        except Refusal as refusal:
            refused += [] if plot.problems else refusal.messages
    problems = [(at, problem) for at, plot in plots.items() for problem in plot.problems]
    return Preview(
        _figure(priced, [quotes.get(position) for position in positions], application.corrects),
        {at: plot.policy.shares.farmer for at, plot in plots.items() if plot.policy},
        quotes,
        frozenset((at, p.field) for at, p in problems if getattr(plots[at].entry, p.field, "")),
        tuple(at for at, problem in problems if problem.message.code == "plot-twice"),
        tuple(dict.fromkeys([*refused, *_cautions(priced, application, quotes, given.day)])),
    )


def _figure(priced: Priced, quotes: Sequence[Quote | None], corrects: bool) -> Figure:
    if not priced.problems:
        # All that the farmer owes is collected at once, so their other policies count too.
        farmer = farmer_of(priced.book, [plot.entry.key for plot in priced.plots])
        figure = policies_figure(priced.book, farmer.policies if farmer else (), claims=corrects)
        return replace(figure, waits=figure.amount == "–")
    least = most = Decimal(0)
    for plot, quote in zip(priced.plots, quotes, strict=True):
        entry, unchosen = plot.entry, ("level", "variety")
        faults = [p for p in plot.problems if p.field not in unchosen or getattr(entry, p.field)]
        if faults or not quote:
            problem = (faults or plot.problems or (None,))[0]
            typed = bool(problem and getattr(entry, problem.field, ""))
            return unknown_figure(str(problem.message.text) if problem else "", typed)
        offered = [line.shares.farmer for line in quote.lines]
        shares = [plot.policy.shares.farmer] if plot.policy else offered
        least, most = least + min(shares), most + max(shares)
    return range_figure(least, most)


def _request(priced: Priced, entry: Entry, what_if: Mapping[str, str]) -> Request:
    book, programme = priced.book, priced.book.season.terms.programme
    other_area = Decimal(0)
    for key in book.policies[entry.policy]:
        if key != entry.key and not book.entry(key).state:
            with suppress(Refusal):
                other_area += read_area(book.entry(key).area)
    crop_yield, unit_price, relief = (what_if.get(key, "") for key in ("yield", "price", "relief"))
    outcome = None
    if crop_yield and (unit_price or not programme.needs_price):
        outcome = read_amount(crop_yield), read_amount(unit_price) if unit_price else None
    return Request(
        entry.township,
        read_area(entry.area),
        read_conditions(entry.conditions, programme),
        other_area,
        outcome,
        read_share(entry.share or "100%"),
        read_amount(relief or "0"),
        entry.variety,
        read_amount(entry.other_subsidy or "0"),
    )


def _quote(season: Season, request: Request, given: Circumstances) -> Quote:
    results = matching_study_results(season, given.study)
    trial = trial_beside(season, results, given.method)
    return make_quote(season.terms, request, trial, results.history if results else None)


def _cautions(
    priced: Priced, application: Application, quotes: Mapping[int, Quote], day: datetime.date
) -> Iterator[Message]:
    season = priced.book.season
    closed = season.enrolment_end and day > season.enrolment_end
    if (closed or season.outcomes) and not (application.corrects or season.synthetic):
        yield warning(
            "late-enrolment",
            "Enrolment has closed, or the season's results are known. Check that this plot may "
            "still be insured on {day}.",
            day=shown_day(day),
        )
    if covered := [plot.entry for plot in priced.plots if plot.entry.other_cover]:
        yield other_cover_message(covered, noted=True)
    lines = [line for quote in quotes.values() for line in quote.lines]
    years = {line.offer.year for line in lines if season.terms.method} - {None, season.year}
    if years:
        yield warning(
            "trial-other-year",
            "These rates come from a trial calculation for {years}, not for this season's year.",
            years=[Year(year) for year in sorted(filter(None, years))],
        )
    # A price may be read out and never printed, so the screen says what is provisional too.
    yield from (question.message for question in questions(season, claims=False))
    # The smallest area is the whole policy's, which the figure has checked.
    yield from (m for quote in quotes.values() for m in quote.messages if m.code != "small-area")
