"""An open season. Each action is one transaction, and is on the disk when its call returns."""

import datetime
import secrets
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from sqlite3 import Connection
from typing import Self

from cropins_gui import __version__
from cropins_gui.files import not_saved, write_atomically
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.changes import Change, LogRow, changes_between, check_changes
from cropins_gui.policies.ledger.paid_marks import (
    late_mark_messages,
    opening_receipt,
    paid_mark_messages,
)
from cropins_gui.policies.ledger.postings import Posting, Stamp
from cropins_gui.policies.ledger.summary import Summary, sums_changed
from cropins_gui.policies.season import Season
from cropins_gui.storage import backups
from cropins_gui.storage.locks import Lock
from cropins_gui.storage.season import records, restoring
from cropins_gui.storage.season.database import (
    SUFFIX,
    check_whole,
    empty_database,
    is_season_file,
    journal_path,
    transaction,
)
from cropins_gui.storage.season.locking import held_message, keep_hold, locked
from cropins_gui.storage.season.log import read_log

__all__ = [
    "SUFFIX",
    "SeasonFile",
    "held_message",
    "is_season_file",
    "read_facts",
    "read_for_import",
]

_Write = Callable[[Connection], object]
_UNDO_STEPS = 100


class SeasonFile:
    """A season's file and its book. Any thread may call it, one at a time."""

    def __init__(self, path: Path, lock: Lock | None) -> None:
        """Use `create` or `open`."""
        self.path, self._lock = path, lock
        self.book = Book(Season())
        self.messages: list[Message] = []
        """What opening, or the last change, had to say."""
        self._id = self._token = ""
        self._undo: list[Season] = []
        self._redo: list[Season] = []

    @classmethod
    def create(cls, path: Path, season: Season, stamp: Stamp, job: Job | None = None) -> Self:
        """Make a new season's file, which appears whole or not at all. It never replaces one."""
        file = cls(path, locked(path, take_over=False, new=True))
        try:
            book, steps, file.messages = file._plan(season, stamp, "", job)
            with closing(empty_database()) as database:
                records.start_season(database)
                records.write_facts(database, book.season)
                file._token = _record(database, book, steps)
                file._id = records.read_state(database).id
                with suppress(OSError):  # It belongs to a file of this name that was deleted.
                    journal_path(path).unlink()
                write_atomically(path, database.serialize())
        except BaseException:
            file._release()
            raise
        file._take(book)
        file.messages += restoring.back_up(path, checked=True)
        return file

    @classmethod
    def open(
        cls,
        path: Path,
        job: Job | None = None,
        write: bool = True,
        take_over: bool = False,
        quick: bool = False,
    ) -> Self:
        """Open and check a season. To write, it takes the lock, or raises `Held`, and backs up.

        With `quick`, totals that this same release stored are trusted, and nothing is computed.
        """
        with transaction(path):  # No lock file is left beside what is not a season.
            pass
        file = cls(path, locked(path, take_over) if write else None)
        try:
            stored = file._load(quick)
            if write:
                file.messages += restoring.back_up(path, checked=True)
            if stored:
                file.book.prepare(job)
                file._compare(stored)
        except BaseException:
            file._release()
            raise
        return file

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def writable(self) -> bool:
        return self._lock is not None

    @property
    def can_undo(self) -> bool:
        return bool(self._undo)

    @property
    def can_redo(self) -> bool:
        return bool(self._redo)

    def close(self, discard: bool = False, checked: bool = False) -> list[Message]:
        """Back up and let others write. `discard` deletes a season that holds no posting.

        A command, whose opening checked the file a moment ago, saves time with `checked`.
        """
        told: list[Message] = []
        if self.writable and discard and not self.book.postings:
            with suppress(OSError):
                for backup in self._own_backups():
                    backup.unlink()
                self.path.unlink()
        elif self.writable:
            told = restoring.back_up(self.path, checked)
        self._release()
        return told

    def rename(self, target: Path) -> None:
        """Give the file another name, with its backups. It never replaces a file."""
        keep_hold(self.path, self._lock)
        lock, moved = locked(target, take_over=False, new=True), self._own_backups()
        try:
            self.path.rename(target)
        except OSError as problem:
            lock.release()
            raise Refusal(not_saved(target, problem)) from problem
        for backup in moved:
            with suppress(OSError):
                saved = datetime.datetime.fromtimestamp(backup.stat().st_mtime)
                backup.rename(backups.free_name(target, saved))
        self._release()
        self.path, self._lock = target, lock

    def refresh(self) -> bool:
        """Read the file again if another program has changed it, and say whether one had."""
        with transaction(self.path) as database:
            if records.read_token(database) == self._token:
                return False
        self._load(quick=True)
        return True

    def change(self, season: Season, stamp: Stamp, job: Job | None = None) -> Book:
        """Make these the facts, and log what differs. Paid marks become an opening receipt."""
        before = self.book
        if self._change(season, stamp, "", job) and self.book.postings is before.postings:
            self._undo = [*self._undo[1 - _UNDO_STEPS :], before.season]
            self._redo = []
        return self.book

    def undo(self, stamp: Stamp) -> Book:
        """Take back the last change of facts made since the last posting. That is logged too."""
        return self._step(self._undo, self._redo, stamp, "undo")

    def redo(self, stamp: Stamp) -> Book:
        """Make again the change that was last taken back."""
        return self._step(self._redo, self._undo, stamp, "redo")

    def post(self, draft: Posting, stamp: Stamp) -> Posting | None:
        """Give a draft its number and record it. One with no lines is nothing to post."""
        if not draft.lines:
            return None
        if draft.number or draft.revision != self.book.revision:
            raise Refusal(
                error(
                    "draft-stale",
                    "The season has changed since this was drafted, so nothing was posted. Look "
                    "at it again.",
                )
            )
        if draft.kind == "void" and not stamp.note.strip():
            raise Refusal(
                error("reason-needed", "Voiding a document takes a reason.").about("note")
            )
        book, posting, steps = _posted(self.book, draft, stamp)
        self._commit(book, steps)
        return posting

    def posting(self, number: int) -> Posting:
        """Read a posting as it was issued."""
        if number not in self.book.postings:
            raise Refusal(
                error("unknown-document", "This season has no document {number}.", number=number)
            )
        with transaction(self.path) as database:
            return records.read_posting(database, self.book.postings[number])

    def log(
        self,
        text: str = "",
        first: datetime.date | None = None,
        last: datetime.date | None = None,
        policy: int | None = None,
        limit: int | None = None,
    ) -> list[LogRow]:
        """Search the log by part of a name or policy number, and by date. It is oldest first."""
        plots = None if policy is None else self.book.policies[policy]
        with transaction(self.path) as database:
            return read_log(database, text.strip(), (first, last), plots, limit)

    def _load(self, quick: bool) -> Summary | None:
        """Read the book. Return the stored totals, unless they are trusted."""
        with transaction(self.path) as database:
            check_whole(database)
            state, season = records.read_state(database), records.read_season(database)
            journal = records.read_journal(database)
        trusted = state.summary if quick and state.release == __version__ else None
        self.book = Book(season, journal, state.counters, state.revision, trusted)
        self._id, self._token, self._undo, self._redo = state.id, state.token, [], []
        return None if trusted else state.summary

    def _compare(self, stored: Summary) -> None:
        """Say so if this release computes other sums due than the one that last wrote."""
        book, now = self.book, self.book.summary
        if now.checksum == stored.checksum:
            return
        self.messages.append(sums_changed(stored, now))
        if self.writable:
            before, after = (f"{s.premium}, {s.premium_due}, {s.claim_due}" for s in (stored, now))
            change, stamp = Change("change", "sums", before, after), Stamp.now(__version__)
            book = book.with_facts(book.season)[0]

            def write(database: Connection) -> None:
                records.write_action(database, book.revision, stamp)
                records.write_log(database, book.revision, [change], "recompute")

            self._commit(book, [write])

    def _step(self, source: list[Season], target: list[Season], stamp: Stamp, kind: str) -> Book:
        before = self.book
        if source:
            self._change(source[-1], stamp, kind, None)
            if self.book.postings is before.postings:
                source.pop()
                target.append(before.season)
        return self.book

    def _change(self, season: Season, stamp: Stamp, kind: str, job: Job | None) -> bool:
        book, steps, told = self._plan(season, stamp, kind, job)
        if steps:
            self._commit(book, steps)
        self.messages = told
        return bool(steps)

    def _plan(
        self, season: Season, stamp: Stamp, kind: str, job: Job | None
    ) -> tuple[Book, list[_Write], list[Message]]:
        """Work out the next book, what to write and what to say, before the file is touched."""
        before = self.book
        if not self._token:  # Keys that a new season's rows bring along are another file's.
            season = replace(season, entries=tuple(replace(e, key=0) for e in season.entries))
        changed, keyed = before.with_facts(season, job)
        season = changed.season
        changes = changes_between(before.season, season, keyed)
        check_changes(before, season, changes, stamp.note or kind)
        others = replace(season, entries=()) != replace(before.season, entries=())

        def write(database: Connection) -> None:
            records.write_action(database, changed.revision, stamp)
            records.write_log(database, changed.revision, changes, kind)
            records.write_plots(database, keyed.gone, keyed.come)
            if others:
                records.write_facts(database, season)

        differs = others or bool(keyed.gone or keyed.come)
        book, opening = changed, opening_receipt(changed)
        steps: list[_Write] = [write] if differs or not self._token else []
        if opening.lines:
            book, opening, posted = _posted(changed, opening, stamp)
            book.touched, steps = changed.touched, [write, *posted]
        told = paid_mark_messages(book, opening) + late_mark_messages(before, book, changes)
        return book, steps, told

    def _commit(self, book: Book, steps: list[_Write]) -> None:
        _ = book.summary  # Readers wait for the transaction, so nothing is computed inside it.
        keep_hold(self.path, self._lock)
        with transaction(self.path, write=True) as database:
            current = records.read_token(database) == self._token
            token = _record(database, book, steps) if current else ""
        if not current:
            self.refresh()
            raise Refusal(
                error(
                    "season-changed",
                    "{file} was changed from elsewhere, and has been read again. This action was "
                    "not recorded; check whether it is still needed.",
                    file=self.path.name,
                )
            )
        self._token = token
        self._take(book)

    def _take(self, book: Book) -> None:
        """Go on from a book that is on the disk."""
        posted, self.book = book.postings is not self.book.postings, book
        if not posted:
            return
        self._undo, self._redo = [], []
        head = book.postings[book.counters.document]
        restoring.register_posting(self.path, self._id, head, book.counters)

    def _release(self) -> None:
        if self._lock:
            self._lock.release()
        self._lock = None

    def _own_backups(self) -> list[Path]:
        """List this season's backups, without those of an earlier file of the same name."""
        found = []
        for backup in backups.backups_of(self.path):
            with suppress(Refusal), transaction(backup.path) as database:
                found += [backup.path] * (records.read_state(database).id == self._id)
        return found


