"""Which season is open: its file, the book that the file last gave, and that book's figures."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from cropins_gui.i18n import sentences, tr
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, info
from cropins_gui.policies.accounts import Accounts
from cropins_gui.policies.earlier_totals import earlier_totals
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.postings import Stamp
from cropins_gui.policies.rice_correction import RiceCorrection, rice_correction
from cropins_gui.policies.season import Season
from cropins_gui.reporting.season.screens import other_crop
from cropins_gui.storage.locks import Holder
from cropins_gui.storage.open_file import holder_text
from cropins_gui.storage.season.file_names import free_path
from cropins_gui.storage.season.season_file import SeasonFile
from cropins_gui.storage.season.workbook_format import read_season_snapshot
from cropins_gui.ui.documents.base import Document
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.preferences import add_recent, preferences, seasons_folder
from cropins_gui.ui.workers import TaskQueue

FEW_PLOTS = 500
"""So short a roster is worked out whole in less time than a worker takes to answer."""
_READER_REFRESH_MS = 3_000
Areas = dict[tuple[str, float], float]


def new_season() -> Season:
    """Return an empty season of the association that the clerk last named."""
    return Season(association=str(preferences().value("association", "")))


@dataclass(frozen=True)
class Opened:
    """A season's file as a worker hands it to the window."""

    file: SeasonFile
    tab: str
    messages: Sequence[Message] = ()
    holder: Holder | None = None
    """The clerk who has it open for work, if this window may only read it."""
    disposable: bool = False
    """Whether it is new and holds nothing of the clerk's, and so is not kept unless it changes."""


