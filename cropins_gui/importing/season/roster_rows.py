"""The rows of one table of a roster, as entries. No row with anything in it is dropped unsaid."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import cache, partial

from cropins_gui.i18n import Text, sentences, tr
from cropins_gui.importing.season.common import (
    LOT_AS_DATE,
    is_date_as_sum,
    is_total_row,
    level_in,
    plot_in,
)
from cropins_gui.importing.season.held_rows import held_rows, is_heading, matching
from cropins_gui.importing.season.roster_columns import condition_named, own_titles
from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.policies.money import dollars, plain
from cropins_gui.policies.season_rows import OWN, Entry, cell, own_cells, with_cell
from cropins_gui.policies.status_words import is_of_something_else, says_ended
from cropins_gui.policies.typed_values import NOTHING, TICKS, read_level
from cropins_gui.pricing.contract import is_sum
from cropins_gui.sheets.cells import (
    DITTO,
    address,
    cell_text,
    error_kind,
    is_missing,
    read_decimal,
    sheet_place,
    typed_text,
)
from cropins_gui.sheets.layout import Row, cell_at, is_lone, is_note, texts_of
from cropins_gui.sheets.names import fold
from cropins_gui.sheets.table import Table
from cropins_gui.sheets.units import exact_factor
from cropins_gui.sheets.word_lists import SEASON_WORDS

_FIELDS = frozenset(field.name for field in fields(Entry))
# People's names and words keep every letter; the other cells get half-width digits.
_AS_TYPED = ("name", "payee", "address", "note", "doubt")
_MEASURED = ("area", "plot_area", "level", "relief", "share")
# A unit that was chosen from a list goes into the cell as a clerk would write it.
_AS_WRITTEN = {"jia": "甲", "fen": "分", "ping": "坪", "m2": "平方公尺"}
_HEADING = re.compile(r".*([清名]冊|名單).*|(民國)?(\d{2,4} ?年度?)? ?(第?[一二12]期作?)?")
# What Excel makes of a long number.
_LOST_DIGITS = re.compile(r"\d(\.\d+)?[eE]\+\d\d")
_PART = re.compile(r"(\d+)/(?!\1$)\d+|\d+分之\d+|0\.\d+|\d\d?(\.\d+)?%|\d+月\d+日|\d{4}-\d\d-\d\d")


@dataclass(frozen=True)
class RosterRows:
    """What becomes of a table's rows, each by its index in the sheet."""

    entries: Mapping[int, Entry]
    """Those that wait have a `doubt`."""
    totals: list[int]
    """The totals, headings and notes."""
    passed: Mapping[int, Text]
    """Those whose status or heading the clerk said does not count, each with that status."""
    joined: Mapping[int, int]
    """Those that share a merged area with a row above, and became one entry with it."""


def plot_rows(table: Table) -> list[int]:
    """Return the rows that are no total, heading or note."""
    titles = (*table.block.titles, *(table.page_before or table).block.titles)
    # A heading has rows under it. At the end, the same words are a row that was not finished.
    last = max(table.rows.keys() - table.lines.keys(), default=0)

    def is_plot(at: int, row: Row) -> bool:
        if at in table.lines and is_heading(table, at) and (at < last or _heads_next(table, at)):
            return False
        is_other = is_total_row(table, row) or _is_remark(row, titles)
        return not is_other or (at in table.confirmed_rows and not is_lone(row))

    return [at for at, row in table.rows.items() if is_plot(at, row)]


def _heads_next(table: Table, at: int) -> bool:
    return at >= table.block.body.stop and table.block.end < len(table.grid.rows)


def roster_rows(table: Table, job: Job, list_name: str = "") -> RosterRows:
    """Read a table's plots. `list_name` is its name, if the whole table is in doubt."""
    rows = plot_rows(table)
    held, doubts = held_rows(table, rows, list_name), unseen_doubts(table)
    for at, doubt in (*_spoilt(table), *_part_owned(table)):
        doubts[at].append(doubt)
    for at in table.confirmed_rows:
        doubts.pop(at, None)
    for at, own in held.items():
        doubts[at].append(str(own.reason))
    passed = {at: own.reason for at, own in held.items() if own.meaning == "passed"}
    entries = read_entries(table, [at for at in rows if at not in passed], doubts, job)
    if table.confirmed_rows or table.having("status"):
        entries |= {at: _in_force(entry) for at, entry in entries.items() if at not in held}
    joined = join_merged(table, entries)
    return RosterRows(entries, sorted(table.rows.keys() - rows), passed, joined)


