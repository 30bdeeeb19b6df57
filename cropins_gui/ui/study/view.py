"""The study on screen: its tabs, and the one region that they all show."""

from collections.abc import Callable, Sequence

from cropins_gui.i18n import tr
from cropins_gui.messages import Message
from cropins_gui.pricing.history import History
from cropins_gui.reporting.model import Section
from cropins_gui.reporting.study.handout import printed_table
from cropins_gui.reporting.study.workbook_contents import banner, source_line
from cropins_gui.ui import dialogs
from cropins_gui.ui.documents.study import StudyDocument
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.printing import print_sections
from cropins_gui.ui.study.book import BookTab
from cropins_gui.ui.study.comparison import ComparisonTab
from cropins_gui.ui.study.copula import CopulaTab
from cropins_gui.ui.study.data.tab import DataTab
from cropins_gui.ui.study.fit import FitTab
from cropins_gui.ui.study.premium import PremiumTab
from cropins_gui.ui.study.typhoon import TyphoonTab
from cropins_gui.ui.tab import PagedTab
from cropins_gui.ui.view import Commands, DocumentView
from cropins_gui.ui.widgets.forms import Choice, button, label, row


class StudyView(DocumentView):
    """Shows the study's tabs under one choice of region, and answers its menu commands."""

    document: StudyDocument

    def __init__(self, session: Session) -> None:
        super().__init__(
            session,
            session.document(StudyDocument),
            {
                "data": (tr("Data"), DataTab),
                "fit": (tr("Distributions"), FitTab),
                "copula": (tr("Copula choice"), CopulaTab),
                "premium": (tr("Premium table"), PremiumTab),
                "comparison": (tr("Comparison"), ComparisonTab),
                "typhoon": (tr("Typhoon losses"), TyphoonTab),
                "book": (tr("Whole book"), BookTab),
            },
        )
        self.regions = Choice[str]({}, session.choose, tr("The region that every tab shows."))
        self.regions.setMinimumWidth(130)
        self.synthetic = label(tr("Synthetic data"), "badge")
        self.source = label(role="note")
        self.source.setMaximumWidth(300)
        self.stale = label(tr("Out of date"), "badge")
        self.recompute = button(tr("Compute again"), session.recompute)
        about = (self.stale, self.recompute, self.synthetic, self.source)
        self.bar.addLayout(row(None, *about, tr("Region"), self.regions))
        self._generation = -1
        session.table_asked.connect(self._show_premium_table)

    @property
    def is_open(self) -> bool:
        return not self.document.empty

    @property
    def messages(self) -> Sequence[Message]:
        session, results = self.session, self.session.results
        if results and self.tab_name == "premium":
            beside = results.cautions.at(session.method, session.region, session.level)
            return session.standing(session.method, {message.code for message in beside})
        return session.standing("copula" if self.tab_name in ("fit", "copula") else session.method)

    def start(self, job: str) -> None:
        if job == "price":
            title = tr("Choose the files of yields and prices")
            self.document.open_paths(dialogs.choose_files(self, title), for_pricing=True)
        else:
            self.document.open_example(job)

    def commands(self) -> Commands:
        document, session = self.document, self.session
        commands: Commands = {
            "add": lambda: document.add_paths(dialogs.choose_files(self, tr("Add files…"))),
            "save": lambda: document.save(self),
            "save-as": lambda: document.save_as(self),
            "backups": lambda: document.choose_backup(self),
            "close": document.close,
            "undo": session.undo_stack.undo,
            "redo": session.undo_stack.redo,
            "recompute": session.recompute,
            "region": self._choose_region,
        }
        if session.current and session.current.priced:
            commands |= {"export": document.export, "print": self._print}
        return commands

    def refresh(self) -> None:
        session, results = self.session, self.session.results
        self.regions.offer({region: region for region in results.regions} if results else {})
        self.regions.set_value(session.region)
        self.regions.setEnabled(self.regions.count() > 0)
        self.synthetic.setVisible(bool(results and results.history.synthetic))
        self.source.setText(source_line(results) if results else "")
        self.stale.setVisible(session.stale)
        self.recompute.setVisible(not (session.finished or session.computing))
        entered = results.imported.entered if results else History()
        stormy = bool(entered.storms or entered.weather)
        yearly = bool(entered.yields or not stormy or (results and results.methods))
        wanted = dict.fromkeys(("fit", "copula", "premium"), yearly)
        wanted["typhoon"] = stormy
        wanted["comparison"] = yearly or bool(results and results.differences)
        for name, useful in wanted.items():
            self.offer(name, useful or self.tab_name == name)
        if self._generation != session.generation:
            self._generation = session.generation
            self.offer("book", self.tab_name == "book")

    def _show_premium_table(self) -> None:
        self.session.turn_to("premium")
        if isinstance(tab := self.tab, PremiumTab):
            tab.turn_to("table")

    def _choose_region(self) -> None:
        self.regions.setFocus()
        self.regions.showPopup()

    def _print(self) -> None:
        """The page that is showing, or from one with nothing to print, the premium table."""
        session, results, tab = self.session, self.session.current, self.tab
        assert results is not None
        section = tab.printable() if isinstance(tab, PagedTab) else None
        if section is None and results.methods:
            section = printed_table(results, session.method, session.region, session.level)
        shown: Sequence[Section] | Callable[[], Sequence[Section]] = [section] if section else []
        if isinstance(tab, PremiumTab) and tab.page == "why" and results.methods:
            shown = tab.explanation(results)
        print_sections(self, session, self.document.title, shown, banner(results))
