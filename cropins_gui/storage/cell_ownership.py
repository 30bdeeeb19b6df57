"""Which cells of a saved workbook are the program's, so that the user's can be told from them.

A hidden sheet records, for each row, which columns were filled and a checksum of their values.
Cells are read here as they are stored, so that no change in how tables are understood can make
an untouched file look edited.
"""

from __future__ import annotations

import base64
import io
import json
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

if TYPE_CHECKING:
    from cropins_gui.reporting.writers.draft import Draft

SHEET = "cropins-layout"
ROSTER_SHEET = "cropins-roster"
_PIECE = 32_000
_LONGEST_RECORD = 100_000_000

Cells = Sequence[object]
# The filled columns as bits, and the checksum.
Mark = tuple[int, int]
BLANK: Mark = (0, 0)
EVERY_COLUMN = -1


def comparable_text(value: object) -> str:
    """Reduce a value to what stays the same when Excel or LibreOffice saves the file again."""
    if isinstance(value, int | float):
        return f"{float(f'{value:.15g}'):z.9g}"
    return "" if value is None else "".join(str(value).replace("_x005F_", "_").split())


def row_checksum(cells: Cells, columns: int = EVERY_COLUMN) -> Mark:
    """Give a row's filled columns, as bits, and a checksum of their text."""
    texts = [
        (at, text)
        for at, v in enumerate(cells)
        if columns >> at & 1 and (text := comparable_text(v))
    ]
    checksum = zlib.crc32("\n".join(text for _, text in texts).encode(errors="replace"))
    return sum(1 << at for at, _ in texts), checksum


def record_layout(draft: Draft) -> None:
    """Note in a hidden sheet which cells of the workbook the program wrote."""
    marks = {sheet.name: list(map(row_checksum, sheet.values())) for sheet in draft.sheets}
    record = json.dumps({"marks": marks}, separators=(",", ":"))
    text = base64.b64encode(zlib.compress(record.encode(), 3)).decode()
    hidden = draft.hidden_sheet(SHEET)
    for row, start in enumerate(range(0, len(text), _PIECE), start=1):
        hidden.put(row, 1, f"|{text[start : start + _PIECE]}")


@dataclass(frozen=True)
class Saved:
    """A workbook as it is now, and as the program left it."""

    sheets: dict[str, Sequence[Cells]]
    """All but the program's hidden sheets. `[0][0]` is cell A1."""
    marks: dict[str, list[Mark]]
    """Empty if the file has no record."""

    @property
    def edited(self) -> bool:
        """Whether a cell of the program's was changed, moved or removed. A note is no edit."""
        for name, marks in self.marks.items():
            rows = [*self.sheets.get(name, ()), *[()] * len(marks)]
            if any(row_checksum(row, own[0]) != own for row, own in zip(rows, marks, strict=False)):
                return True
        return False

    def own_columns(self, name: str) -> list[int | None]:
        """For each row, the columns that the program filled, wherever the row has moved to.

        None for a row that was typed over.
        """
        marks = self.marks[name]
        known = set(marks) - {BLANK}
        shapes = sorted({columns for columns, _ in known}, key=int.bit_count, reverse=True)
        found: list[int | None] = []
        for position, row in enumerate(self.sheets[name]):
            own = marks[position] if position < len(marks) else BLANK
            tried = [own[0], *shapes] if own != BLANK else shapes
            match = next((m for shape in tried if (m := row_checksum(row, shape)) in known), BLANK)
            found.append(match[0] if match != BLANK or own == BLANK else None)
        return found


def read_saved(data: bytes) -> Saved:
    """Read a saved workbook's cells and their record. Bytes that are no workbook have none."""
    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            sheets: dict[str, Sequence[Cells]] = {
                about.name: book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
                for about in book.sheets_metadata
                if about.typ == SheetTypeEnum.WorkSheet
                and (about.name == SHEET or not about.name.startswith("cropins"))
            }
    except CalamineError:
        return Saved({}, {})
    try:
        text = "".join(str(row[0])[1:] for row in sheets.pop(SHEET))
        record = json.loads(
            zlib.decompressobj().decompress(base64.b64decode(text), _LONGEST_RECORD)
        )
        marks = {name: [(a, b) for a, b in rows] for name, rows in record["marks"].items()}
        return Saved(sheets, marks)
    except (ValueError, LookupError, TypeError, zlib.error):
        return Saved(sheets, {})
