"""A row of boxes in which a distribution's or a copula's parameters are typed."""

from collections.abc import Callable, Mapping
from math import nan

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QWidget

from cropins_gui.i18n import Text, tr
from cropins_gui.pricing.display_names import PARAMETER_NAMES
from cropins_gui.sheets.cells import read_number
from cropins_gui.ui.widgets.forms import Choice, button, label, row

_MOST_PARAMETERS = 4


class ParameterEditor(QWidget):
    """Takes the parameters of a distribution or a copula as an expert types them.

    Plain text boxes, since a parameter may be 0.00001 or 100,000. What is no number is NaN.
    """

    def __init__(
        self,
        families: Mapping[str, Text],
        starting_values: Callable[[str], Mapping[str, float | None]],
        use: Callable[[str, Mapping[str, float]], None],
    ) -> None:
        super().__init__()
        self._starting_values, self._use = starting_values, use
        self.boxes: dict[str, QLineEdit] = {}
        self.family: Choice[str] = Choice(families, self.start_with)
        self.family.setAccessibleName(tr("Type parameters"))
        self._fields = [(label(), QLineEdit()) for _ in range(_MOST_PARAMETERS)]
        for _, box in self._fields:
            box.setAlignment(Qt.AlignmentFlag.AlignRight)
            box.setMaximumWidth(box.fontMetrics().horizontalAdvance("0" * 13))
            box.returnPressed.connect(self._submit)
        tip = tr("Price this region with these parameters in place of the fitted ones.")
        self.use_button = button(tr("Use these"), self._submit, primary=True, tip=tip)
        parts = (part for field in self._fields for part in field)
        self.setLayout(row(self.family, *parts, self.use_button))

    def start_with(self, family: str) -> None:
        """Show a box for each parameter of this family, filled with its starting value."""
        self.family.set_value(family)
        values = list(self._starting_values(self.family.value).items())
        self.boxes = {}
        for position, (caption, box) in enumerate(self._fields):
            caption.setVisible(position < len(values))
            box.setVisible(position < len(values))
            if position < len(values):
                name, value = values[position]
                caption.setText(str(PARAMETER_NAMES[name]))
                box.setAccessibleName(caption.text())
                box.setText("" if value is None else f"{value:.8g}")
                self.boxes[name] = box

    def _submit(self) -> None:
        typed = {name: read_number(box.text()) for name, box in self.boxes.items()}
        self._use(self.family.value, {name: nan if n is None else n for name, n in typed.items()})
