"""Drafts of postings. Each holds what is due less what was posted, so none pays twice."""

from collections.abc import Collection, Mapping, Sequence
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
from cropins_gui.policies.payments import account_holders
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import Entry

_Account = Literal["premium", "claim"]


def receipt(book: Book, policy: int, amount: int | None = None) -> Posting:
    """Draft the receipt of a policy's premium: by default, all that it owes."""
    balance = _known(book, policy)
    amount = _within(amount, max(balance.premium.left, 0), balance)
    return draft(book, "receipt", spread(book, balance, "premium", amount))


def receipt_for_all(book: Book) -> Posting:
    """Draft one receipt of every premium still owed, where they were collected elsewhere."""
    _refuse(book.premiums_wait)
    moved: dict[int, Sums] = {}
    for balance in book.balances():
        moved |= spread(book, balance, "premium", max(balance.premium.left, 0))
    return draft(book, "receipt", moved, "elsewhere")


def refund(book: Book, policy: int) -> Posting:
    """Draft the refund of all the premium that a policy has overpaid."""
    balance = _known(book, policy)
    return draft(book, "refund", spread(book, balance, "premium", min(balance.premium.left, 0)))


def filing(book: Book) -> Posting:
    """Draft the next subsidy filing: every difference since the last."""
    _refuse(book.premiums_wait)
    return draft(book, "filing", dict(pair for b in book.balances() for pair in b.unfiled))


def payment(book: Book, policies: Collection[int] | None = None) -> Posting:
    """Draft the payment of every claim not yet paid, or of those of some policies."""
    _refuse(book.claims_wait)
    moved: dict[int, Sums] = {}
    for balance in book.balances() if policies is None else map(book.balance, policies):
        moved |= spread(book, balance, "claim", max(balance.claim.left, 0))
    return draft(book, "payment", moved)


def claim_return(
    book: Book, policy: int, amount: int | None = None, manner: Manner = ""
) -> Posting:
    """Draft the return of claim money: by default, all that a policy was paid.

    Unless `manner` says, no more than was overpaid is money paid back, and more is a bounce.
    """
    balance = book.balance(policy)
    amount = _within(amount, balance.claim.posted, balance)
    manner = manner or ("paid-back" if amount <= -balance.claim.left else "bounced")
    return draft(book, "return", spread(book, balance, "claim", -amount), manner)


def bounce(book: Book, transfer: Transfer) -> Posting:
    """Draft the return of one transfer of a payment, which may hold several policies."""
    moved = {line.entry.key: line.moved.negated() for line in transfer.lines}
    _require_posted(book, moved)
    return draft(book, "return", moved, "bounced")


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
    undone = (x._replace(moved=x.moved.negated(), before=posted[x.entry.key]) for x in lines)
    return replace(draft(book, "void", {}), lines=tuple(undone), voids=posting.number)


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


def spread(book: Book, balance: Balance, account: _Account, amount: int) -> dict[int, Sums]:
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


def draft(book: Book, kind: Kind, moved: Mapping[int, Sums], manner: Manner = "") -> Posting:
    """Draft a posting that moves these sums, by plot."""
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
    near = sorted(book.entries if len(plots) > 500 else book.linked(plots))
    policies = [policy for key in near if (policy := book.plot(key).policy)]
    return {p.entry.key: e for p, e in zip(policies, account_holders(policies), strict=True)}


def line_of(
    season: Season, plot: PlotDue, moved: Sums, before: Sums, holder: Entry | None, claims: bool
) -> Line:
    """Take down a plot as it stands. `claims` adds its loss and `holder`'s account."""
    entry, policy, claim = plot.entry, plot.policy, plot.claim
    # A paper about premiums must not keep a claim that may rest on trial figures.
    due = plot.due if claims else Sums(*plot.due[:3])
    payee = bank = account = ""
    if claims:
        holder = holder or entry
        payee, bank, account = holder.payee or holder.name, holder.bank, holder.account
    if policy is None:
        line = Line(entry, moved, due, before, entry.township, home_county(entry.township))
        return line._replace(payee=payee, bank=bank, account=account)
    offer, shares, claim = policy.offer, policy.shares, claim if claims else None
    return Line(
        entry,
        moved,
        due,
        before,
        township=policy.township,
        county=home_county(offer.region) or home_county(entry.township),
        level=offer.level,
        variety=offer.variety,
        area=policy.area,
        share=policy.share,
        rate=int(offer.premium),
        premium=int(policy.full_shares.premium),
        central_share=shares.central_share,
        rule=shares.rule,
        capped=shares.capped,
        earned=earned_days(season, entry) if entry.state else None,
        payee=payee,
        bank=bank,
        account=account,
        loss=_exact(claim.loss) if claim else None,
        gross=int(claim.gross) if claim else 0,
        relief=int(claim.relief) if claim else 0,
        baseline_yield=offer.baseline_yield,
    )


@lru_cache(maxsize=1024)
def _exact(loss: Loss) -> Loss:
    """Hold a payout's terms as decimals, as they come back from the file."""
    payout = loss.cover.payout
    terms: dict[str, Any] = {field.name: getattr(payout, field.name) for field in fields(payout)}
    exactly: dict[str, Decimal] = {k: exact(v) for k, v in terms.items() if v is not None}
    return replace(loss, cover=replace(loss.cover, payout=replace(payout, **exactly)))
