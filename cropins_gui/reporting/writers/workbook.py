"""Sections as an Excel workbook that is ready to print. Cells hold values, never formulas."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import Literal

from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break, RowBreak
from openpyxl.worksheet.properties import PageSetupProperties

from cropins_gui.i18n import tr
from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal, error
from cropins_gui.reporting.model import (
    Block,
    Chart,
    Column,
    Fields,
    Format,
    Section,
    Table,
    Value,
    is_finite,
)
from cropins_gui.reporting.writers.draft import Draft, Look, Row, Sheet
from cropins_gui.reporting.writers.excel import (
    EXCEL_ROWS,
    MOST_PAGE_BREAKS,
    Plain,
    cell_values,
    number_format,
)
from cropins_gui.reporting.writers.native_charts import CHART_ROWS, CHART_WIDTH, native_chart
from cropins_gui.reporting.writers.terminal import text_width

CHART_DATA_SHEET = "cropins-charts"
_GREEN, _AMBER = "1F5C4A", "FCE8C3"
_STACKED_ROWS = 70  # Blocks share a sheet up to here; a longer table gets its own frozen header.
_FROZEN_ROWS = 11  # A taller frozen pane would leave no room to scroll in on a small screen.
_REPEATED_ROWS = 16
_WIDEST_COLUMN = 70
_WIDEST_ON_A_FORM = 32  # A form is shrunk to its page, so long texts wrap to keep the type large.
_PORTRAIT_WIDTH = 110
_LINE_POINTS = 15
_PRINTED_SIDES = {"portrait": (523, 740), "landscape": (770, 494)}  # A4 less margins, in points.
_POINTS_A_COLUMN = 7.2  # A unit of column width, at the widest that Excel or LibreOffice draws it.
_LEAST_SCALE = 0.6  # A page that would need less to fit its height runs on to another.

PlainSheets = Mapping[str, Sequence[Sequence[Plain]]]


def workbook_bytes(sections: Sequence[Section], banner: str = "", job: Job | None = None) -> bytes:
    """Write the sections as an xlsx file. `banner` stands under every sheet's title."""
    job = job or Job()
    draft = build_workbook(sections, banner, job.part(0, 0.4))
    return draft.to_bytes(job.part(0.4, 1))


def build_workbook(sections: Sequence[Section], banner: str, job: Job) -> Draft:
    """Lay the sections out on sheets, to which more can be added before the file is made."""
    draft = Draft()
    sheets = _by_sheet(sections)
    for index, pages in enumerate(sheets):
        part = job.part(index / len(sheets), (index + 1) / len(sheets))
        _SheetWriter(draft, draft.add_sheet(pages[0].title), part).write(pages, banner)
    return draft


def finish_workbook(draft: Draft, hidden: PlainSheets, job: Job | None = None) -> bytes:
    """Add the `hidden` sheets, which are for the program alone, and make the xlsx file."""
    for name, rows in hidden.items():
        draft.hidden_sheet(name).rows = {
            number: Row(values, [0] * len(values)) for number, values in enumerate(rows, start=1)
        }
    return draft.to_bytes(job or Job())


def _by_sheet(sections: Sequence[Section]) -> list[list[Section]]:
    sheets: list[list[Section]] = []
    for section in sections:
        if not section.same_sheet or not sheets:
            sheets += ([part] for part in _split(section))
        elif len(sheets[-1]) < MOST_PAGE_BREAKS:
            sheets[-1].append(section)
        else:
            sheets.append([section])
    return sheets


def _split(section: Section) -> Iterator[Section]:
    title, rows = section.title, 0
    blocks: list[Block] = []
    for block in section.blocks:
        if isinstance(block, Table | Chart):
            height = CHART_ROWS if isinstance(block, Chart) else len(block.rows) + 4
            if rows and rows + height > _STACKED_ROWS and not section.whole:
                yield replace(section, title=title, blocks=blocks)
                title, rows, blocks = block.title or title, 0, []
            rows += height
        blocks.append(block)
    yield replace(section, title=title, blocks=blocks)


