"""A season's tables as the window lists them. A row is worked out only when it is looked at."""

import re
from bisect import bisect_left
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from itertools import compress, dropwhile, takewhile
from operator import attrgetter
from typing import Any, TypeVar, overload

from cropins_gui.i18n import shown_day, tr
from cropins_gui.policies.editing import row_keys, rows_of
from cropins_gui.policies.enrolment import problem_text
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.changes import FIELD_TITLES
from cropins_gui.policies.offers import Terms
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import OWN, STATE_TITLES, cell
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
_NOTED = ("other_cover", "other_subsidy")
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
        """Return the rows at these positions as a table, whose cells are worked out on demand."""
        marked = list(compress(range(len(places)), map(self.marked.__contains__, places)))
        return Table(self.title, list(self.columns.values()), _Lines(self, places), marked=marked)

    def shown(self, position: int, key: str) -> Value:
        """Return a cell as it is shown: a typed amount with separators, other text as typed."""
        value = self.value(position, key) if position < self.count else ""
        if isinstance(value, str) and key.lstrip("=") in _AMOUNTS:
            return _BARE_THOUSANDS.sub(lambda digits: f"{int(digits[0]):,}", value)
        if isinstance(value, str) and key == "enrolled":
            with suppress(ValueError):  # The counter writes ISO dates. Any other stays as typed.
                return shown_day(date.fromisoformat(value)) if "-" in value else value
        return value

    def typed_from(self, key: str) -> list[str]:
        """List the columns that a range pasted at `key` may fill. It skips no worked-out one."""
        rest = dropwhile(lambda own: own in (ROW, "=state"), self.keys[self.keys.index(key) :])
        return list(takewhile(takes_typing, rest))


def takes_typing(key: str) -> bool:
    """Tell whether the column with this key can be typed in."""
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
    """Find a row's item by bisection, since an index of a long roster is slow to make."""
    at = bisect_left(items, row, key=row_of)
    return items[at] if at < len(items) and row_of(items[at]) == row else None


def _figures(columns: Mapping[str, Column]) -> dict[str, Column]:
    """Align typed figures to the right, as other figures are."""
    return {
        key: replace(each, format=WHOLE) if each.unit else each for key, each in columns.items()
    }


def roster_listing(season: Season, book: Book | None) -> Listing:
    """List every plot as it was typed. Its money is blank until there is a `book` to ask."""
    entries, typed = season.entries, _figures(roster_fields(season))
    priced = book if season.rates else None
    marked: set[int] = set()
    if priced and priced.summary.problems:
        marked = {at for at, entry in enumerate(entries) if priced.plot(entry.key).problems}

    def worked_out(position: int, key: str) -> Value:
        entry = entries[position]
        if key == "=state":
            return str(STATE_TITLES[entry.state]) if entry.state else ""
        if priced is None:
            return "" if key == PROBLEM else None
        plot = priced.plot(entry.key)
        if key == PROBLEM:
            return problem_text(plot.problems)
        if key == "=owed":  # It is the policy's, so it stands on the first of its plots.
            first = entry.policy and priced.policies[entry.policy][0] == entry.key
            return (priced.balance(entry.policy).premium.left or "") if first else ""
        return getattr(plot.policy.shares, key[1:]) if plot.policy else None

    keys = [key for key in typed if key not in ("paid", "variety")]
    if season.terms.varieties or "variety" in typed:
        keys.insert(keys.index("area") + 1, "variety")
    main, rest = keys[: keys.index("applicant")], keys[keys.index("applicant") :]
    rest = [*(key for key in rest if key.startswith(OWN)), "applicant", "phone", *rest]
    rest[rest.index("account") + 1 : rest.index("account") + 1] = "payee", "bank", "address"
    noted = [key for key in _NOTED if any(map(attrgetter(key), entries))]
    owed = dollars_column(tr("Still owed"), tr("On the whole policy. A negative sum is to refund."))
    columns = {
        ROW: Column(tr("Row"), WHOLE),
        **({"=state": Column(tr("State"))} if any(map(attrgetter("state"), entries)) else {}),
        **{key: typed.get(key) or entry_column(key) for key in main},
        **dict(zip((f"={payer}" for payer in PAYERS), share_columns(), strict=True)),
        **({"=owed": owed} if season.programme.central_share < 1 else {}),
        **{key: typed.get(key) or entry_column(key) for key in (*rest, "enrolled")},
        **{key: Column(str(FIELD_TITLES[key])) for key in noted},
        PROBLEM: Column(tr("What to correct")),
    }

    def about(position: int) -> str:
        if not 0 <= position < len(entries):
            return tr("Type in the last row to add a plot; Tab moves to the next cell.")
        entry = entries[position]
        if position in marked:
            return _about(season, position, worked_out(position, PROBLEM))
        if entry.state == "not-renewed":
            return _about(
                season, position, tr("Not yet renewed. Renew it at the counter, or under More.")
            )
        if priced and entry.policy and priced.balance(entry.policy).owes_premium:
            return _about(season, position, tr("Ctrl+K receives the premium."))
        return _about(season, position, f"{entry.section} {entry.lot}")

    listing = _listing(tr("Roster"), columns, entries, worked_out)
    searched = [key for key in columns if takes_typing(key) or key == "=state"]
    listing = replace(listing, marked=marked, last_typed=main[-1], searched=searched, about=about)
    return replace(listing, row_keys=row_keys(season, "roster"), frozen="name")


def _about(season: Season, position: int, text: Value) -> str:
    name = season.entries[position].name
    return tr("Row {row}, {name}: {text}", row=position + 1, name=name or "?", text=text)


def claims_listing(season: Season, settlement: Settlement | None) -> Listing:
    """List every row of the roster, with its claim or the reason why it has none yet."""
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
        if state := entries[position].state:
            return str(STATE_TITLES[state])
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
    """List the rates, beside a study's trial calculation if one is given."""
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
    """List the season's results, with a blank row for each place that lacks any."""
    columns = _figures(result_fields(season))
    return _listing(tr("The season's results"), columns, rows_of(season, "results"))
