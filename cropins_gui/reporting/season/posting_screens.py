"""A season's postings as the window lists them."""

from collections.abc import Collection, Sequence

from cropins_gui.i18n import Text, shown_day, tr
from cropins_gui.policies.identity import masked
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.postings import (
    KIND_TITLES,
    MANNER_TITLES,
    Kind,
    Manner,
    PostingHead,
    Sums,
)
from cropins_gui.reporting.model import WHOLE, Column, Value
from cropins_gui.reporting.season.listing import Listing


def kind_title(kind: Kind, manner: Manner) -> Text:
    """Name a kind of posting, with the manner in which the money moved."""
    if not manner:
        return KIND_TITLES[kind]
    return Text("{title} ({unit})", title=KIND_TITLES[kind], unit=MANNER_TITLES[manner])


def amount_of(kind: Kind, total: Sums) -> int:
    """Return a posting's sum as its paper gives it: a refund or a return is not negative."""
    return -sum(total) if kind in ("refund", "return") else sum(total)


def postings_of_kinds(
    book: Book, heads: Collection[PostingHead], kinds: Collection[Kind]
) -> list[PostingHead]:
    """Pick the postings of these kinds, and those that void one."""
    return [head for head in heads if book.postings[head.voids or head.number].kind in kinds]


def postings_listing(book: Book, heads: Sequence[PostingHead], brief: bool) -> Listing:
    """List postings, the newest first. A row's key is its number."""
    heads = heads[::-1]
    columns = {
        "=document": Column(tr("No."), WHOLE),
        "=date": Column(tr("Date")),
        "=kind": Column(tr("Posting")),
        "=amount": Column(tr("Amount"), WHOLE, tr("NT$")),
        "=who": Column(tr("For")),
        "=clerk": Column(tr("Clerk")),
        "=note": Column(tr("Reason")),
    }

    def kind(head: PostingHead) -> str:
        if head.voids:
            return tr("Voids no. {number}", number=head.voids)
        title = kind_title(head.kind, head.manner)
        if brief and head.kind == "receipt" and head.policies > 1:
            # It may stand beside one farmer, and the sum is not that farmer's.
            title = Text("{title} ({unit})", title=KIND_TITLES[head.kind], unit=who(head))
        return tr("{title}, voided", title=title) if book.is_void(head.number) else str(title)

    def who(head: PostingHead) -> str:
        if head.policies == 1:
            return f"{head.policy_number} {head.name}"
        return tr("{count:,} policies", count=head.policies)

    def value(position: int, key: str) -> Value:
        head = heads[position]
        match key:
            case "=document":
                return head.number
            case "=date":
                return shown_day(head.date)
            case "=kind":
                return kind(head)
            case "=amount":
                return amount_of(head.kind, head.total)
            case "=who":
                return who(head)
        return masked(getattr(head, key[1:]))

    shown = dict(list(columns.items())[:4]) if brief else columns
    return Listing(
        tr("Papers issued"),
        shown,
        len(heads),
        value,
        grows=False,
        searched=("=date", "=kind", "=who", "=clerk", "=note"),
        row_keys=[head.number for head in heads],
    )
