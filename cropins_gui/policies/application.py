"""An application at the counter: one farmer and their plots, as typed, before the books have it."""

import datetime
import re
from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from cropins_gui.i18n import shown_day
from cropins_gui.messages import Message, Refusal, error
from cropins_gui.policies.farmers import PERSON, Farmer, farmers_in, land_of
from cropins_gui.policies.identity import has_wrong_length, is_national_id
from cropins_gui.policies.ledger import facts
from cropins_gui.policies.ledger.balances import PlotDue
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.keys import free_number
from cropins_gui.policies.name_matching import is_county
from cropins_gui.policies.neighbours import Neighbour, known_plots, with_other_cover
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import YES, Entry
from cropins_gui.sheets.cells import read_when
from cropins_gui.sheets.crops import same_crop
from cropins_gui.sheets.names import fold

PLOT = ("township", "section", "lot", "area", "variety", "level", "share", "conditions", "co_owned")
"""The fields of a plot that the counter's form can change."""
_NUMBER_OR_LOT = re.compile(r"(^[A-Za-z-]*|[段\s])\d")
_PHONE = re.compile(r"0[2-9][\d() -]{7,}")


@dataclass(frozen=True)
class Line:
    """One plot of an application."""

    typed: Entry
    wanted: bool = True
    saved: Entry | None = None
    """The plot as the book had it when the form was opened. None for a new plot."""

    @property
    def counts(self) -> bool:
        """Tell whether it is ticked, and is more than the copy that a new line starts as."""
        return self.wanted and bool(self.saved or self.typed.lot or self.typed.area)


@dataclass(frozen=True)
class Application:
    """What the counter's form holds. It enrols its plots, or if it `corrects`, changes them."""

    person: Entry
    lines: tuple[Line, ...]
    farmer: Farmer | None = None
    """The farmer as this season had them when the form was opened."""
    corrects: bool = False

    def with_line(self, position: int, **changes: Any) -> "Application":
        """Return the application with one line's `typed` or `wanted` replaced."""
        lines = list(self.lines)
        lines[position] = replace(lines[position], **changes)
        return replace(self, lines=tuple(lines))

    def with_new_line(self) -> "Application":
        """Add a line with the place and the cover of the last, so that neither is typed again."""
        last = self.lines[-1].typed if self.lines else Entry()
        same = ("township", "section", "variety", "level", "share")
        line = Line(Entry(**{field: getattr(last, field) for field in same}))
        return replace(self, lines=(*self.lines, line))


def new_application(season: Season, searched: str = "") -> Application:
    """Start a new farmer's application with whatever the search for them already gave."""
    text, person = searched.strip(), Entry()
    if is_national_id(text) or has_wrong_length(text):
        person = Entry(applicant=text.upper())
    elif _PHONE.fullmatch(text):
        person = Entry(phone=text)
    elif not _NUMBER_OR_LOT.search(text):
        person = Entry(name=text)
    # Most associations serve one township.
    recent = {entry.township for entry in season.entries[-20:]}
    recent = recent or {"" if is_county(region) else region for region in season.terms.by_region}
    line = Line(Entry(township=recent.pop() if len(recent) == 1 else ""))
    return Application(person, (_with_type(line, season),))


def _with_type(line: Line, season: Season) -> Line:
    """Name the usual type, where the programme has one, so that the farmer sees what they buy."""
    plot, terms = line.typed, season.terms
    if plot.variety or any(map(terms.variety_named, re.split("[,;、，；]", plot.conditions))):
        return line
    return replace(line, typed=replace(plot, variety=terms.programme.usual_variety))


def application_for(
    season: Season, farmer: Farmer, neighbours: Sequence[Neighbour], here: bool
) -> Application:
    """Offer a known farmer's plots that are not yet insured. `here` is one of this season."""
    own = farmer.plots if here else ()
    first_visit = not any(plot.policy for plot in own)
    lines = [Line(plot, first_visit, plot) for plot in own if plot.state == "not-renewed"]
    listed = {piece for plot in own for piece in land_of(plot)}
    latest: Neighbour | None = None
    for plot, neighbour in known_plots(season, farmer, neighbours):
        latest = latest or neighbour
        if listed.isdisjoint(land_of(plot)):
            likely = not here and neighbour is latest
            lines.append(Line(plot, likely and same_crop(neighbour.season.crop, season.crop)))
    offered = tuple(_with_type(line, season) for line in lines)
    application = Application(farmer.person, offered, farmer if here else None)
    if lines:
        return application
    last = replace(application, lines=(Line(farmer.plots[-1]),)).with_new_line()
    return replace(application, lines=last.lines[1:])


def joined(known: Application, typed: Application) -> Application:
    """Lay what the clerk has typed over the form of a farmer who turns out to be known."""
    details = {field: text for field in PERSON if (text := getattr(typed.person, field))}
    own = tuple(line for line in typed.lines if line.counts)
    offered = (replace(line, wanted=False) for line in known.lines if line.typed.lot)
    lines = (*own, *offered) if own else known.lines
    return replace(known, person=replace(known.person, **details), lines=lines)


def correction_for(farmer: Farmer) -> Application:
    """Open a farmer's details and insured plots for correcting."""
    lines = (Line(plot, True, plot) for plot in farmer.plots if plot.policy)
    return Application(farmer.person, tuple(lines), farmer, corrects=True)


def _changes(before: Entry, after: Entry, fields: Iterable[str]) -> dict[str, Any]:
    return {f: getattr(after, f) for f in fields if getattr(before, f) != getattr(after, f)}


