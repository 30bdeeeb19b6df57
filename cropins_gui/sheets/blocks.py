"""Where the tables are in a grid: their titles, header rows, body and footnotes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from cropins_gui.jobs import Job
from cropins_gui.sheets.cells import cell_text
from cropins_gui.sheets.corrections import Correction
from cropins_gui.sheets.grid import Grid, Position, Rows
from cropins_gui.sheets.header_search import find_headers, is_prose, used_width
from cropins_gui.sheets.headers import read_label
from cropins_gui.sheets.layout import (
    NOTE,
    UNIT_LINE,
    Block,
    Row,
    cell_at,
    is_lone,
    is_note,
    texts_of,
)
from cropins_gui.sheets.privacy import is_personal
from cropins_gui.sheets.roles import VALUE_ROLES
from cropins_gui.sheets.vocabulary import Vocabulary

_MAIN_KEYS = ("year", "date", "month", "region")
_MOST_TITLE_ROWS = 12


def find_blocks(
    grid: Grid, vocabulary: Vocabulary, given: Mapping[Position, Correction], job: Job
) -> Iterator[Block]:
    """Find each table's place. `given` are those that the clerk placed, by their first cell."""
    rows = grid.rows
    headers = list(find_headers(rows, vocabulary, job))
    placed = dict(given)
    for (top, left), fix in sorted(given.items()):
        stop = fix.last_row or len(rows)
        pages = [at for at in range(top, min(stop, len(rows))) if rows[at] == rows[top]]
        own = [range(at, min(at + fix.header_rows, len(rows))) for at in pages]
        own = own[:1] + [page for before, page in pairwise(own) if page.start >= before.stop]
        # A sheet holds one list, but it may hold several tables of statistics.
        reach = fix.last_row if vocabulary.wide else stop
        headers = [
            header
            for header in headers
            if not any(_gives_way(rows, header, page, reach) for page in own)
        ] + own
        placed = {(page.start, left): fix for page in own} | placed
    headers.sort(key=lambda header: header.start)
    for block in _blocks_under(rows, headers, is_prose if vocabulary.wide else is_lone):
        chosen = [
            _as_placed(rows, block, left, fix)
            for (top, left), fix in placed.items()
            if top == block.header.start
        ]
        taken = {at for each in chosen for at in each.columns}
        found = _side_by_side_in(rows, block) if vocabulary.wide else [block]
        blocks = chosen + [each for each in found if taken.isdisjoint(each.columns)]
        yield from sorted(blocks, key=lambda each: each.columns.start)


def _gives_way(rows: Rows, found: range, given: range, last_row: int) -> bool:
    """Whether a header that was found lies in the clerk's table, or is only its title."""
    between = range(found.stop, given.start)
    return found.start < max(given.stop, last_row) and all(is_lone(rows[at]) for at in between)


def _as_placed(rows: Rows, block: Block, left: int, fix: Correction) -> Block:
    width = max(map(used_width, rows[block.header.start : block.header.stop + _MOST_TITLE_ROWS]))
    right = width if fix.last_column is None else min(width, fix.last_column + 1)
    block = replace(block, columns=range(left, max(right, left + 1)))
    if not fix.last_row:
        return block
    end = max(block.body.start, min(fix.last_row, block.end))
    return replace(block, body=range(block.body.start, end), end=end)


def _blocks_under(
    rows: Rows, headers: Sequence[range], is_outside: Callable[[Row], bool]
) -> Iterator[Block]:
    blocks: list[Block] = []
    above = 0
    for number, header in enumerate(headers):
        end = following = headers[number + 1].start if number + 1 < len(headers) else len(rows)
        while end > header.stop and is_outside(rows[end - 1]):
            end -= 1
        titles = _lines(rows[max(above, header.start - _MOST_TITLE_ROWS) : header.start])
        if blocks and rows[header.start] == rows[blocks[-1].header.start]:
            # A header that is repeated at a page break keeps the title, or at least its units.
            stated = any(map(UNIT_LINE.search, titles))
            units = () if stated else filter(UNIT_LINE.search, blocks[-1].titles)
            titles = (*units, *titles) if titles else blocks[-1].titles
        # Between two tables, the footnotes of one come before the title of the other.
        above = following if following == len(rows) else end
        while above < following and (not (line := _lines([rows[above]])) or NOTE.match(line[0])):
            above += 1
        width = max(used_width(rows[at]) for at in header)
        body, notes = range(header.stop, end), _lines(rows[end:above])
        # A note may also stand beside the header, or above a total or a line for signatures.
        edges = sorted({*body[:2], *body[-_MOST_TITLE_ROWS:]})
        beside = ([cell] for at in header for cell in rows[at] if UNIT_LINE.match(cell_text(cell)))
        inside = (rows[at] for at in edges if is_note(rows[at]) and is_lone(rows[at]))
        notes = (*_lines([*beside, *inside]), *notes)
        blocks.append(Block(header, body, range(width), titles, notes, following))
    for block in blocks:
        paged = not block.notes and rows[block.header.start] == rows[headers[-1].start]
        yield replace(block, notes=blocks[-1].notes) if paged else block


def _lines(rows: Sequence[Row]) -> tuple[str, ...]:
    """Each row as a line. A label in a cell of its own, as in 年度 | 108, gains its colon."""
    lines = []
    for texts in filter(None, map(texts_of, rows)):
        labelled = (read_label(text).role not in (None, "ignored", *VALUE_ROLES) for text in texts)
        marked = zip(texts, labelled, strict=True)
        lines.append(" ".join(text.rstrip(":") + ":" if mark else text for text, mark in marked))
    return tuple(lines)


def _side_by_side_in(rows: Rows, block: Block) -> list[Block]:
    # The row above the keys may name each table: 一期作, 二期作.
    splits = (_side_by_side(rows[at], block.columns.stop) for at in block.header)
    return [_apart_from_people(rows, replace(block, columns=own)) for own in max(splits, key=len)]


def _apart_from_people(rows: Rows, block: Block) -> Block:
    """A list of people on the far side of an empty column is no part of the table."""
    columns = [[cell_at(rows[row], at) for row in block.header] for at in block.columns]
    first = next((at for at, cells in enumerate(columns) if any(map(is_personal, cells))), 0)
    gaps = [at for at in range(2, first) if not any(columns[at]) and any(columns[at - 1])]
    return replace(block, columns=block.columns[: gaps[-1]]) if gaps else block


def _side_by_side(row: Row, width: int) -> list[range]:
    """A second table starts where the first one's leading key comes again."""
    keys = [(at, role) for at, cell in enumerate(row) if (role := read_label(cell).role)]
    leading = next((role for _, role in keys if role in _MAIN_KEYS), None)
    starts = [0]
    for at, role in keys:
        since = [read_label(cell) for cell in row[starts[-1] : at]]
        has_figures = any(label.role in VALUE_ROLES for label in since)
        after_gap = at > 0 and not cell_text(row[at - 1]) and any(label.name for label in since)
        again = role == leading and cell_text(row[at]) in map(cell_text, row[starts[-1] : at])
        apart = role in _MAIN_KEYS and at > 0 and not cell_text(row[at - 1])
        keyed = any(label.role in _MAIN_KEYS for label in since)
        if (again or apart) and keyed and (has_figures or after_gap):
            starts.append(at)
    return [range(left, right) for left, right in pairwise([*starts, width])]
