"""What the window asks of an open study or season, and the saving of a study."""

from collections.abc import Callable
from pathlib import Path
from typing import ClassVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QInputDialog, QWidget

from cropins_gui.files import saved_message
from cropins_gui.i18n import tr
from cropins_gui.jobs import Job
from cropins_gui.messages import Message
from cropins_gui.storage import backups
from cropins_gui.storage.open_file import (
    FileKeeper,
    KeptFile,
    Maker,
    in_use_question,
    read_only_notice,
)
from cropins_gui.ui import dialogs
from cropins_gui.ui.workers import Result, Workers


class Document(QObject):
    """An open study or season. It holds the work, and shows nothing itself."""

    name: ClassVar[str]
    """The name of its recovery copy."""
    changed = Signal()
    """It was edited, saved or loaded."""

    def __init__(self, parent: QObject, workers: Workers, notify: Callable[..., None]) -> None:
        super().__init__(parent)
        self.workers, self.notify = workers, notify

    @property
    def title(self) -> str:
        """Return its name for the title bar."""
        raise NotImplementedError

    @property
    def held(self) -> str:
        """Say who else has the file, and what follows from that. It is empty if nobody has."""
        raise NotImplementedError

    @property
    def unsaved(self) -> bool:
        """Tell whether closing it now would lose work."""
        raise NotImplementedError

    def before_dropping(self, parent: QWidget, then: Callable[[], object]) -> None:
        """Call `then` once the work is on the disk or the user has let it go."""
        raise NotImplementedError

    def restore(self, data: bytes) -> None:
        """Take back the work in a recovery copy."""
        raise NotImplementedError

    def release(self) -> None:
        """Let go of the file at exit, once the workers have ended."""
        raise NotImplementedError

    def carry_out(
        self, label: str, task: Callable[[Job], Result], done: Callable[[Result], None]
    ) -> None:
        """Start a task that no later one cancels, and that closing waits for."""
        self.workers.start(f"file {id(task)}", label, task, done, must_finish=True)


class SavedDocument(Document):
    """A document that reaches its file only when it is saved, and so has a recovery copy."""

    def __init__(self, parent: QObject, workers: Workers, notify: Callable[..., None]) -> None:
        super().__init__(parent, workers, notify)
        self.keeper = FileKeeper()

    @property
    def path(self) -> Path | None:
        """Return the file that it was opened from or last saved to."""
        return self.keeper.file.path if self.keeper.file else None

    @property
    def held(self) -> str:
        return read_only_notice(self.keeper.file)

    def snapshot(self) -> Callable[[Job], bytes]:
        """Return a function, safe to call in a worker, that gives the work as it stands now."""
        raise NotImplementedError

    def save_as(self, parent: QWidget, then: Callable[[], object] = lambda: None) -> None:
        """Ask for a place, save, and only on success call `then`."""
        raise NotImplementedError

    def save_to(self, path: Path, then: Callable[[], object] = lambda: None) -> None:
        """Save in this file, and only on success call `then`."""
        raise NotImplementedError

    def save(self, parent: QWidget, then: Callable[[], object] = lambda: None) -> None:
        """Save in the work's own file, or ask for one if it has none that can be written."""
        if self.path and not self.held:
            self.save_to(self.path, then)
        else:
            self.save_as(parent, then)

    def open_backup(self, path: Path) -> None:
        """Put a backup in the place of the work, unsaved, and keep the work's own file."""
        raise NotImplementedError

    def before_dropping(self, parent: QWidget, then: Callable[[], object]) -> None:
        answer: int | None = 1
        if self.unsaved:
            question = tr("{title} has changes that are not saved.", title=self.title)
            answer = dialogs.ask(parent, question, tr("Save"), tr("Don't save"))
        if answer == 0:
            self.save(parent, then)
        elif answer == 1:
            then()

    def keep_in(self, file: KeptFile | None) -> None:
        """Begin other work, which came from `file`."""
        old, self.keeper = self.keeper, FileKeeper(file)
        if old.file or not self.workers.idle:
            self.carry_out("", old.releasing(file), lambda _: None)

    def admit(self, parent: QWidget, file: KeptFile, then: Callable[[], object]) -> None:
        """Take up a file from `keeper.opening`, after asking what to do if another has it."""
        file.claim()
        answer = dialogs.ask(parent, *in_use_question(file.path, file.holder)) if file.holder else 0
        if answer == 2:
            file.claim(take_over=True)
        if answer is not None:
            self.keep_in(file)
            then()
        if answer == 1:
            self.save_as(parent)

    def write(
        self, path: Path, make: Maker, done: Callable[[], object], then: Callable[[], object]
    ) -> None:
        """Write the file, then call `done` if this is still the open work, and `then` anyway."""
        keeper = self.keeper

        def saved(messages: list[Message]) -> None:
            if keeper is self.keeper:
                done()
            self.notify(*messages, saved_message(path))
            then()

        self.carry_out(tr("Writing {file}…", file=path.name), keeper.saving(path, make), saved)

    def choose_backup(self, parent: QWidget) -> None:
        """Ask which backup to go back to, and open it."""
        found = backups.backups_of(self.path) if self.path else []
        if not found:
            self.notify(backups.no_backups_message())
            return
        times, question = [backup.title for backup in found], backups.restore_question()
        time, agreed = QInputDialog.getItem(parent, tr("Backups"), question, times, editable=False)
        if agreed:
            self.before_dropping(parent, lambda: self.open_backup(found[times.index(time)].path))

    def release(self) -> None:
        self.keeper.releasing()(Job())
