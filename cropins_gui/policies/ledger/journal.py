"""What has been posted, by plot. Money stays with its plot, whichever policy that moves to."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from cropins_gui.policies.ledger.postings import NO_SUMS, PostingHead, Sums

Movement = tuple[int, int, int, int, int, int]
"""A posting's number, a plot's key, and what the posting added to each of its four accounts."""


@dataclass(frozen=True)
class Journal:
    """The amounts of every posting. The names and the working stay in the file until printed."""

    heads: Mapping[int, PostingHead] = field(default_factory=dict)
    posted: Mapping[int, Sums] = field(default_factory=dict)
    """By plot. Every plot that stands in a posting is here."""
    numbers: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    """The postings in which each plot stands."""
    standing: Mapping[int, frozenset[int]] = field(default_factory=dict)
    """The plots of each posting for which it has not been voided."""

    def extended(self, heads: Iterable[PostingHead], movements: Iterable[Movement]) -> "Journal":
        """Return the journal with further postings, which come in the order of their numbers."""
        new = {head.number: head for head in heads}
        numbers = dict(self.numbers)
        sums: dict[int, tuple[int, ...]] = {}  # Plain tuples, since a year has 100,000 lines.
        plots: dict[int, list[int]] = {number: [] for number in new}
        for number, plot, premium, central, county, claim in movements:
            old = sums.get(plot) or self.posted.get(plot, NO_SUMS)
            sums[plot] = old[0] + premium, old[1] + central, old[2] + county, old[3] + claim
            numbers[plot] = (*numbers.get(plot, ()), number)
            plots[number].append(plot)
        posted = {**self.posted, **{plot: Sums._make(own) for plot, own in sums.items()}}
        standing = {**self.standing, **{number: frozenset(own) for number, own in plots.items()}}
        for head in new.values():
            if head.voids:
                standing[head.voids] -= standing[head.number]
        return Journal({**self.heads, **new}, posted, numbers, standing)

    def has_receipt(self, plot: int) -> bool:
        """Say whether a plot has ever stood in a receipt, voided or not."""
        return any(self.heads[number].kind == "receipt" for number in self.numbers.get(plot, ()))
