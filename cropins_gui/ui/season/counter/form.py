"""The counter's one form: it quotes as it is typed, and then enrols, renews or corrects."""

from dataclasses import replace
from datetime import date
from functools import partial
from itertools import pairwise

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QApplication, QLineEdit, QScrollArea, QWidget

from cropins_gui.i18n import tr
from cropins_gui.policies.application import Application, checked
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.quote import Quote
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import YES, with_cell
from cropins_gui.reporting.season import papers, quote_form
from cropins_gui.reporting.season.counter_screens import unknown_figure
from cropins_gui.reporting.season.quote_form import Circumstances, Preview
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.season.counter.fields import PersonFields, PlotLines
from cropins_gui.ui.season.counter.state import CounterState
from cropins_gui.ui.season.counter.strip import FigureStrip, keyed_button
from cropins_gui.ui.season.page import Page
from cropins_gui.ui.season.papers import hand_out
from cropins_gui.ui.view import Commands
from cropins_gui.ui.widgets.forms import button, column, fold, row
from cropins_gui.ui.widgets.section import SectionView

_LINES_IN_SIGHT = 5


class ApplicationForm(Page):
    """Every box writes to the counter's application at once, and a worker prices it."""

    enrolled = Signal()
    """The plots are in the books, and the clerk has asked to go on to the receipt."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.counter = CounterState.of(self.document)
        self.preview = Preview(unknown_figure(""))
        self._line = self._quoted = 0
        """The line that has the focus, and the one whose quote is showing."""
        self._priced: object = None
        self._entered: Application | None = None
        self.collect_button = keyed_button("Ctrl+K", partial(self.enter, True), primary=True)
        self.enter_button = keyed_button("Ctrl+Return", partial(self.enter, False))
        self.strip = FigureStrip(self.collect_button, self.enter_button)
        self.person = PersonFields()
        self.person.edited.connect(
            lambda: self._take(replace(self.application, person=self.person.person))
        )
        self.lines = PlotLines({}, True)
        self._area = QScrollArea(widgetResizable=True)
        self._area.setFrameShape(QScrollArea.Shape.NoFrame)
        self.add_button = keyed_button("Ctrl+N", self.add_line)
        self.add_button.setText(tr("Another plot (Ctrl+N)"))
        self.co_owned = button(tr("They are co-owners"), self._confirm_co_owners)
        self.print_button = button(tr("Print the quote…"), self.print_quote, tip="Ctrl+P")
        self.what_if: dict[str, QLineEdit] = {}
        self._what_if_row = column()
        self._what_if_button = fold(tr("What if…"), self._what_if_row)
        self._what_if_button.toggled.connect(lambda: self._show_quote(self._line))
        self.quote = SectionView(compact=True)
        self.quote.table_view.cell_chosen.connect(self._choose_cover)
        self.quote.table_view.setMinimumHeight(self.fontMetrics().height() * 5)
        self._buttons = self.add_button, self.co_owned, self._what_if_button, self.print_button
        buttons = row(*self._buttons[:2], None, *self._buttons[2:])
        parts = self.strip, self.person, self._area, buttons, self._what_if_row, self.quote
        self.lay_out(*parts, margin=0)

    @property
    def application(self) -> Application:
        """Return what the form holds. It is shown only while the counter has an application."""
        assert self.counter.application
        return self.counter.application

    def refresh(self) -> None:
        counter, document = self.counter, self.document
        if not counter.application:
            return
        season, corrects = document.season, counter.application.corrects
        self.redraw(self._fill, counter.visit, quote_form.plot_fields(season, counter.application))
        self.redraw(self._offer_what_if, quote_form.what_if_fields(season))
        free = season.programme.central_share == 1
        collect = tr("Enrol and print (Ctrl+K)") if free else tr("Enrol and collect (Ctrl+K)")
        self.collect_button.setText(collect)
        self.collect_button.setVisible(not corrects)
        self.enter_button.setText(tr("Correct (Ctrl+Enter)") if corrects else tr("Enrol only"))
        self.add_button.setVisible(not corrects)
        for control in (self.collect_button, self.enter_button):
            control.setEnabled(document.writable)
        self._price()

    def _fill(self, visit: int, fields: dict[str, list[str]]) -> None:
        application = self.application
        self.person.fill(application.person)
        self.lines = PlotLines(fields, not application.corrects)
        self.lines.edited.connect(self._type)
        self.lines.ticked.connect(lambda position, wanted: self._put(position, wanted=wanted))
        self.lines.entered.connect(self._show_quote)
        self.lines.township_chosen.connect(self._after_township)
        for line in application.lines:
            self.lines.add(line)
        if old := self._area.takeWidget():
            old.deleteLater()
        self._area.setWidget(self.lines)
        self._line, self.preview = 0, Preview(unknown_figure(""))
        self._show(self.preview)
        self._arrange()

    def _offer_what_if(self, titles: dict[str, str]) -> None:
        for old in self._what_if_row.findChildren(QWidget):
            old.deleteLater()
        self.what_if = {key: QLineEdit() for key in titles}
        for box in self.what_if.values():
            box.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 11)
            box.textEdited.connect(self._price)
        boxes = QWidget()
        boxes.setLayout(row(*(part for key in titles for part in (titles[key], self.what_if[key]))))
        if layout := self._what_if_row.layout():
            layout.addWidget(boxes)
        self._arrange()

    def _arrange(self) -> None:
        """Give the plots the height of a few lines, and make Tab follow the eye."""
        count = len(self.lines.boxes)
        line = self.person.boxes["name"].sizeHint().height() + 3
        self._area.setMinimumHeight(line * (1 + min(count, 2)))
        self._area.setMaximumHeight(line * (1 + min(count, _LINES_IN_SIGHT)))
        self._area.setMinimumWidth(self.lines.minimumSizeHint().width() + 20)
        main = self.collect_button, self.enter_button
        order = [*self.person.boxes.values(), *self.lines.in_order, *self._buttons[:2], *main]
        order += [*self._buttons[2:], *self.what_if.values(), self.quote.table_view]
        for first, second in pairwise(order):
            self.setTabOrder(first, second)

    def begin(self) -> None:
        """Put the focus where typing most likely starts."""
        first = self.application.lines[0] if self.application.lines else None
        if not self.application.person.name or self.application.corrects or not first:
            self.person.boxes["name"].setFocus()
        elif first.typed.lot:
            self.lines.ticks[0].setFocus()
        elif self.application.farmer:
            self.lines.boxes[0]["lot"].setFocus()
        else:
            self.person.boxes["applicant"].setFocus()

    def _take(self, application: Application) -> None:
        self.counter.application = application
        self.session.notify()  # An earlier notice would stand in front of this form's cautions.
        self._price()

    def _put(self, position: int, **changes: object) -> None:
        self._take(self.application.with_line(position, **changes))

    def _type(self, position: int, key: str, text: str) -> None:
        self._put(position, typed=with_cell(self.application.lines[position].typed, key, text))

    def _after_township(self, position: int) -> None:
        """Go on to the area for a quote, and to the land's section for a farmer with a name."""
        self.lines.boxes[position]["section" if self.application.person.name else "area"].setFocus()

    def add_line(self) -> None:
        """Add a plot in the same place and under the same cover as the last."""
        self.counter.application = self.application.with_new_line()
        self.lines.add(self.application.lines[-1])
        self._arrange()
        lot = self.lines.boxes[-1]["lot"]
        lot.show()
        lot.setFocus()
        QApplication.sendPostedEvents()
        self._area.ensureWidgetVisible(lot)

    def _confirm_co_owners(self) -> None:
        for position in self.preview.may_be_co_owned:
            self._type(position, "co_owned", YES)

    def _choose_cover(self, row_index: int) -> None:
        """Give the current plot the cover of the quote's row that was chosen."""
        quote = self.preview.quotes.get(self._quoted)
        if quote and self.quote.table_titles.currentIndex() == 0:
            for key, text in quote_form.cover_cells(quote.lines[row_index]).items():
                if box := self.lines.boxes[self._quoted].get(key):
                    box.setText(text)
                    self._type(self._quoted, key, text)

    def _price(self) -> None:
        book, application, session = self.document.ready, self.application, self.session
        what_if = {key: box.text().strip() for key, box in self.what_if.items()}
        given = Circumstances(
            date.today(), self.counter.neighbours, what_if, session.current, session.method
        )
        if (asked := (book, application, given, self.counter.visit)) != self._priced:
            self._priced = asked
            self.strip.amount.setEnabled(False)  # It is not read out while it may be stale.
            self.print_button.setEnabled(False)
            session.workers.drop("quote")
            if book:
                task = partial(quote_form.preview, book, application, given)
                self.run("quote", "", lambda _: task(), self._show)

    def _show(self, preview: Preview) -> None:
        if not self.counter.application:
            return
        self.preview = preview
        self.strip.show_figure(preview.figure, quote_form.title(self.application))
        self.lines.show_preview(preview)
        self.co_owned.setVisible(bool(preview.may_be_co_owned))
        self.print_button.setEnabled(bool(preview.quotes))
        self._show_quote(self._line)
        self.counter.set_cautions(preview.messages)

    def _show_quote(self, position: int) -> None:
        quotes = self.preview.quotes
        self._line = position
        self._quoted = position if position in quotes else min(quotes, default=position)
        if quote := quotes.get(self._quoted):
            self.redraw(self._draw_quote, quote, self._what_if_button.isChecked())
        else:
            self.forget(self._draw_quote)
            self.quote.set_placeholder("")

    def _draw_quote(self, quote: Quote, in_full: bool) -> None:
        self.quote.set_section(quote_form.quote_section(quote, in_full))

    def enter(self, collect: bool) -> None:
        """Write the application to the books and show its farmer. With `collect`, go on to that."""
        QApplication.inputMethod().commit()
        counter, application, today = self.counter, self.application, date.today()
        if application is self._entered and not self.document.queue.idle:
            return  # A second press, while a worker is still writing the first.
        self._entered = application
        keys: list[int] = []

        def write(book: Book) -> Season:
            priced = checked(book, application, counter.neighbours, today)
            keys[:] = (plot.entry.key for plot in priced.plots)
            return priced.book.season

        def done() -> None:
            counter.serve(tuple(keys))
            if collect:
                self.enrolled.emit()

        self.document.enter(write, done)

    def commands(self) -> Commands:
        return {"print": self.print_button.click, "region": self._choose_township}

    def _choose_township(self) -> None:
        box = self.lines.boxes[self._line]["township"]
        box.setFocus()
        getattr(box, "showPopup", box.setFocus)()

    def print_quote(self) -> None:
        """Preview a page for each plot, with every cover that it could take."""
        document, name = self.document, self.application.person.name
        quotes = list(self.preview.quotes.values())

        def show(_: object) -> None:
            page = partial(
                papers.quote_page, season=document.season, today=date.today(), farmer=name
            )
            hand_out(document, tr("Quote"), lambda: list(map(page, quotes)), printed=True)

        document.when_confirmed(False, show)
