"""Changing a season's three tables by hand: a cell, a pasted block, or some rows."""

import csv
import datetime
import io
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from itertools import count
from operator import attrgetter
from typing import Any, Literal

from cropins_gui.messages import Message, Refusal, error, info, warning
from cropins_gui.policies.enrolment import Enrolment
from cropins_gui.policies.name_matching import is_county, matches
from cropins_gui.policies.programme import Programme
from cropins_gui.policies.rate_rows import RATE_TITLES
from cropins_gui.policies.season import (
    Season,
    Source,
    edited_source,
    with_entries,
    with_programme,
    with_rates,
    with_results,
)
from cropins_gui.policies.season_rows import (
    ENTRY_TITLES,
    Entry,
    Outcome,
    RateRow,
    with_cell,
)
from cropins_gui.policies.settlement import result_areas
from cropins_gui.sheets.cells import cell_text, typed_text
from cropins_gui.sheets.crops import same_crop

TableName = Literal["roster", "rates", "results"]
BLANKS: dict[TableName, Any] = {"roster": Entry(), "rates": RateRow(), "results": Outcome()}
# Full-width digits are plain ones here. In a person's name, no letter is changed.
_CODED = {*RATE_TITLES, *ENTRY_TITLES, "crop_yield", "price"} - {"name", "payee", "note", "address"}


def rows_of(season: Season, table: TableName) -> Sequence[Any]:
    """Return a table's rows. The results end with a blank one for each place that lacks any."""
    if table != "results":
        return season.entries if table == "roster" else season.rates
    terms, townships = season.terms, {entry.township for entry in season.entries}
    insured = {terms.rated_place(name) for name in townships if name}
    offers = tuple(offer for offer in terms.offers if offer.region in insured)
    needed = result_areas(replace(terms, offers=offers), sorted(townships))
    given = {found for row in season.outcomes for found in matches(row.township, needed)}
    # A county's own row is needed only while one of its insured townships has none.
    places = [row.township for row in season.outcomes]
    lacking = {terms.rated_place(name) for name in townships if name and not matches(name, places)}
    if places and terms.programme.yield_of == "township":
        given |= set(filter(is_county, needed)) - lacking
    return (*season.outcomes, *(Outcome(place) for place in needed if place not in given))


def _with_rows(season: Season, table: TableName, rows: Sequence[Any]) -> Season:
    today = datetime.date.today()
    if table == "roster":
        return with_entries(season, rows)
    if table == "rates":
        return with_rates(
            season, rows, edited_source(season.rates_source, today) if rows else Source()
        )
    if not any(row.crop_yield or row.price for row in rows):
        # With no figure left, what is typed next owes nothing to the file that was there.
        kept = rows if rows_of(replace(season, outcomes=()), table) != tuple(rows) else ()
        return with_results(season, kept, Source(date=today))
    return with_results(season, rows, edited_source(season.results_source, today))


@dataclass(frozen=True)
class Cells:
    """Texts to put in a table: a line of them for each row, in the order of `columns`."""

    rows: Sequence[Hashable]
    """Each row's key, as `row_keys` gives it. None is a new row."""
    columns: Sequence[str]
    texts: Sequence[Sequence[str]]


def row_keys(season: Season, table: TableName) -> Sequence[int]:
    """Return the key of each plot. Other rows have none, and go by their positions."""
    keys = list(map(attrgetter("key"), season.entries)) if table == "roster" else []
    return keys if all(keys) else ()


def clean_text(column: str, text: str) -> str:
    """Return a typed text as this column keeps it."""
    return cell_text(text) if column in _CODED else typed_text(text)


def _positions(season: Season, table: TableName, shown: Season | None) -> dict[Hashable, int]:
    """Map the key that each row had in the `shown` season to the position that it has now."""
    rows = rows_of(season, table)
    if keys := row_keys(season, table):
        return dict(zip(keys, count()))
    # Rows that go by their positions are followed through whatever has changed since.
    changes = SequenceMatcher(None, rows_of(shown or season, table), rows, autojunk=False)
    return {
        old: new
        for _, first, end, new_first, new_end in changes.get_opcodes()
        if end - first == new_end - new_first
        for old, new in zip(range(first, end), count(new_first))
    }


