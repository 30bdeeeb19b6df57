"""One policy's four accounts: what is due, what was posted, and what is left."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple
from zlib import crc32

from cropins_gui.messages import Message, error
from cropins_gui.policies.enrolment import Policy
from cropins_gui.policies.ledger.postings import NO_SUMS, Sums, total
from cropins_gui.policies.ledger.summary import Summary
from cropins_gui.policies.payments import farmer_key
from cropins_gui.policies.season_rows import Entry, Problem
from cropins_gui.policies.settlement import Claim, unpaid_premium


@dataclass(frozen=True, slots=True)
class PlotDue:
    """A plot worked out. One that was rescinded, unpaid or not renewed has only its entry."""

    entry: Entry
    policy: Policy | None = None
    claim: Claim | None = None
    problems: Sequence[Problem] = ()
    unsettled: Message | None = None
    """Why its claim cannot be worked out."""

    @property
    def due(self) -> Sums:
        """What its own facts give. A sum that is not known counts as nothing."""
        if self.policy is None:
            return NO_SUMS
        shares, claim = self.policy.shares, self.claim.indemnity if self.claim else 0
        return Sums(int(shares.farmer), int(shares.central), int(shares.county), int(claim))


class Account(NamedTuple):
    """One account of a policy. `due` is None while it waits."""

    due: int | None
    posted: int

    @property
    def left(self) -> int:
        """What is still to post. It is negative where too much was, and nothing while it waits."""
        return 0 if self.due is None else self.due - self.posted


@dataclass(frozen=True, slots=True)
class Balance:
    """A policy's accounts, each added up over its plots."""

    key: int
    number: str
    name: str
    plots: tuple[int, ...]
    premium: Account
    central: Account
    county: Account
    claim: Account
    waits: Message | None
    """Why none of its sums is known."""
    claim_waits: Message | None
    unfiled: tuple[tuple[int, Sums], ...]
    """What the next filing holds for each plot."""

    @property
    def owes_premium(self) -> bool:
        return self.premium.left > 0

    @property
    def to_file(self) -> tuple[int, int]:
        """The central and the county subsidy in the next filing."""
        sums = total(moved for _, moved in self.unfiled)
        return sums.central, sums.county


def balance_of(
    plots: Sequence[PlotDue], posted: Mapping[int, Sums], claims_wait: Message | None
) -> Balance:
    """Work out a policy's accounts. `claims_wait` is a reason that holds for the whole season."""
    first, keys = plots[0].entry, tuple(plot.entry.key for plot in plots)
    dues, done = [plot.due for plot in plots], [posted.get(key, NO_SUMS) for key in keys]
    due, paid = (dues[0], done[0]) if len(plots) == 1 else (total(dues), total(done))
    # Were the sound plots counted alone, a typing slip would show as money to refund.
    if faulty := next((plot for plot in plots if plot.problems), None):
        waits = error(
            "policy-incomplete",
            "Policy {number} has a plot that needs correcting first. {problem}",
            number=first.number,
            problem=faulty.problems[0].message.text,
        )
        premium, central, county, claim = (Account(None, amount) for amount in paid)
        return Balance(
            first.policy, first.number, first.name, keys, premium, central, county, claim,
            waits, waits, (),
        )  # fmt: skip
    owes = due.premium > paid.premium
    claim_waits = _claim_waits(plots, claims_wait)
    # Owing premium stops money going out. It does not hide a claim that was overpaid.
    if owes and not claim_waits and due.claim >= paid.claim and any(_in_force(plots)):
        claim_waits = unpaid_premium()
    central_open = not (owes and due.central > paid.central)
    county_open = not (owes and due.county > paid.county)
    differences = (
        Sums(0, (a.central - b.central) * central_open, (a.county - b.county) * county_open)
        for a, b in zip(dues, done, strict=True)
    )
    return Balance(
        first.policy,
        first.number,
        first.name,
        keys,
        Account(due.premium, paid.premium),
        Account(due.central, paid.central),
        Account(due.county, paid.county),
        Account(None if claim_waits else due.claim, paid.claim),
        None,
        claim_waits,
        tuple((key, moved) for key, moved in zip(keys, differences, strict=True) if any(moved)),
    )


def _in_force(plots: Iterable[PlotDue]) -> list[PlotDue]:
    return [plot for plot in plots if not plot.entry.state]


def _claim_waits(plots: Sequence[PlotDue], whole_season: Message | None) -> Message | None:
    for plot in _in_force(plots):
        if reason := plot.unsettled or whole_season or (plot.claim and plot.claim.doubt):
            return reason
    return None


def summary_of(plots: Sequence[PlotDue], balances: Sequence[Balance]) -> Summary:
    """Add up some plots and their policies. No farmer's plots may be only partly among them."""
    insured = [plot.policy for plot in plots if plot.policy and not plot.entry.state]
    premiums, claims = [b.premium.left for b in balances], [b.claim.left for b in balances]
    dues = ((b.key, b.premium.due, b.central.due, b.county.due, b.claim.due) for b in balances)
    return Summary(
        farmers=len(set(map(farmer_key, insured))),
        policies=len({policy.entry.policy for policy in insured}),
        plots=len(insured),
        hectares=sum((policy.area for policy in insured), Decimal(0)),
        premium_due=sum(b.premium.due or 0 for b in balances),
        premium_received=sum(b.premium.posted for b in balances),
        central_due=sum(b.central.due or 0 for b in balances),
        central_filed=sum(b.central.posted for b in balances),
        county_due=sum(b.county.due or 0 for b in balances),
        county_filed=sum(b.county.posted for b in balances),
        claim_due=sum(b.claim.due or 0 for b in balances),
        claim_paid=sum(b.claim.posted for b in balances),
        to_collect=sum(left for left in premiums if left > 0),
        to_refund=-sum(left for left in premiums if left < 0),
        to_pay=sum(left for left in claims if left > 0),
        to_recover=-sum(left for left in claims if left < 0),
        unpaid=sum(left > 0 for left in premiums),
        unfiled=sum(bool(b.unfiled) for b in balances),
        unpaid_claims=sum(left > 0 for left in claims),
        waiting_claims=sum(b.claim.due is None for b in balances),
        problems=sum(bool(plot.problems) for plot in plots),
        not_renewed=sum(plot.entry.state == "not-renewed" for plot in plots),
        checksum=sum(crc32(repr(due).encode()) for due in dues),
    )
