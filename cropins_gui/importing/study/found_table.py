"""The tables of a grid, each with what it was understood to hold."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from cropins_gui.i18n import Text
from cropins_gui.importing.study.columns import Column, read_columns
from cropins_gui.importing.study.options import Correction, Reading
from cropins_gui.messages import Message, error
from cropins_gui.sheets.cells import column_letters, read_number, sheet_place
from cropins_gui.sheets.grid import Cell, Grid
from cropins_gui.sheets.headers import STORM_ROLES, YIELD_ROLES, is_personal
from cropins_gui.sheets.layout import Block, Row, cell_at
from cropins_gui.sheets.privacy import is_harmless
from cropins_gui.sheets.roles import Role
from cropins_gui.sheets.titles import Context, read_context

Kind = Literal["yields", "prices", "both", "cpi", "storms", "zones", "unknown"]

_FARMERS = re.compile("農[民戶友]|[班會社]員|戶名|[人者]$|grower|owner|member", re.I)
_PUBLISHER = re.compile(r"來源 ?: ?(\w{1,20}(?:署|部|處|局|府|農會|委員會|改良場))")

ROLE_NAMES: dict[Role, Text] = {
    "ignored": Text("Not used"),
    "year": Text("Year"),
    "date": Text("Date"),
    "month": Text("Month"),
    "week": Text("Week"),
    "day": Text("Day of the month"),
    "region": Text("Region"),
    "crop": Text("Crop"),
    "season": Text("Crop season"),
    "market": Text("Market"),
    "zone": Text("Price zone"),
    "item": Text("Item"),
    "unit": Text("Unit"),
    "yield": Text("Yield"),
    "production": Text("Total production"),
    "planted": Text("Planted area"),
    "harvested": Text("Harvested area"),
    "price": Text("Price"),
    "volume": Text("Volume traded"),
    "cpi": Text("Consumer price index"),
    "storm": Text("Storm name"),
    "wind": Text("Peak wind speed"),
    "central-wind": Text("Central wind speed"),
    "rain": Text("Total rainfall"),
    "loss": Text("Crop lost"),
    "damaged-area": Text("Damaged area"),
    "loss-value": Text("Value lost"),
}


@dataclass(frozen=True, eq=False)
class FoundTable:
    grid: Grid
    block: Block
    context: Context
    columns: tuple[Column, ...]
    personal: bool = False
    """It lists people, so it is never used, whatever else it holds."""

    @property
    def key(self) -> str:
        return table_key(self.grid, self.block)

    @property
    def cells(self) -> str:
        """Such as "A3:E24"."""
        block = self.block
        left, right = column_letters(block.columns.start), column_letters(block.columns.stop - 1)
        return f"{left}{block.header.start + 1}:{right}{block.body.stop}"

    @property
    def place(self) -> str:
        return f"{sheet_place(self.grid)}, {self.cells}"

    @cached_property
    def roles(self) -> frozenset[Role]:
        return frozenset(column.role for column in self.columns)

    def having(self, *roles: Role) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def cells_of(self, column: Column) -> set[Cell]:
        body = self.grid.rows[self.block.body.start : self.block.body.stop]
        return {row[column.index] for row in body if len(row) > column.index}

    def overflows(self, row: Row) -> bool:
        """An unquoted 2,639 in a CSV file pushes the rest of its row one cell to the right."""
        cell = cell_at(row, self.block.columns.stop)
        if not isinstance(cell, str) or not read_number(cell) or not is_harmless(cell):
            return False
        return not any(self.grid.rows[self.block.header.start][self.block.columns.stop :])

    @property
    def publisher(self) -> str:
        """The office that a title or a footnote gives as the source, if any."""
        named = map(_PUBLISHER.search, (*self.block.titles, *self.block.notes))
        return next((match[1] for match in named if match), "")

    @property
    def has_regions(self) -> bool:
        """Whether the rows name their regions."""
        return "region" in self.roles or any(column.with_regions for column in self.columns)

    @property
    def needs_year(self) -> bool:
        """Whether the year has to come from outside the columns."""
        return not (self.roles & {"year", "date"} or any(column.year for column in self.columns))

    @cached_property
    def kind(self) -> Kind:
        roles = self.roles
        if self.personal:
            return "unknown"
        has_yields = bool(roles & {"yield", "production"})
        # A table of yearly yields may have the year's weather beside them.
        by_storm = not has_yields or bool(roles & {"loss", "date", "storm"})
        if len(roles & set(STORM_ROLES)) >= 2 and by_storm:
            return "storms"
        if self._reports_damage(has_yields):
            return "unknown"
        if "price" in roles:
            return "both" if has_yields else "prices"
        # Areas alone are kept only when dated; an undated list of plots is no history.
        if has_yields or (roles & set(YIELD_ROLES) and not self.needs_year):
            return "yields"
        if "cpi" in roles:
            return "cpi"
        return "zones" if {"region", "zone"} <= roles else "unknown"

    def _reports_damage(self, has_yields: bool) -> bool:
        """A disaster report's areas and yields are those of the fields hit, not of the year."""
        headers = " ".join(column.header for column in self.columns)
        damage = "loss" in self.roles or re.search("[受被]害|受災|damage", headers, re.I)
        titled = any(re.search("災害|災情|災損|disaster", text) for text in self.context.texts[:-2])
        return bool(damage) and (
            not (has_yields or "price" in self.roles) or titled or bool(re.search("災害", headers))
        )


def table_key(grid: Grid, block: Block) -> str:
    return f"{grid.file}|{grid.sheet}|{column_letters(block.columns.start)}{block.header.start + 1}"


def found_tables(grid: Grid, blocks: Sequence[Block], reading: Reading) -> Iterator[FoundTable]:
    years = dict(reading.table_years)
    for block in (_apart_from_people(grid, block) for block in blocks):
        key = table_key(grid, block)
        context = read_context(grid, block.titles, block.notes)
        if key in years:
            context = replace(context, year=years[key], years=())
        fixes: dict[int, Correction] = {
            fix.column: fix for fix in reading.corrections if fix.table == key
        }
        columns = read_columns(grid, block, context, fixes, assumed_units(reading))
        headers = (cell_at(grid.rows[row], at) for row in block.header for at in block.columns)
        by_farmer = any(c.role == "region" and _FARMERS.search(c.header) for c in columns)
        yield FoundTable(grid, block, context, columns, by_farmer or any(map(is_personal, headers)))


def _apart_from_people(grid: Grid, block: Block) -> Block:
    """A list of people on the far side of an empty column is no part of the table."""
    columns = [[cell_at(grid.rows[row], at) for row in block.header] for at in block.columns]
    first = next((at for at, cells in enumerate(columns) if any(map(is_personal, cells))), 0)
    gaps = [at for at in range(2, first) if not any(columns[at]) and any(columns[at - 1])]
    return replace(block, columns=block.columns[: gaps[-1]]) if gaps else block


def assumed_units(reading: Reading) -> dict[Role, str]:
    return {"yield": reading.yield_unit, "price": reading.price_unit}


def missing_column(table: FoundTable, *roles: Role) -> Message:
    return error(
        "missing-column",
        "{place}: no column was recognised as {roles}. The headers are: {headers}. Add or rename "
        "the column, or set its role on the Data tab.",
        place=table.place,
        roles=[ROLE_NAMES[role] for role in roles],
        headers=[column.header for column in table.columns if column.header and column.usable],
    )
