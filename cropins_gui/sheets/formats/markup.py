"""Tables in HTML and in Excel 2003 XML, both of which web sites serve under the name .xls."""

import io
import re
from collections import defaultdict
from html.parser import HTMLParser
from xml.etree import ElementTree

from cropins_gui.jobs import Job
from cropins_gui.sheets import limits
from cropins_gui.sheets.cells import NO_STORED_VALUE
from cropins_gui.sheets.formats.as_displayed import Sheet, Style
from cropins_gui.sheets.grid import Cell

_CHUNK = 100_000
_WIDEST = 1_000
_BLOCKS = ("p", "div", "caption", "h1", "h2", "h3", "h4", "br", "table")
_UNSHOWN = ("script", "style", "title", "select", "xml", "template")
_STRIKING = ("s", "strike", "del")
_STRUCK = "line-through"
_UNSEEN = r"display\s*:\s*none|visibility\s*:\s*hidden|(font-size|opacity)\s*:\s*0(?![.\d])"
_TABLE_PARTS = ("table", "thead", "tbody", "tfoot", "tr", "td", "th", "col", "colgroup")
_NEVER_CLOSED = ("br", "hr", "img", "input", "link", "meta", "wbr")
_SPACE = "{urn:schemas-microsoft-com:office:spreadsheet}"
SPREADSHEET_2003 = _SPACE.strip("{}")


class _Page(HTMLParser):
    """Lays a page out as Excel does: one sheet, with tables and lines of text down it."""

    def __init__(self) -> None:
        super().__init__()
        self.sheet = Sheet()
        self.rows: list[list[Cell]] = []
        self.cells = 0
        self._text: list[str] = []
        self._in_cell = False
        self._hidden = False
        # The tags that are open inside an element that the page hides, starting with its own.
        self._unseen: list[str] = []
        self._rules: dict[str, str] = defaultdict(str)
        self._row_struck = self._struck = False
        self._column = 0
        self._next_column = 0
        self._taken_until: dict[int, int] = {}

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = dict(attrs)
        names = [f".{name}" for name in (given.get("class") or "").split()] + [
            f"#{given.get('id')}"
        ]
        rules = (self._rules.get(own + name, "") for name in names for own in ("", tag))
        style = " ".join((given.get("style") or "", *rules)).lower()
        unseen = "hidden" in given or bool(style and re.search(_UNSEEN, style))
        if tag in _TABLE_PARTS:  # Hidden rows and columns are marked, and left to the importer.
            self._unseen.clear()
        elif (unseen or self._unseen) and tag not in _NEVER_CLOSED:
            self._unseen.append(tag)
        if tag in _UNSHOWN:
            self._hidden = True
        elif tag == "sup" and "".join(self._text)[-1:].isdigit() and not self._unseen:
            self._text.append(" ^")  # A footnote's number is no further digit.
        elif tag == "tr":
            self.flush()
            self.sheet.hidden_rows.update([len(self.rows)] * unseen)
            self.rows.append([])
            self._next_column, self._row_struck = 0, _STRUCK in style
        elif tag in ("td", "th"):
            self.flush()
            self._open_cell(given)
            self.sheet.hidden_columns.update([self._column] * unseen)
        elif tag == "table":
            self.flush()
            self._taken_until.clear()
        elif tag in _BLOCKS:
            self._break()
        self._struck |= self._in_cell and (self._row_struck or tag in _STRIKING or _STRUCK in style)

    def handle_endtag(self, tag: str) -> None:
        while tag in self._unseen and self._unseen.pop() != tag:
            pass
        if tag in _UNSHOWN:
            self._hidden = False
        elif tag in ("td", "th", "tr", "table"):
            self.flush()
        elif tag in _BLOCKS:
            self._break()

    def handle_data(self, data: str) -> None:
        if not (self._hidden or self._unseen):
            self._text.append(data)
        elif self.lasttag == "style":
            for selectors, _, rule in (part.rpartition("{") for part in data.split("}")):
                # A rule for print, or for narrow screens, stands inside another pair of braces.
                for selector in selectors.split(",") if "{" not in selectors else ():
                    self._rules["".join(selector.split()[-1:])] += f" {rule}"

    def _break(self) -> None:
        if self._in_cell:
            self._text.append(" ")
        else:
            self.flush()

    def _open_cell(self, attributes: dict[str, str | None]) -> None:
        if not self.rows:
            self.rows.append([])
        row, column = len(self.rows) - 1, self._next_column
        while self._taken_until.get(column, -1) >= row:
            column += 1
        down, across = (_span(attributes.get(name)) for name in ("rowspan", "colspan"))
        across = min(across, _WIDEST)
        if down * across > 1:
            self.sheet.merged.append(((row, column), (row + down - 1, column + across - 1)))
            self._taken_until.update(dict.fromkeys(range(column, column + across), row + down - 1))
        self.rows[-1].extend([None] * (column + across - len(self.rows[-1])))
        self.cells += column + across - self._next_column
        self._column, self._next_column, self._in_cell = column, column + across, True

    def flush(self) -> None:
        text = " ".join("".join(self._text).split())
        if text and self._in_cell:
            self.rows[-1][self._column] = text
            self.sheet.style((len(self.rows) - 1, self._column), Style(self._struck))
        elif text:
            self.rows.append([text])
        self._text.clear()
        self._in_cell = self._struck = False


