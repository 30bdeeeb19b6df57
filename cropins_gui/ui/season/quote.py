"""Township and area in, one page for the farmer out."""

from datetime import date

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from cropins_gui.i18n import tr
from cropins_gui.messages import Refusal
from cropins_gui.policies.money import AreaUnit
from cropins_gui.policies.programme import Programme
from cropins_gui.policies.quote import Quote
from cropins_gui.reporting.model import Section
from cropins_gui.reporting.season import papers
from cropins_gui.reporting.season import quote_form as form
from cropins_gui.reporting.season.quote import section
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.printing import print_sections
from cropins_gui.ui.season.page import Page
from cropins_gui.ui.view import Commands
from cropins_gui.ui.widgets.forms import Choice, button, check_box, label, row, tooltip
from cropins_gui.ui.widgets.section import SectionView


class QuoteTab(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.quote: Quote | None = None
        self.fields: dict[str, QLineEdit] = {}
        self.region = Choice[str]({}, lambda _: self.refresh())
        self.region.view().installEventFilter(self)
        units: dict[AreaUnit, str] = {"ha": tr("ha"), "jia": tr("jia"), "fen": tr("fen")}
        self.unit = Choice(units, lambda _: self.refresh())
        self.unit.setAccessibleName(tr("Unit of area"))
        self.conditions: dict[str, QCheckBox] = {}
        self.print_button = button(tr("Print the quote…"), self.print_quote, primary=True)
        self._groups = {key: self._field(key, *words) for key, words in form.fields().items()}
        area, share, *others = self._groups.values()
        self._first = row(
            tr("Township"), self.region, area, self.unit, share, None, self.print_button
        )
        self.fields["area"].setText("1")
        self.warnings, self.view = label(role="badge", wrap=True), SectionView()
        # On a small screen the page scrolls, and the sentences do not squeeze out the figures.
        self.view.table_view.setMinimumHeight(self.fontMetrics().height() * 7)
        self.lay_out(self._first, row(*others), self.warnings, self.view)

    def _field(self, key: str, title: str, tip: str) -> QWidget:
        field = self.fields[key] = QLineEdit()
        field.setToolTip(tooltip(tip))
        field.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 11)
        field.textEdited.connect(self.refresh)
        group = QWidget()
        group.setLayout(row(title, field))
        group.setFixedWidth(group.sizeHint().width())
        return group

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Once the list of townships closes, the area is what is typed next."""
        if event.type() == QEvent.Type.Hide:
            self.fields["area"].selectAll()
            QTimer.singleShot(0, self, self.fields["area"].setFocus)
        return False

    def refresh(self) -> None:
        season, session = self.document.season, self.session
        self.region.offer({region: region for region in season.terms.by_region})
        self.redraw(self._fit, season.terms.programme)
        texts = {key: field.text() for key, field in self.fields.items()}
        ticked = [name for name, box in self.conditions.items() if box.isChecked()]
        self.quote, lacking = None, form.missing_input(season, texts)
        if not lacking:
            try:
                chosen = self.region.value, self.unit.value
                request = form.read_request(season.terms.programme, *chosen, texts, ticked)
                self.quote = form.quote_for(season, request, session.current, session.method)
            except Refusal as refusal:
                lacking = str(refusal)
        self.view.set_section(section(self.quote) if self.quote else Section("", [lacking]))
        self.warnings.setText(form.cautions(self.quote, season) if self.quote else "")
        self.warnings.setVisible(bool(self.warnings.text()))
        self.print_button.setEnabled(self.quote is not None)

    def _fit(self, programme: Programme) -> None:
        """Offer only what this programme asks about."""
        for key, group in self._groups.items():
            group.setVisible(key in form.fields_for(programme))
        for box in self.conditions.values():
            box.setParent(None)
        names = (*programme.conditions, *programme.excluded)
        self.conditions = {
            n: check_box(n.replace("&", "&&"), lambda _: self.refresh()) for n in names
        }
        previous: QWidget = self.fields["share"]
        for box in self.conditions.values():
            self._first.insertWidget(self._first.count() - 2, box)
            self.setTabOrder(previous, box)
            previous = box

    def commands(self) -> Commands:
        return {"print": self.print_button.click, "region": self.region.showPopup}

    def print_quote(self) -> None:
        def show(_: object) -> None:
            if quote := self.quote:
                page = papers.quote_page(quote, self.document.season, date.today())
                print_sections(self, self.session, f"{page.title} {quote.region}", [page])

        self.document.when_confirmed(False, show)
