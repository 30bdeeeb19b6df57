"""The folded settings of the premium tab: the programme, its terms and the loadings."""

from functools import partial

from cropins_gui.i18n import shown_year, tr
from cropins_gui.messages import Refusal
from cropins_gui.policies.typed_values import read_levels
from cropins_gui.pricing.history import FEWEST_YEARS
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.study.shared_choices import CoverChoice
from cropins_gui.ui.tab import Tab
from cropins_gui.ui.widgets.forms import Choice, Field, column, row


class PricingTerms(Tab):
    """Edits the programme, the levels, the loadings and the policy year."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        bound = self.bound
        self.levels = Field(
            self._levels_typed,
            tr("Percentages such as 80%, 90%, or fixed amounts a hectare such as 300000, 350000."),
        )
        self.levels.setMinimumWidth(230)
        self.year: Choice[int | None] = bound.choice(
            "policy_year", {}, tr("Only the years before it are used.")
        )
        intervals = bound.tick(
            "intervals",
            tr("Work out 90% intervals"),
            tr("Work out how far each rate could be off, because the record is short."),
        )
        tip = tr("The most that a hectare is paid in a year; 0 for no cap.")
        cap = bound.number("cap", most=99_999_999, unit=tr("NT$/ha"), tip=tip, none=tr("No cap"))
        share = partial(bound.number, decimals=1, percent=True)
        floor = tr("No gross rate is lower, however small the risk.")
        loadings = row(
            tr("Safety loading"),
            share("safety", 0, 3, tip=tr("Added to the pure rate, against worse years.")),
            tr("Expense ratio"),
            share("expense", 0, 0.9, tip=tr("The share of the premium that pays for the work.")),
            tr("Surplus ratio"),
            share("surplus", 0, 0.9, tip=tr("The share of the premium that is set aside.")),
            tr("Minimum rate"),
            share("minimum_rate", 0, 0.05, decimals=2, tip=floor),
        )
        money = partial(bound.number, most=99_999_999, none=tr("None"))
        tip = tr("What each kg that the yield lacks is paid. With none, only rates are given.")
        price = money("contract_price", decimals=2, unit=tr("NT$/kg"), tip=tip)
        tip = tr("Wholesale prices are multiplied by this, to stand for those at the farm gate.")
        ratio = share("farm_gate_ratio", 0, 1, tip=tip, none=tr("Not converted"))
        self._for_yield = column(row(tr("Contract price"), price))
        self._for_revenue = column(row(tr("Farm-gate ÷ wholesale price"), ratio))
        self.cover = CoverChoice(session)
        self.lay_out(
            row(tr("Programme"), self.cover, tr("Levels"), self.levels, tr("Payment cap"), cap),
            loadings,
            row(tr("Policy year"), self.year, self._for_yield, self._for_revenue, intervals),
            margin=0,
        )

    def refresh(self) -> None:
        study, results = self.session.study, self.session.results
        self.cover.refresh()
        self._for_revenue.setVisible(study.contract.needs_price)
        self._for_yield.setVisible(not (study.contract.needs_price or study.contract.lump_sum))
        prices = " / ".join(f"{price:g}" for _, price in study.contract.level_prices)
        self.bound["contract_price"].setSpecialValueText(prices or tr("None"))
        fixed, levels = study.contract.fixed, study.contract.levels
        self.levels.set_text(", ".join(f"{n:.12g}" if fixed else f"{n * 100:g}%" for n in levels))
        regions = results.imported.history.yields.values() if results else []
        years = {year + 1 for region in regions for year in region.years[FEWEST_YEARS - 1 :]}
        if study.policy_year:
            years.add(study.policy_year)
        titles: dict[int | None, object] = {None: tr("After the last data")}
        self.year.offer(titles | {year: shown_year(year) for year in sorted(years, reverse=True)})

    def _levels_typed(self, text: str) -> None:
        try:
            self.session.edit(**read_levels(text))
        except Refusal as refusal:
            self.session.notify(*refusal.messages)
        self.refresh()
