"""All that the window holds, and makes anew when the language changes."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtWidgets import QMenuBar, QProgressBar, QStackedWidget, QVBoxLayout, QWidget

from cropins_gui.i18n import tr
from cropins_gui.ui.menus import fill_menus
from cropins_gui.ui.start_page import StartPage
from cropins_gui.ui.widgets.forms import button, label, row
from cropins_gui.ui.widgets.message_bar import MessageBar


class Frame(QWidget):
    """The menus, the start page with room for the documents behind it, and the message bar."""

    def __init__(
        self, perform: Callable[[str], None], open_paths: Callable[[Sequence[Path]], None]
    ) -> None:
        super().__init__()
        self.menus = QMenuBar(nativeMenuBar=False)
        self.named_actions = fill_menus(self.menus, perform)
        self._activity = label(role="note")
        self._progress = QProgressBar(maximum=1000, textVisible=False)
        self._progress.setFixedSize(110, 12)
        self.cancel = button(tr("Cancel"), lambda: perform("cancel"))
        self.cancel.setProperty("role", "link")
        top = row(self.menus, None, self._activity, self._progress, self.cancel)
        top.setContentsMargins(0, 0, 12, 0)
        top.setSpacing(8)
        self.start_page = StartPage(perform, open_paths)
        self.stack = QStackedWidget()
        self.stack.addWidget(self.start_page)
        self.message_bar = MessageBar()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(top)
        layout.addWidget(self.stack, 1)
        layout.addWidget(self.message_bar)
        self.show_progress(None)

    def show_progress(self, progress: tuple[str, float] | None) -> None:
        """Show a task's label and the part of it that is done, or with None hide them."""
        for widget in (self._activity, self._progress, self.cancel):
            widget.setVisible(progress is not None)
        if progress:
            self._activity.setText(progress[0])
            self._progress.setValue(round(progress[1] * 1000))