def _in_force(entry: Entry) -> Entry:
    """A season holds a row that says 作廢, unless the clerk's word that it counts stands beside."""
    for key, text in (("note", entry.note), *((OWN + title, text) for title, text in entry.own)):
        if text and says_ended(text) and not is_of_something_else(key.removeprefix(OWN)):
            entry = with_cell(entry, key, tr("{text} (still in force)", text=text))
    return entry


def unseen_doubts(table: Table) -> dict[int, list[str]]:
    """Say of each hidden or struck row that it is so."""
    doubts = defaultdict(list)
    for at in table.hidden_rows:
        doubts[at].append(tr("The row is hidden or filtered out in the file."))
    for at in table.struck_rows:
        doubts[at].append(tr("The row has a line through it in the file."))
    return doubts


def read_entries(
    table: Table, rows: list[int], doubts: Mapping[int, list[str]], job: Job, saved: bool = False
) -> dict[int, Entry]:
    """Make an entry of each of these rows. Those of a `saved` roster keep their own origin."""
    written, own, place = _with_units(table), own_titles(table), sheet_place(table.grid)
    readers = [
        (role, column, typed_text if role in _AS_TYPED else cell_text)
        for role, column in table.columns.items()
        if role in _FIELDS
    ]
    ticks = {
        column.index: condition_named("".join(column.header_names[-1:])) or column.header
        for column in table.having("condition")
    }
    measured, read = table.columns.keys() & _MEASURED, {}
    for at in job.through(rows):
        row = table.rows[at]
        text = {role: how(cell_at(row, column)) for role, column, how in readers}
        text["township"], text["section"], text["lot"] = plot_in(table, row)
        others = {title: typed_text(cell_at(row, column)) for column, title in own.items()}
        if not any(text.values()):  # Its only text is outside the known columns.
            text["note"], others = " ".join(filter(None, others.values())), {}
        if at in doubts:
            text["doubt"] = sentences(text.get("doubt", ""), *doubts[at])
        for role in measured:
            has_own = role in ("area", "relief")
            own_unit = table.row_unit(row, role, table.columns[role]) if has_own else ""
            text[role] = written(role, text[role], own_unit)
        if ticks:
            marks = {name: cell_text(cell_at(row, column)) for column, name in ticks.items()}
            text["conditions"] = _conditions(text.get("conditions", ""), marks)
        if not saved:
            text["origin"] = f"{place}, {at + 1}"
        read[at] = Entry(**text, own=own_cells(others) if others else ())  # type: ignore[arg-type]
    return read


def _conditions(written: str, marks: Mapping[str, str]) -> str:
    """Anything but a plain tick is kept as written, for the check to point out."""
    ticked = (
        name if fold(mark) in (*TICKS, name) else f"{name}:{mark}"
        for name, mark in marks.items()
        if fold(mark) not in NOTHING
    )
    return "、".join(filter(None, (written, *ticked)))


def _with_units(table: Table) -> Callable[[str, str, str], str]:
    """An entry's cell stands alone, so it takes up the unit that its row or its table gave it."""
    units = {role: next(iter(table.units(role)), "") for role in ("area", "plot_area", "relief")}

    @cache
    def written(role: str, text: str, own_unit: str) -> str:
        number, unit = read_decimal(text), own_unit or units.get(role, "")
        if role == "level":
            return _level(table, text)
        if number is None:
            return text
        if role == "relief" and is_date_as_sum(text):
            return f"{text}?"
        if role == "share":
            in_tenths = "成" in table.headings[table.columns[role]].header and 1 < number <= 10
            return f"{text}成" if in_tenths else text
        factor = exact_factor(unit, table.vocabulary.words[role].unit) if unit else 1
        if factor == 1:
            return text
        return (
            plain(dollars(number * factor))
            if factor and role == "relief"
            else f"{text} {_AS_WRITTEN.get(unit, unit)}"
        )

    return written


