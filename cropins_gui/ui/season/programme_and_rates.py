"""What the season is, the rates that it charges, and its programme's rules."""

from datetime import date
from functools import partial

from PySide6.QtWidgets import QApplication, QSplitter, QTabWidget

from cropins_gui.i18n import sentences, tr
from cropins_gui.reporting.season import programme_form as form
from cropins_gui.reporting.season.listing import rates_listing
from cropins_gui.reporting.season.papers import trial_marks
from cropins_gui.reporting.season.screens import rates_page, rates_sentence, trial_beside
from cropins_gui.storage.season.from_study import rates_on_offer
from cropins_gui.study import with_programme
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.preferences import preferences
from cropins_gui.ui.printing import print_sections
from cropins_gui.ui.season.page import Actions, DayField, TablePage, menu_button
from cropins_gui.ui.season.table import ListingTable
from cropins_gui.ui.view import Commands
from cropins_gui.ui.widgets.binding import Bound
from cropins_gui.ui.widgets.forms import Field, button, column, label, row, set_waiting


class TermsTab(TablePage):
    """Shows the season's name and dates, its rates, and its programme's rules."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, "rates")
        document = self.document
        self.bound = Bound(lambda key: getattr(document.season, key), self._name)
        for key in ("association", "crop"):
            field = Field(partial(self._name, key))
            field.setMaximumWidth(200)
            self.bound.add(key, field, field.set_text)
        for key in ("cover_start", "cover_end", "enrolment_end"):
            day = DayField(partial(self._date, key), session.notify)
            self.bound.add(key, day, day.set_day)
        self.from_study = menu_button(tr("From the open study"), self._study_actions)
        self.items, self.rules = ListingTable(session.workers), ListingTable(session.workers)
        self.items.typed.connect(
            lambda place, _, text: document.edit(lambda s: form.with_item(s, place, text))
        )
        self.rules.typed.connect(lambda *cell: document.edit(lambda s: form.with_rule(s, *cell)))
        for table in (self.items, self.rules):
            table.cleared.connect(partial(table.type_in, ""))
        hint = tr("Type in the last row to add one; clear its conditions to remove it.")
        higher = label(tr("Higher central subsidies"), "heading"), label(hint, "note", wrap=True)
        rules = QSplitter(childrenCollapsible=False, handleWidth=8)
        rules.addWidget(self.items)
        rules.addWidget(column(*higher, self.rules, stretch=self.rules))
        rules.setSizes([780, 470])
        buttons = row(
            self.file_button(tr("Import the premium table…"), "rates", primary=True),
            self.from_study,
            button(tr("Blank table for Excel…"), self.save_template),
            button(tr("Delete rows"), self.delete_rows),
        )
        buttons.setContentsMargins(0, 6, 0, 0)
        self.pages = QTabWidget()
        self.pages.addTab(column(buttons, self.table, stretch=self.table), tr("Rates"))
        self.pages.addTab(rules, tr("Rules"))
        bound = self.bound
        facts = row(
            *(tr("Association"), bound["association"], tr("Crop"), bound["crop"]),
            *(tr("Cover from"), bound["cover_start"], tr("to"), bound["cover_end"]),
            *(tr("Last day of enrolment"), bound["enrolment_end"]),
        )
        self.lay_out(facts, self.summary, self.pages)

    def _name(self, key: str, text: str) -> None:
        self.document.state(**{key: text.strip()})
        if key == "association":
            preferences().setValue(key, text.strip())

    def _date(self, key: str, day: date | None) -> None:
        self.document.state(**{key: day})

    def refresh(self) -> None:
        season, session = self.document.season, self.session
        self.from_study.setVisible(bool(session.results or session.study.announced))
        self.summary.setText(rates_sentence(season))
        set_waiting(self.summary, bool(season.rate_problems))
        trial = trial_beside(season, session.current, session.method)
        self.table.show_listing(rates_listing(season, trial))
        self.items.show_listing(form.items_listing(season))
        self.rules.show_listing(form.rules_listing(season.programme))

    def commands(self) -> Commands:
        printing = {"print": self._print} if self.document.season.rates else {}
        return {"paste": self.paste, **printing}

    def _print(self) -> None:
        season = self.document.season
        page = rates_page(season)
        print_sections(
            self, self.session, page.title, [page], sentences(*trial_marks(season, False))
        )

    def paste(self) -> None:
        if self.pages.currentIndex() == 0:
            super().paste()
        else:
            table = self.rules if self.rules.hasFocus() else self.items
            table.type_in(QApplication.clipboard().text().strip())

    def lead_to(self, place: str) -> None:
        """Put the focus where the clerk can correct what a question was about."""
        self.pages.setCurrentIndex(place == "rules")
        self.items.setCurrentIndex(self.items.rows.index(min(self.items.listing.marked or [0]), 1))
        {"rules": self.items, "rates": self.table}.get(place, self.bound["association"]).setFocus()

    def _study_actions(self) -> Actions:
        study, document = self.session.study, self.document
        offers = rates_on_offer(study, date.today())
        reprice = partial(self.session.change, with_programme(study, document.season.programme))
        actions = {title: partial(document.amend, take) for title, take in offers.items()}
        return {**actions, tr("Price the study under these rules"): reprice}
