"""The values and merges of Excel workbooks, through calamine."""

import datetime
import io
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from cropins_gui.jobs import Job
from cropins_gui.sheets import limits
from cropins_gui.sheets.formats.as_displayed import Sheet
from cropins_gui.sheets.grid import Cell

_MOST_SHARED = 200_000


def read_excel(data: bytes, file: str, scanned: Sequence[Sheet], job: Job) -> list[Sheet]:
    """Read each sheet's values. `scanned` is what is known of each, in the workbook's order."""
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
                known, source = _Cells(), sheet.iter_rows()
                while batch := list(islice(source, 200)):
                    # calamine pads the rows above the first cell, but not the columns left of it.
                    padding = [(None,) * len(batch)] * (width - len(batch[0]))
                    rows += zip(*padding, *map(known.column, zip(*batch, strict=True)), strict=True)
                    job.step((position + len(rows) / height) / len(book.sheet_names))
    return sheets


class _Cells(dict[object, Cell]):
    """The cell for each stored value. Equal values share one object, which saves memory."""

    def column(self, values: tuple[Any, ...]) -> Iterable[Cell]:
        """Convert some values of one column. Most columns are all floats, which need nothing."""
        return values if set(map(type, values)) == {float} else map(self.__getitem__, values)

    def __missing__(self, value: object) -> Cell:
        cell: Cell
        if isinstance(value, bool):
            return str(value).upper()
        if isinstance(value, int | float):
            cell = float(value)
        else:
            cell = (
                value.isoformat()[:10] if isinstance(value, datetime.date) else str(value) or None
            )
        # As keys, 0 and 1 would answer for FALSE and TRUE too.
        if value not in (0, 1) and len(self) < _MOST_SHARED:
            self[value] = cell
        return cell
