"""The chosen region's descriptive statistics, trend and unit-root test."""

from cropins_gui.reporting.study.screens import statistics_section
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.tab import PagedTab


class StatisticsPage(PagedTab):
    """Shows the chosen region's summary statistics and its trend."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, {})
        self.lay_out(self.view, margin=0)

    def refresh(self) -> None:
        if results := self.session.results:
            inputs = (results.history, self.session.region, results.study.settings)
            self.show_section(statistics_section, *inputs, slow=True)
