"""Postings: money that moved or a list that was filed, with all that its paper shows."""

import datetime
import getpass
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Literal, NamedTuple

from cropins_gui.i18n import Text
from cropins_gui.policies.cover import Loss
from cropins_gui.policies.offers import level_name
from cropins_gui.policies.payments import account_key, is_payable
from cropins_gui.policies.programme import SubsidyRule
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import Entry

Kind = Literal["receipt", "refund", "filing", "payment", "return", "void"]
Manner = Literal["", "elsewhere", "brought-in", "bounced", "paid-back"]
KIND_TITLES: Mapping[str, Text] = {
    "receipt": Text("Premium received"),
    "refund": Text("Premium refunded"),
    "filing": Text("Subsidy filed"),
    "payment": Text("Claims paid"),
    "return": Text("Claim returned"),
    "void": Text("Posting voided"),
}
MANNER_TITLES: Mapping[str, Text] = {
    "elsewhere": Text("collected elsewhere"),
    "brought-in": Text("brought in"),
    "bounced": Text("transfer bounced"),
    "paid-back": Text("paid back"),
}


@dataclass(frozen=True)
class Stamp:
    """Who did something, on which day, and why."""

    clerk: str
    date: datetime.date
    note: str = ""

    @staticmethod
    def now(note: str = "") -> "Stamp":
        """Stamp with the system's user and today's date."""
        try:
            clerk = getpass.getuser()
        except (OSError, KeyError, ImportError):
            clerk = ""
        return Stamp(clerk, datetime.date.today(), note)


class Sums(NamedTuple):
    """Dollars in each account of a plot or a policy. `premium` is the farmer's share."""

    premium: int = 0
    central: int = 0
    county: int = 0
    claim: int = 0

    def plus(self, other: "Sums") -> "Sums":
        """Add account by account."""
        return Sums(self[0] + other[0], self[1] + other[1], self[2] + other[2], self[3] + other[3])

    def negated(self) -> "Sums":
        """Return the sums that would undo these."""
        return Sums(-self[0], -self[1], -self[2], -self[3])


NO_SUMS = Sums()


def total(sums: Iterable[Sums]) -> Sums:
    """Add up account by account."""
    return Sums(*map(sum, zip(*sums, strict=True)))


class Line(NamedTuple):  # A frozen dataclass is several times as slow to make.
    """One plot in a posting, as it then stood. Its figures are blank if it could not be priced."""

    entry: Entry
    moved: Sums
    """What this posting adds. A refund, a return and a cut in subsidy are negative."""
    due: Sums = NO_SUMS
    before: Sums = NO_SUMS
    """What had been posted earlier."""
    township: str = ""
    county: str = ""
    level: float = 0
    variety: str = ""
    """The type or variety that it was priced as."""
    area: Decimal = Decimal(0)
    share: Decimal = Decimal(1)
    rate: int = 0
    """The premium of one hectare."""
    premium: int = 0
    """The plot's premium for the whole period, subsidies included."""
    central_share: Decimal = Decimal(0)
    rule: SubsidyRule | None = None
    """The rule that raised the central share, if one did."""
    capped: bool = False
    earned: tuple[int, int] | None = None
    """For a plot ended by transfer, the days that it was covered and the days of the period."""
    payee: str = ""
    bank: str = ""
    account: str = ""
    loss: Loss | None = None
    gross: int = 0
    """The claim before `relief` is deducted."""
    relief: int = 0
    baseline_yield: Decimal | None = None

    @property
    def label(self) -> str:
        """The level, after the type if there is one: 優質 95%."""
        return (
            f"{self.variety} {level_name(self.level)}".strip() if self.level else self.entry.level
        )


@dataclass(frozen=True)
class PolicyLines:
    """The lines of one policy in a posting."""

    lines: tuple[Line, ...]

    @property
    def number(self) -> str:
        return self.lines[0].entry.number

    @property
    def name(self) -> str:
        return self.lines[0].entry.name

    @property
    def moved(self) -> Sums:
        return total(line.moved for line in self.lines)

    @property
    def due(self) -> Sums:
        return total(line.due for line in self.lines)

    @property
    def before(self) -> Sums:
        return total(line.before for line in self.lines)

    @property
    def amount(self) -> int:
        """The money that changed hands, whichever way it went."""
        moved = self.moved
        return abs(moved.premium + moved.claim)


@dataclass(frozen=True)
class Posting:
    """A paper's whole content. It is a draft until the season's file gives it a number.

    It has a line for every plot of each policy in it, even one for which nothing moves.
    """

    kind: Kind
    lines: tuple[Line, ...]
    season: Season
    """As it stood, without its tables."""
    manner: Manner = ""
    voids: int | None = None
    number: int | None = None
    stamp: Stamp | None = None
    revision: int = field(default=0, compare=False)
    """That of the book from which it was drafted."""

    @cached_property
    def total(self) -> Sums:
        return total(line.moved for line in self.lines)

    @cached_property
    def policies(self) -> list[PolicyLines]:
        found: dict[int, list[Line]] = {}
        for line in self.lines:
            found.setdefault(line.entry.policy, []).append(line)
        return [PolicyLines(tuple(lines)) for lines in found.values()]

    @property
    def synthetic(self) -> bool:
        """Whether it belongs to a practice season."""
        return self.season.synthetic_roster


@dataclass(frozen=True, slots=True)
class PostingHead:
    """A posting without its lines, as a list of papers shows it."""

    number: int
    kind: Kind
    manner: Manner
    date: datetime.date
    clerk: str
    note: str
    total: Sums
    policies: int
    name: str
    policy_number: str
    """Blank, as is `name`, if it holds several policies."""
    voids: int | None = None


def head_of(posting: Posting) -> PostingHead:
    """Sum up a posting that has been given its number."""
    assert posting.number
    assert posting.stamp
    stamp, policies = posting.stamp, posting.policies
    name, number = (policies[0].name, policies[0].number) if len(policies) == 1 else ("", "")
    return PostingHead(
        *(posting.number, posting.kind, posting.manner, stamp.date, stamp.clerk, stamp.note),
        *(posting.total, len(policies), name, number, posting.voids),
    )


@dataclass(frozen=True)
class Transfer:
    """What one payment sends to one account."""

    payee: str
    bank: str
    account: str
    lines: tuple[Line, ...]

    @property
    def amount(self) -> int:
        return sum(line.moved.claim for line in self.lines)

    @property
    def payable(self) -> bool:
        """Whether a bank can send it. The rest is paid by hand."""
        return is_payable(self.account)


def transfers(posting: Posting) -> list[Transfer]:
    """Group a payment by payee and account. Every dollar is in one, with or without an account."""
    found: dict[object, list[Line]] = {}
    for line in posting.lines:
        if line.moved.claim:
            key = account_key(line.payee, line.bank, line.account) or line.entry.policy
            found.setdefault(key, []).append(line)
    return [Transfer(own[0].payee, own[0].bank, own[0].account, (*own,)) for own in found.values()]
