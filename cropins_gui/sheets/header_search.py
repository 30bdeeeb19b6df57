"""Which rows of a grid are headers."""

import re
from collections.abc import Iterator
from itertools import compress, count, pairwise, zip_longest

from cropins_gui.jobs import Job
from cropins_gui.sheets.cells import cell_text, is_missing, read_number, read_when
from cropins_gui.sheets.grid import Cell, Rows
from cropins_gui.sheets.headers import read_label, role_of
from cropins_gui.sheets.layout import Row, is_lone, is_note, texts_of
from cropins_gui.sheets.roles import VALUE_ROLES
from cropins_gui.sheets.units import read_measure, split_figure
from cropins_gui.sheets.vocabulary import Vocabulary

_MOST_HEADER_ROWS = 4
# A list has its header by this row: the search must not read all of a long sheet.
_LAST_FIRST_HEADER = 300


def find_headers(rows: Rows, vocabulary: Vocabulary, job: Job) -> Iterator[range]:
    """Find the rows of each header, from the top."""
    known: set[Cell] = set()
    floor = 0
    # A number that showed one row to be data shows it of any other, and a look-up is far quicker.
    figures: set[Cell] = set()
    for looked, at in enumerate(compress(count(), map(figures.isdisjoint, rows))):
        row = rows[at]
        if looked % 2_000 == 0:
            job.step(at / len(rows))
        if at >= _LAST_FIRST_HEADER and not (known or vocabulary.wide):
            return
        if vocabulary.wide and (own := set(filter(_is_plain_figure, row))):
            figures |= own
            continue
        # A list's header may hold any number, but it repeats an earlier one or comes after a gap.
        is_record = known and known.isdisjoint(row) and len(set(rows[at - 1])) > 2
        if at < floor or (is_record and not vocabulary.wide):
            continue
        fresh = not known or len(texts_of(rows[at - 1])) <= 1
        header = _header_at(rows, at, vocabulary, fresh)
        if not header and vocabulary.wide and fresh and _is_unknown_header(rows, at, bool(known)):
            header = _with_lower_rows(rows, at, vocabulary)
        below = (n for n in range(header.stop, len(rows))[:3] if texts_of(rows[n]))
        # Right above a header, a row such as 縣市 | 台東縣 is a line of the title.
        if not header or _header_at(rows, next(below, len(rows)), vocabulary, False):
            continue
        yield range(at - (at > floor and _names_groups(rows[at - 1], row)), header.stop)
        known.update(filter(None, row))
        floor = header.stop


def is_units_row(row: Row) -> bool:
    """Tell whether a row gives the units of the headers above it."""
    keys = ("year", "date", "month", "region", "unit")
    texts = [t for t in texts_of(row) if read_label(t).role not in keys and not is_missing(t)]
    unnamed = [text for text in texts if read_label(text).role not in VALUE_ROLES]
    units = sum(bool(read_measure(text)) or "/" in text.strip("/") for text in unnamed)
    return units > 0 and 2 * units >= len(texts) and not any(map(_is_figure, row))


def has_months_across(row: Row) -> bool:
    """Tell whether a row is the numbers 1 to 12, or names several months."""
    numbers = [read_number(cell) for cell in row if _is_figure(cell)]
    named = {read_label(cell).month for cell in row} - {0}
    return numbers == list(range(1, 13)) or (len(named) >= 3 and not numbers)


def is_prose(row: Row) -> bool:
    """Tell whether a row is blank, a title or a footnote, and so no part of a table of figures."""
    texts = texts_of(row)
    if is_note(row) or any(":" in text and not text[0].isdigit() for text in texts):
        return True
    labels = ("year", "crop", "season", "market")
    return len(texts) <= 1 or (len(texts) == 2 and read_label(texts[0]).role in labels)


def used_width(row: Row) -> int:
    """Count a row's cells up to the last that holds anything."""
    return max((at + 1 for at, cell in enumerate(row) if cell_text(cell)), default=0)


def _is_plain_figure(cell: Cell) -> bool:
    """Whether a cell is a number that can be neither a year nor a month."""
    if not cell or not (
        isinstance(cell, float) or (cell.isascii() and cell.replace(".", "", 1).isdigit())
    ):
        return False
    number = float(cell)
    return not number.is_integer() or number > 2100 or 189 < number < 1900 or 12 < number < 35


def _is_figure(cell: Cell) -> bool:
    if read_number(cell) is not None:
        return True
    # 9000公斤 is a figure, where 1,000公斤 and 10公畝 are more likely units.
    number, unit = split_figure(cell_text(cell))
    return bool(unit) and not re.fullmatch(r"0\.1|1[0,]+", number)


def _header_at(rows: Rows, at: int, vocabulary: Vocabulary, fresh: bool) -> range:
    """The header that starts at this row, or an empty range. A `fresh` row follows a gap."""
    row = rows[at] if at < len(rows) else ()
    texts = texts_of(row)
    roles = [role_of(text, vocabulary) for text in texts if ":" not in text.rstrip(":")]
    if len(texts) < 2 or _is_title_line(row, vocabulary):
        return range(0)
    if vocabulary.wide:
        is_header = _heads_figures(row, roles, not set(roles).isdisjoint(vocabulary.telling), fresh)
        return _with_lower_rows(rows, at, vocabulary) if is_header else range(0)
    header = _with_lower_rows(rows, at, vocabulary) if any(roles) else range(0)
    found = {role_of(cell, vocabulary) for n in header for cell in rows[n]} - {""}
    is_header = len(found) >= vocabulary.fewest and not found.isdisjoint(vocabulary.telling)
    return header if is_header else range(0)


