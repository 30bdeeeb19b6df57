"""Sections laid out on A4 pages, in points. The window measures the type and draws the result.

Type never shrinks: a wide table turns the page, then wraps its text, then goes on in a second part.
"""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from cropins_gui.i18n import tr
from cropins_gui.jobs import Job
from cropins_gui.reporting.model import Chart, Section, Table

A4 = (595.0, 842.0)
MARGIN = 36.0
PADDING = 3.0
LEADING = 1.35
CHART_SIZE = (A4[0] - 2 * MARGIN, 240.0)
_GAP = 7.0
_MOST_LINES = 12  # A taller row goes on in another strip, so that it can cross a page.
_WORDS = re.compile(r"[^\s\u2e80-\uffef]+[，。、；：）」]* *|.[，。、；：）」]*", re.S)

Style = Literal["title", "subtitle", "text", "banner", "header", "row", "marked"]
# The size in points, and whether it is bold.
TYPE: dict[Style, tuple[int, bool]] = {
    "title": (16, True),
    "subtitle": (12, True),
    "text": (10, False),
    "banner": (10, True),
    "header": (10, True),
    "row": (10, False),
    "marked": (10, True),
}
# The width of one character, as a share of the type's size, plain or bold.
Measure = Callable[[str, bool], float]


@dataclass(frozen=True)
class Printout:
    title: str
    sections: Sequence[Section]
    banner: str = ""
    """Stands on every page: that the figures are trial or synthetic, or personal."""
    separate: bool = False
    """Whether each section starts a page and is numbered by itself, as receipts are."""


class Box(NamedTuple):
    left: float
    width: float
    right_aligned: bool = False


class Strip(NamedTuple):
    """Texts side by side, with their line breaks in place. Or a chart, or mere space."""

    height: float
    style: Style = "text"
    boxes: tuple[Box, ...] = ()
    texts: tuple[str, ...] = ()
    chart: Chart | None = None


@dataclass
class Page:
    landscape: bool
    strips: list[Strip] = field(default_factory=list)
    first: int = 0
    """The place of the page from which this one is numbered."""

    @property
    def size(self) -> tuple[float, float]:
        return (A4[1], A4[0]) if self.landscape else A4


def lay_out(printout: Printout, measure: Measure, job: Job) -> list[Page]:
    setter = _Setter(printout, measure)
    count = len(printout.sections)
    for position, section in enumerate(printout.sections):
        job.step(position / count)
        setter.section(section, job.part(position / count, (position + 1) / count))
    return setter.pages


def footer(printout: Printout, pages: Sequence[Page], position: int) -> Strip:
    width = pages[position].size[0] - 2 * MARGIN
    first = pages[position].first
    count = bisect_right(pages, first, key=lambda page: page.first) - first
    number = tr("Page {page:,} of {pages:,}", page=position - first + 1, pages=count)
    boxes = (Box(0, width * 0.7), Box(width * 0.7, width * 0.3, True))
    return Strip(_height("text", 1), "text", boxes, (printout.title, number))


def _height(style: Style, lines: int) -> float:
    return TYPE[style][0] * LEADING * lines + PADDING


