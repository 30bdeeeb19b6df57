"""The review screen: a table's sheet, how it is read, and what is asked about it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QPushButton, QSplitter, QVBoxLayout, QWidget

from cropins_gui.i18n import Text, tr
from cropins_gui.messages import Message
from cropins_gui.reporting.review.corrections import alike, moved, read_as, with_corrections
from cropins_gui.reporting.review.model import FATES, NOT_READ, Fate, Review, ReviewedTable, totals
from cropins_gui.sheets.cells import sheet_place
from cropins_gui.sheets.corrections import Correction
from cropins_gui.storage import remembered_answers
from cropins_gui.ui import manual
from cropins_gui.ui.review.column_bar import ColumnBar
from cropins_gui.ui.review.questions import QuestionPanel
from cropins_gui.ui.review.sheet import SheetView
from cropins_gui.ui.review.table_facts import TableFacts
from cropins_gui.ui.widgets.forms import Choice, button, check_box, column, label, row
from cropins_gui.ui.workers import Workers

_TASK = "review"
_SIDE_WIDTH = 330


@dataclass(frozen=True)
class Reviewing:
    """What the screen is opened on."""

    review: Review
    corrections: tuple[Correction, ...]
    tables: Sequence[ReviewedTable]
    """What `review` gave for those corrections."""
    kinds: Mapping[str, Text]
    """What a table may be read as."""
    elsewhere: Collection[str] = ()
    """Those kinds that belong to the other document. Choosing one ends the review."""
    may_be_empty: bool = False
    """Whether the review may end with no table read."""


class ReviewScreen(QDialog):
    """Takes the clerk's corrections. When it is accepted, they are in `corrections`."""

    misplaced = Signal(str)
    """The clerk said that the table is of this kind, which belongs to the other document."""

    def __init__(
        self, parent: QWidget, workers: Workers, reviewing: Reviewing, action: str, key: str = ""
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        self.setWindowTitle(tr("Check how the table is read"))
        self.resize(max(parent.width() - 40, 900), max(parent.height() - 40, 520))
        self.workers, self._reviewing, self._key = workers, reviewing, key
        self.corrections, self.tables = reviewing.corrections, reviewing.tables
        self._earlier: list[tuple[Correction, ...]] = []
        self._only: Fate | None = None
        self.unremembered: list[Message] = []
        """Why the answers could not be remembered, if they could not."""
        self._make_controls(action)
        self._lay_out()
        self.finished.connect(lambda: workers.drop(_TASK))
        self.accepted.connect(self._remember)
        QShortcut(QKeySequence.StandardKey.Undo, self, self.undo.click)
        QShortcut(QKeySequence("F1"), self, lambda: manual.show(self, "manual", "review"))
        self._show(self.tables)

    def _make_controls(self, action: str) -> None:
        self.table_list = Choice[str]({}, self._turn_to)
        self.table_list.setMaximumWidth(560)
        kinds = {**self._reviewing.kinds, NOT_READ: tr("Do not read")}
        self.kind = Choice[str](kinds, self._read_as)
        self.alike = check_box("", lambda _: None)
        self.alike.setChecked(True)
        self.facts = TableFacts(self.correct, self._move)
        self.sheet = SheetView()
        self.sheet.selectionModel().selectionChanged.connect(self._explain_rows)
        self.columns = ColumnBar(self.sheet, self.correct)
        self.questions = QuestionPanel(self.correct)
        self.in_all = label(role="sentence")
        self.next_table = button("", lambda: self._turn_to(self._still_asked()[0].layout.key))
        tip = tr("Show only these rows.")
        self.totals = {fate: button("", partial(self._filter, fate), tip=tip) for fate in FATES}
        for total in self.totals.values():
            total.setCheckable(True)
        self.count_rows = button(tr("Count the selected rows"), partial(self._set_rows, True))
        self.pass_rows = button(tr("Pass them over"), partial(self._set_rows, False))
        self.reason = label(role="note", wrap=True)
        tip = tr("Only the roles, units and meanings are kept, on this computer. No cell is.")
        self.remember = check_box(tr("Remember these answers for these headers"), bool, tip)
        self.remember.setChecked(True)
        self.forget = button(tr("Forget the remembered answer"), self._forget)
        self.undo = button(tr("Undo"), self._undo)
        self.blocked = label(role="note")
        self.cancel = button(tr("Cancel"), self.reject)
        self.finish = button(action, self.accept, primary=True)

    def _lay_out(self) -> None:
        above = QVBoxLayout()
        above.addWidget(self.columns)
        # As wide as the sheet without its scroll bar, so that both scroll equally far.
        above.setContentsMargins(0, 0, self.sheet.verticalScrollBar().sizeHint().width(), 0)
        sheet = column(above, self.sheet, stretch=self.sheet, spacing=0)
        below = row(*self.totals.values(), None, self.count_rows, self.pass_rows)
        splitter = QSplitter(childrenCollapsible=False, handleWidth=10)
        splitter.addWidget(column(sheet, below, self.reason, stretch=sheet))
        splitter.addWidget(
            column(self.questions, self.in_all, self.next_table, stretch=self.questions)
        )
        splitter.setStretchFactor(0, 1)
        splitter.setSizes([self.width() - _SIDE_WIDTH, _SIDE_WIDTH])
        layout = QVBoxLayout(self)
        layout.addLayout(row(tr("Table"), self.table_list, tr("Read it as"), self.kind, self.alike))
        layout.addWidget(self.facts)
        layout.addWidget(splitter, 1)
        ending = (self.blocked, self.undo, self.cancel, self.finish)
        layout.addLayout(row(self.remember, self.forget, None, *ending))
        # Enter ends the typing of a row's number, and must not import as well.
        for each in self.findChildren(QPushButton):
            each.setAutoDefault(False)

    @property
    def table(self) -> ReviewedTable:
        """The table that is showing."""
        return self._shown

    def correct(self, *corrections: Correction) -> None:
        """Correct the table that is showing, and those with its headers if that is ticked."""
        others = alike(self.table, self.tables) if self.alike.isChecked() else []
        self._earlier.append(self.corrections)
        self._read(with_corrections(self.corrections, corrections, self._shown, others))

    def _move(self, start: int, rows: int) -> None:
        self._earlier.append(self.corrections)
        # From the corrections that are showing: a second click may come before the first is read.
        corrections, self._key = moved(self._settled, self._shown, start, rows)
        self._read(corrections)

    def _read(self, corrections: tuple[Correction, ...]) -> None:
        self.corrections = corrections
        self._enable(False)
        task = partial(self._reviewing.review, corrections)
        self.workers.start(_TASK, tr("Reading the tables…"), task, self._show, self._undo_failed)

    def _enable(self, ready: bool) -> None:
        """Nothing is imported on figures that are behind the corrections."""
        refused = [each for each in self.tables if each.refused]
        is_read = self._reviewing.may_be_empty or any(e.kind != NOT_READ for e in self.tables)
        self.finish.setEnabled(ready and is_read and not refused)
        self.undo.setEnabled(bool(self._earlier))
        places = [sheet_place(each.grid) for each in refused]
        text = Text("Answer first, or do not read: {places}", places=places)
        self.blocked.setText(text.brief() if refused else "")

    def _undo(self) -> None:
        self._read(self._earlier.pop())

    def _undo_failed(self) -> None:
        self.corrections = self._settled
        self._show(self.tables)

    def _show(self, tables: Sequence[ReviewedTable]) -> None:
        self.tables, self._settled = tables, self.corrections
        if self._key not in (each.layout.key for each in tables):
            unsure = (each for each in tables if each.open_questions or each.refused)
            self._key = next(unsure, tables[0]).layout.key
        self.table_list.offer({each.layout.key: _listed(each) for each in tables})
        self._enable(True)
        self._turn_to(self._key)

    def _turn_to(self, key: str) -> None:
        self._key = key
        table = self._shown = next(each for each in self.tables if each.layout.key == key)
        self.table_list.set_value(key)
        self.kind.set_value(table.kind)
        count = len(alike(table, self.tables))
        self.alike.setVisible(count > 0)
        self.alike.setText(
            tr("Also correct the other tables with these headers ({count})", count=count)
        )
        self.forget.setVisible(remembered_answers.is_remembered(table.grid, table.layout))
        count = len(self._still_asked())
        self.next_table.setVisible(count > 0)
        self.next_table.setText(tr("Next table with questions ({count})", count=count))
        self.facts.show_table(table)
        self.questions.show_table(table)
        for fate, text in totals([table]).items():
            self.totals[fate].setText(text)
        same = [each for each in self.tables if each.kind == table.kind != NOT_READ]
        self.in_all.setVisible(len(same) > 1)
        self.in_all.setText(
            "\n".join((tr("All {count} tables", count=len(same)), *totals(same).values()))
        )
        self._show_sheet()
        asked = next(iter(table.questions), None)
        if asked and (asked.row, asked.column) != (None, None):
            self.sheet.reveal(asked.row, asked.column)

    def _still_asked(self) -> list[ReviewedTable]:
        """The other tables that have questions, starting with the one after this."""
        at = list(self.tables).index(self._shown)
        return [own for own in (*self.tables[at + 1 :], *self.tables[:at]) if own.open_questions]

    def _show_sheet(self) -> None:
        for fate, total in self.totals.items():
            total.setChecked(fate == self._only)
        self.sheet.show_table(self._shown, self._only)
        self.columns.show_table(self._shown)
        self._explain_rows()

    def _filter(self, fate: Fate) -> None:
        self._only = None if fate == self._only else fate
        self._show_sheet()

    def _selected(self) -> list[int]:
        return [at for at in self.sheet.selected_rows() if at in self._shown.fates]

    def _explain_rows(self) -> None:
        rows = self._selected()
        for each in (self.count_rows, self.pass_rows):
            each.setEnabled(bool(rows))
        waiting = (at for at, own in self._shown.fates.items() if own.fate == "waits")
        at = rows[0] if rows else next(waiting, None)
        reason = "" if at is None else self.sheet.sheet.reason(at)
        text = tr("Row {row}: {reason}", row=(at or 0) + 1, reason=reason)
        self.reason.setText(text if reason else tr("Select a row to see why it waits."))

    def _set_rows(self, use: bool) -> None:
        key = self._shown.layout.key
        self.correct(*(Correction(key, row=at + 1, use=use) for at in self._selected()))

    def _read_as(self, kind: str) -> None:
        if kind in self._reviewing.elsewhere:
            self.misplaced.emit(kind)
            self.reject()
        elif kind != self._shown.kind:
            self.correct(read_as(self._shown, kind))

    def _remember(self) -> None:
        if self.remember.isChecked() and self._earlier:
            tables = ((each.grid, each.layout) for each in self.tables)
            self.unremembered += remembered_answers.remember(tables, self.corrections)

    def _forget(self) -> None:
        table = self._shown
        self.unremembered += remembered_answers.forget(table.grid, table.layout)
        keys = {each.layout.key for each in (table, *alike(table, self.tables))}
        self._earlier.append(self.corrections)
        self._read(tuple(each for each in self.corrections if each.table not in keys))


def _listed(table: ReviewedTable) -> str:
    place = f"{sheet_place(table.grid)}, {table.layout.cells}"
    if table.open_questions:
        return tr("{place} (to answer: {count})", place=place, count=table.open_questions)
    return tr("{place} (not read)", place=place) if table.kind == NOT_READ else place