def _applied(
    book: Book, application: Application, neighbours: Sequence[Neighbour], day: datetime.date
) -> tuple[Season, list[int]]:
    """Return the season with the application in it, and the position of each line that counts.

    Only what the clerk changed is written, so a form left open undoes no other correction.
    """
    farmer, person = application.farmer, application.person
    own = [book.entries[p.key] for p in farmer.plots if p.key in book.entries] if farmer else []
    details = _changes(farmer.person, person, PERSON) if farmer else {}
    rows = {book.row(plot.key) - 1: replace(plot, **details) for plot in own}
    number = next((plot.number for plot in reversed(own) if not plot.state), "")
    enrolled: dict[str, Any] = {field: getattr(person, field) for field in PERSON}
    enrolled |= {"state": "", "enrolled": day.isoformat()}
    enrolled["number"] = number or book.next_policy_number
    positions, end = [], len(book.season.entries)
    for line in (line for line in application.lines if line.counts):
        plot, position = line.typed, end
        if line.saved:
            now = book.entries.get(line.saved.key)
            if now is None or now.state != line.saved.state:
                raise Refusal(_stale(line.saved))
            position = book.row(now.key) - 1
            plot = replace(rows[position], **_changes(line.saved, line.typed, PLOT))
        else:
            end += 1
        if not application.corrects:
            plot = with_other_cover(book.season, replace(plot, **enrolled), neighbours)
        rows[position] = plot
        positions.append(position)
    entries = [*book.season.entries, *[Entry()] * (end - len(book.season.entries))]
    for position, plot in rows.items():
        entries[position] = plot
    return replace(book.season, entries=tuple(entries)), positions


def _stale(plot: Entry) -> Message:
    return error(
        "application-stale",
        "Plot {plot} was deleted, renewed or ended after this form was opened. Search for the "
        "farmer again.",
        plot=f"{plot.section} {plot.lot}",
    )


@dataclass(frozen=True)
class Priced:
    """An application as the books would have it. Nothing has been written."""

    book: Book
    plots: list[PlotDue]
    """One for each line that counts, in their order."""

    @property
    def problems(self) -> list[Message]:
        """List why any plot cannot be insured as typed."""
        return list(dict.fromkeys(p.message for plot in self.plots for p in plot.problems))


def price(
    book: Book, application: Application, neighbours: Sequence[Neighbour], day: datetime.date
) -> Priced:
    """Work an application out as the books will, so that what is quoted is what is charged."""
    season, positions = _applied(book, application, neighbours, day)
    after = book.with_facts(season)[0]
    keys = [after.season.entries[position].key for position in positions]
    # A plot is co-owned only once each of its rows says so, and the other owner's came first.
    lines = [line for line in application.lines if line.counts]
    confirmed = [
        after.entry(key)
        for key, line in zip(keys, lines, strict=True)
        if line.typed.co_owned and not (line.saved and line.saved.co_owned)
    ]
    land = {piece for plot in confirmed for piece in land_of(plot)}
    partners = [
        key
        for key in after.linked(plot.key for plot in confirmed)
        if any(problem.message.code == "plot-twice" for problem in after.plot(key).problems)
        and land.intersection(land_of(after.entry(key)))
    ]
    if partners:
        marked = facts.with_cells(after, {key: {"co_owned": YES} for key in partners})
        after = after.with_facts(marked)[0]
    return Priced(after, [after.plot(key) for key in keys])


def checked(
    book: Book, application: Application, neighbours: Sequence[Neighbour], day: datetime.date
) -> Priced:
    """Price an application that is to be entered, and refuse while any plot has a problem."""
    priced = price(book, application, neighbours, day)
    if not priced.plots:
        raise Refusal(no_plot())
    if problems := priced.problems:
        raise Refusal(*problems)
    return priced


def no_plot() -> Message:
    """Say that there is no plot to act on."""
    return error("no-plot", "Tick or type at least one plot.")


def required_day(text: str, title: str) -> datetime.date:
    """Read a whole date in either calendar, or refuse in the name of its box."""
    when = read_when(text.strip())
    if not (when and when.day):
        raise Refusal(
            error(
                "day-needed",
                "{title}: enter a date, such as {example}.",
                title=title,
                example=shown_day(datetime.date.today()),
            )
        )
    return datetime.date(*when)


def with_all_renewed(book: Book, plots: Collection[Hashable], day: datetime.date) -> Season:
    """Renew those of these plots that wait for it, as they stand: one policy for each farmer."""
    chosen, serial, renewed = set(plots), book.counters.policy_number, {}
    taken = {fold(entry.number) for entry in book.season.entries}
    for farmer in farmers_in(book.season.entries):
        waiting = [p for p in farmer.plots if p.key in chosen and p.state == "not-renewed"]
        number = next((plot.number for plot in reversed(farmer.plots) if not plot.state), "")
        if waiting and not number:
            serial, number = free_number(book.season, serial, taken)
        for plot in waiting:
            own = plot.number or number
            renewed[plot.key] = replace(plot, state="", number=own, enrolled=day.isoformat())
    if not renewed:
        raise Refusal(error("none-to-renew", "None of the selected rows is waiting to be renewed."))
    return replace(book.season, entries=tuple(renewed.get(e.key, e) for e in book.season.entries))


def with_placeholders(application: Application) -> Application:
    """Fill in the name and the lots where they are blank, since a quote does not need them."""
    lines = (
        replace(line, typed=replace(line.typed, section="?", lot=line.typed.lot or str(number)))
        if line.counts and not (line.typed.section and line.typed.lot)
        else line
        for number, line in enumerate(application.lines, start=1)
    )
    person = replace(application.person, name=application.person.name or "?")
    return replace(application, person=person, lines=tuple(lines))
