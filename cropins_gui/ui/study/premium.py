"""保費表: one headline over the table; then why, the region in full, and how sure it is."""

from functools import partial

from cropins_gui.i18n import tr
from cropins_gui.pricing.contract import Contract
from cropins_gui.pricing.copula.sensitivity import Sensitivity, sensitivity
from cropins_gui.pricing.history import History
from cropins_gui.pricing.methods import METHODS
from cropins_gui.pricing.settings import Settings
from cropins_gui.reporting.model import Section
from cropins_gui.reporting.study import handout, headline, screens
from cropins_gui.study import Results
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.study.cover_settings import PricingTerms
from cropins_gui.ui.study.shared_choices import LevelChoice, output_buttons
from cropins_gui.ui.tab import PagedTab, why_no_rates
from cropins_gui.ui.widgets.forms import button, fold, row


class PremiumTab(PagedTab):
    def __init__(self, session: Session) -> None:
        super().__init__(
            session,
            {
                "table": tr("All regions"),
                "why": tr("Why this premium"),
                "region": tr("This region in full"),
                "sure": tr("How sure is it?"),
            },
        )
        self.level = LevelChoice(session)
        self.terms = PricingTerms(session)
        self.terms_button = fold(tr("Programme and terms"), self.terms)
        self.recommend = button(
            tr("Use the recommended rate"),
            lambda: session.choose(method="recommended"),
            tip=str(METHODS["recommended"].suits),
        )
        self.export_button, self.print_button = output_buttons(session)
        self._varied: Sensitivity | None = None
        self.view.table_view.cell_chosen.connect(self._cell_chosen)
        actions = (self.terms_button, self.export_button, self.print_button)
        top = row(self.pages, None, self.recommend, self.level, *actions)
        self.lay_out(top, self.terms, self.view)

    def refresh(self) -> None:
        session, results = self.session, self.session.results
        method, region, level = chosen = session.method, session.region, session.level
        self.level.refresh()
        priced = results is not None and method in results.methods
        has_record = bool(results and results.history.priceable)
        self.recommend.setVisible(has_record and session.study.chosen[0] != "recommended")
        for control in (self.print_button, self.export_button):
            control.setEnabled(priced and not session.stale)
        if not (results and priced):
            self.show_placeholder(why_no_rates(session))
        elif self.page == "table":
            self.show_section(headline.table_section, results, *chosen)
        elif results.methods[method].rate(region, level) is None:
            self.show_section(headline.headline, results, *chosen)
        elif self.page == "sure":
            self._show_certainty(results, *chosen)
        else:
            build = headline.region_section if self.page == "region" else handout.why_section
            self.show_section(build, results, *chosen)

    def printable(self) -> Section | None:
        return None if self.page == "table" else super().printable()

    def _show_certainty(self, results: Results, method: str, region: str, level: float) -> None:
        if method == "copula":
            study = results.study
            self.redraw(self._vary, results.history, region, study.contract, study.settings)
        varied = self._varied if method == "copula" else None
        self.show_section(screens.certainty_section, results, method, region, level, varied)

    def _vary(self, history: History, region: str, contract: Contract, own: Settings) -> None:
        def done(found: Sensitivity) -> None:
            self._varied = found
            self.refresh()

        self._varied, task = None, partial(sensitivity, history, region, contract, own)
        self.run("sensitivity", tr("Trying other reasonable choices…"), task, done)

    def _cell_chosen(self, position: int, column: int) -> None:
        results = self.session.results
        if results and self.page == "table":
            level = results.study.contract.levels[column - 1] if column else None
            self.session.choose(str(self.view.table_view.table.rows[position][0]), level=level)
        elif results and self.page == "region":
            self.session.choose(level=results.study.contract.levels[position])
