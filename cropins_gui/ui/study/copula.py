"""The copula tab: the candidates ranked for one region, and the override."""

from collections.abc import Mapping

from cropins_gui.i18n import tr
from cropins_gui.pricing.copula.model import RegionModel
from cropins_gui.pricing.display_names import COPULA_NAMES
from cropins_gui.reporting.study.methods import dependence
from cropins_gui.stats.copulas import COPULA_PARAMETERS, Copula
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.study.model_tab import ModelTab, Result


class CopulaTab(ModelTab):
    """Ranks the chosen region's copulas, and lets an expert choose another."""

    def __init__(self, session: Session) -> None:
        super().__init__(
            session,
            {"copula": tr("Copulas")},
            COPULA_NAMES,
            tr(
                "A copula describes how yield and price move together. A choice here changes this "
                "region only; Clayton and Gumbel take their best rotation."
            ),
        )
        self.arrange(tr("This region"), self.family)

    @property
    def key(self) -> str:
        return "copula"

    def show_result(self, result: Result) -> None:
        inputs = (result, self.session.region, self.compared)
        self.show_section(dependence.region_section, *inputs, slow=not self.view.tables)

    def family_in_use(self, model: RegionModel) -> str:
        return model.dependence.copula.family

    def starting_values(self, family: str) -> Mapping[str, float | None]:
        if self.model is None:
            return dict.fromkeys(COPULA_PARAMETERS[family])
        own = self.model.dependence
        known = [own.copula, *(fit.copula for fit in (own.data.fits if own.data else ()))]
        same = (copula for copula in known if copula.family == family)
        return (next(same, None) or Copula.with_tau(family, own.copula.tau)).named

    def compare_with(self, row: int) -> None:
        super().compare_with(row)
        self.view.chart_titles.setCurrentIndex(len(self.view.charts) - 1)  # The contours.
