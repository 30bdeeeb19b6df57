"""Why rows of a roster may not mean what they store."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial

from cropins_gui.i18n import tr
from cropins_gui.importing.season.common import LOT_AS_DATE, WITHDRAWN
from cropins_gui.policies.typed_values import TICKS
from cropins_gui.sheets.cells import DITTO, address, cell_text, error_kind
from cropins_gui.sheets.layout import cell_at
from cropins_gui.sheets.names import fold
from cropins_gui.sheets.table import Table

# What Excel makes of a long number.
_LOST_DIGITS = re.compile(r"\d(\.\d+)?[eE]\+\d\d")
_PART = re.compile(r"(\d+)/(?!\1$)\d+|\d+分之\d+|0\.\d+|\d\d?(\.\d+)?%|\d+月\d+日|\d{4}-\d\d-\d\d")


def row_doubts(table: Table, saved: bool) -> dict[int, list[str]]:
    """By row. The cells of a `saved` roster were already looked at."""
    doubts = defaultdict(list)
    for at in table.hidden_rows:
        doubts[at].append(tr("The row is hidden or filtered out in the file."))
    for at in table.struck_rows:
        doubts[at].append(tr("The row has a line through it in the file."))
    for at in () if saved else table.split_rows:
        doubts[at].append(tr("A comma in the file may have split a number in two."))
    for find in () if saved else (_spoilt, _withdrawn, _part_owned):
        for at, doubt in find(table):
            doubts[at].append(doubt)
    return doubts


def _matching(table: Table, column: int, test: Callable[[str], object]) -> list[tuple[int, str]]:
    """The rows and texts of a column's cells that pass. Each value is tested only once."""
    cells = {row[column] for row in table.rows.values() if column < len(row)}
    found = {cell: text for cell in cells if cell and test(text := cell_text(cell))}
    rows = table.rows.items() if found else ()
    return [(at, found[cell]) for at, row in rows if (cell := cell_at(row, column)) in found]


def _spoilt(table: Table) -> Iterator[tuple[int, str]]:
    for role, column in table.columns.items():
        is_spoilt = partial(_is_spoilt, is_lot=role in ("lot", "sublot"))
        for at, text in _matching(table, column, is_spoilt) if role != "note" else ():
            yield at, tr("Excel shows “{text}” in {cell}.", text=text, cell=address(at, column))


def _is_spoilt(text: str, is_lot: bool) -> bool:
    if text in DITTO or (text[:1] in ("#", "=", "E") and error_kind(text)):
        return True
    return bool(
        ("+" in text and _LOST_DIGITS.fullmatch(text)) or (is_lot and LOT_AS_DATE.fullmatch(text))
    )


def _withdrawn(table: Table) -> Iterator[tuple[int, str]]:
    """Said in a cell, by a tick under such a header, or in a short line above the rows."""

    def heads(line: str) -> bool:
        return (
            len(line) <= 30
            and bool(WITHDRAWN.search(line))
            and not re.search("[,;。含者如若]", line)
        )

    said, first = {}, table
    while first.page_before and not re.search("冊|名單|表", "".join(first.block.titles)):
        first = first.page_before
    titles = (*table.block.titles, *first.block.titles)
    above = next(filter(heads, (*titles, table.grid.sheet, table.grid.file)), "")
    for at in table.rows:
        if at in table.lines:
            above = table.lines[at] if heads(table.lines[at]) else above
        elif above:
            said[at] = above
    for column in range(max(map(len, table.rows.values()), default=0)):
        title = table.headings[column].text if column in table.headings else ""
        asks = WITHDRAWN.search(title)
        for at, text in _matching(table, column, bool if asks else WITHDRAWN.search):
            if asks and (fold(text) in TICKS or ("日期" in title and text[:1].isdigit())):
                said[at] = f"{title}: {text}"
            elif not text.isascii() and WITHDRAWN.search(text):
                said[at] = text
    for at, text in said.items():
        yield at, tr("The file says “{text}”.", text=text)


def _part_owned(table: Table) -> Iterator[tuple[int, str]]:
    """Beside a share of ownership, a plain 面積 is often the whole plot's."""
    if "area" not in table.columns or "保" in table.headings[table.columns["area"]].text:
        return
    for column, heading in table.headings.items():
        if re.fullmatch("持分(比[例率])?|權利範圍", "".join(heading.names[-1:])):
            for at, _ in _matching(table, column, _PART.fullmatch):
                yield at, tr("The farmer owns a part. The area may be that of the whole plot.")
