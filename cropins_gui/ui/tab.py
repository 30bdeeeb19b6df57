"""What every tab has in common."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar, TypeVarTuple

from PySide6.QtCore import QTimer, SignalInstance
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLayout, QTabBar, QVBoxLayout, QWidget
from shiboken6 import isValid

from cropins_gui.i18n import tr
from cropins_gui.jobs import Job
from cropins_gui.reporting.model import Section
from cropins_gui.setting_keys import value_of
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.widgets.binding import Bound
from cropins_gui.ui.widgets.forms import column
from cropins_gui.ui.widgets.section import SectionView

Result = TypeVar("Result")
Inputs = TypeVarTuple("Inputs")


class Tab(QWidget):
    """Shows the session, and holds no work of its own: it is rebuilt when the language changes.

    `refresh` runs whenever the session changes while the tab is visible, and when it is shown.
    A page inside a tab can be a `Tab` too.
    """

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.bound = Bound(
            lambda key: value_of(session.study, key),
            lambda key, value: session.edit(**{key: value}),
        )
        self._drawn: dict[object, object] = {}
        self.follow(session.changed)

    def follow(self, signal: SignalInstance) -> None:
        """Refresh this tab whenever `signal` fires while it is visible."""
        signal.connect(self._refresh_if_visible)

    def redraw(self, draw: Callable[[*Inputs], object], *inputs: *Inputs) -> None:
        """Call `draw` unless its last call had these inputs, so selections and typing are kept."""
        if self._drawn.get(draw) != inputs:
            self._drawn[draw] = inputs
            draw(*inputs)

    def forget(self, draw: Callable[..., object]) -> None:
        """Make the next `redraw` call `draw`, whatever its inputs."""
        self._drawn.pop(draw, None)

    def lay_out(self, *items: QWidget | QLayout, margin: int = 8) -> None:
        """Stack the items from top to bottom. The last takes the spare height."""
        last = items[-1]
        layout = QVBoxLayout(self)
        layout.setContentsMargins(margin, 6, margin, margin // 2)
        layout.addWidget(column(*items, stretch=last if isinstance(last, QWidget) else None))

    def paint_later(self) -> None:
        """Handle input between filling a page and painting it. A page on show would blink."""
        self.setUpdatesEnabled(False)
        QTimer.singleShot(5, self, lambda: self.setUpdatesEnabled(True))

    def refresh(self) -> None:
        """Bring what the tab shows up to date."""
        raise NotImplementedError

    def perform(self, action: str) -> bool:
        """Take over a menu action, such as "paste", "save" or "undo", by returning True."""
        return False

    def take_files(self, paths: Sequence[Path]) -> bool:
        """Keep dropped files from the study, by returning True."""
        return False

    def run(
        self,
        name: str,
        label: str,
        task: Callable[[Job], Result],
        done: Callable[[Result], None],
        failed: Callable[[], None] = lambda: None,
    ) -> None:
        """Start a worker whose answer is dropped if this tab is gone by then."""
        self.session.workers.start(
            name,
            label,
            task,
            lambda result: done(result) if isValid(self) else None,
            lambda: failed() if isValid(self) else None,
        )

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if not event.spontaneous():
            self._refresh_if_visible()

    def _refresh_if_visible(self) -> None:
        if self.isVisible():
            self.refresh()
            self.bound.show()  # Last, since a refresh may change what a list offers.


class PagedTab(Tab):
    """A tab that shows one `Section` at a time, chosen by a row of page titles."""

    def __init__(self, session: Session, titles: Mapping[str, str]) -> None:
        super().__init__(session)
        self._names = list(titles)
        self.view = SectionView()
        self.pages = QTabBar(drawBase=False, expanding=False)
        for title in titles.values():
            self.pages.addTab(title)
        self.pages.currentChanged.connect(self._page_turned)

    @property
    def page(self) -> str:
        """Return the name of the page that is showing."""
        return self._names[self.pages.currentIndex()]

    def turn_to(self, page: str) -> None:
        """Show the page of this name."""
        self.pages.setCurrentIndex(self._names.index(page))

    def show_section(
        self, build: Callable[[*Inputs], Section], *inputs: *Inputs, slow: bool = False
    ) -> None:
        """Show the section that `build` makes of `inputs`, unless it is showing already.

        A `slow` one is built by a worker. Stale figures that no worker will replace go grey.
        """
        self.view.setEnabled(self.session.computing or not self.session.stale)
        self.redraw(self._draw, build, inputs, slow)

    def show_placeholder(self, text: str) -> None:
        """Show a sentence in place of a section."""
        self.show_section(Section, "", [text])

    def printable(self) -> Section | None:
        """Return the section on show, if it has a table or a chart."""
        return self.view.section if self.view.tables or self.view.charts else None

    def _draw(self, build: Callable[..., Section], inputs: tuple[object, ...], slow: bool) -> None:
        name, view = f"page {id(self)}", self.view
        self.session.workers.drop(name)
        if slow:
            view.set_placeholder(tr("Working it out…"))
            failed = partial(view.set_placeholder, tr("This could not be worked out."))
            self.run(name, "", lambda job: build(*inputs), view.set_section, failed)
        else:
            if not (view.tables or view.charts):
                self.paint_later()
            view.set_section(build(*inputs))

    def _page_turned(self) -> None:
        for titles in (self.view.table_titles, self.view.chart_titles):
            titles.setCurrentIndex(0)
        self.refresh()


def why_no_rates(session: Session) -> str:
    """Say why the study has no rates to show, and what to do."""
    if session.computing:
        return tr("Computing the rates…")
    if session.current is None:
        return tr("The calculation was stopped. Press F5 to compute again.")
    if session.current.typhoon and not session.current.imported.entered.yields:
        return tr("These files hold storms only. Their premiums are in the Typhoon losses tab.")
    return tr("Nothing could be priced. The message below says why; correct it in the Data tab.")
