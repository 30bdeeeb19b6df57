"""What detection was unsure of, and the question that each doubt puts to the clerk."""

from collections.abc import Collection, Iterator, Mapping
from math import isclose

from cropins_gui.i18n import Text, Year
from cropins_gui.sheets.cells import column_letters, read_number
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.headers import Label
from cropins_gui.sheets.layout import Column, Doubt, Layout, cell_at, is_lone
from cropins_gui.sheets.names import fold
from cropins_gui.sheets.units import factor, joined_measure, read_measure, split_figure
from cropins_gui.sheets.vocabulary import IGNORED, Vocabulary, Word


def find_doubts(
    grid: Grid,
    layout: Layout,
    vocabulary: Vocabulary,
    labels: Mapping[int, Label],
    chosen: Collection[int],
) -> Iterator[Doubt]:
    """List what the clerk should confirm. `chosen` are the columns to which they gave a role."""
    if layout.use is False:
        return
    roles = {column.role for column in layout.columns} - {IGNORED}
    if not roles:
        yield Doubt("header")
    yield from (Doubt("missing", None, own[0]) for own in vocabulary.needs if roles.isdisjoint(own))
    is_dated = roles & {"year", "date"} or layout.across == "years"
    if len(layout.context.years) > 1 and not is_dated:
        yield Doubt("year")
    settled = {*chosen, *grid.marks.hidden_columns}
    idle = [each for each in layout.columns if each.role == IGNORED and each.index not in settled]
    needed = {*vocabulary.telling, *(role for own in vocabulary.needs for role in own)}
    for column in (each for each in layout.columns if each.role != IGNORED):
        word = vocabulary.words[column.role]
        if column.doubtful:
            yield Doubt("role", column.index, column.role)
        if column.clashing_units or (column.unit and column.unit.source == "unknown"):
            yield Doubt("unit", column.index)
        yield from (Doubt("word", column.index, own) for own, means in column.meanings if not means)
        if column.index in chosen or any(column.stands_for):
            continue
        for other in idle if word.unit or column.role in needed else ():
            if _competes(column, other, word, labels) and _differ(
                grid, layout, column, other, word
            ):
                yield Doubt("rival", other.index, column.role)


def _competes(column: Column, other: Column, word: Word, labels: Mapping[int, Label]) -> bool:
    """Whether a column that is not used could give the same thing."""
    measures = (joined_measure(each.header_unit) for each in (column, other))
    if len({tuple(map(bool, measure)) for measure in measures if any(measure)}) > 1:
        return False
    if not other.header_names:  # As 甲 and 分 under one 面積.
        return other.index == column.index + 1 and bool(other.header_unit)
    own, label = labels[column.index], labels[other.index]
    is_duplicate = other.header_names[-1].rstrip("0123456789") in column.header_names[-1:]
    is_duplicate = is_duplicate and (label.role is None or label.rank == own.rank)
    resembles = any(fold(part) in fold(other.header) for part in word.resembles)
    return label.role in (None, column.role) and (is_duplicate or resembles)


def _differ(grid: Grid, layout: Layout, column: Column, other: Column, word: Word) -> bool:
    body = grid.rows[layout.block.body.start : layout.block.body.stop]
    rows = {(cell_at(row, column.index), cell_at(row, other.index)): row for row in body}
    pairs = [pair for pair, row in rows.items() if not is_lone(row)]
    if not word.unit:
        return any(fold(second) not in ("", fold(first)) for first, second in pairs)
    sizes = [factor(word.unit, read_measure(each.header_unit)) or 1 for each in (column, other)]
    # The same area in two units is rounded in each, and 1 甲 may be taken for 1 ha.
    tolerance = 0.0 if sizes[0] == sizes[1] else 0.1
    numbers = ([read_number(split_figure(fold(cell))[0]) for cell in pair] for pair in pairs)
    return any(
        second and not isclose((first or 0) * sizes[0], second * sizes[1], rel_tol=tolerance)
        for first, second in numbers
    )


def doubt_text(doubt: Doubt, layout: Layout, vocabulary: Vocabulary) -> Text:
    """Put a doubt as a question for the clerk."""
    found = (each for each in layout.columns if each.index == doubt.column)
    column = next(found, Column(0, "", IGNORED))
    name = f"{column_letters(column.index)} {column.header}".strip()
    role = vocabulary.role_titles().get(doubt.detail, doubt.detail)
    units = list(dict.fromkeys((*column.stated_units, *column.clashing_units)))
    years = [Year(year) for year in layout.context.years]
    return {
        "header": Text("None of these headers is known. Say what each column holds."),
        "missing": Text("Which column holds “{role}”?", role=role),
        "role": Text("Does column {column} hold “{role}”?", column=name, role=role),
        "rival": Text(
            "Column {column} could also be “{role}”, and its contents differ. Which is meant?",
            column=name,
            role=role,
        ),
        "unit": Text(
            "Which unit is column {column} in? The table says: {units}.", column=name, units=units
        ),
        "word": Text("What does “{word}” mean in column {column}?", word=doubt.detail, column=name),
        "year": Text("Which year is this table for? It names {years}.", years=years),
    }[doubt.kind]
