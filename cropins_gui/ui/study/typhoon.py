"""The typhoon tab: rates from storms, how rare a year was, a storm's cost, and index cover."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QSizePolicy, QWidget

from cropins_gui.i18n import Year, tr
from cropins_gui.pricing.history import History
from cropins_gui.pricing.typhoon.estimate import recorded_storms
from cropins_gui.pricing.weather import NO_STATION
from cropins_gui.reporting.study.typhoon.pages import PAGE_TITLES, offered_pages, page_section
from cropins_gui.reporting.study.typhoon.rarity import offered_periods
from cropins_gui.reporting.study.typhoon.wording import storm_title
from cropins_gui.study import Results
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.study.shared_choices import LevelChoice, output_buttons
from cropins_gui.ui.study.tiers_dialog import TiersDialog
from cropins_gui.ui.tab import PagedTab
from cropins_gui.ui.widgets.forms import Choice, button, column, fold, row


class TyphoonTab(PagedTab):
    """Shows the pages that the loaded storms and weather have something for."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, {page: str(title) for page, title in PAGE_TITLES.items()})
        terms = self._terms()
        tip = tr("The station that stands for the chosen region. One in its county is proposed.")
        self.station = Choice[str]({}, self._choose_station, tip)
        months = {month: tr("Month {month}", month=month) for month in range(1, 13)}
        tip = tr("The months in which storms harm the crop, and in which index cover runs.")
        self.first_month, self.last_month = (Choice(months, self._choose_months, tip) for _ in "12")
        self.stations = column(row(tr("Station"), self.station))
        self.months = column(row(tr("Storms of"), self.first_month, tr("to"), self.last_month))
        tip = tr("A storm on record gives each region its own station's gust and rain.")
        self.storm = self.bound.choice("what_if_storm", {"": tr("Type the gust and rain")}, tip)
        self.storms = column(row(tr("Storm"), self.storm))
        number = self.bound.number
        self.readings = column(
            row(
                *(tr("Peak gust"), number("what_if_wind", 1, 150, 1, tr("m/s"))),
                *(tr("Rainfall"), number("what_if_rain", 0, 5_000, 1, tr("mm"))),
            )
        )
        for group in (self.stations, self.months, self.storms, self.readings):
            group.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Preferred)
        self.level = LevelChoice(session)
        self.apply_period = button("", self._toggle_period, primary=True)
        self.tiers = button(tr("Type the policy's tiers…"), self._edit_tiers, primary=True)
        self.terms_button = fold(tr("Typhoon terms"), terms)
        self.outputs = output_buttons(session)
        controls = row(
            *(self.stations, self.months, self.storms, self.readings, self.level),
            *(self.apply_period, self.tiers, None, self.terms_button),
        )
        self.lay_out(row(self.pages, None, *self.outputs), controls, terms, self.view)

    def _terms(self) -> QWidget:
        number = self.bound.number
        insured = tr("Sum insured ÷ production cost.")
        threshold = tr("A loss under this share of the yield is not paid.")
        full = tr("Used where the table gives none.")
        years = tr("Type it if the record starts or ends with years that had no storm; else 0.")
        self.loss_table_terms = column(
            row(
                *(tr("Crop price"), number("typhoon_price", 0.01, 9_999, 2, tr("NT$/kg"))),
                *(tr("Full yield"), number("full_yield", 2, 999_999, 0, tr("kg/ha"), tip=full)),
                tr("Years of record"),
                number("storm_years", most=200, tip=years, none=tr("First storm to last")),
            )
        )
        return column(
            row(
                *(tr("Production cost"), number("production_cost", 1, 9_999_999, 0, tr("NT$/ha"))),
                *(tr("Insured share"), number("insured_share", 0.01, 1, percent=True, tip=insured)),
                tr("Payment threshold"),
                number("deductible", 0, 0.99, percent=True, tip=threshold),
            ),
            self.loss_table_terms,
        )

    def refresh(self) -> None:
        """Offer the pages and controls that apply, and draw the chosen page."""
        session, results = self.session, self.session.results
        result = results.typhoon if results else None
        offered = offered_pages(result) if result else []
        self._offer(offered)
        self._show_controls(results if result else None)
        for control in self.outputs:
            control.setEnabled(result is not None and not session.stale)
        if results and result:
            self.show_section(page_section, self.page, results, session.region, session.level)
        elif session.computing:
            self.show_placeholder(tr("Computing the rates…"))
        else:
            self.show_placeholder(tr("The storms could not be priced. The messages say why."))

    def _offer(self, offered: list[str]) -> None:
        self.pages.setVisible(bool(offered))
        page = self.page
        with QSignalBlocker(self.pages):
            for position, name in enumerate(PAGE_TITLES if offered else ()):
                if self.pages.isTabVisible(position) != (name in offered):
                    self.pages.setTabVisible(position, name in offered)
            if offered:
                self.turn_to(page if page in offered else offered[0])

    def _show_controls(self, results: Results | None) -> None:
        session, page = self.session, self.page if results else ""
        history, terms = results.history if results else History(), session.study.typhoon
        is_region = session.region in history.yields or any(
            storm.region == session.region for storm in history.storms
        )
        self.stations.setVisible(bool(history.weather) and (is_region or bool(history.station_of)))
        self.station.offer(
            {NO_STATION: tr("No station"), **{name: name for name in history.weather}}
        )
        self.station.set_value(history.station_of.get(session.region, NO_STATION))
        self.months.setVisible(bool(history.weather) and page not in ("what-if", "weather"))
        self.first_month.set_value(terms.storm_months[0])
        self.last_month.set_value(terms.storm_months[1])
        estimating = page == "what-if" and bool(
            results and results.typhoon and results.typhoon.charged
        )
        if estimating:
            self.redraw(self._offer_storms, history)
            self.level.refresh()
        self.storms.setVisible(estimating and bool(history.station_of or terms.what_if_storm))
        self.readings.setVisible(estimating and not terms.what_if_storm)
        self.level.setVisible(estimating and bool(history.priceable))
        self.tiers.setVisible(page in ("index", "basis"))
        self.loss_table_terms.setVisible(results is None or bool(history.storms))
        periods = self._periods() if page == "rarity" else {}
        self.apply_period.setVisible(bool(periods))
        self.apply_period.setEnabled(not session.stale)
        if periods:
            values = {"years": [Year(year) for year in periods], "period": max(periods.values())}
            applied = periods.items() <= dict(session.study.settings.return_periods).items()
            self.apply_period.setText(
                tr("Stop using this return period")
                if applied
                else tr("Price {years} as once in {period} years", **values)
            )

    def _offer_storms(self, history: History) -> None:
        storms = {
            key: storm_title(next(iter(at.values())))
            for key, at in recorded_storms(history).items()
        }
        self.storm.offer({"": tr("Type the gust and rain"), **storms})

    def _periods(self) -> dict[int, int]:
        results = self.session.results
        return offered_periods(results, self.session.region) if results and results.typhoon else {}

    def _toggle_period(self) -> None:
        in_use, periods = dict(self.session.study.settings.return_periods), self._periods()
        others = {year: period for year, period in in_use.items() if year not in periods}
        wanted = others if periods.items() <= in_use.items() else others | periods
        self.session.edit(return_periods=sorted(wanted.items()))

    def _choose_station(self, station: str) -> None:
        stations = {**dict(self.session.study.reading.stations), self.session.region: station}
        self.session.edit(stations=stations)

    def _choose_months(self, _: int) -> None:
        self.session.edit(storm_months=(self.first_month.value, self.last_month.value))

    def _edit_tiers(self) -> None:
        TiersDialog(self, self.session.study.typhoon, self.session.edit).open()
