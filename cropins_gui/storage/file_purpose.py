"""Which of the clerk's three jobs some files are for, told from what they hold."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal

from cropins_gui.importing.season.kinds import table_in
from cropins_gui.importing.season.roster_columns import holds_roster
from cropins_gui.jobs import Job
from cropins_gui.pricing.history import FEWEST_YEARS
from cropins_gui.sheets.cells import cell_text
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.layout import is_lone
from cropins_gui.storage.cell_ownership import ROSTER_SHEET
from cropins_gui.storage.remembered_answers import recall
from cropins_gui.storage.study.workbook_format import is_saved_study
from cropins_gui.study import Study, read

Purpose = Literal["price", "enrol", "claims"]
_SAMPLE_ROWS = 50


def purpose_of(grids: Sequence[Grid], job: Job, expects_history: bool = False) -> Purpose:
    """Tell which job some sheets are for.

    One year's yields are a season's results, unless the caller `expects_history`.
    """
    if any(map(is_saved_study, grids)):
        return "price"
    saved = {grid.file for grid in grids if grid.sheet == ROSTER_SHEET}
    answers, _ = recall(grids, of_season=True)
    others = tuple(
        grid
        for grid in grids
        if grid.file not in saved and not (holds_roster(grid) or _lists_plots(grid))
    )
    has_roster = len(others) < len(grids)
    imported = read(Study(others), job).imported
    history = imported.entered
    # From the tables, since a history is empty until its crop or season has been chosen.
    years = {
        figure.when.year
        for table in imported.tables
        for subject, figures in table.figures.items()
        if subject.role in ("yield", "production")
        for figure in figures
    }
    # A roster that lies in a folder of many years' figures is a stray.
    has_storms = history.storms or any(table.weather for table in imported.tables)
    if has_storms or len(years) >= (FEWEST_YEARS if has_roster else 2):
        return "price"
    tables = {table_in(grid, answers) for grid in grids if grid.file not in saved}
    has_results = len(years) > 1 or bool(tables & {"results", "relief"})
    if has_results and (has_roster or not expects_history):
        return "claims"
    return "enrol" if has_roster or tables & {"roster", "rates"} else "price"


def _lists_plots(grid: Grid) -> bool:
    """Whatever its headers, a sheet with a column of land sections is no table of statistics."""
    rows = [row for row in grid.rows[:_SAMPLE_ROWS] if not is_lone(row)][1:]
    columns = (at for row in rows for at, cell in enumerate(row) if cell_text(cell).endswith("段"))
    return any(2 * count > len(rows) for count in Counter(columns).values())
