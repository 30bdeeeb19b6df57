"""The season's results in, and who is owed what out."""

from collections.abc import Sequence
from datetime import date
from functools import partial
from pathlib import Path

from cropins_gui.i18n import tr
from cropins_gui.policies import editing
from cropins_gui.policies.accounts import Accounts
from cropins_gui.policies.season import Season
from cropins_gui.reporting.season.listing import Listing, claims_listing, results_listing
from cropins_gui.reporting.season.screens import claims_sentence, results_sentence
from cropins_gui.sheets.formats.as_displayed import STUDY_SHEET
from cropins_gui.sheets.reader import sheet_names
from cropins_gui.storage.season.from_study import results_on_offer
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.season.page import Actions, ListPage, menu_button
from cropins_gui.ui.widgets.forms import column, label, row


class ClaimsTab(ListPage):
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
        self.lay_out(buttons, self.summary, column(sides))

    def listed(self, season: Season, current: Accounts | None) -> tuple[str, Listing]:
        self.relief_button.setVisible(season.programme.deducts_relief)
        self.source.setText(results_sentence(season))
        self.table.show_listing(results_listing(season))
        self._left.setFixedWidth(self.table.natural_width)
        listing = claims_listing(season, current.settlement if current else None)
        return claims_sentence(season, current), listing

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
        actions[tr("Blank table for Excel…")] = partial(self.save_template)
        if programme.deducts_relief:
            actions[tr("Blank cash relief list…")] = partial(self.save_template, "relief")
        return actions

    def take_files(self, paths: Sequence[Path]) -> bool:
        """Here a table of many years is the season's results too, and no study's history."""
        ours = not any(STUDY_SHEET in sheet_names(path) for path in paths)
        self.document.open_paths(paths if ours else [], "results")
        return ours
