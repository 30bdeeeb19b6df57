"""Money that changes hands: who has yet to pay a premium, and where each claim is sent."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from cropins_gui.messages import Message, warning
from cropins_gui.policies.enrolment import Policy
from cropins_gui.policies.name_matching import person_key
from cropins_gui.policies.season_rows import Entry, is_paid
from cropins_gui.policies.settlement import Claim, Settlement
from cropins_gui.sheets.names import fold

# What Excel leaves of a long number that it took for a quantity.
_MANGLED = re.compile(r"[\d.]+e\+?\d+|#\S*", re.IGNORECASE)


@dataclass(frozen=True)
class Transfer:
    payee: str
    bank: str
    account: str
    claims: tuple[Claim, ...]

    @property
    def amount(self) -> Decimal:
        return sum((claim.indemnity for claim in self.claims), Decimal(0))

    @property
    def payable(self) -> bool:
        return any(map(str.isdigit, self.account)) and not _MANGLED.fullmatch(self.account)


def unpaid(policies: Iterable[Policy]) -> list[Policy]:
    """The plots with a farmer's share that is neither marked paid nor entered in full."""
    owing = [p for p in policies if p.shares.farmer and not is_paid(p.entry)]
    # A policy is paid against one receipt, whose sum may stand on any of its rows.
    balance: dict[str, Decimal] = defaultdict(Decimal)
    for policy in owing:
        balance[policy.entry.number] += policy.shares.farmer - _sum_paid(policy.entry)
    return [p for p in owing if balance[p.entry.number] and _sum_paid(p.entry) != p.shares.farmer]


def _sum_paid(entry: Entry) -> int:
    digits = entry.paid.replace(",", "").removesuffix("元")
    return int(digits) if digits.isdecimal() and len(digits) < 13 else 0


def farmer_key(policy: Policy) -> tuple[str, ...]:
    """Equal for plots that are surely one farmer's. A name alone may be two people's."""
    entry = policy.entry
    return person_key(entry.name), policy.farmer_id, "" if policy.farmer_id else fold(entry.number)


def transfers(settlement: Settlement) -> list[Transfer]:
    """One for each payee and account. Every dollar owed is in one, with or without an account."""
    owed = [claim for claim in settlement.claims if claim.indemnity]
    known: dict[tuple[str, ...], dict[tuple[str, ...], Entry]] = defaultdict(dict)
    for policy in settlement.enrolment.policies if owed else ():
        if policy.entry.account:
            known[farmer_key(policy)].setdefault(_account_key(policy.entry), policy.entry)
    lines: dict[tuple[str, ...], tuple[Entry, list[Claim]]] = {}
    for claim in owed:
        entry, farmer = claim.policy.entry, farmer_key(claim.policy)
        # An account on one of a farmer's rows serves the rest, unless there are several.
        if not entry.account and len(known[farmer]) == 1:
            (entry,) = known[farmer].values()
        key = _account_key(entry) if any(map(str.isdigit, entry.account)) else ("", *farmer)
        lines.setdefault(key, (entry, []))[1].append(claim)
    return [
        Transfer(entry.payee or entry.name, entry.bank, entry.account, tuple(claims))
        for entry, claims in lines.values()
    ]


def _account_key(entry: Entry) -> tuple[str, ...]:
    return (
        person_key(entry.payee or entry.name),
        fold(entry.bank),
        fold(entry.account).replace("-", ""),
    )


def payment_messages(settlement: Settlement) -> Iterator[Message]:
    """Only where the clerk keeps such a column: a roster need hold no accounts or paid marks."""
    entries = settlement.enrolment.entries
    owed = {claim.policy.row for claim in settlement.claims if claim.indemnity}
    marked = settlement.enrolment.policies if any(entry.paid for entry in entries) else ()
    if rows := [policy.row for policy in unpaid(marked) if policy.row in owed]:
        yield warning(
            "claim-unpaid",
            "Roster rows {rows} are owed a claim but are not marked as having paid the premium. "
            "An unpaid policy may be void; check before paying.",
            rows=rows,
        )
    if any(entry.account for entry in entries):
        yield from _account_messages(transfers(settlement))


def _shortened(lines: Sequence[Transfer]) -> list[Transfer]:
    """Bare numbers with fewer digits than most of their bank's accounts that begin with a zero."""
    lengths: dict[str, Counter[int]] = defaultdict(Counter)
    for line in lines:
        if line.account.startswith("0"):
            lengths[line.bank][sum(map(str.isdigit, line.account))] += 1
    usual = {bank: counts.most_common(1)[0][0] for bank, counts in lengths.items()}
    return [
        line
        for line in lines
        if re.fullmatch(r"[1-9]\d*", line.account) and len(line.account) < usual.get(line.bank, 0)
    ]


def _account_messages(lines: Sequence[Transfer]) -> Iterator[Message]:
    if rows := [c.policy.row for line in lines if not line.payable for c in line.claims]:
        yield warning(
            "no-account",
            "Roster rows {rows} are owed a claim but have no usable account number.",
            rows=sorted(rows),
        )
    if rows := [c.policy.row for line in _shortened(lines) for c in line.claims]:
        yield warning(
            "account-short",
            "The account numbers of roster rows {rows} are shorter than the others, which begin "
            "with 0. Excel may have dropped their zeros; check them against the passbook.",
            rows=sorted(rows),
        )
    holders: dict[tuple[str, str], list[int]] = defaultdict(list)
    for line in lines:
        if line.payable:
            holders[line.bank, line.account.replace("-", "")].append(line.claims[0].policy.row)
    if rows := [row for own in holders.values() if len(own) > 1 for row in own]:
        yield warning(
            "account-two-names",
            "Roster rows {rows} give one account under different names. Check it, or enter the "
            "account holder.",
            rows=rows,
        )
