"""The main window. It shows before numpy loads; `Workspace` then brings it to life."""

from __future__ import annotations

import gc
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, cast, get_args

from PySide6.QtCore import QByteArray, QEvent, QLibraryInfo, QSize, QTimer, QTranslator, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QMainWindow

from cropins_gui.i18n import Calendar, Language, display, tr
from cropins_gui.log import log_exception
from cropins_gui.messages import Message, Refusal, unexpected
from cropins_gui.ui import manual, theme
from cropins_gui.ui.frame import Frame
from cropins_gui.ui.preferences import preferences, wants_appendix
from cropins_gui.ui.workers import Workers

if TYPE_CHECKING:
    from cropins_gui.ui.documents.study_state import Session
    from cropins_gui.ui.tab import Tab
    from cropins_gui.ui.workspace import Workspace


class MainWindow(QMainWindow):
    """Holds the frame, the workers and, once the libraries have loaded, the workspace."""

    painted = Signal()
    ready = Signal()
    """The libraries are loaded and the workspace exists."""

    def __init__(self) -> None:
        super().__init__()
        self.workspace: Workspace | None = None
        self.standing_messages: list[Message] = []
        self.workers = Workers(self)
        self.workers.raised.connect(self.report)
        self.workers.changed.connect(lambda: self.frame.show_progress(self.workers.progress))
        self._waiting: list[Callable[[Workspace], object]] = []
        self._loading = False
        self._translator = QTranslator(self)
        self.setAcceptDrops(True)
        self.setMinimumSize(760, 440)
        self.resize(self.screen().availableSize().boundedTo(QSize(1400, 900)) * 0.94)
        if isinstance(geometry := preferences().value("geometry"), QByteArray):
            self.restoreGeometry(geometry)  # Qt keeps it on a screen that still exists.
        self._build()
        QApplication.styleHints().colorSchemeChanged.connect(self._follow_theme)

    @property
    def session(self) -> Session:
        """Return the state that the tabs share. It exists once the window is `ready`."""
        assert self.workspace is not None
        return self.workspace.session

    def open_paths(self, paths: Sequence[Path]) -> None:
        """Open files as a study or a season, according to what they hold."""
        if paths:
            self._when_ready(lambda workspace: workspace.open_paths(paths))

    def open_example(self, name: str) -> None:
        """Open the built-in example of this name."""
        self.perform(name)

    def offer_recovery(self) -> None:
        """Offer back any unsaved work that a crash left."""
        self._when_ready(lambda workspace: workspace.recovery.offer(self))

    def show_tab(self, name: str) -> Tab | None:
        """Bring a tab to the front and return it, or None if its document is not open."""
        assert self.workspace is not None
        self.workspace.turn_to(name)
        return self.workspace.view.tab if self.workspace.view else None

    def perform(self, name: str) -> None:
        """Do what the menu action or the start page's job of this name stands for."""
        if name in get_args(Language):
            display.language = cast(Language, name)
            self._remember("language", name)
        elif name in get_args(Calendar):
            display.calendar = cast(Calendar, name)
            self._remember("calendar", name)
        elif name in ("manual", "log", "about"):
            manual.show(self, name, self.workspace.tab_name if self.workspace else "start")
        elif name == "appendix":
            preferences().setValue(name, "no" if wants_appendix() else "yes")
        elif name == "cancel":
            self.workers.cancel()
        elif name == "quit":
            self.close()
        else:
            self._when_ready(lambda workspace: workspace.perform(name))

    def report(self, problem: BaseException) -> None:
        """Show a refusal's messages. Any other error is logged, and shown as unexpected."""
        if not isinstance(problem, Refusal):
            log_exception(problem)
            problem = Refusal(unexpected(problem))
        if self.workspace:
            self.session.notify(*problem.messages)
        else:
            self.standing_messages += problem.messages
            self.show_messages()

    def show_messages(self) -> None:
        """Bring the message bar up to date."""
        own = self.workspace.messages if self.workspace else []
        self.frame.message_bar.set_messages([*own, *self.standing_messages])

    def _build(self) -> None:
        """Make anew everything that holds text or colour. The documents are untouched."""
        QApplication.removeTranslator(self._translator)
        folder = QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
        if display.language == "zh-TW" and self._translator.load("qtbase_zh_TW", folder):
            QApplication.installTranslator(self._translator)
        self.setWindowTitle(tr("Crop Insurance Pricing"))
        self.setStyleSheet(theme.style_sheet())
        self.frame: Frame = Frame(self.perform, self.open_paths)
        self.setCentralWidget(self.frame)
        self.frame.show()
        self.show_messages()
        if self.workspace:
            self.workspace.attach(self.frame)

    def _remember(self, key: str, value: str) -> None:
        preferences().setValue(key, value)
        QTimer.singleShot(0, self, self._build)  # The menu that was clicked is still in use.

    def _follow_theme(self) -> None:
        theme.apply_theme()
        self._build()

    def _when_ready(self, action: Callable[[Workspace], object]) -> None:
        if self.workspace:
            action(self.workspace)
        else:
            self._waiting.append(action)

    def _load(self) -> None:
        self.painted.emit()

        def load(job: object) -> None:
            import_module("cropins_gui.storage.study.opening")
            import_module("cropins_gui.policies.programme").presets()

        self.workers.start("libraries", "", load, self._come_alive)

    def _come_alive(self, _: object) -> None:
        from cropins_gui.ui.workspace import Workspace

        self.workspace = Workspace(self, self.workers)
        self.workspace.messages_changed.connect(self.show_messages)
        self.workspace.attach(self.frame)
        if not gc.get_freeze_count():
            gc.freeze()  # The libraries' own objects would make each collection a visible pause.
        self.ready.emit()
        while self._waiting:
            self._waiting.pop(0)(self.workspace)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.UpdateRequest:
            self.workers.give_way()
        elif event.type() == QEvent.Type.Paint and not self._loading:
            self._loading = True
            QTimer.singleShot(0, self, self._load)
        return super().event(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        # Later, since Explorer hangs until the drop returns and a question may have to be asked.
        QTimer.singleShot(0, self, lambda: self._when_ready(lambda ready: ready.take_files(paths)))

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.workspace and not self.workspace.may_close():
            event.ignore()
            return
        self.shut_down()

    def shut_down(self) -> None:
        """End without a question about unsaved work."""
        preferences().setValue("geometry", self.saveGeometry())
        self.hide()
        self.workers.shut_down()
        if self.workspace:
            self.workspace.recovery.finish()
            for document in self.session.documents:
                document.release()
