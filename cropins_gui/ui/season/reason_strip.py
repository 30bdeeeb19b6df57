"""The line in which a correction's reason is asked for, with no dialog in the way."""

from collections.abc import Iterator

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemView, QApplication, QLineEdit, QVBoxLayout, QWidget
from shiboken6 import isValid

from cropins_gui.i18n import sentences, tr
from cropins_gui.policies.identity import masked
from cropins_gui.ui.documents.season import SeasonDocument
from cropins_gui.ui.widgets.forms import button, check_box, label, row

_CHANGES_NAMED = 2


class ReasonStrip(QWidget):
    """Shows while a change waits for its reason, or while a reason is kept for the next ones."""

    def __init__(self, document: SeasonDocument) -> None:
        super().__init__()
        self.document = document
        self.question = label(role="badge", wrap=True)
        self.reason = QLineEdit(document.standing_reason)
        self.keep = check_box(tr("Keep it for the next corrections"), lambda _: self._restate())
        self.reason.textEdited.connect(self._restate)
        self.confirm = button(tr("Make the correction"), self._give, primary=True)
        self.drop = button(tr("Drop the correction"), self._drop)
        self._came_from: QWidget | None = None
        fields = row(tr("Reason"), self.reason, self.keep, self.confirm, self.drop, None)
        fields.setStretchFactor(self.reason, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 4, 8, 0)
        layout.setSpacing(4)
        layout.addWidget(self.question)
        layout.addLayout(fields)
        document.reason_asked.connect(self._ask_soon)
        self.hide()

    def refresh(self) -> None:
        """Show what is waiting."""
        waiting, standing = self.document.awaiting_reason, self.document.standing_reason
        texts = dict.fromkeys(masked(message.text.brief()) for message in waiting[-_CHANGES_NAMED:])
        self.question.setText(sentences(*texts))
        for part in (self.question, self.confirm, self.drop):
            part.setVisible(bool(waiting))
        self.confirm.setEnabled(bool(self.reason.text().strip()))
        if not waiting:
            self.keep.setChecked(bool(standing))
        if not (waiting or standing):
            self.reason.clear()  # Else a habit of Enter would give it to an unrelated correction.
        self.setVisible(bool(waiting or standing))

    def _ask_soon(self) -> None:
        # Later, since a table that has just taken in a cell moves the focus to its next one.
        QTimer.singleShot(0, self, self._ask)

    def _ask(self) -> None:
        focus = QApplication.focusWidget()
        if focus and not self.isAncestorOf(focus):
            # A cell's editor ends when it loses the focus, so its table is what to go back to.
            self._came_from = next(iter(_tables_above(focus)), focus)
        self.window().activateWindow()
        self.reason.setFocus()
        self.reason.selectAll()

    def _restate(self) -> None:
        if self.document.awaiting_reason:
            self.refresh()
        elif self.reason.text().strip() or not self.keep.isChecked():
            self.document.give_reason(self.reason.text().strip(), self.keep.isChecked())

    def _give(self) -> None:
        if reason := self.reason.text().strip():
            self._go_back()
            self.document.give_reason(reason, self.keep.isChecked())

    def _drop(self) -> None:
        self._go_back()
        self.document.drop_unexplained()

    def _go_back(self) -> None:
        if self._came_from and isValid(self._came_from):
            self._came_from.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._drop() if self.drop.hasFocus() else self._give()
        elif event.key() == Qt.Key.Key_Escape:
            self._drop()
        else:
            super().keyPressEvent(event)


def _tables_above(widget: QWidget | None) -> Iterator[QWidget]:
    while widget:
        if isinstance(widget, QAbstractItemView):
            yield widget
        widget = widget.parentWidget()
