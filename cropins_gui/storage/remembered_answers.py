"""The answers that the clerk gave on the review screen, kept for the next file with those headers.

Headers, status words and sheets' names are kept only as digests. The wrong row may be taken for a
header, and any column for one of statuses, so any of them could be a farmer's name.
"""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path

from cropins_gui.codec import from_plain, to_plain
from cropins_gui.files import write_atomically
from cropins_gui.messages import Message, Refusal, info, warning
from cropins_gui.paths import user_folder
from cropins_gui.policies.status_words import unknown_in_name
from cropins_gui.sheets.cells import cell_text, sheet_place
from cropins_gui.sheets.corrections import Correction
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.layout import Layout, cell_at, is_lone, table_key, texts_of
from cropins_gui.sheets.names import fold
from cropins_gui.sheets.titles import read_context

_VERSION = 1
_SEASON_KINDS = ("roster", "rates", "results", "relief")
_SEARCHED_ROWS = 300
_TITLE_ROWS = 12


@dataclass(frozen=True)
class _Answer:
    """What was said of one table. In its corrections, `word` is a digest and `table` is blank."""

    first_row: str
    header: str
    header_rows: int
    left: int
    vocabulary: str
    titles_units: str
    """A chosen unit holds only while the titles and the notes say what they said then."""
    corrections: tuple[Correction, ...]
    sheets: tuple[tuple[str, bool], ...]
    """Whether a sheet of each name counts."""


def answers_path() -> Path:
    """Return the file in which the answers are kept."""
    return user_folder() / "remembered-answers.json"


def recall(grids: Sequence[Grid], of_season: bool) -> tuple[list[Correction], list[Message]]:
    """Make the corrections that were remembered for these sheets' headers, and say so."""
    answers = [own for own in _load() if (own.vocabulary in _SEASON_KINDS) == of_season]
    found = {grid: list(_corrections(grid, answers)) for grid in grids} if answers else {}
    said = info(
        "answer-remembered",
        "{place}: read as you answered before for these headers. The review screen shows that "
        "answer, and can forget it.",
        place=[sheet_place(grid) for grid, own in found.items() if own],
    )
    # Money is paid on a season's tables, so there a mere notice must not be put away unseen.
    said = replace(said, level="warning") if of_season else said
    corrections = [fix for own in found.values() for fix in own]
    return corrections, [said] if corrections else []


def remember(
    tables: Iterable[tuple[Grid, Layout]], corrections: Sequence[Correction]
) -> list[Message]:
    """Keep what these corrections say of each table's headers. Return a warning if that fails.

    What holds for one file only is not kept: its year, its last row, or single rows.
    """
    before = _load()
    answers = {(own.header, own.left): own for own in before}
    for grid, layout in tables:
        new = _answer(grid, layout, [fix for fix in corrections if fix.table == layout.key])
        if new.corrections or new.sheets:
            old = answers.get((new.header, new.left))
            answers[new.header, new.left] = _joined(old, new) if old else new
    return _save(list(answers.values())) if list(answers.values()) != before else []


def is_remembered(grid: Grid, layout: Layout) -> bool:
    """Tell whether an answer is kept for a table's headers."""
    return any(own.header == _header_digest(grid, layout.block.header) for own in _load())


def forget(grid: Grid, layout: Layout) -> list[Message]:
    """Drop the answer for a table's headers. Return a warning if that fails."""
    header = _header_digest(grid, layout.block.header)
    return _save([own for own in _load() if own.header != header])


def _digest(*texts: str) -> str:
    return sha256("\n".join(texts).encode(errors="replace")).hexdigest()[:24]


def _header_digest(grid: Grid, rows: range) -> str:
    return _digest(
        *("\t".join(map(fold, row)).rstrip() for row in grid.rows[rows.start : rows.stop])
    )


def _units_digest(grid: Grid, start: int) -> str:
    around = (*grid.rows[max(0, start - _TITLE_ROWS) : start], *grid.rows[-_TITLE_ROWS:])
    lines = [" ".join(texts_of(row)) for at, row in enumerate(around) if at < start or is_lone(row)]
    context = read_context(grid, lines, ())
    return _digest(*context.units, *context.mentions)


