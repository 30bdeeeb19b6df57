"""A roster's columns: those that have a role, and the clerk's own."""

import re
from collections.abc import Sequence

from cropins_gui.i18n import tr
from cropins_gui.importing.season.vocabularies import ROSTER, find_lists
from cropins_gui.policies.other_season_rows import SUBJECT_TITLES, states
from cropins_gui.policies.status_words import is_plainly_good, may_be_policys_status
from cropins_gui.policies.typed_values import CONDITIONS
from cropins_gui.sheets.cells import cell_text, column_letters, read_when
from cropins_gui.sheets.corrections import Correction
from cropins_gui.sheets.crops import crop_named
from cropins_gui.sheets.detect import Draft, Labels
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.headers import Label, header_name
from cropins_gui.sheets.layout import cell_at
from cropins_gui.sheets.table import Table
from cropins_gui.sheets.vocabulary import IGNORED
from cropins_gui.sheets.word_lists import SEASON_WORDS

# Columns that bear on whether a row counts, and that an entry keeps as the clerk's own text.
_KEPT_AS_TEXT = (IGNORED, "status", "withdrawal", *SUBJECT_TITLES)
_SAMPLE_ROWS = 300


def roster_tables(grid: Grid, corrections: Sequence[Correction] = ()) -> list[Table]:
    """Find the rosters in a sheet."""
    return find_lists(grid, ROSTER, corrections, refine_plot_list)


def holds_roster(grid: Grid) -> bool:
    """Tell whether a sheet lists farmers and their plots, and so must stay out of a study."""
    return any({"name", "lot"} <= table.columns.keys() for table in find_lists(grid, ROSTER))


def refine_plot_list(labels: Labels, draft: Draft) -> Labels:
    """Know a column of ticks by its condition, and one of statuses or crops by its cells."""
    roles, refined = draft.vocabulary.words, dict(labels)
    rows = draft.grid.rows[draft.block.body.start : draft.block.body.stop][:_SAMPLE_ROWS]
    for at, header in draft.headers.items():
        role = labels[at].role
        cells = list(filter(None, (cell_text(cell_at(row, at)) for row in rows)))
        if role:
            refined[at] = Label() if _only_seems(role, header, cells, len(rows)) else labels[at]
        elif "condition" in roles and condition_named("".join(draft.parts[at][-1:])):
            refined[at] = Label("condition")
        elif "status" in roles and _are_statuses(header, cells):
            refined[at] = Label("status")
        # In a roster, such a column may be the variety, or the crop before this one.
        elif "area" not in roles and 2 * sum(bool(crop_named(c)) for c in cells) > len(cells):
            refined[at] = Label("crop", rank=len(labels) + 1000)
    return refined


def _only_seems(role: str, header: str, cells: Sequence[str], rows: int) -> bool:
    if role == "withdrawal":  # A day that nearly every row has is the last day of cover.
        return "終止" in header and 2 * len(cells) > rows and all(map(read_when, cells))
    # 年 alone is more often part of a date.
    return (role, header) == ("year", "年") or (
        role == "status" and not may_be_policys_status(header)
    )


def _are_statuses(header: str, cells: Sequence[str]) -> bool:
    is_free = not may_be_policys_status(header) or SEASON_WORDS["free_text"].search(header)
    return not is_free and 2 * sum(map(is_plainly_good, cells)) >= len(cells) > 0


def condition_named(header: str) -> str:
    """Return the subsidy condition that a header such as 是否有機 names, or ""."""
    name = re.sub("^(是否|有無)[為具]?", "", header_name(header))
    return next((usual for usual, spellings in CONDITIONS.items() if name in spellings), "")


def own_titles(table: Table) -> dict[int, str]:
    """Return the title of each column that an entry keeps as text, which may be its letter."""
    rows = table.grid.rows[table.block.body.start : table.block.end]
    columns, own = table.headings, dict[int, str]()
    for at in range(max([table.block.columns.stop, *map(len, rows)])):
        title, role = (columns[at].header, columns[at].role) if at in columns else ("", IGNORED)
        if role not in _KEPT_AS_TEXT or not (title or any(cell_text(cell_at(r, at)) for r in rows)):
            continue
        # It is by its title that a season knows a column of years, so the title follows the role.
        if role in SUBJECT_TITLES and not states(title, role):
            title = str(SUBJECT_TITLES[role])
        misleads = (
            role == IGNORED
            and "year" in table.vocabulary.words
            and (states(title, "crop") or states(title, "year"))
        )
        lettered = tr("{title} column {letter}", title=title, letter=column_letters(at)).strip()
        own[at] = lettered if not title or misleads or title in own.values() else title
    return own
