"""The top of the counter: the farmer's share, as the largest figure on the screen."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QWidget

from cropins_gui.reporting.season.counter_screens import Figure
from cropins_gui.ui.widgets.forms import button, column, label, set_waiting


def keyed_button(keys: str, action: Callable[[], object], primary: bool = False) -> QPushButton:
    """Make a button that also answers to `keys`, for as long as it is visible and enabled."""
    widget = button("", action, primary, tip=keys.replace("Return", "Enter"))
    for each in {keys, keys.replace("Return", "Enter")}:  # The number pad has its own Enter.
        QShortcut(QKeySequence(each), widget, action).setAutoRepeat(False)
    return widget


class FigureStrip(QFrame):
    """Shows the sum on the left, how it comes about beside it, and the main buttons last."""

    def __init__(self, *buttons: QWidget) -> None:
        super().__init__()
        self.caption, self.amount = label(role="heading"), label(role="figure")
        self.title, self.detail = label(role="headline"), label(wrap=True)
        words = column(self.title, self.detail, spacing=0)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(12, 2, 10, 2)
        layout.addWidget(column(self.caption, self.amount, spacing=0))
        layout.addSpacing(16)
        layout.addWidget(words, 1, Qt.AlignmentFlag.AlignVCenter)
        for each in buttons:
            layout.addWidget(each)

    def show_figure(self, figure: Figure, title: str = "") -> None:
        """Show this sum, under the farmer's name if it has a `title`."""
        self.caption.setText(figure.caption)
        self.amount.setText(figure.amount)
        self.amount.setEnabled(True)
        self.detail.setText(figure.detail)
        self.title.setText(title)
        self.title.setVisible(bool(title))
        set_waiting(self, figure.waits)
