"""The chosen region's yields and prices, year by year, to check and to correct."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtWidgets import QHBoxLayout

from cropins_gui.i18n import Year, sentences, tr
from cropins_gui.importing.study.interpret import Imported
from cropins_gui.importing.study.options import Edit, Variable
from cropins_gui.messages import Refusal, error
from cropins_gui.reporting.study.data_pages import VARIABLES, Yearly
from cropins_gui.sheets.cells import read_number
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.study.data.page import YearlyPage
from cropins_gui.ui.widgets.chart import ChartView
from cropins_gui.ui.widgets.entry_table import EntryTable
from cropins_gui.ui.widgets.forms import label, row


class YearsPage(YearlyPage):
    """Lists the chosen region's yearly figures, which can be typed over."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, EntryTable(lambda _, at: VARIABLES.get(at) in self._names))
        self._names: dict[Variable, str] = {}
        self._plotted: Variable = "yield"
        self.view.edited.connect(self._edit)
        self.view.cell_chosen.connect(lambda _, at: self._plot(VARIABLES.get(at)))
        self.view.offer(tr("Delete the value"), "Del", self._delete)
        self.chart = ChartView()
        self.hint = label(role="note", wrap=True)
        controls = row(self.leave_out, self.restore, self.hint, None)
        controls.setStretchFactor(self.hint, 1)
        halves = QHBoxLayout()
        halves.addWidget(self.view, 3)
        halves.addWidget(self.chart, 2)
        self.lay_out(controls, halves, margin=0)

    def draw(self, imported: Imported, region: str, priced: bool) -> None:
        self._yearly = Yearly(imported, region)
        self._names, self.years = self._yearly.names, self._yearly.years
        self.view.set_table(self._yearly.table())
        hint = tr("Double-click a yield or a price to correct it; Ctrl+Z undoes.")
        if list(imported.entered.price_of.values()).count(self._names.get("price", "")) > 1:
            hint = sentences(hint, tr("A shared price changes for all."))
        self.hint.setText(hint if self.years else tr("No yearly figures have been read yet."))
        self._plot(None)

    def update_controls(self) -> None:
        super().update_controls()
        self.restore.setEnabled(any(map(self._is_selected, self.reading.edits)))

    def _plot(self, wanted: Variable | None) -> None:
        self.chart.setVisible(bool(self._names))
        if self._names:
            known = (own for own in (wanted, self._plotted, *self._names) if own in self._names)
            self._plotted = next(filter(None, known))
            self.chart.set_chart(self._yearly.chart(self._plotted))

    def _edit(self, at: int, position: int, text: str) -> None:
        value = read_number(text)
        if value is None and text.strip():
            self.session.notify(
                error(
                    "bad-edit",
                    "{year}: “{text}” is not a number, so nothing was changed.",
                    year=Year(self.years[at]),
                    text=text,
                )
            )
        else:
            self._set([(at, position)], value)

    def _delete(self) -> None:
        cells = [(self.view.rows.order[i.row()], i.column()) for i in self.view.selectedIndexes()]
        filled = [(at, place) for at, place in cells if self.view.table.rows[at][place] is not None]
        self._set([cell for cell in filled if VARIABLES.get(cell[1]) in self._names], None)

    def _set(self, cells: Sequence[tuple[int, int]], value: float | None) -> None:
        edits = {replace(edit, value=None): edit for edit in self.reading.edits}
        try:
            for at, place in cells:
                variable = VARIABLES[place]
                scope = self.imported.choices.scope(variable)
                key = Edit(variable, self._names[variable], self.years[at], None, scope)
                edits[key] = replace(key, value=value)
        except Refusal as refusal:
            self.session.notify(*refusal.messages)
        else:
            self.session.edit(edits=list(edits.values()))

    def _is_selected(self, edit: Edit) -> bool:
        shown = self._names.get(edit.variable) == edit.name and edit.year in self.selected_years()
        return shown and self.imported.choices.covers(edit)

    def restore_selected(self) -> None:
        self.session.edit(edits=[e for e in self.reading.edits if not self._is_selected(e)])