class SeasonState(Document):
    """Holds the open file. Every call on that file goes through `queue`, one at a time."""

    name = "roster"

    def __init__(self, session: Session, window: QWidget) -> None:
        super().__init__(session, session.workers, session.notify)
        self.session, self.window = session, window
        self.queue = TaskQueue(session.workers, "season")
        self.opened: Opened | None = None
        self.book = Book(Season())
        """What is on the disk. Its money may be slow to ask for until it is also `ready`."""
        self.ready: Book | None = None
        """The same book, once its figures have been worked out."""
        self.latest: Accounts | None = None
        """The last check of the whole roster, which may be behind the book."""
        self.correction: RiceCorrection | None = None
        """What the season would be under the corrected rule, if it was saved with the wrong one."""
        self.sources: list[Path] = []
        """The files that were imported, which are never replaced without a question."""
        self.clerk = str(preferences().value("clerk", "")) or Stamp.now().clerk
        self._checked: Book | None = None
        self._untouched: Book | None = None
        self._after_check: list[Callable[[], object]] = []
        self._areas: Areas = {}
        self._follower = QTimer(self, interval=_READER_REFRESH_MS)
        self._follower.timeout.connect(self.follow_writer)
        session.changed.connect(self._share_areas)

    @property
    def is_open(self) -> bool:
        """Tell whether a season is open."""
        return self.opened is not None

    @property
    def writable(self) -> bool:
        """Tell whether this window may change the season."""
        return self.opened is not None and self.opened.file.writable

    @property
    def path(self) -> Path | None:
        """Return the season's file."""
        return self.opened.file.path if self.opened else None

    @property
    def season(self) -> Season:
        """Return the facts as they are on the disk."""
        return self.book.season

    @property
    def current(self) -> Accounts | None:
        """Return the check of the whole roster if it is the book's. Only that may be printed."""
        return self.latest if self._checked is self.book else None

    @property
    def title(self) -> str:
        return self.path.stem if self.path else ""

    @property
    def held(self) -> str:
        if not self.opened or self.writable:
            return ""
        holder, path = self.opened.holder, self.opened.file.path
        rule = tr("You can read and print it, but not change it.")
        why = holder_text(path, holder) if holder else tr("Its folder cannot be written to.")
        return sentences(str(why), rule)

    def name_clerk(self, name: str) -> None:
        """Put this name on what is done from now on. A blank one gives the system's user."""
        preferences().setValue("clerk", name.strip())
        self.clerk = name.strip() or Stamp.now().clerk
        self.changed.emit()

    def stamp(self, note: str = "") -> Stamp:
        """Return the clerk's name and today's date, with a reason."""
        return Stamp(self.clerk, date.today(), note)

    def put_notices_away(self) -> None:
        """End the word that the last action went well, which hides any standing warning."""
        self.notify(*(each for each in self.session.notices if each.level != "info"))

    def start_new(
        self,
        season: Season,
        tab: str,
        folder: Path | None = None,
        disposable: bool = False,
        then: Callable[[], object] | None = None,
    ) -> None:
        """Put a season in a new file and open it. By default the file is beside the open one."""
        folder, stamp = folder or (self.path or seasons_folder() / "-").parent, self.stamp()

        def create(job: Job) -> Opened:
            file = SeasonFile.create(free_path(folder, season), season, stamp, job)
            told = [] if disposable else [kept_in(file), *file.messages]
            return Opened(file, tab, told, disposable=disposable)

        def done(opened: Opened) -> None:
            self.take_up(opened)
            if then:
                then()

        self.before_dropping(self.window, lambda: self.queue.add(tr("Working…"), create, done))

    def restore(self, data: bytes) -> None:
        # Not in a worker: the copy is removed next, and must stay if the file cannot be made.
        season = read_season_snapshot(data)
        file = SeasonFile.create(free_path(seasons_folder(), season), season, self.stamp())
        totals = earlier_totals(file.book.accounts(Job()), Job())
        self.take_up(Opened(file, "roster", [kept_in(file), *file.messages, *totals]))

    def take_up(self, opened: Opened | None) -> None:
        """Show another season, or none, and close the file that was open."""
        if self.opened:
            close = self._closing(self.opened)
            self.queue.add("", lambda _: close(), self._closed)
        self.opened, self.sources, self._after_check = opened, [], []
        self.ready = self.latest = self.correction = None
        book = opened.file.book if opened else Book(Season())
        self._untouched = book if opened and opened.disposable else None
        (self._follower.start if opened and not self.writable else self._follower.stop)()
        self.show_book(book)
        self.notify(*(opened.messages if opened else ()))
        if opened:
            self.session.turn_to(opened.tab)

    def _closed(self, told: list[Message]) -> None:
        self.notify(*told, *self.session.notices)
        self.changed.emit()

    def close(self) -> None:
        """Close the season, and go back to the start page."""
        self.before_dropping(self.window, lambda: self.take_up(None))

    def release(self) -> None:
        if self.opened:
            self._closing(self.opened)()
            self.opened = None

    def _closing(self, opened: Opened) -> Callable[[], list[Message]]:
        file, untouched = opened.file, self._untouched
        if file.book is not untouched:
            add_recent([file.path], "season")
        return lambda: file.close(discard=file.book is untouched)

    def follow_writer(self) -> None:
        """Show what the clerk who has the file has done since it was last read."""
        if not (opened := self.opened) or not self.queue.idle:
            return

        def read(job: Job) -> bool:
            try:
                return opened.file.refresh()
            except Refusal:  # The writer is in a transaction, or the share is away for now.
                return False

        def done(moved: bool) -> None:
            if moved and opened is self.opened:
                self.show_book(opened.file.book)

        self.queue.add("", read, done)

    def show_book(self, book: Book) -> None:
        """Take the book that an action left, and work out whatever of it is not yet known."""
        known = self.ready is not None and self.ready.revision + 1 == book.revision
        quick = (known and book.touched is not None) or len(book.season.entries) <= FEW_PLOTS
        self.book, self.ready = book, book if quick else None

        def prepare(job: Job) -> None:
            book.balances(job)
            book.summary  # noqa: B018
            # These two build the indexes that the first edit would otherwise wait for.
            book.linked(())
            book.has_policy("")

        def prepared(_: None) -> None:
            self.ready = book
            self._check(book)
            self.changed.emit()

        if quick:
            self._check(book)
        else:
            self.workers.start("figures", "", prepare, prepared)
        self.changed.emit()

    def _check(self, book: Book) -> None:
        def work(job: Job) -> tuple[Accounts, Areas, RiceCorrection | None]:
            accounts = book.accounts(job)
            return accounts, accounts.enrolment.insured_areas, rice_correction(book.season, job)

        def done(answer: tuple[Accounts, Areas, RiceCorrection | None]) -> None:
            (self.latest, self._areas, self.correction), self._checked = answer, book
            self._share_areas()
            self.changed.emit()
            if self._after_check:
                self._after_check.pop()()

        self.workers.start("figures", "", work, done, self._after_check.clear)

    def when_checked(self, then: Callable[[Accounts], object]) -> None:
        """Call `then` once every action so far is done and the whole roster is checked."""
        if not self.queue.idle:
            self.queue.add("", lambda _: None, lambda _: self.when_checked(then))
        elif accounts := self.current:
            then(accounts)
        else:
            self._after_check = [lambda: self.when_checked(then)]

    def _share_areas(self) -> None:
        """Give a study of the same crop the hectares by township and level, and nothing else."""
        results = self.session.results
        alien = results and other_crop(self.season, results)
        self.session.set_insured({} if alien else self._areas)


def kept_in(file: SeasonFile) -> Message:
    """Say where a season is kept, and that it needs no saving."""
    return info(
        "season-started",
        "The season is kept in {path}. Every change is written there at once.",
        path=file.path,
    )
