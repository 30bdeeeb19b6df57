"""A season's tables for the review screen: what each row comes to, and what is asked."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median
from typing import cast

from cropins_gui.i18n import Text
from cropins_gui.importing.season import held_rows, relief
from cropins_gui.importing.season.common import (
    is_hidden,
)
from cropins_gui.importing.season.kinds import ANY_PROGRAMME, sorted_sheets, tables_of
from cropins_gui.importing.season.roster_rows import plot_rows
from cropins_gui.importing.season.vocabularies import Kind
from cropins_gui.jobs import Job
from cropins_gui.messages import Message
from cropins_gui.policies.programme import Programme
from cropins_gui.policies.season import Season
from cropins_gui.reporting.review.model import (
    NOT_READ,
    Fate,
    Question,
    ReviewedTable,
    RowFate,
    StatusWord,
)
from cropins_gui.reporting.review.questions import layout_questions, question_of, whether_to_read
from cropins_gui.reporting.review.season_rows import (
    is_complete,
    line_fates,
    roster_fates,
    roster_messages,
)
from cropins_gui.sheets.cells import read_number
from cropins_gui.sheets.corrections import Correction, likely_header
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.layout import Doubt, Layout, texts_of
from cropins_gui.sheets.names import fold
from cropins_gui.sheets.table import Table
from cropins_gui.sheets.units import exact_factor
from cropins_gui.sheets.vocabulary import IGNORED

# Few plots in Taiwan are this many hectares, and many are this many 分.
_LARGE_USUAL_PLOT = 2
_TOTALS = {"roster": Text("{amount:,} ha"), "relief": Text("NT${amount:,}")}
_LEVEL = re.compile(r"[6-9][05]%|\d\d萬元?|[1-9]\d0,?000")
_SHARE = re.compile("補助|自付|持分|費|救助")
_NO_ROW = Text("A total, a heading or a note.")


def review_season(
    grids: Sequence[Grid],
    usual: Kind,
    season: Season,
    corrections: Sequence[Correction],
    job: Job,
    with_plots: bool = True,
) -> list[ReviewedTable]:
    """Read every table of these sheets as the season would, and say what is unsure.

    To learn only whether anything is to be asked, it is quicker not to go `with_plots`.
    """
    reviewed: list[ReviewedTable] = []
    sheets = sorted_sheets(grids, usual, corrections)
    if not season.programme.name and not season.rates:
        season = replace(season, programme=ANY_PROGRAMME)
    if "rates" in sheets:  # The rows are not checked against rates that may be about to change.
        season = replace(season, rates=())
    for kind, own in sheets.items():
        found = {grid: tables_of(grid, kind, corrections, season.programme) for grid in own}
        tables = [table for each in found.values() for table in each]
        # A sheet of notes beside a table is no question, but a file with no table at all is.
        complete = {t.grid.file for t in tables if t.layout.use is not None or is_complete(t)}
        for grid in (grid for grid in own if not found[grid] and any(map(any, grid.rows))):
            implied = [replace(likely_header(grid), kind=kind)]
            (table, *_) = tables_of(grid, kind, implied, season.programme)
            is_asked = not grid.marks.hidden and all(t.grid.file != grid.file for t in tables)
            reviewed.append(replace(_unread(table, kind, is_asked), implied=implied))
        idle = [
            table
            for table in tables
            if table.layout.use is False
            or (is_hidden(table) and kind != "relief")
            or (kind != "roster" and table.grid.file in complete and not _is_meant(table))
        ]
        reviewed += (_unread(table, kind, False) for table in idle)
        read = [table for table in tables if table not in idle]
        reviewed += _reviewed(read, kind, season, corrections, job if with_plots else None)
    order = {grid: position for position, grid in enumerate(grids)}
    return sorted(reviewed, key=lambda each: (order[each.grid], each.layout.block.header.start))


def _is_meant(table: Table) -> bool:
    return bool(table.layout.use) or is_complete(table)


def _unread(table: Table, kind: Kind, is_asked: bool) -> ReviewedTable:
    """A table of which no row is read. If it `is_asked` about, it waits for its columns' roles."""
    layout = table.layout
    fate = RowFate("waits" if is_asked else "passed", Text("The table is not read."))
    questions = list(layout_questions(layout, table.vocabulary)) if is_asked else []
    if is_asked and not questions:
        questions = [whether_to_read(layout, Text("No table was recognised here. Is this one?"))]
    fates = dict.fromkeys(table.rows, fate)
    shown = kind if is_asked else NOT_READ
    return ReviewedTable(
        table.grid, layout, table.vocabulary, shown, fates, questions=questions, refused=is_asked
    )


