"""The side of the review screen: what is asked, and what each status word means."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QScrollArea, QWidget

from cropins_gui.i18n import tr
from cropins_gui.reporting.review.model import FATES, Fate, Question, ReviewedTable, StatusWord
from cropins_gui.sheets.cells import column_letters
from cropins_gui.sheets.corrections import Correction
from cropins_gui.ui.widgets.forms import Choice, Role, button, column, label, row

_MOST_BUTTONS = 3
_MOST_WORDS = 40


class QuestionPanel(QScrollArea):
    """Each answer is handed to `correct` as its corrections."""

    def __init__(self, correct: Callable[..., object]) -> None:
        super().__init__(widgetResizable=True)
        self._correct = correct
        self.lists: list[Choice[int]] = []
        """The list of answers of each question that has too many for buttons."""
        self.meanings: dict[str, Choice[Fate | None]] = {}
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def show_table(self, reviewed: ReviewedTable) -> None:
        """Show a table's questions, then its status words, then what else is amiss."""
        self.lists, self.meanings = [], {}
        count = reviewed.open_questions
        heading = tr("To answer: {count}", count=count) if count else tr("Nothing to answer")
        parts: list[QWidget] = [label(heading, "heading")]
        parts += map(self._question, reviewed.questions)
        if reviewed.words:
            parts += self._words(reviewed.layout.key, reviewed.words)
        for message in reviewed.messages:
            role: Role = "note" if message.level == "info" else "badge"
            parts.append(label(message.text.brief(), role, wrap=True))
        spare, scrolled = QWidget(), self.verticalScrollBar().value()
        # The button that was just pressed is still in its own handler.
        if old := self.takeWidget():
            old.deleteLater()
        self.setWidget(column(*parts, spare, stretch=spare, spacing=8))
        self.verticalScrollBar().setValue(scrolled)

    def _question(self, question: Question) -> QWidget:
        answers: list[QWidget]
        if len(question.answers) <= _MOST_BUTTONS:
            answers = [
                button(str(title).replace("&", "&&"), partial(self._correct, *corrections))
                for title, corrections in question.answers
            ]
        else:
            titles = {-1: tr("Please choose…"), **dict(enumerate(t for t, _ in question.answers))}
            self.lists.append(Choice[int](titles, partial(self._answer, question)))
            self.lists[-1].setAccessibleName(str(question.text))
            answers = [self.lists[-1]]
        return column(label(str(question.text), "badge", wrap=True), *answers, spacing=3)

    def _answer(self, question: Question, position: int) -> None:
        if position >= 0:
            self._correct(*question.answers[position][1])

    def _words(self, key: str, words: Sequence[StatusWord]) -> list[QWidget]:
        unknown = any(word.meaning is None for word in words)
        text = tr("What does each status mean? Its rows wait until you say.")
        parts = [
            label(text, "badge", wrap=True) if unknown else label(tr("Status words"), "heading")
        ]
        lines = []
        # Of very many words, those that are still open are shown.
        shown = set(sorted(words, key=lambda word: word.meaning is not None)[:_MOST_WORDS])
        for word in filter(shown.__contains__, words):
            titles: dict[Fate | None, object] = {} if word.meaning else {None: tr("Please choose…")}
            titles |= dict(FATES.items())
            choice = self.meanings[word.word] = Choice(titles, partial(self._mean, key, word))
            choice.set_value(word.meaning)
            text = tr(
                "Column {column}, “{word}”: {count:,} rows",
                column=column_letters(word.column),
                word=word.word or tr("(blank)"),
                count=word.rows,
            )
            choice.setAccessibleName(text)
            lines.append(row(label(text, wrap=True), None, choice))
            lines[-1].setStretch(0, 1)
        return [*parts, column(*lines, spacing=3)]

    def _mean(self, key: str, word: StatusWord, meaning: Fate | None) -> None:
        if meaning:
            self._correct(Correction(key, word.column, word=word.word, meaning=meaning))
