"""What the fit and copula tabs share: the copula method's result, and one region's override."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QHBoxLayout, QWidget

from cropins_gui.i18n import Text, tr
from cropins_gui.messages import Refusal, info
from cropins_gui.pricing.copula.method import CopulaDetails
from cropins_gui.pricing.copula.model import RegionModel
from cropins_gui.pricing.copula.typed_parameters import typed
from cropins_gui.pricing.display_names import TREND_NAMES
from cropins_gui.pricing.result import MethodResult
from cropins_gui.pricing.settings import Override
from cropins_gui.reporting.study.headline import copula_premium
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.study.parameter_editor import ParameterEditor
from cropins_gui.ui.tab import PagedTab, why_no_rates
from cropins_gui.ui.widgets.forms import Choice, button, column, fold, label, row

Result = MethodResult[CopulaDetails]


class ModelTab(PagedTab):
    """Shows one choice of the copula method, the premium that it gives, and its override.

    A subclass says which setting it edits (`key`), and shows the result.
    """

    def __init__(
        self, session: Session, pages: Mapping[str, str], families: Mapping[str, Text], tip: str
    ) -> None:
        super().__init__(session, pages)
        self._families = families
        self.family: Choice[str] = Choice({}, self._choose_family, tip)
        bound = self.bound
        self.general = Choice[str](
            {"auto": tr("Best fit"), **families},
            lambda family: session.edit(**{self.key: family}),
            tr("Used wherever a region has no choice of its own."),
        )
        self.editor = ParameterEditor(families, self.starting_values, self._use_parameters)
        self.editor_button = fold(tr("Type parameters"), self.editor)
        self.editor_button.toggled.connect(self._fill_editor)
        detrend = bound.choice(
            "detrend",
            TREND_NAMES,
            tr("Better farming and inflation are no risk, so they are removed before fitting."),
        )
        short = tr("A short window takes real losses for trend, and makes the rate too low.")
        window = bound.number("trend_window", 3, 99, unit=tr("years"), tip=short)
        sampling = bound.choice(
            "sampling",
            {"sobol": tr("Sobol (precise)"), "plain": tr("10,000 plain draws (the paper's)")},
            tr("Sobol points are spread evenly, so the simulation's own error is far smaller."),
        )
        same = tr("The same seed always gives the same figures.")
        seed = bound.number("seed", most=2**32 - 1, tip=same)
        seed.setGroupSeparatorShown(False)
        self.clear_button = button(tr("Clear the regions' own choices"), self._clear_overrides)
        self.advanced = column(
            row(tr("Trend"), detrend, tr("Trend window"), window, tr("Sampling"), sampling),
            row(tr("For all regions"), self.general, self.clear_button, tr("Random seed"), seed),
        )
        self.advanced_button = fold(tr("Model settings"), self.advanced)
        self.view.table_view.cell_chosen.connect(self.compare_with)
        self.premium = label(role="heading", wrap=True)
        self.table_button = button(
            tr("Open this premium table"),
            self._open_table,
            primary=True,
            tip=tr("The premium table, its print and its workbook then use the copula method."),
        )
        self.compared = -1
        """The row of the ranking that the charts draw beside the choice in use."""

    @property
    def key(self) -> str:
        """The field of both `Settings` and `Override` that names the family."""
        raise NotImplementedError

    def show_result(self, result: Result) -> None:
        """Show the ranking and the charts of the chosen region."""
        raise NotImplementedError

    def family_in_use(self, model: RegionModel) -> str:
        """Name the family that the model uses for what this tab edits."""
        raise NotImplementedError

    def starting_values(self, family: str) -> Mapping[str, float | None]:
        """Return the parameters of `family`, with a value wherever the region suggests one."""
        raise NotImplementedError

    def arrange(self, *controls: QWidget | str) -> None:
        """Lay out the tab, with the subclass's own controls first in its top row."""
        top = row(*controls, None, self.editor_button, self.advanced_button)
        outcome = QHBoxLayout()
        outcome.addWidget(self.premium, 1)
        outcome.addWidget(self.table_button)
        self.lay_out(top, self.editor, self.advanced, outcome, self.view)

    @property
    def result(self) -> Result | None:
        return self.session.results.methods.get("copula") if self.session.results else None

    @property
    def model(self) -> RegionModel | None:
        result = self.result
        if result and (self.page == "yield" or result.details.contract.needs_price):
            return result.details.models.get(self.session.region)
        return None

    def refresh(self) -> None:
        self._show_settings()
        self.redraw(self.start_afresh, self.model, self.page, self.session.study.settings.seed)
        session, result = self.session, self.result
        results = session.results if self._applies else None
        self.premium.setText(
            copula_premium(results, session.region, session.level) if results else ""
        )
        self.premium.setVisible(bool(self.premium.text()))
        self.premium.setEnabled(not session.stale)
        self.table_button.setVisible(bool(self.premium.text()))
        if not self._applies:
            self.show_placeholder(tr("Area-yield cover has no price, so this does not apply."))
        elif result and self.model:
            self.show_result(result)
        elif result:
            self.show_placeholder(tr("{region} has no rate by this method.", region=session.region))
        elif session.computing or "copula" in session.study.methods:
            self.show_placeholder(why_no_rates(session))
        else:
            self.show_placeholder(
                tr("This tab explains the copula method. Tick that method in the Comparison tab.")
            )

    def start_afresh(self, *subject: object) -> None:
        """Forget what belonged to the model or variable that was shown before."""
        self.compared = -1
        self.view.table_view.clearSelection()
        self._fill_editor()

    @property
    def _applies(self) -> bool:
        return self.page == "yield" or self.session.study.contract.needs_price

    @property
    def _override(self) -> Override:
        return self.session.study.settings.override_for(self.session.region)

    @property
    def _parameters_key(self) -> str:
        return self.key.removesuffix("_family") + "_parameters"

    def _show_settings(self) -> None:
        settings, model = self.session.study.settings, self.model
        general = getattr(settings, self.key)
        is_typed = getattr(self._override, self._parameters_key)
        default = tr("Best fit")
        if general != "auto":
            default = tr("As all regions: {family}", family=self._families[general])
        choices: dict[str, object] = {"auto": default, **self._families}
        if is_typed:
            choices["typed"] = tr("Typed parameters")
        self.family.offer(choices)
        self.family.set_value("typed" if is_typed else getattr(self._override, self.key))
        # Without a record, a region is priced only while all its parameters are typed.
        self.family.setEnabled(self._has_record(self.session.region) and self._applies)
        self.editor_button.setEnabled(model is not None)
        self.editor.setEnabled(model is not None)
        self.general.set_value(general)
        self.general.setEnabled(self._applies)
        self.bound["trend_window"].setEnabled(settings.detrend == "moving-line")
        self.clear_button.setEnabled(any(self._has_record(o.region) for o in settings.overrides))

    def _has_record(self, region: str) -> bool:
        results = self.session.results
        return results is not None and any(own.name == region for own in results.history.priceable)

    def compare_with(self, row: int) -> None:
        """Draw the candidate in this row of the ranking beside the one in use."""
        if self.view.table_titles.currentIndex() == 0:  # The ranking.
            self.compared = row
            self.refresh()

    def _open_table(self) -> None:
        self.session.choose(method="copula")
        self.session.table_asked.emit()

    def _fill_editor(self) -> None:
        if model := self.model:
            self.editor.start_with(self.family_in_use(model))

    def _choose_family(self, family: str) -> None:
        if family != "typed":
            self._change_override({self.key: family, self._parameters_key: ()})

    def _use_parameters(self, family: str, values: Mapping[str, float]) -> None:
        self._change_override({self.key: family, self._parameters_key: tuple(values.items())})

    def _change_override(self, changes: Mapping[str, Any]) -> None:
        changed = replace(self._override, **changes)
        try:
            typed(changed)
        except Refusal as refusal:
            self.session.notify(*refusal.messages)
            self.refresh()
            return
        kept = [o for o in self.session.study.settings.overrides if o.region != changed.region]
        if changed != Override(changed.region):
            kept.append(changed)
        self.session.edit(overrides=tuple(sorted(kept, key=lambda own: own.region)))

    def _clear_overrides(self) -> None:
        overrides = self.session.study.settings.overrides
        cleared = [own.region for own in overrides if self._has_record(own.region)]
        self.session.edit(overrides=tuple(own for own in overrides if own.region not in cleared))
        self.session.notify(
            info(
                "overrides-cleared",
                "{regions}: the own choices were cleared. Undo brings them back.",
                regions=cleared,
            )
        )
