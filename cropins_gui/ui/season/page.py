"""What the season's tabs have in common: a table to type in, and lists to hand out."""

from collections.abc import Callable, Mapping
from datetime import date
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QApplication, QLineEdit, QMenu, QPushButton
from shiboken6 import isValid

from cropins_gui.i18n import shown_day, tr
from cropins_gui.messages import error
from cropins_gui.policies import editing
from cropins_gui.policies.accounts import Accounts
from cropins_gui.policies.open_questions import nothing_collected
from cropins_gui.policies.season import Season
from cropins_gui.reporting.season import papers, screens
from cropins_gui.reporting.season.listing import Listing
from cropins_gui.reporting.season.table_columns import template
from cropins_gui.sheets.cells import read_when
from cropins_gui.storage.season.import_files import Kind
from cropins_gui.ui import dialogs
from cropins_gui.ui.documents.season import SeasonDocument
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.season.importing import Importing
from cropins_gui.ui.season.papers import hand_out
from cropins_gui.ui.season.table import ListingTable
from cropins_gui.ui.tab import Tab
from cropins_gui.ui.view import Commands
from cropins_gui.ui.widgets.forms import Choice, Field, button, check_box, label, row, set_waiting

Actions = Mapping[str, Callable[[], object]]


def menu_button(title: str, actions: Callable[[], Actions]) -> QPushButton:
    """Make a button whose menu is filled, each time it opens, with what is then possible."""

    def fill() -> None:
        menu.clear()
        for text, action in actions().items():
            menu.addAction(text, action)

    widget = QPushButton(title)
    menu = QMenu(widget)
    menu.aboutToShow.connect(fill)
    widget.setMenu(menu)
    return widget


class SearchBox(QLineEdit):
    """Narrows a table to a name or a number. Enter goes to the first row found."""

    def __init__(self, table: ListingTable, changed: Callable[[], object]) -> None:
        super().__init__(placeholderText=tr("Find a name or number"), clearButtonEnabled=True)
        self._table = table
        self.setAccessibleName(self.placeholderText())
        self.setFixedWidth(self.fontMetrics().height() * 10)
        self.textChanged.connect(lambda: changed())
        self.returnPressed.connect(self._go_to_first)

    def begin(self) -> None:
        """Take the focus, ready for a new search."""
        self.setFocus()
        self.selectAll()

    def _go_to_first(self) -> None:
        self._table.setFocus()
        self._table.setCurrentIndex(self._table.rows.index(0, 1))


class DayField(Field):
    """A date, typed in either calendar, or left blank."""

    def __init__(
        self, changed: Callable[[date | None], object], notify: Callable[..., object]
    ) -> None:
        super().__init__(self._read)
        self.day: date | None = None
        self._day_changed, self._notify = changed, notify
        self.setPlaceholderText(tr("y/m/d"))
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 13)

    def set_day(self, day: date | None) -> None:
        """Show this date, unless another is being typed."""
        self.day = day
        self.set_text(shown_day(day) if day else "")

    def _read(self, text: str) -> None:
        when = read_when(text.strip())
        if text.strip() and not (when and when.day):
            self.set_day(self.day)
            self._notify(
                error(
                    "bad-day",
                    "“{text}” is not a date. Write it like {example}.",
                    text=text,
                    example=shown_day(date.today()),
                )
            )
        else:
            self.set_day(date(*when) if when else None)
            self._day_changed(self.day)


class Page(Tab):
    """A tab of the season, or a page within one."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.document = session.document(SeasonDocument)
        self.follow(self.document.changed)

    def commands(self) -> Commands:
        """Return the menu actions that depend on the tab."""
        raise NotImplementedError

    def perform(self, action: str) -> bool:
        """Take in what is still being typed, since a shortcut moves no focus."""
        for table in self.findChildren(ListingTable):
            table.finish_typing()
        for field in self.findChildren(Field):
            field.editingFinished.emit()
        return False


class TablePage(Page):
    """One of the season's tables, filled by typing, pasting or importing."""

    def __init__(self, session: Session, name: editing.TableName) -> None:
        super().__init__(session)
        self.name, self.table = name, ListingTable(session.workers)
        self.summary, self.importing = label(role="sentence"), Importing.of(self.document)
        self.table.changed.connect(self._put)
        self.table.offer(tr("Delete rows"), "Ctrl+Del", self.delete_rows)

    def _put(self, cells: editing.Cells) -> None:
        edit = partial(editing.with_cells, table=self.name, cells=cells, shown=self.document.season)
        if len(cells.rows) > 1:
            self.document.amend(lambda season, _: (edit(season), []))
        else:
            self.document.edit(edit)

    def delete_rows(self) -> None:
        """Remove the rows that are selected now."""
        keys, shown = self.table.selected_row_keys, self.document.season
        delete = partial(editing.without_rows, table=self.name, keys=keys, shown=shown)
        self.document.amend(lambda season, _: (delete(season), []))

    def file_button(self, title: str, kind: Kind, primary: bool = False) -> QPushButton:
        """Make a button that imports files, which are taken to be of `kind` unless they say."""
        return button(title, partial(self.import_files, title, kind), primary)

    def import_files(self, title: str, kind: Kind, review: bool = False) -> None:
        """Ask for files and import them. With `review`, first show how they are read."""
        self.importing.import_paths(dialogs.choose_files(self, title), kind, review)

    def save_template(self, name: str = "") -> None:
        """Write a blank workbook for this tab's table, or for the one named."""
        section = template(name or self.name, self.document.season)
        self.document.export(tr("Blank {table}", table=section.title), lambda: [section])

    def paste(self) -> None:
        """Import a copied range that has its header row, or paste any other at the cursor."""
        text, paste = QApplication.clipboard().text(), self.table.paste_target()
        self.importing.paste(text, self.name, lambda block: isValid(self) and paste(block))


