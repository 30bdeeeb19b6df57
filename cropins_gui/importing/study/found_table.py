"""The tables of a grid, each with what it was understood to hold."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from cropins_gui.importing.study.columns import refine_labels, sample_cells
from cropins_gui.importing.study.options import Reading
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, error
from cropins_gui.sheets.corrections import Correction
from cropins_gui.sheets.detect import detect
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.headers import HISTORY
from cropins_gui.sheets.layout import Block, Column, cell_at
from cropins_gui.sheets.privacy import is_harmless, is_personal, may_list_people
from cropins_gui.sheets.roles import ROLE_NAMES, STORM_ROLES, YIELD_ROLES, Role
from cropins_gui.sheets.table import Table

__all__ = ["ROLE_NAMES"]

# "yields", "prices", "both", "cpi", "storms", "zones", "unknown", or another vocabulary's name.
Kind = str
_PEOPLE = "people"

_FARMERS = re.compile("農[民戶友]|[班會社]員|戶名|[人者]$|grower|owner|member", re.I)
_PUBLISHER = re.compile(r"來源 ?: ?(\w{1,20}(?:署|部|處|局|府|農會|委員會|改良場))")


@dataclass(frozen=True, eq=False)
class FoundTable(Table):
    """A table of a study."""

    @property
    def columns(self) -> tuple[Column, ...]:  # type: ignore[override]
        return self.layout.columns

    @property
    def cells(self) -> str:
        return self.layout.cells

    @property
    def place(self) -> str:  # type: ignore[override]
        return self.place_of_table

    @property
    def kind(self) -> Kind:
        """What the table holds; "unknown" if it is not used."""
        is_unused = self.personal or self.layout.use is False
        return "unknown" if is_unused else self.layout.holds or self.vocabulary.name

    @property
    def personal(self) -> bool:
        """Whether it lists people, so that it is never used, whatever else it holds."""
        return self.layout.holds == _PEOPLE

    @cached_property
    def roles(self) -> frozenset[Role]:
        """The roles of its columns."""
        return frozenset(column.role for column in self.layout.columns)

    @cached_property
    def possible_columns(self) -> dict[int, bool]:
        """The columns that have a role or could be given one. No other is kept with a study.

        True marks one that has no role, but whose words could be regions, crops or markets.
        """
        samples = sample_cells(self.grid, self.block)
        first = next((at for at in samples if samples[at]), None)
        found = {c.index: False for c in self.layout.columns if c.role != "ignored" or c.spare}
        for column in self.having("ignored"):
            cells = samples[column.index]
            if not cells or may_list_people(column.header, cells):
                continue
            # A key is filled in on every row, and repeats unless it is what the rows are.
            leads = column.index == first and "region" not in self.roles
            filled = column.header and len(cells) >= 0.8 * max(map(len, samples.values()))
            if sum(map(is_harmless, cells)) >= 0.6 * len(cells):
                found[column.index] = False
            elif filled and (leads or 2 < 2 * len(set(cells)) <= len(cells)):
                found[column.index] = True
        return found

    @property
    def publisher(self) -> str:
        """The office that a title or a footnote gives as the source, if any."""
        named = map(_PUBLISHER.search, (*self.block.titles, *self.block.notes))
        return next((match[1] for match in named if match), "")

    @property
    def has_regions(self) -> bool:
        """Whether the rows name their regions."""
        return "region" in self.roles or any(column.with_regions for column in self.layout.columns)

    @property
    def needs_year(self) -> bool:
        """Whether the year has to come from outside the columns."""
        return not (
            self.roles & {"year", "date"} or any(column.year for column in self.layout.columns)
        )


def _holds(table: FoundTable) -> str:
    roles, block = table.roles, table.block
    headers = (cell_at(table.grid.rows[row], at) for row in block.header for at in block.columns)
    by_farmer = any(_FARMERS.search(column.header) for column in table.having("region"))
    if by_farmer or any(map(is_personal, headers)):
        return _PEOPLE
    has_yields = bool(roles & {"yield", "production"})
    # A table of yearly yields may have the year's weather beside them.
    by_storm = not has_yields or bool(roles & {"loss", "date", "storm"})
    if len(roles & set(STORM_ROLES)) >= 2 and by_storm:
        return "storms"
    if _reports_damage(table, has_yields):
        return "unknown"
    if "price" in roles:
        return "both" if has_yields else "prices"
    # Areas alone are kept only when dated; an undated list of plots is no history.
    if has_yields or (roles & set(YIELD_ROLES) and not table.needs_year):
        return "yields"
    if "cpi" in roles:
        return "cpi"
    return "zones" if {"region", "zone"} <= roles else "unknown"


def _reports_damage(table: FoundTable, has_yields: bool) -> bool:
    """A disaster report's areas and yields are those of the fields hit, not of the year."""
    headers = " ".join(column.header for column in table.layout.columns)
    damage = "loss" in table.roles or re.search("[受被]害|受災|damage", headers, re.I)
    titled = any(re.search("災害|災情|災損|disaster", text) for text in table.context.texts[:-2])
    has_figures = has_yields or "price" in table.roles
    return bool(damage) and (not has_figures or titled or "災害" in headers)


def found_tables(
    grid: Grid, reading: Reading, job: Job, blocks: Sequence[Block] | None = None
) -> Iterator[FoundTable]:
    """Detect a grid's tables of statistics, and what each holds."""
    years = (Correction(key, year=year) for key, year in reading.table_years)
    fixes, assumed = (*years, *reading.corrections), assumed_units(reading)
    for layout in detect(grid, HISTORY, fixes, job, refine_labels, assumed, blocks):
        holds = layout.holds or _holds(FoundTable(grid, layout, HISTORY))
        yield FoundTable(grid, replace(layout, holds=holds), HISTORY)


def assumed_units(reading: Reading) -> Mapping[Role, str]:
    """Return the unit that the user assumes for each role where a table states none."""
    return {"yield": reading.yield_unit, "price": reading.price_unit}


def missing_column(table: FoundTable, *roles: Role) -> Message:
    """Say that a table lacks a column, and which headers it has."""
    shown = (c.header for c in table.layout.columns if c.index in table.possible_columns)
    return error(
        "missing-column",
        "{place}: no column was recognised as {roles}. The headers are: {headers}. Add or rename "
        "the column, or set its role on the Data tab.",
        place=table.place_of_table,
        roles=[table.vocabulary.role_titles()[role] for role in roles],
        headers=list(filter(None, shown)),
    )
