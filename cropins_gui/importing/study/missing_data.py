"""What was not used, and what is still lacking before anything can be priced."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from cropins_gui.importing.study.figures import Contents
from cropins_gui.importing.study.found_table import missing_column
from cropins_gui.messages import Message, info, warning
from cropins_gui.pricing.history import History
from cropins_gui.sheets.cells import sheet_place
from cropins_gui.sheets.corrections import Correction
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.privacy import MASK, may_name_somebody
from cropins_gui.sheets.table import Table


def unused_messages(grids: Sequence[Grid], tables: Sequence[Contents]) -> Iterator[Message]:
    """Name the files, sheets and tables from which nothing was read."""
    used = {table.table.grid for table in tables if table.is_used}
    files = {grid.file for grid in used}
    unknown = [table.table for table in tables if table.table.kind == "unknown"]
    if grids and not used:
        yield from (missing_column(t, "yield", "price") for t in unknown[:3] if not t.personal)
    if unmatched := [grid.file for grid in grids if grid.file not in files]:
        values = {"files": list(dict.fromkeys(unmatched))}
        message = warning(
            "no-table",
            "No filled-in table of yields, prices or storms was found in {files}. It needs a "
            "header row such as Year, Region, Yield, Price, with figures under it.",
            **values,
        )
        yield message if used else replace(message, level="error")
    others = [
        f"{_sheet(table.grid)}, {table.layout.cells}" for table in unknown if table.grid in used
    ]
    found = {table.table.grid for table in tables if table.table.kind != "unknown"}
    others += [_sheet(g) for g in grids if g.file in files and g not in found]
    if others:
        yield info(
            "table-not-used", "Not yields, prices or storms, so not used: {places}.", places=others
        )


def _sheet(grid: Grid) -> str:
    """Messages are saved with the study, and a sheet of notes may be called after a farmer."""
    return sheet_place(replace(grid, sheet=MASK) if may_name_somebody(grid.sheet) else grid)


def missing_messages(history: History, tables: Sequence[Contents]) -> Iterator[Message]:
    """Say whether yields or prices are still lacking, and which columns were not used."""
    if (history.storms or history.weather) and not (history.yields or history.prices):
        return
    ignored = [
        column.header
        for each in tables
        if not each.weather
        for column in each.table.having("ignored")
        if column.header and column.index in each.table.possible_columns and each.is_used
    ]
    if not history.yields:
        yield warning(
            "no-yields",
            "No yields were found, so nothing can be priced yet. Add the yield file, or a column "
            "named Yield.",
        )
    if not history.prices:
        yield warning(
            "no-prices",
            "No yearly prices were found, so revenue cannot be priced yet. Add the price file, or "
            "a column named Price.",
        )
    if ignored and not (history.yields and history.prices):
        yield info(
            "columns-not-used",
            "These columns were not used: {headers}. A column's role can be set on the Data tab.",
            headers=list(dict.fromkeys(ignored)),
        )


def unused_corrections(
    corrections: Sequence[Correction], tables: Sequence[Table]
) -> Iterator[Message]:
    """Warn of corrections that name no table, or a column, role or unit that it cannot have."""
    by_key = {table.key: table for table in tables}

    def applies(fix: Correction) -> bool:
        if table := by_key.get(fix.table):
            return not fix.unusable_key(table.layout, table.vocabulary)
        return fix.use is False

    if unused := [fix.table for fix in corrections if not applies(fix)]:
        yield warning(
            "correction-unused",
            "A correction to {tables} was not applied: there is no such table or column, or it "
            "cannot have that role or unit. The tables are: {keys}.",
            tables=list(dict.fromkeys(unused)),
            keys=list(by_key),
        )
