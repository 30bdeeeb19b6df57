"""The boxes of the counter's form: a farmer's details, and a line for each plot."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLabel, QLineEdit, QWidget

from cropins_gui.i18n import tr
from cropins_gui.policies.application import Line
from cropins_gui.policies.editing import clean_text
from cropins_gui.policies.season_rows import ENTRY_TITLES, Entry, with_cell
from cropins_gui.reporting.season.quote_form import Preview
from cropins_gui.reporting.season.table_columns import entry_column
from cropins_gui.ui.widgets.forms import TextChoice, check_box, label, set_waiting, tooltip

_WIDTHS = {"township": 9, "section": 5, "lot": 6, "area": 4, "variety": 7, "level": 6, "share": 5}
"""The least width of each box, in Chinese letters. Spare room is shared in the same proportion."""


def _box(title: str, typed: Callable[[], object]) -> QLineEdit:
    box = QLineEdit()
    box.setAccessibleName(title)
    box.textEdited.connect(lambda: typed())
    box.returnPressed.connect(box.focusNextChild)
    return box


class PersonFields(QWidget):
    """The farmer's name, ID, phone, address and account, in two rows."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.boxes: dict[str, QLineEdit] = {}
        self._given = Entry()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        rows = ("name", "applicant", "phone", "address"), ("account", "bank", "payee")
        for row, keys in enumerate(rows):
            for position, key in enumerate(keys):
                title = tr("ID number") if key == "applicant" else str(ENTRY_TITLES[key])
                self.boxes[key] = _box(title, self.edited.emit)
                grid.addWidget(label(title), row, 2 * position)
                grid.addWidget(self.boxes[key], row, 2 * position + 1)
        for position, stretch in enumerate((3, 3, 3, 5)):
            grid.setColumnStretch(2 * position + 1, stretch)
        self.boxes["payee"].setPlaceholderText(tr("If not the farmer"))

    @property
    def person(self) -> Entry:
        """Return the details as they now stand. One that was not touched keeps every letter."""
        person = self._given
        for key, box in self.boxes.items():
            if box.text() != getattr(person, key):
                person = with_cell(person, key, clean_text(key, box.text()))
        return person

    def fill(self, person: Entry) -> None:
        """Show these details, without reporting an edit."""
        self._given = person
        for key, box in self.boxes.items():
            box.setText(getattr(person, key))


class PlotLines(QWidget):
    """A row of boxes for each plot, under one row of headings."""

    edited = Signal(int, str, str)
    """The line's position, the field and its text."""
    ticked = Signal(int, bool)
    entered = Signal(int)
    """The focus has come to this line."""
    township_chosen = Signal(int)

    def __init__(self, fields: Mapping[str, Sequence[str]], ticks: bool) -> None:
        """`fields` gives each box its texts to choose from. With `ticks`, plots are optional."""
        super().__init__()
        self._fields, self._ticks = fields, ticks
        self.boxes: list[dict[str, QLineEdit | TextChoice]] = []
        self.ticks: list[QCheckBox] = []
        self._amounts: list[QLabel] = []
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(2)
        for position, key in enumerate(fields, start=1):
            heading = label(entry_column(key).label, "heading")
            heading.setToolTip(tooltip(entry_column(key).tip))
            self._grid.addWidget(heading, 0, position)
            self._grid.setColumnStretch(position, _WIDTHS.get(key, 7))
        share = label(tr("Farmer's share"), "heading")
        self._grid.addWidget(share, 0, len(fields) + 1, Qt.AlignmentFlag.AlignRight)

    def add(self, line: Line) -> None:
        """Add the boxes of one more plot."""
        position = len(self.boxes)
        tick = check_box("", partial(self.ticked.emit, position), tr("Insure this plot"))
        tick.setAccessibleName(tr("Insure this plot"))
        tick.setChecked(line.wanted)
        self._grid.addWidget(tick, position + 1, 0)
        tick.setVisible(self._ticks and bool(line.saved or line.typed.lot))
        self.ticks.append(tick)
        self.boxes.append({key: self._make(position, key, line) for key in self._fields})
        for at, box in enumerate(self.boxes[position].values(), start=1):
            self._grid.addWidget(box, position + 1, at)
        self._amounts.append(amount := label())
        self._grid.addWidget(
            amount, position + 1, len(self._fields) + 1, Qt.AlignmentFlag.AlignRight
        )

    def _make(self, position: int, key: str, line: Line) -> QLineEdit | TextChoice:
        def typed() -> None:
            self.edited.emit(position, key, clean_text(key, box.text()))

        title = str(ENTRY_TITLES[key])
        box: QLineEdit | TextChoice
        if choices := self._fields[key]:
            box = TextChoice(choices, typed)
            box.setAccessibleName(title)
        else:
            box = _box(title, typed)
        box.setText(getattr(line.typed, key))
        box.setMinimumWidth(self.fontMetrics().horizontalAdvance("水") * _WIDTHS.get(key, 7))
        box.setProperty("line", position)
        box.installEventFilter(self)
        if key == "township" and isinstance(box, TextChoice):
            chosen = partial(self.township_chosen.emit, position)
            box.closed.connect(lambda: QTimer.singleShot(0, self, chosen))
        return box

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn:
            self.entered.emit(watched.property("line"))
        return False

    @property
    def in_order(self) -> list[QWidget]:
        """List the controls in the order that Tab takes."""
        lines = zip(self.ticks, self.boxes, strict=True)
        return [control for tick, boxes in lines for control in (tick, *boxes.values())]

    def show_preview(self, preview: Preview) -> None:
        """Show each plot's share, and colour the boxes to correct."""
        for position, amount in enumerate(self._amounts):
            share = preview.amounts.get(position)
            amount.setText("–" if share is None else f"{share:,}")
            for key, box in self.boxes[position].items():
                set_waiting(box, (position, key) in preview.faults)
