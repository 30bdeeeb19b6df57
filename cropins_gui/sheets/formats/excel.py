"""The values and merges of Excel workbooks, through calamine."""

import datetime
import io
from collections.abc import Sequence

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from cropins_gui.jobs import Job
from cropins_gui.sheets import limits
from cropins_gui.sheets.formats.as_displayed import Sheet
from cropins_gui.sheets.grid import Cell


def read_excel(data: bytes, file: str, scanned: Sequence[Sheet], job: Job) -> list[Sheet]:
    """`scanned` holds what is already known of each sheet, in the workbook's order."""
    sheets = []
    cells = 0
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
        for position, about in enumerate(book.sheets_metadata):
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = book.get_sheet_by_index(position)
            own = scanned[position] if position < len(scanned) else Sheet()
            own.name, own.hidden = about.name, about.visible != SheetVisibleEnum.Visible
            own.merged += sheet.merged_cell_ranges or ()
            sheets.append(own)
            rows = own.rows
            if sheet.start and sheet.end:
                height, width = sheet.end[0] + 1, sheet.end[1] + 1
                cells += height * width
                limits.check_extent(file, height, cells)
                known: dict[object, Cell] = {"": None}
                for values in sheet.iter_rows():
                    # calamine pads the rows above the first cell, but not the columns left of it.
                    row = [
                        value if type(value) is float else _cell(value, known) for value in values
                    ]
                    rows.append((*[None] * (width - len(row)), *row))
                    if len(rows) % 5_000 == 0:
                        job.step((position + len(rows) / height) / len(book.sheet_names))
    return sheets


def _cell(value: object, known: dict[object, Cell]) -> Cell:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int):
        return float(value)
    if value not in known:
        known[value] = value.isoformat()[:10] if isinstance(value, datetime.date) else str(value)
    return known[value]
