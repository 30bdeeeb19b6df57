"""Which crop, year and crop season each row of a roster's file stands under."""

from functools import cache

from cropins_gui.i18n import shown_year
from cropins_gui.importing.season.common import stated_subjects
from cropins_gui.policies.other_season_rows import SUBJECT_TITLES, cells_stating
from cropins_gui.policies.season_rows import OWN, Entry, cell, with_cell
from cropins_gui.sheets.cells import DITTO
from cropins_gui.sheets.table import Table


def headings_of(table: Table) -> dict[int, tuple[str, ...]]:
    """Each row's crop, year and crop season, from the line above it or else from the title."""
    context = table.context

    @cache
    def filled(crop: str, year: str, season: str) -> tuple[str, ...]:
        number = int(year or context.year)
        return (
            crop or context.crop,
            str(shown_year(number)) if number else "",
            season or context.season,
        )

    return {at: filled(**said) for at, said in stated_subjects(table).items()}


def with_subject_columns(entries: list[Entry], headed: list[tuple[str, ...]]) -> list[Entry]:
    """In a file of several seasons, each row gets in a column what was written once above it."""
    for position, (role, title) in enumerate(SUBJECT_TITLES.items()):
        said = {row: (column, value) for row, column, value in cells_stating(entries, role)}
        is_headed = len({texts[position] for texts in headed} - {""}) > 1
        if not is_headed and len({value for _, value in said.values()}) < 2:
            continue
        key, text = OWN + str(title), ""
        for at, entry in enumerate(entries):
            if is_headed:
                key, text = OWN + str(title), headed[at][position]
            if at + 1 in said:
                key = OWN + said[at + 1][0]
                text = cell(entry, key)
            elif cell(entry, key) in ("", *DITTO):
                entries[at] = with_cell(entry, key, text)
    return entries
