"""The roster: typed or imported, and checked as it changes."""

from datetime import date
from functools import partial

from PySide6.QtWidgets import QInputDialog

from cropins_gui.i18n import tr
from cropins_gui.jobs import Job
from cropins_gui.messages import info
from cropins_gui.policies import editing
from cropins_gui.policies.accounts import Accounts
from cropins_gui.policies.application import with_all_renewed
from cropins_gui.policies.ledger import facts
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import YES
from cropins_gui.reporting.season.listing import Listing, roster_listing
from cropins_gui.reporting.season.papers import headline
from cropins_gui.reporting.season.screens import book_needs_study, roster_sentence
from cropins_gui.storage.season.roster_export import roster_workbook
from cropins_gui.storage.season.sources import Changed
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.season.page import Actions, ListPage, menu_button
from cropins_gui.ui.season.posting import receive
from cropins_gui.ui.widgets.forms import button, row


class RosterTab(ListPage):
    """Shows every plot in a grid that can be typed in, and hands out the enrolment lists."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, "roster")
        self.more = menu_button(tr("More"), self._more_actions)
        self.co_owned = button(tr("They are co-owners"), self._confirm_co_owners)
        self.hints.insertWidget(1, self.co_owned)
        self.table.addAction(tr("Receive and print…"), "Ctrl+K", self.receive)
        files = self.file_button(tr("Import…"), "roster")
        add = button(tr("Add a plot"), self._add_plot, tip="Ctrl+N")
        self.table.addAction(add.text(), "Ctrl+N", self._add_plot)
        buttons = row(files, add, self.more, self.search, None, *self.lists)
        self.lay_out(buttons, self.summary, self.hints, self.table)

    def listed(self, season: Season, current: Accounts | None) -> tuple[str, bool, Listing]:
        document = self.document
        return *roster_sentence(season, document.ready), roster_listing(season, document.ready)

    def explain(self) -> None:
        super().explain()
        self.co_owned.setVisible(bool(self._sharers()))

    def _sharers(self) -> list[int]:
        current, cursor = self.document.current, self.table.cursor_at
        return editing.rows_sharing_plot(current.enrolment, cursor[0]) if current and cursor else []

    def _confirm_co_owners(self) -> None:
        entries = self.document.season.entries
        cells = {entries[position].key: {"co_owned": YES} for position in self._sharers()}
        self.document.correct(lambda book: facts.with_cells(book, cells))
        self.table.setFocus()

    def receive(self) -> None:
        """Receive what the selected rows' policy owes, and show its receipt."""
        self.table.finish_typing()
        entries = self.document.book.entries
        keys = (key for key in self.table.selected_row_keys if isinstance(key, int))
        policies = {entries[key].policy for key in keys if key in entries} - {0}
        if len(policies) == 1:
            receive(self.document, policies.pop())
        else:
            self.session.notify(
                info(
                    "choose-one-policy",
                    "Choose a row of one policy. Premiums that were collected elsewhere are "
                    "received together, under Books.",
                )
            )

    def _renew_rows(self) -> None:
        """Renew the selected plots at once, as a season in which nobody pays may need."""
        keys, today = self.table.selected_row_keys, date.today()

        def renew(season: Season, job: Job) -> Changed:
            book = Book(season, counters=self.document.book.counters)
            return with_all_renewed(book, keys, today), []

        self.document.amend(renew)

    def _export_to_edit(self) -> None:
        season = self.document.season
        name = f"{headline(season)} {tr('Roster')}".strip()
        self.document.export_workbook(name, partial(roster_workbook, season))

    def _show_book(self) -> None:
        if self.session.results and self.session.insured:
            self.session.turn_to("book")
        else:
            self.session.notify(book_needs_study())

    def _add_plot(self) -> None:
        self.table.finish_typing()
        self.show_everyone()
        self.refresh()
        self.table.setFocus()
        self.table.setCurrentIndex(self.table.rows.index(len(self.table.places) - 1, 1))

    def _add_column(self) -> None:
        title, agreed = QInputDialog.getText(self, tr("Add a column…"), tr("Its name:"))
        if agreed:
            self.document.edit(lambda season: editing.with_own_column(season, title))

    def _more_actions(self) -> Actions:
        lapsed = self.document.ready and self.document.ready.summary.not_renewed
        return {
            **({tr("Renew the selected rows"): self._renew_rows} if lapsed else {}),
            tr("Receive and print…") + "\tCtrl+K": self.receive,
            tr("Delete rows") + "\tCtrl+Del": self.delete_rows,
            tr("Add a column…"): self._add_column,
            tr("Export to edit in Excel…"): self._export_to_edit,
            tr("Review and import…"): partial(self.import_files, tr("Import…"), "roster", True),
            tr("Blank roster for Excel…"): self.save_template,
            tr("Start a season from this one…"): partial(self.session.asked.emit, "renew"),
            tr("Work out the risk of the whole book"): self._show_book,
        }
