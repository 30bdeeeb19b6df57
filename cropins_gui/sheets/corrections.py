"""The clerk's word on how a table is read. It overrules whatever was detected."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace

from cropins_gui.messages import Refusal, error
from cropins_gui.sheets.cells import column_index, read_number, western_year
from cropins_gui.sheets.grid import Grid, Position
from cropins_gui.sheets.layout import Layout, table_key, texts_of
from cropins_gui.sheets.units import read_measure
from cropins_gui.sheets.vocabulary import IGNORED, Vocabulary

_LIKELY_ROWS = 30


@dataclass(frozen=True)
class Correction:
    """One correction to a table's layout. Column A is 0, and rows are numbered as in Excel."""

    table: str
    """The table's key: its file, its sheet and its header's first cell, with bars between."""
    column: int | None = None
    role: str | None = None
    unit: str = ""
    word: str = ""
    meaning: str = ""
    """What `word` means in this column."""
    year: int = 0
    """With the next five: what the column stands for, or with no column what the title says."""
    month: int = 0
    crop: str = ""
    season: str = ""
    region: str = ""
    market: str = ""
    fills_down: bool | None = None
    day_first: bool | None = None
    header_rows: int = 0
    """If not 0, a table starts at the key's cell, whether or not one was found there."""
    last_row: int = 0
    last_column: int | None = None
    row: int = 0
    use: bool | None = None
    """Whether the table counts, or with `row` that one row."""
    kind: str = ""
    """The one vocabulary that reads this table."""

    def __post_init__(self) -> None:
        counts = (self.column, self.month, self.header_rows, self.last_row, self.last_column)
        is_year = not self.year or western_year(self.year)
        if not is_year or self.month > 12 or min(n or 0 for n in (*counts, self.row)) < 0:
            raise refusal_of(self, "year, month, row, column")
        if self.column is None and (self.role or self.unit or self.meaning):
            raise refusal_of(self, "column")
        if self.role:  # The first releases took a role in any case.
            object.__setattr__(self, "role", self.role.strip().lower())

    def corner(self, grid: Grid) -> Position | None:
        """Return the cell that the key names, if it lies in this grid."""
        sheet, _, cell = self.table.rpartition("|")
        match = re.fullmatch(r"([A-Z]{1,3})([1-9]\d{0,6})", cell)
        if not match or sheet != f"{grid.file}|{grid.sheet}" or int(match[2]) > len(grid.rows):
            return None
        return int(match[2]) - 1, column_index(match[1])

    def unusable_key(self, layout: Layout, vocabulary: Vocabulary) -> str:
        """Name the part that this table could not take: "column", "role", "unit" or none."""
        own = next((each for each in layout.columns if each.index == self.column), None)
        if own is None:
            return "" if self.column is None else "column"
        if self.role not in (None, *vocabulary.role_titles()):
            return "role"
        if not self.unit or own.role == IGNORED:
            return ""
        word = vocabulary.words[own.role]
        is_taken = own.unit and own.unit.source == "chosen" and (word.unit or word.units)
        return "" if is_taken else "unit"


def combined(corrections: Iterable[Correction]) -> Correction:
    """Make one correction of several. Where two say the same thing, the later wins."""
    whole = Correction("", 0)
    for fix in corrections:
        said = {f.name: v for f in fields(fix) if (v := getattr(fix, f.name)) != f.default}
        whole = replace(whole, **said)
    return whole


def check_corrections(corrections: Iterable[Correction], *vocabularies: Vocabulary) -> None:
    """Refuse a role, a unit, a meaning or a kind of table that none of the vocabularies knows."""
    words = [word for each in vocabularies for word in each.words.values()]
    known = {
        "role": [role for each in vocabularies for role in each.role_titles()],
        "meaning": [meaning for word in words for meaning in word.meanings],
        "kind": [each.name for each in vocabularies],
        "unit": [unit for word in words for unit in word.units],
    }
    for fix in corrections:
        for key, values in known.items():
            value = getattr(fix, key)
            if value and value not in values and not (key == "unit" and read_measure(value)):
                raise refusal_of(fix, key, list(dict.fromkeys(values)))


def refusal_of(fix: Correction, key: str, values: list[str] | None = None) -> Refusal:
    """Say that one of a correction's keys is not valid, and which `values` are."""
    said = error(
        "bad-setting", "The correction to {table} needs a valid {key}.", table=fix.table, key=key
    )
    choices = error(
        "bad-setting", "{said} It takes: {values}.", said=said.text, values=values or []
    )
    return Refusal(choices if values else said)


def likely_header(grid: Grid) -> Correction:
    """Propose a header for a sheet in which none was found: the first row with the most words."""
    rows = grid.rows[:_LIKELY_ROWS]
    words = [sum(read_number(text) is None for text in texts_of(row)) for row in rows] or [0]
    return Correction(table_key(grid, words.index(max(words)), 0), header_rows=1)
