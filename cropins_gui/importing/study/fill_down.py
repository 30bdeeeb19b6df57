"""A year, region or crop that is written once, at the top of its block of rows."""

from collections.abc import Sequence
from itertools import pairwise

from cropins_gui.importing.study.found_table import FoundTable
from cropins_gui.sheets.cells import DITTO, cell_text
from cropins_gui.sheets.grid import Cell
from cropins_gui.sheets.layout import Column, cell_at, is_note
from cropins_gui.sheets.names import is_total
from cropins_gui.sheets.roles import TIME_ROLES, VALUE_ROLES

_KEYS = (*TIME_ROLES, "region", "crop", "season", "market", "item", "storm")


def filled_down(table: FoundTable) -> dict[int, dict[int, Cell]]:
    """Give the cell that holds for each empty row, in each column that fills down."""
    columns = [column for column in table.layout.columns if column.fills_down]
    carried: dict[int, dict[int, Cell]] = {column.index: {} for column in columns}
    rows, wanting = _key_rows(table, columns) if columns else ({}, set())
    for position, cells in enumerate(carried.values()):
        top = None
        for at, row in rows.items():
            top = row[position] if row[position] is not None else top
            if row[position] is None and top is not None and at in wanting:
                cells[at] = top
    return carried


def written_once(table: FoundTable) -> set[int]:
    """Detect the columns that are written once a block.

    An empty cell may as well have been forgotten. So nothing is carried unless the whole column
    is written that way, and every row then has keys of its own.
    """
    keys = table.having(*_KEYS)
    gappy = [
        column
        for column in keys
        if any(map(_is_empty, table.cells_of(column.index)))
        and not (column.role in ("season", "storm") and table.kind == "storms")
    ]
    if not gappy:
        return set()
    rows, wanting = _key_rows(table, keys)
    carried = {}
    for column in sorted(gappy, key=lambda column: _rank(column, keys)):
        position = keys.index(column)
        coarser = [keys.index(key) for key in keys if _encloses(key, column)]
        if cells := _blocks(rows, wanting, position, coarser):
            carried[column.index] = cells
            for at, cell in cells.items():
                rows[at][position] = cell
    changed = {tuple(rows[at]) for cells in carried.values() for at in cells}
    named = [own for at in wanting if (own := tuple(rows[at])) in changed]
    return set(carried) if len(set(named)) == len(named) else set()


def _key_rows(table: FoundTable, keys: Sequence[Column]) -> tuple[dict[int, list[Cell]], set[int]]:
    """The keys of each row, and the rows that need theirs: those with figures, but for totals."""
    figures = [column.index for column in table.having(*VALUE_ROLES)] or [0]
    every_key = [column.index for column in table.having(*_KEYS)]
    rows = {at: row for at in table.block.body if not is_note(row := table.grid.rows[at])}
    wanting = {
        at
        for at, row in rows.items()
        if any(cell_text(cell_at(row, index)) for index in figures)
        and not any(is_total(cell_at(row, index)) for index in every_key)
    }
    cells = {at: [cell_at(row, key.index) for key in keys] for at, row in rows.items()}
    return {at: [None if _is_empty(c) else c for c in own] for at, own in cells.items()}, wanting


def _is_empty(cell: Cell) -> bool:
    return (text := cell_text(cell)) == "" or text in DITTO


def _rank(column: Column, keys: Sequence[Column]) -> int:
    return sum(_encloses(key, column) for key in keys)


def _encloses(outer: Column, inner: Column) -> bool:
    """A year encloses its months, and a county its townships."""
    if outer.role in TIME_ROLES and inner.role in TIME_ROLES:
        return TIME_ROLES.index(outer.role) < TIME_ROLES.index(inner.role)
    return outer.role == inner.role == "region" and outer.index < inner.index


def _blocks(
    rows: dict[int, list[Cell]], wanting: set[int], position: int, coarser: Sequence[int]
) -> dict[int, Cell]:
    written = [rows[at][position] for at in sorted(wanting)]
    if any(one is not None and one == other for one, other in pairwise(written)):
        return {}  # Whoever typed this column repeats its values.
    cells: dict[int, Cell] = {}
    top: list[Cell] | None = None
    for at, row in rows.items():
        if row[position] is not None:
            top = row
        elif at in wanting:
            if top is None or any(row[outer] != top[outer] for outer in coarser):
                return {}
            cells[at] = top[position]
    # One empty cell shows no habit, unless the value stands over it on a line of its own.
    return cells if len(cells) > 1 or len(cells) == len(wanting) else {}
