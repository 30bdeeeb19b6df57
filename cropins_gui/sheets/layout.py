"""How a table is read: a plain value that can be shown, corrected and saved."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from cropins_gui.sheets.cells import address, cell_text
from cropins_gui.sheets.grid import Cell, Grid
from cropins_gui.sheets.titles import Context
from cropins_gui.sheets.units import Unit

Row = Sequence[Cell]

NOTE = re.compile(
    r"(資料)?來源|資料来源|来源|[附備备]?[註注]|[說说]明|※|#(?![A-Z/0]+[!?]?$)|(source|notes?)\b",
    re.I,
)
UNIT_LINE = re.compile(r"\(?\w{0,6}[單单]位 ?[:為为].|units? ?:", re.I)


@dataclass(frozen=True)
class Block:
    """A table's place. All are positions in the grid, counted from 0."""

    header: range
    body: range
    columns: range
    titles: tuple[str, ...]
    notes: tuple[str, ...]
    end: int
    """Where the next table starts."""


@dataclass(frozen=True)
class Column:
    """What a column holds. One of figures may stand for a name, year, month, season or crop."""

    index: int
    header: str
    role: str
    unit: Unit | None = None
    name: str = ""
    year: int = 0
    month: int = 0
    season: str = ""
    crop: str = ""
    meanings: tuple[tuple[str, str], ...] = ()
    """Each word of a status column with its meaning, which is "" if it is not known."""
    header_names: tuple[str, ...] = ()
    """The header in each header row, as vocabularies list it."""
    header_unit: str = ""
    stated_units: tuple[str, ...] = ()
    """What the header, the titles and the footnotes say of the unit, in that order."""
    clashing_units: tuple[str, ...] = ()
    """Units that are stated too, and contradict those or each other."""
    guessed: bool = False
    """No header or title says what these figures are."""
    doubtful: bool = False
    """They may well be something else."""
    spare: bool = False
    """It is ignored because another column has the same role."""
    with_regions: bool = False
    """A year column that lists regions under its years, as a yearbook's does."""
    fills_down: bool = False
    """It is written once a block, so an empty cell repeats the one above."""
    day_first: bool | None = None
    """Whether 01/02/2024 is in February. None if nothing shows it."""

    @property
    def stands_for(self) -> tuple[str, int, int, str]:
        """What a price shares with its volume."""
        return self.name, self.year, self.month, self.crop


@dataclass(frozen=True)
class Doubt:
    """A question for the clerk. `detail` is the role that is missing or contested, or the word."""

    kind: Literal["header", "missing", "role", "rival", "unit", "word", "year"]
    column: int | None = None
    detail: str = ""


@dataclass(frozen=True)
class Layout:
    """All that detection decided about one table. Extraction follows it."""

    key: str
    vocabulary: str
    block: Block
    context: Context
    columns: tuple[Column, ...]
    doubts: tuple[Doubt, ...] = ()
    use: bool | None = None
    """The clerk's word on the whole table, if they gave one."""
    rows: tuple[tuple[int, bool], ...] = ()
    """The clerk's word on single rows: whether each counts."""
    continues: bool = False
    """It is a later page of the table above."""
    holds: str = ""
    """The kind of table, where its vocabulary serves several."""
    row_labels: tuple[Column, ...] = ()
    """Where rows say what their figures are, each such word, read as if it headed a column."""

    @property
    def cells(self) -> str:
        """The range as Excel writes it, such as "A3:E24"."""
        block = self.block
        first = address(block.header.start, block.columns.start)
        return f"{first}:{address(block.body.stop - 1, block.columns.stop - 1)}"

    @property
    def across(self) -> Literal["", "years", "months", "names"]:
        """The orientation: what runs along the top, or "" if each row is one record."""
        if any(column.year for column in self.columns):
            return "years"
        if any(column.month for column in self.columns):
            return "months"
        named = (column.name or column.crop or column.season for column in self.columns)
        return "names" if any(named) else ""


def table_key(grid: Grid, row: int, column: int) -> str:
    """Return the name by which a correction knows the table whose header starts at this cell."""
    return f"{grid.file}|{grid.sheet}|{address(row, column)}"


def cell_at(row: Row, column: int) -> Cell:
    """Return a cell of a row that may be shorter than its table."""
    return row[column] if column < len(row) else None


def is_note(row: Row) -> bool:
    """Tell whether a row starts as a footnote or a line of units does."""
    first = next((cell for cell in row if cell is not None), None)
    text = cell_text(first) if isinstance(first, str) else ""
    return bool(NOTE.match(text) or UNIT_LINE.match(text) or text in ("單位:", "单位:"))


def is_lone(row: Row) -> bool:
    """Tell whether a row is blank or one line of text, which may be merged across the table."""
    return len(texts_of(row)) <= 1 + is_note(row)


def texts_of(row: Row) -> list[str]:
    """Return the different texts in a row, from the left."""
    return list(dict.fromkeys(filter(None, map(cell_text, row))))
