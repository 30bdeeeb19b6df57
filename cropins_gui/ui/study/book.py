"""整體風險: what the whole book may cost in a year, and what a shock would."""

from collections import defaultdict
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QListWidgetItem, QTabWidget, QWidget

from cropins_gui.i18n import shown_year, tr
from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal, error
from cropins_gui.pricing.book.holdings import LARGEST_AREA, Source
from cropins_gui.pricing.book.risk import BookRisk
from cropins_gui.reporting.insurance_columns import level_title
from cropins_gui.reporting.model import PRICE, Column, Table
from cropins_gui.reporting.study import book as report
from cropins_gui.sheets.cells import read_number
from cropins_gui.study import Results
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.tab import Tab, why_no_rates
from cropins_gui.ui.widgets.forms import Choice, Number, button, column, label, row
from cropins_gui.ui.widgets.section import SectionView
from cropins_gui.ui.widgets.table import TableView

_WORKER = "book"
_CHECKED, _UNCHECKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class BookTab(Tab):
    """The tab 整體風險."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.risk: BookRisk | None = None
        self._source: Source = "equal"
        self._areas: dict[str, float] = {}
        sources = [("auto", tr("Whichever there is")), *report.SOURCES.items()]
        self.level: Choice[float] = Choice({}, lambda level: session.edit(book_level=level))
        tip = tr("The fund bears the claims above this share of the premiums.")
        self.stop_loss = Number(
            lambda ratio: session.edit(book_stop_loss=ratio), most=10, percent=True, tip=tip
        )
        self.again = button(tr("Simulate again"), self._try_again)
        self.warnings = label(role="note", wrap=True)
        self.claims = SectionView()
        self.pages = QTabWidget()
        self.pages.addTab(column(self.claims), tr("Claims in a year"))
        self.pages.addTab(self._stress_page(), tr("Stress scenarios"))
        self.pages.addTab(self._areas_page(), tr("Insured areas"))

        controls = row(
            *(tr("Areas from"), self.bound.choice("book_source", dict(sources))),
            *(tr("Level of cover"), self.level),
            *(tr("Stop loss at"), self.stop_loss),
            self.again,
        )
        self.lay_out(controls, self.warnings, self.pages)
        self.again.hide()
        self.warnings.hide()

    def _stress_page(self) -> QWidget:
        banned = tr("In every region at once, as after an export ban.")
        struck = tr("In the ticked regions, as after a typhoon. With none ticked, everywhere.")
        fall = partial(self.bound.number, most=1, percent=True)
        self.year: Choice[int | None] = self.bound.choice("stress_year", {})
        self.hit = QListWidget()
        self.hit.setAccessibleName(tr("Where yield falls"))
        self.hit.setToolTip(struck)
        self.hit.itemChanged.connect(self._tick)
        self.stress = SectionView()
        regions = column(label(tr("Where yield falls"), "heading"), self.hit, stretch=self.hit)
        regions.setFixedWidth(self.fontMetrics().height() * 7)
        sides = QHBoxLayout()
        sides.addWidget(regions)
        sides.addWidget(self.stress, 1)
        self._price_fall = column(row(tr("Price falls by"), fall("stress_price", tip=banned)))
        controls = row(
            self._price_fall,
            *(tr("Yield falls by"), fall("stress_yield", tip=struck)),
            *(tr("Year to repeat"), self.year),
        )
        return column(controls, sides)

    def _areas_page(self) -> QWidget:
        self.areas = TableView(lambda _, place: place == 1 and self._source != "roster")
        self.areas.edited.connect(self._type_area)
        self._areas_hint = label(role="sentence")
        return column(self._areas_hint, self.areas, stretch=self.areas)

    def refresh(self) -> None:
        results = self.session.results
        self._show_options()
        if results is None or not results.methods:
            self._forget()
            self.pages.setEnabled(False)
            advice = why_no_rates(self.session)
            self._show_instead(advice)
            self._areas_hint.setText(advice)
            self.redraw(self.areas.set_table, Table("", [], []))
            return
        self.pages.setEnabled(True)
        self._show_areas(results)
        study = self.session.study
        inputs: tuple[object, ...] = (study.grids, study.reading, study.policy_year, study.chosen)
        inputs += (study.contract, study.settings, study.loadings, study.book, study.programme)
        self.redraw(self._forget, *inputs, self.session.insured)
        if self.session.current:
            self.redraw(self._start)

    def _show_options(self) -> None:
        study = self.session.study
        book, contract = study.book, study.contract
        self._price_fall.setVisible(contract.needs_price)
        self.level.offer({level: level_title(contract, level) for level in contract.levels})
        self.level.set_value(book.level(contract))
        self.stop_loss.set_amount(report.stop_loss_of(study))

    def _show_areas(self, results: Results) -> None:
        study = self.session.study
        self._source, insured = report.areas_of(results, study, self.session.insured)
        areas: dict[str, float] = defaultdict(float)
        for (name, _), area in insured.items():
            areas[name] += area
        self._areas = {name: areas.get(name, 0.0) for name in sorted({*results.regions, *areas})}
        columns = [Column(tr("Region")), Column(tr("Area"), PRICE, tr("ha"))]
        rows = [(name, area or None) for name, area in self._areas.items()]
        self.redraw(self.areas.set_table, Table(tr("Insured areas"), columns, rows))
        hint = tr("Select an area and type the hectares that are insured.")
        if self._source == "roster":
            hint = tr("Each policy has its own area and level: change them in the roster.")
        elif self._source == "planted":
            hint = tr(
                "Type over an area to change it; the others stay. To start from an empty table, "
                "choose “Typed areas” above."
            )
        self._areas_hint.setText(
            tr("In use: {source}. {hint}", source=report.SOURCES[self._source], hint=hint)
        )
        self.level.setEnabled(self._source != "roster")
        self._show_ticks(sorted({*areas, *study.book.stress_regions}))

    def _show_ticks(self, names: list[str]) -> None:
        ticked = set(self.session.study.book.stress_regions)
        with QSignalBlocker(self.hit):
            if names != [item.text() for item in self._ticks()]:
                self.hit.clear()
                self.hit.addItems(names)
            for item in self._ticks():
                item.setCheckState(_CHECKED if item.text() in ticked else _UNCHECKED)

    def _ticks(self) -> list[QListWidgetItem]:
        return [self.hit.item(position) for position in range(self.hit.count())]

    def _tick(self) -> None:
        ticked = [item.text() for item in self._ticks() if item.checkState() == _CHECKED]
        self.session.edit(stress_regions=ticked)

    def _type_area(self, position: int, _: int, text: str) -> None:
        name = list(self._areas)[position]
        area = read_number(text) if text.strip() else 0.0
        if area is None or not 0 <= area <= LARGEST_AREA:
            self.session.notify(
                error(
                    "book-bad-area",
                    "{region}: “{text}” is not an area. Type the hectares, such as 12.5.",
                    region=name,
                    text=text,
                )
            )
            return
        # The illustration's hectares are made up, and must not pass for typed ones.
        areas = {**({} if self._source == "equal" else self._areas), name: area}
        self.session.edit(
            book_source="typed", book_areas=[pair for pair in areas.items() if pair[1]]
        )

    def _forget(self, *inputs: object) -> None:
        """Grey out figures that no longer match the controls."""
        self.session.workers.drop(_WORKER)
        self.risk = None
        self.forget(self._start)
        self.again.hide()
        self.claims.setEnabled(False)
        self.stress.setEnabled(False)

    def _start(self) -> None:
        results, roster = self.session.current, self.session.insured
        assert results is not None

        def task(job: Job) -> BookRisk | Refusal:
            try:
                return report.risk_of(results, roster, job)
            except Refusal as refusal:
                return refusal  # It stands in place of the figures, for as long as it holds.

        if not self.claims.tables:
            self._show_instead(tr("Simulating the whole book…"))
        self.run(_WORKER, tr("Simulating the whole book…"), task, self._show_risk, self._stopped)

    def _try_again(self) -> None:
        self._forget()
        self.refresh()

    def _stopped(self) -> None:
        self._show_instead(tr("The simulation stopped before it was done."))
        self.again.show()

    def _show_instead(self, text: str) -> None:
        self.warnings.hide()
        for view in (self.claims, self.stress):
            view.set_placeholder(text)
            view.setEnabled(True)

    def _show_risk(self, risk: BookRisk | Refusal) -> None:
        if isinstance(risk, Refusal):
            self._show_instead(str(risk))
            return
        self.risk = risk
        self.claims.set_section(report.claims_section(risk))
        self.stress.set_section(report.stress_section(risk))
        self.claims.setEnabled(True)
        self.stress.setEnabled(True)
        self.warnings.setText("\n".join(f"⚠ {message.text}" for message in risk.messages))
        self.warnings.setVisible(bool(risk.messages))
        years: dict[int | None, object] = {None: tr("The costliest")}
        years |= {year: shown_year(year) for year in sorted(risk.past, reverse=True)}
        self.year.offer(years)
        chosen = self.session.study.book.stress_year
        self.year.set_value(chosen if chosen in years else None)
