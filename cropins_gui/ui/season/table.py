"""One of the season's tables on screen, with Excel's keys."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QApplication, QWidget
from shiboken6 import isValid

from cropins_gui.i18n import tr
from cropins_gui.jobs import Job
from cropins_gui.reporting.season.listing import Listing, takes_typing
from cropins_gui.reporting.season.search_and_sort import Arrangement, Order, row_order
from cropins_gui.ui.widgets.entry_table import EntryTable
from cropins_gui.ui.widgets.table import to_clipboard
from cropins_gui.ui.workers import Workers


class ListingTable(EntryTable):
    """Searching and sorting take a worker. Until it answers, the rows keep their order."""

    typed = Signal(int, str, str)
    """The row's place, the column's key and the text."""
    cleared = Signal()

    def __init__(self, workers: Workers) -> None:
        super().__init__(lambda _, column: takes_typing(self.listing.keys[column]))
        self.listing = self._latest = Listing("", {}, 0, lambda place, key: None)
        self.places: list[int] = []
        """For each row on screen, its place in the listing."""
        self._workers, self._order, self._filter = workers, Order(), ("", False)
        header = self.horizontalHeader()
        self.rows.sorts = False
        header.sortIndicatorChanged.connect(lambda: self.show_listing(self._latest, *self._filter))
        # To paint itself, a header that shares the selection asks about every selected cell.
        header.setSelectionModel(QItemSelectionModel(self.rows, self))
        self.edited.connect(
            lambda row, at, text: self.typed.emit(self.places[row], self.listing.keys[at], text)
        )

    def show_listing(self, listing: Listing, search: str = "", only_marked: bool = False) -> None:
        self._latest, self._filter = listing, (search, only_marked)
        header, name = self.horizontalHeader(), f"arrange {id(self)}"
        key = dict(enumerate(self.listing.keys)).get(header.sortIndicatorSection(), "")
        descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        self._workers.drop(name)
        if key or search or only_marked:
            wanted = Arrangement(search, only_marked, key, descending)
            task = partial(row_order, listing, wanted, self._order)
            self._workers.start(name, "", task, self._show)
        if not self._workers.running(name):
            self._show(Order())
        elif listing is not self.listing:
            self._show(self._order)

    def _show(self, order: Order) -> None:
        """The cursor stays on its row and column as others come and go."""
        self._order = order
        if not isValid(self) or self.postponed(partial(self._show, order)):
            return
        cursor, at, listing = self.cursor_at, self.currentIndex(), self._latest
        places = order.shown(listing)
        if listing is self.listing and places == self.places:
            return
        self.listing, self.places = listing, places
        self.main_columns = listing.keys.index(listing.last_typed) + 1 if listing.last_typed else 0
        self.set_table(listing.table(self.places))
        if cursor and self.places and cursor != self.cursor_at:
            place, key = cursor
            row = self.places.index(place) if place in self.places else at.row()
            column = listing.keys.index(key) if key in listing.keys else 0
            self.setCurrentIndex(self.rows.index(min(row, len(self.places) - 1), column))

    @property
    def cursor_at(self) -> tuple[int, str] | None:
        at = self.currentIndex()
        return (self.places[at.row()], self.listing.keys[at.column()]) if at.isValid() else None

    @property
    def selected_places(self) -> list[int]:
        places = (self.places[row] for row in self.selected_rows())
        return [place for place in places if place < self.listing.count]

    @property
    def selected_keys(self) -> list[str]:
        """The columns that take typing, and are selected in every selected row."""
        spans = [self.listing.keys[part.left() : part.right() + 1] for part in self._ranges()]
        keys = filter(takes_typing, spans[0] if spans else ())
        return [key for key in keys if all(key in span for span in spans)]

    def _copy(self, contents: Callable[[Job], dict[str, bytes]]) -> None:
        QApplication.clipboard().clear()  # A paste that comes too soon must not get older cells.
        self._workers.start("copy", tr("Working…"), contents, to_clipboard)

    def type_in(self, text: str) -> None:
        if self.currentIndex().flags() & Qt.ItemFlag.ItemIsEditable:
            self.rows.setData(self.currentIndex(), text)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Delete and not event.modifiers():
            self.cleared.emit()
        else:
            super().keyPressEvent(event)

    def focusNextPrevChild(self, forward: bool) -> bool:
        """Tab leaves the table only from its last cell."""
        typing = self.listing.grows and self.hasFocus() and self.currentIndex().isValid()
        if typing and (index := self._neighbour(1 if forward else -1)).isValid():
            self.setCurrentIndex(index)
            return True
        return super().focusNextPrevChild(forward)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, hint)
        below = self.currentIndex().siblingAtRow(self.currentIndex().row() + 1)
        if hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache and below.isValid():  # Enter
            self.setCurrentIndex(below)
