"""Sections laid out on A4 pages, in points. The window measures the type and draws the result.

Type never shrinks: a wide table turns the page, then wraps its text, then goes on in a second part.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple

from cropins_gui.i18n import tr
from cropins_gui.jobs import Job
from cropins_gui.reporting.model import Chart, Fields, Section, Table
from cropins_gui.reporting.writers.line_breaks import (
    PADDING,
    TYPE,
    LineBreaker,
    Measure,
    Style,
    phrases,
    words,
)

A4 = (595.0, 842.0)
MARGIN = 36.0
LEADING = 1.35
CHART_SIZE = (A4[0] - 2 * MARGIN, 240.0)
_GAP = 7.0
_MOST_LINES = 12  # A taller row goes on in another strip, so that it can cross a page.
_LONGEST_KEPT_PHRASE = 80.0  # In a table, up to eight Chinese letters stay on one line.


@dataclass(frozen=True)
class Printout:
    """What is to be printed."""

    title: str
    sections: Sequence[Section]
    banner: str = ""
    """Stands on every page: that the figures are trial or synthetic, or personal."""
    separate: bool = False
    """Whether each section starts a page and is numbered by itself, as receipts are."""


class Box(NamedTuple):
    """The part of a strip that holds one text. A form's boxes have a `frame`."""

    left: float
    width: float
    right_aligned: bool = False
    frame: Literal["label", "text"] | None = None


class Strip(NamedTuple):
    """Texts side by side, with their line breaks in place. Or a chart, or mere space."""

    height: float
    style: Style = "text"
    boxes: tuple[Box, ...] = ()
    texts: tuple[str, ...] = ()
    chart: Chart | None = None
    cut_line: bool = False
    """Whether a dashed line runs along its top, between two copies."""


@dataclass
class Page:
    """The strips of one sheet of paper, from the top down."""

    landscape: bool
    strips: list[Strip] = field(default_factory=list)
    first: int = 0
    """The position of the page from which this one is numbered."""
    numbered: bool = True
    """A sheet that is to be cut into copies has no footer."""

    @property
    def height(self) -> float:
        return sum(strip.height for strip in self.strips)

    @property
    def size(self) -> tuple[float, float]:
        return (A4[1], A4[0]) if self.landscape else A4


def lay_out(printout: Printout, measure: Measure, job: Job) -> list[Page]:
    """Break the sections into lines and pages."""
    setter = _Setter(printout, measure)
    count = len(printout.sections)
    for position, section in enumerate(printout.sections):
        job.step(position / count)
        setter.section(section, job.part(position / count, (position + 1) / count))
    return setter.pages


def footer(printout: Printout, pages: Sequence[Page], position: int) -> Strip:
    """Give the title and page number at the foot of one page."""
    if not pages[position].numbered:
        return Strip(0)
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
        self.printout, self.breaker = printout, LineBreaker(measure)
        self.pages: list[Page] = []
        self.landscape, self.head, self.room, self.first = False, "", 0.0, 0

    @property
    def line(self) -> float:
        return A4[self.landscape] - 2 * MARGIN

    def section(self, section: Section, job: Job) -> None:
        tables = {
            position: _Grid(block, self.breaker.width, job.part(0, 0))
            for position, block in enumerate(section.blocks)
            if isinstance(block, Table) and block.columns
        }
        upright = section.one_page or section.copies
        wide = not upright and any(grid.needs_turning for grid in tables.values())
        changed = (wide, section.heading) != (self.landscape, self.head)
        self.landscape, self.head = wide, section.heading
        if section.copies:
            self.copies(section, tables, job)
            return
        if self.printout.separate:
            self.first = len(self.pages)
        if changed or self.printout.separate or not self.pages or self.room < 150:
            self.new_page()
        else:
            self.put([Strip(2 * _GAP)])
        self.body(section, section.label(), tables, job)

    def copies(self, section: Section, tables: dict[int, "_Grid"], job: Job) -> None:
        """Set each copy on its own page, then join the pages into one sheet if they fit."""
        start = len(self.pages)
        for copy in section.copies:
            self.first = len(self.pages)
            self.new_page()
            self.body(section, section.label(copy), tables, job)
        own, self.room = self.pages[start:], 0
        part = A4[1] / len(own)  # Each is cut off with the page's margin above and below it.
        if len(own) == len(section.copies) and all(
            page.height <= part - 2 * MARGIN for page in own
        ):
            strips = list(own[0].strips)
            for before, page in pairwise(own):
                below = Strip(part - MARGIN - before.height)
                strips += [below, Strip(MARGIN, cut_line=True), *page.strips]
            self.pages[start:] = [Page(False, strips, start, numbered=False)]

    def body(self, section: Section, label: str, tables: dict[int, "_Grid"], job: Job) -> None:
        if label:
            width = min(self.breaker.width(label, "title") + 2 * PADDING, self.line / 2)
            sides = (Box(0, self.line - width), Box(self.line - width, width, True))
            self.put(self.strips([section.title, label], sides, "title"))
        else:
            self.flow(section.title, "title")
        for position, block in enumerate(section.blocks):
            if isinstance(block, str):
                self.flow(block, "text")
            elif isinstance(block, Chart):
                self.put([Strip(_GAP), Strip(CHART_SIZE[1], chart=block)])
            elif isinstance(block, Fields):
                self.fields(block)
            elif position in tables:
                self.table(tables[position], section, job)
        if roles := section.signatures:
            each = self.line / len(roles)
            boxes = tuple(Box(each * position, each) for position in range(len(roles)))
            lines = [f"{role} {'_' * 16}" for role in roles]
            self.put([Strip(4 * _GAP), *self.strips(lines, boxes, "text")])

    def fields(self, form: Fields) -> None:
        labels = [label for row in form.rows for label, _ in row]
        widest = max((self.breaker.width(label, "marked") for label in labels), default=0)
        self.put([Strip(_GAP / 2)])
        for index, row in enumerate(form.rows):
            each = self.line / len(row)
            named = min(widest + 4 * PADDING, each * 0.6)
            boxes: tuple[Box, ...] = ()
            for left in (each * position for position in range(len(row))):
                boxes += (
                    Box(left, named, frame="label"),
                    Box(left + named, each - named, frame="text"),
                )
            texts = [text for pair in row for text in pair]
            for strip in self.strips(texts, boxes, "marked" if index in form.marked else "row"):
                self.put([strip._replace(height=strip.height + _GAP / 2)])
        self.put([Strip(_GAP / 2)])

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
        used = self.pages[-1].height + _height("text", 1)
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
        cells = [
            self.breaker.wrap(text, box.width, style)
            for text, box in zip(texts, boxes, strict=True)
        ]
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
            whole = max(
                width(line, style) for text, style in texts.items() for line in text.split("\n")
            )
            # A figure or a lot number must stay on one line; names and sentences may wrap.
            unbroken = max(
                kept
                if (kept := width(phrase.rstrip(), style)) <= _LONGEST_KEPT_PHRASE
                else max(width(word.rstrip(), style) for word in words(phrase))
                for text, style in texts.items()
                for phrase in phrases(text)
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
