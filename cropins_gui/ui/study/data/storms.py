"""The chosen region's storms, to check and to correct."""

from collections.abc import Iterable

from cropins_gui.i18n import tr
from cropins_gui.importing.study.interpret import Imported
from cropins_gui.importing.study.options import StormEdit
from cropins_gui.messages import Refusal
from cropins_gui.reporting.study.data_pages import (
    STORM_FIELDS,
    storm_page,
    storm_rows,
    storm_with_cell,
)
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.study.data.page import YearlyPage
from cropins_gui.ui.widgets.entry_table import EntryTable
from cropins_gui.ui.widgets.forms import button, label, row


class StormsPage(YearlyPage):
    """Lists the chosen region's storm losses, whose cells can be typed over."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, EntryTable(lambda _, at: at in STORM_FIELDS))
        self._rows: list[StormEdit] = []
        self.view.edited.connect(self._edit)
        self.delete = button(
            tr("Delete the storm"), lambda: self._set(StormEdit(e.read) for e in self._selected())
        )
        hint = label(tr("Double-click a cell to correct it; Ctrl+Z undoes."), "note")
        self.lay_out(row(self.leave_out, self.delete, self.restore, hint), self.view, margin=0)

    def draw(self, imported: Imported, region: str, priced: bool) -> None:
        """Fill the table with the region's storms, deleted ones included."""
        self._rows = storm_rows(imported, region)
        self.years = [(own.now or own.read).date.year for own in self._rows]
        self.view.set_table(storm_page(self._rows, imported))

    def update_controls(self) -> None:
        """Enable the buttons that apply to the selected rows."""
        super().update_controls()
        self.delete.setEnabled(any(own.now for own in self._selected()))
        self.restore.setEnabled(any(own.now != own.read for own in self._selected()))

    def restore_selected(self) -> None:
        """Give the selected storms the figures that were read."""
        self._set(StormEdit(own.read, own.read) for own in self._selected())

    def _selected(self) -> list[StormEdit]:
        return [self._rows[at] for at in self.view.selected_rows()]

    def _edit(self, at: int, position: int, text: str) -> None:
        read = self._rows[at].read
        # The table may be an edit behind, so the change starts from the study's own.
        latest = next((e.now for e in self.reading.storm_edits if e.read == read), None)
        try:
            self._set([StormEdit(read, storm_with_cell(latest or read, position, text))])
        except Refusal as refusal:
            self.session.notify(*refusal.messages)

    def _set(self, changes: Iterable[StormEdit]) -> None:
        edits = {edit.read: edit for edit in (*self.reading.storm_edits, *changes)}
        self.session.edit(storm_edits=[edit for edit in edits.values() if edit.now != edit.read])
