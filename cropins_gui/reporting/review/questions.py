"""The doubts of a layout as questions, each with the answers that can be given."""

from collections.abc import Iterator, Sequence

from cropins_gui.i18n import Text, Year
from cropins_gui.reporting.review.model import Question
from cropins_gui.sheets.cells import column_letters
from cropins_gui.sheets.corrections import Correction
from cropins_gui.sheets.doubts import doubt_text
from cropins_gui.sheets.layout import Column, Doubt, Layout
from cropins_gui.sheets.vocabulary import IGNORED, Vocabulary

Answer = tuple[Text | str, Sequence[Correction]]
Answers = list[Answer]
_LONGEST_NAME = 24


def layout_questions(layout: Layout, vocabulary: Vocabulary) -> Iterator[Question]:
    """Put each of a layout's doubts to the clerk."""
    kinds = {doubt.kind for doubt in layout.doubts}
    for doubt in layout.doubts:
        # Asking for each column that is missing says more than that no header is known.
        if doubt.kind != "header" or "missing" not in kinds:
            yield question_of(doubt, layout, vocabulary)


def question_of(
    doubt: Doubt, layout: Layout, vocabulary: Vocabulary, text: Text | None = None
) -> Question:
    """Put one doubt to the clerk, in its own words unless `text` is given."""
    text = text or doubt_text(doubt, layout, vocabulary)
    return Question(text, _answers(doubt, layout, vocabulary), doubt.column)


def whether_to_read(layout: Layout, text: Text) -> Question:
    """Ask whether a whole table counts."""
    answers: Answers = [
        (Text("Read this table"), [Correction(layout.key, use=True)]),
        (Text("Pass this table over"), [Correction(layout.key, use=False)]),
    ]
    return Question(text, answers)


def column_answer(column: Column, *corrections: Correction) -> Answer:
    """Offer a column as an answer, by its letter and the start of its header."""
    header = column.header[:_LONGEST_NAME] + "…" * (len(column.header) > _LONGEST_NAME)
    title = Text("Column {letter}: {header}", letter=column_letters(column.index), header=header)
    return title, corrections


def _answers(doubt: Doubt, layout: Layout, vocabulary: Vocabulary) -> Answers:
    key, role = layout.key, doubt.detail
    asked = next((own for own in layout.columns if own.index == doubt.column), None)
    if doubt.kind == "missing":
        free = (own for own in layout.columns if own.role == IGNORED)
        return [column_answer(own, Correction(key, own.index, role)) for own in free]
    if doubt.kind == "year":
        return [
            (Text("{year}", year=Year(y)), [Correction(key, year=y)]) for y in layout.context.years
        ]
    if asked is None:
        return []
    if doubt.kind == "unit":
        units = vocabulary.unit_titles(asked.role).items()
        return [(title, [Correction(key, asked.index, unit=unit)]) for unit, title in units]
    if doubt.kind == "rival":
        used = next(own for own in layout.columns if own.role == role)
        return [
            column_answer(
                own, Correction(key, other.index, IGNORED), Correction(key, own.index, role)
            )
            for own, other in ((used, asked), (asked, used))
        ]
    return [
        (Text("Yes, it does"), [Correction(key, asked.index, role)]),
        (Text("No, do not use it"), [Correction(key, asked.index, IGNORED)]),
    ]
