"""The choices on top, and under them one page at a time."""

from PySide6.QtWidgets import QStackedWidget, QTabWidget

from cropins_gui.i18n import tr
from cropins_gui.importing.study.interpret import Imported
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.study.data.choices import ChoicesBar
from cropins_gui.ui.study.data.regions import RegionsPage
from cropins_gui.ui.study.data.statistics import StatisticsPage
from cropins_gui.ui.study.data.storms import StormsPage
from cropins_gui.ui.study.data.tables import TablesPage
from cropins_gui.ui.study.data.years import YearsPage
from cropins_gui.ui.tab import Tab
from cropins_gui.ui.widgets.forms import button, column, label


class DataTab(Tab):
    """Shows what was read from the study's files, and takes edits to it."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.choices = ChoicesBar(session, self.bound)
        self.years, self.regions = YearsPage(session), RegionsPage(session)
        self.tables, self.storms = TablesPage(session), StormsPage(session)
        self.statistics = QStackedWidget()
        self.pages = QTabWidget()
        self.pages.addTab(self.years, tr("Yearly figures"))
        self.pages.addTab(self.storms, tr("Storm records"))
        self.pages.addTab(self.regions, tr("Regions and their prices"))
        self.pages.addTab(self.tables, tr("How the files were read"))
        self.pages.addTab(self.statistics, tr("Statistics and trend"))
        self.pages.currentChanged.connect(self._make_statistics)
        add = button(tr("Add files…"), lambda: session.asked.emit("add"))
        self.pages.setCornerWidget(add)
        self.placeholder = label(role="empty")
        self._body = column(self.choices, self.pages, stretch=self.pages)
        self.lay_out(self.placeholder, self._body)

    def refresh(self) -> None:
        results = self.session.results
        has_files = bool(results and results.study.grids)
        self._body.setVisible(has_files)
        self.placeholder.setVisible(not has_files)
        if results and has_files:
            self.choices.show_choices(results.imported)
            self._turn_to_trouble(results.imported)
        elif self.session.study.grids:
            busy = self.session.computing
            self.placeholder.setText(tr("Reading the tables…") if busy else tr("Out of date"))
        else:
            self.placeholder.setText(
                tr("This study has typed parameters and no data. Add files to price from records.")
            )

    def _make_statistics(self) -> None:
        """On first sight, since its chart would slow the opening of the tab."""
        if self.pages.currentWidget() is self.statistics and not self.statistics.count():
            self.statistics.addWidget(StatisticsPage(self.session))

    def _turn_to_trouble(self, imported: Imported) -> None:
        """Open the page on which an error is put right, but only when that error is new."""
        codes = {message.code for message in imported.messages if message.level == "error"}
        has_storms = bool(imported.entered.storms or imported.storm_changes)
        self.pages.setTabVisible(self.pages.indexOf(self.storms), has_storms)
        page: Tab | None = self.storms if has_storms and not imported.entered.yields else None
        weather_alone = imported.entered.weather and not (imported.entered.yields or has_storms)
        if weather_alone or codes & {"missing-column", "no-year", "no-table"}:
            page = self.tables
        elif "no-price-series" in codes:
            page = self.regions
        self.redraw(self._turn_to, page, self.session.generation)

    def _turn_to(self, page: Tab | None, generation: int) -> None:
        if page:
            self.pages.setCurrentWidget(page)
