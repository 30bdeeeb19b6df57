"""One farmer at the counter: their plots, what is owed each way, and their papers."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial

from PySide6.QtWidgets import QInputDialog, QSplitter

from cropins_gui.i18n import tr
from cropins_gui.policies.application import application_for, correction_for
from cropins_gui.policies.farmers import Farmer, farmer_of
from cropins_gui.policies.ledger import drafts, facts
from cropins_gui.policies.ledger.balances import Balance
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.postings import Posting
from cropins_gui.reporting.model import Section
from cropins_gui.reporting.season import counter_screens as screens
from cropins_gui.reporting.season import papers
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.season.counter.endings import EndDialog, TransferDialog
from cropins_gui.ui.season.counter.own_papers import OwnPapers
from cropins_gui.ui.season.counter.state import CounterState
from cropins_gui.ui.season.counter.strip import FigureStrip, keyed_button
from cropins_gui.ui.season.page import Actions, Page, menu_button
from cropins_gui.ui.season.papers import hand_out
from cropins_gui.ui.season.posting import ask_paid_back
from cropins_gui.ui.season.table import ListingTable
from cropins_gui.ui.view import Commands
from cropins_gui.ui.widgets.forms import button, column, label, row


class FarmerPage(Page):
    """Shows the farmer whom the counter is serving, from the books as they now stand."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.counter = CounterState.of(self.document)
        self.farmer = Farmer(())
        self.balances: list[Balance] = []
        self.collect_button = keyed_button("Ctrl+K", self.collect, primary=True)
        self.refund_button = keyed_button("Ctrl+Shift+K", self.refund, primary=True)
        self.strip = FigureStrip(self.collect_button, self.refund_button)
        self.add_button = keyed_button("Ctrl+N", self.add_plots)
        self.correct_button = keyed_button("F2", self.correct)
        self.correct_button.setText(tr("Correct… (F2)"))
        self.end_button = keyed_button("Ctrl+Del", partial(self._open, EndDialog))
        self.end_button.setText(tr("End cover…"))
        self.transfer_button = keyed_button("Ctrl+T", partial(self._open, TransferDialog))
        self.transfer_button.setText(tr("New holder…"))
        self.statement_button = button(tr("Statement…"), self.print_statement, tip="Ctrl+P")
        self.more = menu_button(tr("More"), self._more_actions)
        self.plots, self.hint = ListingTable(session.workers), label(role="note", wrap=True)
        self.plots.setSelectionBehavior(ListingTable.SelectionBehavior.SelectRows)
        self.plots.selectionModel().currentChanged.connect(self._explain)
        self.papers = OwnPapers(self.document)
        changing = self.add_button, self.correct_button, self.end_button, self.transfer_button
        buttons = row(*changing, self.statement_button, self.more)
        self._sides = QSplitter(childrenCollapsible=False, handleWidth=12)
        self._sides.addWidget(column(buttons, self.plots, self.hint, stretch=self.plots))
        self._sides.addWidget(self.papers)
        self._sides.setStretchFactor(0, 1)
        self.lay_out(self.strip, self._sides, margin=0)

    def refresh(self) -> None:
        book = self.document.ready
        self.setEnabled(book is not None)
        if book and self.counter.served and not self.counter.application:
            self.redraw(self._draw, book, self.counter.served, self.document.writable)

    def _draw(self, book: Book, served: tuple[int, ...], writable: bool) -> None:
        if not (farmer := farmer_of(book, served)):  # An undo has taken the enrolment back.
            self.counter.serve()
            return
        self.farmer, self.balances = farmer, [book.balance(key) for key in farmer.policies]
        balances, states = self.balances, {plot.state for plot in farmer.plots}
        self.strip.show_figure(
            screens.policies_figure(book, farmer.policies), screens.farmer_title(farmer)
        )
        self.collect_button.setText(tr("Collect (Ctrl+K)"))
        self.collect_button.setVisible(screens.to_collect(balances) > 0)
        self.refund_button.setText(tr("Refund {amount:,}", amount=screens.to_refund(balances)))
        self.refund_button.setVisible(screens.to_refund(balances) > 0)
        renews = "not-renewed" in states
        self.add_button.setText(tr("Renew… (Ctrl+N)") if renews else tr("Add plots… (Ctrl+N)"))
        for control in (self.collect_button, self.refund_button, self.add_button, self.more):
            control.setEnabled(writable)
        self.correct_button.setEnabled(writable and bool(balances))
        self.statement_button.setEnabled(bool(balances))
        for control in (self.end_button, self.transfer_button):
            control.setEnabled(writable and "" in states)
        self.plots.show_listing(screens.plots_listing(book, farmer))
        self.papers.show_farmer(book, farmer)
        self._explain()

    def _explain(self) -> None:
        self.hint.setText(self.plots.listing.about((self.plots.cursor_at or (0,))[0]))

    def begin(self) -> None:
        """Take the focus, with no plot chosen."""
        self.plots.clearSelection()
        self.plots.setFocus()

    def collect(self) -> None:
        """Receive all that the farmer owes, and preview a receipt for each policy."""
        self._post_each(drafts.receipt, [b.key for b in self.balances if b.premium.left > 0])

    def finish_enrolment(self) -> None:
        """Collect for the plots just enrolled. Where nothing is owed, preview their statement."""
        visit = self.counter.visit

        def go_on(_: object = None) -> None:
            if visit != self.counter.visit:  # The clerk has gone on to someone else meanwhile.
                return
            self.refresh()
            if screens.to_collect(self.balances):
                self.collect()
            else:
                self.print_statement()

        if self.document.ready:
            go_on()
        else:
            self.document.when_checked(go_on)

    def refund(self) -> None:
        """Pay back all that the farmer has overpaid, and preview a slip for each policy."""
        self._post_each(drafts.refund, [b.key for b in self.balances if b.premium.left < 0])

    def _post_each(
        self,
        draft: Callable[[Book, int], Posting],
        policies: Sequence[int],
        posted: Sequence[Posting] = (),
    ) -> None:
        def sections() -> list[Section]:
            return [section for posting in posted for section in papers.posting_sections(posting)]

        if policies:
            self.document.post(
                lambda book: draft(book, policies[0]),
                lambda posting: self._post_each(draft, policies[1:], [*posted, posting]),
            )
        elif posted:
            hand_out(self.document, papers.posting_title(posted[0]), sections, printed=True)

    def _collect_part(self, balance: Balance) -> None:
        owed = balance.premium.left
        question = tr("{number} owes {owed:,}. Received now:", number=balance.number, owed=owed)
        amount, agreed = QInputDialog.getInt(self, self.farmer.person.name, question, owed, 1, owed)
        if agreed:
            self._post_each(partial(drafts.receipt, amount=amount), [balance.key])

    def add_plots(self) -> None:
        """Open the form on the farmer's plots that are not yet insured, or on a new one."""
        counter = self.counter
        form = application_for(self.document.season, self.farmer, counter.neighbours, here=True)
        counter.serve(counter.served, form)

    def correct(self) -> None:
        """Open the form on the farmer's details and insured plots."""
        self.counter.serve(self.counter.served, correction_for(self.farmer))

    def _open(self, dialog: type[EndDialog | TransferDialog]) -> None:
        in_force = [plot for plot in self.farmer.plots if not plot.state]
        dialog(self, self.counter, in_force, self.plots.selected_row_keys).open()

    def _more_actions(self) -> Actions:
        actions: dict[str, Callable[[], object]] = {
            tr("Collect part of {number}…", number=b.number): partial(self._collect_part, b)
            for b in self.balances
            if b.owes_premium
        }
        for balance in (b for b in self.balances if b.claim.left < 0):
            title = tr("Take back the overpaid claim of {number}…", number=balance.number)
            actions[title] = partial(ask_paid_back, self.document, balance)
        for plot in (plot for plot in self.farmer.plots if plot.ended):
            title = tr("Put {section} {lot} back in force", section=plot.section, lot=plot.lot)
            reinstate = partial(facts.with_reinstated, plots=[plot.key])
            actions[title.replace("&", "&&")] = partial(self.document.correct, reinstate)
        return actions | {tr("Next farmer") + "\tEsc": self.counter.serve}

    def print_statement(self) -> None:
        """Preview the statement of each of the farmer's policies, for them to sign."""
        document, policies = self.document, self.farmer.policies

        def show(_: object) -> None:
            book, today = document.book, date.today()
            pages = partial(papers.statement_sections, book, today=today)
            sections = [section for policy in policies for section in pages(policy)]
            hand_out(document, sections[0].title, lambda: sections, printed=True)

        document.when_confirmed(False, show)

    def commands(self) -> Commands:
        def print_paper() -> None:
            if self.papers.table.hasFocus():
                self.papers.reprint()
            else:
                self.statement_button.click()

        return {"print": print_paper}
