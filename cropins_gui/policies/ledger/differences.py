"""Comparing a cell of the season with the same cell in a file that is being imported."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from cropins_gui.i18n import tr
from cropins_gui.messages import Message, Refusal
from cropins_gui.policies.ledger.changes import field_title, shown_value
from cropins_gui.policies.ledger.links import lots_of
from cropins_gui.policies.name_matching import matches, person_key
from cropins_gui.policies.plots import section_key
from cropins_gui.policies.typed_values import read_amount, read_area, read_level, read_share
from cropins_gui.sheets.cells import read_when
from cropins_gui.sheets.names import fold

Table = Literal["roster", "rates", "results", "relief"]
RATE_FIGURES = ("premium", "guarantee", "baseline_yield", "target_price")
# Two spellings of one value, such as 0.50 and 0.5, are no difference.
_READERS: dict[str, Callable[[str], object]] = {
    **dict.fromkeys((*RATE_FIGURES, "crop_yield", "price", "relief"), read_amount),
    "area": read_area,
    "plot_area": read_area,
    "level": read_level,
    "share": read_share,
    "number": fold,
    "name": person_key,
    "section": section_key,
    "lot": lambda text: frozenset(lots_of(text)),
    "enrolled": lambda text: read_when(text) or text,
}


@dataclass(frozen=True)
class Difference:
    """A cell that the season and the file fill differently."""

    table: Table
    number: str
    name: str
    place: str
    field: str
    before: str
    after: str

    @property
    def shown(self) -> tuple[str, str]:
        """`before` and `after` for a person: in the user's language, and with IDs masked."""
        return shown_value(self.field, self.before), shown_value(self.field, self.after)

    def __str__(self) -> str:
        before, after = (text or tr("(blank)") for text in self.shown)
        return (f"{self.number} {self.place} {field_title(self.field)} {before} → {after}").strip()


class Tally:
    """What the tables of one import have come to so far."""

    def __init__(self) -> None:
        self.added = self.same = 0
        self.differences: list[Difference] = []
        self.messages: list[Message] = []


def value_of(field: str, text: str) -> object:
    """Read a cell for comparing. One that cannot be read stands for itself."""
    with suppress(Refusal):
        return _READERS.get(field, str)(text)
    return text


def differs(field: str, old: str, new: str) -> bool:
    """Say whether the file gives another value. A blank gives none, and so erases nothing."""
    if not new or old == new:
        return False
    if field == "township":
        return not matches(new, [old])
    return not old or value_of(field, old) != value_of(field, new)
