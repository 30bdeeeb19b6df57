"""Where a table that was read may not mean what its reader sees: hidden parts, and two answers."""

from collections.abc import Iterator

from cropins_gui.importing.study.found_table import FoundTable
from cropins_gui.messages import Message, warning
from cropins_gui.sheets.cell_messages import (
    hidden_columns,
    struck_headings,
    unit_conflict,
    year_conflict,
)
from cropins_gui.sheets.cells import address, cell_place, column_letters, sheet_place
from cropins_gui.sheets.layout import cell_at
from cropins_gui.sheets.roles import VALUE_ROLES
from cropins_gui.sheets.units import disagree, read_measure
from cropins_gui.sheets.word_lists import HISTORY_WORDS


def hidden_part_messages(table: FoundTable) -> Iterator[Message]:
    """Point out hidden rows and columns, which are used, and statements that disagree."""
    marks, place, context = table.grid.marks, sheet_place(table.grid), table.context
    if marks.hidden:
        yield warning(
            "hidden-sheet",
            "{place}: a hidden sheet, which was read all the same. To leave it out, delete it.",
            place=place,
        )
    if rows := [at + 1 for at in marks.hidden_rows if at in table.block.body]:
        yield warning(
            "hidden-rows",
            "{place}: rows {rows} are hidden or filtered out, and were read all the same. To leave "
            "them out, delete them, or choose the crop, market or years here.",
            place=place,
            rows=rows,
        )
    used = [column.index for column in table.having(*VALUE_ROLES)]
    if columns := [column_letters(at) for at in used if at in marks.hidden_columns]:
        yield hidden_columns(place, columns)
    if table.needs_year and len(context.years) > 1:
        yield year_conflict(place, context.years)
    yield from struck_headings(table.grid, table.block)
    yield from _unit_conflicts(table)
    if _changes_unit(table):
        yield warning(
            "unit-changes",
            "{place}: the unit seems to change part of the way through the table, but one unit was "
            "used for all of it. Split it into two tables, each with its own unit.",
            place=place,
        )
    if table.kind in ("yields", "both") and (cells := _marked_as_forecasts(table)):
        yield warning(
            "marked-as-forecast",
            "{place}, {cells}: these rows are marked as forecasts or targets, and were read as "
            "results. Leave out the years that are not.",
            place=place,
            cells=cells,
        )


def _changes_unit(table: FoundTable) -> bool:
    """By a note such as 107年起單位改為台斤, or by a row of other units inside the table."""
    block = table.block
    if any(map(HISTORY_WORDS["new_unit"].search, (*block.titles, *block.notes))):
        return True
    return any(
        disagree(cell, column.unit.label)
        for column in table.having(*VALUE_ROLES)
        if column.unit
        for cell in table.odd_texts(column.index)
        if cell[0] not in "0123456789" and read_measure(cell)
    )


def _marked_as_forecasts(table: FoundTable) -> list[str]:
    idle, says = [each.index for each in table.having("ignored")], HISTORY_WORDS["forecast"].match
    return [
        address(at, column)
        for at in table.block.body
        for column in idle
        if isinstance(cell := cell_at(table.grid.rows[at], column), str) and says(cell)
    ]


def _unit_conflicts(table: FoundTable) -> Iterator[Message]:
    for column in table.layout.columns:
        if column.unit and column.clashing_units:
            place = cell_place(table.grid, table.block.header.start, column.index)
            yield unit_conflict("warning", place, [column.unit.label, *column.clashing_units])
