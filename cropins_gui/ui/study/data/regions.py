"""Every region: whether it is priced, and which price series it follows."""

from cropins_gui.i18n import tr
from cropins_gui.importing.study.interpret import Imported
from cropins_gui.importing.study.price_zones import named_regions
from cropins_gui.pricing.history import series_title
from cropins_gui.reporting.study.data_pages import region_names, regions_table
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.study.data.page import DataPage
from cropins_gui.ui.widgets.forms import Choice, button, column, label, row
from cropins_gui.ui.widgets.table import TableView


class RegionsPage(DataPage):
    """Lists the regions, each of which can be left out or given its own price series."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.view = TableView()
        self.view.setSelectionBehavior(TableView.SelectionBehavior.SelectRows)
        self.view.selectionModel().selectionChanged.connect(self.update_controls)
        self.leave_out = button("", self._toggle)
        self.series = Choice[str | None](
            {}, self._assign, tr("The prices by which the selected regions' revenue is counted.")
        )
        hint = label(tr("Select regions first; Ctrl or Shift selects several."), "note")
        self._prices = column(row(tr("Price series"), self.series))
        self.lay_out(row(self.leave_out, self._prices, hint), self.view, margin=0)

    def draw(self, imported: Imported, region: str, priced: bool) -> None:
        self._prices.setVisible(priced)
        self.view.set_table(regions_table(imported, priced))

    def update_controls(self) -> None:
        if self.session.results is None:
            return
        imported, regions = self.imported, self._selected()
        self.leave_out.setEnabled(bool(regions))
        self.leave_out.setText(
            tr("Use these regions again") if self._are_out() else tr("Leave out these regions")
        )
        names = dict.fromkeys([*imported.entered.prices, *imported.choices.markets])
        followed = {imported.entered.price_of.get(region) for region in regions}
        common = followed.pop() if len(followed) == 1 else None
        titles: dict[str | None, object] = {} if common else {None: tr("Please choose…")}
        self.series.offer(
            titles | {name: series_title(name) for name in names} | {"": tr("As the files say")}
        )
        self.series.set_value(common)
        self.series.setEnabled(bool(regions and names))

    def _selected(self) -> list[str]:
        return [str(self.view.table.rows[at][0]) for at in self.view.selected_rows()]

    def _left_out(self) -> set[str]:
        reading, regions = self.reading, set(region_names(self.imported))
        kept = named_regions(reading.regions, regions)[0] if reading.regions else regions
        return (regions - kept) | named_regions(reading.left_out_regions, regions)[0]

    def _are_out(self) -> bool:
        return bool(self._selected()) and set(self._selected()) <= self._left_out()

    def _toggle(self) -> None:
        out, selected = self._left_out(), set(self._selected())
        out = out - selected if self._are_out() else out | selected
        self.session.edit(regions=(), left_out_regions=sorted(out))

    def _assign(self, series: str | None) -> None:
        if series is not None:
            pairs = dict(self.reading.price_series) | dict.fromkeys(self._selected(), series)
            self.session.edit(price_series=[pair for pair in sorted(pairs.items()) if pair[1]])
