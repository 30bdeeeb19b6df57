"""An open document on screen: its tabs, and beside their titles the controls that they share."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import (
    QHBoxLayout,
    QScrollArea,
    QStackedWidget,
    QTabBar,
    QVBoxLayout,
    QWidget,
)

from cropins_gui.i18n import tr
from cropins_gui.messages import Message
from cropins_gui.ui.documents.base import Document
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.tab import Tab
from cropins_gui.ui.widgets.forms import button

Commands = dict[str, Callable[[], object]]


class _Page(QScrollArea):
    """Fills the tab, and scrolls only when the window is smaller than the content's minimum.

    Qt's own resizing would scroll as soon as the content's preferred height did not fit.
    """

    def __init__(self, tab: Tab) -> None:
        super().__init__()
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tab = tab
        self.setWidget(tab)
        tab.paint_later()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:
            self._fit()
        return super().eventFilter(watched, event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        if content := self.widget():
            content.resize(self.viewport().size().expandedTo(content.minimumSizeHint()))


class DocumentView(QWidget):
    """Shows one document as a row of tabs.

    It holds no work of its own, because it is rebuilt when the language changes. `tabs` gives each
    tab's title and maker, by a name that no other document uses. A tab is made when it is first
    shown.
    """

    def __init__(
        self,
        session: Session,
        document: Document,
        tabs: Mapping[str, tuple[str, Callable[[Session], Tab]]],
    ) -> None:
        super().__init__()
        self.session, self.document, self.tabs = session, document, tabs
        self.home = button(tr("Home"), lambda: session.turn_to("start"))
        self.titles = QTabBar(drawBase=False, expanding=False)
        self.titles.setObjectName("main")
        for title, _ in tabs.values():
            self.titles.addTab(title)
        self.titles.currentChanged.connect(lambda: session.turn_to(self.tab_name))
        self.bar = QHBoxLayout()
        top = QWidget()
        top.setObjectName("top")
        line = QHBoxLayout(top)
        line.setContentsMargins(8, 0, 8, 1)
        line.addWidget(self.home)
        line.addWidget(self.titles, 1)
        line.addLayout(self.bar)
        self._pages: dict[str, _Page] = {}
        self._stack = QStackedWidget()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(top)
        layout.addWidget(self._stack, 1)

    @property
    def tab_name(self) -> str:
        """Return the name of the tab in front."""
        return list(self.tabs)[self.titles.currentIndex()]

    @property
    def tab(self) -> Tab:
        """Return the tab in front."""
        return self.show_tab(self.tab_name)

    @property
    def offered(self) -> list[str]:
        """Return the names of the tabs whose titles are showing."""
        return [
            name for position, name in enumerate(self.tabs) if self.titles.isTabVisible(position)
        ]

    def offer(self, name: str, wanted: bool) -> None:
        """Show or hide a tab's title."""
        if wanted != (name in self.offered):
            self.titles.setTabVisible(list(self.tabs).index(name), wanted)

    def show_tab(self, name: str) -> Tab:
        """Bring a tab to the front and return it."""
        if name not in self._pages:
            self._pages[name] = _Page(self.tabs[name][1](self.session))
            self._stack.addWidget(self._pages[name])
        self.offer(name, True)
        self._stack.setCurrentWidget(self._pages[name])
        self.titles.setCurrentIndex(list(self.tabs).index(name))
        return self._pages[name].tab

    @property
    def is_open(self) -> bool:
        """Tell whether a document is open. If none is, the window shows the start page."""
        raise NotImplementedError

    @property
    def messages(self) -> Sequence[Message]:
        """Return the standing messages about the document, for the message bar."""
        return ()

    def start(self, job: str) -> None:
        """Begin one of the start page's jobs, or an example."""
        raise NotImplementedError

    def commands(self) -> Commands:
        """Return the menu actions that are possible now, by name. The others are greyed."""
        raise NotImplementedError

    def refresh(self) -> None:
        """Bring the bar up to date."""
