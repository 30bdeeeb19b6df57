"""Which of a season's tables a sheet holds, told from its contents or by the clerk."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from cropins_gui.importing.season.rates import rate_tables, rates_for
from cropins_gui.importing.season.relief import relief_tables
from cropins_gui.importing.season.results import results_in
from cropins_gui.importing.season.roster_columns import roster_tables
from cropins_gui.importing.season.vocabularies import KIND_TITLES, RESULTS, Kind, find_lists
from cropins_gui.messages import Refusal
from cropins_gui.policies.programme import Programme, presets
from cropins_gui.policies.season import Season, Source
from cropins_gui.sheets.corrections import Correction
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.table import Table
from cropins_gui.sheets.word_lists import SEASON_WORDS

# Under it, a table of rates need not give a level, or may give any preset's name for one.
_NAMES = tuple(name for preset in presets().values() for name in preset.variety_names)
ANY_PROGRAMME = Programme(coverage=(0.8,), varieties=_NAMES)


def tables_of(
    grid: Grid, kind: Kind, corrections: Sequence[Correction], programme: Programme = ANY_PROGRAMME
) -> list[Table]:
    """Find a sheet's tables of one kind."""
    if kind == "rates":
        return rate_tables(grid, programme, corrections)
    if kind == "results":
        return find_lists(grid, RESULTS, corrections)
    return (roster_tables if kind == "roster" else relief_tables)(grid, corrections)


def table_in(grid: Grid, corrections: Sequence[Correction] = ()) -> Kind | None:
    """Tell which kind of table a sheet holds, if any."""
    own = [fix for fix in corrections if fix.corner(grid)]
    if said := [kind for fix in own for kind in KIND_TITLES if fix.kind == kind]:
        return said[-1]
    columns = {role for table in roster_tables(grid, own) for role in table.columns}
    # A relief list names farmers and plots too, and may give areas, but knows of no policy.
    headers = " ".join(str(cell) for row in grid.rows[:10] for cell in row)
    is_of_relief = SEASON_WORDS["relief"].search(headers) and not SEASON_WORDS["policy"].search(
        headers
    )
    if is_of_relief and relief_tables(grid, own):
        return "relief"
    if {"name", "lot"} <= columns or (columns & {"name", "lot"} and "section" in columns):
        return "roster"
    if _reads(lambda: rates_for(Season(programme=ANY_PROGRAMME), [grid], own), "no-premium-table"):
        return "rates"
    return (
        "results" if _reads(lambda: results_in([grid], Source(), own), "no-outcome-table") else None
    )


def _reads(reader: Callable[[], object], absent: str) -> bool:
    """A table with a bad cell is still that kind of table; importing it will name the cell."""
    try:
        reader()
    except Refusal as refusal:
        codes = [message.code for message in refusal.messages]
        return "hidden-sheet" in codes or codes[0] not in (absent, "bad-setting")
    return True


def sorted_sheets(
    grids: Sequence[Grid], usual: Kind, corrections: Sequence[Correction] = ()
) -> dict[Kind, list[Grid]]:
    """Sort sheets by kind. One that is of none goes with the rest of its file, or to `usual`."""
    kinds = {grid: table_in(grid, corrections) for grid in grids}
    by_file = {grid.file: kind for grid, kind in reversed(kinds.items()) if kind}
    found: dict[Kind, list[Grid]] = defaultdict(list)
    for grid, kind in kinds.items():
        found[kind or by_file.get(grid.file, usual)].append(grid)
    return dict(found)


def season_tables(grids: Sequence[Grid], corrections: Sequence[Correction] = ()) -> list[Table]:
    """Find the tables of each sheet, under the one vocabulary of a season's that fits it."""
    kinds = ((grid, table_in(grid, corrections)) for grid in grids)
    return [table for grid, kind in kinds if kind for table in tables_of(grid, kind, corrections)]
