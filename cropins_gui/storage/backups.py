"""Dated copies of what each save replaced, in a folder beside the file."""

import stat
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from cropins_gui.files import resolved, write_atomically
from cropins_gui.i18n import shown_day, tr
from cropins_gui.messages import Message, info

FOLDER = ".cropins-backups"  # The dot keeps it out of a folder that is opened as data.
NEWEST = 10
DAYS = 10
"""Besides the newest, the last of each of so many earlier days: one busy hour must not wipe out
last week."""
_LONGEST_LEAD = timedelta(minutes=10)  # A backup dated later than that came from a wrong clock.
_STAMP = "%Y-%m-%d %H.%M.%S"


@dataclass(frozen=True)
class Backup:
    """One earlier version of a file."""

    saved: datetime
    path: Path

    @property
    def title(self) -> str:
        return f"{shown_day(self.saved)}  {self.saved:%H:%M:%S}"


def _rule() -> str:
    return tr(
        "Each save keeps the version that it replaces: the last {newest}, and one from each of "
        "{days} earlier days.",
        newest=NEWEST,
        days=DAYS,
    )


def restore_question() -> str:
    """Ask which backup to go back to."""
    return f"{_rule()}\n{tr('Go back to the version saved at:')}"


def no_backups_message() -> Message:
    """Say that there is no backup yet, and when one is made."""
    return info("no-backups-yet", "This file has no backup yet. {kept}", kept=_rule())


def backups_of(path: Path) -> list[Backup]:
    """List the backups of a file, the newest first."""
    found = []
    with suppress(OSError):
        for each in (resolved(path).parent / FOLDER).iterdir():
            name, _, stamp = each.stem.rpartition(" @ ")
            if (name + each.suffix).casefold() == resolved(path).name.casefold():
                with suppress(ValueError):
                    found.append(Backup(datetime.strptime(stamp, _STAMP), each))
    return sorted(found, key=lambda backup: backup.saved, reverse=True)


def free_name(path: Path, saved: datetime) -> Path:
    """Find an unused name for a backup of `path` from that time.

    Names are a second apart, so quick saves run ahead of the clock. The next one follows them.
    """
    target = resolved(path)
    ahead = [own.saved for own in backups_of(path) if own.saved < saved + _LONGEST_LEAD]
    saved = max([saved, *ahead])
    while True:
        name = target.parent / FOLDER / f"{target.stem} @ {saved:{_STAMP}}{target.suffix}"
        if not name.exists():
            return name
        saved += timedelta(seconds=1)


def back_up(path: Path, data: bytes) -> Path:
    """Keep `data`, which `path` holds, under the time when it was saved."""
    about = path.stat()
    copy = free_name(path, datetime.fromtimestamp(about.st_mtime))
    if not copy.parent.exists():
        copy.parent.mkdir(exist_ok=True)
        with suppress(OSError):
            copy.parent.chmod(stat.S_IMODE(copy.parent.parent.stat().st_mode))
    write_atomically(copy, data)
    with suppress(OSError):
        copy.chmod(stat.S_IMODE(about.st_mode) | stat.S_IWUSR)
    return copy


def prune_backups(path: Path, spared: Path) -> None:
    """Delete surplus backups. `spared` was just made, and stays whatever the clock dates it."""
    backups = backups_of(path)
    newest, older = backups[:NEWEST], backups[NEWEST:]
    last_of_day = {backup.saved.date(): backup for backup in reversed(older)}
    days = sorted(last_of_day.keys() - {backup.saved.date() for backup in newest})[-DAYS:]
    for backup in older:
        if backup.path != spared and backup not in [last_of_day[day] for day in days]:
            with suppress(OSError):
                backup.path.unlink()
