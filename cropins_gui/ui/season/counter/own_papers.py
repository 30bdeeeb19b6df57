"""The papers that were issued to one farmer. Of a batch, only their own part is handed out."""

from dataclasses import replace

from PySide6.QtWidgets import QVBoxLayout, QWidget

from cropins_gui.i18n import tr
from cropins_gui.policies.farmers import Farmer
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.postings import Posting, PostingHead
from cropins_gui.reporting.season import papers
from cropins_gui.reporting.season.counter_screens import papers_listing
from cropins_gui.ui.documents.season import SeasonDocument
from cropins_gui.ui.season.papers import hand_out
from cropins_gui.ui.season.posting import ask_to_void
from cropins_gui.ui.season.table import ListingTable
from cropins_gui.ui.widgets.forms import button, label, row


class OwnPapers(QWidget):
    """Lists a farmer's receipts, refunds and claim payments, the newest first."""

    def __init__(self, document: SeasonDocument) -> None:
        super().__init__()
        self.document, self._farmer = document, Farmer(())
        self.table = ListingTable(document.workers)
        self.table.setSelectionBehavior(ListingTable.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(ListingTable.SelectionMode.SingleSelection)
        self.table.selectionModel().currentChanged.connect(self._enable)
        self.table.activated.connect(self.reprint)
        self.void_button = button(tr("Void…"), self._void)
        title, reprint = label(tr("Papers issued"), "heading"), button(tr("Reprint…"), self.reprint)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(row(title, None, reprint, self.void_button))
        layout.addWidget(self.table)

    def show_farmer(self, book: Book, farmer: Farmer) -> None:
        """List this farmer's papers, and hide the list if there is none."""
        self._farmer, newest = farmer, self.table.listing.row_keys[:1]
        self.table.show_listing(papers_listing(book, farmer))
        if self.table.listing.row_keys[:1] != newest:
            self.table.selectRow(0)
        self.table.setMinimumWidth(min(self.table.natural_width - 12, self.window().width() // 3))
        self.setVisible(bool(self.table.places))
        self._enable()

    @property
    def chosen(self) -> PostingHead | None:
        """Return the posting that the buttons act on."""
        cursor = self.table.cursor_at
        number = self.table.listing.row_key(cursor[0] if cursor else 0)
        return self.document.book.postings.get(number) if isinstance(number, int) else None

    def _enable(self) -> None:
        head, document = self.chosen, self.document
        # A batch is voided under Books, where all that it holds is in sight.
        own = head and head.policies == 1 and head.kind in ("receipt", "refund")
        standing = head and own and not document.book.is_void(head.number)
        self.void_button.setEnabled(bool(standing) and document.writable)

    def _void(self) -> None:
        if head := self.chosen:
            ask_to_void(self.document, head, None)

    def reprint(self) -> None:
        """Preview the chosen paper as it was issued. A payment's is the farmer's claim notice."""
        document, plots = self.document, {plot.key for plot in self._farmer.plots}

        def show(posting: Posting) -> None:
            own = replace(posting, lines=tuple(x for x in posting.lines if x.entry.key in plots))
            standing = document.book.journal.standing[posting.number or 0]
            void = posting.kind != "void" and plots.isdisjoint(standing)
            if posting.kind == "payment":
                sections = papers.notice_sections(own, True, void)
            else:
                # A single policy's paper is never cut, though some of its plots changed hands.
                whole = posting if len(posting.policies) == 1 else own
                sections = papers.posting_sections(whole, reprint=True, void=void)
            what = f"{sections[0].title} {posting.number}" if sections else ""
            hand_out(document, what, lambda: sections, printed=True)

        if head := self.chosen:
            document.read(lambda file: file.posting(head.number), show)
