"""A year, region or crop that is written once, at the top of its block of rows."""

from collections.abc import Sequence
from itertools import pairwise

from cropins_gui.importing.study.found_table import FoundTable
from cropins_gui.sheets.cells import DITTO, cell_text
from cropins_gui.sheets.grid import Cell
from cropins_gui.sheets.layout import Column, cell_at, is_note
from cropins_gui.sheets.names import is_total
from cropins_gui.sheets.roles import TIME_ROLES, VALUE_ROLES


def filled_down(table: FoundTable) -> dict[int, dict[int, Cell]]:
    """For each column that is written once a block, the cell that holds for each empty row.

    An empty cell may as well have been forgotten. So nothing is carried unless the whole column
    is written that way, and every row then has keys of its own.
    """
    keys = table.having(*TIME_ROLES, "region", "crop", "season", "market", "item", "storm")
    gappy = [
        column
        for column in keys
        if any(map(_is_empty, table.cells_of(column.index)))
        and not (column.role in ("season", "storm") and table.kind == "storms")
    ]
    if not gappy:
        return {}
    body = table.grid.rows[table.block.body.start : table.block.body.stop]
    figures = [column.index for column in table.having(*VALUE_ROLES)]
    rows = {
        at: [None if _is_empty(cell := cell_at(row, key.index)) else cell for key in keys]
        for at, row in zip(table.block.body, body, strict=True)
        if not is_note(row)
    }
    wanting = {
        at
        for at in rows
        if any(cell_text(cell_at(table.grid.rows[at], index)) for index in figures or [0])
    }
    carried = {}
    for column in sorted(gappy, key=lambda column: _rank(column, keys)):
        position = keys.index(column)
        coarser = [keys.index(key) for key in keys if _encloses(key, column)]
        if cells := _blocks(rows, wanting, position, coarser):
            carried[column.index] = cells
            for at, cell in cells.items():
                rows[at][position] = cell
    changed = {tuple(rows[at]) for cells in carried.values() for at in cells}
    named = [tuple(rows[at]) for at in wanting if not any(map(is_total, rows[at]))]
    named = [own for own in named if own in changed]
    return carried if len(set(named)) == len(named) else {}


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
        elif at in wanting and not any(map(is_total, row)):
            if top is None or any(row[outer] != top[outer] for outer in coarser):
                return {}
            cells[at] = top[position]
    # One empty cell shows no habit, unless the value stands over it on a line of its own.
    return cells if len(cells) > 1 or len(cells) == len(wanting) else {}
