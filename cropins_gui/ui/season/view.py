"""The season on screen: its tabs, under the programme and the year that they all depend on."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QVBoxLayout

from cropins_gui.i18n import sentences, tr
from cropins_gui.jobs import Job
from cropins_gui.messages import Message
from cropins_gui.policies.examples import example_season
from cropins_gui.policies.programme import Programme
from cropins_gui.policies.rice_correction import rice_correction
from cropins_gui.policies.season import Season
from cropins_gui.reporting.season import screens
from cropins_gui.storage.season.file_names import is_practice, practice_folder
from cropins_gui.storage.season.folder import find_season
from cropins_gui.storage.season.sources import Changed
from cropins_gui.ui import dialogs
from cropins_gui.ui.documents.season import SeasonDocument
from cropins_gui.ui.documents.season_state import kept_in, new_season
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.preferences import seasons_folder
from cropins_gui.ui.season import opening
from cropins_gui.ui.season.claims import ClaimsTab
from cropins_gui.ui.season.counter.state import CounterState
from cropins_gui.ui.season.counter.tab import CounterTab
from cropins_gui.ui.season.importing import Importing
from cropins_gui.ui.season.ledger import LedgerTab
from cropins_gui.ui.season.page import Page
from cropins_gui.ui.season.programme_and_rates import TermsTab
from cropins_gui.ui.season.reason_strip import ReasonStrip
from cropins_gui.ui.season.roster import RosterTab
from cropins_gui.ui.season.start_from import StartFromForm
from cropins_gui.ui.season.subsidy import SubsidyTab
from cropins_gui.ui.view import Commands, DocumentView
from cropins_gui.ui.widgets.forms import Choice, Field, button, label, row

_NARROWEST, _WIDEST, _GAPS = 80, 220, 32
"""In pixels: the programme's list, and the margins of the line that it stands in."""


