"""A saved file that is open for work: locked, backed up, and never written over unseen."""

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from threading import Event
from typing import TypeVar

from cropins_gui.files import not_saved, resolved, sweep, write_atomically
from cropins_gui.i18n import Text, sentences, tr
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, warning
from cropins_gui.storage import backups
from cropins_gui.storage.locks import Held, Holder, Lock

Result = TypeVar("Result")
# Makes the new file's bytes, given the old one's, whose notes it keeps.
Maker = Callable[[bytes | None, Job], bytes]


def holder_text(path: Path, holder: Holder) -> Text:
    """Say who has the file open, and since when."""
    return Text(
        "{user} on {computer} has had {file} open since {since}.",
        user=holder.user,
        computer=holder.computer,
        file=path.name,
        since=holder.since,
    )


def in_use_question(path: Path, holder: Holder) -> list[str]:
    """Give the question for whoever comes second, then its answers: read, copy, take over."""
    who, answers = str(holder_text(path, holder)), [tr("Open read-only"), tr("Work on a copy")]
    if holder.alive:
        return [who, *answers]
    doubt = tr("That program seems to have stopped. Take over only if you are sure.")
    return [sentences(who, doubt), *answers, tr("Take it over")]


def read_only_notice(file: "KeptFile | None") -> str:
    """Say why the file is read-only here. Empty if nobody else has it."""
    holder = file.holder if file else None
    if not (file and holder):
        return ""
    rule = tr("Changes here can be saved only under another name.")
    return sentences(str(holder_text(file.path, holder)), rule)


def _contents(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return None


class KeptFile:
    """A file that is about to be read, or that the user has agreed to replace."""

    def __init__(self, path: Path, lock: Lock | None = None) -> None:
        self.path = path
        self.holder: Holder | None = None
        """Who was there first."""
        self.lock = lock or Lock(path)
        self.seen: bytes | None = None
        """What the file held when last read or written here. Shares keep poor time stamps."""
        with suppress(OSError):
            self.seen = _contents(path)

    def claim(self, take_over: bool = False) -> None:
        """Take the file's lock, or note in `holder` who has it."""
        try:
            self.holder = None
            self.lock.take(take_over)
            sweep(resolved(self.path))
        except Held as held:
            self.holder = held.holder
        except OSError:
            pass  # A folder that takes no lock takes no save either, and the save says why.

    def save(self, data: bytes) -> list[Message]:
        """Back the file up and replace it. Refuses if another holds it or has changed it."""
        self.claim()
        if self.holder:
            raise Refusal(
                error(
                    "file-in-use",
                    "{who} It was not replaced. Your work is still open: save it under another "
                    "name.",
                    who=holder_text(self.path, self.holder),
                )
            )
        try:
            found = _contents(self.path)
        except OSError as problem:
            raise Refusal(not_saved(self.path, problem)) from problem
        if found not in (None, self.seen):
            raise Refusal(
                error(
                    "file-changed",
                    "{file} was changed in Excel or at another desk after you opened it, so it was "
                    "not replaced. Your work is still open: save it under another name.",
                    file=self.path.name,
                )
            )
        copy = None
        if found is not None:
            with suppress(OSError, Refusal):
                copy = backups.back_up(self.path, found)
        # Staged as a backup, so that a kill just before the swap leaves one more of those.
        stage = copy and backups.free_name(self.path, datetime.now())
        try:
            write_atomically(self.path, data, stage)
        except Refusal:
            if copy:  # Nothing was replaced, and one more copy would push out an older backup.
                with suppress(OSError):
                    copy.unlink()
            raise
        self.seen = data
        if copy:
            backups.prune_backups(self.path, copy)
        elif found is not None:
            return [
                warning(
                    "no-backup",
                    "{file} was saved, but no backup could be kept in {folder}.",
                    file=self.path.name,
                    folder=self.path.parent / backups.FOLDER,
                )
            ]
        return []

    def release(self) -> None:
        self.lock.release()


class FileKeeper:
    """The file of one piece of work, if it has one. Its saves run in the order they were asked."""

    def __init__(self, file: KeptFile | None = None) -> None:
        self.file = file
        self._last = Event()
        self._last.set()

    def _in_turn(self, task: Callable[[Job], Result]) -> Callable[[Job], Result]:
        before, own = self._last, Event()
        self._last = own

        def run(job: Job) -> Result:
            before.wait()
            try:
                return task(job)
            finally:
                own.set()

        return run

    def _has(self, path: Path) -> KeptFile | None:
        return self.file if self.file and resolved(self.file.path) == resolved(path) else None

    def saving(self, path: Path, make: Maker) -> Callable[[Job], list[Message]]:
        """Make a task that saves, after which `path` is the work's file. It must be run."""

        def task(job: Job) -> list[Message]:
            old = self.file
            file = self._has(path) or KeptFile(path)
            try:
                data = make(old.seen if old else None, job)
                job.step(1)
                messages = file.save(data)
                self.file = file
            finally:
                if old is not file and (spare := old if self.file is file else file):
                    spare.release()
            return messages

        return self._in_turn(task)

    def opening(self, path: Path) -> KeptFile:
        """Note what `path` holds, before it is read. Our own file does not meet our own lock."""
        self._last.wait()
        own = self._has(path)
        return KeptFile(path, own.lock if own else None)

    def releasing(self, successor: KeptFile | None = None) -> Callable[[Job], None]:
        """Make a task that lets go of the file, unless `successor` goes on with its lock."""

        def task(job: Job) -> None:
            if self.file and not (successor and successor.lock is self.file.lock):
                self.file.release()

        return self._in_turn(task)
