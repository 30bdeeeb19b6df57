"""Small controls. Their callbacks fire for the user's changes only, never for the program's."""

import html
from collections.abc import Callable, Mapping, Sequence
from typing import Generic, Literal, TypeVar

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QHideEvent, QWheelEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

Key = TypeVar("Key")
Role = Literal[
    "",
    "title",
    "heading",
    "note",
    "sentence",
    "headline",
    "prose",
    "badge",
    "empty",
    "drop",
    "figure",
]


def tooltip(text: str) -> str:
    """Return the text as a tooltip that wraps, and that Qt cannot mistake for HTML."""
    return f"<qt>{html.escape(text)}</qt>".replace("\n", "<br>") if text else ""


def label(text: str = "", role: Role = "", wrap: bool = False) -> QLabel:
    """Make a label that never reads its text as HTML."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setProperty("role", role)
    widget.setWordWrap(wrap or role in ("sentence", "headline", "prose", "empty"))
    if role in ("empty", "drop"):
        widget.setAlignment(Qt.AlignmentFlag.AlignCenter)
    elif role == "prose":
        widget.setAlignment(Qt.AlignmentFlag.AlignTop)
    return widget


def set_waiting(widget: QWidget, waiting: bool) -> None:
    """Give a sentence or a box the colour of a warning while something in it is waiting."""
    if bool(widget.property("waiting")) != waiting:
        widget.setProperty("waiting", waiting)
        widget.style().polish(widget)
        widget.update()


def button(
    text: str, clicked: Callable[[], object], primary: bool = False, tip: str = ""
) -> QPushButton:
    """Make a button. A `primary` one stands out as the screen's main action."""
    widget = QPushButton(text)
    widget.setProperty("role", "primary" if primary else "")
    widget.setToolTip(tooltip(tip))
    widget.clicked.connect(lambda: clicked())
    return widget


def check_box(text: str, toggled: Callable[[bool], object], tip: str = "") -> QCheckBox:
    """Make a check box that reports the user's clicks."""
    widget = QCheckBox(text)
    widget.setToolTip(tooltip(tip))
    widget.clicked.connect(lambda: toggled(widget.isChecked()))
    return widget


class Choice(QComboBox, Generic[Key]):
    """A drop-down list of values and their titles."""

    def __init__(
        self, titles: Mapping[Key, object], chosen: Callable[[Key], object], tip: str = ""
    ) -> None:
        super().__init__()
        self._keys: list[Key] = []
        self.setToolTip(tooltip(tip))
        self.setMaxVisibleItems(20)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setMaximumWidth(320)
        self.offer(titles)
        self.activated.connect(lambda index: chosen(self._keys[index]))

    @property
    def value(self) -> Key:
        """Return the key of the current choice."""
        return self._keys[self.currentIndex()]

    def offer(self, titles: Mapping[Key, object]) -> None:
        """Replace the list, and keep the choice if it is still there."""
        texts = [str(title) for title in titles.values()]
        if list(titles) == self._keys and texts == list(map(self.itemText, range(self.count()))):
            return
        kept = [self.value] if self._keys else []
        self._keys = list(titles)
        self.clear()
        self.addItems(texts)
        for key in kept:
            self.set_value(key)

    def set_value(self, key: Key) -> None:
        """Show this choice, if it is in the list, without reporting it."""
        if key in self._keys:
            self.setCurrentIndex(self._keys.index(key))

    def choose(self, key: Key) -> None:
        """Make this choice and report it, as if the user had."""
        self.setCurrentIndex(self._keys.index(key))
        self.activated.emit(self.currentIndex())

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # Scrolling past a control must not change a price.


