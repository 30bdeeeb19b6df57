"""What is due, in the form of a draft posting, so that one piece of code prints both."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import fields
from functools import lru_cache
from operator import attrgetter

from cropins_gui.policies.accounts import Accounts
from cropins_gui.policies.ledger.balances import PlotDue
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.drafts import line_of
from cropins_gui.policies.ledger.postings import NO_SUMS, Kind, Line, Posting, Sums
from cropins_gui.policies.payments import account_holders
from cropins_gui.policies.plots import policy_key
from cropins_gui.policies.policy import Policy
from cropins_gui.policies.season_rows import Entry

# `replace` takes three times as long over a whole roster.
_CELLS = attrgetter(*(own.name for own in fields(Entry) if own.name not in ("key", "policy")))
Rows = Collection[int] | None


def policies_in(accounts: Accounts) -> list[list[Policy]]:
    """Group a roster's plots by policy. Rows with no number and no ID may be anybody's."""
    groups: dict[object, list[Policy]] = defaultdict(list)
    for plot in accounts.enrolment.policies:
        entry = plot.entry
        is_known = entry.number or entry.applicant
        groups[entry.policy or (policy_key(entry) if is_known else -plot.row)].append(plot)
    return list(groups.values())


def due_posting(kind: Kind, accounts: Accounts, book: Book | None) -> Posting:
    """Draft a receipt, filing or payment of all that is due, less what `book` has posted.

    Unlike the ledger's drafts it holds every policy, and may rest on trial figures, since it can
    only be printed. With no book, each plot's key is its row.
    """
    claims = kind == "payment"
    plots = accounts.enrolment.policies if claims else ()
    holders = dict(zip((plot.row for plot in plots), account_holders(plots), strict=True))
    posted: Mapping[int, Sums] = book.journal.posted if book else {}
    lines: list[Line] = [
        line_of(
            accounts.season,
            plot,
            moved,
            posted.get(plot.entry.key, NO_SUMS),
            holders.get(row),
            claims,
        )
        for row, plot, moved in (_from_book(kind, book) if book else _from_roster(kind, accounts))
    ]
    return Posting(kind, tuple(lines), accounts.season)


def _own_part(kind: Kind, sums: Sums) -> Sums:
    if kind == "filing":
        return Sums(central=sums.central, county=sums.county)
    return Sums(claim=sums.claim) if kind == "payment" else Sums(premium=sums.premium)


def _keyed(entry: Entry, key: int, policy: int) -> Entry:
    return Entry(*_CELLS(entry), key=key, policy=policy)  # type: ignore[misc]


@lru_cache(maxsize=1)  # The subsidy list and the transfer list of one export share it.
def _keyed_plots(accounts: Accounts) -> list[tuple[PlotDue, Sums]]:
    claims = {claim.policy.row: claim for claim in accounts.settlement.claims}
    keyed = (
        PlotDue(_keyed(plot.entry, plot.row, key), plot, claims.get(plot.row))
        for key, plots in enumerate(policies_in(accounts), start=1)
        for plot in plots
    )
    return [(plot, plot.due) for plot in keyed]


def _from_roster(kind: Kind, accounts: Accounts) -> Iterator[tuple[int, PlotDue, Sums]]:
    for plot, due in _keyed_plots(accounts):
        if plot.claim or kind != "payment":
            yield plot.entry.key, plot, _own_part(kind, due)


def _from_book(kind: Kind, book: Book) -> Iterator[tuple[int, PlotDue, Sums]]:
    for balance in book.balances():
        account = balance.claim if kind == "payment" else balance.premium
        if account.due is None or (kind == "receipt" and account.posted and account.left <= 0):
            continue
        unfiled = dict(balance.unfiled)
        for key in balance.plots:
            plot = book.plot(key)
            left = plot.due.plus(book.journal.posted.get(key, NO_SUMS).negated())
            if kind == "filing":
                moved = unfiled.get(key, NO_SUMS)
            else:
                moved = _own_part(kind, left) if account.left > 0 else NO_SUMS
            if plot.policy or any(left):
                yield book.row(key), plot, moved
