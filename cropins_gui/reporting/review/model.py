"""One table as the review screen shows it, whatever its kind."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, NamedTuple

from cropins_gui.i18n import Text, tr
from cropins_gui.jobs import Job
from cropins_gui.messages import Message
from cropins_gui.sheets.corrections import Correction
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.layout import Layout
from cropins_gui.sheets.vocabulary import Vocabulary

Fate = Literal["counts", "waits", "passed"]
FATES: Mapping[Fate, Text] = {
    "counts": Text("Counts"),
    "waits": Text("Waits"),
    "passed": Text("Passed over"),
}
NOT_READ = "none"
"""The kind of a table that the clerk has passed over, or in which nothing was recognised."""


class RowFate(NamedTuple):
    """What becomes of one row, and why. `amount` is its area or its sum, for the totals."""

    fate: Fate
    reason: Text | str = ""
    amount: Decimal | None = None


@dataclass(frozen=True)
class Question:
    """Something that detection was unsure of, with the corrections that each answer makes."""

    text: Text
    answers: Sequence[tuple[Text | str, Sequence[Correction]]] = ()
    column: int | None = None
    row: int | None = None


class StatusWord(NamedTuple):
    """One word of a status column. Its `meaning` is None until the clerk has said it."""

    column: int
    word: str
    rows: int
    meaning: Fate | None


@dataclass(frozen=True, eq=False)
class ReviewedTable:
    """A table's sheet and layout, with what reading it in that way comes to."""

    grid: Grid
    layout: Layout
    vocabulary: Vocabulary
    kind: str
    fates: Mapping[int, RowFate] = field(default_factory=dict)
    """By the index of each row below the header that holds anything."""
    total: Text | None = None
    """How a sum of the rows' amounts is written, with a place for `amount`."""
    questions: Sequence[Question] = ()
    words: Sequence[StatusWord] = ()
    messages: Sequence[Message] = ()
    refused: bool = False
    """Whether the table cannot be read until its questions are answered."""
    implied: Sequence[Correction] = ()
    """The corrections that make this table where none was found. They go with the clerk's first."""
    takes_region: bool = False
    """Whether the table has no column of regions, so that one name stands for all of it."""

    @property
    def open_questions(self) -> int:
        """Count the questions, and the status words whose meaning is not known."""
        return len(self.questions) + sum(word.meaning is None for word in self.words)


def totals(tables: Sequence[ReviewedTable]) -> dict[Fate, str]:
    """Say how many rows of one kind count, wait and are passed over, with their sums."""
    rows, texts = [row for table in tables for row in table.fates.values()], {}
    for fate, title in FATES.items():
        amounts = [row.amount for row in rows if row.fate == fate]
        texts[fate] = tr("{fate}: {count:,} rows", fate=title, count=len(amounts))
        if any(amounts) and (total := tables[0].total):
            amount = total.with_values(amount=sum(filter(None, amounts)))
            texts[fate] = tr("{rows}, {amount}", rows=texts[fate], amount=amount)
    return texts


Review = Callable[[Sequence[Correction], Job], Sequence[ReviewedTable]]
"""Reads some sheets under these corrections. The screen calls it after each one."""
