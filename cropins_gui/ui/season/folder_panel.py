"""The start page's table of the seasons in the clerk's folder."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFileDialog, QVBoxLayout, QWidget
from shiboken6 import isValid

from cropins_gui.i18n import Text, Year, sentences, tr
from cropins_gui.policies.ledger.overview import Overview
from cropins_gui.reporting.season.year_overview import overview_page, overview_table, waiting
from cropins_gui.storage.season.folder import Folder, read_folder
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.preferences import seasons_folder, set_seasons_folder
from cropins_gui.ui.printing import print_sections
from cropins_gui.ui.widgets.forms import Choice, button, label, row, tooltip
from cropins_gui.ui.widgets.table import TableView

_ROWS_IN_SIGHT = 7
_SEASONS_ON_A_PAGE = 10


class FolderPanel(QWidget):
    """Lists each season's totals, as its last action left them. A click opens the season."""

    def __init__(self, session: Session, open_paths: Callable[[Sequence[Path]], None]) -> None:
        super().__init__()
        self.session, self._open_paths = session, open_paths
        self.folder = Folder({}, [])
        self.year = Choice[int | None]({}, lambda _: self._draw())
        self.year.setAccessibleName(tr("Policy year"))
        self.print_button = button(tr("Print this overview…"), self.print_page)
        self.place = button("", self._choose_folder)
        self.place.setProperty("role", "link")
        self.table, self.unread = TableView(), label(role="badge", wrap=True)
        self.table.setSelectionBehavior(TableView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(TableView.SelectionMode.SingleSelection)
        self.table.activated.connect(lambda index: self._open(self.table.rows.order[index.row()]))
        self.hint = label(role="note", wrap=True)
        title = label(tr("The association's seasons"), "heading")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 4)
        layout.setSpacing(3)
        layout.addLayout(row(title, self.year, self.print_button, None, self.place))
        for part in (self.unread, self.table, self.hint):
            layout.addWidget(part)
        self._draw()

    @property
    def shown(self) -> dict[Path, Overview]:
        """Return the seasons of the chosen year."""
        year = self.year.value if self.year.count() else None
        return {path: own for path, own in self.folder.seasons.items() if year in (None, own.year)}

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.reload()

    def reload(self) -> None:
        """Read the folder in a worker, since it may be on a slow share."""

        def done(folder: Folder) -> None:
            if isValid(self):
                self._take(folder)

        self.session.workers.start("folder", "", partial(read_folder, seasons_folder()), done)

    def _take(self, folder: Folder) -> None:
        first, self.folder = not self.folder.seasons, folder
        years = list(dict.fromkeys(filter(None, (own.year for own in folder.seasons.values()))))
        titles: dict[int | None, str] = {year: tr("Year {year}", year=Year(year)) for year in years}
        self.year.offer({None: tr("All years"), **titles})
        if first and years and len(folder.seasons) > _SEASONS_ON_A_PAGE:
            self.year.set_value(years[0])
        self._draw()

    def _draw(self) -> None:
        shown, folder = self.shown, seasons_folder()
        table = overview_table({path.stem: own for path, own in shown.items()})
        last = len(table.columns) - 1
        flags = {
            (position, last): Text("Still to do: {tasks}", tasks=tasks)
            for position, own in enumerate(shown.values())
            if (tasks := waiting(own.summary))
        }
        self.table.set_table(replace(table, flags=flags))
        rows = self.table.verticalHeader().defaultSectionSize() * min(
            len(table.rows), _ROWS_IN_SIGHT
        )
        bars = self.table.horizontalHeader(), self.table.horizontalScrollBar()
        self.table.setFixedHeight(rows + sum(bar.sizeHint().height() for bar in bars) + 2)
        for part in (self.table, self.print_button):
            part.setVisible(bool(shown))
        self.year.setVisible(self.year.count() > 2)
        self.place.setText(tr("Folder: {name}…", name=folder.name or folder).replace("&", "&&"))
        self.place.setToolTip(tooltip(str(folder)))
        opening = tr("Double-click a season to open it.")
        none = tr("There is none in this folder yet. “Take applications” starts the first.")
        self.hint.setText(sentences(opening, table.note) if shown else none)
        self.unread.setText("".join(str(message.text) for message in self.folder.messages))
        self.unread.setVisible(bool(self.folder.unread))

    def _open(self, position: int) -> None:
        self._open_paths(list(self.shown)[position : position + 1])

    def _choose_folder(self) -> None:
        title = tr("Choose the folder that holds the seasons")
        if name := QFileDialog.getExistingDirectory(self, title, str(seasons_folder())):
            set_seasons_folder(Path(name))
            self.reload()

    def print_page(self) -> None:
        """Preview the table as one page."""
        seasons = {path.stem: own for path, own in self.shown.items()}
        page = overview_page(seasons, self.folder.messages, date.today())
        print_sections(self, self.session, page.title, [page])
