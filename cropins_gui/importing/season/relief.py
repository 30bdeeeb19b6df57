"""The list of cash relief, which usually arrives after the roster is closed."""

from collections.abc import Sequence

from cropins_gui.i18n import Text
from cropins_gui.importing.season.common import (
    LOT_AS_DATE,
    Line,
    figure_in,
    file_names,
    is_date_as_sum,
    is_hidden,
    is_total_row,
    items_of_one_season,
    message_at,
    plot_in,
    refuse_competing_columns,
    stated_subjects,
    subject_of,
)
from cropins_gui.importing.season.held_rows import held_rows, lists_in_doubt
from cropins_gui.importing.season.roster_columns import refine_plot_list
from cropins_gui.importing.season.vocabularies import RELIEF, check_named_tables, find_lists
from cropins_gui.messages import Message, Refusal, error
from cropins_gui.policies.money import dollars
from cropins_gui.policies.relief import Relief
from cropins_gui.policies.season import Source
from cropins_gui.sheets.cells import DITTO, error_kind, is_missing, sheet_place, typed_text
from cropins_gui.sheets.corrections import Correction
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.layout import Row, is_lone
from cropins_gui.sheets.table import Table


def relief_tables(grid: Grid, corrections: Sequence[Correction] = ()) -> list[Table]:
    """Find the lists of cash relief in a sheet, and those that lack only their sums."""
    return find_lists(grid, RELIEF, corrections, refine_plot_list)


def relief_in(
    grids: Sequence[Grid], wanted: Source, corrections: Sequence[Correction] = ()
) -> tuple[list[Relief], Source]:
    """Read a season's cash relief.

    A row in doubt refuses the whole list: to deduct it may underpay, and to drop it may overpay.
    """
    found = [table for grid in grids for table in relief_tables(grid, corrections)]
    check_named_tables(grids, found, "relief", corrections)
    tables = [t for t in found if "relief" in t.columns and t.layout.use is not False]
    names = lists_in_doubt(tables)
    lines = [line for table in tables for line in relief_lines(table, names.get(table.key, ""))]
    if not any(map(paid_rows, tables)):
        raise Refusal(
            error(
                "no-relief-table",
                "{place}: no cash relief was found. It needs the columns land section, lot number "
                "and cash relief.",
                place=file_names(grids),
            ).about("corrections")
        )
    return items_of_one_season(lines, wanted, file_names(grids))


def paid_rows(table: Table) -> list[int]:
    """Return the rows that give a plot a sum, even one of nothing."""
    return [
        at
        for at, row in table.rows.items()
        if not (is_lone(row) or is_missing(table.cell(row, "relief")))
        and not (is_total_row(table, row) or table.is_total(row, "section", "lot"))
    ]


def relief_lines(table: Table, list_name: str = "") -> list[Line[Relief]]:
    """Read one table. `list_name` is its name, if the whole table is in doubt."""
    refuse_competing_columns(table)
    table.factor("relief")  # A unit that cannot be used is refused once, and not at each row.
    rows, subjects = paid_rows(table), stated_subjects(table)
    held, unclear = held_rows(table, rows, list_name), _unclear_rows(table)
    lines: list[Line[Relief]] = []
    for at in rows:
        row, meaning = table.rows[at], held[at].meaning if at in held else "counts"
        if meaning == "passed":
            continue
        if at in unclear:
            lines.append(Line(at, unclear[at]))
            continue
        try:
            if amount := dollars(figure_in(table, row, "relief")):
                _check_line(table, row, None if meaning else held[at].reason)
            place, name = f"{sheet_place(table.grid)}, {at + 1}", table.cell(row, "name")
            relief = Relief(
                place, *plot_in(table, row), typed_text(name), amount, meaning == "waits"
            )
            lines.append(Line(at, relief, subject_of(table, at, subjects[at])))
        except Refusal as refusal:
            lines.append(Line(at, message_at(table.place(at, "relief"), refusal)))
    return lines


def _unclear_rows(table: Table) -> dict[int, Message]:
    place = sheet_place(table.grid)
    merged = {at for rows in table.merged_rows("relief") for at in rows}
    hidden = table.block.body if is_hidden(table) else table.hidden_rows
    unseen = sorted(
        {*hidden, *table.struck_rows, *merged} - table.confirmed_rows - table.passed_rows
    )
    split = sorted(table.split_rows - table.confirmed_rows - table.passed_rows)
    is_unseen = error(
        "row-in-doubt",
        "{place}: rows {rows} are hidden or struck through, or share one merged sum. "
        "Delete them, or show each with its own sum.",
        place=place,
        rows=[at + 1 for at in unseen],
    )
    is_split = error(
        "extra-cell",
        "{place}: rows {rows} run past the last header. Remove any comma inside a number.",
        place=place,
        rows=[at + 1 for at in split],
    )
    return dict.fromkeys(unseen, is_unseen) | dict.fromkeys(split, is_split)


def _check_line(table: Table, row: Row, doubt: Text | None) -> None:
    """A sum that fits no plot would be deducted from no claim."""
    township, section, lot = plot_in(table, row)
    spoilt = LOT_AS_DATE.fullmatch(lot) or error_kind(lot) or error_kind(section)
    if spoilt or DITTO & {township, section, lot} or not (section and lot):
        raise Refusal(
            error("row-in-doubt", "This sum needs its land section and lot number, written out.")
        )
    if is_date_as_sum(text := table.text(row, "relief")):
        raise Refusal(error("bad-number", "“{text}” looks like a date, not a sum.", text=text))
    if doubt:
        raise Refusal(
            error(
                "row-in-doubt",
                "{doubt} Say whether this relief was received, or delete the row.",
                doubt=doubt,
            ).about("corrections")
        )
