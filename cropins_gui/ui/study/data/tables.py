"""The tables that were found in the files. Each opens in the review screen."""

from cropins_gui.i18n import tr
from cropins_gui.importing.study.found_table import FoundTable
from cropins_gui.importing.study.interpret import Imported
from cropins_gui.reporting.review.study import without_grids
from cropins_gui.reporting.study.data import tables_table
from cropins_gui.reporting.study.data_pages import about_table
from cropins_gui.ui.documents.study import StudyDocument
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.study.data.page import DataPage
from cropins_gui.ui.widgets.forms import button, column, label, row
from cropins_gui.ui.widgets.table import TableView


class TablesPage(DataPage):
    """Lists each table with what it was read as."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.tables = TableView()
        self.tables.setSelectionBehavior(TableView.SelectionBehavior.SelectRows)
        self.tables.setSelectionMode(TableView.SelectionMode.SingleSelection)
        self.tables.selectionModel().selectionChanged.connect(self.update_controls)
        self.tables.activated.connect(self._review)
        self.about = label(role="note", wrap=True)
        self.review = button(
            tr("Check and correct…"),
            self._review,
            primary=True,
            tip=tr("See the sheet itself, with each column's role and unit."),
        )
        self.remove = button(
            tr("Remove this sheet"),
            self._remove,
            tip=tr("Take it out of the study. The file itself is not changed."),
        )
        page = column(row(self.review, self.remove), self.tables, self.about, stretch=self.tables)
        self.lay_out(page, margin=0)

    @property
    def _table(self) -> FoundTable | None:
        rows, tables = self.tables.selected_rows(), self.imported.tables
        return tables[rows[0]].table if rows and rows[0] < len(tables) else None

    def draw(self, imported: Imported, region: str, priced: bool) -> None:
        self.tables.set_table(tables_table(imported.tables))
        if imported.tables and not self.tables.selected_rows():
            troubled = (
                at for at, own in enumerate(imported.tables) if own.messages and not own.count
            )
            self.tables.selectRow(self.tables.rows.order.index(next(troubled, 0)))

    def update_controls(self) -> None:
        if self.session.results is not None:
            table = self._table
            self.remove.setEnabled(table is not None)
            missing = "" if self.imported.tables else tr("No table with a header row was found.")
            self.about.setText(about_table(table) if table else missing)

    def _review(self) -> None:
        table = self._table
        self.session.document(StudyDocument).reviewer.open(table.key if table else "")

    def _remove(self) -> None:
        if table := self._table:
            self.session.change(without_grids(self.session.study, [table.grid]))