def with_cells(
    season: Season, table: TableName, cells: Cells, shown: Season | None = None
) -> Season:
    """Put the texts in their rows. A row that has gone is skipped, and an emptied one removed.

    `shown` is the season that was on screen when they were typed, if it may have changed since.
    """
    if any(any(texts[len(cells.columns) :]) for texts in cells.texts):
        raise Refusal(
            error(
                "paste-too-wide",
                "The copied range is wider than the columns that can be typed in from this cell "
                "on, so nothing was pasted. Start further left, or copy it with its header row.",
            )
        )
    old, blank = rows_of(season, table), BLANKS[table]
    positions = _positions(season, table, shown)
    rows: list[Any] = list(old)
    for key, texts in zip(cells.rows, cells.texts, strict=True):
        if key is not None and key not in positions:
            continue
        row = blank if key is None else rows[positions[key]] or blank
        for column, text in zip(cells.columns, texts, strict=False):
            row = with_cell(row, column, clean_text(column, text))
        if key is not None:
            rows[positions[key]] = None if row == blank else row
        elif row != blank:
            rows.append(row)
    return _with_rows(season, table, list(filter(None, rows)))


def pasted_block(text: str) -> list[list[str]]:
    """Split copied text into cells. Only a tab parts them, since a comma may stand in a sum."""
    return [cells or [""] for cells in csv.reader(io.StringIO(text), delimiter="\t")]


def with_text(
    season: Season, table: TableName, positions: Collection[int], column: str, text: str
) -> Season:
    """Put one text in one column of the rows at these positions."""
    keys = row_keys(season, table) or range(len(rows_of(season, table)))
    there = [keys[position] for position in positions if position < len(keys)]
    return with_cells(season, table, Cells(there, [column], [[text]] * len(there)))


def without_rows(
    season: Season, table: TableName, keys: Collection[Hashable], shown: Season | None = None
) -> Season:
    """Remove the rows that had these keys in the `shown` season, if they are still there."""
    doomed, rows = set(map(_positions(season, table, shown).get, keys)), rows_of(season, table)
    kept = [row for position, row in enumerate(rows) if position not in doomed]
    return _with_rows(season, table, kept) if len(kept) < len(rows) else season


def with_one_price(season: Season, positions: Collection[int]) -> Season:
    """Give every place the price of the rows at `positions`, or the only price there is."""
    rows = rows_of(season, "results")
    chosen = {row.price for position, row in enumerate(rows) if row.price and position in positions}
    if len(prices := chosen or {row.price for row in rows if row.price}) != 1:
        raise Refusal(error("bad-outcome", "Type a price for one township, and choose its row."))
    return with_text(season, "results", range(len(rows)), "price", prices.pop())


def with_own_column(season: Season, title: str) -> Season:
    """Add a column of the clerk's own to the roster."""
    title = cell_text(title)
    if not title or title in (*season.own_columns, *map(str, ENTRY_TITLES.values())):
        raise Refusal(error("bad-column", "Give the new column a name that no other column has."))
    return replace(season, own_columns=(*season.own_columns, title))


def rows_sharing_plot(enrolment: Enrolment, position: int) -> list[int]:
    """Return the positions of all rows on this row's plot, if they wait to be confirmed."""
    twice = {
        problem.message
        for problem in enrolment.problems.get(position + 1, ())
        if problem.message.code == "plot-twice"
    }
    rows = (row for message in twice for row in message.text.values["rows"])  # type: ignore[attr-defined]
    return sorted({row - 1 for row in rows})


def choose_programme(season: Season, programme: Programme) -> tuple[Season, list[Message]]:
    """Put the season under this programme, and say so if that changes its crop."""
    chosen, messages = with_programme(season, programme), []
    if same_crop(season.crop, chosen.crop):
        chosen = replace(chosen, crop=season.crop)
    elif season.crop:
        messages.append(
            warning(
                "programme-crop",
                "This programme insures {crop}, but the season was for {other}. Check both.",
                crop=chosen.crop,
                other=season.crop,
            )
        )
    if programme.note:  # It says which of a preset's figures are assumed.
        messages.append(info("programme-note", "Check the Rules page: {note}", note=programme.note))
    return chosen, messages
