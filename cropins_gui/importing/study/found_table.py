"""A table of a study, with what its layout says that it holds."""

import re
from dataclasses import dataclass
from functools import cached_property

from cropins_gui.importing.study.columns import sample_cells
from cropins_gui.messages import Message, error
from cropins_gui.sheets.privacy import is_harmless, may_list_people
from cropins_gui.sheets.roles import Role
from cropins_gui.sheets.table import Table

# "yields", "prices", "both", "cpi", "storms", "zones", "unknown", or another vocabulary's name.
Kind = str
PEOPLE = "people"

_PUBLISHER = re.compile(r"來源 ?: ?(\w{1,20}(?:署|部|處|局|府|農會|委員會|改良場))")


@dataclass(frozen=True, eq=False)
class FoundTable(Table):
    """A table of a study."""

    @property
    def kind(self) -> Kind:
        """What the table holds; "unknown" if it is not used."""
        is_unused = self.personal or self.layout.use is False
        return "unknown" if is_unused else self.layout.holds or self.vocabulary.name

    @property
    def personal(self) -> bool:
        """Whether it lists people, so that it is never used, whatever else it holds."""
        return self.layout.holds == PEOPLE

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
        return not (self.roles & {"year", "date"} or self.layout.across == "years")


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
