"""One question with the few fields that it needs, so that no dialog follows another."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLayout, QPushButton, QVBoxLayout, QWidget

from cropins_gui.i18n import tr
from cropins_gui.ui.widgets.forms import button, column, label, row


class Form(QDialog):
    """A sentence, some fields, and a button for each answer. Cancel does nothing."""

    def __init__(self, parent: QWidget, title: str, sentence: str) -> None:
        super().__init__(parent.window())
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(title)
        self.setMinimumWidth(self.fontMetrics().height() * 26)
        self.sentence = label(sentence, wrap=True)
        self.answers: list[QPushButton] = []

    def ask(
        self,
        fields: Sequence[QWidget | QLayout],
        answers: Mapping[str, Callable[[], object]],
        default: bool = True,
    ) -> None:
        """Show the form. With `default`, Enter gives the first answer, and otherwise none."""
        self.answers = [button(text, partial(self._answer, act)) for text, act in answers.items()]
        cancel = button(tr("Cancel"), self.reject)
        for each in (*self.answers, cancel):
            each.setAutoDefault(False)
        if default:
            self.answers[0].setDefault(True)
            self.answers[0].setProperty("role", "primary")
        last = fields[-1] if isinstance(fields[-1], QWidget) else None
        layout = QVBoxLayout(self)
        layout.addWidget(column(self.sentence, *fields, stretch=last), 1)
        layout.addLayout(row(None, *self.answers, cancel))
        self.open()

    def _answer(self, act: Callable[[], object]) -> None:
        self.accept()
        act()