def _span(text: str | None) -> int:
    return max(1, int(text)) if text and text.strip().isdecimal() and len(text) < 8 else 1


def read_html(text: str, file: str, job: Job) -> Sheet:
    """Read a web page's tables and lines of text as one sheet."""
    page = _Page()
    for start in range(0, len(text), _CHUNK):
        job.step(start / len(text))
        page.feed(text[start : start + _CHUNK])
        limits.check_extent(file, len(page.rows), page.cells)
    page.close()
    page.flush()
    page.sheet.rows += page.rows
    return page.sheet


def read_spreadsheet_2003(text: str, file: str, job: Job) -> list[Sheet]:
    """Read the sheets of an Excel 2003 XML workbook."""
    sheets = [Sheet()]
    styles: dict[str | None, Style] = {}
    columns: dict[int, str | None] = {}
    cells = column = 0
    source = io.StringIO(text)
    for _, element in ElementTree.iterparse(source):
        sheet = sheets[-1]
        if element.tag == f"{_SPACE}Style":
            styles[element.get(f"{_SPACE}ID")] = _style_2003(element, styles)
        elif element.tag == f"{_SPACE}Worksheet":
            sheet.name = element.get(f"{_SPACE}Name", "")
            sheet.hidden = "Hidden" in element.findtext("{*}WorksheetOptions/{*}Visible", "")
            sheets.append(Sheet())
            columns, column = {}, 0
        elif element.tag == f"{_SPACE}Column":
            span = _span_2003(element, column, _WIDEST)
            columns |= dict.fromkeys(span, element.get(f"{_SPACE}StyleID"))
            sheet.hidden_columns.update(span if element.get(f"{_SPACE}Hidden") == "1" else ())
            column = span.stop
        elif element.tag == f"{_SPACE}Row":
            span = _span_2003(element, len(sheet.rows), limits.ROWS)
            limits.check_extent(file, span.stop, cells)
            sheet.hidden_rows.update([span.start] * (element.get(f"{_SPACE}Hidden") == "1"))
            row: list[Cell] = []
            for cell in element.iterfind(f"{_SPACE}Cell"):
                top, left = span.start, _span_2003(cell, len(row), 0).start
                down, across = (
                    int(cell.get(f"{_SPACE}Merge{way}", 0)) for way in ("Down", "Across")
                )
                limits.check_extent(file, top, cells + left + across)
                row.extend([None] * (left + across + 1 - len(row)))
                row[left] = _value_2003(cell)
                if down or across:
                    sheet.merged.append(((top, left), (top + down, left + across)))
                name = cell.get(f"{_SPACE}StyleID") or element.get(f"{_SPACE}StyleID")
                if (style := styles.get(name or columns.get(left), Style())).matters:
                    sheet.style((top, left), style)
                sheet.style((top, left), Style(cell.find(".//{*}S") is not None))
            sheet.put(span.start, 0, row)
            sheet.rows += [()] * (span.stop - len(sheet.rows))
            cells += len(row)
            element.clear()
            job.step(source.tell() / len(text))
    return sheets[:-1]


def _span_2003(element: ElementTree.Element, following: int, most: int) -> range:
    first = int(element.get(f"{_SPACE}Index", following + 1)) - 1
    return range(first, first + 1 + min(int(element.get(f"{_SPACE}Span", 0)), most))


def _style_2003(element: ElementTree.Element, styles: dict[str | None, Style]) -> Style:
    parent = styles.get(element.get(f"{_SPACE}Parent"), Style())
    settings = {key.removeprefix(_SPACE): value for part in element for key, value in part.items()}
    struck = settings.get("StrikeThrough", "1" if parent.struck else "0") == "1"
    return Style(struck, settings.get("Format", parent.picture).replace("Percent", "0%"))


def _value_2003(cell: ElementTree.Element) -> Cell:
    data = cell.find(f"{_SPACE}Data")
    if data is None:
        return NO_STORED_VALUE if cell.get(f"{_SPACE}Formula") else None
    text = "".join(data.itertext())
    return float(text) if text and data.get(f"{_SPACE}Type") == "Number" else text or None
