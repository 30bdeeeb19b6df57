"""What a user added to a saved workbook in Excel goes on into the next save.

A sheet of their own is copied. A note beside a row follows that row; where the row is gone or in
doubt, it goes on a sheet of notes with the words that it stood beside. A formula that needs more
than the cells of the new workbook becomes its last value, and the sheet of notes says so.
"""

import io
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from copy import copy
from typing import Any
from zipfile import ZipFile

from openpyxl import load_workbook
from openpyxl.cell.cell import Cell
from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError
from openpyxl.formula.translate import Translator, TranslatorError
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet.worksheet import Worksheet

from cropins_gui.i18n import tr
from cropins_gui.reporting.writers.draft import Draft, Look, Row, Sheet
from cropins_gui.reporting.writers.excel import Formula, Plain
from cropins_gui.sheets.formats.xlsx import xlsx_sheets
from cropins_gui.storage.cell_ownership import (
    EVERY_COLUMN,
    Cells,
    Saved,
    comparable_text,
    read_saved,
    record_layout,
)

_EMPTY_SHEET = (
    b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
    b"<sheetData/></worksheet>"
)
_CELLS = re.compile(
    r"\$?[A-Z]{1,3}\$?\d+(:\$?[A-Z]{1,3}\$?\d+)?|\$?[A-Z]{1,3}:\$?[A-Z]{1,3}|\$?\d+:\$?\d+"
)
_STYLES = ("font", "fill", "border", "alignment", "number_format")


def keep_notes(draft: Draft, earlier: bytes | None) -> None:
    """Record which cells of `draft` are the program's, then add the user's from `earlier`."""
    record_layout(draft)
    saved = read_saved(earlier) if earlier else None
    if not earlier or not saved or not saved.sheets or not saved.marks:
        return
    own = {name: saved.own_columns(name) for name in saved.marks if name in saved.sheets}
    noted = [name for name, rows in saved.sheets.items() if _has_notes(rows, own.get(name))]
    targets = {sheet.name: sheet for sheet in draft.sheets}
    listed: list[list[Plain]] = []
    present = {sheet.name for sheet in draft.sheets} | (saved.sheets.keys() - own.keys())
    for source in _load(earlier, noted):
        listed += _replace_formulas(source, saved.sheets.get(source.title, ()), present)
        if source.title in own:
            listed += _carry_beside(source, saved, own[source.title], targets.get(source.title))
        elif source.title in saved.sheets:
            _copy_sheet(source, saved.sheets[source.title], draft.add_sheet(source.title))
    if listed:
        _list_notes(listed, draft.add_sheet(tr("Your notes")))


def _has_notes(rows: Sequence[Cells], own: Sequence[int | None] | None) -> bool:
    return own is None or any(
        value != "" and not (columns or 0) >> at & 1
        for row, columns in zip(rows, own, strict=True)
        for at, value in enumerate(row)
    )


def _load(data: bytes, wanted: Sequence[str]) -> Iterator[Worksheet]:
    """These sheets, and any with comments. The rest are emptied, as openpyxl reads slowly."""
    lighter = io.BytesIO()
    with ZipFile(io.BytesIO(data)) as whole, ZipFile(lighter, "w") as archive:
        parts = xlsx_sheets(whole)
        names = [n for n, part in parts.items() if n in wanted or b"legacyDr" in whole.read(part)]
        if not names:
            return
        emptied = {part for name, part in parts.items() if name not in names}
        for part in whole.namelist():
            archive.writestr(part, _EMPTY_SHEET if part in emptied else whole.read(part))
    yield from (sheet for sheet in load_workbook(lighter).worksheets if sheet.title in names)


def _cells(source: Worksheet) -> list[Cell]:
    """Only those that exist: `iter_rows` would make one for every place up to the last."""
    return [cell for _, cell in sorted(vars(source)["_cells"].items())]


def _last_result(cell: Cell, rows: Sequence[Cells]) -> Any:
    shown = rows[cell.row - 1] if cell.row <= len(rows) else ()
    return shown[cell.column - 1] if cell.column <= len(shown) else None


def _needs_only_cells(formula: object, sheets: Collection[str]) -> bool:
    """Tell whether a formula uses no table, defined name, other workbook or missing sheet."""
    if not isinstance(formula, str):  # An array formula, or a data table.
        return False
    try:
        tokens = Tokenizer(formula).items
    except TokenizerError:
        return False
    for token in tokens:
        if token.type == Token.FUNC and "[" in token.value:
            return False
        if token.subtype == Token.RANGE:
            sheet, _, cells = token.value.rpartition("!")
            name = sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet
            if not _CELLS.fullmatch(cells) or (name and name not in sheets):
                return False
    return True


def _replace_formulas(
    source: Worksheet, rows: Sequence[Cells], sheets: Collection[str]
) -> Iterator[list[Plain]]:
    """Turn each formula that would break into its last result, and yield a note of it.

    Tables, names and links are not carried over, and Excel would ask to repair the file.
    """
    for cell in _cells(source):
        if cell.data_type == "f" and not _needs_only_cells(cell.value, sheets):
            note = tr(
                "This cell now holds its last value. Its formula needed a table, a name, a link "
                "or a sheet that is not kept: {formula}",
                formula=getattr(cell.value, "text", cell.value),
            )
            cell.value, cell.data_type = _last_result(cell, rows), "s"
            yield [source.title, cell.coordinate, "", note]


