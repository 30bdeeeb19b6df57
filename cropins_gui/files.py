"""Writing a file so that a failure leaves the old one whole."""

import errno
import os
import secrets
import stat
import sys
import time
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from cropins_gui.messages import Message, Refusal, error, info

_PAUSES = (0.05, 0.1, 0.2, 0.4)


def resolved(path: Path) -> Path:
    """Follow the links in a path, or merely make it absolute where the disk does not answer.

    On Windows, `Path.resolve` raises when a network share has dropped (errors 59, 64, 121, 1231).
    """
    try:
        return path.resolve()
    except OSError:
        return path.absolute()


def write_atomically(path: Path, data: bytes, stage: Path | None = None) -> None:
    """Write beside `path`, then swap. Refuses with the cause and what to do.

    The bytes get a name only once they are whole, so a kill leaves no half-written file. For the
    instant before the swap that name is `stage`, if the caller knows one that does no harm.
    """
    target = resolved(path)
    sweep(target)
    temporary = _temporary(target)
    try:
        mode = target.stat().st_mode if target.exists() else None
        if mode is not None and stat.S_ISDIR(mode):
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
        if mode is not None and not mode & stat.S_IWUSR:
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        if mode is None and _appear_whole(target, data, target):
            return
        if _appear_whole(stage or temporary, data, target):
            temporary = stage or temporary
        else:
            with temporary.open("xb") as file:
                _flush(file, data)
        if mode is not None:
            with suppress(OSError):  # Some USB sticks and shares have no permissions.
                temporary.chmod(stat.S_IMODE(mode))
        _swap(temporary, target)
    except OSError as problem:
        raise Refusal(not_saved(path, problem)) from problem
    finally:
        with suppress(OSError):
            temporary.unlink()


def _temporary(target: Path, mark: str = "") -> Path:
    """A short name, since Windows limits the length of the whole path."""
    return target.with_name(
        f".~{zlib.crc32(os.fsencode(target.name)):08x}{mark or secrets.token_hex(3)}.tmp"
    )


def sweep(target: Path) -> None:
    """Remove what a killed save of this file left on a disk that has no hard links."""
    with suppress(OSError, ValueError):
        for left in target.parent.glob(_temporary(target, "*").name):
            left.unlink()


def _flush(file: BinaryIO, data: bytes) -> None:
    file.write(data)
    file.flush()
    os.fsync(file.fileno())


def _appear_whole(path: Path, data: bytes, beside: Path) -> bool:
    """Fill a file that dies with the process, then link it. False where the disk cannot."""
    try:
        if sys.platform == "win32":
            source = str(_temporary(beside))
            flags = os.O_CREAT | os.O_EXCL | os.O_BINARY | os.O_TEMPORARY
            handle = os.open(source, os.O_WRONLY | flags)
        else:
            handle = os.open(beside.parent, os.O_WRONLY | getattr(os, "O_TMPFILE", 0), 0o666)
            source = f"/proc/self/fd/{handle}"
        with os.fdopen(handle, "wb") as file:
            _flush(file, data)
            # Python follows the link in /proc only if it is given a descriptor, which goes unused.
            os.link(source, path, src_dir_fd=None if sys.platform == "win32" else handle)
        return path.exists()
    except OSError:
        return False


def _swap(temporary: Path, target: Path) -> None:
    """Windows refuses the swap while a virus scanner holds the new file, so try a few times."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            temporary.replace(target)
            return
        time.sleep(pause)
    temporary.replace(target)


def not_saved(path: Path, problem: OSError) -> Message:
    """Tell the user why a file could not be written, and what to do."""
    if problem.errno in (errno.ENOSPC, errno.EDQUOT):
        return error(
            "disk-full",
            "{file} was not saved: the disk is full. Any earlier file is unchanged. "
            "Free some space, or save to another disk.",
            file=path.name,
        )
    if problem.errno in (errno.EACCES, errno.EPERM, errno.EROFS, errno.EBUSY):
        return error(
            "file-locked",
            "{file} was not saved: it is open in Excel, or the file or its folder is read-only. "
            "Any earlier file is unchanged. Close it in Excel, or save to another folder.",
            file=path.name,
        )
    return error(
        "not-saved",
        "{file} was not saved ({cause}). Check that the folder {folder} exists and that the name "
        "is allowed, or save to another folder.",
        file=path.name,
        cause=problem.strerror,
        folder=path.parent,
    )


def with_contents(paths: Sequence[Path]) -> list[Path]:
    """List the paths, and all that lies in those that are folders."""
    return [*paths, *(file for path in paths if path.is_dir() for file in path.rglob("*"))]


def is_among(path: Path, others: list[Path]) -> bool:
    """Tell whether `path` is one of these existing files, under any spelling or link."""
    for other in others:
        with suppress(OSError):  # It is not there, or it lies on a share that has dropped.
            if path.samefile(other):
                return True
    return False


def saved_message(path: Path) -> Message:
    """Tell the user where a file was saved."""
    return info("saved", "Saved: {path}", path=path)
