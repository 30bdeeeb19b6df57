"""A list of postings, from which any paper can be handed out again or voided."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QCheckBox, QVBoxLayout, QWidget

from cropins_gui.i18n import tr
from cropins_gui.policies.ledger.balances import Balance
from cropins_gui.policies.ledger.postings import PostingHead
from cropins_gui.reporting.season.posting_screens import postings_listing
from cropins_gui.ui.documents.season import SeasonDocument
from cropins_gui.ui.season.papers import show_posting
from cropins_gui.ui.season.posting import ask_to_void
from cropins_gui.ui.season.table import ListingTable
from cropins_gui.ui.view import Commands
from cropins_gui.ui.widgets.forms import button, check_box, row


def full_ids_box() -> QCheckBox:
    """Make the tick that puts whole ID numbers on a filing or a transfer list."""
    tip = tr("Tick it only if the office that receives the list asks for them.")
    return check_box(tr("Full ID numbers"), lambda _: None, tip)


class PostingList(QWidget):
    """Its buttons act on the chosen posting, or on the newest while none is chosen."""

    def __init__(
        self, document: SeasonDocument, full_ids: Callable[[], bool], brief: bool = True
    ) -> None:
        super().__init__()
        self.document, self._full_ids, self._brief = document, full_ids, brief
        self._policy: Balance | None = None
        self.table = ListingTable(document.workers)
        self.table.setSelectionBehavior(ListingTable.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(ListingTable.SelectionMode.SingleSelection)
        self.table.selectionModel().currentChanged.connect(self._enable)
        self.table.model().modelReset.connect(self._enable)
        self.table.activated.connect(lambda: self.hand_out(True))
        self.reprint = button(tr("Reprint…"), partial(self.hand_out, True))
        self.export = button(tr("To Excel…"), partial(self.hand_out, False))
        self.notices = button(tr("Notices…"), partial(self.hand_out, True, True))
        self.void = button(tr("Void…"), self._void)
        self.buttons = row(self.reprint, self.export, self.notices, None, self.void)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(self.buttons)
        layout.addWidget(self.table)

    def show_postings(
        self, heads: Sequence[PostingHead], search: str = "", policy: Balance | None = None
    ) -> None:
        """List these postings. With `policy`, voiding a batch voids only that policy's part."""
        self._policy, before = policy, self.table.listing.row_keys[:1]
        self.table.show_listing(postings_listing(self.document.book, heads, self._brief), search)
        if self.table.listing.row_keys[:1] != before:
            self.table.selectRow(0)
        self._enable()

    @property
    def chosen(self) -> PostingHead | None:
        """Return the posting that the buttons act on."""
        table = self.table
        row_index = max(table.currentIndex().row(), 0)
        if row_index >= len(table.places):
            return None
        number = table.listing.row_key(table.places[row_index])
        return self.document.book.postings.get(number) if isinstance(number, int) else None

    def _enable(self) -> None:
        head, document = self.chosen, self.document
        self.reprint.setEnabled(head is not None)
        self.export.setEnabled(head is not None)
        self.notices.setVisible(head is not None and head.kind == "payment")
        standing = head and not head.voids and not document.book.is_void(head.number)
        self.void.setEnabled(bool(standing) and document.writable)

    def hand_out(self, printed: bool, notices: bool = False) -> None:
        """Preview or export the chosen posting's paper as it was issued."""
        if head := self.chosen:
            # A payment's notices are not printed when it is posted, so they are no reprint.
            show_posting(
                self.document, head.number, not notices, printed, self._full_ids(), notices
            )

    def _void(self) -> None:
        if head := self.chosen:
            ask_to_void(self.document, head, self._policy)

    def commands(self) -> Commands:
        """Return the menu actions that print and export the chosen posting."""
        both = {"print": partial(self.hand_out, True), "export": partial(self.hand_out, False)}
        return {**both} if self.document.book.postings else {}