class _SheetWriter:
    def __init__(self, draft: Draft, sheet: Sheet, job: Job) -> None:
        self.draft, self.sheet, self.frame, self.job = draft, sheet, sheet.frame, job
        self.row = 1
        self.widths: list[float] = []
        self.header = 0  # The row of the latest table's column titles.

    def write(self, pages: Sequence[Section], banner: str) -> None:
        tables = [block for page in pages for block in page.blocks if isinstance(block, Table)]
        upright = pages[0].one_page or bool(pages[0].copies)
        self.widths = self._column_widths(tables, _WIDEST_ON_A_FORM if upright else _WIDEST_COLUMN)
        for column, width in enumerate(self.widths, start=1):
            self.frame.column_dimensions[get_column_letter(column)].width = width
        starts = []
        for page in pages:
            starts.append(self.row)
            for number, copy in enumerate(page.copies or [""]):
                if number:
                    self._sentence(f"\n{'- ' * int(sum(self.widths) * 0.7)}", Look(colour="555555"))
                last_title = self._page(page, banner, copy)
        self._set_up_page(upright)
        if len(pages) > 1:
            self._break_pages(starts)
        elif not upright:
            self._keep_in_view(last_title, len(tables) == 1, bool(pages[0].heading))

    def _break_pages(self, starts: Sequence[int]) -> None:
        """Start a page at each of these rows. Excel heeds such breaks only at a fixed scale."""
        frame, rows = self.frame, self.sheet.rows
        frame.row_breaks = RowBreak(brk=[Break(start - 1) for start in starts[1:]])
        width, height = _PRINTED_SIDES[frame.page_setup.orientation or "portrait"]
        tallest = max(
            sum((at in rows and rows[at].height) or _LINE_POINTS for at in range(start, end))
            for start, end in pairwise([*starts, self.row])
        )
        by_width = width / (sum(self.widths) * _POINTS_A_COLUMN)
        scale = min(1, by_width, max(height / tallest, _LEAST_SCALE))
        frame.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=False)
        frame.page_setup.fitToWidth = frame.page_setup.fitToHeight = None
        frame.page_setup.scale = max(10, int(100 * scale))

    def _page(self, section: Section, banner: str, copy: str) -> int:
        """Write one section, and give the last row of its title."""
        title = f"{section.title}  {section.label(copy)}".rstrip()
        self._sentence(title, Look(15, bold=True, colour=_GREEN), 1.6)
        self._sentence(banner, Look(colour="9A4A00"))
        self._sentence(section.heading, Look(bold=True))
        last_title = self.row - 1
        for block in section.blocks:
            if isinstance(block, str):
                self._sentence(block, Look())
            elif isinstance(block, Table):
                self._table(block, titled=block.title != section.title)
            elif isinstance(block, Fields):
                for index, line in enumerate(block.lines()):
                    self._sentence(line, Look(11, bold=index in block.marked), 1.3)
            else:
                self._chart(block)
        self._signatures(section.signatures)
        return last_title

    def _keep_in_view(self, last_title: int, one_table: bool, headed: bool) -> None:
        """The rows that stay on the screen, and those that every printed page repeats."""
        last = self.header if one_table else last_title
        if 0 < last <= _FROZEN_ROWS:
            self.frame.freeze_panes = f"{'B' if one_table else 'A'}{last + 1}"
        if last and (headed or one_table):
            # Excel repeats one run of rows, so what stands between heading and header comes too.
            self.frame.print_title_rows = (
                f"{1 if headed and last <= _REPEATED_ROWS else last}:{last}"
            )

    def _column_widths(self, tables: Sequence[Table], most: int) -> list[float]:
        values: defaultdict[tuple[int, Column], set[Value]] = defaultdict(set)
        for table in tables:
            for position, (column, cells) in enumerate(table.by_column()):
                self.job.step(0)
                values[position, column].update(cells)
        widths: dict[int, float] = {}
        for (position, column), distinct in values.items():
            heading = min(20, max(map(text_width, column.heading.split("\n"))))
            wanted = max(6, heading, _widest(distinct, column.format)) + 4
            widths[position] = max(widths.get(position, 0), min(wanted, most))
        # Sentences and charts need room too, even above a narrow table.
        fitted = list(widths.values()) or [10.0] * 2
        return [width * max(1, CHART_WIDTH / sum(fitted)) for width in fitted]

    def _add(
        self, values: Sequence[Plain], styles: Sequence[int], lines: float | None, span: int = 1
    ) -> None:
        height = min(409, lines * _LINE_POINTS + 3) if lines else None
        self.sheet.rows[self.row] = Row(values, styles, height, span)
        self.row += 1

    def _sentence(self, text: str, look: Look, scale: float = 1.0) -> None:
        if text:
            # Excel does not fit the height of a merged cell by itself.
            lines = _lines(text, sum(self.widths) / scale) * scale
            self._add([text], [self.sheet.style(look)], lines, len(self.widths))

    def _signatures(self, roles: Sequence[str]) -> None:
        """One row, so that no page break can part them, and tall enough for a seal."""
        if roles:
            line = "＿" * max(2, min(12, int(sum(self.widths) / len(roles) / 2) - 9))
            text = "　　".join(f"{role} {line}" for role in roles)
            self._sentence(f"\n\n{text}", Look())

    def _table(self, table: Table, titled: bool) -> None:
        if self.row + len(table.rows) + 5 > EXCEL_ROWS:
            raise Refusal(
                error(
                    "too-many-rows",
                    "The table {title} has more rows than an Excel sheet holds. "
                    "Choose fewer regions or levels.",
                    title=table.title,
                )
            )
        if titled:
            self._sentence(table.title, Look(12, bold=True), 1.4)
        self._sentence(table.note, Look(colour="555555"))
        self._header(table)
        plain, bold = (
            tuple(self.sheet.style(_body_look(column.format, bold)) for column in table.columns)
            for bold in (False, True)
        )
        marked, flagged = set(table.marked), defaultdict[int, list[int]](list)
        for index, place in table.flags:
            flagged[index].append(place)
        for index, (values, lines) in enumerate(self._body(table)):
            if index % 500 == 0:
                self.job.step(index / len(table.rows))
            styles = bold if index in marked else plain
            for place in flagged.get(index, ()):
                look = _body_look(table.columns[place].format, index in marked)
                amber = self.sheet.style(look._replace(fill=_AMBER))
                styles = (*styles[:place], amber, *styles[place + 1 :])
            self._add(values, styles, lines)
        self.row += 1

    def _body(self, table: Table) -> Iterator[tuple[Sequence[Plain], int | None]]:
        """Each row's cells, and its lines of text if it has several. By columns, for speed."""
        columns, tall = [], dict[int, int]()
        for position, (column, given) in enumerate(table.by_column()):
            self.job.step(0)
            values = cell_values(given, column.format)
            columns.append(values)
            width = self.widths[position]
            wrapped = {
                text: lines
                for text in set(values)
                if isinstance(text, str) and (_at_most(text) > width - 3 or "\n" in text)
                if (lines := _lines(text, width)) > 1
            }
            for index, value in enumerate(values if wrapped else ()):
                if value in wrapped:
                    tall[index] = max(tall.get(index, 1), wrapped[value])
        return ((row, tall.get(index)) for index, row in enumerate(zip(*columns, strict=True)))

    def _header(self, table: Table) -> None:
        look = Look(bold=True, colour="FFFFFF", fill=_GREEN)
        styles = [self.sheet.style(look._replace(side=_side(c.format))) for c in table.columns]
        self.header = self.row
        headings = [column.heading for column in table.columns]
        self._add(headings, styles, max(map(_lines, headings, self.widths), default=1))

    def _chart(self, chart: Chart) -> None:
        data = self.draft.hidden_sheet(CHART_DATA_SHEET)
        self.frame.add_chart(native_chart(chart, data), f"A{self.row}")
        self.row += CHART_ROWS

    def _set_up_page(self, one_page: bool) -> None:
        frame = self.frame
        frame.sheet_view.showGridLines = False
        frame.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        frame.page_setup.paperSize = frame.PAPERSIZE_A4
        wide = sum(self.widths) > _PORTRAIT_WIDTH and not one_page
        frame.page_setup.orientation = "landscape" if wide else "portrait"
        frame.page_setup.fitToWidth, frame.page_setup.fitToHeight = 1, int(one_page)
        margins = frame.page_margins
        margins.left = margins.right = 0.5
        margins.top = margins.bottom = 0.7
        margins.footer = 0.35
        if frame.oddFooter is not None:
            page = tr("Page {page} of {pages}", page="&P", pages="&N")
            frame.oddFooter.center.text = f"&A   {page}"


