"""A season's tables as the window lists them. A row is worked out only when it is looked at."""

import re
from bisect import bisect_left
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress, dropwhile, takewhile
from operator import attrgetter
from typing import Any, TypeVar, overload

from cropins_gui.i18n import tr
from cropins_gui.policies.accounts import Accounts
from cropins_gui.policies.editing import row_keys, rows_of, same_terms
from cropins_gui.policies.enrolment import problem_text
from cropins_gui.policies.offers import Terms
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import OWN, cell, is_paid
from cropins_gui.policies.settlement import Settlement
from cropins_gui.reporting.model import RATE, WHOLE, Column, Table, Value
from cropins_gui.reporting.season.claim_working import working
from cropins_gui.reporting.season.quote import PAYERS, dollars_column, share_columns
from cropins_gui.reporting.season.rates import trial_cells, trial_columns
from cropins_gui.reporting.season.table_columns import (
    entry_column,
    rate_fields,
    result_fields,
    roster_fields,
)

Item = TypeVar("Item")

ROW, PROBLEM = "=row", "=problem"
_AMOUNTS = {"level", "relief", "premium", "guarantee", "baseline_yield", "crop_yield"}
_TRIAL_KEYS = ("=premium", "=guarantee", "=trial", "=ratio")
_BARE_THOUSANDS = re.compile(r"^[1-9][0-9]{3,14}(?=(\.[0-9]+)?$)")


@dataclass(frozen=True, eq=False)
class Listing:
    """A table's rows by position, from 0, however they are sorted or filtered on screen."""

    title: str
    columns: Mapping[str, Column]
    """A key that begins with = is of a column that is worked out, and takes no typing."""
    count: int
    value: Callable[[int, str], Value]
    marked: Collection[int] = ()
    grows: bool = True
    """Whether a blank row follows, whose place is `count`."""
    last_typed: str = ""
    """The column after which Tab goes on to the next row."""
    searched: Sequence[str] = ()
    about: Callable[[int], str] = lambda place: ""
    """A line on the chosen row, with what its columns have no room for. -1 is no row."""
    row_keys: Sequence[Hashable] = ()
    """A key for each row that never changes. A short table may have none."""
    frozen: str = ""
    """The column that stays in sight when the table scrolls sideways."""

    def row_key(self, position: int) -> Hashable:
        """Return the row's key, or its position if rows have none. The blank row's is None."""
        if position >= self.count:
            return None
        return self.row_keys[position] if self.row_keys else position

    @cached_property
    def positions(self) -> Mapping[Hashable, int]:
        """Map each row's key to its position."""
        return dict(zip(self.row_keys or range(self.count), range(self.count), strict=True))

    @cached_property
    def keys(self) -> list[str]:
        return list(self.columns)

    def table(self, places: Sequence[int]) -> Table:
        marked = list(compress(range(len(places)), map(self.marked.__contains__, places)))
        return Table(self.title, list(self.columns.values()), _Lines(self, places), marked=marked)

    def shown(self, position: int, key: str) -> Value:
        """A typed amount gets its thousands separators. Other text stays as it was typed."""
        value = self.value(position, key) if position < self.count else ""
        if isinstance(value, str) and key.lstrip("=") in _AMOUNTS:
            return _BARE_THOUSANDS.sub(lambda digits: f"{int(digits[0]):,}", value)
        return value

    def typed_from(self, key: str) -> list[str]:
        """The columns that a range pasted at `key` may fill: it never skips a worked-out one."""
        rest = dropwhile(lambda own: own == ROW, self.keys[self.keys.index(key) :])
        return list(takewhile(takes_typing, rest))


def takes_typing(key: str) -> bool:
    return not key.startswith("=") and key != "origin"


@dataclass(frozen=True, eq=False)
class _Lines(Sequence[Sequence[Value]]):
    listing: Listing
    places: Sequence[int]
    _made: dict[int, tuple[Value, ...]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.places)

    @overload
    def __getitem__(self, at: int) -> Sequence[Value]: ...
    @overload
    def __getitem__(self, at: slice) -> Sequence[Sequence[Value]]: ...
    def __getitem__(self, at: int | slice) -> Any:
        if isinstance(at, slice):
            return _Lines(self.listing, self.places[at])
        if at not in self._made:
            listing, place = self.listing, self.places[at]
            self._made[at] = tuple(listing.shown(place, key) for key in listing.keys)
        return self._made[at]


def _listing(
    title: str,
    columns: Mapping[str, Column],
    rows: Sequence[Any],
    worked_out: Callable[[int, str], Value] = lambda position, key: None,
) -> Listing:
    def value(position: int, key: str) -> Value:
        if key == ROW:
            return position + 1
        return worked_out(position, key) if key.startswith("=") else cell(rows[position], key)

    return Listing(title, columns, len(rows), value)


def _in_row(items: Sequence[Item], row: int, row_of: Callable[[Item], int]) -> Item | None:
    """The items are in the roster's order. An index of a long one would be slow to make."""
    at = bisect_left(items, row, key=row_of)
    return items[at] if at < len(items) and row_of(items[at]) == row else None


def _figures(columns: Mapping[str, Column]) -> dict[str, Column]:
    """Typed figures stand to the right, as figures do."""
    return {
        key: replace(each, format=WHOLE) if each.unit else each for key, each in columns.items()
    }


