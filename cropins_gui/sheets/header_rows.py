"""A header of several rows (groups, translations, units) read as one label for each column."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise

from cropins_gui.sheets.cells import cell_text, is_missing
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.header_search import has_months_across, is_units_row
from cropins_gui.sheets.headers import Label, header_name, per_area, read_label, role_of
from cropins_gui.sheets.layout import Block, cell_at
from cropins_gui.sheets.names import is_total
from cropins_gui.sheets.units import factor, read_measure
from cropins_gui.sheets.vocabulary import IGNORED, Vocabulary


def header_parts(grid: Grid, block: Block, vocabulary: Vocabulary) -> dict[int, list[str]]:
    """Return each column's text in each header row, from the top, without the rows of units."""
    rows = [grid.rows[at] for at in block.header]
    levels = [
        {at: cell_text(cell_at(row, at)) for at in block.columns}
        for number, row in enumerate(rows)
        if number == 0 or not is_units_row(row)
    ]
    for upper, lower in pairwise(levels):
        # In CSV, a header that was merged over its group stands over the first column only.
        for at in block.columns[1:]:
            is_group = role_of(upper[at - 1], vocabulary) not in vocabulary.telling
            if not upper[at] and lower[at] and lower[at - 1] and is_group:
                upper[at] = upper[at - 1]
    return {
        at: list(dict.fromkeys(filter(None, (level[at] for level in levels))))
        for at in block.columns
    }


def _units_below(grid: Grid, block: Block, fits: Callable[[int, str], int]) -> dict[int, str]:
    """A units row may be shifted by a cell; take the placing under which most units fit."""
    units: dict[int, str] = {}
    for row in filter(is_units_row, (grid.rows[at] for at in block.header[1:])):
        texts = {
            at: text.strip("()[]")
            for at, text in enumerate(map(cell_text, row))
            if not is_missing(text)
        }
        placings = (
            {at: texts[at - shift] for at in block.columns if at - shift in texts}
            for shift in (0, 1, -1)
        )
        units = max(placings, key=lambda placed: sum(map(fits, placed, placed.values()))) | units
    return units


def read_labels(
    grid: Grid, block: Block, parts: Mapping[int, list[str]], vocabulary: Vocabulary
) -> dict[int, Label]:
    """Read each column's header rows as one label."""
    months = vocabulary.wide and any(has_months_across(grid.rows[at]) for at in block.header)
    names = {tuple(map(header_name, texts)) for texts in parts.values() if texts}
    groups = Counter(own[0] for own in names)
    labels = {}
    for at, texts in parts.items():
        # Of the details under 保費 in a list, only their total is the premium.
        is_detail = len(texts) > 1 and groups[header_name(texts[0])] > 1 and not is_total(texts[-1])
        labels[at] = _merged(texts, vocabulary, months, is_detail and not vocabulary.wide)

    def fits(at: int, unit: str) -> int:
        role, measure = labels[at].role or "yield", read_measure(unit)
        standard = vocabulary.words[role].unit if role in vocabulary.words else ""
        return bool(factor(standard, measure)) - (role in vocabulary.telling and bool(measure))

    for at, unit in _units_below(grid, block, fits).items():
        own = labels[at].unit
        # Under "Yield per ha", the row gives the weight.
        both = f"{unit}/{own}" if own.startswith(("每", "per ")) and "/" not in unit else own
        labels[at] = labels[at]._replace(unit=both or unit)
    return {at: per_area(label) for at, label in labels.items()}


def _merged(parts: Sequence[str], vocabulary: Vocabulary, months: bool, is_detail: bool) -> Label:
    labels = [
        Label(month=int(part))
        if months and part.isdecimal() and len(part) < 3 and int(part) <= 12
        else read_label(part, vocabulary)
        for part in parts
    ]
    if is_detail:
        labels[0] = labels[0]._replace(role=None, rank=0)
    if len(parts) > 1 and not any(label.year or label.month for label in labels):
        # Some sheets break one header over two rows, either way up: 實際 | 產量.
        joined = (read_label(parts[n] + parts[1 - n], vocabulary) for n in (0, 1))
        # A statistic's header may be passed over for any word in it, which joining might make up.
        unsure = (None, IGNORED) if vocabulary.wide else (None,)
        if whole := next((w for w in joined if w.role not in unsure and not w.name), None):
            labels[:2] = [whole._replace(unit=labels[1].unit or whole.unit)]
    if any(label.role == IGNORED for label in labels):
        return Label(IGNORED)
    # A lower level is the more exact: 面積 over 收穫面積.
    labels.sort(key=lambda label: label.role is not None)
    fields = [next(filter(None, reversed(values)), None) for values in zip(*labels, strict=True)]
    return Label()._replace(
        **{name: value for name, value in zip(Label._fields, fields, strict=False) if value}
    )