def _side(format: Format) -> Literal["left", "right"]:
    return "left" if format.kind == "text" else "right"


@cache
def _body_look(format: Format, bold: bool) -> Look:
    fill = "E3F1EB" if bold else None
    return Look(10, bold, None, fill, _side(format), True, number_format(format))


def _lines(text: str, width: float) -> int:
    return sum(math.ceil(max(1, text_width(line)) / (width - 3)) for line in text.split("\n"))


def _at_most(text: str) -> int:
    """A quick bound on the width: a wide letter takes at least three bytes."""
    return (len(text) + len(text.encode(errors="replace"))) // 2


def _widest(values: set[Value], format: Format) -> int:
    texts = [value for value in values if isinstance(value, str)]
    numbers = [v for v in values if not isinstance(v, str) and v is not None and is_finite(v)]
    if "\n" in "".join(texts):
        texts = "\n".join(texts).split("\n")
    if texts and "".join(texts).isascii():
        texts = [max(texts, key=len)]
    if numbers and format.kind != "text":
        numbers = [min(numbers), max(numbers)]  # With fixed decimals, no other is wider.
    widest = 0
    texts += map(format.show, numbers)
    # Most long texts end the search at once, so one is tried before all are sorted.
    if texts and (longest := text_width(max(texts, key=len))) >= _WIDEST_COLUMN:
        return longest
    for text in sorted(texts, key=_at_most, reverse=True):
        if _at_most(text) <= widest or widest >= _WIDEST_COLUMN:
            break
        widest = max(widest, text_width(text))
    return widest
