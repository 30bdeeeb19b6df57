"""A workbook on its way to a file.

openpyxl writes the frame: styles, page set-up and charts. The cells are written here, because a
library's object for each cell is nine tenths of the time that a long list takes, and because
openpyxl would pass farmers' names through a temporary file.
"""

import io
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from html import escape
from math import isfinite
from pathlib import Path
from tempfile import gettempdir
from typing import Literal, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.cell.cell import Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from cropins_gui import __version__
from cropins_gui.files import not_saved
from cropins_gui.i18n import tr
from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.reporting.writers.excel import Formula, Plain, safe_text, sheet_name

_FONT = "Microsoft JhengHei"
_ROWS_A_STEP = 500
_NO_CELLS = re.compile(rb"<sheetData\s*/>|<sheetData>\s*</sheetData>")
_DIMENSION = re.compile(rb'(?<=<dimension ref=")[^"]*')


class Look(NamedTuple):
    """The font, fill, alignment and number format of a cell."""

    size: int = 10
    bold: bool = False
    colour: str | None = None
    fill: str | None = None
    side: Literal["left", "right"] | None = None
    underlined: bool = False
    number_format: str = "General"


class Row(NamedTuple):
    """The cells of one row of a sheet."""

    values: Sequence[Plain]
    styles: Sequence[int]
    """One for each value, from `Sheet.style`."""
    height: float | None = None
    span: int = 1
    """The columns over which the first cell is merged."""


class Sheet:
    """One sheet's rows, beside the openpyxl sheet that holds its page set-up."""

    def __init__(self, frame: Worksheet) -> None:
        self.frame = frame
        self.rows: dict[int, Row] = {}
        self.merged: list[str] = []
        """Ranges such as B2:C4, besides the rows' own spans."""
        self._styles: dict[Look, int] = {}

    @property
    def name(self) -> str:
        return self.frame.title

    def style(self, look: Look) -> int:
        if look not in self._styles:
            cell = Cell(self.frame, 1, 1)
            cell.font = Font(name=_FONT, size=look.size, bold=look.bold, color=look.colour)
            cell.alignment = Alignment(look.side, "center", wrap_text=True, indent=bool(look.side))
            cell.number_format = look.number_format
            if look.fill:
                cell.fill = PatternFill("solid", fgColor=look.fill)
            if look.underlined:
                cell.border = Border(bottom=Side("thin", "D5DAD8"))
            self._styles[look] = cell.style_id
        return self._styles[look]

    def put(self, row: int, column: int, value: Plain, style: int | None = None) -> None:
        """Set one cell, by default in the style that it has. Rows and columns count from 1."""
        old = self.rows.get(row, Row((), ()))
        missing = column - len(old.values)
        values = [*old.values, *[None] * missing]
        styles = [*old.styles, *[0] * missing]
        values[column - 1] = value
        styles[column - 1] = styles[column - 1] if style is None else style
        self.rows[row] = old._replace(values=values, styles=styles)

    def values(self) -> Iterator[list[Plain]]:
        """Every row from the first, with its text as it is stored."""
        for number in range(1, max(self.rows, default=0) + 1):
            values = self.rows[number].values if number in self.rows else ()
            yield [safe_text(value) if isinstance(value, str) else value for value in values]


