"""The season's results in, and who is owed what out."""

from collections.abc import Sequence
from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QTabWidget

from cropins_gui.i18n import sentences, tr
from cropins_gui.policies import editing
from cropins_gui.policies.accounts import Accounts
from cropins_gui.policies.season import Season
from cropins_gui.reporting.season.account_screens import payments_sentence
from cropins_gui.reporting.season.listing import Listing, claims_listing, results_listing
from cropins_gui.reporting.season.screens import claims_sentence, results_sentence
from cropins_gui.sheets.formats.as_displayed import STUDY_SHEET
from cropins_gui.sheets.reader import sheet_names
from cropins_gui.storage.season.from_study import results_on_offer
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.season.page import Actions, ListPage, menu_button
from cropins_gui.ui.season.payments import PaymentsPage
from cropins_gui.ui.view import Commands
from cropins_gui.ui.widgets.forms import column, label, row


class ClaimsTab(ListPage):
    """Takes the season's results and shows each plot's claim. Its second page pays them."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, "results")
        files = self.file_button(tr("Import the results…"), "results")
        self.relief_button = self.file_button(tr("Import cash relief…"), "relief")
        self.more = menu_button(tr("More"), self._more_actions)
        self.source = label(role="note", wrap=True)
        heading = label(tr("The season's results"), "heading")
        self._left = column(heading, self.table, self.source, stretch=self.table)
        sides = row(self._left, column(self.hints, self.people, stretch=self.people), None)
        sides.setStretch(1, 1)
        buttons = row(files, self.relief_button, self.more, self.search, None, *self.lists)
        buttons.setContentsMargins(0, 6, 0, 0)
        body, self.payments = column(sides), PaymentsPage(session)
        working = column(buttons, self.summary, body, stretch=body)
        working.setContentsMargins(8, 0, 8, 4)
        self.pages = QTabWidget()
        self.pages.addTab(working, tr("Results and claims"))
        self.pages.addTab(self.payments, tr("Payments"))
        self.pages.currentChanged.connect(lambda: session.turn_to("claims"))
        self.pages.currentChanged.connect(self.refresh)
        self.lay_out(self.pages, margin=0)

    def refresh(self) -> None:
        if self.pages.currentWidget() is not self.payments:
            super().refresh()

    def commands(self) -> Commands:
        paying = self.pages.currentWidget() is self.payments
        return self.payments.commands() if paying else super().commands()

    def listed(self, season: Season, current: Accounts | None) -> tuple[str, bool, Listing]:
        self.relief_button.setVisible(season.programme.deducts_relief)
        self.source.setText(results_sentence(season))
        self.table.show_listing(results_listing(season))
        self._left.setFixedWidth(self.table.natural_width)
        listing = claims_listing(season, current.settlement if current else None)
        paid = payments_sentence(self.document.book) if current else ""
        return sentences(claims_sentence(season, current), paid), bool(listing.marked), listing

    def _more_actions(self) -> Actions:
        document, study, places = self.document, self.session.study, self.table.selected_places
        programme, actions = document.season.programme, {}
        if programme.needs_price:
            actions[tr("Use this price for every township")] = partial(
                document.edit, lambda season: editing.with_one_price(season, places)
            )
        for title, take in results_on_offer(study, date.today()).items():
            actions[title] = partial(document.amend, take)
        actions[tr("Delete rows") + "\tCtrl+Del"] = partial(self.delete_rows)
        title = tr("Review and import…")
        actions[title] = partial(self.import_files, title, "results", True)
        actions[tr("Blank table for Excel…")] = partial(self.save_template)
        if programme.deducts_relief:
            actions[tr("Blank cash relief list…")] = partial(self.save_template, "relief")
        return actions

    def take_files(self, paths: Sequence[Path]) -> bool:
        """Import dropped files as results, even a table of many years, unless one is a study."""
        ours = not any(STUDY_SHEET in sheet_names(path) for path in paths)
        self.importing.open_paths(paths if ours else [], "results")
        return ours
