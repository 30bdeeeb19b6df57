"""A season's three tables as they were typed. Cells are text, so no row is lost for being wrong."""

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeVar

from cropins_gui.i18n import Text
from cropins_gui.messages import Message, error
from cropins_gui.policies.typed_values import TICKS
from cropins_gui.sheets.names import fold

YES = "是"
Ending = Literal["transferred", "rescinded", "unpaid"]
State = Literal["", "not-renewed", "transferred", "rescinded", "unpaid"]
STATE_TITLES: Mapping[State, Text] = {
    "": Text("In force"),
    "not-renewed": Text("Not yet renewed"),
    "transferred": Text("Ended by transfer"),
    "rescinded": Text("Rescinded"),
    "unpaid": Text("Ended as unpaid"),
}
OWN = "own:"
"""Begins the key of a column of the clerk's own; its title follows."""
_PAID = re.compile(
    r"已[繳收付][費款清訖]?|[繳收付][清訖]|paid|ok|\d{1,4}([-/.年月]\d\d?){2}日?"
    r"|(1[0-4]\d|20\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
)


@dataclass(frozen=True, slots=True)
class Entry:
    """One plot. A policy on several plots has a row for each, under one number."""

    number: str = ""
    name: str = ""
    township: str = ""
    section: str = ""
    lot: str = ""
    area: str = ""
    """Hectares, unless it ends in 甲 or 分."""
    level: str = ""
    conditions: str = ""
    applicant: str = ""
    """Any identifier that tells two farmers of one name apart."""
    note: str = ""
    origin: str = ""
    """The file and row that it was imported from."""
    share: str = ""
    """The part of the full cover that was bought. Blank is all of it."""
    relief: str = ""
    """The cash relief that this plot received for the season, in dollars."""
    paid: str = ""
    account: str = ""
    payee: str = ""
    """The account's holder, where that is not the farmer."""
    bank: str = ""
    co_owned: str = ""
    plot_area: str = ""
    """The whole plot in the land register, which its co-owners' parts cannot exceed."""
    doubt: str = ""
    """Why the row may not be meant, such as a line through it. It counts once this is cleared."""
    variety: str = ""
    """The type or variety, such as 優質 or 大目, where the rate depends on it."""
    phone: str = ""
    address: str = ""
    enrolled: str = ""
    """The day on which the farmer applied, from which the subsidy's filing deadline follows."""
    own: tuple[tuple[str, str], ...] = ()
    """The title and text of each filled column that the program does not know."""
    other_cover: str = ""
    """Another cover of this plot for the same period, found in a neighbouring season."""
    other_subsidy: str = ""
    """The central subsidy that the plot already has under that cover, in dollars a hectare."""
    state: State = ""
    """Blank while the plot is in force."""
    ended: datetime.date | None = None
    """The first day without cover, once the plot has been ended."""
    key: int = 0
    """What the season's file knows the plot by. It is 0 until then, and never changes."""
    policy: int = 0
    """The key of its policy, which a change of the policy's number leaves as it is."""


ENTRY_TITLES: Mapping[str, Text] = {
    "number": Text("Policy number"),
    "name": Text("Farmer's name"),
    "township": Text("Township"),
    "section": Text("Land section"),
    "lot": Text("Lot number"),
    "area": Text("Insured area"),
    "level": Text("Level of cover"),
    "conditions": Text("Subsidy conditions"),
    "applicant": Text("Farmer ID"),
    "note": Text("Remarks"),
    "origin": Text("Imported from"),
    "share": Text("Insured share"),
    "relief": Text("Cash relief"),
    "paid": Text("Premium paid"),
    "account": Text("Account number"),
    "payee": Text("Account holder"),
    "bank": Text("Bank"),
    "co_owned": Text("Co-owned"),
    "plot_area": Text("Registered area"),
    "doubt": Text("To confirm"),
    "variety": Text("Type or variety"),
    "phone": Text("Phone"),
    "address": Text("Address"),
    "enrolled": Text("Date of enrolment"),
}


@dataclass(frozen=True)
class Odds:
    """What a trial calculation knows beyond the premium. Money is by the hectare."""

    year: int | None = None
    """The policy year that the guarantee was computed for."""
    frequency: float | None = None
    mean_payment: float | None = None


@dataclass(frozen=True)
class RateRow:
    """One township at one level: NT$/ha, with the baseline in kg/ha and the price in NT$/kg."""

    township: str = ""
    level: str = ""
    premium: str = ""
    guarantee: str = ""
    baseline_yield: str = ""
    target_price: str = ""
    odds: Odds = field(default_factory=Odds)
    variety: str = ""
    """The type or variety that this rate is for. Blank is all of them."""


@dataclass(frozen=True)
class Outcome:
    """A township's season: its yield in kg/ha and its price in dollars per kg."""

    township: str = ""
    crop_yield: str = ""
    price: str = ""
    variety: str = ""
    """The variety that these figures are for. Blank is all of them."""


@dataclass(frozen=True)
class Problem:
    """Why a row is not counted. `field` names the cell to correct."""

    field: str
    message: Message


def blank_field(key: str, titles: Mapping[str, Text]) -> Problem:
    """Say that a cell which must be filled is blank."""
    return Problem(key, error("blank-field", "{field} is blank.", field=titles[key]))


Row = TypeVar("Row", Entry, RateRow, Outcome)


def cell(row: Entry | RateRow | Outcome, key: str) -> str:
    """Return the text of a row's field, or of a column of the clerk's own."""
    if isinstance(row, Entry) and key.startswith(OWN):
        return dict(row.own).get(key.removeprefix(OWN), "")
    return str(getattr(row, key))


def with_cell(row: Row, key: str, text: str) -> Row:
    """Return the row with other text in one cell."""
    changes: dict[str, Any] = {key: text}
    if isinstance(row, Entry) and key.startswith(OWN):
        own = {**dict(row.own), key.removeprefix(OWN): text}
        changes = {"own": own_cells(own)}
    elif isinstance(row, RateRow) and key != "premium" and text != cell(row, key):
        changes["odds"] = Odds(row.odds.year)  # They were the odds of another cover.
    return replace(row, **changes)


def is_paid(entry: Entry) -> bool:
    """Say whether a row is marked paid: by a tick, a word such as 已繳, or a date."""
    mark = fold(entry.paid)
    return mark in TICKS or bool(_PAID.fullmatch(mark))


def is_co_owned(entry: Entry) -> bool:
    """Say whether a row is marked as one owner's part of a plot."""
    return bool(entry.co_owned) and fold(entry.co_owned) in (*TICKS, "共有")


def own_cells(texts: Mapping[str, str]) -> tuple[tuple[str, str], ...]:
    """Sort a row's own cells and drop the blanks, so that rows that look alike are equal."""
    return tuple(sorted((title, text) for title, text in texts.items() if text))
