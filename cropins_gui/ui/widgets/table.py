"""The one way to show a table: sortable, with units, and copied to Excel by Ctrl+C."""

from collections.abc import Callable
from functools import partial
from typing import Any, cast

from PySide6.QtCore import (
    QAbstractItemModel,
    QAbstractTableModel,
    QItemSelectionRange,
    QMimeData,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QFont, QFontMetrics, QPainter, QResizeEvent
from PySide6.QtWidgets import (
    QApplication,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from cropins_gui.i18n import Text, tr
from cropins_gui.jobs import Job
from cropins_gui.reporting.model import Table
from cropins_gui.reporting.table_search import sorted_rows
from cropins_gui.reporting.writers.clipboard import copied
from cropins_gui.ui.theme import colours
from cropins_gui.ui.widgets.cell_editor import CellEditor
from cropins_gui.ui.widgets.forms import tooltip

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
_SELECTED, _FOCUSED = QStyle.StateFlag.State_Selected.value, QStyle.StateFlag.State_HasFocus.value
_ONE_LINE = Qt.TextFlag.TextSingleLine.value
_ROOT = QModelIndex()
_LEFT = (Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter).value
_RIGHT = (Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter).value
_READ_ONLY = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_TYPED_IN = _READ_ONLY | Qt.ItemFlag.ItemIsEditable
_WIDEST_COLUMN = 420
_MEASURED_ROWS = 60


class TableModel(QAbstractTableModel):
    """Gives Qt a reporting `Table`, in the order that the user chose."""

    edited = Signal(int, int, str)

    def __init__(self, editable: Callable[[int, int], bool] | None) -> None:
        super().__init__()
        self.table = Table("", [], [])
        self.order: list[int] = []
        """For each row on screen, its place in the table."""
        self.sorts = True
        """False where the table comes already sorted."""
        self.editable = editable
        self.marked: set[int] = set()
        self._sorting = (-1, False)

    def set_table(self, table: Table) -> None:
        """Replace the table. If its shape is the same, the selection and an open editor stay."""
        reshaped = (len(table.rows), len(table.columns)) != (self.rowCount(), self.columnCount())
        if reshaped:
            self.beginResetModel()
        self.table, self.marked = table, set(table.marked)
        self.order = sorted_rows(self.table, *self._sorting)
        if reshaped:
            self.endResetModel()
        elif table.columns:
            last = len(table.columns) - 1
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, last)
            if table.rows:
                self.dataChanged.emit(self.index(0, 0), self.index(len(table.rows) - 1, last))

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.beginResetModel()
        self._sorting = (column if self.sorts else -1, order == Qt.SortOrder.DescendingOrder)
        self.order = sorted_rows(self.table, *self._sorting)
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.columns)

    def shown(self, row: int, column: int) -> str:
        """Return the text of the cell at this row and column on screen."""
        return self.table.columns[column].format.show(self.table.rows[self.order[row]][column])

    def flag(self, row: int, column: int) -> Text | None:
        """Return the caution about this cell's figure, if it has one."""
        return self.table.flags.get((self.order[row], column))

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        place = index.row(), index.column()
        if role == Role.ToolTipRole:
            text = str(self.flag(*place) or self.shown(*place))
            return tooltip(text) if self.flag(*place) or len(text) > 12 else None
        if role == Role.EditRole:
            return self._editor_text(index)
        return self.shown(*place) if role == Role.DisplayRole else None

    def _editor_text(self, index: Index) -> str:
        """Return the text to edit. A number keeps the digits that its column hides."""
        value = self.table.rows[self.order[index.row()]][index.column()]
        if value is None:
            return ""
        if self.table.columns[index.column()].format.kind == "number" and not isinstance(
            value, str
        ):
            return f"{float(value):.12g}"
        return self.shown(index.row(), index.column())

    def alignment(self, column: int) -> int:
        return _LEFT if self.table.columns[column].format.kind == "text" else _RIGHT

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if orientation == Qt.Orientation.Vertical or section >= len(self.table.columns):
            return None
        if role == Role.DisplayRole:
            return self.table.columns[section].heading
        if role == Role.ToolTipRole:
            return tooltip(self.table.columns[section].tip) or None
        return self.alignment(section) if role == Role.TextAlignmentRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        if self.editable and index.isValid():
            editable = self.editable(self.order[index.row()], index.column())
            return _TYPED_IN if editable else _READ_ONLY
        return _READ_ONLY

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if str(value) != self._editor_text(index):
            self.edited.emit(self.order[index.row()], index.column(), str(value))
        return True


class _Cells(QStyledItemDelegate):
    """Paints and edits cells. Qt's own painting asks the model seven times a cell: too slow."""

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        return CellEditor(parent)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        model.setData(index, cast(CellEditor, editor).typed)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        view, row, column = cast(TableView, self.parent()), index.row(), index.column()
        model, box, state, theme = view.rows, option.rect, option.state.value, view.theme
        marked = model.order[row] in model.marked
        # In a table that is typed in, a marked row is one to correct.
        waits = model.flag(row, column) or (marked and model.editable)
        if state & _SELECTED:
            painter.fillRect(box, theme.strong_warning if waits else theme.accent)
        elif waits or marked:
            painter.fillRect(box, theme.warning if waits else theme.marked)
        if state & _FOCUSED:
            painter.setPen(theme.text)
            painter.drawRect(box.adjusted(0, 0, -1, -1))
        if text := model.shown(row, column):
            box = box.adjusted(6, 0, -6, 0)
            ink = theme.text if view.isEnabled() else theme.line
            painter.setPen(theme.on_accent if state & _SELECTED else ink)
            painter.setFont(view.bold if marked else option.font)
            text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, box.width())
            painter.drawText(box, model.alignment(column) | _ONE_LINE, text)


