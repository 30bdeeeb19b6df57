"""A table that a clerk types down, cell after cell."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QFocusEvent, QHideEvent, QInputMethodEvent, QMouseEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QApplication, QWidget

from cropins_gui.reporting.model import Table
from cropins_gui.ui.widgets.cell_editor import CellEditor
from cropins_gui.ui.widgets.table import TableView

_Hint = QAbstractItemDelegate.EndEditHint
_STEPS = {_Hint.EditNextItem: 1, _Hint.EditPreviousItem: -1}


class EntryTable(TableView):
    """A table that takes typing. New rows wait for the open editor, which they would wipe out."""

    def __init__(self, editable: Callable[[int, int], bool]) -> None:
        super().__init__(editable)
        self.main_columns = 0
        """If only so many are typed as a rule, Tab goes from the last of them to the next row."""
        self._waiting: Callable[[], object] | None = None
        self.setShowGrid(True)  # It shows where the blank cells are.

    def postponed(self, change: Callable[[], object]) -> bool:
        """Keep `change` until the open editor closes, and tell whether it had to wait."""
        self._waiting = change if self.state() == TableView.State.EditingState else None
        return self._waiting is not None

    def set_table(self, table: Table) -> None:
        if not self.postponed(partial(self.set_table, table)):
            super().set_table(table)

    def finish_typing(self) -> None:
        """Take in the open editor's text, as a shortcut does not."""
        if editor := self.indexWidget(self.currentIndex()):
            self.commitData(editor)
            self.closeEditor(editor, _Hint.NoHint)

    def inputMethodEvent(self, event: QInputMethodEvent) -> None:
        was_typing = self.indexWidget(self.currentIndex())
        super().inputMethodEvent(event)
        editor = self.indexWidget(self.currentIndex())
        # Qt opens the editor for a letter that comes with no composition, and drops the letter.
        if editor and not was_typing and not event.preeditString():
            QApplication.sendEvent(editor, event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        """End a cell's first composition, during which the table and not its editor has focus."""
        super().focusOutEvent(event)
        editor, focus = self.indexWidget(self.currentIndex()), QApplication.focusWidget()
        if editor and focus not in (editor, self, None):
            self.finish_typing()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.finish_typing()  # A composition can be ended only while its cell is the current one.
        super().mousePressEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():  # A change of language hides the table, and then deletes it.
            self.finish_typing()
        super().hideEvent(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        """Start on a cell that takes typing, and not on the row's name, when Tab leads here."""
        super().focusInEvent(event)
        cursor = self.currentIndex()
        on_name = cursor.column() == 0 and not cursor.flags() & Qt.ItemFlag.ItemIsEditable
        by_tab = event.reason() == Qt.FocusReason.TabFocusReason
        if by_tab and on_name and (index := self._neighbour(1)).isValid():
            self.setCurrentIndex(index)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        if isinstance(editor, CellEditor) and editor.composition:
            # Else the table waits on for the composition's end, and it lands in the next cell.
            super().inputMethodEvent(QInputMethodEvent())
            QApplication.inputMethod().reset()
        super().closeEditor(editor, _Hint.NoHint)
        if self._waiting:
            self._waiting()
        if hint in _STEPS and (index := self._neighbour(_STEPS[hint])).isValid():
            self.setCurrentIndex(index)
            self.edit(index)

    def _neighbour(self, step: int) -> QModelIndex:
        cursor = self.currentIndex()
        width = (
            self.main_columns if cursor.column() < self.main_columns else self.rows.columnCount()
        )
        place = cursor.row() * width + cursor.column()
        while True:
            place += step
            index = self.rows.index(*divmod(place, width))
            if not index.isValid() or index.flags() & Qt.ItemFlag.ItemIsEditable:
                return index
