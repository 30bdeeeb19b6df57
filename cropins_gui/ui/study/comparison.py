"""歷史模擬比較: the methods side by side, why they differ, past years and the back-test."""

from functools import partial

from PySide6.QtWidgets import QWidget

from cropins_gui.i18n import tr
from cropins_gui.pricing.history import FEWEST_YEARS
from cropins_gui.pricing.methods import METHODS, applies
from cropins_gui.reporting.study.screens import comparison_section
from cropins_gui.storage.study.earlier_premiums import read_earlier
from cropins_gui.ui import dialogs
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.study.shared_choices import LevelChoice
from cropins_gui.ui.tab import PagedTab, why_no_rates
from cropins_gui.ui.widgets.forms import button, check_box, column, fold, label, row

_MANY_REGIONS = 50


class ComparisonTab(PagedTab):
    """Sets the methods side by side, and holds the choice of which are computed."""

    def __init__(self, session: Session) -> None:
        super().__init__(
            session,
            {
                "methods": tr("Methods side by side"),
                "bridge": tr("Why they differ"),
                "years": tr("Year by year"),
                "backtest": tr("Back-test"),
                "single": tr("One rate for all"),
                "ceiling": tr("Levels worth offering"),
                "earlier": tr("Against earlier rates"),
                "saved": tr("Differences from the saved figures"),
            },
        )
        self.level = LevelChoice(session)
        number = self.bound.number
        highest = number("premium_ceiling", most=99_999_999, unit=tr("NT$/ha"), none=tr("No cap"))
        again = tr("While ticked, it runs again after each change and goes into the workbook.")
        fewest = tr("A year is tested once it has this many years before it.")
        most = tr("Each year is priced from at most this many earlier years.")
        testing = row(
            self.bound.tick("backtest", tr("Run the back-test"), again),
            *(tr("Fewest earlier years"), number("min_years", FEWEST_YEARS, 200, tip=fewest)),
            *(tr("Most earlier years"), number("window", FEWEST_YEARS, 200, tip=most)),
        )
        self.choose_earlier = button(
            tr("Choose an earlier study or an announced table…"), self._choose_earlier
        )
        self.clear_earlier = button(tr("Stop comparing"), lambda: session.edit(earlier=None))
        self._controls = {
            "methods": self._method_controls(),
            "backtest": column(testing),
            "ceiling": column(row(tr("Highest premium"), highest)),
            "earlier": column(row(self.choose_earlier, self.clear_earlier)),
        }
        self.lay_out(row(self.pages, None, self.level), *self._controls.values(), self.view)
        self.pages.currentChanged.connect(self._start_backtest)

    def _method_controls(self) -> QWidget:
        self.ticks = {
            name: check_box(str(method.title), partial(self._tick, name), str(method.suits))
            for name, method in METHODS.items()
        }
        lacking = tr("The greyed methods need a price, which area-yield cover lacks.")
        self._priceless = label(lacking, "note", wrap=True)
        years = self.bound.number("historical_years", 1, 200)
        mean = self.bound.choice(
            "historical_mean",
            {"share": tr("Share of each year's guarantee"), "money": tr("Plain sums of money")},
            tr("As a share, old losses do not shrink with inflation. The paper uses plain sums."),
        )
        frequency = self.bound.choice(
            "nhpp_frequency",
            {"mean": tr("Mean of the fitted years"), "policy-year": tr("The policy year's own")},
            tr("A curve fitted to so few years is unreliable beyond them; the mean is safer."),
        )
        variance = self.bound.choice(
            "pooled_variance",
            {"product": tr("As in the paper"), "matched": tr("Matched to the region's data")},
            tr("The paper's density is narrower than a region's own data, so its rates are lower."),
        )
        own = column(
            row(tr("Years replayed"), years, tr("Average losses as"), mean),
            row(tr("Frequency of losses"), frequency, tr("Spread of yields"), variance),
        )
        self.settings_button = fold(tr("Method settings"), own)
        return column(row(*self.ticks.values(), None, self.settings_button), self._priceless, own)

    def refresh(self) -> None:
        session, study, results = self.session, self.session.study, self.session.results
        for page, controls in self._controls.items():
            controls.setVisible(page == self.page)
        usable = [name for name in METHODS if applies(name, study.contract)]
        for name, tick in self.ticks.items():
            tick.setChecked(name in usable and name in study.chosen)
            tick.setEnabled(name in usable)
        self._priceless.setVisible(len(usable) < len(METHODS))
        self.level.refresh()
        self.clear_earlier.setEnabled(study.earlier is not None)
        self.pages.setTabVisible(self.pages.count() - 1, bool(results and results.differences))
        if results is None or not (results.methods or self.page == "saved"):
            self.show_placeholder(why_no_rates(session))
        elif self.page == "backtest" and results.backtest is None:
            self.show_placeholder(self._why_no_backtest())
        else:
            chosen = (session.method, session.region, session.level)
            slow = self.page == "bridge" or len(results.regions) > _MANY_REGIONS
            self.show_section(comparison_section, self.page, results, *chosen, slow=slow)

    def _why_no_backtest(self) -> str:
        if self.session.study.backtest and self.session.computing:
            return tr("Back-testing…")
        if self.session.study.backtest:
            return tr("The back-test was stopped, or has too few years. See the messages.")
        return tr(
            "The back-test prices each past year from the years before it only, and compares "
            "that price with what was really paid. Tick the box above to run it."
        )

    def _start_backtest(self) -> None:
        results = self.session.results
        if self.page == "backtest" and results and results.methods:
            self.session.edit(backtest=True)

    def _choose_earlier(self) -> None:
        if path := dialogs.choose_file(self, tr("Against earlier rates")):
            task = partial(read_earlier, path, programme=self.session.study.programme)
            edit = self.session.edit
            self.run("earlier", tr("Reading the files…"), task, lambda found: edit(earlier=found))

    def _tick(self, name: str, wanted: bool) -> None:
        others = [method for method in self.session.study.chosen if method != name]
        self.session.edit(methods=(*others, name) if wanted or not others else others)
        self.refresh()
