"""A roster from a clerk's own spreadsheet. No row with anything in it is dropped unsaid."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields, replace
from functools import cache
from pathlib import Path
from typing import Any

from cropins_gui.i18n import sentences, tr
from cropins_gui.importing.season.common import (
    level_in,
    shown_sheets,
)
from cropins_gui.importing.season.held_rows import row_doubts
from cropins_gui.importing.season.roster_columns import ROSTER, own_titles, plot_in
from cropins_gui.importing.season.roster_subjects import headings_of, with_subject_columns
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, info, refuse_errors, warning
from cropins_gui.policies.money import dollars, plain
from cropins_gui.policies.other_season_rows import cells_stating
from cropins_gui.policies.season import Season, with_entries
from cropins_gui.policies.season_rows import ENTRY_TITLES, OWN, Entry, cell, own_cells, with_cell
from cropins_gui.policies.typed_values import CONDITIONS, NOTHING, TICKS, read_level
from cropins_gui.pricing.contract import is_sum
from cropins_gui.sheets.cell_messages import unit_conflict
from cropins_gui.sheets.cells import (
    cell_text,
    is_missing,
    read_decimal,
    sheet_place,
    typed_text,
)
from cropins_gui.sheets.duplicate_columns import refuse_duplicate_columns
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.layout import Row, cell_at, is_lone, is_note, texts_of
from cropins_gui.sheets.names import fold
from cropins_gui.sheets.reader import read_files
from cropins_gui.sheets.table import Table, find_tables
from cropins_gui.sheets.units import disagree, exact_factor, split_figure

_SAVED = replace(
    ROSTER,
    words={
        r: w
        for r, w in ROSTER.words.items()
        if r not in ("variety", "phone", "address", "enrolled")
    },
    literal=tuple(ROSTER.words),
)
# People's names and words keep every letter; the other cells get half-width digits.
_AS_TYPED = ("name", "payee", "address", "note", "doubt")
_FIELDS = [field.name for field in fields(Entry) if field.name in ROSTER.words]
_MEASURED = ("area", "plot_area", "level", "relief", "share")
_SIGNATURE = re.compile(
    r"(製表|填表|單位主管|承辦|經辦|覆核|主任|總幹事|列印|頁次)\w{0,3}(:|$)|第? ?\d+ ?頁"
    r"|[-—=(~ ]*以下空白"
)
_HEADING = re.compile(r"(民國)?(\d{2,4} ?年度?)? ?(第?[一二12]期作?)?")


def import_roster(path: Path, job: Job) -> tuple[Season, list[Message]]:
    grids, messages = read_files([path], job.part(0, 0.5))
    refuse_errors(messages)
    season, notes = roster_in(grids, job.part(0.5, 1))
    return season, [*messages, *notes]


def roster_in(grids: Sequence[Grid], job: Job, saved: bool = False) -> tuple[Season, list[Message]]:
    """A roster, with the crop, the year and the crop season that all of it names.

    Of a `saved` roster only the rows and columns come back, as they were: even a row that looks
    like a total.
    """
    grids, hidden = shown_sheets(grids)
    found = {grid: find_tables(grid, _SAVED if saved else ROSTER) for grid in grids}
    if saved:  # The name under which it is kept states no unit.
        found = {g: [table.without_title() for table in found[g]] for g in found}
    entries, messages = _entries_in(found, hidden, job, saved)
    tables = [table for own in found.values() for table in own]
    columns = tuple(dict.fromkeys(t for table in tables for t in own_titles(table).values()))
    if saved:
        return Season(entries=entries, own_columns=columns), messages

    def only(role: str, titled: Iterable[Any]) -> Any:
        said = {value for *_, value in cells_stating(entries, role)} or set(titled)
        return said.pop() if len(said) == 1 else None

    season = Season(
        year=only("year", (year for table in tables for year in table.context.years)),
        crop=only("crop", (table.context.crop for table in tables)) or "",
        crop_season=only("season", (table.context.season for table in tables)) or "",
        own_columns=columns,
        synthetic_roster=any(table.context.synthetic for table in tables),
    )
    return with_entries(season, entries), messages


def _entries_in(
    found: Mapping[Grid, list[Table]], messages: list[Message], job: Job, saved: bool
) -> tuple[tuple[Entry, ...], list[Message]]:
    others = [sheet_place(grid) for grid, tables in found.items() if not tables]
    if len(others) == len(found):
        raise Refusal(
            error(
                "no-roster",
                "{place}: no roster was found. It needs a header row with {columns}.",
                place=others,
                columns=list(ENTRY_TITLES.values())[:7],
            ),
            *messages,
        )
    entries: list[Entry] = []
    headed: list[tuple[str, ...]] = []
    units = {unit for tables in found.values() for table in tables for unit in table.units("area")}
    if others:
        messages.append(
            warning("sheet-not-roster", "{place}: no roster header, so not read.", place=others)
        )
    for grid, tables in found.items():
        passed: list[int] = []
        titles = {title for table in tables[:1] for title in table.block.titles}
        for table in tables:
            read = _entries(table, job, saved)
            for at in [] if saved else list(read):
                if _is_total(table, grid.rows[at]) or _is_remark(grid.rows[at], titles):
                    del read[at]
                    passed.append(at + 1)
            _join_merged(table, read)
            entries += read.values()
            headed += () if saved else map(headings_of(table).__getitem__, read)
        for table in tables:
            told = _sheet_messages(table, passed, saved, units)
            messages += [said for said in told if said not in messages]
    return tuple(entries if saved else with_subject_columns(entries, headed)), messages


def _entries(table: Table, job: Job, saved: bool) -> dict[int, Entry]:
    written, doubts = _with_units(table), row_doubts(table, saved)
    own, place = own_titles(table), sheet_place(table.grid)
    if not saved:
        refuse_duplicate_columns(table, "township", "lot", "area", "level")
    readers = [
        (role, column, typed_text if role in _AS_TYPED else cell_text)
        for role, column in table.columns.items()
    ]
    read, blank = {}, dict.fromkeys(ROSTER.words, "")
    for at, row in table.rows.items():
        if at % 500 == 0:
            job.step(at / len(table.grid.rows))
        text = blank | {
            role: how(row[column]) for role, column, how in readers if column < len(row)
        }
        others = {title: typed_text(cell_at(row, column)) for column, title in own.items()}
        if not any(text.values()):  # Its only text is outside the known columns.
            text["note"], others = " ".join(filter(None, others.values())), {}
        text["doubt"] = sentences(text["doubt"], *doubts.get(at, ()))
        for role in table.columns.keys() & _MEASURED:
            own_unit = table.row_unit(row, role, table.columns[role]) if role == "area" else ""
            text[role] = written(role, text[role], own_unit)
        text["township"], text["section"], text["lot"] = plot_in(table, row)
        if not saved:
            text["origin"] = f"{place}, {at + 1}"
        read[at] = _entry(text, others)
    return read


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
        if role == "share":
            in_tenths = "成" in table.headings[table.columns[role]].text and 1 < number <= 10
            return f"{text}成" if in_tenths else text
        factor = exact_factor(unit, ROSTER.words[role].unit) if unit else 1
        if factor == 1:
            return text
        return plain(dollars(number * factor)) if factor and role == "relief" else f"{text} {unit}"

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


def _join_merged(table: Table, read: dict[int, Entry]) -> None:
    """An area merged over several lots is the area of them all, so they become one row."""
    reliefs = table.merged_rows("relief")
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


def _is_remark(row: Row, titles: Collection[str]) -> bool:
    """A footnote, a line for signatures, or the title again on a later page."""
    if len(set(row)) > 5:
        return False
    texts = texts_of(row)
    is_merged = len(texts) == 1 and sum(map(bool, map(cell_text, row))) > 2
    is_prose = is_merged or (is_note(row) and is_lone(row)) or " ".join(texts) in titles
    is_title = len(texts) == 1 and (
        re.search("[清名]冊|名單", texts[0]) or _HEADING.fullmatch(texts[0])
    )
    return bool(is_prose or is_title) or all(is_missing(t) or _SIGNATURE.match(t) for t in texts)


def _is_total(table: Table, row: Row) -> bool:
    """A total may count the lots, or add up the guarantees, but it lies in no place."""
    placeless = all(table.is_total(row, key) for key in ("section", "township", "number"))
    return placeless or (table.is_total(row, "lot") and table.is_total(row, "level"))


def _entry(text: dict[str, str], own: Mapping[str, str]) -> Entry:
    conditions = [text["conditions"]]
    for name in CONDITIONS:
        if text[name] and fold(text[name]) not in NOTHING:
            # Anything but a plain tick is kept as written, for the check to point out.
            ticked = fold(text[name]) in (*TICKS, name)
            conditions.append(name if ticked else f"{name}:{text[name]}")
    text["conditions"] = "、".join(filter(None, conditions))
    return Entry(**{key: text[key] for key in _FIELDS}, own=own_cells(own) if own else ())


def _sheet_messages(
    table: Table, passed: list[int], saved: bool, file_units: Collection[str]
) -> Iterator[Message]:
    yield from table.unseen(rows=False)
    place, found = sheet_place(table.grid), {*table.columns}
    if "county" in found:
        found.add("township")
    # Whether a level is needed depends on the programme, so each row's check says that.
    if missing := [title for role, title in list(ENTRY_TITLES.items())[:6] if role not in found]:
        yield warning(
            "roster-column-missing",
            "{place}: there is no column for {columns}. Name it so in the file, or fill it in.",
            place=place,
            columns=missing,
        )
    units = table.units("area")
    areas = {table.cell(table.grid.rows[at], "area") for at in table.block.body} - {None}
    written = {split_figure(cell_text(area))[1] for area in areas}
    clashing = sorted(unit for unit in written if units and disagree(unit, units[0]))
    if clashing and not saved:
        header = table.place(table.block.header.start, "area")
        yield unit_conflict("warning", header, [*clashing, units[0]])
    if "area" in found and "unit" not in found and not units and "" in written:
        said = info(
            "area-unit-assumed",
            "{place}: the area has no unit in its header, so plain numbers are taken as hectares.",
            place=place,
        )
        # Beside a column or a sheet in 分 or in square metres, hectares are no safe guess.
        beside = (*file_units, *(heading.unit for heading in table.headings.values()))
        sizes = {exact_factor(unit, "公頃") for unit in beside}
        yield replace(said, level="warning") if sizes - {None, 1} else said
    if unused := list(own_titles(table).values()):
        yield info(
            "roster-columns-unused",
            "{place}: the columns {columns} are kept as your own text, and enter no sum.",
            place=place,
            columns=unused,
        )
    if passed:
        yield info(
            "roster-totals",
            "{place}: rows {rows} are totals or notes, not policies.",
            place=place,
            rows=passed,
        )
