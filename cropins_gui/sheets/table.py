"""A table read by a vocabulary: each kind of list supplies its words, and nothing else."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from itertools import combinations, pairwise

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
    sheet_place,
)
from cropins_gui.sheets.grid import Cell, Grid
from cropins_gui.sheets.header_rows import header_parts, header_units
from cropins_gui.sheets.layout import Block, Row, blocks_under, cell_at, is_lone, is_note, texts_of
from cropins_gui.sheets.names import is_total
from cropins_gui.sheets.titles import Context, noted_units, read_context
from cropins_gui.sheets.unit_notes import reworded
from cropins_gui.sheets.units import (
    PER,
    disagree,
    exact_factor,
    joined_measure,
    read_measure,
    unapplied_unit,
)
from cropins_gui.sheets.vocabulary import (
    Heading,
    Vocabulary,
    header_ranges,
    read_heading,
    role_columns,
)

# 每分地3000元 is an amount, and says nothing of the table.
_LIMIT = re.compile(rf"{PER.pattern}(?:補助)?(?:上限|最[高低多少])?\d[\d,.]*[千萬]?元")
_SPLIT = re.compile(r"[1-9]\d{0,2},\d{3}(\.\d+)?")


@dataclass(frozen=True, eq=False)
class Table:
    grid: Grid
    block: Block
    context: Context
    vocabulary: Vocabulary
    headings: Mapping[int, Heading]
    columns: Mapping[str, int]
    """Where each role is."""
    page_before: "Table | None" = field(default=None, repr=False)
    """The table above, if this one repeats its header."""

    @cached_property
    def rows(self) -> dict[int, Row]:
        """Every row that holds anything, down to the next table, with ditto marks written out."""
        columns = [at for role, at in self.columns.items() if role not in self.vocabulary.literal]
        rows: dict[int, Row] = {}
        for at in range(self.block.body.start, self.block.end):
            row = self.grid.rows[at]
            if DITTO.isdisjoint(map(cell_text, row)):
                if any(map(cell_text, row)):
                    rows[at] = row
                continue
            # Below a hidden row or a total, the mark could mean either of two cells.
            above = () if at - 1 in self.hidden_rows else rows.get(at - 1, ())
            above = () if any(map(is_total, above)) else above
            marked = {n for n in columns if cell_text(cell_at(row, n)) in DITTO}
            copies = {n: cell_at(above, n) for n in marked if cell_at(above, n) is not None}
            rows[at] = tuple(copies.get(n, cell) for n, cell in enumerate(row))
        return rows

    def shown_rows(self) -> Iterator[tuple[int, Row]]:
        """Without lines of text, and without the rows that `unseen` names."""
        left_out = self.hidden_rows | self.struck_rows | self.split_rows
        rows = self.rows.items()
        return ((at, row) for at, row in rows if at not in left_out and not is_lone(row))

    @cached_property
    def lines(self) -> dict[int, str]:
        """The lines of text between rows, such as 二期作, which may head the rows below."""
        rows = ((at, row) for at, row in self.rows.items() if len(set(row)) < 4)
        return {at: texts_of(row)[0] for at, row in rows if is_lone(row) and not is_note(row)}

    @cached_property
    def hidden_rows(self) -> set[int]:
        return {at for at in self.grid.marks.hidden_rows if at in self.block.body}

    @cached_property
    def struck_rows(self) -> set[int]:
        """Those in which anything is struck out, other than in a hidden column."""
        shown = set(self.headings).difference(self.grid.marks.hidden_columns)
        struck = self.grid.marks.struck
        return {at for at, column in struck if at in self.block.body and column in shown}

    @cached_property
    def figure_columns(self) -> set[int]:
        """Those of a word that has a unit, and those headed by a level such as 90%."""
        named = {at for role, at in self.columns.items() if self.vocabulary.words[role].unit}
        return named | {at for at, each in self.headings.items() if each.text[:1].isdigit()}

    @cached_property
    def split_rows(self) -> set[int]:
        """An unquoted 95,463 in a CSV file is two cells, and pushes its row past the header."""
        figures = self.figure_columns

        def is_split(row: Row, at: int) -> bool:
            first, second = row[at], row[at + 1]
            if not (isinstance(second, str) and _SPLIT.fullmatch(f"{first},{second}")):
                return False
            overflows = any(row[self.block.columns.stop :])
            return overflows or (second[0] == "0" and at + 1 in figures)

        rows = self.rows.items()
        return {at for at, row in rows for n in figures if n + 1 < len(row) and is_split(row, n)}

    def merged_rows(self, role: str) -> list[range]:
        """The runs of rows that share one merged cell of this role."""
        return [
            range(top, bottom + 1)
            for (top, left), (bottom, right) in self.grid.marks.merged_down
            if top in self.block.body and left <= self.columns.get(role, -1) <= right
        ]

    def unseen(self, rows: bool = True) -> Iterator[Message]:
        """What was read otherwise than it looks, and the `rows` that `shown_rows` leaves out."""
        place, read = sheet_place(self.grid), self.figure_columns.union(self.columns.values())
        if columns := sorted(read.intersection(self.grid.marks.hidden_columns)):
            yield hidden_columns(place, [column_letters(column) for column in columns])
        yield from struck_headings(self.grid, self.block)
        if units := self._unheeded():
            yield unit_not_applied(place, units)
        if rows and self.split_rows:
            cells = [address(at, self.block.columns.stop) for at in sorted(self.split_rows)]
            yield fault_message("overflow", place, cells)
        if rows and (left_out := sorted(self.hidden_rows | self.struck_rows)):
            yield warning(
                "rows-left-out",
                "{place}: rows {rows} are hidden, filtered out or struck through, so they were not "
                "read. To use them, show them or remove the line in Excel.",
                place=place,
                rows=[at + 1 for at in left_out],
            )

    def _unheeded(self) -> list[str]:
        """Units that the text speaks of and no column took, where a column lacks its own."""
        used, lacking = [heading.unit for heading in self.headings.values()], set()
        words, roles = self.vocabulary.words, {at: role for role, at in self.columns.items()}
        for at in self.figure_columns if self.context.mentions else ():
            # A column that is headed by a level holds one of the sums that have no column.
            for role in [roles[at]] if at in roles else words.keys() & {"premium"}:
                with suppress(Refusal):
                    used += (units := self.units(role, at))
                    sizes = zip(
                        joined_measure(words[role].unit), joined_measure(*units), strict=True
                    )
                    lacking |= {n for n, (need, has) in enumerate(sizes) if need and not has}
        mentions = unapplied_unit(self.context.mentions, used)
        return [unit for unit in mentions if any(joined_measure(unit)[n] for n in lacking)]

    def cell(self, row: Row, role: str) -> Cell:
        return cell_at(row, self.columns[role]) if role in self.columns else None

    def text(self, row: Row, role: str) -> str:
        return cell_text(self.cell(row, role))

    def is_total(self, row: Row, *keys: str) -> bool:
        """Whether a row says 合計 and leaves one of its `keys` empty: 王平均 has a plot."""
        texts = [self.text(row, key) for key in keys]
        return any(not text or is_total(text) for text in texts) and any(map(is_total, row))

    @cached_property
    def _unit_columns(self) -> set[int]:
        named = ((at, heading.names[-1]) for at, heading in self.headings.items() if heading.names)
        return {at for at, name in named if self.vocabulary.role(name) == "unit"}

    def row_unit(self, row: Row, role: str, column: int) -> str:
        """The unit in the cell beside a figure, or else in the table's column of units."""
        standard, beside = self.vocabulary.words[role].unit, cell_text(cell_at(row, column + 1))
        names = self.headings[column + 1].names if column + 1 in self.headings else ()
        is_units = column + 1 in self._unit_columns
        # 元/箱 cannot be converted, and must not be passed over for that.
        if is_units and "/" in beside and not read_measure(beside):
            return beside
        units = (beside if is_units or names in ((), ("備註",)) else "", self.text(row, "unit"))
        return next((unit for unit in units if unit and exact_factor(unit, standard)), "")

    def place(self, at: int, role: str) -> str:
        return cell_place(self.grid, at, self.columns[role])

    def units(self, role: str, column: int | None = None) -> list[str]:
        """What the header, the titles and the footnotes say of a column's unit, in that order.

        A page that says nothing keeps the unit of the page before.
        """
        page: Table | None = self
        at = self.columns.get(role) if column is None else column
        while page and at is not None and at in page.headings:
            if (role, at) not in page._stated:
                page._stated[role, at] = page._own_units(role, at)
            if page._stated[role, at]:
                return page._stated[role, at]
            page = page.page_before
        return []

    @cached_property
    def _stated(self) -> dict[tuple[str, int], list[str]]:
        return {}

    def _own_units(self, role: str, column: int) -> list[str]:
        units = list(filter(None, [self.headings[column].unit]))
        unnamed = sorted(self._noted(role, named=False), key=lambda unit: "/" not in unit)
        for unit in dict.fromkeys((*(u for u in self._noted(role) if u not in unnamed), *unnamed)):
            # Of several units in a note, the others are meant for other columns.
            if not (any(disagree(each, unit) for each in units) and self._serves(unit, role)):
                units.append(unit)
        if any(disagree(*pair) for pair in combinations(units, 2)):
            raise Refusal(unit_conflict("error", self._header_place(column), units))
        below = self.vocabulary.words[role].unit.partition("/")[2]
        titles = " ".join(map(reworded, self.context.texts))
        per = PER.findall(_LIMIT.sub(" ", titles))
        return units + [f"每{unit}" for unit in per if exact_factor(unit, below)]

    def _noted(self, role: str, named: bool = True) -> list[str]:
        """If not `named`, only the units that notes give to no column in particular."""
        standard = self.vocabulary.words[role].unit
        above, _, below = standard.partition("/")

        def suits(unit: str) -> bool:
            top, slash, bottom = unit.partition("/")
            if not read_measure(unit):  # 元/箱 and 割/分 are meant, although they cannot be used.
                parts = exact_factor(top, above), exact_factor(bottom, below or "%")
                return bool(below and slash and (parts[0] or (parts[1] and not read_measure(top))))
            if unit.startswith("每") and sum(map(bool, joined_measure(unit))) == 1:
                return bool(below and exact_factor(unit, below))
            has_top = any(map(min, joined_measure(unit), joined_measure(above)))
            return has_top and bool(exact_factor(unit, standard))

        def owns(name: str) -> bool | None:
            endings = (self.vocabulary.role(name[at:]) for at in range(len(name) - 1))
            if other := next(filter(None, endings), ""):
                return named and other == role
            return False if re.search("費|補助|自[付繳]|理賠|上限|產量|價|面積", name) else None

        # In a note that names the column, 價格以台斤計 is 每台斤.
        bases = noted_units(
            self.context,
            lambda unit: bool(below and exact_factor(unit, below)),
            lambda name: owns(name) or False,
        )
        return noted_units(self.context, suits, owns) + bases

    def _serves(self, unit: str, besides: str) -> bool:
        # 公噸 among a yield's units is for the whole harvest, in a column that has no role.
        is_part = "/" in self.vocabulary.words[besides].unit and "/" not in unit
        return (is_part and len(self.headings) > len(self.columns)) or any(
            unit in self._noted(role) and not disagree(self.headings[column].unit, unit)
            for role, column in self.columns.items()
            if role != besides and self.vocabulary.words[role].unit
        )

    def without_title(self) -> "Table":
        """Read the table as if its title, its sheet's name and its file's said nothing."""
        return replace(self, context=Context())

    def without_header_units(self, columns: Collection[int]) -> "Table":
        """Read the table as if the headers of these columns stated no unit."""
        headings = {
            at: each._replace(unit="") if at in columns else each
            for at, each in self.headings.items()
        }
        before = self.page_before and self.page_before.without_header_units(columns)
        return replace(self, headings=headings, page_before=before)

    def _header_place(self, column: int) -> str:
        return cell_place(self.grid, self.block.header.start, column)

    def factor(self, role: str, column: int | None = None, written: str = "") -> Decimal:
        """What turns a figure into the unit of its word. `written` is the figure's own unit."""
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


