"""What the season's tabs have in common: a table to type in, and lists to hand out."""

from collections.abc import Callable, Mapping
from datetime import date
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QApplication, QLineEdit, QMenu, QPushButton

from cropins_gui.i18n import tr
from cropins_gui.policies import editing
from cropins_gui.policies.accounts import Accounts
from cropins_gui.policies.season import Season
from cropins_gui.reporting.season import papers, screens
from cropins_gui.reporting.season.listing import Listing
from cropins_gui.reporting.season.table_columns import template
from cropins_gui.storage.season.import_files import Intake, Kind, pasted_table
from cropins_gui.ui import dialogs
from cropins_gui.ui.documents.season import SeasonDocument
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.printing import print_sections
from cropins_gui.ui.season.table import ListingTable
from cropins_gui.ui.tab import Tab
from cropins_gui.ui.view import Commands
from cropins_gui.ui.widgets.forms import Choice, Field, button, check_box, label, row

Actions = Mapping[str, Callable[[], object]]


def menu_button(title: str, actions: Callable[[], Actions]) -> QPushButton:
    """Its menu offers what is possible when it opens."""

    def fill() -> None:
        menu.clear()
        for text, action in actions().items():
            menu.addAction(text, action)

    widget = QPushButton(title)
    menu = QMenu(widget)
    menu.aboutToShow.connect(fill)
    widget.setMenu(menu)
    return widget


class Page(Tab):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.document = session.document(SeasonDocument)
        self.follow(self.document.changed)

    def commands(self) -> Commands:
        """The menu actions that depend on the tab."""
        raise NotImplementedError


class TablePage(Page):
    """One of the season's tables, filled by typing, pasting or importing."""

    def __init__(self, session: Session, name: editing.TableName) -> None:
        super().__init__(session)
        self.name, self.table = name, ListingTable(session.workers)
        self.summary = label(role="sentence")
        self.table.changed.connect(self._put)
        self.table.offer(tr("Delete rows"), "Ctrl+Del", self.delete_rows)

    def _put(self, cells: editing.Cells) -> None:
        edit = partial(editing.with_cells, table=self.name, cells=cells)
        if len(cells.rows) > 1:
            self.document.amend(lambda season, _: (edit(season), []))
        else:
            self.document.edit(edit)

    def delete_rows(self) -> None:
        keys = self.table.selected_row_keys
        self.document.edit(lambda season: editing.without_rows(season, self.name, keys))

    def file_button(self, title: str, kind: Kind, primary: bool = False) -> QPushButton:
        read = self.document.open_paths
        return button(title, lambda: read(dialogs.choose_files(self, title), kind), primary)

    def save_template(self, name: str = "") -> None:
        section = template(name or self.name, self.document.season)
        self.document.export(tr("Blank {table}", table=section.title), lambda: [section])

    def perform(self, action: str) -> bool:
        """A shortcut moves no focus, so what is still being typed has to be taken in."""
        for table in self.findChildren(ListingTable):
            table.finish_typing()
        for field in self.findChildren(Field):
            field.editingFinished.emit()
        return False

    def paste(self) -> None:
        """A range with its header row is imported; any other goes in from the chosen cell on."""
        text, paste = QApplication.clipboard().text(), self.table.paste_target()

        def done(pasted: Intake | list[list[str]]) -> None:
            if isinstance(pasted, Intake):
                self.document.take(pasted, self.name)
            else:
                paste(pasted)

        self.run("paste", tr("Working…"), partial(pasted_table, text, self.name), done)


class ListPage(TablePage):
    """Its `people` are the roster's rows, to search and to make lists and slips of."""

    def __init__(self, session: Session, name: editing.TableName) -> None:
        super().__init__(session, name)
        self._claims = name == "results"
        self.people = ListingTable(session.workers) if self._claims else self.table
        self.people.selectionModel().currentChanged.connect(self.explain)
        self.search = QLineEdit(
            placeholderText=tr("Find a name or number"), clearButtonEnabled=True
        )
        self.search.setAccessibleName(self.search.placeholderText())
        self.search.setMaximumWidth(220)
        self.search.textChanged.connect(self.refresh)
        self.search.returnPressed.connect(self._go_to_first)
        self.only_bad = check_box("", lambda _: self.refresh())
        self.hint = label(role="note", wrap=True)
        self.hints = row(self.hint, None, self.only_bad)
        self.hints.setStretch(0, 1)
        self.paper = Choice(screens.paper_choices(self._claims), lambda _: None)
        self.paper.setAccessibleName(tr("List"))
        self.print_button = button(tr("Print…"), partial(self.hand_out, True), primary=True)
        export = button(tr("To Excel…"), partial(self.hand_out, False))
        self.lists = self.paper, self.print_button, export

    def listed(self, season: Season, current: Accounts | None) -> tuple[str, Listing]:
        """The headline and the rows."""
        raise NotImplementedError

    def refresh(self) -> None:
        document = self.document
        self.redraw(self.show_everyone, document.keeper)
        for control in self.lists:
            control.setEnabled("print" in self.commands())
        thinning = self.search.text(), self.only_bad.isChecked()
        self.redraw(self._show_people, document.season, document.current, *thinning)

    def show_everyone(self, _: object = None) -> None:
        """Also when another season comes, whose rows the last one's search must not hide."""
        self.forget(self._show_people)
        with QSignalBlocker(self.people.horizontalHeader()):  # Else the old rows are drawn again.
            self.people.sortByColumn(-1, Qt.SortOrder.AscendingOrder)
        self.only_bad.setChecked(False)
        self.search.clear()

    def _show_people(self, season: Season, current: Accounts | None, search: str, _: bool) -> None:
        headline, listing = self.listed(season, current)
        if current:
            count = len(listing.marked)
            self.only_bad.setText(tr("To correct ({count:,})", count=count))
            self.only_bad.setChecked(self.only_bad.isChecked() and count > 0)
            self.only_bad.setVisible(count > 0)
        self.summary.setText(headline)
        self.people.show_listing(listing, search, self.only_bad.isChecked())
        self.explain()

    def explain(self) -> None:
        self.hint.setText(self.people.listing.about((self.people.cursor_at or (-1,))[0]))

    def _go_to_first(self) -> None:
        self.people.setFocus()
        self.people.setCurrentIndex(self.people.rows.index(0, 1))

    def commands(self) -> Commands:
        commands: Commands = {"paste": self.paste, "find": self._find}
        if screens.can_hand_out(self.document.latest, self._claims):
            commands["print"] = partial(self.hand_out, True)
            commands["export"] = partial(self.hand_out, False)
        return commands

    def _find(self) -> None:
        self.search.setFocus()
        self.search.selectAll()

    def hand_out(self, printed: bool) -> None:
        (name, chosen), document, claims = self.paper.value, self.document, self._claims
        rows = {place + 1 for place in self.people.selected_places} if chosen else None
        what = str(papers.PAPERS[name].title) if name else self.paper.currentText()

        def go_on(accounts: Accounts) -> None:
            title = f"{papers.headline(accounts.season)} {what}".strip()
            sections = partial(papers.chosen_sections, name, accounts, date.today(), claims, rows)
            if printed:
                print_sections(self, self.session, title, sections, separate=True)
            else:
                document.export(title, sections)

        document.when_confirmed(claims, go_on)