def _reviewed(
    tables: Sequence[Table],
    kind: Kind,
    season: Season,
    corrections: Sequence[Correction],
    job: Job | None,
) -> Iterator[ReviewedTable]:
    names = held_rows.lists_in_doubt(tables) if kind in ("roster", "relief") else {}
    messages: dict[Table, list[Message]] = {table: [] for table in tables}
    if kind == "roster":
        messages = roster_messages(tables)
        fates = roster_fates(messages, names, season, job) if job else {}
    else:
        fates = line_fates(tables, kind, names, season, messages)
    for table in tables:
        rows = {"roster": plot_rows, "relief": relief.paid_rows}.get(kind, lambda _: [])(table)
        words = [
            StatusWord(own.column, own.word, own.rows, cast(Fate, own.meaning) or None)
            for own in held_rows.statuses(table, set(rows) - table.confirmed_rows)
        ]
        questions = [*layout_questions(table.layout, table.vocabulary)]
        questions += _level_question(table, kind, season.programme, corrections)
        questions += _questions(
            table, kind, rows, names.get(table.key, ""), season, messages[table]
        )
        passed = RowFate("passed", Text("You passed it over."))
        own = dict.fromkeys(table.rows, RowFate("passed", _NO_ROW)) | fates.get(table, {})
        own |= {at: passed for at in table.passed_rows if at in table.block.body}
        is_open = bool(questions) or any(word.meaning is None for word in words)
        has_error = any(message.level == "error" for message in messages[table])
        stops = has_error or (kind != "roster" and not is_complete(table))
        # A status that is not known holds its rows, but relief cannot wait and a unit holds none.
        stops |= kind == "relief" or any(each.column is not None for each in questions)
        yield ReviewedTable(
            *(table.grid, _shown_layout(table), table.vocabulary, kind, dict(sorted(own.items()))),
            total=_TOTALS.get(kind),
            questions=questions,
            words=words,
            # What a question asks need not be said a second time.
            messages=[m for m in messages[table] if not (is_open and m.setting)],
            refused=is_open and stops,
        )


def _shown_layout(table: Table) -> Layout:
    """A level may be a share or a sum, so no unit is assumed for it."""
    columns = (
        replace(own, unit=None)
        if own.role == "level" and own.unit and own.unit.source in ("assumed", "unknown")
        else own
        for own in table.layout.columns
    )
    return replace(table.layout, columns=tuple(columns))


def _questions(
    table: Table,
    kind: Kind,
    rows: Sequence[int],
    name: str,
    season: Season,
    messages: Sequence[Message],
) -> Iterator[Question]:
    """What only the rows show to be unsure, or only the season."""
    layout, vocabulary = table.layout, table.vocabulary
    if name or (is_hidden(table) and rows):
        text = Text("This table is called “{name}”. Do its rows count?", name=name)
        yield whether_to_read(
            layout, text if name else Text("This sheet is hidden. Does it count?")
        )
    for at, below in held_rows.headings_in_doubt(table, rows).items():
        text = Text(
            "Row {row} says “{text}”. Do the {count:,} rows under it count?",
            row=at + 1,
            text=texts_of(table.grid.rows[at])[0],
            count=len(below),
        )
        titles = {True: Text("They count"), False: Text("Pass them over")}
        answers = [(titles[use], [Correction(table.key, row=at + 1, use=use)]) for use in titles]
        if at not in table.passed_rows:
            yield Question(text, answers, row=at)
    programme = season.programme
    if kind == "results" and "price" not in table.columns and programme.name:
        yield from [question_of(Doubt("missing", None, "price"), layout, vocabulary)] * (
            programme.needs_price
        )
    for role in _unsure_units(table, messages):
        text = Text("Which unit is “{role}” in?", role=vocabulary.titles[role])
        yield question_of(Doubt("unit", table.columns[role]), layout, vocabulary, text)


def _level_question(
    table: Table, kind: Kind, programme: Programme, corrections: Sequence[Correction]
) -> Iterator[Question]:
    """Ask for the levels if the programme needs them, or if a column looks like them."""
    layout = table.layout
    if kind not in ("roster", "rates") or layout.across or table.having("level", "guarantee"):
        return
    if not (programme.only_level or programme.season_levels):
        yield question_of(Doubt("missing", None, "level"), layout, table.vocabulary)
    elif programme is ANY_PROGRAMME:
        said = {fix.column for fix in corrections if fix.table == table.key and fix.role}
        for column in (own for own in table.having(IGNORED) if own.index not in said):
            cells = {fold(cell) for cell in table.cells_of(column.index)} - {""}
            if cells and all(map(_LEVEL.fullmatch, cells)) and not _SHARE.search(column.header):
                yield question_of(Doubt("role", column.index, "level"), layout, table.vocabulary)


def _unsure_units(table: Table, messages: Sequence[Message]) -> Iterator[str]:
    """The roles whose unit is not stated in full, where the figures speak against assuming it."""
    said = {message.code: message.level for message in messages}
    if any(doubt.kind == "unit" for doubt in table.layout.doubts):
        return
    if "area-unit-assumed" in said:
        areas = (read_number(table.cell(row, "area")) for row in table.rows.values())
        usual = median(list(filter(None, areas)) or [0])
        if usual >= _LARGE_USUAL_PLOT or said["area-unit-assumed"] == "warning":
            yield "area"
    elif any(m.code == "bad-announced-rate" and m.setting for m in messages):
        yield "rate"
    else:
        assumed = (own for own in table.layout.columns if own.unit and own.unit.source == "assumed")
        for role in dict.fromkeys(own.role for own in assumed if own.role != "level"):
            word = table.vocabulary.words[role]
            # 修正後保費, chosen in place of 保費(元/分), is unlikely to be by the hectare.
            like = (c for c in table.having(IGNORED) if any(w in c.header for w in word.resembles))
            sizes = {exact_factor(own.header_unit, word.unit) for own in like if own.header_unit}
            if word.units and (
                said.keys() & {"unknown-unit", "unit-not-applied"} or sizes - {None, 1}
            ):
                yield role