def find_tables(grid: Grid, vocabulary: Vocabulary) -> list[Table]:
    found = list(header_ranges(grid.rows, vocabulary))
    # Right above a header, a row such as 縣市 | 高雄市 is a line of the title.
    headers = [own for own, below in pairwise([*found, range(0)]) if below.start != own.stop]
    tables: list[Table] = []
    for block in blocks_under(grid, headers, is_lone):
        table = _table(grid, block, vocabulary)
        tables.append(_continued(table, tables[-1]) if tables else table)
    return tables


def _continued(table: Table, before: Table) -> Table:
    """Under the same header, what a later page's title leaves unsaid stays as it was."""
    pairs = zip(table.headings.values(), before.headings.values(), strict=False)
    if any(own.names != other.names for own, other in pairs):
        return table
    own = read_context(Grid("", "", ()), table.block.titles, table.block.notes)
    context = replace(
        table.context,
        year=own.year or before.context.year,
        crop=own.crop or before.context.crop,
        season=own.season or before.context.season,
    )
    return replace(table, context=context, page_before=before)


def _table(grid: Grid, block: Block, vocabulary: Vocabulary) -> Table:
    parts = header_parts(grid, block, lambda text: vocabulary.role(text) not in vocabulary.telling)

    def fits(at: int, unit: str) -> bool:
        words = (vocabulary.words.get(vocabulary.role(part)) for part in parts[at])
        return any(word and exact_factor(unit, word.unit) for word in words)

    units = header_units(grid, block, fits)
    headings = {at: read_heading(texts, units.get(at, "")) for at, texts in parts.items()}
    context = read_context(grid, block.titles, block.notes)
    columns = role_columns(headings, vocabulary, grid)
    return Table(grid, block, context, vocabulary, headings, columns)
