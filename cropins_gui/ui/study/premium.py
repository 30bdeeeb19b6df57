"""保費表: the choice of method, and one headline over the table; then why, and how sure it is."""

from collections.abc import Callable, Sequence
from functools import partial

from cropins_gui.i18n import tr
from cropins_gui.jobs import Job
from cropins_gui.pricing.contract import Contract
from cropins_gui.pricing.copula.sensitivity import Sensitivity, sensitivity
from cropins_gui.pricing.history import History
from cropins_gui.pricing.recommended.influence import Move
from cropins_gui.pricing.settings import Settings
from cropins_gui.reporting.model import Section
from cropins_gui.reporting.study import handout, headline, screens
from cropins_gui.reporting.study.influence import moves_at
from cropins_gui.study import Results, influence_on
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.study.cover_settings import PricingTerms
from cropins_gui.ui.study.method_switch import MethodSwitch
from cropins_gui.ui.study.rate_actions import InfluenceActions, RecordStart
from cropins_gui.ui.study.shared_choices import LevelChoice, output_buttons
from cropins_gui.ui.tab import PagedTab, why_no_rates
from cropins_gui.ui.widgets.forms import fold, row


class PremiumTab(PagedTab):
    """Shows the premiums of the method in use, for the chosen region and level."""

    def __init__(self, session: Session) -> None:
        super().__init__(
            session,
            {
                "table": tr("All regions"),
                "why": tr("Why this premium"),
                "region": tr("This region in full"),
                "sure": tr("How sure is it?"),
                "ranges": tr("Against other regions"),
            },
        )
        self.methods = MethodSwitch(session)
        self.level = LevelChoice(session)
        self.terms = PricingTerms(session)
        self.terms_button = fold(tr("Programme and terms"), self.terms)
        self.export_button, self.print_button = output_buttons(session)
        self.record_start, self.influence = RecordStart(session), InfluenceActions(session)
        self._varied: Sensitivity | None = None
        self._moves: tuple[Move, ...] | None = None
        self.view.table_view.cell_chosen.connect(self._cell_chosen)
        self.view.add_under_prose(self.influence)
        self.lay_out(
            row(self.methods, None, self.export_button, self.print_button),
            row(self.pages, None, self.level, self.terms_button),
            self.terms,
            self.record_start,
            self.view,
        )

    def refresh(self) -> None:
        session, results = self.session, self.session.results
        method, region, level = chosen = session.method, session.region, session.level
        self.methods.refresh()
        self.level.refresh()
        priced = results is not None and method in results.methods
        rated = bool(results and priced and results.methods[method].rate(region, level))
        for control in (self.print_button, self.export_button):
            control.setEnabled(priced and not session.stale)
        # Their buttons amend the study as it was when they were made.
        for actions in (self.record_start, self.influence):
            actions.setEnabled(not session.stale)
        self.redraw(self._show_record_start, results.history if results else None, region)
        self.influence.setVisible(rated and (self.page, method) == ("sure", "recommended"))
        if not (results and priced):
            self.show_placeholder(why_no_rates(session))
        elif self.page == "table":
            self.show_section(headline.table_section, results, *chosen)
        elif not rated:
            self.show_section(headline.headline, results, *chosen)
        elif self.page == "why":
            self.show_section(handout.why_section, results, *chosen, self._influence(results) or ())
        elif self.page == "sure":
            self._show_certainty(results, *chosen)
        else:
            build = headline.region_section if self.page == "region" else screens.ranges_section
            self.show_section(build, results, *chosen)

    def printable(self) -> Section | None:
        return None if self.page == "table" else super().printable()

    def explanation(self, results: Results) -> Callable[[], Sequence[Section]]:
        """Return what makes the page "why" for print, whole even if the screen still waits."""
        chosen = (self.session.method, self.session.region, self.session.level)
        return lambda: [handout.full_explanation(results, *chosen, Job())]

    def _show_record_start(self, history: History | None, region: str) -> None:
        self.record_start.show_region(self.session.results, region)

    def _show_certainty(self, results: Results, method: str, region: str, level: float) -> None:
        study, varied = results.study, None
        if method == "copula":
            self.redraw(self._vary, results.history, region, study.contract, study.settings)
            varied = self._varied
        moves = self._influence(results)
        if method == "recommended":
            self.redraw(self._show_moves, study, region, moves_at(moves or (), region, level))
        self.show_section(screens.certainty_section, results, method, region, level, varied, moves)

    def _show_moves(self, study: object, region: str, moves: Sequence[Move]) -> None:
        assert self.session.results
        self.influence.show_moves(self.session.results, region, moves)

    def _influence(self, results: Results) -> tuple[Move, ...] | None:
        """Return the moves of the region's recommended rates, or None until a worker has them."""
        if self.session.method != "recommended":
            return None
        study, region = results.study, self.session.region
        self.redraw(self._find_moves, results.history, region, study.contract, study.settings)
        return self._moves

    def _find_moves(self, history: History, region: str, contract: Contract, own: Settings) -> None:
        def done(found: tuple[Move, ...]) -> None:
            self._moves = found
            self.refresh()

        assert self.session.results
        self._moves, task = None, partial(influence_on, self.session.results, [region])
        again = partial(self.forget, self._find_moves)
        self.run("influence", tr("Finding what moves the rate…"), task, done, again)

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
