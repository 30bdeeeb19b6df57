"""One of the season's tables on screen, with Excel's keys."""

from collections.abc import Callable, Hashable
from functools import partial

from PySide6.QtCore import QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QApplication, QWidget
from shiboken6 import isValid

from cropins_gui.i18n import tr
from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.policies.editing import Cells
from cropins_gui.reporting.season.listing import Listing, takes_typing
from cropins_gui.reporting.season.pasting import Block, first_line, pasted_cells
from cropins_gui.reporting.season.search_and_sort import Arrangement, Order, row_order
from cropins_gui.ui import dialogs
from cropins_gui.ui.widgets.entry_table import EntryTable
from cropins_gui.ui.widgets.frozen_column import FrozenColumn
from cropins_gui.ui.widgets.table import Index, to_clipboard
from cropins_gui.ui.workers import Workers


class ListingTable(EntryTable):
    """A listing that can be searched, sorted and typed in.

    Every change names its rows by the keys of those on screen when it was asked for. A search or
    a sort takes a worker, and until that answers the rows keep their order.
    """

    changed = Signal(Cells)
    """Cells were typed, cleared or pasted."""
    typed = Signal(int, str, str)
    """One cell was typed: the row's position, the column's key and the text."""
    cleared = Signal()

    def __init__(self, workers: Workers) -> None:
        super().__init__(lambda _, column: takes_typing(self.listing.keys[column]))
        self.listing = self._latest = Listing("", {}, 0, lambda position, key: None)
        self.places: list[int] = []
        """For each row on screen, its position in the listing."""
        self._workers, self._order, self._filter = workers, Order(), ("", False)
        self.frozen = FrozenColumn(self)
        header = self.horizontalHeader()
        self.rows.sorts = False
        header.sortIndicatorChanged.connect(lambda: self.show_listing(self._latest, *self._filter))
        # To paint itself, a header that shares the selection asks about every selected cell.
        header.setSelectionModel(QItemSelectionModel(self.rows, self))
        self.edited.connect(self._cell_typed)

    def show_listing(self, listing: Listing, search: str = "", only_marked: bool = False) -> None:
        """Show the rows that hold `search`, in the order that the header asks for."""
        self._latest, self._filter = listing, (search, only_marked)
        header, name = self.horizontalHeader(), f"arrange {id(self)}"
        key = dict(enumerate(self.listing.keys)).get(header.sortIndicatorSection(), "")
        descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        wanted = Arrangement(search, only_marked, key, descending)
        arrange = partial(row_order, listing, wanted, self._order)
        self._workers.drop(name)
        if not (key or wanted.filters):
            self._show(Order())
        elif not listing.row_keys:  # With no keys, the last order may not fit these rows.
            self._show(arrange(Job()))
        else:
            self._workers.start(name, "", arrange, self._show)
            self._show(self._order)

    def _show(self, order: Order) -> None:
        """Show the latest listing in this order, with the cursor still on its row and column."""
        self._order = order
        if not isValid(self) or self.postponed(partial(self._show, order)):
            return
        cursor, at, old, listing = self.cursor_at, self.currentIndex(), self.listing, self._latest
        places = order.shown(listing)
        if listing is old and places == self.places:
            return
        self.listing, self.places = listing, places
        self.main_columns = listing.keys.index(listing.last_typed) + 1 if listing.last_typed else 0
        self.set_table(listing.table(self.places))
        self.frozen.column = listing.keys.index(listing.frozen) if listing.frozen else -1
        self.frozen.follow()
        if cursor and places:
            row_key, key = old.row_key(cursor[0]), cursor[1]
            position = cursor[0] if row_key is None else listing.positions.get(row_key, -1)
            if (position, key) != self.cursor_at:
                row = places.index(position) if position in places else at.row()
                column = listing.keys.index(key) if key in listing.keys else 0
                self.setCurrentIndex(self.rows.index(min(row, len(places) - 1), column))

    @property
    def cursor_at(self) -> tuple[int, str] | None:
        """Return the current row's position in the listing, and the current column's key."""
        at = self.currentIndex()
        return (self.places[at.row()], self.listing.keys[at.column()]) if at.isValid() else None

    @property
    def selected_places(self) -> list[int]:
        """Return the positions of the selected rows in the listing that is on screen."""
        places = (self.places[row] for row in self.selected_rows())
        return [place for place in places if place < self.listing.count]

    @property
    def selected_row_keys(self) -> list[Hashable]:
        """Return the keys of the selected rows, which stay right while the season changes."""
        return [self.listing.row_key(position) for position in self.selected_places]

    @property
    def selected_keys(self) -> list[str]:
        """Return the columns that take typing, and are selected in every selected row."""
        spans = [self.listing.keys[part.left() : part.right() + 1] for part in self._ranges()]
        keys = filter(takes_typing, spans[0] if spans else ())
        return [key for key in keys if all(key in span for span in spans)]

    def paste_target(self) -> Callable[[Block], None]:
        """Return a function that pastes a block where the cursor is now, whatever happens later.

        One cell fills every selected row. A block that does not fit is reported, and not pasted.
        """
        listing, selected = self.listing, self.selected_row_keys
        _, key = self.cursor_at or (0, listing.keys[0])
        positions = self.places[self.currentIndex().row() :] if self.cursor_at else [listing.count]
        columns = listing.typed_from(key)

        def paste(block: Block) -> None:
            if len(block) == 1 == len(block[0]) and len(selected) > 1:
                self.changed.emit(Cells(selected, columns, [block[0]] * len(selected)))
            elif lines := self._without_heading(listing, columns, block):
                try:
                    self.changed.emit(pasted_cells(listing, positions, columns, lines))
                except Refusal as refusal:
                    self._workers.raised.emit(refusal)

        return paste

    def _without_heading(self, listing: Listing, columns: list[str], block: Block) -> Block:
        found = first_line(listing, columns, block)
        if found != "unsure":
            return block[1:] if found == "heading" else block
        question = tr("Is the first line, “{line}”, a heading?", line=" ".join(block[0])[:60])
        answer = dialogs.ask(self, question, tr("A heading: leave it out"), tr("Data: paste it"))
        return () if answer is None else block[1:] if answer == 0 else block

    def _cell_typed(self, row: int, column: int, text: str) -> None:
        position, key = self.places[row], self.listing.keys[column]
        cells = Cells([self.listing.row_key(position)], [key], [[text]])
        self.typed.emit(position, key, text)
        self.changed.emit(cells)

    def _copy(self, contents: Callable[[Job], dict[str, bytes]]) -> None:
        QApplication.clipboard().clear()  # A paste that comes too soon must not get older cells.
        self._workers.start("copy", tr("Working…"), contents, to_clipboard)

    def type_in(self, text: str) -> None:
        """Put this text in the current cell, as if it had been typed."""
        if self.currentIndex().flags() & Qt.ItemFlag.ItemIsEditable:
            self.rows.setData(self.currentIndex(), text)

    def scrollTo(
        self, index: Index, hint: EntryTable.ScrollHint = EntryTable.ScrollHint.EnsureVisible
    ) -> None:
        super().scrollTo(index, hint)
        self.frozen.uncover(self.rows.index(index.row(), index.column()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Delete and not event.modifiers():
            rows, columns = self.selected_row_keys, self.selected_keys
            self.cleared.emit()
            if rows and columns:
                self.changed.emit(Cells(rows, columns, [[""] * len(columns)] * len(rows)))
        else:
            super().keyPressEvent(event)

    def focusNextPrevChild(self, forward: bool) -> bool:
        """Move to the next cell. Tab leaves the table only from its last one."""
        typing = self.listing.grows and self.hasFocus() and self.currentIndex().isValid()
        if typing:
            self.finish_typing()
        if typing and (index := self._neighbour(1 if forward else -1)).isValid():
            self.setCurrentIndex(index)
            return True
        return super().focusNextPrevChild(forward)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, hint)
        below = self.currentIndex().siblingAtRow(self.currentIndex().row() + 1)
        if hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache and below.isValid():  # Enter
            self.setCurrentIndex(below)
