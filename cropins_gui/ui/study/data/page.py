"""What the pages of the data tab share."""

from cropins_gui.i18n import tr
from cropins_gui.importing.study.interpret import Imported
from cropins_gui.importing.study.options import Reading
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.tab import Tab
from cropins_gui.ui.widgets.forms import button
from cropins_gui.ui.widgets.table import TableView


class DataPage(Tab):
    """Draws again only when the data or the region changes, so that a selection is kept."""

    @property
    def reading(self) -> Reading:
        """The user's latest choices, which the results shown may not yet follow."""
        return self.session.study.reading

    @property
    def imported(self) -> Imported:
        assert self.session.results is not None
        return self.session.results.imported

    def refresh(self) -> None:
        if results := self.session.results:
            priced = results.study.contract.needs_price
            self.redraw(self.draw, results.imported, self.session.region, priced)
            self.update_controls()

    def draw(self, imported: Imported, region: str, priced: bool) -> None:
        """Fill the page. Unless the cover is `priced`, prices are left out."""
        raise NotImplementedError

    def update_controls(self) -> None:
        raise NotImplementedError


class YearlyPage(DataPage):
    """A table that can be corrected, each of whose rows is of a year that can be left out."""

    def __init__(self, session: Session, view: TableView) -> None:
        super().__init__(session)
        self.view = view
        self.years: list[int] = []
        view.selectionModel().selectionChanged.connect(self.update_controls)
        tip = tr("A year is left out for every region.")
        self.leave_out = button(tr("Leave out this year"), self._toggle, tip=tip)
        self.restore = button(tr("Restore as read"), self.restore_selected)

    def restore_selected(self) -> None:
        raise NotImplementedError

    def selected_years(self) -> set[int]:
        """Return the years of the selected rows."""
        return {self.years[at] for at in self.view.selected_rows()}

    def update_controls(self) -> None:
        years = self.selected_years()
        are_out = years and years <= set(self.reading.left_out_years)
        self.leave_out.setEnabled(bool(years))
        self.leave_out.setText(tr("Use this year again") if are_out else tr("Leave out this year"))

    def _toggle(self) -> None:
        out, years = set(self.reading.left_out_years), self.selected_years()
        self.session.edit(left_out_years=sorted(out - years if years <= out else out | years))
