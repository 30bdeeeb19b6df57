"""Which of the clerk's three jobs some files are for, told from what they hold."""

from collections.abc import Sequence
from typing import Literal

from cropins_gui.importing.season.roster_columns import holds_roster
from cropins_gui.jobs import Job
from cropins_gui.pricing.history import FEWEST_YEARS
from cropins_gui.sheets.grid import Grid
from cropins_gui.storage.cell_ownership import ROSTER_SHEET
from cropins_gui.storage.season.import_files import table_in
from cropins_gui.storage.study.workbook_format import is_saved_study
from cropins_gui.study import Study, read

Purpose = Literal["price", "enrol", "claims"]


def purpose_of(grids: Sequence[Grid], job: Job, expects_history: bool = False) -> Purpose:
    """One year's yields are a season's results, unless the caller `expects_history`."""
    if any(map(is_saved_study, grids)):
        return "price"
    saved = {grid.file for grid in grids if grid.sheet == ROSTER_SHEET}
    others = tuple(grid for grid in grids if grid.file not in saved and not holds_roster(grid))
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
    if history.storms or len(years) >= (FEWEST_YEARS if has_roster else 2):
        return "price"
    tables = {table_in(grid) for grid in grids if grid.file not in saved}
    has_results = len(years) > 1 or bool(tables & {"results", "relief"})
    if has_results and (has_roster or not expects_history):
        return "claims"
    return "enrol" if has_roster or "rates" in tables else "price"
