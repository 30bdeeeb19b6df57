"""The season on screen: its tabs, under the programme and the year that they all depend on."""

from collections.abc import Sequence
from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QVBoxLayout

from cropins_gui.i18n import sentences, tr
from cropins_gui.messages import Message
from cropins_gui.policies.examples import example_season
from cropins_gui.policies.programme import Programme
from cropins_gui.policies.season import Season
from cropins_gui.reporting.season import screens
from cropins_gui.ui import dialogs
from cropins_gui.ui.documents.season import SeasonDocument, new_season
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.season.claims import ClaimsTab
from cropins_gui.ui.season.page import Page
from cropins_gui.ui.season.programme_and_rates import TermsTab
from cropins_gui.ui.season.quote import QuoteTab
from cropins_gui.ui.season.roster import RosterTab
from cropins_gui.ui.view import Commands, DocumentView
from cropins_gui.ui.widgets.forms import Choice, button, label, row


class SeasonView(DocumentView):
    document: SeasonDocument

    def __init__(self, session: Session) -> None:
        tabs = {
            "terms": (tr("Programme and rates"), TermsTab),
            "quote": (tr("Quote"), QuoteTab),
            "roster": (tr("Enrolment list"), RosterTab),
            "claims": (tr("Claims"), ClaimsTab),
        }
        super().__init__(session, session.document(SeasonDocument), tabs)
        document = self.document
        document.doubted.connect(self._lead_to)
        self.programme = Choice[Programme]({}, document.choose_programme, tr("Programme"))
        self.programme.setMaximumWidth(200)
        self.year = Choice[int | None]({}, lambda y: document.state(year=y), tr("Policy year"))
        self.crop_season = Choice[str]({}, lambda s: document.state(crop_season=s))
        self.crop_season.setAccessibleName(tr("Crop season"))
        self.save_button = button(tr("Save"), lambda: document.save(self))
        self.bar.addLayout(row(None, self.programme, self.year, self.crop_season, self.save_button))
        self.marks = label(role="badge", wrap=True)
        layout = self.layout()
        assert isinstance(layout, QVBoxLayout)
        layout.insertWidget(1, self.marks)

    @property
    def is_open(self) -> bool:
        return self.document.is_open

    @property
    def messages(self) -> Sequence[Message]:
        latest = self.document.latest
        return screens.standing_messages(latest, self.tab_name) if latest else ()

    def start(self, job: str) -> None:
        document = self.document

        def begin(season: Season, tab: str) -> None:
            document.begin_without_file(season)
            self.session.turn_to(tab)

        # Real work does not go on in an example that was only looked at.
        practice = document.season.rates_source.kind == "synthetic" and not document.path
        if job not in ("enrol", "claims"):
            document.before_dropping(self, lambda: begin(example_season(job), "roster"))
        elif self.is_open and (document.unsaved or not practice):
            quoting = "quote" if document.season.rates else "terms"
            self.session.turn_to("claims" if job == "claims" else quoting)
        elif job == "enrol":
            begin(new_season(), "terms")
        elif paths := dialogs.choose_files(
            self, tr("Choose a saved season, or the roster, rates and results")
        ):
            document.close()
            self.open_paths(paths, job)

    def open_paths(self, paths: Sequence[Path], job: str) -> None:
        self.document.open_paths(paths, "results" if job == "claims" else "roster")

    def commands(self) -> Commands:
        document, tab = self.document, self.tab
        commands: Commands = {
            "add": lambda: document.open_paths(dialogs.choose_files(self, tr("Add files…"))),
            "save": lambda: document.save(self),
            "save-as": lambda: document.save_as(self),
            "backups": lambda: document.choose_backup(self),
            "renew": document.renew,
            "close": document.close,
            "undo": document.undo,
            "redo": partial(document.undo, back=False),
        }
        return commands | (tab.commands() if isinstance(tab, Page) else {})

    def _lead_to(self, place: str) -> None:
        """To where the clerk can correct what a question was about."""
        if place in ("programme", "year", "crop_season"):
            getattr(self, place).setFocus()
        elif place != "results":
            self.session.turn_to("terms")
            assert isinstance(self.tab, TermsTab)
            self.tab.lead_to(place)

    def refresh(self) -> None:
        season, study = self.document.season, self.session.study
        self.programme.offer(screens.programme_choices(study.programme, season.programme))
        self.programme.set_value(season.programme)
        self.year.offer(screens.year_choices(season, date.today().year))
        self.year.set_value(season.year)
        self.crop_season.offer(screens.crop_season_choices(season))
        self.crop_season.set_value(season.crop_season)
        self.crop_season.setVisible(self.crop_season.count() > 0)
        self.save_button.setEnabled(self.document.unsaved)
        self.marks.setText(sentences(self.document.held, screens.banner(season)))
        self.marks.setVisible(bool(self.marks.text()))
