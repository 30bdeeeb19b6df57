"""A sheet as Excel shows it, with each row's fate beside it."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PySide6.QtGui import QColor, QFont
from PySide6.QtWidgets import QTableView

from cropins_gui.i18n import tr
from cropins_gui.reporting.review.model import FATES, Fate, ReviewedTable
from cropins_gui.sheets.cells import cell_text, column_letters, read_number, typed_text
from cropins_gui.sheets.layout import cell_at
from cropins_gui.ui.theme import colours
from cropins_gui.ui.widgets.forms import tooltip
from cropins_gui.ui.widgets.table import Index

Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_MEASURED_ROWS = 60
_NARROWEST, _WIDEST = 56, 220


class SheetModel(QAbstractTableModel):
    """The cells of a reviewed table's whole sheet."""

    def __init__(self) -> None:
        super().__init__()
        self.reviewed: ReviewedTable | None = None
        self.shown: range | list[int] = []
        """For each row on screen, its index in the sheet."""
        self._width = 0
        self._struck: set[tuple[int, int]] = set()
        self._hidden_rows: set[int] = set()

    def show_table(self, reviewed: ReviewedTable, only: Fate | None) -> None:
        """Show every row of the sheet, or the header and the rows of one fate."""
        self.beginResetModel()
        grid, self.reviewed = reviewed.grid, reviewed
        self.shown = range(len(grid.rows))
        if only:
            rows = (at for at, row in reviewed.fates.items() if row.fate == only)
            self.shown = [*reviewed.layout.block.header, *sorted(rows)]
        self._width = max(map(len, grid.rows), default=0)
        self._struck, self._hidden_rows = set(grid.marks.struck), set(grid.marks.hidden_rows)
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.shown)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self._width

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        assert self.reviewed is not None
        at, column = self.shown[index.row()], index.column()
        cell = cell_at(self.reviewed.grid.rows[at], column)
        if role == Role.DisplayRole:
            return typed_text(cell)
        if role == Role.ToolTipRole:
            return tooltip(self.reason(at) or typed_text(cell)) or None
        if role == Role.TextAlignmentRole:
            side = Qt.AlignmentFlag.AlignRight if read_number(cell) is not None else None
            return side and (side | Qt.AlignmentFlag.AlignVCenter).value
        if role == Role.FontRole:
            return self._font(at, column)
        if role == Role.BackgroundRole:
            return self._background(at, column)
        if role == Role.ForegroundRole and not self._is_read(at, column):
            return QColor(colours().muted)
        return None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if role != Role.DisplayRole or self.reviewed is None:
            return None
        if orientation == Qt.Orientation.Horizontal:
            hidden = section in self.reviewed.grid.marks.hidden_columns
            letters = column_letters(section)
            return tr("{column} (hidden)", column=letters) if hidden else letters
        at = self.shown[section]
        if at in self.reviewed.layout.block.header:
            return f"{at + 1}  {tr('Header')}"
        row = self.reviewed.fates.get(at)
        return f"{at + 1}  {FATES[row.fate] if row else ''}"

    def reason(self, at: int) -> str:
        """Return why the sheet's row at this index waits or is passed over."""
        row = self.reviewed.fates.get(at) if self.reviewed else None
        return str(row.reason) if row else ""

    def _is_read(self, at: int, column: int) -> bool:
        assert self.reviewed is not None
        block, row = self.reviewed.layout.block, self.reviewed.fates.get(at)
        return column in block.columns and (
            at in block.header or bool(row and row.fate != "passed")
        )

    def _font(self, at: int, column: int) -> QFont | None:
        assert self.reviewed is not None
        bold = at in self.reviewed.layout.block.header
        hidden = at in self._hidden_rows or column in self.reviewed.grid.marks.hidden_columns
        struck = (at, column) in self._struck
        if not (bold or hidden or struck):
            return None
        font = QFont()
        font.setBold(bold)
        font.setItalic(hidden)
        font.setStrikeOut(struck)
        return font

    def _background(self, at: int, column: int) -> QColor | None:
        assert self.reviewed is not None
        block, row = self.reviewed.layout.block, self.reviewed.fates.get(at)
        if at in block.header and column in block.columns:
            return QColor(colours().marked)
        if row and row.fate != "counts":
            return QColor(colours().warning if row.fate == "waits" else colours().window)
        return None


