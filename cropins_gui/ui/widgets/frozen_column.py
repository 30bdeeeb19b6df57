"""Keeps one column of a wide table in sight, as Excel's frozen panes do."""

from PySide6.QtCore import QModelIndex, QRect, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from cropins_gui.ui.widgets.entry_table import EntryTable

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


class FrozenColumn(QWidget):
    """A copy of one column, laid over the table's left edge once the column has scrolled away."""

    def __init__(self, view: EntryTable) -> None:
        super().__init__(view)
        self._view = view
        self.column = -1
        """The column to keep in sight, or -1 for none."""
        self.hide()
        view.horizontalScrollBar().valueChanged.connect(self.follow)
        view.horizontalHeader().sectionResized.connect(self.follow)
        view.horizontalHeader().geometriesChanged.connect(self.follow)
        view.verticalScrollBar().valueChanged.connect(self.follow)
        view.selectionModel().currentChanged.connect(self.follow)

    def follow(self) -> None:
        """Show, hide or repaint the copy after the table has moved or changed."""
        view, area = self._view, self._view.viewport().geometry()
        top = view.horizontalHeader().y()
        self.setGeometry(area.x(), top, view.columnWidth(self.column), area.bottom() - top + 1)
        self.setVisible(self.column >= 0 and view.columnViewportPosition(self.column) < 0)
        self.update()

    def uncover(self, index: QModelIndex) -> None:
        """Scroll back if this cell lies under the copy."""
        view = self._view
        if 0 <= self.column < index.column():
            covered = view.columnWidth(self.column) - view.columnViewportPosition(index.column())
            bar = view.horizontalScrollBar()
            bar.setValue(bar.value() - max(covered, 0))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        view = self._view
        row = view.rowAt(round(event.position().y()) - view.horizontalHeader().height())
        if row >= 0:
            view.finish_typing()
            view.setFocus()
            view.setCurrentIndex(view.rows.index(row, max(view.currentIndex().column(), 0)))

    def paintEvent(self, event: QPaintEvent) -> None:
        view, model, theme = self._view, self._view.rows, self._view.theme
        top, width = view.horizontalHeader().height(), self.width()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.surface)
            painter.setPen(theme.text)
            for row in range(max(view.rowAt(0), 0), model.rowCount()):
                box = QRect(0, top + view.rowViewportPosition(row), width, view.rowHeight(row))
                if box.top() > self.height():
                    break
                if model.order[row] in model.marked:
                    painter.fillRect(box, theme.warning)
                painter.setFont(view.bold if row == view.currentIndex().row() else view.font())
                painter.drawText(box.adjusted(6, 0, -6, 0), _LEFT, model.shown(row, self.column))
            heading = QRect(0, 0, width, top)
            painter.fillRect(heading, theme.window)
            painter.setFont(view.bold)
            title = model.table.columns[self.column].heading
            painter.drawText(heading.adjusted(6, 0, -6, 0), _LEFT, title)
            painter.setPen(theme.muted)
            painter.drawLine(width - 1, 0, width - 1, self.height())
