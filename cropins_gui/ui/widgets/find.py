"""Ctrl+F: a box in a table's corner that moves to the next cell holding its text."""

from PySide6.QtCore import QItemSelectionModel, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QApplication, QLineEdit, QWidget

from cropins_gui.i18n import tr
from cropins_gui.reporting.table_search import find_cell
from cropins_gui.ui.widgets.table import TableView


class FindBox(QLineEdit):
    """Selects the next cell of its table that holds the text, as it is typed."""

    def __init__(self, view: TableView) -> None:
        super().__init__(view, placeholderText=tr("Find; Enter for the next"))
        self._view = view
        self.textEdited.connect(lambda: self._seek(0))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._view.setFocus()
            self.hide()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._seek(1)
        else:
            super().keyPressEvent(event)
        event.accept()  # The table would take a key that is passed on as the start of an edit.

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.hide()

    def _seek(self, skip: int) -> None:
        view, model = self._view, self._view.rows
        start = max(view.currentIndex().row() + skip, 0)
        rows = [*range(start, model.rowCount()), *range(start)]
        cell = find_cell(view.table, [model.order[row] for row in rows], self.text())
        if cell:
            index = model.index(rows[cell[0]], cell[1])
            view.selectionModel().select(index, QItemSelectionModel.SelectionFlag.ClearAndSelect)
            view.setCurrentIndex(index)
            view.scrollTo(index, TableView.ScrollHint.PositionAtCenter)
        self.setProperty("level", "error" if self.text() and not cell else "")
        self.style().polish(self)


def find_in(tab: QWidget) -> None:
    """Open the box on the table that has the focus, or else on the first that is showing."""
    views = [view for view in tab.findChildren(TableView) if view.isVisible()]
    focus = QApplication.focusWidget()
    for view in sorted(views, key=lambda view: not (focus and view.isAncestorOf(focus)))[:1]:
        box = view.findChild(FindBox) or FindBox(view)
        box.resize(box.fontMetrics().height() * 11, box.sizeHint().height())
        box.move(view.viewport().geometry().right() - box.width(), 2)
        box.show()
        box.selectAll()
        box.setFocus()
