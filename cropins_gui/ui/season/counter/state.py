"""Whom the counter is serving, and what it knows of the other seasons in the folder."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from cropins_gui.i18n import tr
from cropins_gui.jobs import Job
from cropins_gui.messages import Message
from cropins_gui.policies.application import Application, new_application
from cropins_gui.policies.farmers import Directory
from cropins_gui.policies.identity import masked
from cropins_gui.policies.ledger import facts
from cropins_gui.policies.neighbours import Neighbour, other_cover_message, unnoted_covers
from cropins_gui.policies.season_rows import Entry
from cropins_gui.storage.season.folder import read_neighbours
from cropins_gui.ui import dialogs
from cropins_gui.ui.documents.season import SeasonDocument


def _whose(application: Application) -> str:
    """Name a form by whatever it has of a person or their land."""
    person, lots = application.person, (line.typed.lot for line in application.lines)
    given = person.name, masked(person.applicant), person.phone, person.address, person.account
    return next(filter(None, (*given, *lots)), "")


class CounterState(QObject):
    """Belongs to the document, so that a half-typed form outlives a change of language."""

    changed = Signal()

    def __init__(self, document: SeasonDocument) -> None:
        super().__init__(document)
        self.document = document
        self.served: tuple[int, ...] = ()
        """The plots of the farmer on screen."""
        self.application: Application | None = None
        """The form on screen, which lies over the farmer."""
        self.visit = 0
        """Counts the forms opened, so that the widgets know when to be filled anew."""
        self.neighbours: list[Neighbour] = []
        self.unnoted: list[Entry] = []
        """The plots that have another cover and do not say so, as they would be with it noted."""
        self.cautions: tuple[Message, ...] = ()
        """What is doubtful about the form on screen."""
        self._as_opened: Application | None = None
        self._directory: Directory | None = None
        self._unread: list[Message] = []
        self._file: object = None
        self._subject: object = None
        self._checked: object = None
        document.may_let_go = self.may_leave
        document.changed.connect(self._follow)
        self._follow()

    @staticmethod
    def of(document: SeasonDocument) -> "CounterState":
        """Return the document's one counter."""
        return document.findChild(CounterState) or CounterState(document)

    @property
    def warnings(self) -> list[Message]:
        """Return what the neighbours show to be amiss with this season's money."""
        return [other_cover_message(self.unnoted, noted=False)] if self.unnoted else []

    @property
    def messages(self) -> list[Message]:
        """Return all that the counter has for the message bar."""
        return [*(self.cautions if self.application else ()), *self.warnings, *self._unread]

    @property
    def is_untouched(self) -> bool:
        """Tell whether nothing has been typed in the form since it was opened."""
        return self.application in (None, self._as_opened)

    def may_leave(self) -> bool:
        """Ask before a typed application is dropped. A quote for nobody is not asked about."""
        if self.is_untouched or not (name := self.application and _whose(self.application)):
            return True
        question = tr("The form for {name} has not been entered.", name=name)
        answer = dialogs.ask(self.document.window, question, tr("Go back to it"), tr("Drop it"))
        if answer == 0:
            self.document.session.turn_to("counter")
        elif answer == 1:
            self._as_opened = self.application
        return self.is_untouched

    def serve(
        self,
        plots: tuple[int, ...] = (),
        application: Application | None = None,
        typed: bool = False,
    ) -> None:
        """Show the farmer of the plots, or a form that may hold `typed` work, or a blank form."""
        if not (plots or application):
            application = new_application(self.document.season)
        self.served, self.application = plots, application
        self._as_opened = None if typed else application
        self.visit, self.cautions = self.visit + 1, ()
        self._announce()

    def directory(self, job: Job) -> Directory:
        """Return this season's farmers, ready to search. It is slow once after each change."""
        entries, known = self.document.season.entries, self._directory
        if known is None or known.entries is not entries:
            known = self._directory = Directory(entries, job)
        return known

    def set_cautions(self, cautions: tuple[Message, ...]) -> None:
        """Put what is doubtful about the form in the message bar."""
        if cautions != self.cautions:
            self.cautions = cautions
            self.document.session.messages_changed.emit()

    def note_other_covers(self) -> None:
        """Write what the neighbours say of these plots into this season's own file."""
        cells = {
            plot.key: {"other_cover": plot.other_cover, "other_subsidy": plot.other_subsidy}
            for plot in self.unnoted
        }
        self.document.correct(
            lambda book: facts.with_cells(book, {k: cells[k] for k in cells.keys() & book.entries})
        )

    def read_neighbours(self) -> None:
        """Look at the folder again, since another clerk may have worked in it."""
        document = self.document
        if document.path:
            read = partial(read_neighbours, document.path, document.season)
            document.workers.start("neighbours", "", read, self._take_neighbours)

    def _follow(self) -> None:
        document, season = self.document, self.document.season
        if document.opened is not self._file:
            self._file, self._subject = document.opened, None
            self.neighbours, self.unnoted, self._unread = [], [], []
            for name in ("neighbours", "other covers"):
                document.workers.drop(name)
            self.serve()
        if (subject := (season.subject, season.programme.name)) != self._subject:
            self._subject = subject
            self.read_neighbours()
        if document.current and document.current is not self._checked:
            self._checked = document.current
            self._compare()

    def _take_neighbours(self, answer: tuple[list[Neighbour], list[Message]]) -> None:
        if answer != (self.neighbours, self._unread):
            self.neighbours, self._unread = answer
            self._compare()
            self._announce()

    def _compare(self) -> None:
        season, neighbours = self.document.season, self.neighbours

        def compare(job: Job) -> list[Entry]:
            return unnoted_covers(season, neighbours, job)

        def done(unnoted: list[Entry]) -> None:
            if unnoted != self.unnoted:
                self.unnoted = unnoted
                self._announce()

        if neighbours or self.unnoted:
            self.document.workers.start("other covers", "", compare, done)

    def _announce(self) -> None:
        self.changed.emit()
        self.document.session.messages_changed.emit()
