"""What a clerk does to the open season. Each action is on the disk before it is on the screen."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from cropins_gui.files import saved_message, write_atomically
from cropins_gui.i18n import tr
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, info
from cropins_gui.policies.accounts import Accounts
from cropins_gui.policies.ledger import drafts
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.postings import Posting, Stamp
from cropins_gui.policies.open_questions import nothing_collected, open_questions
from cropins_gui.policies.questions import confirm
from cropins_gui.policies.season import Season
from cropins_gui.policies.settlement import Settlement
from cropins_gui.reporting.model import Section
from cropins_gui.reporting.season.account_screens import posted_message
from cropins_gui.reporting.season.papers import personal_banner
from cropins_gui.storage.season.file_names import better_path, target_is_season
from cropins_gui.storage.season.from_study import Amendment
from cropins_gui.storage.season.season_file import SeasonFile
from cropins_gui.storage.season.sources import Changed
from cropins_gui.ui import dialogs
from cropins_gui.ui.documents.season_state import FEW_PLOTS, Opened, SeasonState
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.workers import Result

Then = Callable[[], object] | None
Draft = Callable[[Book], Posting]


@dataclass(frozen=True)
class _Change:
    make: Callable[[Book, Job], Changed]
    then: Then = None
    note: str = ""
    slow: bool = False


class SeasonDocument(SeasonState):
    """Changes the season's facts and makes its postings, in the order that they are asked for."""

    doubted = Signal(str)
    """The clerk would rather correct than confirm a question. It gives the question's place."""
    reason_asked = Signal()
    """A change has begun to wait for its reason."""

    def __init__(self, session: Session, window: QWidget) -> None:
        super().__init__(session, window)
        self.standing_reason = ""
        """The reason that the clerk has asked to keep for the next changes."""
        self.may_let_go: Callable[[], bool] = lambda: True
        """Asks about a form that is typed but not entered, and tells whether it may be dropped."""
        self._unexplained: list[tuple[_Change, Message]] = []

    @property
    def awaiting_reason(self) -> list[Message]:
        """Describe each change that is held back until the clerk gives a reason."""
        return [message for _, message in self._unexplained]

    @property
    def unsaved(self) -> bool:
        return bool(self._unexplained)

    def before_dropping(self, parent: QWidget, then: Callable[[], object]) -> None:
        if not self.may_let_go():
            return
        answer: int | None = 1
        if self._unexplained:
            question = tr("A correction is still waiting for its reason, and has not been made.")
            answer = dialogs.ask(parent, question, tr("Give the reason"), tr("Drop the correction"))
        if answer == 0:
            self.reason_asked.emit()
        elif answer == 1:
            self._unexplained = []
            then()

    def take_up(self, opened: Opened | None) -> None:
        self.standing_reason, self._unexplained = "", []
        super().take_up(opened)

    def state(self, **facts: Any) -> None:
        """Set fields of the season, such as its year."""
        self.edit(lambda season: replace(season, **facts))

    def edit(self, changed: Callable[[Season], Season], then: Then = None) -> None:
        """Make a small change, and then call `then`. A refusal is shown, and changes nothing."""
        self.correct(lambda book: changed(book.season), then)

    def correct(self, changed: Callable[[Book], Season], then: Then = None, note: str = "") -> None:
        """Make a small change that is worked out from the book. `note` is its reason."""
        self._make(_Change(lambda book, _: (changed(book), []), then, note))

    def enter(self, changed: Callable[[Book], Season], then: Then = None) -> None:
        """Make the change that a form asks for. In a large season a worker does it."""
        slow = len(self.season.entries) > FEW_PLOTS
        self._make(_Change(lambda book, _: (changed(book), []), then, slow=slow))

    def amend(self, task: Amendment, then: Then = None, note: str = "") -> None:
        """Make a change that is slow to work out, in a worker."""
        self._make(_Change(lambda book, job: task(book.season, job), then, note, slow=True))

    def give_reason(self, reason: str, keep: bool = False) -> None:
        """Make the changes that wait for a reason. With `keep` it serves the next ones too."""
        waiting, self._unexplained = self._unexplained, []
        self.standing_reason = reason if keep else ""
        for change, _ in waiting:
            self._make(replace(change, note=reason))
        self.changed.emit()

    def drop_unexplained(self) -> None:
        """Forget the changes that wait for a reason, and any reason that was kept."""
        self.standing_reason, self._unexplained = "", []
        self.changed.emit()

    def _make(self, change: _Change) -> None:
        if not (file := self._file_to_write()):
            return
        stamp = self.stamp(change.note or self.standing_reason)

        def task(job: Job) -> list[Message] | Refusal:
            try:
                season, messages = change.make(file.book, job)
                _write_facts(file, season, stamp, job)
            except Refusal as refusal:
                return refusal
            return [*messages, *file.messages]

        def done(answer: list[Message] | Refusal) -> None:
            if not isinstance(answer, Refusal):
                self._after(file, *answer)
                if change.then and self._has(file):
                    change.then()
            elif answer.messages[0].code == "reason-needed" and self._has(file):
                self._unexplained.append((change, answer.messages[0]))
                self._after(file)
                self.reason_asked.emit()
            else:
                self._after(file, *answer.messages)

        # A typed cell must be in the table before the next key is handled.
        if self.queue.idle and not change.slow and self._is_quick(change):
            done(task(Job()))
        else:
            self.queue.add(tr("Working…"), task, done)

    def _is_quick(self, change: _Change) -> bool:
        """Tell whether few plots will have to be worked out again."""
        old = self.season
        if len(old.entries) <= FEW_PLOTS:
            return True
        with suppress(Refusal):
            new = change.make(self.ready, Job())[0] if self.ready else None
            return new is not None and replace(new, entries=()) == replace(old, entries=())
        return True

    def _has(self, file: SeasonFile) -> bool:
        return self.opened is not None and self.opened.file is file

    def _after(self, file: SeasonFile, *messages: Message) -> None:
        self.notify(*messages)
        if self._has(file) and file.book is not self.book:
            self.show_book(file.book)
        else:
            self.changed.emit()

    def _file_to_write(self) -> SeasonFile | None:
        if self.opened and self.writable:
            return self.opened.file
        self.notify(error("season-read-only", "Nothing was changed. {why}", why=self.held))
        self.changed.emit()
        return None

    def undo(self, back: bool = True) -> None:
        """Undo the last change of facts, or redo it. No posting is ever undone."""
        if self._unexplained and back:
            self.drop_unexplained()
        elif file := self._file_to_write():
            stamp = self.stamp()

            def task(job: Job) -> list[Message]:
                if not (file.can_undo if back else file.can_redo):
                    return [_nothing_to_undo()] if back else []
                before = file.book.season
                (file.undo if back else file.redo)(stamp)
                _rename(file, before)
                return []

            self.queue.add(tr("Working…"), task, lambda told: self._after(file, *told))

    def read(self, task: Callable[[SeasonFile], Result], done: Callable[[Result], object]) -> None:
        """Read from the file after the actions so far. `done` is dropped if it has been closed."""
        if self.opened:
            file = self.opened.file
            self.queue.add("", lambda _: task(file), lambda got: self._has(file) and done(got))

    def post(
        self,
        draft: Draft,
        then: Callable[[Posting], object] | None = None,
        note: str = "",
        claims: bool = False,
    ) -> None:
        """Post what `draft` gives, once the clerk has confirmed whatever is still in question."""

        def go_on() -> None:
            if file := self._file_to_write():
                stamp = self.stamp(note)
                label = tr("Working…")
                self.queue.add(
                    label, lambda _: file.post(draft(file.book), stamp), partial(done, file)
                )

        def done(file: SeasonFile, posting: Posting | None) -> None:
            self._after(file, posted_message(posting))
            if posting and then and self._has(file):
                then(posting)

        self.before_posting(claims, go_on)

    def before_posting(self, claims: bool, then: Callable[[], object]) -> None:
        """Call `then` if money may be posted: no correction waits, and no question is open."""
        if not self.queue.idle:
            self.queue.add("", lambda _: None, lambda _: self.before_posting(claims, then))
        elif self._unexplained:
            self.notify(
                error(
                    "correction-waits",
                    "Nothing was posted. First give the reason for the waiting correction, or "
                    "drop it.",
                )
            )
            self.reason_asked.emit()
        elif claims:
            self.when_confirmed(True, lambda _: then())
        elif self._file_to_write() and not self._asks(None, then):
            then()

    def when_confirmed(self, claims: bool, then: Callable[[Accounts], object]) -> None:
        """Wait for the figures, and ask once what is still open, before a page leaves."""

        def ask(accounts: Accounts) -> None:
            settlement, again = (
                accounts.settlement if claims else None,
                partial(self.when_confirmed, claims, then),
            )
            if not self._asks(settlement, again):
                then(accounts)

        self.when_checked(ask)

    def _asks(self, settlement: Settlement | None, confirmed: Callable[[], object]) -> bool:
        """Put all open questions in one dialog, and tell whether there were any."""
        asked = open_questions(self.season, settlement)
        unpaid = nothing_collected(self.book) if settlement else None
        # A reader can confirm nothing, and each page says what has not been confirmed.
        if not (self.writable and (asked or unpaid)):
            return False
        messages = [*(question.message for question in asked), *filter(None, [unpaid])]
        text = "\n\n".join(dict.fromkeys(str(message.text) for message in messages))
        agree = tr("I have checked; all paid elsewhere") if unpaid else tr("I have checked; go on")
        # Enter takes the first answer, and a habit must not confirm anything.
        answer = dialogs.ask(self.window, text, tr("Correct it"), agree)
        if answer == 0:
            self.doubted.emit(asked[0].place if asked else "premiums")
        elif answer == 1:
            receive = partial(self.post, drafts.receipt_for_all, lambda _: confirmed())
            keys = [question.key for question in asked]
            self.edit(lambda season: confirm(season, *keys), receive if unpaid else confirmed)
        return True

    def export(self, name: str, sections: Callable[[], Sequence[Section]]) -> None:
        """Ask where to, and write these sections as a workbook."""

        def make(job: Job) -> bytes:
            from cropins_gui.reporting.writers.workbook import workbook_bytes

            return workbook_bytes(sections(), personal_banner(), job=job)

        self.export_workbook(name, make)

    def export_workbook(self, name: str, make: Callable[[Job], bytes]) -> None:
        """Ask where to, and write the workbook that `make` gives. It never replaces a season."""

        def work(path: Path, job: Job) -> None:
            write_atomically(path, make(job))

        if path := dialogs.choose_target(self.window, name, f"{name}.xlsx", self.sources):
            if refused := target_is_season(path, self.path):
                self.notify(refused)
            else:
                label, saved = tr("Writing {file}…", file=path.name), saved_message(path)
                self.carry_out(label, partial(work, path), lambda _: self.notify(saved))


def _write_facts(file: SeasonFile, season: Season, stamp: Stamp, job: Job) -> None:
    before = file.book.season
    file.change(season, stamp, job)
    _rename(file, before)


def _rename(file: SeasonFile, before: Season) -> None:
    """Keep a name that the program gave true to the crop, year and programme as they are chosen."""
    # The change itself is on the disk, and an old name does it no harm.
    with suppress(Refusal):
        if path := better_path(file.path, before, file.book.season):
            file.rename(path)


def _nothing_to_undo() -> Message:
    return info(
        "nothing-to-undo",
        "There is no change to undo since the season was opened or the last posting. A posting is "
        "not undone but voided, under Books.",
    )
