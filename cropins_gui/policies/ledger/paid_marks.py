"""A paid mark in an imported roster or an older season, turned into an opening receipt.

A mark counts once: never for a plot that has stood in a receipt, even a voided one.
"""

from collections.abc import Iterable
from dataclasses import replace

from cropins_gui.messages import Message, info, warning
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.changes import Change
from cropins_gui.policies.ledger.drafts import draft, spread
from cropins_gui.policies.ledger.postings import Posting, Sums
from cropins_gui.policies.payments import marked_sum
from cropins_gui.policies.season_rows import Entry, is_paid


def _marked(book: Book) -> list[Entry]:
    """List the plots, of those that the last action touched, whose mark has yet to count."""
    plots = book.entries.keys() if book.touched is None else book.touched & book.entries.keys()
    return [
        entry
        for entry in map(book.entry, sorted(plots))
        if entry.paid
        and entry.policy
        and not book.journal.has_receipt(entry.key)
        and (is_paid(entry) or marked_sum(entry))
    ]


def _can_count(book: Book) -> bool:
    """Without a programme the subsidy is not known, and the whole premium would be received."""
    return bool(book.season.programme.name and book.season.rates and not book.premiums_wait)


def opening_receipt(book: Book) -> Posting:
    """Draft the receipt of what the roster marks as paid, for the sums now due."""
    marked = _marked(book) if _can_count(book) else []
    sums: dict[int, int] = {}
    for entry in marked:
        paid = book.plot(entry.key).due.premium if is_paid(entry) else marked_sum(entry)
        sums[entry.policy] = sums.get(entry.policy, 0) + paid
    keys = {entry.key for entry in marked}
    moved: dict[int, Sums] = {}
    for policy, amount in sums.items():
        # More than is owed is more likely a total repeated on each row than an overpayment.
        if 0 < amount <= (balance := book.balance(policy)).premium.left:
            first = sorted(balance.plots, key=lambda key: key not in keys)
            moved |= spread(book, replace(balance, plots=tuple(first)), "premium", amount)
    return draft(book, "receipt", moved, "brought-in")


def late_mark_messages(before: Book, book: Book, changes: Iterable[Change]) -> list[Message]:
    """Point out new marks on plots that had a receipt already. They may be a second payment."""
    marked = (change.entry for change in changes if change.field == "paid" and change.entry)
    numbers = [
        entry.number
        for entry in marked
        if before.journal.has_receipt(entry.key)
        and (marked_sum(entry) or (is_paid(entry) and book.balance(entry.policy).owes_premium))
    ]
    told = warning(
        "paid-marks-late",
        "Policies {numbers} have a new paid mark, which is not counted, since they have a receipt "
        "here already. If more was collected, receive it; if the farmer paid twice, return it.",
        numbers=list(dict.fromkeys(numbers)),
    )
    return [told] * bool(numbers)


def paid_mark_messages(book: Book, opening: Posting) -> list[Message]:
    """Say which marks were received, and which could not be. `book` has the opening receipt."""
    told = []
    if opening.number:
        told.append(
            info(
                "paid-marks-received",
                "The paid marks of {count:,} policies became opening receipt {number}, for "
                "NT${amount:,}.",
                count=len(opening.policies),
                number=opening.number,
                amount=opening.total.premium,
            )
        )
    balances = map(book.balance, dict.fromkeys(entry.policy for entry in _marked(book)))
    if unused := [b.number for b in balances if b.owes_premium and book.season.rates]:
        told.append(
            warning(
                "paid-marks-unused",
                "Policies {numbers} are marked as paid, but still count as owing. A mark waits for "
                "a programme and announced rates, and a sum must not be more than is owed.",
                numbers=unused,
            )
        )
    return told
