"""The books: premiums, the day's cash, every paper issued, the close and the log."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from functools import partial

from PySide6.QtWidgets import QTabWidget

from cropins_gui.i18n import shown_day, tr
from cropins_gui.policies.ledger import drafts
from cropins_gui.policies.ledger.balances import Balance
from cropins_gui.policies.ledger.book import Book
from cropins_gui.reporting.model import Alert, Section, Table
from cropins_gui.reporting.season import papers
from cropins_gui.reporting.season.account_screens import PREMIUMS
from cropins_gui.reporting.season.posting_screens import postings_of_kinds
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.season.account_page import AccountPage
from cropins_gui.ui.season.log import LogPage
from cropins_gui.ui.season.page import Page, SearchBox
from cropins_gui.ui.season.papers import hand_out, show_posting
from cropins_gui.ui.season.posting import receive
from cropins_gui.ui.season.posting_list import PostingList, full_ids_box
from cropins_gui.ui.view import Commands
from cropins_gui.ui.widgets.forms import Choice, button, row
from cropins_gui.ui.widgets.section import SectionView


class PremiumsPage(AccountPage):
    """Shows what each farmer owes or is owed of the premium, and receives or refunds it."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, PREMIUMS)
        document, when = self.document, self.enable_when
        tip = tr("For premiums that were collected elsewhere, such as by the credit department.")
        actions = [
            when(
                button(
                    tr("Receive and print…"), lambda: receive(document, self.chosen[0].key), True
                ),
                lambda _, own: document.writable and len(own) == 1 and own[0].owes_premium,
            ),
            when(
                button(tr("Refund and print…"), self._refund),
                lambda _, own: document.writable and len(own) == 1 and own[0].premium.left < 0,
            ),
            when(
                button(tr("Receive all…"), partial(self.post, drafts.receipt_for_all), tip=tip),
                lambda book, _: document.writable and book.summary.unpaid,
            ),
        ]
        self.arrange(actions, tr("Receipts"))

    def _refund(self) -> None:
        draft = partial(drafts.refund, policy=self.chosen[0].key)
        self.document.post(draft, partial(show_posting, self.document))

    def list_postings(self, book: Book, policy: Balance | None) -> None:
        heads = book.postings_of(policy.key) if policy else book.postings.values()
        self.postings.show_postings(postings_of_kinds(book, heads, PREMIUMS.kinds), "", policy)


class _ReportPage(Page):
    """Shows a report of the books as it would print."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.view = SectionView()
        self.print_button = button(tr("Print…"), partial(self._hand_out, True), primary=True)
        self.export_button = button(tr("To Excel…"), partial(self._hand_out, False))
        self._sections: Sequence[Section] = ()

    def show_report(self, build: Callable[[Book], Sequence[Section]]) -> None:
        """Show the report that `build` makes of the book, once its figures are ready."""
        book = self.document.ready
        self._sections = build(book) if book else ()
        self.print_button.setEnabled(bool(book))
        self.export_button.setEnabled(bool(book))
        if self._sections:
            blocks = self._sections[0].blocks
            # A total that is not final must not have the colour of one that is.
            if any(isinstance(block, Alert) for block in blocks):
                blocks = [replace(b, marked=()) if isinstance(b, Table) else b for b in blocks]
            self.view.set_section(Section("", blocks))
        else:
            self.view.set_placeholder(tr("Checking the roster…"))

    def _hand_out(self, printed: bool) -> None:
        if sections := self._sections:
            hand_out(self.document, sections[0].title, lambda: sections, printed)

    def commands(self) -> Commands:
        return {"print": self.print_button.click, "export": self.export_button.click}


class CashPage(_ReportPage):
    """Shows the money that crossed the counter on one day."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.day = Choice[date]({}, lambda _: self.refresh())
        self.lay_out(row(tr("Day"), self.day, self.print_button, self.export_button), self.view)

    def refresh(self) -> None:
        days = {date.today(), *(head.date for head in self.document.book.postings.values())}
        self.day.offer({day: shown_day(day) for day in sorted(days, reverse=True)})
        self.redraw(self._draw, self.document.ready, self.day.value)

    def _draw(self, _: object, day: date) -> None:
        self.show_report(lambda book: papers.cash_sections(book, day, date.today()))


class ClosePage(_ReportPage):
    """Shows the season's premiums, claims and fees, and the surplus that goes to the fund."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.lay_out(row(self.print_button, self.export_button), self.view)

    def refresh(self) -> None:
        self.redraw(self._draw, self.document.ready)

    def _draw(self, _: object) -> None:
        self.show_report(lambda book: papers.close_sections(book, date.today()))


class PapersPage(Page):
    """Lists every posting of the season."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.full_ids = full_ids_box()
        self.postings = PostingList(self.document, self.full_ids.isChecked, brief=False)
        self.search = SearchBox(self.postings.table, self.refresh)
        self.postings.buttons.insertWidget(0, self.search)
        self.postings.buttons.insertWidget(4, self.full_ids)
        self.lay_out(self.postings)

    def refresh(self) -> None:
        self.redraw(self._start_afresh, self.document.opened)
        self.redraw(self._draw, self.document.book, self.search.text())

    def _start_afresh(self, _: object) -> None:
        self.full_ids.setChecked(False)
        self.search.clear()

    def _draw(self, book: Book, search: str) -> None:
        self.postings.show_postings(list(book.postings.values()), search)

    def commands(self) -> Commands:
        return {"find": self.search.begin, **self.postings.commands()}


class LedgerTab(Page):
    """Holds the pages of the books."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.premiums, self.cash = PremiumsPage(session), CashPage(session)
        self.papers, self.closing = PapersPage(session), ClosePage(session)
        self.log = LogPage(session)
        self.pages = QTabWidget()
        self.pages.addTab(self.premiums, tr("Premiums"))
        self.pages.addTab(self.cash, tr("Day's cash"))
        self.pages.addTab(self.papers, tr("Papers issued"))
        self.pages.addTab(self.closing, tr("The close"))
        self.pages.addTab(self.log, tr("Log"))
        self.pages.currentChanged.connect(lambda: session.turn_to("ledger"))
        self.lay_out(self.pages, margin=0)

    def refresh(self) -> None:
        """Do nothing: each page follows the season by itself."""

    def commands(self) -> Commands:
        page = self.pages.currentWidget()
        return page.commands() if isinstance(page, Page) else {}