class Draft:
    """A workbook's sheets, which may still be changed before `to_bytes` makes the file."""

    def __init__(self) -> None:
        self._frame = Workbook()
        self._frame.remove(self._frame.worksheets[0])
        self._frame.properties.creator = f"cropins {__version__}"
        self.sheets: list[Sheet] = []
        """Those that show."""
        self._hidden: dict[str, Sheet] = {}

    def add_sheet(self, title: str) -> Sheet:
        """Its name is as near to `title` as Excel allows."""
        name = sheet_name(title, self._frame.sheetnames)
        self.sheets.append(Sheet(self._frame.create_sheet(name, len(self.sheets))))
        return self.sheets[-1]

    def hidden_sheet(self, name: str) -> Sheet:
        if name not in self._hidden:
            self._hidden[name] = Sheet(self._frame.create_sheet(name))
            self._hidden[name].frame.sheet_state = "hidden"
        return self._hidden[name]

    def to_bytes(self, job: Job) -> bytes:
        frame, whole = io.BytesIO(), io.BytesIO()
        try:
            self._frame.save(frame)
        except OSError as problem:  # openpyxl writes each sheet to a temporary file first.
            raise Refusal(not_saved(Path(gettempdir(), tr("The workbook")), problem)) from problem
        sheets = {s.frame.path[1:]: s for s in (*self.sheets, *self._hidden.values())}
        total, done = sum(len(sheet.rows) for sheet in sheets.values()), 0
        contents = _Contents()
        with ZipFile(frame) as parts, ZipFile(whole, "w", ZIP_DEFLATED, compresslevel=1) as archive:
            for name in parts.namelist():
                with archive.open(name, "w") as part:
                    if name not in sheets:
                        part.write(parts.read(name))
                        continue
                    sheet = sheets[name]
                    before, after = _NO_CELLS.split(parts.read(name))
                    part.write(_DIMENSION.sub(_extent(sheet), before) + b"<sheetData>")
                    for rows in _rows_as_xml(sheet, contents):
                        job.step(done / total)
                        part.write("".join(rows).encode())
                        done += len(rows)
                    part.write(b"</sheetData>" + _merges(sheet) + after)
        return whole.getvalue()


def _extent(sheet: Sheet) -> bytes:
    width = max((len(row.values) for row in sheet.rows.values()), default=0)
    return f"A1:{get_column_letter(width or 1)}{max(sheet.rows, default=1)}".encode()


def _merges(sheet: Sheet) -> bytes:
    cells = "".join(
        f'<mergeCell ref="A{number}:{get_column_letter(row.span)}{number}"/>'
        for number, row in sheet.rows.items()
        if row.span > 1
    )
    cells += "".join(f'<mergeCell ref="{span}"/>' for span in sheet.merged)
    return f"<mergeCells>{cells}</mergeCells>".encode() if cells else b""


class _Contents(dict[Plain, str]):
    """The XML that follows a cell's address and style. Lists repeat most of their values."""

    def __missing__(self, value: Plain) -> str:
        if isinstance(value, str):
            # Unescaped, a carriage return would be read back as a line feed.
            text = escape(safe_text(value), quote=False).replace("\r", "&#13;")
            xml = f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
        elif isinstance(value, Formula):
            result = "" if value.result is None else escape(safe_text(str(value.result)))
            kind = "" if isinstance(value.result, int | float) else ' t="str"'
            xml = f"{kind}><f>{escape(value.text)}</f><v>{result}</v></c>"
        elif value is None or not isfinite(value):
            xml = "/>"
        else:
            xml = f"><v>{repr(float(value)).removesuffix('.0')}</v></c>"
        self[value] = xml
        return xml


@lru_cache(maxsize=256)
def _template(styles: tuple[int, ...]) -> str:
    """A row, with # for its number and %s for its height and for the rest of each cell."""
    cells = (
        f'<c r="{get_column_letter(column)}#" s="{style}"%s'
        for column, style in enumerate(styles, start=1)
    )
    return f'<row r="#"%s>{"".join(cells)}</row>'


def _rows_as_xml(sheet: Sheet, contents: _Contents) -> Iterator[list[str]]:
    """A few hundred at a time."""
    numbers, content = sorted(sheet.rows), contents.__getitem__
    for start in range(0, len(numbers), _ROWS_A_STEP):
        some = []
        for number in numbers[start : start + _ROWS_A_STEP]:
            values, styles, height, _ = sheet.rows[number]
            tall = f' ht="{height}" customHeight="1"' if height else ""
            template = _template(tuple(styles)).replace("#", str(number))
            some.append(template % (tall, *map(content, values)))
        yield some
