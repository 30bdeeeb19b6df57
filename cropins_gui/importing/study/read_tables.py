"""What each table of each grid holds, before any crop or season is chosen."""

from collections.abc import Sequence
from functools import partial

from cropins_gui.importing.study.detect_tables import found_tables
from cropins_gui.importing.study.figures import Contents, read_figures
from cropins_gui.importing.study.options import Reading
from cropins_gui.importing.study.storms import read_storms
from cropins_gui.importing.study.weather_layouts import weather_tables
from cropins_gui.importing.study.weather_tables import read_weather
from cropins_gui.jobs import Job
from cropins_gui.sheets.corrections import Correction
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.layout import is_lone
from cropins_gui.sheets.limits import collection_paused


def choices_for(grid: Grid, reading: Reading) -> Reading:
    """Return only the settings on which the reading of this grid depends."""
    prefix = f"{grid.file}|{grid.sheet}|"
    years = (Correction(key, year=year) for key, year in reading.table_years)
    own = tuple(fix for fix in (*years, *reading.corrections) if fix.table.startswith(prefix))
    return Reading(yield_unit=reading.yield_unit, price_unit=reading.price_unit, corrections=own)


@collection_paused()
def read_tables(grids: Sequence[Grid], reading: Reading, job: Job) -> tuple[Contents, ...]:
    """Read every table of every grid. A grid is read again only if its own choices changed."""
    total = sum(len(grid.rows) for grid in grids) or 1
    tables: list[Contents] = []
    done = 0
    for grid in grids:
        own = choices_for(grid, reading)
        part = job.part(done / total, (done + len(grid.rows)) / total)
        read = partial(read_grid, grid, own, part)
        tables += job.cache.one("import-grid", (grid, own), read, keep=len(grids) + 2)
        done += len(grid.rows)
    return tuple(tables)


def read_grid(grid: Grid, layout: Reading, job: Job) -> list[Contents]:
    """Read every table of one grid."""
    job.step(0)
    contents = []
    weather = list(map(read_weather, weather_tables(grid, layout.corrections, job.part(0, 0))))
    # Weather runs to the end of its sheet, so any other table stands above it.
    top = weather[0].table.block.header.start if weather else len(grid.rows)
    if weather and sum(not is_lone(row) for row in grid.rows[:top]) < 2:
        return weather
    for table in found_tables(grid, layout, job.part(0, 0.2)):
        body = table.block.body
        if weather and body.start >= top:
            continue
        part = job.part(0.2, 1).part(body.start / len(grid.rows), body.stop / len(grid.rows))
        part.step(0)
        if table.kind == "unknown" or not body:
            contents.append(Contents(table, {}))
        elif table.kind == "storms":
            contents.append(read_storms(table, part))
        else:
            contents.append(read_figures(table, part))
    return contents + weather
