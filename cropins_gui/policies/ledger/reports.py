"""What the books add up to: the day's cash, what is to be recovered, the deadline and the close."""

import datetime
from dataclasses import dataclass
from decimal import Decimal

from cropins_gui.policies.ledger.balances import Balance
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.postings import PostingHead
from cropins_gui.policies.money import dollars
from cropins_gui.policies.subsidy import Fees, fees_on
from cropins_gui.sheets.cells import read_when


def to_recover(book: Book) -> list[Balance]:
    """List the policies that were paid more than their claim now is."""
    return [balance for balance in book.balances() if balance.claim.left < 0]


def cash_in(head: PostingHead) -> int:
    """Return what a posting at the counter put in the drawer. It is negative if money left it."""
    return head.total.premium - head.total.claim


@dataclass(frozen=True)
class DayCash:
    """The money that crossed the counter on one day."""

    day: datetime.date
    postings: tuple[PostingHead, ...]

    @property
    def received(self) -> int:
        return sum(max(cash_in(head), 0) for head in self.postings)

    @property
    def paid_out(self) -> int:
        return self.received - self.net

    @property
    def net(self) -> int:
        return sum(map(cash_in, self.postings))


def day_cash(book: Book, day: datetime.date) -> DayCash:
    """List a day's receipts, refunds and claims paid back, and its voids of any such posting.

    Premiums collected elsewhere or brought in, and transfers by the bank, never reach the drawer.
    """

    def at_counter(head: PostingHead) -> bool:
        head = book.postings[head.voids] if head.voids else head
        return (head.kind, head.manner) in (
            ("receipt", ""),
            ("refund", ""),
            ("return", "paid-back"),
        )

    heads = book.postings.values()
    return DayCash(day, tuple(head for head in heads if head.date == day and at_counter(head)))


def _day_in(text: str) -> datetime.date | None:
    when = read_when(text)
    return datetime.date(*when) if when and when.day else None


def filing_deadline(book: Book) -> datetime.date | None:
    """Find the day by which the subsidies not yet filed must be. None if nothing says, or waits.

    Rice is filed by a day of the month after each enrolment. The other programmes count days from
    the close of enrolment, for which the latest enrolment stands in until it is entered.
    """
    season, posted = book.season, book.journal.posted
    programme = season.programme
    in_force = [entry for entry in season.entries if not entry.state]
    new = [e for e in in_force if e.key not in posted or not any(posted[e.key][1:3])]
    if not new or not (programme.central_share or programme.county_share):
        return None
    if programme.filing_day_next_month:
        days = filter(None, map(_day_in, {entry.enrolled for entry in new}))
        if first := min(days, default=season.enrolment_end):
            following = (first.replace(day=1) + datetime.timedelta(days=32)).replace(day=1)
            return following + datetime.timedelta(days=programme.filing_day_next_month - 1)
        return None
    days = filter(None, map(_day_in, {entry.enrolled for entry in in_force}))
    closed = season.enrolment_end or max(days, default=None)
    return closed and closed + datetime.timedelta(days=programme.filing_days)


@dataclass(frozen=True)
class Close:
    """A season's result, from what is due."""

    premium: int
    claims: int
    fees: Fees
    fund: int
    """The claims above the stop loss, which the fund bears."""
    complete: bool
    """Whether every sum is known and has been posted."""

    @property
    def retained(self) -> int:
        return self.claims - self.fund

    @property
    def surplus(self) -> int:
        """What goes to the fund: premiums less fees and retained claims, and at least 0."""
        fees = int(self.fees.administration + self.fees.system)
        return max(self.premium - fees - self.retained, 0)


def close(book: Book) -> Close:
    """Work out the season's close. A claim that waits counts for what has been paid on it."""
    summary, programme = book.summary, book.season.terms.programme
    premium, stop_loss = Decimal(summary.premium), programme.stop_loss
    waiting = (b for b in book.balances() if b.claim.due is None) if summary.waiting_claims else ()
    claims = summary.claim_due + sum(balance.claim.posted for balance in waiting)
    fund = 0 if stop_loss is None else max(int(dollars(claims - stop_loss * premium)), 0)
    left = (summary.unpaid, summary.to_refund, summary.unfiled, summary.to_pay, summary.to_recover)
    complete = not (any(left) or summary.waiting_claims or summary.problems)
    return Close(summary.premium, claims, fees_on(premium, programme), fund, complete)
