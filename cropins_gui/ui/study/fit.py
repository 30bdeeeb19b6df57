"""The fit tab: the families ranked for one region's yield or price, and the override."""

from collections.abc import Mapping

from cropins_gui.i18n import tr
from cropins_gui.pricing.copula.checks import VARIABLES
from cropins_gui.pricing.copula.fit_tests import region_p_values
from cropins_gui.pricing.copula.model import RegionModel, Variable
from cropins_gui.pricing.display_names import FAMILY_NAMES, VARIABLE_NAMES
from cropins_gui.reporting.study.methods import fits
from cropins_gui.stats.families import FAMILIES
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.study.model_tab import ModelTab, Result
from cropins_gui.ui.widgets.forms import button

_P_VALUES = "p-values"


class FitTab(ModelTab):
    """Ranks the families for the chosen region's yield or price, and lets an expert choose."""

    def __init__(self, session: Session) -> None:
        super().__init__(
            session,
            {variable: str(VARIABLE_NAMES[variable]) for variable in VARIABLES},
            {family: FAMILY_NAMES[family] for family in FAMILIES},
            tr("The best fit suits most cases. A choice here changes this region only."),
        )
        self._p_values: fits.PValues | None = None
        self.test_button = button(
            tr("Compute p-values"),
            self._test_fits,
            tip=tr("Test each family against 499 simulated records. It changes no rate."),
        )
        self.arrange(self.pages, tr("This region"), self.family, self.test_button)

    @property
    def variable(self) -> Variable:
        return VARIABLES[self.pages.currentIndex()]

    @property
    def key(self) -> str:
        return f"{self.variable}_family"

    def show_result(self, result: Result) -> None:
        inputs = (self.session.region, self.variable, self._p_values, self.compared)
        self.show_section(fits.region_section, result, *inputs)

    def family_in_use(self, model: RegionModel) -> str:
        return model.margin(self.variable).marginal.family

    def starting_values(self, family: str) -> Mapping[str, float | None]:
        if model := self.model:
            margin = model.margin(self.variable)
            fitted = [fit.marginal for fit in margin.data.fits if fit.exists] if margin.data else []
            for marginal in (margin.marginal, *fitted):
                if marginal.family == family:
                    return marginal.named
        return dict.fromkeys(FAMILIES[family].parameters)

    def refresh(self) -> None:
        super().refresh()
        data = self.model.margin(self.variable).data if self.model else None
        self.test_button.setEnabled(bool(data and len(data.fits) > 1 and not self._p_values))

    def start_afresh(self, *subject: object) -> None:
        super().start_afresh()
        self._p_values = None
        self.session.workers.drop(_P_VALUES)

    def _test_fits(self) -> None:
        model, variable, seed = self.model, self.variable, self.session.study.settings.seed
        if model:
            self.run(
                _P_VALUES,
                tr("Computing p-values…"),
                lambda job: region_p_values(model, variable, seed, job),
                self._show_p_values,
            )

    def _show_p_values(self, p_values: fits.PValues) -> None:
        self._p_values = p_values
        self.refresh()