class TextChoice(QComboBox):
    """A line of text with a list of the usual ones. It reports every change that the user makes."""

    closed = Signal()
    """The list was closed."""

    def __init__(self, texts: Sequence[str], changed: Callable[[], object]) -> None:
        super().__init__(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self.setMaxVisibleItems(20)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.addItems(texts)
        self.editTextChanged.connect(lambda: changed())
        if box := self.lineEdit():
            box.returnPressed.connect(self.focusNextChild)

    def text(self) -> str:
        """Return what the box shows."""
        return self.currentText()

    def setText(self, text: str) -> None:
        """Show this text without reporting it, as a line edit does."""
        with QSignalBlocker(self):
            self.setCurrentIndex(self.findText(text))
            self.setEditText(text)

    def selectAll(self) -> None:
        """Select the text, so that typing replaces it."""
        if box := self.lineEdit():
            box.selectAll()

    def choose(self, text: str) -> None:
        """Choose this text from the list, as if the user had."""
        self.setCurrentIndex(self.findText(text))

    def hidePopup(self) -> None:
        was_open = self.view().isVisible()
        super().hidePopup()
        if was_open:
            self.closed.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Number(QDoubleSpinBox):
    """A number that reports when typing ends. With `percent`, its amounts are fractions."""

    def __init__(
        self,
        changed: Callable[[float], object],
        least: float = 0,
        most: float = 1e9,
        decimals: int = 0,
        unit: str = "",
        percent: bool = False,
        tip: str = "",
    ) -> None:
        super().__init__()
        self._scale = 100 if percent else 1
        self.setDecimals(decimals)
        self.setRange(least * self._scale, most * self._scale)
        self.setSuffix("%" if percent else f" {unit}".rstrip())
        self.setGroupSeparatorShown(True)
        self.setKeyboardTracking(False)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setToolTip(tooltip(tip))
        self.valueChanged.connect(lambda: changed(self.amount))

    @property
    def amount(self) -> float:
        """Return the number; a percentage as a fraction."""
        return round(self.value() / self._scale, self.decimals() + 2)

    def set_amount(self, amount: float) -> None:
        """Show this number without reporting it. An equal one leaves what is being typed."""
        if amount != self.amount:
            with QSignalBlocker(self):
                self.setValue(amount * self._scale)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Field(QLineEdit):
    """A line of text that reports when typing ends."""

    def __init__(self, changed: Callable[[str], object], tip: str = "") -> None:
        super().__init__()
        self._changed = changed
        self.setToolTip(tooltip(tip))
        self.editingFinished.connect(self._finish)

    def set_text(self, text: str) -> None:
        """Show this text, unless another is being typed."""
        if not self.isModified():
            self.setText(text)

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():  # A change of language hides the field, and then deletes it.
            self._finish()
        super().hideEvent(event)

    def _finish(self) -> None:
        if self.isModified():
            self.setModified(False)
            self._changed(self.text())


def row(*items: QWidget | str | None) -> QHBoxLayout:
    """Lay controls in a row. A string labels the next one; None is stretch, by default last."""
    layout = QHBoxLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    for item, following in zip(items, [*items[1:], None], strict=True):
        if item is None:
            layout.addStretch()
        elif isinstance(item, str):
            caption = label(item)
            if isinstance(following, QWidget):
                caption.setToolTip(following.toolTip())
                following.setAccessibleName(item)
            layout.addSpacing(6 if layout.count() else 0)
            layout.addWidget(caption)
        else:
            layout.addWidget(item)
    if None not in items:
        layout.addStretch()
    return layout


def column(*items: QWidget | QLayout, stretch: QWidget | None = None, spacing: int = -1) -> QWidget:
    """Stack rows and widgets, with the spare height given to `stretch`."""
    widget = QWidget()
    layout = QVBoxLayout(widget)
    layout.setSpacing(spacing)
    layout.setContentsMargins(0, 0, 0, 0)
    for item in items:
        if isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item, int(item is stretch))
    return widget


def fold(title: str, content: QWidget) -> QPushButton:
    """Make a button that shows and hides `content`, which starts hidden. Lay out both."""
    widget = QPushButton(f"{title} ▼")
    widget.setCheckable(True)
    content.hide()
    widget.toggled.connect(content.setVisible)
    widget.toggled.connect(lambda shown: widget.setText(f"{title} {'▲' if shown else '▼'}"))
    return widget
