"""The counter's tab: a search box over one of its matches, a farmer, or the form."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from cropins_gui.i18n import tr
from cropins_gui.jobs import Job
from cropins_gui.messages import warning
from cropins_gui.policies import neighbours
from cropins_gui.policies.application import application_for, joined, new_application
from cropins_gui.policies.farmers import farmer_of
from cropins_gui.policies.neighbours import MOST_MATCHES, Match
from cropins_gui.policies.season_rows import Entry
from cropins_gui.reporting.season.counter_screens import matches_listing
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.season.counter.farmer import FarmerPage
from cropins_gui.ui.season.counter.form import ApplicationForm
from cropins_gui.ui.season.counter.state import CounterState
from cropins_gui.ui.season.counter.strip import keyed_button
from cropins_gui.ui.season.page import Page
from cropins_gui.ui.season.table import ListingTable
from cropins_gui.ui.view import Commands
from cropins_gui.ui.widgets.forms import button, column, label, row


class CounterTab(Page):
    """Serves one farmer at a time."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.counter = CounterState.of(self.document)
        self.follow(self.counter.changed)
        self.found: list[Match] = []
        self._visit = self.counter.visit
        hint = tr("Name, ID number, phone, policy or lot (Ctrl+F)")
        self.search = QLineEdit(placeholderText=hint, clearButtonEnabled=True)
        self.search.setAccessibleName(hint)
        self.search.textChanged.connect(self.refresh)
        self.search.returnPressed.connect(lambda: self._find(self._take_best))
        self.search.installEventFilter(self)
        self.new_button = keyed_button("Ctrl+Shift+N", self.new_farmer)
        self.new_button.setText(tr("New farmer or quote"))
        self.back_button = button(tr("Cancel (Esc)"), self.back)
        self.note_button = button(tr("Note the other cover"), self.counter.note_other_covers, True)
        QShortcut(QKeySequence("Esc"), self, self.back)
        self.matches, self.told = ListingTable(session.workers), label(role="note", wrap=True)
        self.matches.setSelectionBehavior(ListingTable.SelectionBehavior.SelectRows)
        self.matches.setSelectionMode(ListingTable.SelectionMode.SingleSelection)
        self.matches.activated.connect(self._take_chosen)
        self._listed = column(self.told, self.matches, stretch=self.matches)
        self.form, self.farmer = ApplicationForm(session), FarmerPage(session)
        self.form.enrolled.connect(self.farmer.finish_enrolment)
        self.form.person.boxes["applicant"].editingFinished.connect(self._recognise)
        top = row(self.search, self.new_button, self.back_button, None, self.note_button)
        top.setStretchFactor(self.search, 1)
        self.search.setMaximumWidth(self.fontMetrics().height() * 26)
        self.lay_out(top, column(self._listed, self.form, self.farmer))
        for page in (self._listed, self.form, self.farmer):
            page.hide()

    @property
    def page(self) -> QWidget:
        """Return the part that is showing under the search box."""
        if self.search.text().strip():
            return self._listed
        return self.form if self.counter.application else self.farmer

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            self.counter.read_neighbours()
            if self.counter.is_untouched and not self.counter.served and self._is_blank:
                self.counter.serve()  # The rates, and so the usual township, may have changed.
            self._visit = self.counter.visit
            self.search.setFocus()
        super().showEvent(event)

    @property
    def _is_blank(self) -> bool:
        form = self.counter.application
        return form is not None and form.person == Entry()

    def refresh(self) -> None:
        counter = self.counter
        fresh, self._visit = counter.visit != self._visit, counter.visit
        if fresh and self.search.text():
            self.search.clear()
        page = self.page
        for other in (self._listed, self.form, self.farmer):
            if other is not page:
                other.hide()
        page.show()
        self.back_button.setVisible(page is self.form and not self._is_blank)
        self.note_button.setVisible(bool(counter.unnoted) and self.document.writable)
        if isinstance(page, ApplicationForm | FarmerPage):
            page.refresh()
            if fresh and page is self.page:
                page.begin()
        else:
            self.redraw(self._search, self.search.text(), self.document.book, counter.neighbours)

    def _search(self, *_: object) -> None:
        self._find(lambda: None)

    def _find(self, then: Callable[[], object]) -> None:
        """Search in a worker, list the matches, and then go on."""
        text, near, directory = self.search.text(), self.counter.neighbours, self.counter.directory

        def done(found: list[Match]) -> None:
            if text == self.search.text():
                self.found = found
                self.matches.show_listing(matches_listing(found))
                self.matches.selectRow(0)
                self.told.setText(_about_matches(len(found)))
                then()

        if text.strip():
            self.run(
                "find farmer", "", lambda job: neighbours.search(directory(job), near, text), done
            )

    def _take_best(self) -> None:
        """Open the one farmer who fits. Of several the clerk chooses; with none, one is new."""
        sure = [match for match in self.found if match.whole] or self.found
        if len(sure) == 1:
            self._take(sure[0])
        elif sure:
            self.matches.setFocus()
        else:
            self.new_farmer()

    def _take_chosen(self) -> None:
        if cursor := self.matches.cursor_at:
            self._take(self.found[cursor[0]])

    def _take(self, match: Match) -> None:
        counter, book, here = self.counter, self.document.book, match.neighbour is None
        plots = tuple(plot.key for plot in match.farmer.plots) if here else ()
        farmer = farmer_of(book, plots) if here else match.farmer
        if farmer and counter.may_leave():
            self.session.notify()  # What was said of the last farmer is not about this one.
            insured = here and farmer.policies
            form = (
                None if insured else application_for(book.season, farmer, counter.neighbours, here)
            )
            counter.serve(plots if insured else (), form)

    def new_farmer(self) -> None:
        """Open a blank form, with the name, ID or phone that was searched for."""
        if self.counter.may_leave():
            self.counter.serve((), new_application(self.document.season, self.search.text()))

    def back(self) -> None:
        """Leave the search, the form or the farmer, for whatever lies under it."""
        counter = self.counter
        if self.search.text():
            self.search.clear()
        elif counter.may_leave():
            counter.serve(counter.served if counter.application else ())
            if not counter.served:
                self.search.setFocus()

    def _recognise(self) -> None:
        """Fill in a new form from the ID just typed, if some season knows that farmer."""
        counter, form = self.counter, self.counter.application
        if not (
            form and form.person.applicant and self.form.person.boxes["applicant"].isModified()
        ):
            return
        self.form.person.boxes["applicant"].setModified(False)
        visit, near, typed_id = counter.visit, counter.neighbours, form.person.applicant

        def find(job: Job) -> Match | None:
            return neighbours.with_id(counter.directory(job), near, typed_id)

        def done(match: Match | None) -> None:
            now = counter.application
            if not (match and now and counter.visit == visit and now.person.applicant == typed_id):
                return
            if now.person.name not in ("", name := match.farmer.person.name):
                self.session.notify(
                    warning("id-known", "This ID number is already that of {name}.", name=name)
                )
            elif not now.farmer:
                here = match.neighbour is None
                known = application_for(self.document.season, match.farmer, near, here)
                counter.serve((), joined(known, now), typed=True)

        self.run("recognise", "", find, done)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Lead from the search box to its matches with the Down key."""
        down = isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Down
        if down and event.type() == QEvent.Type.KeyPress and self.matches.isVisible():
            self.matches.setFocus()
            return True
        return False

    def commands(self) -> Commands:
        def on_page(name: str) -> Callable[[], object]:
            return lambda: isinstance(self.page, Page) and self.page.commands().get(name, bool)()

        return {"find": self._begin_search, "print": on_page("print"), "region": on_page("region")}

    def _begin_search(self) -> None:
        self.search.setFocus()
        self.search.selectAll()


def _about_matches(count: int) -> str:
    if not count:
        return tr("Nobody was found in this season or its neighbours. Enter starts a new farmer.")
    if count >= MOST_MATCHES:
        return tr(
            "These are the first {count}. Type more, such as the name and a lot.", count=count
        )
    return tr("Enter opens the farmer. For someone new, press Ctrl+Shift+N.")
