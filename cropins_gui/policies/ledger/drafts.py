"""Drafts of postings. Each holds what is due less what was posted, so none pays twice."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from decimal import Decimal
from functools import lru_cache
from typing import Any, Literal

from cropins_gui.messages import Message, Refusal, error
from cropins_gui.policies.accounts import earned_days
from cropins_gui.policies.cover import Loss
from cropins_gui.policies.ledger.balances import Balance, PlotDue
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.postings import (
    NO_SUMS,
    Kind,
    Line,
    Manner,
    Posting,
    Sums,
    Transfer,
)
from cropins_gui.policies.money import exact
from cropins_gui.policies.name_matching import home_county
from cropins_gui.policies.payments import account_holders, marked_sum
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import Entry, is_paid

_Account = Literal["premium", "claim"]


def receipt(book: Book, policy: int, amount: int | None = None) -> Posting:
    """Draft the receipt of a policy's premium: by default, all that it owes."""
    balance = _known(book, policy)
    amount = _within(amount, max(balance.premium.left, 0), balance)
    return _draft(book, "receipt", _spread(book, balance, "premium", amount))


def receipt_for_all(book: Book) -> Posting:
    """Draft one receipt of every premium still owed, where they were collected elsewhere."""
    _refuse(book.premiums_wait)
    moved: dict[int, Sums] = {}
    for balance in book.balances():
        moved |= _spread(book, balance, "premium", max(balance.premium.left, 0))
    return _draft(book, "receipt", moved, "elsewhere")


def opening_receipt(book: Book) -> Posting:
    """Draft the receipt of what the roster marks as paid, for the sums now due.

    A mark counts once: never for a plot that has stood in a receipt. It waits while the sum due
    is not known, which includes having no programme to give the subsidy.
    """
    moved: dict[int, Sums] = {}
    if book.premiums_wait or not book.season.programme.name:
        return _draft(book, "receipt", moved)
    plots = book.entries.keys() if book.touched is None else book.touched & book.entries.keys()
    marked = [
        entry
        for entry in map(book.entry, plots)
        if entry.paid and entry.policy and not book.journal.has_receipt(entry.key)
    ]
    sums: dict[int, int] = {}
    for entry in marked:
        paid = book.plot(entry.key).due.premium if is_paid(entry) else marked_sum(entry)
        sums[entry.policy] = sums.get(entry.policy, 0) + paid
    keys = {entry.key for entry in marked}
    for policy, amount in sums.items():
        # More than is owed is more likely a total repeated on each row than an overpayment.
        if 0 < amount <= (balance := book.balance(policy)).premium.left:
            first = sorted(balance.plots, key=lambda key: key not in keys)
            moved |= _spread(book, replace(balance, plots=tuple(first)), "premium", amount)
    return _draft(book, "receipt", moved, "brought-in")


def refund(book: Book, policy: int) -> Posting:
    """Draft the refund of all the premium that a policy has overpaid."""
    balance = _known(book, policy)
    return _draft(book, "refund", _spread(book, balance, "premium", min(balance.premium.left, 0)))


def filing(book: Book) -> Posting:
    """Draft the next subsidy filing: every difference since the last."""
    _refuse(book.premiums_wait)
    return _draft(book, "filing", dict(pair for b in book.balances() for pair in b.unfiled))


def payment(book: Book, policies: Collection[int] | None = None) -> Posting:
    """Draft the payment of every claim not yet paid, or of those of some policies."""
    _refuse(book.claims_wait)
    moved: dict[int, Sums] = {}
    for balance in book.balances() if policies is None else map(book.balance, policies):
        moved |= _spread(book, balance, "claim", max(balance.claim.left, 0))
    return _draft(book, "payment", moved)


def claim_return(
    book: Book, policy: int, amount: int | None = None, manner: Manner = ""
) -> Posting:
    """Draft the return of claim money: by default, all that a policy was paid.

    Unless `manner` says, no more than was overpaid is money paid back, and more is a bounce.
    """
    balance = book.balance(policy)
    amount = _within(amount, balance.claim.posted, balance)
    manner = manner or ("paid-back" if amount <= -balance.claim.left else "bounced")
    return _draft(book, "return", _spread(book, balance, "claim", -amount), manner)


def bounce(book: Book, transfer: Transfer) -> Posting:
    """Draft the return of one transfer of a payment, which may hold several policies."""
    moved = {line.entry.key: line.moved.negated() for line in transfer.lines}
    _require_posted(book, moved)
    return _draft(book, "return", moved, "bounced")


def void(book: Book, posting: Posting, policies: Collection[int] | None = None) -> Posting:
    """Draft the posting that undoes another: all of it, or its part for some policies."""
    assert posting.number
    standing = book.journal.standing[posting.number]
    lines = [
        line
        for line in posting.lines
        if line.entry.key in standing
        and (policies is None or book.entry(line.entry.key).policy in policies)
    ]
    if posting.kind == "void" or not lines:
        raise Refusal(
            error(
                "cannot-void",
                "Document {number} is a void, or has been voided already.",
                number=posting.number,
            )
        )
    _require_posted(book, {line.entry.key: line.moved.negated() for line in lines})
    posted = book.journal.posted
    undone = (replace(x, moved=x.moved.negated(), before=posted[x.entry.key]) for x in lines)
    return replace(_draft(book, "void", {}), lines=tuple(undone), voids=posting.number)


