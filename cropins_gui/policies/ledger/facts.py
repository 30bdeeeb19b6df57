"""The changes that a clerk makes to a roster. Each returns the season for the file to take."""

import datetime
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from cropins_gui.i18n import shown_day
from cropins_gui.messages import Refusal, error
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import STATE_TITLES, Ending, Entry, with_cell

_HOLDER = ("name", "applicant", "phone", "address", "account", "payee", "bank")


def _with_plots(book: Book, plots: Iterable[Entry]) -> Season:
    entries, columns = list(book.season.entries), dict.fromkeys(book.season.own_columns)
    for entry in plots:
        entries[book.row(entry.key) - 1] = entry
        columns |= dict.fromkeys(title for title, _ in entry.own)
    return replace(book.season, entries=tuple(entries), own_columns=tuple(columns))


def with_cells(book: Book, cells: Mapping[int, Mapping[str, str]]) -> Season:
    """Put texts in some plots' cells, given by the plot's key and then by the field."""

    def edited(entry: Entry) -> Entry:
        for field, text in cells[entry.key].items():
            entry = with_cell(entry, field, text)
        return entry

    return _with_plots(book, (edited(book.entry(key)) for key in cells))


def _in_force(book: Book, plots: Collection[int]) -> list[Entry]:
    entries = [book.entry(key) for key in plots]
    if other := next((entry for entry in entries if entry.state), None):
        raise Refusal(
            error(
                "not-in-force",
                "Plot {plot} of {name} is not in force: {state}.",
                plot=f"{other.section} {other.lot}",
                name=other.name,
                state=STATE_TITLES[other.state],
            )
        )
    return entries


def with_ending(book: Book, plots: Collection[int], reason: Ending, day: datetime.date) -> Season:
    """End plots, so that `day` is their first without cover."""
    entries, last = _in_force(book, plots), book.season.cover_end
    if reason == "transferred" and last and day > last:
        raise Refusal(
            error(
                "ended-after-cover",
                "The cover ended on {last}, before {day}. A plot that changed hands afterwards "
                "keeps its claim; otherwise give the day of the transfer.",
                last=shown_day(last),
                day=shown_day(day),
            )
        )
    for balance in map(book.balance, {entry.policy for entry in entries}):
        if reason == "unpaid" and not (balance.owes_premium or balance.waits):
            raise Refusal(
                error(
                    "not-unpaid",
                    "Policy {number} owes no premium, so it cannot be ended as unpaid.",
                    number=balance.number,
                )
            )
    return _with_plots(book, (replace(entry, state=reason, ended=day) for entry in entries))


def with_reinstated(book: Book, plots: Collection[int]) -> Season:
    """Put plots that were ended by mistake back in force."""
    ended = (entry for entry in map(book.entry, plots) if entry.ended)
    return _with_plots(book, (replace(entry, state="", ended=None) for entry in ended))


def with_holder(book: Book, plots: Collection[int], holder: Entry) -> Season:
    """Move plots, with what was posted for them, to a policy of their new holder.

    `holder` gives the person and the account. Without a number, a new policy is made.
    """
    if not holder.name:
        raise Refusal(error("no-holder", "Enter the name of the new holder."))
    person = {field: getattr(holder, field) for field in _HOLDER}
    number = holder.number or book.next_policy_number
    moved = (replace(e, number=number, policy=0, **person) for e in _in_force(book, plots))
    return _with_plots(book, moved)
