"""The corrections that the clerk's actions on the review screen come to."""

from collections.abc import Sequence
from dataclasses import fields, replace

from cropins_gui.reporting.review.model import NOT_READ, ReviewedTable
from cropins_gui.sheets.corrections import Correction
from cropins_gui.sheets.layout import table_key

_ADDRESS = ("table", "column", "word", "row")


def with_corrections(
    old: Sequence[Correction],
    new: Sequence[Correction],
    table: ReviewedTable,
    others: Sequence[ReviewedTable] = (),
) -> tuple[Correction, ...]:
    """Add corrections to a table, and those of its columns to `others` too.

    Each takes the place of an earlier one that said the same thing, so that the list stays short.
    """
    added = [*table.implied, *new]
    of_columns = [fix for fix in new if fix.column is not None]
    for other in others if of_columns else ():
        added += [*other.implied, *(replace(fix, table=other.layout.key) for fix in of_columns)]
    latest = {_subject(fix): fix for fix in (*old, *added)}
    # A column's unit was that of its old role, and no unit chosen means the one that is stated.
    reset = {(fix.table, fix.column) for fix in added if fix.role or not _said(fix)}
    kept = (
        replace(fix, unit="") if (fix.table, fix.column) in reset else fix
        for fix in (*old, *added)
        if latest[_subject(fix)] is fix
    )
    return tuple(dict.fromkeys(fix for fix in kept if _said(fix)))


def _said(fix: Correction) -> tuple[str, ...]:
    said = (own.name for own in fields(fix) if getattr(fix, own.name) != own.default)
    return tuple(name for name in said if name not in _ADDRESS)


def _subject(fix: Correction) -> tuple[object, ...]:
    return *(getattr(fix, name) for name in _ADDRESS), _said(fix)


def alike(table: ReviewedTable, tables: Sequence[ReviewedTable]) -> list[ReviewedTable]:
    """Find the other tables that have the same headers in the same columns."""

    def headers(one: ReviewedTable) -> tuple[object, ...]:
        return one.vocabulary, [(column.index, column.header) for column in one.layout.columns]

    own = headers(table)
    return [other for other in tables if other is not table and headers(other) == own]


def read_as(table: ReviewedTable, kind: str) -> Correction:
    """Have a table read as another kind, or not at all."""
    key, header = table.layout.key, table.layout.block.header
    if kind == NOT_READ:
        return Correction(key, use=False)
    if kind == table.layout.vocabulary and not table.implied:
        return Correction(key, use=True)
    return Correction(key, kind=kind, use=True, header_rows=len(header))


def moved(
    old: Sequence[Correction], table: ReviewedTable, start: int, rows: int
) -> tuple[tuple[Correction, ...], str]:
    """Move a table's header to these rows, with what was said of it. Also return its new key."""
    layout = table.layout
    key = table_key(table.grid, start, layout.block.columns.start)
    own = (replace(fix, table=key) if fix.table == layout.key else fix for fix in old)
    placed = [Correction(key, header_rows=rows), Correction(key, kind=layout.vocabulary)]
    # What was taken for the header is left above the new one, and is no table.
    if start >= layout.block.header.stop and not table.implied:
        placed.append(Correction(layout.key, use=False))
    return with_corrections(tuple(own), placed, replace(table, implied=())), key
