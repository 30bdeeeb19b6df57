"""A rotating log of unexpected errors, safe to send to a maintainer.

An exception's message can quote a farmer's name or plot, and a full path can name the clerk, so
the log holds neither: only exception types and the places in the code that they passed through.
"""

import logging
import sys
import traceback
from contextlib import closing, suppress
from pathlib import Path

from cropins_gui import __version__
from cropins_gui.paths import user_folder

MOST_BYTES = 256_000
OLD_LOGS_KEPT = 3
_DEEPEST_STACK = 60


def log_path() -> Path:
    """Give the path of the log, in the user's folder."""
    return user_folder() / "cropins.log"


def start_log() -> Path:
    """Note that the program started, so that there is always a log for the Help menu to open."""
    # Not `platform`, which on Windows asks WMI or starts a shell while the user waits.
    _write(logging.INFO, f"started on {sys.platform}, Python {sys.version.split()[0]}")
    return log_path()


def log_exception(exception: BaseException) -> None:
    """Log an exception's type and place in the code, and none of its text."""
    _write(logging.ERROR, "\n".join(_describe(exception, seen=set())))


def _describe(exception: BaseException, seen: set[int]) -> list[str]:
    seen.add(id(exception))
    kind = type(exception)
    lines = [f"{kind.__module__}.{kind.__qualname__}".removeprefix("builtins.")]
    if isinstance(exception, OSError) and isinstance(exception.errno, int):
        lines[0] += f" (errno {exception.errno})"
    for frame, line in list(traceback.walk_tb(exception.__traceback__))[-_DEEPEST_STACK:]:
        lines.append(f"  {frame.f_globals.get('__name__')}:{line} in {frame.f_code.co_qualname}")

    members = exception.exceptions if isinstance(exception, BaseExceptionGroup) else ()
    for cause in (exception.__cause__ or exception.__context__, *members):
        if cause is not None and id(cause) not in seen:
            first, *rest = _describe(cause, seen)
            lines += [f"caused by {first}", *rest]
    return lines


def _write(level: int, text: str) -> None:
    from logging.handlers import RotatingFileHandler  # It loads sockets, which slows the start.

    class QuietHandler(RotatingFileHandler):
        def handleError(self, record: logging.LogRecord) -> None:
            """A full disk is no reason to print a traceback."""

    # The file is open only for the write: Windows cannot rotate one that a second window holds.
    with suppress(OSError):
        log_path().parent.mkdir(parents=True, exist_ok=True)
        handler = QuietHandler(
            log_path(), maxBytes=MOST_BYTES, backupCount=OLD_LOGS_KEPT, encoding="utf-8"
        )
        with closing(handler):
            handler.setFormatter(
                logging.Formatter(f"%(asctime)s cropins {__version__} %(levelname)s %(message)s")
            )
            handler.handle(logging.LogRecord("cropins", level, "", 0, text, None, None))