def roster_listing(season: Season, latest: Accounts | None) -> Listing:
    """While a newer check is under way, the rows that were not touched keep `latest` figures."""
    holds = latest and season.rates and same_terms(season, latest.season)
    checked = latest.enrolment if latest and holds else None
    entries, typed = season.entries, _figures(roster_fields(season))
    known, problems = (checked.entries, checked.problems) if checked else ((), {})
    policies = checked.policies if checked else ()

    def untouched(position: int) -> bool:
        return position < min(len(known), len(entries)) and known[position] is entries[position]

    def worked_out(position: int, key: str) -> Value:
        if key == PROBLEM:
            return problem_text(problems.get(position + 1, ())) if untouched(position) else ""
        policy = _in_row(policies, position + 1, attrgetter("row")) if untouched(position) else None
        return getattr(policy.shares, key[1:]) if policy else None

    keys = list(typed)
    main, rest = keys[: keys.index("applicant")], keys[keys.index("applicant") :]
    rest = [*(key for key in rest if key == "paid" or key.startswith(OWN)), *rest]
    rest[rest.index("account") + 1 : rest.index("account") + 1] = "payee", "bank"
    columns = {
        ROW: Column(tr("Row"), WHOLE),
        **{key: typed[key] for key in main},
        **dict(zip((f"={payer}" for payer in PAYERS), share_columns(), strict=True)),
        **{key: typed.get(key) or entry_column(key) for key in rest},
        PROBLEM: Column(tr("What to correct")),
    }
    marked = {row - 1 for row in problems if untouched(row - 1)}

    def about(position: int) -> str:
        if position in marked:
            return _about(season, position, worked_out(position, PROBLEM))
        if position >= 0 and worked_out(position, "=farmer"):
            paid = is_paid(entries[position])
            return _about(season, position, tr("Paid.") if paid else tr("Ctrl+K marks it as paid."))
        if 0 <= position < len(entries):
            return _about(season, position, f"{entries[position].section} {entries[position].lot}")
        return tr("Type in the last row to add a plot; Tab moves to the next cell.")

    listing = _listing(tr("Roster"), columns, entries, worked_out)
    searched = list(filter(takes_typing, columns))
    listing = replace(listing, marked=marked, last_typed=main[-1], searched=searched, about=about)
    return replace(listing, row_keys=row_keys(season, "roster"), frozen="name")


def _about(season: Season, position: int, text: Value) -> str:
    name = season.entries[position].name
    return tr("Row {row}, {name}: {text}", row=position + 1, name=name or "?", text=text)


def claims_listing(season: Season, settlement: Settlement | None) -> Listing:
    """Every row of the roster, with its claim or the reason why it has none yet."""
    entries = season.entries
    settled = settlement if season.outcomes and season.rates else None
    claims = settled.claims if settled else ()
    reasons = {each.policy.row - 1: each.reason for each in settled.unsettled} if settled else {}
    problems = settled.enrolment.problems if settled else {}
    named = ["number", "name", "township", "section", "lot"]
    typed = [*named, "area", *["relief"] * season.programme.deducts_relief]
    columns = {
        **_figures({f"={key}": entry_column(key) for key in typed}),
        "=indemnity": dollars_column(tr("Indemnity")),
        "=working": Column(tr("Working")),
    }

    def value(position: int, key: str) -> Value:
        if key[1:] in typed:
            return cell(entries[position], key[1:])
        if claim := _in_row(claims, position + 1, attrgetter("policy.row")):
            return claim.indemnity if key == "=indemnity" else working(claim)
        if key == "=indemnity":
            return None
        reason = reasons.get(position)
        return str(reason.text) if reason else problem_text(problems.get(position + 1, ()))

    def about(position: int) -> str:
        if 0 <= position < len(entries) and settled:
            return _about(season, position, value(position, "=working"))
        return tr("Choose a row to read its working in full.") if settled else ""

    marked = {*reasons, *(row - 1 for row in problems)}
    searched = [f"={key}" for key in named]
    listing = Listing(tr("Claims"), columns, len(entries), value, marked, False, "", searched)
    return replace(listing, about=about, row_keys=row_keys(season, "roster"), frozen="=name")


def rates_listing(season: Season, trial: Terms | None) -> Listing:
    """Beside a study's trial calculation, if one is given."""
    rows, problems = season.rates, season.rate_problems
    columns = {
        ROW: Column(tr("Row"), WHOLE),
        **_figures(rate_fields(season)),
        "=rate": Column(tr("Rate"), RATE),
    }
    if trial:
        columns |= zip(_TRIAL_KEYS, trial_columns(), strict=True)

    def worked_out(position: int, key: str) -> Value:
        if key == PROBLEM:
            return problem_text(problems.get(position + 1, ()))
        offer = next(iter(replace(season, rates=rows[position : position + 1]).terms.offers), None)
        if key == "=rate":
            return offer.rate if offer else None
        return trial_cells(offer, trial)[_TRIAL_KEYS.index(key)]

    columns |= {PROBLEM: Column(tr("What to correct"))} if problems else {}
    listing = _listing(tr("Rates"), columns, rows, worked_out)
    return replace(listing, marked={row - 1 for row in problems})


def results_listing(season: Season) -> Listing:
    columns = _figures(result_fields(season))
    return _listing(tr("The season's results"), columns, rows_of(season, "results"))