class TableView(QTableView):
    """Shows a `Table`. Signals and methods count its rows, however the view is sorted."""

    edited = Signal(int, int, str)
    """Row, column and the text typed. The owner answers with a new table."""
    cell_chosen = Signal(int, int)

    def __init__(self, editable: Callable[[int, int], bool] | None = None) -> None:
        super().__init__()
        self.rows = TableModel(editable)
        self.rows.setParent(self)
        self._widths: list[int] = []
        self.theme, self.bold = colours(), QFont(self.font())
        self.bold.setBold(True)
        self.setModel(self.rows)
        self.setItemDelegate(_Cells(self))
        self.rows.edited.connect(self.edited)
        self.selectionModel().currentChanged.connect(self._announce)
        header = self.horizontalHeader()
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)
        header.setHighlightSections(False)
        self.setSortingEnabled(True)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.offer(tr("Copy"), "Ctrl+C", self.copy)
        self.offer(tr("Copy with headings"), "Ctrl+Shift+C", lambda: self.copy(headings=True))
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def offer(self, title: str, keys: str, action: Callable[[], object]) -> None:
        """Offer an action in the right-click menu, and by its keys while the table has focus."""
        self.addAction(title, keys, action).setShortcutContext(Qt.ShortcutContext.WidgetShortcut)

    @property
    def table(self) -> Table:
        return self.rows.table

    @property
    def natural_width(self) -> int:
        """Return the width at which no column is cut."""
        return sum(self._widths) + self.verticalScrollBar().sizeHint().width() + 4

    def set_table(self, table: Table) -> None:
        """Show this table, with columns as wide as a sample of its rows needs."""
        self.rows.set_table(table)
        self.setAccessibleName(table.title)
        metrics = QFontMetrics(self.bold)
        count = len(table.rows)
        sample = [*range(0, count, max(1, count // _MEASURED_ROWS)), *table.marked[:5]]
        self._widths = []
        for position, column in enumerate(table.columns):
            texts = {column.format.show(table.rows[row][position]) for row in sample}
            widest = max(map(metrics.horizontalAdvance, [*texts, *column.heading.split("\n")]))
            self._widths.append(min(widest + 20, _WIDEST_COLUMN))
        self._fit_columns()

    def selected_rows(self) -> list[int]:
        """Return the table's rows that have a selected cell, in the table's order."""
        shown = {row for part in self._ranges() for row in range(part.top(), part.bottom() + 1)}
        return sorted(self.rows.order[row] for row in shown)

    def _ranges(self) -> list[QItemSelectionRange]:
        selection = self.selectionModel().selection()
        return [selection.at(position) for position in range(selection.count())]

    def reveal(self, row: int) -> None:
        """Scroll to this row of the table."""
        self.scrollTo(self.rows.index(self.rows.order.index(row), 0))

    def copy(self, headings: bool = False) -> None:
        """Copy the selected cells, or with none the whole table and its headings."""
        parts = self._ranges()
        rows = sorted({row for p in parts for row in range(p.top(), p.bottom() + 1)})
        places = sorted({position for p in parts for position in range(p.left(), p.right() + 1)})
        if not parts:
            rows, places = list(range(self.rows.rowCount())), list(range(self.rows.columnCount()))
        # A report that is selected whole is on its way to Excel. Typed cells may come back here.
        whole = (len(rows), len(places)) == (self.rows.rowCount(), self.rows.columnCount())
        headings = headings or not parts or (whole and not self.rows.editable)
        self._copy(
            partial(copied, self.table, [self.rows.order[r] for r in rows], places, headings)
        )

    def _copy(self, contents: Callable[[Job], dict[str, bytes]]) -> None:
        to_clipboard(contents(Job()))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_columns()
        if len(self.table.marked) == 1 and not (self.rows.editable or self.hasFocus()):
            self.reveal(self.table.marked[0])

    def _fit_columns(self) -> None:
        spare = max(0, self.viewport().width() - sum(self._widths))
        for position, width in enumerate(self._widths):
            self.setColumnWidth(position, width + min(spare // len(self._widths), 120))

    def _announce(self, index: QModelIndex) -> None:
        # Qt makes the first cell current when the view gains focus; that is no choice of the user.
        if index.isValid() and (
            self.selectionModel().hasSelection() or QApplication.mouseButtons()
        ):
            self.cell_chosen.emit(self.rows.order[index.row()], index.column())


def to_clipboard(contents: dict[str, bytes]) -> None:
    """Put these contents, by MIME type, on the clipboard."""
    data = QMimeData()
    for kind, content in contents.items():
        data.setData(kind, content)
    QApplication.clipboard().setMimeData(data)