def _level(table: Table, text: str) -> str:
    """As it was typed, wherever that means the same without its table."""
    try:
        level = level_in(table, text, "level", table.columns["level"])
    except Refusal as refusal:
        # Under 萬元, 50 must not pass for 50%. Any other level is checked with its row.
        return (
            f"{text}?"
            if read_decimal(text) and refusal.messages[0].code == "unknown-level"
            else text
        )
    with suppress(Refusal):
        if level == read_level(text):
            return text
    return f"{level:.0f}" if is_sum(level) else f"{level:.0%}"


def join_merged(table: Table, read: dict[int, Entry]) -> dict[int, int]:
    """Make one entry of the lots that share a merged area, and say which row each went into."""
    reliefs, joined = table.merged_rows("relief"), {}
    for rows in table.merged_rows("area"):
        own = {at: read[at] for at in rows if at in read}
        alike = {replace(entry, lot="", note="", origin="", own=()) for entry in own.values()}
        if len(alike) == 1 and (rows in reliefs or not alike.pop().relief):
            first, *others = own
            for key in {"lot", "note", *(OWN + title for e in own.values() for title, _ in e.own)}:
                texts = dict.fromkeys(cell(entry, key) for entry in own.values())
                read[first] = with_cell(read[first], key, "、".join(filter(None, texts)))
            for at in others:
                del read[at]
                joined[at] = first
    for rows in {*table.merged_rows("area"), *reliefs}:
        if len(apart := [at for at in rows if at in read]) > 1:
            doubt = tr(
                "Rows {first} to {last} of the file share one merged area or sum. Give each its "
                "own.",
                first=rows.start + 1,
                last=rows.stop,
            )
            for at in apart:
                read[at] = replace(read[at], doubt=sentences(read[at].doubt, doubt))
    return joined


def _is_remark(row: Row, titles: tuple[str, ...]) -> bool:
    """A footnote, a line for signatures, or the title again on a later page."""
    if len(set(row)) > 5:
        return False
    texts = texts_of(row)
    is_merged = len(texts) == 1 and sum(map(bool, map(cell_text, row))) > 2
    is_prose = is_merged or (is_note(row) and is_lone(row)) or " ".join(texts) in titles
    is_title = len(texts) == 1 and _HEADING.fullmatch(texts[0])
    is_signed = all(is_missing(text) or SEASON_WORDS["signature"].match(text) for text in texts)
    return bool(is_prose or is_title or is_signed)


def _spoilt(table: Table) -> Iterator[tuple[int, str]]:
    for at in table.split_rows:
        yield at, tr("A comma in the file may have split a number in two.")
    for role, column in table.columns.items():
        is_spoilt = partial(_is_spoilt, is_lot=role in ("lot", "sublot"))
        is_text = role in ("note", "phone", "address", "enrolled", "crop", "year", "season")
        for at, text in () if is_text else matching(table, column, is_spoilt):
            yield at, tr("Excel shows “{text}” in {cell}.", text=text, cell=address(at, column))


def _is_spoilt(text: str, is_lot: bool) -> bool:
    if text in DITTO or (text[:1] in ("#", "=", "E") and error_kind(text)):
        return True
    return bool(
        ("+" in text and _LOST_DIGITS.fullmatch(text)) or (is_lot and LOT_AS_DATE.fullmatch(text))
    )


def _part_owned(table: Table) -> Iterator[tuple[int, str]]:
    """Beside a share of ownership, a plain 面積 is often the whole plot's."""
    if all(SEASON_WORDS["insured_area"].search(each.header) for each in table.having("area")):
        return
    for column, heading in table.headings.items():
        if SEASON_WORDS["ownership"].fullmatch("".join(heading.header_names[-1:])):
            for at, _ in matching(table, column, _PART.fullmatch):
                yield at, tr("The farmer owns a part. The area may be that of the whole plot.")
