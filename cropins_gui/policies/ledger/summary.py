"""A season in a few figures. It imports nothing slow, since the start page shows it."""

from dataclasses import dataclass, fields
from decimal import Decimal

from cropins_gui.messages import Message, warning


@dataclass(frozen=True)
class Summary:
    """Totals over some policies, in dollars. Each adds up, so an edit need not visit the rest."""

    farmers: int = 0
    policies: int = 0
    plots: int = 0
    hectares: Decimal = Decimal(0)
    """These four count what is in force and has no problem."""
    premium_due: int = 0
    premium_received: int = 0
    """The farmers' share."""
    central_due: int = 0
    central_filed: int = 0
    county_due: int = 0
    county_filed: int = 0
    claim_due: int = 0
    claim_paid: int = 0
    to_collect: int = 0
    to_refund: int = 0
    to_pay: int = 0
    to_recover: int = 0
    unpaid: int = 0
    """How many policies owe premium."""
    unfiled: int = 0
    """How many policies the next filing would hold."""
    unpaid_claims: int = 0
    """How many policies the next payment would hold."""
    waiting_claims: int = 0
    """How many policies have a claim that is not known yet, or is held back."""
    problems: int = 0
    """How many plots need correcting."""
    not_renewed: int = 0
    """How many plots of an earlier season wait for their farmer."""
    checksum: int = 0
    """Of every policy's sums due. It changes even if two differences cancel in the totals."""

    @property
    def premium(self) -> int:
        """The whole premium due, subsidies included."""
        return self.premium_due + self.central_due + self.county_due

    def replacing(self, old: "Summary", new: "Summary") -> "Summary":
        """Return these totals with one part of the season taken out, and put back as it now is."""
        names = [field.name for field in fields(self)]
        return Summary(*(getattr(self, n) - getattr(old, n) + getattr(new, n) for n in names))


def sums_changed(stored: Summary, now: Summary) -> Message:
    """Say that this release computes other sums due than the one that stored its totals."""
    return warning(
        "sums-changed",
        "This version of the program computes other sums due from the same facts. "
        "Premiums were NT${premium:,} and are {new_premium:,}; the farmers' share was "
        "{farmer:,} and is {new_farmer:,}; claims were {claims:,} and are {new_claims:,}. "
        "What was posted is unchanged. Check each policy that has something left.",
        premium=stored.premium,
        new_premium=now.premium,
        farmer=stored.premium_due,
        new_farmer=now.premium_due,
        claims=stored.claim_due,
        new_claims=now.claim_due,
    )
