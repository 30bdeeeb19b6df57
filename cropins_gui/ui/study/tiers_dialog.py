"""The form in which a clerk types the tiers of an index policy."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QDialog,
    QHBoxLayout,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from cropins_gui.codec import from_plain
from cropins_gui.i18n import tr
from cropins_gui.messages import Refusal, error
from cropins_gui.pricing.typhoon.cover import TyphoonTerms
from cropins_gui.pricing.typhoon.tiers import TypedTier, WindScale
from cropins_gui.sheets.cells import cell_text
from cropins_gui.ui.widgets.forms import Choice, button, column, label, row

_FEWEST_ROWS = 10


class TierTable(QTableWidget):
    """One tier to a row. A blank row is always left at the end."""

    def __init__(self, title: str, tiers: Sequence[TypedTier]) -> None:
        super().__init__(max(len(tiers) + 1, _FEWEST_ROWS), 4)
        self.setAccessibleName(title)
        headings = [tr("At least"), tr("Pays (%)"), tr("First month"), tr("Last month")]
        self.setHorizontalHeaderLabels(headings)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        for at, (least, share, *months) in enumerate(tiers):
            for position, value in enumerate([least, round(100 * share, 6), *months]):
                self.setItem(at, position, QTableWidgetItem(f"{value:g}"))
        self.cellChanged.connect(lambda at: self.setRowCount(max(self.rowCount(), at + 2)))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Clear the selected cells on Delete, as Excel does."""
        if event.key() != Qt.Key.Key_Delete:
            super().keyPressEvent(event)
            return
        for item in self.selectedItems():
            item.setText("")

    def tiers(self) -> tuple[TypedTier, ...]:
        """Return what was typed, or refuse with the row at fault."""
        if editor := self.indexWidget(self.currentIndex()):
            self.commitData(editor)
        tiers: list[TypedTier] = []
        for at in range(self.rowCount()):
            items = (self.item(at, position) for position in range(4))
            least, percent, first, last = (cell_text(own.text()) if own else "" for own in items)
            if not (least or percent or first or last):
                continue
            try:
                least = least.replace(",", "") if re.fullmatch(r"\d,\d{3}", least) else least
                pair = (
                    from_plain(float, least),
                    round(from_plain(float, percent.rstrip("%")) / 100, 8),
                )
                months = (first or last) and (from_plain(int, first), from_plain(int, last))
            except Refusal:
                raise Refusal(
                    error(
                        "bad-setting",
                        "{table}, row {row}: type a reading and a percentage, and either both "
                        "months or neither.",
                        table=self.accessibleName(),
                        row=at + 1,
                    )
                ) from None
            tiers.append((*pair, *months) if months else pair)
        return tuple(tiers)


class TiersDialog(QDialog):
    """Takes all the tiers as one edit, and stays open while any is wrong."""

    def __init__(self, parent: QWidget, terms: TyphoonTerms, edit: Callable[..., object]) -> None:
        super().__init__(parent)
        self._terms, self._edit = terms, edit
        self.setWindowTitle(tr("Tiers of index cover"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.wind = TierTable(tr("Peak gust"), terms.wind_payouts)
        self.rain = TierTable(tr("A storm's total rain"), terms.rain_payouts)
        scales: dict[WindScale, str] = {"m/s": tr("m/s"), "beaufort": tr("Beaufort force, 8 to 17")}
        self.scale = Choice(scales, lambda _: None)
        self.scale.set_value(terms.wind_scale)
        self.problem = label(role="badge", wrap=True)
        self.problem.hide()
        self.done_button = button(tr("Work out the rate"), self.accept, primary=True)
        cancel = button(tr("Cancel"), self.reject)
        # Enter ends a cell. It must not also close the form.
        for own in (self.done_button, cancel):
            own.setAutoDefault(False)
        hint = tr(
            "Copy each tier from the policy, as a percentage of the sum insured. Leave the months "
            "blank for a tier that holds all year. Wind and rain of one storm pay the larger."
        )
        rain_title = label(tr("A storm's total rain (mm)"))
        rain_title.setMinimumHeight(self.scale.sizeHint().height())
        tables = QHBoxLayout()
        tables.addWidget(column(row(tr("Peak gust"), self.scale), self.wind, stretch=self.wind))
        tables.addWidget(column(rain_title, self.rain, stretch=self.rain))
        layout = QVBoxLayout(self)
        layout.addWidget(label(hint, wrap=True))
        layout.addLayout(tables, 1)
        layout.addWidget(self.problem)
        layout.addLayout(row(None, self.done_button, cancel))
        self.resize(820, 470)
        self.wind.setCurrentCell(0, 0)
        self.wind.setFocus()

    def accept(self) -> None:
        """Hand the tiers to the study, unless one is wrong."""
        try:
            wind, rain, scale = self.wind.tiers(), self.rain.tiers(), self.scale.value
            replace(self._terms, wind_payouts=wind, rain_payouts=rain, wind_scale=scale)
        except Refusal as refusal:
            self.problem.setText(str(refusal))
            self.problem.show()
            return
        self._edit(wind_payouts=wind, rain_payouts=rain, wind_scale=scale)
        super().accept()