def _is_title_line(row: Row, vocabulary: Vocabulary) -> bool:
    """Such as 縣市: | 台東縣, 單位 | 分 or a footnote. A list may start with its remarks."""
    texts = texts_of(row)
    if len(texts) == 2 and texts[0].endswith("單位") and read_measure(texts[1]):
        return True
    if is_note(row) and (len({role_of(text, vocabulary) for text in texts}) < 4 or ":" in texts[0]):
        return True
    ends = (text.endswith(":") for text in texts)
    return any(ends) and not all(text.endswith(":") and role_of(text, vocabulary) for text in texts)


def _heads_figures(row: Row, roles: list[str], keyed: bool, fresh: bool) -> bool:
    """Whether a row heads statistics: it has a key, several quantities, or years or months."""
    has_figures = any(map(_is_figure, row))
    if _has_years_across(row, 2 if keyed else 3) or has_months_across(row):
        return keyed or fresh or not has_figures
    quantities = sum(role in VALUE_ROLES for role in roles) - any(map(read_when, texts_of(row)))
    return not has_figures and (keyed or quantities >= 2 or _has_years_across(row, 2))


def _has_years_across(row: Row, fewest: int) -> bool:
    if any(_is_figure(cell) and not read_label(cell).year for cell in row):
        return False
    labels = [label for label in map(read_label, row) if label.year]
    if len({(label.year, label.month) for label in labels if label.month}) >= 3:
        return True
    years = list(dict.fromkeys(label.year for label in labels))
    steps = [later - earlier for earlier, later in pairwise(years)]
    ordered = all(step > 0 for step in steps) or all(step < 0 for step in steps)
    return len(years) >= fewest and ordered and 2 * sum(abs(s) == 1 for s in steps) >= len(steps)


def _is_unknown_header(rows: Rows, at: int, after_table: bool) -> bool:
    """Words that we do not know, over figures: a table all the same, for the user to label."""
    row = rows[at]
    texts = texts_of(row)
    if is_prose(row) or is_units_row(row):
        return False
    if any(_is_figure(text) or is_missing(text) or read_when(text) for text in texts):
        return False
    below = next((row for row in rows[at + 1 : at + 4] if any(map(_is_figure, row))), None)
    if below is None or used_width(below) > used_width(row) + 1:
        return False
    # Inside a table this could be a row of remarks, so it takes a corner and years to start anew.
    return not after_table or (not cell_text(row[0]) and read_when(below[0]) is not None)


def _with_lower_rows(rows: Rows, at: int, vocabulary: Vocabulary) -> range:
    end, last = at + 1, min(len(rows), at + _MOST_HEADER_ROWS)
    while end < last and _continues(rows[at], rows[end], vocabulary):
        end += 1
    return range(at, end)


def _continues(top: Row, row: Row, vocabulary: Vocabulary) -> bool:
    """Whether a row is more of the header: units, a translation or the details of a group."""
    texts = texts_of(row)
    pairs = [(cell_text(upper), cell_text(lower)) for upper, lower in zip_longest(top, row)]
    keys = [pair for pair in pairs if role_of(pair[0], vocabulary) in vocabulary.telling]
    if any(upper == lower for upper, lower in keys):
        return True  # The key's header is merged down.
    if not texts or is_note(row):
        return False
    under_keys = [(upper, lower) for upper, lower in keys if not is_missing(lower)]
    if is_units_row(row) and (vocabulary.wide or not under_keys):
        return True
    if any(role_of(upper, vocabulary) != role_of(lower, vocabulary) for upper, lower in under_keys):
        return False
    if vocabulary.wide:
        is_across = _has_years_across(row, 2) or has_months_across(row)
        is_data = any(map(is_missing, texts)) or (any(map(_is_figure, row)) and not is_across)
        return len(texts) > 1 and not is_data
    words = sum(2 if read_measure(text) else bool(role_of(text, vocabulary)) for text in texts)
    if words >= len(texts) and not any(text[0].isdigit() for text in texts):
        return True
    # In CSV, what was merged is blank: below a key, and to the right of a group.
    spans = pairwise([*pairs, ("x", "")])
    details = (not (up and after and low) or read_measure(low) for (up, low), (after, _) in spans)
    return len(texts) > 1 and bool(keys) and not any(lower for _, lower in keys) and all(details)


def _names_groups(above: Row, row: Row) -> bool:
    """Whether the row above names the groups in which this row's headers repeat."""
    figures = [cell_text(cell) for cell in row if read_label(cell).role in VALUE_ROLES]
    repeats = len(set(figures)) < len(figures)
    return repeats and not (is_lone(above) or is_prose(above) or any(map(_is_plain_figure, above)))
