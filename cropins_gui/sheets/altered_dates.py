"""Dates that a spreadsheet changed as they were typed, known by the rest of their column."""

import re
from collections.abc import Collection

from cropins_gui.i18n import ROC_OFFSET
from cropins_gui.sheets.cells import cell_text, read_when, western_year
from cropins_gui.sheets.grid import Cell

_DOTTED = re.compile(r"(\d{2,4})\.(\d\d?)")
_TWO_DIGIT_YEAR = re.compile(r"19([3-9]\d)([-/]\d\d?[-/]\d\d?)")


def dotted_months(cells: Collection[Cell]) -> dict[Cell, str]:
    """Respell months such as 108.01, whose October is stored as 108.1. "" if in doubt."""
    found = {cell: _DOTTED.fullmatch(cell_text(cell)) for cell in cells}
    parts = {cell: at.groups() for cell, at in found.items() if at and western_year(int(at[1]))}
    months = {month for _, month in parts.values()}
    padded = any(month.startswith("0") for month in months)
    bare = not months.isdisjoint("23456789")
    if "10" in months or not (months - {"1"}):
        first = "1"  # The zeros were kept, or nothing shows that these are months.
    elif padded and not bare:
        first = "10"
    else:
        first = "" if months & {"11", "12"} or padded else "1"
    read = {}
    for cell, (year, month) in parts.items():
        if month != "1":
            read[cell] = f"{year}/{month}"
        elif first == "10" or (first and isinstance(cell, str)):
            read[cell] = f"{year}/{first}"
        else:
            read[cell] = ""
    return read


def two_digit_years(cells: Collection[Cell], stated_year: int) -> dict[Cell, str]:
    """Respell dates such as 99/1/15, which Excel takes for 1999 but 100/1/15 for text.

    Such dates are 民國 beside dates in that calendar, or under a title of their 民國 year.
    """
    texts = {cell: cell_text(cell) for cell in cells}
    changed = {cell: at for cell, text in texts.items() if (at := _TWO_DIGIT_YEAR.fullmatch(text))}
    if not changed:
        return {}
    others = [text for cell, text in texts.items() if cell not in changed and read_when(text)]
    # A column that runs on from 1999 into the years before 民國 100 is truly western.
    if any(re.match(r"20(0\d|10)\D", text) for text in others):
        return {}
    beside = any(re.match(r"(民國)?\d{2,3}[-/.年]", text) for text in others)
    titled = any(int(at[1]) + ROC_OFFSET == stated_year for at in changed.values())
    return {cell: at[1] + at[2] for cell, at in changed.items()} if beside or titled else {}
