"""How each table was understood, with each column's role and unit open to correction."""

from dataclasses import replace

from PySide6.QtWidgets import QSplitter

from cropins_gui.i18n import Text, Year, tr
from cropins_gui.importing.study import columns
from cropins_gui.importing.study.found_table import ROLE_NAMES, FoundTable
from cropins_gui.importing.study.interpret import Imported
from cropins_gui.importing.study.options import Correction
from cropins_gui.reporting.study.data_pages import about_table, columns_table, found_tables
from cropins_gui.sheets.roles import Role
from cropins_gui.sheets.units import CHOICES, unit_title
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.study.data.page import DataPage
from cropins_gui.ui.widgets.forms import Choice, button, check_box, column, label, row
from cropins_gui.ui.widgets.table import TableView

_YEARS = range(2060, 1945, -1)


class TablesPage(DataPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._key = ""
        self.tables, self.columns = TableView(), TableView()
        for view in (self.tables, self.columns):
            view.setSelectionBehavior(TableView.SelectionBehavior.SelectRows)
        self.tables.setSelectionMode(TableView.SelectionMode.SingleSelection)
        self.tables.selectionModel().selectionChanged.connect(self._turn_to_table)
        self.columns.selectionModel().selectionChanged.connect(self.update_controls)
        self.role = Choice[Role | None](
            dict([(None, Text("Automatic")), *ROLE_NAMES.items()]),
            lambda role: self._correct(role, ""),
            tr("What the selected columns hold."),
        )
        self.unit = Choice[str]({}, self._set_unit, tr("The unit of the selected columns."))
        self.year = Choice[int](
            {0: tr("Automatic")} | {year: Year(year) for year in _YEARS},
            self._set_year,
            tr("This table has no year column, so all of it counts for this year."),
        )
        self.alike = check_box("", lambda _: None)
        self.alike.setChecked(True)
        self.about = label(role="note", wrap=True)
        self._year_group = column(row(tr("Year of the table"), self.year))
        self.remove = button(
            tr("Remove this sheet"),
            self._remove,
            tip=tr("Take it out of the study. The file itself is not changed."),
        )
        top = row(self._year_group, None, self.remove)
        left = column(top, self.tables, self.about, stretch=self.tables)
        controls = row(tr("Column's role"), self.role, tr("Unit"), self.unit)
        right = column(controls, self.columns, self.alike, stretch=self.columns)
        splitter = QSplitter(childrenCollapsible=False, handleWidth=8)
        splitter.addWidget(left)
        splitter.addWidget(right)
        splitter.setSizes([9_000, 11_000])
        self.lay_out(splitter, margin=0)

    @property
    def _table(self) -> FoundTable | None:
        found = (content.table for content in self.imported.tables)
        return next((table for table in found if table.key == self._key), None)

    def draw(self, imported: Imported, region: str, priced: bool) -> None:
        contents = imported.tables
        keys = [content.table.key for content in contents]
        if self._key not in keys:
            troubled = [c.table.key for c in contents if c.messages and not c.count]
            self._key = next(iter(troubled or keys), "")
        self.tables.set_table(found_tables(imported))
        if keys:
            self.tables.selectRow(self.tables.rows.order.index(keys.index(self._key)))
        self._show_columns()

    def update_controls(self) -> None:
        if self.session.results is None:
            return
        table, selected = self._table, self._selected()
        roles = {each.role for each in selected}
        role = roles.pop() if len(roles) == 1 else None
        self.role.setEnabled(bool(selected))
        self.remove.setEnabled(table is not None)
        units = CHOICES.get(role, ()) if role else ()
        self.unit.setEnabled(bool(units))
        self._year_group.setVisible(bool(table and table.needs_year))
        others = len(self._alike(table)) - 1 if table else 0
        self.alike.setVisible(others > 0)
        self.alike.setText(
            tr("Also correct the other tables with these headers ({count})", count=others)
        )
        if self.session.stale:
            return  # The lists still show what the user has just picked.
        self.role.set_value(role)
        self.year.set_value(table.context.year if table else 0)
        self.unit.offer({"": tr("Automatic")} | {u: unit_title(role, u) for u in units if role})
        unit = selected[0].unit if selected else None
        self.unit.set_value(unit.label if unit and unit.source == "chosen" else "")

    def _turn_to_table(self) -> None:
        rows = self.tables.selected_rows()
        if rows and (key := self.imported.tables[rows[0]].table.key) != self._key:
            self._key = key
            self._show_columns()
            self.update_controls()

    def _show_columns(self) -> None:
        table = self._table
        self.columns.set_table(columns_table(table))
        if table and table.columns and not self.columns.selected_rows():
            self.columns.selectRow(0)
        self.about.setText(
            about_table(table) if table else tr("No table with a header row was found.")
        )

    def _selected(self) -> list[columns.Column]:
        found = self._table.columns if self._table else ()
        return [found[at] for at in self.columns.selected_rows() if at < len(found)]

    def _alike(self, table: FoundTable) -> list[FoundTable]:
        def headers(one: FoundTable) -> list[tuple[int, str]]:
            return [(each.index, each.header) for each in one.columns]

        own = headers(table)
        return [each.table for each in self.imported.tables if headers(each.table) == own]

    def _set_unit(self, unit: str) -> None:
        self._correct(None, unit, keep_role=True)

    def _correct(self, role: Role | None, unit: str, keep_role: bool = False) -> None:
        table = self._table
        assert table is not None
        fixes = {(fix.table, fix.column): fix for fix in self.reading.corrections}
        for target in self._alike(table) if self.alike.isChecked() else [table]:
            for each in self._selected():
                key = (target.key, each.index)
                old = fixes.get(key, Correction(*key))
                fixes[key] = replace(old, role=old.role if keep_role else role, unit=unit)
        self.session.edit(corrections=[fix for fix in fixes.values() if fix.role or fix.unit])

    def _remove(self) -> None:
        study, table = self.session.study, self._table
        assert table is not None
        grids = tuple(grid for grid in study.grids if grid is not table.grid)
        # Its corrections go too, or a file of the same name would inherit them.
        gone = {each.table.key for each in self.imported.tables if each.table.grid is table.grid}
        reading = replace(
            study.reading,
            corrections=tuple(fix for fix in study.reading.corrections if fix.table not in gone),
            table_years=tuple(pair for pair in study.reading.table_years if pair[0] not in gone),
        )
        self.session.change(replace(study, grids=grids, reading=reading))

    def _set_year(self, year: int) -> None:
        years = dict(self.reading.table_years) | {self._key: year}
        self.session.edit(table_years=[pair for pair in years.items() if pair[1]])