def _refuse(reason: Message | None) -> None:
    if reason:
        raise Refusal(reason)


def _known(book: Book, policy: int) -> Balance:
    _refuse(book.premiums_wait)
    _refuse(book.balance(policy).waits)
    return book.balance(policy)


def _within(amount: int | None, most: int, balance: Balance) -> int:
    if amount is not None and not 0 < amount <= most:
        raise Refusal(
            error(
                "bad-posting-amount",
                "The amount for policy {number} must be above 0 and at most NT${most:,}.",
                number=balance.number,
                most=most,
            )
        )
    return most if amount is None else amount


def _require_posted(book: Book, moved: Mapping[int, Sums]) -> None:
    for key, sums in moved.items():
        if min(book.journal.posted[key].plus(sums)) < 0:
            raise Refusal(
                error(
                    "taken-back-already",
                    "A later posting has already taken back this money of policy {number}. Void "
                    "that one first.",
                    number=book.entry(key).number,
                )
            )


def _spread(book: Book, balance: Balance, account: _Account, amount: int) -> dict[int, Sums]:
    """Share a policy's amount among its plots, each in turn up to what it has left.

    Money going back that exceeds what was overpaid, as a bounce does, then comes out of the rest.
    """
    if not amount:
        return {}
    sign, rest = (1 if amount > 0 else -1), abs(amount)
    posted = {k: getattr(book.journal.posted.get(k, NO_SUMS), account) for k in balance.plots}
    shares = dict.fromkeys(posted, 0)
    for key in posted:
        left = getattr(book.plot(key).due, account) - posted[key]
        shares[key] = min(max(sign * left, 0), rest)
        rest -= shares[key]
    for key in posted if rest else ():
        more = min(posted[key] - shares[key], rest)
        shares[key], rest = shares[key] + more, rest - more
    return {key: Sums(**{account: sign * share}) for key, share in shares.items() if share}


def _draft(book: Book, kind: Kind, moved: Mapping[int, Sums], manner: Manner = "") -> Posting:
    policies = sorted({book.entry(key).policy for key in moved})
    plots = [key for policy in policies for key in book.policies[policy]]
    claims = kind in ("payment", "return")
    holders = _holders(book, plots) if claims else {}
    posted = book.journal.posted
    lines = (
        line_of(
            book.season,
            book.plot(key),
            moved.get(key, NO_SUMS),
            posted.get(key, NO_SUMS),
            holders.get(key),
            claims,
        )
        for key in plots
    )
    season = replace(book.season, entries=(), rates=(), outcomes=(), confirmed=())
    return Posting(kind, tuple(lines), season, manner, revision=book.revision)


def _holders(book: Book, plots: Sequence[int]) -> dict[int, Entry]:
    near: Iterable[int] = book.entries if len(plots) > 500 else sorted(book.linked(plots))
    policies = [policy for key in near if (policy := book.plot(key).policy)]
    return {p.entry.key: e for p, e in zip(policies, account_holders(policies), strict=True)}


def line_of(
    season: Season, plot: PlotDue, moved: Sums, before: Sums, holder: Entry | None, claims: bool
) -> Line:
    """Take down a plot as it stands. `claims` adds its loss and `holder`'s account."""
    entry, policy, claim = plot.entry, plot.policy, plot.claim
    # A paper about premiums must not keep a claim that may rest on trial figures.
    due = plot.due if claims else plot.due._replace(claim=0)
    figures: dict[str, Any] = {"township": entry.township, "county": home_county(entry.township)}
    if policy:
        figures = {
            "township": policy.township,
            "county": home_county(policy.offer.region) or figures["county"],
            "level": policy.offer.level,
            "variety": policy.offer.variety,
            "area": policy.area,
            "share": policy.share,
            "rate": int(policy.offer.premium),
            "premium": int(policy.full_shares.premium),
            "central_share": policy.shares.central_share,
            "rule": policy.shares.rule,
            "capped": policy.shares.capped,
            "earned": earned_days(season, entry),
            "baseline_yield": policy.offer.baseline_yield,
        }
    if claims:
        holder = holder or entry
        figures |= {"payee": holder.payee or holder.name, "bank": holder.bank}
        figures["account"] = holder.account
    if claims and claim:
        figures |= {"loss": _exact(claim.loss), "gross": int(claim.gross)}
        figures["relief"] = int(claim.relief)
    return Line(entry, moved, due, before, **figures)


@lru_cache(maxsize=1024)
def _exact(loss: Loss) -> Loss:
    """Hold a payout's terms as decimals, as they come back from the file."""
    payout = loss.cover.payout
    terms: dict[str, Any] = {field.name: getattr(payout, field.name) for field in fields(payout)}
    exactly: dict[str, Decimal] = {k: exact(v) for k, v in terms.items() if v is not None}
    return replace(loss, cover=replace(loss.cover, payout=replace(payout, **exactly)))
