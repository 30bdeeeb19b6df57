"""Copies of unsaved work, offered back after a crash.

Each running window has a folder, which a lock file marks as alive. A clean exit removes it.
"""

import os
import secrets
import shutil
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer
from PySide6.QtWidgets import QWidget

from cropins_gui.files import write_atomically
from cropins_gui.i18n import tr
from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal, warning
from cropins_gui.paths import user_folder
from cropins_gui.storage.open_file import KeptFile
from cropins_gui.ui import dialogs
from cropins_gui.ui.documents.base import Document, SavedDocument
from cropins_gui.ui.documents.study_state import Session

DELAY_MS = 2_000


def _lock(folder: Path) -> QLockFile:
    lock = QLockFile(str(folder / "lock"))
    lock.setStaleLockTime(0)  # Stale only when its process is gone, however long it has run.
    return lock


def _note_file(copy: Path, file: KeptFile | None) -> None:
    """Keep, beside a recovery copy, the path of the work's own file and the bytes that it held.

    With them a later save notices a colleague's changes, and carries the user's own sheets over.
    """
    note = os.fsencode(file.path.absolute()) + b"\0" + (file.seen or b"") if file else b""
    write_atomically(copy.with_suffix(".file"), note)


def _noted_file(copy: Path) -> KeptFile | None:
    try:
        path, _, seen = copy.with_suffix(".file").read_bytes().partition(b"\0")
    except FileNotFoundError:
        return None
    if not path:
        return None
    file = KeptFile(Path(os.fsdecode(path)))
    file.seen = seen or None
    return file


class Recovery(QObject):
    """Keeps a copy of each unsaved document, and offers the copies that a crash left."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.session = session
        self.folder = user_folder() / "recovery" / secrets.token_hex(6)
        self.lock = _lock(self.folder)
        self._due: set[SavedDocument] = set()
        self._warned = False
        self._timer = QTimer(self, singleShot=True, interval=DELAY_MS)
        self._timer.timeout.connect(self.keep)
        for document in session.documents:
            if isinstance(document, SavedDocument):
                document.changed.connect(partial(self._note, document))

    def _note(self, document: SavedDocument) -> None:
        self._due.add(document)
        if not self._timer.isActive():
            self._timer.start()

    def keep(self) -> None:
        """Bring the copies of changed documents up to date."""
        if self.session.workers.running("recovery"):
            self._timer.start()
            return
        snapshots = {d.name: d.snapshot() if d.unsaved else None for d in self._due}
        files = {d.name: d.keeper.file for d in self._due}
        self._due.clear()

        def task(job: Job) -> bool:
            try:
                for name, snapshot in snapshots.items():
                    if snapshot:
                        _note_file(self.folder / name, files[name])
                        write_atomically(self.folder / name, snapshot(job))
                    else:
                        (self.folder / name).unlink(missing_ok=True)
            except (Refusal, OSError):
                return False
            return True

        if any(snapshots.values()):
            self._claim()
        self.session.workers.start("recovery", "", task, self._kept)

    def _claim(self) -> None:
        with suppress(OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
        if not self.lock.isLocked():
            self.lock.tryLock(0)

    def _kept(self, worked: bool) -> None:
        if not worked and not self._warned:
            self._warned = True
            self.session.notify(
                warning(
                    "no-recovery",
                    "A recovery copy cannot be written to {folder}. Save your work often.",
                    folder=self.folder.parent,
                )
            )

    def offer(self, parent: QWidget) -> None:
        """Offer the newest work that a crash left. Cancel keeps it for the next start."""
        folders = [folder for folder in self.folder.parent.glob("*") if folder != self.folder]
        for folder in sorted(folders, key=lambda folder: folder.stat().st_mtime, reverse=True):
            lock = _lock(folder)
            if not lock.tryLock(0):
                continue
            left = [d for d in self.session.documents if (folder / d.name).is_file()]
            question = tr("The program did not close properly, and there is unsaved work.")
            answer = dialogs.ask(parent, question, tr("Recover"), tr("Discard")) if left else 1
            if answer == 0:
                self._claim()
                for document in left:
                    self._recover(document, folder / document.name)
            lock.unlock()
            if answer is not None:
                shutil.rmtree(folder, ignore_errors=True)
            if left:
                return

    def _recover(self, document: Document, copy: Path) -> None:
        data = copy.read_bytes()
        document.restore(data)
        # A season's copy was left by an earlier release, and is in a file of its own by now.
        if isinstance(document, SavedDocument):
            if file := _noted_file(copy):
                file.claim()
                document.keep_in(file)
                document.changed.emit()
            _note_file(self.folder / document.name, file)
            write_atomically(self.folder / document.name, data)

    def finish(self) -> None:
        """Remove this window's copies, at a clean exit."""
        self._timer.stop()
        self.lock.unlock()
        shutil.rmtree(self.folder, ignore_errors=True)
