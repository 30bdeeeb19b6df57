"""The open season: its edits, its figures and its file. It owes nothing to the open study."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QInputDialog, QWidget

from cropins_gui.files import saved_message, write_atomically
from cropins_gui.i18n import tr
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal
from cropins_gui.policies.accounts import Accounts, compute_accounts
from cropins_gui.policies.editing import choose_programme, open_questions
from cropins_gui.policies.programme import Programme
from cropins_gui.policies.questions import confirm
from cropins_gui.policies.season import Season, renewed
from cropins_gui.reporting.model import Section
from cropins_gui.reporting.season.lists import enrolment_totals
from cropins_gui.reporting.season.papers import headline, personal_banner
from cropins_gui.reporting.season.screens import book_needs_study, other_crop
from cropins_gui.storage.open_file import KeptFile
from cropins_gui.storage.season import workbook_format
from cropins_gui.storage.season.from_study import Amendment
from cropins_gui.storage.season.import_files import (
    Intake,
    Kind,
    apply_import,
    read_intake,
    tab_after,
    target_is_season,
)
from cropins_gui.storage.season.sources import Changed
from cropins_gui.ui import dialogs
from cropins_gui.ui.documents.base import Document
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.preferences import add_recent, preferences

_UNDO_STEPS = 100
Areas = dict[tuple[str, float], float]


def new_season() -> Season:
    return Season(association=str(preferences().value("association", "")))


class SeasonDocument(Document):
    name = "roster"
    doubted = Signal(str)
    """The place of the first question that the clerk would rather correct than confirm."""

    def __init__(self, session: Session, window: QWidget) -> None:
        super().__init__(session, session.workers, session.notify)
        self.session, self.window = session, window
        self.is_open = False
        self.season = self._saved = Season()
        self.latest: Accounts | None = None
        """The last figures that were worked out, which may be behind the season."""
        self.sources: list[Path] = []
        self._waiting: list[Callable[[Accounts], object]] = []
        self._undo: list[Season] = []
        self._redo: list[Season] = []
        self._unread: Intake | None = None
        self._areas: Areas = {}
        session.changed.connect(self._share_areas)

    @property
    def unsaved(self) -> bool:
        return self.season != self._saved

    @property
    def title(self) -> str:
        return self.path.stem if self.path else headline(self.season) or tr("New season")

    @property
    def current(self) -> Accounts | None:
        """The figures, if they are the season's. Only these may leave on a list."""
        return self.latest if self.latest and self.latest.season is self.season else None

    def begin(self, season: Season, saved: Season | None = None) -> None:
        """Take up another season. `saved` is what its file holds, if not the same."""
        self.is_open, self._saved, self.latest = True, saved or season, None
        self.sources, self._waiting, self._undo, self._redo = [], [], [], []
        self._unread = None
        self._adopt(season)

    def begin_without_file(self, season: Season, saved: Season | None = None) -> None:
        self.keep_in(None)
        self.begin(season, saved)

    def close(self) -> None:
        def end() -> None:
            self.begin_without_file(Season())
            self.is_open = False
            self.changed.emit()

        self.before_dropping(self.window, end)

    def _adopt(self, season: Season, *messages: Message) -> None:
        def work(job: Job) -> tuple[Accounts, Areas]:
            accounts = compute_accounts(season, job)
            enrolment_totals(accounts.enrolment)
            return accounts, accounts.enrolment.insured_areas

        def done(answer: tuple[Accounts, Areas]) -> None:
            self.latest, self._areas = answer
            self._share_areas()
            self.changed.emit()
            if self._waiting:
                self._waiting.pop()(answer[0])

        self.season = season
        self.workers.start("reckon", "", work, done, self._waiting.clear)
        self.notify(*messages)
        self.changed.emit()

    def _share_areas(self) -> None:
        """Hectares by township and level are all that a study sees of a season of its crop."""
        results = self.session.results
        alien = results and other_crop(self.season, results)
        self.session.set_insured({} if alien else self._areas)

    def show_book(self) -> None:
        if self.session.results and self.session.insured:
            self.session.turn_to("book")
        else:
            self.notify(book_needs_study())

    def change(self, season: Season, *messages: Message) -> None:
        """Make an edit that can be undone."""
        if season == self.season:
            self.notify(*messages)
        else:
            self._undo, self._redo = [*self._undo[-_UNDO_STEPS:], self.season], []
            self._adopt(season, *messages)

    def state(self, **facts: Any) -> None:
        self.change(replace(self.season, **facts))

    def edit(self, changed: Callable[[Season], Season]) -> None:
        """A change that is refused gets its message, and changes nothing."""
        try:
            self.change(changed(self.season))
        except Refusal as refusal:
            self.notify(*refusal.messages)
            self.changed.emit()

    def amend(self, task: Amendment, then: Callable[[], object] = lambda: None) -> None:
        """A slow change. If the season is edited meanwhile, it is made again on the new one."""
        season, keeper = self.season, self.keeper

        def done(answer: Changed) -> None:
            if self.season is season:
                self.change(answer[0], *answer[1])
                then()
            elif self.keeper is keeper:
                self.amend(task, then)

        self.workers.start(f"amend {id(task)}", tr("Working…"), partial(task, season), done)

    def choose_programme(self, programme: Programme) -> None:
        season, messages = choose_programme(self.season, programme)
        self.change(season, *messages)
        unread, self._unread = self._unread, None
        if unread:
            self.take(unread, "results" if season.outcomes else "rates")

    def undo(self, back: bool = True) -> None:
        source, target = (self._undo, self._redo) if back else (self._redo, self._undo)
        if source:
            target.append(self.season)
            self._adopt(source.pop())

    def snapshot(self) -> Callable[[Job], bytes]:
        return partial(workbook_format.season_snapshot, self.season)

    def restore(self, data: bytes) -> None:
        self.begin_without_file(workbook_format.read_season_snapshot(data), Season())
        self.session.turn_to("roster")

    def open_paths(self, paths: Sequence[Path], usual: Kind = "roster") -> None:
        """A saved season takes the place of this one; other files go into its tables."""

        def read(job: Job) -> tuple[Intake, KeptFile | None]:
            saved = [path for path in paths if workbook_format.is_roster_file(path)]
            own = len(saved) == 1 and saved[0].suffix.lower() == ".xlsx"
            file = self.keeper.opening(saved[0]) if own else None
            return read_intake(paths, usual, job), file

        def done(answer: tuple[Intake, KeptFile | None]) -> None:
            intake, file = answer
            if intake.saved is None:
                self.take(intake, usual, paths)
            else:
                self.before_dropping(self.window, partial(go_on, self._saved, intake, file))

        def go_on(saved: Season, intake: Intake, file: KeptFile | None) -> None:
            if self._saved is saved:
                self._open(intake, file, usual, paths)
            else:  # The save in between may have been to the very file that was read.
                self.open_paths(paths, usual)

        if paths:
            self.workers.start(f"read {paths}", tr("Reading the files…"), read, done)

    def _open(
        self, intake: Intake, file: KeptFile | None, usual: Kind, paths: Sequence[Path]
    ) -> None:
        def begin() -> None:
            season = intake.saved or Season()
            self.begin(season, season if file else Season())
            add_recent([file.path] if file else paths, "season")
            self.session.turn_to(tab_after(season, intake, usual))
            if season.entries and not season.crop:
                question = tr("This roster does not say which crop it insures. The crop:")
                crop, _ = QInputDialog.getText(self.window, self.title, question)
                self.state(crop=crop.strip())
            self.notify(*intake.messages)
            if intake.roster or intake.grids:
                self.take(intake, usual, [path for path in paths if path != self.path])

        if file:
            self.admit(self.window, file, begin)
        else:
            self.keep_in(None)
            begin()

    def take(self, intake: Intake, usual: Kind, paths: Sequence[Path] = ()) -> None:
        def go_on(adding: bool, afresh: bool = False) -> None:
            was_open = self.is_open
            if afresh or not was_open:
                self.begin_without_file(new_season())
            before = self.season
            self.sources += paths

            def show() -> None:
                self._unread = intake.waiting(self.season) or self._unread
                if self.season is not before or self._unread:
                    self.session.turn_to(tab_after(before, intake, usual))
                elif not was_open:  # Nothing could be read, so the start page stays.
                    self.is_open = False
                    self.changed.emit()

            self.amend(lambda season, _: apply_import(season, intake, adding, date.today()), show)

        answer: int | None = 0
        if clash := intake.clash(self.season):
            choices = tr("Add below them"), tr("Replace them"), tr("Start a new season")
            answer = dialogs.ask(self.window, str(clash), *choices)
        if answer == 2:
            self.before_dropping(self.window, lambda: go_on(False, afresh=True))
        elif answer is not None:
            go_on(adding=bool(clash) and answer == 0)

    def open_backup(self, path: Path) -> None:
        self.amend(lambda _, job: workbook_format.read_season(path, job))

    def save_as(self, parent: QWidget, then: Callable[[], object] = lambda: None) -> None:
        name = tr("{name} copy", name=self.title) if self.held else self.title
        if path := dialogs.choose_target(parent, tr("Save"), f"{name}.xlsx", self.sources):
            self.save_to(path, then)

    def save_to(self, path: Path, then: Callable[[], object] = lambda: None) -> None:
        season = self.season

        def done() -> None:
            add_recent([path], "season")
            self._saved = season
            self.changed.emit()

        self.write(
            path, lambda old, job: workbook_format.season_bytes(season, job, old), done, then
        )

    def renew(self) -> None:
        """Next year's season, in a file of its own."""

        def go_on() -> None:
            season = renewed(self.season)
            if path := self.choose_target(headline(season) or tr("New season")):
                self.begin_without_file(season, Season())
                self.session.turn_to("terms")
                self.save_to(path)

        self.before_dropping(self.window, go_on)

    def choose_target(self, name: str) -> Path | None:
        """A place for a new file, which is never that of a saved season."""
        path = dialogs.choose_target(self.window, name, f"{name}.xlsx", self.sources)
        if path and (refused := target_is_season(path, self.path)):
            self.notify(refused)
            return None
        return path

    def when_confirmed(self, claims: bool, then: Callable[[Accounts], object]) -> None:
        """Before a page leaves: wait for the figures, and ask what is still open, once."""
        if not (accounts := self.current):
            self._waiting = [lambda _: self.when_confirmed(claims, then)]
        elif asked := open_questions(accounts, claims):
            text = "\n\n".join(dict.fromkeys(str(question.message.text) for question in asked))
            # Enter takes the first answer, and a habit must not confirm anything.
            answer = dialogs.ask(self.window, text, tr("Correct it"), tr("I have checked; go on"))
            if answer == 0:
                self.doubted.emit(asked[0].place)
            elif answer == 1:
                self.change(confirm(self.season, *(question.key for question in asked)))
                self.when_confirmed(claims, then)
        else:
            then(accounts)

    def export(self, name: str, sections: Callable[[], Sequence[Section]]) -> None:
        def work(path: Path, job: Job) -> None:
            from cropins_gui.reporting.writers.workbook import workbook_bytes

            write_atomically(path, workbook_bytes(sections(), personal_banner(), job=job))

        if path := self.choose_target(name):
            label, saved = tr("Writing {file}…", file=path.name), saved_message(path)
            self.carry_out(label, partial(work, path), lambda _: self.notify(saved))
