"""What has been posted, by plot. Money stays with its plot, whichever policy that moves to."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from cropins_gui.policies.ledger.postings import NO_SUMS, PostingHead, Sums

Movement = tuple[int, int, Sums]
"""A posting's number, a plot's key, and what the posting added to that plot's accounts."""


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
        posted, numbers = dict(self.posted), dict(self.numbers)
        plots: dict[int, list[int]] = {number: [] for number in new}
        for number, plot, moved in movements:
            posted[plot] = posted.get(plot, NO_SUMS).plus(moved)
            numbers[plot] = (*numbers.get(plot, ()), number)
            plots[number].append(plot)
        standing = {**self.standing, **{number: frozenset(own) for number, own in plots.items()}}
        for head in new.values():
            if head.voids:
                standing[head.voids] -= standing[head.number]
        return Journal({**self.heads, **new}, posted, numbers, standing)

    def has_receipt(self, plot: int) -> bool:
        """Say whether a plot has ever stood in a receipt, voided or not."""
        return any(self.heads[number].kind == "receipt" for number in self.numbers.get(plot, ()))
