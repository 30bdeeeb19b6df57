"""Measuring text for paper, and breaking it into lines without splitting a word."""

import re
from collections.abc import Callable, Iterator
from typing import Literal

PADDING = 3.0

Style = Literal["title", "subtitle", "text", "banner", "header", "row", "marked"]
# The size in points, and whether it is bold.
TYPE: dict[Style, tuple[int, bool]] = {
    "title": (16, True),
    "subtitle": (12, True),
    "text": (10, False),
    "banner": (10, True),
    "header": (10, True),
    "row": (10, False),
    "marked": (10, True),
}
# The width of one character, as a share of the type's size, plain or bold.
Measure = Callable[[str, bool], float]

# Chinese has no spaces between words, so a line ends where a phrase does: after a stop, before a
# bracket, or at a space. A figure stays with the unit after it, as in "5,000 元".
_BETWEEN_PHRASES = re.compile(
    r"(?<=[，。、；：）」])(?![，。、；：）」 ])|(?<=[^ ])(?=[（「])"
    r"|(?<=[^\d%] )(?=[^ ])|(?<= )(?=[^ \u2e80-\uffef])"
)
_WORDS = re.compile(r"[^\s\u2e80-\uffef]+[，。、；：）」]* *|.[，。、；：）」]*", re.S)


def phrases(text: str) -> list[str]:
    """Split text at the places where a line may best end."""
    return [part for line in text.split("\n") for part in _BETWEEN_PHRASES.split(line)]


def words(text: str) -> list[str]:
    """Split text into figures, Latin words and single Chinese letters."""
    return _WORDS.findall(text)


class LineBreaker:
    """Measures and wraps text in the styles of `TYPE`, and remembers each width."""

    def __init__(self, measure: Measure) -> None:
        self._measure = measure
        self._widths: dict[bool, dict[str, float]] = {False: {}, True: {}}

    def width(self, text: str, style: Style) -> float:
        """Measure one line, in points."""
        size, bold = TYPE[style]
        known = self._widths[bold]
        if text not in known:
            if len(text) == 1:
                known[text] = self._measure(text, bold)
            else:
                known[text] = sum(self.width(character, style) for character in text) / size
        return known[text] * size

    def wrap(self, text: str, width: float, style: Style) -> list[str]:
        """Break text into the lines of a padded box that is `width` points wide."""
        room = width - 2 * PADDING + 0.01
        if "\n" not in text and self.width(text, style) <= room:
            return [text]
        lines = []
        for paragraph in text.split("\n"):
            line, used = "", 0.0
            for piece in self._pieces(paragraph, room, style):
                if line and used + self.width(piece.rstrip(), style) > room:
                    lines.append(line.rstrip())
                    line, used = "", 0.0
                line, used = line + piece, used + self.width(piece, style)
            lines.append(line.rstrip())
        return lines

    def _pieces(self, text: str, room: float, style: Style) -> Iterator[str]:
        """Yield phrases. One that is wider than the room comes as words, and a word as letters."""

        def fits(piece: str) -> bool:
            return self.width(piece.rstrip(), style) <= room

        for phrase in phrases(text):
            for word in [phrase] if fits(phrase) else words(phrase):
                yield from [word] if fits(word) else word
