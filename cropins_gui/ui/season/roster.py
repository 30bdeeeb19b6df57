"""The roster: typed or imported, and checked as it changes."""

from datetime import date

from PySide6.QtWidgets import QInputDialog

from cropins_gui.i18n import tr
from cropins_gui.policies import editing
from cropins_gui.policies.accounts import Accounts
from cropins_gui.policies.season import Season
from cropins_gui.reporting.season.listing import Listing, roster_listing
from cropins_gui.reporting.season.screens import roster_sentence
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.season.page import Actions, ListPage, menu_button
from cropins_gui.ui.widgets.forms import button, row


class RosterTab(ListPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "roster")
        self.more = menu_button(tr("More"), self._more_actions)
        self.co_owned = button(tr("They are co-owners"), self._confirm_co_owners)
        self.hints.insertWidget(1, self.co_owned)
        self.table.addAction(tr("Mark as paid today"), "Ctrl+K", self.mark_paid)
        files = self.file_button(tr("Import…"), "roster")
        add = button(tr("Add a plot"), self._add_plot, tip="Ctrl+N")
        self.table.addAction(add.text(), "Ctrl+N", self._add_plot)
        buttons = row(files, add, self.more, self.search, None, *self.lists)
        self.lay_out(buttons, self.summary, self.hints, self.table)

    def listed(self, season: Season, current: Accounts | None) -> tuple[str, Listing]:
        return roster_sentence(season, current), roster_listing(season, self.document.latest)

    def explain(self) -> None:
        super().explain()
        self.co_owned.setVisible(bool(self._sharers()))

    def _sharers(self) -> list[int]:
        current, cursor = self.document.current, self.table.cursor_at
        return editing.rows_sharing_plot(current.enrolment, cursor[0]) if current and cursor else []

    def _confirm_co_owners(self) -> None:
        self.document.edit(lambda season: editing.with_co_owners(season, self._sharers()))
        self.table.setFocus()

    def mark_paid(self) -> None:
        self.table.finish_typing()
        places, today = self.table.selected_places, date.today()
        self.document.amend(lambda season, job: (editing.with_paid(season, places, today, job), []))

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
        return {
            tr("Mark as paid today") + "\tCtrl+K": self.mark_paid,
            tr("Delete rows") + "\tCtrl+Del": self.delete_rows,
            tr("Add a column…"): self._add_column,
            tr("Blank roster for Excel…"): self.save_template,
            tr("Renew for next year…"): self.document.renew,
            tr("Work out the risk of the whole book"): self.document.show_book,
        }
