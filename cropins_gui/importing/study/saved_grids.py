"""What a study keeps of its sheets: the tables that it used, and nothing typed around them.

Every cell stays at its address. Every crop, market and date stays too, and so does each column
that could be given a role, so that a reopened study can be read in another way.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby
from weakref import WeakKeyDictionary

from cropins_gui.importing.study.detect_tables import found_tables
from cropins_gui.importing.study.figures import Contents
from cropins_gui.importing.study.fill_down import filled_down
from cropins_gui.importing.study.found_table import FoundTable
from cropins_gui.importing.study.options import Reading
from cropins_gui.importing.study.price_kinds import price_kind
from cropins_gui.importing.study.read_tables import choices_for, read_grid, read_tables
from cropins_gui.jobs import Job
from cropins_gui.sheets.cells import cell_text, read_crop_year, read_month, read_number, read_when
from cropins_gui.sheets.detect import SavedGrid, SavedLayouts
from cropins_gui.sheets.grid import Cell, Grid, Rows
from cropins_gui.sheets.headers import HISTORY, read_label
from cropins_gui.sheets.layout import Column, Row, cell_at, is_note, texts_of
from cropins_gui.sheets.names import season_in
from cropins_gui.sheets.privacy import IDENTIFIER, MASK, NAME, identifies, is_harmless
from cropins_gui.sheets.roles import NAME_ROLES, TIME_ROLES, VALUE_ROLES
from cropins_gui.sheets.titles import place_in, quantity_in, year_in
from cropins_gui.sheets.unit_notes import stated_bases
from cropins_gui.sheets.units import read_measure, split_figure

# The pieces of a title that are needed, each with as much of it as is.
Needed = dict[str, str]
_PIECES = re.compile(r"(?<=[ ,;。()])")

# A recovery copy is made after every change, so each grid's result is remembered.
_known: WeakKeyDictionary[Grid, tuple[Reading, tuple[SavedGrid, ...]]] = WeakKeyDictionary()


def grids_to_save(grids: Sequence[Grid], reading: Reading, job: Job) -> tuple[Grid, ...]:
    """Cut each sheet down to the tables that were used, and fix the layouts that they have."""
    tables: dict[Grid, list[Contents]] | None = None
    kept: list[Grid] = []
    for number, grid in enumerate(grids):
        choices = choices_for(grid, reading)
        saved = grid.saved if isinstance(grid, SavedGrid) else None
        if saved and saved.stands(choices.corrections, choices.assumed_units):
            kept.append(grid)
            continue
        if grid not in _known or _known[grid][0] != choices:
            if tables is None:
                found = groupby(read_tables(grids, reading, job.part(0, 0.5)), _grid_of)
                tables = {each: list(own) for each, own in found}
            own = tables.get(grid, [])
            part = job.part(0.5, 1).part(number / len(grids), (number + 1) / len(grids))
            is_used = any(each.is_used for each in own)
            _known[grid] = choices, (_kept(own, choices, part),) if is_used else ()
        kept += _known[grid][1]
    return tuple(kept)


def _grid_of(content: Contents) -> Grid:
    return content.table.grid


def _kept(tables: Sequence[Contents], choices: Reading, job: Job) -> SavedGrid:
    """The least that is read exactly as the whole sheet was."""
    grid, found = tables[0].table.grid, tables
    # Records of weather are an agency's downloads, with nothing typed around them.
    is_history = all(each.table.vocabulary is HISTORY for each in tables)
    for attempt in ("used", "whole") if is_history else ("whole",):
        job.step(0)
        rows = _used_rows(tables, choices) if attempt == "used" else _without_people(tables)
        cut = Grid(grid.file, grid.sheet, rows, grid.marks)
        found = tables if rows == grid.rows else read_grid(cut, choices, job)
        if found is tables or _gist(found) == _gist(tables):
            break
    # The layouts are those of the cut sheet, so their titles hold no more than it does.
    layouts = tuple(each.table.layout for each in found)
    saved = SavedLayouts(layouts, choices.corrections, tuple(choices.assumed_units.items()))
    return SavedGrid(grid.file, grid.sheet, rows, grid.marks, saved)


def _gist(tables: Sequence[Contents]) -> list[object]:
    return [
        (
            *(each.table.context.synthetic, each.storms, each.zones, each.weather),
            {
                subject: [(f.when, f.value if f.value >= 0 else None, f.volume, f.row) for f in own]
                for subject, own in each.figures.items()
            },
        )
        for each in tables
        if each.count
    ]


def _without_people(tables: Sequence[Contents]) -> Rows:
    """For a sheet whose reading hangs on its stray text: all but lists of people and numbers."""
    rows = [
        [MASK if identifies(cell) else cell for cell in row] for row in tables[0].table.grid.rows
    ]
    for block in (each.table.block for each in tables if each.table.personal):
        for row in rows[block.body.start : block.body.stop]:
            for at in block.columns[: max(0, len(row) - block.columns.start)]:
                row[at] = None if row[at] is None else MASK
    return tuple(map(tuple, rows))


def _used_rows(tables: Sequence[Contents], choices: Reading) -> Rows:
    source = tables[0].table.grid.rows
    rows: list[tuple[Cell, ...]] = [()] * len(source)
    blocks = [each.table.block for each in tables]
    inside = {at for block in blocks for at in range(block.header.start, block.body.stop)}
    used = [each for each in tables if each.is_used]
    needed = [(each.table.block, _needed_pieces(each.table, choices)) for each in used]
    titled: dict[tuple[str, ...], Needed] = {}
    for block, pieces in needed:  # A header repeated at a page break keeps the earlier title.
        titled.setdefault(block.titles, {}).update(pieces)
    margins: dict[int, Needed] = {}
    for block, _ in needed:
        for stretch in (range(block.header.start - 1, -1, -1), range(block.body.stop, len(rows))):
            for at in stretch:
                if at in inside:
                    break
                margins.setdefault(at, {}).update(titled[block.titles])
    for at, pieces in margins.items():
        rows[at] = tuple(_reduced(cell, pieces) for cell in source[at])
    for each in used:
        for at, cells in _table_rows(each):
            left = each.table.block.columns.start
            rows[at] = (*rows[at][:left], *[None] * (left - len(rows[at])), *cells)
    # A row that lost nothing is shared with the sheet.
    return tuple(old if _same(old, new) else new for old, new in zip(source, rows, strict=True))


def _same(old: Row, new: Row) -> bool:
    return old[: len(new)] == new[: len(old)] and not any(old[len(new) :])


def _pieces(text: str) -> list[str]:
    return _PIECES.split(IDENTIFIER.sub(" ", text))


def _bare(piece: str) -> str:
    return piece.strip(" ,;。():")


def _reduced(cell: Cell, needed: Needed) -> Cell:
    text = cell_text(cell)
    kept = "".join(
        piece.replace(bare, needed[bare]) if (bare := _bare(piece)) else piece
        for piece in _pieces(text)
        if _bare(piece) in needed or not _bare(piece)
    )
    return cell if kept == text else kept.strip() if _bare(kept) else MASK


def _needed_pieces(table: FoundTable, choices: Reading) -> Needed:
    """The words of a title or footnote without which the table would be understood otherwise."""
    block = table.block

    def meaning(pieces: Needed) -> object:
        titles, notes = (
            tuple(cell_text(_reduced(line, pieces)) for line in lines)
            for lines in (block.titles, block.notes)
        )
        (found,) = found_tables(
            table.grid, choices, Job(), [replace(block, titles=titles, notes=notes)]
        )
        context = found.context
        units = [u for u in context.units if any(read_measure(u[at:]) for at in range(len(u)))]
        return (
            *(replace(context, texts=(), units=tuple(units)), context.synthetic, found.publisher),
            *(quantity_in(context, False), found.layout.holds),
            *(
                found.layout.columns,
                [stated_bases(context.texts, w.noun) for w in HISTORY.words.values() if w.noun],
            ),
            [price_kind(found, column, "", "") for column in found.layout.columns],
        )

    lines = [set(map(_bare, _pieces(line))) - {""} for line in (*block.titles, *block.notes)]
    needed = {piece: piece for line in lines for piece in sorted(line)}
    whole = meaning(needed) if needed else None
    # All at once, then by lines, then by words: a long list of names goes in one step.
    for group in (set(needed), *lines, *({piece} for piece in needed)):
        rest = {piece: text for piece, text in needed.items() if piece not in group}
        if rest != needed and meaning(rest) == whole:
            needed = rest
    # Chinese has no spaces, so a name may stand inside a piece that is needed.
    for piece in list(needed):
        for name in filter(None, (NAME.match(piece, at) for at in range(len(piece)))):
            for length in (3, 2):
                rest = {**needed, piece: needed[piece].replace(name[0][:length], "")}
                if rest != needed and meaning(rest) == whole:
                    needed = rest
    return needed


def _table_rows(content: Contents) -> Iterator[tuple[int, Row]]:
    """Each row of a table, from its first column on."""
    table = content.table
    block, columns, rows = table.block, table.layout.columns, table.grid.rows
    left, width = block.columns.start, block.columns.stop
    idle = {column.index for column in columns if column.index not in table.possible_columns}
    for at in block.header:
        yield at, tuple(_header(cell_at(rows[at], each.index), each, idle) for each in columns)

    figures = {column.index for column in table.having(*VALUE_ROLES)}
    names = {column.index for column in table.having(*NAME_ROLES, "storm")}
    names |= {
        column.index
        for column in columns
        if table.possible_columns.get(column.index) or column.with_regions
    }
    timed = [column.index for role in TIME_ROLES for column in table.having(role)]
    gave_figures = {figure.row for found in content.figures.values() for figure in found}
    blocks = filled_down(table).values()
    headings = {cell for cells in blocks for cell in cells.values()}
    headings |= {subject.crop for subject in content.figures}
    carried_rows = {at for cells in blocks for at in cells}
    is_time, is_number, is_private = map(cache, (_is_time, _is_number, identifies))

    def is_data(at: int, row: Row) -> bool:
        if at in gave_figures:
            return True
        if any(is_private(row[column]) for column in names | figures):
            return False
        if timed and at not in carried_rows:
            return is_time(row[timed[0]]) and (
                not figures or any(row[c] is not None for c in figures)
            )
        return any(is_number(row[column]) for column in figures) or not figures

    @cache
    def in_data(column: int, cell: Cell) -> Cell:
        if column in idle:
            return None
        read = (column in names and not is_private(cell)) or (column in figures and is_number(cell))
        return cell if read or (column in timed and is_time(cell)) else _masked(cell)

    for at in block.body:
        row = rows[at] if len(rows[at]) >= width else (*rows[at], *[None] * width)[:width]
        if is_data(at, row):
            kept = tuple(map(in_data, block.columns, row[left:width]))
        elif len(texts_of(row[left:width])) == 1 and not is_note(row):
            kept = tuple(cell if cell in headings else _heading(cell) for cell in row[left:width])
        else:
            kept = tuple(
                MASK if column in idle and cell else _masked(cell)
                for column, cell in zip(block.columns, row[left:width], strict=True)
            )
        # Such a cell is why its row was left out.
        yield at, (*kept, row[width]) if at in table.split_rows and len(row) > width else kept


def _is_time(cell: Cell) -> bool:
    dated = read_when(cell, True) or read_when(cell, False) or read_crop_year(cell)
    text = cell_text(cell)
    return bool(dated or (is_harmless(cell) and not text.isdigit() and re.search(r"\d", text))) or (
        not text.isdigit() and read_month(cell) is not None
    )


def _is_number(cell: Cell) -> bool:
    return read_number(split_figure(cell_text(cell))[0]) is not None and not identifies(cell)


def _masked(cell: Cell) -> Cell:
    return cell if is_harmless(cell) else MASK


def _header(cell: Cell, column: Column, idle: set[int]) -> Cell:
    """A line typed just above a header is taken for its upper row, though it says nothing."""
    text, role = cell_text(cell), read_label(cell).role
    if column.index not in idle:
        named = any(name and name in text for name in (column.name, column.crop))
        said = bool(role) or named or text == column.header
    else:
        said = bool(role) and len(text) <= 4
    # Masks of one length would be read as a title that is merged over the columns.
    return cell if said or is_harmless(cell) else MASK * (column.index + 1)


def _heading(cell: Cell) -> Cell:
    """A line of its own in a table, cut down to the place, year and season that it names."""
    if is_harmless(cell):
        return cell
    text = cell_text(cell)
    said = (place_in(text), f"{year}年" if (year := year_in(text)) else "", season_in(text))
    return " ".join(filter(None, said)) or MASK
