"""What to say about cells that cannot be read as they stand."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import Literal

from cropins_gui.i18n import Text, Year
from cropins_gui.messages import Level, Message, warning
from cropins_gui.sheets.cells import address, sheet_place
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.layout import Block, is_lone

Fault = Literal[
    "text",
    "error",
    "formula",
    "range",
    "date",
    "order",
    "blank",
    "overflow",
    "crop-year",
    "struck",
    "merged",
    "century",
    "unit",
]


def unit_conflict(level: Level, place: str, units: Sequence[str]) -> Message:
    """Say that a column has two units. As a warning, it says that the first was used."""
    said = Text(
        "{place}: the table gives this column different units: {units}. Correct the wrong one.",
        place=place,
        units=list(units),
    )
    if level != "error":
        said = Text("{problem} Until then “{unit}” is used.", problem=said, unit=units[0])
    return Message(level, "unit-conflict", said)


def unit_not_applied(place: str, units: Sequence[str]) -> Message:
    """Warn that a table speaks of units in which its figures were not read."""
    return warning(
        "unit-not-applied",
        "{place}: the table speaks of {units}, but some of its figures have no full unit and were "
        "not read in that one. Write the whole unit in each header, as in catty/fen or NT$/kg.",
        place=place,
        units=list(units),
    )


def struck_headings(grid: Grid, block: Block) -> Iterator[Message]:
    """Warn of a line through a header or a title, which may withdraw it or only correct it."""
    start = block.header.start
    above = takewhile(lambda at: is_lone(grid.rows[at]), range(start - 1, -1, -1))
    rows = {*above, *range(start, block.body.start), *range(block.body.stop, block.end)}
    lines = {at for at in rows if at in block.header or is_lone(grid.rows[at])}
    struck = (at for at in grid.marks.struck if at[0] in lines and at[1] in block.columns)
    if cells := [address(*at) for at in struck if at[1] not in grid.marks.hidden_columns]:
        yield warning(
            "struck-heading",
            "{place}, {cells}: a header, title or note is struck through, and was read all the "
            "same. If it no longer holds, delete it, or its whole column.",
            place=sheet_place(grid),
            cells=cells,
        )


def year_conflict(place: str, years: Sequence[int]) -> Message:
    """Warn that a table states several years, of which the first was used."""
    return warning(
        "year-conflict",
        "{place}: the table, its title, the sheet's name and the file's name give different years: "
        "{years}. It was read as {year}; check that.",
        place=place,
        years=[Year(year) for year in years],
        year=Year(years[0]),
    )


def hidden_columns(place: str, columns: Sequence[str]) -> Message:
    """Warn that hidden columns were read."""
    return warning(
        "hidden-columns",
        "{place}: columns {columns} are hidden, and were read all the same. Show them in Excel and "
        "check them.",
        place=place,
        columns=list(columns),
    )


def fault_message(fault: Fault, place: str, cells: list[str]) -> Message:
    """Say what is wrong with these cells, and what to do about it."""
    at = {"place": place, "cells": cells}
    return {
        "text": warning(
            "not-a-number",
            "{place}, {cells}: text where a number belongs, so it was not used. Type the number "
            "alone.",
            **at,
        ),
        "error": warning(
            "cell-error",
            "{place}, {cells}: the cell shows an Excel error, so it was not used. Correct it in "
            "Excel.",
            **at,
        ),
        "formula": warning(
            "formula-without-value",
            "{place}, {cells}: a formula with no stored value, so it was not used. Open the file "
            "in Excel, enable editing and save it.",
            **at,
        ),
        "range": warning(
            "impossible-value",
            "{place}, {cells}: a negative or impossible figure, or a price of zero, so it was not "
            "used. Correct it.",
            **at,
        ),
        "date": warning(
            "bad-date",
            "{place}, {cells}: not a year or a date, so the row was left out. Write it as 107, "
            "2018 or 107/02/28.",
            **at,
        ),
        "order": warning(
            "ambiguous-date",
            "{place}, {cells}: the day and the month could be either way round, so the row was "
            "left out. Write the year first, as in 2018/02/01.",
            **at,
        ),
        "blank": warning(
            "blank-cell",
            "{place}, {cells}: not filled in, so the row was left out. Fill it in; nothing is "
            "copied from the row above.",
            **at,
        ),
        "overflow": warning(
            "extra-cell",
            "{place}, {cells}: a number beyond the last header, so the row was left out. Remove "
            "any comma inside a number, or give that column a header.",
            **at,
        ),
        "struck": warning(
            "struck-cell",
            "{place}, {cells}: struck through, so not used. To use it, remove the line in Excel.",
            **at,
        ),
        "merged": warning(
            "merged-figure",
            "{place}, {cells}: one area or quantity is merged over different rows, so it was not "
            "used. Give each row its own.",
            **at,
        ),
        "century": warning(
            "two-digit-year",
            "{place}, {cells}: Excel stores these dates in the 1900s, but they were read as Minguo "
            "years, so 99/1/15 is in 2010. If that is wrong, keep one calendar in the table.",
            **at,
        ),
        "unit": warning(
            "unit-conflict",
            "{place}, {cells}: the cell shows another unit than the table gives for its column. "
            "The cell's was used; correct the wrong one.",
            **at,
        ),
        "crop-year": warning(
            "crop-year",
            "{place}, {cells}: a crop year counts for the year in which it ends. Check that the "
            "prices are counted alike.",
            **at,
        ),
    }[fault]
