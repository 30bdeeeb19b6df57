"""From what a spreadsheet stores to what it shows: merges, number formats and stray cells."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from cropins_gui.messages import Message, warning
from cropins_gui.sheets.cells import address, sheet_place
from cropins_gui.sheets.grid import Cell, Grid, Marks, Position, Span
from cropins_gui.sheets.units import Measure, read_measure

# The sheet that marks a workbook as a saved study.
STUDY_SHEET = "cropins"
# A few cells beyond so many empty rows or columns are no part of any table.
_ROW_GAP, _COLUMN_GAP = 1_000, 50
_MOST_OUTLIERS = 1_000
_PICTURE_PART = re.compile(r'"([^"]*)"|[\\!](.)|\[[^\]]*\]|[_*].|(general|[0#?.,%@;])|(.)', re.I)


class Style(NamedTuple):
    """What a cell's formatting adds to its value."""

    struck: bool = False
    picture: str = ""
    """The number format, such as 0.0"分"."""

    @property
    def matters(self) -> bool:
        return self.struck or _read_picture(self.picture) is not None


@dataclass
class Sheet:
    """What the reader of one kind of file collects."""

    name: str = ""
    hidden: bool = False
    rows: list[Sequence[Cell]] = field(default_factory=list)
    merged: list[Span] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[Position] = field(default_factory=set)
    pictures: dict[Position, str] = field(default_factory=dict)
    errors: dict[Position, str] = field(default_factory=dict)
    outliers: list[Position] = field(default_factory=list)

    def style(self, at: Position, style: Style) -> None:
        if style.struck:
            self.struck.add(at)
        if style.picture:
            self.pictures[at] = style.picture

    def value(self, row: int, column: int) -> Cell:
        inside = row < len(self.rows) and column < len(self.rows[row])
        return self.rows[row][column] if inside else None

    def put(self, row: int, column: int, values: Sequence[Cell]) -> None:
        self.rows += [()] * (row + 1 - len(self.rows))
        cells = self.rows[row]
        padding = [None] * (column - len(cells))
        self.rows[row] = (*cells[:column], *padding, *values, *cells[column + len(values) :])


def as_shown(sheets: Sequence[Sheet], file: str) -> tuple[list[Grid], list[Message]]:
    """Make grids of what the sheets show, and warn of stray cells that were left out."""
    # A saved study is checked against the numbers that it stored.
    stored = any(sheet.name == STUDY_SHEET for sheet in sheets)
    grids, messages = [], []
    for sheet in sheets:
        for at, text in sheet.errors.items():
            sheet.put(*at, [text])
        _drop_outliers(sheet)
        for at, picture in () if stored else sheet.pictures.items():
            if isinstance(value := sheet.value(*at), float):
                sheet.put(*at, [shown_number(value, picture)])
        marks = _fill_merged(sheet)
        grids.append(Grid(file, sheet.name, tuple(map(tuple, sheet.rows)), marks))
        if sheet.outliers:
            messages.append(
                warning(
                    "stray-cells",
                    "{place}, {cells}: far from everything else in the sheet, so not read. If it "
                    "belongs to the table, move it there.",
                    place=sheet_place(grids[-1]),
                    cells=[address(*at) for at in sorted(sheet.outliers)],
                )
            )
    return grids, messages


def _fill_merged(sheet: Sheet) -> Marks:
    """Copy each merged range's value over that range, and no further than the cells in use."""
    height = len(sheet.rows)
    width = max(map(len, sheet.rows), default=0) if sheet.merged or sheet.hidden_columns else 0
    down = []
    for (top, left), (bottom, right) in sheet.merged:
        if (value := sheet.value(top, left)) is None:
            continue
        bottom, right = min(bottom, height - 1), min(right, width - 1)
        for row in range(top, bottom + 1):
            sheet.put(row, left, [value] * (right + 1 - left))
            if (top, left) in sheet.struck:
                sheet.struck.update((row, column) for column in range(left, right + 1))
        if bottom > top:
            down.append(((top, left), (bottom, right)))
    return Marks(
        sheet.hidden,
        tuple(sorted(row for row in sheet.hidden_rows if row < height and any(sheet.rows[row]))),
        tuple(sorted(column for column in sheet.hidden_columns if column < width)),
        tuple(sorted(at for at in sheet.struck if sheet.value(*at) is not None)),
        tuple(sorted(down)),
    )


def outlying_cells(cells: Collection[Position]) -> list[Position]:
    """Find the few cells that lie far beyond all the others."""
    bottom = _edge(Counter(row for row, _ in cells), _ROW_GAP)
    right = _edge(Counter(column for _, column in cells), _COLUMN_GAP)
    return [(row, column) for row, column in cells if row > bottom or column > right]


def _edge(counts: Mapping[int, int], gap: int) -> int:
    """The last row or column before the outlying cells."""
    last, before, total = 0, 0, sum(counts.values())
    for at in sorted(counts):
        if at - last > gap and total - before < min(before, _MOST_OUTLIERS):
            break
        last, before = at, before + counts[at]
    return last


def _drop_outliers(sheet: Sheet) -> None:
    rows = sheet.rows
    empty = len(rows) - sum(map(any, rows))
    if empty < _ROW_GAP and max(map(len, rows), default=0) <= _COLUMN_GAP:
        return
    used = (at for at, row in enumerate(rows) if any(row) or 0 in row)
    cells = [(at, n) for at in used for n, cell in enumerate(rows[at]) if cell is not None]
    outliers = outlying_cells(cells)
    sheet.outliers += outliers
    kept = set(cells).difference(outliers)
    height, width = (max((at[axis] + 1 for at in kept), default=0) for axis in (0, 1))
    sheet.rows = [row[:width] for row in rows[:height]]


class _Picture(NamedTuple):
    scale: float
    unit: str
    digits: tuple[str, ...]
    """For an identifier: the text between its digits."""


def shown_number(value: float, picture: str) -> Cell:
    """Apply a number format without rounding: 5 in 0.0"分" is "5分", and 0.9 in 0% is "90%"."""
    if (read := _read_picture(picture)) is None:
        return value
    if not read.digits:
        return f"{value * read.scale:.15g}{read.unit}" if read.unit else value * read.scale
    if not value.is_integer() or value < 0:
        return value
    first, *texts = read.digits
    digits = f"{value:.0f}".zfill(len(texts))
    extra = len(digits) - len(texts)
    return first + digits[:extra] + "".join(map(str.__add__, digits[extra:], texts))


@lru_cache(maxsize=1024)
def _read_picture(picture: str) -> _Picture | None:
    """None for a format that changes nothing of what the number means."""
    code, texts = "", [""]
    for quoted, escaped, placeholder, bare in _PICTURE_PART.findall(picture):
        if placeholder == ";":
            break
        if re.match("[a-z]", bare, re.I):
            return None  # A date, a time or an exponent.
        code += placeholder
        texts[-1] += quoted + escaped + bare
        texts += [""] * (placeholder == "0")
    text = "".join(texts).strip()
    if not code or "." in text or "@" in code:
        return None  # 0!.0"萬" only places a point in the digits of the true number.
    if "%" in code:
        return _Picture(100, "%", ())
    scale = 1000.0 ** -(len(code) - len(code.rstrip(",")))
    if text == "萬" or read_measure(text) not in (None, Measure(money=1)):
        return _Picture(scale, text, ())
    if re.fullmatch("00+", code):
        return _Picture(1, "", tuple(texts))
    return _Picture(scale, "", ()) if scale != 1 else None
