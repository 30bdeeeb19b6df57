"""Money that changes hands: who has yet to pay a premium, and where each claim is sent."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from cropins_gui.messages import Message, warning
from cropins_gui.policies.enrolment import Enrolment, Policy
from cropins_gui.policies.name_matching import person_key
from cropins_gui.policies.plots import policy_key
from cropins_gui.policies.season_rows import Entry, is_paid
from cropins_gui.policies.settlement import Claim, Settlement, unpaid_premium
from cropins_gui.sheets.names import fold

UNPAID = unpaid_premium().code
# What Excel leaves of a long number that it took for a quantity.
_MANGLED = re.compile(r"[\d.]+e\+?\d+|#\S*", re.IGNORECASE)


@dataclass(frozen=True)
class Transfer:
    """The claims due to one account, in a season that has no books."""

    payee: str
    bank: str
    account: str
    claims: tuple[Claim, ...]

    @property
    def amount(self) -> Decimal:
        return sum((claim.indemnity for claim in self.claims), Decimal(0))

    @property
    def payable(self) -> bool:
        return is_payable(self.account)


def is_payable(account: str) -> bool:
    """Say whether a bank could send money to this account number."""
    return any(map(str.isdigit, account)) and not _MANGLED.fullmatch(account)


def unpaid(policies: Iterable[Policy]) -> list[Policy]:
    """List the plots with a farmer's share that is neither marked paid nor entered in full."""
    owing = [p for p in policies if p.shares.farmer and not is_paid(p.entry)]
    # A policy is paid against one receipt, whose sum may stand on any of its rows.
    left: dict[tuple[str, ...], Decimal] = defaultdict(Decimal)
    for policy in owing:
        left[policy_key(policy.entry)] += policy.shares.farmer - marked_sum(policy.entry)
    return [
        p for p in owing if left[policy_key(p.entry)] and marked_sum(p.entry) != p.shares.farmer
    ]


def rows_marked_unpaid(enrolment: Enrolment) -> list[int]:
    """List the rows of the policies that owe premium, if the roster keeps paid marks at all."""
    if not any(entry.paid for entry in enrolment.entries):
        return []
    owing = {policy_key(policy.entry) for policy in unpaid(enrolment.policies)}
    return [policy.row for policy in enrolment.policies if policy_key(policy.entry) in owing]


def marked_sum(entry: Entry) -> int:
    """Read the dollars written in a row's paid cell. Any other mark gives 0."""
    digits = entry.paid.replace(",", "").removesuffix("元")
    return int(digits) if digits.isdecimal() and len(digits) < 13 else 0


def farmer_key(policy: Policy) -> tuple[str, ...]:
    """Return what is equal for plots that are surely one farmer's. A name may be two people's."""
    entry = policy.entry
    return person_key(entry.name), policy.farmer_id, "" if policy.farmer_id else fold(entry.number)


def account_key(payee: str, bank: str, account: str) -> tuple[str, ...]:
    """Return what is equal for two spellings of one account, or nothing if there is no number."""
    if not any(map(str.isdigit, account)):
        return ()
    return person_key(payee), fold(bank), fold(account).replace("-", "")


def _account_of(entry: Entry) -> tuple[str, ...]:
    return account_key(entry.payee or entry.name, entry.bank, entry.account)


def account_holders(policies: Sequence[Policy]) -> list[Entry]:
    """Find, for each plot, the row whose account its claim goes to.

    An account on one of a farmer's rows serves the rest, unless there are several. Rows with
    neither an ID nor a policy number may be two people's, and lend each other none.
    """
    known: dict[tuple[str, ...], dict[tuple[str, ...], Entry]] = defaultdict(dict)
    for policy in policies:
        if policy.entry.account and (policy.farmer_id or policy.entry.number):
            known[farmer_key(policy)].setdefault(_account_of(policy.entry), policy.entry)

    def holder(policy: Policy) -> Entry:
        own = {} if policy.entry.account or not known else known.get(farmer_key(policy), {})
        return next(iter(own.values())) if len(own) == 1 else policy.entry

    return list(map(holder, policies))


def transfers(settlement: Settlement) -> list[Transfer]:
    """Group the claims by payee and account. Every dollar is in one, with or without an account."""
    owed = [claim for claim in settlement.claims if claim.indemnity]
    policies = settlement.enrolment.policies if owed else ()
    holders = dict(zip((p.row for p in policies), account_holders(policies), strict=True))
    lines: dict[tuple[str, ...], tuple[Entry, list[Claim]]] = {}
    for claim in owed:
        entry = holders[claim.policy.row]
        key = _account_of(entry) or ("", *farmer_key(claim.policy))
        lines.setdefault(key, (entry, []))[1].append(claim)
    return [
        Transfer(entry.payee or entry.name, entry.bank, entry.account, tuple(claims))
        for entry, claims in lines.values()
    ]


def payment_messages(settlement: Settlement) -> Iterator[Message]:
    """Name the rows whose claims wait for a premium, and those with a doubtful account."""
    if rows := [own.policy.row for own in settlement.unsettled if own.reason.code == UNPAID]:
        yield warning(
            "claim-unpaid",
            "Roster rows {rows} have not paid their premium, so they get no claim. Record the "
            "payment, or end the policy as unpaid.",
            rows=rows,
        )
    if any(entry.account for entry in settlement.enrolment.entries):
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