class SheetView(QTableView):
    """Shows a `SheetModel`, with the sheet's merged cells."""

    def __init__(self) -> None:
        super().__init__()
        self.sheet = SheetModel()
        self.sheet.setParent(self)
        self.setModel(self.sheet)
        self.setAccessibleName(tr("The sheet"))
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().setHighlightSections(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)

    def show_table(self, reviewed: ReviewedTable, only: Fate | None) -> None:
        """Show a table. If it is on the sheet that is showing, stay where the clerk is."""
        before = self.sheet.reviewed
        scrolled = self.horizontalScrollBar().value(), self.verticalScrollBar().value()
        self.clearSpans()
        self.sheet.show_table(reviewed, only)
        if not only:
            self._merge(reviewed)
        widest = max(map(str, (*FATES.values(), tr("Header"))), key=len)
        label = f"{len(reviewed.grid.rows)}  {widest}"
        self.verticalHeader().setFixedWidth(self.fontMetrics().horizontalAdvance(label) + 24)
        if before and before.grid is reviewed.grid and before.layout.key == reviewed.layout.key:
            self.horizontalScrollBar().setValue(scrolled[0])
            self.verticalScrollBar().setValue(scrolled[1])
        elif not only:
            self.verticalScrollBar().setValue(0)
            self.reveal(reviewed.layout.block.body.start, reviewed.layout.block.columns.start)

    def text_width(self, column: int) -> int:
        """Return the width that the header and the first rows of a column need."""
        reviewed = self.sheet.reviewed
        assert reviewed is not None
        start = reviewed.layout.block.header.start
        rows = (row for row in reviewed.grid.rows[start : start + _MEASURED_ROWS] if _is_wide(row))
        widths = (
            self.fontMetrics().horizontalAdvance(typed_text(cell_at(r, column))) for r in rows
        )
        return min(max(_NARROWEST, 20 + max(widths, default=0)), _WIDEST)

    def selected_rows(self) -> list[int]:
        """Return the sheet's index of each selected row."""
        selection = self.selectionModel().selection()
        parts = (selection.at(position) for position in range(selection.count()))
        rows = {row for part in parts for row in range(part.top(), part.bottom() + 1)}
        return [self.sheet.shown[row] for row in sorted(rows)]

    def reveal(self, at: int | None, column: int | None) -> None:
        """Scroll to a row or a column of the sheet, or to both."""
        shown = self.sheet.shown
        row = shown.index(at) if at is not None and at in shown else max(self.rowAt(0), 0)
        self.scrollTo(self.sheet.index(row, max(self.columnAt(0), 0) if column is None else column))

    def _merge(self, reviewed: ReviewedTable) -> None:
        grid, block = reviewed.grid, reviewed.layout.block
        for (top, left), (bottom, right) in grid.marks.merged_down:
            self.setSpan(top, left, bottom - top + 1, right - left + 1)
        # A title or a note runs on over the cells to its right, or was merged across them.
        width = self.sheet.columnCount()
        edges = (*range(block.body.start)[-_MEASURED_ROWS:], *range(block.body.stop, block.end))
        for at in edges[: 2 * _MEASURED_ROWS]:
            texts = list(map(cell_text, grid.rows[at]))
            first = next((n for n, text in enumerate(texts) if text), width)
            if first < width - 1 and not _is_wide(grid.rows[at]) and self.rowSpan(at, first) == 1:
                self.setSpan(at, first, 1, width - first)


def _is_wide(row: tuple[str | float | None, ...]) -> bool:
    return len(set(map(cell_text, row)) - {""}) > 1
