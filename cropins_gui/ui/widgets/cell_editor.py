"""The box in which a cell is typed. It never gives up the cell's text for half a Chinese letter."""

import re

from PySide6.QtGui import QInputMethodEvent
from PySide6.QtWidgets import QLineEdit, QWidget

# Bopomofo and its tone marks, which stand in a composition until they become a letter.
_UNFINISHED = re.compile("[\u3100-\u312f\u31a0-\u31bf\u02c7\u02c9-\u02cb\u02d9]+")


class CellEditor(QLineEdit):
    """Qt drops the selected text when a composition starts, and the composition when it is left."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, frame=False)
        self.composition = ""
        self._before = ""
        """The text as it stood when the composition began."""

    def inputMethodEvent(self, event: QInputMethodEvent) -> None:
        if not self.composition:
            self._before = self.text()
        abandoned = self.composition and not (event.preeditString() or event.commitString())
        super().inputMethodEvent(event)
        self.composition = event.preeditString()
        if event.commitString():
            self._before = self.text()
        elif abandoned and self.text() != self._before:
            self.setText(self._before)
            self.selectAll()

    @property
    def finished_letters(self) -> str:
        """Return the letters of the composition. 新注音 holds a whole phrase there until Enter."""
        return _UNFINISHED.sub("", self.composition)

    @property
    def typed(self) -> str:
        """Return the text that the cell should take if typing ended now."""
        if not self.composition:
            return self.text()
        if not self.finished_letters:
            return self._before
        text, cursor = self.text(), self.cursorPosition()
        return text[:cursor] + self.finished_letters + text[cursor:]
