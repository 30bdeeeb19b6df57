"""A reporting `Section` on screen: its words on top, one table beside one chart."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QScrollArea, QSplitter, QVBoxLayout, QWidget

from cropins_gui.reporting.model import Alert, Chart, Fields, Section, Table
from cropins_gui.ui.widgets.chart import ChartView
from cropins_gui.ui.widgets.forms import Choice, column, label, row
from cropins_gui.ui.widgets.table import TableView


class _Titles(Choice[int]):
    """Chooses one of several blocks, and keeps the choice when they are replaced."""

    def offer_blocks(self, blocks: Sequence[Table | Chart]) -> None:
        with QSignalBlocker(self):
            self.offer({position: block.title for position, block in enumerate(blocks)})
        self.setVisible(len(blocks) > 1)


class SectionView(QWidget):
    """Shows a `Section`. Where it has several tables or charts, a list chooses among them."""

    def __init__(self, compact: bool = False) -> None:
        """A `compact` one has the table first, and its sentences as a note under it."""
        super().__init__()
        self.tables: list[Table] = []
        self.charts: list[Chart] = []
        self.heading, self.sentence = label(role="headline"), label(wrap=True)
        self.alerts, self.prose = label(role="badge", wrap=True), label(role="prose")
        for words in (self.heading, self.sentence, self.alerts, self.prose):
            words.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._top = column(self.heading, self.sentence, spacing=0)
        self._top.setObjectName("" if compact else "words")
        self.sentence.setProperty("role", "note" if compact else "")
        self.table_titles, self.table_view = _Titles({}, lambda _: None), TableView()
        self.chart_titles, self.chart_view = _Titles({}, lambda _: None), ChartView()
        self._table_title, self._note = label(role="heading"), label(role="note", wrap=True)
        self._placeholder = label(role="empty")
        self._reading = QScrollArea(widgetResizable=True)
        self._reading.setWidget(self.prose)
        titles = row(self.table_titles, self._table_title)
        self._left = column(titles, self.table_view, self._note, stretch=self.table_view)
        self._right = column(row(self.chart_titles), self.chart_view, stretch=self.chart_view)
        self._splitter = QSplitter(childrenCollapsible=False, handleWidth=8)
        for side in (self._reading, self._left, self._right):
            self._splitter.addWidget(side)
        self._dragged = False
        self._splitter.splitterMoved.connect(lambda: setattr(self, "_dragged", True))
        self.table_titles.currentIndexChanged.connect(self._show_table)
        self.chart_titles.currentIndexChanged.connect(self._show_chart)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        parts = [self._top, self.alerts, self._splitter]
        for part in (*(reversed(parts) if compact else parts), self._placeholder):
            layout.addWidget(part, int(part in (self._splitter, self._placeholder)))
        self.set_placeholder("")

    def set_section(self, section: Section) -> None:
        """Show this section. With a chart and no table, the sentences take the table's place."""
        self.section = section
        blocks = ("\n".join(b.lines()) if isinstance(b, Fields) else b for b in section.blocks)
        texts = [block for block in blocks if isinstance(block, str) and block]
        sentences = [text for text in texts if not isinstance(text, Alert)]
        self.tables = [block for block in section.blocks if isinstance(block, Table)]
        self.charts = [block for block in section.blocks if isinstance(block, Chart)]
        filled, prose = bool(self.tables or self.charts), bool(self.charts) and not self.tables
        for words, text in (
            (self.heading, section.heading),
            (self.sentence, "\n".join(sentences) if self.tables else ""),
            (self.alerts, "\n".join(text for text in texts if isinstance(text, Alert))),
            (self.prose, "\n\n".join(sentences) if prose else ""),
            (self._placeholder, "" if filled else "\n".join(sentences) or " "),
        ):
            words.setText(text)
            words.setVisible(bool(text))
        self._top.setVisible(bool(self.heading.text() or self.sentence.text()))
        self._splitter.setVisible(filled)
        self._reading.setVisible(prose and bool(sentences))
        self._left.setVisible(bool(self.tables))
        self._right.setVisible(bool(self.charts))
        self.table_titles.offer_blocks(self.tables)
        self.chart_titles.offer_blocks(self.charts)
        self._show_table()
        self._show_chart()

    def add_under_prose(self, widget: QWidget) -> None:
        """Show a widget under the sentences of any section that has a chart and no table."""
        self._reading.takeWidget()
        self._reading.setWidget(column(self.prose, widget, stretch=self.prose, spacing=0))

    def set_placeholder(self, text: str) -> None:
        """Say why there is nothing to show, and what to do."""
        self.set_section(Section("", [text]))

    def _show_table(self) -> None:
        if self.tables:
            table = self.tables[self.table_titles.currentIndex()]
            before = self.table_view.table.marked
            self.table_view.set_table(table)
            if len(table.marked) == 1 and table.marked != before:
                self.table_view.reveal(table.marked[0])
            self._table_title.setText(table.title)
            self._table_title.setVisible(len(self.tables) == 1 and bool(table.title))
            self._note.setText(table.note)
            self._note.setVisible(bool(table.note))
        self._share_width()

    def _show_chart(self) -> None:
        if self.charts:
            self.chart_view.set_chart(self.charts[self.chart_titles.currentIndex()])

    def _share_width(self) -> None:
        if not self._dragged:
            width = self.width()
            wanted = self.table_view.natural_width + 8 if self.tables else 0.58 * width
            left = int(min(max(wanted, 0.45 * width), 0.68 * width))
            self._splitter.setSizes([left, left, width - left])

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()
