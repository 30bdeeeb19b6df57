"""What each table of each grid holds, before any crop or season is chosen."""

from collections.abc import Sequence
from functools import partial

from cropins_gui.importing.study.figures import Contents, read_figures
from cropins_gui.importing.study.found_table import assumed_units, found_tables
from cropins_gui.importing.study.options import Reading
from cropins_gui.importing.study.storms import read_storms
from cropins_gui.jobs import Job
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.limits import collection_paused


def layout_of(grid: Grid, reading: Reading) -> Reading:
    """Only the settings on which the reading of this grid depends."""
    prefix = f"{grid.file}|{grid.sheet}|"
    return Reading(
        yield_unit=reading.yield_unit,
        price_unit=reading.price_unit,
        corrections=tuple(fix for fix in reading.corrections if fix.table.startswith(prefix)),
        table_years=tuple(pair for pair in reading.table_years if pair[0].startswith(prefix)),
    )


@collection_paused()
def read_tables(grids: Sequence[Grid], reading: Reading, job: Job) -> tuple[Contents, ...]:
    total = sum(len(grid.rows) for grid in grids) or 1
    tables: list[Contents] = []
    done = 0
    for grid in grids:
        own = layout_of(grid, reading)
        part = job.part(done / total, (done + len(grid.rows)) / total)
        read = partial(read_grid, grid, own, part)
        tables += job.cache.one("import-grid", (grid, own), read, keep=len(grids) + 2)
        done += len(grid.rows)
    return tuple(tables)


def read_grid(grid: Grid, layout: Reading, job: Job) -> list[Contents]:
    job.step(0)
    contents = []
    for table in found_tables(grid, layout, job.part(0, 0.2)):
        body = table.block.body
        part = job.part(0.2, 1).part(body.start / len(grid.rows), body.stop / len(grid.rows))
        part.step(0)
        if table.kind == "unknown" or not body:
            contents.append(Contents(table, {}))
        elif table.kind == "storms":
            contents.append(read_storms(table, part))
        else:
            contents.append(read_figures(table, assumed_units(layout), part))
    return contents
