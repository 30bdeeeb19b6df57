"""The list of cash relief, which usually arrives after the roster is closed."""

from collections.abc import Sequence

from cropins_gui.importing.season.common import (
    LOT_AS_DATE,
    PLACE,
    SUBJECT,
    figure_in,
    file_names,
    message_at,
    refuse_withdrawn,
    rows_of_one_season,
    stated_subjects,
    subject_of,
)
from cropins_gui.importing.season.roster_columns import RELIEF, ROSTER, plot_in
from cropins_gui.messages import Message, Refusal, error
from cropins_gui.policies.money import dollars
from cropins_gui.policies.relief import Relief
from cropins_gui.policies.season import Source
from cropins_gui.sheets.cells import DITTO, error_kind, is_missing, sheet_place, typed_text
from cropins_gui.sheets.duplicate_columns import refuse_duplicate_columns
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.layout import Row, is_lone
from cropins_gui.sheets.table import Table, find_tables
from cropins_gui.sheets.vocabulary import Vocabulary, Word

_SHARED = ("name", "section", "subsection", "lot", "sublot", *PLACE)
_RELIEF = Vocabulary(
    {
        **{role: ROSTER.words[role] for role in _SHARED},
        **SUBJECT,
        "relief": Word(f"實發金額|核發金額|核定救助金額|核定金額|{RELIEF}|金額|amount", "元"),
    },
    telling=("lot",),
    fewest=3,
)


def _refuse_unclear(table: Table) -> None:
    """Neither reading such a row nor leaving it out is safe: one underpays, the other overpays."""
    refuse_duplicate_columns(table, "lot", "relief")
    if table.split_rows:
        raise Refusal(
            error(
                "extra-cell",
                "{place}: rows {rows} run past the last header. Remove any comma inside a number.",
                place=sheet_place(table.grid),
                rows=sorted(at + 1 for at in table.split_rows),
            )
        )
    table.factor("relief")
    merged = {at for rows in table.merged_rows("relief") for at in rows}
    hidden = table.block.body if table.grid.marks.hidden else table.hidden_rows
    if rows := sorted({*hidden, *table.struck_rows, *merged}):
        raise Refusal(
            error(
                "row-in-doubt",
                "{place}: rows {rows} are hidden or struck through, or share one merged sum. "
                "Delete them, or show each with its own sum.",
                place=sheet_place(table.grid),
                rows=[at + 1 for at in rows],
            )
        )


def _check_line(table: Table, row: Row) -> None:
    """A sum that fits no plot would be deducted from no claim."""
    township, section, lot = plot_in(table, row)
    spoilt = LOT_AS_DATE.fullmatch(lot) or error_kind(lot) or error_kind(section)
    if spoilt or DITTO & {township, section, lot} or not (section and lot):
        raise Refusal(
            error("row-in-doubt", "This sum needs its land section and lot number, written out.")
        )
    refuse_withdrawn(row)


def relief_in(grids: Sequence[Grid], wanted: Source) -> tuple[list[Relief], Source]:
    """A sum that cannot be read refuses the whole list, since a claim would be overpaid."""
    found: dict[Source, list[Relief]] = {}
    problems: list[Message] = []
    for table in (table for grid in grids for table in find_tables(grid, _RELIEF)):
        if "relief" not in table.columns:
            continue
        _refuse_unclear(table)
        subjects = stated_subjects(table)
        for at, row in table.rows.items():
            total = table.is_total(row, "section", "lot")
            if total or is_lone(row) or is_missing(table.cell(row, "relief")):
                continue
            try:
                if amount := dollars(figure_in(table, row, "relief")):
                    _check_line(table, row)
            except Refusal as refusal:
                problems.append(message_at(table.place(at, "relief"), refusal))
                continue
            place = f"{sheet_place(table.grid)}, {at + 1}"
            line = Relief(place, *plot_in(table, row), typed_text(table.cell(row, "name")), amount)
            found.setdefault(subject_of(table, at, subjects[at]), []).append(line)
    if problems:
        raise Refusal(*problems[:20])
    if not found:
        raise Refusal(
            error(
                "no-relief-table",
                "{place}: no cash relief was found. It needs the columns land section, lot number "
                "and cash relief.",
                place=file_names(grids),
            )
        )
    return rows_of_one_season(found, wanted, file_names(grids))
