"""Where every problem is told: one line, which opens into a list."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QListWidget, QPushButton, QSizePolicy, QVBoxLayout

from cropins_gui.i18n import tr
from cropins_gui.messages import LEVEL_TITLES, Message
from cropins_gui.ui.widgets.forms import label, row, tooltip


class MessageBar(QFrame):
    """Shows the first message, and all of them at a click. With none it is hidden."""

    def __init__(self) -> None:
        super().__init__()
        self.messages: Sequence[Message] = ()
        self._level, self._first = label(role="heading"), label(wrap=True)
        self._first.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._first.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self._first.setAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        self.more = QPushButton()
        self.more.setCheckable(True)
        self.all = QListWidget()
        self.all.setWordWrap(True)
        self.all.setAlternatingRowColors(True)
        self.all.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.all.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.all.setFixedHeight(self.fontMetrics().height() * 8)
        self.all.hide()
        self.more.toggled.connect(self.all.setVisible)
        line = row(self._level, self._first, None, self.more)
        line.setStretchFactor(self._first, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(10, 3, 8, 3)
        layout.addLayout(line)
        layout.addWidget(self.all)
        self.hide()

    def set_messages(self, messages: Sequence[Message]) -> None:
        """Show these messages, in the colour of the first."""
        if list(messages) == list(self.messages):
            return
        self.messages = messages
        self.setVisible(bool(messages))
        if not messages:
            return
        first = messages[0]
        self._level.setText(str(LEVEL_TITLES[first.level]))
        self._first.setText(first.text.brief())
        self._first.setToolTip(tooltip(first.code))
        self.more.setText(tr("All messages ({count})", count=len(messages)))
        self.all.clear()
        self.all.addItems([f"{LEVEL_TITLES[m.level]}　{m.text}　[{m.code}]" for m in messages])
        self.setProperty("level", first.level)
        self.style().unpolish(self)
        self.style().polish(self)
