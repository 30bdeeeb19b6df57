"""The log on screen: who changed or posted what, when and why."""

from datetime import date
from functools import partial

from shiboken6 import isValid

from cropins_gui.i18n import tr
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.changes import LogRow
from cropins_gui.reporting.model import Section
from cropins_gui.reporting.season import papers
from cropins_gui.reporting.season.log_screens import log_listing
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.season.page import DayField, Page, SearchBox
from cropins_gui.ui.season.papers import hand_out, show_posting
from cropins_gui.ui.season.table import ListingTable
from cropins_gui.ui.view import Commands
from cropins_gui.ui.widgets.forms import button, label, row

_LOG_ROWS = 5_000


class LogPage(Page):
    """Lists every change and posting, by farmer and between two dates."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.table, self.note = ListingTable(session.workers), label(role="note")
        self.table.setSelectionBehavior(ListingTable.SelectionBehavior.SelectRows)
        self.search = SearchBox(self.table, self.refresh)
        self.first, self.last = (DayField(lambda _: self.refresh(), session.notify) for _ in "ab")
        self.reprint = button(tr("Reprint…"), self._reprint)
        self.table.selectionModel().currentChanged.connect(self._enable)
        self.table.activated.connect(self._reprint)
        export = button(tr("To Excel…"), partial(self._hand_out, False))
        days = tr("From"), self.first, tr("to"), self.last
        self.lay_out(row(self.search, *days, self.note, None, self.reprint, export), self.table)

    def refresh(self) -> None:
        wanted = self.search.text(), self.first.day, self.last.day
        self.redraw(self._read, self.document.book, wanted)

    def _read(self, _: Book, wanted: tuple[str, date | None, date | None]) -> None:
        def show(rows: list[LogRow] | None) -> None:
            if rows is not None and isValid(self):
                self.table.show_listing(log_listing(self.document.season, rows))
                cut = tr("The newest {count:,} rows. Narrow the search for more.", count=len(rows))
                whole = tr("{count:,} rows", count=len(rows))
                self.note.setText(cut if len(rows) == _LOG_ROWS else whole)
                self._enable()

        # A search that has been typed over by its turn is not run.
        self._wanted = wanted
        self.document.read(
            lambda file: file.log(*wanted, limit=_LOG_ROWS) if self._wanted is wanted else None,
            show,
        )

    def _document_number(self) -> int | None:
        cursor = self.table.cursor_at
        number = self.table.listing.value(cursor[0], "=document") if cursor else None
        return number if isinstance(number, int) else None

    def _enable(self) -> None:
        self.reprint.setEnabled(self._document_number() is not None)

    def _reprint(self) -> None:
        if number := self._document_number():
            show_posting(self.document, number, reprint=True)

    def _hand_out(self, printed: bool) -> None:
        document, wanted = self.document, self._wanted

        def write(rows: list[LogRow]) -> None:
            listing, heading = log_listing(document.season, rows), papers.headline(document.season)
            section = Section(listing.title, [listing.table(range(listing.count))], heading)
            hand_out(document, listing.title, lambda: [section], printed)

        document.read(lambda file: file.log(*wanted), write)

    def commands(self) -> Commands:
        return {
            "find": self.search.begin,
            "print": partial(self._hand_out, True),
            "export": partial(self._hand_out, False),
        }
