"""The typhoon tab: the premium, the loss functions, a what-if storm and the storm statistics."""

from cropins_gui.i18n import tr
from cropins_gui.reporting.study.screens import typhoon_section
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.study.shared_choices import output_buttons
from cropins_gui.ui.tab import PagedTab
from cropins_gui.ui.widgets.forms import column, fold, row


class TyphoonTab(PagedTab):
    def __init__(self, session: Session) -> None:
        super().__init__(
            session,
            {
                "premium": tr("Typhoon premium"),
                "functions": tr("Loss functions"),
                "what-if": tr("What-if storm"),
                "statistics": tr("Storm statistics"),
            },
        )
        number = self.bound.number
        insured = tr("Sum insured ÷ production cost.")
        threshold = tr("A loss under this share of the yield is not paid.")
        full = tr("Used where the table gives none.")
        years = tr("Type it if the record starts or ends with years that had no storm; else 0.")
        terms = column(
            row(
                *(tr("Crop price"), number("typhoon_price", 0.01, 9_999, 2, tr("NT$/kg"))),
                *(tr("Production cost"), number("production_cost", 1, 9_999_999, 0, tr("NT$/ha"))),
                *(tr("Insured share"), number("insured_share", 0.01, 1, percent=True, tip=insured)),
                tr("Payment threshold"),
                number("deductible", 0, 0.99, percent=True, tip=threshold),
            ),
            row(
                *(tr("Full yield"), number("full_yield", 2, 999_999, 0, tr("kg/ha"), tip=full)),
                tr("Years of record"),
                number("storm_years", most=200, tip=years, none=tr("First storm to last")),
            ),
        )
        self.storm = column(
            row(
                *(tr("Peak gust"), number("what_if_wind", 1, 150, 1, tr("m/s"))),
                *(tr("Rainfall"), number("what_if_rain", 0, 5_000, 0, tr("mm"))),
            )
        )
        self.terms_button = fold(tr("Typhoon terms"), terms)
        self.outputs = output_buttons(session)
        top = row(self.pages, None, self.terms_button, *self.outputs)
        self.lay_out(top, terms, self.storm, self.view)

    def refresh(self) -> None:
        results = self.session.results
        result = results.typhoon if results else None
        self.pages.setVisible(result is not None)
        self.storm.setVisible(result is not None and self.page == "what-if")
        for control in self.outputs:
            control.setEnabled(result is not None and not self.session.stale)
        if result:
            self.show_section(typhoon_section, result, self.page, self.session.region)
        elif self.session.computing:
            self.show_placeholder(tr("Computing the rates…"))
        else:
            self.show_placeholder(tr("The storms could not be priced. The messages say why."))
