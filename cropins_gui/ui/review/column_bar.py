"""Each column's role and unit, in two rows of lists above the sheet."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTableWidget

from cropins_gui.i18n import tr
from cropins_gui.reporting.review.model import ReviewedTable
from cropins_gui.sheets.cells import column_letters
from cropins_gui.sheets.corrections import Correction
from cropins_gui.sheets.layout import Column
from cropins_gui.ui.review.sheet import SheetView
from cropins_gui.ui.theme import colours
from cropins_gui.ui.widgets.forms import Choice

_ARROW = 34


class ColumnBar(QTableWidget):
    """It scrolls with the sheet, and its columns are as wide as the sheet's."""

    def __init__(self, sheet: SheetView, correct: Callable[[Correction], object]) -> None:
        super().__init__(2, 0)
        self._sheet, self._correct, self._key = sheet, correct, ""
        self.roles: dict[int, Choice[str]] = {}
        self.units: dict[int, Choice[str]] = {}
        self.setVerticalHeaderLabels([tr("Read as"), tr("Unit")])
        self.horizontalHeader().hide()
        self.setShowGrid(False)
        self.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        height = self.fontMetrics().height() + 12
        self.verticalHeader().setDefaultSectionSize(height)
        self.setFixedHeight(2 * height + 2 * self.frameWidth() + 1)
        sheet.horizontalScrollBar().valueChanged.connect(self.horizontalScrollBar().setValue)
        self.horizontalScrollBar().valueChanged.connect(sheet.horizontalScrollBar().setValue)
        sheet.horizontalHeader().sectionResized.connect(
            lambda column, _, width: self.setColumnWidth(column, width)
        )

    def show_table(self, reviewed: ReviewedTable) -> None:
        """Fill the lists. Those that are there are kept, so that the focus stays."""
        columns, sheet = reviewed.layout.columns, self._sheet
        self._key, scrolled = reviewed.layout.key, sheet.horizontalScrollBar().value()
        if [column.index for column in columns] != list(self.roles):
            self.setColumnCount(0)
            self.roles, self.units = {}, {}
        self.setColumnCount(sheet.sheet.columnCount())
        self.verticalHeader().setFixedWidth(sheet.verticalHeader().maximumWidth())
        asked = {question.column for question in reviewed.questions}
        needed = {
            own.index: self._show_column(reviewed, own, own.index in asked) for own in columns
        }
        for at in range(self.columnCount()):
            width = max(sheet.text_width(at), needed.get(at, 0))
            sheet.setColumnWidth(at, width)
            self.setColumnWidth(at, width)
        self.horizontalScrollBar().setValue(scrolled)

    def _show_column(self, reviewed: ReviewedTable, column: Column, is_asked: bool) -> int:
        """Fill one column's lists, and return the width that they need."""
        at, vocabulary = column.index, reviewed.vocabulary
        if at not in self.roles:
            self._add_lists(at)
        role, unit = self.roles[at], self.units[at]
        role.offer(vocabulary.role_titles())
        role.set_value(column.role)
        role.view().setMinimumWidth(role.view().sizeHintForColumn(0) + _ARROW)
        role.setStyleSheet(f"QComboBox {{ background: {colours().warning}; }}" * is_asked)
        titles: dict[str, object] = dict(vocabulary.unit_titles(column.role))
        chosen = column.unit.label if column.unit and column.unit.source == "chosen" else ""
        unit.offer({"": _unit_as_read(column, titles), **titles} if titles or column.unit else {})
        unit.set_value(chosen)
        unit.view().setMinimumWidth(unit.view().sizeHintForColumn(0) + _ARROW)
        unit.setEnabled(bool(titles))
        texts = (role.currentText(), unit.currentText())
        return max(map(self.fontMetrics().horizontalAdvance, texts)) + _ARROW

    def _add_lists(self, at: int) -> None:
        letters = column_letters(at)
        tips = (
            tr("What column {column} holds.", column=letters),
            tr("The unit of column {column}.", column=letters),
        )
        self.roles[at] = Choice[str]({}, partial(self._set_role, at), tips[0])
        self.units[at] = Choice[str]({}, partial(self._set_unit, at), tips[1])
        for line, choice in enumerate((self.roles[at], self.units[at])):
            choice.setSizeAdjustPolicy(
                Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
            choice.setAccessibleName(tips[line])
            self.setCellWidget(line, at, choice)

    def _set_role(self, at: int, role: str) -> None:
        self._correct(Correction(self._key, at, role=role))

    def _set_unit(self, at: int, unit: str) -> None:
        self._correct(Correction(self._key, at, unit=unit))


def _unit_as_read(column: Column, titles: dict[str, object]) -> str:
    unit = column.unit
    if unit is None or unit.source == "chosen":
        return tr("Automatic")
    title = titles.get(unit.label, unit.label)
    if unit.source == "unknown":
        return tr("{unit} (not known)", unit=title)
    return tr("{unit} (assumed)", unit=title) if unit.source == "assumed" else str(title)