class SeasonView(DocumentView):
    """Shows the open season, and starts the start page's two jobs that need one."""

    document: SeasonDocument

    def __init__(self, session: Session) -> None:
        tabs = {
            "terms": (tr("Programme and rates"), TermsTab),
            "counter": (tr("Counter"), CounterTab),
            "roster": (tr("Enrolment list"), RosterTab),
            "subsidy": (tr("Subsidies"), SubsidyTab),
            "claims": (tr("Claims"), ClaimsTab),
            "ledger": (tr("Books"), LedgerTab),
        }
        super().__init__(session, session.document(SeasonDocument), tabs)
        document = self.document
        document.doubted.connect(self._lead_to)
        self.titles.tabBarClicked.connect(document.put_notices_away)
        document.reason_asked.connect(self._come_forward)
        self.importing, self.counter = Importing.of(document), CounterState.of(document)
        self.programme = Choice[Programme]({}, self.importing.choose_programme, tr("Programme"))
        self.programme.setFixedWidth(_WIDEST)
        self.programme.view().setMinimumWidth(_WIDEST)
        self.year = Choice[int | None]({}, lambda y: document.state(year=y), tr("Policy year"))
        self.crop_season = Choice[str]({}, self._choose_crop_season)
        self.crop_season.setAccessibleName(tr("Crop season"))
        tip = tr("The clerk, whose name goes on each receipt and in the log.")
        self.clerk = Field(document.name_clerk, tip)
        self.clerk.setFixedWidth(self.fontMetrics().height() * 4)
        facts = self.programme, self.year, self.crop_season
        self.bar.addLayout(row(None, *facts, tr("Clerk"), self.clerk))
        self.marks = label(role="badge", wrap=True)
        self.correct_rule = button(tr("Correct the rule"), self._correct_rule, primary=True)
        self.reason = ReasonStrip(document)
        banner = row(self.marks, self.correct_rule, None)
        banner.setStretchFactor(self.marks, 1)
        layout = self.layout()
        assert isinstance(layout, QVBoxLayout)
        layout.insertLayout(1, banner)
        layout.insertWidget(2, self.reason)

    @property
    def is_open(self) -> bool:
        return self.document.is_open

    @property
    def messages(self) -> Sequence[Message]:
        if self.tab_name == "counter":  # One farmer is being served, so the roster's are left out.
            return self.counter.messages
        latest = self.document.latest
        standing = screens.standing_messages(latest, self.tab_name) if latest else ()
        return [*self.counter.warnings, *standing]

    def start(self, job: str) -> None:
        document = self.document
        # Real work does not go on in a practice season.
        real = document.path and not is_practice(document.path)
        if job not in ("enrol", "claims"):
            document.start_new(example_season(job), "roster", practice_folder(), disposable=True)
        elif real:
            quoting = "counter" if document.season.rates else "terms"
            self.session.turn_to("claims" if job == "claims" else quoting)
        elif job == "enrol":
            document.start_new(new_season(), "terms", seasons_folder(), disposable=True)
        elif paths := dialogs.choose_files(
            self, tr("Choose a saved season, or the roster, rates and results")
        ):

            def open_instead() -> None:
                document.take_up(None)
                self.open_paths(paths, job)

            document.before_dropping(document.window, open_instead)

    def open_paths(self, paths: Sequence[Path], job: str) -> None:
        """Open the season among these files, and import the rest. `job` settles what is unclear."""
        self.importing.open_paths(paths, "results" if job == "claims" else "roster")

    def commands(self) -> Commands:
        document, tab = self.document, self.tab
        commands: Commands = {"close": document.close, "renew": self._renew, "save": self._reassure}
        if document.writable and (path := document.path):
            commands |= {
                "add": self._add_files,
                "backups": partial(opening.choose_backup, document, path),
                "undo": document.undo,
                "redo": partial(document.undo, back=False),
            }
        return commands | (tab.commands() if isinstance(tab, Page) else {})

    def _reassure(self) -> None:
        """Answer the Ctrl+S of a clerk who is used to saving."""
        document = self.document
        if document.unsaved:
            document.reason_asked.emit()
        elif document.opened:
            document.notify(kept_in(document.opened.file))

    def _add_files(self) -> None:
        self.importing.import_paths(dialogs.choose_files(self, tr("Add files…")), "roster")

    def _renew(self, crop_season: str = "") -> None:
        StartFromForm(self.document, crop_season)

    def _choose_crop_season(self, name: str) -> None:
        """Name this season's crop season if it has none, and otherwise go to the other season."""
        document, season = self.document, self.document.season
        if not season.crop_season:
            document.state(crop_season=name)
        elif name != season.crop_season and (path := document.path):
            self.crop_season.set_value(season.crop_season)

            def go(found: Path | None) -> None:
                if found:
                    opening.open_season(document, found, self.tab_name)
                else:
                    self._renew(name)

            self.tab.run(
                "other crop season",
                "",
                partial(find_season, path.parent, replace(season, crop_season=name)),
                go,
            )

    def _correct_rule(self) -> None:
        def corrected(season: Season, job: Job) -> Changed:
            correction = rice_correction(season, job)
            return correction.season if correction else season, []

        self.document.amend(corrected, note=tr("The rule for enhanced rice was corrected."))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_programme()

    def _fit_programme(self) -> None:
        """On a narrow screen, shorten the programme's name before any tab's title is hidden."""
        others = self.bar.sizeHint().width() - self.programme.maximumWidth()
        taken = self.home.sizeHint().width() + self.titles.sizeHint().width() + others + _GAPS
        self.programme.setFixedWidth(max(_NARROWEST, min(self.width() - taken, _WIDEST)))

    def _come_forward(self) -> None:
        if not self.isVisible():
            self.session.turn_to(self.tab_name)

    def _lead_to(self, place: str) -> None:
        """Go to where the clerk can correct what a question was about."""
        if place in ("programme", "year", "crop_season"):
            getattr(self, place).setFocus()
        elif place in ("results", "premiums"):
            self.session.turn_to("claims" if place == "results" else "ledger")
            assert isinstance(self.tab, ClaimsTab | LedgerTab)
            self.tab.pages.setCurrentIndex(0)
        else:
            self.session.turn_to("terms")
            assert isinstance(self.tab, TermsTab)
            self.tab.lead_to(place)

    def refresh(self) -> None:
        document, study = self.document, self.session.study
        season, fixed = document.season, bool(document.book.postings)
        self.programme.offer(screens.programme_choices(study.programme, season.programme))
        self.programme.set_value(season.programme)
        self.programme.setEnabled(document.writable and not (fixed and season.programme.name))
        self.year.offer(screens.year_choices(season, date.today().year))
        self.year.set_value(season.year)
        self.year.setEnabled(document.writable and not (fixed and season.year))
        self.crop_season.offer(screens.crop_season_choices(season))
        self.crop_season.set_value(season.crop_season)
        self.crop_season.setVisible(self.crop_season.count() > 0)
        self.clerk.set_text(document.clerk)
        wrong_rule = str(document.correction.message.text) if document.correction else ""
        self.correct_rule.setVisible(bool(wrong_rule) and document.writable)
        self.marks.setText(sentences(document.held, wrong_rule, screens.banner(season)))
        self.marks.setVisible(bool(self.marks.text()))
        self.reason.refresh()
        self._fit_programme()