class _Setter:
    def __init__(self, printout: Printout, measure: Measure) -> None:
        self.printout, self.measure = printout, measure
        self.pages: list[Page] = []
        self.landscape, self.head, self.room, self.first = False, "", 0.0, 0
        self._widths: dict[bool, dict[str, float]] = {False: {}, True: {}}

    @property
    def line(self) -> float:
        return A4[self.landscape] - 2 * MARGIN

    def section(self, section: Section, job: Job) -> None:
        tables = {
            position: _Grid(block, self.width, job.part(0, 0))
            for position, block in enumerate(section.blocks)
            if isinstance(block, Table) and block.columns
        }
        wide = any(grid.needs_turning for grid in tables.values())
        changed = (wide, section.heading) != (self.landscape, self.head)
        self.landscape, self.head = wide, section.heading
        if self.printout.separate:
            self.first = len(self.pages)
        if changed or self.printout.separate or not self.pages or self.room < 150:
            self.new_page()
        else:
            self.put([Strip(2 * _GAP)])
        self.flow(section.title, "title")
        for position, block in enumerate(section.blocks):
            if isinstance(block, str):
                self.flow(block, "text")
            elif isinstance(block, Chart):
                self.put([Strip(_GAP), Strip(CHART_SIZE[1], chart=block)])
            elif position in tables:
                self.table(tables[position], section, job)
        if roles := section.signatures:
            each = self.line / len(roles)
            boxes = tuple(Box(each * position, each) for position in range(len(roles)))
            lines = [f"{role} {'_' * 16}" for role in roles]
            self.put([Strip(4 * _GAP), *self.strips(lines, boxes, "text")])

    def table(self, grid: "_Grid", section: Section, job: Job) -> None:
        table, marked = grid.table, set(grid.table.marked)
        for part, (places, boxes) in enumerate(grid.parts(self.line)):
            header = self.strips([table.columns[at].heading for at in places], boxes, "header")
            again = [*self.paragraph(tr("{title} (continued)", title=table.title), "text"), *header]
            title = "" if table.title == section.title else table.title
            first = again if part else [*self.paragraph(title, "subtitle"), *header]
            waiting = [Strip(_GAP), *first]
            for index, cells in enumerate(grid.cells):
                if index % 200 == 0:
                    job.step(index / len(grid.cells))
                style: Style = "marked" if index in marked else "row"
                # The last two rows take the signatures along, so that nobody signs a bare total.
                left = len(grid.cells) - index
                signed = left <= 2 and section.signatures and table is section.blocks[-1]
                spare = 50 + 20 * left if signed else 0
                for strip in self.strips([cells[at] for at in places], boxes, style):
                    self.put([*waiting, strip], [] if waiting else again, spare)
                    waiting = []
            self.put(waiting)
        self.flow(table.note, "text")

    def new_page(self) -> None:
        top = [*self.paragraph(self.printout.banner, "banner"), *self.paragraph(self.head, "text")]
        self.pages.append(Page(self.landscape, [*top, Strip(_GAP)], self.first))
        used = sum(strip.height for strip in self.pages[-1].strips) + _height("text", 1)
        self.room = self.pages[-1].size[1] - 2 * MARGIN - used

    def put(self, strips: list[Strip], again: Sequence[Strip] = (), spare: float = 0) -> None:
        """Keep `strips` together. On a new page, `again` comes before them."""
        if strips and sum(strip.height for strip in strips) + spare > self.room:
            self.new_page()
            strips = [*again, *strips]
        self.pages[-1].strips += strips
        self.room -= sum(strip.height for strip in strips)

    def flow(self, text: str, style: Style) -> None:
        for strip in self.paragraph(text, style):
            self.put([strip])

    def paragraph(self, text: str, style: Style) -> list[Strip]:
        return self.strips([text], (Box(0, self.line),), style) if text else []

    def strips(self, texts: Sequence[str], boxes: tuple[Box, ...], style: Style) -> list[Strip]:
        cells = [self.wrap(text, box.width, style) for text, box in zip(texts, boxes, strict=True)]
        most = max(map(len, cells))
        return [
            Strip(
                _height(style, min(_MOST_LINES, most - start)),
                style,
                boxes,
                tuple("\n".join(lines[start : start + _MOST_LINES]) for lines in cells),
            )
            for start in range(0, most, _MOST_LINES)
        ]

    def width(self, text: str, style: Style) -> float:
        size, bold = TYPE[style]
        known = self._widths[bold]
        if text not in known:
            if len(text) == 1:
                known[text] = self.measure(text, bold)
            else:
                known[text] = sum(self.width(character, style) for character in text) / size
        return known[text] * size

    def wrap(self, text: str, width: float, style: Style) -> list[str]:
        room = width - 2 * PADDING + 0.01
        if "\n" not in text and self.width(text, style) <= room:
            return [text]
        lines = []
        for paragraph in text.split("\n"):
            line, used = "", 0.0
            for word in _WORDS.findall(paragraph):
                for piece in word if self.width(word.rstrip(), style) > room else [word]:
                    if line and used + self.width(piece.rstrip(), style) > room:
                        lines.append(line.rstrip())
                        line, used = "", 0.0
                    line, used = line + piece, used + self.width(piece, style)
            lines.append(line.rstrip())
        return lines


class _Grid:
    """A table as text, with the width that each column would like and the least that it needs."""

    def __init__(self, table: Table, width: Callable[[str, Style], float], job: Job) -> None:
        self.table = table
        formats = [column.format for column in table.columns]
        self.cells = []
        for index, row in enumerate(table.rows):
            if index % 200 == 0:
                job.step(0)
            self.cells.append(tuple(f.show(value) for f, value in zip(formats, row, strict=True)))
        self.liked: list[float] = []
        self.least: list[float] = []
        for position, column in enumerate(table.columns):
            texts: dict[str, Style] = {cells[position]: "row" for cells in self.cells}
            texts |= {self.cells[index][position]: "marked" for index in table.marked}
            texts |= dict.fromkeys(column.heading.split("\n"), "header")
            whole = max(width(text, style) for text, style in texts.items())
            # A figure or a lot number must stay on one line; names and sentences may wrap.
            unbroken = max(
                width(word.rstrip(), style)
                for text, style in texts.items()
                for word in _WORDS.findall(text) or [""]
            )
            self.liked.append(min(whole, 330) + 2 * PADDING)
            self.least.append(min(max(unbroken, min(whole, max(40, whole / 3))), 140) + 2 * PADDING)

    @property
    def needs_turning(self) -> bool:
        upright = A4[0] - 2 * MARGIN
        # A few rows may wrap. A long list that wraps takes more paper than a turned one.
        slack = 1.3 if len(self.cells) < 15 else 1.05
        return sum(self.least) > upright or sum(self.liked) > slack * upright

    def parts(self, line: float) -> Iterator[tuple[list[int], tuple[Box, ...]]]:
        """The columns that stand side by side. Each part repeats the first, which names the row."""
        places = [0]
        for position in range(1, len(self.least)):
            if sum(self.least[at] for at in [*places, position]) > line:
                yield places, self._boxes(places, line)
                places = [0]
            places.append(position)
        yield places, self._boxes(places, line)

    def _boxes(self, places: list[int], line: float) -> tuple[Box, ...]:
        widths = {place: self.least[place] for place in places}
        spare = line - sum(widths.values())
        # The columns that lack least are served first, so that only the longest texts wrap.
        wanting = sorted(places, key=lambda place: self.liked[place] - self.least[place])
        for served, place in enumerate(wanting):
            more = min(self.liked[place] - self.least[place], spare / (len(places) - served))
            widths[place] += more
            spare -= more
        boxes, left = [], 0.0
        for place, width in widths.items():
            width += spare / len(places)
            boxes.append(Box(left, width, self.table.columns[place].format.kind != "text"))
            left += width
        return tuple(boxes)