def _answer(grid: Grid, layout: Layout, corrections: Sequence[Correction]) -> _Answer:
    header, kept = layout.block.header, []
    for fix in corrections:
        if fix.column is not None and (fix.role or fix.unit or fix.meaning):
            word = _digest(fold(fix.word)) if fix.meaning else ""
            kept.append(Correction("", fix.column, fix.role, fix.unit, word, fix.meaning))
        elif fix.kind or (fix.header_rows and not fix.last_row):
            kept.append(Correction("", header_rows=fix.header_rows, kind=fix.kind))
    # Sheet1 is passed over for what it holds, and 範例 for what it is called.
    is_named = layout.use is not None and unknown_in_name(grid.sheet)
    return _Answer(
        _header_digest(grid, header[:1]),
        _header_digest(grid, header),
        len(header),
        layout.block.columns.start,
        layout.vocabulary,
        _units_digest(grid, header.start),
        tuple(kept) if layout.use is not False else (),
        ((_digest(fold(grid.sheet)), bool(layout.use)),) if is_named else (),
    )


def _joined(old: _Answer, new: _Answer) -> _Answer:
    """The words and the sheets that this file did not have keep their meanings."""
    if not new.corrections:
        return replace(old, sheets=tuple(dict((*old.sheets, *new.sheets)).items()))
    fixes = (*old.corrections, *new.corrections)
    words = {(fix.column, fix.word): fix for fix in fixes if fix.meaning}
    others = (fix for fix in new.corrections if not fix.meaning)
    sheets = tuple(dict((*old.sheets, *new.sheets)).items())
    return replace(new, corrections=(*others, *words.values()), sheets=sheets)


def _corrections(grid: Grid, answers: Sequence[_Answer]) -> Iterator[Correction]:
    for at in range(min(len(grid.rows), _SEARCHED_ROWS)):
        first_row = _header_digest(grid, range(at, at + 1))
        for answer in (own for own in answers if own.first_row == first_row):
            if answer.header == _header_digest(grid, range(at, at + answer.header_rows)):
                yield from _applied(answer, grid, at)


def _applied(answer: _Answer, grid: Grid, start: int) -> Iterator[Correction]:
    key = table_key(grid, start, answer.left)
    words: dict[tuple[int, str], str] = {}
    for column in {fix.column or 0 for fix in answer.corrections if fix.meaning}:
        texts = map(cell_text, {cell_at(row, column) for row in grid.rows[start:]})
        words |= {(column, _digest(fold(text))): text for text in texts}
    keeps_units = answer.titles_units == _units_digest(grid, start)
    for fix in answer.corrections:
        if (fix.column, fix.word) in words:
            yield replace(fix, table=key, word=words[fix.column or 0, fix.word])
        elif not fix.meaning and (keeps_units or fix.role or not fix.unit):
            yield replace(fix, table=key, unit=fix.unit if keeps_units else "")
    if (use := dict(answer.sheets).get(_digest(fold(grid.sheet)))) is not None:
        yield Correction(key, use=use)


def _load() -> list[_Answer]:
    """A file that cannot be read costs only its answers, which are then asked for again."""
    with suppress(OSError, ValueError, LookupError, TypeError, Refusal):
        plain = json.loads(answers_path().read_bytes())
        if plain["version"] == _VERSION:
            return list(from_plain(tuple[_Answer, ...], plain["answers"]))
    return []


def _save(answers: Sequence[_Answer]) -> list[Message]:
    plain = {"version": _VERSION, "answers": to_plain(tuple(answers))}
    try:
        answers_path().parent.mkdir(parents=True, exist_ok=True)
        write_atomically(answers_path(), json.dumps(plain, ensure_ascii=False).encode())
    except (OSError, Refusal):
        return [
            warning(
                "answer-not-kept",
                "The remembered answers could not be changed, because {path} cannot be written.",
                path=answers_path(),
            )
        ]
    return []
