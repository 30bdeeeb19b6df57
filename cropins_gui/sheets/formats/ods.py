"""OpenDocument sheets. They are read here because calamine drops their merges and errors."""

import re
import zipfile
from xml.etree import ElementTree

from cropins_gui.jobs import Job
from cropins_gui.sheets import limits
from cropins_gui.sheets.cells import NO_STORED_VALUE, read_number
from cropins_gui.sheets.formats.as_displayed import Sheet, Style
from cropins_gui.sheets.grid import Cell

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_WIDEST = 2**14


def read_ods(archive: zipfile.ZipFile, file: str, job: Job) -> list[Sheet]:
    """Read the sheets of an OpenDocument spreadsheet."""
    sheets = [Sheet()]
    # The styles that strike out text or hide a sheet.
    marking: set[str | None] = set()
    if "styles.xml" in archive.namelist():
        for style in ElementTree.fromstring(archive.read("styles.xml")).iter(f"{_STYLE}style"):
            _note_style(style, marking)
    columns: list[str | None] = []
    top = cells = 0
    size = archive.getinfo("content.xml").file_size
    with archive.open("content.xml") as source:
        for _, element in ElementTree.iterparse(source):
            sheet = sheets[-1]
            if element.tag == f"{_STYLE}style":
                _note_style(element, marking)
            elif element.tag == f"{_TABLE}table":
                sheet.name = element.get(f"{_TABLE}name", "")
                sheet.hidden = element.get(f"{_TABLE}style-name") in marking
                sheets.append(Sheet())
                columns, top = [], 0
            elif element.tag == f"{_TABLE}table-column":
                repeats = min(int(element.get(f"{_TABLE}number-columns-repeated", 1)), _WIDEST)
                if _is_hidden(element):
                    sheet.hidden_columns.update(range(len(columns), len(columns) + repeats))
                columns += [element.get(f"{_TABLE}default-cell-style-name")] * repeats
                del columns[_WIDEST:]
            elif element.tag == f"{_TABLE}table-row":
                rows = range(top, top + int(element.get(f"{_TABLE}number-rows-repeated", 1)))
                # A sheet ends in a million repeated empty rows, so those are only counted.
                if row := _row(element, rows, sheet, marking, columns, file):
                    cells += len(row) * len(rows)
                    limits.check_extent(file, rows.stop, cells)
                    sheet.rows += [()] * (top - len(sheet.rows)) + [row] * len(rows)
                    sheet.hidden_rows.update(rows if _is_hidden(element) else ())
                top = rows.stop
                element.clear()
                if top % 500 == 0:
                    job.step(source.tell() / size)
    return sheets[:-1]


def _note_style(style: ElementTree.Element, marking: set[str | None]) -> None:
    settings = {key: value for part in style for key, value in part.items()}
    inherited = "solid" if style.get(f"{_STYLE}parent-style-name") in marking else "none"
    line = settings.get(f"{_STYLE}text-line-through-type", inherited)
    line = settings.get(f"{_STYLE}text-line-through-style", line)
    if line != "none" or settings.get(f"{_TABLE}display") == "false":
        marking.add(style.get(f"{_STYLE}name", ""))


def _is_hidden(element: ElementTree.Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _row(
    element: ElementTree.Element,
    rows: range,
    sheet: Sheet,
    marking: set[str | None],
    columns: list[str | None],
    file: str,
) -> tuple[Cell, ...]:
    row: list[Cell] = []
    left = 0
    for cell in element:
        repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if (value := _value(cell)) is not None:
            limits.check_extent(file, rows.stop, (left + repeats) * len(rows))
            row.extend([None] * (left - len(row)) + [value] * repeats)
            down = int(cell.get(f"{_TABLE}number-rows-spanned", 1))
            across = int(cell.get(f"{_TABLE}number-columns-spanned", 1))
            if down * across > 1:
                sheet.merged.append(
                    ((rows.start, left), (rows.start + down - 1, left + across - 1))
                )
            own = cell.get(f"{_TABLE}style-name") or element.get(f"{_TABLE}default-cell-style-name")
            spans = {span.get(f"{_TEXT}style-name") for span in cell.iter(f"{_TEXT}span")}
            picture = _picture(cell) if isinstance(value, float) else ""
            for at in range(left, left + repeats):
                names = {own or (columns[at] if at < len(columns) else None), *spans}
                if (style := Style(not marking.isdisjoint(names), picture)).matters:
                    for top in rows:
                        sheet.style((top, at), style)
        left += repeats
    return tuple(row)


def _picture(cell: ElementTree.Element) -> str:
    """The number format as Excel would write it, from the text that the cell shows."""
    text = "".join(next(cell.iterfind(f"{_TEXT}p"), cell).itertext()).strip()
    if cell.get(f"{_OFFICE}value-type") == "percentage":
        return "0%"
    digits = "".join(re.findall(r"\d", text))
    is_whole = digits and "." not in text and int(digits) == float(cell.get(f"{_OFFICE}value", 0))
    if is_whole and re.search(r"^\D*0\d|\d[-/]\d", text):
        return re.sub(r"\D+", r'"\g<0>"', re.sub(r"\d", "0", text))
    number = re.search(r"-?\d[\d,.]*", text)
    if not number or not (unit := text.replace(number[0], "", 1)):
        return ""
    # A number that is shown scaled, as 45,120 is in 45千元, already is in the plain unit.
    shown = read_number(number[0]) or 0
    return f'0"{unit}"' if abs(shown - float(cell.get(f"{_OFFICE}value", 0))) <= 0.5 else ""


def _value(cell: ElementTree.Element) -> Cell:
    kind = cell.get(f"{_OFFICE}value-type")
    lines = cell.findall(f"{_TEXT}p")
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    text = "\n".join("".join(line.itertext()) for line in lines)
    if kind in ("float", "percentage", "currency") and not text.startswith(("#", "Err:")):
        return float(cell.get(f"{_OFFICE}value", "nan"))
    if kind == "date":
        return cell.get(f"{_OFFICE}date-value", "")[:10]
    if kind is None and not lines and cell.get(f"{_TABLE}formula"):
        return NO_STORED_VALUE
    return text or cell.get(f"{_OFFICE}string-value") or None
