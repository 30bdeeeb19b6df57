"""A table's cells, read as its layout says."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from itertools import filterfalse
from operator import itemgetter

from cropins_gui.messages import Message, Refusal, error, warning
from cropins_gui.sheets.cell_messages import (
    fault_message,
    hidden_columns,
    struck_headings,
    unit_conflict,
    unit_not_applied,
)
from cropins_gui.sheets.cells import (
    DITTO,
    address,
    cell_place,
    cell_text,
    column_letters,
    read_number,
    sheet_place,
)
from cropins_gui.sheets.column_units import suits, with_unit
from cropins_gui.sheets.grid import Cell, Grid
from cropins_gui.sheets.layout import (
    Block,
    Column,
    Layout,
    Row,
    cell_at,
    is_lone,
    is_note,
    texts_of,
)
from cropins_gui.sheets.names import is_total
from cropins_gui.sheets.privacy import is_harmless
from cropins_gui.sheets.titles import Context
from cropins_gui.sheets.units import exact_factor, joined_measure, read_measure, unapplied_unit
from cropins_gui.sheets.vocabulary import IGNORED, Vocabulary

_BARE_NUMBER = re.compile(r"(?!0\d)[\d.]*")
_SPLIT = re.compile(r"[1-9]\d{0,2},\d{3}(\.\d+)?")


@dataclass(frozen=True, eq=False)
class Table:
    """A grid and the layout by which one of its tables is read."""

    grid: Grid
    layout: Layout
    vocabulary: Vocabulary
    page_before: "Table | None" = field(default=None, repr=False)
    """The table above, if this one repeats its header."""
    _cells: dict[int, set[Cell]] = field(default_factory=dict, repr=False, init=False)
    _with_units: dict[tuple[str, int], Column] = field(default_factory=dict, repr=False, init=False)

    @property
    def key(self) -> str:
        """The name by which corrections know this table."""
        return self.layout.key

    @property
    def block(self) -> Block:
        """Where the table lies in its grid."""
        return self.layout.block

    @property
    def context(self) -> Context:
        """What its titles and footnotes say."""
        return self.layout.context

    @property
    def place_of_table(self) -> str:
        """Such as "yields.xlsx, 108年, A3:E24"."""
        return f"{sheet_place(self.grid)}, {self.layout.cells}"

    @cached_property
    def columns(self) -> dict[str, int]:
        """The first column of each role."""
        used = [each for each in self.layout.columns if each.role != IGNORED]
        return {each.role: self.having(each.role)[0].index for each in used}

    @cached_property
    def headings(self) -> dict[int, Column]:
        """Each column by its place in the grid."""
        return {column.index: column for column in self.layout.columns}

    @property
    def header_text(self) -> str:
        """All the headers in one line."""
        return " ".join(column.header for column in self.layout.columns)

    def having(self, *roles: str) -> list[Column]:
        """Return the columns that have any of these roles, from the left."""
        return [column for column in self.layout.columns if column.role in roles]

    @cached_property
    def confirmed_rows(self) -> set[int]:
        """The rows of which the clerk said that they count."""
        return {at for at, counts in self.layout.rows if counts}

    @cached_property
    def passed_rows(self) -> set[int]:
        """The rows that the clerk passed over."""
        return {at for at, counts in self.layout.rows if not counts}

    @cached_property
    def rows(self) -> dict[int, Row]:
        """The `written_rows` that the clerk did not pass over."""
        return {at: row for at, row in self.written_rows.items() if at not in self.passed_rows}

    @cached_property
    def written_rows(self) -> dict[int, Row]:
        """Every row that holds anything, down to the next table, with ditto marks written out.

        A township or a year holds for the empty cells below it even if its own row is passed over.
        """
        words = self.vocabulary.words
        used = (each for each in self.layout.columns if each.role != IGNORED)
        columns = [each.index for each in used if not words[each.role].literal]
        unclear = self.hidden_rows | self.passed_rows
        rows: dict[int, Row] = {}
        for at in range(self.block.body.start, self.block.end):
            row = self.grid.rows[at]
            if DITTO.isdisjoint(map(cell_text, row)):
                if any(map(cell_text, row)):
                    rows[at] = row
                continue
            # Below a total or a row that is left out, the mark could mean either of two cells.
            above = () if at - 1 in unclear else rows.get(at - 1, ())
            above = () if any(map(is_total, above)) else above
            marked = {n for n in columns if cell_text(cell_at(row, n)) in DITTO}
            copies = {n: cell_at(above, n) for n in marked if cell_at(above, n) is not None}
            rows[at] = tuple(copies.get(n, cell) for n, cell in enumerate(row))
        return rows

    def shown_rows(self) -> Iterator[tuple[int, Row]]:
        """Give the rows of data, without lines of text and without those that `unseen` names."""
        left_out = (self.hidden_rows | self.struck_rows | self.split_rows) - self.confirmed_rows
        rows = self.rows.items()
        return ((at, row) for at, row in rows if at not in left_out and not is_lone(row))

    @cached_property
    def lines(self) -> dict[int, str]:
        """The lines of text between rows, such as 二期作, which may head the rows below."""
        rows = ((at, row) for at, row in self.rows.items() if len(set(row)) < 4)
        return {at: texts_of(row)[0] for at, row in rows if is_lone(row) and not is_note(row)}

    @cached_property
    def hidden_rows(self) -> set[int]:
        """The rows of the body that are hidden or filtered out."""
        return {at for at in self.grid.marks.hidden_rows if at in self.block.body}

    @cached_property
    def struck_rows(self) -> set[int]:
        """The rows in which anything is struck out, other than in a hidden column."""
        shown = set(self.headings).difference(self.grid.marks.hidden_columns)
        struck = self.grid.marks.struck
        return {at for at, column in struck if at in self.block.body and column in shown}

    @cached_property
    def figure_columns(self) -> set[int]:
        """The columns whose role has a unit, and those headed by a level such as 90%."""
        columns = self.layout.columns
        return {c.index for c in columns if self._standard(c.role) or c.header[:1].isdigit()}

    @cached_property
    def split_rows(self) -> set[int]:
        """The rows in which an unquoted 95,463 became two cells of a CSV file."""
        rows, body, width = self.grid.rows, self.block.body, self.block.columns.stop
        figures = self.figure_columns
        # A split pushes the row past its header, unless the next cell was empty: then 95 | 063.
        paired = [n + 1 for n in figures if n + 1 in figures]
        is_last = not any(rows[self.block.header.start][width:])

        def is_split(row: Row) -> bool:
            beyond = cell_at(row, width)
            # Only a list has columns without a header. Beside statistics, a number was pushed.
            is_number = isinstance(beyond, str) and read_number(beyond) and is_harmless(beyond)
            if self.vocabulary.wide and is_last and is_number:
                return True
            overflows = is_last and any(row[width:])
            pairs = ((n, row[n], row[n + 1]) for n in figures if n + 1 < len(row))
            return any(
                _SPLIT.fullmatch(f"{first},{second}")
                and (overflows or (second[0] == "0" and n + 1 in figures))
                for n, first, second in pairs
                if isinstance(second, str)
            )

        texts = (text for n in paired for text in self.odd_texts(n))
        has_zeros = any(text[0] == "0" and text[1:3].isdigit() for text in texts)
        if not has_zeros and self._widths[1] <= width:
            return set()
        return {at for at in body if (has_zeros or len(rows[at]) > width) and is_split(rows[at])}

    def cells_of(self, column: int) -> set[Cell]:
        """Return the different cells in one column of the body."""
        if column not in self._cells:
            body = self.grid.rows[self.block.body.start : self.block.body.stop]
            if self._widths[0] > column:
                self._cells[column] = set(map(itemgetter(column), body))
            else:
                self._cells[column] = {cell_at(row, column) for row in body}
        return self._cells[column]

    def is_empty(self, column: int) -> bool:
        """Tell whether a column is empty throughout, as in a template. It then asks for nothing."""
        return not any(map(cell_text, self.cells_of(column)))

    def odd_texts(self, column: int) -> list[str]:
        """Return the different texts in a column of the body that are not bare numbers."""
        texts = [cell for cell in self.cells_of(column) if isinstance(cell, str)]
        return list(filterfalse(_BARE_NUMBER.fullmatch, texts))

    @cached_property
    def _widths(self) -> tuple[int, int]:
        """Of the narrowest and the widest row."""
        widths = set(map(len, self.grid.rows[self.block.body.start : self.block.body.stop])) or {0}
        return min(widths), max(widths)

    def merged_rows(self, role: str) -> list[range]:
        """Return the runs of rows that share one merged cell of this role."""
        return [
            range(top, bottom + 1)
            for (top, left), (bottom, right) in self.grid.marks.merged_down
            if top in self.block.body and left <= self.columns.get(role, -1) <= right
        ]

    def unseen(self, rows: bool = True) -> Iterator[Message]:
        """Report what was read otherwise than it looks, and the `rows` that were left out."""
        place, read = sheet_place(self.grid), self.figure_columns.union(self.columns.values())
        if columns := sorted(read.intersection(self.grid.marks.hidden_columns)):
            yield hidden_columns(place, [column_letters(column) for column in columns])
        yield from struck_headings(self.grid, self.block)
        if units := self._unheeded():
            yield unit_not_applied(place, units)
        if rows and self.split_rows:
            cells = [address(at, self.block.columns.stop) for at in sorted(self.split_rows)]
            yield fault_message("overflow", place, cells)
        if rows and (
            left_out := sorted({*self.hidden_rows, *self.struck_rows} - self.confirmed_rows)
        ):
            yield warning(
                "rows-left-out",
                "{place}: rows {rows} are hidden, filtered out or struck through, so they were not "
                "read. To use them, show them or remove the line in Excel.",
                place=place,
                rows=[at + 1 for at in left_out],
            )

    def _unheeded(self) -> list[str]:
        """Units that the text speaks of and no column took, where a column lacks its own."""
        used, lacking = [column.header_unit for column in self.layout.columns], set()
        for column in self.layout.columns if self.context.mentions else ():
            used += column.stated_units
            wanted, stated = (
                joined_measure(self._standard(column.role)),
                joined_measure(*column.stated_units),
            )
            lacking |= {n for n, size in enumerate(wanted) if size and not stated[n]}
        mentions = unapplied_unit(self.context.mentions, used)
        return [unit for unit in mentions if any(joined_measure(unit)[n] for n in lacking)]

    def cell(self, row: Row, role: str) -> Cell:
        """Return a row's cell of this role, or None if no column has it."""
        return cell_at(row, self.columns[role]) if role in self.columns else None

    def text(self, row: Row, role: str) -> str:
        """Return a row's cell of this role as trimmed text."""
        return cell_text(self.cell(row, role))

    def is_total(self, row: Row, *keys: str) -> bool:
        """Tell whether a row says 合計 and leaves one of its `keys` empty: 王平均 has a plot."""
        texts = [self.text(row, key) for key in keys]
        return any(not text or is_total(text) for text in texts) and any(map(is_total, row))

    @cached_property
    def _unit_columns(self) -> set[int]:
        named = (column for column in self.layout.columns if column.header_names)
        return {own.index for own in named if self.vocabulary.role(own.header_names[-1]) == "unit"}

    def row_unit(self, row: Row, role: str, column: int) -> str:
        """Return the unit in the cell beside a figure, or else in the table's column of units."""
        word, beside = self.vocabulary.words[role], cell_text(cell_at(row, column + 1))
        names = self.headings[column + 1].header_names if column + 1 in self.headings else ()
        is_units, listed = column + 1 in self._unit_columns, self.text(row, "unit")
        # 元/箱 cannot be converted, and must not be passed over for that.
        if is_units and "/" in beside and not read_measure(beside):
            return beside
        units = (beside if is_units or names in ((), ("備註",)) else "", listed)
        usable = (unit for unit in units if unit and exact_factor(unit, word.unit))
        return next(usable, listed if "/" in listed and suits(listed, word) else "")

    def place(self, at: int, role: str) -> str:
        """Name a row's cell of this role, with its file and sheet."""
        return cell_place(self.grid, at, self.columns[role])

    def units(self, role: str, column: int | None = None) -> list[str]:
        """Return what the header, the titles and the footnotes say of a column's unit."""
        at = self.columns.get(role) if column is None else column
        if at is None or at not in self.headings:
            return []
        own = self._as_role(role, at)
        if own.clashing_units:
            units = [*own.stated_units, *own.clashing_units]
            raise Refusal(unit_conflict("error", self._header_place(at), units))
        # In its own role, a later page already has the unit of the page before from detection.
        page = self if self.headings[at].role != role else None
        while page and not own.stated_units and (page := page.page_before):
            own = page._as_role(role, at) if at in page.headings else own
        return list(own.stated_units)

    def _standard(self, role: str) -> str:
        return self.vocabulary.words[role].unit if role in self.vocabulary.words else ""

    def _as_role(self, role: str, at: int) -> Column:
        """A column of levels holds sums in some rows, which are in the unit of another role."""
        column = self.headings[at]
        if column.role == role and column.unit:
            return column
        if (role, at) not in self._with_units:
            own = replace(column, role=role)
            found = with_unit(own, self.context, self.vocabulary, self.layout.columns)
            self._with_units[role, at] = found
        return self._with_units[role, at]

    def without_title(self) -> "Table":
        """Read the table as if its title, its sheet's name and its file's said nothing."""
        columns = tuple(replace(column, unit=None) for column in self.layout.columns)
        return replace(self, layout=replace(self.layout, context=Context(), columns=columns))

    def _header_place(self, column: int) -> str:
        return cell_place(self.grid, self.block.header.start, column)

    def factor(self, role: str, column: int | None = None, written: str = "") -> Decimal:
        """Return what turns a figure into its role's unit. `written` is the cell's own unit."""
        column = self.columns.get(role) if column is None else column
        units = [*filter(None, [written]), *self.units(role, column)]
        if column is None or not units:
            return Decimal(1)
        # 50萬 is a way to write a sum, and no contradiction of a header's 元.
        sizes = joined_measure(written)._replace(money=0), joined_measure(*units[1:])
        if any(own and other and own != other for own, other in zip(*sizes, strict=True)):
            raise Refusal(unit_conflict("error", self._header_place(column), units[:2]))
        if factor := exact_factor(units[0], self.vocabulary.words[role].unit, *units[1:]):
            return factor
        raise Refusal(
            error(
                "unknown-unit",
                "{place}: the unit “{unit}” does not suit this column. Use kg/ha, NT$/kg or "
                "NT$/ha.",
                place=self._header_place(column),
                unit=next((unit for unit in units if not read_measure(unit)), units[0]),
            )
        )