def _put(cell: Cell, rows: Sequence[Cells], sheet: Sheet, row: int, column: int) -> None:
    stored = _last_result(cell, rows) if cell.data_type == "f" else cell.value
    value: Plain
    if stored is None or isinstance(stored, str | int | float):
        value = str(stored).upper() if isinstance(stored, bool) else stored
    else:
        value = to_excel(stored)  # type: ignore[no-untyped-call]
    if cell.data_type == "f" and isinstance(cell.value, str):
        try:
            moved = f"{get_column_letter(column)}{row}"
            text = Translator(cell.value, cell.coordinate).translate_formula(moved)
            value = Formula(text.removeprefix("="), value)
        except TranslatorError:
            pass  # It would point off the sheet, so its last result stands.
    styled = Cell(sheet.frame, 1, 1)
    for style in _STYLES:
        setattr(styled, style, copy(getattr(cell, style)))
    sheet.put(row, column, value, styled.style_id)


def _free_column(sheet: Sheet, row: int, wanted: int) -> int:
    """`wanted` if it is free, or else the first after all that the row holds."""
    values, _, _, span = sheet.rows.get(row, Row((), (), span=0))
    taken = (wanted <= len(values) and values[wanted - 1] is not None) or 1 < span >= wanted
    return max(len(values), span) + 1 if taken else wanted


def _put_comment(cell: Cell, sheet: Sheet, row: int) -> None:
    if cell.comment:
        column = max(len(sheet.rows[row].values), sheet.rows[row].span) if row in sheet.rows else 0
        sheet.put(row, column + 1, cell.comment.text)


def _copy_sheet(source: Worksheet, rows: Sequence[Cells], sheet: Sheet) -> None:
    cells = _cells(source)
    for cell in cells:
        _put(cell, rows, sheet, cell.row, cell.column)
    for cell in cells:
        _put_comment(cell, sheet, cell.row)
    for number, row in sheet.rows.items():
        sheet.rows[number] = row._replace(height=source.row_dimensions[number].height)
    for letter, old in source.column_dimensions.items():
        new = sheet.frame.column_dimensions[letter]
        new.width, new.min, new.max, new.hidden = old.width, old.min, old.max, old.hidden
    sheet.merged = [span.coord for span in source.merged_cells.ranges]
    sheet.frame.sheet_state, sheet.frame.page_setup.orientation = (
        source.sheet_state,
        source.page_setup.orientation,
    )


def _words(row: Cells, columns: int = EVERY_COLUMN) -> tuple[str, ...]:
    """What names a row while its figures change: its first cell, and its texts."""
    named = (v for at, v in enumerate(row) if columns >> at & 1 and (not at or isinstance(v, str)))
    return tuple(filter(None, map(comparable_text, named)))


def _rows_by_words(rows: Sequence[tuple[str, ...]]) -> dict[tuple[str, ...], list[int]]:
    numbers = defaultdict(list)
    for number, words in enumerate(rows, start=1):
        numbers[words].append(number)
    return numbers


def _carry_beside(
    source: Worksheet, saved: Saved, own: Sequence[int | None], sheet: Sheet | None
) -> Iterator[list[Plain]]:
    """Put each note beside its row, and yield those that have none."""
    rows = saved.sheets[source.title]
    old = [_words(row, columns or 0) for row, columns in zip(rows, own, strict=True)]
    new = [_words(row) for row in sheet.values()] if sheet else []
    before, after = _rows_by_words(old), _rows_by_words(new)

    def new_row(number: int) -> int | None:
        if number <= len(old) and (words := old[number - 1]):
            alike = before[words], after[words]
            return alike[1][alike[0].index(number)] if len(alike[0]) == len(alike[1]) else None
        typed_over = number <= len(own) and own[number - 1] is None
        return None if typed_over or (number <= len(new) and new[number - 1]) else number

    for cell in _cells(source):
        columns = own[cell.row - 1] or 0 if cell.row <= len(own) else 0
        typed = cell.value is not None and not columns >> (cell.column - 1) & 1
        if not typed and not cell.comment:
            continue
        if sheet and (row := new_row(cell.row)):
            if typed:
                _put(cell, rows, sheet, row, _free_column(sheet, row, cell.column))
            _put_comment(cell, sheet, row)
        else:
            beside = " ".join(old[cell.row - 1][:5]) if cell.row <= len(old) else ""
            notes = [cell.value if typed else None, cell.comment and cell.comment.text]
            for note in notes:
                if note is not None:
                    yield [source.title, cell.coordinate, beside, str(note)]


def _list_notes(notes: Sequence[Sequence[Plain]], sheet: Sheet) -> None:
    titles = [tr("Sheet"), tr("Cell"), tr("Stood beside"), tr("Note")]
    for number, values in enumerate([titles, *notes], start=1):
        sheet.rows[number] = Row(values, [sheet.style(Look(bold=number == 1))] * len(values))
    for letter, width in zip("ABCD", (24, 10, 40, 60), strict=True):
        sheet.frame.column_dimensions[letter].width = width