class ListPage(TablePage):
    """A tab whose `people` table has the roster's rows, to search and to make lists of."""

    def __init__(self, session: Session, name: editing.TableName) -> None:
        super().__init__(session, name)
        self._claims = name == "results"
        self.people = ListingTable(session.workers) if self._claims else self.table
        self.people.selectionModel().currentChanged.connect(self.explain)
        self.search = SearchBox(self.people, self.refresh)
        self.only_bad = check_box("", lambda _: self.refresh())
        self.hint = label(role="note", wrap=True)
        self.hints = row(self.hint, None, self.only_bad)
        self.hints.setStretch(0, 1)
        self.paper = Choice(screens.paper_choices(self._claims), lambda _: None)
        self.paper.setAccessibleName(tr("List"))
        self.print_button = button(tr("Print…"), partial(self.hand_out, True), primary=True)
        export = button(tr("To Excel…"), partial(self.hand_out, False))
        self.lists = self.paper, self.print_button, export

    def listed(self, season: Season, current: Accounts | None) -> tuple[str, bool, Listing]:
        """Return the headline, whether any row waits, and the rows."""
        raise NotImplementedError

    def refresh(self) -> None:
        document = self.document
        self.redraw(self.show_everyone, document.opened)
        for control in self.lists:
            control.setEnabled(self._can_hand_out())
        filters = self.search.text(), self.only_bad.isChecked()
        self.redraw(self._show_people, (document.book, document.ready, document.current), *filters)

    def show_everyone(self, _: object = None) -> None:
        """End the search and the sort, as when another season is opened."""
        self.forget(self._show_people)
        with QSignalBlocker(self.people.horizontalHeader()):  # Else the old rows are drawn again.
            self.people.sortByColumn(-1, Qt.SortOrder.AscendingOrder)
        self.only_bad.setChecked(False)
        self.search.clear()

    def _show_people(self, _: object, search: str, __: bool) -> None:
        current = self.document.current
        headline, waiting, listing = self.listed(self.document.season, current)
        if current:
            count = len(listing.marked)
            self.only_bad.setText(tr("To correct ({count:,})", count=count))
            self.only_bad.setChecked(self.only_bad.isChecked() and count > 0)
            self.only_bad.setVisible(count > 0)
        self.summary.setText(headline)
        set_waiting(self.summary, waiting)
        self.people.show_listing(listing, search, self.only_bad.isChecked())
        self.explain()

    def explain(self) -> None:
        """Show the line about the current row."""
        self.hint.setText(self.people.listing.about((self.people.cursor_at or (-1,))[0]))

    def _can_hand_out(self) -> bool:
        book = self.document.ready
        asks_first = self._claims and book and nothing_collected(book)
        return bool(asks_first) or screens.can_hand_out(self.document.latest, self._claims)

    def commands(self) -> Commands:
        commands: Commands = {"paste": self.paste, "find": self.search.begin}
        if self._can_hand_out():
            commands["print"] = partial(self.hand_out, True)
            commands["export"] = partial(self.hand_out, False)
        return commands

    def hand_out(self, printed: bool) -> None:
        """Preview or export the list that is chosen."""
        (name, chosen), document, claims = self.paper.value, self.document, self._claims
        keys = self.people.selected_row_keys if chosen else None
        what = str(papers.PAPERS[name].title) if name else self.paper.currentText()

        def go_on(accounts: Accounts) -> None:
            book, today = document.book, date.today()
            rows = None if keys is None else {book.row(k) for k in keys if isinstance(k, int)}
            sections = partial(papers.chosen_sections, name, accounts, today, claims, rows, book)
            hand_out(document, what, sections, printed)

        document.when_confirmed(claims, go_on)
