"""One account of every policy, beside the postings that were made to it."""

from collections.abc import Callable, Sequence
from datetime import date

from PySide6.QtWidgets import QPushButton, QSplitter, QWidget

from cropins_gui.i18n import Text, tr
from cropins_gui.policies.ledger.balances import Balance
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.postings import Posting
from cropins_gui.reporting.season.account_screens import (
    AccountScreen,
    account_listing,
    posted_message,
)
from cropins_gui.reporting.season.posting_screens import postings_of_kinds
from cropins_gui.ui.documents.season import Draft
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.season.page import Page, SearchBox
from cropins_gui.ui.season.papers import show_posting
from cropins_gui.ui.season.posting import post_batch
from cropins_gui.ui.season.posting_list import PostingList, full_ids_box
from cropins_gui.ui.season.table import ListingTable
from cropins_gui.ui.view import Commands
from cropins_gui.ui.widgets.forms import Choice, column, label, row, set_waiting


class AccountPage(Page):
    """Shows what is due, what was posted and what is left. A subclass adds the actions."""

    def __init__(self, session: Session, screen: AccountScreen) -> None:
        super().__init__(session)
        self.account = screen
        self.summary, self.hint = label(role="sentence"), label(role="note", wrap=True)
        self.table = ListingTable(session.workers)
        self.table.setSelectionBehavior(ListingTable.SelectionBehavior.SelectRows)
        self.table.selectionModel().selectionChanged.connect(self._follow_choice)
        self.search = SearchBox(self.table, self.refresh)
        groups: dict[Text | None, object] = {None: tr("Every policy")}
        groups |= {title: title for title in screen.groups}
        self.group = Choice(groups, lambda _: self.refresh())
        self.group.setAccessibleName(tr("Show"))
        self.full_ids = full_ids_box()
        self.postings = PostingList(self.document, self.full_ids.isChecked)
        self._rules: dict[QPushButton, Callable[[Book, list[Balance]], object]] = {}

    def arrange(self, actions: Sequence[QWidget], heading: str) -> None:
        """Lay the page out, with its own buttons on top and a heading over its postings."""
        filters = row(self.search, self.group, self.hint, None)
        filters.setStretchFactor(self.hint, 1)
        sides = QSplitter(childrenCollapsible=False, handleWidth=8)
        sides.addWidget(column(filters, self.table, stretch=self.table))
        sides.addWidget(self.postings)
        sides.setSizes([880, 460])
        self.postings.buttons.insertWidget(0, label(heading, "heading"))
        self.lay_out(row(*actions), self.summary, sides)

    def enable_when(
        self, action: QPushButton, rule: Callable[[Book, list[Balance]], object]
    ) -> QPushButton:
        """Enable a button while `rule` holds for the book and the chosen policies."""
        self._rules[action] = rule
        return action

    @property
    def chosen(self) -> list[Balance]:
        """Return the accounts of the selected policies, as they stand now."""
        book = self.document.ready
        keys = [key for key in self.table.selected_row_keys if isinstance(key, int)]
        return [book.balance(key) for key in keys if key in book.policies] if book else []

    def refresh(self) -> None:
        self.redraw(self._start_afresh, self.document.opened)
        self.redraw(self._draw, self.document.ready, self.search.text(), self.group.value)
        self._follow_choice()

    def _start_afresh(self, _: object) -> None:
        self.full_ids.setChecked(False)
        self.group.set_value(None)
        self.table.clearSelection()
        self.search.clear()

    def _draw(self, book: Book | None, search: str, _: object) -> None:
        text, waiting = tr("Checking the roster…"), True
        self.table.setEnabled(book is not None)
        if book:
            text, waiting = self.account.totals(book, date.today())
            balances, group = book.balances(), self.group.value
            shown = list(filter(self.account.groups[group], balances)) if group else balances
            listing = account_listing(self.account, book, shown)
            # Else the choice would pass to the next farmer, and so would a second click.
            if not all(key in listing.positions for key in self.table.selected_row_keys):
                self.table.selectionModel().clear()
            self.table.show_listing(listing, search)
        self.summary.setText(text)
        set_waiting(self.summary, waiting)

    def _follow_choice(self) -> None:
        book, chosen = self.document.ready, self.chosen
        for action, rule in self._rules.items():
            action.setEnabled(bool(book and rule(book, chosen)))
        one = chosen[0] if len(chosen) == 1 else None
        about = book and one and f"{one.name}　{self.account.status(book, one)}"
        self.hint.setText(about or "")
        self.redraw(self.list_postings, self.document.book, one)

    def list_postings(self, book: Book, policy: Balance | None) -> None:
        """Show the account's postings beside it."""
        heads = postings_of_kinds(book, book.postings.values(), self.account.kinds)
        self.postings.show_postings(heads)

    def post(self, draft: Draft, claims: bool = False) -> None:
        """Post a batch once the clerk has agreed to its totals, and show its paper."""
        post_batch(self.document, draft, claims, self.full_ids.isChecked())

    def preview(self, draft: Draft, claims: bool = False) -> None:
        """Hand out the paper of a batch that is not posted, marked as a draft."""
        document, full_ids = self.document, self.full_ids.isChecked()

        def show(drafted: Posting) -> None:
            if drafted.lines:
                show_posting(document, drafted, full_ids=full_ids)
            else:
                document.notify(posted_message(None))

        document.when_confirmed(claims, lambda _: document.read(lambda f: draft(f.book), show))

    def commands(self) -> Commands:
        return {"find": self.search.begin, **self.postings.commands()}
