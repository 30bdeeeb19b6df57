"""Which rows of a roster or a list of cash relief may be out of force, and why."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

from cropins_gui.i18n import Text
from cropins_gui.importing.season.vocabularies import is_later_page
from cropins_gui.policies import status_words as words
from cropins_gui.policies.typed_values import NOTHING
from cropins_gui.sheets.cells import cell_text, is_missing
from cropins_gui.sheets.layout import cell_at, is_lone, is_note, texts_of
from cropins_gui.sheets.names import HAN, fold
from cropins_gui.sheets.table import Table

_HEADING = re.compile(rf"(?=.*[{HAN}])[^,;。:]{{2,14}}:?")


class Status(NamedTuple):
    """One word of a status column. `meaning` is counts, waits or passed, or "" if not known."""

    column: int
    word: str
    rows: int
    meaning: str


class Held(NamedTuple):
    """Why a row does not count. `meaning` is what the clerk said of its status, if anything."""

    reason: Text
    meaning: str = ""


def matching(table: Table, column: int, test: Callable[[str], object]) -> list[tuple[int, str]]:
    """Return the rows and texts of a column's cells that pass. Each value is tested only once."""
    cells = {row[column] for row in table.rows.values() if column < len(row)}
    found = {cell: text for cell in cells if cell and test(text := cell_text(cell))}
    rows = table.rows.items() if found else ()
    return [(at, found[cell]) for at, row in rows if (cell := cell_at(row, column)) in found]


def statuses(table: Table, rows: Collection[int]) -> list[Status]:
    """List each status in these rows, with the clerk's meaning for it or else the known one."""
    found = []
    for column in table.having("status"):
        said = dict(column.meanings)
        counts = Counter(cell_text(cell_at(table.rows[at], column.index)) for at in rows)
        # A blank is no status, but among ticks it is the only way to say no.
        is_ticked = any(map(words.is_tick, counts))
        for word, count in counts.items():
            is_good = words.is_good_status(word, column.header) and not (is_ticked and not word)
            meaning = said.get(word) or ("counts" if is_good else "")
            if word or is_ticked:
                found.append(Status(column.index, word, count, meaning))
    return found


def held_rows(table: Table, rows: Collection[int], list_name: str = "") -> dict[int, Held]:
    """Find those of `rows` that a status, a remark or a heading does not let count.

    `list_name` is the table's name, if that is in doubt. The clerk's word on a row overrules all.
    """
    says = Text("The file says “{text}”.")
    held = {at: Held(says.with_values(text=text)) for at, text in _ended(table)}
    for line, below in headings_in_doubt(table, rows).items():
        text = texts_of(table.grid.rows[line])[0]
        meaning = "passed" if line in table.passed_rows else ""
        held |= dict.fromkeys(below, Held(Text("It stands under “{text}”.", text=text), meaning))
    if list_name:
        held |= dict.fromkeys(rows, Held(Text("It stands under “{text}”.", text=list_name)))
    # Of a row's statuses, one that passes it over has the last word.
    for status in sorted(statuses(table, rows), key=lambda own: own.meaning == "passed"):
        header = table.headings[status.column].header
        reason = says.with_values(text=f"{header}: {status.word or '–'}")
        for at in rows if status.meaning != "counts" else ():
            is_passed = at in held and held[at].meaning == "passed"
            if cell_text(cell_at(table.rows[at], status.column)) == status.word and not is_passed:
                held[at] = Held(reason, status.meaning)
    return {at: held[at] for at in rows if at in held and at not in table.confirmed_rows}


def _ended(table: Table) -> Iterator[tuple[int, str]]:
    """Said by a remark in any column, or by any mark under a header such as 退保日期."""
    for at in range(max(map(len, table.rows.values()), default=0)):
        column = table.headings.get(at)
        role, header = (column.role, column.header) if column else ("", "")
        if role == "withdrawal":
            marked = matching(table, at, lambda t: not (fold(t) in NOTHING or is_missing(t)))
            denied = ("未", "不", "正常")
            yield from ((n, f"{header}: {t}") for n, t in marked if not t.startswith(denied))
        elif role != "status" and not words.is_of_something_else(header):
            texts = {
                cell for row in table.rows.values() if isinstance(cell := cell_at(row, at), str)
            }
            if words.mentions_ending(",".join(texts)):
                yield from matching(table, at, words.says_ended)


def headings_in_doubt(table: Table, rows: Collection[int]) -> dict[int, list[int]]:
    """Find the lines between `rows` that are no ordinary heading, each with the rows under it."""
    found: dict[int, list[int]] = {}
    below: list[int] = []
    plots = set(rows).difference(table.lines)
    passed = (at for at in table.passed_rows if at in table.block.body)
    for at in sorted({*table.lines, *plots, *passed}):
        row = table.grid.rows[at]
        if at in plots:
            below.append(at)
        elif is_lone(row) and not is_note(row) and is_heading(table, at):
            below = []
            if at not in table.confirmed_rows and _is_strange(
                texts_of(row)[0], table, table.block.titles
            ):
                found[at] = below
    return {at: below for at, below in found.items() if below}


def is_heading(table: Table, at: int) -> bool:
    """Tell whether a lone line is short and at the left. A lone name is an unfinished row."""
    row = table.grid.rows[at]
    if not (texts := texts_of(row)):
        return False
    filled = [column for column, cell in enumerate(row) if cell_text(cell)]
    is_name = filled == [table.columns.get("name")]
    is_short = filled[0] <= table.block.columns.start and _HEADING.fullmatch(texts[0])
    return words.heads_ended_rows(texts[0]) or bool(is_short and not is_name)


def _is_strange(name: str, table: Table, usual: Sequence[str]) -> bool:
    """Whether a name says more than an ordinary list's, the `usual` titles or its own places do."""
    if words.heads_ended_rows(name):
        return True
    rest = words.unknown_in_name(name)
    if not rest or rest in words.unknown_in_name(" ".join(usual)):
        return False
    places = (own.index for own in table.having("region", "county", "section", "name", "address"))
    return not any(rest in fold(cell) for at in places for cell in table.cells_of(at))


def lists_in_doubt(tables: Sequence[Table]) -> dict[str, str]:
    """Find the tables whose rows may not be meant, such as 未承保 or 範例 beside a roster.

    Each key comes with the name that raises the doubt. A table that stands alone in its file is
    in doubt only if its name says that its policies ended.
    """
    found: dict[str, str] = {}
    firsts = {table.grid.file: table for table in reversed(tables)}
    grids = {table.grid for table in tables}
    kinds = Counter(file for file, _ in {(g.file, words.unknown_in_name(g.sheet)) for g in grids})
    for table in tables:
        grid, titles, first = table.grid, table.block.titles, firsts[table.grid.file]
        names = list(filter(words.heads_ended_rows, (*titles, grid.sheet, grid.file)))
        if kinds[grid.file] > 1 and _is_strange(grid.sheet, table, ()):
            names.append(grid.sheet)
        short = filter(_HEADING.fullmatch, titles if table is not first else ())
        names += (title for title in short if _is_strange(title, table, first.block.titles))
        if table.page_before and is_later_page(table.layout, table.page_before.layout):
            names += filter(None, [found.get(table.page_before.key)])
        if names and table.layout.use is None:
            found[table.key] = names[0]
    return found
