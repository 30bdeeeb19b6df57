"""A small model of a banana season's books, in whole numbers. It shares no code with the program.

Money is kept by policy and by plot in plain dictionaries, and every sum is worked out anew.
"""

from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction

COVER = date(2025, 1, 1), date(2025, 12, 31)
GUARANTEE, PRICE, CAP = 400_000, 15, 30_000
ACCOUNTS = ("premium", "central", "county", "claim")


def rounded(amount):
    return int(amount + Fraction(1, 2))


@dataclass
class Plot:
    number: str
    farmer: str
    area: str
    state: str = ""
    ended: date | None = None


@dataclass
class Facts:
    plots: dict = field(default_factory=dict)
    rate: int = 45_120
    crop_yield: int | None = None


class Model:
    def __init__(self):
        self.facts, self.posted, self.documents = Facts(), {}, 0

    def policies(self):
        found = {}
        for key, plot in self.facts.plots.items():
            found.setdefault(plot.number, []).append(key)
        return found

    def counted(self, plot):
        return plot.state in ("", "transferred")

    def is_faulty(self, number):
        plots = (self.facts.plots[key] for key in self.policies()[number])
        return any(plot.area == "錯" and self.counted(plot) for plot in plots)

    def plot_due(self, key):
        """Half the premium is the state's, or 60% from 3 ha in all; a twentieth is the county's."""
        facts, plot = self.facts, self.facts.plots[key]
        if not self.counted(plot):
            return 0, 0, 0, 0
        land = sum(
            Fraction(other.area)
            for other in facts.plots.values()
            if other.farmer == plot.farmer and self.counted(other) and other.area != "錯"
        )
        area = Fraction(plot.area)
        whole = rounded(facts.rate * area)
        central = rounded(min(whole * Fraction(6 if land >= 3 else 5, 10), CAP * area))
        county = rounded(Fraction(whole, 20))
        claim = rounded(max(GUARANTEE - (facts.crop_yield or 0) * PRICE, 0) * area)
        if plot.state:
            earned = Fraction((plot.ended - COVER[0]).days, 365)
            whole, central, county = (rounded(each * earned) for each in (whole, central, county))
            claim = 0
        return whole - central - county, central, county, claim

    def paid(self, number):
        own = [self.posted.get(key, (0, 0, 0, 0)) for key in self.policies()[number]]
        return [sum(column) for column in zip(*own, strict=True)]

    def due(self, number):
        """None is a sum that waits."""
        if self.is_faulty(number):
            return [None] * 4
        keys, paid = self.policies()[number], self.paid(number)
        due = [sum(column) for column in zip(*map(self.plot_due, keys), strict=True)]
        if any(not self.facts.plots[key].state for key in keys):
            unpaid = due[0] > paid[0] and due[3] >= paid[3]
            if self.facts.crop_yield is None or unpaid:
                due[3] = None
        return due

    def left(self, number, account):
        at = ACCOUNTS.index(account)
        due = self.due(number)[at]
        return 0 if due is None else due - self.paid(number)[at]

    def to_file(self, number):
        owing = self.left(number, "premium") > 0
        left = (self.left(number, account) for account in ("central", "county"))
        return tuple(min(amount, 0) if owing else amount for amount in left)

    def post(self, moved):
        """The program says how a policy's amount falls on its plots; the tests check the amount."""
        self.documents += 1
        for key, sums in moved.items():
            before = self.posted.get(key, (0, 0, 0, 0))
            self.posted[key] = tuple(a + b for a, b in zip(before, sums, strict=True))
