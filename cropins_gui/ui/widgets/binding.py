"""Controls tied to named values. One declaration makes a control, writes it and shows it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeVar

from PySide6.QtWidgets import QCheckBox, QWidget

from cropins_gui.ui.widgets.forms import Choice, Key, Number, check_box

Control = TypeVar("Control", bound=QWidget)


class Bound:
    """Makes controls that read and write values by key, and keeps them under that key."""

    def __init__(self, read: Callable[[str], Any], write: Callable[[str, Any], object]) -> None:
        self._read, self._write = read, write
        self._controls: dict[str, tuple[Any, Callable[[Any], object]]] = {}

    def __getitem__(self, key: str) -> Any:
        return self._controls[key][0]

    def show(self) -> None:
        """Bring every control up to date with its value."""
        for key, (_, show) in self._controls.items():
            show(self._read(key))

    def add(self, key: str, control: Control, show: Callable[[Any], object]) -> Control:
        """Keep a control that was made elsewhere. `show` gives it its value."""
        self._controls[key] = control, show
        return control

    def number(
        self,
        key: str,
        least: float = 0,
        most: float = 1e9,
        decimals: int = 0,
        unit: str = "",
        percent: bool = False,
        tip: str = "",
        none: str = "",
    ) -> Number:
        """Make a number box. Given `none`, its least amount shows that text and means no value."""

        def write(amount: float) -> None:
            value = amount if decimals or percent else round(amount)
            self._write(key, None if none and amount == least else value)

        control = Number(write, least, most, decimals, unit, percent, tip)
        control.setSpecialValueText(none)
        return self.add(key, control, lambda value: control.set_amount(value or least))

    def choice(self, key: str, titles: Mapping[Key, object], tip: str = "") -> Choice[Key]:
        """Make a drop-down list for this key."""
        control = Choice(titles, partial(self._write, key), tip)
        return self.add(key, control, control.set_value)

    def tick(self, key: str, text: str, tip: str = "") -> QCheckBox:
        """Make a check box for this key."""
        control = check_box(text, partial(self._write, key), tip)
        return self.add(key, control, control.setChecked)