def _posted(book: Book, draft: Posting, stamp: Stamp) -> tuple[Book, Posting, list[_Write]]:
    posting = replace(draft, number=book.counters.document + 1, stamp=stamp)
    after = book.with_posting(posting)

    def write(database: Connection) -> None:
        records.write_action(database, after.revision, stamp)
        records.write_posting(database, after.revision, posting)

    return after, posting, [write]


def _record(database: Connection, book: Book, steps: list[_Write]) -> str:
    for write in steps:
        write(database)
    token = secrets.token_hex(8)
    records.write_state(database, book.revision, book.counters, token)
    records.write_summary(database, book)
    return token


def read_facts(path: Path) -> Season:
    """Read a season's facts without a lock, and without computing anything."""
    with transaction(path) as database:
        return records.read_season(database)


def read_for_import(path: Path) -> Season:
    """Read another desk's season as tables to import. What it received becomes paid marks."""
    book = SeasonFile.open(path, write=False, quick=True).book
    posted = book.journal.posted
    if any(any(sums[1:]) for sums in posted.values()):
        raise Refusal(
            error(
                "import-posted",
                "{file} has filed subsidies or paid claims, which would be filed and paid again "
                "here. Import the other season into that one instead.",
                file=path.name,
            )
        )

    def mark(key: int) -> str:
        return f"{posted[key].premium}元" if posted[key].premium else ""

    entries = (
        replace(e, key=0, policy=0, paid=mark(e.key) if e.key in posted else e.paid)
        for e in book.season.entries
    )
    return replace(book.season, entries=tuple(entries))
