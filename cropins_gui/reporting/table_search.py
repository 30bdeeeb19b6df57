"""Sorting and searching a table by what its cells mean to the reader."""

import re
from collections.abc import Sequence
from contextlib import suppress

from cropins_gui.i18n import tr
from cropins_gui.messages import Refusal
from cropins_gui.policies.typed_values import read_area
from cropins_gui.reporting.model import Table, Value
from cropins_gui.sheets.names import fold

_STARTS_AS_NUMBER = re.compile(r"\s*[\d.]")
_NUMBER = re.compile(r"(\d+)")


def sort_key(value: Value) -> tuple[int, float, str]:
    """Rank a cell: numbers by size, typed areas such as 3分 among them; then text; then blanks."""
    if value is None or value != value:
        return 2, 0.0, ""
    if not isinstance(value, str):
        return 0, float(value), ""
    if _STARTS_AS_NUMBER.match(value):
        with suppress(ValueError):
            return 0, float(value), ""
        with suppress(Refusal, ArithmeticError):
            return 0, float(read_area(value)), ""
    # Padded, so that 95% comes before 100%, and lot 9-1 before lot 10-1.
    return 1, 0.0, _NUMBER.sub(lambda digits: digits[0].zfill(12), value)


def sorted_rows(table: Table, column: int, descending: bool) -> list[int]:
    """Give the order of a table's rows when it is sorted by one column.

    Blanks and then the total come last, in either direction. Column -1 sorts nothing.
    """
    rows, total = table.rows, tr("Total")
    order = list(range(len(rows)))
    if 0 <= column < len(table.columns):
        order.sort(key=lambda row: sort_key(rows[row][column]), reverse=descending)
        order.sort(key=lambda row: rows[row][column] in (None, ""))
        order.sort(key=lambda row: rows[row][0] == total and row in table.marked)
    return order


def find_cell(table: Table, rows: Sequence[int], text: str) -> tuple[int, int] | None:
    """Find the first cell that shows `text`, and give its position in `rows` and its column.

    臺 finds 台, and thousands separators need not be typed.
    """
    wanted = fold(text).replace(",", "")
    numeric = bool(re.fullmatch(r"[-\d.%]+", wanted))
    seen: dict[tuple[int, Value], bool] = {}
    for position, row in enumerate(rows if wanted else ()):
        for column, value in enumerate(table.rows[row]):
            if not (numeric or isinstance(value, str)):
                continue
            if (column, value) not in seen:
                shown = table.columns[column].format.show(value)
                plain = shown.casefold() if shown.isascii() else fold(shown)
                seen[column, value] = wanted in plain.replace(",", "").replace(" ", "")
            if seen[column, value]:
                return position, column
    return None
