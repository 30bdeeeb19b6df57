"""Joins the frame to the documents: shows one at a time, and hands it what the menus ask."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QApplication, QWidget

from cropins_gui.examples import EXAMPLE_SEASONS, EXAMPLES
from cropins_gui.i18n import tr
from cropins_gui.messages import Message, info
from cropins_gui.storage.season.season_file import SUFFIX
from cropins_gui.ui import dialogs
from cropins_gui.ui.documents.base import Document
from cropins_gui.ui.documents.recovery import Recovery
from cropins_gui.ui.documents.season import SeasonDocument
from cropins_gui.ui.documents.study import StudyDocument
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.frame import Frame
from cropins_gui.ui.menus import DOCUMENT_ACTIONS, MOST_TABS
from cropins_gui.ui.season.folder_panel import FolderPanel
from cropins_gui.ui.season.view import SeasonView
from cropins_gui.ui.study.view import StudyView
from cropins_gui.ui.view import Commands, DocumentView
from cropins_gui.ui.widgets.find import find_in
from cropins_gui.ui.workers import Workers

_SEASON_JOBS = ("enrol", "claims", *EXAMPLE_SEASONS)


def _has_season(paths: Sequence[Path]) -> bool:
    return any(path.suffix.lower() == SUFFIX for path in paths)


class Workspace(QObject):
    """Owns the two documents and their views, and sends each menu action to the right one."""

    messages_changed = Signal()

    def __init__(self, window: QWidget, workers: Workers) -> None:
        super().__init__(window)
        self.window = window
        self.session = session = Session(workers, self)
        self.document = StudyDocument(session, window)
        session.documents += [self.document, SeasonDocument(session, window)]
        self.recovery = Recovery(session)
        self.view: DocumentView | None = None
        """The document that is showing; None on the start page."""
        self._let_go: set[Document] = set()
        for signal in (session.changed, *(document.changed for document in session.documents)):
            signal.connect(self._update)
        session.messages_changed.connect(self.messages_changed)
        session.asked.connect(self.perform)
        session.turned.connect(self.turn_to)
        self.document.misplaced.connect(lambda paths, job: self.season.open_paths(paths, job))

    def attach(self, frame: Frame) -> None:
        """Take up the window's frame, which is new after a change of language."""
        tab, self.frame = self.tab_name, frame
        self.study, self.season = StudyView(self.session), SeasonView(self.session)
        self.views: tuple[DocumentView, ...] = (self.study, self.season)
        for view in self.views:
            frame.stack.addWidget(view)
        self.view = None
        self.turn_to(tab)

    @property
    def tab_name(self) -> str:
        """Return the name of the tab that is showing, or "start"."""
        return self.view.tab_name if self.view else "start"

    @property
    def messages(self) -> list[Message]:
        """Return what just happened, then what stands about the document that is showing."""
        standing = self.view.messages if self.view else ()
        return list(dict.fromkeys([*self.session.notices, *standing]))

    def turn_to(self, name: str) -> None:
        """Bring a tab of either document to the front; for any other name, the start page."""
        self.view = next((view for view in self.views if name in view.tabs and view.is_open), None)
        if self.view:
            self.view.show_tab(name)
        else:
            opened = [(view.document.title, view.tab_name) for view in self.views if view.is_open]
            seasons = FolderPanel(self.session, self.take_files)
            self.frame.start_page.fill(opened, seasons)
        self.frame.stack.setCurrentWidget(self.view or self.frame.start_page)
        self._update()

    def perform(self, name: str) -> None:
        """Carry out a menu action, a job of the start page, or a turn to the tab of this name."""
        if self.view and self.view.tab.perform(name):
            return
        if name in _SEASON_JOBS:
            self.season.start(name)
        elif name == "price" or name in EXAMPLES:
            self.study.start(name)
        elif command := self._commands().get(name):
            command()
        elif name not in DOCUMENT_ACTIONS:
            numbered = self.view.offered if self.view else []
            self.turn_to(numbered[int(name) - 1] if name.isdigit() else name)
            if self.view:
                self.view.titles.setFocus()

    def _commands(self) -> Commands:
        document, window, view = self.document, self.window, self.view
        read = self.open_paths
        commands: Commands = {
            "open": lambda: read(dialogs.choose_files(window, tr("Open files…"))),
            "folder": lambda: read(dialogs.choose_folder(window, tr("Open a folder…"))),
            "template": lambda: document.save_template(storms=False),
            "storms": lambda: document.save_template(storms=True),
        }
        if view:
            commands |= {"find": lambda: find_in(view.tab), **view.commands()}
        own = commands.get("paste")
        return commands | {"paste": lambda: self._paste(own or self._paste_table)}

    def take_files(self, paths: Sequence[Path]) -> None:
        """Give dropped files to the tab that is showing if it reads any, or else open them."""
        if not (self.view and not _has_season(paths) and self.view.tab.take_files(paths)):
            self.open_paths(paths)

    def open_paths(self, paths: Sequence[Path]) -> None:
        """Open a season's own file as that season, and other files as what they hold."""
        if _has_season(paths):
            self.season.open_paths(paths, "")
        else:
            self.document.open_paths(paths, from_season=self.view is self.season)

    def may_close(self) -> bool:
        """Tell whether the window may close now.

        It may not while a question or a save is open. Once that is settled, the window is asked to
        close again.
        """
        if self.view is self.season:
            self.season.tab.perform("close")  # It takes in the cell that is being typed.
        if not (queue := self.season.document.queue).idle:
            queue.add("", lambda _: None, lambda _: self._close_later())
            return False
        if not self.season.document.may_let_go():
            return False
        pending = [d for d in self.session.documents if d.unsaved and d not in self._let_go]
        if not pending:
            return True
        answered = self._let_go | {pending[0]}
        self._let_go = set()  # A Cancel takes back the earlier answers too.

        def go_on() -> None:
            self._let_go = answered
            self._close_later()

        pending[0].before_dropping(self.window, go_on)
        return False

    def _close_later(self) -> None:
        QTimer.singleShot(0, self.window, self.window.close)

    def _paste(self, otherwise: Callable[[], object]) -> None:
        copied = QApplication.clipboard().mimeData()
        urls = copied.urls() if copied else []
        if files := [Path(url.toLocalFile()) for url in urls if url.isLocalFile()]:
            self.take_files(files)
        else:
            otherwise()

    def _paste_table(self) -> None:
        text = QApplication.clipboard().text()
        if "\n" in text.strip() and self.view is not self.season:
            self.document.paste(text)
        else:
            self.session.notify(
                info("nothing-to-paste", "Copy a range with its header row in Excel, then paste.")
            )

    def _update(self) -> None:
        view, actions = self.view, self.frame.named_actions
        if view and not view.is_open:
            self.turn_to("start")
            return
        title = tr("Crop Insurance Pricing")
        if view:
            view.refresh()
            name = "*" * view.document.unsaved + view.document.title
            name = tr("{name} (read-only)", name=name) if view.document.held else name
            title = f"{name} – {title}"
        self.window.setWindowTitle(title)
        possible = self._commands()
        for name in DOCUMENT_ACTIONS:
            actions[name].setEnabled(name in possible)
        actions["book"].setEnabled(self.study.is_open)
        titles = [view.tabs[name][0] for name in view.offered] if view else []
        for position in range(MOST_TABS):
            actions[str(position + 1)].setVisible(position < len(titles))
            actions[str(position + 1)].setText("".join(titles[position : position + 1]))
        self.messages_changed.emit()
