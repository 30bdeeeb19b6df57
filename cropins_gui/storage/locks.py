"""Who has a file open: a small file beside it, on which its holder keeps the system's own lock.

That lock ends with the process, across a Windows share too, so no clock or heartbeat is needed.
"""

import getpass
import json
import os
import secrets
import sys
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from io import FileIO
from pathlib import Path

from cropins_gui.files import resolved

# Windows lets nobody read locked bytes, so the locked byte lies past the holder's name.
_LOCKED_BYTE = 4096


@dataclass(frozen=True)
class Holder:
    """Who has a file open."""

    user: str
    computer: str
    since: str
    alive: bool
    """False if the program has ended, or if the folder does not pass locks between computers."""


class Held(Exception):
    """Somebody else has the file open."""

    def __init__(self, holder: Holder) -> None:
        super().__init__()
        self.holder = holder


def lock_path(path: Path) -> Path:
    """Give the name of the lock file beside `path`."""
    target = resolved(path)
    return target.with_name(f"~${target.name}.lock")


def _computer() -> str:
    if sys.platform == "win32":
        return os.environ.get("COMPUTERNAME", "")
    return os.uname().nodename


def _user() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return ""


def _seize(file: FileIO) -> bool | None:
    """Whether the system's lock was free, and is ours. None on a disk that has no locks."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(_LOCKED_BYTE)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:
        return None
    return True


def _holder(record: bytes, alive: bool) -> Holder:
    try:
        plain = json.loads(record)
        return Holder(str(plain["user"]), str(plain["computer"]), str(plain["since"]), alive)
    except (ValueError, LookupError, TypeError):
        return Holder("?", "?", "?", alive)


class Lock:
    """The right to write to one file, which one program holds at a time."""

    def __init__(self, path: Path) -> None:
        self.path = lock_path(path)
        self._file: FileIO | None = None
        since = f"{datetime.now():%m/%d %H:%M}"
        self._record = json.dumps(
            {"user": _user(), "computer": _computer(), "since": since, "key": secrets.token_hex(8)}
        ).encode()

    def take(self, take_over: bool = False) -> None:
        """Take the lock, or make sure that it is still ours. Raises `Held`, or `OSError`.

        What a crash left on this computer is taken with no question. Another computer's needs
        `take_over`, since its program may be running behind a folder that is only synchronised.
        """
        if self._intact():
            return
        self._close()
        while True:
            flags = os.O_RDWR | os.O_CREAT | getattr(os, "O_BINARY", 0)
            file = self._file = FileIO(os.open(self.path, flags, 0o666), "r+")
            free = _seize(file)
            # Its last holder may have removed the file between our opening and our locking it.
            if self.path.exists():
                break
            self._close()
        file.seek(0)
        record = file.read(_LOCKED_BYTE - 1)
        if record == self._record:
            return
        holder = _holder(record, free is False)
        crashed_here = free and holder.computer == _computer()
        if holder.alive or (record and not crashed_here and not take_over):
            self._close()
            raise Held(holder)
        file.seek(0)
        file.write(self._record)
        file.truncate()
        with suppress(OSError):
            self.path.chmod(0o666)  # The next clerk has another account.

    def _intact(self) -> bool:
        """A share that was away has dropped the lock, and then the open file cannot be read."""
        with suppress(OSError):
            if self._file:
                self._file.seek(0)
                return self._file.read(_LOCKED_BYTE - 1) == self._record == self._on_disk()
        return False

    def _on_disk(self) -> bytes:
        with self.path.open("rb", buffering=0) as file:
            return file.read(_LOCKED_BYTE - 1)

    def release(self) -> None:
        with suppress(OSError):
            try:
                ours = self._on_disk() == self._record
                if ours and sys.platform != "win32":
                    self.path.unlink()
            finally:
                self._close()
            if ours and sys.platform == "win32":
                self.path.unlink()  # Windows removes no file that anyone has open.

    def _close(self) -> None:
        if self._file:
            with suppress(OSError):
                self._file.close()
        self._file = None
